// SPDX-License-Identifier: GPL-2.0-only
/* Making rows from the records of several cards. */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "record.h"

static const struct databoard_event *peek(struct recording *rec, struct source *source)
{
	ssize_t got;

	if (source->next < source->count)
		return &source->records[source->next];
	got = read(source->card.fd, source->records, sizeof(source->records));
	if (got < 0 && errno != EAGAIN && errno != EINTR && !rec->failed) {
		record_warn("%s: %s", source->card.name,
			    errno == ENODEV ? "the card was removed" : strerror(errno));
		rec->failed = true;
	}
	if (got <= 0)
		return NULL;
	source->next = 0;
	source->count = got / sizeof(*source->records);
	return source->records;
}

static void complain_once(struct source *source, const char *what)
{
	if (!source->complained)
		record_warn("%s: %s", source->card.name, what);
	source->complained = true;
}

/* Move a record into the source's part of the row. */
static void take(struct source *source, const struct databoard_event *event)
{
	__u64 codes = event->value;
	__u32 left;

	source->next++;
	switch (event->type) {
	case DATABOARD_EVENT_ANALOG:
		for (left = event->changed; left; left &= left - 1, codes >>= 16)
			source->code[ffs(left) - 1] = codes;
		source->known |= event->changed;
		break;
	case DATABOARD_EVENT_STATE:
	case DATABOARD_EVENT_EDGE:
	case DATABOARD_EVENT_INPUTS:
		source->levels = event->value;
		source->known = source->lines;
		break;
	case DATABOARD_EVENT_ANALOG_TIMEOUT:
		complain_once(source, "the card stays busy; its values are missing while it does");
		break;
	case DATABOARD_EVENT_POWER_FAIL:
		complain_once(source,
			      textf("the rack has failed; no values until 'databoard reset %u'",
				    source->card.info.bus));
		source->known = 0;
		break;
	}
}

static void fill_signals(struct recording *rec)
{
	struct signal *signal;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++) {
		const struct source *source = signal->source;

		if (!(source->known >> signal->line & 1))
			signal->value = MISSING;
		else if (source->is_analog)
			signal->value = source->code[signal->line];
		else
			signal->value = (source->levels >> signal->line & 1) ^
					(signal->named && signal->named->active_low);
		signal->out_of_range = has_range(signal) && signal->value != MISSING &&
				       out_of_range(&source->analog, source->code[signal->line]);
	}
}

/* Return false if a card's part of the row at "time" may still come. */
static bool collect(struct recording *rec, struct source *source, __u64 time)
{
	const struct databoard_event *event;

	while (source->known != source->lines) {
		event = peek(rec, source);
		if (!event)
			return false;
		if (event->timestamp_ns > time)
			break;
		take(source, event);
		if (event->timestamp_ns < time)
			source->known = 0;
	}
	return true;
}

const struct databoard_event *peek_tick(struct recording *rec)
{
	const struct databoard_event *event;

	while ((event = peek(rec, rec->ticks)) && event->type != DATABOARD_EVENT_TICK) {
		if (event->type == DATABOARD_EVENT_TRIGGER_GONE) {
			record_warn("the trigger %s was removed", rec->trigger);
			rec->failed = true;
		}
		rec->ticks->next++;
	}
	return event;
}

/* All records of a tick have its time. A card that lost the tick has none, and is left blank. */
bool next_scan(struct recording *rec, __u64 horizon)
{
	const struct databoard_event *tick = peek_tick(rec);
	unsigned int i;

	if (!tick)
		return false;
	for (i = 0; i < rec->source_count; i++)
		if (!collect(rec, rec->sources[i], tick->timestamp_ns) &&
		    tick->timestamp_ns > horizon)
			return false;

	fill_signals(rec);
	for (i = 0; i < rec->source_count; i++)
		rec->sources[i]->known = 0;
	rec->time_ns = MAX(rec->time_ns, tick->timestamp_ns);
	rec->lost = tick->value - rec->last_tick - 1;
	rec->last_tick = tick->value;
	rec->last_tick_ns = tick->timestamp_ns;
	rec->ticks->next++;
	return true;
}

/* Return 0 or an errno. Beside a trigger, the driver only keeps the debounce. */
int watch_source(const struct recording *rec, const struct source *source)
{
	struct databoard_watch watch = {
		.rising = source->lines,
		.falling = source->lines,
		.debounced = source->debounce_us ? source->lines : 0,
		.debounce_us = source->debounce_us,
		.flags = rec->ticks ? DATABOARD_WATCH_COUNT_ONLY : 0,
	};

	return ioctl(source->card.fd, DATABOARD_IOC_WATCH, &watch) ? errno : 0;
}

static bool is_change(const struct databoard_event *event)
{
	return event->type == DATABOARD_EVENT_STATE || event->type == DATABOARD_EVENT_EDGE ||
	       event->type == DATABOARD_EVENT_POWER_FAIL;
}

/* Take a source's next record, and return whether it makes a row. */
static bool take_change(struct recording *rec, struct source *source)
{
	const struct databoard_event *event = &source->records[source->next];
	__u32 lost = event->sequence - source->sequence;
	bool failed = !source->known;

	source->sequence = event->sequence + 1;
	rec->lost += lost;
	if ((event->flags & DATABOARD_EVENT_F_LATE) && !rec->late++)
		record_warn("%s: the driver looked late, so short pulses may be missing",
			    source->card.name);
	rec->time_ns = MAX(rec->time_ns, event->timestamp_ns);
	take(source, event);
	/* If no input changed meanwhile, nothing else would say what they are. */
	if (event->type == DATABOARD_EVENT_RESET && failed)
		watch_source(rec, source);
	return lost || is_change(event);
}

/* The first row has the state of all cards; each later one, the oldest change on any. */
bool next_change(struct recording *rec, __u64 horizon)
{
	const struct databoard_event *event;
	struct source *oldest;
	bool row = false;
	unsigned int i;
	__u64 time;

	rec->lost = 0;
	for (i = 0; i < rec->source_count; i++)
		if (!rec->sources[i]->sequence && peek(rec, rec->sources[i]))
			row |= take_change(rec, rec->sources[i]);

	while (!row) {
		oldest = NULL;
		time = horizon;
		for (i = 0; i < rec->source_count; i++) {
			event = peek(rec, rec->sources[i]);
			if (event && event->timestamp_ns < time) {
				oldest = rec->sources[i];
				time = event->timestamp_ns;
			}
		}
		if (!oldest)
			return false;
		row = take_change(rec, oldest);
	}
	fill_signals(rec);
	return true;
}

/* Whether something has been read that is no row yet */
bool has_records(struct recording *rec)
{
	unsigned int i;

	if (rec->ticks)
		return rec->ticks->next < rec->ticks->count;
	for (i = 0; i < rec->source_count; i++)
		if (rec->sources[i]->next < rec->sources[i]->count)
			return true;
	return false;
}

void await_records(struct recording *rec, int timeout_ms)
{
	struct pollfd fds[MAX_SOURCES + 1];
	unsigned int i, count = 0;

	if (rec->ticks)
		fds[count++] = (struct pollfd){ .fd = rec->ticks->card.fd, .events = POLLIN };
	for (i = 0; !rec->ticks && i < rec->source_count; i++)
		fds[count++] = (struct pollfd){ .fd = rec->sources[i]->card.fd, .events = POLLIN };
	poll(fds, count, timeout_ms);
}
