/* SPDX-License-Identifier: GPL-2.0-only */
/* The MM58174, for the cards that carry one. Their state begins with it. */
#ifndef _SIM_MM58174_H
#define _SIM_MM58174_H

#include "crystal.h"

struct sim_mm58174 {
	struct sim_part part;
	struct sim_file *files;
	struct sim_crystal crystal;
	u8 reg[16];
	bool running;
	bool changed;		/* the data-changed flip-flop */
	s64 phase;		/* since the last tick */
	int year;		/* not in the chip: it tells "time" which 28 years are meant */
	s64 battery, reads;
	struct sim_misreading misreading;
	/* The other readings of what the sources leave open */
	s64 leap_coding, marked_read_serves, two_reads_serve, start_keeps_divider, zero_starts;
	u64 busy_until;
	unsigned int busy_reads;

	bool interrupting;
	unsigned int reads_owed;	/* before the interrupt timer goes on */
	s64 timer_ns;			/* left to run, or 0 */
};

int sim_mm58174_create(struct sim_part *part);
void sim_mm58174_destroy(struct sim_part *part);
void sim_mm58174_init(struct sim_part *part);
u64 sim_mm58174_run(struct sim_part *part);
void sim_mm58174_advance(struct sim_part *part, u64 seconds);
bool sim_mm58174_readable(unsigned int reg);
u8 sim_mm58174_read(struct sim_mm58174 *chip, unsigned int reg);
void sim_mm58174_write(struct sim_mm58174 *chip, unsigned int reg, u8 digit);

#endif
