/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
#ifndef _UAPI_LINUX_DATABOARD_API_MOTOR_H
#define _UAPI_LINUX_DATABOARD_API_MOTOR_H

#include <linux/databoard/api-common.h>

#define DATABOARD_STEPPER_RATE_MAX	254
#define DATABOARD_STEPPER_STEPS_MAX	65535
#define DATABOARD_STEPPER_PROGRAM_BYTES	18
#define DATABOARD_STEPPER_LEAVE_STEPS	200

/**
 * enum databoard_motor_event - records from a motor card
 * @DATABOARD_EVENT_STEPPER_MOVED: a move or a single step is complete. The value
 *	is the position, signed, and "changed" holds the axis's
 *	&enum databoard_stepper_flag bits, which say whether it is known.
 * @DATABOARD_EVENT_STEPPER_PROGRAM_DONE: the stored program has ended. The
 *	fields are as for a move.
 * @DATABOARD_EVENT_STEPPER_STOPPED: a move, jog or program was cut short. The
 *	value is an &enum databoard_stepper_cause.
 * @DATABOARD_EVENT_STEPPER_LIMIT: a limit switch changed. The value has bit 0
 *	set if switch 1 is active and bit 1 if switch 2 is.
 * @DATABOARD_EVENT_SERVO: the value is a 4002's event word, and "changed" the
 *	events in it that the file asked for.
 * @DATABOARD_EVENT_SERVO_RESET: the 4002 has lost its settings. The value is the
 *	event word that says so, or 0 if the driver reset the card.
 * @DATABOARD_EVENT_SERVO_OVERRULED: another file sends "lock", "manual" or "quit",
 *	so the position may never be reached. The value is the command's letter.
 */
enum databoard_motor_event {
	DATABOARD_EVENT_STEPPER_MOVED		= 0x300,
	DATABOARD_EVENT_STEPPER_PROGRAM_DONE	= 0x301,
	DATABOARD_EVENT_STEPPER_STOPPED		= 0x302,
	DATABOARD_EVENT_STEPPER_LIMIT		= 0x303,
	DATABOARD_EVENT_SERVO			= 0x310,
	DATABOARD_EVENT_SERVO_RESET		= 0x311,
	DATABOARD_EVENT_SERVO_OVERRULED		= 0x312,
};

/**
 * enum databoard_stepper_cause - why an axis was stopped
 * @DATABOARD_STOP_ASKED: a program aborted or reset it
 * @DATABOARD_STOP_LIMIT: a limit switch that stops it closed, or one that it was
 *	to leave did not open
 * @DATABOARD_STOP_SAFE: a watchdog, or a failure or reset of the rack
 * @DATABOARD_STOP_TIMEOUT: the card stopped answering, or its answer cannot be true.
 *	The axis is reset.
 */
enum databoard_stepper_cause {
	DATABOARD_STOP_ASKED	= 1,
	DATABOARD_STOP_LIMIT	= 2,
	DATABOARD_STOP_SAFE	= 3,
	DATABOARD_STOP_TIMEOUT	= 4,
};

/**
 * enum databoard_motor_rule - the rule that a call broke, returned with ``ERANGE``
 * @DATABOARD_RULE_COMMAND: there is no such command, or it has no place here
 * @DATABOARD_RULE_NO_VALUE: the command takes no value
 * @DATABOARD_RULE_RATE: a stepper's rate is 1 to 254
 * @DATABOARD_RULE_DIVISOR: the divisor is 1 to 255
 * @DATABOARD_RULE_SLOPE: the slope is 1 to 255
 * @DATABOARD_RULE_STEPS: a move is 1 to 65535 steps
 * @DATABOARD_RULE_POSITION: a position is 0 to 65535, or with
 *	``DATABOARD_STEPPER_FIT`` any signed number of 32 bits
 * @DATABOARD_RULE_PAUSE: a pause is 1 to 65535 ms
 * @DATABOARD_RULE_SLOPE_RATE: the rate must be a multiple of the slope
 * @DATABOARD_RULE_SLOPE_STEPS: with a slope, the steps must be known to be more
 *	than twice the rate
 * @DATABOARD_RULE_SLOPE_DIVISOR: with a slope, the divisor must be 1
 * @DATABOARD_RULE_SLOPE_STAYS: only initialising the axis removes a slope
 * @DATABOARD_RULE_UNSET: stepping needs a rate, and a move a distance too
 * @DATABOARD_RULE_HOME_TWICE: home can be set once after initialising
 * @DATABOARD_RULE_HOME_DIRECTION: home cannot be set after a direction
 * @DATABOARD_RULE_NO_HOME: an absolute move needs a home that still holds
 * @DATABOARD_RULE_JOG_MODE: in jog mode there is no move, program or loop
 * @DATABOARD_RULE_PROGRAM_SIZE: a program is 1 to 18 bytes
 * @DATABOARD_RULE_NO_PROGRAM: no program is loaded
 * @DATABOARD_RULE_LIMIT: with ``limit=abort``, nothing starts at an active limit
 *	switch without ``DATABOARD_STEPPER_LEAVE_LIMIT``
 * @DATABOARD_RULE_SERVO_VALUE: a 4002's distance must fit in 24 bits
 * @DATABOARD_RULE_SERVO_RATE: a 4002's rate is 0 to 1023
 * @DATABOARD_RULE_SERVO_TABLE: a 4002's slope table is 1 to 240 bytes
 * @DATABOARD_RULE_INTO_LIMIT: this is the way that closed the active limit switch
 * @DATABOARD_RULE_NO_RESUME: no move was cut short, or the chip has lost count of it
 * @DATABOARD_RULE_TOWARDS_LIMIT: the call says at which end an active limit switch
 *	is, and the motion is not sure to lead away from it
 * @DATABOARD_RULE_TURN_AT_LIMIT: the external direction would turn a motion back
 *	into an active limit switch. The line stays as it was, and the axis is stopped.
 * @DATABOARD_RULE_HOLD_STEERS: with ``direction=hold`` there is no choice of current,
 *	no half step and no external direction, and a program has no ``P``, ``+`` or ``-``
 * @DATABOARD_RULE_WAY_UNKNOWN: with ``direction=hold``, an absolute move from an unknown
 *	position must go clearly to one side of where the axis stopped
 *
 * Neither card can report an error, so the driver checks first. Nothing of a
 * refused call is sent.
 */
enum databoard_motor_rule {
	DATABOARD_RULE_COMMAND		= 1,
	DATABOARD_RULE_NO_VALUE		= 2,
	DATABOARD_RULE_RATE		= 3,
	DATABOARD_RULE_DIVISOR		= 4,
	DATABOARD_RULE_SLOPE		= 5,
	DATABOARD_RULE_STEPS		= 6,
	DATABOARD_RULE_POSITION		= 7,
	DATABOARD_RULE_PAUSE		= 8,
	DATABOARD_RULE_SLOPE_RATE	= 9,
	DATABOARD_RULE_SLOPE_STEPS	= 10,
	DATABOARD_RULE_SLOPE_DIVISOR	= 11,
	DATABOARD_RULE_SLOPE_STAYS	= 12,
	DATABOARD_RULE_UNSET		= 13,
	DATABOARD_RULE_HOME_TWICE	= 14,
	DATABOARD_RULE_HOME_DIRECTION	= 15,
	DATABOARD_RULE_NO_HOME		= 16,
	DATABOARD_RULE_JOG_MODE		= 17,
	DATABOARD_RULE_PROGRAM_SIZE	= 18,
	DATABOARD_RULE_NO_PROGRAM	= 19,
	DATABOARD_RULE_LIMIT		= 20,
	DATABOARD_RULE_SERVO_VALUE	= 21,
	DATABOARD_RULE_SERVO_RATE	= 22,
	DATABOARD_RULE_SERVO_TABLE	= 23,
	DATABOARD_RULE_INTO_LIMIT	= 24,
	DATABOARD_RULE_NO_RESUME	= 25,
	DATABOARD_RULE_TOWARDS_LIMIT	= 26,
	DATABOARD_RULE_TURN_AT_LIMIT	= 27,
	DATABOARD_RULE_HOLD_STEERS	= 28,
	DATABOARD_RULE_WAY_UNKNOWN	= 29,
};

/**
 * DOC: Flags of the calls that start a 4066
 *
 * ``DATABOARD_STEPPER_LEAVE_LIMIT``
 *	Starts at an active limit switch, unless this is the way that closed it. If
 *	that way is not known, and the switch is active after the time of
 *	``DATABOARD_STEPPER_LEAVE_STEPS`` steps, the axis stops.
 * ``DATABOARD_STEPPER_STOP_AT_LIMIT``
 *	Makes this motion as with the option ``limit=abort``.
 * ``DATABOARD_STEPPER_FIT``
 *	For a move only. It may have any length and end at any position, and one
 *	that is too short for its slope goes at a lower rate. The motor rests for
 *	some 20 ms between legs of at most 65535 steps.
 * ``DATABOARD_STEPPER_LIMIT1_CLOCKWISE``, ``DATABOARD_STEPPER_LIMIT2_CLOCKWISE``
 *	One of these says which switch is at the clockwise end; the other switch is at
 *	the other end. The motion may then start at an active switch if, and only if, it
 *	leads away from it. A switch that closes stops it, as with ``limit=abort``.
 * ``DATABOARD_STEPPER_FOLLOW_UP``
 *	For a move or a command that is part of a sequence, such as homing. It gives
 *	``ECANCELED`` unless the last move, command or program came from this file, and
 *	nothing but a limit switch has stopped the axis since. A stop counts even if the
 *	axis was at rest.
 */
#define DATABOARD_STEPPER_LEAVE_LIMIT	0x0001
#define DATABOARD_STEPPER_STOP_AT_LIMIT	0x0100
#define DATABOARD_STEPPER_FIT		0x0200
#define DATABOARD_STEPPER_LIMIT1_CLOCKWISE	0x0400
#define DATABOARD_STEPPER_LIMIT2_CLOCKWISE	0x0800
#define DATABOARD_STEPPER_FOLLOW_UP	0x1000

/**
 * enum databoard_stepper_kind - what a move is
 * @DATABOARD_MOVE_RELATIVE: take a number of steps, anticlockwise if negative
 * @DATABOARD_MOVE_ABSOLUTE: go to a position, counted clockwise from home
 * @DATABOARD_MOVE_JOG: enter jog mode, with 1 for clockwise or -1. No step is
 *	taken until ``DATABOARD_STEPPER_LINE_RUN`` is set.
 * @DATABOARD_MOVE_SPEED: with 0, only set the speed, as for a stored program
 * @DATABOARD_MOVE_RESUME: with 0 and ``DATABOARD_STEPPER_FIT``, go where the move
 *	that was cut short was going
 */
enum databoard_stepper_kind {
	DATABOARD_MOVE_RELATIVE	= 0,
	DATABOARD_MOVE_ABSOLUTE	= 1,
	DATABOARD_MOVE_JOG	= 2,
	DATABOARD_MOVE_SPEED	= 3,
	DATABOARD_MOVE_RESUME	= 4,
};

/**
 * struct databoard_stepper_move - for ``DATABOARD_IOC_STEPPER_MOVE``
 * @kind: an &enum databoard_stepper_kind
 * @value: the steps, position or direction
 * @rate: 1 to 254; a step takes about 80 * (256 - rate) + 107 microseconds
 * @divisor: 1 to 255, which slows that down; 0 means 1
 * @slope: what each step of a ramp adds to the rate, or 0 for no ramp
 * @flags: any of the flags above
 * @rule: returns an &enum databoard_motor_rule, or 0
 * @reserved: must be zero
 *
 * The call returns as the move starts, and makes the file collect records.
 */
struct databoard_stepper_move {
	__u32 kind;
	__s32 value;
	__u32 rate;
	__u32 divisor;
	__u32 slope;
	__u32 flags;
	__u32 rule;
	__u32 reserved;
};

/**
 * enum databoard_stepper_action - the commands that take no value
 * @DATABOARD_STEPPER_INITIALISE: forget home, the slope, the program and all modes
 * @DATABOARD_STEPPER_SET_HOME: call the present position 0
 * @DATABOARD_STEPPER_HALF_STEP: take half steps, until initialised. The position
 *	counts them, and so doubles.
 * @DATABOARD_STEPPER_HOLD_CURRENT: make a 5085 reduce the current between moves
 * @DATABOARD_STEPPER_FULL_CURRENT: end that
 * @DATABOARD_STEPPER_EXTERNAL_DIRECTION: let ``DATABOARD_STEPPER_LINE_CLOCKWISE``
 *	steer, until initialised. A move sets that line as it starts.
 * @DATABOARD_STEPPER_STEP_CLOCKWISE: take one step
 * @DATABOARD_STEPPER_STEP_ANTICLOCKWISE: take one step back
 * @DATABOARD_STEPPER_RUN_PROGRAM: start the stored program
 */
enum databoard_stepper_action {
	DATABOARD_STEPPER_INITIALISE		= 1,
	DATABOARD_STEPPER_SET_HOME		= 2,
	DATABOARD_STEPPER_HALF_STEP		= 3,
	DATABOARD_STEPPER_HOLD_CURRENT		= 4,
	DATABOARD_STEPPER_FULL_CURRENT		= 5,
	DATABOARD_STEPPER_EXTERNAL_DIRECTION	= 6,
	DATABOARD_STEPPER_STEP_CLOCKWISE	= 7,
	DATABOARD_STEPPER_STEP_ANTICLOCKWISE	= 8,
	DATABOARD_STEPPER_RUN_PROGRAM		= 9,
};

/**
 * struct databoard_stepper_command - for ``DATABOARD_IOC_STEPPER_COMMAND``
 * @action: an &enum databoard_stepper_action
 * @flags: those of a move, except ``DATABOARD_STEPPER_FIT``
 * @rule: returns an &enum databoard_motor_rule, or 0
 * @index: returns which instruction of the stored program broke it
 */
struct databoard_stepper_command {
	__u32 action;
	__u32 flags;
	__u32 rule;
	__u32 index;
};

/**
 * struct databoard_stepper_instruction - one line of a stored program
 * @letter: the manual's command, in upper case; not ``E``, ``I`` or ``Q``
 * @value: for ``F``, ``N``, ``P``, ``R``, ``S`` and ``X``; otherwise 0
 */
struct databoard_stepper_instruction {
	__u32 letter;
	__u32 value;
};

/**
 * struct databoard_stepper_program - for ``DATABOARD_IOC_STEPPER_LOAD``
 * @count: how many instructions there are
 * @rule: returns an &enum databoard_motor_rule, or 0
 * @index: returns which instruction broke it, from 0
 * @reserved: must be zero
 * @instruction: ``F``, ``R`` and ``S`` take 2 of the card's 18 bytes; ``N``, ``P``
 *	and ``X`` take 3; the others 1
 *
 * The program is checked against the axis's settings, now and when it is run.
 */
struct databoard_stepper_program {
	__u32 count;
	__u32 rule;
	__u32 index;
	__u32 reserved;
	struct databoard_stepper_instruction instruction[DATABOARD_STEPPER_PROGRAM_BYTES];
};

/**
 * enum databoard_stepper_line - the control lines, which a reset clears
 * @DATABOARD_STEPPER_LINE_WAIT: a program's ``W`` waits until it is set, and its
 *	``U`` until it is clear
 * @DATABOARD_STEPPER_LINE_RUN: step in jog mode, and loop at a program's ``T``.
 *	Entering jog mode and every stop clear it.
 * @DATABOARD_STEPPER_LINE_CLOCKWISE: the external direction
 * @DATABOARD_STEPPER_LINE_TRIGGER: after each step, wait for the TRIG pin
 */
enum databoard_stepper_line {
	DATABOARD_STEPPER_LINE_WAIT		= 0x04,
	DATABOARD_STEPPER_LINE_RUN		= 0x08,
	DATABOARD_STEPPER_LINE_CLOCKWISE	= 0x10,
	DATABOARD_STEPPER_LINE_TRIGGER		= 0x20,
};

/**
 * struct databoard_stepper_lines - for ``DATABOARD_IOC_STEPPER_SET_LINES``
 * @mask: the &enum databoard_stepper_line bits to change; the axis may be moving
 * @value: those of them to set
 * @flags: those of a move that concern the limit switches
 * @rule: returns an &enum databoard_motor_rule, or 0
 */
struct databoard_stepper_lines {
	__u32 mask;
	__u32 value;
	__u32 flags;
	__u32 rule;
};

/**
 * enum databoard_stepper_flag - the state of an axis
 * @DATABOARD_AXIS_KNOWN: the position is known
 * @DATABOARD_AXIS_MOVING: a move or a jog is under way
 * @DATABOARD_AXIS_RUNNING: the stored program runs
 * @DATABOARD_AXIS_LOADED: there is a stored program
 * @DATABOARD_AXIS_HALF_STEP: it takes half steps
 * @DATABOARD_AXIS_HOLD: hold current was asked for
 * @DATABOARD_AXIS_JOG: it is in jog mode
 * @DATABOARD_AXIS_EXTERNAL: it has external direction
 * @DATABOARD_AXIS_MET_LIMIT: the present or last motion ran into a limit switch
 * @DATABOARD_AXIS_RESUMABLE: a move was cut short, and the chip has kept count
 * @DATABOARD_AXIS_BLOCKED_CLOCKWISE: a limit switch is active that a clockwise motion
 *	was seen to close. Only the status has this flag and the next; records do not.
 * @DATABOARD_AXIS_BLOCKED_ANTICLOCKWISE: the same for an anticlockwise motion
 */
enum databoard_stepper_flag {
	DATABOARD_AXIS_KNOWN		= 0x01,
	DATABOARD_AXIS_MOVING		= 0x02,
	DATABOARD_AXIS_RUNNING		= 0x04,
	DATABOARD_AXIS_LOADED		= 0x08,
	DATABOARD_AXIS_HALF_STEP	= 0x10,
	DATABOARD_AXIS_HOLD		= 0x20,
	DATABOARD_AXIS_JOG		= 0x40,
	DATABOARD_AXIS_EXTERNAL		= 0x80,
	DATABOARD_AXIS_MET_LIMIT	= 0x100,
	DATABOARD_AXIS_RESUMABLE	= 0x200,
	DATABOARD_AXIS_BLOCKED_CLOCKWISE	= 0x400,
	DATABOARD_AXIS_BLOCKED_ANTICLOCKWISE	= 0x800,
};

/**
 * struct databoard_stepper_status - for ``DATABOARD_IOC_STEPPER_STATUS``
 * @position: steps of the present size from home, or 0 if unknown. The card
 *	cannot tell, so during a move this is where it began.
 * @flags: &enum databoard_stepper_flag bits
 * @limits: bit 0 if limit switch 1 is active, bit 1 if switch 2 is
 * @lines: the &enum databoard_stepper_line bits that are set
 * @raw: the card's status byte, active low
 * @rate: the rate last given, or 0
 * @divisor: the divisor last given, or 0
 * @slope: the slope in force, or 0
 * @reserved: zero
 */
struct databoard_stepper_status {
	__s64 position;
	__u32 flags;
	__u32 limits;
	__u32 lines;
	__u32 raw;
	__u32 rate;
	__u32 divisor;
	__u32 slope;
	__u32 reserved;
};

/**
 * DOC: Calls on an axis of a 4066
 *
 * Calls from several programs take turns, and each is sent whole even if its
 * caller is killed. A move, a command or a program gives ``EBUSY`` while the axis
 * moves, ``ETIMEDOUT`` if the card is not ready for a second, and ``ECANCELED``
 * if the axis was stopped before all of it was sent.
 *
 * ``DATABOARD_IOC_STEPPER_ABORT``
 *	Stops the motor at once, with no ramp. A stored program would go on
 *	after the card's own abort, so an axis that runs one is reset.
 * ``DATABOARD_IOC_STEPPER_RESET``
 *	Stops the motor and resets the axis, which forgets all its settings.
 *
 * Both give ``ETIMEDOUT`` if the card has not confirmed the stop in a second. The
 * driver then goes on resetting it until it does.
 */
#define DATABOARD_IOC_STEPPER_MOVE \
	_IOWR(DATABOARD_IOC_MAGIC, 0x60, struct databoard_stepper_move)
#define DATABOARD_IOC_STEPPER_COMMAND \
	_IOWR(DATABOARD_IOC_MAGIC, 0x61, struct databoard_stepper_command)
#define DATABOARD_IOC_STEPPER_LOAD \
	_IOWR(DATABOARD_IOC_MAGIC, 0x62, struct databoard_stepper_program)
#define DATABOARD_IOC_STEPPER_SET_LINES \
	_IOWR(DATABOARD_IOC_MAGIC, 0x63, struct databoard_stepper_lines)
#define DATABOARD_IOC_STEPPER_STATUS \
	_IOR(DATABOARD_IOC_MAGIC, 0x64, struct databoard_stepper_status)
#define DATABOARD_IOC_STEPPER_ABORT	_IO(DATABOARD_IOC_MAGIC, 0x65)
#define DATABOARD_IOC_STEPPER_RESET	_IO(DATABOARD_IOC_MAGIC, 0x66)

#define DATABOARD_SERVO_RATE_MAX	1023
#define DATABOARD_SERVO_TABLE_MAX	240

/**
 * enum databoard_servo_letter - a 4002's commands, of which only the names are known
 * @DATABOARD_SERVO_AT_HOME: no value
 * @DATABOARD_SERVO_DEVIATION: 24 bits
 * @DATABOARD_SERVO_GO: no value
 * @DATABOARD_SERVO_LOCK: no value
 * @DATABOARD_SERVO_MANUAL: no value
 * @DATABOARD_SERVO_NUMBER: 24 bits, a relative distance
 * @DATABOARD_SERVO_REGULATE: no value
 * @DATABOARD_SERVO_POSITION: 24 bits, an absolute position
 * @DATABOARD_SERVO_QUIT: no value
 * @DATABOARD_SERVO_RATE: 0 to 1023
 * @DATABOARD_SERVO_SLOPE: the value is the length of the table
 * @DATABOARD_SERVO_VERSION: no value
 * @DATABOARD_SERVO_WATCH_OUT: no value; clears ``DATABOARD_SERVO_WAS_RESET``
 */
enum databoard_servo_letter {
	DATABOARD_SERVO_AT_HOME		= 'A',
	DATABOARD_SERVO_DEVIATION	= 'D',
	DATABOARD_SERVO_GO		= 'G',
	DATABOARD_SERVO_LOCK		= 'L',
	DATABOARD_SERVO_MANUAL		= 'M',
	DATABOARD_SERVO_NUMBER		= 'N',
	DATABOARD_SERVO_REGULATE	= 'O',
	DATABOARD_SERVO_POSITION	= 'P',
	DATABOARD_SERVO_QUIT		= 'Q',
	DATABOARD_SERVO_RATE		= 'R',
	DATABOARD_SERVO_SLOPE		= 'S',
	DATABOARD_SERVO_VERSION		= 'V',
	DATABOARD_SERVO_WATCH_OUT	= 'W',
};

/**
 * struct databoard_servo_command - for ``DATABOARD_IOC_SERVO_COMMAND``
 * @letter: an &enum databoard_servo_letter
 * @value: its value, or 0. 24 bits are -8388608 to 16777215, and a negative
 *	number is sent in two's complement.
 * @rule: returns an &enum databoard_motor_rule, or 0
 * @reserved: must be zero
 * @table: the slope table, sent as it is
 *
 * Commands take turns, and each is sent whole even if its caller is killed.
 * ``ETIMEDOUT`` means that the card was not ready for two seconds, and
 * ``ECANCELED`` that it was reset meanwhile.
 */
struct databoard_servo_command {
	__u32 letter;
	__s32 value;
	__u32 rule;
	__u32 reserved;
	__u8 table[DATABOARD_SERVO_TABLE_MAX];
};

/**
 * enum databoard_servo_word - the bits of a 4002's event word
 * @DATABOARD_SERVO_REACHED: the position was reached or passed
 * @DATABOARD_SERVO_ZERO_PULSE: the encoder gave its zero pulse
 * @DATABOARD_SERVO_REFERENCE: the reference point was seen
 * @DATABOARD_SERVO_END_STOP: an end stop was seen
 * @DATABOARD_SERVO_WAS_RESET: the card has been reset since the last "watch out"
 */
enum databoard_servo_word {
	DATABOARD_SERVO_REACHED		= 0x01,
	DATABOARD_SERVO_ZERO_PULSE	= 0x02,
	DATABOARD_SERVO_REFERENCE	= 0x04,
	DATABOARD_SERVO_END_STOP	= 0x20,
	DATABOARD_SERVO_WAS_RESET	= 0x80,
};

/**
 * enum databoard_servo_status - a 4002's status byte; its switches' polarity is unknown
 * @DATABOARD_SERVO_STAT_INTERRUPT: an interrupt is pending
 * @DATABOARD_SERVO_STAT_EVENT: an event is pending
 * @DATABOARD_SERVO_STAT_ZERO: the encoder's zero pulse
 * @DATABOARD_SERVO_STAT_REFERENCE: the reference switch
 * @DATABOARD_SERVO_STAT_EMERGENCY: the emergency stop
 * @DATABOARD_SERVO_STAT_END_1: end stop 1
 * @DATABOARD_SERVO_STAT_END_2: end stop 2
 * @DATABOARD_SERVO_STAT_READY: the card can take a byte
 */
enum databoard_servo_status {
	DATABOARD_SERVO_STAT_INTERRUPT	= 0x01,
	DATABOARD_SERVO_STAT_EVENT	= 0x02,
	DATABOARD_SERVO_STAT_ZERO	= 0x04,
	DATABOARD_SERVO_STAT_REFERENCE	= 0x08,
	DATABOARD_SERVO_STAT_EMERGENCY	= 0x10,
	DATABOARD_SERVO_STAT_END_1	= 0x20,
	DATABOARD_SERVO_STAT_END_2	= 0x40,
	DATABOARD_SERVO_STAT_READY	= 0x80,
};

/**
 * DOC: Calls on a 4002
 *
 * ``DATABOARD_IOC_SERVO_STATUS``
 *	Returns the status byte as it is; see &enum databoard_servo_status.
 * ``DATABOARD_IOC_SERVO_WATCH``
 *	Chooses this file's events, of the first four in &enum databoard_servo_word.
 *	Without this call a file gets all but the zero pulse.
 * ``DATABOARD_IOC_SERVO_READ_DATA``
 *	Returns one byte from the card's DATA port, where any reply would be. It
 *	needs a file open for writing, since it may take that reply away.
 * ``DATABOARD_IOC_SERVO_RESET``
 *	Resets the card, which is the only way known to stop it.
 *
 * A call that finds the card reading as all ones gives ``ETIMEDOUT``. A reset is
 * then sent again as soon as the card answers.
 */
#define DATABOARD_IOC_SERVO_COMMAND \
	_IOWR(DATABOARD_IOC_MAGIC, 0x70, struct databoard_servo_command)
#define DATABOARD_IOC_SERVO_STATUS	_IOR(DATABOARD_IOC_MAGIC, 0x71, __u32)
#define DATABOARD_IOC_SERVO_WATCH	_IOW(DATABOARD_IOC_MAGIC, 0x72, __u32)
#define DATABOARD_IOC_SERVO_READ_DATA	_IOR(DATABOARD_IOC_MAGIC, 0x73, __u32)
#define DATABOARD_IOC_SERVO_RESET	_IO(DATABOARD_IOC_MAGIC, 0x74)

/**
 * struct databoard_motors - a 4014's 16 motors, motor 0 in bit 0
 * @brake: both pins sink, as after a reset
 * @clockwise: the plus pin sources
 * @anticlockwise: the minus pin sources
 * @coast: both pins source
 *
 * ``DATABOARD_IOC_SET_MOTORS`` leaves alone a motor that is in no set, and gives
 * ``EINVAL`` for one that is in two or does not exist. ``DATABOARD_IOC_GET_MOTORS``
 * returns what they were last given.
 */
struct databoard_motors {
	__u32 brake;
	__u32 clockwise;
	__u32 anticlockwise;
	__u32 coast;
};

#define DATABOARD_IOC_SET_MOTORS	_IOW(DATABOARD_IOC_MAGIC, 0x78, struct databoard_motors)
#define DATABOARD_IOC_GET_MOTORS	_IOR(DATABOARD_IOC_MAGIC, 0x79, struct databoard_motors)

#endif
