// SPDX-License-Identifier: GPL-2.0-only
/* databoard list and scan: what is declared, and what else is there. */
#include <stdlib.h>
#include <string.h>

#include "json.h"
#include "plant.h"

static const char *attribute(const char *device, const char *name)
{
	return read_line(SYSFS_DEVICES "/%s/%s", device, name) ?: "";
}

/* Each listing is a table with a heading, or an object with one array. */
static void begin_listing(struct json_writer *out, const char *key, const char *heading)
{
	if (!json) {
		puts(heading);
		return;
	}
	json_open(out, NULL, '{');
	json_open(out, key, '[');
}

static void end_listing(struct json_writer *out)
{
	if (!json)
		return;
	json_close(out, ']');
	json_close(out, '}');
}

static void list_card(struct json_writer *out, const char *name, unsigned int address)
{
	const char *driver = driver_of(name);

	if (!json) {
		printf("%-14s %-6s ", name, attribute(name, "type"));
		if (*attribute(name, "options"))
			printf("%-18s %s\n", driver ?: "(no driver)", attribute(name, "options"));
		else
			puts(driver ?: "(no driver)");
		return;
	}
	json_open(out, NULL, '{');
	json_text(out, "name", name);
	json_number(out, "address", "%u", address);
	json_text(out, "type", attribute(name, "type"));
	json_text(out, "options", attribute(name, "options"));
	json_text(out, "driver", driver);
	json_close(out, '}');
}

static void list_bus(struct json_writer *out, const char *bus)
{
	unsigned int address, irq = strtoul(attribute(bus, "irq"), NULL, 10);
	char name[DATABOARD_NAME_SIZE];

	if (json) {
		json_open(out, NULL, '{');
		json_text(out, "name", bus);
		json_number(out, "irq", "%u", irq);
		json_text(out, "state", attribute(bus, "state"));
		json_open(out, "cards", '[');
	} else if (irq) {
		printf("%-14s %-6s IRQ %u, %s\n", bus, "bus", irq, attribute(bus, "state"));
	} else {
		printf("%-14s %-6s polled, %s\n", bus, "bus", attribute(bus, "state"));
	}

	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		snprintf(name, sizeof(name), "%s.%u", bus, address);
		if (*attribute(name, "type"))
			list_card(out, name, address);
	}
	end_listing(out);
}

static void list_name(struct json_writer *out, const char *name, const char *kind,
		      const char *device, const char *line)
{
	if (!json) {
		printf("%-20s %-7s %s%s%s\n", name, kind, device, *line ? ":" : "", line);
		return;
	}
	json_open(out, NULL, '{');
	json_text(out, "name", name);
	json_text(out, "kind", kind);
	json_text(out, "card", device);
	json_text(out, "line", line);
	json_close(out, '}');
}

static int list_names(void)
{
	const struct plant *plant = plant_load(plant_path());
	struct json_writer out = { .stream = stdout };
	const struct plant_signal *signal;
	size_t i;

	begin_listing(&out, "names", "NAME                 KIND    WHERE");
	for (signal = plant->signals; signal < plant->signals + plant->signal_count; signal++)
		list_name(&out, signal->name,
			  signal->analog ? "analog" : signal->line.output ? "output" : "input",
			  signal->card->device, line_name(signal->line).text);
	for (signal = plant->counters; signal < plant->counters + plant->counter_count; signal++)
		list_name(&out, signal->name, "counter", signal->card->device,
			  line_name(signal->line).text);
	for (i = 0; i < plant->axis_count; i++)
		list_name(&out, plant->axes[i].name, "axis", plant->axes[i].device, "");
	end_listing(&out);
	return EXIT_SUCCESS;
}

static int run_list(int argc, char **argv)
{
	struct json_writer out = { .stream = stdout };
	unsigned int number;
	bool names = false;
	char name[16];

	while (next_option(argc, argv) != -1)
		names = true;
	need_operands(argc, argv, 0, 0);
	if (names)
		return list_names();
	need_driver();
	begin_listing(&out, "buses", "DEVICE         TYPE   DRIVER             OPTIONS");
	for (number = 0; number < MAX_BUSES; number++) {
		snprintf(name, sizeof(name), "databoard%u", number);
		if (*attribute(name, "state"))
			list_bus(&out, name);
	}
	end_listing(&out);
	return EXIT_SUCCESS;
}

static const struct command_option list_options[] = {
	{ LONG_ONLY('N'), "names", NULL, "list the plant file's names instead" },
	{}
};

static const struct command list_command = {
	.name = "list",
	.arguments = "[--json] [--names]",
	.summary = "List the buses and their declared cards",
	.group = GROUP_RACK,
	.options = list_options,
	.help = "\nExample:\n databoard list\n",
	.reports = true,
	.run = run_list,
};

COMMAND(list_command);

static int run_scan(int argc, char **argv)
{
	struct json_writer out = { .stream = stdout };
	unsigned int address;
	char name[DATABOARD_NAME_SIZE + 4];
	struct databoard_scan result;
	struct device bus;

	no_options(argc, argv);
	need_operands(argc, argv, 0, 1);
	bus_open(&bus, argv[optind], O_RDONLY);
	device_call(&bus, DATABOARD_IOC_SCAN, &result, "scan");

	begin_listing(&out, "addresses", "ADDRESS  TYPE   STATE");
	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		__u64 bit = 1ULL << address;
		const char *state = result.bound & bit ? "bound" :
				    result.declared & bit ? "unbound" : "undeclared";

		if (!((result.declared | result.answering) & bit))
			continue;
		snprintf(name, sizeof(name), "%s.%u", bus.name, address);
		if (!json) {
			printf("%-8u %-6s %s\n", address,
			       result.declared & bit ? attribute(name, "type") : "?", state);
			continue;
		}
		json_open(&out, NULL, '{');
		json_number(&out, "address", "%u", address);
		json_text(&out, "state", state);
		json_text(&out, "type", result.declared & bit ? attribute(name, "type") : NULL);
		json_close(&out, '}');
	}
	end_listing(&out);
	return EXIT_SUCCESS;
}

static const struct command scan_command = {
	.name = "scan",
	.arguments = "[--json] [BUS]",
	.summary = "Show what is declared, and which other addresses answer",
	.group = GROUP_RACK,
	.help = "\nIt writes to no card. An output card and an idle input card look like an\n"
		"empty slot, so it cannot find those.\n"
		"\nExample:\n databoard scan 0\n",
	.reports = true,
	.run = run_scan,
};

COMMAND(scan_command);
