// SPDX-License-Identifier: GPL-2.0-only
/*
 * databoard wait: until lines have their levels, and values are above or below their limits.
 * A file's first record is the present state, and every change follows it, so no change of an
 * input can fall between looking and waiting.
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "plant/words.h"
#include "signals.h"

/* Asking for the outputs takes no access to the card. Reading a value does. */
#define OUTPUT_PERIOD_NS	(5 * NSEC_PER_MSEC)
#define VALUE_PERIOD_NS		(50 * NSEC_PER_MSEC)

struct condition {
	struct listener *listener;
	unsigned int bit;
	bool level;
};

/* What an analog signal or a counter is compared with */
struct limit {
	double value;
	bool above, or_equal;
};

struct wait {
	struct listeners listeners;
	struct condition *conditions;
	size_t count;
	bool outputs;

	struct targets measured;
	struct limit *limits;		/* one for each of those */
	struct reading *readings;
};

static void __noreturn refuse_level(const struct target *target)
{
	usage_error("%s has a value, so compare it, in quotes, as in '%s>60'", target->name,
		    target->name);
}

static char *trim(char *text)
{
	size_t length = strlen(text);

	while (length && text[length - 1] == ' ')
		text[--length] = '\0';
	return text + strspn(text, " ");
}

/* boiler>60, with <, >, <= or >= at "sign" */
static void add_comparison(struct wait *wait, char *word, char *sign)
{
	struct limit limit = { .above = *sign == '>', .or_equal = sign[1] == '=' };
	struct lookup lookup = { .handle = the_handle(), .found = &wait->measured };
	size_t i = wait->measured.count;

	*sign = '\0';
	must(add_targets(&lookup, trim(word)));
	must(take_real(the_fault(), trim(sign + 1 + limit.or_equal), &limit.value));
	wait->limits = allocated(reallocarray(wait->limits, wait->measured.count, sizeof(limit)));
	for (; i < wait->measured.count; i++) {
		const struct target *target = &wait->measured.list[i];

		if (!target->analog && !target->counts)
			usage_error("%s is on or off, and has no value to compare", target->name);
		wait->limits[i] = limit;
	}
}

static void add_condition(struct wait *wait, const struct target *target, const char *state)
{
	struct condition *other, new = { .bit = target->line.bit };

	if (target->analog || target->counts)
		refuse_level(target);
	must(read_level(the_fault(), target, state, &new.level));
	must(listener_for(the_handle(), &wait->listeners, target, target->debounce_us,
			  &new.listener));
	for (other = wait->conditions; other < wait->conditions + wait->count; other++)
		if (other->listener == new.listener && other->bit == new.bit &&
		    other->level != new.level)
			usage_error("%s cannot have both levels", target->name);
	wait->conditions = allocated(reallocarray(wait->conditions, wait->count + 1, sizeof(new)));
	wait->conditions[wait->count++] = new;
	wait->outputs |= target->line.output;
	if (!target->line.output)
		choose_edges(new.listener, new.bit, true, true);
}

static void take_operands(struct wait *wait, int argc, char **argv)
{
	struct targets found = {};
	struct lookup lookup = { .handle = the_handle(), .found = &found };
	const char *state;
	size_t i;

	for (; optind < argc; optind++) {
		char *sign = strpbrk(argv[optind], "<>");

		if (sign && lookup.awaits_lines)
			usage_error("give the card with its channel, as in '12:3>2.5'");
		if (sign) {
			add_comparison(wait, argv[optind], sign);
			continue;
		}
		found.count = 0;
		state = add_assignment(&lookup, argv[optind]);
		/* A shell has taken the rest of boiler>60 for a redirection. */
		if (!state && !lookup.awaits_lines && found.count &&
		    (found.list->analog || found.list->counts))
			refuse_level(found.list);
		if (lookup.awaits_lines && (state || optind + 1 == argc))
			usage_error("expected a line and its level, as in in0=0");
		if (!state && !lookup.awaits_lines)
			usage_error("expected a level, as in door=on or in0=0, not '%s'",
				    argv[optind]);
		for (i = 0; state && i < found.count; i++)
			add_condition(wait, &found.list[i], state);
	}
	free_targets(&found);
	wait->readings = allocated(calloc(wait->measured.count + 1, sizeof(*wait->readings)));
	tell_warning();
}

static void read_outputs(struct listener *listener)
{
	device_call(&listener->device, DATABOARD_IOC_GET_OUTPUTS, &listener->levels,
		    "read the outputs back");
	listener->known = listener->lines;
}

static bool is_within(const struct limit *limit, double value)
{
	if (value == limit->value)
		return limit->or_equal;
	return (value > limit->value) == limit->above;
}

/* A value that is out of range is neither above nor below anything. */
static bool values_hold(const struct wait *wait)
{
	const struct target *list = wait->measured.list;
	size_t i;

	memset(wait->readings, 0, wait->measured.count * sizeof(*wait->readings));
	while (must(read_next_card(the_handle(), &wait->measured, wait->readings)))
		;
	for (i = 0; i < wait->measured.count; i++)
		if (is_beyond_range(&list[i], &wait->readings[i]) ||
		    !is_within(&wait->limits[i], shown_value(&list[i], &wait->readings[i])))
			return false;
	return true;
}

static void __noreturn give_up(const struct wait *wait)
{
	size_t i;

	for (i = 0; i < wait->measured.count; i++)
		if (wait->readings[i].done &&
		    is_beyond_range(&wait->measured.list[i], &wait->readings[i]))
			die("the time was up first, and %s is out of range",
			    wait->measured.list[i].name);
	die("the time was up first");
}

static bool all_hold(const struct wait *wait)
{
	const struct condition *one;
	size_t i;

	for (i = 0; i < wait->listeners.count; i++)
		if (wait->listeners.list[i]->outputs)
			read_outputs(wait->listeners.list[i]);
	for (one = wait->conditions; one < wait->conditions + wait->count; one++)
		if (!(one->listener->known >> one->bit & 1) ||
		    (one->listener->levels >> one->bit & 1) != one->level)
			return false;
	return values_hold(wait);
}

static __u64 next_look(const struct wait *wait)
{
	if (wait->outputs)
		return monotonic_ns() + OUTPUT_PERIOD_NS;
	return wait->measured.count ? monotonic_ns() + VALUE_PERIOD_NS : NEVER;
}

static void await_levels(struct wait *wait, __u64 deadline)
{
	struct news news;
	__u64 until;

	/* The first states are queued already, and count however short the timeout is. */
	deadline = MAX(deadline, monotonic_ns());
	while (!all_hold(wait) && !stopped) {
		until = MIN(deadline, next_look(wait));
		if (!await_news(&wait->listeners, until, &news)) {
			if (!stopped && until == deadline)
				give_up(wait);
		} else if (upset_by(&news.record)) {
			die("%s during the wait", upset_by(&news.record));
		}
	}
}

static int run_wait(int argc, char **argv)
{
	__u64 deadline = NEVER;
	struct wait wait = {};
	size_t i;

	while (next_option(argc, argv) != -1)
		deadline = monotonic_ns() + parse_duration(optarg, "the timeout");
	need_operands(argc, argv, 1, INT_MAX);
	take_operands(&wait, argc, argv);

	catch_stop();
	begin_listening(&wait.listeners);
	await_levels(&wait, deadline);
	for (i = 0; i < wait.measured.count; i++)
		warn_of_doubt(&wait.measured.list[i], &wait.readings[i]);
	tell_warning();
	return EXIT_SUCCESS;
}

static const struct command_option wait_options[] = {
	{ 't', "timeout", "TIME", "give up after this long" },
	{}
};

static const struct command wait_command = {
	.name = "wait",
	.arguments = "[--timeout TIME] NAME=on|off|'NAME>VALUE'... | CARD LINE=0|1...",
	.summary = "Wait until signals have a level, or a value above or below a limit",
	.group = GROUP_SIGNALS,
	.options = wait_options,
	.help = "\nSeveral must hold together. A signal with a debounce is looked at for that\n"
		"long, however short the timeout is. The status is 1 if the time was up, the\n"
		"rack was reset or its power failed first.\n"
		"An analog signal or a counter is compared with <, >, <= or >=, in its own unit.\n"
		"That never holds while it is out of range.\n"
		"\nExamples:\n databoard wait door=on --timeout 10s\n databoard wait 4 in0=0\n"
		" databoard wait 'boiler>60' --timeout 1h\n",
	.run = run_wait,
};

COMMAND(wait_command);
