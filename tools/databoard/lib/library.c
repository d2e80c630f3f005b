// SPDX-License-Identifier: GPL-2.0-only
/* The command's one handle on the library, and the telling of its faults and warnings. */
#include "cli.h"

struct databoard_plant *the_handle(void)
{
	static struct databoard_plant *handle;

	if (!handle)
		handle = allocated(new_handle(NULL));
	return handle;
}

struct fault *the_fault(void)
{
	return &the_handle()->fault;
}

void tell_warning(void)
{
	const char *warning = databoard_warning(the_handle());

	if (warning)
		fprintf(stderr, "databoard: warning: %s\n", warning);
}

int must(int result)
{
	if (result >= 0)
		return result;
	tell_warning();
	if (the_fault()->usage)
		usage_error("%s", the_fault()->text);
	die("%s", the_fault()->text);
}
