// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the MM58174 lacks and its driver supplies, on both of its cards.
 * Machine: timed
 */
#include "clocks.h"
#include "harness.h"

static void reattach(const struct clock *clock)
{
	clock_attach(clock, false);
	clock_attach(clock, true);
}

RACK_TEST(set_with_any_seconds_returns_after_a_tick_and_reads_back)
{
	const time_t minute = utc("2031-08-31 23:59:00");

	clocks_load("");
	for_each_mm58174() {
		int fd = rtc_open(clock->name);

		for (int second = 0; second < 60; second++) {
			__u64 began = now_ns();

			ASSERT_EQ(0, rtc_set(fd, minute + second));
			if (timed())
				EXPECT_GT(135 * MS, now_ns() - began);
			EXPECT_NEAR(minute + second, rtc_get(fd), !timed());
			EXPECT_NEAR(minute + second, chip_time(clock, minute), 30 + !timed());
			if (timed())
				EXPECT_EQ(second != 0, clock_number(clock, "set_pending"));
			/* Or the limit on readings makes the next set wait behind one. */
			sleep_ns(20 * MS);
		}
		close(fd);
	}
}

RACK_TEST(chip_is_reloaded_at_the_next_minute_and_no_second_is_skipped)
{
	clocks_load("");
	for_each_mm58174() {
		for (int second = timed() ? 20 : 55; second < 60; second += 25) {
			time_t time = utc("2027-12-31 23:59:00") + second, last = time;
			int fd = rtc_open(clock->name);

			set_system_time(time);
			ASSERT_EQ(0, rtc_set(fd, time));
			while (last < time + 62 - second) {
				time_t now = rtc_get(fd);

				ASSERT_LE(last, now);
				if (timed()) {
					ASSERT_GE(last + 1, now);
					ASSERT_EQ(now < time + 60 - second,
						  clock_number(clock, "set_pending"));
				}
				last = now;
				sleep_ns(333 * MS);
			}
			clock_settle(clock);
			EXPECT_NEAR(0, sim_get("%s/offset_ns", clock->chip),
				    timed() ? 3 * MS : SECOND);
			EXPECT_EQ(2028, clock_number(clock, "base_year"));
			close(fd);
		}
	}
}

RACK_TEST(reload_that_comes_late_waits_for_the_next_minute)
{
	const struct clock *clock = &clocks[CAUC01];
	const time_t time = utc("2027-05-01 10:00:58");

	clocks_load("");
	set_system_time(time);
	clock_set(clock, time);
	sleep_until((time + 2) * SECOND - 500 * US);
	sim_set(30000, "cauc01/stall_us");
	sim_set(2, "cauc01/stall_after");
	sleep_ns(SECOND);
	if (timed())
		EXPECT_EQ(1, clock_number(clock, "set_pending"));
	clock_settle(clock);
	EXPECT_NEAR(0, sim_get("cauc01/offset_ns"), timed() ? 3 * MS : SECOND);
}

RACK_TEST(driver_that_goes_first_leaves_30_s_at_most_and_says_so)
{
	clocks_load("");
	for_each_mm58174() {
		log_forget();
		set_system_time(utc("2027-05-01 10:00:29"));
		clock_set(clock, utc("2027-05-01 10:00:29"));
		reattach(clock);
		EXPECT_EQ(1, logged("while a set is pending: the chip is 29 s slow"));
		clock_set(clock, utc("2027-05-01 10:00:30"));
		reattach(clock);
		EXPECT_EQ(1, logged("while a set is pending: the chip is 30 s fast"));
		EXPECT_NEAR(utc("2027-05-01 10:01:00"), clock_get(clock), timed() ? 0 : 10);
		reattach(clock);
		EXPECT_EQ(2, logged("while a set is pending"));
	}
}

/* A boot with these in the chip, the PC and the state file; "base_year" may be NULL. */
static void boot(const struct clock *clock, const char *chip, int weekday, const char *pc,
		 const char *base_year)
{
	clock_attach(clock, false);
	if (chip)
		sim_set(utc(chip), "%s/time", clock->chip);
	if (weekday)
		chip_write(clock, 10, weekday);
	set_system_time(utc(pc));
	log_forget();
	clock_attach(clock, true);
	if (base_year && file_write(clock_file(clock, "base_year"), base_year))
		fail("%s does not take base_year=%s", clock->name, base_year);
}

#define EXPECT_YEAR(time, base_year) do { \
	EXPECT_NEAR(utc(time), clock_get(clock), 60); \
	EXPECT_EQ(base_year, clock_number(clock, "base_year")); \
} while (0)

#define EXPECT_UNKNOWN(why) do { \
	for (int i = 0; i < 3; i++) \
		EXPECT_EQ(-EINVAL, clock_get(clock)); \
	EXPECT_EQ(1, logged(why)); \
} while (0)

RACK_TEST(one_wrong_weekday_bit_changes_nothing)
{
	clocks_load("");
	for_each_mm58174() {
		for (int bit = 0; bit < 3; bit++) {
			sim_set(10, "%s/misread_register", clock->chip);
			sim_set(BIT(bit), "%s/misread_bits", clock->chip);
			boot(clock, START, 0, START, NULL);
			EXPECT_YEAR(START, 2027);
			sim_set(BIT(bit), "%s/misread_bits", clock->chip);
			EXPECT_YEAR(START, 2027);
			EXPECT_EQ(0, sim_get("%s/misread_bits", clock->chip));
		}
	}
}

RACK_TEST(two_witnesses_outweigh_one)
{
	clocks_load("");
	for_each_mm58174() {
		/* Other software counts from Sunday. */
		boot(clock, "2027-12-22 12:00:00", 4, "2027-12-22 12:00:00", "2027");
		EXPECT_YEAR("2027-12-22 12:00:00", 2027);
		EXPECT_EQ(1, logged("the chip's weekday does not fit 2027"));

		boot(clock, START, 0, "2080-03-10 09:15:20", "2027");
		EXPECT_YEAR(START, 2027);
		boot(clock, "2032-05-05 10:00:00", 0, "2032-05-05 10:00:00", NULL);
		EXPECT_YEAR("2032-05-05 10:00:00", 2032);

		/* A guess is given, and is not kept. */
		boot(clock, "2030-05-05 10:00:00", 0, "1980-01-01 00:00:00", "2027");
		EXPECT_YEAR("2030-05-05 10:00:00", 2027);
		EXPECT_EQ(1, logged("the year is 2030, by the weekday alone"));
		set_system_time(utc("2030-05-05 10:00:00"));
		ASSERT_EQ(0, file_write(clock_file(clock, "base_year"), "2028"));
		EXPECT_YEAR("2030-05-05 10:00:00", 2028);
	}
}

RACK_TEST(a_year_in_doubt_is_unknown_until_the_doubt_goes)
{
	clocks_load("");
	for_each_mm58174() {
		boot(clock, START, 0, "2080-03-10 09:15:20", NULL);
		EXPECT_UNKNOWN("there is no base_year");
		set_system_time(utc(START));
		EXPECT_YEAR(START, 2027);

		boot(clock, "2027-05-05 10:00:00", 0, "2027-05-05 10:00:00", "2037");
		EXPECT_UNKNOWN("the PC's clock and the weekday name different years");
		boot(clock, "2032-05-05 10:00:00", 0, "1980-01-01 00:00:00", NULL);
		EXPECT_UNKNOWN("there is no base_year");
		EXPECT_EQ(0, sh("databoard doctor | grep 'FAILED *%s *clock'", clock->name));

		sim_set(1, "%s/leap_coding", clock->chip);
		clock_set(clock, utc("2027-12-31 12:00:00"));
		clock_attach(clock, false);
		sim_set(60 * DAY, "advance");
		boot(clock, NULL, 0, "2028-02-29 12:00:00", "2027");
		EXPECT_UNKNOWN("the chip is a day off");
		clock_set(clock, utc("2028-02-29 12:00:00"));
		EXPECT_YEAR("2028-02-29 12:00:00", 2028);
	}
}

RACK_TEST(base_year_is_an_option_and_an_attribute)
{
	const time_t time = utc("2064-02-29 08:00:00");

	clocks_load("");
	ASSERT_EQ(0, module_remove("rtc_cauc01"));
	for_each_mm58174()
		sim_set(time, "%s/time", clock->chip);
	run("modprobe rtc-cauc01 base_year=2060");
	ASSERT_EQ(0, declare_4012("base_year=2060"));
	for_each_mm58174() {
		int fd = rtc_open(clock->name);

		EXPECT_NEAR(time, rtc_get(fd), 60);
		EXPECT_EQ(ERANGE, file_write(clock_file(clock, "base_year"), "1999"));
		EXPECT_EQ(ERANGE, file_write(clock_file(clock, "base_year"), "2100"));
		EXPECT_EQ(EINVAL, file_write(clock_file(clock, "base_year"), "soon"));
		EXPECT_EQ(2060, clock_number(clock, "base_year"));
		EXPECT_EQ(0, file_write(clock_file(clock, "base_year"), "2088\n"));
		EXPECT_NEAR(utc("2092-02-29 08:00:00"), rtc_get(fd), 60);

		log_forget();
		EXPECT_EQ(0, file_write(clock_file(clock, "base_year"), "2065"));
		EXPECT_EQ(-EINVAL, rtc_get(fd));
		EXPECT_EQ(1, logged("the year of 02-29 is unknown: the weekday fits none"));
		EXPECT_EQ(0, file_write(clock_file(clock, "base_year"), "2064"));
		EXPECT_NEAR(time, rtc_get(fd), 60);

		ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
		EXPECT_EQ(EBUSY, file_write(clock_file(clock, "base_year"), "2065"));
		ASSERT_EQ(0, call(fd, RTC_UIE_OFF, NULL));
		ASSERT_EQ(0, rtc_set(fd, utc("2011-01-01 00:00:00")));
		EXPECT_EQ(2011, clock_number(clock, "base_year"));
	}
}

/* The chip's own counter would go the other way here. */
RACK_TEST(leap_counter_is_written_at_probe_set_and_new_year_unasked)
{
	clocks_load("");
	for_each_mm58174() {
		clock_attach(clock, false);
		chip_write(clock, 13, 4);
		clock_attach(clock, true);
		EXPECT_EQ(1, sim_get("%s/leap_counter", clock->chip));

		for (int year = 0; year < 4; year++) {
			clock_set(clock, utc("2028-06-01 00:00:00") + year * 365 * DAY);
			EXPECT_EQ(8 >> year, sim_get("%s/leap_counter", clock->chip));
		}
		sim_set(utc("2032-12-31 23:59:57"), "%s/time", clock->chip);
		sim_set(1, "%s/leap_coding", clock->chip);
		clock_get(clock);
		sleep_ns(timed() ? 3100 * MS : 6 * SECOND);
		EXPECT_EQ(4, sim_get("%s/leap_counter", clock->chip));
		EXPECT_EQ(2033, clock_number(clock, "base_year"));
	}
}

RACK_TEST(other_leap_coding_gets_through_a_leap_day_unloaded)
{
	const time_t time = utc("2027-06-01 00:00:00");

	clocks_load("");
	ASSERT_EQ(0, module_remove("rtc_cauc01"));
	run("modprobe rtc-cauc01 leap=8124");
	ASSERT_EQ(0, declare_4012("leap=8124"));
	for_each_mm58174() {
		sim_set(1, "%s/leap_coding", clock->chip);
		clock_set(clock, time);
		EXPECT_EQ(4, sim_get("%s/leap_counter", clock->chip));
	}
	sim_set(366 * DAY, "advance");
	for_each_mm58174()
		EXPECT_NEAR(utc("2028-06-01 00:00:00"), chip_time(clock, time), 60);
}

RACK_TEST(update_interrupts_cost_under_100_reads_a_second)
{
	clocks_load("");
	for_each_mm58174() {
		int fd = rtc_open(clock->name);
		long long most = 0, all = 0;

		ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
		ASSERT_TRUE(rtc_wait(fd, 10 * SECOND));
		for (int i = 0; i < 20; i++) {
			long long reads;

			sim_set(0, "%s/reads", clock->chip);
			ASSERT_TRUE(rtc_wait(fd, 10 * SECOND));
			reads = sim_get("%s/reads", clock->chip);
			most = reads > most ? reads : most;
			all += reads;
		}
		TH_LOG("%s: %lld reads a second, %lld at most", clock->name, all / 20, most);
		EXPECT_GT(timed() ? 100 : 400, timed() ? most : all / 20);
		close(fd);
	}
}

RACK_TEST(program_that_reads_in_a_loop_cannot_make_the_chip_gain)
{
	clocks_load("");
	for_each_mm58174() {
		int fd = rtc_open(clock->name);
		__u64 began = now_ns();

		sim_set(0, "%s/reads", clock->chip);
		while (now_ns() - began < 2 * SECOND)
			ASSERT_LT(0, rtc_get(fd));
		EXPECT_GT(8000, sim_get("%s/reads", clock->chip));
		close(fd);
	}
}

TEST_HARNESS_MAIN
