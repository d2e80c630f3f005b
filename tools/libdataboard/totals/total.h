/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading, setting and saving the totals of counters and running hours. */
#ifndef TOTALS_TOTAL_H
#define TOTALS_TOTAL_H

#include "targets.h"

struct total {
	double value;			/* in the counter's unit */
	/* The same, as if it had never been set: two of these give the increase between them. */
	double counted;
	unsigned int doubts;		/* DOUBT_*; it may be wrong unless this is 0 */
	int decimals;			/* enough to print it with */
};

/* For a target whose "counts" is set. It writes nothing, and works on a failed bus too. */
int read_total(struct databoard_plant *handle, const struct target *target, struct total *total);
/* What a saved total comes to, with the factor and the unit that it is to have */
struct total total_of(const struct saved_total *saved, double each, const char *unit);
/* "nothing counted for a time, and the rack failed or was reset" */
struct phrase doubt_text(unsigned int doubts);

/* Give each of these counters a value and end its doubt. All are set, or none. */
int set_totals(struct databoard_plant *handle, const struct target *targets, const double *values,
	       size_t count);
/* Save what has been counted, if anything has. The totals outlast a plant file with faults. */
int save_totals(struct databoard_plant *handle);

#endif
