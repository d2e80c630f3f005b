/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef TEXTFILE_H
#define TEXTFILE_H

#include <sys/stat.h>

#include "fault.h"

/*
 * Read a file ("-" is standard input) in ASCII, UTF-8, UTF-16 or UTF-32, with any
 * kind of line end. The result is UTF-8 with "\n": typographic spaces, dashes and
 * quotes become the plain ones, and what is no letter or sign a "?". The caller frees it.
 */
int load_text(struct fault *fault, const char *path, char **text);
/* The same for a file that is open; the path is for messages. */
int load_open_text(struct fault *fault, int fd, const char *path, char **text);
/* Whether a file is the one that it was, and has not been written since */
bool is_unchanged(const struct stat *now, const struct stat *then);

#endif
