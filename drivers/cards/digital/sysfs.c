// SPDX-License-Identifier: GPL-2.0-only
/* A digital card's lines as text; Documentation/ABI describes the files. */
#include "digital.h"

static ssize_t digital_show_levels(struct device *dev, char *buf, bool outputs)
{
	struct digital *dig = dev_get_drvdata(dev);
	struct databoard_card *card = dig->card;
	unsigned int lines = outputs ? card->info.outputs : card->info.inputs;
	unsigned long flags = databoard_lock(card->bus);
	int err = databoard_usable(card);
	u64 levels = dig->out.latch;

	if (!err && !outputs) {
		levels = digital_read(card, ktime_get_ns());
		err = databoard_usable(card);
	}
	databoard_unlock(card->bus, flags);
	return err ?: sysfs_emit(buf, "0x%0*llx\n", (int)DIV_ROUND_UP(lines, 4), levels);
}

static ssize_t inputs_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return digital_show_levels(dev, buf, false);
}

static ssize_t outputs_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return digital_show_levels(dev, buf, true);
}

static ssize_t holders_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct digital *dig = dev_get_drvdata(dev);
	unsigned int line;
	int length = 0;

	for (line = 0; line < dig->type->outputs; line++) {
		unsigned long flags = databoard_lock(dig->card->bus);
		struct databoard_process holder = dig->holder[line];
		bool held = dig->claimed & BIT(line);

		databoard_unlock(dig->card->bus, flags);
		if (held)
			length += sysfs_emit_at(buf, length, "out%u %d %*pE\n", line, holder.pid,
						(int)strlen(holder.name), holder.name);
	}
	return length;
}

/* Like the card's device in /dev, the levels are for root, and for a group that udev names. */
static DEVICE_ATTR_ADMIN_RO(inputs);
static DEVICE_ATTR_ADMIN_RO(outputs);
static DEVICE_ATTR_RO(holders);

static struct attribute *digital_attrs[] = {
	&dev_attr_inputs.attr,
	&dev_attr_outputs.attr,
	&dev_attr_holders.attr,
	NULL
};

static umode_t digital_attr_mode(struct kobject *kobj, struct attribute *attr, int index)
{
	const struct digital *dig = dev_get_drvdata(kobj_to_dev(kobj));
	const struct databoard_info *info = &dig->card->info;

	return (attr == &dev_attr_inputs.attr ? info->inputs : info->outputs) ? attr->mode : 0;
}

static const struct attribute_group digital_group = {
	.attrs = digital_attrs,
	.is_visible = digital_attr_mode,
};

const struct attribute_group *digital_sysfs_groups[] = { &digital_group, NULL };
