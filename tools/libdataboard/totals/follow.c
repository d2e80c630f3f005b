// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * A saved total has the id and the value that the kernel's counter had when it was saved. While
 * that counter runs, the present total follows from the two, so no reader has to write anything.
 */
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "follow.h"

struct databoard_counter_config line_config(struct line line, enum counting counts)
{
	return (struct databoard_counter_config){
		.line = line.bit,
		.flags = (line.output ? DATABOARD_COUNTER_OUTPUT : 0) |
			 (counts == COUNTS_TIME ? DATABOARD_COUNTER_TIME : 0),
	};
}

struct databoard_counter_config counter_config(const struct target *target)
{
	struct databoard_counter_config config = line_config(target->line, target->counts);

	if (target->active_low)
		config.flags |= DATABOARD_COUNTER_ACTIVE_LOW;
	config.debounce_us = target->debounce_us;
	return config;
}

int ask_counter(struct databoard_plant *handle, struct place place, struct line line,
		enum counting counts, struct databoard_counter *counter)
{
	struct open_card *card;
	int error = get_card(handle, place, &card);

	*counter = (struct databoard_counter){ .config = line_config(line, counts) };
	if (!error)
		error = call_device(&handle->fault, &card->device, DATABOARD_IOC_GET_COUNTER,
				    counter, "read a counter");
	/* The card has gone, or one of another type is there now. */
	if (error == -ENODEV || error == -ENOTTY || error == -EINVAL)
		return -ENOENT;
	return error;
}

bool runs_as_wanted(const struct target *target, const struct databoard_counter *counter)
{
	struct databoard_counter_config wanted = counter_config(target);

	return !memcmp(&wanted, &counter->config, sizeof(wanted));
}

static bool follows_line_of(const struct saved_total *total, const struct target *target)
{
	return total->place.bus == target->place.bus &&
	       total->place.address == target->place.address &&
	       total->line.output == target->line.output && total->line.bit == target->line.bit;
}

struct saved_total new_total(const struct target *target, unsigned int doubts)
{
	struct saved_total total = {
		.counts = target->counts, .each = target->each, .doubts = doubts
	};

	memcpy(total.name, target->name, sizeof(total.name));
	memcpy(total.unit, target->unit, sizeof(total.unit));
	return total;
}

static void remember_counter(struct saved_total *total, const struct databoard_counter *counter)
{
	total->id = counter->id;
	total->value = counter->value;
	total->late = counter->late;
	total->resets = counter->resets;
	total->pauses = counter->pauses;
	if (counter->status & DATABOARD_COUNTER_RACK_FAILED)
		total->doubts |= DOUBT_RACK;
}

void begin_following(struct saved_total *total, const struct target *target,
		     const struct databoard_counter *counter)
{
	total->place = target->place;
	total->line = target->line;
	remember_counter(total, counter);
}

static void add_counted(struct saved_total *total, const struct databoard_counter *counter)
{
	total->counted += counter->value - total->value;
	if (counter->late != total->late)
		total->doubts |= DOUBT_LATE;
	if (counter->resets != total->resets)
		total->doubts |= DOUBT_RACK;
	if (counter->pauses != total->pauses)
		total->doubts |= DOUBT_GAP;
	remember_counter(total, counter);
}

int advance_total(struct databoard_plant *handle, struct saved_total *total,
		  struct databoard_counter *counter)
{
	int error;

	if (!total->id)
		return 0;
	error = ask_counter(handle, total->place, total->line, total->counts, counter);
	if (error)
		return error == -ENOENT ? 0 : error;
	if (counter->id != total->id || counter->value < total->value)
		return 0;
	add_counted(total, counter);
	return 1;
}

void adopt_factor(struct saved_total *total, const struct target *target)
{
	if (total->counted != total->counted_at_set ||
	    (total->set_to && strcasecmp(total->unit, target->unit)))
		return;
	total->each = target->each;
	memcpy(total->unit, target->unit, sizeof(total->unit));
}

bool is_followed(const struct saved_totals *totals, const struct databoard_counter *counter)
{
	size_t i;

	for (i = 0; i < totals->count; i++)
		if (totals->list[i].id == counter->id && !(totals->list[i].doubts & DOUBT_LOST))
			return true;
	return false;
}

static int not_counted(struct databoard_plant *handle, const struct target *target)
{
	if (!target_card(handle, target))
		failure(&handle->fault, ENOENT, "%s is not being counted; run 'databoard apply'",
			target->name);
	return -ENOENT;
}

int current_total(struct databoard_plant *handle, const struct saved_totals *totals,
		  const struct target *target, struct saved_total *total)
{
	const struct saved_total *saved = find_total(totals, target->name);
	struct databoard_counter counter;
	int result;

	if (saved && saved->counts != target->counts)
		saved = NULL;
	*total = saved ? *saved : new_total(target, DOUBT_LOST);
	result = advance_total(handle, total, &counter);
	if (result < 0)
		return result;
	if (!result) {
		/* The counter was started where no total could be saved, as early in a boot. */
		result = ask_counter(handle, target->place, target->line, target->counts, &counter);
		if (result == -ENOENT || (!result && !saved && is_followed(totals, &counter)))
			return not_counted(handle, target);
		if (result)
			return result;
		begin_following(total, target, &(struct databoard_counter){});
		add_counted(total, &counter);
		total->doubts |= saved ? DOUBT_GAP : 0;
	}
	adopt_factor(total, target);
	if (!follows_line_of(total, target) || !runs_as_wanted(target, &counter))
		add_warning(handle, "%s counts %s-%s as it was last applied; %s is not, so run %s",
			    target->name, place_name(total->place).text,
			    line_name(total->line).text, handle->path, "'databoard apply'");
	return 0;
}
