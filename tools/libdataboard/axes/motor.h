/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the motor cards share: their rules in words, and waiting under a watchdog. */
#ifndef AXES_MOTOR_H
#define AXES_MOTOR_H

#include "events.h"

/* "named" is the axis that "word" names, or NULL if that is an address. The file does not block. */
int open_motor(struct fault *fault, const char *word, const struct plant_axis *named, int flags,
	       const char *type, struct device *card);
/* What a DATABOARD_RULE_* says, and what to do about it */
const char *rule_text(__u32 rule);
/* call_failed() for a call that names the rule that it broke */
int motor_failed(struct fault *fault, const struct device *card, int error, __u32 rule,
		 const char *what);
/* From here on the card stops if this process dies, or fails to call feed_motor(). */
int guard_motor(struct fault *fault, const struct device *card, bool on);
int feed_motor(struct fault *fault, const struct device *card);

/* The records of one motor card. After begin_records(), the caller may set all.stop or all.mask. */
struct motor_records {
	struct listeners all;
	struct listener only, *list;
	struct pollfd polled;
};

void begin_records(struct motor_records *records, const struct device *card);
/* Return 1 with the next record, 0 if the time ran out, or -EINTR. */
int await_motor(struct fault *fault, struct motor_records *records, unsigned int timeout_ms,
		struct databoard_event *record);

#endif
