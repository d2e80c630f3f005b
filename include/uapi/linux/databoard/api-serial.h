/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
#ifndef _UAPI_LINUX_DATABOARD_API_SERIAL_H
#define _UAPI_LINUX_DATABOARD_API_SERIAL_H

#include <linux/databoard/api-common.h>

/**
 * enum databoard_serial_event - records from a 4117
 * @DATABOARD_EVENT_RING: the ring input was active. The value counts the rings.
 */
enum databoard_serial_event {
	DATABOARD_EVENT_RING	= 0x600,
};

/**
 * enum databoard_serial_output - a 4117's outputs that a tty has no name for
 * @DATABOARD_SERIAL_OUT2: TTL OUT 2
 * @DATABOARD_SERIAL_OUT4: TTL OUT 4
 * @DATABOARD_SERIAL_SRTS: secondary RTS
 */
enum databoard_serial_output {
	DATABOARD_SERIAL_OUT2	= 0x1,
	DATABOARD_SERIAL_OUT4	= 0x2,
	DATABOARD_SERIAL_SRTS	= 0x4,
};

/**
 * struct databoard_serial_outputs - for ``DATABOARD_IOC_SERIAL_SET_OUTPUTS``
 * @mask: the &enum databoard_serial_output bits to change
 * @value: those of them to make active
 *
 * Their safe state is inactive.
 */
struct databoard_serial_outputs {
	__u32 mask;
	__u32 value;
};

/**
 * struct databoard_serial_status - for ``DATABOARD_IOC_SERIAL_STATUS``
 * @rings: rings since the card was bound
 * @errors: characters that came with a parity, framing or overrun error; the
 *	card has one bit for all three. Those that the driver had no room for
 *	count too.
 * @tty: the N of /dev/ttyDBN
 * @outputs: the &enum databoard_serial_output bits that are active
 * @spare: the status bit of the input REC SPEC 3, as it is
 * @handshake: 1 if the CTS/DCD input is asserted
 */
struct databoard_serial_status {
	__u64 rings;
	__u64 errors;
	__u32 tty;
	__u32 outputs;
	__u32 spare;
	__u32 handshake;
};

#define DATABOARD_IOC_SERIAL_STATUS \
	_IOR(DATABOARD_IOC_MAGIC, 0x80, struct databoard_serial_status)
#define DATABOARD_IOC_SERIAL_SET_OUTPUTS \
	_IOW(DATABOARD_IOC_MAGIC, 0x81, struct databoard_serial_outputs)

#endif
