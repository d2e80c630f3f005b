// SPDX-License-Identifier: GPL-2.0-only
/* Rates and periods on the command line. */
#include <stdlib.h>
#include <string.h>

#include "record.h"

struct rate parse_rate(const char *text, const char *what)
{
	char *end = strchr(text, '\0');
	struct rate rate;
	__u64 whole;
	double hz;

	if (read_number(text, &whole))
		hz = whole;
	else
		hz = text[strspn(text, "0123456789.")] ? 0 : strtod(text, &end);
	if (strchr(text, ','))
		usage_error("%s must have a decimal point, not a comma as in '%s'", what, text);
	if (*end || !rate_of_hz(hz, &rate))
		usage_error("%s must be a number from 0.000278 (once an hour) to %d, not '%s'",
			    what, MAX_HZ, text);
	return rate;
}

struct rate parse_period(const char *text)
{
	__u64 ns = parse_duration(text, "the time between rows");

	if (!ns || ns > DATABOARD_SAMPLING_MAX_PERIOD_S * NSEC_PER_SEC)
		usage_error("the time between rows must be more than 0 and at most 1h, not '%s'",
			    text);
	return make_rate(NSEC_PER_SEC, ns);
}

struct rate rate_times(struct rate rate, __u64 factor)
{
	return make_rate(rate.ticks * factor, rate.seconds);
}
