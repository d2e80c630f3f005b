// SPDX-License-Identifier: GPL-2.0-only
/* databoard set: switch or pulse outputs, or give counters their totals. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "plant/words.h"
#include "signals.h"
#include "switching.h"

/* The totals that are to be set */
struct settings {
	struct target *counters;
	double *values;
	size_t count;
};

static void add_setting(struct settings *settings, const struct target *counter, const char *text)
{
	size_t at = settings->count++;

	settings->counters = allocated(reallocarray(settings->counters, at + 1, sizeof(*counter)));
	settings->values = allocated(reallocarray(settings->values, at + 1, sizeof(double)));
	settings->counters[at] = *counter;
	if (take_real(the_fault(), text, &settings->values[at]))
		usage_error("%s is a counter, and %s", counter->name, the_fault()->text);
}

static void add_whole(struct changes *changes, const struct targets *lines, const char *text)
{
	__u64 value;
	size_t i;

	if (looks_binary(text))
		usage_error("%s would be a decimal number; for one bit a line, write 0b%s", text,
			    text);
	value = parse_number(text, 0, (1ULL << lines->count) - 1, "the value");
	for (i = 0; i < lines->count; i++)
		must(add_change(the_handle(), changes, &lines->list[i], value >> i & 1));
}

static void add_states(struct changes *changes, struct settings *settings,
		       const struct targets *signals, const char *state)
{
	bool level = false, toggle = !strcasecmp(state, "toggle");
	const struct target *signal;

	for (signal = signals->list; signal < signals->list + signals->count; signal++) {
		if (signal->counts) {
			add_setting(settings, signal, state);
			continue;
		}
		if (signal->whole)
			usage_error("give a value for all outputs after a blank, or LINE=LEVEL");
		if (!toggle)
			must(read_level(the_fault(), signal, state, &level));
		must(add_change(the_handle(), changes, signal, toggle ? TOGGLE : level));
	}
}

static void need_outputs(const struct open_card *card)
{
	if (!card->device.info.outputs)
		die("%s is a %s, which has inputs only", card->device.name, card->device.info.type);
}

static void take_operands(struct changes *changes, struct settings *settings, int argc, char **argv)
{
	struct targets found = {};
	struct lookup lookup = { .handle = the_handle(), .found = &found, .outputs = true };
	const char *state, *word;

	while (optind < argc) {
		word = argv[optind];
		found.count = 0;
		state = add_assignment(&lookup, argv[optind++]);
		if (state) {
			add_states(changes, settings, &found, state);
			continue;
		}
		if (found.count && found.list->counts)
			usage_error("expected a total, as in %s=48210", word);
		/* In "5:3" the number is a line, and lacks its level. */
		if (!lookup.awaits_lines)
			usage_error("expected %s=on, %s=off or %s=toggle, or LINE=0 or LINE=1",
				    word, word, word);
		need_outputs(lookup.card);
		if (optind == argc)
			usage_error("give a value for all outputs, or LINE=LEVEL");
		if (optind + 1 == argc && !strchr(argv[optind], '='))
			add_whole(changes, &found, argv[optind++]);
	}
	free_targets(&found);
}

static int run_set(int argc, char **argv)
{
	struct settings settings = {};
	struct changes changes = {};
	__u64 us = 0;

	while (next_option(argc, argv) != -1) {
		us = parse_duration(optarg, "the pulse") / 1000;
		if (us < DATABOARD_PULSE_MIN_US || us > DATABOARD_PULSE_MAX_US)
			usage_error("a pulse lasts from 100us to 1h, not %s", optarg);
	}
	need_operands(argc, argv, 1, INT_MAX);
	take_operands(&changes, &settings, argc, argv);
	if (settings.count && (changes.count || us))
		usage_error("a total cannot be pulsed, or set in one step with outputs");
	if (settings.count)
		must(set_totals(the_handle(), settings.counters, settings.values, settings.count));
	else if (us)
		must(pulse_changes(the_handle(), &changes, us));
	else
		must(make_changes(the_handle(), &changes));
	tell_warning();
	return EXIT_SUCCESS;
}

static const struct command_option set_options[] = {
	{ 'p', "pulse", "TIME", "go to the opposite level after TIME" },
	{}
};

static const struct command set_command = {
	.name = "set",
	.arguments = "[--pulse TIME] NAME=STATE... | CARD VALUE | CARD LINE=LEVEL...",
	.summary = "Switch outputs, or set a counter's total",
	.group = GROUP_SIGNALS,
	.options = set_options,
	.help = "\nA STATE is on, off or toggle. A LINE is out3, its number, or a list such as\n"
		"0-3,8; a LEVEL is 0, 1 or a STATE. Outputs keep their level when the command\n"
		"ends. A pulse never leaves on a line that was off: with a VALUE, it is given to\n"
		"the lines that the value has on, and to no others.\n"
		"A name means the line that it runs as. While the plant file has it otherwise,\n"
		"it can only be switched off.\n"
		"A counter's STATE is a number in its unit, such as its meter's dial shows. That\n"
		"is saved at once, and ends any doubt about the total.\n"
		"\nExamples:\n databoard set pump=on gate_up=off\n databoard set 5 out3=1 out4=0\n"
		" databoard set 5 0x0023\n databoard set --pulse 250ms 5 0=1\n"
		" databoard set water=48210\n",
	.run = run_set,
};

COMMAND(set_command);
