// SPDX-License-Identifier: GPL-2.0-only
/* The attributes of a bus; Documentation/ABI describes them. */
#include <linux/string.h>
#include <linux/sysfs.h>

#include "internal.h"

/* A NUL would hide the rest of the list, as in a file saved as UTF-16. */
static ssize_t databoard_store_list(struct device *dev, const char *buf, size_t count, bool add)
{
	if (strlen(buf) + 1 < count) {
		dev_err(dev, "the list of cards has a NUL byte; write it as ASCII\n");
		return -EINVAL;
	}
	/* sysfs splits a longer write, perhaps in the middle of a safe value. */
	if (count >= PAGE_SIZE)
		return -E2BIG;
	return databoard_cards_change(to_databoard_node(dev)->bus, buf, add) ?: count;
}

static ssize_t new_card_store(struct device *dev, struct device_attribute *attr, const char *buf,
			      size_t count)
{
	return databoard_store_list(dev, buf, count, true);
}
static DEVICE_ATTR_WO(new_card);

static ssize_t delete_card_store(struct device *dev, struct device_attribute *attr,
				 const char *buf, size_t count)
{
	return databoard_store_list(dev, buf, count, false);
}
static DEVICE_ATTR_WO(delete_card);

static ssize_t poll_period_us_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(to_databoard_node(dev)->bus->poll_period_us));
}

static ssize_t poll_period_us_store(struct device *dev, struct device_attribute *attr,
				    const char *buf, size_t count)
{
	u32 period_us;

	return kstrtou32(buf, 10, &period_us) ?:
	       databoard_set_poll_period(to_databoard_node(dev)->bus, period_us) ?: count;
}
static DEVICE_ATTR_RW(poll_period_us);

static ssize_t irq_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", to_databoard_node(dev)->bus->irq_line.irq);
}
static DEVICE_ATTR_RO(irq);

static ssize_t state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct databoard_bus *bus = to_databoard_node(dev)->bus;
	unsigned long flags = databoard_lock(bus);
	const char *state = "ok";

	if (bus->failed)
		state = "failed";
	else if (bus->irq_line.degraded)
		state = "irq-fault";
	databoard_unlock(bus, flags);
	return sysfs_emit(buf, "%s\n", state);
}
static DEVICE_ATTR_RO(state);

static ssize_t witness_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct databoard_bus *bus = to_databoard_node(dev)->bus;
	unsigned long flags = databoard_lock(bus);
	const char *state = "alive";

	if (!bus->witnesses)
		state = "none";
	else if (bus->power.awaited)
		state = bus->power.steady_at == DATABOARD_NEVER ? "dead" : "returning";
	databoard_unlock(bus, flags);
	return sysfs_emit(buf, "%s\n", state);
}
static DEVICE_ATTR_RO(witness);

#define DATABOARD_COUNTER(name, counter) \
static ssize_t name##_show(struct device *dev, struct device_attribute *attr, char *buf) \
{ \
	const struct databoard_bus *bus = to_databoard_node(dev)->bus; \
	\
	return sysfs_emit(buf, "%lu\n", READ_ONCE(counter)); \
} \
static DEVICE_ATTR_RO(name)

DATABOARD_COUNTER(accesses, bus->accesses);
DATABOARD_COUNTER(longest_hold, bus->longest_hold);
DATABOARD_COUNTER(interrupts, bus->irq_line.interrupts);
DATABOARD_COUNTER(irq_faults, bus->irq_line.faults);
DATABOARD_COUNTER(polls, bus->polls);
DATABOARD_COUNTER(poll_overruns, bus->poll_overruns);
DATABOARD_COUNTER(power_failures, bus->power.failures);

static struct attribute *databoard_bus_attrs[] = {
	&dev_attr_new_card.attr,
	&dev_attr_delete_card.attr,
	&dev_attr_poll_period_us.attr,
	&dev_attr_irq.attr,
	&dev_attr_state.attr,
	&dev_attr_witness.attr,
	&dev_attr_accesses.attr,
	&dev_attr_longest_hold.attr,
	&dev_attr_interrupts.attr,
	&dev_attr_irq_faults.attr,
	&dev_attr_polls.attr,
	&dev_attr_poll_overruns.attr,
	&dev_attr_power_failures.attr,
	NULL
};

static const struct attribute_group databoard_bus_group = { .attrs = databoard_bus_attrs };
const struct attribute_group *databoard_bus_groups[] = {
	&databoard_bus_group, &databoard_watchdog_group, NULL
};
