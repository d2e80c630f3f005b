// SPDX-License-Identifier: GPL-2.0-only
/*
 * databoard wait: until lines have their levels. A file's first record is the present state,
 * and every change follows it, so none can fall between looking and waiting.
 */
#include <limits.h>
#include <stdlib.h>

#include "signals.h"

/* Outputs have no events. Asking for them takes no access to the card. */
#define OUTPUT_PERIOD_NS	5000000

struct condition {
	struct listener *listener;
	unsigned int bit;
	bool level;
};

struct wait {
	struct listeners listeners;
	struct condition *conditions;
	size_t count;
	bool outputs;
};

static void add_condition(struct wait *wait, const struct target *target, const char *state)
{
	struct condition *other, new = { .bit = target->line.bit };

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
		found.count = 0;
		state = add_assignment(&lookup, argv[optind]);
		if (lookup.awaits_lines && (state || optind + 1 == argc))
			usage_error("expected a line and its level, as in in0=0");
		if (!state && !lookup.awaits_lines)
			usage_error("expected a level, as in door=on or in0=0, not '%s'",
				    argv[optind]);
		for (i = 0; state && i < found.count; i++)
			add_condition(wait, &found.list[i], state);
	}
	free_targets(&found);
	tell_warning();
}

static void read_outputs(struct listener *listener)
{
	device_call(&listener->device, DATABOARD_IOC_GET_OUTPUTS, &listener->levels,
		    "read the outputs back");
	listener->known = listener->lines;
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
	return true;
}

static void await_levels(struct wait *wait, __u64 deadline)
{
	struct news news;
	__u64 until;

	/* The first states are queued already, and count however short the timeout is. */
	deadline = MAX(deadline, monotonic_ns());
	while (!all_hold(wait) && !stopped) {
		until = MIN(deadline, wait->outputs ? monotonic_ns() + OUTPUT_PERIOD_NS : NEVER);
		if (!await_news(&wait->listeners, until, &news)) {
			if (!stopped && until == deadline)
				die("the time was up first");
		} else if (upset_by(&news.record)) {
			die("%s during the wait", upset_by(&news.record));
		}
	}
}

static int run_wait(int argc, char **argv)
{
	__u64 deadline = NEVER;
	struct wait wait = {};

	while (next_option(argc, argv) != -1)
		deadline = monotonic_ns() + parse_duration(optarg, "the timeout");
	need_operands(argc, argv, 1, INT_MAX);
	take_operands(&wait, argc, argv);

	catch_stop();
	begin_listening(&wait.listeners);
	await_levels(&wait, deadline);
	return EXIT_SUCCESS;
}

static const struct command_option wait_options[] = {
	{ 't', "timeout", "TIME", "give up after this long" },
	{}
};

static const struct command wait_command = {
	.name = "wait",
	.arguments = "[--timeout TIME] NAME=on|off... | CARD LINE=0|1...",
	.summary = "Wait until signals have a level, or end at once if they do",
	.group = GROUP_SIGNALS,
	.options = wait_options,
	.help = "\nSeveral must hold together. A signal with a debounce is looked at for that\n"
		"long, however short the timeout is. The status is 1 if the time was up, the\n"
		"rack was reset or its power failed first.\n"
		"\nExamples:\n databoard wait door=on --timeout 10s\n databoard wait 4 in0=0\n",
	.run = run_wait,
};

COMMAND(wait_command);
