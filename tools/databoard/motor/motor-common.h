/* SPDX-License-Identifier: GPL-2.0-only */
/* What the subcommands for motors share. */
#ifndef MOTOR_COMMON_H
#define MOTOR_COMMON_H

#include "cli.h"

/* Open the card at an address, or that of a name in the plant file. Only a name reads that file. */
void motor_open(struct device *card, const char *word, int flags, const char *type);
/* What a DATABOARD_RULE_* says, and what to do about it */
const char *rule_text(__u32 rule);
void __noreturn motor_failed(const struct device *card, int error, __u32 rule, const char *what);
/* device_call() for a call that names the rule that it broke */
void ruled_call(const struct device *card, unsigned long request, void *arg, const __u32 *rule,
		const char *what);
/* The next record; false if the time ran out or a signal came */
bool await_event(const struct device *card, struct databoard_event *event, int timeout_ms);
/* From here on the card stops if this process dies, or fails to call keep_alive(). */
void guard(const struct device *card, bool on);
void keep_alive(const struct device *card);

#endif
