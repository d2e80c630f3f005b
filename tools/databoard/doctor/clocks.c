// SPDX-License-Identifier: GPL-2.0-only
/* databoard doctor: that each board clock has a time, and ticks, and its battery. */
#include <errno.h>
#include <fcntl.h>
#include <linux/rtc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "clock/clock.h"
#include "doctor.h"

#define TICK_PATIENCE_NS 2500000000ULL
/* An MM58174 whose set was cut short is up to 30 s off. */
#define MOST_OFFSET_S	60

static void check_battery(const struct clock *clock)
{
	unsigned int state;
	char path[32];
	int fd;

	snprintf(path, sizeof(path), "/dev/%s", clock->rtc);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0 || ioctl(fd, RTC_VL_READ, &state))
		finding(UNKNOWN, clock->name, "battery", "not checked: %s: %s", path,
			strerror(errno));
	else if (state & RTC_VL_BACKUP_EMPTY)
		finding(FAILED, clock->name, "battery", "it failed; replace it and set the clock");
	else
		finding(GOOD, clock->name, "battery", "the chip has not lost its supply");
	if (fd >= 0)
		close(fd);
}

static void check_files(const struct clock *clock)
{
	enum state_kind kind;
	const char *fault;

	for (kind = 0; kind < STATE_KINDS; kind++) {
		fault = state_fault(clock, kind);
		if (fault)
			finding(FAILED, clock->name, "state", "%s", fault);
	}
}

static void check_offset(const struct clock *clock, long long offset)
{
	if (llabs(offset) > MOST_OFFSET_S)
		finding(WARNING, clock->name, "time",
			"is %lld s %s the system; set the one that is wrong, or see whether /etc/adjtime should say %s",
			llabs(offset), offset > 0 ? "ahead of" : "behind",
			clocks_are_local() ? "UTC" : "LOCAL");
}

/* Through sysfs, which works while another program has the clock open */
static void check_ticking(const struct clock *clock, __u64 deadline)
{
	long long now, base = clock_attribute(clock, "base_year");
	char date[32];
	time_t value;
	bool late;

	do {
		late = monotonic_ns() > deadline;
		now = clock_seconds(clock);
	} while (now >= 0 && now == clock->edge.second && !late && !usleep(50000));

	if (now < 0 || check_against_state(clock, now) == ESTALE) {
		finding(FAILED, clock->name, "clock",
			"has no valid time; %s; run 'hwclock -w -f /dev/%s'",
			now < 0 ? "the log says why" : "it went back since it was last seen",
			clock->rtc);
		return;
	}
	if (now == clock->edge.second) {
		finding(FAILED, clock->name, "clock", "stands still; check its crystal");
		return;
	}
	finding(GOOD, clock->name, "clock", "ticks, as /dev/%s", clock->rtc);
	value = now - 1;
	if (base > 0 && gmtime(&value)->tm_year + 1900 > base)
		finding(WARNING, clock->name, "year",
			"rests on the weekday alone; if it is right, set the clock to keep it");
	value = to_utc(now);
	strftime(date, sizeof(date), "%F %T", gmtime(&value));
	finding(OBSERVED, clock->name, "calendar", "%s UTC, %+lld s from the system", date,
		(long long)(value - time(NULL)));
	check_offset(clock, value - time(NULL));
}

size_t examine_clocks(void)
{
	struct clock clocks[MAX_CLOCKS];
	size_t i, count = find_clocks(clocks);
	__u64 deadline;

	for (i = 0; i < count; i++)
		clocks[i].edge.second = clock_seconds(&clocks[i]);
	deadline = monotonic_ns() + TICK_PATIENCE_NS;
	for (i = 0; i < count; i++) {
		check_ticking(&clocks[i], deadline);
		check_files(&clocks[i]);
		/* The other chips have no flag. */
		if (strstr(clocks[i].name, "hd146818"))
			check_battery(&clocks[i]);
	}
	return count;
}
