/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _DATABOARD_WORKAROUNDS_GPIO_H
#define _DATABOARD_WORKAROUNDS_GPIO_H

#include <linux/bitmap.h>
#include <linux/workqueue.h>

struct gpio_chip;

/* gpio-direction.c */

#define DATABOARD_GPIO_MAX_LINES	64

struct databoard_gpio_directions {
	struct gpio_chip *chip;
	struct delayed_work work;
	DECLARE_BITMAP(freed, DATABOARD_GPIO_MAX_LINES);	/* and not yet looked at */
};

void databoard_gpio_directions_init(struct databoard_gpio_directions *directions,
				    struct gpio_chip *chip);
void databoard_gpio_directions_requested(struct databoard_gpio_directions *directions,
					 unsigned int offset);
void databoard_gpio_directions_freed(struct databoard_gpio_directions *directions,
				     unsigned int offset);
void databoard_gpio_directions_end(struct databoard_gpio_directions *directions);

/* gpio-line-names.c */
int devm_databoard_gpio_name_lines(struct gpio_chip *chip, const char **names);

#endif
