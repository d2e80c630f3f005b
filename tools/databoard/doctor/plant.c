// SPDX-License-Identifier: GPL-2.0-only
/* databoard doctor: whether the racks run as the plant file says. */
#include <stdlib.h>
#include <unistd.h>

#include "doctor.h"
#include "meaning.h"
#include "plant/compare.h"
#include "totals/follow.h"

#define ADVICE	"run 'databoard apply'"

static void compare_counters(const struct plant *plant)
{
	struct databoard_counter counter;
	struct target target;
	size_t i;

	for (i = 0; i < plant->counter_count; i++) {
		describe_as_written(&plant->counters[i], &target);
		if (ask_counter(the_handle(), target.place, target.line, target.counts, &counter) ||
		    !runs_as_wanted(&target, &counter))
			finding(FAILED, plant->counters[i].card->device, "plant",
				"%s is not counted as the file says; " ADVICE, target.name);
	}
}

static void compare(const struct plant *plant)
{
	const char *converter = converter_difference(plant);
	struct difference *cards;
	size_t i, count;

	if (converter)
		finding(FAILED, plant->path, "plant", "%s; " ADVICE, converter);
	count = card_differences(plant, &cards);
	for (i = 0; i < count; i++)
		finding(cards[i].wanted ? FAILED : WARNING, cards[i].device, "plant", "%s; " ADVICE,
			difference_text(&cards[i]));
	if (!converter && !count)
		finding(GOOD, plant->path, "plant", "its %u cards run as it says",
			plant->card_count);
	compare_counters(plant);
	free(cards);
}

void examine_plant(bool can_load)
{
	const struct plant *plant;
	unsigned int i;

	if (!have_plant())
		return;
	if (access(plant_path(), R_OK)) {
		finding(FAILED, plant_path(), "plant", "cannot be read: %m");
		return;
	}
	plant = plant_read(plant_path());
	for (i = 0; i < plant->faults.count; i++)
		finding(FAILED, plant->path, "plant", "%s", plant->faults.list[i].text);
	if (i)
		return;
	if (bus_exists(0))
		compare(plant);
	else if (can_load)
		finding(FAILED, plant->path, "plant", "the driver is not loaded; " ADVICE);
}
