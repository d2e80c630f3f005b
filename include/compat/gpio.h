/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _COMPAT_GPIO_H
#define _COMPAT_GPIO_H

#include <linux/gpio/driver.h>

/*
 * Given "int fn(...)", COMPAT_GPIO_SET(fn) defines fn_op() and
 * COMPAT_GPIO_SET_MULTIPLE(fn) does too, returning what gpiolib expects.
 */
#ifdef COMPAT_GPIO_SET_INT
#define compat_gpio_result int
#define compat_gpio_return return
#else
#define compat_gpio_result void
#define compat_gpio_return
#endif

#define COMPAT_GPIO_SET(fn) \
static compat_gpio_result fn##_op(struct gpio_chip *gc, unsigned int offset, int value) \
{ \
	compat_gpio_return fn(gc, offset, value); \
}

#define COMPAT_GPIO_SET_MULTIPLE(fn) \
static compat_gpio_result fn##_op(struct gpio_chip *gc, unsigned long *mask, unsigned long *bits) \
{ \
	compat_gpio_return fn(gc, mask, bits); \
}

#endif
