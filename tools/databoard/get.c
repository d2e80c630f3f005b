// SPDX-License-Identifier: GPL-2.0-only
/* databoard get: named signals, or a digital card's lines, one by one or whole. */
#include <limits.h>
#include <stdlib.h>

#include "signals.h"

static int get_named(int count, char **names)
{
	struct selection selection = select_signals(count, names);
	struct snapshot *snapshots = read_signals(selection);
	size_t i;

	if (json)
		print_signals_json(selection, snapshots);
	for (i = 0; !json && i < selection.count; i++)
		printf("%s=%s\n", selection.signals[i]->name,
		       signal_text(selection.signals[i], &snapshots[i]));
	return EXIT_SUCCESS;
}

static void print_whole(const struct device *card, __u64 inputs, __u64 outputs)
{
	const struct databoard_info *info = &card->info;

	if (json) {
		printf("{\"card\":\"%s\"", card->name);
		if (info->inputs)
			printf(",\"inputs\":%llu", inputs);
		if (info->outputs)
			printf(",\"outputs\":%llu", outputs);
		puts("}");
		return;
	}
	if (info->inputs)
		printf("inputs  0x%0*llx\n", hex_width(info->inputs), inputs);
	if (info->outputs)
		printf("outputs 0x%0*llx\n", hex_width(info->outputs), outputs);
}

static int run_get(int argc, char **argv)
{
	struct lines lines = {};
	__u64 inputs, outputs;
	struct device card;
	size_t i;

	no_options(argc, argv);
	need_operands(argc, argv, !have_plant(), INT_MAX);
	if (optind == argc || is_name(argv[optind]))
		return get_named(argc - optind, argv + optind);

	digital_open(&card, argv, O_RDONLY);
	while (optind < argc)
		parse_lines(&card, argv[optind++], !card.info.inputs, &lines);
	device_call(&card, DATABOARD_IOC_GET_INPUTS, &inputs, "read the inputs");
	device_call(&card, DATABOARD_IOC_GET_OUTPUTS, &outputs, "read the outputs back");
	if (!lines.count) {
		print_whole(&card, inputs, outputs);
		return EXIT_SUCCESS;
	}

	if (json)
		printf("{\"card\":\"%s\",\"lines\":{", card.name);
	for (i = 0; i < lines.count; i++) {
		struct line line = lines.line[i];
		int level = (line.output ? outputs : inputs) >> line.bit & 1;

		if (json)
			printf("%s\"%s\":%d", i ? "," : "", line_name(line), level);
		else
			printf("%s%d", i ? " " : "", level);
	}
	puts(json ? "}}" : "");
	return EXIT_SUCCESS;
}

static const struct command get_command = {
	.name = "get",
	.arguments = "[--json] [NAME...] | CARD [LINE...]",
	.summary = "Read named signals, or a digital card's lines",
	.group = GROUP_SIGNALS,
	.help = "\nA NAME is a signal of the plant file; with none, all are read.\n"
		"A LINE is in3, int0, out15, or the number of an input (of an output, on a card\n"
		"with no inputs), or a list such as 0-3,8. Lines are shown as logic levels: an\n"
		"energised opto input is 0.\n"
		"\nExamples:\n databoard get door boiler\n databoard get 4\n"
		" databoard get 4 in0 in1\n databoard get 4:0-3,8\n"
		" databoard get databoard0.4-in3\n",
	.reports = true,
	.run = run_get,
};

COMMAND(get_command);
