/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From any spelling of a signal to its card, line, sense, scale and name. */
#ifndef TARGETS_H
#define TARGETS_H

#include "handle.h"

/* An address is a signal with no name, no scale and no debounce, and its card's own sense. */
struct target {
	char name[NAME_SIZE];		/* "door", or "databoard0.4-in0" */
	bool named;
	bool whole;			/* the user gave only its card, and so all of its lines */
	size_t word;			/* which of the caller's words it came from */
	struct place place;
	struct line line;
	bool analog;
	bool active_low;		/* "on" is level 0; nothing else says what "off" is */
	bool on_when_safe;
	__u32 debounce_us;
	enum counting counts;		/* if so, it stands for a total and not for its line */
	double each;
	char unit[UNIT_SIZE];
	struct open_card *card;		/* NULL if it cannot be used; see target_card() */
	const char *obstacle;		/* why not, unless it is that the card does not open */
	const char *unapplied;		/* for an output, how the file differs from what runs */
	struct scale scale;		/* of an analog one */
};

struct targets {
	struct target *list;
	size_t count, room;
	unsigned int generation;	/* the handle's, when they were looked up */
};

/* Looking up a row of words. A card's lines can follow it as words of their own. */
struct lookup {
	struct databoard_plant *handle;
	struct targets *found;
	bool outputs;			/* a bare number or a whole card means outputs */
	bool numbers_are_cards;		/* "4 8" is two cards, and not line 8 of card 4 */
	size_t word;			/* set by the caller, and copied to each target */

	struct open_card *card;		/* the card that the last word gave, or NULL after a name */
	struct declaration declared;
	size_t card_word, card_first;
	bool awaits_lines;		/* no line of that card has been given so far */
};

/* door, 4:in0, 4 in0, databoard0.4-in0 or 4, with lists and ranges such as 4:0-3,8 */
int add_targets(struct lookup *lookup, const char *word);
/* All of the words, or with none, every name */
int find_targets(struct databoard_plant *handle, const char *const *words, size_t count,
		 struct targets *found);
/* Every signal, and then every counter */
int add_all_names(struct databoard_plant *handle, struct targets *found);
int add_all_counters(struct databoard_plant *handle, struct targets *found);
/* Look them up again, if "anew" or if there is reason to think that they have changed. */
int refresh_targets(struct databoard_plant *handle, struct targets *targets, bool anew);
void free_targets(struct targets *targets);

/* Fails, and says why, if its card cannot be used. */
int target_card(struct databoard_plant *handle, const struct target *target);
/* Fails, and says why, if the file has the output otherwise than it runs. */
int check_applied(struct databoard_plant *handle, const struct target *target);
/* The logic level that on, off, 0 or 1 means */
int read_level(struct fault *fault, const struct target *target, const char *text, bool *level);
/* In its unit; the code itself if the card's range is unknown */
double target_value(const struct target *target, const struct databoard_analog_info *range,
		    double code);
/* False for a code that cannot be trusted, such as that of a cut wire */
bool target_is_valid(const struct target *target, const struct databoard_analog_info *range,
		     unsigned int code);
/* Enough to tell any two codes apart */
int target_decimals(const struct target *target, const struct databoard_analog_info *range);

#endif
