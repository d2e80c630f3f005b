/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
#ifndef _UAPI_LINUX_DATABOARD_API_ANALOG_H
#define _UAPI_LINUX_DATABOARD_API_ANALOG_H

#include <linux/databoard/api-common.h>

#define DATABOARD_ANALOG_CHANNELS	32
#define DATABOARD_ANALOG_PER_RECORD	4

/**
 * enum databoard_analog_event - records from an A/D card that has a trigger
 * @DATABOARD_EVENT_ANALOG: part of a scan. ``changed`` has a bit for each of up
 *	to ``DATABOARD_ANALOG_PER_RECORD`` channels, and ``value`` has their
 *	codes, 16 bits each, the lowest channel in the lowest bits. The records
 *	of a scan follow each other in rising order, and all have the time of
 *	its tick. A lost scan is a gap of as many records as a scan has.
 * @DATABOARD_EVENT_ANALOG_TIMEOUT: the card stayed busy, and a scan is lost.
 *	The next tick tries again.
 */
enum databoard_analog_event {
	DATABOARD_EVENT_ANALOG		= 0x200,
	DATABOARD_EVENT_ANALOG_TIMEOUT	= 0x201,
};

/**
 * struct databoard_analog_info - for ``DATABOARD_IOC_ANALOG_INFO``
 * @bits: how many a code has
 * @mode: the card's ``mode`` option
 * @span_uv: microvolts in 2 to the power of @bits codes; 0 if that is not known
 * @zero: the code for 0 V, if the span is known
 * @conversion_ns: how long the card was seen to be busy when it was bound
 * @reserved: zero
 */
struct databoard_analog_info {
	__u32 bits;
	__u32 mode;
	__u32 span_uv;
	__u32 zero;
	__u32 conversion_ns;
	__u32 reserved[3];
};

/**
 * struct databoard_analog_sample - for ``DATABOARD_IOC_ANALOG_READ``
 * @channel: the channel to convert
 * @code: returns the result
 */
struct databoard_analog_sample {
	__u32 channel;
	__u32 code;
};

/**
 * struct databoard_analog_scan - for ``DATABOARD_IOC_ANALOG_SCAN``
 * @timestamp_ns: returns ``CLOCK_MONOTONIC`` as the first conversion began
 * @channels: a bit for each channel to convert, at least one; lowest first
 * @reserved: must be zero
 * @code: returns the result of each of those channels, and 0 for the others
 */
struct databoard_analog_scan {
	__u64 timestamp_ns;
	__u32 channels;
	__u32 reserved;
	__u16 code[DATABOARD_ANALOG_CHANNELS];
};

/**
 * DOC: Calls on an A/D card
 *
 * None needs the device open for writing. A read or a scan gives ``ETIMEDOUT``
 * if the card stays busy for 5 ms, and ``EBUSY`` if other scans leave it no turn
 * for 5 s, plus the card's ``settle_us`` for its own channels and 32 more.
 *
 * ``DATABOARD_IOC_ANALOG_SET_CHANNELS``
 *	Chooses the channels that each tick of the file's trigger scans, as a mask
 *	with at least one bit; at first they are all chosen. ``EBUSY`` between
 *	``DATABOARD_IOC_SET_TRIGGER`` and ``DATABOARD_IOC_CLEAR_TRIGGER``.
 */
#define DATABOARD_IOC_ANALOG_INFO \
	_IOR(DATABOARD_IOC_MAGIC, 0x50, struct databoard_analog_info)
#define DATABOARD_IOC_ANALOG_READ \
	_IOWR(DATABOARD_IOC_MAGIC, 0x51, struct databoard_analog_sample)
#define DATABOARD_IOC_ANALOG_SCAN \
	_IOWR(DATABOARD_IOC_MAGIC, 0x52, struct databoard_analog_scan)
#define DATABOARD_IOC_ANALOG_SET_CHANNELS _IOW(DATABOARD_IOC_MAGIC, 0x53, __u32)

#endif
