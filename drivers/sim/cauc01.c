// SPDX-License-Identifier: GPL-2.0-only
/* The CAUC01: an MM58174 on the low four data lines, and a latch for its address. */
#include "mm58174.h"
#include "models.h"

enum { PORT_DATA, PORT_ADDRESS };

struct sim_cauc01 {
	struct sim_mm58174 chip;
	u8 address;
};

static struct sim_cauc01 *to_card(struct sim_part *part)
{
	return container_of(part, struct sim_cauc01, chip.part);
}

static u8 card_read(struct sim_part *part, unsigned int port)
{
	struct sim_cauc01 *card = to_card(part);

	if (port == PORT_ADDRESS)
		return SIM_FLOATING;
	if (!sim_mm58174_readable(card->address))
		sim_violation(part, "register %u is write-only", card->address);
	return sim_mm58174_read(&card->chip, card->address) | (sim_garbage() & 0xf0);
}

static void card_write(struct sim_part *part, unsigned int port, u8 value)
{
	struct sim_cauc01 *card = to_card(part);

	if (port == PORT_ADDRESS)
		card->address = value & 0xf;
	else
		sim_mm58174_write(&card->chip, card->address, value & 0xf);
}

static bool card_interrupting(struct sim_part *part)
{
	return to_card(part)->chip.interrupting;
}

const struct sim_model sim_cauc01 = {
	.type = "cauc01",
	.size = sizeof(struct sim_cauc01),
	.has_crystal = true,
	.driver = "rtc-cauc01",
	.io = 0x2b0,
	.ports = 2,
	.create = sim_mm58174_create,
	.destroy = sim_mm58174_destroy,
	.init = sim_mm58174_init,
	.run = sim_mm58174_run,
	.read = card_read,
	.write = card_write,
	.interrupting = card_interrupting,
	.advance = sim_mm58174_advance,
};
