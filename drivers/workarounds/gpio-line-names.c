// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel lacks, in 6.1, a safe way to use a gpiochip's "names". It compares them with the
 * names of every other chip, and follows a NULL pointer in a chip that was removed while it
 * was open. Names that come from a firmware node are not compared, so we make such a node.
 * The driver core in turn drops a reference to that node which it never took, if it had no
 * memory for the node's links in sysfs.
 *
 * What rests on this file: the names of all our GPIO lines.
 *
 * It could be retired with the support for 6.1, by setting the chip's "names".
 */
#include <linux/device.h>
#include <linux/export.h>
#include <linux/gpio/driver.h>
#include <linux/property.h>

#include "gpio.h"

struct databoard_gpio_names {
	struct software_node node;
	struct property_entry properties[2];
};

/*
 * The first call drops the spare reference and the second the node's own. If the driver core
 * has dropped one too many, the node goes with the first call and the second does nothing.
 */
static void databoard_gpio_forget_names(void *node)
{
	software_node_unregister(node);
	software_node_unregister(node);
}

/**
 * devm_databoard_gpio_name_lines() - name the lines of a gpiochip
 * @chip: not yet added, with its parent and its number of lines set
 * @names: one for each line; they must last as long as the chip
 *
 * Return: 0 or an error.
 */
int devm_databoard_gpio_name_lines(struct gpio_chip *chip, const char **names)
{
	struct databoard_gpio_names *own = devm_kzalloc(chip->parent, sizeof(*own), GFP_KERNEL);
	int err;

	if (!own)
		return -ENOMEM;
	own->properties[0] = PROPERTY_ENTRY_STRING_ARRAY_LEN("gpio-line-names", names, chip->ngpio);
	own->node.properties = own->properties;
	err = software_node_register(&own->node);
	if (err)
		return err;

	/* This is the spare reference. */
	chip->fwnode = fwnode_handle_get(software_node_fwnode(&own->node));
	return devm_add_action_or_reset(chip->parent, databoard_gpio_forget_names, &own->node);
}
EXPORT_SYMBOL_GPL(devm_databoard_gpio_name_lines);
