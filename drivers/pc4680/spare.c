// SPDX-License-Identifier: GPL-2.0-only
/* The pins of the two 8255s that the converter leaves to the user, as a gpiochip. */
#include <compat/gpio.h>

#include "../workarounds/gpio.h"
#include "pc4680.h"

struct pc4680_pin {
	const char *name;
	u8 port;	/* the converter's */
	u8 mask;
	u8 input;	/* its group's bit in IC15's mode; 0 on IC14 */
};

/* Each access to the clock writes IC14's mode, which would clear an output there. */
static const struct pc4680_pin pc4680_pins[] = {
	{ "ic15-b7", PC4680_IC15 + I8255_B, BIT(7), I8255_B_IN },
	{ "ic15-c2", PC4680_IC15 + I8255_C, BIT(2), I8255_C_LOW_IN },
	{ "ic15-c3", PC4680_IC15 + I8255_C, BIT(3), I8255_C_LOW_IN },
	{ "ic15-c4", PC4680_IC15 + I8255_C, BIT(4), I8255_C_HIGH_IN },
	{ "ic15-c5", PC4680_IC15 + I8255_C, BIT(5), I8255_C_HIGH_IN },
	{ "ic15-c6", PC4680_IC15 + I8255_C, BIT(6), I8255_C_HIGH_IN },
	{ "ic15-c7", PC4680_IC15 + I8255_C, BIT(7), I8255_C_HIGH_IN },
	{ "ic14-c0", PC4680_IC14 + I8255_C, BIT(0) },
	{ "ic14-c1", PC4680_IC14 + I8255_C, BIT(1) },
	{ "ic14-c2", PC4680_IC14 + I8255_C, BIT(2) },
	{ "ic14-c3", PC4680_IC14 + I8255_C, BIT(3) },
};

struct pc4680_spare {
	struct gpio_chip chip;
	struct pc4680 *pc;
	unsigned long in_use;	/* pins whose direction someone relies on */
	const char *names[ARRAY_SIZE(pc4680_pins)];
};

static bool pc4680_pin_drives(const struct pc4680 *pc, const struct pc4680_pin *pin)
{
	return pin->input && !(pc->ic15_mode & pin->input);
}

/*
 * Change a pin's direction. That takes a new mode for the 8255, which changes the pin's whole
 * group and pulls every output low. So refuse if the group has other users, or any output is
 * high.
 */
static int pc4680_spare_turn(struct pc4680_spare *spare, unsigned int offset, bool output)
{
	const struct pc4680_pin *other, *pin = &pc4680_pins[offset];
	struct pc4680 *pc = spare->pc;
	unsigned int i;

	if (pc4680_pin_drives(pc, pin) == output)
		return 0;
	if (!pin->input || (pc->prom_size && pin->input != I8255_C_HIGH_IN))
		return -EPERM;

	for (i = 0; i < ARRAY_SIZE(pc4680_pins); i++) {
		other = &pc4680_pins[i];
		if (other == pin)
			continue;
		if (other->input == pin->input ? test_bit(i, &spare->in_use) :
		    pc4680_pin_drives(pc, other) &&
		    (pc->ic15_latch[other->port - PC4680_IC15] & other->mask))
			return -EBUSY;
	}
	pc4680_ic15_set_mode(pc, pc->ic15_mode ^ pin->input);
	return 0;
}

static int pc4680_spare_direct(struct gpio_chip *chip, unsigned int offset, bool output, int value)
{
	struct pc4680_spare *spare = gpiochip_get_data(chip);
	const struct pc4680_pin *pin = &pc4680_pins[offset];
	unsigned long flags = databoard_lock(spare->pc->bus);
	int err = pc4680_spare_turn(spare, offset, output);

	if (!err)
		set_bit(offset, &spare->in_use);
	if (!err && output)
		pc4680_ic15_update(spare->pc, pin->port - PC4680_IC15, pin->mask, value ? 0xff : 0);
	databoard_unlock(spare->pc->bus, flags);
	return err;
}

static int pc4680_spare_input(struct gpio_chip *chip, unsigned int offset)
{
	return pc4680_spare_direct(chip, offset, false, 0);
}

static int pc4680_spare_set(struct gpio_chip *chip, unsigned int offset, int value)
{
	return pc4680_spare_direct(chip, offset, true, value);
}

COMPAT_GPIO_SET(pc4680_spare_set)

static int pc4680_spare_get(struct gpio_chip *chip, unsigned int offset)
{
	struct pc4680_spare *spare = gpiochip_get_data(chip);
	unsigned long flags = databoard_lock(spare->pc->bus);
	u8 levels = pc4680_in(spare->pc, pc4680_pins[offset].port);

	databoard_unlock(spare->pc->bus, flags);
	return !!(levels & pc4680_pins[offset].mask);
}

static int pc4680_spare_direction(struct gpio_chip *chip, unsigned int offset)
{
	struct pc4680_spare *spare = gpiochip_get_data(chip);

	return pc4680_pin_drives(spare->pc, &pc4680_pins[offset]) ? GPIO_LINE_DIRECTION_OUT :
								    GPIO_LINE_DIRECTION_IN;
}

static void pc4680_spare_free(struct gpio_chip *chip, unsigned int offset)
{
	struct pc4680_spare *spare = gpiochip_get_data(chip);

	clear_bit(offset, &spare->in_use);
}

int pc4680_spare_register(struct pc4680 *pc)
{
	struct pc4680_spare *spare = devm_kzalloc(pc->dev, sizeof(*spare), GFP_KERNEL);
	const char *label;
	unsigned int i;
	int err;

	label = devm_kasprintf(pc->dev, GFP_KERNEL, "databoard%u-spare", pc->number);
	if (!spare || !label)
		return -ENOMEM;
	for (i = 0; i < ARRAY_SIZE(pc4680_pins); i++) {
		spare->names[i] = devm_kasprintf(pc->dev, GFP_KERNEL, "databoard%u-%s",
						 pc->number, pc4680_pins[i].name);
		if (!spare->names[i])
			return -ENOMEM;
	}

	spare->pc = pc;
	spare->chip.label = label;
	spare->chip.parent = pc->dev;
	spare->chip.owner = THIS_MODULE;
	spare->chip.base = -1;
	spare->chip.ngpio = ARRAY_SIZE(pc4680_pins);
	spare->chip.free = pc4680_spare_free;
	spare->chip.get_direction = pc4680_spare_direction;
	spare->chip.direction_input = pc4680_spare_input;
	spare->chip.direction_output = pc4680_spare_set;
	spare->chip.get = pc4680_spare_get;
	spare->chip.set = pc4680_spare_set_op;

	/* Before 6.2, the cards of another rack may have taken all the kernel's GPIO numbers. */
	err = devm_databoard_gpio_name_lines(&spare->chip, spare->names) ?:
	      devm_gpiochip_add_data(pc->dev, &spare->chip, spare);
	if (err != -ENOSPC)
		return err;
	dev_warn(pc->dev, "the kernel has no GPIO numbers left for the spare pins\n");
	return 0;
}
