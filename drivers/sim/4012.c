// SPDX-License-Identifier: GPL-2.0-only
/* The 4012: an MM58174 behind a latch and a 0.5 ms window, an interval clock, and jumpers. */
#include "mm58174.h"
#include "models.h"

#define WINDOW_NS	(500 * NSEC_PER_USEC)

/* The open switch bars writes in the Swedish text, and all access in the English. */
enum { UNPROTECTED, PROTECT_WRITES, PROTECT_ALL };

struct sim_4012 {
	struct sim_mm58174 chip;
	s64 protect, jumpers, interval_ms, interrupt_enabled, late, c2_restarts_interval;
	u8 address;
	u8 latch;
	bool latch_is_void;	/* fetched from a register that cannot be read */
	u64 closes;
	bool was_late;
	bool status;
	u64 counted_to;
	s64 phase;
};

static struct sim_4012 *to_card(struct sim_part *part)
{
	return container_of(part, struct sim_4012, chip.part);
}

static u64 card_run(struct sim_part *part)
{
	struct sim_4012 *card = to_card(part);
	u32 period = card->interval_ms * NSEC_PER_MSEC;
	u64 elapsed = part->now - card->counted_to;

	sim_mm58174_run(part);
	card->counted_to = part->now;
	if (!period)
		return SIM_NEVER;
	card->status ^= sim_divide(&card->phase, elapsed, period) & 1;
	return card->interrupt_enabled ? part->now + period - card->phase : SIM_NEVER;
}

/*
 * Any driver can lose the CPU between checking the time and making its access. So the first
 * access after the window has closed is only counted. A second one is a violation.
 */
static bool window_is_open(struct sim_4012 *card)
{
	struct sim_part *part = &card->chip.part;

	if (part->now < card->closes)
		return true;
	/* A scan of the bus reads both input groups of whatever is there. */
	if (part->upper)
		return false;
	if (card->was_late)
		sim_violation(part, "accesses after the 0.5 ms window");
	card->was_late = true;
	card->late++;
	return false;
}

static void fetch(struct sim_4012 *card)
{
	card->latch_is_void = false;
	if (!window_is_open(card)) {
		/*
		 * What a closed chip gives is unknown. A plausible digit is the most
		 * misleading, so give that.
		 */
		card->latch = sim_garbage() % 3;
	} else if (card->protect == PROTECT_ALL) {
		card->latch = 0xf;
	} else {
		card->latch = sim_mm58174_read(&card->chip, card->address);
		card->latch_is_void = !sim_mm58174_readable(card->address);
	}
	card->address = (card->address + 1) & 0xf;
}

static u8 card_read(struct sim_part *part, unsigned int port)
{
	struct sim_4012 *card = to_card(part);
	u8 value = card->latch | (sim_garbage() & 0xf0);

	if (port == SIM_IN_STAT) {
		card->was_late = false;
		return (u8)(~card->jumpers << 1) | card->status;
	}
	if (port != SIM_IN_DATA)
		return SIM_FLOATING;
	if (card->latch_is_void && part->now < card->closes)
		sim_violation(part, "register %u is write-only", (card->address - 1) & 0xf);
	fetch(card);
	return value;
}

static void card_write(struct sim_part *part, unsigned int port, u8 value)
{
	struct sim_4012 *card = to_card(part);

	switch (port) {
	case SIM_OUT_DATA:
		card->address = value >> 4;
		card->latch = value & 0xf;
		card->latch_is_void = false;
		card->closes = part->now + WINDOW_NS;
		card->was_late = false;
		break;
	case SIM_OUT_C1:
		fetch(card);
		break;
	case SIM_OUT_C2:
		card->status = true;
		if (card->c2_restarts_interval)
			card->phase = 0;
		break;
	case SIM_OUT_C3:
		if (window_is_open(card) && card->protect == UNPROTECTED)
			sim_mm58174_write(&card->chip, card->address, card->latch);
		break;
	case SIM_OUT_C4:
		card->interrupt_enabled = value >> 7;
		break;
	}
}

static bool card_interrupting(struct sim_part *part)
{
	return to_card(part)->interrupt_enabled && !to_card(part)->status;
}

static void card_reset(struct sim_part *part)
{
	to_card(part)->status = true;
	to_card(part)->interrupt_enabled = false;
}

static void card_init(struct sim_part *part)
{
	struct sim_4012 *card = to_card(part);

	sim_mm58174_init(part);
	card->counted_to = part->now;
	card->interval_ms = 10;
	card->jumpers = 0x0c;
	card_reset(part);
}

static const struct sim_attr card_attrs[] = {
	{ SIM_KNOB(struct sim_4012, protect, UNPROTECTED, PROTECT_ALL) },
	{ SIM_KNOB(struct sim_4012, jumpers, 0, 0x7f), .hex = true },
	{ SIM_KNOB(struct sim_4012, interval_ms, 0, 100) },
	{ SIM_KNOB(struct sim_4012, late, 0, S64_MAX) },
	{ SIM_KNOB(struct sim_4012, c2_restarts_interval, 0, 1) },
	{ SIM_GAUGE(struct sim_4012, interrupt_enabled) },
	{}
};

const struct sim_model sim_4012 = {
	.type = "4012",
	.size = sizeof(struct sim_4012),
	.attrs = card_attrs,
	.addresses = BIT_ULL(0),
	.has_crystal = true,
	.create = sim_mm58174_create,
	.destroy = sim_mm58174_destroy,
	.init = card_init,
	.reset = card_reset,
	.run = card_run,
	.read = card_read,
	.write = card_write,
	.interrupting = card_interrupting,
	.advance = sim_mm58174_advance,
};
