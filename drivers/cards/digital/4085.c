// SPDX-License-Identifier: GPL-2.0-only
/* The 4085, where one byte holds both the input group (bits 0-1) and the outputs (2-3). */
#include "digital.h"

#define GROUPS	4

u32 digital_4085_read_data(struct digital *dig)
{
	u32 inputs = 0;
	unsigned int i;

	/* Beginning with the group that the card is on saves a write. */
	for (i = 0; i < GROUPS; i++) {
		if (i) {
			dig->group = (dig->group + 1) % GROUPS;
			databoard_write(dig->card, DATABOARD_OUT_DATA,
					dig->out.latch << dig->type->latch_shift | dig->group);
		}
		inputs |= (u32)databoard_read(dig->card, DATABOARD_IN_DATA) << 8 * dig->group;
	}
	return inputs;
}

u8 digital_4085_control(struct digital *dig)
{
	return dig->armed >> DIGITAL_PLAIN_INPUTS;
}
