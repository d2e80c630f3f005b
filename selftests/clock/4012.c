// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 4012's window, switch, jumpers and interval clock.
 * Machine: timed
 */
#include "clocks.h"
#include "harness.h"

#define DB	(&clocks[DB4012])

static void load(const char *parameters)
{
	set_system_time(utc(START));
	rack_load("cards=0:4012 %s", parameters);
}

RACK_TEST(date_and_time_take_15_accesses_with_the_select)
{
	long long fewest = 1000;
	int bus, fd;

	set_system_time(utc(START));
	rack_load("cards=0:4012,4:4011");
	bus = bus_open(O_RDONLY);
	fd = rtc_open("4012");
	for (int i = 0; i < 20; i++) {
		long long count;

		rtc_get(fd);
		call(bus, DATABOARD_IOC_READ_RACK, &(struct databoard_rack_inputs){});
		accesses();
		ASSERT_LT(0, rtc_get(fd));
		count = accesses();
		fewest = count < fewest ? count : fewest;
	}
	EXPECT_NEAR(15, fewest, timed() ? 0 : 40);
}

RACK_TEST(set_survives_the_loss_of_the_cpu_at_any_access)
{
	const time_t time = utc("2033-11-27 17:48:00");

	load("");
	sim_set(700, "rack0/stall_us");
	for (int access = 1; access <= 45; access++) {
		clock_set(DB, utc("2030-02-02 02:02:00"));
		sim_set(access, "rack0/stall_after");
		clock_set(DB, time);
		sim_set(0, "rack0/stall_after");
		EXPECT_NEAR(time, chip_time(DB, time), timed() ? 0 : 5);
	}
	if (timed())
		EXPECT_EQ(0, sim_get("rack0/0/late"));
}

RACK_TEST(bus_too_slow_for_one_window_still_reads)
{
	load("");
	sim_set(timed() ? 60000 : 20000, "access_ns");
	EXPECT_NEAR(time(NULL), clock_get(DB), 1);
	clock_set(DB, utc("2033-11-27 17:48:00"));
	EXPECT_NEAR(utc("2033-11-27 17:48:00"), clock_get(DB), !timed());
}

RACK_TEST(set_that_does_not_take_names_the_protection_switch)
{
	int fd;

	load("");
	fd = rtc_open("4012");
	sim_set(1, "rack0/0/protect");
	EXPECT_EQ(EIO, rtc_set(fd, utc("2033-11-27 17:48:12")));
	EXPECT_EQ(1, logged("did not take the time: is the 4012's protection switch open"));
	/* In the chip's own minute, only the seconds can tell. */
	EXPECT_EQ(EIO, rtc_set(fd, rtc_get(fd) / 60 * 60));
	EXPECT_NEAR(time(NULL), rtc_get(fd), 1);
	EXPECT_EQ(0, clock_number(DB, "set_pending"));
	EXPECT_EQ(2027, clock_number(DB, "base_year"));

	sim_set(2, "rack0/0/protect");
	EXPECT_EQ(-ENODEV, rtc_get(fd));
	EXPECT_EQ(ENODEV, declare_4012(""));
	EXPECT_EQ(2, logged("no chip answers: is the 4012's protection switch open"));
}

RACK_TEST(address_without_a_4012_is_never_written)
{
	rack_load("cards=0:4103 declare=0");
	sim_set(0, "rack0/accesses");
	EXPECT_EQ(ENODEV, declare_4012(""));
	EXPECT_EQ(1, logged("no 4012 ticks at address 0"));
	EXPECT_EQ(0, sim_get("rack0/0/outputs"));
	EXPECT_EQ(EINVAL, file_write(BUS "/new_card", "3:4012"));
	EXPECT_EQ(1, logged("a 4012 is wired for address 0"));
}

RACK_TEST(jumpers_are_readable)
{
	struct databoard_clock_jumpers jumpers = {};
	int fd;

	load("");
	fd = card_open(0, O_RDONLY);
	for (int bit = 0; bit < 7; bit++) {
		sim_set(BIT(bit), "rack0/0/jumpers");
		ASSERT_EQ(0, call(fd, DATABOARD_IOC_CLOCK_JUMPERS, &jumpers));
		EXPECT_EQ(BIT(bit), jumpers.closed);
		EXPECT_EQ(10, jumpers.interval_ms);
		EXPECT_EQ(BIT(bit), file_number(BUS ".0/jumpers"));
	}
}

RACK_TEST(year_can_come_from_the_jumpers)
{
	int fd;

	load("");
	sim_set(utc("2071-12-31 23:59:00"), "rack0/0/time");
	sim_set(51 << 1 | 1, "rack0/0/jumpers");
	EXPECT_EQ(EINVAL, declare_4012("year=jumpers:base_year=2070"));
	ASSERT_EQ(0, declare_4012("year=jumpers"));
	EXPECT_NEAR(utc("2071-12-31 23:59:00"), clock_get(DB), 30);
	EXPECT_EQ(0, logged("does not fit"));
	EXPECT_EQ(EACCES, file_write(clock_file(DB, "base_year"), "2030"));

	/* Jumpers that were not moved at New Year */
	sim_set(50 << 1, "rack0/0/jumpers");
	ASSERT_EQ(0, declare_4012("year=jumpers"));
	EXPECT_EQ(-EINVAL, clock_get(DB));
	EXPECT_EQ(1, logged("the weekday says a later year than the jumpers"));

	/* With the PC's clock on their side, whatever the weekday says, and on over New Year */
	set_system_time(utc("2070-12-31 23:59:00"));
	ASSERT_EQ(0, declare_4012("year=jumpers"));
	fd = rtc_open("4012");
	EXPECT_NEAR(utc("2070-12-31 23:59:00"), rtc_get(fd), 30);
	EXPECT_EQ(1, logged("weekday does not fit 2070"));
	sim_set(60, "advance");
	EXPECT_NEAR(utc("2071-01-01 00:00:00"), rtc_get(fd), 30);

	EXPECT_EQ(ERANGE, rtc_set(fd, utc("2030-01-01 00:00:00")));
	EXPECT_NEAR(utc("2071-01-01 00:00:00"), rtc_get(fd), 30);
	EXPECT_EQ(0, rtc_set(fd, utc("2071-06-01 00:00:00")));
	EXPECT_NEAR(utc("2071-06-01 00:00:00"), rtc_get(fd), !timed());
}

static void await_silence(void)
{
	for (int tries = 0; sim_get("rack0/0/interrupt_enabled"); tries++) {
		if (tries == 1000)
			fail("the interrupt stays enabled");
		sleep_ns(10 * MS);
	}
}

RACK_TEST(interval_clock_arrives_as_events_at_each_jumper_setting)
{
	static const char *const wirings[] = { "line=edge", "line=level", "line=none" };

	for (size_t i = 0; i < ARRAY_SIZE(wirings); i++) {
		load(wirings[i]);
		for (int ms = 1; ms <= 100; ms *= 10) {
			struct databoard_event first, event;
			int fd, ticks = ms == 1 ? 300 : 20;

			sim_set(ms, "rack0/0/interval_ms");
			ASSERT_EQ(0, declare_4012(""));
			EXPECT_EQ(ms, file_number(BUS ".0/interval_ms"));
			sim_set(0, "rack0/accesses");
			fd = card_open(0, O_RDONLY);
			first = next_event(fd);
			EXPECT_EQ(1, first.value);
			for (int tick = 1; tick <= ticks; tick++) {
				event = next_event(fd);
				ASSERT_EQ(DATABOARD_EVENT_INTERVAL, event.type);
				ASSERT_EQ(event.sequence + 1, event.value);
				if (!timed())
					continue;
				ASSERT_EQ(tick, event.sequence);
				/* Until the card has interrupted, a poll can find a tick first. */
				if (i == 2 || tick > 2)
					ASSERT_EQ(i == 2 ? DATABOARD_EVENT_F_POLLED : 0,
						  event.flags);
				EXPECT_NEAR(tick * ms * MS, event.timestamp_ns - first.timestamp_ns,
					    i == 2 ? ms * MS / 4 + 100 * US : 200 * US);
			}
			close(fd);
			await_silence();
			sleep_ns(20 * MS);
			accesses();
			sleep_ns(SECOND);
			EXPECT_EQ(0, accesses());
		}
		rack_unload();
	}
}

RACK_TEST(interval_is_measured_rightly_when_the_cpu_is_taken_away)
{
	static const int stalls_us[] = { 2000, 12000, 95000 };

	load("");
	for (int ms = 1; ms <= 100; ms *= 10) {
		sim_set(ms, "rack0/0/interval_ms");
		for (int access = 1; access < 36; access += ms == 1 ? 2 : 11) {
			ASSERT_EQ(0, file_write(BUS "/delete_card", "0"));
			sim_set(stalls_us[access % ARRAY_SIZE(stalls_us)], "rack0/stall_us");
			sim_set(access, "rack0/stall_after");
			ASSERT_EQ(0, declare_4012(""));
			EXPECT_EQ(ms, file_number(BUS ".0/interval_ms"));
		}
	}
}

RACK_TEST(missed_intervals_are_a_gap_in_the_sequence)
{
	struct databoard_event first, event;
	int fd, gaps = 0;

	load("");
	fd = card_open(0, O_RDONLY);
	first = next_event(fd);
	sim_set(45000, "rack0/stall_us");
	sim_set(1, "rack0/stall_after");
	do {
		event = next_event(fd);
		gaps += event.flags & DATABOARD_EVENT_F_GAP;
	} while (event.value < 20);
	EXPECT_LE(1, gaps);
	if (timed())
		EXPECT_NEAR(first.timestamp_ns + (event.value - 1) * 10 * MS, event.timestamp_ns,
			    MS);
}

RACK_TEST(a_reader_gets_its_ticks_when_the_triggers_have_no_room_left)
{
	__u32 hz = 20000;
	int fd;

	rack_load("cards=0:4012,8:4085");
	/* Each refusal names the rate that still fits. These streams book it, but never tick. */
	while (hz) {
		struct databoard_sampling sampling = {
			{ "databoard0-timer", hz }, .first_ns = now_ns() + 3600 * SECOND
		};
		int error = call(card_open(8, O_RDONLY), DATABOARD_IOC_SET_SAMPLING, &sampling);

		ASSERT_TRUE(!error || error == ERANGE);
		hz = sampling.trigger.hz;
	}

	fd = card_open(0, O_RDONLY);
	ASSERT_TRUE(has_event(fd, 5 * SECOND));
	EXPECT_EQ(DATABOARD_EVENT_INTERVAL, next_event(fd).type);
}

RACK_TEST(interval_is_a_trigger_and_goes_on_after_a_reset)
{
	struct databoard_trigger_config config = { "databoard0.0-interval", 1000 };
	int bus;

	load("");
	bus = bus_open(O_RDWR);
	EXPECT_EQ(EINVAL, call(bus, DATABOARD_IOC_SET_TRIGGER, &config));
	config.hz = 0;
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_SET_TRIGGER, &config));
	EXPECT_EQ(100, config.hz);
	EXPECT_EQ(DATABOARD_EVENT_TICK, next_event(bus).type);
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));
	while (next_event(bus).type != DATABOARD_EVENT_RESET)
		;
	EXPECT_EQ(DATABOARD_EVENT_TICK, next_event(bus).type);

	has_event(card_open(0, O_RDONLY), 0);
	ASSERT_EQ(0, file_write(BUS "/delete_card", "0"));
	while (next_event(bus).type != DATABOARD_EVENT_TRIGGER_GONE)
		;
	EXPECT_EQ(0, sim_get("rack0/0/interrupt_enabled"));
}

RACK_TEST(card_with_no_interval_jumper_can_be_declared_so)
{
	struct databoard_trigger_config config = { "databoard0.0-interval" };

	load("");
	sim_set(0, "rack0/0/interval_ms");
	EXPECT_EQ(ENODEV, declare_4012(""));
	ASSERT_EQ(0, declare_4012("interval=none"));
	EXPECT_NEAR(time(NULL), clock_get(DB), 1);
	EXPECT_FALSE(has_event(card_open(0, O_RDONLY), 200 * MS));
	EXPECT_EQ(ENOENT, call(bus_open(O_RDONLY), DATABOARD_IOC_SET_TRIGGER, &config));
}

TEST_HARNESS_MAIN
