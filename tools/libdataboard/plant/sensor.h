/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The words of a plant file that describe an analog sensor. */
#ifndef PLANT_SENSOR_H
#define PLANT_SENSOR_H

#include "scale.h"

/* The text after each of these keys, which is cut up; or NULL */
struct sensor_words {
	char *scale, *points, *shunt, *valid;
};

/* The warning is of what is allowed, but is probably not meant. It is "" if there is none. */
int take_sensor(struct fault *fault, const struct sensor_words *words, struct scale *scale,
		struct phrase *warning);

#endif
