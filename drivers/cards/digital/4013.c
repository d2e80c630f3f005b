// SPDX-License-Identifier: GPL-2.0-only
/* The 4013: its command register and its pulse pins. */
#include "digital.h"

#define D7_WHEN_LOW	BIT(2)
#define D6_WHEN_LOW	BIT(3)
/* Bits 4 to 7 enable the interrupts of D4 to D7, which are inputs 12 to 15. */
#define GROUP_D_SHIFT	8

/*
 * D6 and D7 are set to interrupt at the level that they do not have now, so that both edges
 * interrupt.
 */
u8 digital_4013_control(struct digital *dig)
{
	u64 high = dig->inputs & dig->armed;

	return dig->armed >> GROUP_D_SHIFT |
	       (high & BIT(GROUP_D_SHIFT + 7) ? D7_WHEN_LOW : 0) |
	       (high & BIT(GROUP_D_SHIFT + 6) ? D6_WHEN_LOW : 0) |
	       (dig->out.driven & DIGITAL_GROUP_A ? DIGITAL_4013_DRIVE_A : 0) |
	       (dig->out.driven & DIGITAL_GROUP_B ? DIGITAL_4013_DRIVE_B : 0);
}

static int digital_4013_check(struct databoard_file *file, u32 bits)
{
	if (file_digital(file)->type->control != digital_4013_control)
		return -ENOTTY;
	return bits & ~3 ? -EINVAL : 0;
}

int digital_4013_get_drive(struct databoard_file *file, void *arg)
{
	const struct digital *dig = file_digital(file);

	*(u32 *)arg = (dig->out.driven & DIGITAL_GROUP_A ? DATABOARD_4013_GROUP_A : 0) |
		      (dig->out.driven & DIGITAL_GROUP_B ? DATABOARD_4013_GROUP_B : 0);
	return digital_4013_check(file, 0);
}

int digital_4013_set_drive(struct databoard_file *file, void *arg)
{
	u32 groups = *(u32 *)arg;
	const struct digital_change change = {
		.file = file,
		.user = &digital_file(file)->user,
		.set_drive = true,
		.driven = (groups & DATABOARD_4013_GROUP_A ? DIGITAL_GROUP_A : 0) |
			  (groups & DATABOARD_4013_GROUP_B ? DIGITAL_GROUP_B : 0),
	};

	return digital_4013_check(file, groups) ?: digital_change(file_digital(file), &change);
}

int digital_4013_strobe(struct databoard_file *file, void *arg)
{
	u32 pins = *(u32 *)arg;
	int err = digital_4013_check(file, pins);

	if (!err && (pins & DATABOARD_4013_PIN_14A))
		databoard_write(file->card, DATABOARD_OUT_C3, 0);
	if (!err && (pins & DATABOARD_4013_PIN_14B))
		databoard_write(file->card, DATABOARD_OUT_C2, 0);
	return err;
}
