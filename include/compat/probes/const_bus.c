// SPDX-License-Identifier: GPL-2.0-only
/* A bus type can be const since 6.4. */
#include <linux/device.h>

int (*probe)(const struct bus_type *bus) = bus_register;
