/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * When does a chip that only shows tenths of a second tick?
 *
 * Each reading bounds the difference between the PC's time and the chip's,
 * and drift loosens the bounds again. Readings taken where they tell most keep
 * them a millisecond apart, at about three a second.
 */
#ifndef _RTC_PHASE_H
#define _RTC_PHASE_H

#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/time64.h>

#define PHASE_TICK_NS	(100LL * NSEC_PER_MSEC)
#define PHASE_STEP_NS	((s64)NSEC_PER_MSEC)

/* The chip comes to tick N between N * PHASE_TICK_NS + early and the same + late. */
struct rtc_phase {
	s64 early, late;
	s64 as_of;
};

/* The chip showed "tick" at some moment from "began" to "ended". */
static inline struct rtc_phase phase_of_reading(s64 tick, s64 began, s64 ended)
{
	return (struct rtc_phase){
		.early = began - (tick + 1) * PHASE_TICK_NS,
		.late = ended - tick * PHASE_TICK_NS,
		.as_of = ended,
	};
}

/* Allow 244 ppm. A chip that drifts more is found out, and costs more readings. */
static inline void phase_age(struct rtc_phase *phase, s64 now)
{
	s64 drift = (now - phase->as_of) >> 12;

	phase->early -= drift;
	phase->late += drift;
	phase->as_of = now;
}

/* Take a reading in and return 0, or return how far behind (or ahead, if negative) it is. */
static inline s64 phase_narrow(struct rtc_phase *phase, const struct rtc_phase *reading)
{
	phase_age(phase, reading->as_of);
	if (reading->early > phase->late)
		return reading->early - phase->late;
	if (reading->late < phase->early)
		return reading->late - phase->early;
	phase->early = max(phase->early, reading->early);
	phase->late = min(phase->late, reading->late);
	return 0;
}

/* The tick that ends in this digit and is nearest to the one expected */
static inline s64 phase_tick_of_digit(const struct rtc_phase *phase, s64 now, u8 tenths)
{
	s64 tick = div_s64(now - phase->late, PHASE_TICK_NS);
	s32 expected;

	div_s64_rem(tick, 10, &expected);
	return tick + (tenths - expected + 15) % 10 - 5;
}

/* When to read next, so as to see a tick come */
static inline s64 phase_next_look(struct rtc_phase *phase, s64 tick, s64 now)
{
	s64 earliest, width, ticks_before;

	phase_age(phase, now);
	earliest = tick * PHASE_TICK_NS + phase->early;
	width = phase->late - phase->early;
	if (earliest - now > 15 * PHASE_TICK_NS)
		return earliest - NSEC_PER_SEC - ((earliest - now) >> 10);

	/* Each tick on the way can halve the doubt. */
	ticks_before = div_s64(earliest + width / 2 - now, PHASE_TICK_NS);
	if (width > 2 * PHASE_STEP_NS && ticks_before > 0)
		return earliest + width / 2 - ticks_before * PHASE_TICK_NS;

	/* Only a look that comes too soon can show that the chip runs fast. */
	if (earliest - now > 2 * PHASE_STEP_NS)
		return earliest - PHASE_STEP_NS;
	return now + clamp(width / 8, PHASE_STEP_NS, PHASE_TICK_NS / 8);
}

#endif
