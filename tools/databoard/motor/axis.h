/* SPDX-License-Identifier: GPL-2.0-only */
/* An axis of a 4066, for "move" and "program". */
#ifndef AXIS_H
#define AXIS_H

#include "motor-common.h"
#include "plant.h"

struct axis {
	struct device card;
	const struct plant_axis *named;	/* NULL if it was given by its address */
	const char *name;
};

/* axis-units.c. An axis that was given by its address works in steps of the present size. */
struct speed {
	__u32 rate, divisor;
};

double steps_a_second(struct speed speed);
double steps_a_unit(const struct axis *axis, bool half_step);
const char *axis_unit(const struct axis *axis);
/* In the axis's unit, in one of four buffers that are used in turn */
const char *in_units(const struct axis *axis, long long steps, bool half_step);
/* "12.5" or "12.5mm", to the nearest step */
bool read_distance(const struct axis *axis, const char *text, bool half_step, long long *steps);
/* The nearest that the card has; a slope restricts the choice. */
struct speed nearest_speed(double wanted, __u32 slope);
struct speed parse_speed(const struct axis *axis, const char *text, bool half_step, __u32 slope);
/* How long a move takes, in seconds */
double duration(const struct databoard_stepper_move *move, long long steps);

/* axis-travel.c. Those that check die if the plant file's travel may be left. */
const struct plant_axis *axis_travel(const struct axis *axis);
void check_move(const struct axis *axis, const struct databoard_stepper_status *status,
		const struct databoard_stepper_move *move);
/* "program" is NULL if it is the one in the card. */
void check_program(const struct axis *axis, const struct databoard_stepper_status *status,
		   const struct databoard_stepper_program *program);

/* axis.c */
void axis_find(struct axis *axis, const char *word);
void axis_open(struct axis *axis, const char *word, int flags);
struct databoard_stepper_status axis_status(const struct axis *axis);
/* From here on, the motor stops if this process dies. */
void axis_guard(const struct axis *axis, const char *what);
void __noreturn axis_failed(const struct axis *axis, int error, __u32 rule, const char *what);
void axis_call(const struct axis *axis, unsigned long request, void *arg, const __u32 *rule,
	       const char *what);
void axis_action(const struct axis *axis, __u32 action, __u32 flags, const char *what);
void axis_report(const struct axis *axis);
/*
 * Wait for the motion's end, and return whether it met a limit switch. Whatever else cuts
 * it short is fatal. "seconds" is how long "steps" should take, or 0 if that is not known.
 */
bool axis_await(const struct axis *axis, long long steps, double seconds);
/* The same for the last motion of a command, which began with these flags: report, or die. */
void axis_wait(const struct axis *axis, long long steps, double seconds, __u32 flags);

/* axis-home.c. "seek" is the move that looks for the switch; with a value of 0, any distance. */
void find_home(const struct axis *axis, struct databoard_stepper_move seek);

#endif
