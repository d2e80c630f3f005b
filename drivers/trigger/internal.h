/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _DATABOARD_TRIGGER_INTERNAL_H
#define _DATABOARD_TRIGGER_INTERNAL_H

#include <linux/databoard/trigger.h>
#include <linux/device.h>

/* sysfs.c */
extern struct class databoard_trigger_class;

#endif
