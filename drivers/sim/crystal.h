/* SPDX-License-Identifier: GPL-2.0-only */
/* What the models of the clock cards share: a crystal, and counting with a carry. */
#ifndef _SIM_CRYSTAL_H
#define _SIM_CRYSTAL_H

#include <linux/math64.h>
#include <linux/time.h>

#include "sim.h"

#define SIM_CRYSTAL_MAX_PPM	1000
/* From 2000 to 2099 */
#define SIM_FIRST_TIME		946684800LL
#define SIM_LAST_TIME		4102444799LL

struct sim_crystal {
	s64 runs;
	s64 ppm;
	u64 last;
	u32 odd_ns;
};

/* The time since the last call, as this crystal counts it */
static inline s64 sim_crystal_elapsed(struct sim_crystal *crystal, u64 now)
{
	u64 ns = now - crystal->last;
	s64 ms = div_u64_rem(ns + crystal->odd_ns, NSEC_PER_MSEC, &crystal->odd_ns);

	crystal->last = now;
	return crystal->runs ? ns + ms * crystal->ppm : 0;
}

/*
 * When to look whether the crystal has counted this much more. One that runs fast needs a
 * second look.
 */
static inline u64 sim_crystal_due(const struct sim_crystal *crystal, u64 ns)
{
	if (!crystal->runs)
		return SIM_NEVER;
	return crystal->last + ns - (crystal->ppm > 0 ? ns / 512 : 0);
}

/* Add to a divider's phase, and return how many periods that completes. */
static inline u64 sim_divide(s64 *phase, s64 elapsed, u32 period)
{
	u64 periods;

	*phase += elapsed;
	periods = *phase > 0 ? div_u64(*phase, period) : 0;
	*phase -= periods * period;
	return periods;
}

/* Return the carry. What an impossible value does is unknown; here it sticks. */
static inline u64 sim_count(u8 *counter, u32 modulus, u64 steps)
{
	u32 rest;

	if (*counter >= modulus)
		return 0;
	steps = div_u64_rem(*counter + steps, modulus, &rest);
	*counter = rest;
	return steps;
}

static inline unsigned int sim_month_days(unsigned int month, bool leap)
{
	if (month == 2)
		return leap ? 29 : 28;
	return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
}

#endif
