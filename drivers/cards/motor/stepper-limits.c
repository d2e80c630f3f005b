// SPDX-License-Identifier: GPL-2.0-only
/*
 * A 4066's limit switches. Which end each guards is a matter of wiring. So the direction
 * that leads into one is known only if a motion was seen to close it, or if the caller says.
 */
#include <linux/bitfield.h>

#include "stepper.h"

/* A switch has stopped bouncing when it has been open for this long, and so many steps more. */
#define STEPPER_BOUNCE_NS	(100 * NSEC_PER_MSEC)
#define STEPPER_BOUNCE_STEPS	4
/* A closure that is shorter than this may have been a spike on the wire. */
#define STEPPER_SPIKE_NS	(30 * NSEC_PER_MSEC)

static u8 stepper_switches(u8 status)
{
	return FIELD_GET(STEPPER_LIMITS, status);
}

static bool stepper_may_bounce(const struct stepper *axis, unsigned int i, u64 now)
{
	u64 active_at = axis->limits.switches[i].active_at;

	return active_at && now - active_at <
	       STEPPER_BOUNCE_NS + STEPPER_BOUNCE_STEPS * stepper_step_ns(&axis->state);
}

/* The direction that leads into a switch by the caller's word, or 0 if the call does not say */
static int stepper_declared_way(u32 call_flags, unsigned int i)
{
	if (call_flags & DATABOARD_STEPPER_LIMIT1_CLOCKWISE)
		return i == 0 ? 1 : -1;
	if (call_flags & DATABOARD_STEPPER_LIMIT2_CLOCKWISE)
		return i == 1 ? 1 : -1;
	return 0;
}

static bool stepper_limits_stop(const struct stepper *axis, u32 call_flags)
{
	return axis->card->option[STEPPER_OPTION_LIMIT] ||
	       (call_flags & (DATABOARD_STEPPER_STOP_AT_LIMIT | STEPPER_END_FLAGS));
}

/* Whether a switch is active that a motion in this direction was seen to close */
bool stepper_limits_block(const struct stepper *axis, int way)
{
	unsigned int i;

	for (i = 0; i < STEPPER_SWITCHES; i++)
		if ((stepper_switches(axis->status) & BIT(i)) && way &&
		    way == axis->limits.switches[i].way)
			return true;
	return false;
}

/* The rule that forbids a start in this direction, or 0 */
u32 stepper_limits_check(const struct stepper *axis, int way, u32 call_flags)
{
	u8 active = stepper_switches(axis->status);
	unsigned int i;

	if (!(call_flags & (DATABOARD_STEPPER_LEAVE_LIMIT | STEPPER_END_FLAGS)))
		return active && stepper_limits_stop(axis, call_flags) ? DATABOARD_RULE_LIMIT : 0;

	for (i = 0; i < STEPPER_SWITCHES; i++) {
		int inwards = stepper_declared_way(call_flags, i);

		/* A motion whose direction is not known is refused too. */
		if ((active & BIT(i)) && inwards && way != -inwards)
			return DATABOARD_RULE_TOWARDS_LIMIT;
	}
	return stepper_limits_block(axis, way) ? DATABOARD_RULE_INTO_LIMIT : 0;
}

/* A motion begins. Decide which switches it is leaving, since their bounce must not stop it. */
void stepper_limits_start(struct stepper *axis, int way, u32 call_flags)
{
	struct stepper_limits *limits = &axis->limits;
	u64 now = ktime_get_ns();
	unsigned int i;

	limits->began = 0;
	limits->leaving = 0;
	limits->unsure = 0;
	limits->met = false;
	limits->stops = stepper_limits_stop(axis, call_flags);
	limits->asked_to_leave = call_flags & DATABOARD_STEPPER_LEAVE_LIMIT;

	for (i = 0; i < STEPPER_SWITCHES; i++) {
		struct stepper_switch *one = &limits->switches[i];
		bool active = stepper_switches(axis->status) & BIT(i);
		int inwards = stepper_declared_way(call_flags, i);

		/* After a mere spike the table may be anywhere, even just short of the switch. */
		one->confirmed |= active;
		if (!one->confirmed || !stepper_may_bounce(axis, i, now))
			continue;

		if (way && way == one->way) {
			limits->met |= active;
		} else if (inwards) {
			if (way == -inwards)
				limits->leaving |= BIT(i);
		} else if (way && one->way) {
			limits->leaving |= BIT(i);
		} else if (limits->asked_to_leave) {
			limits->leaving |= BIT(i);
			limits->unsure |= BIT(i);
		} else if (active) {
			limits->leaving |= BIT(i);
		}
	}
}

/* Whether the motion under way must stop, rather than turn round to go in this direction */
bool stepper_limits_forbid_turn(const struct stepper *axis, int way, u32 call_flags)
{
	const struct stepper_limits *limits = &axis->limits;

	if ((call_flags & STEPPER_END_FLAGS) && stepper_limits_check(axis, way, call_flags))
		return true;
	return (limits->leaving & stepper_switches(axis->status)) &&
	       (limits->asked_to_leave || limits->stops || stepper_limits_stop(axis, call_flags));
}

/* The motion has turned round, so it now heads for the switches that it was leaving. */
void stepper_limits_turn(struct stepper *axis)
{
	axis->limits.leaving = 0;
}

/* The flags of a call that changes a motion under way can make its switches stop it. */
void stepper_limits_tighten(struct stepper *axis, u32 call_flags)
{
	axis->limits.stops |= stepper_limits_stop(axis, call_flags);
}

/*
 * The status has just been read, and was "before". "way" is the direction in which the motor
 * may have stepped since then, or 0. Return whether the motion must stop.
 */
bool stepper_limits_follow(struct stepper *axis, u8 before, bool moving, int way)
{
	u8 active = stepper_switches(axis->status), was = stepper_switches(before);
	struct stepper_limits *limits = &axis->limits;
	u64 now = ktime_get_ns();
	unsigned int i;

	for (i = 0; i < STEPPER_SWITCHES; i++) {
		struct stepper_switch *one = &limits->switches[i];

		if (!(was & BIT(i)) && !stepper_may_bounce(axis, i, now)) {
			/* Both ends may share one input, so each closure is judged anew. */
			*one = (struct stepper_switch){};
			limits->leaving &= ~BIT(i);
			limits->unsure &= ~BIT(i);
		}
		if ((was | active) & BIT(i))
			one->active_at = now;
		if (active & ~was & BIT(i))
			one->closed_at = now;
		if ((active & ~was & ~limits->leaving & BIT(i)) && way) {
			one->way = way;
			one->confirmed = false;
		}
		if ((active & BIT(i)) && now - one->closed_at >= STEPPER_SPIKE_NS)
			one->confirmed = true;
	}
	if (!moving)
		return false;

	if (active & ~limits->leaving) {
		limits->met = true;
		if (limits->stops)
			return true;
	}
	return (active & limits->unsure) && limits->began &&
	       stepper_steps_in(&axis->state, now - limits->began) >= DATABOARD_STEPPER_LEAVE_STEPS;
}

void stepper_limits_forget(struct stepper *axis)
{
	unsigned int i;

	for (i = 0; i < STEPPER_SWITCHES; i++)
		axis->limits.switches[i].way = 0;
	axis->limits.met = false;
}
