// SPDX-License-Identifier: GPL-2.0-only
/* IC15, whose latches the PROM socket and the spare pins share. */
#include "pc4680.h"

void pc4680_ic15_update(struct pc4680 *pc, unsigned int port, u8 mask, u8 value)
{
	pc->ic15_latch[port] = (pc->ic15_latch[port] & ~mask) | (value & mask);
	pc4680_out(pc, PC4680_IC15 + port, pc->ic15_latch[port]);
}

/* Every output goes low; the PROM's enables are raised again. */
void pc4680_ic15_set_mode(struct pc4680 *pc, u8 mode)
{
	const u8 prom_off = PC4680_PROM_NOT_CE | PC4680_PROM_NOT_OE;

	pc->ic15_mode = mode;
	memset(pc->ic15_latch, 0, sizeof(pc->ic15_latch));
	pc4680_out(pc, PC4680_IC15 + I8255_CONTROL, mode);
	if (!(mode & I8255_C_LOW_IN))
		pc4680_ic15_update(pc, I8255_C, prom_off, prom_off);
}
