// SPDX-License-Identifier: GPL-2.0-only
/*
 * Loading the converter's driver for a plant. That resets the rack, so every card whose
 * safe state differs from a reset's is declared on the module's command line, and so is
 * the witness. The other cards, and all names, can wait for new_card.
 */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "load.h"
#include "modprobe.h"

/* What the parameter "cards" can hold */
#define CARDS_SIZE	4094

struct command_line {
	const char *words[8 + MAX_BUSES * DATABOARD_ADDRESSES];
	size_t count;
	size_t cards_size;
	__u64 declared[MAX_BUSES];	/* by modprobe.d, and no address may be declared twice */
};

static __printf(2, 3) void add_word(struct command_line *line, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	line->words[line->count++] = xvasprintf(format, args);
	va_end(args);
}

static void note_declared(const char *name, char *value, void *data)
{
	struct command_line *line = data;
	char *entry, *first, *rest;
	__u64 bus, address;

	if (!strcmp(name, "cards"))
		line->cards_size += strlen(value) + 1;
	while (!strcmp(name, "cards") && (entry = strsep(&value, ",\" \t"))) {
		rest = strsep(&entry, ":");
		first = strsep(&rest, ".");
		if (read_number(rest ? first : "0", &bus) && read_number(rest ?: first, &address) &&
		    bus < MAX_BUSES && address < DATABOARD_ADDRESSES)
			line->declared[bus] |= 1ULL << address;
	}
}

static void add_converters(struct command_line *line, const struct plant *plant)
{
	char io[8 * MAX_BUSES] = "", irq[4 * MAX_BUSES] = "", prom[8 * MAX_BUSES] = "";
	const struct plant_converter *next;

	if (!plant->converter_count)
		return;
	for (next = plant->converters; next < plant->converters + plant->converter_count; next++) {
		sprintf(strchr(io, '\0'), ",%#x", next->io);
		sprintf(strchr(irq, '\0'), ",%u", next->irq);
		sprintf(strchr(prom, '\0'), ",%s", next->prom);
	}
	/* A converter that the platform brings along has its ports already. */
	if (access("/sys/bus/platform/devices/pc4680.0", F_OK))
		add_word(line, "io=%s", io + 1);
	add_word(line, "irq=%s", irq + 1);
	add_word(line, "prom=%s", prom + 1);
	add_word(line, "power_fail=%d", plant->power_fail);
}

static void __noreturn load_failed(const struct plant *plant)
{
	const char *obstacle = load_obstacle();

	if (obstacle)
		die("the driver did not load: %s", obstacle);
	die("the driver did not load, and dmesg says why; %s",
	    plant->converter_count ? "check the file's converter line" :
	    "the file may need a line such as 'converter io=0x300 irq=9'");
}

static bool conducts_at_reset(const struct declaration *card)
{
	return card->type && card->type->conducts_at_reset;
}

static bool cannot_wait(const struct declaration *card)
{
	return declared_safe(card) || declared_driven(card) || card->has_witness;
}

static void add_card(struct command_line *line, unsigned int bus, unsigned int address,
		     const struct declaration *card)
{
	char *text = allocated(declaration_text(card, false));
	size_t size = line->cards_size + snprintf(NULL, 0, "%u.%u:%s,", bus, address, text);

	/* For a 4005, no load is better than one that leaves it conducting. */
	if (size <= CARDS_SIZE || conducts_at_reset(card)) {
		add_word(line, "cards=%u.%u:%s", bus, address, text);
		line->cards_size = size;
	} else {
		fprintf(stderr, "databoard: databoard%u.%u is declared only after the reset, %s\n",
			bus, address, "since modprobe's line is full");
	}
	line->declared[bus] |= 1ULL << address;
	free(text);
}

static void add_cards(struct command_line *line, const struct plant *plant,
		      bool (*wanted)(const struct declaration *card))
{
	unsigned int bus, address;

	for (bus = 0; bus < MAX_BUSES; bus++) {
		for (address = 0; address < DATABOARD_ADDRESSES; address++) {
			const struct plant_card *card = plant->cards[bus][address];

			if (card && wanted(&card->declaration) &&
			    !(line->declared[bus] >> address & 1))
				add_card(line, bus, address, &card->declaration);
		}
	}
}

void load_converters(const struct plant *plant)
{
	struct command_line line = { { "modprobe", "--first-time", "pc4680" }, .count = 3 };

	each_modprobe_option(note_declared, &line);
	add_converters(&line, plant);
	add_cards(&line, plant, conducts_at_reset);
	add_cards(&line, plant, cannot_wait);
	if (!run_modprobe(line.words))
		load_failed(plant);
}
