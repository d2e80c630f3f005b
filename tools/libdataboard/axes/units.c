// SPDX-License-Identifier: LGPL-2.1-or-later
/* An axis's distances and speeds, in steps and in the plant file's unit. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "axis.h"

/* In steps a second */
#define FASTEST		3359
#define SLOWEST		0.19
#define DEFAULT_SPEED	100

double steps_a_second(struct speed speed)
{
	return MIN(1e6 / (80 * (256 - speed.rate) + 107), FASTEST) / (speed.divisor ?: 1);
}

double steps_a_unit(const struct plant_axis *named, bool half_step)
{
	return named ? named->steps * (half_step ? 2 : 1) : 1;
}

const char *axis_unit(const struct plant_axis *named)
{
	return named ? named->unit : "steps";
}

/* With enough digits to show a hundredth of a step */
static struct phrase to_step_precision(double value, double scale)
{
	double tens = pow(10, ceil(log10(scale)) + 2);

	/* Adding 0 turns -0 into 0. */
	return phrase("%.15g", round(value * tens) / tens + 0.0);
}

struct phrase in_units(const struct plant_axis *named, long long steps, bool half_step)
{
	double scale = steps_a_unit(named, half_step);

	return to_step_precision(steps / scale, scale);
}

double home_position(const struct plant_axis *named)
{
	return named ? named->home_at : 0;
}

struct phrase position_in_units(const struct plant_axis *named, long long steps, bool half_step)
{
	double scale = steps_a_unit(named, half_step);

	return to_step_precision(home_position(named) + steps / scale, scale);
}

long long nearest_step(const struct plant_axis *named, double distance, bool half_step)
{
	return llround(fmax(fmin(distance * steps_a_unit(named, half_step), 1e15), -1e15));
}

/* No exponent and no comma. Return what follows the number, or NULL if there is none. */
static const char *read_decimal(const char *text, double *value)
{
	size_t sign = *text == '-' || *text == '+';
	size_t length = sign + strspn(text + sign, "0123456789.");
	char digits[64], *end;

	if (length >= sizeof(digits))
		return NULL;
	snprintf(digits, length + 1, "%s", text);
	*value = read_real(digits, &end);
	return length && !*end ? text + length + strspn(text + length, " ") : NULL;
}

bool read_length(const struct plant_axis *named, const char *text, double *length)
{
	const char *unit;
	__u64 size;

	if (read_number(text + (*text == '-' || *text == '+'), &size)) {
		*length = *text == '-' ? -(double)size : size;
		return true;
	}
	unit = named ? read_decimal(text, length) : NULL;
	return unit && (!*unit || !strcmp(unit, named->unit));
}

double origin_of(const struct plant_axis *named, __u32 kind)
{
	return kind == DATABOARD_MOVE_ABSOLUTE ? home_position(named) : 0;
}

struct phrase rounding(const struct plant_axis *named, double length, double origin,
		       bool half_step)
{
	double scale = steps_a_unit(named, half_step), exact = (length - origin) * scale;
	long long steps = nearest_step(named, length - origin, half_step);

	/* A ratio such as 5/9 can only be written to some digits, and that is no news. */
	if (fabs(exact - steps) <= 0.001 + fabs(exact) / 1e6)
		return phrase("%s", "");
	return phrase("%.10g %s is %.3f steps%s, which is rounded to %lld (%s %s)", length,
		      axis_unit(named), exact, origin ? " from home" : "", steps,
		      to_step_precision(origin + steps / scale, scale).text, axis_unit(named));
}

void warn_of_rounding(const struct axis *axis, __u32 kind, double length, bool half_step)
{
	struct phrase told = rounding(axis->named, length, origin_of(axis->named, kind), half_step);

	if (*told.text)
		add_warning(axis->handle, "%s: %s%s", axis->name, told.text,
			    kind == DATABOARD_MOVE_RELATIVE ?
			    "; such errors add up, unless moves go to a position" : "");
}

static int nearest_speed(struct fault *fault, double wanted, __u32 slope, struct speed *speed)
{
	struct speed best = {}, trial;
	double miss = INFINITY;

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
	*speed = best;
	return best.rate ? 0 : misuse(fault, "no rate is a multiple of slope %u", slope);
}

int read_speed(const struct axis *axis, const char *text, bool half_step, __u32 slope,
	       struct speed *speed)
{
	double wanted = 0, scale = steps_a_unit(axis->named, half_step);
	const char *rest = read_decimal(text, &wanted), *unit = axis_unit(axis->named);
	int error;

	if (rest && !strncmp(rest, unit, strlen(unit)) && !strcmp(rest + strlen(unit), "/s"))
		rest = "";
	wanted *= scale;
	if (!rest || *rest || wanted < SLOWEST || wanted > FASTEST)
		return misuse(axis->fault, "the speed must be %g to %g %s a second, not '%s'",
			      SLOWEST / scale, FASTEST / scale, unit, text);
	error = nearest_speed(axis->fault, wanted, slope, speed);
	if (!error && fabs(log(steps_a_second(*speed) / wanted)) > log(1.15))
		return misuse(axis->fault,
			      "the nearest speed to %s with slope %u is %.4g; ask for that", text,
			      slope, steps_a_second(*speed) / scale);
	return error;
}

int keep_speed(const struct axis *axis, const struct databoard_stepper_status *had,
	       struct databoard_stepper_move *move)
{
	struct speed speed = { had->rate, had->divisor };
	int error = 0;

	if (!had->rate || move->slope != had->slope)
		error = nearest_speed(axis->fault, DEFAULT_SPEED, move->slope, &speed);
	move->rate = speed.rate;
	move->divisor = move->divisor ?: speed.divisor;
	return error;
}

long long steps_of(const struct databoard_stepper_status *status,
		   const struct databoard_stepper_move *move)
{
	if (move->kind == DATABOARD_MOVE_ABSOLUTE && (status->flags & DATABOARD_AXIS_KNOWN))
		return llabs(move->value - status->position);
	return move->kind == DATABOARD_MOVE_RELATIVE ? llabs(move->value) : 0;
}

double duration(const struct databoard_stepper_move *move, long long steps)
{
	long long legs = 1 + steps / DATABOARD_STEPPER_STEPS_MAX;
	double seconds = 0;
	__u32 rate;

	for (rate = move->slope; rate && rate < move->rate && steps > 1; rate += move->slope) {
		seconds += 2 * legs / steps_a_second((struct speed){ rate, 1 });
		steps -= 2 * legs;
	}
	return seconds + steps / steps_a_second((struct speed){ move->rate, move->divisor });
}
