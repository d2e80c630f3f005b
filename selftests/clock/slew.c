// SPDX-License-Identifier: GPL-2.0-only
/* The clocks while NTP slews the system's time, either way. Machine: timed */
#include <math.h>
#include <sys/timex.h>

#include "acquisition.h"
#include "clocks.h"
#include "harness.h"

/* The most that chrony does, and the most that adjtime(3) does */
static const int slews_ppm[] = { 83300, -83300, 500, -500 };

static const struct source {
	const char *trigger;
	const char *board;
} sources[] = {
	{ CLOCK, "rack0" },
	{ "databoard0.0-interval", "rack0" },
	{ "rtc-icm7170.0-periodic", "icm7170" },
};

static void slew(int ppm)
{
	struct timex request = { .modes = ADJ_TICK, .tick = 10000 + ppm / 100 };

	if (adjtimex(&request) < 0)
		fail("cannot steer the system's time: %m");
}

/* A case that fails must not leave the guest slewed for other tests. */
static __attribute__((destructor)) void end_slew(void)
{
	slew(0);
}

static long long raw_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC_RAW, &now);
	return now.tv_sec * SECOND + now.tv_nsec;
}

/* Listen for so many ticks, and return how many more were counted than were told. */
static long long lost_ticks(int fd, int ticks, long long *counted)
{
	struct databoard_event first = next_event(fd), event = first;

	for (int i = 0; i < ticks; i++)
		event = next_event(fd);
	*counted = event.value - first.value;
	return *counted - ticks;
}

RACK_TEST(a_slew_neither_makes_up_a_loss_nor_hides_one)
{
	clocks_load("");
	for (size_t i = 0; i < ARRAY_SIZE(slews_ppm); i++) {
		slew(slews_ppm[i]);
		for (const struct source *from = sources; from < sources + 3; from++) {
			/* At 500 ppm, it takes 4000 ticks to gain one on a drifting crystal. */
			int ticks = i < 2 ? 40 : from == sources && timed() ? 5000 : 10;
			int fd = bus_open(O_RDONLY);
			long long began, counted, lost;
			__u32 hz = 0;

			ASSERT_EQ(0, trigger_try(fd, from->trigger, &hz));
			lost = lost_ticks(fd, ticks, &counted);
			if (timed())
				EXPECT_EQ(0, lost)
					TH_LOG("%s at %d ppm", from->trigger, slews_ppm[i]);

			began = raw_ns();
			sim_set(100 * 1000000 / hz, "%s/stall_us", from->board);
			sim_set(50, "%s/stall_after", from->board);
			lost = lost_ticks(fd, 50, &counted);
			EXPECT_LT(0, lost);
			/* A tick may count twice if the stall parts its flag from its time. */
			if (timed())
				EXPECT_NEAR(llround((raw_ns() - began) / 1e9 * hz), counted, 1);
			close(fd);
		}
	}
}

RACK_TEST(timestamps_and_the_timer_follow_the_slew)
{
	static const char *const names[] = { TIMER, CLOCK };

	clocks_load("");
	slew(83300);
	for (int i = 0; i < 2; i++) {
		int fd = bus_open(O_RDONLY);
		struct databoard_event first, event;

		/* The kernel does not slew a timer's sleep, so that must be short. */
		trigger_start(fd, names[i], 256);
		first = next_event(fd);
		for (int tick = 0; tick < 256; tick++)
			event = next_event(fd);
		EXPECT_LE(event.timestamp_ns, now_ns());
		if (timed())
			EXPECT_NEAR(i ? 1083300 * US : SECOND,
				    event.timestamp_ns - first.timestamp_ns, MS);
		close(fd);
	}
}

static void expect_on_time(const struct clock *clock, int fd, unsigned int flag, int seconds)
{
	long long late;

	if (!(rtc_wait(fd, (2 * seconds + 10) * SECOND) & flag))
		fail("%s: no interrupt %#x", clock->name, flag);
	late = chip_fraction_ns(clock);
	if (timed() && late > 15 * MS)
		fail("%s: interrupt %#x came %lld us late", clock->name, flag, late / US);
}

RACK_TEST(updates_and_alarms_come_by_the_chips_seconds)
{
	const int seconds = timed() ? 20 : 3;

	clocks_load("line=none");
	for (size_t i = 0; i < 2; i++) {
		slew(slews_ppm[i]);
		for_each_clock() {
			int fd = rtc_open(clock->name);
			time_t alarm = rtc_get(fd) + seconds;

			ASSERT_EQ(0, rtc_set_alarm(fd, alarm));
			expect_on_time(clock, fd, RTC_AF, seconds);
			EXPECT_NEAR(alarm, rtc_get(fd), timed() ? 0 : 10);
			ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
			for (int update = 0; update < 3; update++)
				expect_on_time(clock, fd, RTC_UF, 1);
			close(fd);
		}
	}
}

/* A chip that seems to be off is watched for 80 ms or more, to see whether it runs. */
RACK_TEST(no_clock_is_suspected_of_standing_still)
{
	clocks_load("");
	for (size_t i = 0; i < 2; i++) {
		slew(slews_ppm[i]);
		for_each_clock() {
			long long began;

			sleep_ns((timed() ? 30 : 1) * SECOND);
			began = raw_ns();
			EXPECT_LT(0, clock_get(clock));
			if (timed())
				EXPECT_GT(10 * MS, raw_ns() - began)
					TH_LOG("%s at %d ppm", clock->name, slews_ppm[i]);
		}
	}
}

TEST_HARNESS_MAIN
