/* SPDX-License-Identifier: GPL-2.0-only */
/* The table that a stepper moves, with a limit switch at each end. Places are in half steps. */
#ifndef _SIM_TABLE_H
#define _SIM_TABLE_H

#include "sim.h"

#define SIM_TABLE_SWITCHES	2
/* Where a switch is until it is put somewhere */
#define SIM_TABLE_FAR		((s64)BIT_ULL(40))

struct sim_switch {
	s64 at;			/* the first is closed from here down, the second from here up */
	s64 pressed;		/* by hand, wherever the table is */
	bool closed;		/* by the table */
	u64 bounces_until;
};

struct sim_table {
	s64 shaft;
	s64 lowest, highest;	/* that the shaft has been */
	struct sim_switch switches[SIM_TABLE_SWITCHES];
	s64 hysteresis;		/* a closed switch opens only this much further out */
	s64 width;		/* if not 0, a switch opens again this far beyond its place */
	s64 swapped;		/* each switch is wired to the other's input */
	s64 bounce_us;		/* a contact chatters for this long after each change */
	s64 spike_us;		/* a spike inverts one wire for this long */
	s64 spike_gap_us;	/* the mean time between two spikes, or 0 for none */
	s64 seed, spikes;
	u64 spike_at;		/* the start of the present or the next spike, or 0 */
	unsigned int spiked;	/* the switch whose wire that is on */
};

void sim_table_init(struct sim_table *table);
void sim_table_move(struct sim_table *table, int half_steps, u64 now);
/* Catch up with the time and the knobs. Return when a wire next changes while the table stands. */
u64 sim_table_run(struct sim_table *table, u64 now);
/* What the wires show, with the first switch in bit 0 and a set bit for closed */
u8 sim_table_wires(const struct sim_table *table, u64 now);
/* How many whole steps the table can take, either way, without working a switch */
s64 sim_table_room(const struct sim_table *table);

#endif
