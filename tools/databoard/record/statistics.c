// SPDX-License-Identifier: GPL-2.0-only
/* Rows that have the mean, the minimum and the maximum of the scans in their interval. */
#include <stdlib.h>

#include "record.h"

/* Make three columns of each, from the last so that none is overwritten. */
void add_statistics(struct recording *rec)
{
	static const char *const names[STATISTICS] = { "mean", "min", "max" };
	unsigned int i, j;

	for (i = rec->signal_count; i--;) {
		struct signal plain = rec->signals[i];

		for (j = 0; j < STATISTICS; j++) {
			struct signal *column = &rec->signals[i * STATISTICS + j];

			*column = plain;
			column->statistic = MEAN + j;
			column->name = xasprintf("%s_%s", plain.name, names[j]);
		}
		free(plain.name);
	}
	rec->signal_count *= STATISTICS;
}

/* On a scale that falls, the highest code is the lowest value. */
static bool is_more_extreme(const struct signal *signal)
{
	bool falls = signal->named && signal->unit == UNIT_VOLTS && signal->named->scale.gain < 0;

	return (signal->statistic == MAXIMUM) != falls ? signal->value > signal->gathered :
							 signal->value < signal->gathered;
}

/* A scan that lacks a value counts as lost, though the values that it has are used. */
static void gather(struct recording *rec)
{
	struct signal *signal;
	bool missing = false;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++) {
		if (signal->value == MISSING) {
			missing = true;
		} else if (signal->samples++ && signal->statistic == MEAN) {
			signal->gathered += signal->value;
			signal->any_out_of_range |= signal->out_of_range;
		} else if (signal->samples == 1 || is_more_extreme(signal)) {
			signal->gathered = signal->value;
			signal->any_out_of_range = signal->out_of_range;
		}
	}
	rec->gathered_lost += rec->lost + missing;
	rec->gathering = true;
}

bool end_interval(struct recording *rec)
{
	struct signal *signal;

	if (!rec->gathering)
		return false;
	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++) {
		signal->value = signal->samples ? signal->gathered : MISSING;
		if (signal->samples && signal->statistic == MEAN)
			signal->value /= signal->samples;
		signal->out_of_range = signal->samples && signal->any_out_of_range;
		signal->samples = 0;
	}
	rec->lost = rec->gathered_lost;
	rec->gathered_lost = 0;
	rec->gathering = false;
	return true;
}

/* Intervals go by the number of the tick, so a loss does not shift them. */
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
