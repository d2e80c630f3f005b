// SPDX-License-Identifier: LGPL-2.1-or-later
/* The public calls that read and switch signals. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "group.h"
#include "switching.h"

static int fill_group(struct databoard_group *group, const char *const *words, size_t count)
{
	struct databoard_plant *handle = group->handle;
	struct lookup lookup = {
		.handle = handle, .found = &group->targets, .numbers_are_cards = true
	};
	int error = count ? 0 : add_all_names(handle, &group->targets);

	for (; lookup.word < count && !error; lookup.word++)
		error = add_targets(&lookup, words[lookup.word]);
	if (error)
		return error;
	group->readings = calloc(group->targets.count + 1, sizeof(*group->readings));
	return group->readings ? 0 : no_memory(&handle->fault);
}

int databoard_select(struct databoard_plant *handle, const char *const *words, size_t count,
		     struct databoard_group **result)
{
	struct databoard_group *group = calloc(1, sizeof(*group));
	int error;

	*result = NULL;
	if (!group)
		return no_memory(&handle->fault);
	group->handle = handle;
	follow_edits(handle);
	error = fill_group(group, words, count);
	if (error)
		databoard_group_free(group);
	else
		*result = group;
	return error;
}

void databoard_group_free(struct databoard_group *group)
{
	if (!group)
		return;
	free_targets(&group->targets);
	free(group->readings);
	free(group);
}

size_t databoard_group_size(const struct databoard_group *group)
{
	return group->targets.count;
}

const char *databoard_group_name(const struct databoard_group *group, size_t index)
{
	return index < group->targets.count ? group->targets.list[index].name : NULL;
}

const char *databoard_group_unit(const struct databoard_group *group, size_t index)
{
	return index < group->targets.count ? group->targets.list[index].unit : NULL;
}

enum databoard_kind databoard_group_kind(const struct databoard_group *group, size_t index)
{
	if (index >= group->targets.count || group->targets.list[index].analog)
		return DATABOARD_KIND_ANALOG;
	if (group->targets.list[index].counts)
		return DATABOARD_KIND_COUNTER;
	return group->targets.list[index].line.output ? DATABOARD_KIND_OUTPUT :
							DATABOARD_KIND_INPUT;
}

static int read_cards(struct databoard_group *group)
{
	int result;

	memset(group->readings, 0, group->targets.count * sizeof(*group->readings));
	do
		result = read_next_card(group->handle, &group->targets, group->readings);
	while (result > 0);
	return result;
}

static int take_value(struct databoard_group *group, size_t index, double *value)
{
	const struct target *target = &group->targets.list[index];
	const struct reading *reading = &group->readings[index];
	int error = check_in_range(&group->handle->fault, target, reading);

	if (error)
		return error;
	if (target->counts && reading->total.doubts)
		add_warning(group->handle, "%s may be wrong: %s", target->name,
			    doubt_text(reading->total.doubts).text);
	*value = reading_value(target, reading);
	return 0;
}

int databoard_read(struct databoard_group *group, double *values)
{
	int error = refresh_targets(group->handle, &group->targets, false) ?: read_cards(group);
	size_t i;

	/* A card was declared anew, and the signals may have moved. */
	if (error == -ENODEV)
		error = refresh_targets(group->handle, &group->targets, true) ?: read_cards(group);
	for (i = 0; i < group->targets.count; i++)
		values[i] = NAN;
	if (error)
		return error;
	for (i = group->targets.count; i--;)
		error = take_value(group, i, &values[i]) ?: error;
	return error;
}

/* With "pulse_us" they are pulsed. */
static int switch_cards(struct databoard_group *group, const bool *on, __u32 pulse_us)
{
	const struct target *list = group->targets.list;
	struct changes changes;
	int error = 0;
	size_t i;

	changes.count = 0;
	for (i = 0; i < group->targets.count && !error; i++)
		error = add_change(group->handle, &changes, &list[i], on[i] != list[i].active_low);
	if (error)
		return error;
	return pulse_us ? pulse_changes(group->handle, &changes, pulse_us) :
			  make_changes(group->handle, &changes);
}

static int switch_group(struct databoard_group *group, const bool *on, __u32 pulse_us)
{
	int error = refresh_targets(group->handle, &group->targets, false) ?:
		    switch_cards(group, on, pulse_us);

	if (error == -ENODEV)
		error = refresh_targets(group->handle, &group->targets, true) ?:
			switch_cards(group, on, pulse_us);
	return error;
}

int databoard_write(struct databoard_group *group, const bool *on)
{
	return switch_group(group, on, 0);
}

static int select_one(struct databoard_plant *handle, const char *signal,
		      struct databoard_group **group)
{
	int error = databoard_select(handle, &signal, 1, group);

	if (!error && (*group)->targets.count != 1)
		return misuse(&handle->fault, "'%.40s' is %zu signals, and one is needed here",
			      signal, (*group)->targets.count);
	return error;
}

int databoard_get(struct databoard_plant *handle, const char *signal, double *value)
{
	struct databoard_group *group;
	int error;

	*value = NAN;
	error = select_one(handle, signal, &group) ?: databoard_read(group, value);
	databoard_group_free(group);
	return error;
}

static int select_counter(struct databoard_plant *handle, const char *counter,
			  struct databoard_group **group)
{
	int error = select_one(handle, counter, group);

	if (!error && !(*group)->targets.list->counts)
		return misuse(&handle->fault, "%.40s is no counter, and has no total", counter);
	return error;
}

int databoard_total(struct databoard_plant *handle, const char *counter, double *value,
		    const char **doubt)
{
	struct databoard_group *group;
	struct total total = { .value = NAN };
	int error = select_counter(handle, counter, &group) ?:
		    read_total(handle, group->targets.list, &total);

	databoard_group_free(group);
	handle->doubt = doubt_text(total.doubts);
	*value = total.value;
	if (doubt)
		*doubt = total.doubts ? handle->doubt.text : NULL;
	return error;
}

int databoard_set_total(struct databoard_plant *handle, const char *counter, double value)
{
	struct databoard_group *group;
	int error = select_counter(handle, counter, &group) ?:
		    set_totals(handle, group->targets.list, &value, 1);

	databoard_group_free(group);
	return error;
}

static int switch_one(struct databoard_plant *handle, const char *signal, bool on, __u32 pulse_us)
{
	struct databoard_group *group;
	int error = select_one(handle, signal, &group) ?: switch_group(group, &on, pulse_us);

	databoard_group_free(group);
	return error;
}

int databoard_set(struct databoard_plant *handle, const char *signal, bool on)
{
	return switch_one(handle, signal, on, 0);
}

int databoard_pulse(struct databoard_plant *handle, const char *signal, double seconds)
{
	double us = round(seconds * 1e6);

	if (isnan(us) || us < DATABOARD_PULSE_MIN_US || us > DATABOARD_PULSE_MAX_US)
		return misuse(&handle->fault, "a pulse lasts from 100us to 1h, not %g s", seconds);
	return switch_one(handle, signal, true, us);
}
