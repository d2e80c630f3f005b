// SPDX-License-Identifier: GPL-2.0-only
/*
 * An rtc-class device that may be removed while it is open.
 *
 * The rtc core cannot unregister an open device: the next ioctl follows a NULL
 * pointer. So a removed clock stays registered, and gives ENODEV, until it is closed.
 */
#include <compat/compat.h>
#include <linux/databoard/holder.h>
#include <linux/databoard/rtc.h>
#include <linux/module.h>

struct hotplug_rtc {
	struct rtc_device *rtc;
	const struct attribute_group **groups;
};

static struct hotplug_rtc *to_hotplug_rtc(struct device *dev)
{
	return (void *)container_of(dev, struct databoard_holder, dev)->priv;
}

static int gone_time(struct device *dev, struct rtc_time *tm)
{
	return -ENODEV;
}

static int gone_alarm(struct device *dev, struct rtc_wkalrm *alarm)
{
	return -ENODEV;
}

static int gone_alarm_irq_enable(struct device *dev, unsigned int enabled)
{
	return -ENODEV;
}

static int gone_ioctl(struct device *dev, unsigned int cmd, unsigned long arg)
{
	return -ENODEV;
}

static const struct rtc_class_ops gone_ops = {
	.read_time = gone_time,
	.set_time = gone_time,
	.read_alarm = gone_alarm,
	.set_alarm = gone_alarm,
	.alarm_irq_enable = gone_alarm_irq_enable,
	.ioctl = gone_ioctl,
};

static bool hotplug_seal(struct databoard_holder *holder)
{
	struct rtc_device *rtc = to_hotplug_rtc(&holder->dev)->rtc;

	/* Taking the bit that open() takes keeps everyone else out. */
	if (!rtc || !test_and_set_bit_lock(RTC_DEV_BUSY, &rtc->flags))
		return true;

	/* read() cannot be made to fail, so end it with a count of no interrupts. */
	spin_lock_irq(&rtc->irq_lock);
	rtc->irq_data |= RTC_IRQF;
	spin_unlock_irq(&rtc->irq_lock);
	wake_up_interruptible(&rtc->irq_queue);
	return false;
}

static void hotplug_remove(void *holder)
{
	databoard_holder_remove(holder);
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
	struct databoard_holder *holder;
	struct rtc_device *rtc;
	int err;

	holder = databoard_holder_create(parent, name, hotplug_seal, sizeof(struct hotplug_rtc));
	if (IS_ERR(holder))
		return ERR_CAST(holder);
	err = devm_add_action_or_reset(parent, hotplug_remove, holder);
	if (err)
		return ERR_PTR(err);

	dev_set_drvdata(&holder->dev, drvdata);
	rtc = devm_rtc_allocate_device(&holder->dev);
	if (!IS_ERR(rtc))
		to_hotplug_rtc(&holder->dev)->rtc = rtc;
	return rtc;
}
EXPORT_SYMBOL_GPL(devm_databoard_rtc_allocate);

static void hotplug_disconnect(void *data)
{
	struct rtc_device *rtc = data;
	struct device *dev = rtc->dev.parent;

	device_remove_groups(dev, to_hotplug_rtc(dev)->groups);
	rtc_lock(rtc);
	rtc->ops = &gone_ops;
	rtc_unlock(rtc);
}

/**
 * devm_databoard_rtc_register() - in place of devm_rtc_register_device()
 * @rtc: from devm_databoard_rtc_allocate()
 * @groups: attributes for /sys/class/rtc/rtcN/device, or NULL
 *
 * Once this devres is released, no operation or attribute reaches the driver.
 *
 * Return: 0 or an error.
 */
int devm_databoard_rtc_register(struct rtc_device *rtc, const struct attribute_group **groups)
{
	struct device *dev = rtc->dev.parent;
	int err;

	err = device_add_groups(dev, groups);
	if (err)
		return err;
	to_hotplug_rtc(dev)->groups = groups;
	return devm_add_action_or_reset(dev->parent, hotplug_disconnect, rtc) ?:
	       devm_rtc_register_device(rtc);
}
EXPORT_SYMBOL_GPL(devm_databoard_rtc_register);

static void __exit hotplug_exit(void)
{
	databoard_holder_flush();
}
module_exit(hotplug_exit);

MODULE_DESCRIPTION("Removable clocks for DataBoard");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
