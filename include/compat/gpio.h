/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _COMPAT_GPIO_H
#define _COMPAT_GPIO_H

#include <linux/gpio/driver.h>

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
