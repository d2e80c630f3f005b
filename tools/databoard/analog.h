/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef ANALOG_H
#define ANALOG_H

#include "cli.h"

/* False if it is no A/D card */
bool analog_info(const struct device *card, struct databoard_analog_info *info);
unsigned int parse_channel(const struct device *card, const char *text);
/* Cut "3-7" in two and return "7"; or return "text" itself, if it is no range. */
char *split_range(char *text);
/* Volts with four decimals, which tell any two codes apart; whatever the locale */
void print_volts(FILE *stream, const struct databoard_analog_info *info, unsigned int code);

#endif
