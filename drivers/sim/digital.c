// SPDX-License-Identifier: GPL-2.0-only
/* The digital cards, after chapter 5 of the PC4680 manual. */
#include <linux/math64.h>
#include <linux/slab.h>

#include "models.h"

#define D6_4013	0x4000

struct lines {
	u8 inputs;
	u8 outputs;
	bool c3_opens;
};

struct dio {
	struct sim_part part;
	struct sim_file *input_files, *output_files;
	u32 latch;
	u64 next_toggle;
	s64 inputs, input_ns, toggle_mask, toggle_ns, toggle_count;
	s64 outputs, output_ns, output_edges, moved, exclusive, overlaps;
	/* 4006 and 4013 */
	s64 driven;
	/* 4085 and 4013 */
	s64 control;
	/* 4085 */
	u8 group, requests;
	u32 frozen;
	s64 latching, strobes;
	/* 4013 */
	s64 straps, pulses_14a, pulses_14b, d6_is_edge;
	bool d6_went;
};

static struct dio *to_dio(struct sim_part *part)
{
	return container_of(part, struct dio, part);
}

static const struct lines *lines_of(const struct dio *dio)
{
	return dio->part.model->data;
}

static u64 all(unsigned int lines)
{
	return BIT_ULL(lines) - 1;
}

/* A TTL output that is not driven reads as 1. */
static void update_pins(struct dio *dio)
{
	u32 pins = (dio->latch | ~dio->driven) & all(lines_of(dio)->outputs);
	u32 moved = pins ^ dio->outputs;

	if (!moved)
		return;
	dio->outputs = pins;
	dio->output_ns = dio->part.now;
	dio->output_edges += hweight32(moved);
	dio->moved |= moved;
	dio->overlaps += hweight32(pins & dio->exclusive) > 1;
}

static void change_inputs(struct dio *dio, u64 inputs, u64 when)
{
	inputs &= all(lines_of(dio)->inputs);
	dio->requests |= (dio->inputs & ~inputs) >> 32;
	if ((dio->inputs ^ inputs) & D6_4013)
		dio->d6_went = dio->control & 0x40;
	dio->inputs = inputs;
	dio->input_ns = when;
}

/*
 * When the model must run next. A timer takes CPU time from the driver, so none is set for a
 * change of the inputs that cannot interrupt.
 */
static u64 next_interrupt(struct dio *dio)
{
	if (!dio->toggle_count || !dio->control)
		return SIM_NEVER;
	if (!dio->latching)
		return dio->next_toggle;
	if (dio->requests & dio->control)
		return SIM_NEVER;
	return dio->next_toggle + ((dio->inputs & dio->toggle_mask) >> 32 ? 0 : dio->toggle_ns);
}

static u64 dio_run(struct sim_part *part)
{
	struct dio *dio = to_dio(part);
	u64 due, i;

	if (dio->toggle_count && part->now >= dio->next_toggle) {
		due = min_t(u64, div64_u64(part->now - dio->next_toggle, dio->toggle_ns) + 1,
			    dio->toggle_count);
		dio->toggle_count -= due;
		dio->next_toggle += due * dio->toggle_ns;
		/*
		 * Of many changes that nobody saw, only two things can show: whether their
		 * number is odd, and that there were both edges. So make two or three.
		 */
		for (i = due > 3 ? 2 + (due & 1) : due; i; i--)
			change_inputs(dio, dio->inputs ^ dio->toggle_mask,
				      dio->next_toggle - dio->toggle_ns);
	}
	update_pins(dio);
	return next_interrupt(dio);
}

static void dio_reset(struct sim_part *part)
{
	struct dio *dio = to_dio(part);

	dio->latch = 0;
	dio->control = 0;
	dio->group = 0;
	dio->requests = 0;
	if (part->model == &sim_4013)
		dio->driven = 0;
}

static void dio_init(struct sim_part *part)
{
	struct dio *dio = to_dio(part);

	dio->inputs = all(lines_of(dio)->inputs);
	dio->driven = all(lines_of(dio)->outputs);
	dio->straps = 3;
	dio->toggle_ns = NSEC_PER_MSEC;
	dio_reset(part);
	dio->outputs = (dio->latch | ~dio->driven) & all(lines_of(dio)->outputs);
}

static u8 dio_read(struct sim_part *part, unsigned int port)
{
	struct dio *dio = to_dio(part);
	unsigned int inputs = lines_of(dio)->inputs;

	if (port != SIM_IN_DATA || !inputs)
		return SIM_FLOATING;
	return dio->inputs >> (part->upper && inputs > 8 ? 8 : 0);
}

static void dio_write(struct sim_part *part, unsigned int port, u8 value)
{
	unsigned int shift = port == SIM_OUT_DATA ? 0 : 8 * (port - SIM_OUT_C1 + 1);
	struct dio *dio = to_dio(part);

	if (port == SIM_OUT_C3 && lines_of(dio)->c3_opens)
		dio->latch = 0;
	else if (shift < lines_of(dio)->outputs)
		dio->latch = (dio->latch & ~(0xffU << shift)) | (u32)value << shift;
	else
		sim_violation(part, "a write to port %u, which this card does not have", port);
}

static u8 requests_4085(const struct dio *dio)
{
	return (dio->latching ? dio->requests : ~dio->inputs >> 32) & 0x0f;
}

static u8 read_4085(struct sim_part *part, unsigned int port)
{
	struct dio *dio = to_dio(part);
	u8 requests = requests_4085(dio);

	if (port == SIM_IN_DATA)
		return (dio->strobes & BIT(dio->group) ? dio->frozen : dio->inputs) >>
		       8 * dio->group;
	if (port != SIM_IN_STAT)
		return SIM_FLOATING;
	dio->requests = 0;
	return ~requests;
}

static void write_4085(struct sim_part *part, unsigned int port, u8 value)
{
	struct dio *dio = to_dio(part);

	if ((port != SIM_OUT_DATA && port != SIM_OUT_C4) || value > 0x0f) {
		sim_violation(part, "a write of %#x to port %u, which has no meaning", value, port);
	} else if (port == SIM_OUT_C4) {
		dio->control = value;
	} else {
		dio->group = value & 3;
		dio->latch = value >> 2;
	}
}

static bool interrupting_4085(struct sim_part *part)
{
	return requests_4085(to_dio(part)) & to_dio(part)->control;
}

/* A group's flip-flops keep what they had when its STB pin went low. */
static void strobes_set(struct sim_part *part, s64 low)
{
	struct dio *dio = to_dio(part);
	unsigned int group;

	for (group = 0; group < 4; group++)
		if (!(dio->strobes & BIT(group)))
			dio->frozen ^= (dio->frozen ^ dio->inputs) & 0xffU << 8 * group;
	dio->strobes = low;
}

static u8 read_4013(struct sim_part *part, unsigned int port)
{
	if (port == SIM_IN_OPS)
		return SIM_FLOATING;
	return to_dio(part)->inputs >> (port == SIM_IN_STAT ? 8 : 0);
}

static void write_4013(struct sim_part *part, unsigned int port, u8 value)
{
	struct dio *dio = to_dio(part);

	if (port == SIM_OUT_C2) {
		dio->pulses_14b++;
	} else if (port == SIM_OUT_C3) {
		dio->pulses_14a++;
	} else if (port == SIM_OUT_C4) {
		dio->d6_went &= !((dio->control ^ value) & 0x48);
		dio->control = value;
		dio->driven = (value & 0x01 ? 0xff00 : 0) | (value & 0x02 ? 0x00ff : 0);
	} else {
		dio_write(part, port, value);
	}
}

static bool interrupting_4013(struct sim_part *part)
{
	struct dio *dio = to_dio(part);
	/* Each of D4 to D7 interrupts while it differs from its bit here. */
	u8 quiet = dio->straps << 4 | (dio->control & 0x08 ? 0x40 : 0) |
		   (dio->control & 0x04 ? 0x80 : 0);
	/*
	 * The manual says that D6 interrupts when it goes to its level, so being there may not
	 * be enough.
	 */
	u8 sources = dio->d6_is_edge && !dio->d6_went ? 0xb0 : 0xf0;

	return ((dio->inputs >> 8) ^ quiet) & dio->control & sources;
}

static void inputs_set(struct sim_part *part, s64 inputs)
{
	change_inputs(to_dio(part), inputs, part->now);
}

static void toggle_count_set(struct sim_part *part, s64 count)
{
	struct dio *dio = to_dio(part);

	dio->toggle_count = count;
	dio->next_toggle = part->now + dio->toggle_ns;
}

static const struct sim_attr input_attrs[] = {
	{ SIM_KNOB(struct dio, inputs, 0, BIT_ULL(36) - 1), .hex = true, .set = inputs_set },
	{ SIM_GAUGE(struct dio, input_ns) },
	{ SIM_KNOB(struct dio, toggle_mask, 0, S64_MAX), .hex = true },
	{ SIM_KNOB(struct dio, toggle_ns, 10 * NSEC_PER_USEC, 1000LL * NSEC_PER_SEC) },
	{ SIM_KNOB(struct dio, toggle_count, 0, S64_MAX), .set = toggle_count_set },
	{}
};

static const struct sim_attr output_attrs[] = {
	{ SIM_GAUGE(struct dio, outputs), .hex = true },
	{ SIM_GAUGE(struct dio, output_ns) },
	{ SIM_KNOB(struct dio, output_edges, 0, S64_MAX) },
	{ SIM_KNOB(struct dio, moved, 0, U32_MAX), .hex = true },
	{ SIM_KNOB(struct dio, exclusive, 0, U32_MAX), .hex = true },
	{ SIM_GAUGE(struct dio, overlaps) },
	{}
};

static const struct sim_attr attrs_4006[] = {
	{ SIM_KNOB(struct dio, driven, 0, U32_MAX), .hex = true },
	{}
};

static const struct sim_attr attrs_4085[] = {
	{ SIM_GAUGE(struct dio, control), .hex = true },
	{ SIM_KNOB(struct dio, latching, 0, 1) },
	{ SIM_KNOB(struct dio, strobes, 0, 0xf), .hex = true, .set = strobes_set },
	{}
};

static const struct sim_attr attrs_4013[] = {
	{ SIM_GAUGE(struct dio, control), .hex = true },
	{ SIM_GAUGE(struct dio, driven), .hex = true },
	{ SIM_KNOB(struct dio, straps, 0, 3), .hex = true },
	{ SIM_KNOB(struct dio, d6_is_edge, 0, 1) },
	{ SIM_GAUGE(struct dio, pulses_14a) },
	{ SIM_GAUGE(struct dio, pulses_14b) },
	{}
};

static void dio_destroy(struct sim_part *part)
{
	kfree(to_dio(part)->input_files);
	kfree(to_dio(part)->output_files);
}

static int dio_create(struct sim_part *part)
{
	struct dio *dio = to_dio(part);
	const struct lines *lines = lines_of(dio);

	dio->input_files = sim_files_create(part, dio, lines->inputs ? input_attrs : NULL);
	dio->output_files = sim_files_create(part, dio, lines->outputs ? output_attrs : NULL);
	if (dio->input_files && dio->output_files)
		return 0;
	dio_destroy(part);
	return -ENOMEM;
}

#define CARD(name, address, list, ...) \
	.type = (name), .addresses = BIT_ULL(address), .attrs = (list), \
	.data = &(const struct lines){ __VA_ARGS__ }, .size = sizeof(struct dio), \
	.create = dio_create, .destroy = dio_destroy, .init = dio_init, \
	.reset = dio_reset, .run = dio_run
#define PLAIN	.read = dio_read, .write = dio_write

const struct sim_model sim_4005 = { CARD("4005", 1, NULL, 8, 16), PLAIN };
const struct sim_model sim_4006 = { CARD("4006", 2, attrs_4006, 16, 32), PLAIN };
const struct sim_model sim_4008 = { CARD("4008", 3, NULL, 16, 0), PLAIN };
const struct sim_model sim_4011 = { CARD("4011", 4, NULL, 16, 0), PLAIN };
const struct sim_model sim_4103 = { CARD("4103", 5, NULL, 0, 16, true), PLAIN };
const struct sim_model sim_4095 = { CARD("4095", 6, NULL, 0, 16, true), PLAIN };

const struct sim_model sim_4085 = {
	CARD("4085", 8, attrs_4085, 36, 2),
	.read = read_4085, .write = write_4085, .interrupting = interrupting_4085,
};

const struct sim_model sim_4013 = {
	CARD("4013", 9, attrs_4013, 16, 16),
	.read = read_4013, .write = write_4013, .interrupting = interrupting_4013,
};
