// SPDX-License-Identifier: GPL-2.0-only
/* Allocations that succeed, or end the command. */
#include <stdlib.h>

#include "cli.h"

void *allocated(void *memory)
{
	if (!memory)
		die("out of memory");
	return memory;
}

char *xvasprintf(const char *format, va_list args)
{
	char *text;

	return allocated(vasprintf(&text, format, args) < 0 ? NULL : text);
}

char *xasprintf(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = xvasprintf(format, args);
	va_end(args);
	return text;
}
