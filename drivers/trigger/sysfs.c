// SPDX-License-Identifier: GPL-2.0-only
/* The list of triggers in sysfs; Documentation/ABI describes it. */
#include <linux/sysfs.h>

#include "internal.h"

static ssize_t rate_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct databoard_trigger *trigger = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(trigger->hz));
}
static DEVICE_ATTR_RO(rate);

static ssize_t rates_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct databoard_trigger *trigger = dev_get_drvdata(dev);
	int len = 0;
	u32 hz, low;

	for (hz = 1; hz <= DATABOARD_TRIGGER_MAX_HZ; hz++) {
		if (databoard_trigger_check(trigger, hz))
			continue;
		for (low = hz; hz < DATABOARD_TRIGGER_MAX_HZ; hz++)
			if (databoard_trigger_check(trigger, hz + 1))
				break;
		len += sysfs_emit_at(buf, len, "%s%u", len ? " " : "", low);
		if (hz > low)
			len += sysfs_emit_at(buf, len, "-%u", hz);
	}
	return len + sysfs_emit_at(buf, len, "\n");
}
static DEVICE_ATTR_RO(rates);

static ssize_t listeners_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct databoard_trigger *trigger = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(trigger->users));
}
static DEVICE_ATTR_RO(listeners);

static ssize_t ticks_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct databoard_trigger *trigger = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%lld\n", atomic64_read(&trigger->ticks));
}
static DEVICE_ATTR_RO(ticks);

static ssize_t missed_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct databoard_trigger *trigger = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%lld\n", atomic64_read(&trigger->unnoticed));
}
static DEVICE_ATTR_RO(missed);

static struct attribute *databoard_trigger_attrs[] = {
	&dev_attr_rate.attr,
	&dev_attr_rates.attr,
	&dev_attr_listeners.attr,
	&dev_attr_ticks.attr,
	&dev_attr_missed.attr,
	NULL
};
ATTRIBUTE_GROUPS(databoard_trigger);

struct class databoard_trigger_class = {
	.name = "databoard-trigger",
	.dev_groups = databoard_trigger_groups,
};
