/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the library's functions fail, and the few macros that all of its files use. */
#ifndef FAULT_H
#define FAULT_H

#include <errno.h>
#include <linux/databoard.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/param.h>

#define ATTRIBUTE(...)	__attribute__((__VA_ARGS__))
#define __printf(string, first)	ATTRIBUTE(format(printf, string, first))
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))

/* A function that can fail returns minus an errno, and leaves its sentence in one of these. */
struct fault {
	char text[768];
	bool usage;		/* the words that were given make no sense, whatever the rack */
};

/* Each returns minus the errno. The arguments may quote the fault's earlier text. */
__printf(3, 4) int failure(struct fault *fault, int error, const char *format, ...);
__printf(2, 3) int misuse(struct fault *fault, const char *format, ...);
int no_memory(struct fault *fault);

/* A few words for a message. Returned by value, they last until the end of the statement. */
struct phrase {
	char text[256];
};

__printf(1, 2) struct phrase phrase(const char *format, ...);

#endif
