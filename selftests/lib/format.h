/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef FORMAT_H
#define FORMAT_H

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static inline void format_into(char *buffer, size_t size, const char *format, va_list args)
{
	if ((size_t)vsnprintf(buffer, size, format, args) >= size)
		memcpy(buffer + size - 4, "...", 4);
}

/* Print the calling function's "format, ..." into an array. */
#define FORMAT(array) do { \
	va_list args; \
	\
	va_start(args, format); \
	format_into(array, sizeof(array), format, args); \
	va_end(args); \
} while (0)

#endif
