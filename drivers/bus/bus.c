// SPDX-License-Identifier: GPL-2.0-only
/* The life of one bus, as its converter brings it up and takes it down. */
#include <linux/kthread.h>
#include <linux/slab.h>

#include "internal.h"

static void databoard_bus_release(struct device *dev)
{
	kfree(to_databoard_node(dev)->bus);
}

static const struct device_type databoard_bus_device = {
	.name = "bus",
	.groups = databoard_bus_groups,
	.release = databoard_bus_release,
};

static void databoard_bus_put(void *data)
{
	struct databoard_bus *bus = data;

	databoard_power_stop(bus);
	databoard_bus_free_irq(bus);
	mutex_lock(&bus->cards_lock);
	databoard_cards_remove(bus, U64_MAX);
	mutex_unlock(&bus->cards_lock);
	if (bus->thread)
		kthread_stop(bus->thread);
	databoard_latency_end(bus);
	put_device(&bus->node.dev);
}

/**
 * devm_databoard_bus_alloc() - make a bus, without touching it
 * @parent: the converter's device
 * @number: the N of databoardN
 * @ops: the converter's operations
 * @converter: their first argument
 *
 * Return: the bus, or an ERR_PTR().
 */
struct databoard_bus *devm_databoard_bus_alloc(struct device *parent, unsigned int number,
					       const struct databoard_converter_ops *ops,
					       void *converter)
{
	struct databoard_bus *bus;
	int err;

	if (number >= DATABOARD_MAX_BUSES)
		return ERR_PTR(-EINVAL);
	bus = kzalloc(sizeof(*bus), GFP_KERNEL);
	if (!bus)
		return ERR_PTR(-ENOMEM);

	bus->number = number;
	bus->ops = ops;
	bus->converter = converter;
	bus->poll_period_us = 5 * USEC_PER_MSEC;
	raw_spin_lock_init(&bus->lock);
	rt_mutex_init(&bus->write_lock);
	mutex_init(&bus->cards_lock);
	INIT_LIST_HEAD(&bus->clients);
	databoard_job_init(&bus->poller, databoard_poll);
	INIT_LIST_HEAD(&bus->irq_line.clients);
	databoard_job_init(&bus->irq_line.job, databoard_serve_irq);
	databoard_latency_init(bus);
	databoard_power_init(bus);
	databoard_node_init(&bus->node, bus, NULL);
	bus->node.dev.parent = parent;
	bus->node.dev.bus = &databoard_bus_type;
	bus->node.dev.type = &databoard_bus_device;

	err = devm_add_action_or_reset(parent, databoard_bus_put, bus) ?:
	      dev_set_name(&bus->node.dev, "databoard%u", number) ?: databoard_service_start(bus);
	return err ? ERR_PTR(err) : bus;
}
EXPORT_SYMBOL_GPL(devm_databoard_bus_alloc);

static void databoard_bus_unregister(void *data)
{
	struct databoard_bus *bus = data;
	unsigned long flags = databoard_lock(bus);

	databoard_retire_cards(bus, U64_MAX);
	databoard_unlock(bus, flags);
	databoard_service_demote(bus);
	databoard_node_close(&bus->node);
	databoard_power_stop(bus);
	mutex_lock(&bus->cards_lock);
	bus->open = false;
	databoard_cards_remove(bus, U64_MAX);
	mutex_unlock(&bus->cards_lock);
	if (device_is_registered(&bus->node.dev))
		cdev_device_del(&bus->node.cdev, &bus->node.dev);
}

static void databoard_report_undeclared(struct databoard_bus *bus)
{
	DECLARE_BITMAP(answering, DATABOARD_ADDRESSES);
	struct databoard_scan scan = {};

	if (databoard_scan(bus, &scan) || !scan.answering)
		return;
	bitmap_from_u64(answering, scan.answering);
	dev_info(&bus->node.dev, "undeclared cards answer at %*pbl\n", DATABOARD_ADDRESSES,
		 answering);
}

/**
 * devm_databoard_bus_register() - offer a started bus and its cards to users
 * @bus: the bus
 * @clock: the name of the trigger that a file gets when it names none, or NULL
 *
 * Return: 0 or an error. A card that fails its probe stays unbound.
 */
int devm_databoard_bus_register(struct databoard_bus *bus, const char *clock)
{
	int err = devm_databoard_timer_register(bus) ?:
		  devm_add_action(bus->node.dev.parent, databoard_bus_unregister, bus);

	if (err)
		return err;
	bus->clock = clock;
	databoard_node_open(&bus->node, &databoard_rack_ops);

	mutex_lock(&bus->cards_lock);
	err = cdev_device_add(&bus->node.cdev, &bus->node.dev) ?:
	      databoard_cards_register(bus, U64_MAX, false);
	bus->open = !err;
	mutex_unlock(&bus->cards_lock);
	if (!err)
		databoard_report_undeclared(bus);
	return err;
}
EXPORT_SYMBOL_GPL(devm_databoard_bus_register);

/* The name of the bus's steadiest trigger: its clock if that interrupts, or else its timer */
const char *databoard_bus_trigger(const struct databoard_bus *bus)
{
	return bus->clock && bus->irq_line.irq ? bus->clock : bus->timer;
}
EXPORT_SYMBOL_GPL(databoard_bus_trigger);

/*
 * Whether a card may enable its interrupt. On a bus that has no interrupt line it must not,
 * since the converter may still be wired to a line that other devices use. The answer stays the
 * same for as long as any card is bound.
 */
bool databoard_has_irq(const struct databoard_bus *bus)
{
	return bus->irq_line.irq;
}
EXPORT_SYMBOL_GPL(databoard_has_irq);

u32 databoard_poll_period_us(const struct databoard_bus *bus)
{
	return bus->poll_period_us;
}
EXPORT_SYMBOL_GPL(databoard_poll_period_us);
