/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An rtc_device must not be unregistered while it is open, nor a gpiochip while
 * a line is requested, yet a card can be removed at any time. A holder is the
 * parent of such a thing, and stays behind with it until its last user is done.
 */
#ifndef _LINUX_DATABOARD_HOLDER_H
#define _LINUX_DATABOARD_HOLDER_H

#include <linux/device.h>

/**
 * struct databoard_holder - a device that can outlive its parent
 * @dev: register things on it with the devm functions
 * @seal: if nobody uses them, refuse new users and return true
 * @origin: the parent, whose memory lasts as long as the holder
 * @orphan: private
 * @priv: the driver's
 */
struct databoard_holder {
	struct device dev;
	bool (*seal)(struct databoard_holder *holder);
	struct device *origin;
	struct list_head orphan;
	u64 priv[];
};

struct databoard_holder *databoard_holder_create(struct device *parent, const char *name,
						 bool (*seal)(struct databoard_holder *holder),
						 size_t size);
void databoard_holder_remove(struct databoard_holder *holder);
void databoard_holder_flush(void);

#endif
