// SPDX-License-Identifier: GPL-2.0-only
/* How often a recording scans, and how often it writes a row. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "record.h"

#define DEFAULT_HZ	10
/* For --on-change on a driver that reports no changes of outputs; a look costs no access. */
#define OUTPUTS_HZ	100
#define HOUR_NS		(3600 * NSEC_PER_SEC)

/* A row of statistics has at least DEFAULT_HZ scans a second, and at least this many. */
#define LEAST_SCANS	10
/* To get out of step with the mains it may have this many times more, */
#define MORE_SCANS	1.3
/* or up to MANY_SCANS if they come at no more than MANY_SCANS_HZ. */
#define MANY_SCANS	47
#define MANY_SCANS_HZ	100
/* Hum is reckoned with up to this harmonic. A row needs more scans than that to avoid them all. */
#define HARMONICS	40
/* Added to each distance from a lock, so that a lock on a higher harmonic is the lesser evil */
#define LOCK_MARGIN	0.0001
/* How many numbers of scans are compared, at most */
#define CANDIDATES	500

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

/* The time between aligned rows, or 0 if no whole number of them makes an hour */
static __u64 aligned_period(struct rate rate)
{
	__u64 period = rate.seconds * NSEC_PER_SEC / rate.ticks;

	if (period * rate.ticks != rate.seconds * NSEC_PER_SEC || HOUR_NS % period)
		return 0;
	return period;
}

void check_rates(struct request *request)
{
	double scans;

	if (request->rate.ticks && request->every.ticks)
		usage_error("give --rate or --every, not both; --sample-rate is for --stats");
	if (request->every.ticks)
		request->rate = request->every;
	if (request->samples.ticks && !request->statistics)
		usage_error("--sample-rate needs --stats");
	if (request->statistics && (!request->rate.ticks || request->on_change))
		usage_error("--stats needs --every or --rate, and cannot go with --on-change");
	if (request->align && (!request->rate.ticks || request->on_change || request->trigger))
		usage_error("--align needs --every, and cannot go with --on-change or --trigger");
	if (request->align && !aligned_period(request->rate))
		usage_error("--align needs a time between rows that divides an hour, %s",
			    "such as --every 10s, 1min or 15min");
	if (!request->samples.ticks)
		return;
	scans = rate_hz(request->samples) / rate_hz(request->rate);
	if (scans < 1 || scans > ~0U)
		usage_error("the sample rate must give each row from 1 to %u scans", ~0U);
}

/*
 * If a hum goes through a whole number of cycles between two scans, each scan meets it at the same
 * phase, and it looks like a steady offset. Return how far this rate is from that, for the worst
 * harmonic of 50 and 60 Hz. The higher harmonics are weaker, and count for less.
 */
static double distance_from_mains(double hz)
{
	double cycles, worst = INFINITY;
	unsigned int mains, harmonic;

	for (mains = 50; mains <= 60; mains += 10) {
		for (harmonic = 1; harmonic <= HARMONICS; harmonic++) {
			cycles = mains * harmonic / hz;
			/* Scans that are much faster than the hum simply follow it. */
			if (cycles > 0.5)
				worst = fmin(worst, harmonic * (fabs(cycles - round(cycles)) +
								LOCK_MARGIN));
		}
	}
	return worst;
}

static __u64 best_scans(double row_hz, __u64 least, __u64 most)
{
	__u64 scans, best = least, step = (most - least) / CANDIDATES + 1;
	double distance, farthest = 0;

	for (scans = least; scans <= most; scans += step) {
		distance = distance_from_mains(scans * row_hz);
		if (distance > farthest) {
			farthest = distance;
			best = scans;
		}
	}
	return best;
}

static int try_scans(struct recording *rec, __u64 scans)
{
	struct sampler *sampler = main_sampler(rec);
	struct rate rows = rec->request.rate;

	rec->scans_a_row = scans;
	sampler->rate = make_rate(rows.ticks * scans, rows.seconds);
	sampler->grid.ticks = scans;
	return choose_trigger(the_fault(), sampler);
}

/* If the bus or the trigger cannot give the best rate, the best of the lower ones is tried. */
static int try_default_scans(struct recording *rec)
{
	double row_hz = rate_hz(rec->request.rate);
	__u64 least = MAX(ceil(DEFAULT_HZ / row_hz - ROUNDING), LEAST_SCANS);
	__u64 most = MAX(least * MORE_SCANS, MIN(MANY_SCANS, MANY_SCANS_HZ / row_hz));
	int error = try_scans(rec, best_scans(row_hz, least, most));

	while ((error == -EINVAL || error == -EBUSY) && rec->scans_a_row > least)
		error = try_scans(rec, best_scans(row_hz, least, rec->scans_a_row - 1));
	if (!error && distance_from_mains(rec->scans_a_row * row_hz) < LEAST_SCANS * LOCK_MARGIN)
		record_warn("warning: no more than %.10g scans a second can be had, and %s",
			    rec->scans_a_row * row_hz, "hum from the mains can then shift a mean");
	return error;
}

/* A row has a whole number of scans, so the rate of --sample-rate may be rounded up. */
static void pace_statistics(struct recording *rec)
{
	double scans = rate_hz(rec->request.samples) / rate_hz(rec->request.rate);
	int error = scans ? try_scans(rec, ceil(scans - ROUNDING)) : try_default_scans(rec);

	if (error == -EINVAL)
		die("%s; --sample-rate sets that of the scans", the_fault()->text);
	must(error);
}

static unsigned int default_hz(const struct recording *rec, const struct feed *feed)
{
	const struct signal *signal;

	for (signal = rec->signals; signal < rec->signals + rec->signal_count; signal++)
		if (signal->feed == feed && !(signal->source && signal->source->outputs))
			return DEFAULT_HZ;
	return rec->request.on_change ? OUTPUTS_HZ : DEFAULT_HZ;
}

static void pace_scans(struct recording *rec, struct feed *feed)
{
	struct sampler *sampler = &feed->sampler;

	if (!is_used(feed))
		return;
	sampler->rate = rec->request.rate;
	if (!sampler->rate.ticks && !rec->request.trigger)
		sampler->rate = (struct rate){ default_hz(rec, feed), 1 };
	/* The first row needs a scan, and the changes of the digital lines have to wait for it. */
	sampler->begins_at_once = merges_changes(rec);
	must(choose_trigger(the_fault(), sampler));
}

/* A slow recording's first tick is at its start, and that of any other after one period. */
static __u64 final_tick(struct recording *rec)
{
	struct rate rate = main_sampler(rec)->rate;
	double ticks = rec->request.duration_ns * rate_hz(rate) / NSEC_PER_SEC;

	if (!ticks || rec->request.align || merges_changes(rec))
		return ~0ULL;
	return MAX(is_slow(rate) ? ceil(ticks - ROUNDING) : ticks + 0.5, 1);
}

void choose_pace(struct recording *rec)
{
	if (rec->request.align)
		main_sampler(rec)->grid = (struct grid){
			.period_ns = aligned_period(rec->request.rate),
			.ticks = 1,
		};
	if (rec->request.statistics)
		pace_statistics(rec);
	else
		pace_scans(rec, &rec->feeds[FEED_SCANS]);
	rec->final_tick = final_tick(rec);
}
