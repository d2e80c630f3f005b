/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _SIM_RACK_H
#define _SIM_RACK_H

#include <linux/mutex.h>

#include "sim.h"

#define SIM_SLOTS	64

enum { SIM_FAULT_NONE, SIM_FAULT_POWER, SIM_FAULT_CABLE, SIM_FAULT_INT, SIM_FAULT_CPU };

struct sim_fault {
	struct irq_work work;
	struct irq_work end_work;
	u64 ends;
	s64 kind, after, us, present, began_ns, ended_ns;
};

/* What is at the far end of a converter's cable */
struct sim_rack {
	struct sim_part *converter;
	struct mutex slots_lock;		/* with sim_lock, for changes to cards[] */
	struct sim_part *cards[SIM_SLOTS];
	u64 occupied;
	bool any_selected;			/* from power-on until a CS or a reset */
	bool needs_reset, powered, warned, chatter_level;
	u64 mains_lost;
	s64 user_writes, selected, resets, reset_ns, cable, resin, stuck, chatter_hz, mains;
	s64 unreset_writes, int_wires;
	struct sim_fault fault;
};

/* rack.c */
void sim_rack_create(struct sim_rack *rack, struct sim_part *converter);
void sim_rack_destroy(struct sim_rack *rack);
int sim_rack_fit(struct sim_rack *rack, const char *cards);
u64 sim_rack_run(struct sim_rack *rack);
void sim_rack_set_mains(struct sim_rack *rack, bool on);
void sim_rack_cut_power(struct sim_rack *rack);
bool sim_rack_interrupting(const struct sim_rack *rack);
void sim_rack_catch_up(struct sim_rack *rack);
void sim_rack_reset(struct sim_rack *rack);
u8 sim_rack_read(struct sim_rack *rack, unsigned int port);
void sim_rack_write(struct sim_rack *rack, unsigned int port, u8 value);

/* fault.c */
void sim_fault_init(struct sim_rack *rack);
void sim_fault_count_access(struct sim_rack *rack);
u64 sim_fault_run(struct sim_rack *rack);

#endif
