/* SPDX-License-Identifier: GPL-2.0-only */
/* The Intel 8255 in mode 0. */
#ifndef _SIM_I8255_H
#define _SIM_I8255_H

#include "sim.h"

enum { SIM_PORT_A, SIM_PORT_B, SIM_PORT_C, SIM_PORT_CONTROL };

/* All zeroes is the state after power-on: every pin an input. */
struct sim_i8255 {
	u8 latch[3];
	u8 driven[3];
	u64 accessed, recovered;	/* when its last access began, and when the next may */
};

/* The 8255A-5's least time from the end of one access to the start of the next */
#define SIM_I8255_RECOVERY_NS	850

/* Call for each read or write of any of its four ports. */
void sim_i8255_select(struct sim_part *part, struct sim_i8255 *chip, u32 recovery_ns);
void sim_i8255_write(struct sim_part *part, struct sim_i8255 *chip, unsigned int port, u8 value);

/* The levels on a port's pins, given what the outside puts on those that are inputs */
static inline u8 sim_i8255_pins(const struct sim_i8255 *chip, unsigned int port, u8 outside)
{
	return (chip->latch[port] & chip->driven[port]) | (outside & ~chip->driven[port]);
}

#endif
