// SPDX-License-Identifier: LGPL-2.1-or-later
/* Finding home: run onto a limit switch, step off it, and call that place 0. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "axis.h"

/* Home is this far from where the switch opened, so that a move to 0 leaves it open. */
#define CLEAR_STEPS	8
/* The most to back off, when it is sure that this leads away from the switch */
#define BACK_STEPS	2000

/* What back_off() returns if its way is known to lead into the switch, which is then the far one */
#define LEADS_INTO_SWITCH	1

/* The whole travel and a tenth, towards the end that is nearer to 0 */
static __s32 whole_way(const struct plant_axis *plant, bool half_step)
{
	double steps;

	if (!plant)
		return -DATABOARD_STEPPER_STEPS_MAX;
	steps = (plant->travel[1] - plant->travel[0]) * steps_a_unit(plant, half_step);
	steps = fmin(1.1 * steps + 2 * CLEAR_STEPS, INT32_MAX);
	return fabs(plant->travel[0]) <= fabs(plant->travel[1]) ? -steps : steps;
}

/* Only an initialised chip takes a new home, and it forgets its modes. */
static int initialise(const struct axis *axis, bool home, bool half_step)
{
	int error = axis_action(axis, DATABOARD_STEPPER_INITIALISE, 0, "initialise");

	if (!error && home)
		error = axis_action(axis, DATABOARD_STEPPER_SET_HOME, 0, "set home");
	if (!error && half_step)
		error = axis_action(axis, DATABOARD_STEPPER_HALF_STEP, 0, "choose half steps");
	return error;
}

static int back_off(struct axis *axis, struct databoard_stepper_move step, int most)
{
	struct databoard_stepper_status status;
	int error, taken, clear = 0;

	step.value = step.value < 0 ? 1 : -1;
	step.flags |= DATABOARD_STEPPER_LEAVE_LIMIT;
	for (taken = 0; clear < CLEAR_STEPS; taken++) {
		if (taken >= most && !clear)
			return failure(axis->fault, ERANGE,
				       "%s: a limit switch is still active after backing off %d steps",
				       axis->name, taken);
		error = check_signals(axis);
		if (error)
			return error;
		if (ioctl(axis->card.fd, DATABOARD_IOC_STEPPER_MOVE, &step)) {
			if (!taken && errno == ERANGE && step.rule == DATABOARD_RULE_INTO_LIMIT)
				return LEADS_INTO_SWITCH;
			return axis_failed(axis, errno, step.rule, "back off the switch");
		}
		error = axis_await(axis, 1, duration(&step, 1));
		if (error >= 0)
			error = axis_status(axis, &status);
		if (error)
			return error;
		clear = status.limits ? 0 : clear + 1;
	}
	return 0;
}

static int seek_switch(struct axis *axis, const struct databoard_stepper_status *had,
		       struct databoard_stepper_move *seek)
{
	bool half_step = had->flags & DATABOARD_AXIS_HALF_STEP;
	long long steps = llabs(seek->value);
	int result = 0;

	/* Seek even from the switch itself: only a motion that closes it shows which it is. */
	if (had->limits)
		result = back_off(axis, *seek, DATABOARD_STEPPER_LEAVE_STEPS);
	if (result < 0)
		return result;
	if (result == LEADS_INTO_SWITCH)
		seek->flags |= DATABOARD_STEPPER_LEAVE_LIMIT;

	result = axis_call(axis, DATABOARD_IOC_STEPPER_MOVE, seek, &seek->rule,
			   "seek the switch") ?: axis_await(axis, steps, duration(seek, steps));
	if (result)
		return MIN(result, 0);
	return failure(axis->fault, ENODATA, "%s met no limit switch within %s %s, and has no home",
		       axis->name, in_units(axis->named, steps, half_step).text,
		       axis_unit(axis->named));
}

/* Call this place 0, and give the axis the modes and the speed that it had. */
static int settle(const struct axis *axis, const struct databoard_stepper_status *had,
		  const struct databoard_stepper_move *seek)
{
	struct databoard_stepper_move speed = {
		.kind = DATABOARD_MOVE_SPEED,
		.rate = had->rate ?: seek->rate,
		.divisor = had->rate ? had->divisor : seek->divisor,
		.slope = had->slope,
	};
	int error = initialise(axis, true, had->flags & DATABOARD_AXIS_HALF_STEP);

	if (!error && (had->flags & DATABOARD_AXIS_HOLD))
		error = axis_action(axis, DATABOARD_STEPPER_HOLD_CURRENT, 0, "set the current");
	return error ?:
	       axis_call(axis, DATABOARD_IOC_STEPPER_MOVE, &speed, &speed.rule, "set the speed");
}

int find_home(struct axis *axis, struct databoard_stepper_move seek)
{
	const struct plant_axis *travel = NULL;
	struct databoard_stepper_status had;
	int error = axis_status(axis, &had);
	bool half_step = had.flags & DATABOARD_AXIS_HALF_STEP;

	if (!error && !seek.value)
		error = find_travel(axis, &travel);
	if (error)
		return error;
	seek.kind = DATABOARD_MOVE_RELATIVE;
	seek.value = seek.value ?: whole_way(travel, half_step);
	seek.flags = DATABOARD_STEPPER_FIT | DATABOARD_STEPPER_STOP_AT_LIMIT;

	error = initialise(axis, false, half_step) ?: seek_switch(axis, &had, &seek) ?:
		back_off(axis, seek, BACK_STEPS);
	if (error == LEADS_INTO_SWITCH)
		return axis_failed(axis, ERANGE, DATABOARD_RULE_INTO_LIMIT, "back off the switch");
	if (!error)
		error = settle(axis, &had, &seek) ?: guard_motor(axis->fault, &axis->card, false);
	if (!error)
		axis->ended = true;
	return error;
}
