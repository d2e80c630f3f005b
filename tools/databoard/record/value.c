// SPDX-License-Identifier: GPL-2.0-only
/* Times, values and units, as every format has them. */
#include "record.h"

void print_utc(FILE *stream, const struct recording *rec, __u64 monotonic)
{
	__u64 ns = monotonic + rec->utc_offset_ns;
	time_t second = ns / NSEC_PER_SEC;
	static time_t known = -1;
	static char text[32];

	if (second != known)
		strftime(text, sizeof(text), "%FT%T", gmtime(&second));
	known = second;
	fprintf(stream, "%s.%06lluZ", text, ns % NSEC_PER_SEC / 1000);
}

static void print_decimal(FILE *stream, double value, int decimals)
{
	fputs(decimal_text(value, decimals).text, stream);
}

/* A mean is finer than its samples, and gets more decimals. */
void print_value(FILE *stream, const struct signal *signal)
{
	const struct databoard_analog_info *info = &signal->source->range;
	bool mean = signal->statistic == MEAN;

	if (signal->unit != UNIT_VOLTS && mean)
		print_decimal(stream, signal->value, signal->unit == UNIT_LEVEL ? 4 : 2);
	else if (signal->unit != UNIT_VOLTS)
		fprintf(stream, "%d", (int)signal->value);
	else if (signal->named)
		print_decimal(stream, target_value(signal->named, info, signal->value),
			      target_decimals(signal->named, info) + mean);
	else if (mean)
		print_decimal(stream, (signal->value - info->zero) * info->span_uv / 1e6 /
			      (1 << info->bits), 5);
	else
		fputs(volts_text(info, signal->value).text, stream);
}

const char *unit_name(const struct signal *signal)
{
	if (signal->unit == UNIT_LEVEL)
		return signal->named ? "on" : "level";
	if (signal->unit == UNIT_VOLTS)
		return signal->named ? signal->named->unit : "V";
	return "code";
}

/* Whether it is marked when it is out of range */
bool has_range(const struct signal *signal)
{
	return signal->named && signal->unit != UNIT_LEVEL;
}
