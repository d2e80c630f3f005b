// SPDX-License-Identifier: GPL-2.0-only
/* Soft limits: the travel that the plant file gives an axis. */
#include <math.h>

#include "axis.h"

#define WAY_OUT		"--ignore-travel overrides this"
#define UNKNOWN		"its position is unknown (use --find-home, or --init --home)"
/* A program that reaches its start in more states than this is creeping away. */
#define MAX_ROUNDS	16

/* Where an axis is, and what a program has told it so far */
struct spot {
	long long position;
	__u32 distance;
	char mode, way;		/* N or P, and + or -; 0 until the program has given one */
	bool known, half_step;
};

const struct plant_axis *axis_travel(const struct axis *axis)
{
	const struct plant_axis *plant = axis->named ?: axis_on(&axis->card);

	return plant && plant->limited ? plant : NULL;
}

static void __noreturn cannot_check(const struct axis *axis, const char *why)
{
	const struct plant_axis *plant = axis_travel(axis);

	die("%s: cannot keep to its travel of %g to %g %s: %s; " WAY_OUT, axis->name,
	    plant->travel[0], plant->travel[1], plant->unit, why);
}

static struct spot spot_of(const struct databoard_stepper_status *status)
{
	return (struct spot){
		.position = status->position,
		.known = status->flags & DATABOARD_AXIS_KNOWN,
		.half_step = status->flags & DATABOARD_AXIS_HALF_STEP,
	};
}

/* An axis that is outside its travel may come nearer to it. */
static void go_to(const struct axis *axis, struct spot *place, long long goal)
{
	const struct plant_axis *plant = axis_travel(axis);
	const struct axis scaled = { .named = plant };
	double scale = steps_a_unit(&scaled, place->half_step);
	double least = round(plant->travel[0] * scale), most = round(plant->travel[1] * scale);

	if (place->known) {
		least = fmin(least, place->position);
		most = fmax(most, place->position);
	}
	if (goal < least || goal > most)
		die("%s: %s %s is outside its travel of %g to %g %s; " WAY_OUT, axis->name,
		    in_units(&scaled, goal, place->half_step), plant->unit, plant->travel[0],
		    plant->travel[1], plant->unit);
	place->position = goal;
	place->known = true;
}

static void go_by(const struct axis *axis, struct spot *place, long long steps)
{
	if (!place->known)
		cannot_check(axis, UNKNOWN);
	go_to(axis, place, place->position + steps);
}

void check_move(const struct axis *axis, const struct databoard_stepper_status *status,
		const struct databoard_stepper_move *move)
{
	/* A switch that stops an axis takes its position, and it must get off all the same. */
	bool leaves = (move->flags & DATABOARD_STEPPER_LEAVE_LIMIT) && status->limits;
	struct spot place = spot_of(status);

	if (move->kind == DATABOARD_MOVE_SPEED || !axis_travel(axis))
		return;
	if (move->kind == DATABOARD_MOVE_JOG)
		cannot_check(axis, "a jog has no end");
	if (move->kind == DATABOARD_MOVE_ABSOLUTE)
		go_to(axis, &place, move->value);
	if (move->kind == DATABOARD_MOVE_RELATIVE && (place.known || !leaves))
		go_by(axis, &place, move->value);
}

static void follow(const struct axis *axis, struct spot *place,
		   const struct databoard_stepper_instruction *one)
{
	bool goes = one->letter == 'G';

	if (one->letter == 'J' || one->letter == 'L')
		cannot_check(axis, "with J or L, a program does not say where it goes");
	if (one->letter == '+' || one->letter == '-')
		place->way = one->letter;
	if (one->letter == 'N' || one->letter == 'P') {
		place->mode = one->letter;
		place->distance = one->value;
	}
	if (one->letter == 'A') {
		place->position = 0;
		place->known = true;
	}
	if (one->letter == 'H' && !place->half_step) {
		if (!place->known || place->position)
			cannot_check(axis, "H changes the size of a step away from home");
		place->half_step = true;
	}

	if (goes && place->mode == 'P') {
		go_to(axis, place, place->distance);
	} else if (goes || one->letter == 'O') {
		if (!place->way || (goes && !place->mode))
			cannot_check(axis, "the program must give its distance, and + or -");
		go_by(axis, place, (goes ? place->distance : 1LL) * (place->way == '-' ? -1 : 1));
	} else if (one->letter == 'P') {
		/* It may move by itself, or not. */
		go_to(axis, &(struct spot){ .half_step = place->half_step }, one->value);
	}
}

static bool same_place(const struct spot *a, const struct spot *b)
{
	return a->position == b->position && a->distance == b->distance && a->mode == b->mode &&
	       a->way == b->way && a->known == b->known && a->half_step == b->half_step;
}

void check_program(const struct axis *axis, const struct databoard_stepper_status *status,
		   const struct databoard_stepper_program *program)
{
	struct spot starts[MAX_ROUNDS + 1] = { spot_of(status) };
	size_t round, rounds = 1, i, seen;

	if (!axis_travel(axis))
		return;
	if (!program)
		cannot_check(axis, "the card's program cannot be read back, so name its file");
	if (status->flags & DATABOARD_AXIS_EXTERNAL)
		cannot_check(axis, "it has external direction");

	for (round = 0; round < rounds; round++) {
		struct spot place = starts[round];

		for (i = 0; i < program->count && program->instruction[i].letter != '0'; i++) {
			char letter = program->instruction[i].letter;

			follow(axis, &place, &program->instruction[i]);
			if (letter != 'D' && letter != 'T')
				continue;
			starts[rounds] = place;
			for (seen = 0; !same_place(&starts[seen], &place); seen++)
				;
			if (seen == rounds && ++rounds > MAX_ROUNDS)
				cannot_check(axis, "each round of the loop ends further on");
			if (letter == 'D')
				break;
		}
	}
}
