// SPDX-License-Identifier: GPL-2.0-only
/* databoard triggers: list what can pace a recording. */
#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "json.h"

static unsigned long long trigger_number(const char *name, const char *file)
{
	return strtoull(read_line(SYSFS_TRIGGERS "/%s/%s", name, file) ?: "", NULL, 10);
}

static void show_trigger(struct json_writer *out, const char *name)
{
	unsigned long long listeners = trigger_number(name, "listeners");
	unsigned long long missed = trigger_number(name, "missed");
	unsigned long long ticks = trigger_number(name, "ticks");
	unsigned long long rate = trigger_number(name, "rate");
	const char *rates = read_line(SYSFS_TRIGGERS "/%s/rates", name) ?: "";
	unsigned int low, high;

	if (!json) {
		printf("%-24s %9llu %7llu %5.0llu  %s\n", name, listeners, missed, rate,
		       rate ? rates : "at each edge");
		return;
	}
	json_open(out, NULL, '{');
	json_text(out, "name", name);
	json_number(out, "listeners", "%llu", listeners);
	json_number(out, "ticks", "%llu", ticks);
	json_number(out, "missed", "%llu", missed);
	json_number(out, "rate", "%llu", rate);
	json_open(out, "rates", '[');
	while (next_rates(&rates, &low, &high)) {
		json_open(out, NULL, '{');
		json_number(out, "from", "%u", low);
		json_number(out, "to", "%u", high);
		json_close(out, '}');
	}
	json_close(out, ']');
	json_close(out, '}');
}

static int is_trigger(const struct dirent *entry)
{
	return entry->d_name[0] != '.';
}

static int list_all(int argc, char **argv)
{
	struct json_writer out = { .stream = stdout };
	struct dirent **entries;
	int i, count;

	no_options(argc, argv);
	need_operands(argc, argv, 0, 0);
	need_driver();
	count = scandir(SYSFS_TRIGGERS, &entries, is_trigger, versionsort);
	if (count < 0)
		die("cannot read " SYSFS_TRIGGERS ": %m");

	if (json) {
		json_open(&out, NULL, '{');
		json_open(&out, "triggers", '[');
	} else {
		puts("NAME                     LISTENERS  MISSED    HZ  RATES");
	}
	for (i = 0; i < count; i++) {
		show_trigger(&out, entries[i]->d_name);
		free(entries[i]);
	}
	free(entries);
	if (json) {
		json_close(&out, ']');
		json_close(&out, '}');
	}
	return EXIT_SUCCESS;
}

static const struct command triggers_command = {
	.name = "triggers",
	.arguments = "[OPTION...]",
	.summary = "List the clocks and edges that can pace a recording",
	.group = GROUP_SIGNALS,
	.help = "\n"
		"HZ is the rate in force, or the last that was. MISSED counts the ticks that the\n"
		"machine was too late to notice.\n"
		"\n"
		"Examples:\n"
		" databoard triggers\n"
		" databoard triggers --json\n",
	.reports = true,
	.run = list_all,
};

COMMAND(triggers_command);
