// SPDX-License-Identifier: GPL-2.0-only
/*
 * How a card's counters follow its lines. Each reading of the inputs and each change of the
 * outputs comes here. counters.c has the calls that start, stop and read a counter.
 */
#include "digital.h"

/* Running hours are not wrong by enough to matter until an input goes unread for this long. */
#define DIGITAL_TIME_TOLERANCE_NS	NSEC_PER_SEC

#define digital_for_each_counter(counter, dig) \
	list_for_each_entry(counter, &(dig)->counters.list, node)

static bool digital_counts_output(const struct digital_counter *counter)
{
	return counter->state.config.flags & DATABOARD_COUNTER_OUTPUT;
}

static bool digital_counts_time(const struct digital_counter *counter)
{
	return counter->state.config.flags & DATABOARD_COUNTER_TIME;
}

static u64 digital_counter_debounce_ns(const struct digital_counter *counter)
{
	return (u64)counter->state.config.debounce_us * NSEC_PER_USEC;
}

static bool digital_counter_is_on(const struct digital_counter *counter, u64 levels)
{
	const struct databoard_counter_config *config = &counter->state.config;
	bool high = levels & BIT_ULL(config->line);

	return config->flags & DATABOARD_COUNTER_ACTIVE_LOW ? !high : high;
}

/* The first state that a counter sees is no pulse, since the line may have been on for long. */
static void digital_counter_take(struct digital_counter *counter, bool on)
{
	u64 now;

	counter->changing = false;
	if (counter->known && counter->on == on)
		return;
	now = ktime_get_ns();
	if (counter->known && digital_counts_time(counter) && !on)
		counter->state.value += now - counter->on_since;
	if (counter->known && !digital_counts_time(counter) && on)
		counter->state.value++;
	counter->known = true;
	counter->on = on;
	counter->on_since = now;
}

/*
 * A level passes the debounce unless it is known to have been too short. After a late reading
 * little is known, and what passes may have been a glitch.
 */
static bool digital_may_be_glitch(const struct digital *dig, const struct digital_counter *counter,
				  u64 last_seen)
{
	return !digital_counts_time(counter) && counter->state.config.debounce_us &&
	       counter->late_before != dig->card->client.late &&
	       last_seen < counter->change_seen + digital_counter_debounce_ns(counter) / 2;
}

static void digital_count_input(struct digital *dig, struct digital_counter *counter, u64 now,
				bool ending)
{
	const struct digital_input *input = &dig->input[counter->state.config.line];
	u64 began = ending ? input->earliest : input->since;
	bool on = digital_counter_is_on(counter, dig->inputs);

	if (on == counter->on) {
		counter->changing = false;
		return;
	}
	if (!counter->changing) {
		counter->changing = true;
		counter->change_seen = ktime_get_ns();
		counter->late_before = dig->counters.late;
	}
	if (counter->state.config.debounce_us &&
	    now < began + digital_counter_debounce_ns(counter)) {
		dig->settling = true;
		return;
	}
	if (digital_may_be_glitch(dig, counter, ending ? dig->counters.read_at : now))
		counter->state.late++;
	digital_counter_take(counter, on);
}

/* "ending" has the lines whose level in dig->inputs has just been found to be over. */
void digital_count_inputs(struct digital *dig, u64 now, u64 ending)
{
	struct digital_counter *counter;

	digital_for_each_counter(counter, dig)
		if (counter->known && !digital_counts_output(counter))
			digital_count_input(dig, counter, now,
					    ending & BIT_ULL(counter->state.config.line));
}

/* A late reading does no harm if no level that counts can have fitted in before it. */
static void digital_judge_late_reading(struct digital *dig)
{
	u64 unread = ktime_get_ns() - dig->counters.read_at;
	struct digital_counter *counter;

	digital_for_each_counter(counter, dig) {
		u64 tolerance = digital_counts_time(counter) ? DIGITAL_TIME_TOLERANCE_NS :
							       digital_counter_debounce_ns(counter);

		if (counter->known && !digital_counts_output(counter) && unread >= tolerance)
			counter->state.late++;
	}
}

/* Called after each reading of the inputs, whether or not any had changed. */
void digital_count_reading(struct digital *dig, u64 now)
{
	struct digital_counters *counters = &dig->counters;
	struct digital_counter *counter;

	if (counters->late != dig->card->client.late)
		digital_judge_late_reading(dig);
	counters->late = dig->card->client.late;
	counters->read_at = now;
	if (!counters->unknown)
		return;
	digital_for_each_counter(counter, dig)
		if (!counter->known && !digital_counts_output(counter))
			digital_counter_take(counter, digital_counter_is_on(counter, dig->inputs));
	counters->unknown = false;
}

void digital_count_outputs(struct digital *dig)
{
	u32 pins = digital_pins(dig, &dig->out);
	struct digital_counter *counter;

	digital_for_each_counter(counter, dig)
		if (digital_counts_output(counter))
			digital_counter_take(counter, digital_counter_is_on(counter, pins));
}

/*
 * Add the counters' inputs to those that the card watches. An input with a tolerance is polled
 * even if it can interrupt, since only then does the time between two readings say whether a
 * level can have been missed.
 */
void digital_watch_counters(struct digital *dig)
{
	struct digital_counters *counters = &dig->counters;
	struct digital_counter *counter;

	counters->inputs = 0;
	counters->polled = 0;
	digital_for_each_counter(counter, dig) {
		const struct databoard_counter_config *config = &counter->state.config;
		u64 line = BIT_ULL(config->line);

		if (digital_counts_output(counter))
			continue;
		counters->inputs |= line;
		counters->unknown |= !counter->known;
		if (config->debounce_us || digital_counts_time(counter))
			counters->polled |= line;
		if (config->debounce_us) {
			dig->debounced |= line;
			dig->debounce_us = min(dig->debounce_us, config->debounce_us);
		}
	}
	dig->watched |= counters->inputs;
}

/*
 * Add to a counter of time what has passed since its line came on. If the card cannot be read,
 * an input is known to have been on only until the last reading.
 */
void digital_counter_catch_up(struct digital *dig, struct digital_counter *counter, bool failed)
{
	u64 end = ktime_get_ns();

	if (!digital_counts_time(counter) || !counter->known || !counter->on)
		return;
	if (failed && !digital_counts_output(counter))
		end = max(dig->counters.read_at, counter->on_since);
	counter->state.value += end - counter->on_since;
	counter->on_since = end;
}

/* The counter keeps its value, and takes the line's state anew when that is next seen. */
void digital_counter_forget_line(struct digital *dig, struct digital_counter *counter, bool failed)
{
	digital_counter_catch_up(dig, counter, failed);
	counter->known = false;
}

/* The rack was reset, and nobody knows what its lines did before that. */
void digital_reset_counters(struct digital *dig)
{
	struct digital_counter *counter;

	digital_for_each_counter(counter, dig) {
		counter->state.resets++;
		if (digital_counts_output(counter))
			continue;
		digital_counter_forget_line(dig, counter, true);
		dig->counters.unknown = true;
	}
}
