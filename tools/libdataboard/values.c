// SPDX-License-Identifier: LGPL-2.1-or-later
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "values.h"

/* Switches 1 to 5 are address lines A5 to A9. */
#define IO_SWITCHES	0x3e0

bool read_number(const char *text, __u64 *value)
{
	const char *digits = "0123456789";
	int base = 10;

	if (!strncasecmp(text, "0x", 2) || !strncasecmp(text, "&h", 2)) {
		digits = "0123456789abcdefABCDEF";
		base = 16;
	} else if (!strncasecmp(text, "0b", 2)) {
		digits = "01";
		base = 2;
	}
	if (base != 10)
		text += 2;
	if (!*text || text[strspn(text, digits)])
		return false;
	errno = 0;
	*value = strtoull(text, NULL, base);
	return !errno;
}

/* 00000000 and 00000001 are the same in both bases. */
bool looks_binary(const char *text)
{
	size_t length = strlen(text);

	return length >= 8 && *text == '0' && !text[strspn(text, "01")] &&
	       strspn(text, "0") < length - 1;
}

double read_real(const char *text, char **end)
{
	locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
	/* With no locale this only asks, and a decimal comma then ends the number. */
	locale_t before = uselocale(plain);
	double value = strtod(text, end);

	uselocale(before);
	if (plain)
		freelocale(plain);
	return value;
}

struct phrase real_text(double value)
{
	locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
	locale_t before = uselocale(plain);
	struct phrase text = phrase("%.15g", value);

	uselocale(before);
	if (plain)
		freelocale(plain);
	return text;
}

bool read_duration(const char *text, bool need_unit, __u64 *ns)
{
	static const struct {
		const char *name;
		double ns;
	} units[] = {
		{ "", 1e9 }, { "us", 1e3 }, { "\u00b5s", 1e3 }, { "ms", 1e6 }, { "s", 1e9 },
		{ "m", 60e9 }, { "min", 60e9 }, { "h", 3600e9 }, { "d", 86400e9 },
	};
	const char *unit = text + strspn(text, "0123456789.");
	char *end;
	double value = read_real(text, &end);
	size_t i;

	for (i = need_unit && value; end == unit && end != text && i < ARRAY_SIZE(units); i++) {
		if (!strcmp(unit, units[i].name) && value * units[i].ns < 4e18) {
			*ns = value * units[i].ns + 0.5;
			return true;
		}
	}
	return false;
}

bool read_io(const char *text, __u64 *io)
{
	return read_number(text, io) && *io && !(*io & ~IO_SWITCHES);
}

__u64 monotonic_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

/* A fraction, so that a row a minute is exactly that */
struct rate make_rate(__u64 ticks, __u64 seconds)
{
	__u64 divisor = ticks, next = seconds, rest;

	while (next) {
		rest = divisor % next;
		divisor = next;
		next = rest;
	}
	ticks /= divisor;
	seconds /= divisor;
	/* Only digits far beyond a crystal's precision are lost. */
	while (MAX(ticks, seconds) > ~0U) {
		ticks = (ticks + 1) / 2;
		seconds = MAX(seconds / 2, 1);
	}
	return (struct rate){ ticks, seconds };
}

bool rate_of_hz(double hz, struct rate *rate)
{
	if (isnan(hz) || hz * DATABOARD_SAMPLING_MAX_PERIOD_S < 1 || hz > MAX_HZ)
		return false;
	*rate = make_rate(ceil(hz * NSEC_PER_SEC - 0.25), NSEC_PER_SEC);
	return true;
}

double rate_hz(struct rate rate)
{
	return rate.ticks ? (double)rate.ticks / rate.seconds : 0;
}

bool is_slow(struct rate rate)
{
	return rate.ticks && rate.ticks < rate.seconds;
}

struct phrase line_name(struct line line)
{
	if (line.output)
		return phrase("out%u", line.bit);
	if (line.bit < PLAIN_INPUTS)
		return phrase("in%u", line.bit);
	return phrase("int%u", line.bit - PLAIN_INPUTS);
}

bool find_line(unsigned int inputs, unsigned int outputs, const char *text, bool output,
	       struct line *line)
{
	const char *digits = text + strcspn(text, "0123456789");
	__u64 number;

	if (read_number(text, &number)) {
		*line = (struct line){ output, number };
		return number < (output ? outputs : inputs);
	}
	if (!read_number(digits, &number) || number > 2 * PLAIN_INPUTS)
		return false;
	*line = (struct line){ !strncasecmp(text, "out", 3), number };
	if (!strncasecmp(text, "int", 3))
		line->bit += PLAIN_INPUTS;
	return line->bit < (line->output ? outputs : inputs) &&
	       !strcasecmp(text, line_name(*line).text);
}

struct phrase line_ranges(unsigned int inputs, unsigned int outputs)
{
	struct phrase ranges = {};

	if (inputs)
		ranges = phrase(" in0-in%u", MIN(inputs, PLAIN_INPUTS) - 1);
	if (inputs > PLAIN_INPUTS)
		ranges = phrase("%s int0-int%u", ranges.text, inputs - PLAIN_INPUTS - 1);
	if (outputs)
		ranges = phrase("%s out0-out%u", ranges.text, outputs - 1);
	return ranges;
}

double volts_a_code(const struct databoard_analog_info *range)
{
	return ldexp(range->span_uv / 1e6, -(int)range->bits);
}

bool out_of_range(const struct databoard_analog_info *range, unsigned int code)
{
	return !code || code == (1U << range->bits) - 1;
}
