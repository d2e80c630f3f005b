// SPDX-License-Identifier: GPL-2.0-only
/*
 * Dead batteries, stopped crystals, impossible digits and absent chips, on all four clocks.
 * Machine: timed
 */
#include "clocks.h"
#include "harness.h"

#define QUICK_NS	(300 * MS)

static unsigned int voltage_flags(int fd)
{
	unsigned int flags = 0;

	if (call(fd, RTC_VL_READ, &flags))
		fail("RTC_VL_READ: %m");
	return flags;
}

static void check_quick(const struct clock *clock, __u64 began)
{
	if (timed() && now_ns() - began > QUICK_NS)
		fail("%s took %llu ms", clock->name, (now_ns() - began) / MS);
}

/* EINVAL, which timedatectl gets over, and no new message however often it asks */
static void check_lost(const struct clock *clock, const char *message)
{
	int said = 0, fd = rtc_open(clock->name);
	__u64 began = now_ns();

	for (int i = 0; i < 5; i++) {
		time_t seen = rtc_get(fd);

		if (seen != -EINVAL)
			fail("%s: read %lld, not EINVAL for \"%s\"", clock->name, (long long)seen,
			     message);
		if (!i) {
			check_quick(clock, began);
			said = logged(message);
		}
	}
	if (!said || logged(message) != said)
		fail("%s: \"%s\" is missing or repeated in: %s", clock->name, message,
		     run("dmesg"));
	close(fd);
}

static void check_repair(const struct clock *clock)
{
	const time_t time = utc("2030-10-05 20:41:17");
	int fd = rtc_open(clock->name);

	if (rtc_set(fd, time))
		fail("%s: cannot be set", clock->name);
	sleep_ns(2100 * MS);
	if (rtc_get(fd) < time + 2 || rtc_get(fd) > time + (timed() ? 2 : 20) || voltage_flags(fd))
		fail("%s: a set did not repair it", clock->name);
	close(fd);
	clock_set(clock, utc("2027-03-10 09:16:00"));
	log_forget();
}

RACK_TEST(dead_battery_shows_until_the_time_is_set)
{
	clocks_load("");
	for_each_clock() {
		int fd;

		clock_attach(clock, false);
		sim_set(0, "%s/battery", clock->chip);
		sim_set(1, "%s/battery", clock->chip);
		clock_attach(clock, true);
		check_lost(clock, "battery");
		fd = rtc_open(clock->name);
		for (int i = 0; i < 3; i++)
			EXPECT_TRUE(voltage_flags(fd) & RTC_VL_DATA_INVALID);
		close(fd);
		check_repair(clock);
	}
}

RACK_TEST(crystal_that_was_stopped_at_probe_is_named)
{
	clocks_load("");
	for_each_clock() {
		clock_attach(clock, false);
		sim_set(0, "%s/crystal", clock->chip);
		clock_attach(clock, true);
		check_lost(clock, "crystal");
		sim_set(1, "%s/crystal", clock->chip);
		check_repair(clock);
	}
}

RACK_TEST(crystal_that_stops_later_is_named_at_the_next_read)
{
	clocks_load("");
	for_each_clock() {
		ASSERT_LT(0, clock_get(clock));
		sleep_ns(2 * SECOND);
		sim_set(0, "%s/crystal", clock->chip);
		sleep_ns(3 * SECOND);
		check_lost(clock, "crystal");
		sim_set(1, "%s/crystal", clock->chip);
		check_repair(clock);
	}
}

static void check_lost_after_a_boot(const struct clock *clock)
{
	for (int boots = 0; boots < 2; boots++) {
		clock_attach(clock, false);
		clock_attach(clock, true);
		if (clock_get(clock) != -EINVAL)
			fail("%s is believed again", clock->name);
	}
}

RACK_TEST(crystal_that_stalls_and_resumes_is_refused_until_a_set)
{
	clocks_load("");
	for_each_clock() {
		for (int watched = 0; watched < 2; watched++) {
			sim_set(0, "%s/crystal", clock->chip);
			sleep_ns((timed() ? 30 : 5) * SECOND);
			if (watched)
				EXPECT_EQ(-EINVAL, clock_get(clock));
			sim_set(1, "%s/crystal", clock->chip);
			check_lost(clock, "crystal");
			check_lost_after_a_boot(clock);
			check_repair(clock);
		}
	}
}

RACK_TEST(icm7170_that_was_found_stopped_is_not_started)
{
	const struct clock *clock = &clocks[ICM7170];

	clocks_load("");
	clock_attach(clock, false);
	sim_set(4, "icm7170/command");
	check_lost_after_a_boot(clock);
	check_repair(clock);
}

RACK_TEST(set_on_a_chip_that_stands_still_fails)
{
	clocks_load("");
	for_each_clock() {
		int fd = rtc_open(clock->name);

		sim_set(0, "%s/crystal", clock->chip);
		EXPECT_EQ(EIO, rtc_set(fd, utc("2030-10-05 20:41:17")));
		close(fd);
		sim_set(1, "%s/crystal", clock->chip);
		check_lost_after_a_boot(clock);
	}
}

RACK_TEST(crystal_that_stops_under_a_busy_reader_is_noticed)
{
	clocks_load("");
	for_each_clock() {
		int reads = 0, fd = rtc_open(clock->name);

		sim_set(0, "%s/crystal", clock->chip);
		while (rtc_get(fd) > 0 && ++reads < 150)
			sleep_ns(10 * MS);
		EXPECT_EQ(-EINVAL, rtc_get(fd));
		close(fd);
	}
}

RACK_TEST(crystal_that_stops_under_update_interrupts_ends_the_polling)
{
	clocks_load("line=none");
	for_each_of(DB4012, ICM7170) {
		int fd = rtc_open(clock->name);

		ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
		ASSERT_TRUE(rtc_wait(fd, 10 * SECOND));
		sleep_ns(985 * MS);
		sim_set(0, "%s/crystal", clock->chip);
		sleep_ns(4 * SECOND);
		sim_set(0, "%s/accesses", clock->board);
		sleep_ns(SECOND);
		EXPECT_GT(50, sim_get("%s/accesses", clock->board));
		close(fd);
	}
}

static void spoil(const struct clock *clock, unsigned int reg, unsigned int value)
{
	if (clock == &clocks[HD146818]) {
		sim_set(reg, "rack0/clock/index");
		sim_set(value, "rack0/clock/register");
	} else {
		chip_write(clock, reg, value);
		sim_set(0, "violations");
	}
}

RACK_TEST(impossible_digits_are_named_and_a_set_repairs_them)
{
	/* A register and a value, in February 2027 */
	static const __u8 cases[][8][2] = {
		[HD146818] = { {2, 0x60}, {2, 0x1a}, {4, 0x24}, {7, 0}, {7, 0x30}, {8, 0x13} },
		[DB4012] = { {4, 10}, {5, 6}, {7, 3}, {9, 3}, {10, 0}, {12, 2}, {6, 15} },
		[CAUC01] = { {4, 10}, {5, 6}, {7, 3}, {9, 3}, {10, 8}, {11, 0}, {6, 15} },
		[ICM7170] = { {2, 60}, {1, 24}, {5, 0}, {5, 29}, {4, 13}, {6, 100} },
	};

	clocks_load("");
	for_each_clock() {
		for (int i = 0; cases[clock - clocks][i][0]; i++) {
			clock_set(clock, utc("2027-02-10 09:15:00"));
			spoil(clock, cases[clock - clocks][i][0], cases[clock - clocks][i][1]);
			check_lost(clock, "impossible digits");
			check_repair(clock);
		}
	}
}

RACK_TEST(absent_chip_fails_the_probe_at_once_and_names_the_address)
{
	static const char *const names[] = { "0x300", "address 0", "io=0x2b0", "io=0x2a0" };

	set_system_time(utc(START));
	rack_load("clocks=1 cards=4:4011");
	for_each_clock() {
		__u64 began;

		log_forget();
		if (clock != &clocks[DB4012]) {
			clock_attach(clock, false);
			sim_set(0, "%s/present", clock->board);
		}
		began = now_ns();
		clock_attach(clock, true);
		if (clock == &clocks[DB4012])
			EXPECT_EQ(ENODEV, declare_4012(""));
		if (timed())
			EXPECT_GT(400 * MS, now_ns() - began);
		EXPECT_LE(1, logged(names[clock - clocks]));
		EXPECT_NE(0, sh("grep %s /sys/class/rtc/*/name", clock->name));
		sim_set(1, "%s/present", clock->board);
		clock_attach(clock, false);
		clock_attach(clock, true);
	}
}

static void set_reachable(const struct clock *clock, bool reachable)
{
	if (clock == &clocks[HD146818])
		sim_set(reachable, "rack0/clock/fitted");
	else if (clock == &clocks[DB4012])
		sim_set(reachable ? 0 : 2, "rack0/0/protect");
	else
		sim_set(reachable, "%s/present", clock->board);
}

RACK_TEST(chip_that_goes_away_gives_errors_and_comes_back)
{
	clocks_load("");
	for_each_clock() {
		int fd = rtc_open(clock->name);
		__u64 began = now_ns();

		set_reachable(clock, false);
		EXPECT_GT(0, rtc_get(fd));
		check_quick(clock, began);
		EXPECT_NE(0, rtc_set(fd, utc("2030-10-05 20:41:17")))
			TH_LOG("%s was set while it was away", clock->name);
		set_reachable(clock, true);
		EXPECT_NEAR(time(NULL), rtc_get(fd), 1);
		close(fd);
	}
}

RACK_TEST(updates_of_the_4012_come_back_after_a_power_failure)
{
	int fd;

	clocks_load("");
	ASSERT_EQ(0, module_remove("pc4680"));
	run("modprobe pc4680 power_fail=1");
	fd = rtc_open("4012");
	ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
	sim_set(0, "rack0/mains");
	for (int tries = 0; tries < 1000 && !logged("power failed"); tries++)
		sleep_ns(10 * MS);
	EXPECT_EQ(-EIO, rtc_get(fd));
	sleep_ns(2500 * MS);
	rtc_wait(fd, 0);
	sim_set(1, "rack0/mains");
	ASSERT_EQ(0, call(bus_open(O_RDWR), DATABOARD_IOC_RESET, NULL));
	for (int i = 0; i < 2; i++)
		EXPECT_TRUE(rtc_wait(fd, 10 * SECOND) & RTC_UF);
	EXPECT_NEAR(time(NULL), rtc_get(fd), 1);
}

TEST_HARNESS_MAIN
