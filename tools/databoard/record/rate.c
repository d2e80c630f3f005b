// SPDX-License-Identifier: GPL-2.0-only
/* Rates as fractions, so that a row a minute is exactly that. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "record.h"

#define MAX_HZ	1000000000

static struct rate reduce(__u64 ticks, __u64 seconds)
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

struct rate parse_rate(const char *text, const char *what)
{
	char *end = strchr(text, '\0');
	__u64 whole;
	double hz;

	if (read_number(text, &whole))
		hz = whole;
	else
		hz = text[strspn(text, "0123456789.")] ? 0 : strtod(text, &end);
	if (strchr(text, ','))
		usage_error("%s must have a decimal point, not a comma as in '%s'", what, text);
	if (*end || hz * DATABOARD_SAMPLING_MAX_PERIOD_S < 1 || hz > MAX_HZ)
		usage_error("%s must be a number from 0.000278 (once an hour) to %d, not '%s'",
			    what, MAX_HZ, text);
	return reduce(ceil(hz * NSEC_PER_SEC - 0.25), NSEC_PER_SEC);
}

struct rate parse_period(const char *text)
{
	__u64 ns = parse_duration(text, "the time between rows");

	if (!ns || ns > DATABOARD_SAMPLING_MAX_PERIOD_S * NSEC_PER_SEC)
		usage_error("the time between rows must be more than 0 and at most 1h, not '%s'",
			    text);
	return reduce(NSEC_PER_SEC, ns);
}

struct rate rate_times(struct rate rate, __u64 factor)
{
	return reduce(rate.ticks * factor, rate.seconds);
}

double rate_hz(struct rate rate)
{
	return rate.ticks ? (double)rate.ticks / rate.seconds : 0;
}

bool is_slow(struct rate rate)
{
	return rate.ticks && rate.ticks < rate.seconds;
}
