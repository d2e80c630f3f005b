// SPDX-License-Identifier: LGPL-2.1-or-later
/* The names and the cards that a line of a plant file can refer to. */
#include <ctype.h>
#include <strings.h>

#include "file.h"
#include "suggest.h"

struct plant_name *name_slot(const struct plant *plant, const char *name)
{
	struct plant_name *slot;
	__u32 hash = 0;
	const char *at;

	for (at = name; *at; at++)
		hash = (hash ^ tolower((unsigned char)*at)) * 2654435761U;
	for (hash ^= hash >> 16; ; hash++) {
		slot = (struct plant_name *)&plant->names[hash % NAME_SLOTS];
		if (!slot->signal && !slot->axis)
			return slot;
		if (!strcasecmp(name, slot->signal ? slot->signal->name : slot->axis->name))
			return slot;
	}
}

struct phrase near_name(const struct plant *plant, const char *name)
{
	struct guess guess = { .word = name };
	size_t i;

	for (i = 0; i < plant->signal_count; i++)
		consider(&guess, plant->signals[i].name);
	for (i = 0; i < plant->counter_count; i++)
		consider(&guess, plant->counters[i].name);
	for (i = 0; i < plant->axis_count; i++)
		consider(&guess, plant->axes[i].name);
	return did_you_mean(&guess);
}

int take_name(struct fault *fault, struct plant *plant, const char *name)
{
	const struct plant_name *slot = name_slot(plant, name);

	if (slot->signal || slot->axis)
		return misuse(fault, "line %u has the name '%s' already",
			     slot->signal ? slot->signal->row : slot->axis->row, name);
	return check_name(fault, name);
}

int take_card_at(struct fault *fault, struct plant *plant, char *text, struct plant_card **card)
{
	struct place place;
	int error = read_card_place(fault, text, &place);

	if (error)
		return error;
	*card = plant->cards[place.bus][place.address];
	if (*card)
		return 0;
	return misuse(fault, "no 'card' line declares address %u on bus %u", place.address,
		      place.bus);
}
