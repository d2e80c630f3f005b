// SPDX-License-Identifier: GPL-2.0-only
/* hwclock(8) on a board clock, with an adjtime file of that clock's own for its drift. */
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "clock.h"

/* hwclock measures drift over no less than four hours. */
#define CALIBRATION_S	(4 * 3600 + 60)
/* An offset beyond these two is not drift. */
#define NOISE_S		0.1
#define MOST_DRIFT	0.0005

/* As in adjtime_config(5) */
struct adjtime {
	double factor;
	long long adjusted, calibrated;
};

static struct adjtime read_adjtime(const struct clock *clock)
{
	FILE *file = fopen(state_file("adjtime", clock), "re");
	struct adjtime adjtime = {};

	if (!file)
		return adjtime;
	if (fscanf(file, "%lf %lld %*f %lld", &adjtime.factor, &adjtime.adjusted,
		   &adjtime.calibrated) != 3)
		adjtime = (struct adjtime){};
	fclose(file);
	return adjtime;
}

static void run_hwclock(const struct clock *clock, const char *job, const char *option)
{
	char device[32];
	int status;
	pid_t child;

	snprintf(device, sizeof(device), "--rtc=/dev/%s", clock->rtc);
	child = fork();
	if (!child) {
		execlp("hwclock", "hwclock", job, device, "--delay=0",
		       clocks_are_local() ? "--localtime" : "--utc",
		       "--adjfile", state_file("adjtime", clock), option, NULL);
		perror("databoard: cannot run hwclock, of the package util-linux-extra");
		_exit(EXIT_FAILURE);
	}
	if (child < 0 || waitpid(child, &status, 0) < 0 || status)
		die("%s: hwclock %s failed", clock->name, job);
}

void clock_to_system(struct clock *clock)
{
	long long shown = clock_seconds(clock);

	if (shown < 0)
		clock->error = -shown;
	else if (has_gone_back(clock, shown))
		clock->error = ESTALE;
	else
		run_hwclock(clock, "--hctosys", NULL);
}

/* Each write starts the measuring anew, so a clock that has only drifted waits until it is due. */
void system_to_clock(struct clock *clock)
{
	long long calibrated = read_adjtime(clock).calibrated, age = time(NULL) - calibrated;
	struct clock measured = *clock;
	bool has_only_drifted = false;

	if (calibrated) {
		measure_offsets(&measured, 1);
		has_only_drifted = !measured.error && age >= 0 &&
				   fabs(offset_of(&measured)) < NOISE_S + age * MOST_DRIFT;
	}
	if (!has_only_drifted)
		run_hwclock(clock, "--systohc", NULL);
	else if (age >= CALIBRATION_S)
		run_hwclock(clock, "--systohc", "--update-drift");
}

/* Drift counts from the last set, whoever made it. How good that set was is not known. */
void note_foreign_set(const struct clock *clock)
{
	long long set = clock_attribute(clock, "last_set");
	struct adjtime adjtime = read_adjtime(clock);

	if (set >= 0 && adjtime.adjusted && llabs(to_utc(set) - adjtime.adjusted) > 2)
		replace_file(state_file("adjtime", clock), "%f %lld 0.000000\n0\n%s\n",
			     adjtime.factor, to_utc(set), clocks_are_local() ? "LOCAL" : "UTC");
}
