// SPDX-License-Identifier: GPL-2.0-only
/* databoard clock: the board clocks, and how they compare with the system's time. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "clock.h"

/* As many as the kernel gives device nodes */
#define MAX_CLOCKS	16

/* From "databoard1.0-4012" or "rtc-cauc01.1"; the udev rule makes the same name. */
static bool identify(struct clock *clock, const char *rtc_name)
{
	unsigned int number;
	char chip[12];

	if (sscanf(rtc_name, "databoard-chip databoard%u", &number) == 1)
		snprintf(chip, sizeof(chip), "%s", strrchr(rtc_name, '-') + 1);
	else if (sscanf(rtc_name, "databoard-chip rtc-%11[^.].%u", chip, &number) != 2)
		return false;
	snprintf(clock->name, sizeof(clock->name), number ? "%s.%u" : "%s", chip, number);
	return true;
}

static size_t find_clocks(struct clock *clocks)
{
	size_t count = 0;
	int i;

	for (i = 0; i < MAX_CLOCKS; i++) {
		const char *name = read_line(SYSFS_RTC "/rtc%d/name", i);
		struct clock clock = { .battery = "unknown", .fd = -1 };

		snprintf(clock.rtc, sizeof(clock.rtc), "rtc%d", i);
		if (name && identify(&clock, name))
			clocks[count++] = clock;
	}
	return count;
}

static bool is_meant(const struct clock *clock, const char *spec)
{
	char path[PATH_MAX];

	if (strchr(spec, '/') && realpath(spec, path))
		return !strcmp(strrchr(path, '/') + 1, clock->rtc);
	return !strcasecmp(spec, clock->name) || !strcmp(spec, clock->rtc);
}

static size_t choose_clocks(struct clock *clocks, int specs, char **spec)
{
	size_t i, kept = 0, count = find_clocks(clocks);
	bool wanted[MAX_CLOCKS] = {};
	int n;

	if (!count)
		die("there is no board clock; load pc4680, rtc-cauc01 or rtc-icm7170");
	for (n = 0; n < specs; n++) {
		for (i = 0; i < count && !is_meant(&clocks[i], spec[n]); i++)
			;
		if (i == count)
			die("'%s' is no board clock; 'databoard clock' lists them", spec[n]);
		wanted[i] = true;
	}
	for (i = 0; i < count; i++)
		if (!specs || wanted[i])
			clocks[kept++] = clocks[i];
	return kept;
}

static const char *trouble(const struct clock *clock)
{
	switch (clock->error) {
	case EINVAL:
		return "it has lost its time; see the kernel's log, and set it with hwclock -w";
	case ETIMEDOUT:
		return "it does not tick; check its crystal";
	case ENODEV:
		return "its chip does not answer; see the kernel's log";
	case EIO:
		return "it cannot be read; has the rack's power failed?";
	default:
		return strerror(clock->error);
	}
}

static const char *time_text(const struct clock *clock, const char *format)
{
	time_t time = clock->edge.second;
	static char text[32];

	strftime(text, sizeof(text), format, gmtime(&time));
	return text;
}

static double offset(const struct clock *clock)
{
	return (clock->edge.second * 1000000000 - clock->edge.realtime_ns) / 1e9;
}

static void print_table(const struct clock *clocks, size_t count, bool drift)
{
	const struct clock *clock;

	printf("%-10s %-10s %-19s  %-7s %12s%s\n", "CLOCK", "DEVICE", "TIME (UTC)", "BATTERY",
	       "OFFSET", drift ? "          DRIFT" : "");
	for (clock = clocks; clock < clocks + count; clock++) {
		printf("%-10s /dev/%-5s %-19s  %-7s", clock->name, clock->rtc,
		       clock->error ? "-" : time_text(clock, "%F %T"), clock->battery);
		if (!clock->error)
			printf(" %+10.3f s", offset(clock));
		if (!clock->error && drift)
			printf(" %+10.1f ppm", clock->drift_ppm);
		putchar('\n');
	}
}

static void print_json(const struct clock *clocks, size_t count, bool drift)
{
	const struct clock *clock;

	for (clock = clocks; clock < clocks + count; clock++) {
		printf("%s{\"name\": ", clock == clocks ? "[" : ",\n ");
		json_string(stdout, clock->name);
		printf(", \"device\": \"/dev/%s\", \"battery\": \"%s\"", clock->rtc,
		       clock->battery);
		if (clock->error) {
			printf(", \"error\": ");
			json_string(stdout, trouble(clock));
		} else {
			printf(", \"time\": \"%s\", \"offset_s\": %.3f", time_text(clock, "%FT%TZ"),
			       offset(clock));
		}
		if (!clock->error && drift)
			printf(", \"drift_ppm\": %.1f", clock->drift_ppm);
		putchar('}');
	}
	puts("]");
}

static int report(struct clock *clocks, size_t count, __u64 period_ns)
{
	int status = EXIT_SUCCESS;
	size_t i;

	if (period_ns)
		measure_drift(clocks, count, period_ns);
	else
		measure_offsets(clocks, count);
	(json ? print_json : print_table)(clocks, count, period_ns);

	fflush(stdout);
	for (i = 0; i < count; i++) {
		if (!clocks[i].error)
			continue;
		fprintf(stderr, "databoard: %s: %s\n", clocks[i].name, trouble(&clocks[i]));
		status = EXIT_FAILURE;
	}
	return status;
}

static int run(int argc, char **argv)
{
	bool restore = false, save = false, wait = false;
	struct clock clocks[MAX_CLOCKS];
	__u64 period_ns = 0;
	size_t i, count;
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		restore |= option == 'r';
		save |= option == 's';
		wait |= option == 'w';
		if (option != 'd')
			continue;
		period_ns = parse_duration(optarg, "the period");
		if (period_ns < 1000000000)
			usage_error("the period must be at least 1s, not '%s'", optarg);
	}
	if ((restore || save || wait) && (period_ns || json))
		usage_error("--drift and --json do not go with --restore, --save or --wait");
	count = choose_clocks(clocks, argc - optind, argv + optind);
	if (!restore && !save && !wait)
		return report(clocks, count, period_ns);

	for (i = 0; i < count; i++) {
		if (restore)
			restore_base_year(&clocks[i]);
		if (save)
			save_base_year(&clocks[i]);
		if (wait)
			wait_for_set(&clocks[i]);
	}
	return EXIT_SUCCESS;
}

static const struct command command = {
	.name = "clock",
	.arguments = "[OPTION...] [CLOCK...]",
	.summary = "Show the board clocks, their offset from the system's time, and their drift.",
	.help = " -d, --drift PERIOD     measure the drift over this long; Ctrl-C ends it early\n"
		" -w, --wait             wait until a 4012 or CAUC01 has taken the time last set\n"
		" -s, --save             keep its base_year in /var/lib/databoard\n"
		" -r, --restore          give it the base_year that was kept\n"
		"\nA CLOCK is hd146818, 4012, cauc01 or icm7170 (4012.1 on bus 1), or its device.\n"
		"A positive offset or drift means that the clock is ahead or gains.\n"
		"\nExamples:\n"
		" databoard clock\n"
		" databoard clock --drift 1h 4012\n"
		" databoard clock --save --wait\n",
	.short_options = "d:wsr",
	.long_options = (const struct option[]){
		{ "drift", required_argument, NULL, 'd' },
		{ "wait", no_argument, NULL, 'w' },
		{ "save", no_argument, NULL, 's' },
		{ "restore", no_argument, NULL, 'r' },
		{}
	},
	.reports = true,
	.run = run,
};

COMMAND(command);
