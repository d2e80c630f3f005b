/* SPDX-License-Identifier: GPL-2.0-only */
/* What an IIO device can learn from a trigger of ours, beyond that it fired. */
#ifndef _LINUX_DATABOARD_IIO_H
#define _LINUX_DATABOARD_IIO_H

#include <linux/databoard/trigger.h>

struct iio_trigger;

struct iio_trigger *databoard_iio_get(const char *name);
bool databoard_iio_owns(const struct iio_trigger *trig);
const struct databoard_tick *databoard_iio_tick(struct iio_trigger *trig);
int databoard_iio_reserve(struct iio_trigger *trig, struct databoard_listener *listener, u32 *hz);

#endif
