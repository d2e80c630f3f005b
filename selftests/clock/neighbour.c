// SPDX-License-Identifier: GPL-2.0-only
/* A clock whose line is not wired, while another device interrupts on it. Machine: timed */
#include "acquisition.h"
#include "clocks.h"
#include "harness.h"

#define PERIODIC	"rtc-icm7170.0-periodic"
#define DOES_NOT_COME	"does not come, so the card is polled"

/* Return how many ticks were counted and not told, and how many of the rest a poll found. */
static long long lost_of(int fd, int ticks, int *polled)
{
	struct databoard_event first, event;

	while (has_event(fd, 0))
		next_event(fd);
	first = next_event(fd);
	*polled = 0;
	for (int i = 0; i < ticks; i++) {
		event = next_event(fd);
		*polled += !!(event.flags & DATABOARD_EVENT_F_POLLED);
	}
	return timed() ? event.value - first.value - ticks : 0;
}

RACK_TEST(an_icm7170_loses_no_tick_to_a_neighbour_that_comes_and_goes)
{
	static const int rates[] = { 7, 50, 95, 100, 230, 3000 };
	int fd, polled;

	clocks_load("line=level");
	sim_set(0, "icm7170/strapped");
	fd = bus_open(O_RDONLY);
	trigger_start(fd, PERIODIC, 100);
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		sim_set(rates[i], "icm7170/neighbour_hz");
		EXPECT_EQ(0, lost_of(fd, rates[i] > 1000 ? 10 : 60, &polled))
			TH_LOG("beside %d Hz", rates[i]);
		sim_set(0, "icm7170/neighbour_hz");
		EXPECT_EQ(0, lost_of(fd, 10, &polled));
	}
	EXPECT_LE(1, logged(DOES_NOT_COME));
}

RACK_TEST(a_card_whose_line_falls_silent_is_polled_until_it_is_back)
{
	int fd, polled;

	clocks_load("line=level");
	for_each_of(CAUC01, ICM7170) {
		bool icm = clock == &clocks[ICM7170];
		struct databoard_event before;

		fd = bus_open(O_RDONLY);
		trigger_start(fd, icm ? PERIODIC : "rtc-cauc01.0-interval", icm ? 100 : 0);
		for (int tick = 0; tick < 5; tick++)
			before = next_event(fd);
		log_forget();
		sim_set(0, "%s/strapped", clock->board);
		if (timed())
			EXPECT_EQ(before.value + 1, next_event(fd).value);
		EXPECT_EQ(0, lost_of(fd, 5, &polled));
		EXPECT_EQ(5, polled);
		EXPECT_EQ(1, logged(DOES_NOT_COME));

		sim_set(1, "%s/strapped", clock->board);
		EXPECT_EQ(0, lost_of(fd, 5, &polled));
		if (timed())
			EXPECT_EQ(0, polled);
		close(fd);
	}
}

RACK_TEST(an_alarm_rings_after_the_line_has_fallen_silent)
{
	int fd;

	clocks_load("line=level");
	fd = rtc_open("icm7170");
	for (int alarm = 0; alarm < 5; alarm++) {
		sim_set(alarm < 4, "icm7170/strapped");
		ASSERT_EQ(0, rtc_set_alarm(fd, rtc_get(fd) + 2));
		EXPECT_TRUE(rtc_wait(fd, (timed() ? 2200 : 10000) * MS) & RTC_AF);
	}
}

static void load_beside(int hz, bool strapped)
{
	rack_load("line=level attach=0 cards=4:4011");
	sim_set(strapped, "rack0/strapped");
	sim_set(hz, "rack0/neighbour_hz");
	log_forget();
	sim_set(1, "rack0/attached");
	run("modprobe pc4680");
}

RACK_TEST(a_neighbour_does_not_stand_in_for_jumper_s1)
{
	static const int rates[] = { 100, 1000, 10, 700, 1100, 4000 };
	int fd, polled;

	for (int i = 0; i < (timed() ? scaled(2, ARRAY_SIZE(rates)) : 1); i++) {
		load_beside(rates[i], false);
		EXPECT_EQ(0, file_number(BUS "/irq"))
			TH_LOG("beside %d Hz", rates[i]);
		EXPECT_EQ(1, logged("is jumper S1 fitted?"));
		fd = bus_open(O_RDONLY);
		trigger_start(fd, CLOCK, 1024);
		EXPECT_EQ(0, lost_of(fd, 100, &polled));
		close(fd);
		rack_unload();
	}
}

RACK_TEST(a_line_with_no_neighbour_needs_only_the_short_proof)
{
	/* The long proof lasts 100 ms, in which the clock ticks 102 times. */
	for (int load = 0; load < scaled(3, 200); load++) {
		sleep_ns(load * 37 * US);
		rack_load("cards=4:4011");
		if (timed())
			ASSERT_GT(50, sim_get("rack0/interrupts")) TH_LOG("in load %d", load);
		rack_unload();
	}
}

RACK_TEST(a_wired_line_is_used_beside_a_neighbour)
{
	load_beside(timed() ? 1000 : 10, true);
	EXPECT_NE(0, file_number(BUS "/irq"));
}

RACK_TEST(the_converters_clock_is_polled_when_only_a_neighbour_is_left_on_its_line)
{
	static const int rates[] = { 100, 1000, 0 };
	int fd, polled;

	load_beside(0, true);
	fd = bus_open(O_RDONLY);
	trigger_start(fd, CLOCK, 1024);
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		sim_set(0, "rack0/strapped");
		sim_set(rates[i], "rack0/neighbour_hz");
		sleep_ns(150 * MS);
		EXPECT_EQ(0, lost_of(fd, 300, &polled))
			TH_LOG("beside %d Hz", rates[i]);

		sim_set(1, "rack0/strapped");
		sleep_ns(200 * MS);
		EXPECT_EQ(0, lost_of(fd, 50, &polled));
		if (timed())
			EXPECT_EQ(0, polled);
	}
}

TEST_HARNESS_MAIN
