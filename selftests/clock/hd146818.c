// SPDX-License-Identifier: GPL-2.0-only
/* What is particular to the converter's clock; other tests take all four. Machine: timed */
#include <linux/rtc.h>

#include "digital.h"
#include "harness.h"

#define NVRAM	"/sys/bus/nvmem/devices/databoard0-nvram/nvmem"
#define WAVE	"/sys/class/databoard-chip/databoard0-hd146818/square_wave_hz"

enum { REG_HOURS = 4, REG_A = 10, REG_B = 11 };

static void poke(int reg, int value)
{
	sim_set(reg, "rack0/clock/index");
	sim_set(value, "rack0/clock/register");
}

static int peek(int reg)
{
	sim_set(reg, "rack0/clock/index");
	return sim_get("rack0/clock/register");
}

static int start_ticks(int fd, __u32 hz)
{
	return call(fd, DATABOARD_IOC_SET_TRIGGER, &(struct databoard_trigger_config){ .hz = hz });
}

static unsigned int battery_state(int fd)
{
	unsigned int state;

	return call(fd, RTC_VL_READ, &state) ? ~0U : state;
}

RACK_TEST(a_running_clock_is_read_in_any_mode_and_not_disturbed)
{
	static const char *const times[] = {
		"1999-12-31 00:30:00", "2024-02-29 12:10:00", "2069-07-04 23:45:00"
	};
	/* 23:45 in BCD and binary, with 12 and 24 hours */
	static const int hours[] = { 0x91, 0x23, 0x8b, 0x17 };
	long long offset;
	int mode, i, fd;

	rack_load("cards=4:4011");
	for (mode = 0; mode < 4; mode++) {
		sim_set(0, "rack0/attached");
		/* With summer time and every interrupt left on */
		poke(REG_B, 0x71 | mode << 1);
		sim_set(utc(times[0]), "rack0/clock/time");
		offset = sim_get("rack0/clock/offset_ns");
		sim_set(1, "rack0/attached");
		EXPECT_NEAR(offset, sim_get("rack0/clock/offset_ns"), timed() ? 20 * US : 100 * MS);
		EXPECT_EQ(0x01 | mode << 1, peek(REG_B));

		fd = rtc_open("hd146818");
		for (i = 0; i < 3; i++) {
			sim_set(utc(times[i]), "rack0/clock/time");
			EXPECT_EQ(utc(times[i]), rtc_get(fd));
			sim_set(0, "rack0/clock/time");
			EXPECT_EQ(0, rtc_set(fd, utc(times[i])));
			EXPECT_NEAR(utc(times[i]), sim_get("rack0/clock/time"), !timed());
		}
		EXPECT_EQ(hours[mode], peek(REG_HOURS));
		EXPECT_EQ(mode << 1, peek(REG_B));
		close(fd);
	}
}

RACK_TEST(a_lost_time_stays_lost_through_a_reload_until_it_is_set)
{
	/* The battery, a divider in reset, one for another crystal, and a set that never ended */
	static const int faults[][2] = {
		{ 13, 0 }, { REG_A, 0x70 }, { REG_A, 0 }, { REG_B, 0x82 }
	};
	int i, fd;

	rack_load("cards=4:4011");
	for (i = 0; i < 4; i++) {
		sim_set(0, "rack0/attached");
		poke(faults[i][0], faults[i][1]);
		sim_set(1, "rack0/attached");
		sim_set(0, "rack0/attached");
		log_forget();
		sim_set(1, "rack0/attached");
		EXPECT_NE(0, file_number(BUS "/irq"));

		fd = rtc_open("hd146818");
		EXPECT_EQ(-EINVAL, rtc_get(fd));
		EXPECT_EQ(-EINVAL, rtc_get(fd));
		EXPECT_EQ(1, logged("has no valid time"));
		EXPECT_EQ(RTC_VL_DATA_INVALID, battery_state(fd));
		EXPECT_EQ(0, rtc_set(fd, 1000000));
		EXPECT_NEAR(1000000, rtc_get(fd), !timed());
		EXPECT_EQ(0, battery_state(fd));
		close(fd);
	}
}

RACK_TEST(the_seconds_that_roll_over_wrongly_are_waited_out)
{
	time_t time = utc("2031-04-30 23:59:58");
	__u64 began;
	int fd;

	rack_load("cards=4:4011");
	fd = rtc_open("hd146818");
	began = now_ns();
	EXPECT_EQ(0, rtc_set(fd, time));
	EXPECT_NEAR(time + (now_ns() - began) / SECOND, rtc_get(fd), !timed());
	EXPECT_LE(utc("2031-05-01 00:00:00"), sim_get("rack0/clock/time"));
}

RACK_TEST(date_and_time_take_63_accesses_and_a_slow_bus_reads_twice)
{
	int fd;

	rack_load("cards=4:4011");
	fd = rtc_open("hd146818");
	rtc_get(fd);
	sim_set(time(NULL) + 10, "rack0/clock/time");
	rtc_get(fd);
	accesses();
	EXPECT_LT(0, rtc_get(fd));
	if (timed())
		EXPECT_EQ(63, accesses());

	sim_set(9000, "access_ns");
	accesses();
	EXPECT_LT(0, rtc_get(fd));
	EXPECT_LE(126, accesses());
}

RACK_TEST(ram_keeps_50_bytes_through_a_reload_and_a_set)
{
	static const char text[] = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMN";

	rack_load("cards=4:4011");
	ASSERT_EQ(0, file_write(NVRAM, text));
	EXPECT_EQ('0', peek(14));
	EXPECT_EQ('N', peek(63));
	ASSERT_EQ(0, module_remove("pc4680"));
	run("modprobe pc4680");
	EXPECT_EQ(0, rtc_set(rtc_open("hd146818"), 86400));
	EXPECT_STREQ(text, file_text(NVRAM));
}

static void count_ticks(struct __test_metadata *_metadata, __u32 hz, __u16 flags)
{
	struct databoard_event first, event;
	unsigned int i, ticks = hz < 16 ? 2 : hz / 8;
	int fd = bus_open(O_RDONLY);

	ASSERT_EQ(0, start_ticks(fd, hz));
	first = next_event(fd);
	event = first;
	for (i = 0; i < ticks; i++)
		event = next_event(fd);
	EXPECT_EQ(DATABOARD_EVENT_TICK, event.type);
	EXPECT_EQ(event.sequence + 1, event.value);
	if (timed()) {
		EXPECT_EQ(ticks, event.sequence);
		EXPECT_EQ(flags, event.flags);
		EXPECT_NEAR(ticks * SECOND / hz, event.timestamp_ns - first.timestamp_ns,
			    flags ? SECOND / hz / 2 : 60 * US);
	}
	close(fd);
}

RACK_TEST(every_rate_ticks_by_interrupt)
{
	__u32 hz;

	rack_load("cards=4:4011");
	for (hz = 2; hz <= (timed() ? 8192 : 256); hz *= 2)
		count_ticks(_metadata, hz, 0);
	EXPECT_EQ(0, peek(REG_B) & 0x70);
	EXPECT_EQ(EINVAL, start_ticks(bus_open(O_RDONLY), 1000));
	EXPECT_EQ(EINVAL, start_ticks(bus_open(O_RDONLY), 1));
	EXPECT_EQ(EINVAL, start_ticks(bus_open(O_RDONLY), 16384));
}

RACK_TEST(rates_to_2048_hz_tick_by_polling)
{
	__u32 hz;

	rack_load("cards=4:4011 line=none");
	for (hz = 2; hz <= (timed() ? 2048 : 256); hz *= 2)
		count_ticks(_metadata, hz, DATABOARD_EVENT_F_POLLED);
	EXPECT_EQ(EINVAL, start_ticks(bus_open(O_RDONLY), 4096));
}

RACK_TEST(ticks_that_the_cpu_missed_are_a_gap_and_drift_is_not)
{
	struct databoard_event event;
	long long first;
	int i, fd, gaps = 0;

	rack_load("cards=4:4011");
	sim_set(-150, "rack0/clock/ppm");
	fd = bus_open(O_RDONLY);
	ASSERT_EQ(0, start_ticks(fd, timed() ? 1024 : 64));
	event = next_event(fd);
	first = sim_get("rack0/clock/ticks") - event.value;
	sim_set(timed() ? 10500 : 100000, "rack0/stall_us");
	sim_set(500, "rack0/stall_after");
	for (i = 0; i < (timed() ? 8000 : 100); i++) {
		event = next_event(fd);
		gaps += !!(event.flags & DATABOARD_EVENT_F_GAP);
	}
	EXPECT_LE(1, gaps);
	if (timed()) {
		EXPECT_EQ(1, gaps);
		EXPECT_EQ(sim_get("rack0/clock/ticks") - first, event.value);
	}
}

RACK_TEST(square_wave_shares_its_rate_with_the_ticks_and_survives_a_reload)
{
	int fd;

	rack_load("cards=4:4011");
	EXPECT_EQ(0, sim_get("rack0/clock/square_wave_hz"));
	EXPECT_EQ(EINVAL, file_write(WAVE, "50"));
	EXPECT_EQ(0, file_write(WAVE, "32"));
	ASSERT_EQ(0, module_remove("pc4680"));
	run("modprobe pc4680");
	EXPECT_EQ(32, sim_get("rack0/clock/square_wave_hz"));
	EXPECT_EQ(32, file_number(WAVE));

	fd = bus_open(O_RDONLY);
	EXPECT_EQ(EBUSY, start_ticks(fd, 64));
	EXPECT_EQ(0, start_ticks(fd, 32));
	EXPECT_EQ(EBUSY, file_write(WAVE, "64"));
	EXPECT_EQ(0, file_write(WAVE, "0"));
	EXPECT_EQ(0, sim_get("rack0/clock/square_wave_hz"));
	EXPECT_EQ(DATABOARD_EVENT_TICK, next_event(fd).type);
}

RACK_TEST(the_kernels_rtctest_passes_with_irq_0)
{
	rack_load("cards=4:4011");
	ASSERT_EQ(0, module_remove("pc4680"));
	run("modprobe pc4680 irq=0");
	ASSERT_EQ(0, file_number(BUS "/irq"));
	EXPECT_HAS(run("exec /selftests/kernel-rtctest /dev/%s", rtc_name("hd146818")),
		   "pass:8 fail:0 xfail:0 xpass:0 skip:0 error:0");
	EXPECT_EQ(strcasestr(output(), "skip"), strstr(output(), "skip:0"));
}

RACK_TEST(rtcwake_waits_for_the_alarm_and_pie_is_served)
{
	unsigned long count;
	time_t began;
	int fd;

	rack_load("cards=4:4011");
	began = sim_get("rack0/clock/time");
	run("rtcwake -d %s -u -m on -s 30", rtc_name("hd146818"));
	EXPECT_LE(began + 30, sim_get("rack0/clock/time"));

	fd = rtc_open("hd146818");
	ASSERT_EQ(0, ioctl(fd, RTC_IRQP_SET, 64));
	ASSERT_EQ(0, ioctl(fd, RTC_PIE_ON));
	ASSERT_EQ(sizeof(count), read(fd, &count, sizeof(count)));
	EXPECT_TRUE(count & RTC_PF);
}

TEST_HARNESS_MAIN
