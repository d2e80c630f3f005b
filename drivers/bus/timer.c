// SPDX-License-Identifier: GPL-2.0-only
/* A trigger from a kernel timer, for racks with no interrupt line. */
#include "internal.h"

int devm_databoard_timer_register(struct databoard_bus *bus)
{
	return 0;
}
