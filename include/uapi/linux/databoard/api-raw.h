/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
#ifndef _UAPI_LINUX_DATABOARD_API_RAW_H
#define _UAPI_LINUX_DATABOARD_API_RAW_H

#include <linux/databoard/api-common.h>

#define DATABOARD_RAW_MAX_STEPS		60
#define DATABOARD_RAW_MAX_US		10000000

/**
 * enum databoard_raw_op - what a step does
 * @DATABOARD_RAW_WRITE: sends ``value`` with a strobe.
 * @DATABOARD_RAW_READ: reads into ``result``.
 * @DATABOARD_RAW_WAIT: reads into ``result`` until the bits in ``mask`` equal
 *	``value``, for ``time_us`` at most.
 * @DATABOARD_RAW_DELAY: lets at least ``time_us`` pass.
 */
enum databoard_raw_op {
	DATABOARD_RAW_WRITE	= 1,
	DATABOARD_RAW_READ	= 2,
	DATABOARD_RAW_WAIT	= 3,
	DATABOARD_RAW_DELAY	= 4,
};

/**
 * enum databoard_raw_port - the strobes of a card. CS and reset are not among them.
 * @DATABOARD_RAW_DATA: read and written
 * @DATABOARD_RAW_STAT: read
 * @DATABOARD_RAW_OPS: read
 * @DATABOARD_RAW_C1: written
 * @DATABOARD_RAW_C2: written
 * @DATABOARD_RAW_C3: written
 * @DATABOARD_RAW_C4: written
 */
enum databoard_raw_port {
	DATABOARD_RAW_DATA	= 1,
	DATABOARD_RAW_STAT	= 2,
	DATABOARD_RAW_OPS	= 3,
	DATABOARD_RAW_C1	= 4,
	DATABOARD_RAW_C2	= 5,
	DATABOARD_RAW_C3	= 6,
	DATABOARD_RAW_C4	= 7,
};

/**
 * struct databoard_raw_step - one step; what its @op does not use must be zero
 * @op: one of &enum databoard_raw_op
 * @port: one of &enum databoard_raw_port
 * @value: to write, or to wait for; then it has no bit outside @mask
 * @mask: the bits to wait for, at least one
 * @time_us: at least 1
 * @result: returns the byte that was last read; ignored on entry
 * @reserved: must be zero
 */
struct databoard_raw_step {
	__u8 op;
	__u8 port;
	__u8 value;
	__u8 mask;
	__u32 time_us;
	__u8 result;
	__u8 reserved[3];
};

/**
 * struct databoard_raw_transfer - for ``DATABOARD_IOC_RAW_TRANSFER``
 * @count: how many steps there are, 1 to ``DATABOARD_RAW_MAX_STEPS``
 * @done: returns how many were completed, also if the call fails; pass 0
 * @refused: with ``EINVAL``, returns the first bad step, or @count for none
 * @reserved: must be zero
 * @step: their times may add up to ``DATABOARD_RAW_MAX_US``
 *
 * The call needs ``CAP_SYS_RAWIO`` and the device open for writing. With
 * ``EINVAL`` nothing has run. Reads and writes that follow each other run with
 * no other access between them; during a wait or a delay other cards are served,
 * but no other transfer on this one. The transfer ends early with ``ETIMEDOUT``
 * if a wait runs out, ``EINTR`` on a signal, and ``EIO`` if the rack fails or is
 * reset. It is never restarted.
 */
struct databoard_raw_transfer {
	__u32 count;
	__u32 done;
	__u32 refused;
	__u32 reserved;
	struct databoard_raw_step step[DATABOARD_RAW_MAX_STEPS];
};

#define DATABOARD_IOC_RAW_TRANSFER \
	_IOWR(DATABOARD_IOC_MAGIC, 0x58, struct databoard_raw_transfer)

#endif
