/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An axis of a 4066: its units, its travel, homing it, and waiting for it. */
#ifndef AXES_AXIS_H
#define AXES_AXIS_H

#include "handle.h"
#include "motor.h"

struct axis {
	struct databoard_plant *handle;
	struct fault *fault;
	const struct plant_axis *named;	/* NULL if it was given by its address */
	const char *name;
	struct device card;
	struct motor_records records;
	/* If set, called five times a second while a wait lasts */
	void (*progress)(struct axis *axis, long long steps, double seconds, double elapsed);
	bool ended;			/* the motion ran its course, or a signal stopped it */
};

/* units.c. An axis that is not named works in steps of the present size. */
struct speed {
	__u32 rate, divisor;
};

double steps_a_second(struct speed speed);
double steps_a_unit(const struct plant_axis *named, bool half_step);
const char *axis_unit(const struct plant_axis *named);
struct phrase in_units(const struct plant_axis *named, long long steps, bool half_step);
long long nearest_step(const struct plant_axis *named, double distance, bool half_step);
/* "12.5" or "12.5mm", to the nearest step */
bool read_distance(const struct plant_axis *named, const char *text, bool half_step,
		   long long *steps);
/* The nearest that the card has; a slope restricts the choice. */
int read_speed(const struct axis *axis, const char *text, bool half_step, __u32 slope,
	       struct speed *speed);
/* Give a move that has no rate the axis's present speed, or if that does not fit, a slow one. */
int keep_speed(const struct axis *axis, const struct databoard_stepper_status *had,
	       struct databoard_stepper_move *move);
/* How many steps a move takes from here, or 0 if that is not known */
long long steps_of(const struct databoard_stepper_status *status,
		   const struct databoard_stepper_move *move);
/* How long they take, in seconds */
double duration(const struct databoard_stepper_move *move, long long steps);

/* travel.c. Those that check fail if the plant file's travel may be left. */
/* The file's axis on this card if it has a travel, or NULL */
int find_travel(const struct axis *axis, const struct plant_axis **travel);
int check_move(const struct axis *axis, const struct databoard_stepper_status *status,
	       const struct databoard_stepper_move *move);
/* "program" is NULL if it is the one in the card. */
int check_program(const struct axis *axis, const struct databoard_stepper_status *status,
		  const struct databoard_stepper_program *program);

/* axis.c. Only a name reads the plant file, so that no fault there keeps an address from a stop. */
int axis_find(struct axis *axis, struct databoard_plant *handle, const char *word);
/* The caller closes card.fd, and must not move the struct. */
int axis_open(struct axis *axis, const char *word, int flags);
int axis_status(const struct axis *axis, struct databoard_stepper_status *status);
int check_at_rest(const struct axis *axis, const struct databoard_stepper_status *status,
		  const char *what);
/* From here on, the motor stops if this process dies. */
int axis_guard(const struct axis *axis, const char *what);
/* -EINTR if a signal has come, by the "stop" or the "mask" of its records */
int check_signals(const struct axis *axis);
/* A call that may start a motion. It is not made once a signal has come. */
int axis_call(const struct axis *axis, unsigned long request, void *arg, const __u32 *rule,
	      const char *what);
int axis_failed(const struct axis *axis, int error, __u32 rule, const char *what);
int axis_action(const struct axis *axis, __u32 action, __u32 flags, const char *what);
int axis_stop(const struct axis *axis);
/*
 * Wait for the motion's end, and return 1 if it met a limit switch. Whatever else cuts it
 * short is a failure. "seconds" is how long "steps" should take, or 0 if that is not known.
 */
int axis_await(struct axis *axis, long long steps, double seconds);
/* The same for the last motion, which began with these flags. Here a switch is a failure too. */
int axis_finish(struct axis *axis, long long steps, double seconds, __u32 flags);

/* home.c. "seek" is the move that looks for the switch; with a value of 0, any distance. */
int find_home(struct axis *axis, struct databoard_stepper_move seek);

#endif
