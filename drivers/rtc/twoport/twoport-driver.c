// SPDX-License-Identifier: GPL-2.0-only
/* Loading the driver of a two-port clock card: its address, and whether it found a card. */
#include <linux/module.h>

#include "twoport.h"

#define TWOPORT_PORTS		2
#define TWOPORT_MAX_CARDS	8
/* Both cards were made for addresses that are the motherboard's on a PC. */
#define TWOPORT_FIRST_IO	0x100
#define TWOPORT_LAST_IO		0xfffe

static int twoport_add_isa(struct twoport_driver *driver)
{
	const char *name = driver->platform->driver.name;
	struct platform_device *pdev;
	int id = 0;

	if (driver->io < TWOPORT_FIRST_IO || driver->io > TWOPORT_LAST_IO || driver->io & 1) {
		pr_err("%s: io=%#x: give the even address, %#x to %#x, that the card's adapter decodes\n",
		       name, driver->io, TWOPORT_FIRST_IO, TWOPORT_LAST_IO);
		return -EINVAL;
	}
	while (id < TWOPORT_MAX_CARDS && databoard_board_exists(name, id))
		id++;
	pdev = databoard_isa_add(name, id, driver->io, TWOPORT_PORTS, driver->irq, NULL);
	if (!IS_ERR(pdev))
		driver->isa = pdev;
	return PTR_ERR_OR_ZERO(pdev);
}

static bool twoport_is_bound(struct twoport_driver *driver)
{
	struct device *dev;

	if (driver->isa)
		return driver->isa->dev.driver;
	/* Built in, the driver stays for cards that come later. */
	if (!driver->platform->driver.owner)
		return true;
	dev = driver_find_next_device(&driver->platform->driver, NULL);
	put_device(dev);
	if (!dev)
		pr_err("%s: no card; give its address, as in io=0x2a0\n",
		       driver->platform->driver.name);
	return dev;
}

/**
 * twoport_driver_find_cards() - bind the card at io=, and see that there is some card
 * @driver: just registered; it is unregistered on failure
 *
 * Return: 0, or an error after a message if there is no card.
 */
int twoport_driver_find_cards(struct twoport_driver *driver)
{
	int err = 0;

	if (driver->io || driver->irq)
		err = twoport_add_isa(driver);
	if (!err && !twoport_is_bound(driver))
		err = -ENODEV;
	if (err)
		twoport_driver_unregister(driver);
	return err;
}
EXPORT_SYMBOL_GPL(twoport_driver_find_cards);

/**
 * twoport_driver_unregister() - undo twoport_driver_register()
 * @driver: the driver
 */
void twoport_driver_unregister(struct twoport_driver *driver)
{
	platform_driver_unregister(driver->platform);
	if (driver->isa)
		databoard_isa_remove(driver->isa, TWOPORT_PORTS);
}
EXPORT_SYMBOL_GPL(twoport_driver_unregister);

MODULE_DESCRIPTION("Two-port clock cards");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
