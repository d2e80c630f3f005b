// SPDX-License-Identifier: GPL-2.0-only
/* The clocks under the other reading of each fact that the sources leave open. Machine: timed */
#include "clocks.h"
#include "harness.h"

#define CAUC	"/sys/bus/platform/devices/rtc-cauc01.0"

static const struct {
	int clock;
	const char *knob;
	int margin_ms;		/* of a set; -1 if the clock cannot work, and must say so */
} readings[] = {
	{ HD146818, "first_update_late", 510 },
	{ DB4012, "start_keeps_divider", 110 },
	{ DB4012, "c2_restarts_interval", 10 },
	{ DB4012, "zero_starts", -1 },
	{ CAUC01, "marked_read_serves", 10 },
	{ CAUC01, "two_reads_serve", 10 },
	{ CAUC01, "start_keeps_divider", 110 },
	{ CAUC01, "zero_starts", -1 },
	{ ICM7170, "flags_need_mask", 20 },
	{ ICM7170, "stop_resets_divider", 20 },
	{ ICM7170, "bit_4_runs", -1 },
};

static void set_and_tick(struct __test_metadata *_metadata, const struct clock *clock,
			 int margin_ms)
{
	const time_t time = utc("2027-03-10 10:00:58");
	int fd = rtc_open(clock->name);

	set_system_time(time);
	ASSERT_EQ(0, rtc_set(fd, time));
	clock_settle(clock);
	EXPECT_NEAR(0, sim_get("%s/offset_ns", clock->chip), timed() ? margin_ms * MS : SECOND);
	ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
	for (int i = 0; i < 2; i++)
		EXPECT_TRUE(rtc_wait(fd, 10 * SECOND) & RTC_UF);
	close(fd);
}

RACK_TEST(a_clock_is_right_or_refused_under_each)
{
	for (size_t i = 0; i < ARRAY_SIZE(readings); i++) {
		const struct clock *clock = &clocks[readings[i].clock];
		int fd;

		TH_LOG("%s: %s", clock->name, readings[i].knob);
		clocks_load("");
		sim_set(1, "%s/%s", clock->chip, readings[i].knob);
		if (readings[i].margin_ms >= 0) {
			set_and_tick(_metadata, clock, readings[i].margin_ms);
		} else {
			fd = rtc_open(clock->name);
			EXPECT_EQ(EIO, rtc_set(fd, utc(START)));
			close(fd);
			clock_attach(clock, false);
			clock_attach(clock, true);
			EXPECT_EQ(-EINVAL, clock_get(clock));
		}
		rack_unload();
	}
}

LINE_TESTS(the_cauc01_loses_no_tick_however_it_is_served, by_interrupt, "edge", polled, "none")
{
	const int seconds = timed() ? 52 : 6;
	char parameters[16];

	snprintf(parameters, sizeof(parameters), "line=%s", line);
	clocks_load(parameters);
	for (int reading = 0; reading < 4; reading++) {
		long long before = file_number(CAUC "/interval_count");

		sim_set(reading & 1, "cauc01/marked_read_serves");
		sim_set(reading >> 1, "cauc01/two_reads_serve");
		ASSERT_EQ(0, file_write(CAUC "/interval_ms", "500"));
		sleep_ns(seconds * SECOND);
		ASSERT_EQ(0, file_write(CAUC "/interval_ms", "0"));
		/* A period is 516 ms, and a poll comes up to 50 ms after it. */
		EXPECT_NEAR(seconds * 1000 / (*line == 'e' ? 516 : 550),
			    file_number(CAUC "/interval_count") - before, timed() ? 1 : 4);
	}
}

RACK_TEST(the_4012s_interval_loses_no_tick_if_c2_restarts_it)
{
	int fd;

	clocks_load("");
	sim_set(1, "rack0/0/c2_restarts_interval");
	fd = card_open(0, O_RDONLY);
	for (unsigned int i = 0; i < 200; i++) {
		struct databoard_event event = next_event(fd);

		if (timed())
			ASSERT_EQ(i, event.sequence);
	}
}

TEST_HARNESS_MAIN
