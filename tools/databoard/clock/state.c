// SPDX-License-Identifier: GPL-2.0-only
/*
 * What is kept about a clock between boots: "seen", the last time at which it was known
 * to be right, and for an MM58174 "base_year", the year of that.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "clock.h"

#define STATE_DIRECTORY	"/var/lib/databoard"
/* The next whole minute, and one more if the machine was too busy then */
#define SET_PATIENCE_S	125
/* An MM58174 that loses its driver just after a set is up to 30 s slow. */
#define STEP_BACK_S	32
/* A wrong weekday makes the time at least this much too late. */
#define SHORTEST_YEAR_S	(364 * 86400)

enum { NO_FILE = 0, NO_NUMBER = -1 };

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

static const char *state_directory(void)
{
	return getenv("STATE_DIRECTORY") ?: STATE_DIRECTORY;
}

const char *state_file(const char *kind, const struct clock *clock)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s-%s", state_directory(), kind, clock->name);
	return path;
}

void lock_state(void)
{
	int fd;

	mkdir(state_directory(), 0755);
	fd = open(state_directory(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (fd < 0 || flock(fd, LOCK_EX))
		die("cannot use %s: %s", state_directory(), strerror(errno));
}

void replace_file(const char *path, const char *format, ...)
{
	char new_path[PATH_MAX + 4];
	va_list args;
	int fd;

	snprintf(new_path, sizeof(new_path), "%s.new", path);
	fd = open(new_path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
	va_start(args, format);
	if (fd < 0 || vdprintf(fd, format, args) < 0 || fsync(fd) || close(fd) ||
	    rename(new_path, path))
		die("cannot write %s: %s", path, strerror(errno));
	va_end(args);

	/* Or a power cut could undo the rename. */
	fd = open(state_directory(), O_RDONLY | O_DIRECTORY);
	if (fd < 0 || fsync(fd) || close(fd))
		die("cannot write to %s: %s", state_directory(), strerror(errno));
}

static long long saved_number(const char *path)
{
	FILE *file = fopen(path, "r");
	char text[64], *start = text, *end;
	size_t i, length, kept = 0;
	long long number;

	if (!file && errno == ENOENT)
		return NO_FILE;
	if (!file)
		die("cannot read %s: %s", path, strerror(errno));
	length = fread(text, 1, sizeof(text) - 1, file);
	fclose(file);

	/* An editor may have added a byte-order mark, or saved it as UTF-16. */
	for (i = 0; i < length; i++)
		if (text[i])
			text[kept++] = text[i];
	text[kept] = '\0';
	start += strspn(start, "\xef\xbb\xbf\xff\xfe");
	number = strtoll(start, &end, 10);
	end += strspn(end, " \t\r\n\x1a");
	return *end || length == sizeof(text) - 1 || number < 1 || number > UINT_MAX ? NO_NUMBER :
										       number;
}

static int year_of(long long seconds)
{
	time_t time = seconds;

	return MIN(gmtime(&time)->tm_year + 1900, 2099);
}

static bool was_set(const struct clock *clock)
{
	return clock_attribute(clock, "last_set") >= 0;
}

/* A set, or a base year that somebody has changed, overrules the file. */
static long long last_seen(const struct clock *clock)
{
	long long base = clock_attribute(clock, "base_year");
	long long seen = was_set(clock) ? NO_FILE : saved_number(state_file("seen", clock));

	return seen > 0 && base > 0 && year_of(seen) != base ? NO_FILE : seen;
}

bool has_gone_back(const struct clock *clock, long long shown)
{
	long long seen = last_seen(clock);

	return seen == NO_NUMBER || shown < seen - STEP_BACK_S;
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
	const char *path = state_file("base_year", clock);
	long long shown, year = was_set(clock) ? NO_FILE : saved_number(path);
	int error;

	if (year != NO_FILE && (year < 2000 || year > 2099))
		die("%s must hold one year, from 2000 to 2099; correct it or remove it", path);
	error = year == NO_FILE ? 0 : give_base_year(clock, year);
	if (error)
		die("%s: cannot write %lld to base_year: %s", clock->name, year, strerror(error));

	shown = clock_seconds(clock);
	if (shown < 0 || !has_gone_back(clock, shown))
		return;
	/* It is no more right once it has caught up. */
	clock->error = ESTALE;
	replace_file(state_file("seen", clock), "lost\n");
}

void save_state(const struct clock *clock)
{
	long long shown = clock_seconds(clock), year = clock_attribute(clock, "base_year");

	if (shown < 0 || has_gone_back(clock, shown))
		return;
	/* A year that rests on the weekday alone is a guess, and is not kept. */
	if (year > 0 && year_of(shown) > year) {
		if (shown - last_seen(clock) >= SHORTEST_YEAR_S)
			return;
		/* New Year has passed between this run and the last. */
		year = year_of(shown);
		give_base_year(clock, year);
	}
	if (year > 0 && saved_number(state_file("base_year", clock)) != year)
		replace_file(state_file("base_year", clock), "%lld\n", year);
	replace_file(state_file("seen", clock), "%lld\n", MAX(shown, 1));
}
