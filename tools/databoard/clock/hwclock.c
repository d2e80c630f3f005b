// SPDX-License-Identifier: GPL-2.0-only
/*
 * hwclock(8) on a board clock, with an adjtime file of that clock's own for its drift.
 *
 * hwclock does not check that file, and a power cut can catch it writing. So we read and write
 * the file ourselves, and hwclock works on a copy in memory.
 */
#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "clock.h"

/* hwclock measures drift over no less than four hours. */
#define CALIBRATION_S	(4 * 3600 + 60)
/* An offset of more than NOISE_S, and MOST_DRIFT of the time since the last set, is not drift. */
#define NOISE_S		0.1
#define MOST_DRIFT	0.0005
/* A correction that is larger or older than this is more likely a wrong file than a drift. */
#define MOST_CORRECTION_S	3600
#define MOST_DAYS		3653

static const char *adjtime_text(const struct stored *adjtime)
{
	return textf("%f %lld 0.000000\n%lld\n%s\n", adjtime->factor, adjtime->adjusted,
		     adjtime->calibrated, clocks_are_local() ? "LOCAL" : "UTC");
}

/* Return what hwclock has made of "adjtime". */
static struct stored run_hwclock(const struct clock *clock, struct stored adjtime, const char *job,
				 const char *option)
{
	int status, copy = memfd_create("adjtime", 0);
	char device[32], path[32];
	pid_t child;

	snprintf(device, sizeof(device), "--rtc=/dev/%s", clock->rtc);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", copy);
	if (copy < 0 || dprintf(copy, "%s", adjtime_text(&adjtime)) < 0 || access(path, W_OK))
		die("%s: cannot give hwclock the drift in %s: %m", clock->name, path);
	child = fork();
	if (!child) {
		execlp("hwclock", "hwclock", job, device, "--delay=0",
		       clocks_are_local() ? "--localtime" : "--utc", "--adjfile", path, option,
		       NULL);
		perror("databoard: cannot run hwclock, of the package util-linux-extra");
		_exit(EXIT_FAILURE);
	}
	if (child < 0 || waitpid(child, &status, 0) < 0 || status)
		die("%s: hwclock %s failed", clock->name, job);
	adjtime = read_stored(path, ADJTIME);
	close(copy);
	return adjtime;
}

static bool is_credible(const struct stored *adjtime, long long now)
{
	double days = llabs(now - adjtime->adjusted) / 86400.0;

	return !adjtime->factor ||
	       (days <= MOST_DAYS && days * fabs(adjtime->factor) <= MOST_CORRECTION_S);
}

const char *why_uncorrected(const struct clock *clock)
{
	return textf("the drift in %s is not taken off, since %s; set the clock",
		     state_file(clock, ADJTIME),
		     "it is over ten years old or comes to over an hour");
}

/* With no drift that can be believed, the clock's own time is still better than none. */
void clock_to_system(struct clock *clock)
{
	struct stored adjtime = read_state(clock, ADJTIME);
	long long shown = clock_seconds(clock);

	if (!clock->error)
		clock->error = shown < 0 ? -shown : check_against_state(clock, shown);
	if (clock->error)
		return;
	clock->uncorrected = !is_credible(&adjtime, to_utc(shown));
	if (clock->uncorrected)
		adjtime.factor = 0;
	run_hwclock(clock, adjtime, "--hctosys", NULL);
}

/*
 * Setting the clock starts the measuring of its drift anew. So a clock that has only drifted is
 * left alone until it has been measured for long enough.
 */
void system_to_clock(struct clock *clock)
{
	struct stored adjtime = read_state(clock, ADJTIME);
	long long age = time(NULL) - adjtime.calibrated;
	struct clock measured = *clock;
	bool has_only_drifted = false;

	if (adjtime.calibrated && !read_state(clock, BASE_YEAR).faulty) {
		measure_offsets(&measured, 1);
		has_only_drifted = !measured.error && age >= 0 &&
				   fabs(offset_of(&measured)) < NOISE_S + age * MOST_DRIFT;
	}
	if (has_only_drifted && age < CALIBRATION_S)
		return;
	adjtime = run_hwclock(clock, adjtime, "--systohc",
			      has_only_drifted ? "--update-drift" : NULL);
	move_faults_aside(clock);
	write_state(clock, ADJTIME, "%s", adjtime_text(&adjtime));
}

/*
 * If another program has set the clock, count the drift from then. That set may have been
 * inexact, so no new drift is learnt from it.
 */
void note_foreign_set(const struct clock *clock)
{
	long long set = clock_attribute(clock, "last_set");
	struct stored adjtime = read_state(clock, ADJTIME);

	if (set < 0 || (!adjtime.adjusted && !adjtime.factor) ||
	    llabs(to_utc(set) - adjtime.adjusted) <= 2)
		return;
	adjtime.adjusted = to_utc(set);
	adjtime.calibrated = 0;
	write_state(clock, ADJTIME, "%s", adjtime_text(&adjtime));
}
