// SPDX-License-Identifier: GPL-2.0-only
/* Recordings as CSV and as JSON Lines. */
#include <string.h>

#include "record.h"

void print_utc(FILE *stream, const struct recording *rec, __u64 monotonic)
{
	__u64 ns = monotonic + rec->utc_offset_ns;
	time_t second = ns / SECOND;
	static time_t known = -1;
	static char text[32];

	if (second != known)
		strftime(text, sizeof(text), "%FT%T", gmtime(&second));
	known = second;
	fprintf(stream, "%s.%06lluZ", text, ns % SECOND / 1000);
}

static void print_elapsed(FILE *stream, const struct recording *rec)
{
	__u64 ns = rec->time_ns - rec->began_ns;

	fprintf(stream, "%llu.%06llu", ns / SECOND, ns % SECOND / 1000);
}

static void print_value(FILE *stream, const struct signal *signal)
{
	if (signal->unit == UNIT_VOLTS)
		print_volts(stream, &signal->source->analog, signal->value);
	else
		fprintf(stream, "%d", signal->value);
}

static void csv_heading(FILE *stream, const struct signal *signal)
{
	static const char *const units[] = { "V", "code", "level" };
	const unsigned char *text = (const unsigned char *)signal->name;
	bool quoted = strpbrk(signal->name, ",;\"\t\r\n") || *text == ' ';
	size_t length;

	fputs(quoted ? ",\"" : ",", stream);
	/* A spreadsheet would run it as a formula. */
	if (strchr("=+-@\t\r", *text))
		fputc('\'', stream);
	for (; *text; text += length ?: 1) {
		length = utf8_length(text);
		if (*text == '"')
			fputc('"', stream);
		/* As in JSON, a byte that is no UTF-8 is taken for Latin-1. */
		if (length)
			fwrite(text, 1, length, stream);
		else
			fprintf(stream, "%c%c", 0xc0 | *text >> 6, 0x80 | (*text & 0x3f));
	}
	fprintf(stream, " (%s)%s", units[signal->unit], quoted ? "\"" : "");
}

static void csv_begin(FILE *stream, struct recording *rec)
{
	unsigned int i;

	fputs("time,elapsed (s)", stream);
	for (i = 0; i < rec->signal_count; i++)
		csv_heading(stream, &rec->signals[i]);
	fputs(",lost\n", stream);
}

static void csv_row(FILE *stream, struct recording *rec)
{
	unsigned int i;

	print_utc(stream, rec, rec->time_ns);
	fputc(',', stream);
	print_elapsed(stream, rec);
	for (i = 0; i < rec->signal_count; i++) {
		fputc(',', stream);
		if (rec->signals[i].value != MISSING)
			print_value(stream, &rec->signals[i]);
	}
	fprintf(stream, ",%llu\n", rec->lost);
}

static void jsonl_group(FILE *stream, const struct recording *rec, enum unit unit, const char *key)
{
	const struct signal *signal;
	bool any = false;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++) {
		if (signal->unit != unit)
			continue;
		fputc(',', stream);
		if (!any)
			fprintf(stream, "\"%s\":{", key);
		any = true;
		json_string(stream, signal->name);
		fputc(':', stream);
		if (signal->value == MISSING)
			fputs("null", stream);
		else
			print_value(stream, signal);
	}
	if (any)
		fputc('}', stream);
}

static void jsonl_row(FILE *stream, struct recording *rec)
{
	fputs("{\"time\":\"", stream);
	print_utc(stream, rec, rec->time_ns);
	fputs("\",\"elapsed\":", stream);
	print_elapsed(stream, rec);
	jsonl_group(stream, rec, UNIT_VOLTS, "volts");
	jsonl_group(stream, rec, UNIT_CODE, "codes");
	jsonl_group(stream, rec, UNIT_LEVEL, "levels");
	fprintf(stream, ",\"lost\":%llu}\n", rec->lost);
}

const struct format *find_format(const char *name)
{
	static const struct format csv = { .name = "csv", .begin = csv_begin, .row = csv_row };
	static const struct format jsonl = { .name = "jsonl", .row = jsonl_row };

	if (!strcasecmp(name, "csv"))
		return &csv;
	if (!strcasecmp(name, "jsonl") || !strcasecmp(name, "ndjson") || !strcasecmp(name, "json"))
		return &jsonl;
	return strcasecmp(name, "vcd") ? NULL : &vcd_format;
}
