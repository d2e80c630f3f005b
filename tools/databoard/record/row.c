// SPDX-License-Identifier: GPL-2.0-only
/* Deciding whether a row is written and to which file, and counting what the rows lack. */
#include <stdlib.h>

#include "record.h"

/* Running hours change all the time, so only each hundredth of an hour counts as a change. */
#define STEPS_AN_HOUR	100

static bool has_changed(const struct recording *rec, const struct signal *signal)
{
	const struct cell *now = &signal->cell, *before = &signal->written;

	if (signal->statistic == INCREASE)
		return false;
	if (now->missing != before->missing || now->marked != before->marked)
		return true;
	if (isnan(now->value) || isnan(before->value) || signal->unit == UNIT_LEVEL)
		return !same_value(now->value, before->value);
	if (signal->unit != UNIT_TOTAL)
		return abs((int)now->code - (int)before->code) > (int)rec->request.deadband;
	if (signal->named->counts == COUNTS_TIME)
		return floor(now->value * STEPS_AN_HOUR) != floor(before->value * STEPS_AN_HOUR);
	return now->value != before->value;
}

static void write_cells(struct recording *rec)
{
	const struct request *request = &rec->request;
	bool wanted, missing = false;
	unsigned int i;

	if (request->daily && day_of(rec, rec->time_ns) != rec->output.day)
		output_reopen(rec, day_of(rec, rec->time_ns));
	wanted = !request->on_change || !rec->file_has_rows || rec->wants_row || rec->lost;
	for (i = 0; i < rec->signal_count; i++) {
		wanted |= has_changed(rec, &rec->signals[i]);
		missing |= rec->signals[i].cell.missing;
	}
	if (!wanted)
		return;
	if ((rec->lost || missing) && !rec->total_lost && !rec->incomplete && !request->progress)
		record_warn("data is being lost; the recording goes on, and shows where");

	request->format->row(rec->output.stream, rec);
	for (i = 0; i < rec->signal_count; i++)
		rec->signals[i].written = rec->signals[i].cell;
	remember_totals(rec);
	rec->file_has_rows = true;
	rec->wants_row = false;
	rec->rows++;
	rec->total_lost += rec->lost;
	rec->incomplete += missing;
}

void write_row(struct recording *rec)
{
	fill_totals(rec);
	write_cells(rec);
}

void write_blank_row(struct recording *rec, __u64 time, __u64 lost)
{
	unsigned int i;

	for (i = 0; i < rec->signal_count; i++)
		rec->signals[i].cell = MISSING_CELL;
	rec->time_ns = MAX(time, rec->time_ns);
	rec->lost = lost;
	write_cells(rec);
}
