// SPDX-License-Identifier: GPL-2.0-only
/* The table of digital cards, from chapter 5 of the PC4680 manual. */
#include "digital.h"

#define SAFE(outputs, value) \
	{ .name = "safe", .fallback = (value), .max = GENMASK((outputs) - 1, 0) }
#define OPTIONS(...)	((const struct databoard_option[]){ __VA_ARGS__, {} })
#define TYPE(...)	(&(const struct digital_type){ __VA_ARGS__ })

static const char *const levels[] = { "low", "high", NULL };

const struct databoard_id digital_ids[] = {
	/* Open collectors: 0 conducts. */
	{ "4005", OPTIONS(SAFE(16, 0xffff)),
	  TYPE(.data_inputs = 8, .outputs = 16, .conducts_at_reset = true) },
	{ "4006", OPTIONS(SAFE(32, 0)), TYPE(.data_inputs = 16, .outputs = 32) },
	{ "4008", NULL, TYPE(.data_inputs = 16, .active_low = 0xffff) },
	{ "4011", NULL, TYPE(.data_inputs = 16, .active_low = 0xffff) },
	{ "4095", OPTIONS(SAFE(16, 0)), TYPE(.outputs = 16, .c3_opens_all = true) },
	{ "4103", OPTIONS(SAFE(16, 0)), TYPE(.outputs = 16, .c3_opens_all = true) },
	{ "4085", OPTIONS(SAFE(2, 0)),
	  TYPE(.data_inputs = 32, .stat_inputs = 4, .outputs = 2,
	       .active_low = GENMASK_ULL(35, 32), .irq_lines = GENMASK_ULL(35, 32),
	       .may_latch = true, .read_data = digital_4085_read_data,
	       .write_byte = digital_4085_write_byte, .control = digital_4085_control) },
	/* An output that is not driven reads as 1, so the lines beside a first write get that. */
	{ "4013", OPTIONS(SAFE(16, 0xffff), { "d4", .words = levels }, { "d5", .words = levels }),
	  TYPE(.data_inputs = 8, .stat_inputs = 8, .outputs = 16,
	       .active_low = GENMASK(15, 12), .irq_lines = GENMASK(15, 12),
	       .either_level = GENMASK(15, 14), .control = digital_4013_control) },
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
