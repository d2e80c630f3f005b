// SPDX-License-Identifier: GPL-2.0-only
/* From the library's scans and records to the values of a row. */
#include <poll.h>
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

/* Each trouble is told once. */
void note_troubles(struct recording *rec)
{
	const struct listeners *all = &rec->sampler.listeners;
	size_t i;

	if (rec->sampler.trigger_gone && !rec->failed)
		record_warn("the trigger %s was removed", rec->sampler.trigger);
	rec->failed |= rec->sampler.trigger_gone;
	for (i = 0; i < all->count; i++) {
		const struct listener *source = all->list[i];

		if (source->error && !rec->failed)
			record_warn("%s: %s", source->device.name,
				    source->error == ENODEV ? "the card was removed" :
							      strerror(source->error));
		rec->failed |= !!source->error;
		if (source->trouble && source != rec->sampler.ticks && !rec->complained[i]) {
			complain_of(source);
			rec->complained[i] = true;
		}
	}
}

static void fill_signals(struct recording *rec)
{
	struct signal *signal;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++) {
		const struct listener *source = signal->source;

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

bool take_scan(struct recording *rec, __u64 horizon)
{
	if (!next_scan(&rec->sampler, horizon))
		return false;
	fill_signals(rec);
	rec->time_ns = MAX(rec->time_ns, rec->sampler.last_tick_ns);
	rec->lost = rec->sampler.lost;
	if (rec->sampler.late)
		note_late(rec, rec->sampler.trigger);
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

/* The first row has the state of all cards; each later one, the oldest change on any. */
bool take_change(struct recording *rec, __u64 horizon)
{
	struct listeners *all = &rec->sampler.listeners;
	struct news news;
	bool row = false;
	size_t i;

	rec->lost = 0;
	for (i = 0; !rec->rows && i < all->count; i++) {
		if (all->list[i]->sequence || !peek_record(all->list[i]))
			continue;
		news = take_record(all->list[i]);
		row |= is_change(rec, &news);
	}
	while (!row && next_record(all, horizon, &news))
		row = is_change(rec, &news);
	if (row)
		fill_signals(rec);
	return row;
}

/* Whether something has been read that is no row yet */
bool has_records(struct recording *rec)
{
	const struct listener *ticks = rec->sampler.ticks;

	return ticks ? ticks->next < ticks->count : holds_records(&rec->sampler.listeners);
}

/* With a trigger, only its next tick is worth waking for. */
void await_rows(struct recording *rec, __u64 deadline)
{
	struct listeners awaited = rec->sampler.listeners;

	if (rec->sampler.ticks) {
		awaited.list = &rec->sampler.ticks;
		awaited.count = 1;
	}
	await_records(the_fault(), &awaited, deadline);
}
