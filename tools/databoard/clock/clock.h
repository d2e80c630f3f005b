/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CLOCK_H
#define CLOCK_H

#include "cli.h"

#define SYSFS_RTC	"/sys/class/rtc"

/* The moment at which a clock came to a new second */
struct edge {
	long long second;
	long long realtime_ns, monotonic_ns;
};

struct clock {
	char name[24];		/* 4012, or 4012.1 on bus 1 */
	char rtc[8];
	const char *battery;
	int error;
	int fd;
	bool shared;		/* read through sysfs, since the device could not be opened */
	int edges_left;
	struct edge edge;
	double drift_ppm;
};

/* clock-measure.c */
void measure_offsets(struct clock *clocks, size_t count);
void measure_drift(struct clock *clocks, size_t count, __u64 period_ns);
/* Seconds since 1970, or minus an errno */
long long clock_seconds(const struct clock *clock);

/* clock-state.c */
void wait_for_set(const struct clock *clock);
void save_base_year(const struct clock *clock);
void restore_base_year(const struct clock *clock);

#endif
