// SPDX-License-Identifier: GPL-2.0-only
/*
 * The National Semiconductor MM58174 as an rtc-class device. It has no alarm, so a timer
 * looks at the chip when the awaited second is due.
 */
#include <compat/compat.h>
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/uaccess.h>

#include "../workarounds/rtc.h"
#include "mm58174-private.h"

/* Heavy reading can make the chip gain: after 100 in a row, allow 200 a second. */
#define MM58174_READ_PAUSE_US	5000
#define MM58174_READ_BURST	100

static void mm58174_look_at(struct mm58174 *mm, s64 when)
{
	s64 left = max(when - databoard_crystal_ns(), 0LL);

	mm->next_look = when;
	hrtimer_start(&mm->timer, databoard_crystal_wait(left), HRTIMER_MODE_REL);
}

static void mm58174_schedule(struct mm58174 *mm, int err)
{
	s64 when = KTIME_MAX, now = databoard_crystal_ns();
	time64_t time = mm58174_time(mm), due;

	if (mm->stopped || mm->lost || mm->doubt) {
		hrtimer_try_to_cancel(&mm->timer);
		return;
	}
	if (err || !mm->tick) {
		/* With nobody waiting, a chip that is out of reach is left until the next read. */
		if (mm->alarm_enabled || mm->carry)
			mm58174_look_at(mm, now + NSEC_PER_SEC);
		return;
	}

	mm->reload = min(mm->reload, mm58174_minute(time) + 60);
	due = mm58174_next_due(mm);
	if (mm->alarm_enabled && time >= mm->alarm)
		when = mm->ring_at;
	else if (mm->alarm_enabled)
		due = min(due, mm->alarm - mm->carry);
	when = min(when, mm->tick >= due * 10 ? now : phase_next_look(&mm->phase, due * 10, now));
	mm58174_look_at(mm, when);
}

static void mm58174_look(struct mm58174 *mm)
{
	int err = mm58174_read_tenths(mm);
	s64 now;

	if (!err && mm->carry && mm58174_time(mm) >= mm->reload)
		mm58174_reload(mm);

	/*
	 * The rtc core drops an alarm if it cannot read the time just then. So report the alarm
	 * once a second, until the core sets another or turns it off.
	 */
	now = databoard_crystal_ns();
	if (!err && mm->alarm_enabled && mm58174_time(mm) >= mm->alarm && now >= mm->ring_at) {
		mm->ring_at = now + NSEC_PER_SEC;
		rtc_update_irq(mm->rtc, 1, RTC_IRQF | RTC_AF);
	}
	mm58174_schedule(mm, err);
}

static void mm58174_work(struct work_struct *work)
{
	struct mm58174 *mm = container_of(work, struct mm58174, work);

	rtc_lock(mm->rtc);
	if (!mm->stopped) {
		if (databoard_crystal_ns() < mm->next_look)
			mm58174_look_at(mm, mm->next_look);
		else
			mm58174_look(mm);
	}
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
	s64 now = databoard_crystal_ns();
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
		/*
		 * Wait until the first tick is overdue, so that the reading shows whether the
		 * chip runs.
		 */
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
	.invalidate = mm58174_invalidate,
};

static ssize_t base_year_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct mm58174 *mm = dev_get_drvdata(dev);

	/*
	 * With no base year, the year is unknown until the weekday and the PC's clock agree on
	 * one.
	 */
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
	if (year != mm->base_year && databoard_rtc_gives_updates(mm->rtc)) {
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
	hrtimer_setup(&mm->timer, mm58174_timer, CLOCK_BOOTTIME, HRTIMER_MODE_REL);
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
