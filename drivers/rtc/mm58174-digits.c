// SPDX-License-Identifier: GPL-2.0-only
/* The MM58174's registers: getting digits that belong together from a chip that ticks on. */
#include <linux/delay.h>

#include "mm58174-private.h"

#define MM58174_TRIES		12

/*
 * Read a range of registers. Return 0, the register that gave the mark of a tick, or an error.
 * "broken" tells whether the card had to read the range in more than one piece.
 */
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

/*
 * The digits belong together if none is the mark. But between two pieces, another reader may
 * have taken the mark, so then the tenths must also be the same afterwards.
 */
static int mm58174_try_fetch(struct mm58174 *mm, u8 last, u8 *digits)
{
	s64 began = databoard_crystal_ns();
	u8 again[MM58174_TENTHS + 1];
	bool broken = false;
	int ret;

	ret = mm58174_read_span(mm, MM58174_TENTHS, last, digits, &broken);
	if (ret || !broken)
		return ret;
	if (mm58174_read_span(mm, MM58174_TENTHS, MM58174_TENTHS, again, &broken) ||
	    again[MM58174_TENTHS] != digits[MM58174_TENTHS] ||
	    databoard_crystal_ns() - began > 8 * PHASE_TICK_NS)
		return -EAGAIN;
	return 0;
}

int mm58174_fetch(struct mm58174 *mm, u8 last, u8 *digits)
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
	/*
	 * A register that gives 15 again and again holds that value. If all do, there is no
	 * chip.
	 */
	if (repeats < 3)
		return -EIO;
	if (ret == MM58174_TENTHS &&
	    mm58174_read_span(mm, MM58174_LAST_DIGIT, MM58174_LAST_DIGIT, digits, &broken)) {
		dev_err_ratelimited(mm->dev, "no chip answers: %s\n", mm->config.hint);
		return -ENXIO;
	}
	return -EINVAL;
}

int mm58174_write(struct mm58174 *mm, const struct mm58174_write *writes, unsigned int count)
{
	int tries, err;

	for (tries = 1; ; tries++) {
		err = mm->config.write(mm->config.card, writes, count);
		if (err != -EIO || tries == MM58174_TRIES)
			return err;
		usleep_range(2000, 3000);
	}
}

static unsigned int mm58174_pair(const u8 *digits, u8 reg)
{
	return digits[reg] > 9 ? UINT_MAX : digits[reg] + 10 * digits[reg + 1];
}

void mm58174_put_pair(u8 *digits, u8 reg, unsigned int value)
{
	digits[reg] = value % 10;
	digits[reg + 1] = value / 10;
}

int mm58174_read_date(struct mm58174 *mm, struct mm58174_date *date)
{
	unsigned int second, minute, hour, day, month;
	u8 digits[MM58174_LAST_DIGIT + 1] = {};
	int err;

	date->began = databoard_crystal_ns();
	err = mm58174_fetch(mm, MM58174_LAST_DIGIT, digits);
	if (err)
		return err == -ENXIO ? -ENODEV : err;
	date->ended = databoard_crystal_ns();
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

int mm58174_confirm(struct mm58174 *mm, int err, struct mm58174_date *date)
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

int mm58174_read_back(struct mm58174 *mm, const u8 *wanted, s64 began)
{
	u8 digits[MM58174_LAST_DIGIT + 1];
	int err = mm58174_fetch(mm, MM58174_LAST_DIGIT, digits);
	s64 tenths = mm58174_pair(digits, MM58174_SECONDS) * 10LL + digits[MM58174_TENTHS];

	if (err && err != -EINVAL)
		return err == -ENXIO ? -ENODEV : err;
	if (!err && (tenths - 1) * PHASE_TICK_NS < databoard_crystal_ns() - began &&
	    !memcmp(digits + MM58174_MINUTES, wanted + MM58174_MINUTES,
		    sizeof(digits) - MM58174_MINUTES))
		return 0;
	dev_err_ratelimited(mm->dev, "the chip did not take the time: %s\n", mm->config.hint);
	return -EIO;
}
