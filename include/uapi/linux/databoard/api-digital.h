/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
#ifndef _UAPI_LINUX_DATABOARD_API_DIGITAL_H
#define _UAPI_LINUX_DATABOARD_API_DIGITAL_H

#include <linux/databoard/api-common.h>

#define DATABOARD_DEBOUNCE_MAX_US	10000000
#define DATABOARD_PULSE_MIN_US		100
#define DATABOARD_PULSE_MAX_US		3600000000U

/**
 * enum databoard_digital_event - records from a digital card
 * @DATABOARD_EVENT_STATE: the inputs as the file began to listen, or chose
 *	its events anew.
 * @DATABOARD_EVENT_EDGE: inputs changed.
 * @DATABOARD_EVENT_INPUTS: the inputs at a tick of the file's trigger, with
 *	the lines that differ from the tick before.
 */
enum databoard_digital_event {
	DATABOARD_EVENT_STATE	= 0x100,
	DATABOARD_EVENT_EDGE	= 0x101,
	DATABOARD_EVENT_INPUTS	= 0x102,
};

/**
 * struct databoard_outputs - for ``DATABOARD_IOC_SET_OUTPUTS``
 * @mask: the outputs to write, output 0 in bit 0
 * @value: their new levels: @mask sets them all, 0 clears them all
 *
 * ``EINVAL`` means an output that the card does not have, ``EPERM`` a card with
 * inputs alone, and ``EBUSY`` a line that another file or a GPIO user holds.
 * ``EDEADLK`` means that it would break an interlock, and ``EAGAIN`` that it would
 * until a dead time has passed.
 */
struct databoard_outputs {
	__u64 mask;
	__u64 value;
};

/**
 * struct databoard_pulse - for ``DATABOARD_IOC_PULSE``
 * @mask: the outputs to pulse
 * @value: their levels during the pulse; afterwards they take the opposite
 * @duration_us: ``DATABOARD_PULSE_MIN_US`` to ``DATABOARD_PULSE_MAX_US``
 * @reserved: must be zero
 *
 * The call returns at once, and the kernel ends the pulse even if the program
 * exits. Another write to a line, or the safe state, cancels its pulse. A line that
 * is on only for a pulse, and is pulsed off, stays off.
 */
struct databoard_pulse {
	__u64 mask;
	__u64 value;
	__u32 duration_us;
	__u32 reserved;
};

/**
 * struct databoard_guarded_pulse - for ``DATABOARD_IOC_GUARDED_PULSE``
 * @pulse: as for ``DATABOARD_IOC_PULSE``
 * @off: the level at which each output is off
 *
 * This pulse never leaves on a line that was off. A line that is off already is left
 * out if it is to be pulsed off, and ``EALREADY`` means that no line remains.
 */
struct databoard_guarded_pulse {
	struct databoard_pulse pulse;
	__u64 off;
};

#define DATABOARD_WATCH_COUNT_ONLY	0x0001
#define DATABOARD_WATCH_SETTLE		0x0100
#define DATABOARD_WATCH_OUTPUTS		0x0200

/**
 * struct databoard_watch - for ``DATABOARD_IOC_WATCH``
 * @rising: the inputs that report going from 0 to 1
 * @falling: the inputs that report going from 1 to 0
 * @debounced: the inputs that must hold a level for @debounce_us to count
 * @debounce_us: at most ``DATABOARD_DEBOUNCE_MAX_US``
 * @flags: ``DATABOARD_WATCH_COUNT_ONLY`` counts edges and queues none. With
 *	``DATABOARD_WATCH_SETTLE`` a debounced input's first level too must last for
 *	@debounce_us. Each ``DATABOARD_EVENT_STATE`` then has in ``changed`` the inputs
 *	that it is the first to speak for, and more follow until all have settled.
 *	With ``DATABOARD_WATCH_OUTPUTS``, and then no other flag and no debounce, @rising,
 *	@falling and the file's states and edges are those of the outputs.
 *
 * The choice is this file's alone, and clears its edge counts. Without this
 * call a file reports both edges of every input, until it takes a trigger.
 */
struct databoard_watch {
	__u64 rising;
	__u64 falling;
	__u64 debounced;
	__u32 debounce_us;
	__u32 flags;
};

#define DATABOARD_COUNT_CLEAR		0x0001
#define DATABOARD_COUNT_CHECK		0x0002
#define DATABOARD_COUNT_LATE		0x0004

/**
 * struct databoard_count - for ``DATABOARD_IOC_GET_COUNT``
 * @line: the input
 * @flags: ``DATABOARD_COUNT_CLEAR`` restarts from 0, losing no edge. With
 *	``DATABOARD_COUNT_CHECK`` the card is read first, and ``DATABOARD_COUNT_LATE``
 *	is returned here if the count may be wrong: since it was last cleared, the
 *	driver has not looked as often as it promises, or the rack was reset.
 * @edges: returns how many of the chosen edges came, in lost records too
 */
struct databoard_count {
	__u32 line;
	__u32 flags;
	__u64 edges;
};

#define DATABOARD_COUNTER_OUTPUT	0x0001
#define DATABOARD_COUNTER_TIME		0x0002
#define DATABOARD_COUNTER_ACTIVE_LOW	0x0004

/**
 * struct databoard_counter_config - for ``DATABOARD_IOC_START_COUNTER``
 * @line: the input, or with ``DATABOARD_COUNTER_OUTPUT`` the output
 * @flags: with ``DATABOARD_COUNTER_TIME`` it counts the nanoseconds for which the line
 *	is on, and otherwise the times that it comes on. With
 *	``DATABOARD_COUNTER_ACTIVE_LOW`` the line is on at level 0.
 * @debounce_us: for an input, at most ``DATABOARD_DEBOUNCE_MAX_US``
 * @reserved: must be zero
 *
 * A counter belongs to the card and not to the file, which must be open for writing. It
 * runs until ``DATABOARD_IOC_STOP_COUNTER``, or until the card is removed. A line can have
 * one counter of pulses and one of time. Starting one that runs changes its sense and its
 * debounce, and keeps its value. One that ended with its card goes on from its last value
 * when it is started again, unless the card's driver was unloaded in between.
 */
struct databoard_counter_config {
	__u32 line;
	__u32 flags;
	__u32 debounce_us;
	__u32 reserved;
};

#define DATABOARD_COUNTER_RACK_FAILED	0x0001

/**
 * struct databoard_counter - for ``DATABOARD_IOC_GET_COUNTER``
 * @config: give the line and the flags that choose the counter; returns how it was started
 * @id: never 0, and new whenever a counter begins from 0
 * @value: pulses or nanoseconds; it never falls
 * @late: how often the card was read so late that a pulse may have been missed or a glitch
 *	counted. For a counter of time, how often it went unread for over a second.
 * @resets: how often the rack was reset, which also ends each failure of it
 * @pauses: how often the counter has gone on after its card was removed
 * @status: ``DATABOARD_COUNTER_RACK_FAILED`` while nothing can be counted
 *
 * The difference of two values is right if @status was 0 both times, and @id, @late, @resets
 * and @pauses are the same. ``ENOENT`` means that no such counter runs. All three calls on
 * counters work on a failed bus too.
 */
struct databoard_counter {
	struct databoard_counter_config config;
	__u64 id;
	__u64 value;
	__u32 late;
	__u32 resets;
	__u32 pauses;
	__u32 status;
};

#define DATABOARD_4013_GROUP_A		0x1
#define DATABOARD_4013_GROUP_B		0x2
#define DATABOARD_4013_PIN_14A		0x1
#define DATABOARD_4013_PIN_14B		0x2

/**
 * DOC: Calls on a digital card
 *
 * ``DATABOARD_IOC_GET_INPUTS``
 *	Reads all inputs from the card.
 * ``DATABOARD_IOC_GET_OUTPUTS``
 *	Returns what the outputs were last given. No card can read them back.
 * ``DATABOARD_IOC_TOGGLE_OUTPUTS``
 *	Inverts the outputs in a mask.
 * ``DATABOARD_IOC_CLAIM_OUTPUTS``
 *	Holds exactly the outputs in a mask until the file is closed. Writes to
 *	them from other files and from GPIO users give ``EBUSY``, and pulses that
 *	other files began on them end at once.
 * ``DATABOARD_IOC_HOLD_OUTPUTS``
 *	Claims outputs in the same way. From then on the file's watchdog makes the
 *	lines that the file claims safe, and no others; so does closing the file,
 *	whether or not the watchdog is armed. A reset of the rack gives ``ECANCELED``
 *	as if it were. A mask of 0 gives the lines up, and leaves them as they are.
 * ``DATABOARD_IOC_4013_GET_DRIVE``, ``DATABOARD_IOC_4013_SET_DRIVE``
 *	The groups that drive their pins (``DATABOARD_4013_GROUP_A`` for outputs
 *	0-7, ``DATABOARD_4013_GROUP_B`` for 8-15). A group starts to drive at
 *	its first write, unless this call has made it high impedance. ``EBUSY``
 *	for a change to a group in which another holds a line.
 * ``DATABOARD_IOC_4013_STROBE``
 *	Sends a short low pulse on ``DATABOARD_4013_PIN_14A``,
 *	``DATABOARD_4013_PIN_14B`` or both.
 */
#define DATABOARD_IOC_GET_INPUTS	_IOR(DATABOARD_IOC_MAGIC, 0x30, __u64)
#define DATABOARD_IOC_GET_OUTPUTS	_IOR(DATABOARD_IOC_MAGIC, 0x31, __u64)
#define DATABOARD_IOC_SET_OUTPUTS	_IOW(DATABOARD_IOC_MAGIC, 0x32, struct databoard_outputs)
#define DATABOARD_IOC_TOGGLE_OUTPUTS	_IOW(DATABOARD_IOC_MAGIC, 0x33, __u64)
#define DATABOARD_IOC_PULSE		_IOW(DATABOARD_IOC_MAGIC, 0x34, struct databoard_pulse)
#define DATABOARD_IOC_CLAIM_OUTPUTS	_IOW(DATABOARD_IOC_MAGIC, 0x35, __u64)
#define DATABOARD_IOC_WATCH		_IOW(DATABOARD_IOC_MAGIC, 0x36, struct databoard_watch)
#define DATABOARD_IOC_GET_COUNT		_IOWR(DATABOARD_IOC_MAGIC, 0x37, struct databoard_count)
#define DATABOARD_IOC_4013_GET_DRIVE	_IOR(DATABOARD_IOC_MAGIC, 0x38, __u32)
#define DATABOARD_IOC_4013_SET_DRIVE	_IOW(DATABOARD_IOC_MAGIC, 0x39, __u32)
#define DATABOARD_IOC_4013_STROBE	_IOW(DATABOARD_IOC_MAGIC, 0x3a, __u32)
#define DATABOARD_IOC_GUARDED_PULSE \
	_IOW(DATABOARD_IOC_MAGIC, 0x3b, struct databoard_guarded_pulse)
#define DATABOARD_IOC_HOLD_OUTPUTS	_IOW(DATABOARD_IOC_MAGIC, 0x3c, __u64)
#define DATABOARD_IOC_START_COUNTER \
	_IOW(DATABOARD_IOC_MAGIC, 0x3d, struct databoard_counter_config)
#define DATABOARD_IOC_STOP_COUNTER \
	_IOW(DATABOARD_IOC_MAGIC, 0x3e, struct databoard_counter_config)
#define DATABOARD_IOC_GET_COUNTER	_IOWR(DATABOARD_IOC_MAGIC, 0x3f, struct databoard_counter)

#endif
