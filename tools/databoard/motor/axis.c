// SPDX-License-Identifier: GPL-2.0-only
/* An axis of a 4066: its speeds, its status, and waiting for it. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "motor-common.h"

#define FASTEST		3359
#define SLOWEST		0.19
#define PROGRESS_MS	200

double steps_a_second(struct speed speed)
{
	return MIN(1e6 / (80 * (256 - speed.rate) + 107), FASTEST) / (speed.divisor ?: 1);
}

struct speed parse_speed(const char *text, __u32 slope)
{
	struct speed best = {}, trial;
	double miss = INFINITY, wanted;
	char *end;

	wanted = strtod(text, &end);
	if (*end || text[strspn(text, "0123456789.")] || wanted < SLOWEST || wanted > FASTEST)
		usage_error("the speed must be %g to %d steps a second, not '%s'", SLOWEST, FASTEST,
			    text);

	/* A divisor is worth having only if it is clearly nearer. */
	for (trial.divisor = 1; trial.divisor <= (slope ? 1 : 255); trial.divisor++) {
		for (trial.rate = slope ?: 1; trial.rate <= DATABOARD_STEPPER_RATE_MAX;
		     trial.rate += slope ?: 1) {
			double off = fabs(log(steps_a_second(trial) / wanted));

			if (off < miss - (trial.divisor == best.divisor ? 0 : 0.005)) {
				miss = off;
				best = trial;
			}
		}
	}
	if (!best.rate)
		usage_error("no rate is a multiple of slope %u", slope);
	if (miss > log(1.15))
		usage_error("the nearest speed to %s with slope %u is %.0f; ask for that",
			    text, slope, steps_a_second(best));
	return best;
}

struct databoard_stepper_status axis_status(const struct device *axis)
{
	struct databoard_stepper_status status;

	device_call(axis, DATABOARD_IOC_STEPPER_STATUS, &status, "read the status");
	return status;
}

void axis_action(const struct device *axis, __u32 action, __u32 flags, const char *what)
{
	struct databoard_stepper_command command = { .action = action, .flags = flags };

	ruled_call(axis, DATABOARD_IOC_STEPPER_COMMAND, &command, &command.rule, what);
}

static void report_flag(const char *name, bool set)
{
	if (json)
		printf(", \"%s\": %s", name, set ? "true" : "false");
	else if (set)
		printf(", %s", name);
}

void axis_report(const struct device *axis)
{
	struct databoard_stepper_status status = axis_status(axis);
	struct speed speed = { status.rate, status.divisor };

	printf(json ? "{\"card\": \"%s\", \"position\": " : "%s: position ", axis->name);
	if (status.flags & DATABOARD_AXIS_KNOWN)
		printf("%lld", status.position);
	else
		printf(json ? "null" : "unknown");
	report_flag("moving", status.flags & DATABOARD_AXIS_MOVING);
	report_flag("running", status.flags & DATABOARD_AXIS_RUNNING);
	report_flag("loaded", status.flags & DATABOARD_AXIS_LOADED);
	report_flag("half_step", status.flags & DATABOARD_AXIS_HALF_STEP);
	report_flag("hold", status.flags & DATABOARD_AXIS_HOLD);
	report_flag("jog", status.flags & DATABOARD_AXIS_JOG);
	report_flag("external", status.flags & DATABOARD_AXIS_EXTERNAL);
	report_flag("limit1", status.limits & 1);
	report_flag("limit2", status.limits & 2);
	report_flag("wait_line", status.lines & DATABOARD_STEPPER_LINE_WAIT);
	report_flag("run_line", status.lines & DATABOARD_STEPPER_LINE_RUN);
	report_flag("clockwise_line", status.lines & DATABOARD_STEPPER_LINE_CLOCKWISE);
	report_flag("trigger_line", status.lines & DATABOARD_STEPPER_LINE_TRIGGER);

	if (json)
		printf(", \"rate\": %u, \"divisor\": %u, \"slope\": %u, \"speed\": %.4g}",
		       status.rate, status.divisor, status.slope,
		       status.rate ? steps_a_second(speed) : 0);
	else if (status.rate)
		printf(", %.4g steps/s (rate %u, divisor %u, slope %u)", steps_a_second(speed),
		       status.rate, status.divisor ?: 1, status.slope);
	putchar('\n');
}

static const char *why_stopped(const struct databoard_event *event)
{
	switch (event->value) {
	case DATABOARD_STOP_ASKED:
		return "another program";
	case DATABOARD_STOP_LIMIT:
		return "a limit switch";
	case DATABOARD_STOP_SAFE:
		return "a watchdog, or a failure or reset of the rack";
	default:
		return "a fault; see dmesg";
	}
}

int axis_wait(const struct device *axis, long long steps, double seconds)
{
	bool progress = isatty(STDERR_FILENO), done = false;
	const char *stopper = NULL;
	struct databoard_event event;
	__u64 began = monotonic_ns();

	while (!done && !stopper && !stopped) {
		double elapsed = (monotonic_ns() - began) / 1e9;

		keep_alive(axis);
		if (await_event(axis, &event, PROGRESS_MS)) {
			done = event.type == DATABOARD_EVENT_STEPPER_MOVED ||
			       event.type == DATABOARD_EVENT_STEPPER_PROGRAM_DONE;
			if (event.type == DATABOARD_EVENT_STEPPER_STOPPED)
				stopper = why_stopped(&event);
			continue;
		}
		/* With the watchdog armed, the exit stops the motor. */
		if (seconds && elapsed > 2 * seconds + 10 &&
		    !(axis_status(axis).lines & DATABOARD_STEPPER_LINE_TRIGGER))
			die("%s: the move is long overdue, and was stopped", axis->name);
		/* The card cannot tell its position, so this goes by the clock. */
		if (progress && seconds)
			fprintf(stderr, "\rabout %.0f of %lld steps\033[K",
				steps * MIN(elapsed / seconds, 1), steps);
		else if (progress)
			fprintf(stderr, "\r%.0f s\033[K", elapsed);
	}
	if (progress)
		fputs("\r\033[K", stderr);
	if (!done && !stopper)
		device_call(axis, DATABOARD_IOC_STEPPER_ABORT, NULL, "stop the motor");
	guard(axis, false);
	if (stopper)
		die("%s was stopped by %s", axis->name, stopper);
	axis_report(axis);
	if (!done)
		die("%s was interrupted, and has stopped", axis->name);
	return EXIT_SUCCESS;
}
