// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The public calls on axes. Each opens the card for itself, so whatever ends a call early
 * closes a file whose watchdog is armed, and that stops the motor.
 */
#include <math.h>
#include <signal.h>
#include <unistd.h>

#include "axis.h"

static int open_axis(struct axis *axis, struct databoard_plant *handle, const char *word, int flags)
{
	follow_edits(handle);
	return axis_find(axis, handle, word) ?: axis_open(axis, word, flags);
}

static int make_move(struct axis *axis, __u32 kind, double value)
{
	struct databoard_stepper_move move = { .kind = kind, .flags = DATABOARD_STEPPER_FIT };
	bool relative = kind == DATABOARD_MOVE_RELATIVE;
	struct databoard_stepper_status had;
	long long steps;
	bool half_step;
	int error;

	error = axis_status(axis, &had) ?: check_at_rest(axis, &had, "move");
	if (error || (relative && !value))
		return error;
	half_step = had.flags & DATABOARD_AXIS_HALF_STEP;
	steps = nearest_step(axis->named, value - origin_of(axis->named, kind), half_step);
	if (isnan(value) || steps != (__s32)steps)
		return misuse(axis->fault, "%s: cannot move %s %g %s: the card cannot count that",
			      axis->name, relative ? "by" : "to", value, axis_unit(axis->named));
	if (relative && !steps)
		return misuse(axis->fault, "%s: cannot move: %g %s is less than one step",
			      axis->name, value, axis_unit(axis->named));
	move.value = steps;
	move.slope = had.slope;
	move.flags |= end_flags(axis);
	steps = steps_of(&had, &move);

	error = keep_speed(axis, &had, &move) ?: check_move(axis, &had, &move) ?:
		axis_guard(axis, "move") ?:
		axis_call(axis, DATABOARD_IOC_STEPPER_MOVE, &move, &move.rule, "move") ?:
		axis_finish(axis, steps, duration(&move, steps), 0);
	if (!error)
		warn_of_rounding(axis, kind, value, half_step);
	return error;
}

static int move_to(struct axis *axis, double position)
{
	return make_move(axis, DATABOARD_MOVE_ABSOLUTE, position);
}

static int move_by(struct axis *axis, double distance)
{
	return make_move(axis, DATABOARD_MOVE_RELATIVE, distance);
}

/* Home is sought with no ramp. */
static int go_home(struct axis *axis, double unused)
{
	struct databoard_stepper_move seek = {};
	struct databoard_stepper_status had;

	return axis_status(axis, &had) ?: keep_speed(axis, &had, &seek) ?:
	       plan_home(axis, had.flags & DATABOARD_AXIS_HALF_STEP, false, &seek) ?:
	       axis_guard(axis, "find home") ?: find_home(axis, &seek);
}

/*
 * A handler that ran between two waits would go unnoticed, and the motor would run on. So
 * this thread takes signals only while it waits, and just before each motion begins.
 */
static int run_motion(struct databoard_plant *handle, const char *word,
		      int (*motion)(struct axis *axis, double value), double value)
{
	sigset_t every, usual;
	struct axis axis;
	int error;

	sigfillset(&every);
	pthread_sigmask(SIG_BLOCK, &every, &usual);
	error = open_axis(&axis, handle, word, O_RDWR);
	if (!error) {
		axis.records.all.mask = &usual;
		error = motion(&axis, value);
		close(axis.card.fd);
	}
	pthread_sigmask(SIG_SETMASK, &usual, NULL);
	return error;
}

int databoard_move_to(struct databoard_plant *handle, const char *word, double position)
{
	return run_motion(handle, word, move_to, position);
}

int databoard_move_by(struct databoard_plant *handle, const char *word, double distance)
{
	return run_motion(handle, word, move_by, distance);
}

int databoard_home(struct databoard_plant *handle, const char *word)
{
	return run_motion(handle, word, go_home, 0);
}

int databoard_stop(struct databoard_plant *handle, const char *word)
{
	struct axis axis;
	int error = open_axis(&axis, handle, word, O_RDWR);

	if (error)
		return error;
	error = axis_stop(&axis);
	close(axis.card.fd);
	return error;
}

int databoard_position(struct databoard_plant *handle, const char *word, double *position)
{
	struct databoard_stepper_status status;
	struct axis axis;
	int error = open_axis(&axis, handle, word, O_RDONLY);

	*position = NAN;
	if (error)
		return error;
	/* During a move, the status has the position where that began. */
	error = axis_status(&axis, &status) ?: check_at_rest(&axis, &status, "tell its position");
	close(axis.card.fd);
	if (error)
		return error;
	if (!(status.flags & DATABOARD_AXIS_KNOWN))
		return failure(axis.fault, ENODATA, "%s: %s", axis.name,
			       rule_text(DATABOARD_RULE_NO_HOME));
	*position = home_position(axis.named) + status.position /
		    steps_a_unit(axis.named, status.flags & DATABOARD_AXIS_HALF_STEP);
	return 0;
}
