// SPDX-License-Identifier: GPL-2.0-only
/*
 * Adding and removing cards. A list is checked whole, options included, before
 * any card in it is touched.
 */
#include <linux/slab.h>

#include "internal.h"

static ssize_t type_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", to_databoard_node(dev)->card->type);
}
static DEVICE_ATTR_RO(type);

static ssize_t address_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", to_databoard_node(dev)->card->address);
}
static DEVICE_ATTR_RO(address);

static ssize_t options_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	int length;

	device_lock(dev);
	length = sysfs_emit(buf, "%s\n", to_databoard_node(dev)->card->options);
	device_unlock(dev);
	return length;
}
static DEVICE_ATTR_RO(options);

static ssize_t names_store(struct device *dev, struct device_attribute *attr, const char *buf,
			   size_t count)
{
	/* sysfs cuts a longer write into pages, and the last would replace the others. */
	if (count >= PAGE_SIZE)
		return -E2BIG;
	return databoard_card_rename(to_databoard_node(dev)->card, buf) ?: count;
}
static DEVICE_ATTR_WO(names);

static ssize_t modalias_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "databoard:%s\n", to_databoard_node(dev)->card->type);
}
static DEVICE_ATTR_RO(modalias);

static ssize_t interrupt_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	static const char *const words[] = { "unproven", "proven", "silent" };
	const struct databoard_card *card = to_databoard_node(dev)->card;

	return sysfs_emit(buf, "%s\n", words[READ_ONCE(card->client.proof)]);
}
static DEVICE_ATTR_RO(interrupt);

static struct attribute *databoard_card_attrs[] = {
	&dev_attr_type.attr,
	&dev_attr_address.attr,
	&dev_attr_options.attr,
	&dev_attr_names.attr,
	&dev_attr_modalias.attr,
	&dev_attr_interrupt.attr,
	NULL
};

static const struct attribute_group databoard_card_group = { .attrs = databoard_card_attrs };
static const struct attribute_group *databoard_card_groups[] = {
	&databoard_card_group, &databoard_watchdog_group, NULL
};

static void databoard_card_release(struct device *dev)
{
	struct databoard_card *card = to_databoard_node(dev)->card;

	put_device(&card->bus->node.dev);
	kfree(card->options);
	kfree(card);
}

static const struct device_type databoard_card_device = {
	.name = "card",
	.groups = databoard_card_groups,
	.release = databoard_card_release,
};

static void databoard_set_slot(struct databoard_bus *bus, u8 address, struct databoard_card *card)
{
	unsigned long flags = databoard_lock(bus);

	bus->cards[address] = card;
	bus->witnesses &= ~BIT_ULL(address);
	bus->refresh.cards &= ~BIT_ULL(address);
	databoard_unlock(bus, flags);
}

static int databoard_card_create(struct databoard_bus *bus, const struct databoard_entry *entry)
{
	struct databoard_card *card;
	struct device *dev;
	int err;

	if (bus->cards[entry->address]) {
		dev_err(&bus->node.dev, "address %u is declared twice: as %s and as %s\n",
			entry->address, bus->cards[entry->address]->type, entry->type);
		/* Not EEXIST, which modprobe takes for success */
		return -EADDRINUSE;
	}
	card = kzalloc(sizeof(*card), GFP_KERNEL);
	if (!card)
		return -ENOMEM;
	card->options = kstrdup(entry->options, GFP_KERNEL);
	if (!card->options) {
		kfree(card);
		return -ENOMEM;
	}

	card->bus = bus;
	card->address = entry->address;
	strscpy(card->type, entry->type, sizeof(card->type));
	databoard_job_init(&card->log_job, databoard_log_job);
	databoard_node_init(&card->node, bus, card);
	dev = databoard_dev(card);
	dev->parent = get_device(&bus->node.dev);
	dev->bus = &databoard_bus_type;
	dev->type = &databoard_card_device;

	err = dev_set_name(dev, "databoard%u.%u", bus->number, card->address) ?:
	      databoard_card_check(card);
	if (err)
		put_device(dev);
	else
		databoard_set_slot(bus, card->address, card);
	return err;
}

void databoard_cards_remove(struct databoard_bus *bus, u64 addresses)
{
	unsigned int address;

	lockdep_assert_held(&bus->cards_lock);
	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		struct databoard_card *card = bus->cards[address];

		if (!card || !(addresses & BIT_ULL(address)))
			continue;
		/* Unbind first: the driver's own devices are children of the card. */
		if (device_is_registered(databoard_dev(card))) {
			device_release_driver(databoard_dev(card));
			cdev_device_del(&card->node.cdev, databoard_dev(card));
		}
		databoard_set_slot(bus, address, NULL);
		put_device(databoard_dev(card));
	}
}

/* Create this bus's cards of a list, without touching the rack. On failure, some may be left. */
static int databoard_create_list(struct databoard_bus *bus, const struct databoard_list *list,
				 int default_bus, u64 *added)
{
	const struct databoard_entry *entry;
	int err;

	*added = 0;
	for (entry = list->entry; entry < list->entry + list->count; entry++) {
		if ((entry->bus < 0 ? default_bus : entry->bus) != bus->number)
			continue;
		err = databoard_card_create(bus, entry);
		if (err)
			return err;
		*added |= BIT_ULL(entry->address);
	}
	return 0;
}

/**
 * databoard_bus_start() - declare the first cards, and reset the rack
 * @bus: the bus
 * @cards: a list of declarations, for this bus and perhaps for others
 * @default_bus: the bus of those that name none
 *
 * The cards' drivers are loaded first, so that the reset and all safe values are one step.
 *
 * Return: 0, or an error before anything was reset.
 */
int databoard_bus_start(struct databoard_bus *bus, const char *cards, unsigned int default_bus)
{
	struct databoard_list *list = databoard_parse(cards, true);
	u64 added;
	int err;

	if (IS_ERR(list))
		return PTR_ERR(list);
	mutex_lock(&bus->cards_lock);
	err = databoard_create_list(bus, list, default_bus, &added) ?:
	      devm_databoard_panic_register(bus);
	if (!err)
		databoard_power_start(bus);
	mutex_unlock(&bus->cards_lock);
	kfree(list);
	return err;
}
EXPORT_SYMBOL_GPL(databoard_bus_start);

/*
 * Add the devices of these cards, which probes them. If "strict", a probe that fails is an
 * error. But on a failed bus it never is, since the next reset has the card probed again.
 */
int databoard_cards_register(struct databoard_bus *bus, u64 addresses, bool strict)
{
	unsigned int address;
	int err;

	databoard_power_watch(bus);
	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		struct databoard_card *card = bus->cards[address];

		if (!card || !(addresses & BIT_ULL(address)))
			continue;
		err = cdev_device_add(&card->node.cdev, databoard_dev(card));
		if (err)
			return err;
		if (!card->id)
			dev_warn(databoard_dev(card),
				 "no driver knows type %s; the card stays unbound, and gets no safe value\n",
				 card->type);
		if (strict && card->probe_error && !READ_ONCE(bus->failed))
			return card->probe_error;
	}
	return 0;
}

static int databoard_add_list(struct databoard_bus *bus, const struct databoard_list *list)
{
	int err = -ENODEV;
	u64 added = 0;

	mutex_lock(&bus->cards_lock);
	if (bus->open)
		err = databoard_create_list(bus, list, bus->number, &added) ?:
		      databoard_cards_register(bus, added, true);
	if (err)
		databoard_cards_remove(bus, added);
	mutex_unlock(&bus->cards_lock);
	return err;
}

/* Make the cards of a list safe and return NULL, or return an entry that is not declared. */
static const struct databoard_entry *databoard_retire_list(struct databoard_bus *bus,
							   const struct databoard_list *list,
							   u64 *addresses)
{
	const struct databoard_entry *entry, *wrong = NULL;
	unsigned long flags = databoard_lock(bus);

	for (entry = list->entry; entry < list->entry + list->count && !wrong; entry++) {
		const struct databoard_card *card = bus->cards[entry->address];

		*addresses |= BIT_ULL(entry->address);
		if (!card || (entry->type && strcmp(entry->type, card->type)))
			wrong = entry;
	}
	if (!wrong)
		databoard_retire_cards(bus, *addresses);
	databoard_unlock(bus, flags);
	return wrong;
}

static int databoard_delete_list(struct databoard_bus *bus, const struct databoard_list *list)
{
	const struct databoard_entry *wrong;
	u64 addresses = 0;

	wrong = databoard_retire_list(bus, list, &addresses);
	if (wrong) {
		dev_err(&bus->node.dev, "no %s is declared at address %u\n", wrong->type ?: "card",
			wrong->address);
		return -ENOENT;
	}
	mutex_lock(&bus->cards_lock);
	databoard_cards_remove(bus, addresses);
	mutex_unlock(&bus->cards_lock);
	return 0;
}

/* Add or delete the cards that were written to one of this bus's files. */
int databoard_cards_change(struct databoard_bus *bus, const char *text, bool add)
{
	struct databoard_list *list = databoard_parse(text, add);
	unsigned int i;
	int err = -EINVAL;

	if (IS_ERR(list))
		return PTR_ERR(list);
	for (i = 0; i < list->count; i++)
		if (list->entry[i].bus >= 0 && list->entry[i].bus != bus->number)
			break;

	/* A shell writes a file one row at a time, so a comment with no card is not an error. */
	if ((!list->count && !strchr(text, '#')) || i < list->count)
		dev_err(&bus->node.dev, "expected one or more cards, all on bus %u\n", bus->number);
	else
		err = add ? databoard_add_list(bus, list) : databoard_delete_list(bus, list);
	kfree(list);
	return err;
}
