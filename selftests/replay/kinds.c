// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which bits of a read a model can know. It cannot know inputs, switches and voltages, bits that
 * a manual leaves undefined, or what a chip was told before the trace began.
 */
#include "replay.h"

/* A card's ports */
enum { DATA, STAT, C1 = 2, C2, C3, C4 };
/* Those of the 8255 that works the converter's clock, and the lines on its port C */
enum { IC14_A = 12, IC14_C = 14, IC14_MODE };
enum { AS = 0x20, RW = 0x40, DS = 0x80 };
/* Those of a clock card */
enum { CHIP_DATA, CHIP_ADDRESS };

enum { HD_A = 10, HD_B, HD_C, HD_D };
#define HD_TIME		(0x3d5 | BIT(HD_A) | BIT(HD_B))
#define HD_ALARM	0x2a

#define MM_TIME		0x1ff0
#define MM_START	14
#define MM_TIMER	15

#define ICM_TIME	0xff
#define ICM_ALARM	0xff00
#define ICM_COMMAND	0x11

static bool has_written(const struct memory *memory, __u64 registers)
{
	return (memory->written & registers) == registers;
}

static void hd146818_store(struct memory *clock, __u8 value)
{
	/* The flags may have been set by what this register held before. */
	if (!has_written(clock, BIT(clock->address)) && clock->address < HD_C)
		clock->fresh = false;
	clock->written |= BIT(clock->address);
	if (clock->address == HD_B)
		clock->enabled = value & 0x70;
	if (clock->address == HD_A && (value & 0x60) == 0x60 && !clock->set) {
		clock->set = true;
		clock->fresh = false;
	}
}

static void hd146818_write(struct memory *clock, const struct access *write)
{
	__u8 kept = write->port == IC14_MODE ? 0 : clock->lines;
	__u8 lines = write->port == IC14_C ? write->value : kept;
	__u8 fell = clock->lines & ~lines;

	if (write->port == IC14_A)
		clock->latch = write->value;
	if ((fell & DS) && !(clock->lines & RW))
		hd146818_store(clock, clock->latch);
	if (fell & AS)
		clock->address = clock->latch & 63;
	clock->lines = lines;
}

bool clock_request_is_known(const struct memory *clock)
{
	return (has_written(clock, BIT(HD_B)) && !clock->enabled) ||
	       (clock->fresh && has_written(clock, HD_ALARM));
}

static __u8 hd146818_predicts(struct part *part, const struct access *read)
{
	struct memory *clock = &part->memory;
	bool timed = clock->set && has_written(clock, HD_TIME), fresh = clock->fresh;
	__u8 written = has_written(clock, BIT(clock->address)) ? 0xff : 0;

	if (read->port != IC14_A)
		return 0;
	switch (clock->address) {
	case HD_A:
		return timed ? 0xff : written & 0x7f;
	case HD_B:
		return written;
	case HD_C:
		clock->fresh = timed;
		return !fresh ? 0x0f : has_written(clock, HD_ALARM) ? 0xff : 0x5f;
	case HD_D:
		return 0x7f;
	default:
		return timed || !(HD_TIME & BIT(clock->address)) ? written : 0;
	}
}

static void mm58174_store(struct memory *chip)
{
	chip->written |= BIT(chip->address);
	if (chip->address == MM_START && !chip->set)
		chip->set = has_written(chip, MM_TIME);
}

/* The first read after a set may be marked by a tick from before it. */
static __u8 mm58174_fetch(struct memory *chip)
{
	bool known = chip->fresh && (chip->address != MM_TIMER || has_written(chip, BIT(MM_TIMER)));

	chip->fresh = chip->set;
	return known ? 0x0f : 0;
}

static void cauc01_write(struct memory *chip, const struct access *write)
{
	if (write->port == CHIP_ADDRESS)
		chip->address = write->value & 0xf;
	else
		mm58174_store(chip);
}

static __u8 cauc01_predicts(struct part *part, const struct access *read)
{
	return read->port == CHIP_DATA ? mm58174_fetch(&part->memory) : 0;
}

/* Here "latch" has the known bits of the card's latch. */
static void card_4012_fetch(struct memory *card)
{
	card->latch = mm58174_fetch(card);
	card->address = (card->address + 1) & 0xf;
}

static void card_4012_write(struct memory *card, const struct access *write)
{
	if (write->port == DATA) {
		card->address = write->value >> 4;
		card->latch = 0;
		card->closes = write->ns + 500 * US;
	} else if (write->port == C1) {
		card_4012_fetch(card);
	} else if (write->port == C3) {
		mm58174_store(card);
	}
}

static __u8 card_4012_predicts(struct part *part, const struct access *read)
{
	__u8 known = part->memory.latch;

	if (read->port != DATA)
		return 0;
	/* A scan of the bus reads it with the chip closed, and that fetches nothing. */
	if (read->ns >= part->memory.closes) {
		part->memory.latch = 0;
		return 0;
	}
	card_4012_fetch(&part->memory);
	return known;
}

static void icm7170_write(struct memory *chip, const struct access *write)
{
	if (write->port == CHIP_ADDRESS)
		chip->address = write->value & 0x1f;
	else
		chip->written |= BIT(chip->address);
}

/* A set does not reset its divider, so the hundredths are not known, nor a second near its edge. */
static __u8 icm7170_predicts(struct part *part, const struct access *read)
{
	struct memory *chip = &part->memory;

	if (read->port != CHIP_DATA)
		return 0;
	if (!chip->address) {
		chip->fresh = has_written(chip, ICM_TIME | BIT(ICM_COMMAND)) && read->value >= 2 &&
			      read->value <= 97;
		return 0;
	}
	if (BIT(chip->address) & ICM_TIME)
		return chip->fresh ? 0xff : 0;
	return BIT(chip->address) & ICM_ALARM & chip->written ? 0xff : 0;
}

static void axis_write(struct memory *axis, const struct access *write)
{
	axis->set |= write->port == C1 && !(write->value & 1);
}

static __u8 axis_predicts(struct part *part, const struct access *read)
{
	return read->port == DATA && part->memory.set ? 0x0f : 0;
}

/* Events come from outside. The word that the driver reads next says which there were. */
static __u8 servo_predicts(struct part *part, const struct access *read)
{
	const struct access *next = read + 1;

	if (read->port != STAT || !part->memory.set)
		return 0;
	if (!(read->value & 0x02))
		return 0x82;
	if (next->write || next->board != read->board || next->port != DATA)
		return 0x80;
	sim_set(next->value & 0x27, "%s/events", part->path);
	return 0x82;
}

static void servo_write(struct memory *servo, const struct access *write)
{
	servo->set |= write->port == C3;
}

static const struct kind kinds[] = {
	{ "pc4680" },
	{ "hd146818", .write = hd146818_write, .predicts = hd146818_predicts,
	  .readings = { { "first_update_late", 1 } } },
	{ "cauc01", .write = cauc01_write, .predicts = cauc01_predicts,
	  .readings = { { "zero_starts", 1 }, { "leap_coding", 1 }, { "start_keeps_divider", 1 },
			{ "two_reads_serve", 1 }, { "marked_read_serves", 1 } } },
	{ "icm7170", .write = icm7170_write, .predicts = icm7170_predicts,
	  .readings = { { "bit_4_runs", 1 } } },
	{ "none", { 0xff, 0xff, 0xff } },
	{ "4005", { 0x00, 0xff, 0xff } },
	{ "4006", { 0x00, 0xff, 0xff } },
	{ "4008", { 0x00, 0xff, 0xff } },
	{ "4011", { 0x00, 0xff, 0xff } },
	{ "4013", { 0x00, 0x00, 0xff } },
	{ "4014", { 0xff, 0xff, 0xff } },
	{ "4085", { 0x00, 0xf0, 0xff } },
	{ "4095", { 0xff, 0xff, 0xff } },
	{ "4103", { 0xff, 0xff, 0xff } },
	{ "4115", { 0x00, 0x80, 0xff } },
	{ "4117", { 0x00, 0x00, 0xff } },
	{ "4012", .write = card_4012_write, .predicts = card_4012_predicts,
	  .readings = { { "zero_starts", 1 }, { "leap_coding", 1 },
			{ "start_keeps_divider", 1 } } },
	{ "4002", .foresees_interrupts = true, .write = servo_write, .predicts = servo_predicts,
	  .readings = { { "ready_lag_us", 90 }, { "reset_raises_event", 1 },
			{ "interrupt_needs_both", 1 } } },
	{ "4066", .foresees_interrupts = true, .write = axis_write, .predicts = axis_predicts,
	  .readings = { { "reset_clears_control", 1 }, { "complete_is_brief", 1 }, { "p_moves", 1 },
			{ "abort_waits", 1 }, { "ready_lag_us", 90 }, { "int_wires", 0 } } },
	/* Last: this stands in for every other card. */
	{ "5070" },
};

const struct kind *kind_of(const char *type)
{
	const struct kind *kind = kinds;

	while (kind < kinds + ARRAY_SIZE(kinds) - 1 && strcmp(kind->type, type))
		kind++;
	return kind;
}
