/* SPDX-License-Identifier: GPL-2.0-only */
/* The records of several open devices, in the order of their times. */
#ifndef LISTEN_H
#define LISTEN_H

#include "plant.h"

struct listener {
	struct device device;
	struct databoard_watch choice;	/* of a digital card's edges, if it has any lines */
	__u32 sequence;			/* that the next record should have */
	struct databoard_event records[64];
	unsigned int next, count;
};

struct listeners {
	struct listener **list;
	size_t count;
	__u64 deadline;			/* or 0 */
};

struct listener *add_listener(struct listeners *all, const struct device *device);
/* A file has one debounce, so the signals of a card share one only if they agree on that. */
struct listener *signal_listener(struct listeners *all, const struct plant_signal *signal,
				 __u32 debounce_us);
void choose_edges(struct listener *listener, unsigned int bit, bool rising, bool falling);
void start_listening(struct listeners *all);

/*
 * The listener that has the next record, with how many were lost just before that; or NULL at
 * the deadline, and on a signal. The standard output is flushed before each wait.
 */
struct listener *next_record(struct listeners *all, struct databoard_event *record, __u32 *lost);
/* "the rack was reset", if what is awaited may have been missed before this record; or NULL */
const char *upset_by(const struct databoard_event *record);

#endif
