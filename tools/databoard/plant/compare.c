// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "compare.h"
#include "modprobe.h"

struct plant_converter running_converter(unsigned int bus)
{
	struct plant_converter converter = { .irq = bus ? 0 : 9 };
	const char *irq = converter_parameter("irq", bus);
	static char prom[16];

	if (*irq)
		converter.irq = atoi(irq) == 2 ? 9 : atoi(irq);
	converter.io = strtoul(converter_parameter("io", bus), NULL, 0);
	snprintf(prom, sizeof(prom), "%s", converter_parameter("prom", bus));
	converter.prom = *prom ? prom : "none";
	return converter;
}

const char *converter_difference(const struct plant *plant)
{
	unsigned int bus;

	for (bus = 0; bus < plant->converter_count; bus++) {
		const struct plant_converter *wanted = &plant->converters[bus];
		struct plant_converter running = running_converter(bus);

		if (!bus_exists(bus))
			return textf("the driver runs without the converter at %#x", wanted->io);
		if (running.io && running.io != wanted->io)
			return textf("databoard%u has io=%#x, and the file has %#x", bus,
				     running.io, wanted->io);
		if (running.irq != wanted->irq)
			return textf("databoard%u has irq=%u, and the file has %u", bus,
				     running.irq, wanted->irq);
		if (strcmp(running.prom, wanted->prom))
			return textf("databoard%u has prom=%s, and the file has %s", bus,
				     running.prom, wanted->prom);
	}
	if (bus && bus < MAX_BUSES && bus_exists(bus))
		return textf("the file has no converter for databoard%u", bus);
	if (bus && plant->power_fail != (*converter_parameter("power_fail", 0) == 'Y'))
		return textf("the driver has power_fail=%d, and the file has %d",
			     !plant->power_fail, plant->power_fail);
	return NULL;
}

static bool differs(struct difference *place)
{
	snprintf(place->device, sizeof(place->device), "databoard%u.%u", place->bus,
		 place->address);
	place->declared = running_declaration((struct place){ place->bus, place->address },
					      &place->running);
	place->bound = driver_of(place->device);
	if (!place->declared || !place->wanted)
		return place->declared || place->wanted;
	return !place->bound || !same_declaration(&place->running, place->wanted, true);
}

size_t card_differences(const struct plant *plant, struct difference **differences)
{
	struct difference *next = allocated(calloc(MAX_BUSES * DATABOARD_ADDRESSES, sizeof(*next)));
	unsigned int bus, address;

	*differences = next;
	for (bus = 0; bus < MAX_BUSES; bus++) {
		__u64 declared = declared_addresses(bus);

		for (address = 0; address < DATABOARD_ADDRESSES; address++) {
			const struct plant_card *card = plant ? plant->cards[bus][address] : NULL;

			if (!card && !(declared >> address & 1))
				continue;
			next->bus = bus;
			next->address = address;
			next->wanted = card ? &card->declaration : NULL;
			next += differs(next);
		}
	}
	return next - *differences;
}

const char *difference_text(const struct difference *place)
{
	char *running = place->declared ? allocated(declaration_text(&place->running, false)) :
					  NULL;
	char *wanted = place->wanted ? allocated(declaration_text(place->wanted, false)) : NULL;
	const char *text;

	if (!running)
		text = textf("is not declared, and the file has %s", wanted);
	else if (!wanted)
		text = textf("is %s, and the file has no card there", running);
	else if (strcmp(running, wanted))
		text = textf("is %s, and the file has %s", running, wanted);
	else
		text = place->bound ? "has other names than the file" : "has no driver";
	free(running);
	free(wanted);
	return text;
}
