// SPDX-License-Identifier: GPL-2.0-only
/* The MM58174's year function, on every day from 2026 to 2069. Machine: host */
#include <kselftest_harness.h>

#include "rack.h"

#include "../../drivers/rtc/mm58174-year.c"

#define DAY_S		86400
#define DEAD_PC		utc("1980-01-01 00:00:00")

/* The harness would allow a test 30 s, which a busy machine may need. */
FIXTURE(year) {};
FIXTURE_SETUP(year) {}
FIXTURE_TEARDOWN(year) {}
#define YEAR_TEST(name)	TEST_F_TIMEOUT(year, name, 600)

/* This declares "now". The time of day moves on from day to day. */
#define for_each_day() \
	for (time_t now = utc("2026-01-01 00:00:00"), end = utc("2070-01-01 00:00:00"); \
	     now < end; now += DAY_S - 61)

static int year_of(time_t time)
{
	return gmtime(&time)->tm_year + 1900;
}

static time_t in_year(time_t time, int year)
{
	struct tm tm = *gmtime(&time);

	tm.tm_year = year - 1900;
	return timegm(&tm);
}

/* The chip shows the date of "shown", and the weekday of "weekday". */
static struct mm58174_evidence evidence(time_t shown, time_t weekday, int base_year, time_t pc)
{
	int day_of_week = gmtime(&weekday)->tm_wday ?: 7;
	const struct tm *tm = gmtime(&shown);

	return (struct mm58174_evidence){
		tm->tm_mon + 1, tm->tm_mday, day_of_week, tm->tm_hour * 60 + tm->tm_min, base_year,
		.pc_minute = (pc - 946684800) / 60,
	};
}

enum { MUST_KNOW, MAY_REFUSE, MUST_REFUSE };

static struct mm58174_verdict check(time_t now, int demand, struct mm58174_evidence seen)
{
	struct mm58174_verdict verdict = mm58174_weigh_year(&seen);

	if (verdict.year ? verdict.year != year_of(now) || demand == MUST_REFUSE || verdict.doubt :
			   demand == MUST_KNOW || !verdict.doubt)
		fail("in %d: %02d-%02d, weekday %d, base %d, PC at %d: %d (%s)", year_of(now),
		     seen.month, seen.day, seen.weekday, seen.base_year, seen.pc_minute,
		     verdict.year, verdict.doubt);
	return verdict;
}

YEAR_TEST(with_no_fault_the_year_is_known_and_no_guess)
{
	for_each_day()
		for (int off = 0; off <= 4; off++)
			ASSERT_FALSE(check(now, MUST_KNOW,
					   evidence(now, now, year_of(now) - off,
						    now + (off - 2) * 5 * 3600)).is_guess);
}

YEAR_TEST(with_a_dead_pc_clock_a_later_year_is_known_but_a_guess)
{
	for_each_day()
		for (int off = 0; off <= 4; off++)
			ASSERT_EQ(off > 0, check(now, MUST_KNOW,
						 evidence(now, now, year_of(now) - off,
							  DEAD_PC)).is_guess);
}

YEAR_TEST(with_no_base_year_only_a_right_pc_clock_gives_one)
{
	for_each_day() {
		check(now, MUST_KNOW, evidence(now, now, 0, now));
		check(now, MUST_REFUSE, evidence(now, now, 0, DEAD_PC));
		check(now, MUST_REFUSE, evidence(now, now, 0, now + 6 * 300 * DAY_S));
	}
}

YEAR_TEST(a_wrong_base_year_or_pc_year_gives_no_wrong_year)
{
	for_each_day()
		for (int wrong = year_of(now) - 12; wrong <= year_of(now) + 12; wrong++) {
			check(now, MAY_REFUSE, evidence(now, now, wrong, now));
			check(now, MAY_REFUSE,
			      evidence(now, now, year_of(now) - 2, in_year(now, wrong)));
		}
}

YEAR_TEST(a_wrong_weekday_gives_no_wrong_year)
{
	for_each_day()
		for (int shift = 1; shift < 7; shift++)
			for (int off = 0; off <= 8; off += 2)
				check(now, MAY_REFUSE,
				      evidence(now, now + shift * DAY_S, year_of(now) - off, now));
}

YEAR_TEST(a_chip_that_is_a_day_off_is_refused)
{
	for_each_day()
		for (int off = 0; off <= 4; off++) {
			int base = year_of(now) - off;

			check(now, MUST_REFUSE, evidence(now - DAY_S, now, base, now));
			check(now, MUST_REFUSE, evidence(now + DAY_S, now, base, now));
		}
}

YEAR_TEST(jumpers_that_were_left_behind_give_no_wrong_year)
{
	for_each_day() {
		struct mm58174_evidence stale = evidence(now, now, year_of(now) - 1, DEAD_PC);
		struct mm58174_evidence weekless = evidence(now, now + DAY_S, year_of(now), now);

		stale.base_is_given = true;
		weekless.base_is_given = true;
		check(now, MUST_REFUSE, stale);
		check(now, MUST_KNOW, weekless);
	}
}

TEST_HARNESS_MAIN
