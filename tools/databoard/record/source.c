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

/*
 * A sensor that has a valid range is faulty outside it, and gets no number that could be taken for
 * a measurement. A plain scale only ends with the converter's range, and keeps its last number.
 */
static struct cell channel_cell(const struct signal *signal, unsigned int code)
{
	const struct databoard_analog_info *range = &signal->source->range;
	const struct target *named = signal->named;
	struct cell cell = { .value = code, .code = code };

	cell.marked = named && !target_is_valid(named, range, code);
	if (!named || signal->unit == UNIT_CODE)
		return cell;
	if (cell.marked && (isfinite(named->scale.valid[0]) || isfinite(named->scale.valid[1])))
		cell.value = NAN;
	else
		cell.value = target_value(named, range, code);
	return cell;
}

static struct cell sampled_cell(const struct signal *signal)
{
	const struct listener *source = signal->source;
	bool level = source->levels >> signal->line & 1;

	if (!(source->known >> signal->line & 1))
		return MISSING_CELL;
	if (source->analog)
		return channel_cell(signal, source->code[signal->line]);
	return (struct cell){ .value = level != (signal->named && signal->named->active_low) };
}

/* The signals of the other feed keep the values that they last had. */
static void fill_signals(struct recording *rec, const struct feed *feed)
{
	struct signal *signal;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++)
		if (signal->feed == feed && signal->source)
			signal->cell = sampled_cell(signal);
}

void rescale_cells(struct recording *rec)
{
	struct signal *signal;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++)
		if (signal->unit == UNIT_VOLTS && !signal->cell.missing)
			signal->cell = channel_cell(signal, signal->cell.code);
}

static void note_late(struct recording *rec, const char *subject)
{
	if (!rec->late++)
		record_warn("%s: the driver looked late, so short pulses may be missing", subject);
}

/* Fill in the values of the next scan, but not its time. */
static bool take_values(struct recording *rec, __u64 now)
{
	struct sampler *sampler = main_sampler(rec);

	if (!next_scan(sampler, now - MIN(now, scan_delay(sampler))))
		return false;
	fill_signals(rec, &rec->feeds[FEED_SCANS]);
	rec->has_scanned = true;
	rec->lost = sampler->lost;
	if (sampler->late)
		note_late(rec, sampler->trigger);
	return true;
}

bool take_scan(struct recording *rec, __u64 now)
{
	if (!take_values(rec, now))
		return false;
	rec->time_ns = MAX(rec->time_ns, main_sampler(rec)->last_tick_ns);
	return true;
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

/* Return whether any card has given its state. One whose debounce has not settled has none. */
static bool take_first_states(struct recording *rec)
{
	const struct listeners *all = &rec->feeds[FEED_EDGES].sampler.listeners;
	struct news news;
	bool any = false;
	size_t i;

	for (i = 0; i < all->count; i++) {
		if (all->list[i]->sequence || !peek_record(all->list[i]))
			continue;
		news = take_record(all->list[i]);
		any |= is_change(rec, &news);
	}
	return any;
}

/* NULL if none has come, or if nothing is sampled */
static const struct databoard_event *next_tick(struct recording *rec)
{
	return main_sampler(rec)->ticks ? peek_tick(main_sampler(rec)) : NULL;
}

/* The first row has the state of all cards. Each later one has the oldest change or scan. */
bool take_change(struct recording *rec, __u64 now)
{
	struct feed *edges = &rec->feeds[FEED_EDGES];
	const struct databoard_event *tick;
	__u64 horizon = now - CHANGE_DELAY;
	struct news news;
	bool row, scan_is_due;

	rec->lost = 0;
	if (main_sampler(rec)->ticks && !rec->has_scanned && !take_values(rec, now))
		return false;
	row = !rec->rows && take_first_states(rec);

	tick = next_tick(rec);
	scan_is_due = tick && tick->timestamp_ns < horizon;
	if (scan_is_due)
		horizon = tick->timestamp_ns;
	while (!row && next_record(&edges->sampler.listeners, horizon, &news))
		row = is_change(rec, &news);
	if (row)
		fill_signals(rec, edges);
	return row || (scan_is_due && take_scan(rec, now));
}

/* Sampled cards make no row without their tick, so only that is worth waking for. */
static void choose_awaited(struct recording *rec)
{
	const struct listeners *edges = &rec->feeds[FEED_EDGES].sampler.listeners;
	struct listeners *awaited = &rec->awaited;

	awaited->list = allocated(calloc(edges->count + 1, sizeof(*awaited->list)));
	awaited->polled = allocated(calloc(edges->count + 1, sizeof(*awaited->polled)));
	awaited->stop = &stopped;
	for (; awaited->count < edges->count; awaited->count++)
		awaited->list[awaited->count] = edges->list[awaited->count];
	if (main_sampler(rec)->ticks)
		awaited->list[awaited->count++] = main_sampler(rec)->ticks;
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
	if (main_sampler(rec)->ticks)
		must(start_sampling(the_fault(), main_sampler(rec)));
}

void stop_feeds(struct recording *rec)
{
	if (main_sampler(rec)->ticks)
		stop_sampling(main_sampler(rec));
}

bool feeds_are_drained(struct recording *rec, __u64 now, __u64 end)
{
	if (merges_changes(rec) && now < end + CHANGE_DELAY)
		return false;
	return !next_tick(rec) || now >= end + scan_delay(main_sampler(rec));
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
