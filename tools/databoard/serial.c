// SPDX-License-Identifier: GPL-2.0-only
/* databoard serial: what a 4117 has beyond its tty. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "json.h"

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
	struct json_writer out = { .stream = stdout, .spaced = true };
	struct databoard_serial_status status;
	size_t i;

	device_call(card, DATABOARD_IOC_SERIAL_STATUS, &status, "read the status");
	if (!json) {
		printf("%s: /dev/ttyDB%u handshake=%u spare=%u rings=%llu errors=%llu", card->name,
		       status.tty, status.handshake, status.spare, status.rings, status.errors);
		for (i = 0; i < ARRAY_SIZE(names); i++)
			printf(" %s=%u", names[i], status.outputs >> i & 1);
		putchar('\n');
		return;
	}
	json_open(&out, NULL, '{');
	json_text(&out, "card", card->name);
	json_text(&out, "tty", textf("/dev/ttyDB%u", status.tty));
	json_number(&out, "handshake", "%u", status.handshake);
	json_number(&out, "spare", "%u", status.spare);
	json_number(&out, "rings", "%llu", status.rings);
	json_number(&out, "errors", "%llu", status.errors);
	for (i = 0; i < ARRAY_SIZE(names); i++)
		json_number(&out, names[i], "%u", status.outputs >> i & 1);
	json_close(&out, '}');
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
	.group = GROUP_OTHER,
	.help =
	"\nOUTPUT is out2, out4 or srts. Characters go through the tty, as on any port.\n"
	"\nExamples:\n"
	" databoard serial 20\n"
	" databoard serial 20 out2=1 srts=0\n",
	.reports = true,
	.run = serial_run,
};

COMMAND(serial_command);
