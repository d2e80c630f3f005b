// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Finding home. A spike on a switch's wire stops the motor just as the switch does, so a
 * stop proves nothing. Home is a switch that is still closed at rest, opens as the axis backs
 * off, and closes again when the axis returns. The axis then backs off once more, a step at a
 * time, and home is a fixed number of steps from where the switch opens.
 */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "axis.h"

/* Home is this far from where the switch opened, so that a move to it leaves the switch open. */
#define CLEAR_STEPS	8
/* The most to back off, when it is sure that this leads away from the switch */
#define BACK_STEPS	2000
/* The most to go either way on a closed switch, when nothing says which way leads off it */
#define TRIAL_STEPS	4

/* The switches are believed when they have read the same for so many looks, this far apart. */
#define STEADY_LOOKS	13
#define LOOK_GAP_MS	2
#define MOST_LOOKS	1000
/* The search fails if so many spikes in a row keep it from taking a step. */
#define MOST_SPIKES	50

#define BOTH_SWITCHES	3

struct search {
	struct axis *axis;
	struct databoard_stepper_move move;	/* the speed and flags of every motion */
	int way;				/* towards home: 1 is clockwise, -1 anticlockwise */
	long long distance;			/* the most steps to go that way */
	bool half_step;
	struct databoard_stepper_status now;	/* as last believed */
	unsigned int spikes;
	unsigned int spikes_in_a_row;		/* since the last step */
};

/* The whole travel and a tenth, with the sign of the direction towards home */
static __s32 whole_way(const struct plant_axis *entry, bool half_step)
{
	double length, steps;

	if (!entry || !entry->limited)
		return -DATABOARD_STEPPER_STEPS_MAX;
	length = fmax(entry->travel[1], entry->home_at) - fmin(entry->travel[0], entry->home_at);
	steps = 1.1 * length * steps_a_unit(entry, half_step) + 2 * CLEAR_STEPS;
	return way_to_home(entry) * fmin(steps, INT32_MAX);
}

/* The soft limits would let the axis run through a switch that lies within its travel. */
static int check_home_end(const struct axis *axis, const struct plant_axis *entry, int way,
			  bool half_step)
{
	double end = entry->travel[way > 0];

	if (!entry->limited && entry->home_switch && way != way_to_home(entry))
		return failure(axis->fault, ERANGE,
			       "%s: with no travel, home=limit%u is taken to be at the anticlockwise end; give the axis travel= and home-at=",
			       axis->name, entry->home_switch);
	if (!entry->limited || way * nearest_step(entry, end - entry->home_at, half_step) <= 0)
		return 0;
	return failure(axis->fault, ERANGE,
		       "%s: home would be %g %s, so its travel of %g to %g %s would reach beyond that switch; give the switch's position, as in home-at=%g; --ignore-travel overrides this",
		       axis->name, entry->home_at, entry->unit, entry->travel[0], entry->travel[1],
		       entry->unit, end);
}

int plan_home(const struct axis *axis, bool half_step, bool ignore_travel,
	      struct databoard_stepper_move *seek)
{
	const struct plant_axis *entry;
	int error = find_entry(axis, &entry);

	/* With a distance and no check, the search can do without a faulty plant file. */
	if (error && !(ignore_travel && seek->value))
		return error;
	seek->kind = DATABOARD_MOVE_RELATIVE;
	seek->value = seek->value ?: whole_way(entry, half_step);
	seek->flags = DATABOARD_STEPPER_FIT | DATABOARD_STEPPER_STOP_AT_LIMIT | end_flags(axis);
	if (!entry || ignore_travel)
		return 0;
	return check_home_end(axis, entry, seek->value > 0 ? 1 : -1, half_step);
}

/* The switch that the plant file puts at the end in this direction, as a mask; or 0 */
static __u32 declared_switch(const struct search *search, int way)
{
	if (search->move.flags & DATABOARD_STEPPER_LIMIT1_CLOCKWISE)
		return way > 0 ? 1 : 2;
	if (search->move.flags & DATABOARD_STEPPER_LIMIT2_CLOCKWISE)
		return way > 0 ? 2 : 1;
	return 0;
}

/* Whether a switch is closed that the driver saw a motion in this direction close */
static bool ran_into_switch(const struct search *search, int way)
{
	return search->now.flags & (way > 0 ? DATABOARD_AXIS_BLOCKED_CLOCKWISE :
					      DATABOARD_AXIS_BLOCKED_ANTICLOCKWISE);
}

/* Whether a closed switch is known to lie in this direction */
static bool is_blocked(const struct search *search, int way)
{
	return ran_into_switch(search, way) || (search->now.limits & declared_switch(search, way));
}

/* Whether a switch is closed that is not known to be the far one */
static bool may_be_home(const struct search *search)
{
	return is_blocked(search, search->way) || search->now.limits == BOTH_SWITCHES ||
	       (search->now.limits && !is_blocked(search, -search->way));
}

static const char *switch_names(__u32 limits)
{
	return limits == 1 ? "limit1" : limits == 2 ? "limit2" : "limit1 and limit2";
}

static int count_spike(struct search *search)
{
	search->spikes++;
	if (++search->spikes_in_a_row < MOST_SPIKES)
		return 0;
	return failure(search->axis->fault, EIO,
		       "%s: a limit switch closed %d times without staying closed; check its wiring",
		       search->axis->name, MOST_SPIKES);
}

/* Read the switches until neither a bounce nor a spike can be the answer. */
static int read_steadily(struct search *search)
{
	struct axis *axis = search->axis;
	int error, looks, same = 0;

	for (looks = 0; looks < MOST_LOOKS; looks++) {
		__u32 before = search->now.limits;

		error = feed_motor(axis->fault, &axis->card) ?: axis_status(axis, &search->now);
		if (error)
			return error;
		same = search->now.limits == before ? same + 1 : 1;
		if (same == STEADY_LOOKS)
			return 0;
		error = axis_pause(axis, LOOK_GAP_MS);
		if (error)
			return error;
	}
	return failure(axis->fault, EIO,
		       "%s: a limit switch keeps opening and closing at rest; check its wiring",
		       axis->name);
}

/* One look is enough if it shows no change. */
static int read_quickly(struct search *search)
{
	__u32 before = search->now.limits;
	int error = axis_status(search->axis, &search->now);

	if (error || search->now.limits == before)
		return error;
	return read_steadily(search);
}

/* Each call after the first is a follow-up, so a stop between two motions ends the search too. */
static int follow_up(const struct search *search, __u32 action, const char *what)
{
	return axis_action(search->axis, action, DATABOARD_STEPPER_FOLLOW_UP, what);
}

/* Only an initialised chip takes a new home, and it forgets its modes. */
static int initialise(const struct search *search, bool set_home)
{
	int error = follow_up(search, DATABOARD_STEPPER_INITIALISE, "find home");

	if (!error && set_home)
		error = follow_up(search, DATABOARD_STEPPER_SET_HOME, "set home");
	if (!error && search->half_step)
		error = follow_up(search, DATABOARD_STEPPER_HALF_STEP, "choose half steps");
	return error;
}

/* A stop may have reset the chip. The call also waits until the motor stands still. */
static int recover_from_stop(struct search *search)
{
	return initialise(search, false) ?: read_steadily(search);
}

static bool is_limit_rule(__u32 rule)
{
	return rule == DATABOARD_RULE_LIMIT || rule == DATABOARD_RULE_INTO_LIMIT ||
	       rule == DATABOARD_RULE_TOWARDS_LIMIT;
}

/* Return 1 if the motion has begun, and 0 if a switch prevented that and no step was taken. */
static int start_motion(struct search *search, long long steps, __u32 flags)
{
	struct databoard_stepper_move move = search->move;
	struct axis *axis = search->axis;
	int error = check_signals(axis);

	if (error)
		return error;
	move.value = steps;
	move.flags |= flags | DATABOARD_STEPPER_FOLLOW_UP;
	if (!ioctl(axis->card.fd, DATABOARD_IOC_STEPPER_MOVE, &move))
		return 1;

	/* If it was not a switch that cancelled the move, the next call is cancelled too. */
	if (errno == ECANCELED || (errno == ERANGE && is_limit_rule(move.rule)))
		return recover_from_stop(search) ?: count_spike(search);
	return axis_failed(axis, errno, move.rule, "find home");
}

/* Return how many steps were taken: 1, or 0 if a switch prevented it. */
static int take_step(struct search *search, int way)
{
	int started = start_motion(search, way, DATABOARD_STEPPER_LEAVE_LIMIT);
	struct databoard_event end;

	if (started <= 0)
		return started;
	search->spikes_in_a_row = 0;
	return axis_await(search->axis, 1, duration(&search->move, 1), &end) ?: 1;
}

/*
 * Step off a closed switch until it has been open for CLEAR_STEPS. Give up if it is still
 * closed after "most" steps; the caller sees that in search->now. Return the steps taken.
 */
static int back_off(struct search *search, int way, int most, int (*read)(struct search *search))
{
	int taken = 0, clear = 0;

	while (clear < CLEAR_STEPS && !(search->now.limits && taken >= most)) {
		int error, step;

		if (is_blocked(search, way))
			return failure(search->axis->fault, ERANGE,
				       "%s cannot back off %s: each way leads into a closed switch; check the wiring and home=, then use --reset",
				       search->axis->name, switch_names(search->now.limits));
		step = take_step(search, way);
		error = step < 0 ? step : read(search);
		if (error)
			return error;
		taken += step;
		clear = search->now.limits ? 0 : clear + step;
	}
	return taken;
}

/* The same, where a switch that stays closed is a failure */
static int leave_switch(struct search *search, int way, int most,
			int (*read)(struct search *search))
{
	int taken = back_off(search, way, most, read);

	if (taken < 0 || !search->now.limits)
		return taken;
	return failure(search->axis->fault, ERANGE,
		       "%s: a limit switch is still active after backing off %d steps",
		       search->axis->name, taken);
}

/* Try a few steps to each side. If neither opens the switch, end where the axis began. */
static int leave_unknown_switch(struct search *search)
{
	int result = back_off(search, -search->way, TRIAL_STEPS, read_steadily);

	if (result >= 0 && search->now.limits)
		result = back_off(search, search->way, 2 * TRIAL_STEPS, read_steadily);
	if (result >= 0 && search->now.limits)
		result = back_off(search, -search->way, TRIAL_STEPS, read_steadily);
	if (result < 0 || !search->now.limits)
		return result;
	return failure(search->axis->fault, ERANGE,
		       "%s: %s is active, and %d steps each way did not open it; say which switch is home with home= in the plant file, or move off it with --leave-limit",
		       search->axis->name, switch_names(search->now.limits), TRIAL_STEPS);
}

/* If the search begins on a switch, get off that. */
static int leave_first_switch(struct search *search)
{
	/* Nothing has confirmed the plant file's word yet, so it is trusted for less far. */
	int most = MIN(MAX(search->distance / 10, DATABOARD_STEPPER_LEAVE_STEPS), BACK_STEPS);
	int way = search->way;

	if (!search->now.limits)
		return 0;
	if (ran_into_switch(search, way))
		return leave_switch(search, -way, BACK_STEPS, read_quickly);
	if (is_blocked(search, way))
		return leave_switch(search, -way, most, read_quickly);
	/*
	 * This is surely the far switch. Step off it first, so that its depth does not use up the
	 * distance. If the table is deeper still, the run towards home does the rest.
	 */
	if (ran_into_switch(search, -way))
		return back_off(search, way, DATABOARD_STEPPER_LEAVE_STEPS, read_quickly);
	if (is_blocked(search, -way))
		return leave_switch(search, way, most, read_quickly);
	return leave_unknown_switch(search);
}

/*
 * Run towards home until a switch stays closed, or for "left" steps, which this counts down.
 * The card cannot tell how far a motion had come when a spike stopped it, so the clock does.
 */
static int run_to_switch(struct search *search, long long *left)
{
	double step_seconds = duration(&search->move, 1);

	while (*left > 0 && !may_be_home(search)) {
		int result = start_motion(search, search->way * *left,
					  search->now.limits ? DATABOARD_STEPPER_LEAVE_LIMIT : 0);
		__u64 began = monotonic_ns();
		struct databoard_event end;
		long long taken;

		if (result < 0)
			return result;
		if (!result)
			continue;
		result = axis_await(search->axis, *left, *left * step_seconds, &end) ?:
			 recover_from_stop(search);
		if (result)
			return result;
		if (end.type != DATABOARD_EVENT_STEPPER_STOPPED) {
			*left = 0;
			break;
		}

		taken = llround(MAX((__s64)(end.timestamp_ns - began), 0) / 1e9 / step_seconds);
		*left -= taken;
		if (taken)
			search->spikes_in_a_row = 0;
		result = may_be_home(search) ? 0 : count_spike(search);
		if (result)
			return result;
	}
	return 0;
}

/* The run towards home has ended. Fail unless that was at a switch which can be home. */
static int check_arrival(const struct search *search)
{
	__u32 expected = declared_switch(search, search->way);
	const struct axis *axis = search->axis;

	if (!may_be_home(search))
		return failure(axis->fault, ENODATA,
			       "%s met no limit switch within %s %s, and has no home", axis->name,
			       in_units(axis->named, search->distance, search->half_step).text,
			       axis_unit(axis->named));
	if (expected && search->now.limits != expected)
		return failure(axis->fault, ERANGE,
			       "%s met %s where the plant file has %s, and has no home; check home= and home-at=, and which way the motor turns",
			       axis->name, switch_names(search->now.limits),
			       switch_names(expected));
	return 0;
}

/* Leave the switch that the run has ended on. One that it was not seen to close may be either. */
static int leave_home_switch(struct search *search, int (*read)(struct search *search))
{
	int most = is_blocked(search, search->way) ? BACK_STEPS : TRIAL_STEPS;

	return leave_switch(search, -search->way, most, read);
}

/* Return 1 if the closed switch opens as the axis backs off, and closes again as it returns. */
static int touch_again(struct search *search)
{
	__u32 touched = search->now.limits;
	int taken = leave_home_switch(search, read_quickly);
	long long left = taken + CLEAR_STEPS;

	if (taken < 0)
		return taken;
	return run_to_switch(search, &left) ?: search->now.limits == touched;
}

static int go_to_home(struct search *search)
{
	long long left = search->distance;
	int result = leave_first_switch(search);

	if (result < 0)
		return result;

	for (;;) {
		result = run_to_switch(search, &left) ?: check_arrival(search) ?:
			 touch_again(search);
		if (result)
			break;
		result = count_spike(search);
		if (result)
			break;
		left -= CLEAR_STEPS;
	}
	/* This time a bounce must not hide the very step at which the switch opens. */
	if (result > 0)
		result = leave_home_switch(search, read_steadily);
	return MIN(result, 0);
}

/* Call this place home, and give the axis the modes and the speed that it had. */
static int set_home(const struct search *search, const struct databoard_stepper_status *had)
{
	struct databoard_stepper_move speed = {
		.kind = DATABOARD_MOVE_SPEED,
		.rate = had->rate ?: search->move.rate,
		.divisor = had->rate ? had->divisor : search->move.divisor,
		.slope = had->slope,
		.flags = DATABOARD_STEPPER_FOLLOW_UP,
	};
	int error = initialise(search, true);

	if (!error && (had->flags & DATABOARD_AXIS_HOLD))
		error = follow_up(search, DATABOARD_STEPPER_HOLD_CURRENT, "set the current");
	return error ?: axis_call(search->axis, DATABOARD_IOC_STEPPER_MOVE, &speed, &speed.rule,
				  "set the speed");
}

int find_home(struct axis *axis, const struct databoard_stepper_move *seek)
{
	struct search search = {
		.axis = axis,
		.move = *seek,
		.way = seek->value > 0 ? 1 : -1,
		.distance = llabs(seek->value),
	};
	struct databoard_stepper_status had;
	int error;

	error = axis_status(axis, &had) ?:
		axis_action(axis, DATABOARD_STEPPER_INITIALISE, 0, "initialise");
	if (error)
		return error;
	search.half_step = had.flags & DATABOARD_AXIS_HALF_STEP;

	error = recover_from_stop(&search) ?: go_to_home(&search) ?: set_home(&search, &had) ?:
		guard_motor(axis->fault, &axis->card, false);
	if (error)
		return error;
	if (search.spikes)
		add_warning(axis->handle,
			    "%s: home was found, but spikes on the switches' wires stopped the search %u time%s; check the wiring",
			    axis->name, search.spikes, search.spikes == 1 ? "" : "s");
	axis->ended = true;
	return 0;
}
