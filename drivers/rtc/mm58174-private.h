/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MM58174_PRIVATE_H
#define MM58174_PRIVATE_H

#include <linux/databoard/mm58174.h>
#include <linux/databoard/rtc.h>

#include "rtc-phase.h"

#define MM58174_LAST_DIGIT	(MM58174_MONTH + 1)

/* A whole reading */
struct mm58174_date {
	int month, day, weekday;
	int tenths;			/* from midnight */
	s64 began, ended;
};

/* Under rtc_lock(). Times of the machine are from databoard_crystal_ns(). */
struct mm58174 {
	struct mm58174_config config;
	struct device *dev;
	struct rtc_device *rtc;
	struct hrtimer timer;
	s64 next_look;			/* the timer can expire earlier than this */
	struct work_struct work;
	bool stopped;
	bool lost;			/* there is no valid time until the next set */

	int base_year;			/* the last in which it was known to be right, or 0 */
	int year;			/* the chip's, or 0 if that is unknown */
	const char *doubt;		/* why it is unknown, as last logged */
	/*
	 * The PC's wall clock less its time since boot. It is noted at a moment when the PC's
	 * clock cannot have been set from ours, so that it is independent evidence of the year.
	 */
	s64 pc_lead;
	int weekday_shift;		/* how far the chip's weekday is ahead of the true one */

	s64 tick;			/* the chip's time in tenths; 0 if unknown */
	s64 tick_seen;			/* when the chip first showed that time */
	/*
	 * The last whole reading, and the time by which the chip has rested from the readings
	 * so far
	 */
	s64 read_at;
	s64 rested_at;
	struct rtc_phase phase;

	int carry;			/* seconds to add to the chip's time */
	/* When to load the chip again so that "carry" ends, and how late that may be done */
	time64_t reload;
	s64 reload_margin;

	bool alarm_enabled;
	time64_t alarm;
	/* The alarm is reported, or reported again, no sooner than this. */
	s64 ring_at;
};

/* mm58174-digits.c */

/* Read from the tenths to "last". -ENXIO if there is no chip, -EINVAL for a digit of 15. */
int mm58174_fetch(struct mm58174 *mm, u8 last, u8 *digits);
int mm58174_write(struct mm58174 *mm, const struct mm58174_write *writes, unsigned int count);
void mm58174_put_pair(u8 *digits, u8 reg, unsigned int value);
/* -EINVAL if it holds no date */
int mm58174_read_date(struct mm58174 *mm, struct mm58174_date *date);
/* Read again until two readings in a row agree; "err" and "date" are the first. */
int mm58174_confirm(struct mm58174 *mm, int err, struct mm58174_date *date);
int mm58174_read_back(struct mm58174 *mm, const u8 *wanted, s64 began);

/* mm58174-time.c */

time64_t mm58174_time(const struct mm58174 *mm);
time64_t mm58174_minute(time64_t time);
/* Refuse the time until it is set. Returns -EINVAL. */
int mm58174_invalidate(struct device *dev, const char *why);
/* Read the whole time. A chip that is new to us, or lags, has to be seen to tick. */
int mm58174_read(struct mm58174 *mm);
/* When the chip's next event but the alarm is due, by its own time */
time64_t mm58174_next_due(const struct mm58174 *mm);
/* Soon after a whole reading, the tenths alone tell the time. */
int mm58174_read_tenths(struct mm58174 *mm);
/* Start the chip at the minute that is nearest to "time", and carry the rest. */
int mm58174_load(struct mm58174 *mm, time64_t time);
/* Load the chip again at a whole minute, so that nothing is left to carry. */
void mm58174_reload(struct mm58174 *mm);

#endif
