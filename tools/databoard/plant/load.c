// SPDX-License-Identifier: GPL-2.0-only
/*
 * Loading the converter's driver for a plant. A reset makes a 4005 conduct, so those are
 * declared on the module's command line. The other cards can wait for new_card.
 */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "load.h"
#include "modprobe.h"

struct command_line {
	const char *words[8 + MAX_BUSES * DATABOARD_ADDRESSES];
	size_t count;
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

void load_converters(const struct plant *plant)
{
	struct command_line line = { { "modprobe", "--first-time", "pc4680" }, .count = 3 };
	unsigned int bus, address;
	char *text;

	each_modprobe_option(note_declared, &line);
	add_converters(&line, plant);
	for (bus = 0; bus < MAX_BUSES; bus++) {
		for (address = 0; address < DATABOARD_ADDRESSES; address++) {
			const struct plant_card *card = plant->cards[bus][address];

			if (!card || strcmp(card->declaration.type_name, "4005") ||
			    line.declared[bus] >> address & 1)
				continue;
			text = declaration_text(&card->declaration, false);
			add_word(&line, "cards=%u.%u:%s", bus, address, text);
			free(text);
		}
	}
	if (!run_modprobe(line.words))
		load_failed(plant);
}
