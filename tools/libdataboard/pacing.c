// SPDX-License-Identifier: LGPL-2.1-or-later
/* Putting several cards on one trigger, at a rate that they can have together. */
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "plant/running.h"
#include "sampler.h"

/* A queue holds the records of this long, if the kernel allows, in case the reader stalls. */
#define QUEUE_SECONDS	8
#define QUEUE_LEAST	2048
/* Time for all cards to join before a slow trigger's first tick, and the most that it gets */
#define LEAD_NS		(10 * NSEC_PER_MSEC)
#define LEAD_MAX_NS	(3 * NSEC_PER_SEC)

int add_to_sampler(struct databoard_plant *handle, struct sampler *sampler,
		   const struct target *target, struct listener **listener)
{
	if (!target->counts)
		return listener_for(handle, &sampler->listeners, target, target->debounce_us,
				    listener);
	sampler->has_totals = true;
	sampler->totals_bus = target->place.bus;
	*listener = NULL;
	return 0;
}

static bool trigger_exists(const char *name)
{
	char listeners[32];

	return !strchr(name, '/') &&
	       read_trigger_attribute(name, "listeners", listeners, sizeof(listeners));
}

static int no_trigger(struct fault *fault, const char *word)
{
	return failure(fault, ENOENT,
		       "there is no trigger '%.80s'; 'databoard triggers' lists them", word);
}

static int take_input(struct databoard_plant *handle, struct sampler *sampler,
		      const struct target *input)
{
	struct phrase name = phrase("%s-%s", place_name(input->place).text,
				    line_name(input->line).text);
	int error = target_card(handle, input);

	if (error)
		return error;
	if (input->counts || !trigger_exists(name.text))
		return failure(&handle->fault, ENOENT,
			       "there is no trigger '%s': only an input that can interrupt is one; %s",
			       input->name, "'databoard triggers' lists them");
	if (input->active_low != (input->card->device.info.active_low >> input->line.bit & 1))
		add_warning(handle, "%s interrupts as it goes off, so that is when it triggers",
			    input->name);
	memcpy(sampler->trigger, name.text, sizeof(sampler->trigger));
	return 0;
}

int name_trigger(struct databoard_plant *handle, struct sampler *sampler, const char *word)
{
	struct targets found = {};
	int error;

	if (strlen(word) < sizeof(sampler->trigger) && trigger_exists(word)) {
		snprintf(sampler->trigger, sizeof(sampler->trigger), "%s", word);
		return 0;
	}
	error = find_targets(handle, &word, 1, &found);
	if (!error && found.count == 1)
		error = take_input(handle, sampler, found.list);
	else if (error != -ENOMEM)
		error = no_trigger(&handle->fault, word);
	free_targets(&found);
	return error;
}

/* The bus joins the trigger last and leaves it first, so every tick has all the cards' records. */
void stop_sampling(struct sampler *sampler)
{
	ioctl(sampler->ticks->device.fd, DATABOARD_IOC_CLEAR_TRIGGER);
}

/* Return 0 or an errno. A rate of no ticks asks for the trigger's own, and is set to that. */
static int attach_all(struct sampler *sampler, struct rate *rate, __u64 first_ns)
{
	struct databoard_sampling sampling = {
		.trigger.hz = rate->ticks,
		.seconds = rate->seconds,
		.first_ns = first_ns,
	};
	size_t i;

	memcpy(sampling.trigger.name, sampler->trigger, sizeof(sampler->trigger));
	for (i = 0; i < sampler->listeners.count; i++) {
		const struct listener *listener = sampler->listeners.list[i];

		sampling.flags = listener->outputs ? DATABOARD_SAMPLE_OUTPUTS :
				 listener->choice.debounce_us ? DATABOARD_SAMPLE_DEBOUNCED : 0;
		if (ioctl(listener->device.fd, DATABOARD_IOC_SET_SAMPLING, &sampling))
			return errno;
	}
	*rate = (struct rate){ sampling.trigger.hz, rate->seconds ?: 1 };
	return 0;
}

static void detach_all(struct sampler *sampler)
{
	size_t i;

	for (i = 0; i < sampler->listeners.count; i++)
		ioctl(sampler->listeners.list[i]->device.fd, DATABOARD_IOC_CLEAR_TRIGGER);
	/* What the cards have queued is passed over later, as older than any tick. */
	while (peek_record(sampler->ticks))
		take_record(sampler->ticks);
}

static int try_rate(struct sampler *sampler, struct rate *rate)
{
	int error = attach_all(sampler, rate, 0);

	detach_all(sampler);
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

/*
 * The kernel gives only the highest rate for one more file beside those that run. The highest for
 * all our files together has to be searched for.
 */
static __u32 highest_rate(struct sampler *sampler, const char *rates)
{
	__u32 hz, middle, good = 0, bad = rate_up_to(rates, ~0U) + 1;

	while (bad - good > 1) {
		middle = (good + bad) / 2;
		hz = rate_up_to(rates, middle);
		if (!hz || !try_rate(sampler, &(struct rate){ hz, 1 }))
			good = middle;
		else
			bad = middle;
	}
	return rate_up_to(rates, good);
}

/* The kernel's ERANGE is not passed on: in this library it means an untrusted value. */
static int too_fast(struct fault *fault, struct sampler *sampler, const char *rates)
{
	__u32 highest = highest_rate(sampler, rates);

	if (!highest && sampler->settle_us)
		return failure(fault, EINVAL,
			       "these channels take too long to settle for %.10g Hz; %s",
			       rate_hz(sampler->rate),
			       "try fewer, or a lower rate such as --every 1min");
	if (!highest)
		return failure(fault, EBUSY,
			       "%s is too fast for these signals beside what else runs; try fewer",
			       sampler->trigger);
	return failure(fault, EINVAL, "%s; the highest rate on %s is %u Hz",
		       "the bus cannot carry these signals that fast", sampler->trigger, highest);
}

static int refuse(struct fault *fault, struct sampler *sampler, int error)
{
	const char *name = sampler->trigger;
	char rates[256];

	read_trigger_attribute(name, error == EBUSY ? "rate" : "rates", rates, sizeof(rates));
	switch (error) {
	case ENOENT:
		return no_trigger(fault, name);
	case EINVAL:
		if (!*rates)
			return failure(fault, ENOTSUP,
				       "%s fires at each edge and has no rate; leave out --rate",
				       name);
		return failure(fault, error, "%s cannot tick at %.10g Hz; its rates are %s", name,
			       rate_hz(sampler->rate), rates);
	case EBUSY:
		return failure(fault, error, "%s runs at %s Hz for another program; %s", name,
			       rates, "use that rate, or another trigger");
	case ERANGE:
		return too_fast(fault, sampler, rates);
	default:
		return call_failed(fault, &sampler->ticks->device, error, "start the trigger");
	}
}

static void take_own_trigger(struct sampler *sampler, const char *kind)
{
	snprintf(sampler->trigger, sizeof(sampler->trigger), "databoard%u-%s",
		 sampler->ticks->device.info.bus, kind);
}

/* The converter's clock if it can interrupt and has the rate to offer, or else the timer */
static int try_own_triggers(struct sampler *sampler)
{
	take_own_trigger(sampler, "hd146818");
	sampler->may_leave_clock = (sampler->ticks->device.info.flags & DATABOARD_INFO_IRQ) &&
				   !sampler->grid.period_ns && !sampler->begins_at_once &&
				   !try_rate(sampler, &sampler->rate);
	if (sampler->may_leave_clock)
		return 0;
	take_own_trigger(sampler, "timer");
	return try_rate(sampler, &sampler->rate);
}

/* A card that cannot be read is better refused now than found missing in every row. */
static int try_card(struct fault *fault, struct sampler *sampler, const struct listener *listener)
{
	struct databoard_analog_sample sample = { .channel = ffs(listener->lines) - 1 };
	const struct device *card = &listener->device;
	__u32 channels = listener->lines;
	struct declaration declared;
	__u64 levels = 0;

	if (listener->outputs)
		return call_device(fault, card, DATABOARD_IOC_GET_OUTPUTS, &levels,
				   "read its outputs");
	if (!listener->analog)
		return call_device(fault, card, DATABOARD_IOC_GET_INPUTS, &levels,
				   "read its inputs");
	if (running_declaration(place_of(card), &declared))
		sampler->settle_us = MAX(sampler->settle_us,
					 declared_value(&declared, "settle_us"));
	return call_device(fault, card, DATABOARD_IOC_ANALOG_READ, &sample, "convert") ?:
	       call_device(fault, card, DATABOARD_IOC_ANALOG_SET_CHANNELS, &channels,
			   "choose its channels");
}

static int add_ticks(struct fault *fault, struct sampler *sampler)
{
	struct listeners *all = &sampler->listeners;
	struct place bus = { sampler->totals_bus, BUS_ITSELF };
	int error = 0;
	size_t i;

	if (all->count)
		bus.bus = all->list[0]->device.info.bus;
	for (i = 0; i < all->count && !error; i++)
		error = try_card(fault, sampler, all->list[i]);
	return error ?: add_listener(fault, all, bus, &sampler->ticks);
}

int choose_trigger(struct fault *fault, struct sampler *sampler)
{
	int error = sampler->ticks ? 0 : add_ticks(fault, sampler);
	bool named = *sampler->trigger;

	if (error)
		return error;
	error = named ? try_rate(sampler, &sampler->rate) : try_own_triggers(sampler);
	if (!error)
		return 0;
	error = refuse(fault, sampler, error);
	if (!named)
		*sampler->trigger = '\0';
	return error;
}

static void prepare_listener(const struct sampler *sampler, struct listener *listener)
{
	__u32 records = rate_hz(sampler->rate) * QUEUE_SECONDS;
	unsigned int bit;

	if (listener->analog)
		records *= howmany(__builtin_popcountll(listener->lines),
				   DATABOARD_ANALOG_PER_RECORD);
	size_queue(listener, MIN(MAX(records, QUEUE_LEAST), DATABOARD_QUEUE_MAX));

	/* A sampled card needs a watch only to debounce its inputs, and then queues no edges. */
	if (sampler->ticks && !listener->choice.debounce_us)
		return;
	if (sampler->ticks)
		listener->choice.flags |= DATABOARD_WATCH_COUNT_ONLY;
	for (bit = 0; bit < MAX_INPUTS; bit++)
		if (listener->lines >> bit & 1)
			choose_edges(listener, bit, true, true);
}

int prepare_sampling(struct fault *fault, struct sampler *sampler)
{
	size_t i;

	for (i = 0; i < sampler->listeners.count; i++)
		prepare_listener(sampler, sampler->listeners.list[i]);
	return start_listening(fault, &sampler->listeners);
}

/* The time of the first tick from "earliest" on that fits the grid, if there is one */
static __u64 place_first_tick(struct sampler *sampler, __u64 earliest)
{
	const struct grid *grid = &sampler->grid;
	__u64 wait, before;
	double step;

	if (!grid->period_ns)
		return earliest;
	step = (double)grid->period_ns / grid->ticks;
	wait = (grid->period_ns + grid->phase_ns - earliest % grid->period_ns) % grid->period_ns;
	before = MIN(wait / step, grid->ticks - 1);
	sampler->ticks_skipped = grid->ticks - 1 - before;
	sampler->last_tick = sampler->ticks_skipped;
	sampler->last_tick_ns = earliest;
	return earliest + wait - (__u64)(before * step);
}

/*
 * Nobody should wait an hour for the first row, so a slow trigger's comes at once. All cards must
 * have joined by then; if they took too long, it is tried again with more time.
 */
static int start_ticks(struct sampler *sampler)
{
	__u64 lead, first_ns;
	int error;

	if (!is_slow(sampler->rate) && !sampler->grid.period_ns && !sampler->begins_at_once)
		return attach_all(sampler, &sampler->rate, 0);
	for (lead = LEAD_NS;; lead *= 4) {
		first_ns = place_first_tick(sampler, monotonic_ns() + lead);
		error = attach_all(sampler, &sampler->rate, first_ns);
		if (error || monotonic_ns() < first_ns || lead * 4 > LEAD_MAX_NS)
			return error;
		detach_all(sampler);
	}
}

int start_sampling(struct fault *fault, struct sampler *sampler)
{
	int error = start_ticks(sampler);

	/* Another program, started at the same moment, may have taken the clock. */
	if (error && sampler->may_leave_clock) {
		detach_all(sampler);
		take_own_trigger(sampler, "timer");
		error = start_ticks(sampler);
	}
	if (!error)
		return 0;
	detach_all(sampler);
	return refuse(fault, sampler, error);
}

int restart_sampling(struct fault *fault, struct sampler *sampler)
{
	detach_all(sampler);
	sampler->last_tick = 0;
	return start_sampling(fault, sampler);
}
