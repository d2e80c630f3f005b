// SPDX-License-Identifier: GPL-2.0-only
/* databoard get: one look at some signals. */
#include <limits.h>
#include <stdlib.h>

#include "json.h"
#include "plant.h"
#include "signals.h"

static void print_whole(const struct device *card, const struct targets *targets,
			const struct reading *readings)
{
	const struct databoard_info *info = &card->info;
	struct json_writer out = { .stream = stdout };
	__u64 inputs = 0, outputs;
	size_t i;

	for (i = 0; i < targets->count; i++)
		inputs |= (__u64)readings[i].level << targets->list[i].line.bit;
	device_call(card, DATABOARD_IOC_GET_OUTPUTS, &outputs, "read the outputs back");
	if (json) {
		json_open(&out, NULL, '{');
		json_text(&out, "card", card->name);
		if (info->inputs)
			json_number(&out, "inputs", "%llu", inputs);
		if (info->outputs)
			json_number(&out, "outputs", "%llu", outputs);
		json_close(&out, '}');
		return;
	}
	if (info->inputs)
		printf("inputs  0x%0*llx\n", hex_width(info->inputs), inputs);
	if (info->outputs)
		printf("outputs 0x%0*llx\n", hex_width(info->outputs), outputs);
}

static void print_levels(const struct device *card, const struct targets *targets,
			 const struct reading *readings)
{
	struct json_writer out = { .stream = stdout };
	size_t i;

	if (!json) {
		for (i = 0; i < targets->count; i++)
			printf("%d%c", readings[i].level, i + 1 < targets->count ? ' ' : '\n');
		return;
	}
	json_open(&out, NULL, '{');
	json_text(&out, "card", card->name);
	json_open(&out, "lines", '{');
	for (i = 0; i < targets->count; i++)
		json_number(&out, line_name(targets->list[i].line).text, "%d", readings[i].level);
	json_close(&out, '}');
	json_close(&out, '}');
}

static void print_signals(const struct targets *targets, const struct reading *readings)
{
	size_t i;

	if (json)
		print_signals_json(targets, readings);
	for (i = 0; !json && i < targets->count; i++)
		if (!readings[i].error)
			printf("%s=%s\n", targets->list[i].name,
			       signal_text(&targets->list[i], &readings[i]).text);
}

/* All or none, so that a script never takes one signal's value for another's */
static int print_values(const struct targets *targets, const struct reading *readings)
{
	const struct target *list = targets->list;
	size_t i;

	for (i = 0; i < targets->count; i++)
		must(check_in_range(the_fault(), &list[i], &readings[i]));
	for (i = 0; i < targets->count; i++) {
		warn_of_doubt(&list[i], &readings[i]);
		if (list[i].named || list[i].analog)
			puts(reading_text(&list[i], &readings[i]).text);
		else
			printf("%d\n", readings[i].level);
	}
	return EXIT_SUCCESS;
}

static int run_get(int argc, char **argv)
{
	struct reading *readings;
	struct targets targets;
	bool failed, bare = false;

	while (next_option(argc, argv) != -1)
		bare = true;
	if (bare && json)
		usage_error("--value and --json exclude each other");
	need_operands(argc, argv, !have_plant(), INT_MAX);
	targets = operand_targets(argc, argv);
	readings = read_signals(&targets, &failed);

	if (bare)
		return failed ? EXIT_FAILURE : print_values(&targets, readings);
	if (!is_one_card(&targets) || targets.list->analog)
		print_signals(&targets, readings);
	else if (!failed && targets.list->whole)
		print_whole(&targets.list->card->device, &targets, readings);
	else if (!failed)
		print_levels(&targets.list->card->device, &targets, readings);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

static const struct command_option get_options[] = {
	{ LONG_ONLY('v'), "value", NULL, "bare values, one a line; fail if one is out of range" },
	{}
};

static const struct command get_command = {
	.name = "get",
	.arguments = "[--json | --value] [NAME...] | CARD [LINE...]",
	.summary = "Read named signals, or a card's lines",
	.group = GROUP_SIGNALS,
	.options = get_options,
	.help = "\nA NAME is a signal or a counter of the plant file; with none, all are read.\n"
		"A LINE is in3, int0, out15, or the number of an input (of an output, on a card\n"
		"with no inputs), or a list such as 0-3,8. The lines of one card are shown as\n"
		"logic levels: an energised opto input is 0.\n"
		"This is one look, with no debounce; 'databoard wait' and 'watch' have one.\n"
		"If a card cannot be read, the others are shown and the status is 1.\n"
		"\nExamples:\n databoard get door boiler\n databoard get --value boiler\n"
		" databoard get 4\n"
		" databoard get 4 in0 in1\n databoard get 4:0-3,8\n"
		" databoard get databoard0.4-in3\n",
	.reports = true,
	.run = run_get,
};

COMMAND(get_command);
