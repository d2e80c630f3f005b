// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "running.h"

bool running_declaration(struct place place, struct declaration *card)
{
	char type[DATABOARD_TYPE_SIZE + 1], options[SYSFS_SIZE];

	if (!read_attribute(place, "type", type, sizeof(type)))
		return false;
	read_attribute(place, "options", options, sizeof(options));
	declare_as_running(card, type, options);
	return true;
}

static bool has_name(const struct declaration *card, const char *name, bool output,
		     struct line *line)
{
	for (*line = (struct line){ output, 0 }; line->bit < MAX_INPUTS; line->bit++)
		if (!strcasecmp(card->names[output][line->bit], name))
			return true;
	return false;
}

bool find_running_name(const char *name, bool outputs, struct place *place,
		       struct declaration *card, struct line *line)
{
	for (place->bus = 0; place->bus < MAX_BUSES; place->bus++) {
		__u64 rest = declared_addresses(place->bus);

		for (; rest; rest &= rest - 1) {
			place->address = __builtin_ctzll(rest);
			if (!running_declaration(*place, card))
				continue;
			if (has_name(card, name, true, line) ||
			    (!outputs && has_name(card, name, false, line)))
				return true;
		}
	}
	return false;
}

bool same_interlocks(const struct declaration *running, const struct declaration *wanted)
{
	if (memcmp(running->interlocks, wanted->interlocks, sizeof(running->interlocks)))
		return false;
	return !wanted->interlock_count ||
	       declared_active_low(running, true) == declared_active_low(wanted, true);
}

static bool can_rename_line(const struct plant *plant, const char *old, const char *new)
{
	struct declaration other;
	struct place place;
	struct line line;

	if (!strcmp(old, new))
		return true;
	if (!*new || (*old && name_slot(plant, old)->signal))
		return false;
	return !find_running_name(new, false, &place, &other, &line);
}

bool can_rename(const struct plant *plant, const struct declaration *running,
		const struct declaration *wanted)
{
	unsigned int output, bit;

	if (!same_declaration(running, wanted, false))
		return false;
	for (output = 0; output < 2; output++)
		for (bit = 0; bit < MAX_INPUTS; bit++)
			if (!can_rename_line(plant, running->names[output][bit],
					     wanted->names[output][bit]))
				return false;
	return true;
}
