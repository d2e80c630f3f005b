// SPDX-License-Identifier: GPL-2.0-only
/*
 * databoard doctor: what was meant for the converter's driver, and does not reach it.
 * A blank ends a module's parameter, and the kernel passes over what it does not know.
 */
#include <stdlib.h>
#include <string.h>

#include "doctor.h"
#include "modprobe.h"
#include "plant/compare.h"

#define MAX_WORDS	64

struct words {
	size_t count;
	char word[MAX_WORDS][48];
};

static bool is_among(const struct words *words, const char *word)
{
	size_t i;

	for (i = 0; i < words->count; i++)
		if (!strcmp(words->word[i], word))
			return true;
	return false;
}

static bool add_word(struct words *words, const char *word)
{
	if (words->count == MAX_WORDS || is_among(words, word))
		return false;
	snprintf(words->word[words->count++], sizeof(*words->word), "%s", word);
	return true;
}

static bool is_parameter(const char *name)
{
	static const char *const names[] = {
		"io", "irq", "cards", "prom", "power_fail", "power-fail", "dyndbg", "async_probe"
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(names); i++)
		if (!strcmp(name, names[i]))
			return true;
	return false;
}

static void check_option(const char *name, char *value, void *named)
{
	if (!is_parameter(name) && add_word(named, name))
		finding(FAILED, "pc4680", "parameters",
			"modprobe.d has '%s', which the driver never sees; %s", name,
			*name == '#' ? "give a comment a line of its own" :
				       "put no blank in cards=");
}

bool examine_obstacle(void)
{
	const char *obstacle = bus_exists(0) ? NULL : load_obstacle();

	if (obstacle)
		finding(FAILED, "pc4680", "driver", "%s", obstacle);
	return obstacle;
}

/* Of a load by hand, the kernel keeps only a line in its log, which the report quotes. */
void examine_parameters(void)
{
	struct words named = {};

	each_modprobe_option(check_option, &named);
}
