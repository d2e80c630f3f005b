// SPDX-License-Identifier: GPL-2.0-only
/* The DataBoard 4680 bus type: binding cards to drivers. */
#include <linux/fs.h>
#include <linux/kmod.h>
#include <linux/module.h>
#include <linux/string.h>

#include "../workarounds/proxy.h"
#include "internal.h"

static const struct databoard_id *databoard_match_id(const struct databoard_driver *driver,
						     const char *type)
{
	const struct databoard_id *id;

	for (id = driver->ids; id->type; id++)
		if (!strcmp(id->type, type))
			return id;
	return NULL;
}

static int databoard_match(struct device *dev, compat_match_const struct device_driver *driver)
{
	struct databoard_card *card = to_databoard_node(dev)->card;

	return card && databoard_match_id(to_databoard_driver(driver), card->type);
}

static int databoard_uevent(compat_uevent_const struct device *dev, struct kobj_uevent_env *env)
{
	struct databoard_card *card = to_databoard_node(dev)->card;

	return card ? add_uevent_var(env, "MODALIAS=databoard:%s", card->type) : 0;
}

/* Return 1 if the driver knows the card's type and takes its options, and 0 if it does not know. */
static int databoard_declare(struct device_driver *drv, void *data)
{
	const struct databoard_driver *driver = to_databoard_driver(drv);
	struct databoard_safe_writes writes = {};
	struct databoard_card *card = data;
	const struct databoard_id *id = databoard_match_id(driver, card->type);
	unsigned long flags;
	unsigned int i;
	int err;

	if (!id)
		return 0;
	err = databoard_parse_options(card, id);
	if (!err && driver->declare)
		err = driver->declare(card, &writes);
	if (err)
		return err;

	flags = databoard_lock(card->bus);
	card->safe_writes = writes;
	memset(card->written, 0, sizeof(card->written));
	for (i = 0; i < writes.count; i++)
		card->written[writes.output[i]] = writes.value[i];
	databoard_unlock(card->bus, flags);
	return 1;
}

/* Load the driver now, not through udev, so that it can judge the options. */
int databoard_card_check(struct databoard_card *card)
{
	int found = bus_for_each_drv(&databoard_bus_type, NULL, card, databoard_declare);

	if (!found && !request_module("databoard:%s", card->type))
		found = bus_for_each_drv(&databoard_bus_type, NULL, card, databoard_declare);
	return min(found, 0);
}

/**
 * databoard_activate() - let the bus call a card's driver
 * @card: the card that is being probed
 * @drvdata: what databoard_drvdata() returns
 *
 * Call it from probe once the driver's operations can run, and before offering
 * the card to another subsystem. If probe fails later, remove() is called.
 */
void databoard_activate(struct databoard_card *card, void *drvdata)
{
	const struct databoard_driver *driver = to_databoard_driver(card->node.dev.driver);
	unsigned long flags;

	dev_set_drvdata(databoard_dev(card), drvdata);
	card->activated = true;
	card->client.service = driver->service;
	databoard_client_add(card->bus, &card->client, DATABOARD_SOURCE_RACK);

	flags = databoard_lock(card->bus);
	card->driver = driver;
	if (driver->lines && card->info.inputs)
		card->bus->input_cards |= BIT_ULL(card->address);
	card->bus->has_worked |= !card->bus->failed;
	databoard_unlock(card->bus, flags);
}
EXPORT_SYMBOL_GPL(databoard_activate);

static void databoard_deactivate(struct device *dev)
{
	struct databoard_card *card = to_databoard_node(dev)->card;
	const struct databoard_driver *driver = to_databoard_driver(dev->driver);
	unsigned long flags;

	if (!card || !card->activated)
		return;
	card->activated = false;
	flags = databoard_lock(card->bus);
	databoard_retire_card(card);
	databoard_unlock(card->bus, flags);

	databoard_node_close(&card->node);
	databoard_client_remove(&card->client);
	if (driver->remove)
		driver->remove(card);
	databoard_log_flush(card);
}

static int databoard_probe(struct device *dev)
{
	const struct databoard_driver *driver = to_databoard_driver(dev->driver);
	struct databoard_card *card = to_databoard_node(dev)->card;
	int err;

	memset(&card->info, 0, sizeof(card->info));
	memset(&card->client, 0, sizeof(card->client));
	err = databoard_declare(dev->driver, card);
	if (err >= 0) {
		/*
		 * If the driver was loaded after the card was declared, its witness is known
		 * only now.
		 */
		databoard_power_watch(card->bus);
		err = driver->probe(card);
	}
	if (!err && WARN_ON(!card->activated))
		err = -EINVAL;

	card->probe_error = err;
	if (err)
		databoard_deactivate(dev);
	else
		databoard_node_open(&card->node, driver->file_ops);
	return err;
}

/* If "driver" is not NULL, only its cards are meant. */
static int databoard_retire_device(struct device *dev, void *driver)
{
	struct databoard_card *card = to_databoard_node(dev)->card;
	unsigned long flags;

	if (!card)
		return 0;
	flags = databoard_lock(card->bus);
	if (!driver || card->driver == driver)
		databoard_retire_card(card);
	databoard_unlock(card->bus, flags);
	return 0;
}

static void databoard_shutdown(struct device *dev)
{
	bus_for_each_dev(dev->bus, NULL, NULL, databoard_retire_device);
	databoard_service_demote(to_databoard_node(dev)->bus);
	databoard_deactivate(dev);
}

compat_bus_type databoard_bus_type = {
	.name = "databoard",
	.match = databoard_match,
	.uevent = databoard_uevent,
	.probe = databoard_probe,
	.remove = databoard_deactivate,
	.shutdown = databoard_shutdown,
};

int __databoard_driver_register(struct databoard_driver *driver, struct module *owner)
{
	driver->driver.bus = &databoard_bus_type;
	driver->driver.owner = owner;
	/* Whoever declares a card is told how its probe went. */
	driver->driver.probe_type = PROBE_FORCE_SYNCHRONOUS;
	return driver_register(&driver->driver);
}
EXPORT_SYMBOL_GPL(__databoard_driver_register);

void databoard_driver_unregister(struct databoard_driver *driver)
{
	bus_for_each_dev(&databoard_bus_type, NULL, driver, databoard_retire_device);
	driver_unregister(&driver->driver);
	databoard_proxy_flush();
}
EXPORT_SYMBOL_GPL(databoard_driver_unregister);

static int __init databoard_init(void)
{
	int err = alloc_chrdev_region(&databoard_devt, 0, DATABOARD_MINORS, "databoard");

	if (err)
		return err;
	err = bus_register(&databoard_bus_type);
	if (err)
		unregister_chrdev_region(databoard_devt, DATABOARD_MINORS);
	return err;
}
subsys_initcall(databoard_init);

static void __exit databoard_exit(void)
{
	bus_unregister(&databoard_bus_type);
	unregister_chrdev_region(databoard_devt, DATABOARD_MINORS);
}
module_exit(databoard_exit);

MODULE_DESCRIPTION("DataBoard 4680 bus");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
