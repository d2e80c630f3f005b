/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _COMPAT_GPIO_H
#define _COMPAT_GPIO_H

#include <linux/device.h>
#include <linux/gpio/driver.h>
#include <linux/property.h>

struct compat_gpio_names {
	struct software_node node;
	struct property_entry properties[2];
};

/* Drops the spare reference, and the first unless the node has gone with that. */
static inline void compat_gpio_forget_names(void *node)
{
	software_node_unregister(node);
	software_node_unregister(node);
}

/*
 * In place of a chip's "names", before it is added. Linux 6.1 compares those with
 * every chip's, and follows a NULL pointer in one that is removed but still open.
 */
static inline int devm_compat_gpio_name_lines(struct gpio_chip *gc, const char **names)
{
	struct compat_gpio_names *own = devm_kzalloc(gc->parent, sizeof(*own), GFP_KERNEL);
	int err;

	if (!own)
		return -ENOMEM;
	own->properties[0] = PROPERTY_ENTRY_STRING_ARRAY_LEN("gpio-line-names", names, gc->ngpio);
	own->node.properties = own->properties;
	err = software_node_register(&own->node);
	if (err)
		return err;

	/*
	 * Short of memory for the node's sysfs links, the driver core takes no
	 * reference to it, and yet drops one later. So hold a spare.
	 */
	gc->fwnode = fwnode_handle_get(software_node_fwnode(&own->node));
	return devm_add_action_or_reset(gc->parent, compat_gpio_forget_names, &own->node);
}

/*
 * Given "int fn(...)", COMPAT_GPIO_SET(fn) defines fn_op() and
 * COMPAT_GPIO_SET_MULTIPLE(fn) does too, returning what gpiolib expects.
 */
#ifdef COMPAT_GPIO_SET_INT
#define COMPAT_GPIO_SET_CAN_FAIL true

#define COMPAT_GPIO_SET(fn) \
static int fn##_op(struct gpio_chip *gc, unsigned int offset, int value) \
{ \
	return fn(gc, offset, value); \
}

#define COMPAT_GPIO_SET_MULTIPLE(fn) \
static int fn##_op(struct gpio_chip *gc, unsigned long *mask, unsigned long *bits) \
{ \
	return fn(gc, mask, bits); \
}
#else
#define COMPAT_GPIO_SET_CAN_FAIL false

#define COMPAT_GPIO_SET(fn) \
static void fn##_op(struct gpio_chip *gc, unsigned int offset, int value) \
{ \
	fn(gc, offset, value); \
}

#define COMPAT_GPIO_SET_MULTIPLE(fn) \
static void fn##_op(struct gpio_chip *gc, unsigned long *mask, unsigned long *bits) \
{ \
	fn(gc, mask, bits); \
}
#endif

#endif
