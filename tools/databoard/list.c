// SPDX-License-Identifier: GPL-2.0-only
/* databoard list and scan: what is declared, and what else is there. */
#include <stdlib.h>
#include <string.h>

#include "plant.h"

static const char *attribute(const char *device, const char *name)
{
	return read_line(SYSFS_DEVICES "/%s/%s", device, name) ?: "";
}

static void list_card(const char *name, unsigned int address, bool first)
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
	printf("%s{\"name\":\"%s\",\"address\":%u,\"type\":", first ? "" : ",", name, address);
	json_string(stdout, attribute(name, "type"));
	fputs(",\"options\":", stdout);
	json_string(stdout, attribute(name, "options"));
	fputs(",\"driver\":", stdout);
	if (driver)
		json_string(stdout, driver);
	else
		fputs("null", stdout);
	putchar('}');
}

static void list_bus(const char *bus, bool first)
{
	unsigned int address, cards = 0, irq = strtoul(attribute(bus, "irq"), NULL, 10);
	char name[DATABOARD_NAME_SIZE];

	if (json)
		printf("%s{\"name\":\"%s\",\"irq\":%u,\"state\":\"%s\",\"cards\":[",
		       first ? "" : ",", bus, irq, attribute(bus, "state"));
	else if (irq)
		printf("%-14s %-6s IRQ %u, %s\n", bus, "bus", irq, attribute(bus, "state"));
	else
		printf("%-14s %-6s polled, %s\n", bus, "bus", attribute(bus, "state"));

	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		snprintf(name, sizeof(name), "%s.%u", bus, address);
		if (*attribute(name, "type"))
			list_card(name, address, !cards++);
	}
	if (json)
		fputs("]}", stdout);
}

static void list_name(const char *name, const char *kind, const char *device, const char *line)
{
	static bool begun;

	if (json)
		printf("%s{\"name\":\"%s\",\"kind\":\"%s\",\"card\":\"%s\",\"line\":\"%s\"}",
		       begun ? "," : "", name, kind, device, line);
	else
		printf("%-20s %-7s %s%s%s\n", name, kind, device, *line ? ":" : "", line);
	begun = true;
}

static int list_names(void)
{
	const struct plant *plant = plant_load(plant_path());
	const struct plant_signal *signal;
	size_t i;

	fputs(json ? "{\"names\":[" : "NAME                 KIND    WHERE\n", stdout);
	for (signal = plant->signals; signal < plant->signals + plant->signal_count; signal++)
		list_name(signal->name,
			  signal->analog ? "analog" : signal->line.output ? "output" : "input",
			  signal->device, line_name(signal->line));
	for (i = 0; i < plant->axis_count; i++)
		list_name(plant->axes[i].name, "axis", plant->axes[i].device, "");
	if (json)
		puts("]}");
	return EXIT_SUCCESS;
}

static int run_list(int argc, char **argv)
{
	unsigned int number, buses = 0;
	bool names = false;
	char name[16];

	while (next_option(argc, argv) != -1)
		names = true;
	need_operands(argc, argv, 0, 0);
	if (names)
		return list_names();
	need_driver();
	fputs(json ? "{\"buses\":[" : "DEVICE         TYPE   DRIVER             OPTIONS\n", stdout);
	for (number = 0; number < MAX_BUSES; number++) {
		snprintf(name, sizeof(name), "databoard%u", number);
		if (*attribute(name, "state"))
			list_bus(name, !buses++);
	}
	if (json)
		puts("]}");
	return EXIT_SUCCESS;
}

static const struct command list_command = {
	.name = "list",
	.arguments = "[--json] [--names]",
	.summary = "List the buses and their declared cards",
	.help = "     --names            list the plant file's signals and axes instead\n"
		"\nExample:\n databoard list\n",
	.long_options = (const struct option[]){ { "names", no_argument, NULL, 'N' }, {} },
	.reports = true,
	.run = run_list,
};

COMMAND(list_command);

static int run_scan(int argc, char **argv)
{
	unsigned int address, found = 0;
	char name[DATABOARD_NAME_SIZE + 4];
	struct databoard_scan result;
	struct device bus;

	no_options(argc, argv);
	need_operands(argc, argv, 0, 1);
	bus_open(&bus, argv[optind], O_RDONLY);
	device_call(&bus, DATABOARD_IOC_SCAN, &result, "scan");

	fputs(json ? "{\"addresses\":[" : "ADDRESS  TYPE   STATE\n", stdout);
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
		printf("%s{\"address\":%u,\"state\":\"%s\",\"type\":", found++ ? "," : "", address,
		       state);
		if (result.declared & bit)
			json_string(stdout, attribute(name, "type"));
		else
			fputs("null", stdout);
		putchar('}');
	}
	if (json)
		puts("]}");
	return EXIT_SUCCESS;
}

static const struct command scan_command = {
	.name = "scan",
	.arguments = "[--json] [BUS]",
	.summary = "Show what is declared, and which other addresses answer",
	.help = "\nIt writes to no card. An output card and an idle input card look like an\n"
		"empty slot, so it cannot find those.\n"
		"\nExample:\n databoard scan 0\n",
	.reports = true,
	.run = run_scan,
};

COMMAND(scan_command);
