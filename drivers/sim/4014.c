// SPDX-License-Identifier: GPL-2.0-only
/* The 4014: four latches, with two pins for each of 16 DC motors. */
#include "models.h"

struct dcmotors {
	struct sim_part part;
	s64 outputs;
};

static struct dcmotors *to_dcmotors(struct sim_part *part)
{
	return container_of(part, struct dcmotors, part);
}

static u8 dcmotors_read(struct sim_part *part, unsigned int port)
{
	return SIM_FLOATING;
}

static void dcmotors_write(struct sim_part *part, unsigned int port, u8 value)
{
	unsigned int shift = port == SIM_OUT_DATA ? 0 : 8 * (port - SIM_OUT_C1 + 1);
	struct dcmotors *card = to_dcmotors(part);

	if (port == SIM_OUT_C4)
		sim_violation(part, "a write to C4");
	else
		card->outputs = (card->outputs & ~(0xffLL << shift)) | (s64)value << shift;
}

static void dcmotors_reset(struct sim_part *part)
{
	to_dcmotors(part)->outputs = 0;
}

static const struct sim_attr dcmotors_attrs[] = {
	{ SIM_GAUGE(struct dcmotors, outputs), .hex = true },
	{}
};

const struct sim_model sim_4014 = {
	.type = "4014",
	.size = sizeof(struct dcmotors),
	.attrs = dcmotors_attrs,
	.addresses = BIT_ULL(19),
	.reset = dcmotors_reset,
	.read = dcmotors_read,
	.write = dcmotors_write,
};
