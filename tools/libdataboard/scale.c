// SPDX-License-Identifier: LGPL-2.1-or-later
#include "scale.h"

/* Of the line from this point to the next */
static double slope_after(const struct point *point)
{
	return (point[1].value - point->value) / (point[1].volts - point->volts);
}

double scaled_value(const struct scale *scale, double volts)
{
	const struct point *point = scale->points;

	if (!scale->point_count)
		return volts * scale->gain + scale->offset;
	while (point + 2 < scale->points + scale->point_count && volts > point[1].volts)
		point++;
	return point->value + (volts - point->volts) * slope_after(point);
}

double least_slope(const struct scale *scale)
{
	double least = scale->point_count ? INFINITY : fabs(scale->gain);
	unsigned int i;

	for (i = 0; i + 1 < scale->point_count; i++)
		if (slope_after(&scale->points[i]))
			least = fmin(least, fabs(slope_after(&scale->points[i])));
	return least;
}

bool is_valid_code(const struct scale *scale, const struct databoard_analog_info *range,
		   unsigned int code)
{
	double step, volts;

	if (out_of_range(range, code))
		return false;
	if (!range->span_uv)
		return true;
	step = volts_a_code(range);
	volts = ((double)code - range->zero) * step;
	/* A cut wire reads 0 V, and no rounding may let that pass. */
	if (code == range->zero)
		return scale->valid[0] <= 0 && scale->valid[1] >= 0;
	/* A voltage that is exactly at a limit can be rounded to the code beyond it. */
	return volts >= scale->valid[0] - step / 2 && volts <= scale->valid[1] + step / 2;
}
