// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * What a signal means. The file can be edited at any time, and need not be applied. So an
 * output's line and sense come from what runs, and the file only has to agree before it is
 * switched on. All else about a signal is the file's.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "meaning.h"
#include "plant/running.h"

static void take_running_output(struct target *target, const struct declaration *running)
{
	unsigned int bit = target->line.bit;

	target->active_low = declared_off(running, bit);
	target->on_when_safe = (declared_safe(running) >> bit & 1) != target->active_low;
}

void describe_address(struct open_card *card, const struct declaration *declared,
		      struct line line, struct target *target)
{
	*target = (struct target){
		.place = place_of(&card->device), .line = line, .card = card,
		.analog = card->analog, .scale = SCALE_OF_VOLTS,
	};
	snprintf(target->name, sizeof(target->name), "%.15s-%.15s", card->device.name,
		 line_name(line).text);
	if (card->analog)
		snprintf(target->unit, sizeof(target->unit), card->range.span_uv ? "V" : "code");
	else if (line.output)
		take_running_output(target, declared);
	else
		target->active_low = card->device.info.active_low >> line.bit & 1;
}

void describe_as_written(const struct plant_signal *signal, struct target *target)
{
	*target = (struct target){
		.named = true, .place = signal->card->place, .line = signal->line,
		.analog = signal->analog, .active_low = signal->active_low,
		.debounce_us = signal->debounce_us, .counts = signal->counts, .each = signal->each,
	};
	if (signal->scale)
		target->scale = *signal->scale;
	snprintf(target->name, sizeof(target->name), "%s", signal->name);
	snprintf(target->unit, sizeof(target->unit), "%s", signal->unit);
}

static bool has_any_name(const struct declaration *card)
{
	unsigned int bit;

	for (bit = 0; bit < MAX_INPUTS; bit++)
		if (*card->names[0][bit] || *card->names[1][bit])
			return true;
	return false;
}

/* How the file differs about an output that runs under its name, or NULL */
static const char *difference(const struct target *target, const struct declaration *running,
			      const struct plant_signal *signal)
{
	if (!signal)
		return "the file has no such signal";
	if (signal->counts)
		return "the file has it as a counter";
	if (memcmp(&signal->card->place, &target->place, sizeof(target->place)) ||
	    !signal->line.output || signal->line.bit != target->line.bit)
		return "the file has it on another line";
	if (running->type != signal->card->declaration.type)
		return "the file has another type of card there";
	if (signal->active_low != target->active_low)
		return "the file gives it the other sense";
	if (!same_interlocks(running, &signal->card->declaration))
		return "the card has other interlocks than the file";
	return NULL;
}

/*
 * Decide whether an output of the file can be used, when no line runs under its name but its card
 * is of the type that the file says.
 */
static void judge_new_output(struct target *target, const struct declaration *running,
			     const struct plant *plant, const struct plant_signal *signal)
{
	const char *runs_as = running->names[1][target->line.bit];

	if (!has_any_name(running) && same_interlocks(running, &signal->card->declaration)) {
		target->on_when_safe = (declared_safe(running) >> target->line.bit & 1) !=
				       target->active_low;
		return;
	}
	/* The line gets the sense that it would have if it were named in place. */
	target->active_low = declared_active_low(running, true) >> target->line.bit & 1;
	/*
	 * The line runs under another name. If the file still has that name, the line has not just
	 * been renamed, and may have another load on it.
	 */
	if (*runs_as && name_slot(plant, runs_as)->signal)
		target->obstacle = "has another signal on that line, as the file is not applied";
	else if (has_any_name(running))
		target->unapplied = "the line does not have that name yet";
	else
		target->unapplied = "the card has other interlocks than the file";
}

/*
 * Return whether the signal's card is declared. If it is missing, or differs from the file in a way
 * that matters, set the target's obstacle.
 */
static bool judge_card(struct target *target, const struct plant_signal *signal,
		       struct declaration *running)
{
	const struct declaration *wanted = &signal->card->declaration;

	if (!running_declaration(target->place, running)) {
		target->obstacle = "is not declared";
		return false;
	}
	if (running->type != wanted->type)
		target->obstacle = "is declared as another type";
	else if (declared_value(running, "mode") != declared_value(wanted, "mode"))
		target->obstacle = "is declared with another mode";
	return true;
}

/* Return false if no output runs under the name. */
static bool follow_running_output(struct databoard_plant *handle, const char *name,
				  struct target *target, struct declaration *running)
{
	struct target found = { .named = true };

	if (!find_running_name(name, true, &found.place, running, &found.line))
		return false;
	/*
	 * Open the card first, and then read its declaration again. If it is declared anew after
	 * that, calls on the open file give ENODEV, so no write can go to a line that has moved.
	 */
	get_card(handle, found.place, &found.card);
	if (!running_declaration(found.place, running) ||
	    strcasecmp(running->names[1][found.line.bit], name))
		return false;
	memcpy(found.name, running->names[1][found.line.bit], sizeof(found.name));
	*target = found;
	return true;
}

int describe_name(struct databoard_plant *handle, const char *name, struct target *target)
{
	const struct plant_signal *signal = NULL;
	struct declaration running, elsewhere;
	const struct plant *plant;
	bool runs_there = false;
	int error = plant_in_force(handle, &plant);

	if (error == -ENOMEM)
		return error;
	if (plant)
		signal = name_slot(plant, name)->signal;
	if (signal) {
		describe_as_written(signal, target);
		get_card(handle, target->place, &target->card);
		runs_there = judge_card(target, signal, &running) && !signal->counts &&
			     !strcmp(running.names[target->line.output][target->line.bit],
				     signal->name);
	}

	if (runs_there && target->line.output) {
		target->obstacle = NULL;
		take_running_output(target, &running);
		target->unapplied = difference(target, &running, signal);
	} else if (!runs_there && follow_running_output(handle, name, target, &elsewhere)) {
		take_running_output(target, &elsewhere);
		target->unapplied = error ? "the file has a fault" : !plant ? "there is no file" :
				    difference(target, &elsewhere, signal);
	} else if (!signal) {
		return error ? plant_in_force(handle, &plant) : wrong_name(handle, plant, name);
	} else if (target->line.output && !target->counts && !target->obstacle) {
		judge_new_output(target, &running, plant, signal);
	}

	if (target->obstacle)
		target->card = NULL;
	if (check_applied(handle, target))
		add_warning(handle, "%s", handle->fault.text);
	return 0;
}

int check_applied(struct databoard_plant *handle, const struct target *target)
{
	const struct plant *file = handle->file;

	if (!target->unapplied)
		return 0;
	if (file && file->faults.count)
		return failure(&handle->fault, ESTALE,
			       "%s runs as %s-%s, and the file is not applied: %s", target->name,
			       place_name(target->place).text, line_name(target->line).text,
			       file->faults.list[0].text);
	return failure(&handle->fault, ESTALE,
		       "%s runs as %s-%s, but %s; %s is not applied, so run 'databoard apply'",
		       target->name, place_name(target->place).text, line_name(target->line).text,
		       target->unapplied, handle->path);
}

int target_card(struct databoard_plant *handle, const struct target *target)
{
	struct fault *fault = &handle->fault;
	struct open_card *card;

	if (target->card)
		return 0;
	if (target->obstacle)
		return check_drivers(fault) ?:
		       failure(fault, ENODEV, "%s is on %s, which %s; run 'databoard apply'",
			       target->name, place_name(target->place).text, target->obstacle);
	return get_card(handle, target->place, &card) ?:
		       failure(fault, ENODEV, "%s was declared anew just now; try again",
			       card->device.name);
}

int read_level(struct fault *fault, const struct target *target, const char *text, bool *level)
{
	__u64 number;

	if (target->analog || target->counts)
		return failure(fault, EINVAL,
			       "%s is %s, and is never on or off; see 'databoard get %s'",
			       target->name, target->analog ? "analog" : "a counter", target->name);
	if (!strcasecmp(text, "on") || !strcasecmp(text, "off")) {
		*level = !strcasecmp(text, "on") != target->active_low;
		return 0;
	}
	if (!read_number(text, &number) || number > 1)
		return misuse(fault, "%s can be on or off%s, not '%.40s'", target->name,
			      target->named ? "" : ", or have a level from 0 to 1", text);
	/* An address with a number has always meant the level of the card's manual. */
	if (target->named && target->active_low)
		return misuse(fault, "%s is active-low, so %s could mean either; say on or off",
			      target->name, text);
	*level = number;
	return 0;
}

double target_value(const struct target *target, const struct databoard_analog_info *range,
		    double code)
{
	if (!range->span_uv)
		return code;
	return scaled_value(&target->scale, (code - range->zero) * volts_a_code(range));
}

bool target_is_valid(const struct target *target, const struct databoard_analog_info *range,
		     unsigned int code)
{
	return is_valid_code(&target->scale, range, code);
}

int target_decimals(const struct target *target, const struct databoard_analog_info *range)
{
	if (!range->span_uv)
		return 0;
	return fmin(fmax(ceil(-log10(volts_a_code(range) * least_slope(&target->scale))), 0), 15);
}
