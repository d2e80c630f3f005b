/* SPDX-License-Identifier: GPL-2.0-only */
/* The names of the plant file, for the commands that take them. */
#ifndef PLANT_H
#define PLANT_H

#include "cli.h"

struct plant_signal {
	const char *name;		/* as the file spells it */
	const char *device;		/* for card_open(): "databoard0.4" */
	struct line line;		/* an analog channel is an input */
	bool analog;
	bool active_low;		/* "on" is level 0 */
	__u32 debounce_us;
	double gain, offset;		/* its value is volts * gain + offset */
	const char *unit;		/* "V" unless the file says */
};

struct plant_axis {
	const char *name;
	const char *device;
	double steps;			/* in one unit; above 0 */
	const char *unit;		/* "steps" unless the file says */
	bool limited;
	double travel[2];		/* the least and the most position, in units */
};

/*
 * Each reads the plant file when it is first needed, and dies if that has a fault.
 * They return NULL if "word" is no name: a number, a path, or databoard0.4-in3. For a
 * name that the file lacks they die, and say which names are near.
 * Names and units have no blank, quote, comma, backslash or control character.
 */
const struct plant_signal *find_signal(const char *word);
const struct plant_axis *find_axis(const char *word);
/* The axis on this card, such as "databoard0.32", or NULL */
const struct plant_axis *axis_on(const char *device);
/* Every signal, in the order of the file; none if there is no file */
size_t all_signals(const struct plant_signal **signals);

/* An analog signal in its own unit, with enough decimals to tell any two codes apart */
double signal_value(const struct plant_signal *signal, const struct databoard_analog_info *info,
		    double code);
int signal_decimals(const struct plant_signal *signal, const struct databoard_analog_info *info);
/* The code is at an end of the converter's range, and the true value may lie beyond it. */
bool out_of_range(const struct databoard_analog_info *info, unsigned int code);

#endif
