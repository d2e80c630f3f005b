// SPDX-License-Identifier: GPL-2.0-only
/* Finding home: run onto a limit switch, step off it, and call that place 0. */
#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "axis.h"

/* Home is this far from where the switch opened, so that a move to 0 leaves it open. */
#define CLEAR_STEPS	8
/* The most to back off, when it is sure that this leads away from the switch */
#define BACK_STEPS	2000

/* The whole travel and a tenth, towards the end that is nearer to 0 */
static __s32 whole_way(const struct axis *axis, bool half_step)
{
	const struct plant_axis *plant = axis_travel(axis);
	double steps;

	if (!plant)
		return -DATABOARD_STEPPER_STEPS_MAX;
	steps = (plant->travel[1] - plant->travel[0]) * plant->steps * (half_step ? 2 : 1);
	steps = fmin(1.1 * steps + 2 * CLEAR_STEPS, INT32_MAX);
	return fabs(plant->travel[0]) <= fabs(plant->travel[1]) ? -steps : steps;
}

/* Only an initialised chip takes a new home, and it forgets its modes. */
static void initialise(const struct axis *axis, bool home, bool half_step)
{
	axis_action(axis, DATABOARD_STEPPER_INITIALISE, 0, "initialise");
	if (home)
		axis_action(axis, DATABOARD_STEPPER_SET_HOME, 0, "set home");
	if (half_step)
		axis_action(axis, DATABOARD_STEPPER_HALF_STEP, 0, "choose half steps");
}

/* Return false if this is known to lead into the switch, which is then the far one. */
static bool back_off(const struct axis *axis, struct databoard_stepper_move step, int most)
{
	int taken, clear = 0;

	step.value = step.value < 0 ? 1 : -1;
	step.flags |= DATABOARD_STEPPER_LEAVE_LIMIT;
	for (taken = 0; clear < CLEAR_STEPS; taken++) {
		if (taken >= most && !clear)
			die("%s: a limit switch is still active after backing off %d steps",
			    axis->name, taken);
		if (ioctl(axis->card.fd, DATABOARD_IOC_STEPPER_MOVE, &step)) {
			if (!taken && errno == ERANGE && step.rule == DATABOARD_RULE_INTO_LIMIT)
				return false;
			axis_failed(axis, errno, step.rule, "back off the switch");
		}
		axis_await(axis, 1, duration(&step, 1));
		clear = axis_status(axis).limits ? 0 : clear + 1;
	}
	return true;
}

void find_home(const struct axis *axis, struct databoard_stepper_move seek)
{
	struct databoard_stepper_status had = axis_status(axis);
	bool half_step = had.flags & DATABOARD_AXIS_HALF_STEP;
	long long steps;

	seek.kind = DATABOARD_MOVE_RELATIVE;
	seek.value = seek.value ?: whole_way(axis, half_step);
	seek.flags = DATABOARD_STEPPER_FIT | DATABOARD_STEPPER_STOP_AT_LIMIT;
	steps = llabs(seek.value);
	initialise(axis, false, half_step);

	/* Seek even from the switch itself: only a motion that closes it shows which it is. */
	if (had.limits && !back_off(axis, seek, DATABOARD_STEPPER_LEAVE_STEPS))
		seek.flags |= DATABOARD_STEPPER_LEAVE_LIMIT;
	axis_call(axis, DATABOARD_IOC_STEPPER_MOVE, &seek, &seek.rule, "seek the switch");
	if (!axis_await(axis, steps, duration(&seek, steps)))
		die("%s met no limit switch within %s %s, and has no home", axis->name,
		    in_units(axis, steps, half_step), axis_unit(axis));
	if (!back_off(axis, seek, BACK_STEPS))
		axis_failed(axis, ERANGE, DATABOARD_RULE_INTO_LIMIT, "back off the switch");

	initialise(axis, true, half_step);
	if (had.flags & DATABOARD_AXIS_HOLD)
		axis_action(axis, DATABOARD_STEPPER_HOLD_CURRENT, 0, "set the current");
	seek = (struct databoard_stepper_move){
		.kind = DATABOARD_MOVE_SPEED,
		.rate = had.rate ?: seek.rate,
		.divisor = had.rate ? had.divisor : seek.divisor,
		.slope = had.slope,
	};
	axis_call(axis, DATABOARD_IOC_STEPPER_MOVE, &seek, &seek.rule, "set the speed");
	guard(&axis->card, false);
	axis_report(axis);
}
