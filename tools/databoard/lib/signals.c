// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "json.h"
#include "signals.h"

static int scan_channels(int fd, __u32 channels, struct snapshot *snapshot)
{
	snapshot->scan.channels = channels;
	return ioctl(fd, DATABOARD_IOC_ANALOG_INFO, &snapshot->info) ||
	       ioctl(fd, DATABOARD_IOC_ANALOG_SCAN, &snapshot->scan) ? errno : 0;
}

int take_snapshot(int fd, const struct plant_card *card, struct snapshot *snapshot)
{
	__u32 channel, channels = 0;

	*snapshot = (struct snapshot){};
	if (!card->declaration.type->analog)
		return ioctl(fd, DATABOARD_IOC_GET_INPUTS, &snapshot->levels[0]) ||
		       ioctl(fd, DATABOARD_IOC_GET_OUTPUTS, &snapshot->levels[1]) ? errno : 0;
	for (channel = 0; channel < DATABOARD_ANALOG_CHANNELS; channel++)
		channels |= (__u32)!!*card->declaration.names[0][channel] << channel;
	return scan_channels(fd, channels, snapshot);
}

static bool level_of(const struct plant_signal *signal, const struct snapshot *snapshot)
{
	return snapshot->levels[signal->line.output] >> signal->line.bit & 1;
}

static const char *value_text(const struct plant_signal *signal, const struct snapshot *snapshot)
{
	double value = signal_value(signal, &snapshot->info, snapshot->scan.code[signal->line.bit]);
	int decimals = signal_decimals(signal, &snapshot->info);
	static char text[64];

	/* Never "-0.00" */
	snprintf(text, sizeof(text), "%.*f", decimals,
		 fabs(value) * pow(10, decimals) < 0.5 ? 0 : value);
	return text;
}

static bool is_beyond(const struct plant_signal *signal, const struct snapshot *snapshot)
{
	return out_of_range(&snapshot->info, snapshot->scan.code[signal->line.bit]);
}

const char *signal_text(const struct plant_signal *signal, const struct snapshot *snapshot)
{
	static char text[128];

	if (!signal->analog)
		return level_of(signal, snapshot) != signal->active_low ? "on" : "off";
	snprintf(text, sizeof(text), "%s%s%s%s", value_text(signal, snapshot),
		 *signal->unit ? " " : "", signal->unit,
		 is_beyond(signal, snapshot) ? " (out of range)" : "");
	return text;
}

static void select_one(struct selection *selection, const struct plant_signal *signal)
{
	selection->signals = allocated(reallocarray(selection->signals, selection->count + 1,
						    sizeof(signal)));
	selection->signals[selection->count++] = signal;
}

struct selection select_signals(int count, char **names)
{
	const struct plant_signal *signal;
	struct selection selection = {};
	size_t i, all = count ? 0 : all_signals(&signal);
	char *name;

	for (i = 0; i < all; i++)
		select_one(&selection, signal + i);
	for (i = 0; i < (size_t)count; i++) {
		while ((name = strsep(&names[i], ","))) {
			signal = find_signal(name);
			if (!signal)
				usage_error("'%s' is no name; %s", name,
					    "give either names, or one card and its lines");
			select_one(&selection, signal);
		}
	}
	if (!selection.count)
		usage_error("%s has no signals, so name a card", plant_path());
	return selection;
}

static void read_card(struct selection selection, size_t first, struct snapshot *snapshot)
{
	const struct plant_signal *signal = selection.signals[first];
	struct device card;
	__u32 channels = 0;
	size_t i;
	int error;

	for (i = first; signal->analog && i < selection.count; i++)
		if (selection.signals[i]->card == signal->card)
			channels |= 1U << selection.signals[i]->line.bit;
	open_signal(signal, &card, O_RDONLY);
	error = channels ? scan_channels(card.fd, channels, snapshot) :
			   take_snapshot(card.fd, signal->card, snapshot);
	if (error)
		device_failed(&card, error, textf("read %s", signal->name));
	close(card.fd);
}

struct snapshot *read_signals(struct selection selection)
{
	struct snapshot *snapshots = allocated(calloc(selection.count, sizeof(*snapshots)));
	size_t i, first;

	for (i = 0; i < selection.count; i++) {
		for (first = 0; selection.signals[first]->card != selection.signals[i]->card;)
			first++;
		if (first == i)
			read_card(selection, i, &snapshots[i]);
		else
			snapshots[i] = snapshots[first];
	}
	return snapshots;
}

void print_signals_json(struct selection selection, const struct snapshot *snapshots)
{
	size_t i;

	for (i = 0; i < selection.count; i++) {
		const struct plant_signal *signal = selection.signals[i];
		const struct snapshot *snapshot = &snapshots[i];

		printf("%s\"%s\":", i ? "," : "{", signal->name);
		if (!signal->analog) {
			printf("{\"value\":\"%s\",\"level\":%d}", signal_text(signal, snapshot),
			       level_of(signal, snapshot));
			continue;
		}
		printf("{\"value\":%s,\"unit\":", value_text(signal, snapshot));
		json_text(&(struct json_writer){ .stream = stdout }, NULL, signal->unit);
		printf(",\"code\":%u,\"out_of_range\":%s}", snapshot->scan.code[signal->line.bit],
		       is_beyond(signal, snapshot) ? "true" : "false");
	}
	puts("}");
}
