/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one reader of records. It merges open devices by time, and counts what was lost. */
#ifndef EVENTS_H
#define EVENTS_H

#include <poll.h>
#include <signal.h>
#include <stdatomic.h>

#include "targets.h"

/* A device that is open for its records, and what they have told so far */
struct listener {
	struct device device;
	bool analog, outputs;
	struct databoard_analog_info range;
	__u64 lines;			/* those that somebody wants */
	struct databoard_watch choice;	/* of a digital card's edges, if it has any */

	__u64 known;			/* the lines that have a value */
	__u64 unsettled;		/* no level of theirs has outlasted the debounce yet */
	__u64 levels;
	__u16 code[DATABOARD_ANALOG_CHANNELS];
	bool sampled;			/* the last record was a digital card's sample */
	__u16 trouble;			/* the first record that told of missing values, or 0 */
	int error;			/* why it can be read no more, or 0 */

	__u32 sequence;			/* that the next record should have */
	struct databoard_event records[64];
	unsigned int next, count;
};

struct listeners {
	struct listener **list;
	struct pollfd *polled;
	size_t count;
	const atomic_int *stop;		/* if a signal handler sets this, no wait begins; or NULL */
	const sigset_t *mask;		/* the signals to block in a wait, if not the usual ones */
};

/* A record that was taken */
struct news {
	struct listener *listener;
	struct databoard_event record;
	__u32 lost;			/* just before it */
	__u64 lines;			/* whose state or edge it gives */
};

/* Open a bus or a card anew. */
int add_listener(struct fault *fault, struct listeners *all, struct place place,
		 struct listener **listener);
/* Read the records of a file that is open already, and does not block; it is not closed. */
void borrow_listener(struct listener *listener, const struct device *device);
/* A file has one debounce, so the signals of a card share one only if they agree on that. */
int listener_for(struct databoard_plant *handle, struct listeners *all,
		 const struct target *target, __u32 debounce_us, struct listener **listener);
void choose_edges(struct listener *listener, unsigned int bit, bool rising, bool falling);
/*
 * Ask for a queue of this many records, or as many as the kernel allows. A smaller queue is no
 * failure, since lost records are counted.
 */
void size_queue(const struct listener *listener, __u32 records);
/* Have the chosen edges reported, beginning with the present state. */
int send_choice(struct fault *fault, struct listener *listener);
/*
 * Call send_choice() for all listeners. A first level must outlast its debounce too, so this takes
 * that long. It gives up on a line that has not settled in about twice that time, whose state then
 * comes later.
 */
int start_listening(struct fault *fault, struct listeners *all);
void free_listeners(struct listeners *all);

/* A listener's next record, or NULL if there is none now */
const struct databoard_event *peek_record(struct listener *listener);
/* Take the record that was peeked at. */
struct news take_record(struct listener *listener);
/* Take the earliest record of all, if there is one from before "horizon". */
bool next_record(struct listeners *all, __u64 horizon, struct news *news);
bool holds_records(const struct listeners *all);
/*
 * Wait until the deadline, or until a listener with no waiting record gets one. A signal gives
 * -EINTR.
 */
int await_records(struct fault *fault, struct listeners *all, __u64 deadline);
/* Fails if one of them can be read no more. */
int check_listeners(struct fault *fault, const struct listeners *all);

/* "the rack was reset", if what is awaited may have been missed before this record; or NULL */
const char *upset_by(const struct databoard_event *record);

#endif
