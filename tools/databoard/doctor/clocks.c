// SPDX-License-Identifier: GPL-2.0-only
/* databoard doctor: that each board clock has a time, and ticks, and its battery. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/rtc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "doctor.h"

#define NAME_PREFIX	"databoard-chip "
#define TICK_PATIENCE_NS 2500000000ULL

/* Through sysfs, which works while another program has the clock open; -1 if it has no time */
static long long seconds(const char *directory)
{
	const char *text = read_line("%s/since_epoch", directory);

	return text ? atoll(text) : -1;
}

static void check_battery(const char *directory, const char *name)
{
	unsigned int state;
	char path[32];
	int fd;

	snprintf(path, sizeof(path), "/dev/%s", basename(directory));
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0 || ioctl(fd, RTC_VL_READ, &state))
		finding(UNKNOWN, name, "battery", "not checked: %s: %s", path, strerror(errno));
	else if (state & RTC_VL_BACKUP_EMPTY)
		finding(FAILED, name, "battery", "it failed; replace it and set the clock");
	else
		finding(GOOD, name, "battery", "the chip has not lost its supply");
	if (fd >= 0)
		close(fd);
}

static void check_ticking(const char *directory, const char *name, long long first, __u64 deadline)
{
	long long now;
	char date[32];
	time_t value;
	bool late;

	do {
		late = monotonic_ns() > deadline;
		now = seconds(directory);
	} while (now >= 0 && now == first && !late && !usleep(50000));

	if (now < 0) {
		finding(FAILED, name, "clock",
			"has no valid time; see the log, then run 'hwclock -w -f /dev/%s'",
			basename(directory));
	} else if (now == first) {
		finding(FAILED, name, "clock", "stands still; check its crystal");
	} else {
		value = now;
		strftime(date, sizeof(date), "%F %T", gmtime(&value));
		finding(GOOD, name, "clock", "ticks, as /dev/%s", basename(directory));
		finding(OBSERVED, name, "calendar", "%s UTC, %+lld s from the system", date,
			now - time(NULL));
	}
}

size_t examine_clocks(void)
{
	struct {
		const char *directory;
		char name[DATABOARD_NAME_SIZE];
		long long first;
	} clocks[2 * MAX_BUSES + 2];
	size_t i, count = 0;
	const char *name;
	__u64 deadline;
	glob_t all;

	if (glob("/sys/class/rtc/rtc*", 0, NULL, &all))
		return 0;
	for (i = 0; i < all.gl_pathc && count < ARRAY_SIZE(clocks); i++) {
		name = read_line("%s/name", all.gl_pathv[i]);
		if (!name || strncmp(name, NAME_PREFIX, strlen(NAME_PREFIX)) ||
		    strstr(name, " removed"))
			continue;
		snprintf(clocks[count].name, sizeof(clocks[count].name), "%s",
			 name + strlen(NAME_PREFIX));
		clocks[count].directory = all.gl_pathv[i];
		clocks[count++].first = seconds(all.gl_pathv[i]);
	}

	deadline = monotonic_ns() + TICK_PATIENCE_NS;
	for (i = 0; i < count; i++) {
		check_ticking(clocks[i].directory, clocks[i].name, clocks[i].first, deadline);
		/* The other chips have no flag. */
		if (strstr(clocks[i].name, "hd146818"))
			check_battery(clocks[i].directory, clocks[i].name);
	}
	globfree(&all);
	return count;
}
