// SPDX-License-Identifier: GPL-2.0-only
/*
 * Dates on all four clocks, with seeded random instants.
 * Machine: timed
 */
#include "clocks.h"
#include "harness.h"

static time_t date(int year, int month, int day)
{
	return timegm(&(struct tm){ .tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day });
}

static time_t random_time(int first_year, int last_year)
{
	time_t first = date(first_year, 1, 1);

	return first + drand48() * (date(last_year + 1, 1, 1) - first);
}

static int year_of(time_t time)
{
	return gmtime(&time)->tm_year + 1900;
}

static __u64 set_at[CLOCKS];

static void set(const struct clock *clock, time_t time)
{
	set_at[clock - clocks] = now_ns();
	clock_set(clock, time);
}

/* It should show "time", and what has passed since set(). */
static void check_time(const char *what, const struct clock *clock, time_t seen, time_t time)
{
	long long passed = now_ns() - set_at[clock - clocks];
	long long least = time + (timed() ? (passed - 300 * (long long)MS) / (long long)SECOND : 0);

	if (seen < least || seen > time + (passed + 20 * MS) / SECOND)
		fail("%s: %s shows %lld, %lld ms after %lld", clock->name, what, (long long)seen,
		     passed / MS, (long long)time);
}

/* Set all four to "lead" seconds before an instant, and let them run across it. */
static void cross(time_t instant, int lead)
{
	int skip = lead > 2 ? lead - 2 : 0;

	for_each_clock() {
		if (year_of(instant) > clock->last_year)
			continue;
		set(clock, instant - lead);
		check_time("the device", clock, clock_get(clock), instant - lead);
	}
	sim_set(skip, "advance");
	sleep_ns(2500 * MS);
	for_each_clock() {
		time_t time = instant - lead + skip;

		if (year_of(instant) > clock->last_year)
			continue;
		check_time("the device", clock, clock_get(clock), time);
		if (!clock->mm58174 || !clock_number(clock, "set_pending"))
			check_time("the chip", clock, chip_time(clock, time), time);
	}
}

/* From a whole minute an MM58174 carries by itself; from 2 s before, its driver has to. */
static void cross_both_ways(time_t instant)
{
	cross(instant, 60);
	cross(instant, 2);
}

RACK_TEST(random_instants_are_set_and_crossed)
{
	clocks_load("");
	srand48(58174);
	for (int i = 0; i < (timed() ? scaled(60, 600) : 4); i++)
		cross(random_time(2001, 2098), 1 + lrand48() % 2);
}

/* The calendar repeats after 28 years. */
RACK_TEST(every_month_ends_on_its_last_day)
{
	int first = scaled(2027, 2000), last = timed() ? scaled(2028, 2027) : first;

	clocks_load("");
	for (int year = first; year <= last; year++)
		for (int month = year == 2000 ? 2 : 1; month <= 12; month++)
			cross_both_ways(date(year, month, 1));
}

RACK_TEST(february_has_29_days_in_leap_years_only)
{
	clocks_load("");
	for (int year = 2000; year <= 2099; year += timed() ? scaled(7, 1) : 33) {
		cross_both_ways(date(year, 2, 29));
		cross(date(year, 3, 1), 60);
	}
}

RACK_TEST(new_year_comes_in_every_kind_of_year)
{
	clocks_load("");
	for (int year = 2001; year <= 2099; year += timed() ? scaled(7, 1) : 49) {
		cross_both_ways(date(year, 1, 1));
		for_each_mm58174() {
			clock_settle(clock);
			EXPECT_EQ(year, clock_number(clock, "base_year"));
		}
	}
}

RACK_TEST(nothing_happens_in_2038)
{
	clocks_load("");
	cross(1LL << 31, 2);
	cross(1LL << 31, 8);
}

RACK_TEST(first_and_last_second_can_be_set)
{
	clocks_load("");
	for_each_clock() {
		time_t first = date(clock->first_year, 1, 1);
		time_t end = date(clock->last_year + 1, 1, 1);

		clock_set(clock, first);
		EXPECT_NEAR(first, clock_get(clock), !timed());
		clock_set(clock, end - (timed() ? 1 : 5));
		EXPECT_NEAR(end - (timed() ? 1 : 5), clock_get(clock), !timed());
	}
}

RACK_TEST(time_that_a_chip_cannot_hold_is_refused_and_changes_nothing)
{
	struct rtc_time no_such_day = { .tm_year = 127, .tm_mon = 1, .tm_mday = 29 };

	clocks_load("");
	for_each_clock() {
		long long offset = sim_get("%s/offset_ns", clock->chip);
		int fd = rtc_open(clock->name);

		EXPECT_EQ(ERANGE, rtc_set(fd, date(clock->last_year + 1, 1, 1)));
		/* The rtc core knows no time before 1970. */
		EXPECT_EQ(clock->first_year > 1970 ? ERANGE : EINVAL,
			  rtc_set(fd, date(clock->first_year, 1, 1) - 1));
		EXPECT_EQ(EINVAL, call(fd, RTC_SET_TIME, &no_such_day));
		EXPECT_NEAR(offset, sim_get("%s/offset_ns", clock->chip), timed() ? MS : 100 * MS);
		EXPECT_NEAR(time(NULL), rtc_get(fd), 1);
		close(fd);
	}
}

/* Nothing is kept, and only the PC's clock runs on. */
RACK_TEST(date_is_right_after_four_years_with_the_modules_unloaded)
{
	static const char *const modules[] = {
		"pc4680", "databoard_4012", "rtc_cauc01", "rtc_icm7170", "rtc_mm58174"
	};
	const time_t time = date(2026, 12, 31), away = (4 * 365 + 1) * DAY;

	clocks_load("");
	set_system_time(time);
	for_each_clock()
		set(clock, time);
	for (size_t i = 0; i < ARRAY_SIZE(modules); i++)
		ASSERT_EQ(0, module_remove(modules[i]));
	sim_set(away, "advance");
	set_system_time(time + away);
	run("modprobe -a pc4680 rtc-cauc01 rtc-icm7170");
	for_each_clock()
		check_time("the device", clock, clock_get(clock), time + away);
}

RACK_TEST(date_is_right_after_any_absence_of_up_to_four_years)
{
	char year[16];

	clocks_load("");
	srand48(7170);
	for (int i = 0; i < (timed() ? scaled(12, 150) : 2); i++) {
		time_t time = random_time(2000, 2064) / 60 * 60, away = drand48() * 1461 * DAY;

		for_each_clock()
			set(clock, time);
		for_each_clock()
			clock_attach(clock, false);
		sim_set(away, "advance");
		snprintf(year, sizeof(year), "%d", year_of(time));
		for_each_clock() {
			clock_attach(clock, true);
			if (clock->mm58174)
				ASSERT_EQ(0, file_write(clock_file(clock, "base_year"), year));
			check_time("the device", clock, clock_get(clock), time + away);
			check_time("the chip", clock, chip_time(clock, time + away), time + away);
		}
	}
}

TEST_HARNESS_MAIN
