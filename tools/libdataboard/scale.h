/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the volts of an analog signal mean, and which of them can be trusted. */
#ifndef SCALE_H
#define SCALE_H

#include <math.h>

#include "values.h"

#define MAX_POINTS	64

struct point {
	double volts, value;
};

/* A current loop's milliamperes are kept as the volts across its shunt. */
struct scale {
	/* The straight line volts * gain + offset; with points, that through the two ends */
	double gain, offset;
	double valid[2];		/* the least and the most volts, which may be infinite */
	double shunt;			/* in ohms, or 0 if it is no current loop */
	unsigned int point_count;	/* 0 for a straight line */
	struct point points[MAX_POINTS];	/* by rising volts */
};

/* The initializer for a value that is the volts themselves */
#define SCALE_OF_VOLTS	{ .gain = 1, .valid = { -INFINITY, INFINITY } }

/* Beyond the last point at either end, the line that leads to it goes on. */
double scaled_value(const struct scale *scale, double volts);
/* How much the value changes for a volt, where it changes least */
double least_slope(const struct scale *scale);
/* Whether a converter's code is within both its own range and the scale's valid volts */
bool is_valid_code(const struct scale *scale, const struct databoard_analog_info *range,
		   unsigned int code);

#endif
