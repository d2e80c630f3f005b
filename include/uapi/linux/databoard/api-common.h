/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
#ifndef _UAPI_LINUX_DATABOARD_API_COMMON_H
#define _UAPI_LINUX_DATABOARD_API_COMMON_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define DATABOARD_IOC_MAGIC		0xdb

#define DATABOARD_ADDRESSES		64
#define DATABOARD_TYPE_SIZE		16
#define DATABOARD_NAME_SIZE		32

#define DATABOARD_QUEUE_MIN		2
#define DATABOARD_QUEUE_DEFAULT		256
#define DATABOARD_QUEUE_MAX		16384
#define DATABOARD_WATCHDOG_MAX_MS	3600000

/**
 * enum databoard_event_type - records that any device can deliver
 * @DATABOARD_EVENT_TICK: a trigger fired. The value counts its ticks on this
 *	file from 1, lost ones included.
 * @DATABOARD_EVENT_TRIGGER_GONE: the file's trigger was removed.
 * @DATABOARD_EVENT_WATCHDOG: the file's watchdog fired.
 * @DATABOARD_EVENT_POWER_FAIL: the rack's supply failed, its witness read 1, or the
 *	machine is about to sleep. Calls that need the rack give ``EIO`` until it is reset.
 * @DATABOARD_EVENT_RESET: the rack was reset. Outputs are at their safe values.
 * @DATABOARD_EVENT_RESIN: on the bus device, the rack asserted (value 1) or
 *	released (value 0) its RESIN line.
 * @DATABOARD_EVENT_SAFE: another file's watchdog has made the card safe. The
 *	bus device gets it too. Bit N of the value stands for address N.
 */
enum databoard_event_type {
	DATABOARD_EVENT_TICK		= 1,
	DATABOARD_EVENT_TRIGGER_GONE	= 2,
	DATABOARD_EVENT_WATCHDOG	= 3,
	DATABOARD_EVENT_POWER_FAIL	= 4,
	DATABOARD_EVENT_RESET		= 5,
	DATABOARD_EVENT_RESIN		= 6,
	DATABOARD_EVENT_SAFE		= 7,
};

#define DATABOARD_EVENT_F_GAP		0x0001
#define DATABOARD_EVENT_F_POLLED	0x0002
#define DATABOARD_EVENT_F_LATE		0x0004

/**
 * struct databoard_event - the record that read() returns
 * @timestamp_ns: ``CLOCK_MONOTONIC``, taken as the interrupt or poll began
 * @value: depends on @type; for a digital card, all inputs, line 0 in bit 0
 * @changed: depends on @type; for a digital card, the lines that it reports
 * @sequence: counts from 0 on each file; a gap is the number of records lost
 * @type: one of the ``DATABOARD_EVENT_*`` types; skip those you do not know
 * @flags: ``DATABOARD_EVENT_F_GAP`` if records were lost just before this one,
 *	``DATABOARD_EVENT_F_POLLED`` if no interrupt marked its time, and
 *	``DATABOARD_EVENT_F_LATE`` if, since the record before, the driver has not
 *	looked at the card as often as it promises, and so may have missed events
 *
 * A file collects records from its first read() or poll(), or from the first
 * call that chooses its events. A full queue drops its oldest record.
 */
struct databoard_event {
	__u64 timestamp_ns;
	__u64 value;
	__u64 changed;
	__u32 sequence;
	__u16 type;
	__u16 flags;
};

#define DATABOARD_INFO_IRQ		0x0001
#define DATABOARD_INFO_POLLED		0x0002

/**
 * struct databoard_info - what a device is, for ``DATABOARD_IOC_INFO``
 * @type: the declared type, such as "4011", or "bus"
 * @bus: the number of the bus
 * @address: the card's address; ``DATABOARD_ADDRESSES`` for the bus itself
 * @inputs: how many input lines or channels it has
 * @outputs: how many output lines or motors it has
 * @active_low: the inputs that read 0 when energised or requesting
 * @irq_inputs: the inputs that can interrupt, given an interrupt line
 * @flags: ``DATABOARD_INFO_IRQ`` if events come by interrupt and
 *	``DATABOARD_INFO_POLLED`` if by polling; a card can have both kinds
 * @poll_period_us: how often the bus polls
 * @reserved: zero
 */
struct databoard_info {
	char type[DATABOARD_TYPE_SIZE];
	__u32 bus;
	__u32 address;
	__u32 inputs;
	__u32 outputs;
	__u64 active_low;
	__u64 irq_inputs;
	__u32 flags;
	__u32 poll_period_us;
	__u64 reserved;
};

/**
 * struct databoard_trigger_config - for ``DATABOARD_IOC_SET_TRIGGER``
 * @name: the trigger; empty for the clock on this bus's converter
 * @hz: ticks a second, or 0 for the rate that the trigger has. The call
 *	returns the rate in force, which is 0 for an edge trigger.
 * @reserved: must be zero
 *
 * Each tick gives the file a record: a tick on the bus device, a sample on a
 * card. A missed tick is a gap in the sequence. ``ENOENT`` means no such
 * trigger, ``EINVAL`` a rate that it does not have, and ``EBUSY`` that a clock
 * runs at another rate for someone else; a timer gives each file its own.
 * ``ERANGE`` means more than the bus can carry; @hz then returns the highest rate
 * that it can, or 0 if there is none. ``DATABOARD_IOC_CLEAR_TRIGGER`` stops it.
 */
struct databoard_trigger_config {
	char name[DATABOARD_NAME_SIZE];
	__u32 hz;
	__u32 reserved;
};

#define DATABOARD_SAMPLING_MAX_PERIOD_S	3600

#define DATABOARD_SAMPLE_OUTPUTS	0x0001
#define DATABOARD_SAMPLE_DEBOUNCED	0x0002

/**
 * struct databoard_sampling - for ``DATABOARD_IOC_SET_SAMPLING``
 * @trigger: as for ``DATABOARD_IOC_SET_TRIGGER``, which is this call with the rest zero
 * @first_ns: on a timer, the ``CLOCK_MONOTONIC`` of the first tick; those that
 *	have passed are left out. With 0 the ticks count from the timer's start.
 * @seconds: on a timer, ``hz`` ticks take this many seconds; 0 stands for 1. Ticks
 *	can be ``DATABOARD_SAMPLING_MAX_PERIOD_S`` apart at most.
 * @flags: for a digital card. With ``DATABOARD_SAMPLE_OUTPUTS`` its records have the
 *	outputs in place of the inputs, at no bus access. With
 *	``DATABOARD_SAMPLE_DEBOUNCED`` they have the inputs after the debounce of
 *	the file's ``DATABOARD_IOC_WATCH``.
 *
 * Files that give the same trigger, rate and @first_ns get the same ticks. With
 * ``ERANGE``, ``hz`` returns ticks in one second.
 */
struct databoard_sampling {
	struct databoard_trigger_config trigger;
	__u64 first_ns;
	__u32 seconds;
	__u32 flags;
};

/**
 * DOC: Calls on every device
 *
 * ``DATABOARD_IOC_SET_QUEUE``
 *	Makes room for at least this many records, ``DATABOARD_QUEUE_MIN`` to
 *	``DATABOARD_QUEUE_MAX``. ``EBUSY`` if more than that, or than 256, wait, and
 *	``ENOBUFS`` if the user's queues on the bus would exceed 32 MiB together.
 * ``DATABOARD_IOC_SET_WATCHDOG``
 *	Arms the file's watchdog with a timeout in milliseconds, or disarms it
 *	with 0. It fires when the file is closed, or when it has changed nothing
 *	for that long. The card then goes to its safe state; on the bus device,
 *	every card that the file has written to does. ``DATABOARD_IOC_HOLD_OUTPUTS``
 *	confines that to some lines.
 * ``DATABOARD_IOC_KEEPALIVE``
 *	Restarts the timeout, as every successful change does.
 * ``DATABOARD_IOC_ACK_WATCHDOG``
 *	Changes through a file whose watchdog has fired give ``ECANCELED``
 *	until this call, which restarts the timeout and switches nothing. So do
 *	those through a file whose watchdog was armed when the rack was reset.
 */
#define DATABOARD_IOC_INFO		_IOR(DATABOARD_IOC_MAGIC, 0x10, struct databoard_info)
#define DATABOARD_IOC_SET_QUEUE		_IOW(DATABOARD_IOC_MAGIC, 0x11, __u32)
#define DATABOARD_IOC_SET_TRIGGER \
	_IOWR(DATABOARD_IOC_MAGIC, 0x12, struct databoard_trigger_config)
#define DATABOARD_IOC_CLEAR_TRIGGER	_IO(DATABOARD_IOC_MAGIC, 0x13)
#define DATABOARD_IOC_SET_WATCHDOG	_IOW(DATABOARD_IOC_MAGIC, 0x14, __u32)
#define DATABOARD_IOC_KEEPALIVE		_IO(DATABOARD_IOC_MAGIC, 0x15)
#define DATABOARD_IOC_ACK_WATCHDOG	_IO(DATABOARD_IOC_MAGIC, 0x16)
#define DATABOARD_IOC_SET_SAMPLING	_IOWR(DATABOARD_IOC_MAGIC, 0x17, struct databoard_sampling)

#endif
