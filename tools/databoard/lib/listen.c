// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "listen.h"

struct listener *add_listener(struct listeners *all, const struct device *device)
{
	struct listener *listener = allocated(calloc(1, sizeof(*listener)));

	all->list = allocated(reallocarray(all->list, all->count + 1, sizeof(listener)));
	listener->device = *device;
	all->list[all->count++] = listener;
	return listener;
}

struct listener *signal_listener(struct listeners *all, const struct plant_signal *signal,
				 __u32 debounce_us)
{
	struct listener *listener;
	struct device card;
	size_t i;

	for (i = 0; i < all->count; i++)
		if (!strcmp(all->list[i]->device.name, signal->device) &&
		    all->list[i]->choice.debounce_us == debounce_us)
			return all->list[i];
	open_signal(signal, &card, O_RDONLY);
	listener = add_listener(all, &card);
	listener->choice.debounce_us = debounce_us;
	return listener;
}

void choose_edges(struct listener *listener, unsigned int bit, bool rising, bool falling)
{
	listener->choice.rising |= (__u64)rising << bit;
	listener->choice.falling |= (__u64)falling << bit;
	listener->choice.debounced |= (__u64)!!listener->choice.debounce_us << bit;
}

void start_listening(struct listeners *all)
{
	__u32 queue = DATABOARD_QUEUE_MAX / 4;
	size_t i;

	for (i = 0; i < all->count; i++) {
		struct listener *listener = all->list[i];

		if (listener->choice.rising | listener->choice.falling)
			device_call(&listener->device, DATABOARD_IOC_WATCH, &listener->choice,
				    "choose the events");
		/* With the usual queue it only loses more, and says so. */
		ioctl(listener->device.fd, DATABOARD_IOC_SET_QUEUE, &queue);
	}
}

static struct listener *earliest(const struct listeners *all)
{
	struct listener *first = NULL;
	size_t i;

	for (i = 0; i < all->count; i++) {
		struct listener *other = all->list[i];

		if (other->next < other->count &&
		    (!first || other->records[other->next].timestamp_ns <
			       first->records[first->next].timestamp_ns))
			first = other;
	}
	return first;
}

/* Read those that have no record in hand. */
static void refill(struct listeners *all, const struct timespec *timeout)
{
	struct pollfd ready[all->count];
	sigset_t every, usual;
	ssize_t size;
	size_t i;

	for (i = 0; i < all->count; i++)
		ready[i] = (struct pollfd){
			.fd = all->list[i]->next < all->list[i]->count ? -1 :
			      all->list[i]->device.fd,
			.events = POLLIN,
		};
	sigfillset(&every);
	sigprocmask(SIG_BLOCK, &every, &usual);
	if (!stopped && ppoll(ready, all->count, timeout, &usual) < 0 && errno != EINTR)
		die("cannot wait for events: %s", strerror(errno));
	sigprocmask(SIG_SETMASK, &usual, NULL);

	for (i = 0; i < all->count; i++) {
		struct listener *listener = all->list[i];

		if (!ready[i].revents)
			continue;
		size = read(listener->device.fd, listener->records, sizeof(listener->records));
		if (size <= 0)
			device_failed(&listener->device, size ? errno : ENODEV, "read");
		listener->next = 0;
		listener->count = size / sizeof(*listener->records);
	}
}

struct listener *next_record(struct listeners *all, struct databoard_event *record, __u32 *lost)
{
	struct listener *listener;

	if (all->count > 1 && earliest(all))
		refill(all, &(struct timespec){});
	while (!(listener = earliest(all))) {
		__u64 now = monotonic_ns(), left = all->deadline - now;
		struct timespec timeout = { left / NSEC_PER_SEC, left % NSEC_PER_SEC };

		if (fflush(stdout) || stopped || (all->deadline && now >= all->deadline))
			return NULL;
		refill(all, all->deadline ? &timeout : NULL);
	}
	*record = listener->records[listener->next++];
	/* Busy cards may never leave all hands empty at once. */
	if (stopped || (all->deadline && record->timestamp_ns > all->deadline)) {
		listener->next--;
		return NULL;
	}
	*lost = record->sequence - listener->sequence;
	listener->sequence = record->sequence + 1;
	return listener;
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
