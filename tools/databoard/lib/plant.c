// SPDX-License-Identifier: GPL-2.0-only
/* The plant file that is in force, and the meaning of its names. */
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "plant.h"

#define USUAL_PATH	"/etc/databoard.conf"

const char *plant_path(void)
{
	const char *path = getenv("DATABOARD_CONF");

	return path && *path ? path : USUAL_PATH;
}

bool have_plant(void)
{
	return strcmp(plant_path(), USUAL_PATH) || !access(USUAL_PATH, F_OK) || errno != ENOENT;
}

struct plant *plant_load(const char *path)
{
	struct plant *plant = plant_parse(path);
	unsigned int i;

	for (i = 0; i < plant->fault_count; i++)
		fprintf(stderr, "%s\n", plant->faults[i].text);
	if (i)
		die("%s has %s%u fault%s, and nothing was done", path,
		    i == MAX_FAULTS ? "at least " : "", i, i == 1 ? "" : "s");
	return plant;
}

void plant_warn(const struct plant *plant)
{
	const struct plant_signal *signal;

	for (signal = plant->signals; signal < plant->signals + plant->signal_count; signal++)
		if (signal->line.output && signal->active_low !=
		    (declared_safe(&signal->card->declaration) >> signal->line.bit & 1))
			fprintf(stderr, "%s:%u: warning: %s is on when its card is safe; %s\n",
				plant->path, signal->row, signal->name,
				"check its sense, and the card's safe=");
}

static struct plant *the_plant(void)
{
	static struct plant *plant;

	if (!plant && have_plant())
		plant = plant_load(plant_path());
	return plant;
}

bool is_name(const char *word)
{
	return isalpha((unsigned char)*word) && !strpbrk(word, "/:=") && !is_device_name(word) &&
	       have_plant();
}

bool begins_with_name(const char *word)
{
	char *name = strdupa(word);

	return is_name(strsep(&name, "="));
}

static const struct plant_name *find_name(const char *word)
{
	struct plant *plant = the_plant();
	const struct plant_name *slot = name_slot(plant, word);

	if (!slot->signal && !slot->axis)
		usage_error("%s has no name '%s'%s", plant->path, word, near_name(plant, word));
	return slot;
}

const struct plant_signal *find_signal(const char *word)
{
	const struct plant_name *slot = is_name(word) ? find_name(word) : NULL;

	if (slot && !slot->signal)
		usage_error("%s is an axis, and no signal; see 'databoard move %s'", word, word);
	return slot ? slot->signal : NULL;
}

const struct plant_signal *select_digital(const char *word)
{
	const struct plant_signal *signal = find_signal(word);

	if (!signal)
		usage_error("'%s' is no name; give either names, or one card and its lines", word);
	if (signal->analog)
		die("%s is analog, and is never on or off; see 'databoard get %s'", word, word);
	return signal;
}

bool parse_state(const struct plant_signal *signal, const char *state)
{
	if (!strcasecmp(state, "on") || !strcasecmp(state, "off"))
		return !strcasecmp(state, "on") != signal->active_low;
	if (strcmp(state, "0") && strcmp(state, "1"))
		usage_error("%s can be on or off, not '%s'", signal->name, state);
	if (signal->active_low)
		usage_error("%s is active-low, so %s could mean either; say on or off",
			    signal->name, state);
	return *state == '1';
}

const struct plant_axis *find_axis(const char *word)
{
	const struct plant_name *slot = is_name(word) ? find_name(word) : NULL;

	if (slot && !slot->axis)
		usage_error("%s is a signal, and no axis; see 'databoard get %s'", word, word);
	return slot ? slot->axis : NULL;
}

const struct plant_axis *axis_on(const char *device)
{
	const struct plant *plant = the_plant();
	size_t i;

	for (i = 0; plant && i < plant->axis_count; i++)
		if (!strcmp(plant->axes[i].device, device))
			return &plant->axes[i];
	return NULL;
}

size_t all_signals(const struct plant_signal **signals)
{
	const struct plant *plant = the_plant();

	*signals = plant ? plant->signals : NULL;
	return plant ? plant->signal_count : 0;
}

static double volts_a_code(const struct databoard_analog_info *info)
{
	return ldexp(info->span_uv / 1e6, -(int)info->bits);
}

double signal_value(const struct plant_signal *signal, const struct databoard_analog_info *info,
		    double code)
{
	return (code - info->zero) * volts_a_code(info) * signal->gain + signal->offset;
}

int signal_decimals(const struct plant_signal *signal, const struct databoard_analog_info *info)
{
	return fmin(fmax(ceil(-log10(fabs(volts_a_code(info) * signal->gain))), 0), 15);
}

bool out_of_range(const struct databoard_analog_info *info, unsigned int code)
{
	return !code || code == (1U << info->bits) - 1;
}

void open_signal(const struct plant_signal *signal, struct device *card, int flags)
{
	const struct declaration *wanted = &signal->card->declaration;
	struct declaration running;
	const char *other = NULL;

	need_driver();
	if (!running_declaration(signal->device, &running))
		other = "is not declared";
	else if (running.type != wanted->type)
		other = "is declared as another type";
	else if (declared_value(&running, "mode") != declared_value(wanted, "mode"))
		other = "is declared with another mode";
	else if (flags & O_ACCMODE &&
		 (memcmp(running.interlocks, wanted->interlocks, sizeof(running.interlocks)) ||
		  (wanted->interlock_count &&
		   declared_active_low(&running, true) != declared_active_low(wanted, true))))
		other = "has other interlocks than the file";
	if (other)
		die("%s is on %s, which %s; run 'databoard apply'", signal->name, signal->device,
		    other);
	card_open(card, signal->device, flags);
}
