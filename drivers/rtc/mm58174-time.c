// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeping time with an MM58174. The chip has no year; see mm58174-year.c. It can only be
 * started at a whole minute. So setting the clock loads the nearest minute, and the driver adds
 * the difference, the carry, to each reading until it has loaded the chip again on the minute.
 */
#include <linux/delay.h>

#include "mm58174-private.h"
#include "mm58174-year.h"

/*
 * How many tenths a reading may differ from what the last one predicts. Beyond NOISE it must be
 * confirmed by a second reading, and beyond DRIFT its year is worked out anew.
 */
#define MM58174_NOISE		6
#define MM58174_DRIFT		6000

static int mm58174_year_of(time64_t time)
{
	struct rtc_time tm;

	rtc_time64_to_tm(time, &tm);
	return tm.tm_year + 1900;
}

/* 1 is Monday. */
static int mm58174_weekday(time64_t time)
{
	struct rtc_time tm;

	rtc_time64_to_tm(time, &tm);
	return tm.tm_wday ?: 7;
}

static u8 mm58174_leap_code(const struct mm58174 *mm, int year)
{
	return 8 >> (mm->config.leap_shifts_left ? (4 - year % 4) % 4 : year % 4);
}

time64_t mm58174_time(const struct mm58174 *mm)
{
	return div_s64(mm->tick, 10) + mm->carry;
}

time64_t mm58174_minute(time64_t time)
{
	return div_s64(time, 60) * 60;
}

static void mm58174_set_carry(struct mm58174 *mm, int carry)
{
	WRITE_ONCE(mm->carry, carry);
	sysfs_notify(&mm->dev->kobj, NULL, "set_pending");
}

/* Sources differ on which bit stops the chip, so it is also given the impossible month 0. */
int mm58174_invalidate(struct device *dev, const char *why)
{
	static const struct mm58174_write spoil[] = {
		{ MM58174_TEST, 0 }, { MM58174_START, 0 },
		{ MM58174_MONTH, 0 }, { MM58174_MONTH + 1, 0 },
	};
	struct mm58174 *mm = dev_get_drvdata(dev);

	if (!mm->lost)
		dev_err(dev, "%s; there is no time until the clock is set\n", why);
	mm58174_write(mm, spoil, ARRAY_SIZE(spoil));
	mm->lost = true;
	mm->tick = 0;
	mm58174_set_carry(mm, 0);
	return -EINVAL;
}

static time64_t mm58174_midnight(const struct mm58174_date *date, int year)
{
	return mktime64(year, date->month, date->day, 0, 0, 0);
}

static int mm58174_weekday_shift(const struct mm58174_date *date, int year)
{
	return (date->weekday - mm58174_weekday(mm58174_midnight(date, year)) + 7) % 7;
}

/* The tenths since the last reading */
static s64 mm58174_idle(const struct mm58174 *mm, const struct mm58174_date *date)
{
	return div_s64(date->began - mm->tick_seen, PHASE_TICK_NS);
}

/* The year in which a reading follows on from the last, within so many tenths, or 0 */
static int mm58174_follow(const struct mm58174 *mm, const struct mm58174_date *date, s64 slack)
{
	s64 expected = mm->tick + mm58174_idle(mm, date);
	int year;

	for (year = mm->year; mm->tick && year <= mm->year + 1; year++)
		if (abs(mm58174_midnight(date, year) * 10 + date->tenths - expected) <= slack &&
		    mm58174_weekday_shift(date, year) == mm->weekday_shift)
			return year;
	return 0;
}

static void mm58174_note_pc(struct mm58174 *mm)
{
	mm->pc_lead = ktime_get_real_seconds() - ktime_get_boottime_seconds();
}

/* Return the year, or 0 after a message. */
static int mm58174_find_year(struct mm58174 *mm, const struct mm58174_date *date)
{
	s64 pc = ktime_get_boottime_seconds() + mm->pc_lead - RTC_TIMESTAMP_BEGIN_2000;
	struct mm58174_verdict verdict = mm58174_weigh_year(&(struct mm58174_evidence){
		.month = date->month,
		.day = date->day,
		.weekday = date->weekday,
		.minute = date->tenths / 600,
		.base_year = mm->base_year,
		.base_is_given = mm->config.year_is_given,
		.pc_minute = clamp(div_s64(pc, 60), 0LL, (s64)INT_MAX / 2),
	});

	if (verdict.doubt && verdict.doubt != mm->doubt)
		dev_err(mm->dev, "the year of %02d-%02d is unknown: %s; set the clock, or write the year to base_year\n",
			date->month, date->day, verdict.doubt);
	mm->doubt = verdict.doubt;
	if (!verdict.year)
		return 0;

	mm->weekday_shift = mm58174_weekday_shift(date, verdict.year);
	if (mm->weekday_shift)
		dev_warn(mm->dev, "the chip's weekday does not fit %d; set the clock again\n",
			 verdict.year);
	else if (verdict.year != mm->year)
		dev_info(mm->dev, "the year is %d%s\n", verdict.year,
			 verdict.is_guess ? ", by the weekday alone" : "");
	if (!verdict.is_guess)
		WRITE_ONCE(mm->base_year, min(verdict.year, MM58174_LAST_YEAR));
	return verdict.year;
}

/* Sources differ on how the leap counter steps, so do not leave that to the chip. */
static int mm58174_enter_year(struct mm58174 *mm, int year)
{
	const struct mm58174_write writes[] = {
		{ MM58174_TEST, 0 }, { MM58174_LEAP, mm58174_leap_code(mm, year) },
	};
	int err = mm58174_write(mm, writes, ARRAY_SIZE(writes));

	if (err)
		return err == -ETIMEDOUT ? -EIO : err;
	mm->year = year;
	return 0;
}

/* Return the chip's time in tenths, or an error. */
static s64 mm58174_read_tick(struct mm58174 *mm, struct rtc_phase *reading)
{
	struct mm58174_date date = {};
	int year, err;
	s64 tick;

	err = mm58174_read_date(mm, &date);
	if (err || !mm58174_follow(mm, &date, MM58174_NOISE))
		err = mm58174_confirm(mm, err, &date);
	if (err == -EINVAL)
		return mm58174_invalidate(mm->dev,
					  "the chip holds impossible digits (a flat battery?)");
	if (err)
		return err;

	year = mm58174_follow(mm, &date, MM58174_DRIFT + (mm58174_idle(mm, &date) >> 9));
	if (year > mm->year) {
		/* New Year was seen to pass. */
		WRITE_ONCE(mm->base_year, min(year, MM58174_LAST_YEAR));
		databoard_rtc_announce(mm->rtc);
	} else if (!year) {
		/*
		 * The PC's clock may have been set from ours, and would then be no evidence. So
		 * take it anew only at first, or if our time has jumped.
		 */
		if (mm->tick || !mm->year)
			mm58174_note_pc(mm);
		year = mm58174_find_year(mm, &date);
	}
	if (!year) {
		mm->year = 0;
		mm->tick = 0;
		return -EINVAL;
	}
	err = year != mm->year ? mm58174_enter_year(mm, year) : 0;
	if (err)
		return err;
	tick = mm58174_midnight(&date, year) * 10 + date.tenths;
	*reading = phase_of_reading(tick, date.began, date.ended);
	return tick;
}

static void mm58174_note_tick(struct mm58174 *mm, s64 tick)
{
	if (tick != mm->tick)
		mm->tick_seen = mm->phase.as_of;
	mm->tick = tick;
}

int mm58174_read(struct mm58174 *mm)
{
	const s64 patience = 3 * PHASE_TICK_NS / 2;
	struct rtc_phase reading;
	s64 tick, lag, deadline = 0;
	bool moved;

	while (!mm->lost) {
		s64 now = databoard_crystal_ns();

		tick = mm58174_read_tick(mm, &reading);
		if (tick < 0)
			return tick;
		lag = mm->tick ? phase_narrow(&mm->phase, &reading) : S64_MAX;
		if (lag)
			mm->phase = reading;
		/* A chip that is only just behind has a slow crystal, so keep the bounds narrow. */
		if (lag > 0 && lag < 2 * PHASE_STEP_NS)
			mm->phase.late = reading.early + 2 * PHASE_STEP_NS;
		moved = tick != mm->tick;
		mm58174_note_tick(mm, tick);
		mm->read_at = now;

		/*
		 * If the reading was not the expected one, read on until the chip has been seen
		 * to tick.
		 */
		if (deadline ? moved : lag < PHASE_TICK_NS / 4 && now - mm->tick_seen < patience)
			return 0;
		if (deadline && now > deadline)
			return mm58174_invalidate(mm->dev,
						  "the chip stands still (check its crystal)");
		deadline = deadline ?: reading.as_of + patience;
		usleep_range(20000, 21000);
	}
	return -EINVAL;
}

time64_t mm58174_next_due(const struct mm58174 *mm)
{
	time64_t new_year = mktime64(mm->year + 1, 1, 1, 0, 0, 0);

	return mm->carry ? min(new_year, mm->reload - mm->carry) : new_year;
}

int mm58174_read_tenths(struct mm58174 *mm)
{
	s64 tick, began = databoard_crystal_ns();
	u8 digits[MM58174_LAST_DIGIT + 1];
	struct rtc_phase reading;

	if (!mm->tick || began - mm->read_at > 2LL * NSEC_PER_SEC ||
	    mm58174_fetch(mm, MM58174_TENTHS, digits))
		return mm58174_read(mm);
	tick = phase_tick_of_digit(&mm->phase, began, digits[MM58174_TENTHS]);
	reading = phase_of_reading(tick, began, databoard_crystal_ns());
	if (tick >= mm58174_next_due(mm) * 10 || phase_narrow(&mm->phase, &reading))
		return mm58174_read(mm);
	mm58174_note_tick(mm, tick);
	return 0;
}

/* A chip that took only some of the digits shows a time that never was. */
static void mm58174_check_untouched(struct mm58174 *mm)
{
	struct mm58174_date date;
	int err = mm->tick ? mm58174_read_date(mm, &date) : -ENODATA;

	if (err == -EINVAL ||
	    (!err && !mm58174_follow(mm, &date, 10 + (mm58174_idle(mm, &date) >> 12))))
		mm58174_invalidate(mm->dev, "the chip took only a part of a new time");
}

int mm58174_load(struct mm58174 *mm, time64_t time)
{
	struct mm58174_write writes[16] = { { MM58174_TEST, 0 }, { MM58174_START, 0 } };
	time64_t minute = mm58174_minute(time + 30);
	s64 began = databoard_crystal_ns(), started;
	u8 reg, count = 2, digits[MM58174_START + 1];
	struct rtc_time tm;
	int err;

	rtc_time64_to_tm(minute, &tm);
	mm58174_put_pair(digits, MM58174_MINUTES, tm.tm_min);
	mm58174_put_pair(digits, MM58174_HOURS, tm.tm_hour);
	mm58174_put_pair(digits, MM58174_DAY, tm.tm_mday);
	mm58174_put_pair(digits, MM58174_MONTH, tm.tm_mon + 1);
	digits[MM58174_WEEKDAY] = mm58174_weekday(minute);
	digits[MM58174_LEAP] = mm58174_leap_code(mm, tm.tm_year + 1900);
	digits[MM58174_START] = 1;
	for (reg = MM58174_MINUTES; reg <= MM58174_START; reg++)
		writes[count++] = (struct mm58174_write){ reg, digits[reg] };

	err = mm58174_write(mm, writes, count);
	started = databoard_crystal_ns();
	if (err == -ETIMEDOUT) {
		mm58174_invalidate(mm->dev,
				   "the CPU was taken away too often while the chip was loaded");
		return -EIO;
	}
	err = err ?: mm58174_read_back(mm, digits, began);
	if (err) {
		mm58174_check_untouched(mm);
		return err;
	}

	mm->lost = false;
	mm->doubt = NULL;
	mm->year = tm.tm_year + 1900;
	mm->weekday_shift = 0;
	WRITE_ONCE(mm->base_year, mm58174_year_of(time));
	mm->tick = minute * 10;
	mm->tick_seen = started;
	mm->phase = phase_of_reading(mm->tick, began + PHASE_TICK_NS, started);
	mm->reload = mm58174_minute(time) + 60;
	mm->reload_margin = 8 * NSEC_PER_MSEC;
	mm58174_set_carry(mm, time - minute);
	return 0;
}

/*
 * The chip will be slow by as much as this call is late. If that is too much, try again in a
 * minute, and then accept more.
 */
void mm58174_reload(struct mm58174 *mm)
{
	time64_t minute = mm58174_minute(mm58174_time(mm));
	s64 late = databoard_crystal_ns() - (minute - mm->carry) * NSEC_PER_SEC - mm->phase.early;

	mm->reload = minute + 60;
	if (late < mm->reload_margin)
		mm58174_load(mm, minute);
	else if (mm->reload_margin < PHASE_TICK_NS * 5)
		mm->reload_margin *= 4;
}
