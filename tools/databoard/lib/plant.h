/* SPDX-License-Identifier: GPL-2.0-only */
/* The names of the plant file, for the commands that take them. */
#ifndef PLANT_H
#define PLANT_H

#include <fcntl.h>

#include "plant-file.h"

/* DATABOARD_CONF, or /etc/databoard.conf; only the second may be missing. */
const char *plant_path(void);
bool have_plant(void);
/* Read a file, or print its faults and die. */
struct plant *plant_load(const char *path);
/* Print what is allowed, but is probably not meant. */
void plant_warn(const struct plant *plant);
/* There is a plant file, and this is no number, path or device. */
bool is_name(const char *word);
/* The same of what stands before the "=" in door=on */
bool begins_with_name(const char *word);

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
/* The same as find_signal(), for one that must be there, and be on or off */
const struct plant_signal *select_digital(const char *word);
/* The logic level that "on" or "off" means; or death */
bool parse_state(const struct plant_signal *signal, const char *state);
/* Open its card, or die if that does not run as the signal needs it to. */
void open_signal(const struct plant_signal *signal, struct device *card, int flags);

/* An analog signal in its own unit, with enough decimals to tell any two codes apart */
double signal_value(const struct plant_signal *signal, const struct databoard_analog_info *info,
		    double code);
int signal_decimals(const struct plant_signal *signal, const struct databoard_analog_info *info);
/* The code is at an end of the converter's range, and the true value may lie beyond it. */
bool out_of_range(const struct databoard_analog_info *info, unsigned int code);

#endif
