// SPDX-License-Identifier: GPL-2.0-only
/* Putting all the cards of a recording on one trigger, at a rate that they can have together. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "record.h"
#include "trigger.h"

/* The queues bridge a stall of the disk for this long, as far as the kernel lets them. */
#define QUEUE_SECONDS	8
#define QUEUE_LEAST	2048
/* Time for all cards to join before a slow recording's first tick, and the most that it gets */
#define LEAD_NS		(10 * NSEC_PER_MSEC)
#define LEAD_MAX_NS	(3 * NSEC_PER_SEC)

/* The ticks come last, so that no card lacks the first of them. */
static struct source *listener(struct recording *rec, unsigned int index)
{
	if (index < rec->source_count)
		return rec->sources[index];
	return index == rec->source_count ? rec->ticks : NULL;
}

/* And they stop first, so that no card lacks the last. */
void stop_sources(struct recording *rec)
{
	ioctl(rec->ticks->card.fd, DATABOARD_IOC_CLEAR_TRIGGER);
}

/* Return 0 or an errno. A rate with no ticks is the trigger's own, and returns that. */
static int attach_all(struct recording *rec, struct rate *rate, __u64 first_ns)
{
	struct databoard_sampling sampling = {
		.trigger.hz = rate->ticks,
		.seconds = rate->seconds,
		.first_ns = first_ns,
	};
	struct source *source;
	unsigned int i;

	memcpy(sampling.trigger.name, rec->trigger, sizeof(rec->trigger));
	for (i = 0; (source = listener(rec, i)); i++) {
		sampling.flags = source->outputs ? DATABOARD_SAMPLE_OUTPUTS :
				 source->debounce_us ? DATABOARD_SAMPLE_DEBOUNCED : 0;
		if (ioctl(source->card.fd, DATABOARD_IOC_SET_SAMPLING, &sampling))
			return errno;
	}
	*rate = (struct rate){ sampling.trigger.hz, rate->seconds ?: 1 };
	return 0;
}

static void detach_all(struct recording *rec)
{
	struct source *source;
	unsigned int i;

	for (i = 0; (source = listener(rec, i)); i++)
		ioctl(source->card.fd, DATABOARD_IOC_CLEAR_TRIGGER);
	/* What the cards have queued is passed over later, as older than any tick. */
	source = rec->ticks;
	while (read(source->card.fd, source->records, sizeof(source->records)) > 0)
		;
}

static int try_rate(struct recording *rec, struct rate *rate)
{
	int error = attach_all(rec, rate, 0);

	detach_all(rec);
	return error;
}

/* The highest of a trigger's rates up to a limit, or 0 */
static __u32 rate_up_to(const char *rates, __u32 limit)
{
	unsigned int low, high;
	__u32 hz = 0;

	while (next_rates(&rates, &low, &high) && low <= limit)
		hz = MIN(high, limit);
	return hz;
}

/* The kernel names the limit for one file, given the others; that of them all takes a search. */
static __u32 highest_rate(struct recording *rec, const char *rates)
{
	__u32 hz, middle, good = 0, bad = rate_up_to(rates, ~0U) + 1;

	while (bad - good > 1) {
		middle = (good + bad) / 2;
		hz = rate_up_to(rates, middle);
		if (!hz || !try_rate(rec, &(struct rate){ hz, 1 }))
			good = middle;
		else
			bad = middle;
	}
	return rate_up_to(rates, good);
}

static void __noreturn refuse(struct recording *rec, int error)
{
	const char *name = rec->trigger;
	const char *rates = strdupa(read_line(SYSFS_TRIGGERS "/%s/rates", name) ?: "");
	const char *hint = rec->scans_a_row ? "; --sample-rate sets that of the scans" : "";
	__u32 highest;

	switch (error) {
	case ENOENT:
		die("there is no trigger '%s'; 'databoard triggers' lists them", name);
	case EINVAL:
		if (!*rates)
			die("%s fires at each edge and has no rate; leave out --rate", name);
		die("%s cannot tick at %.10g Hz; its rates are %s%s", name, rate_hz(rec->rate),
		    rates, hint);
	case EBUSY:
		die("%s runs at %s Hz for another program; use that rate, or another trigger",
		    name, read_line(SYSFS_TRIGGERS "/%s/rate", name) ?: "?");
	case ERANGE:
		highest = highest_rate(rec, rates);
		if (!highest && rec->settle_us)
			die("these channels take too long to settle for %.10g Hz; %s%s",
			    rate_hz(rec->rate), "try fewer, or a lower rate such as --every 1min",
			    hint);
		if (!highest)
			die("%s is too fast for these signals beside what else runs; try fewer",
			    name);
		die("%s; the highest rate on %s is %u Hz%s",
		    "the bus cannot carry these signals that fast", name, highest, hint);
	default:
		device_failed(&rec->ticks->card, error, "start the trigger");
	}
}

static void size_queue(const struct recording *rec, const struct source *source)
{
	__u32 records = rate_hz(rec->rate) * QUEUE_SECONDS;

	if (source->is_analog)
		records *= howmany(__builtin_popcount(source->lines), DATABOARD_ANALOG_PER_RECORD);
	records = MIN(MAX(records, QUEUE_LEAST), DATABOARD_QUEUE_MAX);
	while (records > DATABOARD_QUEUE_DEFAULT &&
	       ioctl(source->card.fd, DATABOARD_IOC_SET_QUEUE, &records))
		records /= 2;
}

static void name_trigger(struct recording *rec, const char *kind)
{
	snprintf(rec->trigger, sizeof(rec->trigger), "databoard%u-%s", rec->ticks->card.info.bus,
		 kind);
}

/* The converter's clock if it can interrupt and has the rate to offer, or else the timer */
static int try_default_triggers(struct recording *rec)
{
	name_trigger(rec, "hd146818");
	rec->may_leave_clock = (rec->ticks->card.info.flags & DATABOARD_INFO_IRQ) &&
			       !try_rate(rec, &rec->rate);
	if (rec->may_leave_clock)
		return 0;
	name_trigger(rec, "timer");
	return try_rate(rec, &rec->rate);
}

void choose_trigger(struct recording *rec)
{
	unsigned int i, bus = rec->sources[0]->card.info.bus;
	static struct source ticks;
	char number[12];
	__u32 channels;
	int error;

	snprintf(number, sizeof(number), "%u", bus);
	bus_open(&ticks.card, number, O_RDONLY | O_NONBLOCK);
	rec->ticks = &ticks;
	for (i = 0; i < rec->source_count; i++) {
		struct databoard_analog_sample sample = {};
		const struct device *card = &rec->sources[i]->card;
		__u64 levels;

		channels = rec->sources[i]->lines;
		if (rec->sources[i]->is_analog) {
			sample.channel = ffs(channels) - 1;
			device_call(card, DATABOARD_IOC_ANALOG_READ, &sample, "convert");
			device_call(card, DATABOARD_IOC_ANALOG_SET_CHANNELS, &channels,
				    "choose its channels");
		} else if (rec->sources[i]->outputs) {
			device_call(card, DATABOARD_IOC_GET_OUTPUTS, &levels, "read its outputs");
		} else {
			device_call(card, DATABOARD_IOC_GET_INPUTS, &levels, "read its inputs");
		}
	}

	error = *rec->trigger ? try_rate(rec, &rec->rate) : try_default_triggers(rec);
	if (error)
		refuse(rec, error);
}

/* Nobody should wait an hour for the first row, so a slow recording's comes at once. */
static int start_ticks(struct recording *rec)
{
	__u64 lead, first_ns;
	int error;

	if (!is_slow(rec->rate))
		return attach_all(rec, &rec->rate, 0);
	for (lead = LEAD_NS;; lead *= 4) {
		first_ns = monotonic_ns() + lead;
		error = attach_all(rec, &rec->rate, first_ns);
		if (error || monotonic_ns() < first_ns || lead * 4 > LEAD_MAX_NS)
			return error;
		detach_all(rec);
	}
}

void start_sources(struct recording *rec)
{
	struct source *source;
	unsigned int i;
	int error;

	for (i = 0; (source = listener(rec, i)); i++)
		size_queue(rec, source);
	for (i = 0; (source = listener(rec, i)); i++) {
		error = !rec->ticks || source->debounce_us ? watch_source(rec, source) : 0;
		if (error)
			device_failed(&source->card, error, "watch its inputs");
	}
	if (!rec->ticks)
		return;

	error = start_ticks(rec);
	/* Another recorder, started at the same moment, may have taken the clock. */
	if (error && rec->may_leave_clock) {
		detach_all(rec);
		name_trigger(rec, "timer");
		error = start_ticks(rec);
	}
	if (error) {
		detach_all(rec);
		refuse(rec, error);
	}
}
