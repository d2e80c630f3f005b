/* SPDX-License-Identifier: GPL-2.0-only */
/* The library's calls on motor cards, for the subcommands: each ends the command if it fails. */
#ifndef MOTOR_COMMON_H
#define MOTOR_COMMON_H

#include "axes/motor.h"
#include "cli.h"

/* Open the card at an address, or that of a name in the plant file. Only a name reads that file. */
void motor_open(struct device *card, const char *word, int flags, const char *type);
/* device_call() for a call that names the rule that it broke */
void ruled_call(const struct device *card, unsigned long request, void *arg, const __u32 *rule,
		const char *what);
/* The next record; false if the time ran out or a signal came */
bool await_event(struct motor_records *records, struct databoard_event *event, int timeout_ms);
/* From here on the card stops if this process dies, or fails to call keep_alive(). */
void guard(const struct device *card, bool on);
void keep_alive(const struct device *card);

#endif
