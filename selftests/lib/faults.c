// SPDX-License-Identifier: GPL-2.0-only
/* Taking away rack0's power, its cable, its slots' INT and the CPU, for tests. */
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>

#include "faults.h"
#include "format.h"

void rack_load_with_witness(const char *format, ...)
{
	char parameters[2048];

	FORMAT(parameters);
	rack_load("attach=0 %s", parameters);
	sim_set(0x7fff, "rack0/4/inputs");
	sim_set(1, "rack0/attached");
	run("modprobe pc4680");
}

struct fault fault_choose(long within)
{
	static const __u64 longest[] = { MS, 10 * MS, 30 * MS, 300 * MS, 3 * SECOND };
	struct fault fault = { FAULT_POWER + random() % 4, 1 + random() % within };
	size_t choices = fault.kind == FAULT_CPU ? 3 : ARRAY_SIZE(longest);

	fault.ns = longest[random() % choices] / 100 * (10 + random() % 91);
	return fault;
}

void fault_plan(struct fault fault)
{
	sim_set(fault.kind, "rack0/fault");
	sim_set(fault.ns / US, "rack0/fault_us");
	sim_set(fault.after, "rack0/fault_after");
}

bool fault_struck(void)
{
	return sim_get("rack0/fault") && !sim_get("rack0/fault_after");
}

bool fault_lasts(void)
{
	return sim_get("rack0/fault_present");
}

bool fault_finish(void)
{
	__u64 began = sim_get("rack0/fault_began_ns");
	bool struck = fault_struck();

	sim_set(0, "rack0/fault_after");
	/* It may have struck just before it was called off. */
	struck |= began != sim_get("rack0/fault_began_ns");
	sim_set(FAULT_NONE, "rack0/fault");
	while (fault_lasts())
		sleep_ns(MS);
	return struck;
}

void sleep_to(__u64 ns)
{
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
			&(struct timespec){ ns / SECOND, ns % SECOND }, NULL);
}

pid_t hog_start(__u64 first, __u64 busy, __u64 period)
{
	pid_t hog = fork();

	if (hog < 0)
		fail("cannot start a task: %m");
	if (hog)
		return hog;
	closefrom(STDERR_FILENO + 1);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 80 }))
		fail("cannot take the CPU: %m");
	for (;; first += period) {
		sleep_to(first);
		while (now_ns() < first + busy)
			;
	}
}

void hog_stop(pid_t hog)
{
	kill(hog, SIGKILL);
	if (exit_status(hog) != 128 + SIGKILL)
		fail("the busy task had ended by itself");
}
