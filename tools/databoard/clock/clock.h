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
	int error;		/* an errno, or what check_against_state() returns */
	int fd;
	bool shared;		/* read through sysfs, since the device could not be opened */
	int edges_left;
	struct edge edge;
	double drift_ppm;
	bool uncorrected;	/* its drift was too large to be taken off */
};

/* find.c */
size_t find_clocks(struct clock *clocks);
bool is_named(const struct clock *clock, const char *name);
/* What it shows, as seconds since 1970, or minus an errno */
long long clock_seconds(const struct clock *clock);
/* -1 if the clock has no such attribute, or it is empty */
long long clock_attribute(const struct clock *clock, const char *name);
/* Whether the clock was set since its driver was loaded */
bool was_set(const struct clock *clock);
/* Whether /etc/adjtime says that clocks keep local time */
bool clocks_are_local(void);
long long to_utc(long long shown);

/* measure.c */
void measure_offsets(struct clock *clocks, size_t count);
void measure_drift(struct clock *clocks, size_t count, __u64 period_ns);
/* How many seconds it was ahead of the system then */
double offset_of(const struct clock *clock);

/* store.c */
enum state_kind { SEEN, BASE_YEAR, ADJTIME, STATE_KINDS };

/* What a file holds. The rest is 0 if it is missing or faulty. */
struct stored {
	bool faulty;
	long long number;		/* SEEN and BASE_YEAR */
	bool lost;			/* SEEN */
	double factor;			/* ADJTIME: the seconds to add for each day */
	long long adjusted, calibrated;
};

/* Its path, in a buffer that the next call reuses */
const char *state_file(const struct clock *clock, enum state_kind kind);
/* Lock the folder of state files, until the command exits. */
void lock_state(void);
struct stored read_stored(const char *path, enum state_kind kind);
struct stored read_state(const struct clock *clock, enum state_kind kind);
/* It leaves a faulty file as it is. */
__printf(3, 4)
void write_state(const struct clock *clock, enum state_kind kind, const char *format, ...);
/* What is wrong with the file, and what to do; or NULL */
const char *state_fault(const struct clock *clock, enum state_kind kind);
/* If the clock was set, rename the state files that cannot be understood to NAME.bad. */
void move_faults_aside(const struct clock *clock);

/* state.c */
/* 0, ESTALE if it has gone back since it was last seen, or EBADMSG if that is not known */
int check_against_state(const struct clock *clock, long long shown);
void restore_state(struct clock *clock);
void save_state(const struct clock *clock);
void wait_for_set(const struct clock *clock);

/* hwclock.c */
void clock_to_system(struct clock *clock);
const char *why_uncorrected(const struct clock *clock);
void system_to_clock(struct clock *clock);
void note_foreign_set(const struct clock *clock);

#endif
