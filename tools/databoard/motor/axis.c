// SPDX-License-Identifier: GPL-2.0-only
/* An axis of a 4066: calls on it, its status, and waiting for it. */
#include <errno.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "axis.h"
#include "json.h"

#define PROGRESS_MS	200

void axis_find(struct axis *axis, const char *word)
{
	*axis = (struct axis){ .named = find_axis(word) };
}

void axis_open(struct axis *axis, const char *word, int flags)
{
	motor_open(&axis->card, word, flags, "4066");
	axis->name = axis->named ? axis->named->name : axis->card.name;
}

struct databoard_stepper_status axis_status(const struct axis *axis)
{
	struct databoard_stepper_status status;

	device_call(&axis->card, DATABOARD_IOC_STEPPER_STATUS, &status, "read the status");
	return status;
}

void axis_guard(const struct axis *axis, const char *what)
{
	if (axis_status(axis).flags & (DATABOARD_AXIS_MOVING | DATABOARD_AXIS_RUNNING))
		motor_failed(&axis->card, EBUSY, 0, what);
	catch_stop();
	guard(&axis->card, true);
}

void axis_failed(const struct axis *axis, int error, __u32 rule, const char *what)
{
	/* Nothing of ours moves, and the exit must not stop someone else's motion. */
	if (error == EBUSY || error == ERANGE)
		guard(&axis->card, false);
	motor_failed(&axis->card, error, rule, what);
}

void axis_call(const struct axis *axis, unsigned long request, void *arg, const __u32 *rule,
	       const char *what)
{
	if (stopped)
		die("%s was interrupted, and has stopped", axis->name);
	if (ioctl(axis->card.fd, request, arg))
		axis_failed(axis, errno, *rule, what);
}

void axis_action(const struct axis *axis, __u32 action, __u32 flags, const char *what)
{
	struct databoard_stepper_command command = { .action = action, .flags = flags };

	axis_call(axis, DATABOARD_IOC_STEPPER_COMMAND, &command, &command.rule, what);
}

static void report_flag(struct json_writer *out, const char *name, bool set)
{
	if (json)
		json_bool(out, name, set);
	else if (set)
		printf(", %s", name);
}

static void report_position(struct json_writer *out, const struct axis *axis,
			    const struct databoard_stepper_status *status)
{
	bool known = status->flags & DATABOARD_AXIS_KNOWN;
	const char *position = in_units(axis, status->position,
					status->flags & DATABOARD_AXIS_HALF_STEP);

	if (json) {
		json_open(out, NULL, '{');
		json_text(out, "card", axis->card.name);
		json_number(out, "position", "%s", known ? position : "null");
		if (axis->named) {
			json_text(out, "name", axis->name);
			json_text(out, "unit", axis_unit(axis));
		}
	} else {
		printf("%s: position %s", axis->name, known ? position : "unknown");
		if (axis->named && known)
			printf(" %s", axis_unit(axis));
	}
}

void axis_report(const struct axis *axis)
{
	struct json_writer out = { .stream = stdout, .spaced = true };
	struct databoard_stepper_status status = axis_status(axis);
	double speed = steps_a_second((struct speed){ status.rate, status.divisor }) /
		       steps_a_unit(axis, status.flags & DATABOARD_AXIS_HALF_STEP);

	report_position(&out, axis, &status);
	report_flag(&out, "moving", status.flags & DATABOARD_AXIS_MOVING);
	report_flag(&out, "running", status.flags & DATABOARD_AXIS_RUNNING);
	report_flag(&out, "loaded", status.flags & DATABOARD_AXIS_LOADED);
	report_flag(&out, "half_step", status.flags & DATABOARD_AXIS_HALF_STEP);
	report_flag(&out, "hold", status.flags & DATABOARD_AXIS_HOLD);
	report_flag(&out, "jog", status.flags & DATABOARD_AXIS_JOG);
	report_flag(&out, "external", status.flags & DATABOARD_AXIS_EXTERNAL);
	report_flag(&out, "limit1", status.limits & 1);
	report_flag(&out, "limit2", status.limits & 2);
	report_flag(&out, "met_limit", status.flags & DATABOARD_AXIS_MET_LIMIT);
	report_flag(&out, "resumable", status.flags & DATABOARD_AXIS_RESUMABLE);
	report_flag(&out, "wait_line", status.lines & DATABOARD_STEPPER_LINE_WAIT);
	report_flag(&out, "run_line", status.lines & DATABOARD_STEPPER_LINE_RUN);
	report_flag(&out, "clockwise_line", status.lines & DATABOARD_STEPPER_LINE_CLOCKWISE);
	report_flag(&out, "trigger_line", status.lines & DATABOARD_STEPPER_LINE_TRIGGER);

	if (json) {
		json_number(&out, "rate", "%u", status.rate);
		json_number(&out, "divisor", "%u", status.divisor);
		json_number(&out, "slope", "%u", status.slope);
		json_number(&out, "speed", "%.4g", status.rate ? speed : 0);
		json_close(&out, '}');
		return;
	}
	if (status.rate)
		printf(", %.4g %s/s (rate %u, divisor %u, slope %u)", speed, axis_unit(axis),
		       status.rate, status.divisor ?: 1, status.slope);
	putchar('\n');
}

static const char *why_stopped(__u64 cause)
{
	switch (cause) {
	case DATABOARD_STOP_ASKED:
		return "another program";
	case DATABOARD_STOP_SAFE:
		return "a watchdog, or a failure or reset of the rack";
	case DATABOARD_STOP_TIMEOUT:
		return "a fault: check the rack's power and cable, and see dmesg";
	default:
		return "a fault; see dmesg";
	}
}

/* The card cannot tell its position, so this goes by the clock. */
static void show_progress(const struct axis *axis, long long steps, double seconds, double elapsed)
{
	bool half_step = axis_status(axis).flags & DATABOARD_AXIS_HALF_STEP;

	if (seconds)
		fprintf(stderr, "\rabout %s of %s %s\033[K",
			in_units(axis, steps * MIN(elapsed / seconds, 1), half_step),
			in_units(axis, steps, half_step), axis_unit(axis));
	else
		fprintf(stderr, "\r%.0f s\033[K", elapsed);
}

/* The record that ends the motion. With the watchdog armed, dying here stops the motor. */
static struct databoard_event await_end(const struct axis *axis, long long steps, double seconds)
{
	bool progress = isatty(STDERR_FILENO), shown = false, ended = false;
	struct databoard_event event = {};
	__u64 began = monotonic_ns();

	while (!ended && !stopped) {
		double elapsed = MAX((__s64)(monotonic_ns() - began), 0) / 1e9;

		keep_alive(&axis->card);
		if (await_event(&axis->card, &event, PROGRESS_MS)) {
			ended = event.type == DATABOARD_EVENT_STEPPER_MOVED ||
				event.type == DATABOARD_EVENT_STEPPER_PROGRAM_DONE ||
				event.type == DATABOARD_EVENT_STEPPER_STOPPED;
			continue;
		}
		/* Time spent waiting for the TRIG pin does not count. */
		if (seconds && (axis_status(axis).lines & DATABOARD_STEPPER_LINE_TRIGGER))
			began += PROGRESS_MS * 1000000ULL;
		if (seconds && elapsed > 2 * seconds + 10)
			die("%s: the move is long overdue, and was stopped", axis->name);
		if (progress)
			show_progress(axis, steps, seconds, elapsed);
		shown = progress;
	}
	if (!ended)
		device_call(&axis->card, DATABOARD_IOC_STEPPER_ABORT, NULL, "stop the motor");
	if (shown)
		fputs("\r\033[K", stderr);
	if (ended && (event.type != DATABOARD_EVENT_STEPPER_STOPPED ||
		      event.value == DATABOARD_STOP_LIMIT))
		return event;

	guard(&axis->card, false);
	if (ended)
		die("%s was stopped by %s", axis->name, why_stopped(event.value));
	axis_report(axis);
	die("%s was interrupted, and has stopped", axis->name);
}

bool axis_await(const struct axis *axis, long long steps, double seconds)
{
	struct databoard_event end = await_end(axis, steps, seconds);

	return end.type == DATABOARD_EVENT_STEPPER_STOPPED ||
	       (end.changed & DATABOARD_AXIS_MET_LIMIT);
}

void axis_wait(const struct axis *axis, long long steps, double seconds, __u32 flags)
{
	struct databoard_event end = await_end(axis, steps, seconds);
	struct databoard_stepper_status status = axis_status(axis);
	bool cut_short = end.type == DATABOARD_EVENT_STEPPER_STOPPED;
	bool met = (cut_short ? status.flags : end.changed) & DATABOARD_AXIS_MET_LIMIT;

	guard(&axis->card, false);
	if (cut_short && met)
		die("%s was stopped by a limit switch", axis->name);
	if (cut_short)
		die("%s was stopped by a limit switch that is still active after %d steps; %s",
		    axis->name, DATABOARD_STEPPER_LEAVE_STEPS, "is this the way off it?");
	axis_report(axis);
	if (met)
		die("%s ran into a limit switch, and went on to the end of its motion", axis->name);
	if (status.limits && (flags & DATABOARD_STEPPER_LEAVE_LIMIT))
		die("%s has moved, but limit switch %d is still active", axis->name,
		    __builtin_ffs(status.limits));
}
