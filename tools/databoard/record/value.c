// SPDX-License-Identifier: GPL-2.0-only
/* Values and units, as every format has them. */
#include "record.h"

/* No name in a plant file has a dash, so none can be mistaken for a mark in VCD. */
const struct mark_names mark_names[MARKS] = {
	[MARK_OUT_OF_RANGE] = { "out of range", "out_of_range", "-out-of-range" },
	[MARK_MAY_BE_WRONG] = { "may be wrong", "may_be_wrong", "-may-be-wrong" },
};

/* A mean is finer than its samples, and gets more decimals. */
struct phrase cell_text(const struct signal *signal)
{
	const struct databoard_analog_info *range;
	bool mean = signal->statistic == MEAN;
	double value = signal->cell.value;

	if (signal->unit == UNIT_TOTAL)
		return decimal_text(value, signal->total.decimals);
	if (signal->unit != UNIT_VOLTS && mean)
		return decimal_text(value, signal->unit == UNIT_LEVEL ? 4 : 2);
	if (signal->unit != UNIT_VOLTS)
		return phrase("%d", (int)value);
	range = &signal->source->range;
	if (signal->named)
		return decimal_text(value, target_decimals(signal->named, range) + mean);
	if (mean)
		return decimal_text((value - range->zero) * volts_a_code(range), 5);
	return volts_text(range, value);
}

const char *unit_name(const struct signal *signal)
{
	if (signal->unit == UNIT_LEVEL)
		return signal->named ? "on" : "level";
	if (signal->unit == UNIT_CODE)
		return "code";
	return signal->named ? signal->named->unit : "V";
}

enum mark mark_of(const struct signal *signal)
{
	if (!signal->named || signal->unit == UNIT_LEVEL || signal->statistic == INCREASE)
		return MARK_NONE;
	return signal->unit == UNIT_TOTAL ? MARK_MAY_BE_WRONG : MARK_OUT_OF_RANGE;
}

bool same_value(double a, double b)
{
	return a == b || (isnan(a) && isnan(b));
}
