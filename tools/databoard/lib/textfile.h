/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TEXTFILE_H
#define TEXTFILE_H

/*
 * Read a file ("-" is standard input) in ASCII, UTF-8, UTF-16 or UTF-32, with any
 * kind of line end. The result is UTF-8 with "\n": typographic spaces, dashes and
 * quotes become the plain ones, and what is no letter or sign a "?". Dies on an error.
 */
char *read_text_file(const char *path);

#endif
