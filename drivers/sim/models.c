// SPDX-License-Identifier: GPL-2.0-only
/* The cards and boards that the simulator has. */
#include <linux/string.h>

#include "models.h"

const struct sim_model *const sim_models[] = {
	&sim_4005, &sim_4006, &sim_4008, &sim_4011, &sim_4013, &sim_4085, &sim_4095, &sim_4103,
	&sim_4012, &sim_cauc01, &sim_icm7170,
	&sim_4115, &sim_5070,
	&sim_4002, &sim_4014, &sim_4066, &sim_4117,
	NULL
};

const struct sim_model *sim_card_model(const char *type)
{
	const struct sim_model *const *model;

	/* The prototype card stands in for those whose registers are unknown. */
	if (!strcmp(type, "raw") || !strcmp(type, "4083") || !strcmp(type, "4084"))
		type = "5070";
	for (model = sim_models; *model; model++)
		if (!(*model)->driver && !strcmp((*model)->type, type))
			return *model;
	return NULL;
}
