// SPDX-License-Identifier: GPL-2.0-only
/* The four clocks, for tests. */
#include <math.h>

#include "clocks.h"

const struct clock clocks[CLOCKS] = {
	[HD146818] = { "hd146818", "rack0/clock", "rack0", 1970, 2069 },
	[DB4012] = { "4012", "rack0/0", "rack0", 2000, 2099, true },
	[CAUC01] = { "cauc01", "cauc01", "cauc01", 2000, 2099, true },
	[ICM7170] = { "icm7170", "icm7170", "icm7170", 2000, 2099 },
};

void set_system_time(time_t time)
{
	if (clock_settime(CLOCK_REALTIME, &(struct timespec){ time }))
		fail("cannot set the system's time: %m");
}

long long realtime_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return now.tv_sec * SECOND + now.tv_nsec;
}

/* To the microsecond, on the machine "timed" */
void sleep_until(long long realtime)
{
	long long left = realtime - realtime_ns() - 150 * US;

	if (left > 0)
		sleep_ns(left);
	while (realtime_ns() < realtime)
		;
}

void clocks_load(const char *parameters)
{
	set_system_time(utc(START));
	rack_load("clocks=1 cards=0:4012 %s", parameters);
}

void clock_attach(const struct clock *clock, bool attached)
{
	sim_set(attached, "%s/attached", clock->board);
}

int declare_4012(const char *options)
{
	char text[128];

	if (exists(BUS ".0"))
		file_write(BUS "/delete_card", "0");
	snprintf(text, sizeof(text), "0:4012%s%s", *options ? ":" : "", options);
	return file_write(BUS "/new_card", text);
}

time_t clock_get(const struct clock *clock)
{
	int fd = rtc_open(clock->name);
	time_t time = rtc_get(fd);

	close(fd);
	return time;
}

void clock_set(const struct clock *clock, time_t time)
{
	int fd = rtc_open(clock->name), error = rtc_set(fd, time);

	if (error)
		fail("%s: cannot set %lld: %s", clock->name, (long long)time, strerror(error));
	close(fd);
}

const char *clock_file(const struct clock *clock, const char *name)
{
	static char path[128];

	snprintf(path, sizeof(path), "/sys/class/rtc/%s/device/%s", rtc_name(clock->name), name);
	return path;
}

long long clock_number(const struct clock *clock, const char *name)
{
	return file_number("%s", clock_file(clock, name));
}

void clock_settle(const struct clock *clock)
{
	int seconds;

	for (seconds = 0; clock->mm58174 && clock_number(clock, "set_pending"); seconds++) {
		if (seconds == (timed() ? 61 : 400))
			fail("%s: the set stays pending", clock->name);
		sleep_ns(SECOND);
	}
}

time_t chip_time(const struct clock *clock, time_t near)
{
	const long long cycle = (28 * 365 + 7) * DAY;
	time_t time = sim_get("%s/time", clock->chip);

	return clock->mm58174 && time >= 0 ? time + llround((near - time) / (double)cycle) * cycle :
					     time;
}

long long chip_fraction_ns(const struct clock *clock)
{
	long long now = realtime_ns();

	return (now + sim_get("%s/offset_ns", clock->chip)) % SECOND;
}

void chip_write(const struct clock *clock, unsigned int reg, unsigned int value)
{
	int tries, fd = open(SIM "/rack0/ports", O_RDWR);
	__u8 data = reg << 4 | value;

	/* The rtc core reads a clock just after a set, and may do that on another CPU. */
	if (!timed())
		sleep_ns(300 * MS);
	if (clock != &clocks[DB4012]) {
		port_out(clock->board, 1, reg);
		port_out(clock->board, 0, value);
		close(fd);
		return;
	}
	/* On a slow machine the window may close in between. */
	port_out("rack0", 1, 0);
	for (tries = 0; tries < 1000; tries++) {
		sim_set(0, "rack0/0/late");
		if (pwrite(fd, &data, 1, 0) == 1 && pwrite(fd, &data, 1, 4) == 1 &&
		    !sim_get("rack0/0/late")) {
			close(fd);
			return;
		}
	}
	fail("cannot write to the 4012 within its window");
}

unsigned int rtc_wait(int fd, __u64 timeout_ns)
{
	unsigned long data = 0;

	if (has_event(fd, timeout_ns) && read(fd, &data, sizeof(data)) < 0)
		fail("cannot read the clock's interrupt: %m");
	return data & 0xff;
}

int rtc_set_alarm(int fd, time_t time)
{
	struct rtc_wkalrm alarm = { .enabled = 1 };

	memcpy(&alarm.time, gmtime(&time), sizeof(alarm.time));
	return call(fd, RTC_WKALM_SET, &alarm);
}

long long device_offset_ns(const char *name)
{
	int fd = rtc_open(name);
	long long offset;

	if (call(fd, RTC_UIE_ON, NULL) || !rtc_wait(fd, 10 * SECOND))
		fail("%s: no update interrupt", name);
	offset = -realtime_ns();
	offset += rtc_get(fd) * SECOND;
	close(fd);
	return offset;
}
