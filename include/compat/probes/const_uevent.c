// SPDX-License-Identifier: GPL-2.0-only
/* A bus's uevent() takes a const device since 6.3. */
#include <linux/device.h>

int uevent(const struct device *dev, struct kobj_uevent_env *env);
const struct bus_type bus = { .uevent = uevent };
