// SPDX-License-Identifier: LGPL-2.1-or-later
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "events.h"

/* For a line to settle, beyond twice its debounce */
#define SETTLE_SLACK_NS	(100 * NSEC_PER_MSEC)

static int make_room(struct fault *fault, struct listeners *all)
{
	struct listener **list = reallocarray(all->list, all->count + 1, sizeof(*list));
	struct pollfd *polled;

	if (!list)
		return no_memory(fault);
	all->list = list;
	polled = reallocarray(all->polled, all->count + 1, sizeof(*polled));
	if (!polled)
		return no_memory(fault);
	all->polled = polled;
	return 0;
}

int add_listener(struct fault *fault, struct listeners *all, struct place place,
		 struct listener **result)
{
	struct listener *listener = calloc(1, sizeof(*listener));
	int error = listener ? make_room(fault, all) : no_memory(fault);

	if (!error)
		error = open_place(fault, place, O_RDONLY | O_NONBLOCK, &listener->device);
	if (error) {
		free(listener);
		return error;
	}
	all->list[all->count++] = listener;
	*result = listener;
	return 0;
}

void borrow_listener(struct listener *listener, const struct device *device)
{
	*listener = (struct listener){ .device = *device };
}

static bool serves(const struct listener *listener, const struct target *target, __u32 debounce_us)
{
	return listener->device.info.bus == target->place.bus &&
	       listener->device.info.address == target->place.address &&
	       listener->outputs == target->line.output &&
	       listener->choice.debounce_us == debounce_us;
}

int listener_for(struct databoard_plant *handle, struct listeners *all,
		 const struct target *target, __u32 debounce_us, struct listener **result)
{
	int error = target_card(handle, target);
	struct listener *listener = NULL;
	size_t i;

	if (target->counts)
		return failure(&handle->fault, EINVAL, "%s is a counter, and has no events",
			       target->name);
	for (i = 0; i < all->count; i++)
		if (serves(all->list[i], target, debounce_us))
			listener = all->list[i];
	if (!error && !listener)
		error = add_listener(&handle->fault, all, target->place, &listener);
	if (error)
		return error;
	listener->analog = target->analog;
	listener->range = target->card->range;
	listener->outputs = target->line.output;
	listener->choice.debounce_us = debounce_us;
	listener->lines |= 1ULL << target->line.bit;
	*result = listener;
	return 0;
}

void choose_edges(struct listener *listener, unsigned int bit, bool rising, bool falling)
{
	listener->choice.rising |= (__u64)rising << bit;
	listener->choice.falling |= (__u64)falling << bit;
	if (listener->outputs)
		listener->choice.flags |= DATABOARD_WATCH_OUTPUTS;
	if (listener->choice.debounce_us) {
		listener->choice.debounced |= 1ULL << bit;
		listener->choice.flags |= DATABOARD_WATCH_SETTLE;
	}
}

void size_queue(const struct listener *listener, __u32 records)
{
	while (records > DATABOARD_QUEUE_DEFAULT &&
	       ioctl(listener->device.fd, DATABOARD_IOC_SET_QUEUE, &records))
		records /= 2;
}

static __u64 settling_lines(const struct listener *listener)
{
	return listener->choice.flags & DATABOARD_WATCH_SETTLE ? listener->choice.debounced : 0;
}

int send_choice(struct fault *fault, struct listener *listener)
{
	struct databoard_watch *choice = &listener->choice;
	int error;

	if (!(choice->rising | choice->falling))
		return 0;
	error = call_device(fault, &listener->device, DATABOARD_IOC_WATCH, choice,
			    listener->outputs ? "watch its outputs" : "watch its inputs");
	/* After an upgrade, the earlier driver runs until it is loaded again. */
	if (error == -EINVAL && settling_lines(listener)) {
		choice->flags &= ~DATABOARD_WATCH_SETTLE;
		return send_choice(fault, listener);
	}
	listener->unsettled = settling_lines(listener);
	return error;
}

/* Wait for any of these to be readable. A signal between the check and the wait is not lost. */
static int await_any(struct fault *fault, const struct listeners *all, struct pollfd *polled,
		     size_t count, __u64 deadline)
{
	__u64 now = monotonic_ns(), left = deadline - MIN(deadline, now);
	struct timespec timeout = { left / NSEC_PER_SEC, left % NSEC_PER_SEC };
	sigset_t every, usual;
	int error = EINTR;

	sigfillset(&every);
	pthread_sigmask(SIG_BLOCK, &every, &usual);
	if (!all->stop || !*all->stop)
		error = ppoll(polled, count, deadline == NEVER ? NULL : &timeout,
			      all->mask ?: &usual) < 0 ? errno : 0;
	pthread_sigmask(SIG_SETMASK, &usual, NULL);
	return error ? failure(fault, error, "cannot wait for events: %s", strerror(error)) : 0;
}

/*
 * Listeners with a debounce start first, and the others when those have settled. The first states
 * of all are then from about the same time.
 */
int start_listening(struct fault *fault, struct listeners *all)
{
	__u64 began = monotonic_ns();
	struct listener *listener;
	int error = 0;
	size_t i;

	for (i = 0; i < all->count && !error; i++)
		if (all->list[i]->choice.debounce_us)
			error = send_choice(fault, all->list[i]);
	for (i = 0; i < all->count && !error; i++) {
		listener = all->list[i];
		if (listener->unsettled)
			error = await_any(fault, all,
					  &(struct pollfd){ listener->device.fd, POLLIN, 0 }, 1,
					  began + 2000ULL * listener->choice.debounce_us +
						  SETTLE_SLACK_NS);
	}
	for (i = 0; i < all->count && !error; i++)
		if (!all->list[i]->choice.debounce_us)
			error = send_choice(fault, all->list[i]);
	return error;
}

void free_listeners(struct listeners *all)
{
	size_t i;

	for (i = 0; i < all->count; i++) {
		close(all->list[i]->device.fd);
		free(all->list[i]);
	}
	free(all->list);
	free(all->polled);
	*all = (struct listeners){};
}

static bool holds_record(const struct listener *listener)
{
	return listener->next < listener->count;
}

const struct databoard_event *peek_record(struct listener *listener)
{
	ssize_t size;

	if (holds_record(listener))
		return &listener->records[listener->next];
	size = read(listener->device.fd, listener->records, sizeof(listener->records));
	if (!size || (size < 0 && errno != EAGAIN && errno != EINTR))
		listener->error = size ? errno : ENODEV;
	if (size <= 0)
		return NULL;
	listener->next = 0;
	listener->count = size / sizeof(*listener->records);
	return listener->records;
}

static void take_codes(struct listener *listener, const struct databoard_event *record)
{
	__u64 codes = record->value;
	__u32 left;

	for (left = record->changed; left; left &= left - 1, codes >>= 16)
		listener->code[ffs(left) - 1] = codes;
	listener->known |= record->changed;
}

/* Return the lines whose state or edge it gives. */
static __u64 take_levels(struct listener *listener, struct databoard_event *record)
{
	__u64 lines = record->changed;

	if (record->type == DATABOARD_EVENT_STATE) {
		lines = settling_lines(listener) ? record->changed : ~0ULL;
		record->changed = 0;
	}
	if (record->type != DATABOARD_EVENT_INPUTS)
		listener->unsettled &= ~lines;
	listener->levels = record->value;
	listener->known = listener->lines & ~listener->unsettled;
	return lines;
}

struct news take_record(struct listener *listener)
{
	struct news news = { .listener = listener, .record = listener->records[listener->next++] };

	news.lost = news.record.sequence - listener->sequence;
	listener->sequence = news.record.sequence + 1;
	listener->sampled = news.record.type == DATABOARD_EVENT_INPUTS;
	/*
	 * The record that told of a line's first settled state may be among those that were lost.
	 */
	if (news.lost)
		listener->unsettled = 0;

	switch (news.record.type) {
	case DATABOARD_EVENT_ANALOG:
		take_codes(listener, &news.record);
		break;
	case DATABOARD_EVENT_STATE:
	case DATABOARD_EVENT_EDGE:
	case DATABOARD_EVENT_INPUTS:
		news.lines = take_levels(listener, &news.record);
		break;
	case DATABOARD_EVENT_RESET:
		listener->unsettled = settling_lines(listener);
		break;
	case DATABOARD_EVENT_POWER_FAIL:
		listener->known = 0;
		listener->trouble = listener->trouble ?: news.record.type;
		break;
	case DATABOARD_EVENT_ANALOG_TIMEOUT:
		listener->trouble = listener->trouble ?: news.record.type;
		break;
	}
	return news;
}

/* A device whose records have been read already, and wait to be taken, is not polled. */
static void choose_polled_devices(struct listeners *all)
{
	size_t i;

	for (i = 0; i < all->count; i++)
		all->polled[i] = (struct pollfd){
			.fd = holds_record(all->list[i]) ? -1 : all->list[i]->device.fd,
			.events = POLLIN,
		};
}

bool next_record(struct listeners *all, __u64 horizon, struct news *news)
{
	const struct databoard_event *record;
	struct listener *earliest = NULL;
	size_t i;

	/* With many devices, one poll() is cheaper than a read() of each. */
	choose_polled_devices(all);
	if (all->count > 1)
		poll(all->polled, all->count, 0);
	for (i = 0; i < all->count; i++) {
		if (all->count > 1 && !all->polled[i].revents && !holds_record(all->list[i]))
			continue;
		record = peek_record(all->list[i]);
		if (record && record->timestamp_ns < horizon) {
			earliest = all->list[i];
			horizon = record->timestamp_ns;
		}
	}
	if (earliest)
		*news = take_record(earliest);
	return earliest;
}

bool holds_records(const struct listeners *all)
{
	size_t i;

	for (i = 0; i < all->count; i++)
		if (holds_record(all->list[i]))
			return true;
	return false;
}

int await_records(struct fault *fault, struct listeners *all, __u64 deadline)
{
	choose_polled_devices(all);
	return await_any(fault, all, all->polled, all->count, deadline);
}

int check_listeners(struct fault *fault, const struct listeners *all)
{
	size_t i;

	for (i = 0; i < all->count; i++)
		if (all->list[i]->error)
			return call_failed(fault, &all->list[i]->device, all->list[i]->error,
					   "read");
	return 0;
}

const char *upset_by(const struct databoard_event *record)
{
	switch (record->type) {
	case DATABOARD_EVENT_RESET:
		return "the rack was reset";
	case DATABOARD_EVENT_POWER_FAIL:
		return "the rack's power failed";
	case DATABOARD_EVENT_TRIGGER_GONE:
		return "the clock was removed";
	default:
		return NULL;
	}
}
