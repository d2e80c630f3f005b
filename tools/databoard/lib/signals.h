/* SPDX-License-Identifier: GPL-2.0-only */
/* Reading named signals, and printing them. */
#ifndef SIGNALS_H
#define SIGNALS_H

#include "plant.h"

/* What a card showed at one time */
struct snapshot {
	__u64 levels[2];		/* of the inputs, and of the outputs */
	struct databoard_analog_info info;
	struct databoard_analog_scan scan;
};

/* Of an analog card, the channels that have names. Returns 0 or an errno. */
int take_snapshot(int fd, const struct plant_card *card, struct snapshot *snapshot);
/* "on", or "63.20 degC (out of range)", in a buffer that the next call reuses */
const char *signal_text(const struct plant_signal *signal, const struct snapshot *snapshot);

struct selection {
	const struct plant_signal **signals;
	size_t count;
};

/* The signals of these names, which may be lists such as door,pump; or with none, all */
struct selection select_signals(int count, char **names);
/* A snapshot for each, for the caller to free; or death. Each card is read once. */
struct snapshot *read_signals(struct selection selection);
void print_signals_json(struct selection selection, const struct snapshot *snapshots);

#endif
