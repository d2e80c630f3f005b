// SPDX-License-Identifier: GPL-2.0-only
/* What to record: each operand is [NAME=]SIGNALS, and gives one or more columns. */
#include <stdlib.h>
#include <string.h>

#include "record.h"

#define MAX_NAME	200

/* A label that stands for several lines gets theirs after it. */
static char *column_name(const struct targets *targets, const struct target *target,
			 const char *label)
{
	const struct target *end = targets->list + targets->count;
	bool several = target->whole ||
		       (target > targets->list && target[-1].word == target->word) ||
		       (target + 1 < end && target[1].word == target->word);

	if (label && several)
		return xasprintf("%s-%s", label, line_name(target->line).text);
	return xasprintf("%s", label ?: target->name);
}

static bool is_input(const struct target *target)
{
	return !target->analog && !target->line.output;
}

static bool is_output(const struct target *target)
{
	return target->line.output;
}

static bool all_are(const struct targets *targets, bool (*kind)(const struct target *target))
{
	size_t i;

	for (i = 0; i < targets->count; i++)
		if (!kind(&targets->list[i]))
			return false;
	return true;
}

static bool is_digital_line(const struct target *target)
{
	return is_input(target) || is_output(target);
}

/*
 * With --on-change the kernel reports each change of an input, and a rate is that of the other
 * signals. Only a trigger, or a rate with no other signals to apply to, has the inputs sampled.
 */
static enum feed_kind feed_for(const struct recording *rec, const struct target *target)
{
	const struct request *request = &rec->request;

	if (!request->on_change || request->trigger ||
	    (request->rate.ticks && all_are(&rec->targets, is_input)))
		return FEED_SCANS;
	if (is_input(target))
		return FEED_EDGES;
	if (is_output(target) && !request->rate.ticks && !all_are(&rec->targets, is_digital_line))
		return FEED_OUTPUTS;
	return FEED_SCANS;
}

static void add_column(struct recording *rec, const struct target *target, char *name)
{
	struct signal *signal = &rec->signals[rec->signal_count];
	unsigned int i;

	if (rec->signal_count == MAX_SIGNALS)
		usage_error("at most %d signals can be recorded", MAX_SIGNALS);
	for (i = 0; i < rec->signal_count; i++)
		if (!strcmp(rec->signals[i].name, name))
			usage_error("two signals are named '%s'", name);
	signal->feed = &rec->feeds[feed_for(rec, target)];
	must(listener_for(the_handle(), &signal->feed->sampler.listeners, target,
			  target->debounce_us, &signal->source));
	signal->value = MISSING;
	signal->name = name;
	signal->named = target->named ? target : NULL;
	signal->line = target->line.bit;
	signal->unit = !target->analog ? UNIT_LEVEL :
		       rec->request.raw || !signal->source->range.span_uv ? UNIT_CODE : UNIT_VOLTS;
	rec->has_ranges |= has_range(signal);
	rec->signal_count++;
}

/* Return what follows the label, if the operand has one. */
static const char *cut_label(char *operand, const char **label)
{
	char *equals = strrchr(operand, '=');

	if (!equals)
		return operand;
	*equals = '\0';
	*label = operand;
	if (!*operand || strlen(operand) > MAX_NAME)
		usage_error("a signal's name must have 1 to %d bytes", MAX_NAME);
	return equals + 1;
}

void add_signals(struct recording *rec)
{
	size_t count = rec->request.operands.count;
	char **operands = rec->request.operands.list;
	const char **labels = allocated(calloc(count + 1, sizeof(*labels)));
	struct targets *targets = &rec->targets;
	struct lookup lookup = { .handle = the_handle(),
				 .found = targets,
				 .numbers_are_cards = true };
	const struct target *target;

	if (!count)
		must(add_all_names(the_handle(), targets));
	for (; lookup.word < count; lookup.word++)
		must(add_targets(&lookup, cut_label(operands[lookup.word], &labels[lookup.word])));
	tell_warning();
	for (target = targets->list; target < targets->list + targets->count; target++)
		add_column(rec, target, column_name(targets, target, labels[target->word]));
	free(labels);
}

/* A CSV heading has a unit, and JSON groups the signals, so few names can be mistaken. */
void check_names(const struct recording *rec)
{
	const struct signal *signal, *other, *end = rec->signals + rec->signal_count;
	size_t length;

	for (signal = rec->signals; signal < end; signal++) {
		if (!strcasecmp(signal->name, "elapsed") && !strcasecmp(unit_name(signal), "s"))
			usage_error("the recorder has a column 'elapsed (s)' of its own; %s",
				    "give the signal another name, as in runtime=elapsed");
		length = strlen(signal->name);
		for (other = rec->signals; has_range(signal) && other < end; other++)
			if (!strncmp(other->name, signal->name, length) &&
			    !strcmp(other->name + length, RANGE_SUFFIX))
				usage_error("'%s' is the recorder's own mark for %s", other->name,
					    signal->name);
	}
}
