// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 5070 prototype card, which only decodes the strobes. The circuit behind
 * them is the simulator's own: a latch for each write, a byte for each read, and
 * a STAT that is inverted for a while after a write.
 */
#include "models.h"

struct prototype {
	struct sim_part part;
	s64 in_data, in_stat, busy_us;
	s64 data, c1, c2, c3, c4, reads, writes, history;
	u64 ready_at;
};

static struct prototype *to_prototype(struct sim_part *part)
{
	return container_of(part, struct prototype, part);
}

static u8 prototype_read(struct sim_part *part, unsigned int port)
{
	struct prototype *card = to_prototype(part);

	card->reads++;
	if (port == SIM_IN_STAT)
		return part->now < card->ready_at ? ~card->in_stat : card->in_stat;
	return port == SIM_IN_DATA ? card->in_data : SIM_FLOATING;
}

static void prototype_write(struct sim_part *part, unsigned int port, u8 value)
{
	struct prototype *card = to_prototype(part);
	s64 *latches[] = {
		[SIM_OUT_DATA] = &card->data,
		[SIM_OUT_C1] = &card->c1,
		[SIM_OUT_C2] = &card->c2,
		[SIM_OUT_C3] = &card->c3,
		[SIM_OUT_C4] = &card->c4,
	};

	*latches[port] = value;
	card->writes++;
	card->history = (card->history & GENMASK_ULL(47, 0)) << 12 | port << 8 | value;
	card->ready_at = part->now + card->busy_us * NSEC_PER_USEC;
}

static void prototype_reset(struct sim_part *part)
{
	struct prototype *card = to_prototype(part);

	card->data = 0;
	card->c1 = 0;
	card->c2 = 0;
	card->c3 = 0;
	card->c4 = 0;
	card->ready_at = 0;
}

static const struct sim_attr prototype_attrs[] = {
	{ SIM_KNOB(struct prototype, in_data, 0, 0xff), .hex = true },
	{ SIM_KNOB(struct prototype, in_stat, 0, 0xff), .hex = true },
	{ SIM_KNOB(struct prototype, busy_us, 0, U32_MAX) },
	{ SIM_KNOB(struct prototype, reads, 0, S64_MAX) },
	{ SIM_KNOB(struct prototype, writes, 0, S64_MAX) },
	{ SIM_GAUGE(struct prototype, data), .hex = true },
	{ SIM_GAUGE(struct prototype, c1), .hex = true },
	{ SIM_GAUGE(struct prototype, c2), .hex = true },
	{ SIM_GAUGE(struct prototype, c3), .hex = true },
	{ SIM_GAUGE(struct prototype, c4), .hex = true },
	{ SIM_GAUGE(struct prototype, history), .hex = true },
	{}
};

const struct sim_model sim_5070 = {
	.type = "5070",
	.size = sizeof(struct prototype),
	.attrs = prototype_attrs,
	.addresses = BIT_ULL(24),
	.reset = prototype_reset,
	.read = prototype_read,
	.write = prototype_write,
};
