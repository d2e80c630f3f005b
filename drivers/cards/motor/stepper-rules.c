// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 4066's command language and its rules. The chip cannot report an error, so
 * each command is first tried on a copy of what the chip has been told.
 */
#include <linux/kernel.h>
#include <linux/string.h>

#include "stepper.h"

static const struct stepper_argument {
	char letter;
	u8 bytes;		/* in the program buffer */
	u16 min, max;
	u32 rule;
} stepper_arguments[] = {
	{ 'F', 2, 1, U8_MAX, DATABOARD_RULE_DIVISOR },
	{ 'R', 2, 1, DATABOARD_STEPPER_RATE_MAX, DATABOARD_RULE_RATE },
	{ 'S', 2, 1, U8_MAX, DATABOARD_RULE_SLOPE },
	{ 'N', 3, 1, DATABOARD_STEPPER_STEPS_MAX, DATABOARD_RULE_STEPS },
	{ 'P', 3, 0, DATABOARD_STEPPER_STEPS_MAX, DATABOARD_RULE_POSITION },
	{ 'X', 3, 1, U16_MAX, DATABOARD_RULE_PAUSE },
	{ 0, 1, 0, 0, DATABOARD_RULE_NO_VALUE },
};

static const struct stepper_argument *stepper_argument(char letter)
{
	const struct stepper_argument *argument = stepper_arguments;

	while (argument->letter && argument->letter != letter)
		argument++;
	return argument;
}

static void stepper_travel(struct stepper_state *state, int steps)
{
	state->position += state->backwards ? -steps : steps;
	/* What the chip's count does below home or past 65535 is unknown. */
	if (!state->known || state->position < 0 || state->position > DATABOARD_STEPPER_STEPS_MAX)
		state->counting = false;
}

u32 stepper_check_speed(const struct stepper_state *state)
{
	if (!state->rate)
		return DATABOARD_RULE_UNSET;
	if (state->slope && state->rate % state->slope)
		return DATABOARD_RULE_SLOPE_RATE;
	if (state->slope && state->divisor > 1)
		return DATABOARD_RULE_SLOPE_DIVISOR;
	return 0;
}

/* How far off a position is at least, when an abort has left only its bounds known */
u32 stepper_least_steps(const struct stepper_state *state, s64 position)
{
	return max3(state->low - position, position - state->high, 0LL);
}

static u32 stepper_go(struct stepper_state *state)
{
	u32 rule = stepper_check_speed(state);
	s64 steps = state->distance;

	if (rule)
		return rule;
	if (!state->absolute && !steps)
		return DATABOARD_RULE_UNSET;
	if (state->absolute && (!state->counting || (state->home_is_fake && !state->course.fit)))
		return DATABOARD_RULE_NO_HOME;
	if (state->absolute && state->known)
		steps = abs(steps - state->position);
	else if (state->absolute)
		steps = state->course.fit ? stepper_least_steps(state, steps) : 0;
	if (state->slope && steps <= 2 * state->rate)
		return DATABOARD_RULE_SLOPE_STEPS;

	state->least = steps;
	if (state->absolute) {
		state->position = state->distance;
		state->known = true;
	} else {
		stepper_travel(state, steps);
	}
	return 0;
}

/* Note what a command with a valid value does, or return the rule that it breaks. */
u32 stepper_apply(struct stepper_state *state, char letter, u16 value)
{
	u32 rule = 0;

	if (state->jog && strchr("DGOT", letter))
		return DATABOARD_RULE_JOG_MODE;

	switch (letter) {
	case 'A':
		if (state->homed && !state->home_is_fake)
			return DATABOARD_RULE_HOME_TWICE;
		if (state->directed)
			return DATABOARD_RULE_HOME_DIRECTION;
		state->position = 0;
		state->homed = true;
		state->known = true;
		state->counting = true;
		break;
	case 'B':
	case 'C':
		state->hold = letter == 'B';
		break;
	case 'F':
		state->divisor = value;
		break;
	case 'G':
		rule = stepper_go(state);
		break;
	case 'H':
		if (state->half_step)
			break;
		/* The chip's count stays as it is, in steps of the old size. */
		state->counting &= state->known && !state->position;
		state->position *= 2;
		state->half_step = true;
		break;
	case 'I':
		*state = (struct stepper_state){ .rate = state->rate };
		break;
	case 'J':
		/* A jog has no known length to hold a slope against. */
		rule = state->slope ? DATABOARD_RULE_SLOPE_STEPS : stepper_check_speed(state);
		state->jog = true;
		break;
	case 'L':
		state->external = true;
		break;
	case 'N':
	case 'P':
		state->absolute = letter == 'P';
		state->distance = value;
		break;
	case 'O':
		stepper_travel(state, 1);
		break;
	case 'R':
		state->rate = value;
		break;
	case 'S':
		state->slope = value;
		break;
	case '+':
	case '-':
		state->backwards = letter == '-';
		state->directed = true;
		break;
	}

	if (state->jog || state->external) {
		state->known = false;
		state->counting = false;
	}
	return rule;
}

void stepper_refuse(struct stepper_batch *batch, u32 rule)
{
	batch->rule = batch->rule ?: rule;
}

/* Append a command to the text, if its value is in range. */
void stepper_format(struct stepper_batch *batch, char letter, s64 value)
{
	const struct stepper_argument *argument = stepper_argument(letter);
	size_t room = sizeof(batch->text) - batch->length;
	char *end = batch->text + batch->length;

	if (value < argument->min || value > argument->max)
		stepper_refuse(batch, argument->rule);
	else if (argument->letter)
		batch->length += scnprintf(end, room, "%c %lld\r", letter, value);
	else
		batch->length += scnprintf(end, room, "%c%s", letter, letter == 'Q' ? "" : "\r");
}

void stepper_add(struct stepper_batch *batch, char letter, s64 value)
{
	stepper_format(batch, letter, value);
	if (!batch->rule)
		batch->rule = stepper_apply(&batch->after, letter, value);
}

bool stepper_sets_current(const struct stepper *axis)
{
	const u32 *option = axis->card->option;

	return !option[STEPPER_OPTION_CURRENT] && !option[STEPPER_OPTION_DIRECTION];
}

void stepper_begin(struct stepper_batch *batch, const struct stepper *axis)
{
	struct stepper_state *state = &batch->after;

	*batch = (struct stepper_batch){
		.after = axis->state,
		.lines = axis->lines,
		.sets_current = stepper_sets_current(axis),
		.hold_steers = axis->card->option[STEPPER_OPTION_DIRECTION],
	};
	if (state->known && !state->course.needs_go) {
		state->low = state->position;
		state->high = state->position;
	}
	if (state->needs_quit)
		stepper_format(batch, 'Q', 0);
	state->needs_quit = false;
	state->course = (struct stepper_course){};
}

void stepper_add_direction(struct stepper_batch *batch, bool backwards)
{
	batch->after.way = backwards ? -1 : 1;
	/* After an L the chip ignores + and -, and would go wherever the line last pointed. */
	if (!batch->after.external)
		stepper_add(batch, backwards ? '-' : '+', 0);
	else if (backwards)
		batch->lines &= ~DATABOARD_STEPPER_LINE_CLOCKWISE;
	else
		batch->lines |= DATABOARD_STEPPER_LINE_CLOCKWISE;
}

/*
 * Add a command that starts the motor. The hold pin is set each time, since its level after
 * a reset or an I is unknown: to the direction, or as in the manual's example to full current.
 */
void stepper_add_start(struct stepper_batch *batch, char letter, u16 value)
{
	if (batch->hold_steers)
		stepper_format(batch, batch->after.backwards ? 'B' : 'C', 0);
	else if (batch->sets_current)
		stepper_format(batch, 'C', 0);
	stepper_add(batch, letter, value);
}

/*
 * A step and direction drive sees only the step pulses and the hold pin. So it would not follow
 * a direction that the chip takes from +, -, L or P, and would take each half step for a whole
 * one. B and C would turn it round without the chip's knowing.
 */
static void stepper_check_drive(struct stepper_batch *batch, char letter)
{
	if (batch->hold_steers && strchr("BCHLP+-", letter))
		stepper_refuse(batch, DATABOARD_RULE_HOLD_STEERS);
}

/* The direction in which all the stored program's motions go, or 0 if there is no such one */
static int stepper_program_way(const struct stepper_batch *batch)
{
	const struct stepper_state *state = &batch->after;
	bool absolute = state->absolute;
	unsigned int i;
	int way = 0;

	if (state->external)
		return 0;
	if (batch->hold_steers)
		way = state->backwards ? -1 : 1;

	for (i = 0; i < state->count; i++) {
		char letter = state->program[i].letter;
		int given = letter == '+' ? 1 : -1;

		if (letter == 'L' || letter == 'P')
			return 0;
		if (letter == 'N')
			absolute = false;
		if ((letter == 'G' && absolute) || (strchr("GJO", letter) && !way))
			return 0;
		if (letter != '+' && letter != '-')
			continue;
		if (way && way != given)
			return 0;
		way = given;
	}
	return way;
}

/* Follow the stored program on "state", and go round each of its loops once. */
static void stepper_rehearse(struct stepper_batch *batch, struct stepper_state *state)
{
	bool relative = false, p_is_pending = false, count_is_unsure = false;
	unsigned long looped = 0;
	unsigned int next = 0;

	while (next < state->count && !batch->rule) {
		const struct databoard_stepper_instruction *now = &state->program[next];

		batch->index = next++;
		if (now->letter == '0')
			break;
		batch->rule = stepper_apply(state, now->letter, now->value);
		relative |= now->letter == 'O' || (now->letter == 'G' && !state->absolute);
		if (now->letter == 'P' && (!state->counting || state->home_is_fake))
			stepper_refuse(batch, DATABOARD_RULE_NO_HOME);

		/* A P may or may not move by itself, so until its G the place is one of two. */
		if (p_is_pending && strchr("HNO", now->letter))
			count_is_unsure = true;
		if (now->letter == 'P' || now->letter == 'G')
			p_is_pending = now->letter == 'P';

		if (now->letter != 'D' && now->letter != 'T')
			continue;
		if (!__test_and_set_bit(batch->index, &looped))
			next = 0;
		else if (now->letter == 'D')
			break;
	}
	if (batch->rule)
		return;

	state->needs_quit = state->program[batch->index].letter != '0';
	state->known = false;
	state->low = 0;
	state->high = DATABOARD_STEPPER_STEPS_MAX;
	state->way = 0;
	if ((looped && relative) || count_is_unsure)
		state->counting = false;
	batch->index = 0;
}

void stepper_add_command(struct stepper_batch *batch, const void *arg)
{
	static const char letters[] = {
		[DATABOARD_STEPPER_INITIALISE] = 'I',
		[DATABOARD_STEPPER_SET_HOME] = 'A',
		[DATABOARD_STEPPER_HALF_STEP] = 'H',
		[DATABOARD_STEPPER_HOLD_CURRENT] = 'B',
		[DATABOARD_STEPPER_FULL_CURRENT] = 'C',
		[DATABOARD_STEPPER_EXTERNAL_DIRECTION] = 'L',
	};
	const struct databoard_stepper_command *command = arg;
	u32 action = command->action;

	switch (action) {
	case DATABOARD_STEPPER_INITIALISE ... DATABOARD_STEPPER_EXTERNAL_DIRECTION:
		stepper_check_drive(batch, letters[action]);
		stepper_add(batch, letters[action], 0);
		break;
	case DATABOARD_STEPPER_STEP_CLOCKWISE:
	case DATABOARD_STEPPER_STEP_ANTICLOCKWISE:
		stepper_add_direction(batch, action == DATABOARD_STEPPER_STEP_ANTICLOCKWISE);
		stepper_add_start(batch, 'O', 0);
		/* The manual does not say that one step counts as a motion. */
		batch->awaited = STEPPER_READY;
		batch->one_step = true;
		break;
	case DATABOARD_STEPPER_RUN_PROGRAM:
		if (!batch->after.count)
			stepper_refuse(batch, DATABOARD_RULE_NO_PROGRAM);
		batch->after.program_way = stepper_program_way(batch);
		/* A G with no N before it would repeat the last P. */
		if (batch->hold_steers && !batch->after.program_way)
			stepper_refuse(batch, DATABOARD_RULE_HOLD_STEERS);
		stepper_add_start(batch, 'D', 0);
		stepper_rehearse(batch, &batch->after);
		batch->awaited = STEPPER_READY | STEPPER_PROGRAM_DONE;
		break;
	default:
		stepper_refuse(batch, DATABOARD_RULE_COMMAND);
	}
}

void stepper_add_program(struct stepper_batch *batch, const void *arg)
{
	const struct databoard_stepper_program *program = arg;
	bool jogs = false, loops = false;
	unsigned int i, bytes = 0;
	struct stepper_state trial;

	stepper_format(batch, 'E', 0);
	for (i = 0; i < program->count && !batch->rule; i++) {
		u32 letter;

		batch->index = i;
		if (i == ARRAY_SIZE(program->instruction)) {
			stepper_refuse(batch, DATABOARD_RULE_PROGRAM_SIZE);
			break;
		}
		letter = program->instruction[i].letter;
		if (!letter || letter > 'Z' || !strchr("ABCDFGHJLNOPRSTUWX+-0", letter))
			stepper_refuse(batch, DATABOARD_RULE_COMMAND);
		stepper_check_drive(batch, letter);
		stepper_format(batch, letter, program->instruction[i].value);
		bytes += stepper_argument(letter)->bytes;
		if (bytes > DATABOARD_STEPPER_PROGRAM_BYTES)
			stepper_refuse(batch, DATABOARD_RULE_PROGRAM_SIZE);
		/* J and T read the same control line. */
		jogs |= letter == 'J';
		loops |= letter == 'T';
		if (jogs && loops)
			stepper_refuse(batch, DATABOARD_RULE_JOG_MODE);
		batch->after.program[i] = program->instruction[i];
	}
	stepper_format(batch, 'Q', 0);
	if (!program->count)
		stepper_refuse(batch, DATABOARD_RULE_PROGRAM_SIZE);

	batch->after.count = i;
	trial = batch->after;
	stepper_rehearse(batch, &trial);
}
