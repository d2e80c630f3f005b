// SPDX-License-Identifier: GPL-2.0-only
/* databoard watch: analog signals and counters, which get a row when they have moved enough. */
#include <stdlib.h>
#include <string.h>

#include "plant/words.h"
#include "watch.h"

#define LOOK_PERIOD_NS	(100 * NSEC_PER_MSEC)
/* With no deadband given: more than a converter's noise, and 36 s of running time */
#define USUAL_CODES	5
#define USUAL_HOURS	0.01
#define NO_DEADBAND	(-1)

void add_measured(struct measured *measured, const struct target *signal)
{
	size_t at = measured->signals.count++;

	measured->signals.list = allocated(reallocarray(measured->signals.list, at + 1,
							sizeof(*signal)));
	measured->deadbands = allocated(reallocarray(measured->deadbands, at + 1, sizeof(double)));
	measured->shown = allocated(reallocarray(measured->shown, at + 1, sizeof(struct reading)));
	measured->signals.list[at] = *signal;
	measured->deadbands[at] = NO_DEADBAND;
	measured->shown[at] = (struct reading){};
	measured->due = 0;
}

/* One that is given with a name holds, whichever of the two comes first. */
void set_deadband(struct measured *measured, char *word)
{
	const char *name = strchr(word, '=') ? strsep(&word, "=") : NULL;
	struct targets named = {};
	size_t i, j, matches = 0;
	double amount;

	if (take_real(the_fault(), word, &amount) || amount < 0)
		usage_error("a deadband is a number of 0 or more in the signal's unit, not '%s'",
			    word);
	if (!measured->signals.count)
		usage_error("--deadband needs an analog signal or a counter");
	if (name)
		must(find_targets(the_handle(), &name, 1, &named));
	for (i = 0; i < measured->signals.count; i++) {
		if (!name && measured->deadbands[i] == NO_DEADBAND)
			measured->deadbands[i] = amount;
		for (j = 0; j < named.count; j++) {
			if (strcmp(named.list[j].name, measured->signals.list[i].name))
				continue;
			measured->deadbands[i] = amount;
			matches++;
		}
	}
	if (matches < named.count)
		usage_error("%s is not among the analog signals and counters that are watched",
			    name);
	free_targets(&named);
}

static bool has_moved(const struct target *signal, const struct reading *before,
		      const struct reading *now, double deadband)
{
	double distance = fabs(shown_value(signal, now) - shown_value(signal, before));

	if (deadband == NO_DEADBAND && signal->analog)
		return abs(now->code - before->code) >= USUAL_CODES;
	if (deadband == NO_DEADBAND)
		deadband = signal->counts == COUNTS_TIME ? USUAL_HOURS : 0;
	/* In binary, 0.3 less 0.2 is a little less than 0.1. */
	return distance > 0 && distance >= deadband * 0.999999;
}

/* A value that begins or ceases to be trusted always gets a row. */
static bool changes_trust(const struct target *signal, const struct reading *before,
			  const struct reading *now)
{
	return is_beyond_range(signal, before) != is_beyond_range(signal, now) ||
	       before->total.doubts != now->total.doubts;
}

/* Return whether it printed a change. */
static bool judge_reading(struct watch *watch, size_t index, const struct reading *now)
{
	const struct target *signal = &watch->measured.signals.list[index];
	struct reading *shown = &watch->measured.shown[index];
	bool first = !shown->done, wanted = true;

	if (!first && !changes_trust(signal, shown, now)) {
		if (is_beyond_range(signal, now) ||
		    !has_moved(signal, shown, now, watch->measured.deadbands[index]))
			return false;
		wanted = shown_value(signal, now) > shown_value(signal, shown) ? watch->rising :
										  watch->falling;
	}
	*shown = *now;
	if (!wanted)
		return false;
	print_value(watch, signal, now, first ? "state" : "change");
	watch->measured.sequence++;
	return !first;
}

/* A watch outlasts a rack that fails or does not answer, and has the states anew afterwards. */
static void read_measured(struct measured *measured, struct reading *readings)
{
	bool fails = false;
	int result;

	while ((result = read_next_card(the_handle(), &measured->signals, readings))) {
		if (result > 0)
			continue;
		if (!measured->has_begun || (result != -EIO && result != -ETIMEDOUT))
			must(result);
		if (!measured->is_failing && !fails)
			fprintf(stderr, "databoard: %s\n", the_fault()->text);
		fails = true;
	}
	if (!measured->has_begun)
		tell_warning();
	measured->is_failing = fails;
	measured->has_begun = true;
}

unsigned int look_at_measured(struct watch *watch)
{
	struct measured *measured = &watch->measured;
	struct reading *readings = allocated(calloc(measured->signals.count, sizeof(*readings)));
	unsigned int changes = 0;
	size_t i;

	read_measured(measured, readings);
	for (i = 0; i < measured->signals.count; i++) {
		if (readings[i].error)
			measured->shown[i].done = false;
		else
			changes += judge_reading(watch, i, &readings[i]);
	}
	free(readings);
	measured->due = monotonic_ns() + LOOK_PERIOD_NS;
	return changes;
}
