/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
#ifndef _UAPI_LINUX_DATABOARD_API_CLOCK_H
#define _UAPI_LINUX_DATABOARD_API_CLOCK_H

#include <linux/databoard/api-common.h>

/**
 * enum databoard_clock_event_type - records from a 4012
 * @DATABOARD_EVENT_INTERVAL: its interval clock ticked. The value counts the
 *	ticks on this file from 1. A missed tick counts too, and is a gap in the
 *	sequence.
 */
enum databoard_clock_event_type {
	DATABOARD_EVENT_INTERVAL	= 0x400,
};

/**
 * struct databoard_clock_jumpers - a 4012's, for ``DATABOARD_IOC_CLOCK_JUMPERS``
 * @closed: the status jumpers that are closed now, jumper 1 in bit 0
 * @interval_ms: 1, 10 or 100, as measured when the card was declared; 0 with
 *	the option ``interval=none``
 *
 * The card's date and time are on its rtc-class device.
 */
struct databoard_clock_jumpers {
	__u32 closed;
	__u32 interval_ms;
};

#define DATABOARD_IOC_CLOCK_JUMPERS _IOR(DATABOARD_IOC_MAGIC, 0x40, struct databoard_clock_jumpers)

#endif
