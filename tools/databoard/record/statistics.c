// SPDX-License-Identifier: GPL-2.0-only
/* Rows that have the mean, the minimum and the maximum of the scans in their interval. */
#include "record.h"

static double with_sample(const struct signal *signal, double value)
{
	if (!signal->samples)
		return value;
	if (signal->statistic == MEAN)
		return signal->gathered.value + value;
	if (signal->statistic == MINIMUM)
		return fmin(signal->gathered.value, value);
	return fmax(signal->gathered.value, value);
}

/*
 * A sample that is out of range and has no number is left out, and marks all three statistics.
 * One that has a number marks the mean, and an extreme only if it is that extreme.
 */
static void gather_sample(struct signal *signal)
{
	const struct cell *sample = &signal->cell;
	struct cell *gathered = &signal->gathered;

	if (isnan(sample->value)) {
		signal->had_fault |= sample->marked;
		return;
	}
	gathered->value = with_sample(signal, sample->value);
	if (signal->samples && signal->statistic == MEAN)
		gathered->marked |= sample->marked;
	else if (gathered->value == sample->value)
		gathered->marked = sample->marked;
	signal->samples++;
}

/* A scan that lacks a value counts as lost, though the values that it has are used. */
static void gather(struct recording *rec)
{
	struct signal *signal;
	bool missing = false;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++) {
		if (signal->unit == UNIT_TOTAL)
			continue;
		gather_sample(signal);
		missing |= signal->cell.missing;
	}
	rec->gathered_lost += rec->lost + missing;
	rec->gathering = true;
}

static void end_statistic(struct signal *signal)
{
	signal->cell = signal->samples ? signal->gathered : MISSING_CELL;
	if (signal->samples && signal->statistic == MEAN)
		signal->cell.value /= signal->samples;
	if (signal->had_fault) {
		signal->cell.marked = true;
		signal->cell.missing = false;
	}
	signal->samples = 0;
	signal->had_fault = false;
}

bool end_interval(struct recording *rec)
{
	struct signal *signal;

	if (!rec->gathering)
		return false;
	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++)
		if (signal->unit != UNIT_TOTAL)
			end_statistic(signal);
	rec->lost = rec->gathered_lost;
	rec->gathered_lost = 0;
	rec->gathering = false;
	return true;
}

/*
 * Intervals are counted in the numbers of the ticks, so a lost tick does not shift them. If the
 * next tick belongs to a later interval, the rest of this one was lost, and it ends here.
 */
bool next_interval(struct recording *rec, __u64 now)
{
	struct sampler *sampler = main_sampler(rec);
	const struct databoard_event *tick;
	__u64 left;

	while ((tick = peek_tick(sampler))) {
		left = rec->scans_a_row - sampler->last_tick % rec->scans_a_row;
		if (rec->gathering && tick_number(sampler, tick) > sampler->last_tick + left) {
			rec->gathered_lost += left;
			sampler->last_tick += left;
			sampler->last_tick_ns += left * (NSEC_PER_SEC / rate_hz(sampler->rate));
			rec->time_ns = sampler->last_tick_ns;
			return end_interval(rec);
		}
		if (!take_scan(rec, now))
			break;
		gather(rec);
		if (sampler->last_tick % rec->scans_a_row == 0 ||
		    sampler->last_tick >= rec->final_tick)
			return end_interval(rec);
	}
	return false;
}
