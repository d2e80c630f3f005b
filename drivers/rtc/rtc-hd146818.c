// SPDX-License-Identifier: GPL-2.0-only
/* The Hitachi HD146818 with a 32.768 kHz crystal: a clock, a trigger and 50 bytes of RAM. */
#include <compat/compat.h>
#include <linux/bcd.h>
#include <linux/databoard/hd146818.h>
#include <linux/databoard/rtc.h>
#include <linux/delay.h>
#include <linux/log2.h>
#include <linux/module.h>
#include <linux/nvmem-provider.h>
#include <linux/uaccess.h>

enum {
	HD_SECONDS, HD_ALARM_SECONDS, HD_MINUTES, HD_ALARM_MINUTES, HD_HOURS, HD_ALARM_HOURS,
	HD_WEEKDAY, HD_DAY, HD_MONTH, HD_YEAR, HD_A, HD_B, HD_C, HD_D, HD_RAM
};

#define HD_RAM_SIZE	50

#define HD_A_UIP	BIT(7)		/* an update is under way, or less than 244 us off */
#define HD_A_DIVIDER	GENMASK(6, 4)
#define HD_A_32KHZ	0x20
#define HD_A_RESET	0x70
#define HD_A_RATE	GENMASK(3, 0)	/* of the periodic flag and the square wave alike */

#define HD_B_SET	BIT(7)		/* holds the time still */
#define HD_PERIODIC	BIT(6)		/* each of these three is an enable in B and a flag in C */
#define HD_ALARM	BIT(5)
#define HD_UPDATE	BIT(4)
#define HD_B_SQUARE	BIT(3)
#define HD_B_BINARY	BIT(2)
#define HD_B_24_HOURS	BIT(1)
#define HD_B_SUMMER	BIT(0)		/* summer time, by a rule that no country still has */

#define HD_C_ZERO	GENMASK(3, 0)
#define HD_D_VALID	BIT(7)		/* the supply never failed; reading sets it again */
#define HD_HOURS_PM	BIT(7)

#define HD_GUARD_US	244
#define HD_UPDATE_US	1984
#define HD_TRIES	16
#define HD_POLL_US	5000
/*
 * Polls come after this many millionths of a tick's period. It is the golden section, so their
 * phase against the ticks keeps changing.
 */
#define HD_OUT_OF_STEP_US 381966
#define HD_USUAL_HZ	1024
#define HD_MAX_HZ	8192
#define HD_MAX_POLLED_HZ 2048

static u32 hd146818_hz(u8 a)
{
	u8 rate = a & HD_A_RATE;

	/* With this crystal, rates 1 and 2 repeat 8 and 9. */
	return rate ? 65536 >> (rate < 3 ? rate + 7 : rate) : 0;
}

static bool hd146818_has_rate(u32 hz)
{
	return is_power_of_2(hz) && hz >= 2 && hz <= HD_MAX_HZ;
}

static void hd146818_set_rate(struct hd146818 *chip, u32 hz) __must_hold(&chip->lock)
{
	chip->a = HD_A_32KHZ | (16 - ilog2(hz));
	chip->write(chip, HD_A, chip->a);
}

static void hd146818_write_b(struct hd146818 *chip) __must_hold(&chip->lock)
{
	u8 enabled = chip->asleep ? 0 : chip->enabled;
	u32 period_us = enabled ? HD_POLL_US : 0;
	/* Polls that test an interrupt line must not keep in step with the ticks. */
	u32 share_us = chip->has_irq ? HD_OUT_OF_STEP_US : USEC_PER_SEC / 2;

	/* The flags are set even when they may not interrupt, so polling needs no enable. */
	chip->write(chip, HD_B, chip->b | (chip->has_irq ? enabled : 0));
	if (enabled & HD_PERIODIC)
		period_us = min(period_us, share_us / hd146818_hz(chip->a));
	chip->want(chip, period_us);
}

static void hd146818_enable(struct hd146818 *chip, u8 interrupt, bool on)
{
	unsigned long flags;

	spin_lock_irqsave(&chip->lock, flags);
	chip->enabled = on ? chip->enabled | interrupt : chip->enabled & ~interrupt;
	hd146818_write_b(chip);
	spin_unlock_irqrestore(&chip->lock, flags);
}

/* Reading C clears every flag, so whoever reads it must pass an alarm on. */
static u8 hd146818_take_flags(struct hd146818 *chip) __must_hold(&chip->lock)
{
	u8 flags = chip->read(chip, HD_C);

	if (flags & HD_PERIODIC)
		chip->periods++;
	if (flags & chip->enabled & HD_ALARM)
		rtc_update_irq(chip->rtc, 1, RTC_IRQF | RTC_AF);
	return flags;
}

/**
 * hd146818_service() - clear the chip's interrupt, and pass it on
 * @chip: the chip; call from a thread
 * @timestamp: when the interrupt or poll began
 * @polled: it was a poll
 *
 * Return: whether it had one.
 */
bool hd146818_service(struct hd146818 *chip, u64 timestamp, bool polled)
{
	u8 flags;

	spin_lock_irq(&chip->lock);
	flags = hd146818_take_flags(chip) & chip->enabled;
	spin_unlock_irq(&chip->lock);
	if (flags & HD_PERIODIC)
		databoard_trigger_fire(&chip->trigger, timestamp, polled, 0);
	return flags;
}
EXPORT_SYMBOL_GPL(hd146818_service);

static unsigned int hd146818_periods(struct hd146818 *chip)
{
	unsigned int periods;

	spin_lock_irq(&chip->lock);
	/* While the trigger runs, reading the flag here would steal one of its ticks. */
	if (!(chip->enabled & HD_PERIODIC))
		hd146818_take_flags(chip);
	periods = chip->periods;
	spin_unlock_irq(&chip->lock);
	return periods;
}

static bool hd146818_oscillates(struct hd146818 *chip)
{
	unsigned int tries, first = hd146818_periods(chip);

	for (tries = 20 + MSEC_PER_SEC / hd146818_hz(READ_ONCE(chip->a)); tries; tries--) {
		usleep_range(USEC_PER_MSEC, 2 * USEC_PER_MSEC);
		if (hd146818_periods(chip) != first)
			return true;
	}
	return false;
}

/* Older software may have left any mode, and it is kept, since that software may run again. */
static int hd146818_decode(const struct hd146818 *chip, u8 value)
{
	if (chip->b & HD_B_BINARY)
		return value;
	return (value & 0x0f) < 10 ? bcd2bin(value) : INT_MAX / 2;
}

static u8 hd146818_encode(const struct hd146818 *chip, int value)
{
	return chip->b & HD_B_BINARY ? value : bin2bcd(value);
}

static int hd146818_decode_hour(const struct hd146818 *chip, u8 value)
{
	int hour;

	if (chip->b & HD_B_24_HOURS)
		return hd146818_decode(chip, value);
	hour = hd146818_decode(chip, value & ~HD_HOURS_PM);
	if (hour < 1 || hour > 12)
		return -1;
	return hour % 12 + (value & HD_HOURS_PM ? 12 : 0);
}

static u8 hd146818_encode_hour(const struct hd146818 *chip, int hour)
{
	if (chip->b & HD_B_24_HOURS)
		return hd146818_encode(chip, hour);
	return hd146818_encode(chip, hour % 12 ?: 12) | (hour >= 12 ? HD_HOURS_PM : 0);
}

/*
 * Read registers that an update makes undefined. With UIP low there are 244 us.
 * A reading that took longer, because the CPU was taken away or the bus is slow,
 * counts only if the next one agrees with it.
 */
static int hd146818_read_guarded(struct hd146818 *chip, const u8 *regs, u8 *values, size_t count)
{
	bool have_last = false;
	unsigned int tries;
	u8 last[HD_A];
	ktime_t began;
	size_t i;

	for (tries = 0; tries < HD_TRIES; tries++) {
		began = ktime_get_raw();
		if (chip->read(chip, HD_A) & HD_A_UIP) {
			usleep_range(HD_GUARD_US, 2 * HD_GUARD_US);
			continue;
		}
		for (i = 0; i < count; i++)
			values[i] = chip->read(chip, regs[i]);
		if (ktime_us_delta(ktime_get_raw(), began) < HD_GUARD_US ||
		    (have_last && !memcmp(last, values, count)))
			return 0;
		memcpy(last, values, count);
		have_last = true;
	}
	return -ETIMEDOUT;
}

/*
 * Report that there is no valid time. timedatectl gives up on EIO but goes on after EINVAL. It
 * asks often, so the reason is logged only once.
 */
static int hd146818_invalid(struct hd146818 *chip, const char *why)
{
	if (!chip->complained)
		dev_warn(chip->dev, "%s has no valid time: %s; set the clock\n", chip->name, why);
	chip->complained = true;
	return -EINVAL;
}

/*
 * Stop the time with SET. The chip keeps that bit, so the time is known to be wrong after a
 * boot too.
 */
static int hd146818_invalidate(struct device *dev, const char *why)
{
	struct hd146818 *chip = dev_get_drvdata(dev);

	spin_lock_irq(&chip->lock);
	chip->b |= HD_B_SET;
	hd146818_write_b(chip);
	spin_unlock_irq(&chip->lock);
	chip->why_held = why;
	return hd146818_invalid(chip, why);
}

static s64 hd146818_lead_ms(time64_t time)
{
	return time * MSEC_PER_SEC - ktime_to_ms(databoard_crystal_ns());
}

/*
 * Checking the crystal takes a millisecond, so do it only when the clock seems to have lost
 * time.
 */
static bool hd146818_has_stopped(struct hd146818 *chip, time64_t time)
{
	s64 lead = hd146818_lead_ms(time);

	if (lead < chip->lead_ms - MSEC_PER_SEC) {
		chip->lead_ms = lead;
		return !hd146818_oscillates(chip);
	}
	chip->lead_ms = max(chip->lead_ms, lead);
	return false;
}

static int hd146818_read_calendar(struct hd146818 *chip, struct rtc_time *tm)
{
	static const u8 regs[] = { HD_SECONDS, HD_MINUTES, HD_HOURS, HD_DAY, HD_MONTH, HD_YEAR };
	u8 values[ARRAY_SIZE(regs)];
	int year, err;

	err = hd146818_read_guarded(chip, regs, values, sizeof(values));
	if (err)
		return err;
	tm->tm_sec = hd146818_decode(chip, values[0]);
	tm->tm_min = hd146818_decode(chip, values[1]);
	tm->tm_hour = hd146818_decode_hour(chip, values[2]);
	tm->tm_mday = hd146818_decode(chip, values[3]);
	tm->tm_mon = hd146818_decode(chip, values[4]) - 1;
	year = hd146818_decode(chip, values[5]);
	tm->tm_year = year < 70 ? year + 100 : year;
	return year > 99 ? -EINVAL : rtc_valid_tm(tm);
}

static int hd146818_read_time(struct device *dev, struct rtc_time *tm)
{
	struct hd146818 *chip = dev_get_drvdata(dev);
	int err;

	if (chip->b & HD_B_SET)
		return hd146818_invalid(chip, chip->why_held);
	err = hd146818_read_calendar(chip, tm);
	/* Impossible digits may have been misread. */
	if (err == -EINVAL)
		err = hd146818_read_calendar(chip, tm);
	if (err == -EINVAL)
		return hd146818_invalidate(dev, "it holds impossible digits");
	if (err)
		return hd146818_invalid(chip, "an update never ends (check the chip and crystal)");

	rtc_time64_to_tm(rtc_tm_to_time64(tm), tm);
	if (chip->stopped || hd146818_has_stopped(chip, rtc_tm_to_time64(tm)))
		return hd146818_invalidate(dev, "its crystal has stopped");
	chip->complained = false;
	return 0;
}

/* The chip is said to carry wrongly into the next day if it is started at one of these. */
static bool hd146818_unsafe_start(const struct rtc_time *tm)
{
	return tm->tm_mday >= 28 && tm->tm_mday <= 30 && tm->tm_hour == 23 && tm->tm_min == 59 &&
	       tm->tm_sec >= 58;
}

static int hd146818_set_time(struct device *dev, struct rtc_time *wanted)
{
	unsigned long wait_us = USEC_PER_SEC / 2 - HD_UPDATE_US;
	struct hd146818 *chip = dev_get_drvdata(dev);
	time64_t time = rtc_tm_to_time64(wanted);
	struct rtc_time tm;

	/*
	 * The first update comes half a second after the divider is released, and
	 * the caller expects a whole one. Let the clock run on for the other half.
	 */
	for (rtc_time64_to_tm(time, &tm); hd146818_unsafe_start(&tm); rtc_time64_to_tm(++time, &tm))
		wait_us += USEC_PER_SEC;
	usleep_range(wait_us, wait_us + 100);

	spin_lock_irq(&chip->lock);
	chip->b = (chip->b | HD_B_SET) & ~HD_B_SUMMER;
	hd146818_write_b(chip);
	spin_unlock_irq(&chip->lock);

	chip->write(chip, HD_SECONDS, hd146818_encode(chip, tm.tm_sec));
	chip->write(chip, HD_MINUTES, hd146818_encode(chip, tm.tm_min));
	chip->write(chip, HD_HOURS, hd146818_encode_hour(chip, tm.tm_hour));
	chip->write(chip, HD_WEEKDAY, tm.tm_wday + 1);
	chip->write(chip, HD_DAY, hd146818_encode(chip, tm.tm_mday));
	chip->write(chip, HD_MONTH, hd146818_encode(chip, tm.tm_mon + 1));
	chip->write(chip, HD_YEAR, hd146818_encode(chip, tm.tm_year % 100));

	/* The divider also paces the trigger, so it is held for as short a time as can be. */
	spin_lock_irq(&chip->lock);
	chip->write(chip, HD_A, chip->a | HD_A_RESET);
	chip->write(chip, HD_A, chip->a);
	chip->b &= ~HD_B_SET;
	hd146818_write_b(chip);
	spin_unlock_irq(&chip->lock);
	databoard_trigger_resync(&chip->trigger);
	if (chip->read(chip, HD_D) & ~HD_D_VALID) {
		dev_err(chip->dev, "%s no longer answers; is the chip seated?\n", chip->name);
		return -ENODEV;
	}

	chip->battery_failed = false;
	chip->stopped = false;
	chip->complained = false;
	chip->lead_ms = hd146818_lead_ms(time);
	if (!hd146818_oscillates(chip)) {
		hd146818_invalidate(dev, "its crystal has stopped");
		return -EIO;
	}
	return 0;
}

static const u8 hd146818_alarm_regs[] = { HD_ALARM_SECONDS, HD_ALARM_MINUTES, HD_ALARM_HOURS };

static int hd146818_read_alarm(struct device *dev, struct rtc_wkalrm *alarm)
{
	struct hd146818 *chip = dev_get_drvdata(dev);
	u8 values[ARRAY_SIZE(hd146818_alarm_regs)];
	struct rtc_time *tm = &alarm->time;
	int err;

	err = hd146818_read_guarded(chip, hd146818_alarm_regs, values, sizeof(values));
	if (err)
		return err;
	tm->tm_sec = hd146818_decode(chip, values[0]);
	tm->tm_min = hd146818_decode(chip, values[1]);
	tm->tm_hour = hd146818_decode_hour(chip, values[2]);
	alarm->enabled = !!(READ_ONCE(chip->enabled) & HD_ALARM);

	/* The chip can match any second, minute or hour, which the rtc core cannot express. */
	return tm->tm_sec > 59 || tm->tm_min > 59 || (unsigned int)tm->tm_hour > 23 ? -EINVAL : 0;
}

/* The alarm has no date. It rings each day, and the rtc core waits for the right one. */
static int hd146818_set_alarm(struct device *dev, struct rtc_wkalrm *alarm)
{
	struct hd146818 *chip = dev_get_drvdata(dev);
	const u8 wanted[] = {
		hd146818_encode(chip, alarm->time.tm_sec),
		hd146818_encode(chip, alarm->time.tm_min),
		hd146818_encode_hour(chip, alarm->time.tm_hour),
	};
	u8 seen[ARRAY_SIZE(wanted)];
	unsigned int i, tries = 3;
	struct rtc_time now;

	/* A write during an update is lost, and reading back waits for the update to end. */
	do {
		if (!tries--)
			return -EIO;
		for (i = 0; i < ARRAY_SIZE(wanted); i++)
			chip->write(chip, hd146818_alarm_regs[i], wanted[i]);
	} while (hd146818_read_guarded(chip, hd146818_alarm_regs, seen, sizeof(seen)) ||
		 memcmp(seen, wanted, sizeof(seen)));
	hd146818_enable(chip, HD_ALARM, alarm->enabled);

	/* The alarm's second may have begun while its registers were being written. */
	if (alarm->enabled && !hd146818_read_time(dev, &now) && rtc_tm_sub(&now, &alarm->time) >= 0)
		rtc_update_irq(chip->rtc, 1, RTC_IRQF | RTC_AF);
	return 0;
}

static int hd146818_alarm_irq_enable(struct device *dev, unsigned int enabled)
{
	struct hd146818 *chip = dev_get_drvdata(dev);

	hd146818_enable(chip, HD_ALARM, enabled);
	return 0;
}

static int hd146818_ioctl(struct device *dev, unsigned int cmd, unsigned long arg)
{
	struct hd146818 *chip = dev_get_drvdata(dev);
	unsigned int state = 0;

	if (chip->b & HD_B_SET)
		state |= RTC_VL_DATA_INVALID;
	if (chip->battery_failed || !(chip->read(chip, HD_D) & HD_D_VALID))
		state |= RTC_VL_BACKUP_EMPTY;
	return put_user(state, (unsigned int __user *)arg);
}

static const struct databoard_rtc_chip hd146818_ops = {
	.ops = {
		.read_time = hd146818_read_time,
		.set_time = hd146818_set_time,
		.read_alarm = hd146818_read_alarm,
		.set_alarm = hd146818_set_alarm,
		.alarm_irq_enable = hd146818_alarm_irq_enable,
		.ioctl = hd146818_ioctl,
	},
	.invalidate = hd146818_invalidate,
};

static int hd146818_trigger_check(struct databoard_trigger *trigger, u32 hz)
{
	struct hd146818 *chip = container_of(trigger, struct hd146818, trigger);

	return hd146818_has_rate(hz) && (chip->has_irq || hz <= HD_MAX_POLLED_HZ) ? 0 : -EINVAL;
}

static int hd146818_trigger_start(struct databoard_trigger *trigger)
{
	struct hd146818 *chip = container_of(trigger, struct hd146818, trigger);
	int err = 0;

	spin_lock_irq(&chip->lock);
	if ((chip->b & HD_B_SQUARE) && trigger->hz != hd146818_hz(chip->a)) {
		err = -EBUSY;
	} else {
		hd146818_set_rate(chip, trigger->hz);
		hd146818_take_flags(chip);
		chip->enabled |= HD_PERIODIC;
		hd146818_write_b(chip);
	}
	spin_unlock_irq(&chip->lock);
	return err;
}

static void hd146818_trigger_stop(struct databoard_trigger *trigger)
{
	hd146818_enable(container_of(trigger, struct hd146818, trigger), HD_PERIODIC, false);
}

static ssize_t square_wave_hz_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct hd146818 *chip = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n",
			  READ_ONCE(chip->b) & HD_B_SQUARE ? hd146818_hz(READ_ONCE(chip->a)) : 0);
}

static ssize_t square_wave_hz_store(struct device *dev, struct device_attribute *attr,
				    const char *buf, size_t count)
{
	struct hd146818 *chip = dev_get_drvdata(dev);
	int err = 0;
	u32 hz;

	if (kstrtou32(buf, 10, &hz) || (hz && !hd146818_has_rate(hz)))
		return -EINVAL;

	spin_lock_irq(&chip->lock);
	if (hz && (chip->enabled & HD_PERIODIC) && hz != hd146818_hz(chip->a)) {
		err = -EBUSY;
	} else {
		if (hz)
			hd146818_set_rate(chip, hz);
		chip->b = hz ? chip->b | HD_B_SQUARE : chip->b & ~HD_B_SQUARE;
		hd146818_write_b(chip);
	}
	spin_unlock_irq(&chip->lock);
	return err ?: count;
}
static DEVICE_ATTR_RW(square_wave_hz);

static struct attribute *hd146818_attrs[] = { &dev_attr_square_wave_hz.attr, NULL };
ATTRIBUTE_GROUPS(hd146818);

static int hd146818_ram_read(void *chip_, unsigned int offset, void *buf, size_t count)
{
	struct hd146818 *chip = chip_;
	u8 *byte = buf;

	while (count--)
		*byte++ = chip->read(chip, HD_RAM + offset++);
	return 0;
}

static int hd146818_ram_write(void *chip_, unsigned int offset, void *buf, size_t count)
{
	struct hd146818 *chip = chip_;
	const u8 *byte = buf;

	while (count--)
		chip->write(chip, HD_RAM + offset++, *byte++);
	return 0;
}

/* Learn what a loss of power or other software has left in the chip. */
static void hd146818_take_over(struct hd146818 *chip) __must_hold(&chip->lock)
{
	chip->battery_failed |= !(chip->read(chip, HD_D) & HD_D_VALID);
	chip->a = chip->read(chip, HD_A) & ~HD_A_UIP;
	chip->b = chip->read(chip, HD_B) & ~(HD_PERIODIC | HD_ALARM | HD_UPDATE);
	/*
	 * Reading D has cleared the chip's own sign of a lost time, and the divider has to be
	 * started for the trigger. So stop the time with SET, which marks it as wrong until it
	 * is set, even if the driver is loaded again.
	 */
	if (chip->battery_failed || (chip->a & HD_A_DIVIDER) != HD_A_32KHZ)
		chip->b |= HD_B_SET;
	chip->why_held = chip->battery_failed ? "its battery failed, and must be replaced" :
						"it was stopped";
}

/**
 * hd146818_suspend() - leave no interrupt on a line that nobody serves
 * @chip: a registered chip
 */
void hd146818_suspend(struct hd146818 *chip)
{
	spin_lock_irq(&chip->lock);
	chip->asleep = true;
	hd146818_write_b(chip);
	spin_unlock_irq(&chip->lock);
}
EXPORT_SYMBOL_GPL(hd146818_suspend);

/**
 * hd146818_resume() - restore what the PC's reset clears: the enables and the square wave
 * @chip: after hd146818_suspend()
 */
void hd146818_resume(struct hd146818 *chip)
{
	u32 hz;
	u8 ours;

	databoard_trigger_resync(&chip->trigger);
	rtc_lock(chip->rtc);
	spin_lock_irq(&chip->lock);
	hz = hd146818_hz(chip->a);
	ours = chip->b & (HD_B_SET | HD_B_SQUARE);
	hd146818_take_over(chip);
	chip->b = (chip->b & ~HD_B_SQUARE) | ours;
	hd146818_write_b(chip);
	hd146818_set_rate(chip, hz);
	hd146818_take_flags(chip);
	chip->asleep = false;
	hd146818_write_b(chip);
	/* The reset also clears the flag of an alarm that rang. The rtc core checks the time. */
	if (chip->enabled & HD_ALARM)
		rtc_update_irq(chip->rtc, 1, RTC_IRQF | RTC_AF);
	spin_unlock_irq(&chip->lock);
	rtc_unlock(chip->rtc);
}
EXPORT_SYMBOL_GPL(hd146818_resume);

/**
 * devm_hd146818_init() - take a chip over as it is, and offer its trigger
 * @chip: the chip
 *
 * Return: 0, -ENODEV if there is no chip, or another error.
 */
int devm_hd146818_init(struct hd146818 *chip)
{
	spin_lock_init(&chip->lock);
	if (chip->read(chip, HD_C) & HD_C_ZERO)
		return -ENODEV;

	spin_lock_irq(&chip->lock);
	hd146818_take_over(chip);
	if (!hd146818_hz(chip->a))
		chip->b &= ~HD_B_SQUARE;
	hd146818_write_b(chip);
	hd146818_set_rate(chip, chip->b & HD_B_SQUARE ? hd146818_hz(chip->a) : HD_USUAL_HZ);
	spin_unlock_irq(&chip->lock);
	chip->stopped = !hd146818_oscillates(chip);

	strscpy(chip->trigger.name, chip->name, sizeof(chip->trigger.name));
	chip->trigger.hz = hd146818_hz(chip->a);
	chip->trigger.check = hd146818_trigger_check;
	chip->trigger.start = hd146818_trigger_start;
	chip->trigger.stop = hd146818_trigger_stop;
	return devm_databoard_trigger_register(chip->dev, &chip->trigger);
}
EXPORT_SYMBOL_GPL(devm_hd146818_init);

static void hd146818_silence(void *chip)
{
	hd146818_enable(chip, HD_ALARM, false);
}

/**
 * devm_hd146818_register() - offer a chip's clock and RAM
 * @chip: after devm_hd146818_init(), with its final has_irq
 *
 * Return: 0 or an error.
 */
int devm_hd146818_register(struct hd146818 *chip)
{
	struct nvmem_config ram = {
		.dev = chip->dev,
		.name = chip->nvram_name,
		.id = NVMEM_DEVID_NONE,
		.owner = THIS_MODULE,
		.type = NVMEM_TYPE_BATTERY_BACKED,
		.size = HD_RAM_SIZE,
		.reg_read = hd146818_ram_read,
		.reg_write = hd146818_ram_write,
		.priv = chip,
	};
	struct rtc_device *rtc;
	int err;

	rtc = devm_databoard_rtc_allocate(chip->dev, chip->name, chip);
	if (IS_ERR(rtc))
		return PTR_ERR(rtc);
	rtc->range_min = 0;
	rtc->range_max = mktime64(2069, 12, 31, 23, 59, 59);
	chip->rtc = rtc;
	/* The first reading has nothing to be compared with. */
	chip->lead_ms = S64_MAX;

	err = devm_add_action_or_reset(chip->dev, hd146818_silence, chip) ?:
	      devm_databoard_rtc_register(rtc, &hd146818_ops, hd146818_groups);
	if (err || !IS_ENABLED(CONFIG_DATABOARD_NVMEM))
		return err;
	return PTR_ERR_OR_ZERO(devm_nvmem_register(chip->dev, &ram));
}
EXPORT_SYMBOL_GPL(devm_hd146818_register);

MODULE_DESCRIPTION("Hitachi HD146818 real-time clock");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
