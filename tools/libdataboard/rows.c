// SPDX-License-Identifier: LGPL-2.1-or-later
/* Making a row from the records that several cards have of one tick. */
#include "sampler.h"

/* A scan that has not come this long after it was due never will. */
#define SCAN_DELAY	(500 * NSEC_PER_MSEC)
/* A total that is read this much later than its row could be ready is not that row's. */
#define TOTAL_DELAY	NSEC_PER_SEC

/* A 4115 may have to finish another program's scan first, so two scans' settling is allowed. */
__u64 scan_delay(const struct sampler *sampler)
{
	__u64 settling = 2ULL * DATABOARD_ANALOG_CHANNELS * sampler->settle_us * 1000;

	if (!sampler->rate.ticks)
		return SCAN_DELAY + settling;
	return SCAN_DELAY + MIN(NSEC_PER_SEC / rate_hz(sampler->rate), NSEC_PER_SEC + settling);
}

const struct databoard_event *peek_tick(struct sampler *sampler)
{
	const struct databoard_event *record;

	while ((record = peek_record(sampler->ticks)) && record->type != DATABOARD_EVENT_TICK) {
		sampler->trigger_gone |= record->type == DATABOARD_EVENT_TRIGGER_GONE;
		take_record(sampler->ticks);
	}
	return record;
}

__u64 tick_number(const struct sampler *sampler, const struct databoard_event *tick)
{
	return sampler->ticks_skipped + tick->value;
}

static void forget_values(struct listener *card)
{
	card->known = 0;
	card->sampled = false;
}

static bool has_its_part(const struct listener *card)
{
	return card->analog ? card->known == card->lines : card->sampled;
}

/*
 * Take a card's records of the tick at "time", and drop older ones. Return false if they may still
 * come; a later record shows that they never will.
 */
static bool collect(struct listener *card, __u64 time)
{
	const struct databoard_event *record;
	struct news news;

	while (!has_its_part(card)) {
		record = peek_record(card);
		if (!record)
			return false;
		if (record->timestamp_ns > time)
			break;
		news = take_record(card);
		if (news.record.timestamp_ns < time || (!card->analog && !card->sampled))
			forget_values(card);
	}
	return true;
}

/* All records of a tick have its time. A card that lost the tick has none, and is left blank. */
bool next_scan(struct sampler *sampler, __u64 horizon)
{
	const struct databoard_event *tick = peek_tick(sampler);
	size_t i, cards = sampler->listeners.count - 1;

	for (i = 0; i < cards && sampler->row_taken; i++)
		forget_values(sampler->listeners.list[i]);
	sampler->row_taken = false;
	if (!tick)
		return false;
	for (i = 0; i < cards; i++)
		if (!collect(sampler->listeners.list[i], tick->timestamp_ns) &&
		    tick->timestamp_ns > horizon)
			return false;

	sampler->lost = tick_number(sampler, tick) - sampler->last_tick - 1;
	sampler->late = tick->flags & DATABOARD_EVENT_F_LATE;
	sampler->last_tick = tick_number(sampler, tick);
	sampler->last_tick_ns = tick->timestamp_ns;
	sampler->row_taken = true;
	take_record(sampler->ticks);
	return true;
}

int sample_total(struct databoard_plant *handle, const struct sampler *sampler,
		 const struct target *target, __u64 time, struct total *total)
{
	*total = NO_TOTAL;
	if (monotonic_ns() > time + scan_delay(sampler) + TOTAL_DELAY)
		return 0;
	return read_total(handle, target, total);
}

/* Each is rounded as it is printed, so that the increases of many rows add up to the total's. */
double total_increase(const struct total *before, const struct total *now)
{
	double steps = pow(10, now->decimals);
	double increase = (round(now->counted * steps) - round(before->counted * steps)) / steps;

	/* It can fall if the drivers were unloaded before it was saved. */
	return increase >= 0 ? increase : NAN;
}
