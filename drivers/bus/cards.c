// SPDX-License-Identifier: GPL-2.0-only
/*
 * Adding and removing cards. A list is checked whole, options included, before
 * any card in it is touched.
 */
#include <linux/kmod.h>
#include <linux/slab.h>

#include "internal.h"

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

/* These two run under bus_for_each_drv(), which keeps the driver from going away. */
static int databoard_check_with(struct device_driver *driver, void *data)
{
	struct databoard_card *card = data;
	const struct databoard_id *id = databoard_match_id(to_databoard_driver(driver), card->type);

	return id ? databoard_parse_options(card, id) ?: 1 : 0;
}

static int databoard_secure_with(struct device_driver *drv, void *data)
{
	const struct databoard_driver *driver = to_databoard_driver(drv);
	struct databoard_card *card = data;
	unsigned long flags;

	if (!card->id || card->id != databoard_match_id(driver, card->type))
		return 0;
	flags = databoard_lock(card->bus);
	if (driver->secure)
		driver->secure(card);
	databoard_unlock(card->bus, flags);
	return 1;
}

void databoard_card_secure(struct databoard_card *card)
{
	bus_for_each_drv(&databoard_bus_type, NULL, card, databoard_secure_with);
}

/* Load the driver now, not through udev, so that it can judge the options. */
static int databoard_card_check(struct databoard_card *card)
{
	int found = bus_for_each_drv(&databoard_bus_type, NULL, card, databoard_check_with);

	if (!found && !request_module("databoard:%s", card->type))
		found = bus_for_each_drv(&databoard_bus_type, NULL, card, databoard_check_with);
	return min(found, 0);
}

static void databoard_set_slot(struct databoard_bus *bus, u8 address, struct databoard_card *card)
{
	unsigned long flags = databoard_lock(bus);

	bus->cards[address] = card;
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

	card->bus = bus;
	card->address = entry->address;
	strscpy(card->type, entry->type, sizeof(card->type));
	card->options = kstrdup(entry->options, GFP_KERNEL);
	INIT_WORK(&card->complaint_work, databoard_complaint_work);
	databoard_node_init(&card->node, bus, card);
	dev = databoard_dev(card);
	dev->parent = get_device(&bus->node.dev);
	dev->type = &databoard_card_device;

	err = card->options ? dev_set_name(dev, "databoard%u.%u", bus->number, card->address) :
			      -ENOMEM;
	if (!err)
		err = databoard_card_check(card);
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

/* Create this bus's cards of a list, all or none, without touching the rack. */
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
		if (err) {
			databoard_cards_remove(bus, *added);
			return err;
		}
		*added |= BIT_ULL(entry->address);
	}
	return 0;
}

int databoard_cards_prepare(struct databoard_bus *bus, const char *text, unsigned int default_bus)
{
	struct databoard_list *list = databoard_parse(text, true);
	u64 added;
	int err;

	if (IS_ERR(list))
		return PTR_ERR(list);
	err = databoard_create_list(bus, list, default_bus, &added);
	databoard_list_free(list);
	return err;
}

/* Unless "strict", a card that is absent or broken is no reason to give up the others. */
int databoard_cards_register(struct databoard_bus *bus, u64 addresses, bool strict)
{
	unsigned int address;
	int err;

	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		struct databoard_card *card = bus->cards[address];

		if (!card || !(addresses & BIT_ULL(address)))
			continue;
		err = cdev_device_add(&card->node.cdev, databoard_dev(card));
		if (err)
			return err;
		if (!card->id)
			dev_warn(databoard_dev(card),
				 "no driver knows type %s; the card stays unbound\n", card->type);
		if (strict && card->probe_error)
			return card->probe_error;
	}
	return 0;
}

/* Parse what was written to one of this bus's files. */
static struct databoard_list *databoard_parse_own(struct databoard_bus *bus, const char *text,
						  bool need_type)
{
	struct databoard_list *list = databoard_parse(text, need_type);
	unsigned int i;

	if (IS_ERR(list))
		return list;
	for (i = 0; i < list->count; i++)
		if (list->entry[i].bus >= 0 && list->entry[i].bus != bus->number)
			break;
	if (list->count && i == list->count)
		return list;

	dev_err(&bus->node.dev, "expected one or more cards, all on bus %u\n", bus->number);
	databoard_list_free(list);
	return ERR_PTR(-EINVAL);
}

int databoard_cards_add(struct databoard_bus *bus, const char *text)
{
	struct databoard_list *list = databoard_parse_own(bus, text, true);
	u64 added;
	int err;

	if (IS_ERR(list))
		return PTR_ERR(list);

	mutex_lock(&bus->cards_lock);
	if (!bus->open)
		err = -ENODEV;
	else if (READ_ONCE(bus->failed))
		err = -EIO;
	else
		err = databoard_create_list(bus, list, bus->number, &added);
	if (!err) {
		err = databoard_cards_register(bus, added, true);
		if (err)
			databoard_cards_remove(bus, added);
	}
	mutex_unlock(&bus->cards_lock);
	databoard_list_free(list);
	return err;
}

int databoard_cards_delete(struct databoard_bus *bus, const char *text)
{
	struct databoard_list *list = databoard_parse_own(bus, text, false);
	const struct databoard_entry *entry;
	u64 addresses = 0;
	int err = 0;

	if (IS_ERR(list))
		return PTR_ERR(list);

	mutex_lock(&bus->cards_lock);
	for (entry = list->entry; entry < list->entry + list->count && !err; entry++) {
		struct databoard_card *card = bus->cards[entry->address];

		addresses |= BIT_ULL(entry->address);
		if (!card || (entry->type && strcmp(entry->type, card->type))) {
			dev_err(&bus->node.dev, "no %s is declared at address %u\n",
				entry->type ?: "card", entry->address);
			err = -ENOENT;
		}
	}
	if (!err)
		databoard_cards_remove(bus, addresses);
	mutex_unlock(&bus->cards_lock);
	databoard_list_free(list);
	return err;
}
