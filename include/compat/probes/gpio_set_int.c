// SPDX-License-Identifier: GPL-2.0-only
/* A gpiochip's set() returns int since 6.17. */
#include <linux/gpio/driver.h>

int set(struct gpio_chip *gc, unsigned int offset, int value);
const struct gpio_chip chip = { .set = set };
