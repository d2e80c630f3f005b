// SPDX-License-Identifier: GPL-2.0-only
/* Triggers: the timer, the list in sysfs, and the limits on their load. Machine: timed */
#include <linux/rtc.h>

#include "acquisition.h"
#include "digital.h"
#include "harness.h"

#define MANY	120

RACK_TEST(the_timer_keeps_a_rate_that_is_no_whole_number_of_nanoseconds)
{
	struct databoard_event first, event;
	int fd;

	rack_load("cards=4:4011");
	fd = bus_open(O_RDONLY);
	trigger_start(fd, TIMER, 7);
	accesses();
	first = next_event(fd);
	for (int i = 1; i <= 7; i++) {
		event = next_event(fd);
		EXPECT_EQ(DATABOARD_EVENT_TICK, event.type);
		EXPECT_EQ(event.sequence + 1, event.value);
		if (timed())
			EXPECT_NEAR(i * SECOND / 7, event.timestamp_ns - first.timestamp_ns,
				    20 * US);
	}
	EXPECT_EQ(0, accesses());
}

RACK_TEST(ticks_that_pass_unnoticed_are_a_gap)
{
	static const char *const names[] = { TIMER, CLOCK };
	struct databoard_event before, after;
	__u64 inputs;

	rack_load("cards=4:4011");
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		int fd = bus_open(O_RDONLY), card = card_open(4, O_RDONLY);

		trigger_start(fd, names[i], 128);
		after = next_event(fd);
		sim_set(82 * 1000, "rack0/stall_us");
		sim_set(1, "rack0/stall_after");
		ASSERT_EQ(0, call(card, DATABOARD_IOC_GET_INPUTS, &inputs));
		do {
			before = after;
			after = next_event(fd);
		} while (after.sequence - before.sequence < 8 && after.sequence < 500);
		EXPECT_TRUE(after.flags & DATABOARD_EVENT_F_GAP);
		EXPECT_EQ(after.sequence + 1, after.value);
		if (timed()) {
			EXPECT_EQ(10, after.sequence - before.sequence);
			EXPECT_EQ(9, file_number(TRIGGERS "/%s/missed", names[i]));
		}
		close(fd);
	}
}

RACK_TEST(digital_cards_on_one_trigger_get_the_same_times)
{
	struct databoard_event event;
	int first, second;
	__u64 time;

	rack_load("cards=4:4011,8:4085");
	sim_set(0x1234, "rack0/4/inputs");
	first = card_open(4, O_RDONLY);
	second = card_open(8, O_RDONLY);
	trigger_start(first, TIMER, 10);
	trigger_start(second, TIMER, 0);
	do
		event = next_event(second);
	while (event.type != DATABOARD_EVENT_INPUTS);
	time = event.timestamp_ns;
	do
		event = next_event(first);
	while (event.type != DATABOARD_EVENT_INPUTS || event.timestamp_ns < time);
	EXPECT_EQ(time, event.timestamp_ns);
	EXPECT_EQ(0x1234, event.value);
}

RACK_TEST(an_alarm_rings_on_a_clock_that_is_a_trigger)
{
	static const struct {
		const char *chip, *trigger;
		__u32 hz;
	} clocks[] = { { "hd146818", CLOCK, 64 }, { "icm7170", "rtc-icm7170.0-periodic", 100 } };

	rack_load("cards=4:4011 clocks=1");
	for (size_t i = 0; i < ARRAY_SIZE(clocks); i++) {
		int fd = bus_open(O_RDONLY), rtc = rtc_open(clocks[i].chip);
		struct rtc_wkalrm alarm = { .enabled = 1 };
		time_t when = utc("2030-01-01 00:00:00");
		unsigned long flags;

		ASSERT_EQ(0, rtc_set(rtc, when));
		trigger_start(fd, clocks[i].trigger, clocks[i].hz);
		when += 2;
		memcpy(&alarm.time, gmtime(&when), sizeof(alarm.time));
		ASSERT_EQ(0, call(rtc, RTC_WKALM_SET, &alarm));
		ASSERT_TRUE(has_event(rtc, 10 * SECOND));
		ASSERT_EQ(sizeof(flags), read(rtc, &flags, sizeof(flags)));
		EXPECT_TRUE(flags & RTC_AF);
		EXPECT_LE(when, rtc_get(rtc));
		for (__u32 tick = 1; tick <= 2 * clocks[i].hz; tick++) {
			struct databoard_event event = next_event(fd);

			if (timed())
				ASSERT_EQ(tick, event.value);
		}
		close(fd);
	}
}

RACK_TEST(a_refusal_says_why)
{
	int fd, other;
	__u32 hz;

	rack_load("cards=8:4085");
	fd = bus_open(O_RDONLY);
	other = bus_open(O_RDONLY);
	EXPECT_EQ(ENOENT, trigger_try(fd, "databoard1-timer", &(__u32){ 10 }));
	EXPECT_EQ(EINVAL, trigger_try(fd, CLOCK, &(__u32){ 1000 }));
	EXPECT_EQ(EINVAL, trigger_try(fd, "databoard0.8-int0", &(__u32){ 1 }));
	hz = ~0U;
	EXPECT_EQ(ERANGE, trigger_try(fd, TIMER, &hz));
	EXPECT_EQ(20000, hz);
	trigger_start(fd, TIMER, 10);
	EXPECT_EQ(EBUSY, trigger_try(fd, CLOCK, &(__u32){ 2 }));
	hz = 0;
	EXPECT_EQ(0, trigger_try(other, TIMER, &hz));
	EXPECT_EQ(10, hz);
	trigger_start(bus_open(O_RDONLY), CLOCK, 2);
	EXPECT_EQ(EBUSY, trigger_try(bus_open(O_RDONLY), CLOCK, &(__u32){ 4 }));
}

RACK_TEST(sampling_refuses_what_a_trigger_cannot_do)
{
	static const struct databoard_sampling bad[] = {
		{ .trigger = { TIMER, 1 }, .seconds = DATABOARD_SAMPLING_MAX_PERIOD_S + 1 },
		{ .trigger = { TIMER, 1 }, .first_ns = ~0ULL },
		{ .trigger = { TIMER, 1 }, .flags = 4 },
		{ .trigger = { CLOCK, 4 }, .seconds = 2 },
		{ .trigger = { CLOCK, 4 }, .first_ns = 1 },
	};

	rack_load("cards=4:4011");
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		struct databoard_sampling sampling = bad[i];

		EXPECT_EQ(EINVAL, call(bus_open(O_RDONLY), DATABOARD_IOC_SET_SAMPLING, &sampling));
	}
}

RACK_TEST(each_file_has_its_own_rate_on_the_timer_down_to_one_an_hour)
{
	/* Ticks, and the seconds that they take */
	static const __u32 rates[][2] = {
		{ 1000, 1 }, { 7, 1 }, { 5, 2 }, { 1, 1 }, { 1, 3 }, { 1, 60 }, { 1, 3600 }
	};
	size_t i, count = timed() ? ARRAY_SIZE(rates) : 5;
	int fds[ARRAY_SIZE(rates)];
	__u64 first_ns;

	rack_load("cards=4:4011");
	first_ns = now_ns() + SECOND;
	for (i = 0; i < count; i++) {
		struct databoard_sampling sampling = {
			{ TIMER, rates[i][0] }, first_ns, .seconds = rates[i][1]
		};

		fds[i] = bus_open(O_RDONLY);
		ASSERT_EQ(0, call(fds[i], DATABOARD_IOC_SET_SAMPLING, &sampling));
	}
	for (i = 0; i < count; i++) {
		for (__u64 tick = 0; tick < 2; tick++) {
			struct databoard_event event;

			ASSERT_TRUE(has_event(fds[i], (rates[i][1] + 10) * SECOND));
			event = next_event(fds[i]);
			if (!timed())
				continue;
			EXPECT_EQ(tick + 1, event.value);
			EXPECT_NEAR(first_ns + tick * rates[i][1] * SECOND / rates[i][0],
				    event.timestamp_ns, 500 * US);
		}
		close(fds[i]);
	}
}

RACK_TEST(the_highest_rate_is_one_that_the_trigger_has_and_room_comes_back)
{
	int fds[MANY], count, fd, error = 0;
	__u32 hz;

	rack_load("cards=8:4085");
	for (count = 0; count < MANY && !error; count++) {
		fds[count] = card_open(8, O_RDONLY);
		error = trigger_try(fds[count], TIMER, &(__u32){ 1000 });
	}
	ASSERT_EQ(ERANGE, error);
	TH_LOG("%d files on a 4085 at 1000 Hz", count - 1);
	close(fds[--count]);
	for (int i = 0; i < 3; i++)
		close(fds[--count]);

	fd = card_open(8, O_RDONLY);
	hz = 8192;
	ASSERT_EQ(ERANGE, trigger_try(fd, CLOCK, &hz));
	EXPECT_EQ(1024, hz);
	while (count)
		close(fds[--count]);
	EXPECT_EQ(0, trigger_try(fd, CLOCK, &(__u32){ 4096 }));
}

/* Above the service thread a task waits only for interrupts; below it, for the thread's rest. */
static void expect_a_live_machine(struct __test_metadata *_metadata)
{
	struct spin below = spin_for(scaled(40, 500) * MS, 1), above = spin_for(20 * MS, 99);

	TH_LOG("below the thread: kept from the CPU for %llu us at most, %u%% left; above: %llu us",
	       below.longest_ns / US, below.percent, above.longest_ns / US);
	if (timed()) {
		EXPECT_GE(1200 * US, below.longest_ns);
		/* This is one stretch of the thread, and the kernel's own work at the tick. */
		EXPECT_GE(1500 * US, below.longest_at_tick_ns);
		EXPECT_LE(4, below.percent);
		EXPECT_GE(50 * US, above.longest_ns);
	}
}

RACK_TEST(hundreds_of_listeners_are_all_served_in_short_stretches)
{
	int fds[2 * MANY], i;

	rack_load("cards=8:4085,9:4085");
	for (i = 0; i < 2 * MANY; i++) {
		fds[i] = card_open(8 + i % 2, O_RDONLY);
		trigger_start(fds[i], i % 3 ? CLOCK : TIMER, timed() ? 128 : 2);
	}
	expect_a_live_machine(_metadata);
	for (i = 0; i < 2 * MANY; i++) {
		for (int record = 0; record < 3; record++) {
			struct databoard_event event = next_event(fds[i]);

			if (timed())
				ASSERT_EQ(record, event.sequence);
		}
	}
}

RACK_TEST(a_bus_eight_times_slower_than_admitted_loses_counted_ticks_and_stalls_nothing)
{
	struct databoard_event first, last;
	int fds[10], i;
	struct spin spin;

	rack_load("cards=8:4085");
	for (i = 0; i < 10; i++) {
		fds[i] = card_open(8, O_RDONLY);
		trigger_start(fds[i], TIMER, 4000);
	}
	sim_set(8 * US, "access_ns");
	spin = spin_for(30 * MS, 1);
	sim_set(US, "access_ns");
	TH_LOG("%u%% of the CPU left", spin.percent);
	if (timed())
		EXPECT_LE(4, spin.percent);

	for (i = 0; i < 10; i++) {
		do
			first = next_event(fds[i]);
		while (first.type != DATABOARD_EVENT_INPUTS);
		for (int record = 0; record < 60; record++)
			last = next_event(fds[i]);
		EXPECT_LT(60, last.sequence - first.sequence);
		if (timed())
			EXPECT_NEAR((last.timestamp_ns - first.timestamp_ns) / (250 * US),
				    last.sequence - first.sequence, 1);
	}
}

RACK_TEST(edges_reserve_nothing_and_still_cannot_stall_the_machine)
{
	int fds[MANY], i;

	rack_load("cards=8:4085,12:4115,13:4115,14:4115,15:4115");
	for (i = 0; i < MANY; i++) {
		fds[i] = card_open(i < 40 ? 12 + i % 4 : 8, O_RDONLY);
		trigger_start(fds[i], "databoard0.8-int0", 0);
	}
	/* Noticing a release takes a poll. */
	ASSERT_EQ(0, file_write(BUS "/poll_period_us", "200"));
	/* The debug kernel can miss every pulse this short, so there the last one stays. */
	toggle_inputs(8, INT(0), 210 * US, scaled(200, 5000) + !timed());
	expect_a_live_machine(_metadata);
	for (i = 0; i < 40; i++)
		EXPECT_EQ(DATABOARD_EVENT_ANALOG, next_event(fds[i]).type);
}

RACK_TEST(crowds_of_sleeping_readers_are_all_woken_in_short_stretches)
{
	static const struct { int address; __u64 line; } inputs[] = {
		{ 4, 1 }, { 5, 1 }, { 8, INT(0) }
	};
	pid_t readers[ARRAY_SIZE(inputs) * MANY / 2];
	struct databoard_event event;
	size_t i, failed = 0;

	rack_load("cards=4:4011,5:4011,8:4085");
	for (i = 0; i < ARRAY_SIZE(readers); i++) {
		size_t which = i % ARRAY_SIZE(inputs);
		int fd = listen_to(inputs[which].address, 0, inputs[which].line);

		readers[i] = fork();
		if (!readers[i]) {
			alarm(600);
			_exit(read(fd, &event, sizeof(event)) != sizeof(event) ||
			      event.changed != inputs[which].line);
		}
		close(fd);
	}
	sleep_ns(SECOND);
	for (i = 0; i < ARRAY_SIZE(inputs); i++)
		toggle_inputs(inputs[i].address, inputs[i].line, 20 * MS, 1);
	expect_a_live_machine(_metadata);
	for (i = 0; i < ARRAY_SIZE(readers); i++)
		failed += !!exit_status(readers[i]);
	EXPECT_EQ(0, failed);
}

RACK_TEST(sysfs_and_the_command_list_the_triggers)
{
	int fd;

	rack_load("cards=8:4085");
	fd = bus_open(O_RDONLY);
	trigger_start(fd, CLOCK, 16);
	next_event(fd);
	EXPECT_STREQ("2 4 8 16 32 64 128 256 512 1024 2048 4096 8192",
		     file_text(TRIGGERS "/" CLOCK "/rates"));
	EXPECT_LE(1, file_number(TRIGGERS "/" CLOCK "/ticks"));
	EXPECT_HAS(run("databoard triggers"), CLOCK "              1       0    16  2 4 8");
	EXPECT_HAS(output(), TIMER "                 0       0   100  1-20000\n");
	EXPECT_HAS(output(), "databoard0.8-int0                0       0        at each edge");
	EXPECT_HAS(run("databoard triggers --json"),
		   "{\"name\":\"" TIMER "\",\"listeners\":0,\"ticks\":0,\"missed\":0,");
	EXPECT_HAS(output(), "\"rate\":100,\"rates\":[{\"from\":1,\"to\":20000}]}");

	ASSERT_EQ(0, file_write(BUS "/delete_card", "8"));
	EXPECT_FALSE(exists(TRIGGERS "/databoard0.8-int0"));
}

TEST_HARNESS_MAIN
