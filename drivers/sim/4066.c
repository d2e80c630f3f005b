// SPDX-License-Identifier: GPL-2.0-only
/*
 * One axis of a 4066 stepper controller, with its motor and the table that this moves.
 *
 * Where the manual is silent this takes the reading that is hardest on a driver: a
 * slope and jog mode last until a reset or I, interrupts are levels, a limit switch
 * stops nothing, and the chip takes time over each character. Where neither reading
 * is the harder one, there is a switch.
 */
#include <linux/ctype.h>
#include <linux/string.h>

#include "models.h"
#include "table.h"

#define BUFFER_BYTES	18
#define RESET_NS	(50 * NSEC_PER_MSEC)
#define FETCH_NS	(100 * NSEC_PER_USEC)
/* Table 1 ends at 3359 steps a second. */
#define FASTEST_NS	297708
/* The most steps to catch up with at once */
#define BATCH		100

/* C1 */
#define NOT_RESET	0x01
#define NOT_ABORT	0x02
#define WAIT_FLAG	0x04
#define NOT_RUN		0x08
#define CLOCKWISE	0x10
#define TRIGGERED	0x20

enum activity { IDLE, READING, STEPPING, JOGGING, FETCHING, WAITING };

struct order {
	char letter;
	u32 value;
};

/* What a reset and I clear */
struct chip {
	enum activity activity;
	char line[8];
	unsigned int length;
	struct order program[BUFFER_BYTES];
	unsigned int count, bytes, next;
	bool entering, unfinished, moving, single, completed;
	bool anticlockwise, external, homed, directed, await_high, await_trigger;
	u32 divisor, slope;
	u32 left, taken;
	u16 counter;
	int way;
	s64 half_step, hold, jog, running;
};

struct axis {
	struct sim_part part;
	struct chip chip;
	struct sim_table table;
	u64 due, reset_at, stepped_at, ready_until;
	u32 distance;
	bool absolute;
	s64 rate, control, enables;
	s64 position, steps, held_steps, step_ns, characters, resets;
	s64 character_us, hang_after, ignores_abort, reset_clears_control;
	s64 ready_lag_us, p_moves, reset_holds_current, abort_waits;
	s64 complete_is_brief, step_direction;
};

static struct axis *to_axis(struct sim_part *part)
{
	return container_of(part, struct axis, part);
}

static u64 period_ns(u32 rate)
{
	return max_t(u64, (80 * (256 - rate) + 107) * NSEC_PER_USEC, FASTEST_NS);
}

static void initialise(struct axis *axis)
{
	axis->chip = (struct chip){ .divisor = 1, .hold = axis->reset_holds_current };
	axis->due = SIM_NEVER;
}

/* A command is over. Go on with the program or the jog, or else wait for the next character. */
static void proceed(struct axis *axis, u64 now)
{
	struct chip *chip = &axis->chip;

	chip->completed |= chip->moving && chip->taken;
	chip->moving = false;
	if (chip->running) {
		chip->activity = FETCHING;
		axis->due = now + FETCH_NS;
	} else if (chip->jog && !(axis->control & NOT_RUN) && (axis->control & NOT_ABORT)) {
		chip->activity = JOGGING;
		chip->moving = true;
		axis->due = now;
	} else {
		chip->activity = IDLE;
		axis->due = SIM_NEVER;
	}
}

/*
 * A step and direction drive takes a whole step for each SYNC pulse, in the direction that the
 * hold pin gives. It knows nothing of the chip's own direction, or of its half steps.
 */
static void turn_motor(struct axis *axis, u64 now, int way)
{
	const struct chip *chip = &axis->chip;
	bool half_step = chip->half_step && !axis->step_direction;

	if (axis->step_direction)
		way = chip->hold ? -1 : 1;
	else
		axis->held_steps += chip->hold;
	axis->position += way;
	axis->steps++;
	sim_table_move(&axis->table, half_step ? way : 2 * way, now);
}

static void step(struct axis *axis, u64 now, int way, u32 rate, u32 divisor)
{
	struct chip *chip = &axis->chip;

	if (chip->await_trigger && (axis->control & TRIGGERED)) {
		axis->due = SIM_NEVER;
		return;
	}
	if (chip->external)
		way = axis->control & CLOCKWISE ? 1 : -1;
	turn_motor(axis, now, way);
	axis->step_ns = now - axis->stepped_at;
	axis->stepped_at = now;
	chip->counter += way;
	chip->left--;
	chip->taken++;
	chip->await_trigger = axis->control & TRIGGERED;
	axis->due = now + period_ns(rate) * divisor;
}

static void step_of_move(struct axis *axis, u64 now)
{
	struct chip *chip = &axis->chip;
	u32 ramp = chip->slope * min(chip->taken + 1, chip->left);
	bool aborted = !(axis->control & NOT_ABORT);

	if (!chip->left || (aborted && !axis->abort_waits)) {
		proceed(axis, now);
		return;
	}
	if (chip->single)
		step(axis, now, chip->way, 254, 1);
	else if (chip->slope)
		step(axis, now, chip->way, min_t(u32, ramp, axis->rate), 1);
	else
		step(axis, now, chip->way, axis->rate, chip->divisor);
	if (aborted)
		proceed(axis, now);
}

static void start(struct axis *axis, u64 now, bool single)
{
	struct chip *chip = &axis->chip;
	int steps = single ? 1 : axis->distance;

	if (axis->absolute && !single)
		steps -= chip->counter;
	else if (chip->anticlockwise)
		steps = -steps;

	if (chip->jog)
		sim_violation(&axis->part, "a move in jog mode");
	if (!single && (!axis->rate || !(axis->distance || axis->absolute)))
		sim_violation(&axis->part, "G with no rate or no distance");
	if (!single && axis->absolute && !chip->homed)
		sim_violation(&axis->part, "an absolute move with no home");
	if (!single && chip->slope && (u32)axis->rate % chip->slope)
		sim_violation(&axis->part, "the rate is no multiple of the slope");
	if (!single && chip->slope && abs(steps) <= 2 * axis->rate)
		sim_violation(&axis->part, "too few steps for a slope");

	chip->way = steps < 0 ? -1 : 1;
	chip->left = abs(steps);
	chip->taken = 0;
	chip->single = single;
	chip->moving = !single;
	chip->activity = STEPPING;
	axis->due = now;
}

static void execute(struct axis *axis, u64 now, struct order order)
{
	struct chip *chip = &axis->chip;

	switch (order.letter) {
	case 'A':
		if (chip->homed || chip->directed)
			sim_violation(&axis->part, "A after A or a direction");
		chip->homed = true;
		chip->counter = 0;
		break;
	case 'B':
	case 'C':
		chip->hold = order.letter == 'B';
		break;
	case 'D':
		chip->running = true;
		chip->next = 0;
		break;
	case 'E':
		chip->entering = true;
		chip->count = 0;
		chip->bytes = 0;
		break;
	case 'F':
		chip->divisor = order.value;
		break;
	case 'G':
	case 'O':
		start(axis, now, order.letter == 'O');
		return;
	case 'H':
		chip->half_step = true;
		break;
	case 'I':
		initialise(axis);
		break;
	case 'J':
		chip->jog = true;
		break;
	case 'L':
		chip->external = true;
		break;
	case 'N':
	case 'P':
		axis->absolute = order.letter == 'P';
		axis->distance = order.value;
		if (!axis->absolute || !axis->p_moves)
			break;
		start(axis, now, false);
		return;
	case 'R':
		axis->rate = order.value;
		break;
	case 'S':
		chip->slope = order.value;
		break;
	case 'T':
		if (chip->jog)
			sim_violation(&axis->part, "T in jog mode");
		if (!(axis->control & NOT_RUN))
			chip->next = 0;
		break;
	case 'U':
	case 'W':
		chip->await_high = order.letter == 'W';
		chip->activity = WAITING;
		axis->due = now;
		return;
	case 'X':
		chip->activity = FETCHING;
		axis->due = now + (u64)order.value * NSEC_PER_MSEC;
		return;
	case '+':
	case '-':
		chip->anticlockwise = order.letter == '-';
		chip->directed = true;
		break;
	case '0':
		chip->running = false;
		break;
	}
	proceed(axis, now);
}

/* Return the bytes that the line's command takes in the buffer, or 0 if it is none. */
static unsigned int parse(const char *line, struct order *order)
{
	bool wide = strchr("NPX", *line), narrow = strchr("FRS", *line);

	*order = (struct order){ .letter = *line };
	if (!*line)
		return 0;
	if (!wide && !narrow)
		return !line[1] && strchr("ABCDEGHIJLOTUW+-0", *line);
	if (line[1] != ' ' || !isdigit(line[2]) || kstrtou32(line + 2, 10, &order->value))
		return 0;
	if (order->value < (*line != 'P') || order->value > (wide ? 65535 : 255 - (*line == 'R')))
		return 0;
	return wide ? 3 : 2;
}

static void take_line(struct axis *axis, u64 now)
{
	struct chip *chip = &axis->chip;
	struct order order;
	unsigned int bytes;

	chip->line[chip->length - 1] = '\0';
	chip->length = 0;
	bytes = parse(chip->line, &order);
	if (!bytes) {
		sim_violation(&axis->part, "bad command \"%s\"", chip->line);
	} else if (chip->unfinished) {
		sim_violation(&axis->part, "no Q after a program without a 0");
	} else if (!chip->entering) {
		execute(axis, now, order);
		return;
	} else if (chip->bytes + bytes > BUFFER_BYTES) {
		sim_violation(&axis->part, "the program buffer overflows");
	} else {
		chip->bytes += bytes;
		chip->program[chip->count++] = order;
	}
	proceed(axis, now);
}

static void take_character(struct axis *axis, u64 now)
{
	struct chip *chip = &axis->chip;

	if (chip->line[chip->length - 1] == '\r' || chip->length == sizeof(chip->line)) {
		take_line(axis, now);
		return;
	}
	if (chip->line[0] == 'Q') {
		chip->length = 0;
		chip->entering = false;
		chip->unfinished = false;
	}
	proceed(axis, now);
}

static void fetch(struct axis *axis, u64 now)
{
	struct chip *chip = &axis->chip;

	if (!chip->running) {
		proceed(axis, now);
	} else if (!(axis->control & NOT_ABORT)) {
		axis->due = SIM_NEVER;
	} else if (chip->next < chip->count) {
		execute(axis, now, chip->program[chip->next++]);
	} else {
		chip->running = false;
		chip->unfinished = true;
		proceed(axis, now);
	}
}

/* How many steps can be left to catch up with, before the shaft may work a switch */
static u32 quiet_steps(const struct axis *axis)
{
	return min_t(s64, sim_table_room(&axis->table), BATCH);
}

static u64 run_chip(struct sim_part *part)
{
	struct axis *axis = to_axis(part);
	struct chip *chip = &axis->chip;

	while (axis->due <= part->now) {
		u64 now = axis->due;

		switch (chip->activity) {
		case IDLE:
			proceed(axis, now);
			break;
		case READING:
			take_character(axis, now);
			break;
		case STEPPING:
			step_of_move(axis, now);
			break;
		case JOGGING:
			step(axis, now, chip->anticlockwise ? -1 : 1, axis->rate, chip->divisor);
			if (!(axis->control & NOT_ABORT))
				proceed(axis, now);
			break;
		case FETCHING:
			fetch(axis, now);
			break;
		case WAITING:
			if (!!(axis->control & WAIT_FLAG) == chip->await_high)
				proceed(axis, now);
			else
				axis->due = SIM_NEVER;
			break;
		}
	}

	if (axis->ready_until > part->now)
		return axis->ready_until;
	if (axis->due == SIM_NEVER)
		return SIM_NEVER;
	/* No status can change sooner than this. */
	if (chip->activity == STEPPING && !chip->single && (axis->control & NOT_ABORT))
		return axis->due + min(chip->left, quiet_steps(axis)) * period_ns(axis->rate);
	if (chip->activity == JOGGING)
		return axis->due + quiet_steps(axis) * period_ns(axis->rate);
	return axis->due;
}

static u64 axis_run(struct sim_part *part)
{
	u64 chip_due = run_chip(part);

	return min(chip_due, sim_table_run(&to_axis(part)->table, part->now));
}

/* With a set bit for an active signal */
static u8 axis_signals(const struct axis *axis)
{
	const struct chip *chip = &axis->chip;
	u8 limits = sim_table_wires(&axis->table, axis->part.now) << 4;
	bool ready = (chip->activity == IDLE && axis->hang_after) ||
		     axis->part.now < axis->ready_until;
	bool complete = !chip->moving && (chip->completed || !axis->complete_is_brief);

	if (!(axis->control & NOT_RESET))
		return limits;
	return ready | complete << 1 | !chip->running << 2 | chip->entering << 3 | limits;
}

static bool axis_interrupting(struct sim_part *part)
{
	const struct axis *axis = to_axis(part);
	u8 signals = axis_signals(axis);

	return (signals & axis->enables & 7) || ((signals & 0x30) && (axis->enables & 8));
}

static u8 axis_read(struct sim_part *part, unsigned int port)
{
	return port == SIM_IN_DATA ? ~axis_signals(to_axis(part)) : SIM_FLOATING;
}

static void forget_all(struct axis *axis)
{
	initialise(axis);
	axis->rate = 0;
	axis->distance = 0;
	axis->absolute = false;
}

static void axis_control(struct axis *axis, u8 value)
{
	u8 fell = axis->control & ~value, rose = ~axis->control & value;
	struct chip *chip = &axis->chip;
	bool aborts = !(value & NOT_ABORT) && !axis->abort_waits;
	u64 now = axis->part.now;

	axis->control = value;
	if (fell & NOT_RESET) {
		forget_all(axis);
		axis->reset_at = now;
		axis->resets++;
	}
	chip->completed |= (value & NOT_RESET) && !(value & NOT_ABORT);
	if ((rose & NOT_RESET) && now - axis->reset_at < RESET_NS)
		sim_violation(&axis->part, "a reset shorter than 50 ms");

	if ((chip->activity == STEPPING && aborts) ||
	    (chip->activity == JOGGING && (value & NOT_ABORT ? rose & NOT_RUN : aborts)))
		proceed(axis, now);
	else if (axis->due == SIM_NEVER)
		axis->due = now;
}

static void axis_write(struct sim_part *part, unsigned int port, u8 value)
{
	struct axis *axis = to_axis(part);
	struct chip *chip = &axis->chip;

	if (port == SIM_OUT_C1) {
		axis_control(axis, axis->ignores_abort ? value | NOT_ABORT : value);
	} else if (port == SIM_OUT_C4) {
		axis->enables = value;
	} else if (port != SIM_OUT_DATA) {
		sim_violation(part, "a write to C2 or C3");
	} else if (!(axis_signals(axis) & 1) || chip->activity != IDLE) {
		sim_violation(part, "a character before ready");
	} else {
		axis->characters++;
		chip->completed = false;
		axis->hang_after -= axis->hang_after > 0;
		chip->line[chip->length++] = value & 0x7f;
		chip->activity = READING;
		axis->ready_until = part->now + axis->ready_lag_us * NSEC_PER_USEC;
		axis->due = axis->ready_until + axis->character_us * NSEC_PER_USEC;
	}
}

/* What the rack's reset does to C1 is unknown. Unless it clears it, the chip runs on. */
static void axis_reset(struct sim_part *part)
{
	struct axis *axis = to_axis(part);

	axis->enables = 0;
	axis->chip.hold |= axis->reset_holds_current;
	if (axis->reset_clears_control)
		axis_control(axis, 0);
}

/* It comes back idle, unless the rack's reset holds it, and so looks as if it had arrived. */
static void axis_lose_power(struct sim_part *part)
{
	struct axis *axis = to_axis(part);

	forget_all(axis);
	axis->control = NOT_RESET | NOT_ABORT;
}

static void axis_init(struct sim_part *part)
{
	struct axis *axis = to_axis(part);

	initialise(axis);
	axis->control = NOT_RESET | NOT_ABORT;
	axis->character_us = 200;
	axis->hang_after = -1;
	sim_table_init(&axis->table);
}

/* Table 4, with F1 in bit 3 */
static s64 axis_phases(struct sim_part *part)
{
	static const u8 half_steps[] = { 0xa, 0xb, 0x9, 0xd, 0x5, 0x7, 0x6, 0xe };

	return half_steps[(u8)to_axis(part)->table.shaft % ARRAY_SIZE(half_steps)];
}

static s64 axis_moving(struct sim_part *part)
{
	return to_axis(part)->chip.moving;
}

static s64 axis_awaits_trigger(struct sim_part *part)
{
	return to_axis(part)->chip.await_trigger;
}

static void axis_trigger(struct sim_part *part, s64 value)
{
	struct axis *axis = to_axis(part);

	if (!value)
		return;
	axis->chip.await_trigger = false;
	if (axis->due == SIM_NEVER)
		axis->due = part->now;
}

#define TABLE_FILE(file, field, lo, hi) \
	.name = (file), .offset = offsetof(struct axis, table.field), .min = (lo), .max = (hi)
#define TABLE_PLACE(file, field)	TABLE_FILE(file, field, -SIM_TABLE_FAR, SIM_TABLE_FAR)

static const struct sim_attr axis_attrs[] = {
	{ SIM_GAUGE(struct axis, position) },
	{ SIM_GAUGE(struct axis, steps) },
	{ SIM_GAUGE(struct axis, held_steps) },
	{ SIM_GAUGE(struct axis, step_ns) },
	{ SIM_GAUGE(struct axis, characters) },
	{ SIM_GAUGE(struct axis, resets) },
	{ SIM_GAUGE(struct axis, control), .hex = true },
	{ SIM_GAUGE(struct axis, enables), .hex = true },
	{ .name = "phases", .get = axis_phases, .hex = true },
	{ .name = "moving", .get = axis_moving },
	{ .name = "running", .offset = offsetof(struct axis, chip.running) },
	{ .name = "hold", .offset = offsetof(struct axis, chip.hold) },
	{ .name = "half_step", .offset = offsetof(struct axis, chip.half_step) },
	{ .name = "jog", .offset = offsetof(struct axis, chip.jog) },
	{ .name = "trigger", .max = 1, .get = axis_awaits_trigger, .set = axis_trigger },
	{ TABLE_FILE("shaft", shaft, 0, 0) },
	{ TABLE_PLACE("lowest", lowest) },
	{ TABLE_PLACE("highest", highest) },
	{ TABLE_FILE("limit1", switches[0].pressed, 0, 1) },
	{ TABLE_FILE("limit2", switches[1].pressed, 0, 1) },
	{ TABLE_PLACE("limit1_at", switches[0].at) },
	{ TABLE_PLACE("limit2_at", switches[1].at) },
	{ TABLE_FILE("limit_hysteresis", hysteresis, 0, SIM_TABLE_FAR) },
	{ TABLE_FILE("limit_width", width, 0, SIM_TABLE_FAR) },
	{ TABLE_FILE("limits_swapped", swapped, 0, 1) },
	{ TABLE_FILE("bounce_us", bounce_us, 0, USEC_PER_SEC) },
	{ TABLE_FILE("spike_us", spike_us, 100, USEC_PER_SEC) },
	{ TABLE_FILE("spike_gap_us", spike_gap_us, 0, 8 * USEC_PER_SEC) },
	{ TABLE_FILE("spike_seed", seed, 0, U32_MAX) },
	{ TABLE_FILE("spikes", spikes, 0, 0) },
	{ SIM_KNOB(struct axis, step_direction, 0, 1) },
	{ SIM_KNOB(struct axis, character_us, 1, 10 * USEC_PER_SEC) },
	{ SIM_KNOB(struct axis, hang_after, -1, S32_MAX) },
	{ SIM_KNOB(struct axis, ignores_abort, 0, 1) },
	{ SIM_KNOB(struct axis, reset_clears_control, 0, 1) },
	{ SIM_KNOB(struct axis, reset_holds_current, 0, 1) },
	{ SIM_KNOB(struct axis, ready_lag_us, 0, USEC_PER_SEC) },
	{ SIM_KNOB(struct axis, p_moves, 0, 1) },
	{ SIM_KNOB(struct axis, abort_waits, 0, 1) },
	{ SIM_KNOB(struct axis, complete_is_brief, 0, 1) },
	{}
};

const struct sim_model sim_4066 = {
	.type = "4066",
	.size = sizeof(struct axis),
	.attrs = axis_attrs,
	.addresses = BIT_ULL(16) | BIT_ULL(17),
	.c4_only_enables = true,
	.init = axis_init,
	.reset = axis_reset,
	.lose_power = axis_lose_power,
	.run = axis_run,
	.read = axis_read,
	.write = axis_write,
	.interrupting = axis_interrupting,
};
