// SPDX-License-Identifier: GPL-2.0-only
/* From the library's scans and records to the values of a row. */
#include <stdlib.h>
#include <string.h>

#include "record.h"

static void complain_of(const struct listener *source)
{
	if (source->trouble == DATABOARD_EVENT_POWER_FAIL)
		record_warn("%s: the rack has failed; no values until 'databoard reset %u'",
			    source->device.name, source->device.info.bus);
	else
		record_warn("%s: the card stays busy; its values are missing while it does",
			    source->device.name);
}

/* Each trouble is reported once. */
static void note_feeds_troubles(struct recording *rec, struct feed *feed)
{
	const struct sampler *sampler = &feed->sampler;
	size_t i;

	if (sampler->trigger_gone && !rec->failed)
		record_warn("the trigger %s was removed", sampler->trigger);
	rec->failed |= sampler->trigger_gone;
	for (i = 0; i < sampler->listeners.count; i++) {
		const struct listener *source = sampler->listeners.list[i];

		if (source->error && !rec->failed)
			record_warn("%s: %s", source->device.name,
				    source->error == ENODEV ? "the card was removed" :
							      strerror(source->error));
		rec->failed |= !!source->error;
		if (source->trouble && source != sampler->ticks && !feed->complained[i]) {
			complain_of(source);
			feed->complained[i] = true;
		}
	}
}

void note_troubles(struct recording *rec)
{
	struct feed *feed;

	for (feed = rec->feeds; feed < rec->feeds + FEEDS; feed++)
		note_feeds_troubles(rec, feed);
}

/* The signals of the other feeds keep the values that they last had. */
static void fill_signals(struct recording *rec, const struct feed *feed)
{
	struct signal *signal;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++) {
		const struct listener *source = signal->source;

		if (signal->feed != feed)
			continue;
		if (!(source->known >> signal->line & 1))
			signal->value = MISSING;
		else if (source->analog)
			signal->value = source->code[signal->line];
		else
			signal->value = (source->levels >> signal->line & 1) ^
					(signal->named && signal->named->active_low);
		signal->out_of_range = has_range(signal) && signal->value != MISSING &&
				       out_of_range(&source->range, source->code[signal->line]);
	}
}

static void note_late(struct recording *rec, const char *subject)
{
	if (!rec->late++)
		record_warn("%s: the driver looked late, so short pulses may be missing", subject);
}

static bool scan_feed(struct recording *rec, struct feed *feed, __u64 now)
{
	struct sampler *sampler = &feed->sampler;

	if (!next_scan(sampler, now - MIN(now, scan_delay(sampler))))
		return false;
	fill_signals(rec, feed);
	feed->has_scanned = true;
	rec->lost += sampler->lost;
	if (sampler->late)
		note_late(rec, sampler->trigger);
	return true;
}

static bool take_row_of(struct recording *rec, struct feed *feed, __u64 now)
{
	if (!scan_feed(rec, feed, now))
		return false;
	rec->time_ns = MAX(rec->time_ns, feed->sampler.last_tick_ns);
	return true;
}

bool take_scan(struct recording *rec, __u64 now)
{
	rec->lost = 0;
	return take_row_of(rec, &rec->feeds[FEED_SCANS], now);
}

/* Return whether a record makes a row. */
static bool is_change(struct recording *rec, const struct news *news)
{
	__u16 type = news->record.type;

	rec->lost += news->lost;
	if (news->record.flags & DATABOARD_EVENT_F_LATE)
		note_late(rec, news->listener->device.name);
	rec->time_ns = MAX(rec->time_ns, news->record.timestamp_ns);
	return news->lost || type == DATABOARD_EVENT_STATE || type == DATABOARD_EVENT_EDGE ||
	       type == DATABOARD_EVENT_POWER_FAIL;
}

static bool take_first_scans(struct recording *rec, __u64 now)
{
	struct feed *feed;

	for (feed = rec->feeds; feed < rec->feeds + FEEDS; feed++)
		if (feed->sampler.ticks && !feed->has_scanned && !scan_feed(rec, feed, now))
			return false;
	return true;
}

/* Return whether any card has given its state. One whose debounce has not settled has none. */
static bool take_first_states(struct recording *rec)
{
	const struct listeners *all = &rec->feeds[FEED_EDGES].sampler.listeners;
	bool any = !all->count;
	struct news news;
	size_t i;

	for (i = 0; i < all->count; i++) {
		if (all->list[i]->sequence || !peek_record(all->list[i]))
			continue;
		news = take_record(all->list[i]);
		any |= is_change(rec, &news);
	}
	return any;
}

/* The feed that has the earliest tick before "time", which is then set to that tick's; or NULL */
static struct feed *earliest_tick(struct recording *rec, __u64 *time)
{
	const struct databoard_event *tick;
	struct feed *feed, *earliest = NULL;

	for (feed = rec->feeds; feed < rec->feeds + FEEDS; feed++) {
		tick = feed->sampler.ticks ? peek_tick(&feed->sampler) : NULL;
		if (tick && tick->timestamp_ns < *time) {
			*time = tick->timestamp_ns;
			earliest = feed;
		}
	}
	return earliest;
}

/* The first row has the state of all cards. Each later one has the oldest change or scan. */
bool take_change(struct recording *rec, __u64 now)
{
	struct feed *ticked, *edges = &rec->feeds[FEED_EDGES];
	__u64 horizon = now - CHANGE_DELAY;
	struct news news;
	bool row = false;

	if (rec->rows)
		rec->lost = 0;
	else if (take_first_scans(rec, now))
		row = take_first_states(rec);
	else
		return false;

	ticked = earliest_tick(rec, &horizon);
	while (!row && next_record(&edges->sampler.listeners, horizon, &news))
		row = is_change(rec, &news);
	if (row)
		fill_signals(rec, edges);
	return row || (ticked && take_row_of(rec, ticked, now));
}

/* Of a feed with a trigger, only the next tick is worth waking for. */
static void choose_awaited(struct recording *rec)
{
	const struct listeners *edges = &rec->feeds[FEED_EDGES].sampler.listeners;
	struct listeners *awaited = &rec->awaited;
	struct feed *feed;

	awaited->list = allocated(calloc(edges->count + FEEDS, sizeof(*awaited->list)));
	awaited->polled = allocated(calloc(edges->count + FEEDS, sizeof(*awaited->polled)));
	awaited->stop = &stopped;
	for (; awaited->count < edges->count; awaited->count++)
		awaited->list[awaited->count] = edges->list[awaited->count];
	for (feed = rec->feeds; feed < rec->feeds + FEEDS; feed++)
		if (feed->sampler.ticks)
			awaited->list[awaited->count++] = feed->sampler.ticks;
}

void start_feeds(struct recording *rec)
{
	struct grid *grid = &main_sampler(rec)->grid;
	struct feed *feed;
	int error;

	for (feed = rec->feeds; feed < rec->feeds + FEEDS; feed++) {
		feed->sampler.listeners.stop = &stopped;
		error = prepare_sampling(the_fault(), &feed->sampler);
		if (!stopped)
			must(error);
	}
	choose_awaited(rec);

	rec->utc_offset_ns = measure_utc_offset(rec->utc_offset_ns);
	if (grid->period_ns)
		grid->phase_ns = phase_of_clock(rec, rec->utc_offset_ns, grid->period_ns);
	rec->began_ns = monotonic_ns();
	rec->time_ns = rec->began_ns;
	for (feed = rec->feeds; feed < rec->feeds + FEEDS; feed++)
		if (feed->sampler.ticks)
			must(start_sampling(the_fault(), &feed->sampler));
}

void stop_feeds(struct recording *rec)
{
	struct feed *feed;

	for (feed = rec->feeds; feed < rec->feeds + FEEDS; feed++)
		if (feed->sampler.ticks)
			stop_sampling(&feed->sampler);
}

bool feeds_are_drained(struct recording *rec, __u64 now, __u64 end)
{
	struct feed *feed;

	if (merges_changes(rec) && now < end + CHANGE_DELAY)
		return false;
	for (feed = rec->feeds; feed < rec->feeds + FEEDS; feed++)
		if (feed->sampler.ticks && peek_tick(&feed->sampler) &&
		    now < end + scan_delay(&feed->sampler))
			return false;
	return true;
}

/* Whether something has been read that is no row yet */
bool has_records(struct recording *rec)
{
	return holds_records(&rec->awaited);
}

void await_rows(struct recording *rec, __u64 deadline)
{
	await_records(the_fault(), &rec->awaited, deadline);
}
