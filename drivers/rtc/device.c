// SPDX-License-Identifier: GPL-2.0-only
/*
 * What stands between the rtc core and each of the clock chips.
 *
 * The core cannot unregister an open device: the next ioctl follows a NULL pointer. It
 * also fetches a clock's operations before it takes the lock. So it gets operations
 * that never change, and a removed clock gives ENODEV until it is closed.
 *
 * No chip can say that it was misread, or that it stood still for a while. So each
 * reading is compared with the one before.
 */
#include <compat/compat.h>
#include <linux/databoard/rtc.h>
#include <linux/module.h>

#include "../workarounds/proxy.h"
#include "../workarounds/rtc.h"

#define READINGS	5
/* Readings are in whole seconds. */
#define NOISE_MS	1100
/*
 * A crystal has stalled if its clock loses 3 s, and 1/512 of the time between two readings
 * besides.
 */
#define STALL_MS	3000
#define STALL_SHIFT	9

struct reading {
	time64_t time;
	s64 taken_ms;		/* by CLOCK_MONOTONIC_RAW, which NTP does not steer */
};

/* Under rtc_lock() */
struct board_rtc {
	struct rtc_device *rtc;
	const struct databoard_rtc_chip *chip;	/* NULL once it has gone */
	const struct attribute_group **groups;
	struct reading last;
	time64_t last_set;			/* -1 if there was none */
};

static struct board_rtc *to_board_rtc(struct device *dev)
{
	return (void *)container_of(dev, struct databoard_proxy, dev)->priv;
}

static struct reading reading_of(struct rtc_time *tm)
{
	return (struct reading){ rtc_tm_to_time64(tm), ktime_to_ms(ktime_get_raw()) };
}

static s64 ms_lost(const struct reading *first, const struct reading *second)
{
	return second->taken_ms - first->taken_ms - (second->time - first->time) * MSEC_PER_SEC;
}

static bool has_stalled(const struct reading *first, const struct reading *second)
{
	return first->taken_ms && second->time >= first->time &&
	       ms_lost(first, second) >
		       STALL_MS + ((second->taken_ms - first->taken_ms) >> STALL_SHIFT);
}

static int board_rtc_read_time(struct device *dev, struct rtc_time *tm)
{
	struct board_rtc *clock = to_board_rtc(dev);
	struct reading before, now = clock->last;
	int err, tries = READINGS;

	if (!clock->chip)
		return -ENODEV;
	/* A reading that does not follow from the last is believed only if the next one agrees. */
	do {
		if (!tries--)
			return -EIO;
		err = clock->chip->ops.read_time(dev, tm);
		if (err)
			return err;
		before = now;
		now = reading_of(tm);
	} while (abs(ms_lost(&before, &now)) > NOISE_MS);

	if (has_stalled(&clock->last, &now))
		return clock->chip->invalidate(dev, "its crystal stood still for a while");
	clock->last = now;
	return 0;
}

static int board_rtc_set_time(struct device *dev, struct rtc_time *tm)
{
	struct board_rtc *clock = to_board_rtc(dev);
	struct reading wanted = reading_of(tm);
	int err = clock->chip ? clock->chip->ops.set_time(dev, tm) : -ENODEV;

	if (!err) {
		clock->last = wanted;
		clock->last_set = wanted.time;
		databoard_rtc_announce(clock->rtc);
	}
	return err;
}

static int board_rtc_read_alarm(struct device *dev, struct rtc_wkalrm *alarm)
{
	const struct databoard_rtc_chip *chip = to_board_rtc(dev)->chip;

	if (!chip)
		return -ENODEV;
	return chip->ops.read_alarm ? chip->ops.read_alarm(dev, alarm) : -EINVAL;
}

static int board_rtc_set_alarm(struct device *dev, struct rtc_wkalrm *alarm)
{
	const struct databoard_rtc_chip *chip = to_board_rtc(dev)->chip;

	return chip ? chip->ops.set_alarm(dev, alarm) : -ENODEV;
}

static int board_rtc_alarm_irq_enable(struct device *dev, unsigned int enabled)
{
	struct board_rtc *clock = to_board_rtc(dev);

	if (!clock->chip)
		return -ENODEV;
	/* RTC_AIE_OFF comes here even while update interrupts need the alarm. */
	if (databoard_rtc_gives_updates(clock->rtc))
		enabled = 1;
	return clock->chip->ops.alarm_irq_enable(dev, enabled);
}

static int board_rtc_ioctl(struct device *dev, unsigned int cmd, unsigned long arg)
{
	const struct databoard_rtc_chip *chip = to_board_rtc(dev)->chip;
	struct rtc_time tm;
	int err;

	if (!chip)
		return -ENODEV;
	if (cmd != RTC_VL_READ)
		return -ENOIOCTLCMD;
	/* Only a reading shows that the time is lost. */
	err = board_rtc_read_time(dev, &tm);
	return err && err != -EINVAL ? err : chip->ops.ioctl(dev, cmd, arg);
}

static const struct rtc_class_ops board_rtc_ops = {
	.read_time = board_rtc_read_time,
	.set_time = board_rtc_set_time,
	.read_alarm = board_rtc_read_alarm,
	.set_alarm = board_rtc_set_alarm,
	.alarm_irq_enable = board_rtc_alarm_irq_enable,
	.ioctl = board_rtc_ioctl,
};

static ssize_t last_set_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct board_rtc *clock = to_board_rtc(dev);
	time64_t time;

	rtc_lock(clock->rtc);
	time = clock->last_set;
	rtc_unlock(clock->rtc);
	return time < 0 ? 0 : sysfs_emit(buf, "%lld\n", time);
}
static DEVICE_ATTR_RO(last_set);

static struct attribute *board_rtc_attrs[] = { &dev_attr_last_set.attr, NULL };
static const struct attribute_group board_rtc_group = { .attrs = board_rtc_attrs };

static bool board_rtc_try_close(struct databoard_proxy *proxy)
{
	struct rtc_device *rtc = to_board_rtc(&proxy->dev)->rtc;

	return !rtc || databoard_rtc_try_close(rtc);
}

static void board_rtc_remove(void *proxy)
{
	databoard_proxy_remove(proxy);
}

/**
 * devm_databoard_rtc_allocate() - in place of devm_rtc_allocate_device()
 * @parent: the card or board, whose driver is probing
 * @name: unique on the machine; it shows in the clock's "name"
 * @drvdata: what dev_get_drvdata() returns in the clock's operations
 *
 * The clock lasts as long as the devres that @parent gets after this call.
 *
 * Return: the clock, or an ERR_PTR().
 */
struct rtc_device *devm_databoard_rtc_allocate(struct device *parent, const char *name,
					       void *drvdata)
{
	struct databoard_proxy *proxy;
	struct rtc_device *rtc;
	int err;

	proxy = databoard_proxy_create(parent, name, board_rtc_try_close, sizeof(struct board_rtc));
	if (IS_ERR(proxy))
		return ERR_CAST(proxy);
	err = devm_add_action_or_reset(parent, board_rtc_remove, proxy);
	if (err)
		return ERR_PTR(err);

	dev_set_drvdata(&proxy->dev, drvdata);
	rtc = devm_rtc_allocate_device(&proxy->dev);
	if (!IS_ERR(rtc)) {
		*to_board_rtc(&proxy->dev) = (struct board_rtc){ .rtc = rtc, .last_set = -1 };
		rtc->ops = &board_rtc_ops;
	}
	return rtc;
}
EXPORT_SYMBOL_GPL(devm_databoard_rtc_allocate);

static void board_rtc_disconnect(void *data)
{
	struct board_rtc *clock = data;

	device_remove_groups(clock->rtc->dev.parent, clock->groups);
	rtc_lock(clock->rtc);
	clock->chip = NULL;
	rtc_unlock(clock->rtc);
}

/**
 * devm_databoard_rtc_register() - in place of devm_rtc_register_device()
 * @rtc: from devm_databoard_rtc_allocate()
 * @chip: its operations
 * @groups: attributes for /sys/class/rtc/rtcN/device, or NULL
 *
 * Once this devres is released, no operation or attribute reaches the driver.
 *
 * Return: 0 or an error.
 */
int devm_databoard_rtc_register(struct rtc_device *rtc, const struct databoard_rtc_chip *chip,
				const struct attribute_group **groups)
{
	struct device *dev = rtc->dev.parent;
	struct board_rtc *clock = to_board_rtc(dev);
	int err;

	err = devm_device_add_group(dev, &board_rtc_group) ?: device_add_groups(dev, groups);
	if (err)
		return err;
	clock->chip = chip;
	clock->groups = groups;
	err = devm_add_action_or_reset(dev->parent, board_rtc_disconnect, clock);
	if (err)
		return err;
	return devm_databoard_rtc_register_with_wakealarm(rtc);
}
EXPORT_SYMBOL_GPL(devm_databoard_rtc_register);

/**
 * databoard_rtc_announce() - tell udev that what is stored about a clock is out of date
 * @rtc: the clock
 */
void databoard_rtc_announce(struct rtc_device *rtc)
{
	char *environment[2] = { "DATABOARD_SAVE=1" };

	if (device_is_registered(&rtc->dev))
		kobject_uevent_env(&rtc->dev.kobj, KOBJ_CHANGE, environment);
}
EXPORT_SYMBOL_GPL(databoard_rtc_announce);

static void __exit board_rtc_exit(void)
{
	databoard_proxy_flush();
}
module_exit(board_rtc_exit);

MODULE_DESCRIPTION("What the DataBoard clocks share");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
