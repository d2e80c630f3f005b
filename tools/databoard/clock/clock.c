// SPDX-License-Identifier: GPL-2.0-only
/* databoard clock: the board clocks, and how they compare with the system's time. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "clock.h"
#include "json.h"

static size_t choose_clocks(struct clock *clocks, int specs, char **spec)
{
	size_t i, kept = 0, count = find_clocks(clocks);
	bool wanted[MAX_CLOCKS] = {};
	int n;

	if (!count)
		die("there is no board clock; load pc4680, rtc-cauc01 or rtc-icm7170");
	for (n = 0; n < specs; n++) {
		for (i = 0; i < count && !is_named(&clocks[i], spec[n]); i++)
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

/* What its error means, and what to do */
static const char *clock_trouble(const struct clock *clock)
{
	switch (clock->error) {
	case EINVAL:
		return "it has lost its time; see the kernel's log, and set it with hwclock -w";
	case ESTALE:
		return "it has gone back since it was last seen; set it with hwclock -w";
	case EBADMSG:
		return "its time cannot be checked, since a file of its state is not understood";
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
	time_t time = to_utc(clock->edge.second);
	static char text[32];

	strftime(text, sizeof(text), format, gmtime(&time));
	return text;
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
			printf(" %+10.3f s", offset_of(clock));
		if (!clock->error && drift)
			printf(" %+10.1f ppm", clock->drift_ppm);
		putchar('\n');
	}
}

static void print_json(const struct clock *clocks, size_t count, bool drift)
{
	struct json_writer out = { .stream = stdout, .spaced = true };
	const struct clock *clock;

	json_open(&out, NULL, '[');
	for (clock = clocks; clock < clocks + count; clock++) {
		json_open(&out, NULL, '{');
		json_text(&out, "name", clock->name);
		json_text(&out, "device", textf("/dev/%s", clock->rtc));
		json_text(&out, "battery", clock->battery);
		if (clock->error) {
			json_text(&out, "error", clock_trouble(clock));
		} else {
			json_text(&out, "time", time_text(clock, "%FT%TZ"));
			json_number(&out, "offset_s", "%.3f", offset_of(clock));
		}
		if (!clock->error && drift)
			json_number(&out, "drift_ppm", "%.1f", clock->drift_ppm);
		json_close(&out, '}');
	}
	json_close(&out, ']');
}

static int complain(const struct clock *clock, const char *trouble)
{
	if (!trouble)
		return EXIT_SUCCESS;
	fprintf(stderr, "databoard: %s: %s\n", clock->name, trouble);
	return EXIT_FAILURE;
}

static int tell_troubles(const struct clock *clocks, size_t count)
{
	const struct clock *clock;
	int status = EXIT_SUCCESS;
	enum state_kind kind;

	fflush(stdout);
	for (clock = clocks; clock < clocks + count; clock++) {
		if (clock->error)
			status |= complain(clock, clock_trouble(clock));
		if (clock->uncorrected)
			status |= complain(clock, why_uncorrected(clock));
		for (kind = 0; kind < STATE_KINDS; kind++)
			status |= complain(clock, state_fault(clock, kind));
	}
	return status;
}

static void report(struct clock *clocks, size_t count, __u64 period_ns)
{
	if (period_ns)
		measure_drift(clocks, count, period_ns);
	else
		measure_offsets(clocks, count);
	(json ? print_json : print_table)(clocks, count, period_ns);
}

enum { RESTORE = 1, TO_SYSTEM = 2, TO_CLOCK = 4, SAVE = 8, WAIT = 16 };

static void look_after(struct clock *clocks, size_t count, unsigned int jobs)
{
	struct clock *clock;

	if (jobs != WAIT)
		lock_state();
	for (clock = clocks; clock < clocks + count; clock++) {
		if (jobs & (TO_SYSTEM | TO_CLOCK | SAVE)) {
			move_faults_aside(clock);
			note_foreign_set(clock);
		}
		if (jobs & RESTORE)
			restore_state(clock);
		if (jobs & TO_SYSTEM)
			clock_to_system(clock);
		if (jobs & TO_CLOCK)
			system_to_clock(clock);
		if (jobs & (TO_CLOCK | SAVE))
			save_state(clock);
	}
	for (clock = clocks; (jobs & WAIT) && clock < clocks + count; clock++)
		wait_for_set(clock);
}

static int run(int argc, char **argv)
{
	struct clock clocks[MAX_CLOCKS];
	unsigned int jobs = 0;
	__u64 period_ns = 0;
	size_t count;
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		if (option != 'd') {
			jobs |= option == 'r' ? RESTORE : option == 's' ? SAVE :
				option == 'w' ? WAIT : option;
			continue;
		}
		period_ns = parse_duration(optarg, "the period");
		if (period_ns < NSEC_PER_SEC)
			usage_error("the period must be at least 1s, not '%s'", optarg);
	}
	if (jobs && (period_ns || json))
		usage_error("--drift and --json go with no other option");
	if ((jobs & TO_SYSTEM) && (argc - optind != 1 || (jobs & TO_CLOCK)))
		usage_error("--hctosys takes one clock, and does not go with --systohc");
	if ((jobs & TO_CLOCK) && optind == argc)
		usage_error("name the clocks that --systohc is to set");

	count = choose_clocks(clocks, argc - optind, argv + optind);
	if (jobs)
		look_after(clocks, count, jobs);
	else
		report(clocks, count, period_ns);
	return tell_troubles(clocks, count);
}

static const struct command_option clock_options[] = {
	{ 'd', "drift", "PERIOD", "measure the drift over this long; Ctrl-C ends it early" },
	{ 'w', "wait", NULL, "wait until a 4012 or CAUC01 has taken the time last set" },
	{ 's', "save", NULL, "keep its time and base_year in /var/lib/databoard" },
	{ 'r', "restore", NULL, "give it that base_year, and fail if it has gone back" },
	{ LONG_ONLY(TO_SYSTEM), "hctosys", NULL,
	  "set the system's time from it, less its known drift" },
	{ LONG_ONLY(TO_CLOCK), "systohc", NULL,
	  "set it from the system's time, and learn its drift" },
	{}
};

static const struct command command = {
	.name = "clock",
	.arguments = "[OPTION...] [CLOCK...]",
	.summary = "Show the board clocks, their offset from the system's time, and their drift.",
	.group = GROUP_OTHER,
	.options = clock_options,
	.help =
	"\nA CLOCK is hd146818, 4012, cauc01 or icm7170 (4012.1 on bus 1), or its device.\n"
	"A positive offset or drift means that the clock is ahead or gains.\n"
	"\nExamples:\n"
	" databoard clock\n"
	" databoard clock --drift 1h 4012\n"
	" databoard clock --save --wait\n",
	.reports = true,
	.run = run,
};

COMMAND(command);
