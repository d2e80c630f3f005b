// SPDX-License-Identifier: GPL-2.0-only
/* Recordings as a value change dump (IEEE 1364): a wire for each line, a real for each channel. */
#include <stdlib.h>
#include <string.h>

#include "record.h"

#define LOST_ID	"!"

/* Letters alone: some readers take "#" or "$" for the start of a command anywhere. */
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

static void vcd_begin(FILE *stream, struct recording *rec)
{
	unsigned int i;

	fputs("$date ", stream);
	print_utc(stream, rec, rec->began_ns);
	fputs(" $end\n$version databoard " VERSION " $end\n$timescale 1 us $end\n"
	      "$scope module databoard $end\n", stream);
	for (i = 0; i < rec->signal_count; i++) {
		fprintf(stream, "$var %s ",
			rec->signals[i].unit == UNIT_LEVEL ? "wire 1" : "real 64");
		print_id(stream, i);
		fputc(' ', stream);
		print_name(stream, rec->signals[i].name);
		fputs(" $end\n", stream);
	}
	fputs("$var wire 1 " LOST_ID " lost $end\n$upscope $end\n$enddefinitions $end\n", stream);
}

/* Two changes in one microsecond would hide the first. */
static void vcd_time(FILE *stream, struct recording *rec, __u64 ns)
{
	rec->vcd_time_us = MAX((ns - rec->began_ns) / 1000, rec->vcd_time_us + 1);
	fprintf(stream, "#%llu\n", rec->vcd_time_us);
}

static void vcd_value(FILE *stream, const struct signal *signal)
{
	if (signal->unit == UNIT_LEVEL) {
		fputc(signal->value == MISSING ? 'x' : '0' + signal->value, stream);
		return;
	}
	fputc('r', stream);
	if (signal->value == MISSING)
		fputs("NaN", stream);
	else if (signal->unit == UNIT_VOLTS)
		print_volts(stream, &signal->source->analog, signal->value);
	else
		fprintf(stream, "%d", signal->value);
	fputc(' ', stream);
}

/* The wire "lost" is high from the last row before a gap, and while any value is missing. */
static void vcd_row(FILE *stream, struct recording *rec)
{
	bool all = !rec->file_has_rows, gap = false;
	unsigned int i;

	if (rec->lost) {
		vcd_time(stream, rec, all ? rec->time_ns : rec->began_ns);
		fprintf(stream, "1" LOST_ID "\n$comment %llu lost $end\n", rec->lost);
		rec->vcd_gap = true;
	}
	vcd_time(stream, rec, rec->time_ns);
	for (i = 0; i < rec->signal_count; i++) {
		const struct signal *signal = &rec->signals[i];

		gap |= signal->value == MISSING;
		if (!all && signal->value == signal->written)
			continue;
		vcd_value(stream, signal);
		print_id(stream, i);
		fputc('\n', stream);
	}
	if (all || gap != rec->vcd_gap)
		fprintf(stream, "%d" LOST_ID "\n", gap);
	rec->vcd_gap = gap;
}

/* A reader shows the last values only if some time follows them. */
static void vcd_end(FILE *stream, struct recording *rec)
{
	vcd_time(stream, rec, rec->time_ns);
}

const struct format vcd_format = {
	.name = "vcd",
	.begin = vcd_begin,
	.row = vcd_row,
	.end = vcd_end,
};
