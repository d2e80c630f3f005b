// SPDX-License-Identifier: GPL-2.0-only
/* databoard get and set: a digital card's lines, one by one or whole. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "digital.h"

void digital_open(struct device *card, char **argv, int flags)
{
	char *line = split_line(argv[optind]);

	card_open(card, argv[optind], flags);
	if (line)
		argv[optind] = line;
	else
		optind++;
	if (!is_digital(card))
		die("%s has type %s, and no digital lines; see 'databoard list'", card->name,
		    card->info.type);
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
	__u64 inputs, outputs;
	struct device card;
	int i;

	no_options(argc, argv);
	need_operands(argc, argv, 1, INT_MAX);
	digital_open(&card, argv, O_RDONLY);
	for (i = optind; i < argc; i++)
		parse_line(&card, argv[i], !card.info.inputs);
	device_call(&card, DATABOARD_IOC_GET_INPUTS, &inputs, "read the inputs");
	device_call(&card, DATABOARD_IOC_GET_OUTPUTS, &outputs, "read the outputs back");
	if (optind == argc) {
		print_whole(&card, inputs, outputs);
		return EXIT_SUCCESS;
	}

	if (json)
		printf("{\"card\":\"%s\",\"lines\":{", card.name);
	for (i = optind; i < argc; i++) {
		struct line line = parse_line(&card, argv[i], !card.info.inputs);
		int level = (line.output ? outputs : inputs) >> line.bit & 1;

		if (json)
			printf("%s\"%s\":%d", i > optind ? "," : "", line_name(&card, line), level);
		else
			printf("%s%d", i > optind ? " " : "", level);
	}
	puts(json ? "}}" : "");
	return EXIT_SUCCESS;
}

static const struct command get_command = {
	.name = "get",
	.arguments = "[--json] CARD [LINE...]",
	.summary = "Read a digital card's inputs, and its outputs back",
	.help = "\nA LINE is in3, int0, out15, or the number of an input (of an output, on a card\n"
		"with no inputs). Values are logic levels: an energised opto input is 0.\n"
		"\nExamples:\n databoard get 4\n databoard get 4 in0 in1\n"
		" databoard get databoard0.4-in3\n",
	.reports = true,
	.run = run_get,
};

COMMAND(get_command);

struct change {
	struct databoard_outputs outputs;
	__u64 toggle;
	bool whole;
};

static void parse_assignment(const struct device *card, char *text, struct change *change)
{
	char *level = strchr(text, '=');
	struct line line;
	__u64 bit;

	if (!level)
		usage_error("expected LINE=0, LINE=1 or LINE=toggle, not '%s'", text);
	*level++ = '\0';
	line = parse_line(card, text, true);
	if (!line.output)
		die("%s-%s is an input", card->name, line_name(card, line));
	bit = 1ULL << line.bit;
	if ((change->outputs.mask | change->toggle) & bit)
		usage_error("%s is given twice", line_name(card, line));

	if (!strcasecmp(level, "toggle")) {
		change->toggle |= bit;
		return;
	}
	change->outputs.mask |= bit;
	change->outputs.value |= parse_number(level, 0, 1, "a line's level") << line.bit;
}

static struct change parse_change(const struct device *card, int argc, char **argv)
{
	__u64 all = (1ULL << card->info.outputs) - 1;
	struct change change = {};

	if (!all)
		die("%s is a %s, which has inputs only", card->name, card->info.type);
	if (optind == argc)
		usage_error("give a value for all outputs, or LINE=LEVEL");
	if (optind + 1 == argc && !strchr(argv[optind], '=')) {
		change.whole = true;
		change.outputs.mask = all;
		change.outputs.value = parse_number(argv[optind], 0, all, "the value");
		return change;
	}
	while (optind < argc)
		parse_assignment(card, argv[optind++], &change);
	return change;
}

/*
 * The kernel ends a pulse at the opposite level. So a line that is off is never pulsed
 * off, and a value for the whole card means the lines that it has on, if it has any.
 */
static void pulse_outputs(const struct device *card, const struct change *change, __u32 us)
{
	struct databoard_pulse pulse = { .mask = change->outputs.mask, .duration_us = us };
	__u64 off = off_levels(card), to_on = (change->outputs.value ^ off) & pulse.mask, now;

	if (change->toggle)
		usage_error("a pulse needs a level, not toggle");
	device_call(card, DATABOARD_IOC_GET_OUTPUTS, &now, "read the outputs back");
	pulse.mask &= change->whole && to_on ? to_on : to_on | (now ^ off);
	if (!pulse.mask)
		die("%s: those outputs are off already, and a pulse would leave them on; %s",
		    card->name, "pulse them to the other level");
	pulse.value = change->outputs.value & pulse.mask;
	device_call(card, DATABOARD_IOC_PULSE, &pulse, "pulse the outputs");
}

/* As one write, which is taken or refused whole. The claim keeps what was read true. */
static void set_and_toggle(const struct device *card, const struct change *change)
{
	struct databoard_outputs outputs = { .mask = change->outputs.mask | change->toggle };
	__u64 now, none = 0;
	int error;

	device_call(card, DATABOARD_IOC_CLAIM_OUTPUTS, &outputs.mask, "set the outputs");
	device_call(card, DATABOARD_IOC_GET_OUTPUTS, &now, "read the outputs back");
	outputs.value = change->outputs.value | (~now & change->toggle);
	error = ioctl(card->fd, DATABOARD_IOC_SET_OUTPUTS, &outputs) ? errno : 0;
	/* With release=safe, lines that are still claimed at the exit would go back. */
	ioctl(card->fd, DATABOARD_IOC_CLAIM_OUTPUTS, &none);
	if (error)
		device_failed(card, error, "set the outputs");
}

static int run_set(int argc, char **argv)
{
	struct change change;
	struct device card;
	__u64 us = 0;

	while (next_option(argc, argv) != -1) {
		us = parse_duration(optarg, "the pulse") / 1000;
		if (us < DATABOARD_PULSE_MIN_US || us > DATABOARD_PULSE_MAX_US)
			usage_error("a pulse lasts from 100us to 1h, not %s", optarg);
	}
	need_operands(argc, argv, 1, INT_MAX);
	digital_open(&card, argv, O_RDWR);
	change = parse_change(&card, argc, argv);

	if (us) {
		pulse_outputs(&card, &change, us);
		return EXIT_SUCCESS;
	}
	if (!change.toggle)
		device_call(&card, DATABOARD_IOC_SET_OUTPUTS, &change.outputs, "set the outputs");
	else if (!change.outputs.mask)
		device_call(&card, DATABOARD_IOC_TOGGLE_OUTPUTS, &change.toggle,
			    "toggle the outputs");
	else
		set_and_toggle(&card, &change);
	return EXIT_SUCCESS;
}

static const struct option set_options[] = {
	{ "pulse", required_argument, NULL, 'p' },
	{}
};

static const struct command set_command = {
	.name = "set",
	.arguments = "[--pulse TIME] CARD VALUE | LINE=LEVEL...",
	.summary = "Set a digital card's outputs",
	.help = " -p, --pulse TIME       go to the opposite level after TIME\n"
		"\nA LINE is out3 or its number; a LEVEL is 0, 1 or toggle. Outputs keep their\n"
		"level when the command ends. A pulse never leaves on a line that was off: with\n"
		"a VALUE, it is given to the lines that the value has on, and to no others.\n"
		"\nExamples:\n databoard set 5 out3=1 out4=0\n databoard set 5 0x0023\n"
		" databoard set --pulse 250ms 5 0=1\n",
	.short_options = "p:",
	.long_options = set_options,
	.run = run_set,
};

COMMAND(set_command);
