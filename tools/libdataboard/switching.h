/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Switching and pulsing outputs, on one card or on several together. */
#ifndef SWITCHING_H
#define SWITCHING_H

#include "targets.h"

/* In place of a level */
#define TOGGLE	(-1)

/* What is asked of one card */
struct change {
	const struct device *card;
	struct databoard_outputs outputs;
	__u64 toggle;
	__u64 off;			/* the level at which each of those lines is off */
	bool whole;			/* it was given as one value */
};

/* Begin with a count of 0. */
struct changes {
	size_t count;
	struct change list[DATABOARD_ADDRESSES];
};

/* Nothing is switched yet. While the file differs from what runs, only an off is taken. */
int add_change(struct databoard_plant *handle, struct changes *changes,
	       const struct target *target, int level);
/* All of them, or none */
int make_changes(struct databoard_plant *handle, const struct changes *changes);
/* They go to the opposite level after this long. No line that was off is left on. */
int pulse_changes(struct databoard_plant *handle, struct changes *changes, __u32 us);
/* As call_failed(), but it names the program that holds one of these lines, if one does. */
int change_failed(struct fault *fault, const struct device *card, __u64 lines, int error,
		  const char *what);

#endif
