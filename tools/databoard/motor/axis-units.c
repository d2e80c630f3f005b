// SPDX-License-Identifier: GPL-2.0-only
/* An axis's distances and speeds, in steps and in the plant file's unit. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "axis.h"

#define FASTEST		3359
#define SLOWEST		0.19

double steps_a_second(struct speed speed)
{
	return MIN(1e6 / (80 * (256 - speed.rate) + 107), FASTEST) / (speed.divisor ?: 1);
}

double steps_a_unit(const struct axis *axis, bool half_step)
{
	return axis->named ? axis->named->steps * (half_step ? 2 : 1) : 1;
}

const char *axis_unit(const struct axis *axis)
{
	return axis->named ? axis->named->unit : "steps";
}

const char *in_units(const struct axis *axis, long long steps, bool half_step)
{
	double scale = steps_a_unit(axis, half_step), tens = pow(10, ceil(log10(scale)) + 2);
	static char texts[4][32];
	static unsigned int next;
	char *text = texts[next++ % ARRAY_SIZE(texts)];

	snprintf(text, sizeof(*texts), "%.15g", round(steps / scale * tens) / tens);
	return text;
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
	*value = strtod(digits, &end);
	return length && !*end ? text + length + strspn(text + length, " ") : NULL;
}

bool read_distance(const struct axis *axis, const char *text, bool half_step, long long *steps)
{
	const char *unit;
	double value;
	__u64 size;

	if (read_number(text + (*text == '-' || *text == '+'), &size)) {
		value = *text == '-' ? -(double)size : size;
	} else {
		unit = axis->named ? read_decimal(text, &value) : NULL;
		if (!unit || (*unit && strcmp(unit, axis->named->unit)))
			return false;
	}
	*steps = llround(fmax(fmin(value * steps_a_unit(axis, half_step), 1e15), -1e15));
	return true;
}

struct speed nearest_speed(double wanted, __u32 slope)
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
	if (!best.rate)
		usage_error("no rate is a multiple of slope %u", slope);
	return best;
}

struct speed parse_speed(const struct axis *axis, const char *text, bool half_step, __u32 slope)
{
	double wanted = 0, scale = steps_a_unit(axis, half_step);
	const char *rest = read_decimal(text, &wanted);
	size_t length = strlen(axis_unit(axis));
	struct speed best;

	if (rest && !strncmp(rest, axis_unit(axis), length) && !strcmp(rest + length, "/s"))
		rest = "";
	wanted *= scale;
	if (!rest || *rest || wanted < SLOWEST || wanted > FASTEST)
		usage_error("the speed must be %g to %g %s a second, not '%s'", SLOWEST / scale,
			    FASTEST / scale, axis_unit(axis), text);
	best = nearest_speed(wanted, slope);
	if (fabs(log(steps_a_second(best) / wanted)) > log(1.15))
		usage_error("the nearest speed to %s with slope %u is %.4g; ask for that",
			    text, slope, steps_a_second(best) / scale);
	return best;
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
