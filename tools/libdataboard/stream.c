// SPDX-License-Identifier: LGPL-2.1-or-later
/* The public calls that watch and sample signals. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "group.h"
#include "sampler.h"

#define WATCH_QUEUE	(DATABOARD_QUEUE_MAX / 4)
/* A timeout of more than a century would overflow in nanoseconds, and is taken as none. */
#define LONGEST_WAIT_S	4e9

struct column {
	struct target target;
	struct listener *listener;	/* NULL for a counter */
	double value;

	/* Of a counter */
	struct total last_total;	/* in the last row that had one */
	double increase;
	struct phrase doubt;		/* "" if there is none */
};

struct databoard_stream {
	struct databoard_plant *handle;
	struct sampler sampler;		/* a watch uses only its listeners */
	int epoll;
	/* Keeps "epoll" readable while records that were read from the devices wait here. */
	int timer;
	__u64 timer_set;

	struct news news;		/* a watch's last record, which can have several events */
	size_t next_column;		/* the first whose event in it has not been handed out */
	__u64 told_of_failure;		/* the buses that have failed, and were not reset since */

	bool tick_waits;		/* at the last try, a tick lacked some card's record */

	size_t signal;
	__u64 time_ns, lost;
	bool late;
	size_t count;
	struct column columns[];
};

void databoard_stream_close(struct databoard_stream *stream)
{
	if (!stream)
		return;
	if (stream->epoll >= 0)
		close(stream->epoll);
	if (stream->timer >= 0)
		close(stream->timer);
	free_listeners(&stream->sampler.listeners);
	free(stream);
}

static int new_stream(struct databoard_group *group, struct databoard_stream **result)
{
	struct databoard_plant *handle = group->handle;
	size_t i, count = group->targets.count;
	struct databoard_stream *stream;
	int error;

	stream = calloc(1, sizeof(*stream) + count * sizeof(*stream->columns));
	*result = stream;
	if (!stream)
		return no_memory(&handle->fault);
	stream->handle = handle;
	stream->epoll = -1;
	stream->timer = -1;
	stream->timer_set = NEVER;
	stream->count = count;
	stream->next_column = count;

	error = refresh_targets(handle, &group->targets, true);
	for (i = 0; i < count && !error; i++) {
		struct column *column = &stream->columns[i];

		column->target = group->targets.list[i];
		column->value = NAN;
		column->increase = NAN;
		column->last_total = NO_TOTAL;
		error = add_to_sampler(handle, &stream->sampler, &column->target,
				       &column->listener);
	}
	return error;
}

static bool add_to_epoll(const struct databoard_stream *stream, int fd)
{
	return !epoll_ctl(stream->epoll, EPOLL_CTL_ADD, fd,
			  &(struct epoll_event){ .events = EPOLLIN });
}

static int make_fd(struct databoard_stream *stream)
{
	const struct listeners *all = &stream->sampler.listeners;
	bool made;
	size_t i;

	stream->epoll = epoll_create1(EPOLL_CLOEXEC);
	stream->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
	made = stream->epoll >= 0 && stream->timer >= 0 && add_to_epoll(stream, stream->timer);
	for (i = 0; i < all->count && made; i++)
		made = add_to_epoll(stream, all->list[i]->device.fd);
	if (made)
		return 0;
	return failure(&stream->handle->fault, errno, "cannot make a file to wait on: %s",
		       strerror(errno));
}

/* Finish a new stream, or free it if there was an error. */
static int finish_stream(struct databoard_stream **stream, int error)
{
	error = error ?: make_fd(*stream);
	if (error) {
		databoard_stream_close(*stream);
		*stream = NULL;
	}
	return error;
}

static int start_watch(struct databoard_stream *stream)
{
	struct fault *fault = &stream->handle->fault;
	size_t i;

	for (i = 0; i < stream->count; i++) {
		const struct target *target = &stream->columns[i].target;

		if (target->analog || target->counts)
			return failure(fault, EINVAL, "%s is %s, and has no events; sample it",
				       target->name, target->analog ? "analog" : "a counter");
		choose_edges(stream->columns[i].listener, target->line.bit, true, true);
	}
	for (i = 0; i < stream->sampler.listeners.count; i++)
		size_queue(stream->sampler.listeners.list[i], WATCH_QUEUE);
	return start_listening(fault, &stream->sampler.listeners);
}

int databoard_watch(struct databoard_group *group, struct databoard_stream **stream)
{
	int error = new_stream(group, stream);

	return finish_stream(stream, error ?: start_watch(*stream));
}

/* A counter that does not run is better refused now than found missing in every row. */
static int try_totals(struct databoard_stream *stream)
{
	struct total total;
	int error = 0;
	size_t i;

	for (i = 0; i < stream->count && !error; i++)
		if (stream->columns[i].target.counts)
			error = read_total(stream->handle, &stream->columns[i].target, &total);
	return error;
}

static int start_samples(struct databoard_stream *stream, double hz, const char *trigger)
{
	struct fault *fault = &stream->handle->fault;
	struct sampler *sampler = &stream->sampler;

	if ((hz || !trigger) && !rate_of_hz(hz, &sampler->rate))
		return misuse(fault,
			      "give a trigger, or a rate from 0.000278 (once an hour) to %d %s",
			      MAX_HZ, phrase("Hz, not %g", hz).text);
	return (trigger ? name_trigger(stream->handle, sampler, trigger) : 0) ?:
	       try_totals(stream) ?: choose_trigger(fault, sampler) ?:
	       prepare_sampling(fault, sampler) ?: start_sampling(fault, sampler);
}

int databoard_sample(struct databoard_group *group, double rate, const char *trigger,
		     struct databoard_stream **stream)
{
	int error = new_stream(group, stream);

	return finish_stream(stream, error ?: start_samples(*stream, rate, trigger));
}

static void take_value(struct column *column)
{
	const struct listener *listener = column->listener;
	const struct target *target = &column->target;
	unsigned int bit = target->line.bit;

	column->value = NAN;
	if (!(listener->known >> bit & 1))
		return;
	if (!target->analog)
		column->value = (listener->levels >> bit & 1) != target->active_low;
	else if (target_is_valid(target, &listener->range, listener->code[bit]))
		column->value = target_value(target, &listener->range, listener->code[bit]);
}

/* A total that cannot be read is NaN, like any other value that is missing from a row. */
static int take_total(struct databoard_stream *stream, struct column *column)
{
	struct total total;
	int error = sample_total(stream->handle, &stream->sampler, &column->target,
				 stream->sampler.last_tick_ns, &total);

	column->value = total.value;
	column->increase = total_increase(&column->last_total, &total);
	column->doubt = doubt_text(total.doubts);
	if (!isnan(total.value))
		column->last_total = total;
	return error == -ENOMEM ? error : 0;
}

static int take_row(struct databoard_stream *stream)
{
	int error = 0;
	size_t i;

	for (i = 0; i < stream->count && !error; i++) {
		if (stream->columns[i].listener)
			take_value(&stream->columns[i]);
		else
			error = take_total(stream, &stream->columns[i]);
	}
	return error;
}

/* Step to the next signal that has an event in the last record; return whether there is one. */
static bool find_column(struct databoard_stream *stream)
{
	for (; stream->next_column < stream->count; stream->next_column++) {
		const struct column *column = &stream->columns[stream->next_column];

		if (column->listener == stream->news.listener &&
		    stream->news.lines >> column->target.line.bit & 1)
			return true;
	}
	return false;
}

/* Every card reports its rack's failure, but the caller gets only one error for each rack. */
static int follow_rack(struct databoard_stream *stream)
{
	const struct device *card = &stream->news.listener->device;
	__u64 bus = 1ULL << card->info.bus;
	size_t i;

	if (stream->news.record.type == DATABOARD_EVENT_RESET)
		stream->told_of_failure &= ~bus;
	if (stream->news.record.type != DATABOARD_EVENT_POWER_FAIL)
		return 0;
	for (i = 0; i < stream->count; i++)
		if (stream->columns[i].listener == stream->news.listener)
			stream->columns[i].value = NAN;
	if (stream->told_of_failure & bus)
		return 0;
	stream->told_of_failure |= bus;
	return call_failed(&stream->handle->fault, card, EIO, "watch its inputs");
}

static int next_event(struct databoard_stream *stream)
{
	struct news *news = &stream->news;
	int error;

	while (!find_column(stream)) {
		if (!next_record(&stream->sampler.listeners, NEVER, news))
			return 0;
		stream->next_column = 0;
		stream->lost += news->lost;
		stream->late |= !!(news->record.flags & DATABOARD_EVENT_F_LATE);
		error = follow_rack(stream);
		if (error)
			return error;
	}
	stream->signal = stream->next_column++;
	stream->time_ns = news->record.timestamp_ns;
	take_value(&stream->columns[stream->signal]);
	return 1;
}

static int next_row(struct databoard_stream *stream)
{
	struct sampler *sampler = &stream->sampler;
	bool has_tick = peek_tick(sampler);
	__u64 now = monotonic_ns();
	size_t i;

	stream->tick_waits = has_tick;
	if (!has_tick || !next_scan(sampler, now - MIN(now, scan_delay(sampler)))) {
		if (sampler->trigger_gone)
			return failure(&stream->handle->fault, ENODEV, "the trigger %s was removed",
				       sampler->trigger);
		/* Read what came before its tick, or poll() would return at once each time. */
		for (i = 0; !has_tick && i + 1 < sampler->listeners.count; i++)
			peek_record(sampler->listeners.list[i]);
		return 0;
	}
	stream->tick_waits = false;
	stream->time_ns = sampler->last_tick_ns;
	stream->lost = sampler->lost;
	stream->late = sampler->late;
	return take_row(stream) ?: 1;
}

/* When there will be something to hand out even if no record comes: 1 for now, or NEVER */
static __u64 ready_at(struct databoard_stream *stream)
{
	struct sampler *sampler = &stream->sampler;
	const struct databoard_event *tick;

	if (!sampler->ticks)
		return find_column(stream) || holds_records(&sampler->listeners) ? 1 : NEVER;
	tick = peek_tick(sampler);
	if (!tick)
		return NEVER;
	return stream->tick_waits ? tick->timestamp_ns + scan_delay(sampler) : 1;
}

static void set_timer(struct databoard_stream *stream, __u64 when)
{
	struct itimerspec setting = {};

	if (when == stream->timer_set)
		return;
	if (when != NEVER)
		setting.it_value = (struct timespec){ when / NSEC_PER_SEC, when % NSEC_PER_SEC };
	timerfd_settime(stream->timer, TFD_TIMER_ABSTIME, &setting, NULL);
	stream->timer_set = when;
}

int databoard_next(struct databoard_stream *stream, double timeout)
{
	struct listeners *all = &stream->sampler.listeners;
	struct fault *fault = &stream->handle->fault;
	__u64 deadline = NEVER;
	int result;

	if (timeout >= 0 && timeout < LONGEST_WAIT_S)
		deadline = monotonic_ns() + (__u64)(timeout * NSEC_PER_SEC);
	if (stream->time_ns) {
		stream->time_ns = 0;
		stream->lost = 0;
		stream->late = false;
	}
	for (;;) {
		result = stream->sampler.ticks ? next_row(stream) : next_event(stream);
		result = result ?: check_listeners(fault, all);
		if (result || monotonic_ns() >= deadline)
			break;
		result = await_records(fault, all, MIN(deadline, ready_at(stream)));
		if (result)
			break;
	}
	set_timer(stream, ready_at(stream));
	return result;
}

int databoard_stream_fd(const struct databoard_stream *stream)
{
	return stream->epoll;
}

size_t databoard_stream_signal(const struct databoard_stream *stream)
{
	return stream->signal;
}

double databoard_stream_value(const struct databoard_stream *stream, size_t index)
{
	return index < stream->count ? stream->columns[index].value : NAN;
}

double databoard_stream_increase(const struct databoard_stream *stream, size_t index)
{
	return index < stream->count ? stream->columns[index].increase : NAN;
}

const char *databoard_stream_doubt(const struct databoard_stream *stream, size_t index)
{
	if (index >= stream->count || !*stream->columns[index].doubt.text)
		return NULL;
	return stream->columns[index].doubt.text;
}

double databoard_stream_time(const struct databoard_stream *stream)
{
	__s64 age = monotonic_ns() - stream->time_ns;
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return now.tv_sec + (now.tv_nsec - age) / 1e9;
}

unsigned long databoard_stream_lost(const struct databoard_stream *stream)
{
	return stream->lost;
}

bool databoard_stream_late(const struct databoard_stream *stream)
{
	return stream->late;
}
