// SPDX-License-Identifier: LGPL-2.1-or-later
/* The table of a plant's names. */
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
	for (i = 0; i < plant->axis_count; i++)
		consider(&guess, plant->axes[i].name);
	return did_you_mean(&guess);
}
