/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _SIM_HD146818_H
#define _SIM_HD146818_H

#include "sim.h"

struct sim_hd146818_pins {
	bool not_ce, as, rw, ds;
	bool driven;	/* the other side drives AD0-7 */
	u8 ad;		/* the byte that it drives */
};

extern const struct sim_model sim_hd146818;

/* Give the chip new levels on its pins, and return what AD0-7 then carry. */
u8 sim_hd146818_drive(struct sim_part *part, struct sim_hd146818_pins pins);

#endif
