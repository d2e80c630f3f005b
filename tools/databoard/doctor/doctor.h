/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DOCTOR_H
#define DOCTOR_H

#include "cli.h"

enum verdict {
	GOOD,
	UNKNOWN,	/* the hardware cannot tell, or this user may not ask */
	WARNING,
	FAILED,
	OBSERVED,	/* evidence on an inferred fact, and no judgement */
};

/* report.c */
__printf(4, 5)
void finding(enum verdict verdict, const char *subject, const char *topic, const char *format, ...);
/* Open /dev/NAME for reading, or report why not under "topic" and return -1. */
int doctor_open(const char *name, const char *topic);
/* Returns whether no check failed. */
bool print_report(void);

/* bus.c: return whether there is such a bus. */
bool examine_bus(unsigned int number);
/* Report it, and return true, if the last load failed because only some ports answered. */
bool examine_partial_window(void);

/* cards.c */
/* For a bus or a card */
void examine_watchdogs(const char *name);
void examine_card(const char *name);

/* kernel.c */
void examine_preemption(void);

/* parameters.c */
void examine_parameters(void);
/* Report it, and return true, if this kernel cannot load the driver. */
bool examine_obstacle(void);

/* plant.c */
void examine_plant(bool can_load);

/* clocks.c: return how many there are. */
size_t examine_clocks(void);

#endif
