// SPDX-License-Identifier: GPL-2.0-only
/* The board clocks: their names, and what they show. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "clock.h"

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
	snprintf(clock->kernel_name, sizeof(clock->kernel_name), "%s", strchr(rtc_name, ' ') + 1);
	return true;
}

size_t find_clocks(struct clock *clocks)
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

/* Whether this is a name of the clock: ours, or the one in the kernel's log, sysfs or /dev */
bool is_named(const struct clock *clock, const char *name)
{
	char path[PATH_MAX];

	if (strchr(name, '/') && realpath(name, path))
		return !strcmp(strrchr(path, '/') + 1, clock->rtc);
	if (!strncmp(name, "databoard-chip ", strlen("databoard-chip ")))
		name = strchr(name, ' ') + 1;
	return !strcasecmp(name, clock->name) || !strcasecmp(name, clock->kernel_name) ||
	       !strcmp(name, clock->rtc) ||
	       (!strncasecmp(name, "rtc-", 4) && !strcasecmp(name + 4, clock->name));
}

long long clock_seconds(const struct clock *clock)
{
	char path[64], text[32] = "";
	int fd, error;

	snprintf(path, sizeof(path), SYSFS_RTC "/%s/since_epoch", clock->rtc);
	fd = open(path, O_RDONLY);
	error = fd < 0 || read(fd, text, sizeof(text) - 1) < 0 ? errno : 0;
	if (fd >= 0)
		close(fd);
	return error ? -error : atoll(text);
}

long long clock_attribute(const struct clock *clock, const char *name)
{
	const char *text = read_line(SYSFS_RTC "/%s/device/%s", clock->rtc, name);

	return text ? atoll(text) : -1;
}

bool was_set(const struct clock *clock)
{
	return clock_attribute(clock, "last_set") >= 0;
}

bool clocks_are_local(void)
{
	FILE *file = fopen("/etc/adjtime", "re");
	char line[256];
	int lines = 0;

	if (!file)
		return false;
	while (lines < 3 && fgets(line, sizeof(line), file))
		lines++;
	fclose(file);
	return lines == 3 && !strncmp(line, "LOCAL", strlen("LOCAL"));
}

/* An hour that comes twice in autumn is taken as hwclock takes it. */
long long to_utc(long long shown)
{
	time_t time = shown;
	struct tm tm;

	if (!clocks_are_local())
		return shown;
	gmtime_r(&time, &tm);
	tm.tm_isdst = -1;
	return mktime(&tm);
}
