// SPDX-License-Identifier: GPL-2.0-only
/* What an MM58174 needs around a reboot. For the other clocks there is nothing to do. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "clock.h"

#define STATE_DIRECTORY	"/var/lib/databoard"
/* The next whole minute, and one more if the machine was too busy then */
#define SET_PATIENCE_S	125

/* -1 if the clock has no such attribute */
static int attribute(const struct clock *clock, const char *name)
{
	const char *text = read_line(SYSFS_RTC "/%s/device/%s", clock->rtc, name);

	return text ? atoi(text) : -1;
}

void wait_for_set(const struct clock *clock)
{
	int tenths;

	for (tenths = 0; attribute(clock, "set_pending") > 0; tenths++) {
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

static const char *state_file(const struct clock *clock)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/base_year-%s", state_directory(), clock->name);
	return path;
}

/* The year, 0 if there is no file, or -1 if it holds something else */
static int saved_year(const char *path)
{
	FILE *file = fopen(path, "r");
	char text[64], *start = text, *end;
	size_t i, length, kept = 0;
	long year;

	if (!file && errno == ENOENT)
		return 0;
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
	year = strtol(start, &end, 10);
	end += strspn(end, " \t\r\n\x1a");
	return *end || length == sizeof(text) - 1 || year < 2000 || year > 2099 ? -1 : year;
}

static void write_year(const char *path, int flags, int year)
{
	int fd = open(path, O_WRONLY | flags, 0644);

	if (fd < 0 || dprintf(fd, "%d\n", year) < 0 ||
	    ((flags & O_CREAT) && fsync(fd)) || close(fd))
		die("cannot write %d to %s: %s", year, path, strerror(errno));
}

void save_base_year(const struct clock *clock)
{
	int year = attribute(clock, "base_year");
	const char *path = state_file(clock);
	char new_path[PATH_MAX + 4];
	time_t time;

	if (year < 0)
		return;
	/*
	 * The driver never sees New Year on a machine that is off over the holidays.
	 * While a set is pending the chip itself may be half a minute behind.
	 */
	time = clock_seconds(clock) - 60;
	if (time > 0)
		year = MAX(year, MIN(gmtime(&time)->tm_year + 1900, 2099));
	if (saved_year(path) == year)
		return;

	mkdir(state_directory(), 0755);
	snprintf(new_path, sizeof(new_path), "%s.new", path);
	write_year(new_path, O_CREAT | O_TRUNC, year);
	if (rename(new_path, path))
		die("cannot replace %s: %s", path, strerror(errno));
}

void restore_base_year(const struct clock *clock)
{
	const char *saved = state_file(clock);
	struct stat status;
	char path[64];
	int year;

	/* With the year on a 4012's jumpers, the attribute is read-only. */
	snprintf(path, sizeof(path), SYSFS_RTC "/%s/device/base_year", clock->rtc);
	if (stat(path, &status) || !(status.st_mode & 0200))
		return;
	year = saved_year(saved);
	if (year < 0)
		die("%s must hold one year, from 2000 to 2099; correct it or remove it", saved);
	if (year)
		write_year(path, 0, year);
}
