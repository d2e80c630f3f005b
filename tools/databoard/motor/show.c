// SPDX-License-Identifier: GPL-2.0-only
#include <unistd.h>

#include "json.h"
#include "plant/running.h"
#include "show.h"

static bool progress_is_shown;

struct databoard_stepper_status status_of(const struct axis *axis)
{
	struct databoard_stepper_status status;

	must(axis_status(axis, &status));
	return status;
}

bool hold_pin_steers(const struct axis *axis)
{
	struct declaration declared;

	return running_declaration(place_of(&axis->card), &declared) &&
	       declared_value(&declared, "direction");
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
	struct phrase position = position_in_units(axis->named, status->position,
						   status->flags & DATABOARD_AXIS_HALF_STEP);

	if (json) {
		json_open(out, NULL, '{');
		json_text(out, "card", axis->card.name);
		json_number(out, "position", "%s", known ? position.text : "null");
		if (axis->named) {
			json_text(out, "name", axis->name);
			json_text(out, "unit", axis_unit(axis->named));
		}
	} else {
		printf("%s: position %s", axis->name, known ? position.text : "unknown");
		if (axis->named && known)
			printf(" %s", axis_unit(axis->named));
	}
}

void show_axis(const struct axis *axis)
{
	struct json_writer out = { .stream = stdout, .spaced = true };
	struct databoard_stepper_status status = status_of(axis);
	double speed = steps_a_second((struct speed){ status.rate, status.divisor }) /
		       steps_a_unit(axis->named, status.flags & DATABOARD_AXIS_HALF_STEP);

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
		printf(", %.4g %s/s (rate %u, divisor %u, slope %u)", speed,
		       axis_unit(axis->named), status.rate, status.divisor ?: 1, status.slope);
	putchar('\n');
}

/* The card cannot tell its position, so this goes by the clock. */
static void show_progress(struct axis *axis, long long steps, double seconds, double elapsed)
{
	bool half_step = status_of(axis).flags & DATABOARD_AXIS_HALF_STEP;

	if (seconds)
		fprintf(stderr, "\rabout %s of %s %s\033[K",
			in_units(axis->named, steps * MIN(elapsed / seconds, 1), half_step).text,
			in_units(axis->named, steps, half_step).text, axis_unit(axis->named));
	else
		fprintf(stderr, "\r%.0f s\033[K", elapsed);
	progress_is_shown = true;
}

void begin_motion(struct axis *axis, const char *what)
{
	catch_stop();
	axis->records.all.stop = &stopped;
	if (isatty(STDERR_FILENO))
		axis->progress = show_progress;
	must(axis_guard(axis, what));
}

void end_motion(const struct axis *axis, int result)
{
	if (progress_is_shown)
		fputs("\r\033[K", stderr);
	tell_warning();
	if (axis->ended)
		show_axis(axis);
	must(result);
}
