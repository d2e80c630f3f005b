/* SPDX-License-Identifier: GPL-2.0-only */
/* Showing an axis of a 4066, for "move" and "program". */
#ifndef SHOW_H
#define SHOW_H

#include "axes/axis.h"
#include "motor-common.h"

/* Ends the command if the status cannot be read. */
struct databoard_stepper_status status_of(const struct axis *axis);
/* Whether its card runs with direction=hold */
bool hold_pin_steers(const struct axis *axis);
void show_axis(const struct axis *axis);
/* From here on Ctrl-C or a kill stops the motor, and a terminal shows how far it has come. */
void begin_motion(struct axis *axis, const char *what);
/* Take the result of waiting for it: show where the motion ended, and exit if it failed. */
void end_motion(const struct axis *axis, int result);

#endif
