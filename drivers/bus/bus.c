// SPDX-License-Identifier: GPL-2.0-only
/* The life of one bus, as its converter brings it up and takes it down. */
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

	databoard_bus_free_irq(bus);
	databoard_poller_stop(bus);
	mutex_lock(&bus->cards_lock);
	databoard_cards_remove(bus, U64_MAX);
	mutex_unlock(&bus->cards_lock);
	databoard_wake_stop(bus);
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
	bus->selected = -1;
	spin_lock_init(&bus->lock);
	spin_lock_init(&bus->service_lock);
	mutex_init(&bus->cards_lock);
	databoard_poller_init(bus);
	databoard_recover_init(bus);
	databoard_wake_init(bus);
	databoard_node_init(&bus->node, bus, NULL);
	bus->node.dev.parent = parent;
	bus->node.dev.type = &databoard_bus_device;

	err = devm_add_action_or_reset(parent, databoard_bus_put, bus);
	if (!err)
		err = dev_set_name(&bus->node.dev, "databoard%u", number);
	return err ? ERR_PTR(err) : bus;
}
EXPORT_SYMBOL_GPL(devm_databoard_bus_alloc);

/**
 * databoard_bus_start() - declare the first cards, and reset the rack
 * @bus: the bus
 * @cards: a list of declarations, for this bus and perhaps for others
 * @default_bus: the bus of those that name none
 *
 * Return: 0, or an error before anything was reset.
 */
int databoard_bus_start(struct databoard_bus *bus, const char *cards, unsigned int default_bus)
{
	unsigned int address;
	unsigned long flags;
	int err;

	mutex_lock(&bus->cards_lock);
	err = databoard_cards_prepare(bus, cards, default_bus);
	if (!err) {
		flags = databoard_lock(bus);
		databoard_send_reset(bus);
		databoard_unlock(bus, flags);

		for (address = 0; address < DATABOARD_ADDRESSES; address++)
			if (bus->cards[address])
				databoard_card_secure(bus->cards[address]);
	}
	mutex_unlock(&bus->cards_lock);
	return err;
}
EXPORT_SYMBOL_GPL(databoard_bus_start);

static void databoard_bus_unregister(void *data)
{
	struct databoard_bus *bus = data;

	databoard_node_close(&bus->node);
	databoard_recover_stop(bus);
	mutex_lock(&bus->cards_lock);
	bus->open = false;
	databoard_cards_remove(bus, U64_MAX);
	mutex_unlock(&bus->cards_lock);
	cdev_device_del(&bus->node.cdev, &bus->node.dev);
}

static void databoard_report_strangers(struct databoard_bus *bus)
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
 * @clock: the trigger that a file gets when it names none, or NULL
 *
 * Return: 0 or an error. A card that fails its probe stays unbound.
 */
int devm_databoard_bus_register(struct databoard_bus *bus, struct databoard_trigger *clock)
{
	int err;

	err = devm_databoard_timer_register(bus);
	if (err)
		return err;
	bus->clock = clock;
	databoard_node_open(&bus->node, &databoard_rack_ops);

	mutex_lock(&bus->cards_lock);
	err = cdev_device_add(&bus->node.cdev, &bus->node.dev);
	if (err) {
		mutex_unlock(&bus->cards_lock);
		return err;
	}
	bus->open = true;
	err = databoard_cards_register(bus, U64_MAX, false);
	mutex_unlock(&bus->cards_lock);
	if (err) {
		databoard_bus_unregister(bus);
		return err;
	}

	databoard_report_strangers(bus);
	return devm_add_action_or_reset(bus->node.dev.parent, databoard_bus_unregister, bus);
}
EXPORT_SYMBOL_GPL(devm_databoard_bus_register);
