// SPDX-License-Identifier: GPL-2.0-only
#include "plant.h"

bool have_plant(void)
{
	return plant_exists(plant_path());
}

struct plant *plant_read(const char *path)
{
	struct plant *plant;

	must(plant_parse(the_fault(), path, &plant));
	return plant;
}

void print_remarks(const struct remarks *remarks)
{
	unsigned int i;

	for (i = 0; i < remarks->count; i++)
		fprintf(stderr, "%s\n", remarks->list[i].text);
}

struct plant *plant_load(const char *path)
{
	struct plant *plant = plant_read(path);
	unsigned int count = plant->faults.count;

	if (plant->unreadable)
		must(plant_refusal(the_fault(), plant));
	print_remarks(&plant->faults);
	if (count)
		die("%s has %s%u fault%s, and nothing was done", path,
		    count == MAX_REMARKS ? "at least " : "", count, count == 1 ? "" : "s");
	return plant;
}

const struct plant_axis *find_axis(const char *word)
{
	const struct plant_axis *axis;

	must(lookup_axis(the_handle(), word, &axis));
	tell_warning();
	return axis;
}
