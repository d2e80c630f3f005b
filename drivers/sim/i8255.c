// SPDX-License-Identifier: GPL-2.0-only
/* The Intel 8255 in mode 0. */
#include "i8255.h"

void sim_i8255_select(struct sim_part *part, struct sim_i8255 *chip, u32 recovery_ns)
{
	/*
	 * On a kernel whose clock counts jiffies, two accesses can have the same time, and are
	 * not judged.
	 */
	if (part->now < chip->recovered && part->now != chip->accessed)
		sim_violation(part, "an 8255 was accessed %llu ns before it had recovered",
			      chip->recovered - part->now);
	chip->accessed = part->now;
	chip->recovered = part->now + sim_access_ns + recovery_ns;
}

void sim_i8255_write(struct sim_part *part, struct sim_i8255 *chip, unsigned int port, u8 value)
{
	u8 bit = BIT((value >> 1) & 7);

	if (port != SIM_PORT_CONTROL) {
		chip->latch[port] = value;
	} else if (!(value & 0x80)) {
		chip->latch[SIM_PORT_C] = (chip->latch[SIM_PORT_C] & ~bit) | (value & 1 ? bit : 0);
	} else {
		if (value & 0x64)
			sim_violation(part, "8255 mode %#x uses handshake lines", value);
		memset(chip->latch, 0, sizeof(chip->latch));
		chip->driven[SIM_PORT_A] = value & 0x10 ? 0 : 0xff;
		chip->driven[SIM_PORT_B] = value & 0x02 ? 0 : 0xff;
		chip->driven[SIM_PORT_C] = (value & 0x08 ? 0 : 0xf0) | (value & 0x01 ? 0 : 0x0f);
	}
}
