/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MOTOR_STEPPER_H
#define _MOTOR_STEPPER_H

#include "turn.h"

/* The status, read from DATA and inverted. C4 enables the first three in the same bits. */
#define STEPPER_READY		BIT(0)
#define STEPPER_MOTION_DONE	BIT(1)
#define STEPPER_PROGRAM_DONE	BIT(2)
#define STEPPER_LIMITS		GENMASK(5, 4)

/* A Q, an E, 18 instructions of at most 8 characters for 3 bytes, a Q and a NUL */
#define STEPPER_TEXT_SIZE	64

enum { STEPPER_OPTION_LIMIT, STEPPER_OPTION_PROBE };

/* What the chip has been told, since none of it can be read back. A reset gives all zeroes. */
struct stepper_state {
	s64 position;
	u16 distance;		/* of the last N or P */
	u8 rate, divisor, slope;
	bool absolute;
	bool backwards;
	bool known;		/* "position" is right */
	bool counting;		/* the chip's own count has stayed within 0 to 65535 of home */
	bool homed, directed;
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
	u32 rule, index;	/* the first rule broken, and where in the program */
};

enum stepper_phase {
	STEPPER_IDLE,
	STEPPER_SENDING,
	STEPPER_WORKING,	/* a move or a program; a jog needs no phase */
	STEPPER_ABORTING,
	STEPPER_RESETTING,
};

/* Under the bus lock */
struct stepper {
	struct databoard_card *card;
	struct motor_turn turn;
	enum stepper_phase phase;
	u64 since;		/* the last character, or the start of the abort or reset */
	bool untouched;		/* not reset since probe, so "state" means nothing */
	struct stepper_state state;
	struct stepper_batch batch;
	unsigned int sent;
	s64 origin;		/* of the move under way */
	bool origin_known;
	u8 status, lines, enabled;
};

/* stepper-rules.c */
void stepper_begin(struct stepper_batch *batch, const struct stepper *axis);
void stepper_refuse(struct stepper_batch *batch, u32 rule);
/* Each takes the argument of its ioctl. */
void stepper_add_move(struct stepper_batch *batch, const void *arg);
void stepper_add_command(struct stepper_batch *batch, const void *arg);
void stepper_add_program(struct stepper_batch *batch, const void *arg);

/* stepper-axis.c, with the bus lock held */
bool stepper_moving(const struct stepper *axis);
u32 stepper_flags(const struct stepper *axis);
void stepper_look(struct stepper *axis);
void stepper_update(struct stepper *axis);
void stepper_send(struct stepper *axis);
void stepper_set_lines(struct stepper *axis, u8 lines);
void stepper_stop(struct stepper *axis, enum databoard_stepper_cause cause);
void stepper_reset(struct stepper *axis, enum databoard_stepper_cause cause);
/* and without */
bool stepper_service(struct databoard_client *client, u64 timestamp, bool polled);
void stepper_reset_and_wait(struct stepper *axis);

#endif
