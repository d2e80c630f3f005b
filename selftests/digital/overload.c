// SPDX-License-Identifier: GPL-2.0-only
/* Short pulses, noisy inputs, and more than the driver can follow. Machine: timed */
#include "digital.h"
#include "harness.h"

struct tally {
	long edges, late, gaps;
};

static struct tally drain(int fd)
{
	struct tally tally = {};

	while (has_event(fd, 0)) {
		struct databoard_event event = next_event(fd);

		tally.edges += event.type == DATABOARD_EVENT_EDGE;
		tally.late += !!(event.flags & DATABOARD_EVENT_F_LATE);
		tally.gaps += !!(event.flags & DATABOARD_EVENT_F_GAP);
	}
	return tally;
}

static int count_falls(unsigned int address, __u64 line, __u32 debounce_us)
{
	struct databoard_watch watch = { 0, line, line, debounce_us };
	int fd = card_open(address, O_RDONLY);

	if (call_with(fd, DATABOARD_IOC_SET_QUEUE, 4096) || call(fd, DATABOARD_IOC_WATCH, &watch))
		fail("cannot watch card %u: %m", address);
	next_event(fd);
	return fd;
}

/* A kernel that keeps no exact time gets pulses this much longer. */
static int stretch(void)
{
	return timed() ? 1 : 100;
}

/* The pauses are no multiple of a poll period. */
static void send_pulses(unsigned int address, __u64 line, __u64 ns, int count)
{
	while (count--) {
		toggle_inputs(address, line, ns * stretch(), 2);
		sleep_ns((2 * ns + 7300 * US) * stretch());
	}
}

RACK_TEST(a_debounce_passes_every_pulse_that_outlasts_it_and_no_short_one)
{
	static const struct { unsigned int address; __u64 line; } inputs[] = {
		{ 4, 1 }, { 8, INT(0) }, { 9, BIT(12) }, { 9, BIT(15) }
	};
	int pulses = timed() ? 50 : 3;

	rack_load("cards=4:4011,8:4085,9:4013");
	for (size_t i = 0; i < ARRAY_SIZE(inputs); i++) {
		int fd = count_falls(inputs[i].address, inputs[i].line, 1000 * stretch());

		send_pulses(inputs[i].address, inputs[i].line, 3 * MS, pulses);
		EXPECT_EQ(pulses, drain(fd).edges);
		send_pulses(inputs[i].address, inputs[i].line, 1020 * US, pulses);
		EXPECT_EQ(pulses, drain(fd).edges);
		send_pulses(inputs[i].address, inputs[i].line, 450 * US, pulses);
		EXPECT_EQ(0, drain(fd).edges);
		close(fd);
	}
}

RACK_TEST(a_latched_request_passes_a_debounce_and_its_bounces_do_not)
{
	int fd;

	rack_load("cards=8:4085");
	sim_set(1, "rack0/8/latching");
	fd = count_falls(8, INT(0), 5000 * stretch());
	for (int i = 0; i < 3; i++) {
		toggle_inputs(8, INT(0), 300 * US * stretch(), 10);
		sleep_ns(20 * MS * stretch());
	}
	EXPECT_EQ(3, drain(fd).edges);
}

RACK_TEST(a_noisy_input_is_masked_alone_and_says_so)
{
	int noisy, calm, beside;
	struct tally tally;

	rack_load("cards=8:4085,9:4013");
	noisy = count_falls(9, BIT(15), 0);
	calm = count_falls(9, BIT(14), 0);
	beside = count_falls(8, INT(0), 0);
	toggle_inputs(8, INT(0), 1100 * US * stretch(), 2 * 51);
	toggle_inputs(9, BIT(15), 40 * US * stretch(), 1000000);
	sleep_ns(50 * MS * stretch());
	/* Only D6 may interrupt. */
	if (timed())
		EXPECT_EQ(0x40, sim_get("rack0/9/control") & 0xf0);
	sleep_ns(70 * MS * stretch());

	tally = drain(beside);
	EXPECT_EQ(51, tally.edges);
	EXPECT_EQ(0, file_number(BUS "/irq_faults"));
	/* Until it is masked, the noise takes all of a Pentium II. */
	if (timed() && sizeof(long) > 4)
		EXPECT_EQ(0, tally.late);
	if (timed()) {
		EXPECT_LT(0, drain(noisy).late);
		EXPECT_EQ(1, logged("input 15 interrupts too often"));
	}

	sim_set(0, "rack0/9/toggle_count");
	sleep_ns(200 * MS);
	EXPECT_EQ(0xc0, sim_get("rack0/9/control") & 0xf0);
	EXPECT_EQ(0, drain(calm).edges);
}

RACK_TEST(latched_requests_all_arrive_or_a_record_says_that_the_driver_was_late)
{
	static const unsigned int periods_us[] = { 200, 48, 36, 30, 26, 24, 20 };
	int fd, unseen, requests = timed() ? 2000 : 20;
	struct tally tally;

	rack_load("cards=8:4085");
	sim_set(1, "rack0/8/latching");
	fd = count_falls(8, INT(0), 0);
	for (size_t i = 0; i < (timed() ? ARRAY_SIZE(periods_us) : 1); i++) {
		toggle_inputs(8, INT(0), periods_us[i] * US * stretch() / 2, 2 * requests);
		sleep_ns(requests * periods_us[i] * US * stretch() + 300 * MS);
		tally = drain(fd);
		TH_LOG("one in %u us: %ld arrived, %ld late", periods_us[i], tally.edges,
		       tally.late);
		/* The driver cannot see the kernel's own tick delay its handler, every 4 ms. */
		unseen = periods_us[i] < 40 ? requests * periods_us[i] / 4000 : 0;
		EXPECT_GE(requests, tally.edges);
		if (!i || !tally.late)
			EXPECT_LE(requests - unseen, tally.edges);
		if (!i)
			EXPECT_EQ(0, tally.late);
		EXPECT_EQ(0, tally.gaps);

		/* What is left to say goes with the next request. */
		toggle_inputs(8, INT(0), MS, 2);
		next_event(fd);
	}
}

RACK_TEST(a_poll_that_came_late_flags_the_next_record_once)
{
	struct databoard_event late, next;
	int fd;

	rack_load("cards=4:4011");
	fd = listen_to(4, 1, 1);
	sim_set(20000, "rack0/stall_us");
	sim_set(1, "rack0/stall_after");
	sleep_ns(100 * MS);
	toggle_inputs(4, 1, 50 * MS, 2);
	ASSERT_EQ(sizeof(late), read(fd, &late, sizeof(late)));
	next = next_event(fd);
	EXPECT_EQ(DATABOARD_EVENT_F_POLLED | DATABOARD_EVENT_F_LATE, late.flags);
	EXPECT_EQ(DATABOARD_EVENT_F_POLLED, next.flags);
}

RACK_TEST(a_4085_that_shows_levels_takes_a_square_wave_of_2_khz)
{
	int fd, periods = timed() ? 400 : 20;

	rack_load("cards=8:4085");
	fd = count_falls(8, INT(0), 0);
	toggle_inputs(8, INT(0), 250 * US * stretch(), 2 * periods);
	sleep_ns((periods + 10) * 500 * US * stretch());
	EXPECT_EQ(periods, drain(fd).edges);
}

TEST_HARNESS_MAIN
