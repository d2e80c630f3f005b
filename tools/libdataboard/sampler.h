/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Several cards on one trigger, and the rows that their records make. */
#ifndef SAMPLER_H
#define SAMPLER_H

#include "events.h"
#include "totals/total.h"

/*
 * Times at which a tick must fall: those that leave "phase_ns" when divided by "period_ns". There
 * are "ticks" ticks in each period, and the numbers of those on the grid are multiples of that.
 */
struct grid {
	__u64 period_ns;		/* 0 if the ticks may fall at any time */
	__u64 phase_ns;
	__u64 ticks;
};

struct sampler {
	/* The cards. Choosing a trigger adds the bus as the last, to receive its ticks. */
	struct listeners listeners;
	struct listener *ticks;		/* that listener; each of its ticks makes a row */
	char trigger[DATABOARD_NAME_SIZE];
	bool may_leave_clock;		/* the clock was our choice, and the timer would do */
	struct rate rate;
	/* Each of these two needs the timer, as no other trigger can choose its first tick. */
	struct grid grid;
	bool begins_at_once;		/* the first tick is at the start, as it is below 1 Hz */
	__u64 ticks_skipped;		/* of the grid's first period, before the start */
	__u32 settle_us;		/* the longest of any 4115 */
	bool trigger_gone;
	/* A counter needs no listener, so with nothing but counters only this says whose ticks. */
	bool has_totals;
	unsigned int totals_bus;

	/* The last row, whose values the listeners have until the next is asked for */
	__u64 last_tick, last_tick_ns;
	__u64 lost;			/* ticks just before it */
	bool late;			/* the trigger may have missed edges before it */
	bool row_taken;			/* the listeners still have its values */
};

/* pacing.c. The listener is that of its card, or NULL for a counter. */
int add_to_sampler(struct databoard_plant *handle, struct sampler *sampler,
		   const struct target *target, struct listener **listener);
/* A trigger's own name, or an input that can interrupt, in any spelling */
int name_trigger(struct databoard_plant *handle, struct sampler *sampler, const char *word);
/*
 * Try the rate on the trigger that was named, or else on the best one, and leave all stopped.
 * If the rate cannot be had this fails, and can be called again with another.
 */
int choose_trigger(struct fault *fault, struct sampler *sampler);
/* prepare_sampling() waits until debounced inputs have settled; start_sampling() does not wait. */
int prepare_sampling(struct fault *fault, struct sampler *sampler);
int start_sampling(struct fault *fault, struct sampler *sampler);
void stop_sampling(struct sampler *sampler);
/* Stop, drop what has not been read, and start again. The ticks are numbered anew. */
int restart_sampling(struct fault *fault, struct sampler *sampler);

/* rows.c. How long after its tick a card's record may still come */
__u64 scan_delay(const struct sampler *sampler);
const struct databoard_event *peek_tick(struct sampler *sampler);
__u64 tick_number(const struct sampler *sampler, const struct databoard_event *tick);
/* Make the next row. If its tick is later than "horizon", wait for every card's record of it. */
bool next_scan(struct sampler *sampler, __u64 horizon);

#define NO_TOTAL	((struct total){ .value = NAN, .counted = NAN })

/*
 * A counter's total for the row at "time". The kernel keeps only the present count, so this is
 * NO_TOTAL if the row has waited for long, as it is after a failure.
 */
int sample_total(struct databoard_plant *handle, const struct sampler *sampler,
		 const struct target *target, __u64 time, struct total *total);
/* What was counted in between, whether or not the total was set; NaN if that is unknown */
double total_increase(const struct total *before, const struct total *now);

#endif
