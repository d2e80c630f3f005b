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
/* The position that the driver counts its steps from */
double home_position(const struct plant_axis *named);
/* The position that lies so many steps from home */
struct phrase position_in_units(const struct plant_axis *named, long long steps, bool half_step);
/* "12.5" or "12.5mm": a distance or a position, in the axis's unit */
bool read_length(const struct plant_axis *named, const char *text, double *length);
/* What becomes of a length that is no whole number of steps from "origin"; or else "" */
struct phrase rounding(const struct plant_axis *named, double length, double origin,
		       bool half_step);
/* Leave that as the handle's warning, for the distance or the position of a move. */
void warn_of_rounding(const struct axis *axis, __u32 kind, double length, bool half_step);
/* Where the length of such a move counts from */
double origin_of(const struct plant_axis *named, __u32 kind);
/* Read a speed, and choose the nearest that the card has. A slope restricts the choice. */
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

/* travel.c */
/* What the plant file says of the axis, even if it was given by its address; or NULL */
int find_entry(const struct axis *axis, const struct plant_axis **entry);
/* 1 if home is at the clockwise end, and -1 if it is at the other */
int way_to_home(const struct plant_axis *entry);
/* The flag that tells the driver at which end each switch is, or 0 if no sound plant file says */
__u32 end_flags(const struct axis *axis);
/* These two fail unless the motion is sure to stay within the axis's travel. */
int check_move(const struct axis *axis, const struct databoard_stepper_status *status,
	       const struct databoard_stepper_move *move);
/* "program" is NULL if it is the one in the card. */
int check_program(const struct axis *axis, const struct databoard_stepper_status *status,
		  const struct databoard_stepper_program *program);

/* axis.c. An address does not read the plant file, so a fault there cannot prevent its stop. */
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
/* Wait at rest for at least this long, and drop the records that come meanwhile. */
int axis_pause(struct axis *axis, unsigned int ms);
/* A call that may start a motion. It is not made once a signal has come. */
int axis_call(const struct axis *axis, unsigned long request, void *arg, const __u32 *rule,
	      const char *what);
int axis_failed(const struct axis *axis, int error, __u32 rule, const char *what);
int axis_action(const struct axis *axis, __u32 action, __u32 flags, const char *what);
int axis_stop(const struct axis *axis);
/*
 * Wait for the record that ends the motion. If anything but a limit switch cuts it short, that
 * is a failure. "seconds" is how long "steps" should take, or 0 if that is not known.
 */
int axis_await(struct axis *axis, long long steps, double seconds, struct databoard_event *end);
/* The same for the last motion, which began with these flags. Here a switch is a failure too. */
int axis_finish(struct axis *axis, long long steps, double seconds, __u32 flags);

/*
 * home.c. "seek" is the move that looks for the switch. The caller gives it a speed, and a value
 * that is the direction and the most to go, or 0 to leave both to the plant file. plan_home()
 * fills in the rest and checks it against the travel, without touching the card.
 */
int plan_home(const struct axis *axis, bool half_step, bool ignore_travel,
	      struct databoard_stepper_move *seek);
int find_home(struct axis *axis, const struct databoard_stepper_move *seek);

#endif
