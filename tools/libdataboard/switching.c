// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "plant/running.h"
#include "switching.h"

static __u64 lines_of(const struct change *change)
{
	return change->outputs.mask | change->toggle;
}

/* Fails if another program holds one of the lines, and says which does. */
static int check_holders(struct fault *fault, const struct device *card, __u64 lines,
			 const char *what)
{
	char holders[SYSFS_SIZE], program[80], *row, *rest = holders;
	struct declaration running = {};
	unsigned int bit, pid;
	const char *name;

	read_attribute(place_of(card), "holders", holders, sizeof(holders));
	while ((row = strsep(&rest, "\n"))) {
		if (sscanf(row, "out%u %u %79[^\n]", &bit, &pid, program) != 3 ||
		    bit >= MAX_OUTPUTS || !(lines >> bit & 1))
			continue;
		running_declaration(place_of(card), &running);
		name = running.names[1][bit];
		return failure(fault, EBUSY,
			       "%s: cannot %s: out%u%s is busy: %s (process %u) holds it",
			       card->name, what, bit,
			       *name ? phrase(" (%s)", name).text : "",
			       program, pid);
	}
	return 0;
}

int change_failed(struct fault *fault, const struct device *card, __u64 lines, int error,
		  const char *what)
{
	if (error == EBUSY && check_holders(fault, card, lines, what))
		return -EBUSY;
	return call_failed(fault, card, error, what);
}

static int change_call(struct fault *fault, const struct change *change, unsigned long request,
		       const void *arg, const char *what)
{
	if (!ioctl(change->card->fd, request, arg))
		return 0;
	return change_failed(fault, change->card, lines_of(change), errno, what);
}

static int read_back(struct fault *fault, const struct device *card, __u64 *levels)
{
	return call_device(fault, card, DATABOARD_IOC_GET_OUTPUTS, levels, "read the outputs back");
}

/*
 * While the file is not applied, an output can only be switched off. That includes toggling one
 * that is on.
 */
static int allow_only_off(struct databoard_plant *handle, const struct target *target, int *level)
{
	__u64 levels = 0;
	int error = 0;

	if (*level == TOGGLE) {
		error = read_back(&handle->fault, &target->card->device, &levels);
		*level = !(levels >> target->line.bit & 1);
	}
	if (error || *level == target->active_low)
		return error;
	/* Drop the warning that the file is not applied, since the refusal says so too. */
	handle->warns = false;
	error = check_applied(handle, target);
	return failure(&handle->fault, -error, "cannot switch on: %s", handle->fault.text);
}

int add_change(struct databoard_plant *handle, struct changes *changes,
	       const struct target *target, int level)
{
	struct change *change = changes->list, *end = changes->list + changes->count;
	__u64 bit = 1ULL << target->line.bit;
	struct fault *fault = &handle->fault;
	int error;

	if (target->analog)
		return failure(fault, EPERM, "%s is analog, and cannot be switched", target->name);
	if (target->counts)
		return failure(fault, EPERM, "%s is a counter, and cannot be switched; %s",
			       target->name, "set its total instead");
	if (!target->line.output)
		return failure(fault, EPERM, "%s is an input", target->name);
	error = target_card(handle, target);
	if (!error && target->unapplied)
		error = allow_only_off(handle, target, &level);
	if (error)
		return error;

	while (change < end && change->card != &target->card->device)
		change++;
	if (change == changes->list + ARRAY_SIZE(changes->list))
		return misuse(fault, "at most %zu cards can be switched together", changes->count);
	if (change == end) {
		*change = (struct change){ .card = &target->card->device };
		changes->count++;
	}
	if (lines_of(change) & bit)
		return misuse(fault, "%s is given twice", target->name);

	change->whole |= target->whole;
	change->off |= target->active_low ? bit : 0;
	if (level == TOGGLE)
		change->toggle |= bit;
	else
		change->outputs.mask |= bit;
	if (level == 1)
		change->outputs.value |= bit;
	return 0;
}

static struct databoard_outputs with_toggles(const struct change *change, __u64 levels)
{
	return (struct databoard_outputs){
		lines_of(change), change->outputs.value | (~levels & change->toggle)
	};
}

/*
 * Set some lines and toggle others in one write, which is taken or refused whole. The lines are
 * claimed meanwhile, so that nobody can change them between the read and the write.
 */
static int set_and_toggle(struct fault *fault, const struct change *change)
{
	__u64 lines = lines_of(change), none = 0, levels = 0;
	struct databoard_outputs outputs;
	int error = change_call(fault, change, DATABOARD_IOC_CLAIM_OUTPUTS, &lines,
				"set the outputs");

	if (error)
		return error;
	error = read_back(fault, change->card, &levels);
	outputs = with_toggles(change, levels);
	if (!error)
		error = change_call(fault, change, DATABOARD_IOC_SET_OUTPUTS, &outputs,
				    "set the outputs");
	/*
	 * Give up the claim, or with release=safe the lines would go to their safe values at the
	 * exit.
	 */
	ioctl(change->card->fd, DATABOARD_IOC_CLAIM_OUTPUTS, &none);
	return error;
}

static int change_card(struct fault *fault, const struct change *change)
{
	if (!change->toggle)
		return change_call(fault, change, DATABOARD_IOC_SET_OUTPUTS, &change->outputs,
				   "set the outputs");
	if (!change->outputs.mask)
		return change_call(fault, change, DATABOARD_IOC_TOGGLE_OUTPUTS, &change->toggle,
				   "toggle the outputs");
	return set_and_toggle(fault, change);
}

/*
 * The bus device writes to whatever is at an address now. A card's own file gives ENODEV if it
 * was declared anew since its signals were looked up, and they may have moved then.
 */
static int gather(struct fault *fault, const struct changes *changes,
		  struct databoard_rack_outputs *rack)
{
	const struct change *change, *first = changes->list;
	__u64 levels;
	int error;

	for (change = first; change < first + changes->count; change++) {
		const struct device *card = change->card;

		if (card->info.bus != first->card->info.bus)
			return failure(fault, EXDEV, "%s and %s are on different buses, and %s",
				       first->card->name, card->name, "cannot be set in one step");
		error = read_back(fault, card, &levels);
		if (error)
			return error;
		rack->mask[card->info.address] = lines_of(change);
		rack->value[card->info.address] = with_toggles(change, levels).value;
	}
	return 0;
}

/* Through the bus device, so that all cards change or none does */
static int change_cards(struct databoard_plant *handle, const struct changes *changes)
{
	struct place place = { changes->list->card->info.bus, BUS_ITSELF };
	struct databoard_rack_outputs rack = {};
	struct fault *fault = &handle->fault;
	struct open_card *bus;
	int error = gather(fault, changes, &rack) ?: get_card(handle, place, &bus);
	size_t i;

	if (error || !ioctl(bus->device.fd, DATABOARD_IOC_WRITE_RACK, &rack))
		return error;
	error = errno;
	for (i = 0; error == EBUSY && i < changes->count; i++)
		if (check_holders(fault, changes->list[i].card, lines_of(&changes->list[i]),
				  "set the outputs"))
			return -EBUSY;
	return call_failed(fault, &bus->device, error, "set the outputs");
}

int make_changes(struct databoard_plant *handle, const struct changes *changes)
{
	if (changes->count > 1)
		return change_cards(handle, changes);
	return changes->count ? change_card(&handle->fault, changes->list) : 0;
}

static int refuse_pulse(struct fault *fault, const struct change *change)
{
	return failure(fault, EALREADY,
		       "%s: those outputs are off already, and a pulse would leave them on; %s",
		       change->card->name, "pulse them to the other level");
}

/*
 * The kernel ends a pulse at the opposite level. So a line that is off is never pulsed
 * off, and a value for the whole card means the lines that it has on, if it has any.
 */
static int plan_pulse(struct fault *fault, struct change *change)
{
	__u64 now, to_on = (change->outputs.value ^ change->off) & change->outputs.mask;
	int error;

	if (change->toggle)
		return misuse(fault, "a pulse needs a level, not toggle");
	error = read_back(fault, change->card, &now);
	if (error)
		return error;
	change->outputs.mask &= change->whole && to_on ? to_on : to_on | (now ^ change->off);
	change->outputs.value &= change->outputs.mask;
	if (!change->outputs.mask)
		return refuse_pulse(fault, change);
	return check_holders(fault, change->card, change->outputs.mask, "pulse the outputs");
}

/* A line can have gone off since it was read, so the kernel judges again as it pulses. */
static int begin_pulse(struct fault *fault, const struct change *change, __u32 us)
{
	const struct databoard_guarded_pulse guarded = {
		{ change->outputs.mask, change->outputs.value, .duration_us = us }, change->off
	};
	int error = change_call(fault, change, DATABOARD_IOC_GUARDED_PULSE, &guarded,
				"pulse the outputs");

	/* After an upgrade, the earlier driver runs until it is loaded again. */
	if (error == -ENOTTY)
		error = change_call(fault, change, DATABOARD_IOC_PULSE, &guarded.pulse,
				    "pulse the outputs");
	return error == -EALREADY ? refuse_pulse(fault, change) : error;
}

int pulse_changes(struct databoard_plant *handle, struct changes *changes, __u32 us)
{
	int error = 0;
	size_t i;

	for (i = 0; i < changes->count && !error; i++)
		error = plan_pulse(&handle->fault, &changes->list[i]);
	for (i = 0; i < changes->count && !error; i++)
		error = begin_pulse(&handle->fault, &changes->list[i], us);
	return error;
}
