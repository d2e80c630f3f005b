/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Finding the moment at which a chip ticks, when it shows only tenths of a second.
 *
 * Each reading puts bounds on the difference between the PC's time and the chip's, and drift
 * loosens them again. If readings are taken at the moments that tell most, about three a second
 * keep the bounds a millisecond apart.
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

/*
 * Loosen the bounds by 244 ppm of the time that has passed. If the chip drifts more, a reading
 * falls outside them, and they are found anew with more readings.
 */
static inline void phase_age(struct rtc_phase *phase, s64 now)
{
	s64 drift = (now - phase->as_of) >> 12;

	phase->early -= drift;
	phase->late += drift;
	phase->as_of = now;
}

/*
 * Tighten the bounds by a reading, and return 0. If the reading falls outside them, return by
 * how much the chip is behind, or ahead if that is negative.
 */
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
	/* If the tick is far off, come back a second before it, allowing for drift. */
	if (earliest - now > 15 * PHASE_TICK_NS)
		return earliest - NSEC_PER_SEC - ((earliest - now) >> 10);

	/*
	 * A reading in the middle of the bounds of an earlier tick halves the distance between
	 * them.
	 */
	ticks_before = div_s64(earliest + width / 2 - now, PHASE_TICK_NS);
	if (width > 2 * PHASE_STEP_NS && ticks_before > 0)
		return earliest + width / 2 - ticks_before * PHASE_TICK_NS;

	/* Only a look that comes too soon can show that the chip runs fast. */
	if (earliest - now > 2 * PHASE_STEP_NS)
		return earliest - PHASE_STEP_NS;
	return now + clamp(width / 8, PHASE_STEP_NS, PHASE_TICK_NS / 8);
}

#endif
