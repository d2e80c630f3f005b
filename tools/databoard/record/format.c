// SPDX-License-Identifier: GPL-2.0-only
/* Recordings as CSV and as JSON Lines. */
#include <string.h>

#include "json.h"
#include "record.h"

static struct phrase elapsed_text(const struct recording *rec)
{
	__u64 ns = rec->time_ns - rec->began_ns;

	return phrase("%llu.%06llu", ns / NSEC_PER_SEC, ns % NSEC_PER_SEC / 1000);
}

/* Where the comma is the decimal sign, spreadsheets part the columns with a semicolon. */
static char csv_separator(const struct recording *rec)
{
	return rec->request.decimal_comma ? ';' : ',';
}

static void csv_number(FILE *stream, const struct recording *rec, struct phrase number)
{
	char *point = strchr(number.text, '.');

	if (point && rec->request.decimal_comma)
		*point = ',';
	fputs(number.text, stream);
}

/* A quote is doubled, so the caller must enclose a text that has one in quotes. */
static void csv_text(FILE *stream, const char *string)
{
	const unsigned char *text = (const unsigned char *)string;
	size_t length;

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
}

static bool needs_quotes(const char *text)
{
	return strpbrk(text, ",;\"\t\r\n") || *text == ' ';
}

/* A spreadsheet would run a cell that begins with one of these as a formula. */
static void csv_disarm(FILE *stream, const char *text)
{
	if (strchr("=+-@\t\r", *text))
		fputc('\'', stream);
}

static void csv_heading(FILE *stream, const struct signal *signal)
{
	const char *no_unit = signal->unit == UNIT_TOTAL ? "count" : "scaled";
	bool quoted = needs_quotes(signal->name) || needs_quotes(unit_name(signal));

	if (quoted)
		fputc('"', stream);
	csv_disarm(stream, signal->name);
	csv_text(stream, signal->name);
	fputs(" (", stream);
	csv_text(stream, *unit_name(signal) ? unit_name(signal) : no_unit);
	fputs(quoted ? ")\"" : ")", stream);
}

static bool has_mark(const struct signal *signal, enum mark mark)
{
	return signal->cell.marked && mark_of(signal) == mark;
}

/* The names of those that have a mark go in a column of its own, so that values stay numbers. */
static void csv_marked(FILE *stream, const struct recording *rec, enum mark mark)
{
	const struct signal *signal, *end = rec->signals + rec->signal_count;
	bool quoted = false, any = false;

	for (signal = rec->signals; signal < end; signal++)
		quoted |= has_mark(signal, mark) && needs_quotes(signal->name);
	if (quoted)
		fputc('"', stream);
	for (signal = rec->signals; signal < end; signal++) {
		if (!has_mark(signal, mark))
			continue;
		if (any)
			fputc(' ', stream);
		csv_disarm(stream, signal->name);
		csv_text(stream, signal->name);
		any = true;
	}
	if (quoted)
		fputc('"', stream);
}

static void csv_begin(FILE *stream, struct recording *rec)
{
	char separator = csv_separator(rec);
	unsigned int i;

	fprintf(stream, "time%celapsed (s)%c", separator, separator);
	for (i = 0; i < rec->signal_count; i++) {
		csv_heading(stream, &rec->signals[i]);
		fputc(separator, stream);
	}
	for (i = 0; i < MARKS; i++)
		if (rec->has_mark[i])
			fprintf(stream, "%s%c", mark_names[i].heading, separator);
	fputs("lost\n", stream);
}

static void csv_row(FILE *stream, struct recording *rec)
{
	char separator = csv_separator(rec);
	unsigned int i;

	print_time(stream, rec, rec->time_ns);
	fputc(separator, stream);
	csv_number(stream, rec, elapsed_text(rec));
	fputc(separator, stream);
	for (i = 0; i < rec->signal_count; i++) {
		if (!isnan(rec->signals[i].cell.value))
			csv_number(stream, rec, cell_text(&rec->signals[i]));
		fputc(separator, stream);
	}
	for (i = 0; i < MARKS; i++) {
		if (!rec->has_mark[i])
			continue;
		csv_marked(stream, rec, i);
		fputc(separator, stream);
	}
	fprintf(stream, "%llu\n", rec->lost);
}

static void jsonl_value(struct json_writer *out, const struct signal *signal)
{
	if (isnan(signal->cell.value))
		json_text(out, signal->name, NULL);
	else
		json_number(out, signal->name, "%s", cell_text(signal).text);
}

static void jsonl_unit(struct json_writer *out, const struct signal *signal)
{
	json_text(out, signal->name, unit_name(signal));
}

/* Signals that were given by address are grouped by their unit, and named ones have this group. */
#define GROUP_NAMED	(-1)

static void jsonl_group(struct json_writer *out, const struct recording *rec, int group,
			const char *key,
			void (*print)(struct json_writer *out, const struct signal *signal))
{
	const struct signal *signal;
	bool any = false;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++) {
		if ((signal->named ? GROUP_NAMED : (int)signal->unit) != group)
			continue;
		if (!any)
			json_open(out, key, '{');
		any = true;
		print(out, signal);
	}
	if (any)
		json_close(out, '}');
}

static void jsonl_marked(struct json_writer *out, const struct recording *rec, enum mark mark)
{
	const struct signal *signal;

	json_open(out, mark_names[mark].key, '[');
	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++)
		if (has_mark(signal, mark))
			json_text(out, NULL, signal->name);
	json_close(out, ']');
}

static void jsonl_row(FILE *stream, struct recording *rec)
{
	struct json_writer out = { .stream = stream };
	enum mark mark;

	json_open(&out, NULL, '{');
	fputc('"', json_value(&out, "time"));
	print_time(stream, rec, rec->time_ns);
	fputc('"', stream);
	json_number(&out, "elapsed", "%s", elapsed_text(rec).text);
	jsonl_group(&out, rec, UNIT_VOLTS, "volts", jsonl_value);
	jsonl_group(&out, rec, UNIT_CODE, "codes", jsonl_value);
	jsonl_group(&out, rec, UNIT_LEVEL, "levels", jsonl_value);
	jsonl_group(&out, rec, GROUP_NAMED, "values", jsonl_value);
	jsonl_group(&out, rec, GROUP_NAMED, "units", jsonl_unit);
	for (mark = 0; mark < MARKS; mark++)
		if (rec->has_mark[mark])
			jsonl_marked(&out, rec, mark);
	json_number(&out, "lost", "%llu", rec->lost);
	json_close(&out, '}');
}

const struct format *find_format(const char *name)
{
	static const struct format csv = { .name = "csv", .begin = csv_begin, .row = csv_row };
	static const struct format jsonl = {
		.name = "jsonl",
		.signature = "{\"time\":",
		.row = jsonl_row,
	};

	if (!strcasecmp(name, "csv"))
		return &csv;
	if (!strcasecmp(name, "jsonl") || !strcasecmp(name, "ndjson") || !strcasecmp(name, "json"))
		return &jsonl;
	return strcasecmp(name, "vcd") ? NULL : &vcd_format;
}
