// SPDX-License-Identifier: GPL-2.0-only
/* The table of digital cards, from chapter 5 of the PC4680 manual. */
#include <linux/databoard/names.h>

#include "digital.h"

#define LINES(option, outputs, value) \
	{ .name = (option), .fallback = (value), .max = GENMASK((outputs) - 1, 0) }
#define RELEASE		{ .name = "release", .words = releases }
#define INTERLOCK	{ .name = "interlock", .parse = digital_parse_interlock }
#define NAME		{ .name = "name", .parse = digital_parse_name }
#define ALIVE		{ .name = "alive", .parse = digital_parse_alive }
#define RECOVER		{ .name = "recover", .words = recoveries }
#define TYPE(...)	(&(const struct digital_type){ __VA_ARGS__ })

/* Write "in3", "int0" or "out15". Inputs come first, then outputs. */
void digital_line(const struct digital_type *type, unsigned int line, char *text)
{
	unsigned int inputs = type->data_inputs + type->stat_inputs;

	if (line >= inputs)
		snprintf(text, DIGITAL_LINE_SIZE, "out%u", (u8)(line - inputs));
	else if (line >= DIGITAL_PLAIN_INPUTS)
		snprintf(text, DIGITAL_LINE_SIZE, "int%u", (u8)(line - DIGITAL_PLAIN_INPUTS));
	else
		snprintf(text, DIGITAL_LINE_SIZE, "in%u", line);
}

static const char *digital_parse_name(struct databoard_card *card, char *text)
{
	const struct digital_type *type = card->id->data;
	const char *wanted = strsep(&text, ".");
	char line[DIGITAL_LINE_SIZE];
	unsigned int i;

	for (i = 0; i < type->data_inputs + type->stat_inputs + type->outputs; i++) {
		digital_line(type, i, line);
		if (!strcmp(line, wanted))
			return databoard_parse_name(card, line, text);
	}
	return "expected a line that the card has and its name, as in in0.door or out3.pump";
}

static const char *const releases[] = { "keep", "safe", NULL };
static const char *const recoveries[] = { "manual", "auto", NULL };
static const char *const levels[] = { "low", "high", NULL };

static const struct databoard_option options_in[] = { NAME, ALIVE, RECOVER, {} };

static const struct databoard_option options_4005[] = {
	LINES("safe", 16, 0xffff), RELEASE, INTERLOCK, LINES("active_low", 16, 0xffff), NAME,
	ALIVE, RECOVER, {}
};

static const struct databoard_option options_2[] = {
	LINES("safe", 2, 0), RELEASE, INTERLOCK, LINES("active_low", 2, 0), NAME,
	ALIVE, RECOVER, {}
};

static const struct databoard_option options_16[] = {
	LINES("safe", 16, 0), RELEASE, INTERLOCK, LINES("active_low", 16, 0), NAME, {}
};

static const struct databoard_option options_32[] = {
	LINES("safe", 32, 0), RELEASE, INTERLOCK, LINES("active_low", 32, 0), NAME,
	ALIVE, RECOVER, {}
};

/*
 * An output of a 4013 that is not driven reads as 1. The default safe value is all ones, so the
 * first write to a group changes none of its other pins.
 */
static const struct databoard_option options_4013[] = {
	LINES("safe", 16, 0xffff), RELEASE, INTERLOCK, LINES("active_low", 16, 0),
	{ "d4", .words = levels }, { "d5", .words = levels }, NAME, ALIVE, RECOVER, {}
};

const struct databoard_id digital_ids[] = {
	/* Open collectors: 0 conducts. */
	{ "4005", options_4005, TYPE(.data_inputs = 8, .outputs = 16, .conducts_at_reset = true) },
	{ "4006", options_32, TYPE(.data_inputs = 16, .outputs = 32) },
	{ "4008", options_in, TYPE(.data_inputs = 16, .active_low = 0xffff) },
	{ "4011", options_in, TYPE(.data_inputs = 16, .active_low = 0xffff) },
	{ "4095", options_16, TYPE(.outputs = 16, .c3_opens_all = true) },
	{ "4103", options_16, TYPE(.outputs = 16, .c3_opens_all = true) },
	{ "4085", options_2,
	  TYPE(.data_inputs = 32, .stat_inputs = 4, .outputs = 2, .latch_shift = 2,
	       .active_low = GENMASK_ULL(35, 32), .irq_lines = GENMASK_ULL(35, 32),
	       .may_latch = true, .read_data = digital_4085_read_data,
	       .control = digital_4085_control) },
	{ "4013", options_4013,
	  TYPE(.data_inputs = 8, .stat_inputs = 8, .outputs = 16,
	       .active_low = GENMASK(15, 12), .irq_lines = GENMASK(15, 12),
	       .either_level = GENMASK(15, 14), .control = digital_4013_control,
	       .drive_all = DIGITAL_4013_DRIVE_A | DIGITAL_4013_DRIVE_B) },
	{}
};

MODULE_ALIAS_DATABOARD("4005");
MODULE_ALIAS_DATABOARD("4006");
MODULE_ALIAS_DATABOARD("4008");
MODULE_ALIAS_DATABOARD("4011");
MODULE_ALIAS_DATABOARD("4095");
MODULE_ALIAS_DATABOARD("4103");
MODULE_ALIAS_DATABOARD("4085");
MODULE_ALIAS_DATABOARD("4013");
