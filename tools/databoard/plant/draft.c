// SPDX-License-Identifier: GPL-2.0-only
/* databoard survey: which types fit what an address reads, and the plant file that follows. */
#include <stdlib.h>
#include <string.h>

#include "compare.h"
#include "modprobe.h"
#include "draft.h"

#define STAT_BITS	0x0000ff
#define DATA_BITS	0x00ff00
#define UPPER_BITS	0xff0000

/*
 * What a type reads as after a reset. A port that a card does not decode reads 0xff, and
 * only three types have another byte under bit 7 of the card select.
 */
static const struct {
	const char *type;
	__u8 stat_mask, stat;
	bool two_groups, two_addresses;
} looks[] = {
	{ "4011", .stat_mask = 0xff, .stat = 0xff, .two_groups = true },
	{ "4008", .stat_mask = 0xff, .stat = 0xff, .two_groups = true },
	{ "4006", .stat_mask = 0xff, .stat = 0xff, .two_groups = true },
	{ "4066", .stat_mask = 0xff, .stat = 0xff, .two_addresses = true },
	{ "4005", .stat_mask = 0xff, .stat = 0xff },
	{ "4085", .stat_mask = 0xf0, .stat = 0xf0 },
	{ "4115", .stat_mask = 0x80, .stat = 0x00 },	/* not busy */
	{ "4117", .stat_mask = IDLE_4117_MASK, .stat = IDLE_4117 },
	{ "4002", .stat_mask = 0x81, .stat = 0x80 },	/* ready, and does not interrupt */
	{ "4013", .stat_mask = 0 },
	{ "5070", .stat_mask = 0 },
};

const char *fitting_types(const struct survey *survey, unsigned int address)
{
	const struct slot *place = &survey->places[address];
	const struct slot *other = &survey->places[address ^ 1];
	__u64 moved = place->changed | place->restless;
	static char text[ARRAY_SIZE(looks) * 5 + 8];
	bool two_groups;
	size_t i;

	two_groups = place->first.data != place->first.upper ||
		     (moved & DATA_BITS) != (moved & UPPER_BITS) >> 8;
	*text = '\0';
	/* A 4012 is wired for address 0, and its DATA is another digit at each read. */
	if (!address && (place->first.stat != 0xff || moved & STAT_BITS))
		strcat(text, " 4012");
	for (i = 0; i < ARRAY_SIZE(looks); i++) {
		if ((place->first.stat & looks[i].stat_mask) != looks[i].stat ||
		    moved & looks[i].stat_mask || (two_groups && !looks[i].two_groups) ||
		    (looks[i].two_addresses && !other->answers && !other->declared))
			continue;
		strcat(strcat(text, " "), looks[i].type);
	}
	return *text ? text + 1 : "raw";
}

const char *input_name(const struct survey *survey, unsigned int address, unsigned int bit)
{
	const struct slot *place = &survey->places[address];
	const char *type = *place->said ? place->said : fitting_types(survey, address);
	struct line line = { .bit = bit };

	if (place->declared)
		return textf("%s", line_name(line).text);
	/* With one group of inputs, both bytes are the same. */
	if (bit >= 16 && place->changed >> (bit - 8) & 1 && place->first.data == place->first.upper)
		return NULL;
	if (bit >= 8)
		line.bit = bit - 8;
	else if (strstr(type, "4085") && bit < 4)
		line.bit = bit + 32;
	else
		line.bit = bit + 8;
	return textf("%s", line_name(line).text);
}

static void print_converter(unsigned int bus)
{
	struct plant_converter converter = running_converter(bus);

	if (!converter.io) {
		puts("# This converter is simulated, and needs no line.");
		return;
	}
	printf("converter io=%#x irq=%u", converter.io, converter.irq);
	if (strcmp(converter.prom, "none"))
		printf(" prom=%s", converter.prom);
	puts(*converter_parameter("power_fail", 0) == 'Y' ? " power_fail=1" : "");
}

static void print_declared(const char *where, struct place place)
{
	struct declaration card;
	char *text, *colon;

	if (!running_declaration(place, &card))
		return;
	text = allocated(declaration_text(&card, false));
	while ((colon = strchr(text, ':')))
		*colon = ' ';
	printf("\ncard %s %s%s\n", where, text, card.type ? "" : " unchecked");
	free(text);
}

static void print_guess(const struct survey *survey, unsigned int address, const char *where)
{
	const struct slot *place = &survey->places[address];
	const char *types = fitting_types(survey, address);

	putchar('\n');
	if (place->answers)
		printf("# Address %u reads STAT %#04x and DATA %#04x %#04x, which fits: %s\n",
		       address, place->first.stat, place->first.data, place->first.upper, types);
	if (*place->said)
		printf("# At address %u, you saw the lamp of this card.\n", address);
	/* If several types fit, none is filled in. Taking away the # must not declare a guess. */
	printf("#card %s %s\n", where,
	       *place->said ? place->said : strchr(types, ' ') ? "TYPE" : types);
}

void print_draft(const struct survey *survey)
{
	unsigned int address, bit, bus = survey->bus.info.bus;
	char where[8], device[DATABOARD_NAME_SIZE];
	const char *line;

	printf("# A draft of the plant file, from a survey of %s.\n", survey->bus.name);
	puts("# Cards and signals with a # in front are guesses. Read the type on each card\n"
	     "# before you take that away, since a wrong type can switch machinery. Declare\n"
	     "# every 4005: one that is left out conducts on all of its outputs.\n");
	print_converter(bus);
	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		const struct slot *place = &survey->places[address];

		snprintf(device, sizeof(device), "databoard%u.%u", bus, address);
		snprintf(where, sizeof(where), "%s",
			 device + strlen(bus ? "databoard" : "databoard0."));
		if (place->declared)
			print_declared(where, (struct place){ bus, address });
		else if (place->answers || *place->said)
			print_guess(survey, address, where);
		for (bit = 0; bit < 64; bit++) {
			line = place->changed >> bit & 1 ? input_name(survey, address, bit) : NULL;
			if (line)
				printf("#signal card%u_%s %s:%s\n", bus * 100 + address, line,
				       where, line);
		}
	}
}
