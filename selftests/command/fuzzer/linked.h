/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LINKED_H
#define LINKED_H

/* The command's main(), and the C library's open(), under the names that the build gives them */
int command_main(int argc, char **argv);
int __real_open64(const char *path, int flags, ...);

#endif
