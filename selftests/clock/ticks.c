// SPDX-License-Identifier: GPL-2.0-only
/*
 * Update interrupts, alarms, and reading while the time changes, on all four clocks.
 * Machine: timed
 */
#include "clocks.h"
#include "harness.h"

static const char *const wirings[] = { "line=edge", "line=level", "line=open", "line=none" };

#define LATE_NS	(timed() ? 15 * MS : SECOND)

static void check_updates(const struct clock *clock, int fd, int count)
{
	time_t last = 0;

	while (count--) {
		long long late;
		time_t now;

		if (!(rtc_wait(fd, timed() ? 1100 * MS : 10 * SECOND) & RTC_UF))
			fail("%s: no update interrupt", clock->name);
		late = chip_fraction_ns(clock);
		now = rtc_get(fd);
		if (late > LATE_NS || (last && now != last + 1 && timed()))
			fail("%s: %lld came %lld us late, after %lld", clock->name, (long long)now,
			     late / US, (long long)last);
		last = now;
	}
}

RACK_TEST(updates_follow_the_chips_seconds_with_or_without_a_line)
{
	for (size_t i = 0; i < ARRAY_SIZE(wirings); i++) {
		clocks_load(wirings[i]);
		for_each_clock() {
			int fd = rtc_open(clock->name);

			sleep_ns(437 * MS);
			sim_set(time(NULL) + 50, "%s/time", clock->chip);
			sleep_ns(300 * MS);
			ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
			check_updates(clock, fd, 5);
			close(fd);
		}
		EXPECT_EQ(i == 2, logged("does not come, so the card is polled"));
		rack_unload();
		log_forget();
	}
}

RACK_TEST(updates_follow_a_chip_that_drifts)
{
	clocks_load("line=none");
	for_each_of(DB4012, ICM7170) {
		int fd = rtc_open(clock->name);

		ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
		sim_set(1000, "%s/ppm", clock->chip);
		check_updates(clock, fd, timed() ? 40 : 2);
		sim_set(-1000, "%s/ppm", clock->chip);
		check_updates(clock, fd, timed() ? 40 : 2);
		close(fd);
	}
}

RACK_TEST(updates_go_on_through_a_set)
{
	clocks_load("");
	for_each_clock() {
		int fd = rtc_open(clock->name);

		ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
		sleep_ns(1300 * MS);
		ASSERT_EQ(0, rtc_set(fd, utc("2027-03-09 23:59:56")));
		rtc_wait(fd, 0);
		check_updates(clock, fd, 7);
		close(fd);
	}
}

static void check_alarm(const struct clock *clock, int fd, time_t alarm, __u64 patience_ns)
{
	long long late;
	time_t now;

	if (!(rtc_wait(fd, patience_ns + (timed() ? 0 : 10 * SECOND)) & RTC_AF))
		fail("%s: the alarm did not ring", clock->name);
	late = chip_fraction_ns(clock);
	now = rtc_get(fd);
	if (late > LATE_NS || now < alarm || (timed() && now > alarm))
		fail("%s: the alarm for %lld rang at %lld and %lld us", clock->name,
		     (long long)alarm, (long long)now, late / US);
}

/* Return when the chip comes to the second after "time". */
static long long restart_at(const struct clock *clock, int fd, time_t time)
{
	sim_set(time, "%s/time", clock->chip);
	rtc_get(fd);
	return (time + 1) * SECOND - sim_get("%s/offset_ns", clock->chip);
}

RACK_TEST(alarm_written_during_an_update_is_not_lost)
{
	const time_t time = utc("2027-04-30 23:59:58");

	for (int i = 0; i < 2; i++) {
		clocks_load(i ? "line=none" : "");
		for_each_clock() {
			int fd = rtc_open(clock->name);

			/* The HD146818's update takes 2 ms; the others' is at once. */
			for (long long us = 2600; us > -2600; us -= !timed() ? 2600 :
			     llabs(us) <= 200 ? scaled(20, 2) : 400) {
				time_t alarm = time + 1 + (us < 0 || us / 20 % 2);

				sleep_until(restart_at(clock, fd, time) - us * US);
				ASSERT_EQ(0, rtc_set_alarm(fd, alarm));
				check_alarm(clock, fd, alarm, 1100 * MS);
			}
			close(fd);
		}
		rack_unload();
	}
}

RACK_TEST(alarm_waits_for_its_day)
{
	for (int i = 0; i < 2; i++) {
		clocks_load(i ? "line=none" : "");
		for_each_clock() {
			int fd = rtc_open(clock->name);
			time_t alarm = rtc_get(fd) + DAY + 3;

			ASSERT_EQ(0, rtc_set_alarm(fd, alarm));
			EXPECT_EQ(0, rtc_wait(fd, 5 * SECOND));
			ASSERT_EQ(0, rtc_set(fd, alarm - 3));
			check_alarm(clock, fd, alarm, 3100 * MS);
			close(fd);
		}
		rack_unload();
	}
}

RACK_TEST(distant_alarm_is_on_time_and_costs_little)
{
	const int seconds = timed() ? scaled(600, 1000) : 3;

	clocks_load("line=none");
	for_each_of(DB4012, ICM7170) {
		int fd = rtc_open(clock->name);
		time_t alarm = rtc_get(fd) + seconds;

		sim_set(200, "%s/ppm", clock->chip);
		sim_set(0, "%s/accesses", clock->board);
		ASSERT_EQ(0, rtc_set_alarm(fd, alarm));
		check_alarm(clock, fd, alarm, seconds * SECOND);
		EXPECT_GT(600, sim_get("%s/accesses", clock->board));
		close(fd);
	}
}

RACK_TEST(alarm_that_is_turned_off_stays_quiet_and_leaves_updates_on)
{
	clocks_load("");
	for_each_clock() {
		int fd = rtc_open(clock->name);

		ASSERT_EQ(0, rtc_set_alarm(fd, rtc_get(fd) + 3));
		ASSERT_EQ(0, call(fd, RTC_AIE_OFF, NULL));
		EXPECT_EQ(0, rtc_wait(fd, 4 * SECOND));
		ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
		ASSERT_EQ(0, call(fd, RTC_AIE_OFF, NULL));
		check_updates(clock, fd, 2);
		close(fd);
	}
}

/* Every digit changes here, so a torn time is far from both. */
static void read_across_midnight(const struct clock *clock, int fd, long long early_ns,
				 int stall_after)
{
	const time_t time = utc("2027-09-30 23:59:59");
	time_t seen;

	sim_set(3000, "%s/stall_us", clock->board);
	sleep_until(restart_at(clock, fd, time) - early_ns - 500 * US);
	rtc_get(fd);
	sim_set(stall_after, "%s/stall_after", clock->board);
	sleep_until((time + 1) * SECOND - sim_get("%s/offset_ns", clock->chip) - early_ns);
	seen = rtc_get(fd);
	sim_set(0, "%s/stall_after", clock->board);
	if (seen < time || seen > time + (timed() ? 1 : 10))
		fail("%s: read %lld at %lld, %lld ns early, stalled after %d", clock->name,
		     (long long)seen, (long long)time, early_ns, stall_after);
}

RACK_TEST(read_that_spans_a_tick_is_never_torn)
{
	clocks_load("");
	for_each_clock() {
		int fd = rtc_open(clock->name);

		for (long long ns = 0; ns < 50 * US; ns += timed() ? scaled(1500, 200) : 20 * US)
			read_across_midnight(clock, fd, ns, 0);
		close(fd);
	}
}

RACK_TEST(read_that_loses_the_cpu_is_never_torn)
{
	clocks_load("");
	for_each_clock() {
		bool long_read = clock == &clocks[HD146818];
		int fd = rtc_open(clock->name);

		for (int access = 1; access < (long_read ? 100 : 26);
		     access += !timed() ? 9 : long_read ? scaled(5, 1) : 1)
			read_across_midnight(clock, fd, (long_read ? 2500 : 1000) * US, access);
		close(fd);
	}
	if (timed())
		EXPECT_EQ(0, sim_get("rack0/0/late"));
}

RACK_TEST(idle_clocks_are_not_touched)
{
	for (int i = 0; i < 2; i++) {
		clocks_load(i ? "line=none" : "");
		for_each_clock() {
			int fd = rtc_open(clock->name);

			ASSERT_EQ(0, rtc_set(fd, utc("2027-06-01 12:00:58")));
			ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
			check_updates(clock, fd, 3);
			close(fd);
			clock_settle(clock);
		}
		sleep_ns(SECOND);
		for_each_clock()
			sim_set(0, "%s/accesses", clock->board);
		sleep_ns((timed() ? 200 : 3) * SECOND);
		for_each_clock()
			EXPECT_EQ(0, sim_get("%s/accesses", clock->board));
		rack_unload();
	}
}

RACK_TEST(rack_reset_disturbs_neither_time_nor_updates)
{
	int bus;

	clocks_load("");
	bus = bus_open(O_RDWR);
	for_each_of(HD146818, DB4012) {
		long long offset = sim_get("%s/offset_ns", clock->chip);
		int fd = rtc_open(clock->name);

		ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
		for (int i = 0; i < 3; i++) {
			ASSERT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));
			check_updates(clock, fd, 1);
		}
		EXPECT_NEAR(offset, sim_get("%s/offset_ns", clock->chip), timed() ? MS : 100 * MS);
		close(fd);
	}
}

RACK_TEST(clock_that_is_removed_while_open_gives_enodev)
{
	clocks_load("");
	set_system_time(utc("2027-06-01 12:00:10"));
	for_each_clock() {
		int fd = rtc_open(clock->name);

		ASSERT_EQ(0, rtc_set(fd, utc("2027-06-01 12:00:10")));
		ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
		clock_attach(clock, false);
		sleep_ns(1500 * MS);
		EXPECT_EQ(-ENODEV, rtc_get(fd));
		clock_attach(clock, true);
		EXPECT_NEAR(utc("2027-06-01 12:00:10"), clock_get(clock), 30);
		close(fd);
	}
}

RACK_TEST(a_shell_sets_shows_and_cancels_an_alarm_that_claims_no_wake_up)
{
	char path[64];
	int fd;

	clocks_load("");
	for_each_clock() {
		snprintf(path, sizeof(path), "/sys/class/rtc/%s/wakealarm", rtc_name(clock->name));
		run("rtcwake -u -d %s -m no -s 36000", rtc_name(clock->name));
		EXPECT_NEAR(clock_get(clock) + 36000, file_number("%s", path), 600);
		ASSERT_EQ(0, file_write(path, "0"));
		EXPECT_STREQ("", file_text("%s", path));
		ASSERT_EQ(0, file_write(path, "+3"));
		EXPECT_NEAR(clock_get(clock) + 2, file_number("%s", path), 1);
		fd = rtc_open(clock->name);
		EXPECT_TRUE(rtc_wait(fd, 10 * SECOND) & RTC_AF);
		close(fd);

		EXPECT_FALSE(exists(clock_file(clock, "power/wakeup")));
		EXPECT_NE(0, sh("rtcwake -n -d %s -m mem -s 9", rtc_name(clock->name)));
		EXPECT_HAS(output(), "not enabled for wakeup");
	}
}

/* The set holds the rtc core's lock for half a second, and the others queue behind it. */
RACK_TEST(a_call_that_waits_while_the_driver_goes_gives_enodev)
{
	unsigned int flags;
	pid_t setter, remover;
	int fd, error;

	clocks_load("");
	fd = rtc_open("hd146818");
	setter = fork();
	if (!setter)
		_exit(rtc_set(fd, utc(START)));
	sleep_ns(10 * MS);
	remover = fork();
	if (!remover)
		_exit(module_remove("pc4680"));
	sleep_ns(300 * MS);
	error = call(fd, RTC_VL_READ, &flags);
	if (timed())
		EXPECT_EQ(ENODEV, error);
	EXPECT_EQ(0, exit_status(remover));
	EXPECT_EQ(ENODEV, call(fd, RTC_VL_READ, &flags));
	exit_status(setter);
}

TEST_HARNESS_MAIN
