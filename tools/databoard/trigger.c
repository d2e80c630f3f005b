// SPDX-License-Identifier: GPL-2.0-only
/* databoard triggers: list what can pace a recording. */
#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "trigger.h"

bool next_rates(const char **text, unsigned int *low, unsigned int *high)
{
	char *end;

	*low = strtoul(*text, &end, 10);
	*high = *end == '-' ? strtoul(end + 1, &end, 10) : *low;
	*text = end;
	return *low;
}

static unsigned long long trigger_number(const char *name, const char *file)
{
	return strtoull(read_line(SYSFS_TRIGGERS "/%s/%s", name, file) ?: "", NULL, 10);
}

static void show_trigger(const char *name)
{
	unsigned long long listeners = trigger_number(name, "listeners");
	unsigned long long missed = trigger_number(name, "missed");
	unsigned long long ticks = trigger_number(name, "ticks");
	unsigned long long rate = trigger_number(name, "rate");
	const char *rates = read_line(SYSFS_TRIGGERS "/%s/rates", name) ?: "";
	const char *comma = "";
	unsigned int low, high;

	if (!json) {
		printf("%-24s %9llu %7llu %5.0llu  %s\n", name, listeners, missed, rate,
		       rate ? rates : "at each edge");
		return;
	}
	fputs("{\"name\":", stdout);
	json_string(stdout, name);
	printf(",\"listeners\":%llu,\"ticks\":%llu,\"missed\":%llu,\"rate\":%llu,\"rates\":[",
	       listeners, ticks, missed, rate);
	for (; next_rates(&rates, &low, &high); comma = ",")
		printf("%s{\"from\":%u,\"to\":%u}", comma, low, high);
	fputs("]}", stdout);
}

static int is_trigger(const struct dirent *entry)
{
	return entry->d_name[0] != '.';
}

static int list_all(int argc, char **argv)
{
	struct dirent **entries;
	int i, count;

	no_options(argc, argv);
	need_operands(argc, argv, 0, 0);
	need_driver();
	count = scandir(SYSFS_TRIGGERS, &entries, is_trigger, versionsort);
	if (count < 0)
		die("cannot read " SYSFS_TRIGGERS ": %m");

	if (json)
		fputs("{\"triggers\":[", stdout);
	else
		puts("NAME                     LISTENERS  MISSED    HZ  RATES");
	for (i = 0; i < count; i++) {
		if (json && i)
			putchar(',');
		show_trigger(entries[i]->d_name);
		free(entries[i]);
	}
	free(entries);
	if (json)
		puts("]}");
	return EXIT_SUCCESS;
}

static const struct command triggers_command = {
	.name = "triggers",
	.arguments = "[OPTION...]",
	.summary = "List the clocks and edges that can pace a recording",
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
