/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _DATABOARD_TRIGGER_INTERNAL_H
#define _DATABOARD_TRIGGER_INTERNAL_H

#include <linux/databoard/trigger.h>
#include <linux/device.h>

/* tick.c */
void databoard_listener_begin(struct databoard_listener *listener,
			      struct databoard_trigger *trigger);

/* sysfs.c */
extern struct class databoard_trigger_class;

#endif
