// SPDX-License-Identifier: GPL-2.0-only
/* databoard analog: read analog signals, or the channels of an A/D card, once. */
#include <limits.h>
#include <stdlib.h>

#include "json.h"
#include "signals.h"

static void print_channel(struct json_writer *out, unsigned int channel,
			  const struct reading *reading, bool raw)
{
	bool has_volts = reading->range.span_uv;

	if (json) {
		json_open(out, NULL, '{');
		json_number(out, "channel", "%u", channel);
		json_number(out, "code", "%u", reading->code);
		json_number(out, "volts", "%s",
			    has_volts ? volts_text(&reading->range, reading->code).text : "null");
		json_close(out, '}');
	} else if (raw || !has_volts) {
		printf("in%u %u\n", channel, reading->code);
	} else {
		printf("in%u %s V\n", channel, volts_text(&reading->range, reading->code).text);
	}
}

/* Each once, in the order of their numbers */
static void print_channels(const struct targets *targets, const struct reading *readings, bool raw)
{
	const struct reading *of_channel[DATABOARD_ANALOG_CHANNELS] = {};
	struct json_writer out = { .stream = stdout };
	size_t i;

	for (i = 0; i < targets->count; i++)
		of_channel[targets->list[i].line.bit] = &readings[i];
	if (json) {
		json_open(&out, NULL, '{');
		json_text(&out, "card", targets->list->card->device.name);
		json_open(&out, "channels", '[');
	}
	for (i = 0; i < ARRAY_SIZE(of_channel); i++)
		if (of_channel[i])
			print_channel(&out, i, of_channel[i], raw);
	if (json) {
		json_close(&out, ']');
		json_close(&out, '}');
	}
}

static void print_signals(const struct targets *targets, const struct reading *readings, bool raw)
{
	size_t i;

	if (json)
		print_signals_json(targets, readings);
	for (i = 0; !json && i < targets->count; i++) {
		const struct target *signal = &targets->list[i];

		if (readings[i].error)
			continue;
		if (raw)
			printf("%s %u\n", signal->name, readings[i].code);
		else
			printf("%s %s\n", signal->name, signal_text(signal, &readings[i]).text);
	}
}

static int run_analog(int argc, char **argv)
{
	struct reading *readings;
	bool raw = false, failed;
	struct targets targets;
	size_t i;

	while (next_option(argc, argv) != -1)
		raw = true;
	need_operands(argc, argv, 1, INT_MAX);
	targets = operand_targets(argc, argv);
	for (i = 0; i < targets.count; i++) {
		if (targets.list[i].whole)
			need_type(&targets.list[i].card->device, "4115");
		if (!targets.list[i].analog)
			die("%s is %s; see 'databoard get'", targets.list[i].name,
			    targets.list[i].counts ? "a counter" : "digital");
	}
	readings = read_signals(&targets, &failed);

	if (!is_one_card(&targets))
		print_signals(&targets, readings, raw);
	else if (!failed)
		print_channels(&targets, readings, raw);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

static const struct command_option analog_options[] = {
	{ LONG_ONLY('R'), "raw", NULL, "show codes, not volts" },
	{}
};

static const struct command analog_command = {
	.name = "analog",
	.arguments = "[OPTION...] NAME... | CARD [CHANNEL...]",
	.summary = "Read named analog signals, or the channels of an A/D card",
	.group = GROUP_SIGNALS,
	.options = analog_options,
	.help = "\n"
		"With a mode option other than 3 the range is unknown, and codes are shown.\n"
		"\n"
		"Examples:\n"
		" databoard analog boiler        in its own unit\n"
		" databoard analog 12            all 32 channels\n"
		" databoard analog 12 0-3 8      five of them\n",
	.reports = true,
	.run = run_analog,
};

COMMAND(analog_command);
