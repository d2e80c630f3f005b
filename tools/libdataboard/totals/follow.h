/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bringing a saved total up to date from the kernel's counter. Nothing here writes a file. */
#ifndef TOTALS_FOLLOW_H
#define TOTALS_FOLLOW_H

#include "targets.h"

/* Enough to choose one of a card's counters */
struct databoard_counter_config line_config(struct line line, enum counting counts);
/* What the kernel is to be told for a counter of the plant file */
struct databoard_counter_config counter_config(const struct target *target);
/* The kernel's counter on a line. It fails with -ENOENT if none runs there, or no card does. */
int ask_counter(struct databoard_plant *handle, struct place place, struct line line,
		enum counting counts, struct databoard_counter *counter);
/* Whether the kernel counts as the file says */
bool runs_as_wanted(const struct target *target, const struct databoard_counter *counter);

/* A total of 0 that follows no counter yet */
struct saved_total new_total(const struct target *target, unsigned int doubts);
/* From now on the total follows this counter, which is on the target's line. */
void begin_following(struct saved_total *total, const struct target *target,
		     const struct databoard_counter *counter);
/* Add what its counter has counted since. Return 1, or 0 if that counter runs no more. */
int advance_total(struct databoard_plant *handle, struct saved_total *total,
		  struct databoard_counter *counter);
/* Take the file's each= and unit=, if that changes nothing that was counted or set. */
void adopt_factor(struct saved_total *total, const struct target *target);
/* Whether a sound total of any name follows this counter */
bool is_followed(const struct saved_totals *totals, const struct databoard_counter *counter);
/*
 * The target's total as it is now. It fails with -ENOENT if nothing counts for it. As for an
 * output, what runs decides: the total follows the line that was last applied.
 */
int current_total(struct databoard_plant *handle, const struct saved_totals *totals,
		  const struct target *target, struct saved_total *total);

#endif
