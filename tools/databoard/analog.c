// SPDX-License-Identifier: GPL-2.0-only
/* databoard analog: read the channels of an A/D card once. */
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "analog.h"
#include "signals.h"

bool analog_info(const struct device *card, struct databoard_analog_info *info)
{
	return !ioctl(card->fd, DATABOARD_IOC_ANALOG_INFO, info);
}

unsigned int parse_channel(const struct device *card, const char *text)
{
	__u64 channel;

	if (!read_number(text + (strncasecmp(text, "in", 2) ? 0 : 2), &channel) ||
	    channel >= card->info.inputs)
		die("%s has no channel '%s'; a %s has 0-%u", card->name, text, card->info.type,
		    card->info.inputs - 1);
	return channel;
}

char *split_range(char *text)
{
	char *dash = strchr(text, '-');

	if (!dash || dash == text)
		return text;
	*dash = '\0';
	return dash + 1;
}

void print_volts(FILE *stream, const struct databoard_analog_info *info, unsigned int code)
{
	long long scaled = ((long long)code - info->zero) * (info->span_uv / 100);
	unsigned int size = (llabs(scaled) + (1 << (info->bits - 1))) >> info->bits;

	fprintf(stream, "%s%u.%04u", scaled < 0 ? "-" : "", size / 10000, size % 10000);
}

static __u32 parse_channels(const struct device *card, char *list)
{
	unsigned int first, last;
	__u32 channels = 0;
	char *item;

	while ((item = strsep(&list, ","))) {
		last = parse_channel(card, split_range(item));
		first = parse_channel(card, item);
		if (first > last)
			usage_error("the range %u-%u runs backwards", first, last);
		while (first <= last)
			channels |= 1U << first++;
	}
	return channels;
}

static void print_json(const struct databoard_analog_info *info, unsigned int channel,
		       unsigned int code)
{
	printf("{\"channel\":%u,\"code\":%u,\"volts\":", channel, code);
	if (info->span_uv)
		print_volts(stdout, info, code);
	printf("%s}", info->span_uv ? "" : "null");
}

static int analog_named(int count, char **names, bool raw)
{
	struct selection selection = select_signals(count, names);
	struct snapshot *snapshots;
	size_t i;

	for (i = 0; i < selection.count; i++)
		if (!selection.signals[i]->analog)
			die("%s is digital; see 'databoard get'", selection.signals[i]->name);
	snapshots = read_signals(selection);
	if (json)
		print_signals_json(selection, snapshots);
	for (i = 0; !json && i < selection.count; i++) {
		const struct plant_signal *signal = selection.signals[i];

		if (raw)
			printf("%s %u\n", signal->name, snapshots[i].scan.code[signal->line.bit]);
		else
			printf("%s %s\n", signal->name, signal_text(signal, &snapshots[i]));
	}
	return EXIT_SUCCESS;
}

static int analog(int argc, char **argv)
{
	struct databoard_analog_scan scan = {};
	struct databoard_analog_info info;
	unsigned int channel;
	struct device card;
	bool raw = false;

	while (next_option(argc, argv) != -1)
		raw = true;
	need_operands(argc, argv, 1, argc);
	if (is_name(argv[optind]))
		return analog_named(argc - optind, argv + optind, raw);
	card_open(&card, argv[optind++], O_RDONLY);
	need_type(&card, "4115");
	device_call(&card, DATABOARD_IOC_ANALOG_INFO, &info, "ask for its range");
	while (optind < argc)
		scan.channels |= parse_channels(&card, argv[optind++]);
	scan.channels = scan.channels ?: ~0U;
	device_call(&card, DATABOARD_IOC_ANALOG_SCAN, &scan, "convert");

	if (json)
		printf("{\"card\":\"%s\",\"channels\":[", card.name);
	for (__u32 left = scan.channels; left; left &= left - 1) {
		channel = ffs(left) - 1;
		if (json) {
			print_json(&info, channel, scan.code[channel]);
			fputs(left & (left - 1) ? "," : "]}\n", stdout);
		} else if (raw || !info.span_uv) {
			printf("in%u %u\n", channel, scan.code[channel]);
		} else {
			printf("in%u ", channel);
			print_volts(stdout, &info, scan.code[channel]);
			puts(" V");
		}
	}
	return EXIT_SUCCESS;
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
	.run = analog,
};

COMMAND(analog_command);
