// SPDX-License-Identifier: GPL-2.0-only
/* Deciding whether a row is written and to which file, and counting what the rows lack. */
#include <math.h>

#include "record.h"

static bool has_changed(const struct recording *rec, const struct signal *signal)
{
	if (signal->unit == UNIT_LEVEL || signal->value == MISSING || signal->written == MISSING)
		return signal->value != signal->written;
	return fabs(signal->value - signal->written) > rec->request.deadband ||
	       signal->out_of_range != signal->written_out_of_range;
}

void write_row(struct recording *rec)
{
	const struct request *request = &rec->request;
	bool wanted, missing = false;
	unsigned int i;

	if (request->daily && day_of(rec, rec->time_ns) != rec->output.day)
		output_reopen(rec, day_of(rec, rec->time_ns));
	wanted = !request->on_change || !rec->file_has_rows || rec->lost;
	for (i = 0; i < rec->signal_count; i++) {
		wanted |= has_changed(rec, &rec->signals[i]);
		missing |= rec->signals[i].value == MISSING;
	}
	if (!wanted)
		return;
	if ((rec->lost || missing) && !rec->total_lost && !rec->incomplete && !request->progress)
		record_warn("data is being lost; the recording goes on, and shows where");

	request->format->row(rec->output.stream, rec);
	for (i = 0; i < rec->signal_count; i++) {
		rec->signals[i].written = rec->signals[i].value;
		rec->signals[i].written_out_of_range = rec->signals[i].out_of_range;
	}
	rec->file_has_rows = true;
	rec->rows++;
	rec->total_lost += rec->lost;
	rec->incomplete += missing;
}

void write_blank_row(struct recording *rec, __u64 time, __u64 lost)
{
	unsigned int i;

	for (i = 0; i < rec->signal_count; i++) {
		rec->signals[i].value = MISSING;
		rec->signals[i].out_of_range = false;
	}
	rec->time_ns = MAX(time, rec->time_ns);
	rec->lost = lost;
	write_row(rec);
}
