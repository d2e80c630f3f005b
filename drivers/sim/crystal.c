// SPDX-License-Identifier: GPL-2.0-only
/*
 * The time of the clock chips. The simulator runs on CLOCK_BOOTTIME, which NTP slews by up to
 * a tenth. No crystal on a card follows that, so their models get a time without it.
 */
#include <linux/ktime.h>

#include "sim.h"

/* Reading two more clocks at every access would make the access too long. */
#define SIM_SKEW_AGE_NS		(100 * NSEC_PER_USEC)
#define SIM_LAST_STEP_NS	(2 * NSEC_PER_MSEC)

/* Under sim_lock: how far the raw clock is ahead of the slewed one, and when that was seen */
static s64 sim_skew;
static u64 sim_skew_seen;

u64 sim_crystal_time(u64 boottime)
{
	if (boottime > sim_skew_seen + SIM_SKEW_AGE_NS) {
		sim_skew = ktime_get_raw_ns();
		sim_skew -= ktime_get_ns();
		sim_skew_seen = boottime;
	}
	return boottime + sim_skew;
}

/* When to set a timer for "due". A long wait ends early, and the rest is measured anew. */
u64 sim_crystal_timer(u64 now, u64 due)
{
	if (due > now + SIM_LAST_STEP_NS)
		due -= (due - now) / 8;
	return due - sim_skew;
}
