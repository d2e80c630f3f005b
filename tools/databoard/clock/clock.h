/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CLOCK_H
#define CLOCK_H

#include "cli.h"

#define SYSFS_RTC	"/sys/class/rtc"
/* As many as the kernel gives device nodes */
#define MAX_CLOCKS	16

/* The moment at which a clock came to a new second */
struct edge {
	long long second;
	long long realtime_ns, monotonic_ns;
};

struct clock {
	char name[24];		/* 4012, or 4012.1 on bus 1 */
	char kernel_name[DATABOARD_NAME_SIZE];
	char rtc[8];
	const char *battery;
	int error;		/* ESTALE if it has gone back since it was last seen */
	int fd;
	bool shared;		/* read through sysfs, since the device could not be opened */
	int edges_left;
	struct edge edge;
	double drift_ppm;
};

/* find.c */
size_t find_clocks(struct clock *clocks);
bool is_named(const struct clock *clock, const char *name);
/* What it shows, as seconds since 1970, or minus an errno */
long long clock_seconds(const struct clock *clock);
/* -1 if the clock has no such attribute, or it is empty */
long long clock_attribute(const struct clock *clock, const char *name);
/* What its error means, and what to do */
const char *clock_trouble(const struct clock *clock);
/* Whether /etc/adjtime says that clocks keep local time */
bool clocks_are_local(void);
long long to_utc(long long shown);

/* measure.c */
void measure_offsets(struct clock *clocks, size_t count);
void measure_drift(struct clock *clocks, size_t count, __u64 period_ns);
/* How many seconds it was ahead of the system then */
double offset_of(const struct clock *clock);

/* state.c */
/* The path of the file KIND-NAME, in a buffer that the next call reuses */
const char *state_file(const char *kind, const struct clock *clock);
__printf(2, 3) void replace_file(const char *path, const char *format, ...);
/* Until the command exits */
void lock_state(void);
bool has_gone_back(const struct clock *clock, long long shown);
void restore_state(struct clock *clock);
void save_state(const struct clock *clock);
void wait_for_set(const struct clock *clock);

/* hwclock.c */
void clock_to_system(struct clock *clock);
void system_to_clock(struct clock *clock);
void note_foreign_set(const struct clock *clock);

#endif
