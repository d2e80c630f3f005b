/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SERVO_WAIT_H
#define SERVO_WAIT_H

#include "cli.h"

struct servo_wait {
	__u32 before;		/* the status before the first command */
	int rest;		/* the status with no switch active, or -1 to guess it */
	const char *timeout;
	__u64 timeout_ns;
};

__u32 servo_status(const struct device *card);
/*
 * The caller has armed the watchdog. This disarms it when the position is reached. On a failure
 * it ends the command, and the watchdog then resets the card as the file is closed.
 */
void await_position(const struct device *card, const struct servo_wait *wait);

#endif
