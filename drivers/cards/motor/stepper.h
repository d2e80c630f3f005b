/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MOTOR_STEPPER_H
#define _MOTOR_STEPPER_H

#include "turn.h"

/* The status, read from DATA and inverted. C4 enables the first three in the same bits. */
#define STEPPER_READY		BIT(0)
#define STEPPER_MOTION_DONE	BIT(1)
#define STEPPER_PROGRAM_DONE	BIT(2)
#define STEPPER_PROGRAMMING	BIT(3)
#define STEPPER_LIMITS		GENMASK(5, 4)
#define STEPPER_SWITCHES	2
#define STEPPER_MOVE_DONE	(STEPPER_READY | STEPPER_MOTION_DONE)

/* How long the chip may take to be ready after a reset */
#define STEPPER_WAKE_US		(200 * USEC_PER_MSEC)

/* A Q, an E, 18 instructions of at most 8 characters for 3 bytes, a Q and a NUL */
#define STEPPER_TEXT_SIZE	64

/* The flags with which a call says at which end each limit switch is */
#define STEPPER_END_FLAGS	(DATABOARD_STEPPER_LIMIT1_CLOCKWISE | \
				 DATABOARD_STEPPER_LIMIT2_CLOCKWISE)

enum {
	STEPPER_OPTION_LIMIT, STEPPER_OPTION_PROBE, STEPPER_OPTION_CURRENT,
	STEPPER_OPTION_DIRECTION,
};

/* What remains of a move that takes several of the chip's own motions, here called legs */
struct stepper_course {
	s64 left;		/* steps after this leg */
	u8 rate, slope;		/* as they were asked for */
	bool fit;		/* DATABOARD_STEPPER_FIT */
	bool needs_go;		/* this leg is a P, which may or may not move by itself */
};

/* What the chip has been told, since none of it can be read back. A reset gives all zeroes. */
struct stepper_state {
	s64 position;		/* once the leg under way has ended */
	/* The bounds of where an abort left it, by the clock. During a leg, of where that began. */
	s64 low, high;
	s64 goal;		/* of the last move, if "unfinished" */
	struct stepper_course course;
	s8 way;			/* of the last motion: 1 is clockwise, and 0 not known */
	s8 program_way;		/* the same for the last program, if all its motions go one way */
	u16 distance;		/* of the last N or P */
	u16 least;		/* the steps that the last G is sure to take */
	u8 rate, divisor, slope;
	bool absolute;		/* the last distance was a P, and not an N */
	bool backwards;		/* the last direction was a - */
	bool known;		/* "position" is right */
	bool counting;		/* the chip's own count has stayed within 0 to 65535 of home */
	bool homed;		/* it has had an A */
	bool directed;		/* it has had a + or a -, and so takes no A */
	bool home_is_fake;	/* the driver sent that A by itself, only so that the chip counts */
	bool unfinished;	/* the last move has not reached its goal */
	bool half_step, hold, jog, external;
	bool needs_quit;	/* a program ended without a 0 */
	unsigned int count;
	struct databoard_stepper_instruction program[DATABOARD_STEPPER_PROGRAM_BYTES];
};

/* The commands of one call, which are sent only if all keep the rules */
struct stepper_batch {
	struct stepper_state after;
	char text[STEPPER_TEXT_SIZE];
	unsigned int length;
	u8 lines;		/* the control lines, set before the first character */
	u8 awaited;		/* if it starts the motor, the status that ends the motion */
	bool automatic;		/* no call made it: it goes on with a motion, or tidies up */
	bool sets_current;	/* the hold pin is the driver's, for full and holding current */
	bool hold_steers;	/* that pin is the direction input of a step and direction drive */
	bool one_step;		/* the motion is a single step */
	u32 rule, index;	/* the first rule broken, and where in the program */
};

enum stepper_phase {
	STEPPER_IDLE,
	STEPPER_SENDING,
	STEPPER_WORKING,	/* a move or a program; a jog needs no phase */
	STEPPER_ABORTING,
	STEPPER_RESETTING,
	STEPPER_WAKING,		/* the reset is over, and the chip has yet to answer */
};

/* A limit switch, from when it closes until it has opened and stopped bouncing */
struct stepper_switch {
	u64 closed_at;		/* when it last went from open to closed */
	u64 active_at;		/* the last time at which it may have been closed */
	s8 way;			/* of the motion that closed it, or 0 */
	bool confirmed;		/* it has been closed for longer than a spike lasts */
};

/* Masks have switch 1 in bit 0. */
struct stepper_limits {
	struct stepper_switch switches[STEPPER_SWITCHES];
	/* Of the present or last motion: */
	u64 began;			/* 0 until it steps */
	u8 leaving;			/* it began on these, and they may still bounce */
	u8 unsure;			/* of those, the ones that it may be driving into */
	bool stops;			/* a switch stops it */
	bool asked_to_leave;		/* it began with DATABOARD_STEPPER_LEAVE_LIMIT */
	bool met;			/* it has run into a switch */
};

/* One axis. The bus lock protects all of it. */
struct stepper {
	struct databoard_card *card;
	struct motor_turn turn;
	enum stepper_phase phase;
	u64 since;		/* the last character, or the start of the phase */
	bool needs_reset;	/* "state" means nothing until the chip has been reset */
	bool unused;		/* no program has used it, so C1 may only be cleared */
	bool never_ready;	/* so the address may belong to a card of another type */
	bool reset_unsure;	/* it read as all ones as this reset began, so may have missed it */
	struct stepper_state state;
	struct stepper_batch batch;
	unsigned int sent;	/* how many of the batch's characters */
	u16 ending;		/* the record that will end the motion under way, or 0 */
	s64 origin;		/* of that motion */
	bool origin_known;
	bool paced;		/* this leg may have waited for the TRIG pin */
	bool answered;		/* during this leg its status has differed from all ones */
	bool seen_moving;	/* and has then lacked "motion complete" */
	struct stepper_limits limits;
	/* The file that may make a call with DATABOARD_STEPPER_FOLLOW_UP, or NULL */
	const struct databoard_file *last_caller;
	struct hrtimer guard;	/* serves a motion or a stop even if the bus's thread gets no CPU */
	bool guarding;		/* that timer is set */
	u8 status;		/* as last read, but inverted: a set bit is active */
	u8 lines;		/* the control lines that are set */
	u8 enabled;		/* the interrupts in C4 */
};

/* stepper-rules.c */
bool stepper_sets_current(const struct stepper *axis);
void stepper_begin(struct stepper_batch *batch, const struct stepper *axis);
void stepper_refuse(struct stepper_batch *batch, u32 rule);
u32 stepper_check_speed(const struct stepper_state *state);
u32 stepper_least_steps(const struct stepper_state *state, s64 position);
u32 stepper_apply(struct stepper_state *state, char letter, u16 value);
void stepper_format(struct stepper_batch *batch, char letter, s64 value);
void stepper_add(struct stepper_batch *batch, char letter, s64 value);
void stepper_add_direction(struct stepper_batch *batch, bool backwards);
void stepper_add_start(struct stepper_batch *batch, char letter, u16 value);
/* These two, and stepper_add_move(), take the argument of their ioctl. */
void stepper_add_command(struct stepper_batch *batch, const void *arg);
void stepper_add_program(struct stepper_batch *batch, const void *arg);

/* stepper-course.c */
void stepper_add_move(struct stepper_batch *batch, const void *arg);
bool stepper_add_automatic(struct stepper_batch *batch, const struct stepper *axis);
u32 stepper_steps_in(const struct stepper_state *state, u64 ns);
bool stepper_too_soon(const struct stepper_state *state, u64 ns);
u64 stepper_step_ns(const struct stepper_state *state);
void stepper_cut_short(struct stepper_state *state, u64 ns, bool paced);

/* stepper-limits.c */
bool stepper_limits_block(const struct stepper *axis, int way);
u32 stepper_limits_check(const struct stepper *axis, int way, u32 call_flags);
void stepper_limits_start(struct stepper *axis, int way, u32 call_flags);
bool stepper_limits_forbid_turn(const struct stepper *axis, int way, u32 call_flags);
void stepper_limits_turn(struct stepper *axis);
void stepper_limits_tighten(struct stepper *axis, u32 call_flags);
bool stepper_limits_follow(struct stepper *axis, u8 before, bool moving, int way);
void stepper_limits_forget(struct stepper *axis);

/* stepper-axis.c, with the bus lock held */
bool stepper_jogging(const struct stepper *axis);
bool stepper_moving(const struct stepper *axis);
bool stepper_turns_round(const struct stepper *axis, u8 lines);
int stepper_way(const struct stepper_state *state, u8 lines);
u32 stepper_flags(const struct stepper *axis);
void stepper_poll(struct stepper *axis);
void stepper_serve_now(struct databoard_card *card);
void stepper_update(struct stepper *axis);
void stepper_send(struct stepper *axis);
void stepper_set_lines(struct stepper *axis, u8 lines);
void stepper_stop(struct stepper *axis, enum databoard_stepper_cause cause);
void stepper_reset(struct stepper *axis, enum databoard_stepper_cause cause);
/* stepper-axis.c; these take the bus lock themselves */
bool stepper_service(struct databoard_client *client, u64 timestamp, bool polled);
enum hrtimer_restart stepper_guard(struct hrtimer *timer);
void stepper_reset_and_wait(struct stepper *axis);

#endif
