// SPDX-License-Identifier: GPL-2.0-only
/* A class interface's operations take only the device since 6.4. */
#include <linux/device.h>

int add(struct device *dev);
struct class_interface interface = { .add_dev = add };
