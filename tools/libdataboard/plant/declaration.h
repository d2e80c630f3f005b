/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A card's declaration, judged as its driver would, but with no driver. Two that mean the
 * same have the same text. A function that can refuse fails, and says why.
 */
#ifndef DECLARATION_H
#define DECLARATION_H

#include "values.h"

#define NAME_SIZE	32
#define MAX_OPTIONS_A_CARD	12
#define MAX_INTERLOCKS	16
#define MAX_INPUTS	36
#define MAX_OUTPUTS	32

struct card_option {
	const char *name;
	__u32 fallback, least, most;
	const char *const *words;	/* in place of a number */
};

struct card_type {
	const char *name;
	const struct card_option *options;
	unsigned int inputs, outputs;	/* those that can be signals */
	__u64 active_low;		/* of the inputs */
	bool analog;
	bool conducts_at_reset;
	bool ttl_outputs;		/* which have no sense of their own */
	unsigned int witnesses;		/* so many of its first inputs can be one */
};

struct interlock {
	__u32 lines;
	__u32 dead_us;
};

struct declaration {
	char type_name[DATABOARD_TYPE_SIZE];
	const struct card_type *type;	/* NULL if only its driver knows it */
	char unchecked[256];		/* then its options */
	__u32 value[MAX_OPTIONS_A_CARD];
	__u32 given;
	bool has_witness;
	unsigned int witness;		/* its input */
	struct interlock interlocks[MAX_INTERLOCKS];
	unsigned int interlock_count;
	char names[2][MAX_INPUTS][NAME_SIZE];	/* of the inputs, and of the outputs */
};

int declare_type(struct fault *fault, struct declaration *card, const char *type, bool unchecked);
/* "text" is name=value, in lower case. */
int declare_option(struct fault *fault, struct declaration *card, char *text);
int declare_interlock(struct fault *fault, struct declaration *card, struct interlock interlock);
int declare_name(struct fault *fault, struct declaration *card, struct line line, const char *name);
int declared_line(struct fault *fault, const struct declaration *card, const char *text,
		  struct line *line);
/* Call it after the last option. */
int check_witness(struct fault *fault, const struct declaration *card);
int check_name(struct fault *fault, const char *name);

/* The levels at which its inputs or outputs are active, and those of the safe state */
__u64 declared_active_low(const struct declaration *card, bool output);
/* The level at which an output is off. Nothing else decides that. */
bool declared_off(const struct declaration *card, unsigned int bit);
void declare_output_sense(struct declaration *card, unsigned int bit, bool active_low);
__u32 declared_safe(const struct declaration *card);
/* A 4013 drives any safe value that it is given, and floats with none. */
bool declared_driven(const struct declaration *card);
/* The value of an option, or 0 if the type has none of that name */
__u32 declared_value(const struct declaration *card, const char *name);

/* Whether the two mean the same */
bool same_declaration(const struct declaration *a, const struct declaration *b, bool with_names);
/* TYPE[:option=value]..., for the caller to free; NULL if there is no memory */
char *declaration_text(const struct declaration *card, bool with_names);
/* From a card's type and options in sysfs, which this cuts up */
void declare_as_running(struct declaration *card, const char *type, char *options);

#endif
