// SPDX-License-Identifier: GPL-2.0-only
/*
 * A move as the legs that a 4066 can make: of 65535 steps at most, and each at a rate
 * whose ramp fits in it.
 */
#include <linux/math64.h>

#include "stepper.h"

/* The lowest rate is 1, and a ramp needs more than twice as many steps. */
#define STEPPER_SHORTEST_RAMP	3
/* A P that moves by itself for less than this may be over before the driver sees it move. */
#define STEPPER_UNSEEN_NS	(10 * NSEC_PER_MSEC)

/* A fit to the manual's table 1, which is nowhere more than 4% faster */
static u32 stepper_period_us(u32 rate)
{
	return max(80 * (256 - rate) + 107, 297U);
}

/* The longest that one step takes */
u64 stepper_step_ns(const struct stepper_state *state)
{
	return (u64)stepper_period_us(state->slope ?: state->rate) * (state->divisor ?: 1) *
	       NSEC_PER_USEC;
}

/* How many steps a motion takes in its first "ns", if it does not slow down by then */
u32 stepper_steps_in(const struct stepper_state *state, u64 ns)
{
	u64 us = div_u64(ns, NSEC_PER_USEC);
	u32 rate, steps = 0;

	for (rate = state->slope; rate && rate < state->rate; rate += state->slope, steps++) {
		if (us < stepper_period_us(rate))
			return steps;
		us -= stepper_period_us(rate);
	}
	return steps + div_u64(us, stepper_period_us(state->rate) * (state->divisor ?: 1));
}

/* Whether a G that ended after "ns" took under half the time that its steps need */
bool stepper_too_soon(const struct stepper_state *state, u64 ns)
{
	/* The first step may come at once. */
	return stepper_steps_in(state, 2 * ns) + 1 < state->least;
}

/*
 * The leg is aborted after "ns". The bounds that the clock gives never become a position:
 * they only say which ramp fits in the next move, and which way that leads.
 */
void stepper_cut_short(struct stepper_state *state, u64 ns, bool paced)
{
	s64 most = stepper_steps_in(state, ns + (ns >> 4)) + 2LL, end = state->position;
	s64 least = paced ? 0 : stepper_steps_in(state, ns - (ns >> 2));

	/* The first steps may come late, and the last ones are slow. */
	least = max(least - 2 - (state->slope ? state->rate / state->slope : 0), 0LL);
	if (state->way > 0) {
		state->low = min(state->low + least, end);
		state->high = min(state->high + most, end);
	} else if (state->way < 0) {
		state->low = max(state->low - most, end);
		state->high = max(state->high - least, end);
	}
	state->course.left = 0;
	state->course.needs_go = false;
}

static void stepper_add_ramp(struct stepper_batch *batch, u8 rate, u8 slope)
{
	if (slope != batch->after.slope)
		stepper_add(batch, 'S', slope);
	if (rate != batch->after.rate)
		stepper_add(batch, 'R', rate);
}

/* Only an I removes a slope, and that would take home with it. So a short leg goes slower. */
static void stepper_fit_ramp(struct stepper_batch *batch, u32 steps)
{
	const struct stepper_course *course = &batch->after.course;
	u32 fastest, slope;

	if (!course->fit || !course->slope || steps < STEPPER_SHORTEST_RAMP)
		return;
	fastest = min_t(u32, (steps - 1) / 2, course->rate);
	slope = min_t(u32, course->slope, fastest);
	stepper_add_ramp(batch, rounddown(fastest, slope), slope);
}

static void stepper_add_leg(struct stepper_batch *batch)
{
	struct stepper_state *state = &batch->after;
	struct stepper_course *course = &state->course;
	bool backwards = course->left < 0;
	s64 steps = abs(course->left);

	if (course->fit && steps > DATABOARD_STEPPER_STEPS_MAX) {
		s64 room = backwards ? state->position :
				       DATABOARD_STEPPER_STEPS_MAX - state->position;

		/* A leg that ends where the chip's count does can be resumed. */
		steps = state->counting && room > DATABOARD_STEPPER_STEPS_MAX / 2 ?
			room : DATABOARD_STEPPER_STEPS_MAX;
	}

	if (course->fit && course->slope && steps && steps < STEPPER_SHORTEST_RAMP) {
		steps = 1;
		stepper_add_direction(batch, backwards);
		stepper_add_start(batch, 'O', 0);
		batch->awaited = STEPPER_READY;
	} else {
		stepper_fit_ramp(batch, steps);
		stepper_add(batch, 'N', steps);
		stepper_add_direction(batch, backwards);
		stepper_add_start(batch, 'G', 0);
		batch->awaited = STEPPER_MOVE_DONE;
	}
	batch->one_step = steps == 1;
	course->left -= backwards ? -steps : steps;
}

static void stepper_add_steps(struct stepper_batch *batch, s64 steps)
{
	struct stepper_state *state = &batch->after;

	/* Without a home the chip would not count, and the move could not be resumed. */
	if (state->course.fit && !state->homed && !state->directed && !state->external) {
		stepper_add(batch, 'A', 0);
		state->home_is_fake = true;
		state->low = 0;
		state->high = 0;
	}
	state->goal = state->position + steps;
	if (state->course.fit && state->known && !state->home_is_fake &&
	    state->goal != (s32)state->goal)
		stepper_refuse(batch, DATABOARD_RULE_POSITION);
	state->unfinished = true;
	state->course.left = steps;
	stepper_add_leg(batch);
}

/*
 * After an abort only the chip's own count has the position. So a P takes the axis to the goal,
 * or to the end of the chip's range that is nearest to it, and relative legs do the rest.
 */
static void stepper_add_recovery(struct stepper_batch *batch, s64 position)
{
	s64 first = clamp_t(s64, position, 0, DATABOARD_STEPPER_STEPS_MAX);
	struct stepper_state *state = &batch->after;

	if (position >= state->high)
		state->way = 1;
	else if (position <= state->low)
		state->way = -1;
	else
		state->way = 0;

	/* The chip picks the direction of a P by itself, but it does not tell the drive. */
	if (batch->hold_steers && state->way)
		stepper_add_direction(batch, state->way < 0);
	stepper_fit_ramp(batch, stepper_least_steps(state, first));
	stepper_add_start(batch, 'P', first);
	stepper_refuse(batch, stepper_apply(state, 'G', 0));
	if (batch->hold_steers && !state->way)
		stepper_refuse(batch, DATABOARD_RULE_WAY_UNKNOWN);
	state->goal = position;
	state->unfinished = true;
	state->course.needs_go = true;
	state->course.left = position - first;
	/* A P that does not move by itself may never give "motion complete". */
	batch->awaited = STEPPER_READY;
}

static void stepper_add_position(struct stepper_batch *batch, s64 position)
{
	struct stepper_state *state = &batch->after;

	if (!state->known) {
		stepper_add_recovery(batch, position);
	} else if (position != state->position) {
		stepper_add_steps(batch, position - state->position);
	} else {
		/* The axis is there already, and N cannot be 0. So only the speed is sent. */
		state->way = 0;
		batch->awaited = STEPPER_READY;
	}
}

void stepper_add_move(struct stepper_batch *batch, const void *arg)
{
	const struct databoard_stepper_move *move = arg;
	bool fit = move->flags & DATABOARD_STEPPER_FIT;
	struct stepper_state *state = &batch->after;

	if (move->slope)
		stepper_add(batch, 'S', move->slope);
	else if (state->slope)
		stepper_refuse(batch, DATABOARD_RULE_SLOPE_STAYS);
	stepper_add(batch, 'R', move->rate);
	stepper_add(batch, 'F', move->divisor ?: 1);
	stepper_refuse(batch, stepper_check_speed(state));
	state->course = (struct stepper_course){
		.rate = state->rate,
		.slope = state->slope,
		.fit = fit,
	};

	switch (move->kind) {
	case DATABOARD_MOVE_RELATIVE:
		stepper_add_steps(batch, move->value);
		break;
	case DATABOARD_MOVE_ABSOLUTE:
		if (!fit && (move->value < 0 || move->value > DATABOARD_STEPPER_STEPS_MAX))
			stepper_refuse(batch, DATABOARD_RULE_POSITION);
		if (state->home_is_fake)
			stepper_refuse(batch, DATABOARD_RULE_NO_HOME);
		stepper_add_position(batch, move->value);
		break;
	case DATABOARD_MOVE_RESUME:
		if (!fit || move->value)
			stepper_refuse(batch, DATABOARD_RULE_COMMAND);
		if (!state->unfinished || !state->counting)
			stepper_refuse(batch, DATABOARD_RULE_NO_RESUME);
		stepper_add_position(batch, state->goal);
		break;
	case DATABOARD_MOVE_JOG:
		if (move->value != 1 && move->value != -1)
			stepper_refuse(batch, DATABOARD_RULE_COMMAND);
		stepper_add_direction(batch, move->value < 0);
		stepper_add_start(batch, 'J', 0);
		break;
	case DATABOARD_MOVE_SPEED:
		if (move->value)
			stepper_refuse(batch, DATABOARD_RULE_NO_VALUE);
		break;
	default:
		stepper_refuse(batch, DATABOARD_RULE_COMMAND);
	}
}

/*
 * What follows a leg or an abort: the next leg, or else the speed and the current that
 * were asked for. Return false if there is nothing to send.
 */
bool stepper_add_automatic(struct stepper_batch *batch, const struct stepper *axis)
{
	struct stepper_state *state = &batch->after;
	struct stepper_course *course = &state->course;
	unsigned int empty;

	stepper_begin(batch, axis);
	*course = axis->state.course;
	batch->automatic = true;
	empty = batch->length;

	if (course->needs_go) {
		course->needs_go = false;
		stepper_format(batch, 'G', 0);
		/* A G that finds the motor already there may never give "motion complete". */
		batch->awaited = state->least > stepper_steps_in(state, STEPPER_UNSEEN_NS) ?
				 STEPPER_MOVE_DONE : STEPPER_READY;
	} else if (course->left) {
		stepper_add_leg(batch);
	} else {
		if (course->slope)
			stepper_add_ramp(batch, course->rate, course->slope);
		if (state->hold && batch->sets_current && !state->jog)
			stepper_format(batch, 'B', 0);
	}
	return batch->length > empty;
}
