// SPDX-License-Identifier: GPL-2.0-only
/* The 4085, where one byte holds both the input group (bits 0-1) and the outputs (2-3). */
#include "digital.h"

#define GROUPS	4

/* Each group is chosen anew, and the card is left on group 0, where a reset leaves it too. */
u32 digital_4085_read_data(struct digital *dig)
{
	unsigned int group = GROUPS;
	u32 inputs = 0;

	while (group--) {
		databoard_write(dig->card, DATABOARD_OUT_DATA,
				dig->out.latch << dig->type->latch_shift | group);
		inputs |= (u32)databoard_read(dig->card, DATABOARD_IN_DATA) << 8 * group;
	}
	return inputs;
}

u8 digital_4085_control(struct digital *dig)
{
	return dig->armed >> DIGITAL_PLAIN_INPUTS;
}
