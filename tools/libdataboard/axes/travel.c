// SPDX-License-Identifier: LGPL-2.1-or-later
/* The ends that the plant file gives an axis: its travel, and which switch is where. */
#include "axis.h"

#define WAY_OUT		"--ignore-travel overrides this"
#define UNKNOWN		"its position is unknown (use --find-home, or --init --home)"
/* If a program's loop begins in more different states than this, it never repeats itself. */
#define MAX_ROUNDS	16

struct limits {
	const struct axis *axis;
	const struct plant_axis *plant;
};

/* Where an axis is, and what a program has told it so far */
struct state {
	long long position;
	__u32 distance;
	char mode, way;		/* N or P, and + or -; 0 until the program has given one */
	bool known, half_step;
};

int find_entry(const struct axis *axis, const struct plant_axis **entry)
{
	*entry = axis->named;
	return *entry ? 0 : lookup_axis_at(axis->handle, place_of(&axis->card), entry);
}

int way_to_home(const struct plant_axis *entry)
{
	double middle = (entry->travel[0] + entry->travel[1]) / 2;

	return entry->limited && entry->home_at > middle ? 1 : -1;
}

__u32 end_flags(const struct axis *axis)
{
	const struct plant_axis *entry;

	if (find_entry(axis, &entry) || !entry || !entry->home_switch)
		return 0;
	if (entry->home_switch == (way_to_home(entry) > 0 ? 1 : 2))
		return DATABOARD_STEPPER_LIMIT1_CLOCKWISE;
	return DATABOARD_STEPPER_LIMIT2_CLOCKWISE;
}

/* The same as find_entry(), but NULL if the axis has no travel */
static int find_travel(const struct axis *axis, const struct plant_axis **travel)
{
	int error = find_entry(axis, travel);

	if (*travel && !(*travel)->limited)
		*travel = NULL;
	return error;
}

static int cannot_check(const struct limits *limits, int error, const char *why)
{
	const struct plant_axis *plant = limits->plant;

	return failure(limits->axis->fault, error,
		       "%s: cannot keep to its travel of %g to %g %s: %s; " WAY_OUT,
		       limits->axis->name, plant->travel[0], plant->travel[1], plant->unit, why);
}

static struct state state_of(const struct databoard_stepper_status *status)
{
	return (struct state){
		.position = status->position,
		.known = status->flags & DATABOARD_AXIS_KNOWN,
		.half_step = status->flags & DATABOARD_AXIS_HALF_STEP,
	};
}

/* An axis that is outside its travel may come nearer to it. */
static int go_to(const struct limits *limits, struct state *state, long long goal)
{
	const struct plant_axis *plant = limits->plant;
	long long least = nearest_step(plant, plant->travel[0] - plant->home_at, state->half_step);
	long long most = nearest_step(plant, plant->travel[1] - plant->home_at, state->half_step);

	if (state->known) {
		least = MIN(least, state->position);
		most = MAX(most, state->position);
	}
	if (goal < least || goal > most)
		return failure(limits->axis->fault, ERANGE,
			       "%s: %s %s is outside its travel of %g to %g %s; " WAY_OUT,
			       limits->axis->name,
			       position_in_units(plant, goal, state->half_step).text, plant->unit,
			       plant->travel[0], plant->travel[1], plant->unit);
	state->position = goal;
	state->known = true;
	return 0;
}

static int go_by(const struct limits *limits, struct state *state, long long steps)
{
	if (!state->known)
		return cannot_check(limits, ENODATA, UNKNOWN);
	return go_to(limits, state, state->position + steps);
}

int check_move(const struct axis *axis, const struct databoard_stepper_status *status,
	       const struct databoard_stepper_move *move)
{
	/* After a stop at a switch the position is unknown, but the axis must be able to leave. */
	bool leaves = (move->flags & DATABOARD_STEPPER_LEAVE_LIMIT) && status->limits;
	struct state state = state_of(status);
	struct limits limits = { .axis = axis };
	int error;

	if (move->kind == DATABOARD_MOVE_SPEED)
		return 0;
	error = find_travel(axis, &limits.plant);
	if (error || !limits.plant)
		return error;
	if (move->kind == DATABOARD_MOVE_JOG)
		return cannot_check(&limits, ERANGE, "a jog has no end");
	if (move->kind == DATABOARD_MOVE_ABSOLUTE)
		return go_to(&limits, &state, move->value);
	if (move->kind == DATABOARD_MOVE_RELATIVE && (state.known || !leaves))
		return go_by(&limits, &state, move->value);
	return 0;
}

/* The motion of a G, or the one step of an O */
static int go(const struct limits *limits, struct state *state, bool one_step)
{
	long long steps = one_step ? 1 : state->distance;

	if (!one_step && state->mode == 'P')
		return go_to(limits, state, steps);
	if (!state->way || (!one_step && !state->mode))
		return cannot_check(limits, ERANGE,
				    "the program must give its distance, and + or -");
	return go_by(limits, state, state->way == '-' ? -steps : steps);
}

static int follow(const struct limits *limits, struct state *state,
		  const struct databoard_stepper_instruction *one)
{
	switch (one->letter) {
	case 'J':
	case 'L':
		return cannot_check(limits, ERANGE,
				    "with J or L, a program does not say where it goes");
	case '+':
	case '-':
		state->way = one->letter;
		return 0;
	case 'N':
	case 'P':
		state->mode = one->letter;
		state->distance = one->value;
		if (one->letter == 'N')
			return 0;
		/* A P may move with no G, so check its goal, but leave the position as it is. */
		return go_to(limits, &(struct state){ .half_step = state->half_step }, one->value);
	case 'A':
		state->position = 0;
		state->known = true;
		return 0;
	case 'H':
		if (!state->half_step && (!state->known || state->position))
			return cannot_check(limits, ERANGE,
					    "H changes the size of a step away from home");
		state->half_step = true;
		return 0;
	case 'G':
	case 'O':
		return go(limits, state, one->letter == 'O');
	default:
		return 0;
	}
}

static bool same_state(const struct state *a, const struct state *b)
{
	return a->position == b->position && a->distance == b->distance && a->mode == b->mode &&
	       a->way == b->way && a->known == b->known && a->half_step == b->half_step;
}

static int follow_program(const struct limits *limits, struct state first,
			  const struct databoard_stepper_program *program)
{
	struct state starts[MAX_ROUNDS + 1] = { first };
	size_t round, rounds = 1, i, seen;

	for (round = 0; round < rounds; round++) {
		struct state state = starts[round];

		for (i = 0; i < program->count && program->instruction[i].letter != '0'; i++) {
			int error = follow(limits, &state, &program->instruction[i]);
			char letter = program->instruction[i].letter;

			if (error)
				return error;
			if (letter != 'D' && letter != 'T')
				continue;
			starts[rounds] = state;
			for (seen = 0; !same_state(&starts[seen], &state); seen++)
				;
			if (seen == rounds && ++rounds > MAX_ROUNDS)
				return cannot_check(limits, ERANGE,
						    "each round of the loop ends further on");
			if (letter == 'D')
				break;
		}
	}
	return 0;
}

int check_program(const struct axis *axis, const struct databoard_stepper_status *status,
		  const struct databoard_stepper_program *program)
{
	struct limits limits = { .axis = axis };
	int error = find_travel(axis, &limits.plant);

	if (error || !limits.plant)
		return error;
	if (!program)
		return cannot_check(&limits, ERANGE,
				    "the card's program cannot be read back, so name its file");
	if (status->flags & DATABOARD_AXIS_EXTERNAL)
		return cannot_check(&limits, ERANGE, "it has external direction");
	return follow_program(&limits, state_of(status), program);
}
