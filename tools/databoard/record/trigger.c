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

/* Return 0 or an errno. */
static int attach_all(struct recording *rec, __u32 *hz)
{
	struct databoard_trigger_config config = rec->trigger;
	struct source *source;
	unsigned int i;

	config.hz = *hz;
	for (i = 0; (source = listener(rec, i)); i++)
		if (ioctl(source->card.fd, DATABOARD_IOC_SET_TRIGGER, &config))
			return errno;
	*hz = config.hz;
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

static int try_rate(struct recording *rec, __u32 *hz)
{
	int error = attach_all(rec, hz);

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
		if (!hz || !try_rate(rec, &hz))
			good = middle;
		else
			bad = middle;
	}
	return rate_up_to(rates, good);
}

static void __noreturn refuse(struct recording *rec, int error)
{
	const char *name = rec->trigger.name;
	const char *rates = strdupa(read_line(SYSFS_TRIGGERS "/%s/rates", name) ?: "");
	__u32 highest;

	switch (error) {
	case ENOENT:
		die("there is no trigger '%s'; 'databoard triggers' lists them", name);
	case EINVAL:
		if (!*rates)
			die("%s fires at each edge and has no rate; leave out --rate", name);
		die("%s cannot tick at %u Hz; its rates are %s", name, rec->trigger.hz, rates);
	case EBUSY:
		die("%s runs at %s Hz for another program; use that rate, or another trigger",
		    name, read_line(SYSFS_TRIGGERS "/%s/rate", name) ?: "?");
	case ERANGE:
		highest = highest_rate(rec, rates);
		if (!highest)
			die("%s is too fast for these signals beside what else runs; try fewer",
			    name);
		die("the bus cannot carry these signals that fast; the highest rate on %s is %u Hz",
		    name, highest);
	default:
		device_failed(&rec->ticks->card, error, "start the trigger");
	}
}

static void size_queue(const struct recording *rec, const struct source *source)
{
	__u32 records = rec->trigger.hz * QUEUE_SECONDS;

	if (source->is_analog)
		records *= howmany(__builtin_popcount(source->lines), DATABOARD_ANALOG_PER_RECORD);
	records = MIN(MAX(records, QUEUE_LEAST), DATABOARD_QUEUE_MAX);
	while (records > DATABOARD_QUEUE_DEFAULT &&
	       ioctl(source->card.fd, DATABOARD_IOC_SET_QUEUE, &records))
		records /= 2;
}

/* The converter's clock if it can interrupt and has the rate to offer, or else the timer */
static int try_default_triggers(struct recording *rec, unsigned int bus)
{
	struct databoard_trigger_config *trigger = &rec->trigger;

	snprintf(trigger->name, sizeof(trigger->name), "databoard%u-hd146818", bus);
	if ((rec->ticks->card.info.flags & DATABOARD_INFO_IRQ) && !try_rate(rec, &trigger->hz))
		return 0;
	snprintf(trigger->name, sizeof(trigger->name), "databoard%u-timer", bus);
	return try_rate(rec, &trigger->hz);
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
		__u64 inputs;

		channels = rec->sources[i]->lines;
		if (rec->sources[i]->is_analog) {
			sample.channel = ffs(channels) - 1;
			device_call(card, DATABOARD_IOC_ANALOG_READ, &sample, "convert");
			device_call(card, DATABOARD_IOC_ANALOG_SET_CHANNELS, &channels,
				    "choose its channels");
		} else {
			device_call(card, DATABOARD_IOC_GET_INPUTS, &inputs, "read its inputs");
		}
	}

	error = *rec->trigger.name ? try_rate(rec, &rec->trigger.hz) :
				     try_default_triggers(rec, bus);
	if (error)
		refuse(rec, error);
}

void start_sources(struct recording *rec)
{
	struct source *source;
	unsigned int i;
	int error;

	for (i = 0; (source = listener(rec, i)); i++)
		size_queue(rec, source);
	if (rec->ticks) {
		error = attach_all(rec, &rec->trigger.hz);
		if (error) {
			detach_all(rec);
			refuse(rec, error);
		}
		return;
	}
	for (i = 0; (source = listener(rec, i)); i++) {
		struct databoard_watch watch = { source->lines, source->lines, 0, 0, 0 };

		device_call(&source->card, DATABOARD_IOC_WATCH, &watch, "watch its inputs");
	}
}
