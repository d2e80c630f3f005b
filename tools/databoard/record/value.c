// SPDX-License-Identifier: GPL-2.0-only
/* Values and units, as every format has them. */
#include "record.h"

/* A mean is finer than its samples, and gets more decimals. */
struct phrase value_text(const struct signal *signal)
{
	const struct databoard_analog_info *info = &signal->source->range;
	bool mean = signal->statistic == MEAN;

	if (signal->unit != UNIT_VOLTS && mean)
		return decimal_text(signal->value, signal->unit == UNIT_LEVEL ? 4 : 2);
	if (signal->unit != UNIT_VOLTS)
		return phrase("%d", (int)signal->value);
	if (signal->named)
		return decimal_text(target_value(signal->named, info, signal->value),
				    target_decimals(signal->named, info) + mean);
	if (mean)
		return decimal_text((signal->value - info->zero) * volts_a_code(info), 5);
	return volts_text(info, signal->value);
}

const char *unit_name(const struct signal *signal)
{
	if (signal->unit == UNIT_LEVEL)
		return signal->named ? "on" : "level";
	if (signal->unit == UNIT_VOLTS)
		return signal->named ? signal->named->unit : "V";
	return "code";
}

/* Whether it is marked when it is out of range */
bool has_range(const struct signal *signal)
{
	return signal->named && signal->unit != UNIT_LEVEL;
}
