/* SPDX-License-Identifier: GPL-2.0-only */
/* What the manual promises of three cards' outputs, as a model with no driver in it. */
#ifndef REFERENCE_H
#define REFERENCE_H

#include "rack.h"

enum { CARD_4005, CARD_4103, CARD_4013, CARDS };

/* File N belongs to process N % WORKERS. */
#define WORKERS	3
#define FILES	9

enum action {
	OPEN, OPEN_BUS, REQUEST_GPIO, CLOSE, WRITE, TOGGLE, PULSE, CLAIM, SET_DRIVE, WRITE_RACK,
	SET_GPIO, GET_GPIO, ARM, DISARM, ACKNOWLEDGE, KILL, RESET, UNBIND, BIND, WAIT
};

struct step {
	enum action action;
	int file;
	int card;		/* WRITE_RACK also writes the next */
	__u32 mask, value;
	__u32 groups;		/* to drive; bit 0 is also the level of SET_GPIO */
	int line, chip;		/* of REQUEST_GPIO */
};

struct reference_card {
	unsigned int address, inputs;
	__u32 safe, interlock;
	bool release_safe;

	bool bound, settled;
	__u32 latch, driven, floated;
	__u32 pulsing;		/* each of these will take the opposite level */
};

extern struct reference_card cards[CARDS];

/* Returns the declarations of the cards. */
const char *reference_begin(bool options, unsigned int seed);
/* A random step that makes sense now */
struct step reference_choose(bool must_wait);
/* Take it, and return what the call should: 0, minus an errno, or a level. */
int reference_take(const struct step *step);
__u32 reference_pins(int card);

#endif
