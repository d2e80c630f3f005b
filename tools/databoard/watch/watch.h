/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of databoard watch share. */
#ifndef WATCH_H
#define WATCH_H

#include "signals.h"

/* Analog signals and counters. They have no events, and so are read again and again. */
struct measured {
	struct targets signals;
	double *deadbands;
	struct reading *shown;		/* what each was when it last had a row; not done if none */
	__u64 due;			/* when they are next to be read; NEVER if there are none */
	__u32 sequence;
	bool has_begun, is_failing;
};

struct watch {
	struct listeners listeners;
	struct targets lines;		/* none if a device's records are wanted as they are */
	struct listener **owners;	/* of each of those */
	struct measured measured;
	char **deadbands;		/* the arguments of --deadband */
	size_t deadband_count;
	bool by_name;			/* a row for each signal, and not for each record */
	bool rising, falling, debounce_given, all, time_of_day;
	__u64 debounce_us, count, deadline;
	struct databoard_trigger_config ticks;
	__u64 lost;
};

/* print.c. The first returns how many rows it made. */
unsigned int print_news(const struct watch *watch, const struct news *news);
/* "type" is "state" or "change". */
void print_value(const struct watch *watch, const struct target *signal,
		 const struct reading *reading, const char *type);

/* measured.c */
void add_measured(struct measured *measured, const struct target *signal);
/* AMOUNT for all of them, or NAME=AMOUNT */
void set_deadband(struct measured *measured, char *word);
/* Read them, print those that have changed, and return how many of the rows were no first ones. */
unsigned int look_at_measured(struct watch *watch);

#endif
