// SPDX-License-Identifier: GPL-2.0-only
/*
 * The National Semiconductor MM58174 real-time clock.
 *
 * It has no year: see mm58174-year.c. It can only be started at a whole minute: a set
 * loads the nearest, and the driver carries the difference until it can load the next.
 * It has no alarm: a timer looks at the chip when the awaited second is due.
 */
#include <compat/compat.h>
#include <linux/databoard/mm58174.h>
#include <linux/databoard/rtc.h>
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/uaccess.h>

#include "mm58174-year.h"
#include "rtc-phase.h"

#define MM58174_LAST_DIGIT	(MM58174_MONTH + 1)
#define MM58174_TRIES		12
/* Heavy reading can make the chip gain: after 100 in a row, allow 200 a second. */
#define MM58174_READ_PAUSE_US	5000
#define MM58174_READ_BURST	100

/* In tenths: the most that a reading may be off with no second one, and with no new year */
#define MM58174_NOISE		6
#define MM58174_DRIFT		6000

/* A whole reading */
struct mm58174_date {
	int month, day, weekday;
	int tenths;			/* from midnight */
	s64 began, ended;
};

/* Under rtc_lock(). Times of the machine are CLOCK_BOOTTIME. */
struct mm58174 {
	struct mm58174_config config;
	struct device *dev;
	struct rtc_device *rtc;
	struct hrtimer timer;
	struct work_struct work;
	bool stopped;
	bool lost;			/* until the next set */

	int base_year;			/* the last in which it was known to be right, or 0 */
	int year;			/* the chip's, or 0 if that is unknown */
	const char *doubt;		/* why it is unknown, as last logged */
	s64 pc_lead;			/* of the PC's clock over ours, before ours could set it */
	int weekday_shift;		/* how far the chip's weekday is ahead of the true one */

	s64 tick;			/* the chip's time in tenths; 0 if unknown */
	s64 tick_seen;			/* when it first showed that */
	s64 read_at;
	s64 rested_at;
	struct rtc_phase phase;

	int carry;			/* seconds to add to the chip's time */
	time64_t reload;
	s64 reload_margin;

	bool alarm_enabled;
	time64_t alarm;
	s64 ring_at;
};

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

static time64_t mm58174_time(const struct mm58174 *mm)
{
	return div_s64(mm->tick, 10) + mm->carry;
}

static time64_t mm58174_minute(time64_t time)
{
	return div_s64(time, 60) * 60;
}

static void mm58174_set_carry(struct mm58174 *mm, int carry)
{
	WRITE_ONCE(mm->carry, carry);
	sysfs_notify(&mm->dev->kobj, NULL, "set_pending");
}

/* Return 0, the register that gave the mark, or an error. */
static int mm58174_read_span(struct mm58174 *mm, u8 first, u8 last, u8 *digits, bool *broken)
{
	int reg, count;

	for (reg = first; reg <= last; reg += count) {
		count = mm->config.read(mm->config.card, reg, digits + reg, last + 1 - reg);
		if (count <= 0)
			return count ?: -EAGAIN;
		if (digits[reg + count - 1] == MM58174_MARK)
			return reg + count - 1;
		*broken = reg != first;
	}
	return 0;
}

/* Digits with no mark among them belong together, unless a break may have swallowed one. */
static int mm58174_try_fetch(struct mm58174 *mm, u8 last, u8 *digits)
{
	s64 began = ktime_get_boottime_ns();
	u8 again[MM58174_TENTHS + 1];
	bool broken = false;
	int ret;

	ret = mm58174_read_span(mm, MM58174_TENTHS, last, digits, &broken);
	if (ret || !broken)
		return ret;
	if (mm58174_read_span(mm, MM58174_TENTHS, MM58174_TENTHS, again, &broken) ||
	    again[MM58174_TENTHS] != digits[MM58174_TENTHS] ||
	    ktime_get_boottime_ns() - began > 8 * PHASE_TICK_NS)
		return -EAGAIN;
	return 0;
}

/* Read from the tenths to "last". -ENXIO if there is no chip, -EINVAL for a digit of 15. */
static int mm58174_fetch(struct mm58174 *mm, u8 last, u8 *digits)
{
	int tries, ret, previous = 0, repeats = 0;
	bool broken;

	for (tries = 0; tries < MM58174_TRIES && repeats < 3; tries++) {
		ret = mm58174_try_fetch(mm, last, digits);
		if (!ret || ret == -ENODEV)
			return ret;
		/* A card is out of reach for a moment while its bus is reset. */
		if (ret == -EIO)
			usleep_range(2000, 3000);
		repeats = ret > 0 && ret == previous ? repeats + 1 : 0;
		previous = ret;
	}
	if (repeats < 3)
		return -EIO;
	if (ret == MM58174_TENTHS &&
	    mm58174_read_span(mm, MM58174_LAST_DIGIT, MM58174_LAST_DIGIT, digits, &broken)) {
		dev_err_ratelimited(mm->dev, "no chip answers: %s\n", mm->config.hint);
		return -ENXIO;
	}
	return -EINVAL;
}

static int mm58174_write(struct mm58174 *mm, const struct mm58174_write *writes, unsigned int count)
{
	int tries, err;

	for (tries = 1; ; tries++) {
		err = mm->config.write(mm->config.card, writes, count);
		if (err != -EIO || tries == MM58174_TRIES)
			return err;
		usleep_range(2000, 3000);
	}
}

/* Sources differ on which bit stops the chip, so it also gets a month that there is not. */
static int mm58174_lose(struct device *dev, const char *why)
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

static unsigned int mm58174_pair(const u8 *digits, u8 reg)
{
	return digits[reg] > 9 ? UINT_MAX : digits[reg] + 10 * digits[reg + 1];
}

static void mm58174_put_pair(u8 *digits, u8 reg, unsigned int value)
{
	digits[reg] = value % 10;
	digits[reg + 1] = value / 10;
}

/* -EINVAL if it holds no date */
static int mm58174_read_date(struct mm58174 *mm, struct mm58174_date *date)
{
	unsigned int second, minute, hour, day, month;
	u8 digits[MM58174_LAST_DIGIT + 1] = {};
	int err;

	date->began = ktime_get_boottime_ns();
	err = mm58174_fetch(mm, MM58174_LAST_DIGIT, digits);
	if (err)
		return err == -ENXIO ? -ENODEV : err;
	date->ended = ktime_get_boottime_ns();
	second = mm58174_pair(digits, MM58174_SECONDS);
	minute = mm58174_pair(digits, MM58174_MINUTES);
	hour = mm58174_pair(digits, MM58174_HOURS);
	day = mm58174_pair(digits, MM58174_DAY);
	month = mm58174_pair(digits, MM58174_MONTH);
	if (digits[MM58174_TENTHS] > 9 || second > 59 || minute > 59 || hour > 23 ||
	    month < 1 || month > 12 || day < 1 || day > rtc_month_days(month - 1, 2000) ||
	    digits[MM58174_WEEKDAY] < 1 || digits[MM58174_WEEKDAY] > 7)
		return -EINVAL;
	date->month = month;
	date->day = day;
	date->weekday = digits[MM58174_WEEKDAY];
	date->tenths = ((hour * 60 + minute) * 60 + second) * 10 + digits[MM58174_TENTHS];
	return 0;
}

/* Read again until two readings in a row agree; "err" and "date" are the first. */
static int mm58174_confirm(struct mm58174 *mm, int err, struct mm58174_date *date)
{
	struct mm58174_date last;
	int tries, last_err;

	for (tries = 0; tries < MM58174_TRIES; tries++) {
		if (err && err != -EINVAL)
			return err;
		last = *date;
		last_err = err;
		err = mm58174_read_date(mm, date);
		if (err && err == last_err)
			return err;
		if (!err && !last_err && date->month == last.month && date->day == last.day &&
		    date->weekday == last.weekday && date->tenths >= last.tenths &&
		    (date->tenths - last.tenths - 1) * PHASE_TICK_NS < date->ended - last.began)
			return 0;
	}
	return -EIO;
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
		return mm58174_lose(mm->dev, "the chip holds impossible digits (a flat battery?)");
	if (err)
		return err;

	year = mm58174_follow(mm, &date, MM58174_DRIFT + (mm58174_idle(mm, &date) >> 9));
	if (year > mm->year) {
		/* New Year was seen to pass. */
		WRITE_ONCE(mm->base_year, min(year, MM58174_LAST_YEAR));
		databoard_rtc_announce(mm->rtc);
	} else if (!year) {
		/* While our time goes on unbroken, the PC's may have been set from it. */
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

/* Read the whole time. A chip that is new to us, or lags, has to be seen to tick. */
static int mm58174_read(struct mm58174 *mm)
{
	const s64 patience = 3 * PHASE_TICK_NS / 2;
	struct rtc_phase reading;
	s64 tick, lag, deadline = 0;
	bool moved;

	while (!mm->lost) {
		s64 now = ktime_get_boottime_ns();

		tick = mm58174_read_tick(mm, &reading);
		if (tick < 0)
			return tick;
		lag = mm->tick ? phase_narrow(&mm->phase, &reading) : S64_MAX;
		if (lag)
			mm->phase = reading;
		/* A chip that is only just later than it should be has a slow crystal. */
		if (lag > 0 && lag < 2 * PHASE_STEP_NS)
			mm->phase.late = reading.early + 2 * PHASE_STEP_NS;
		moved = tick != mm->tick;
		mm58174_note_tick(mm, tick);
		mm->read_at = now;

		if (deadline ? moved : lag < PHASE_TICK_NS / 4 && now - mm->tick_seen < patience)
			return 0;
		if (deadline && now > deadline)
			return mm58174_lose(mm->dev, "the chip stands still (check its crystal)");
		deadline = deadline ?: reading.as_of + patience;
		usleep_range(20000, 21000);
	}
	return -EINVAL;
}

/* When the chip's next event but the alarm is due, by its own time */
static time64_t mm58174_next_chore(const struct mm58174 *mm)
{
	time64_t new_year = mktime64(mm->year + 1, 1, 1, 0, 0, 0);

	return mm->carry ? min(new_year, mm->reload - mm->carry) : new_year;
}

/* Soon after a whole reading, the tenths alone tell the time. */
static int mm58174_glance(struct mm58174 *mm)
{
	s64 tick, began = ktime_get_boottime_ns();
	u8 digits[MM58174_LAST_DIGIT + 1];
	struct rtc_phase reading;

	if (!mm->tick || began - mm->read_at > 2LL * NSEC_PER_SEC ||
	    mm58174_fetch(mm, MM58174_TENTHS, digits))
		return mm58174_read(mm);
	tick = phase_tick_of_digit(&mm->phase, began, digits[MM58174_TENTHS]);
	reading = phase_of_reading(tick, began, ktime_get_boottime_ns());
	if (tick >= mm58174_next_chore(mm) * 10 || phase_narrow(&mm->phase, &reading))
		return mm58174_read(mm);
	mm58174_note_tick(mm, tick);
	return 0;
}

static int mm58174_read_back(struct mm58174 *mm, const u8 *wanted, s64 began)
{
	u8 digits[MM58174_LAST_DIGIT + 1];
	int err = mm58174_fetch(mm, MM58174_LAST_DIGIT, digits);
	s64 tenths = mm58174_pair(digits, MM58174_SECONDS) * 10LL + digits[MM58174_TENTHS];

	if (err && err != -EINVAL)
		return err == -ENXIO ? -ENODEV : err;
	if (!err && (tenths - 1) * PHASE_TICK_NS < (s64)ktime_get_boottime_ns() - began &&
	    !memcmp(digits + MM58174_MINUTES, wanted + MM58174_MINUTES,
		    sizeof(digits) - MM58174_MINUTES))
		return 0;
	dev_err_ratelimited(mm->dev, "the chip did not take the time: %s\n", mm->config.hint);
	return -EIO;
}

/* A chip that took only some of the digits shows a time that never was. */
static void mm58174_check_untouched(struct mm58174 *mm)
{
	struct mm58174_date date;
	int err = mm->tick ? mm58174_read_date(mm, &date) : -ENODATA;

	if (err == -EINVAL ||
	    (!err && !mm58174_follow(mm, &date, 10 + (mm58174_idle(mm, &date) >> 12))))
		mm58174_lose(mm->dev, "the chip took only a part of a new time");
}

/* Start the chip at the minute that is nearest to "time", and carry the rest. */
static int mm58174_load(struct mm58174 *mm, time64_t time)
{
	struct mm58174_write writes[16] = { { MM58174_TEST, 0 }, { MM58174_START, 0 } };
	time64_t minute = mm58174_minute(time + 30);
	s64 began = ktime_get_boottime_ns(), started;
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
	started = ktime_get_boottime_ns();
	if (err == -ETIMEDOUT) {
		mm58174_lose(mm->dev, "the CPU was taken away too often while the chip was loaded");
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

/* The chip would be slow by as much as we are late, so a busy machine waits a minute more. */
static void mm58174_reload(struct mm58174 *mm)
{
	time64_t minute = mm58174_minute(mm58174_time(mm));
	s64 late = ktime_get_boottime_ns() - (minute - mm->carry) * NSEC_PER_SEC - mm->phase.early;

	mm->reload = minute + 60;
	if (late < mm->reload_margin)
		mm58174_load(mm, minute);
	else if (mm->reload_margin < PHASE_TICK_NS * 5)
		mm->reload_margin *= 4;
}

static void mm58174_schedule(struct mm58174 *mm, int err)
{
	s64 when = KTIME_MAX, now = ktime_get_boottime_ns();
	time64_t time = mm58174_time(mm), due;

	if (mm->stopped || mm->lost || mm->doubt) {
		hrtimer_try_to_cancel(&mm->timer);
		return;
	}
	if (err || !mm->tick) {
		/* With nobody waiting, a chip that is out of reach is left until the next read. */
		if (mm->alarm_enabled || mm->carry)
			hrtimer_start(&mm->timer, now + NSEC_PER_SEC, HRTIMER_MODE_ABS);
		return;
	}

	mm->reload = min(mm->reload, mm58174_minute(time) + 60);
	due = mm58174_next_chore(mm);
	if (mm->alarm_enabled && time >= mm->alarm)
		when = mm->ring_at;
	else if (mm->alarm_enabled)
		due = min(due, mm->alarm - mm->carry);
	when = min(when, mm->tick >= due * 10 ? now : phase_next_look(&mm->phase, due * 10, now));
	hrtimer_start(&mm->timer, when, HRTIMER_MODE_ABS);
}

static void mm58174_work(struct work_struct *work)
{
	struct mm58174 *mm = container_of(work, struct mm58174, work);
	s64 now;
	int err;

	rtc_lock(mm->rtc);
	err = mm->stopped ? -ENODEV : mm58174_glance(mm);
	if (!err && mm->carry && mm58174_time(mm) >= mm->reload)
		mm58174_reload(mm);

	/* The rtc core gives up if it cannot read the time, so ring until it answers. */
	now = ktime_get_boottime_ns();
	if (!err && mm->alarm_enabled && mm58174_time(mm) >= mm->alarm && now >= mm->ring_at) {
		mm->ring_at = now + NSEC_PER_SEC;
		rtc_update_irq(mm->rtc, 1, RTC_IRQF | RTC_AF);
	}
	mm58174_schedule(mm, err);
	rtc_unlock(mm->rtc);
}

static enum hrtimer_restart mm58174_timer(struct hrtimer *timer)
{
	queue_work(system_highpri_wq, &container_of(timer, struct mm58174, timer)->work);
	return HRTIMER_NORESTART;
}

static int mm58174_read_time(struct device *dev, struct rtc_time *tm)
{
	const s64 pause = MM58174_READ_PAUSE_US * NSEC_PER_USEC;
	struct mm58174 *mm = dev_get_drvdata(dev);
	s64 now = ktime_get_boottime_ns();
	int err;

	mm->rested_at = max(mm->rested_at, now) + pause;
	if (mm->rested_at - now > MM58174_READ_BURST * pause)
		usleep_range(MM58174_READ_PAUSE_US, MM58174_READ_PAUSE_US + 100);

	err = mm58174_read(mm);
	if (!err)
		rtc_time64_to_tm(mm58174_time(mm), tm);
	mm58174_schedule(mm, err);
	return err;
}

static int mm58174_set_time(struct device *dev, struct rtc_time *tm)
{
	struct mm58174 *mm = dev_get_drvdata(dev);
	int err, year = tm->tm_year + 1900;

	if (mm->config.year_is_given && year != mm->config.base_year && year != mm->base_year) {
		dev_err_ratelimited(dev, "cannot keep a time in %d: the jumpers say %u\n", year,
				    mm->config.base_year);
		return -ERANGE;
	}
	err = mm58174_load(mm, rtc_tm_to_time64(tm));
	if (!err) {
		/* The first tick is then overdue, so the reading finds out a chip that stands. */
		usleep_range(130000, 131000);
		err = mm58174_read(mm);
	}
	mm58174_schedule(mm, 0);
	return err == -EINVAL ? -EIO : err;
}

static int mm58174_alarm_irq_enable(struct device *dev, unsigned int enabled)
{
	struct mm58174 *mm = dev_get_drvdata(dev);

	mm->alarm_enabled = enabled;
	mm58174_schedule(mm, 0);
	return 0;
}

static int mm58174_set_alarm(struct device *dev, struct rtc_wkalrm *alarm)
{
	struct mm58174 *mm = dev_get_drvdata(dev);

	mm->alarm = rtc_tm_to_time64(&alarm->time);
	mm->ring_at = 0;
	return mm58174_alarm_irq_enable(dev, alarm->enabled);
}

static int mm58174_ioctl(struct device *dev, unsigned int cmd, unsigned long arg)
{
	struct mm58174 *mm = dev_get_drvdata(dev);

	return put_user(mm->lost ? RTC_VL_DATA_INVALID : 0, (unsigned int __user *)arg);
}

static const struct databoard_rtc_chip mm58174_ops = {
	.ops = {
		.read_time = mm58174_read_time,
		.set_time = mm58174_set_time,
		.set_alarm = mm58174_set_alarm,
		.alarm_irq_enable = mm58174_alarm_irq_enable,
		.ioctl = mm58174_ioctl,
	},
	.lose = mm58174_lose,
};

static ssize_t base_year_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct mm58174 *mm = dev_get_drvdata(dev);

	/* With none, the year is unknown until the weekday and the PC's clock agree on one. */
	return sysfs_emit(buf, "%d\n", READ_ONCE(mm->base_year) ?: MM58174_FIRST_YEAR);
}

static ssize_t base_year_store(struct device *dev, struct device_attribute *attr, const char *buf,
			       size_t count)
{
	struct mm58174 *mm = dev_get_drvdata(dev);
	int year, err = kstrtoint(buf, 10, &year);

	if (err)
		return err;
	if (year < MM58174_FIRST_YEAR || year > MM58174_LAST_YEAR)
		return -ERANGE;

	rtc_lock(mm->rtc);
	/* The rtc core would count every second of the years that the time may jump. */
	if (year != mm->base_year && mm->rtc->uie_rtctimer.enabled) {
		err = -EBUSY;
	} else if (year != mm->base_year) {
		WRITE_ONCE(mm->base_year, year);
		mm->tick = 0;
		mm58174_schedule(mm, mm58174_read(mm));
	}
	rtc_unlock(mm->rtc);
	return err ?: count;
}
static DEVICE_ATTR_RW(base_year);

static ssize_t set_pending_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct mm58174 *mm = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%d\n", !!READ_ONCE(mm->carry));
}
static DEVICE_ATTR_RO(set_pending);

static struct attribute *mm58174_attrs[] = {
	&dev_attr_base_year.attr,
	&dev_attr_set_pending.attr,
	NULL
};

static umode_t mm58174_attr_mode(struct kobject *kobj, struct attribute *attr, int index)
{
	struct mm58174 *mm = dev_get_drvdata(kobj_to_dev(kobj));

	return mm->config.year_is_given ? 0444 : attr->mode;
}

static const struct attribute_group mm58174_group = {
	.attrs = mm58174_attrs,
	.is_visible = mm58174_attr_mode,
};

static const struct attribute_group *mm58174_groups[] = { &mm58174_group, NULL };

/**
 * mm58174_stop() - stop the timer, as the machine shuts down
 * @mm: the chip
 */
void mm58174_stop(struct mm58174 *mm)
{
	rtc_lock(mm->rtc);
	if (mm->carry && !mm->stopped)
		dev_warn(mm->dev, "stopping while a set is pending: the chip is %d s %s\n",
			 abs(mm->carry), mm->carry > 0 ? "slow" : "fast");
	mm->stopped = true;
	rtc_unlock(mm->rtc);
	hrtimer_cancel(&mm->timer);
	cancel_work_sync(&mm->work);
}
EXPORT_SYMBOL_GPL(mm58174_stop);

static void mm58174_release(void *mm)
{
	mm58174_stop(mm);
}

/**
 * devm_mm58174_register() - offer an MM58174 as an rtc-class device
 * @parent: its card, whose driver is probing
 * @name: unique on the machine
 * @config: is copied
 *
 * A chip that has lost its time is registered too, so that it can be set.
 *
 * Return: the chip, or an ERR_PTR().
 */
struct mm58174 *devm_mm58174_register(struct device *parent, const char *name,
				      const struct mm58174_config *config)
{
	struct mm58174 *mm = devm_kzalloc(parent, sizeof(*mm), GFP_KERNEL);
	int err;

	if (!mm)
		return ERR_PTR(-ENOMEM);
	mm->config = *config;
	mm->base_year = config->base_year;
	hrtimer_setup(&mm->timer, mm58174_timer, CLOCK_BOOTTIME, HRTIMER_MODE_ABS);
	INIT_WORK(&mm->work, mm58174_work);

	mm->rtc = devm_databoard_rtc_allocate(parent, name, mm);
	if (IS_ERR(mm->rtc))
		return ERR_CAST(mm->rtc);
	mm->dev = mm->rtc->dev.parent;
	mm->rtc->range_min = RTC_TIMESTAMP_BEGIN_2000;
	mm->rtc->range_max = RTC_TIMESTAMP_END_2099;
	err = devm_add_action_or_reset(parent, mm58174_release, mm);
	if (err)
		return ERR_PTR(err);

	rtc_lock(mm->rtc);
	err = mm58174_read(mm);
	mm58174_schedule(mm, err);
	rtc_unlock(mm->rtc);
	if (!err || err == -EINVAL)
		err = devm_databoard_rtc_register(mm->rtc, &mm58174_ops, mm58174_groups);
	return err ? ERR_PTR(err) : mm;
}
EXPORT_SYMBOL_GPL(devm_mm58174_register);

MODULE_DESCRIPTION("MM58174 real-time clock");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
