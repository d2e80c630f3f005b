/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One look at some signals. */
#ifndef READING_H
#define READING_H

#include "totals/total.h"

struct reading {
	bool done;			/* its card has been asked, with or without success */
	int error;
	bool level;
	__u16 code;
	struct databoard_analog_info range;
	struct total total;		/* of a counter */
};

/*
 * Read the card of the first signal that is not done, for all of its signals. Return 1, or 0
 * if all are done. After a failure the caller can go on with the next card.
 */
int read_next_card(struct databoard_plant *handle, const struct targets *targets,
		   struct reading *readings);
bool is_on(const struct target *target, const struct reading *reading);
/* In its unit, or 1 for on and 0 for off */
double reading_value(const struct target *target, const struct reading *reading);
bool is_beyond_range(const struct target *target, const struct reading *reading);
/* Fails with -ERANGE if it is. */
int check_in_range(struct fault *fault, const struct target *target, const struct reading *reading);

#endif
