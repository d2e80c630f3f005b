/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The drivers are written for the newest interfaces; this supplies them on older
 * kernels. COMPAT_NAME is defined if probes/name.c compiles.
 */
#ifndef _COMPAT_COMPAT_H
#define _COMPAT_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/module.h>

#ifdef COMPAT_BARE_NAMESPACE
#undef MODULE_IMPORT_NS
#define MODULE_IMPORT_NS(ns) MODULE_INFO(import_ns, ns)
#endif

#ifdef COMPAT_CONST_MATCH
#define compat_match_const const
#else
#define compat_match_const
#endif

#ifdef COMPAT_CONST_UEVENT
#define compat_uevent_const const
#else
#define compat_uevent_const
#endif

/* The parameters of a class interface's operations, of which "dev" is the device */
#ifdef COMPAT_CLASS_INTERFACE_DEV
#define compat_class_parameters struct device *dev
#else
#define compat_class_parameters struct device *dev, struct class_interface *unused
#endif

/* A bus type, const wherever the driver core lets it be */
#define compat_bus_type typeof(*((struct device_driver *)NULL)->bus)

#ifndef COMPAT_HRTIMER_SETUP
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#endif
