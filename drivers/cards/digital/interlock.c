// SPDX-License-Identifier: GPL-2.0-only
/* Interlocks: outputs that are never active together, with a dead time between two of them. */
#include <linux/bitfield.h>
#include <linux/string.h>

#include "digital.h"

/* Each interlock= is kept as one of the card's items, with these fields. */
#define INTERLOCK_LINES		GENMASK_ULL(31, 0)
#define INTERLOCK_DEAD_US	GENMASK_ULL(63, 32)

#define INTERLOCK_DEAD_MAX_US	(3600ULL * USEC_PER_SEC)

static bool digital_parse_time(char *text, u64 *us)
{
	static const char *const units[] = { "us", "ms", "s" };
	static const u32 unit_us[] = { 1, USEC_PER_MSEC, USEC_PER_SEC };
	char *unit = text + strspn(text, "0123456789");
	int index = match_string(units, ARRAY_SIZE(units), unit);
	u32 number;

	*unit = '\0';
	if (index < 0 || databoard_number(text, &number))
		return false;
	*us = (u64)number * unit_us[index];
	return *us <= INTERLOCK_DEAD_MAX_US;
}

const char *digital_parse_interlock(struct databoard_card *card, char *text)
{
	u32 line, lines = 0, count = card->option[DIGITAL_OPTION_INTERLOCK];
	char *word, *list = strsep(&text, "@");
	u64 dead_us = 0;

	if (count == DATABOARD_MAX_ITEMS)
		return "there are too many of them";
	while ((word = strsep(&list, "+"))) {
		if (databoard_number(word, &line) || line >= DIGITAL_MAX_OUTPUTS)
			return "expected output numbers and perhaps a dead time, as in 4+5@200ms";
		if (lines & BIT(line))
			return "an output is named twice";
		lines |= BIT(line);
	}
	if (hweight32(lines) < 2)
		return "expected two or more outputs, as in 4+5";
	if (text && !digital_parse_time(text, &dead_us))
		return "the dead time must be a whole number of us, ms or s, and 3600s at most";
	card->item[count] = FIELD_PREP(INTERLOCK_LINES, lines) |
			    FIELD_PREP(INTERLOCK_DEAD_US, dead_us);
	return NULL;
}

static u32 digital_interlocked(const struct databoard_card *card)
{
	unsigned int i;
	u32 lines = 0;

	for (i = 0; i < card->option[DIGITAL_OPTION_INTERLOCK]; i++)
		lines |= FIELD_GET(INTERLOCK_LINES, card->item[i]);
	return lines;
}

/*
 * The safe value can be written at any moment and cannot wait for a dead time, so it must have
 * every interlocked output off.
 */
int digital_declare_interlocks(struct databoard_card *card)
{
	const struct digital_type *type = card->id->data;
	u32 safe = card->option[DIGITAL_OPTION_SAFE], lines = digital_interlocked(card);
	u32 active = (safe ^ card->option[DIGITAL_OPTION_ACTIVE_LOW]) & lines;

	if (lines & ~digital_mask(type->outputs))
		dev_err(databoard_dev(card), "interlock: a %s has no output %d\n", card->type,
			fls(lines) - 1);
	else if (active)
		dev_err(databoard_dev(card),
			"interlock: output %d is active in the safe value %#x; check safe and active_low\n",
			ffs(active) - 1, safe);
	else
		return 0;
	return -EINVAL;
}

u32 digital_interlocked_on(const struct digital *dig, const struct digital_outputs *out)
{
	return (digital_pins(dig, out) ^ dig->card->option[DIGITAL_OPTION_ACTIVE_LOW]) &
	       digital_interlocked(dig->card);
}

/* The end of a pulse cannot be refused, so a line that it will switch on counts as on already. */
static u32 digital_engaged(const struct digital *dig, const struct digital_outputs *out)
{
	struct digital_outputs later = *out;

	later.latch ^= out->pulsing;
	return digital_interlocked_on(dig, out) | digital_interlocked_on(dig, &later);
}

int digital_check_interlocks(const struct digital *dig, const struct digital_outputs *next)
{
	u32 engaged = digital_engaged(dig, next);
	u32 coming = engaged & ~digital_engaged(dig, &dig->out);
	unsigned int i, line;
	int err = 0;

	for (i = 0; i < dig->card->option[DIGITAL_OPTION_INTERLOCK]; i++) {
		u64 dead_ns = FIELD_GET(INTERLOCK_DEAD_US, dig->card->item[i]) * NSEC_PER_USEC;
		u32 lines = FIELD_GET(INTERLOCK_LINES, dig->card->item[i]);
		unsigned long others = lines & ~coming;

		if (hweight32(engaged & lines) > 1)
			return -EDEADLK;
		if (!(coming & lines) || !dead_ns)
			continue;
		if (others & digital_interlocked_on(dig, &dig->out))
			return -EDEADLK;
		for_each_set_bit(line, &others, DIGITAL_MAX_OUTPUTS)
			if (ktime_get_ns() < dig->off_at[line] + dead_ns)
				err = -EAGAIN;
	}
	return err;
}
