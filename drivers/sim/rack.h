/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _SIM_RACK_H
#define _SIM_RACK_H

#include <linux/mutex.h>

#include "sim.h"

#define SIM_SLOTS	64

/* What is at the far end of a converter's cable */
struct sim_rack {
	struct sim_part *converter;
	struct mutex slots_lock;		/* with sim_lock, for changes to cards[] */
	struct sim_part *cards[SIM_SLOTS];
	u64 occupied;
	bool needs_reset, powered, warned, chatter_level;
	u64 mains_lost;
	s64 user_writes, selected, resets, reset_ns, cable, resin, stuck, chatter_hz, mains;
};

void sim_rack_create(struct sim_rack *rack, struct sim_part *converter);
void sim_rack_destroy(struct sim_rack *rack);
int sim_rack_fit(struct sim_rack *rack, const char *cards);
u64 sim_rack_run(struct sim_rack *rack);
void sim_rack_set_mains(struct sim_rack *rack, bool on);
void sim_rack_catch_up(struct sim_rack *rack);
void sim_rack_reset(struct sim_rack *rack);
u8 sim_rack_read(struct sim_rack *rack, unsigned int port);
void sim_rack_write(struct sim_rack *rack, unsigned int port, u8 value);

#endif
