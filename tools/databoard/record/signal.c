// SPDX-License-Identifier: GPL-2.0-only
/* What to record: each operand is [NAME=]SIGNALS, and gives one or more columns. */
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "record.h"

#define MAX_NAME	200

/* A label for several lines gets each line's name after it, as in oven-in0. */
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

static bool is_digital_line(const struct target *target)
{
	return !target->counts && !target->analog;
}

static bool all_are_digital_lines(const struct targets *targets)
{
	size_t i;

	for (i = 0; i < targets->count; i++)
		if (!is_digital_line(&targets->list[i]))
			return false;
	return true;
}

/* After an upgrade the earlier driver runs until it is loaded again, and it reports only inputs. */
static bool reports_outputs(const struct target *target)
{
	struct databoard_watch choice = { .flags = DATABOARD_WATCH_OUTPUTS };
	struct device card;
	bool reports;

	if (open_place(the_fault(), target->place, O_RDONLY, &card))
		return false;
	reports = !ioctl(card.fd, DATABOARD_IOC_WATCH, &choice);
	close(card.fd);
	return reports;
}

/*
 * With --on-change the kernel reports each change of a digital line, and a rate is that of the
 * other signals. Only a trigger, or a rate that has no others to apply to, has the lines sampled.
 */
static enum feed_kind feed_for(const struct recording *rec, const struct target *target)
{
	const struct request *request = &rec->request;

	if (!request->on_change || request->trigger || !is_digital_line(target) ||
	    (request->rate.ticks && all_are_digital_lines(&rec->targets)))
		return FEED_SCANS;
	return !target->line.output || reports_outputs(target) ? FEED_EDGES : FEED_SCANS;
}

static void add_column(struct recording *rec, const struct signal *plain, const char *name,
		       enum statistic statistic)
{
	static const char *const suffixes[] = {
		[SAMPLE] = "", [MEAN] = "_mean", [MINIMUM] = "_min", [MAXIMUM] = "_max",
		[INCREASE] = "_increase",
	};
	struct signal *signal = &rec->signals[rec->signal_count++];
	const struct signal *earlier;

	*signal = *plain;
	signal->statistic = statistic;
	signal->name = xasprintf("%s%s", name, suffixes[statistic]);
	for (earlier = rec->signals; earlier < signal; earlier++)
		if (!strcmp(earlier->name, signal->name))
			usage_error("two signals are named '%s'", signal->name);
	if (mark_of(signal) != MARK_NONE)
		rec->has_mark[mark_of(signal)] = true;
}

static enum unit unit_of(const struct recording *rec, const struct target *target)
{
	if (target->counts)
		return UNIT_TOTAL;
	if (!target->analog)
		return UNIT_LEVEL;
	return rec->request.raw || !target->card->range.span_uv ? UNIT_CODE : UNIT_VOLTS;
}

static void add_columns(struct recording *rec, const struct target *target, const char *name)
{
	struct signal plain = {
		.named = target->named ? target : NULL,
		.feed = &rec->feeds[feed_for(rec, target)],
		.line = target->line.bit,
		.cell = MISSING_CELL,
	};

	must(add_to_sampler(the_handle(), &plain.feed->sampler, target, &plain.source));
	plain.unit = unit_of(rec, target);
	if (rec->request.statistics && !target->counts) {
		add_column(rec, &plain, name, MEAN);
		add_column(rec, &plain, name, MINIMUM);
		add_column(rec, &plain, name, MAXIMUM);
	} else {
		add_column(rec, &plain, name, SAMPLE);
	}
	if (rec->request.increase && target->counts)
		add_column(rec, &plain, name, INCREASE);
}

/* In VCD a mark is a wire, which is named after its signal. */
static bool names_mark_of(const char *name, const struct signal *signal)
{
	size_t length = strlen(signal->name);

	return mark_of(signal) != MARK_NONE && !strncmp(name, signal->name, length) &&
	       !strcmp(name + length, mark_names[mark_of(signal)].suffix);
}

/* A CSV heading has a unit, and JSON groups the signals, so only these two names can mislead. */
static void check_names(const struct recording *rec)
{
	const struct signal *signal, *other, *end = rec->signals + rec->signal_count;

	for (signal = rec->signals; signal < end; signal++) {
		if (!strcasecmp(signal->name, "elapsed") && !strcasecmp(unit_name(signal), "s"))
			usage_error("the recorder has a column 'elapsed (s)' of its own; %s",
				    "give the signal another name, as in runtime=elapsed");
		for (other = rec->signals; other < end; other++)
			if (names_mark_of(other->name, signal))
				usage_error("'%s' is the recorder's own mark for %s", other->name,
					    signal->name);
	}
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
	char *name;

	if (!count)
		must(add_all_names(the_handle(), targets));
	for (; lookup.word < count; lookup.word++)
		must(add_targets(&lookup, cut_label(operands[lookup.word], &labels[lookup.word])));
	tell_warning();
	if (targets->count > MAX_SIGNALS)
		usage_error("at most %d signals can be recorded", MAX_SIGNALS);
	for (target = targets->list; target < targets->list + targets->count; target++) {
		name = column_name(targets, target, labels[target->word]);
		add_columns(rec, target, name);
		free(name);
	}
	free(labels);
	check_names(rec);
	if (rec->request.increase && !rec->has_mark[MARK_MAY_BE_WRONG])
		usage_error("--increase needs a counter or running hours among the signals");
}
