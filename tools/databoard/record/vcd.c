// SPDX-License-Identifier: GPL-2.0-only
/* Recordings as a value change dump (IEEE 1364): a wire for each line, a real for each channel. */
#include <stdlib.h>
#include <string.h>

#include "record.h"

#define LOST_ID	"!"

/* An identifier has only letters, as some readers take any "#" or "$" for a command. */
static void print_id(FILE *stream, unsigned int index)
{
	do
		fputc('A' + index % 26, stream);
	while (index /= 26);
}

/*
 * A name is one word of ASCII. Other bytes, and those that mean something to a reader,
 * become %XX, which keeps different names apart.
 */
static void print_name(FILE *stream, const char *name)
{
	const unsigned char *text = (const unsigned char *)name;

	if (!strcmp(name, "lost"))
		fprintf(stream, "%%%02X", *text++);
	for (; *text; text++) {
		if (*text <= ' ' || *text > '~' || strchr("$%[]\\\"", *text))
			fprintf(stream, "%%%02X", *text);
		else
			fputc(*text, stream);
	}
}

static bool is_wire(const struct signal *signal)
{
	return signal->unit == UNIT_LEVEL && signal->statistic != MEAN;
}

static void print_variable(FILE *stream, bool wire, unsigned int id, const char *name,
			   const char *suffix)
{
	fprintf(stream, "$var %s ", wire ? "wire 1" : "real 64");
	print_id(stream, id);
	fputc(' ', stream);
	print_name(stream, name);
	fprintf(stream, "%s $end\n", suffix);
}

/* The format has no place for a unit but a comment, which a "$" could end. */
static void print_unit(FILE *stream, const struct signal *signal)
{
	const char *unit;

	fputs("$comment ", stream);
	print_name(stream, signal->name);
	fputs(" in ", stream);
	for (unit = unit_name(signal); *unit; unit++)
		fprintf(stream, *unit == '$' ? "%%%02X" : "%c", *unit);
	fputs(" $end\n", stream);
}

static void vcd_begin(FILE *stream, struct recording *rec)
{
	unsigned int i;

	fputs("$date ", stream);
	print_time(stream, rec, rec->began_ns);
	fputs(" $end\n$version databoard " VERSION " $end\n", stream);
	for (i = 0; i < rec->signal_count; i++)
		if (rec->signals[i].named && rec->signals[i].unit != UNIT_LEVEL &&
		    *unit_name(&rec->signals[i]))
			print_unit(stream, &rec->signals[i]);
	fputs("$timescale 1 us $end\n$scope module databoard $end\n", stream);
	for (i = 0; i < rec->signal_count; i++)
		print_variable(stream, is_wire(&rec->signals[i]), i, rec->signals[i].name, "");
	for (i = 0; i < rec->signal_count; i++)
		if (mark_of(&rec->signals[i]) != MARK_NONE)
			print_variable(stream, true, rec->signal_count + i, rec->signals[i].name,
				       mark_names[mark_of(&rec->signals[i])].suffix);
	fputs("$var wire 1 " LOST_ID " lost $end\n$upscope $end\n$enddefinitions $end\n", stream);
}

/* Each time is later than the last, since a reader shows only the last change at any time. */
static void vcd_time(FILE *stream, struct recording *rec, __u64 ns)
{
	rec->vcd_time_us = MAX((ns - rec->began_ns) / 1000, rec->vcd_time_us + 1);
	fprintf(stream, "#%llu\n", rec->vcd_time_us);
}

static void vcd_value(FILE *stream, const struct signal *signal)
{
	if (is_wire(signal)) {
		fputc(isnan(signal->cell.value) ? 'x' : '0' + (int)signal->cell.value, stream);
		return;
	}
	fputc('r', stream);
	if (isnan(signal->cell.value))
		fputs("NaN", stream);
	else
		fputs(cell_text(signal).text, stream);
	fputc(' ', stream);
}

/* The wire "lost" is high from the last row before a gap, and while any value is missing. */
static void vcd_row(FILE *stream, struct recording *rec)
{
	bool all = !rec->file_has_rows, gap = false;
	unsigned int i;

	if (rec->lost) {
		vcd_time(stream, rec, all ? rec->time_ns : rec->began_ns);
		fputs("1" LOST_ID "\n", stream);
		rec->vcd_lost += rec->lost;
		rec->vcd_gap = true;
	}
	vcd_time(stream, rec, rec->time_ns);
	for (i = 0; i < rec->signal_count; i++) {
		const struct signal *signal = &rec->signals[i];

		gap |= signal->cell.missing;
		if (mark_of(signal) != MARK_NONE &&
		    (all || signal->cell.marked != signal->written.marked)) {
			fputc('0' + signal->cell.marked, stream);
			print_id(stream, rec->signal_count + i);
			fputc('\n', stream);
		}
		if (!all && same_value(signal->cell.value, signal->written.value))
			continue;
		vcd_value(stream, signal);
		print_id(stream, i);
		fputc('\n', stream);
	}
	if (all || gap != rec->vcd_gap)
		fprintf(stream, "%d" LOST_ID "\n", gap);
	rec->vcd_gap = gap;
}

/*
 * A reader shows the last values only if some time follows them. sigrok reads no further than
 * a comment among the values, so the count of losses comes after them all.
 */
static void vcd_end(FILE *stream, struct recording *rec)
{
	vcd_time(stream, rec, rec->time_ns);
	if (rec->vcd_lost)
		fprintf(stream, "$comment %llu lost $end\n", rec->vcd_lost);
}

const struct format vcd_format = {
	.name = "vcd",
	.begin = vcd_begin,
	.row = vcd_row,
	.end = vcd_end,
};
