// SPDX-License-Identifier: GPL-2.0-only
/*
 * Waiting for a 4002. It has no event for the emergency stop, nor for a start that an end
 * stop forbids, and the manual does not say at which level a switch is active.
 */
#include "motor-common.h"
#include "servo-wait.h"

#define END_STOPS	(DATABOARD_SERVO_STAT_END_1 | DATABOARD_SERVO_STAT_END_2)
#define SWITCHES	(END_STOPS | DATABOARD_SERVO_STAT_EMERGENCY)

#define LOOK_MS		10
/* How long a motion may take to leave a switch that was active at its start */
#define LEAVE_NS	2000000000ULL
/* The card's own watchdog restarts a processor that has hung for a second. */
#define HUNG_NS		800000000ULL

__u32 servo_status(const struct device *card)
{
	__u32 status;

	device_call(card, DATABOARD_IOC_SERVO_STATUS, &status, "read the status");
	return status;
}

static void __noreturn stopped_by(const struct device *card, __u32 active, __u32 status,
				  bool all_along)
{
	const char *name = active & DATABOARD_SERVO_STAT_EMERGENCY ? "the emergency stop" :
			   active & DATABOARD_SERVO_STAT_END_1 ? "end stop 1" : "end stop 2";

	if (all_along)
		die("%s is held by %s (status 0x%02x), and was reset; %s", card->name, name, status,
		    "if that is not active, give that status as --rest");
	die("%s was stopped by %s (status 0x%02x), and was reset", card->name, name, status);
}

/* Return whether the record says that the position is reached. */
static bool judge_event(const struct device *card, const struct databoard_event *event,
			bool leaving)
{
	if (event->type == DATABOARD_EVENT_SERVO_RESET)
		die("%s has been reset, and has lost its settings", card->name);
	if (event->type == DATABOARD_EVENT_SERVO_OVERRULED)
		die("%s was sent '%s' by another program, and was reset", card->name,
		    event->value == DATABOARD_SERVO_QUIT ? "quit" :
		    event->value == DATABOARD_SERVO_LOCK ? "lock" : "manual");
	if (event->type != DATABOARD_EVENT_SERVO)
		return false;
	/* A switch bounces as it is left. */
	if ((event->changed & DATABOARD_SERVO_END_STOP) &&
	    (!leaving || (event->changed & DATABOARD_SERVO_REACHED)))
		die("%s met an end stop, and was reset to stop it", card->name);
	return event->changed & DATABOARD_SERVO_REACHED;
}

void await_position(const struct device *card, const struct servo_wait *wait)
{
	/* Two of the three switches are likelier to be at rest than to be active. */
	__u32 guess = __builtin_popcount(wait->before & SWITCHES) > 1 ? SWITCHES : 0;
	__u32 rest = wait->rest < 0 ? guess : (__u32)wait->rest;
	__u32 at_start = (wait->before ^ rest) & SWITCHES, left = 0;
	__u64 began = monotonic_ns(), ready_at = began;
	struct motor_records records;

	begin_records(&records, card);
	while (!stopped) {
		struct databoard_event event;
		bool came = await_event(&records, &event, LOOK_MS);
		__u32 status = servo_status(card), active = (status ^ rest) & SWITCHES;
		__u32 changed = (status ^ wait->before) & SWITCHES & ~(at_start & END_STOPS);
		__u64 now = monotonic_ns();
		bool early = now - began < LEAVE_NS;

		keep_alive(card);
		if (changed & DATABOARD_SERVO_STAT_EMERGENCY)
			stopped_by(card, changed, status, false);
		if (came && judge_event(card, &event, early && (at_start & END_STOPS)) &&
		    !changed) {
			guard(card, false);
			return;
		}
		left |= at_start & ~active;
		if (changed || (active && !early))
			stopped_by(card, changed ?: active, status, !changed && !(active & left));

		if (status & DATABOARD_SERVO_STAT_READY)
			ready_at = now;
		if (now - ready_at > HUNG_NS)
			die("%s is no longer ready (status 0x%02x), and was reset", card->name,
			    status);
		if (now - began > wait->timeout_ns)
			die("%s did not reach its position in %s, and was reset; see --timeout",
			    card->name, wait->timeout);
	}
	die("%s was interrupted, and was reset to stop it", card->name);
}
