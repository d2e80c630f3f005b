/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DRAFT_H
#define DRAFT_H

#include "plant.h"

/* The STAT of a 4117 that may send, and does not interrupt */
#define IDLE_4117_MASK	0x07
#define IDLE_4117	0x05

/* The bytes that can be read at an address, in the order of DATABOARD_PEEK_* */
struct reading {
	__u8 stat, data, upper;
};

/* What is known of one address */
struct slot {
	bool declared, answers;
	struct reading first;
	/* As in a reading's bytes from bit 0 up, or a declared card's inputs */
	__u64 levels, restless, changed;
	char said[DATABOARD_TYPE_SIZE];		/* the type that the owner read on the card */
};

struct survey {
	struct device bus;
	struct slot places[DATABOARD_ADDRESSES];
};

/* The types that a card at an undeclared address could have, as "4006 4008" */
const char *fitting_types(const struct survey *survey, unsigned int address);
/* The input that a bit of "levels" would be, or NULL if no type has one there */
const char *input_name(const struct survey *survey, unsigned int address, unsigned int bit);
void print_draft(const struct survey *survey);

#endif
