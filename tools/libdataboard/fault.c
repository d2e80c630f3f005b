// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>

#include "fault.h"

static __printf(3, 0) void describe(struct fault *fault, bool usage, const char *format,
				    va_list args)
{
	struct fault fresh = { .usage = usage };

	vsnprintf(fresh.text, sizeof(fresh.text), format, args);
	*fault = fresh;
}

int failure(struct fault *fault, int error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	describe(fault, false, format, args);
	va_end(args);
	return -error;
}

int misuse(struct fault *fault, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	describe(fault, true, format, args);
	va_end(args);
	return -EINVAL;
}

int no_memory(struct fault *fault)
{
	return failure(fault, ENOMEM, "out of memory");
}

struct phrase phrase(const char *format, ...)
{
	struct phrase made;
	va_list args;

	va_start(args, format);
	vsnprintf(made.text, sizeof(made.text), format, args);
	va_end(args);
	return made;
}
