// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel lacks a way to read an output back without making it an input. gpioget asks
 * for every line as an input. Our outputs allow that and go on driving, but gpiolib then
 * keeps "input" in its own flags for the line, even after the line has been freed.
 *
 * What rests on this file: gpioinfo lists a relay as an output again after a gpioget.
 *
 * It could be retired if gpiolib asked the chip for a line's direction when the line is
 * freed, or whenever it lists the line.
 */
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>

#include "gpio.h"

static void databoard_gpio_directions_repair(struct work_struct *work)
{
	struct databoard_gpio_directions *directions =
		container_of(work, struct databoard_gpio_directions, work.work);
	struct gpio_chip *chip = directions->chip;
	unsigned int offset;

	/* Asking for the direction makes gpiolib store the chip's answer. */
	for (offset = 0; offset < chip->ngpio; offset++)
		if (test_and_clear_bit(offset, directions->freed))
			gpiod_get_direction(gpio_to_desc(chip->base + offset));
}

void databoard_gpio_directions_init(struct databoard_gpio_directions *directions,
				    struct gpio_chip *chip)
{
	directions->chip = chip;
	INIT_DELAYED_WORK(&directions->work, databoard_gpio_directions_repair);
}

/* The flags are the new user's now, and must be left as that user sets them. */
void databoard_gpio_directions_requested(struct databoard_gpio_directions *directions,
					 unsigned int offset)
{
	clear_bit(offset, directions->freed);
}

/* The repair is put off, since some versions of gpiolib write the flags after the chip's free(). */
void databoard_gpio_directions_freed(struct databoard_gpio_directions *directions,
				     unsigned int offset)
{
	set_bit(offset, directions->freed);
	schedule_delayed_work(&directions->work, 1);
}

/* Call this before the chip is removed, when none of its lines is requested. */
void databoard_gpio_directions_end(struct databoard_gpio_directions *directions)
{
	cancel_delayed_work_sync(&directions->work);
}
