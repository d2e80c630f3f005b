// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeping a clock right across boots, by "seen", the last time at which it was known to be
 * right, and for an MM58174 by "base_year", the year of that.
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "clock.h"

/* An MM58174 takes its time at the next whole minute, or the one after if the machine was busy. */
#define SET_PATIENCE_S	125
/* An MM58174 that loses its driver just after a set is up to 30 s slow. */
#define STEP_BACK_S	32
/* A wrong weekday makes the time at least this much too late. */
#define SHORTEST_YEAR_S	(364 * 86400)

void wait_for_set(const struct clock *clock)
{
	int tenths;

	for (tenths = 0; clock_attribute(clock, "set_pending") > 0; tenths++) {
		if (tenths == SET_PATIENCE_S * 10)
			die("%s: the chip has not taken its time in %d s; see the kernel's log",
			    clock->name, SET_PATIENCE_S);
		usleep(100000);
	}
}

static int year_of(long long seconds)
{
	time_t time = seconds;

	return MIN(gmtime(&time)->tm_year + 1900, 2099);
}

/* When the clock was last known to be right. A set, or a changed base year, makes the file void. */
static struct stored last_seen(const struct clock *clock)
{
	long long base = clock_attribute(clock, "base_year");
	struct stored seen = read_state(clock, SEEN);

	if (was_set(clock) || (seen.number && base > 0 && year_of(seen.number) != base))
		return (struct stored){};
	return seen;
}

int check_against_state(const struct clock *clock, long long shown)
{
	struct stored seen = last_seen(clock);
	bool went_back = seen.lost || shown < seen.number - STEP_BACK_S;

	return seen.faulty ? EBADMSG : went_back ? ESTALE : 0;
}

/* 0 or an errno. With the year on a 4012's jumpers the attribute is read-only. */
static int give_base_year(const struct clock *clock, int year)
{
	struct stat status;
	char path[64];
	int fd, error;

	snprintf(path, sizeof(path), SYSFS_RTC "/%s/device/base_year", clock->rtc);
	if (stat(path, &status) || !(status.st_mode & 0200))
		return 0;
	fd = open(path, O_WRONLY);
	error = fd < 0 || dprintf(fd, "%d\n", year) < 0 ? errno : 0;
	if (fd >= 0)
		close(fd);
	return error;
}

void restore_state(struct clock *clock)
{
	struct stored year = was_set(clock) ? (struct stored){} : read_state(clock, BASE_YEAR);
	long long shown;
	int error;

	if (year.faulty) {
		clock->error = EBADMSG;
		return;
	}
	error = year.number ? give_base_year(clock, year.number) : 0;
	if (error)
		die("%s: cannot write %lld to base_year: %s", clock->name, year.number,
		    strerror(error));

	shown = clock_seconds(clock);
	clock->error = shown < 0 ? 0 : check_against_state(clock, shown);
	/* A clock that has gone back is still wrong when it has passed the time last seen. */
	if (clock->error == ESTALE)
		write_state(clock, SEEN, "lost\n");
}

void save_state(const struct clock *clock)
{
	long long shown = clock_seconds(clock), year = clock_attribute(clock, "base_year");
	struct stored stored_year = read_state(clock, BASE_YEAR);

	if (shown < 0 || stored_year.faulty || check_against_state(clock, shown))
		return;
	/* A year that rests on the weekday alone is a guess, and is not kept. */
	if (year > 0 && year_of(shown) > year) {
		if (shown - last_seen(clock).number >= SHORTEST_YEAR_S)
			return;
		/* New Year has passed between this run and the last. */
		year = year_of(shown);
		give_base_year(clock, year);
	}
	if (year > 0 && stored_year.number != year)
		write_state(clock, BASE_YEAR, "%lld\n", year);
	write_state(clock, SEEN, "%lld\n", MAX(shown, 1));
}
