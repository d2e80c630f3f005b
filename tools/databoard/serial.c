// SPDX-License-Identifier: GPL-2.0-only
/* databoard serial: what a 4117 has beyond its tty. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

/* In the order of enum databoard_serial_output */
static const char *const names[] = { "out2", "out4", "srts" };

static void parse_output(struct databoard_serial_outputs *outputs, char *value)
{
	const char *name = strsep(&value, "=");
	size_t i = 0;

	while (i < ARRAY_SIZE(names) && strcasecmp(name, names[i]))
		i++;
	if (i == ARRAY_SIZE(names) || !value)
		usage_error("expected out2, out4 or srts, and =0 or =1, not '%s'", name);
	if (outputs->mask >> i & 1)
		usage_error("%s is named twice", name);
	outputs->mask |= 1 << i;
	outputs->value |= parse_number(value, 0, 1, name) << i;
}

static void report(const struct device *card)
{
	struct databoard_serial_status status;
	size_t i;

	device_call(card, DATABOARD_IOC_SERIAL_STATUS, &status, "read the status");
	printf(json ? "{\"card\": \"%s\", \"tty\": \"/dev/ttyDB%u\"" : "%s: /dev/ttyDB%u",
	       card->name, status.tty);
	printf(json ? ", \"handshake\": %u, \"spare\": %u, \"rings\": %llu, \"errors\": %llu" :
		      " handshake=%u spare=%u rings=%llu errors=%llu",
	       status.handshake, status.spare, status.rings, status.errors);
	for (i = 0; i < ARRAY_SIZE(names); i++)
		printf(json ? ", \"%s\": %u" : " %s=%u", names[i], status.outputs >> i & 1);
	puts(json ? "}" : "");
}

static int serial_run(int argc, char **argv)
{
	struct databoard_serial_outputs outputs = {};
	struct device card;
	int i;

	no_options(argc, argv);
	need_operands(argc, argv, 1, 1 + ARRAY_SIZE(names));
	for (i = optind + 1; i < argc; i++)
		parse_output(&outputs, argv[i]);

	card_open(&card, argv[optind], outputs.mask ? O_RDWR : O_RDONLY);
	need_type(&card, "4117");
	if (outputs.mask)
		device_call(&card, DATABOARD_IOC_SERIAL_SET_OUTPUTS, &outputs, "set the outputs");
	if (!outputs.mask || json)
		report(&card);
	return EXIT_SUCCESS;
}

static const struct command serial_command = {
	.name = "serial",
	.arguments = "[OPTION...] CARD [OUTPUT=0|1...]",
	.summary = "Show a 4117's tty, inputs and counts, or set its spare outputs",
	.help =
	"\nOUTPUT is out2, out4 or srts. Characters go through the tty, as on any port.\n"
	"\nExamples:\n"
	" databoard serial 20\n"
	" databoard serial 20 out2=1 srts=0\n",
	.reports = true,
	.run = serial_run,
};

COMMAND(serial_command);
