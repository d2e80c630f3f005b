/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TRIGGER_H
#define TRIGGER_H

#include "cli.h"

#define SYSFS_TRIGGERS	"/sys/class/databoard-trigger"

/* Step through a trigger's "rates" file, whose words are numbers and ranges. */
bool next_rates(const char **text, unsigned int *low, unsigned int *high);

#endif
