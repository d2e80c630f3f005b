// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Intersil ICM7170 real-time clock, behind two ports.
 *
 * It has no flag for a lost time, and its command register cannot be read. So the
 * options say how it is set up, and its counting is checked against the machine's.
 */
#include <linux/databoard/rtc.h>
#include <linux/delay.h>
#include <linux/uaccess.h>

#include "twoport.h"

/* Binary. Reading the hundredths latches the rest. */
enum {
	ICM7170_HUNDREDTHS, ICM7170_HOURS, ICM7170_MINUTES, ICM7170_SECONDS,
	ICM7170_MONTH, ICM7170_DAY, ICM7170_YEAR, ICM7170_WEEKDAY, ICM7170_COUNTERS
};

#define ICM7170_PM		BIT(7)
/* In the counters' order */
#define ICM7170_ALARM		0x08
#define ICM7170_ALARM_IGNORE	BIT(7)
/* Written, the mask. Read, the status, which that clears. */
#define ICM7170_INTERRUPTS	0x10
#define ICM7170_ON_ALARM	BIT(0)
#define ICM7170_ON_PERIOD(n)	BIT((n) + 1)	/* 10 ms, 100 ms, 1 s */
#define ICM7170_COMMAND		0x11
#define ICM7170_CRYSTAL		GENMASK(1, 0)
#define ICM7170_24_HOURS	BIT(2)
#define ICM7170_RUN		BIT(3)
#define ICM7170_INTERRUPT	BIT(4)

#define ICM7170_TICK_NS		(10LL * NSEC_PER_MSEC)
#define ICM7170_ALARM_POLL_NS	(2LL * NSEC_PER_MSEC)

static const unsigned int icm7170_crystals[] = { 32768, 1048576, 2097152, 4194304 };

static unsigned int crystal = 32768;
module_param(crystal, uint, 0444);
MODULE_PARM_DESC(crystal, "The crystal in Hz: 32768 (default), 1048576, 2097152 or 4194304");

static bool hour12;
module_param(hour12, bool, 0444);
MODULE_PARM_DESC(hour12, "The chip counts 12 hours, not 24 (default: no)");

struct icm7170_reading {
	s64 chip;	/* ns since 1970 */
	s64 pc;		/* databoard_crystal_ns() */
};

struct icm7170 {
	struct twoport card;
	struct rtc_device *rtc;
	u8 command;			/* changes under both locks */
	u8 mask;			/* This and the next two are under the card's lock. */
	s64 alarm;
	unsigned int alarm_polls;
	bool lost;			/* This and the next are under rtc_lock(). */
	struct icm7170_reading last;
};

static struct icm7170 *to_icm7170(struct twoport *card)
{
	return container_of(card, struct icm7170, card);
}

static void icm7170_encode(const struct icm7170 *icm, const struct rtc_time *tm, u8 *regs)
{
	regs[ICM7170_HUNDREDTHS] = 0;
	regs[ICM7170_HOURS] = tm->tm_hour;
	if (!(icm->command & ICM7170_24_HOURS))
		regs[ICM7170_HOURS] = (tm->tm_hour % 12 ?: 12) |
				      (tm->tm_hour > 11 ? ICM7170_PM : 0);
	regs[ICM7170_MINUTES] = tm->tm_min;
	regs[ICM7170_SECONDS] = tm->tm_sec;
	regs[ICM7170_MONTH] = tm->tm_mon + 1;
	regs[ICM7170_DAY] = tm->tm_mday;
	regs[ICM7170_YEAR] = tm->tm_year - 100;
	regs[ICM7170_WEEKDAY] = tm->tm_wday;
}

/* Return the chip's time in ns, or an error. The weekday is whatever earlier software chose. */
static s64 icm7170_latch(struct icm7170 *icm)
{
	u8 reg, regs[ICM7170_WEEKDAY], hour;
	struct rtc_time tm = {};

	for (reg = 0; reg < ICM7170_WEEKDAY; reg++)
		regs[reg] = twoport_read(&icm->card, reg);
	/* Bits that the chip lacks read 0. */
	if (!memchr_inv(regs, 0xff, sizeof(regs)))
		return -ENODEV;

	tm.tm_hour = regs[ICM7170_HOURS];
	if (!(icm->command & ICM7170_24_HOURS)) {
		hour = regs[ICM7170_HOURS] & ~ICM7170_PM;
		if (hour < 1 || hour > 12)
			return -EINVAL;
		tm.tm_hour = hour % 12 + (regs[ICM7170_HOURS] & ICM7170_PM ? 12 : 0);
	}
	tm.tm_min = regs[ICM7170_MINUTES];
	tm.tm_sec = regs[ICM7170_SECONDS];
	tm.tm_mon = regs[ICM7170_MONTH] - 1;
	tm.tm_mday = regs[ICM7170_DAY];
	tm.tm_year = regs[ICM7170_YEAR] + 100;
	if (regs[ICM7170_HUNDREDTHS] > 99 || regs[ICM7170_YEAR] > 99 || rtc_valid_tm(&tm))
		return -EINVAL;
	return rtc_tm_to_time64(&tm) * NSEC_PER_SEC + regs[ICM7170_HUNDREDTHS] * ICM7170_TICK_NS;
}

/*
 * Read the chip and the PC's time together. Try again if that took long, which spoils the
 * comparison of the two though the latch keeps the digits whole, or if the digits are
 * impossible, since they may have been misread.
 */
static int icm7170_sample(struct icm7170 *icm, struct icm7170_reading *reading)
{
	int tries = 4;
	s64 took;

	do {
		spin_lock_irq(&icm->card.lock);
		reading->pc = databoard_crystal_ns();
		reading->chip = icm7170_latch(icm);
		took = databoard_crystal_ns() - reading->pc;
		spin_unlock_irq(&icm->card.lock);
	} while ((took > ICM7170_TICK_NS / 2 || reading->chip == -EINVAL) && --tries);

	if (reading->chip == -ENODEV)
		dev_err_ratelimited(icm->card.dev, "no chip answers: is the card at io=%#x?\n",
				    icm->card.ports->io);
	return min(reading->chip, 0LL);
}

static bool icm7170_agree(const struct icm7170_reading *first, const struct icm7170_reading *second,
			  unsigned int tolerance_shift)
{
	s64 elapsed = second->pc - first->pc;

	return abs(second->chip - first->chip - elapsed) <=
	       3 * ICM7170_TICK_NS / 2 + (elapsed >> tolerance_shift);
}

/* Long enough to tell the right crystal from one that is twice or half as fast */
static bool icm7170_keeps_time(struct icm7170 *icm)
{
	struct icm7170_reading first;
	int tries;

	/* One failure may be a misreading. */
	for (tries = 0; tries < 2 && !icm7170_sample(icm, &first); tries++) {
		usleep_range(80000, 81000);
		if (!icm7170_sample(icm, &icm->last) && icm7170_agree(&first, &icm->last, 4))
			return true;
	}
	return false;
}

static void icm7170_write_command(struct icm7170 *icm)
{
	twoport_write(&icm->card, ICM7170_COMMAND,
		      icm->command | (icm->mask && icm->card.ports->irq ? ICM7170_INTERRUPT : 0));
}

/* A chip that is left stopped is not believed at the next boot either. */
static int icm7170_invalidate(struct icm7170 *icm, const char *why)
{
	if (!icm->lost)
		dev_err(icm->card.dev, "%s; there is no time until the clock is set\n", why);
	icm->lost = true;
	spin_lock_irq(&icm->card.lock);
	icm->command &= ~ICM7170_RUN;
	icm7170_write_command(icm);
	spin_unlock_irq(&icm->card.lock);
	return -EINVAL;
}

static int icm7170_not_counting(struct icm7170 *icm)
{
	return icm7170_invalidate(icm, "the chip does not keep time (stopped, or its crystal?)");
}

/*
 * If the time does not follow from the last reading, the chip must be seen to run before it is
 * believed.
 */
static int icm7170_read(struct icm7170 *icm, s64 *time)
{
	struct icm7170_reading now;
	int err = icm7170_sample(icm, &now);

	if (err == -EINVAL)
		return icm7170_invalidate(icm,
					  "the chip holds impossible digits (a flat battery?)");
	if (err || icm->lost)
		return err ?: -EINVAL;
	if (!icm7170_agree(&icm->last, &now, 10)) {
		if (!icm7170_keeps_time(icm))
			return icm7170_not_counting(icm);
		now = icm->last;
	} else if (now.pc - icm->last.pc > NSEC_PER_SEC) {
		icm->last = now;
	}
	*time = now.chip;
	return 0;
}

static int icm7170_read_time(struct device *dev, struct rtc_time *tm)
{
	s64 time;
	int err = icm7170_read(dev_get_drvdata(dev), &time);

	if (!err)
		rtc_time64_to_tm(div_s64(time, NSEC_PER_SEC), tm);
	return err;
}

static int icm7170_invalidate_op(struct device *dev, const char *why)
{
	return icm7170_invalidate(dev_get_drvdata(dev), why);
}

static int icm7170_load(struct icm7170 *icm, s64 time)
{
	struct icm7170_reading wanted = { .chip = time };
	u8 reg, regs[ICM7170_COUNTERS];
	struct rtc_time tm;
	s32 ns;
	int err;

	rtc_time64_to_tm(div_s64_rem(time, NSEC_PER_SEC, &ns), &tm);
	icm7170_encode(icm, &tm, regs);
	regs[ICM7170_HUNDREDTHS] = ns / (s32)ICM7170_TICK_NS;

	spin_lock_irq(&icm->card.lock);
	wanted.pc = databoard_crystal_ns();
	twoport_write(&icm->card, ICM7170_COMMAND, icm->command & ~ICM7170_RUN);
	for (reg = 0; reg < ICM7170_COUNTERS; reg++)
		twoport_write(&icm->card, reg, regs[reg]);
	icm->command |= ICM7170_RUN;
	icm7170_write_command(icm);
	spin_unlock_irq(&icm->card.lock);

	err = icm7170_sample(icm, &icm->last);
	if (err == -ENODEV)
		return err;
	if (err || !icm7170_agree(&wanted, &icm->last, 0)) {
		icm7170_invalidate(icm, "the chip did not take the time");
		return -EIO;
	}
	icm->lost = false;
	return 0;
}

static int icm7170_set_time(struct device *dev, struct rtc_time *tm)
{
	struct icm7170 *icm = dev_get_drvdata(dev);
	int err = icm7170_load(icm, rtc_tm_to_time64(tm) * NSEC_PER_SEC);

	databoard_trigger_resync(&icm->card.trigger);
	if (!err && !icm7170_keeps_time(icm)) {
		icm7170_not_counting(icm);
		return -EIO;
	}
	return err;
}

static void icm7170_set_mask(struct icm7170 *icm, u8 mask)
{
	bool was_on = icm->mask;

	if (mask == icm->mask)
		return;
	icm->mask = mask;
	twoport_write(&icm->card, ICM7170_INTERRUPTS, mask);
	if (was_on != !!mask)
		icm7170_write_command(icm);
}

/* Return the enabled flags. The others are set too, but mean nothing. */
static u8 icm7170_take_flags(struct icm7170 *icm)
{
	u8 status = twoport_read(&icm->card, ICM7170_INTERRUPTS);

	if (status == 0xff && twoport_read(&icm->card, ICM7170_HUNDREDTHS) == 0xff)
		return 0;
	status &= icm->mask;
	if (status & ICM7170_ON_ALARM)
		rtc_update_irq(icm->rtc, 1, RTC_IRQF | RTC_AF);
	return status;
}

static unsigned int icm7170_service(struct twoport *card)
{
	struct icm7170 *icm = to_icm7170(card);
	u8 flags = icm->mask ? icm7170_take_flags(icm) : 0;

	return (flags & ICM7170_ON_ALARM ? TWOPORT_ALARM : 0) |
	       (flags & ~ICM7170_ON_ALARM ? TWOPORT_TICK : 0);
}

static void icm7170_set_interval(struct twoport *card, int index)
{
	struct icm7170 *icm = to_icm7170(card);

	icm7170_take_flags(icm);
	icm7170_set_mask(icm, (icm->mask & ICM7170_ON_ALARM) |
			      (index < 0 ? 0 : ICM7170_ON_PERIOD(index)));
}

static void icm7170_silence(struct twoport *card)
{
	struct icm7170 *icm = to_icm7170(card);

	icm->mask = 0;
	twoport_write(card, ICM7170_INTERRUPTS, 0);
	icm7170_write_command(icm);
	icm7170_take_flags(icm);
}

/*
 * How long to sleep before looking for the alarm: most of the time that the chip says is left.
 * If the chip cannot be read or stands still, report the alarm, and the rtc core will check the
 * time.
 */
static u64 icm7170_alarm_wait(struct twoport *card)
{
	struct icm7170 *icm = to_icm7170(card);
	s64 time, left;

	/* A fast periodic interrupt's polls will find it. */
	if (!(icm->mask & ICM7170_ON_ALARM) || (card->interval_ms && card->interval_ms <= 100))
		return 0;
	time = icm7170_latch(icm);
	left = icm->alarm - time;
	if (time >= 0 && left > 2 * ICM7170_TICK_NS)
		return databoard_crystal_wait(left - ICM7170_TICK_NS);
	if (time >= 0 && left > 0 && ++icm->alarm_polls < 50)
		return ICM7170_ALARM_POLL_NS;
	rtc_update_irq(icm->rtc, 1, RTC_IRQF | RTC_AF);
	return 0;
}

static const struct twoport_chip icm7170_chip = {
	.trigger = "periodic",
	.hz = 100,
	.intervals_ms = (const u32[]){ 10, 100, 1000, 0 },
	.set_interval = icm7170_set_interval,
	.service = icm7170_service,
	.alarm_wait = icm7170_alarm_wait,
	.silence = icm7170_silence,
};

/* A stale flag or a half-written alarm may ring once too often; the rtc core checks the time. */
static int icm7170_alarm_irq_enable(struct device *dev, unsigned int enabled)
{
	struct icm7170 *icm = dev_get_drvdata(dev);

	spin_lock_irq(&icm->card.lock);
	icm->alarm_polls = 0;
	if (!icm->card.silenced)
		icm7170_set_mask(icm, (icm->mask & ~ICM7170_ON_ALARM) |
				      (enabled ? ICM7170_ON_ALARM : 0));
	twoport_rearm(&icm->card);
	spin_unlock_irq(&icm->card.lock);
	return 0;
}

static int icm7170_set_alarm(struct device *dev, struct rtc_wkalrm *alarm)
{
	struct icm7170 *icm = dev_get_drvdata(dev);
	u8 reg, regs[ICM7170_COUNTERS];
	s64 time;

	icm7170_encode(icm, &alarm->time, regs);
	regs[ICM7170_WEEKDAY] = ICM7170_ALARM_IGNORE;
	spin_lock_irq(&icm->card.lock);
	icm->alarm = rtc_tm_to_time64(&alarm->time) * NSEC_PER_SEC;
	for (reg = 0; reg < ICM7170_COUNTERS; reg++)
		twoport_write(&icm->card, ICM7170_ALARM + reg, regs[reg]);
	/* The chip matches one hundredth only, which may have come while we wrote. */
	time = icm7170_latch(icm);
	if (time >= icm->alarm)
		rtc_update_irq(icm->rtc, 1, RTC_IRQF | RTC_AF);
	spin_unlock_irq(&icm->card.lock);
	return icm7170_alarm_irq_enable(dev, alarm->enabled);
}

static int icm7170_ioctl(struct device *dev, unsigned int cmd, unsigned long arg)
{
	struct icm7170 *icm = dev_get_drvdata(dev);

	return put_user(icm->lost ? RTC_VL_DATA_INVALID : 0, (unsigned int __user *)arg);
}

static const struct databoard_rtc_chip icm7170_ops = {
	.ops = {
		.read_time = icm7170_read_time,
		.set_time = icm7170_set_time,
		.set_alarm = icm7170_set_alarm,
		.alarm_irq_enable = icm7170_alarm_irq_enable,
		.ioctl = icm7170_ioctl,
	},
	.invalidate = icm7170_invalidate_op,
};

static ssize_t hundredths_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct icm7170 *icm = dev_get_drvdata(dev);
	s64 time;
	s32 ns;
	int err;

	rtc_lock(icm->rtc);
	err = icm7170_read(icm, &time);
	rtc_unlock(icm->rtc);
	if (err)
		return err;
	time = div_s64_rem(time, NSEC_PER_SEC, &ns);
	return sysfs_emit(buf, "%lld.%02d\n", time, ns / (s32)ICM7170_TICK_NS);
}
static DEVICE_ATTR_RO(hundredths);

static struct attribute *icm7170_attrs[] = {
	&dev_attr_hundredths.attr,
	NULL
};
ATTRIBUTE_GROUPS(icm7170);

/*
 * If the hour is valid only in the other mode, the chip is in that mode. Keep it, since
 * changing the mode would spoil the time.
 */
static int icm7170_check_hours(struct icm7170 *icm)
{
	int err = icm7170_sample(icm, &icm->last);

	if (err != -EINVAL)
		return err;
	icm->command ^= ICM7170_24_HOURS;
	err = icm7170_sample(icm, &icm->last);
	if (err)
		icm->command ^= ICM7170_24_HOURS;
	else
		dev_warn(icm->card.dev, "hour12=%d contradicts the chip's hour; using hour12=%d\n",
			 hour12, !hour12);
	return err;
}

static bool icm7170_try_crystal(struct icm7170 *icm, u8 code)
{
	icm->command = (icm->command & ~ICM7170_CRYSTAL) | code;
	spin_lock_irq(&icm->card.lock);
	icm7170_write_command(icm);
	spin_unlock_irq(&icm->card.lock);
	return icm7170_keeps_time(icm);
}

/*
 * The chip ran rightly as it was found, so the right crystal is the one with which it still
 * does. Trying wrong ones disturbs its time, which is put back afterwards.
 */
static int icm7170_check_crystal(struct icm7170 *icm)
{
	u8 other, given = icm->command & ICM7170_CRYSTAL;
	struct icm7170_reading found;

	if (!icm7170_keeps_time(icm))
		return icm7170_not_counting(icm);
	found = icm->last;
	if (icm7170_try_crystal(icm, given))
		return 0;

	for (other = 1; other <= ICM7170_CRYSTAL; other++) {
		if (!icm7170_try_crystal(icm, given ^ other))
			continue;
		dev_warn(icm->card.dev, "crystal=%u contradicts the chip's rate; using crystal=%u\n",
			 crystal, icm7170_crystals[given ^ other]);
		return icm7170_load(icm, found.chip + databoard_crystal_ns() - found.pc);
	}
	icm7170_try_crystal(icm, given);
	return icm7170_not_counting(icm);
}

static int icm7170_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct icm7170 *icm;
	u8 code = 0;
	int err;

	while (icm7170_crystals[code] != crystal)
		if (++code == ARRAY_SIZE(icm7170_crystals))
			return dev_err_probe(dev, -EINVAL,
					     "crystal=%u: it must be 32768, 1048576, 2097152 or 4194304\n",
					     crystal);
	icm = devm_kzalloc(dev, sizeof(*icm), GFP_KERNEL);
	if (!icm)
		return -ENOMEM;
	twoport_init(&icm->card, pdev);
	icm->command = code | ICM7170_RUN | (hour12 ? 0 : ICM7170_24_HOURS);

	/* A chip that has lost its time is registered too, so that it can be set. */
	err = icm7170_check_hours(icm) ?: icm7170_check_crystal(icm);
	if (err == -EINVAL)
		icm7170_invalidate(icm, "the chip holds impossible digits (a flat battery?)");
	else if (err)
		return err;

	icm->rtc = devm_databoard_rtc_allocate(dev, dev_name(dev), icm);
	if (IS_ERR(icm->rtc))
		return PTR_ERR(icm->rtc);
	icm->rtc->range_min = RTC_TIMESTAMP_BEGIN_2000;
	icm->rtc->range_max = RTC_TIMESTAMP_END_2099;
	return devm_twoport_start(&icm->card, &icm7170_chip) ?:
	       devm_databoard_rtc_register(icm->rtc, &icm7170_ops, icm7170_groups);
}

static struct platform_driver icm7170_driver = {
	.driver.name = "rtc-icm7170",
	.probe = icm7170_probe,
	.shutdown = twoport_shutdown,
};
module_twoport_driver(icm7170_driver);

MODULE_ALIAS("platform:rtc-icm7170");
MODULE_DESCRIPTION("ICM7170 real-time clock card");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
