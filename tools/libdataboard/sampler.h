/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Several cards on one trigger, and the rows that their records make. */
#ifndef SAMPLER_H
#define SAMPLER_H

#include "events.h"

struct sampler {
	/* The cards, and once a trigger is chosen, last of all the bus for its ticks */
	struct listeners listeners;
	struct listener *ticks;		/* which say what rows there should be */
	char trigger[DATABOARD_NAME_SIZE];
	bool may_leave_clock;		/* nobody asked for that trigger */
	struct rate rate;
	__u32 settle_us;		/* the longest of any 4115 */
	bool trigger_gone;

	/* The last row, whose values the listeners have until the next is asked for */
	__u64 last_tick, last_tick_ns;
	__u64 lost;			/* ticks just before it */
	bool late;
	bool row_taken;
};

/* pacing.c. A trigger's own name, or an input that can interrupt, in any spelling */
int name_trigger(struct databoard_plant *handle, struct sampler *sampler, const char *word);
/* With no name it takes the best. It leaves all stopped, and fails if the rate cannot be had. */
int choose_trigger(struct fault *fault, struct sampler *sampler);
/* The first waits for the debounces, and the second begins the ticks. */
int prepare_sampling(struct fault *fault, struct sampler *sampler);
int start_sampling(struct fault *fault, struct sampler *sampler);
void stop_sampling(struct sampler *sampler);

/* rows.c. How long after its tick a card's record may still come */
__u64 scan_delay(const struct sampler *sampler);
const struct databoard_event *peek_tick(struct sampler *sampler);
/* "horizon" is a time by which all that is going to come has come. */
bool next_scan(struct sampler *sampler, __u64 horizon);

#endif
