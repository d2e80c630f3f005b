// SPDX-License-Identifier: GPL-2.0-only
/*
 * A 4066's limit switches. Which end each guards is a matter of wiring, so the way
 * into one is known only if a motion was seen to close it.
 */
#include <linux/bitfield.h>

#include "stepper.h"

/* A switch has stopped bouncing when it has been open for this long, and so many steps more. */
#define STEPPER_BOUNCE_NS	(100 * NSEC_PER_MSEC)
#define STEPPER_BOUNCE_STEPS	4

static u8 stepper_switches(u8 status)
{
	return FIELD_GET(STEPPER_LIMITS, status);
}

static bool stepper_may_bounce(const struct stepper *axis, unsigned int i, u64 now)
{
	u64 active_at = axis->limits.active_at[i];

	return active_at && now - active_at <
	       STEPPER_BOUNCE_NS + STEPPER_BOUNCE_STEPS * stepper_step_ns(&axis->state);
}

static bool stepper_limits_stop(const struct stepper *axis, u32 call_flags)
{
	return axis->card->option[STEPPER_OPTION_LIMIT] ||
	       (call_flags & DATABOARD_STEPPER_STOP_AT_LIMIT);
}

/* The rule that forbids a start this way, or 0 */
u32 stepper_limits_check(const struct stepper *axis, int way, u32 call_flags)
{
	u8 active = stepper_switches(axis->status);
	unsigned int i;

	if (!(call_flags & DATABOARD_STEPPER_LEAVE_LIMIT))
		return active && stepper_limits_stop(axis, call_flags) ? DATABOARD_RULE_LIMIT : 0;
	for (i = 0; i < STEPPER_SWITCHES; i++)
		if ((active & BIT(i)) && way && way == axis->limits.way[i])
			return DATABOARD_RULE_INTO_LIMIT;
	return 0;
}

void stepper_limits_start(struct stepper *axis, int way, u32 call_flags)
{
	bool asked = call_flags & DATABOARD_STEPPER_LEAVE_LIMIT;
	struct stepper_limits *limits = &axis->limits;
	u64 now = ktime_get_ns();
	unsigned int i;

	limits->began = 0;
	limits->leaving = 0;
	limits->unsure = 0;
	limits->met = false;
	limits->stops = stepper_limits_stop(axis, call_flags);

	for (i = 0; i < STEPPER_SWITCHES; i++) {
		bool active = stepper_switches(axis->status) & BIT(i);
		int inwards = way * limits->way[i];

		if (!stepper_may_bounce(axis, i, now))
			continue;
		if (inwards > 0)
			limits->met |= active;
		else if (inwards < 0 || asked || active)
			limits->leaving |= BIT(i);
		if (!inwards && asked)
			limits->unsure |= BIT(i);
	}
}

/* The status has just been read, and was "before". Return whether the motion must stop. */
bool stepper_limits_follow(struct stepper *axis, u8 before, bool moving, int way)
{
	u8 active = stepper_switches(axis->status), was = stepper_switches(before);
	struct stepper_limits *limits = &axis->limits;
	u64 now = ktime_get_ns();
	bool met = false;
	unsigned int i;

	for (i = 0; i < STEPPER_SWITCHES; i++) {
		if (!(was & BIT(i)) && !stepper_may_bounce(axis, i, now)) {
			/* Both ends may share one input. */
			limits->way[i] = 0;
			limits->leaving &= ~BIT(i);
			limits->unsure &= ~BIT(i);
		}
		if ((was | active) & BIT(i))
			limits->active_at[i] = now;
		if (moving && (active & ~was & ~limits->leaving & BIT(i))) {
			limits->way[i] = way;
			met = true;
		}
	}
	limits->met |= met;

	if (moving && (active & limits->unsure) && limits->began &&
	    stepper_steps_in(&axis->state, now - limits->began) >= DATABOARD_STEPPER_LEAVE_STEPS)
		return true;
	return met && limits->stops;
}
