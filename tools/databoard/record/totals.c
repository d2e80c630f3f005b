// SPDX-License-Identifier: GPL-2.0-only
/* The columns of counters. No trigger samples a total, so it is read as its row is written. */
#include "record.h"

void check_totals(struct recording *rec)
{
	struct signal *signal;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++) {
		if (signal->unit != UNIT_TOTAL)
			continue;
		must(read_total(the_handle(), signal->named, &signal->total));
		signal->last_total = NO_TOTAL;
	}
	tell_warning();
}

static void fill_total(struct recording *rec, struct signal *signal)
{
	bool had_one = !isnan(signal->total.value);

	if (sample_total(the_handle(), main_sampler(rec), signal->named, rec->time_ns,
			 &signal->total) && had_one)
		record_warn("%s; %s is missing until it can be read", the_fault()->text,
			    signal->name);
	signal->cell = (struct cell){
		.value = signal->total.value,
		.missing = isnan(signal->total.value),
		.marked = signal->total.doubts,
	};
}

/* The column of an increase comes just after that of its total. */
static void fill_increase(struct signal *signal)
{
	signal->total = signal[-1].total;
	signal->cell = (struct cell){
		.value = total_increase(&signal->last_total, &signal->total),
	};
}

void fill_totals(struct recording *rec)
{
	struct signal *signal;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++) {
		if (signal->statistic == INCREASE)
			fill_increase(signal);
		else if (signal->unit == UNIT_TOTAL)
			fill_total(rec, signal);
	}
}

void remember_totals(struct recording *rec)
{
	struct signal *signal;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++)
		if (signal->statistic == INCREASE && !isnan(signal->total.value))
			signal->last_total = signal->total;
}
