/* SPDX-License-Identifier: GPL-2.0-only */
/* What the fuzzers share. */
#ifndef FUZZ_H
#define FUZZ_H

#include <signal.h>
#include <sys/klog.h>
#include <sys/time.h>

#include "harness.h"

#define GUARD		64
#define CONSOLE_LEVEL	8
/* A bad page, which KASAN sets; an oops; a warning */
#define TAINTS		(BIT(5) | BIT(7) | BIT(9))

static void begin_fuzzing(void)
{
	srandom(atoi(getenv("DATABOARD_SEED") ?: "4680"));
	/* Refusals are logged, and the console is slow. */
	klogctl(CONSOLE_LEVEL, NULL, 3);
}

static void end_fuzzing(void)
{
	klogctl(CONSOLE_LEVEL, NULL, 5);
	if (file_number("/proc/sys/kernel/tainted") & TAINTS)
		fail("the kernel complained: %s", run("dmesg | grep -A30 -m1 'WARNING\\|BUG'"));
}

static void interrupt_call(int signal)
{
}

/* A call that would wait then ends with EINTR. */
static void interrupt_calls(bool on)
{
	struct timeval period = { 0, on ? 20000 : 0 };

	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = interrupt_call }, NULL);
	setitimer(ITIMER_REAL, &(struct itimerval){ period, period }, NULL);
}

#endif
