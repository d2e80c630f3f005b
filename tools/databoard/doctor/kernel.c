// SPDX-License-Identifier: GPL-2.0-only
/* databoard doctor: whether the kernel lets the drivers' thread run as soon as it has work. */
#include <string.h>
#include <sys/utsname.h>

#include "doctor.h"

/* Under "none" and "voluntary", the thread waits while another task works in the kernel. */
static bool is_prompt(const char *mode)
{
	return strncmp(mode, "none", strlen("none")) && strncmp(mode, "volun", strlen("volun"));
}

/* The mode in force begins the text that this returns. It is NULL if this user cannot tell. */
static const char *dynamic_mode(void)
{
	const char *text = read_line("/sys/kernel/debug/sched/preempt"), *found;

	/* That file lists all modes, with the present one in brackets. */
	if (text && strchr(text, '('))
		return strchr(text, '(') + 1;
	found = strstr(read_line("/proc/cmdline") ?: "", "preempt=");
	return found ? found + strlen("preempt=") : NULL;
}

void examine_preemption(void)
{
	const char *mode, *advice = "use a kernel with PREEMPT";
	struct utsname kernel;
	bool prompt;

	if (uname(&kernel))
		return;
	if (strstr(kernel.version, "PREEMPT_DYNAMIC")) {
		mode = dynamic_mode();
		prompt = mode && is_prompt(mode);
		advice = "boot with preempt=full";
	} else {
		prompt = strstr(kernel.version, "PREEMPT");
	}

	if (prompt)
		finding(GOOD, "kernel", "preemption", "other work in the kernel delays no event");
	else
		finding(UNKNOWN, "kernel", "preemption",
			"on a busy PC an event may wait a millisecond; if that matters, %s",
			advice);
}
