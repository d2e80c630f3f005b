// SPDX-License-Identifier: LGPL-2.1-or-later
/* Calls on an axis, and waiting for it. */
#include <signal.h>
#include <sys/ioctl.h>

#include "axis.h"

#define LOOK_MS	200

int axis_find(struct axis *axis, struct databoard_plant *handle, const char *word)
{
	*axis = (struct axis){ .handle = handle, .fault = &handle->fault };
	return lookup_axis(handle, word, &axis->named);
}

int axis_open(struct axis *axis, const char *word, int flags)
{
	int error = open_motor(axis->fault, word, axis->named, flags, "4066", &axis->card);

	if (error)
		return error;
	axis->name = axis->named ? axis->named->name : axis->card.name;
	begin_records(&axis->records, &axis->card);
	return 0;
}

int axis_status(const struct axis *axis, struct databoard_stepper_status *status)
{
	*status = (struct databoard_stepper_status){};
	return call_device(axis->fault, &axis->card, DATABOARD_IOC_STEPPER_STATUS, status,
			   "read the status");
}

int check_at_rest(const struct axis *axis, const struct databoard_stepper_status *status,
		  const char *what)
{
	if (status->flags & (DATABOARD_AXIS_MOVING | DATABOARD_AXIS_RUNNING))
		return motor_failed(axis->fault, &axis->card, EBUSY, 0, what);
	return 0;
}

int axis_guard(const struct axis *axis, const char *what)
{
	struct databoard_stepper_status status;

	return axis_status(axis, &status) ?: check_at_rest(axis, &status, what) ?:
	       guard_motor(axis->fault, &axis->card, true);
}

int axis_failed(const struct axis *axis, int error, __u32 rule, const char *what)
{
	int unguarded = 0;

	/* Nothing of ours moves, and closing the file must not stop someone else's motion. */
	if (error == EBUSY || error == ERANGE || error == ECANCELED)
		unguarded = guard_motor(axis->fault, &axis->card, false);
	return unguarded ?: motor_failed(axis->fault, &axis->card, error, rule, what);
}

static int signal_failure(const struct axis *axis)
{
	return failure(axis->fault, EINTR, "%s was interrupted, and has stopped", axis->name);
}

int check_signals(const struct axis *axis)
{
	const struct listeners *all = &axis->records.all;

	if (all->stop && *all->stop)
		return signal_failure(axis);
	if (all->mask && ppoll(NULL, 0, &(struct timespec){}, all->mask) < 0)
		return signal_failure(axis);
	return 0;
}

int axis_pause(struct axis *axis, unsigned int ms)
{
	__u64 ends = monotonic_ns() + ms * NSEC_PER_MSEC;
	struct databoard_event record;
	int result;

	do {
		result = await_motor(axis->fault, &axis->records, ms, &record);
	} while (result > 0 && monotonic_ns() < ends);
	return result == -EINTR ? signal_failure(axis) : MIN(result, 0);
}

int axis_call(const struct axis *axis, unsigned long request, void *arg, const __u32 *rule,
	      const char *what)
{
	int error = check_signals(axis);

	if (error)
		return error;
	return ioctl(axis->card.fd, request, arg) ? axis_failed(axis, errno, *rule, what) : 0;
}

int axis_action(const struct axis *axis, __u32 action, __u32 flags, const char *what)
{
	struct databoard_stepper_command command = { .action = action, .flags = flags };

	return axis_call(axis, DATABOARD_IOC_STEPPER_COMMAND, &command, &command.rule, what);
}

int axis_stop(const struct axis *axis)
{
	return call_device(axis->fault, &axis->card, DATABOARD_IOC_STEPPER_ABORT, NULL,
			   "stop the motor");
}

static int stopped_by(const struct axis *axis, __u64 cause)
{
	const char *why = "a fault; see dmesg";
	int error = EIO;

	if (cause == DATABOARD_STOP_ASKED) {
		why = "another program";
		error = ECANCELED;
	} else if (cause == DATABOARD_STOP_SAFE) {
		why = "a watchdog, or a failure or reset of the rack";
		error = ECANCELED;
	} else if (cause == DATABOARD_STOP_TIMEOUT) {
		why = "a fault: check the rack's power and cable, and see dmesg";
	}
	return failure(axis->fault, error, "%s was stopped by %s", axis->name, why);
}

static bool ends_motion(const struct databoard_event *record)
{
	return record->type == DATABOARD_EVENT_STEPPER_MOVED ||
	       record->type == DATABOARD_EVENT_STEPPER_PROGRAM_DONE ||
	       record->type == DATABOARD_EVENT_STEPPER_STOPPED;
}

/* After a failure here the watchdog is still armed, so closing the file stops the motor. */
static int await_last_record(struct axis *axis, long long steps, double seconds,
			     struct databoard_event *record)
{
	struct databoard_stepper_status status = {};
	__u64 began = monotonic_ns();

	for (;;) {
		double elapsed = MAX((__s64)(monotonic_ns() - began), 0) / 1e9;
		int result = feed_motor(axis->fault, &axis->card) ?:
			     await_motor(axis->fault, &axis->records, LOOK_MS, record);

		if (result > 0 && ends_motion(record))
			return 0;
		if (result > 0)
			continue;
		if (!result && seconds)
			result = axis_status(axis, &status);
		if (result)
			return result;
		/* Time spent waiting for the TRIG pin does not count. */
		if (status.lines & DATABOARD_STEPPER_LINE_TRIGGER)
			began += LOOK_MS * NSEC_PER_MSEC;
		if (seconds && elapsed > 2 * seconds + 10)
			return failure(axis->fault, ETIMEDOUT,
				       "%s: the move is long overdue, and was stopped", axis->name);
		if (axis->progress)
			axis->progress(axis, steps, seconds, elapsed);
	}
}

int axis_await(struct axis *axis, long long steps, double seconds, struct databoard_event *end)
{
	int error = await_last_record(axis, steps, seconds, end);

	if (error == -EINTR) {
		error = axis_stop(axis) ?: guard_motor(axis->fault, &axis->card, false);
		axis->ended = !error;
		return error ?: signal_failure(axis);
	}
	if (error || end->type != DATABOARD_EVENT_STEPPER_STOPPED ||
	    end->value == DATABOARD_STOP_LIMIT)
		return error;
	return guard_motor(axis->fault, &axis->card, false) ?: stopped_by(axis, end->value);
}

int axis_finish(struct axis *axis, long long steps, double seconds, __u32 flags)
{
	struct databoard_stepper_status status;
	struct fault *fault = axis->fault;
	struct databoard_event end;
	int error;

	error = axis_await(axis, steps, seconds, &end) ?: axis_status(axis, &status) ?:
		guard_motor(fault, &axis->card, false);
	if (error)
		return error;
	if (end.type == DATABOARD_EVENT_STEPPER_STOPPED) {
		if (status.flags & DATABOARD_AXIS_MET_LIMIT)
			return failure(fault, ERANGE, "%s was stopped by a limit switch",
				       axis->name);
		return failure(fault, ERANGE,
			       "%s was stopped by a limit switch that is still active after %d steps; %s",
			       axis->name, DATABOARD_STEPPER_LEAVE_STEPS,
			       "is this the way off it?");
	}

	axis->ended = true;
	if (end.changed & DATABOARD_AXIS_MET_LIMIT)
		return failure(fault, ERANGE,
			       "%s ran into a limit switch, and went on to the end of its motion",
			       axis->name);
	if (status.limits && (flags & DATABOARD_STEPPER_LEAVE_LIMIT))
		return failure(fault, ERANGE, "%s has moved, but limit switch %d is still active",
			       axis->name, __builtin_ffs(status.limits));
	return 0;
}
