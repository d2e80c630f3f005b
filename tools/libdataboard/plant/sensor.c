// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "sensor.h"
#include "words.h"

/* A 4115 reads this many volts of either sign. */
#define CARD_VOLTS	5.0

/* A transmitter for 4 to 20 mA that works stays within these, by NAMUR NE 43. */
#define LOOP_LEAST_MA	3.6
#define LOOP_MOST_MA	21.0

/* What the numbers on the card's side of a scale were said to be */
struct input_unit {
	bool volts, milliamperes;
};

static bool cut_suffix(char *text, const char *suffix)
{
	size_t length = strlen(text), cut = strlen(suffix);

	if (length <= cut || strcmp(text + length - cut, suffix))
		return false;
	text[length - cut] = '\0';
	return true;
}

static int cut_input_unit(struct fault *fault, char *text, struct input_unit *unit)
{
	if (cut_suffix(text, "mv"))
		return misuse(fault, "write millivolts as volts, such as 0.05 for 50mV");
	if (cut_suffix(text, "ma"))
		unit->milliamperes = true;
	else if (cut_suffix(text, "v"))
		unit->volts = true;
	return 0;
}

/* 0..5, 0..5V, 4..20mA or 4mA..20mA */
static int take_input_range(struct fault *fault, char *text, struct input_unit *unit, double *ends)
{
	char *second, *dots;
	int error = cut_input_unit(fault, text, unit);

	dots = strstr(text, "..");
	if (!error && dots) {
		second = dots + 1;
		*dots = '\0';
		error = cut_input_unit(fault, text, unit);
		dots = strchr(text, '\0');
		*dots = '.';
		memmove(dots + 1, second, strlen(second) + 1);
	}
	return error ?: take_range(fault, text, ends);
}

/* 0..5:0..120, which is the same as two points */
static int take_line(struct fault *fault, char *text, struct input_unit *unit, struct scale *scale)
{
	char *from = strsep(&text, ":");
	double inputs[2], values[2];
	int error;

	if (!text)
		return misuse(fault,
			      "a scale is two ranges, the volts and what they mean: scale=0..5:0..120");
	error = take_input_range(fault, from, unit, inputs) ?: take_range(fault, text, values);
	if (error)
		return error;
	scale->points[0] = (struct point){ inputs[0], values[0] };
	scale->points[1] = (struct point){ inputs[1], values[1] };
	scale->point_count = 2;
	return 0;
}

/* 0.62:40,1.35:20,2.5:0 */
static int take_points(struct fault *fault, char *text, struct input_unit *unit,
		       struct scale *scale)
{
	struct point *point;
	char *value, *input;
	int error;

	while ((value = strsep(&text, ","))) {
		input = strsep(&value, ":");
		if (!value)
			return misuse(fault, "'%.40s' is no point; write VOLTS:VALUE with %s",
				      input,
				      "decimal points, and a comma between two: 0.62:40,1.35:20");
		if (scale->point_count == MAX_POINTS)
			return misuse(fault, "a signal can have at most %d points", MAX_POINTS);
		point = &scale->points[scale->point_count++];
		error = cut_input_unit(fault, input, unit) ?:
			take_real(fault, input, &point->volts) ?:
			take_real(fault, value, &point->value);
		if (error)
			return error;
	}
	if (scale->point_count < 2)
		return misuse(fault, "points= needs two or more, as in points=0.62:40,1.35:20");
	return 0;
}

static int compare_points(const void *a, const void *b)
{
	const struct point *first = a, *second = b;

	return (first->volts > second->volts) - (first->volts < second->volts);
}

/* Tables of thermistors are printed in either direction. */
static int sort_points(struct fault *fault, struct scale *scale)
{
	const struct point *points = scale->points;
	bool differ = false;
	unsigned int i;

	qsort(scale->points, scale->point_count, sizeof(*points), compare_points);
	for (i = 1; i < scale->point_count; i++) {
		if (points[i].volts - points[i - 1].volts < 0.000000001)
			return misuse(fault, "two points are both at %g", points[i].volts);
		differ |= points[i].value != points->value;
	}
	return differ ? 0 : misuse(fault, "all points have the same value");
}

static int take_shunt(struct fault *fault, char *text, struct input_unit unit, struct scale *scale)
{
	int error;

	if (unit.milliamperes && unit.volts)
		return misuse(fault, "the signal has both V and mA; use one of them throughout");
	if (unit.milliamperes && !text)
		return misuse(fault,
			      "a current loop needs the ohms of its resistor, as in shunt=220");
	if (!text)
		return 0;
	if (!unit.milliamperes)
		return misuse(fault, "shunt= needs a scale in mA, as in scale=4..20mA:0..10");
	if (!cut_suffix(text, "ohm"))
		cut_suffix(text, "ohms");
	error = take_real(fault, text, &scale->shunt);
	if (!error && scale->shunt < 0.001)
		return misuse(fault, "shunt= is the resistor's ohms, and must be above 0");
	return error;
}

/* The scale is still in the units that the file has. */
static void choose_validity(struct scale *scale, bool has_points)
{
	double least = scale->points->volts, most = scale->points[scale->point_count - 1].volts;

	if (scale->shunt) {
		/* In a loop that begins at 0 mA, no current is a value like any other. */
		if (least > 0)
			scale->valid[0] = fmin(LOOP_LEAST_MA, 0.9 * least);
		scale->valid[1] = fmax(LOOP_MOST_MA, 1.05 * most);
	} else if (has_points) {
		scale->valid[0] = least;
		scale->valid[1] = most;
	} else if (least > 0) {
		scale->valid[0] = least / 10;
	}
}

static int take_validity(struct fault *fault, char *text, struct scale *scale)
{
	struct input_unit unit = {};
	int error = take_input_range(fault, text, &unit, scale->valid);

	if (error)
		return error;
	if (scale->shunt ? unit.volts : unit.milliamperes)
		return misuse(fault, "valid= must be in %s, as the signal's scale is",
			      scale->shunt ? "mA" : "volts");
	if (scale->valid[0] > scale->valid[1])
		return misuse(fault, "valid= must go from the least to the most");
	return 0;
}

static void convert_to_volts(struct scale *scale)
{
	unsigned int i;

	for (i = 0; i < scale->point_count; i++)
		scale->points[i].volts *= scale->shunt / 1000;
	for (i = 0; i < ARRAY_SIZE(scale->valid); i++)
		scale->valid[i] *= scale->shunt / 1000;
}

static bool turns_round(const struct scale *scale)
{
	bool rises = false, falls = false;
	unsigned int i;

	for (i = 1; i < scale->point_count; i++) {
		rises |= scale->points[i].value > scale->points[i - 1].value;
		falls |= scale->points[i].value < scale->points[i - 1].value;
	}
	return rises && falls;
}

static struct phrase judge_scale(const struct scale *scale)
{
	double least = scale->points->volts, most = scale->points[scale->point_count - 1].volts;
	double furthest = fabs(least) > fabs(most) ? least : most;
	/* 20 mA in 250 ohms must not come out as a little more than 5 V. */
	bool beyond = fabs(furthest) > CARD_VOLTS + 0.000001;

	if (beyond && scale->shunt)
		return phrase("has %g V across its shunt, and a 4115 ends at %g V; %s %.0f ohms",
			      furthest, CARD_VOLTS, "the resistor must have less than",
			      scale->shunt * CARD_VOLTS / fabs(furthest));
	if (beyond)
		return phrase("has a scale that goes to %g V, and a 4115 ends at %g V; %s",
			      furthest, CARD_VOLTS, most == 20 ?
			      "for a current loop, write scale=4..20mA:0..10 shunt=220" :
			      "the volts come first, and then what they mean");
	if (scale->valid[0] >= most || scale->valid[1] <= least)
		return phrase("is valid nowhere on its scale; valid= is in %s",
			      scale->shunt ? "mA" : "volts");
	if (turns_round(scale))
		return phrase("has points that both rise and fall; check their values");
	return phrase("%s", "");
}

/* A limit that the card cannot reach was probably given in the signal's own unit. */
static struct phrase judge_validity(const struct scale *scale)
{
	double reach = scale->shunt ? 2 * CARD_VOLTS : CARD_VOLTS;

	if (scale->valid[0] >= -reach && scale->valid[1] <= reach)
		return phrase("%s", "");
	return phrase("has valid= beyond the %g V at which a 4115 ends; %s %s", CARD_VOLTS,
		      "it is not in the signal's unit, but in", scale->shunt ? "mA" : "volts");
}

static void draw_line(struct scale *scale)
{
	const struct point *first = scale->points, *last = first + scale->point_count - 1;

	scale->gain = (last->value - first->value) / (last->volts - first->volts);
	scale->offset = first->value - first->volts * scale->gain;
}

int take_sensor(struct fault *fault, const struct sensor_words *words, struct scale *scale,
		struct phrase *warning)
{
	struct input_unit unit = {};
	int error = 0;

	*scale = (struct scale)SCALE_OF_VOLTS;
	*warning = phrase("%s", "");
	if (words->scale && words->points)
		return misuse(fault, "a signal has either scale= or points=, and not both");
	if (words->scale)
		error = take_line(fault, words->scale, &unit, scale);
	else if (words->points)
		error = take_points(fault, words->points, &unit, scale);
	if (!error && scale->point_count)
		error = sort_points(fault, scale);
	error = error ?: take_shunt(fault, words->shunt, unit, scale);
	if (!error && words->valid)
		error = take_validity(fault, words->valid, scale);
	else if (!error && scale->point_count)
		choose_validity(scale, words->points);
	if (error)
		return error;

	if (scale->shunt)
		convert_to_volts(scale);
	if (scale->point_count) {
		draw_line(scale);
		*warning = judge_scale(scale);
	}
	if (words->valid && !*warning->text)
		*warning = judge_validity(scale);
	if (!words->points)
		scale->point_count = 0;
	return 0;
}
