// SPDX-License-Identifier: GPL-2.0-only
/*
 * databoard wait: until lines have their levels. A file's first record is the present state,
 * and every change follows it, so none can fall between looking and waiting.
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "listen.h"

/* Outputs have no events. Asking for them takes no access to the card. */
#define OUTPUT_PERIOD_NS	5000000

struct condition {
	struct listener *listener;
	struct line line;
	bool wanted;
	int level;			/* -1 until it is known */
};

struct wait {
	struct listeners listeners;
	struct condition *conditions;
	size_t count;
	bool outputs;
};

static void add_condition(struct wait *wait, struct listener *listener, struct line line,
			  bool wanted)
{
	struct condition *other;

	for (other = wait->conditions; other < wait->conditions + wait->count; other++)
		if (other->listener == listener && other->line.bit == line.bit &&
		    other->line.output == line.output && other->wanted != wanted)
			usage_error("%s-%s cannot have both levels", listener->device.name,
				    line_name(line));
	wait->conditions = allocated(reallocarray(wait->conditions, wait->count + 1,
						  sizeof(*other)));
	wait->conditions[wait->count++] = (struct condition){ listener, line, wanted, -1 };
	wait->outputs |= line.output;
	if (!line.output)
		choose_edges(listener, line.bit, true, true);
}

static char *cut_level(char *text)
{
	char *equals = strchr(text, '=');

	if (!equals)
		usage_error("expected a level, as in door=on or in0=0, not '%s'", text);
	*equals = '\0';
	return equals + 1;
}

static void take_named(struct wait *wait, int argc, char **argv)
{
	while (optind < argc) {
		const char *state = cut_level(argv[optind]);
		const struct plant_signal *signal = select_digital(argv[optind++]);

		add_condition(wait, signal_listener(&wait->listeners, signal, signal->debounce_us),
			      signal->line, parse_state(signal, state));
	}
}

static void take_lines(struct wait *wait, int argc, char **argv)
{
	struct listener *listener;
	struct device card;
	size_t i;

	digital_open(&card, argv, O_RDONLY);
	if (optind == argc)
		usage_error("expected a line and its level, as in in0=0");
	listener = add_listener(&wait->listeners, &card);
	while (optind < argc) {
		bool level = parse_number(cut_level(argv[optind]), 0, 1, "a line's level");
		struct lines lines = {};

		parse_lines(&card, argv[optind++], !card.info.inputs, &lines);
		for (i = 0; i < lines.count; i++)
			add_condition(wait, listener, lines.line[i], level);
	}
}

static void note_levels(struct wait *wait, const struct listener *listener, bool output,
			__u64 levels)
{
	struct condition *condition;

	for (condition = wait->conditions; condition < wait->conditions + wait->count; condition++)
		if (condition->listener == listener && condition->line.output == output)
			condition->level = levels >> condition->line.bit & 1;
}

static void read_outputs(struct wait *wait)
{
	__u64 levels;
	size_t i;

	for (i = 0; wait->outputs && i < wait->listeners.count; i++) {
		device_call(&wait->listeners.list[i]->device, DATABOARD_IOC_GET_OUTPUTS, &levels,
			    "read the outputs back");
		note_levels(wait, wait->listeners.list[i], true, levels);
	}
}

/* How many do not hold, and how many of those are still to be heard of */
static size_t unmet(const struct wait *wait, size_t *unknown)
{
	size_t i, count = 0;

	*unknown = 0;
	for (i = 0; i < wait->count; i++) {
		count += wait->conditions[i].level != wait->conditions[i].wanted;
		*unknown += wait->conditions[i].level < 0;
	}
	return count;
}

static void await_levels(struct wait *wait, __u64 deadline)
{
	struct databoard_event record;
	struct listener *listener;
	size_t unknown;
	__u32 lost;

	for (read_outputs(wait); unmet(wait, &unknown) && !stopped; read_outputs(wait)) {
		__u64 soon = wait->outputs ? monotonic_ns() + OUTPUT_PERIOD_NS : ULLONG_MAX;

		/* The first states are queued already, and count however short the timeout is. */
		wait->listeners.deadline = unknown ? 0 : MIN(deadline, soon);
		if (wait->listeners.deadline == ULLONG_MAX)
			wait->listeners.deadline = 0;
		listener = next_record(&wait->listeners, &record, &lost);
		if (!listener && !stopped && monotonic_ns() >= deadline)
			die("the time was up first");
		if (listener && upset_by(&record))
			die("%s during the wait", upset_by(&record));
		if (listener && (record.type == DATABOARD_EVENT_STATE ||
				 record.type == DATABOARD_EVENT_EDGE))
			note_levels(wait, listener, false, record.value);
	}
}

static int run_wait(int argc, char **argv)
{
	__u64 deadline = ULLONG_MAX;
	struct wait wait = {};

	while (next_option(argc, argv) != -1)
		deadline = monotonic_ns() + parse_duration(optarg, "the timeout");
	need_operands(argc, argv, 1, INT_MAX);
	if (begins_with_name(argv[optind]))
		take_named(&wait, argc, argv);
	else
		take_lines(&wait, argc, argv);

	catch_stop();
	start_listening(&wait.listeners);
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
	.help = "\nSeveral must hold together. The status is 1 if the time was up, the rack was\n"
		"reset or its power failed first.\n"
		"\nExamples:\n databoard wait door=on --timeout 10s\n databoard wait 4 in0=0\n",
	.run = run_wait,
};

COMMAND(wait_command);
