/* SPDX-License-Identifier: GPL-2.0-only */
/* The four clocks, for tests that ask the same of each. */
#ifndef CLOCKS_H
#define CLOCKS_H

#include <linux/rtc.h>

#include "rack.h"

#define DAY	(24 * 3600LL)
/* The system's time, and so each clock's, after clocks_load() */
#define START	"2027-03-10 09:15:20"

enum { HD146818, DB4012, CAUC01, ICM7170, CLOCKS };

struct clock {
	const char *name;
	const char *chip;	/* its directory in the simulator */
	const char *board;	/* that of its ports */
	int first_year, last_year;
	bool mm58174;
};

extern const struct clock clocks[CLOCKS];

/* These declare "clock". */
#define for_each_of(first, last) \
	for (const struct clock *clock = &clocks[first]; clock <= &clocks[last]; clock++)
#define for_each_clock()	for_each_of(HD146818, ICM7170)
#define for_each_mm58174()	for_each_of(DB4012, CAUC01)

void set_system_time(time_t time);
long long realtime_ns(void);
void sleep_until(long long realtime);
/* A rack with only a 4012, and both two-port cards */
void clocks_load(const char *parameters);
/* Take the board from its driver, or give it back. */
void clock_attach(const struct clock *clock, bool attached);
/* Declare the 4012 anew; 0 or an errno */
int declare_4012(const char *options);

/* These open the device and close it again. */
time_t clock_get(const struct clock *clock);
void clock_set(const struct clock *clock, time_t time);
/* A path under /sys/class/rtc/rtcN/device, in a buffer that the next call reuses */
const char *clock_file(const struct clock *clock, const char *name);
long long clock_number(const struct clock *clock, const char *name);
/* Wait until the chip itself has the time that was set. */
void clock_settle(const struct clock *clock);

/* The chip's own time. An MM58174 repeats after 28 years, so say roughly when. */
time_t chip_time(const struct clock *clock, time_t near);
/* How long ago the chip's second began */
long long chip_fraction_ns(const struct clock *clock);
/* Through the raw ports of a clock card, with no regard for its driver */
void chip_write(const struct clock *clock, unsigned int reg, unsigned int value);

/* The flags of the next interrupt, or 0 if none comes */
unsigned int rtc_wait(int fd, __u64 timeout_ns);
int rtc_set_alarm(int fd, time_t time);
/* How far the device's next second is ahead of the system's */
long long device_offset_ns(const char *name);

#endif
