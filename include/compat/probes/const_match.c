// SPDX-License-Identifier: GPL-2.0-only
/* A bus's match() takes a const driver since 6.11. */
#include <linux/device.h>

int match(struct device *dev, const struct device_driver *driver);
const struct bus_type bus = { .match = match };
