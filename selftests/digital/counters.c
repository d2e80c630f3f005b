// SPDX-License-Identifier: GPL-2.0-only
/* The kernel's counters run with no file open, and say when they may be wrong. Machine: timed */
#include "digital.h"
#include "faults.h"
#include "harness.h"

#define LOW	DATABOARD_COUNTER_ACTIVE_LOW
#define OUTPUT	DATABOARD_COUNTER_OUTPUT
#define TIME	DATABOARD_COUNTER_TIME

/* Each call has a file of its own, so none is open in between. Return 0 or an errno. */
static int call_once(unsigned int address, unsigned long request, void *argument)
{
	int fd = card_open(address, O_RDWR), error = call(fd, request, argument);

	close(fd);
	return error;
}

static int start(unsigned int address, __u32 line, __u32 flags, __u32 debounce_us)
{
	return call_once(address, DATABOARD_IOC_START_COUNTER,
			 &(struct databoard_counter_config){ line, flags, debounce_us });
}

static struct databoard_counter get(unsigned int address, __u32 line, __u32 flags)
{
	struct databoard_counter counter = { { line, flags } };

	if (call_once(address, DATABOARD_IOC_GET_COUNTER, &counter))
		fail("cannot read the counter of line %u of card %u", line, address);
	return counter;
}

/* Each level lasts "ns". */
static void send_pulses(unsigned int address, __u64 line, long pulses, __u64 ns)
{
	toggle_inputs(address, line, ns, 2 * pulses);
	sleep_ns((2 * pulses + 1) * ns + 50 * MS);
}

/* The drivers keep the counters of cards that have gone, also those of an earlier case. */
static void load_anew(const char *cards)
{
	module_remove("databoard_digital");
	rack_load_with_witness("cards=%s", cards);
}

RACK_TEST(pulses_are_counted_with_no_file_open_and_bounces_are_not)
{
	load_anew(WITNESS_CARD);
	ASSERT_EQ(0, start(4, 1, LOW, 20000));
	ASSERT_EQ(0, start(4, 2, LOW, 0));
	send_pulses(4, BIT(1) | BIT(2), 20, 21 * MS);
	send_pulses(4, BIT(1) | BIT(2), 10, 7 * MS);
	EXPECT_EQ(20, get(4, 1, 0).value);
	EXPECT_EQ(30, get(4, 2, 0).value);
	EXPECT_EQ(0, get(4, 1, 0).late + get(4, 1, 0).resets + get(4, 1, 0).pauses);
	EXPECT_EQ(20000, get(4, 1, 0).config.debounce_us);
}

RACK_TEST(an_input_that_interrupts_is_counted_whether_or_not_it_latches)
{
	int latching;

	load_anew(WITNESS_CARD ",8:4085");
	ASSERT_EQ(0, start(8, 32, LOW, 0));
	ASSERT_EQ(0, start(8, 33, LOW, 10000));
	for (latching = 0; latching < 2; latching++) {
		sim_set(latching, "rack0/8/latching");
		/* The debug kernel can be too late for 1 ms, and the counter then says so. */
		send_pulses(8, INT(0), 50, timed() ? MS : 10 * MS);
		send_pulses(8, INT(1), 10, 12 * MS);
		EXPECT_EQ(50 + 50 * latching, get(8, 32, 0).value);
		EXPECT_EQ(10 + 10 * latching, get(8, 33, 0).value);
	}
}

RACK_TEST(time_on_follows_every_way_to_switch_an_output_and_an_input)
{
	int fd;

	load_anew(WITNESS_CARD ",5:4103");
	ASSERT_EQ(0, start(5, 3, OUTPUT | TIME, 0));
	ASSERT_EQ(0, start(5, 3, OUTPUT, 0));
	ASSERT_EQ(0, start(4, 0, LOW | TIME, 20000));
	fd = card_open(5, O_RDWR);
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_PULSE, &(struct databoard_pulse){ 8, 8, 100000 }));
	send_pulses(4, BIT(0), 2, 100 * MS);
	ASSERT_EQ(0, call_with(fd, DATABOARD_IOC_SET_WATCHDOG, 200));
	ASSERT_EQ(0, set_outputs(fd, 8, 8));
	sleep_ns(50 * MS);
	EXPECT_EQ(8, sim_get("rack0/5/outputs"));
	if (timed())
		EXPECT_NEAR(150 * MS, get(5, 3, OUTPUT | TIME).value, 5 * MS);
	sleep_ns(300 * MS);
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
	EXPECT_EQ(2, get(5, 3, OUTPUT).value);
	if (timed()) {
		EXPECT_NEAR(300 * MS, get(5, 3, OUTPUT | TIME).value, 5 * MS);
		EXPECT_NEAR(200 * MS, get(4, 0, TIME).value, 20 * MS);
	}
}

static void take_the_cpu(__u64 ns)
{
	fault_plan((struct fault){ FAULT_CPU, 1, ns });
	sleep_ns(ns + 20 * MS);
	fault_finish();
}

RACK_TEST(a_late_poll_matters_only_if_a_pulse_fits_in_the_gap)
{
	load_anew(WITNESS_CARD);
	ASSERT_EQ(0, start(4, 0, LOW, 0));
	ASSERT_EQ(0, start(4, 1, LOW, 20000));
	ASSERT_EQ(0, start(4, 1, LOW | TIME, 0));
	take_the_cpu(11 * MS);
	EXPECT_LT(0, get(4, 0, 0).late);
	if (timed())
		EXPECT_EQ(0, get(4, 1, 0).late);
	take_the_cpu(25 * MS);
	EXPECT_LT(0, get(4, 1, 0).late);
	EXPECT_EQ(0, get(4, 1, TIME).late);
}

RACK_TEST(a_failed_rack_shows_and_is_no_pulse)
{
	load_anew(WITNESS_CARD);
	ASSERT_EQ(0, start(4, 1, 0, 0));
	sim_set(0x7ffd, "rack0/4/inputs");
	sleep_ns(20 * MS);
	sim_set(0, "rack0/cable");
	sleep_ns(20 * MS);
	EXPECT_EQ(DATABOARD_COUNTER_RACK_FAILED, get(4, 1, 0).status);
	EXPECT_EQ(0, start(4, 2, LOW, 0));
	sim_set(1, "rack0/cable");
	run("databoard reset");
	sleep_ns(20 * MS);
	send_pulses(4, BIT(2), 3, 10 * MS);
	EXPECT_EQ(0, get(4, 1, 0).status + get(4, 1, 0).value);
	EXPECT_EQ(1, get(4, 1, 0).resets);
	EXPECT_EQ(3, get(4, 2, 0).value);
}

RACK_TEST(a_counter_goes_on_after_its_card_but_not_after_a_stop)
{
	struct databoard_counter before, after = { { 1 } };

	load_anew("4:4011");
	ASSERT_EQ(0, start(4, 1, LOW, 0));
	send_pulses(4, BIT(1), 3, 10 * MS);
	before = get(4, 1, 0);
	run("rmmod pc4680 && modprobe pc4680");
	EXPECT_EQ(ENOENT, call_once(4, DATABOARD_IOC_GET_COUNTER, &after));
	ASSERT_EQ(0, start(4, 1, LOW, 0));
	after = get(4, 1, 0);
	EXPECT_EQ(before.id, after.id);
	EXPECT_EQ(3, after.value);
	EXPECT_EQ(1, after.pauses);

	ASSERT_EQ(0, call_once(4, DATABOARD_IOC_STOP_COUNTER, &after.config));
	accesses();
	sleep_ns(100 * MS);
	EXPECT_EQ(0, accesses());
	ASSERT_EQ(0, start(4, 1, LOW, 0));
	EXPECT_NE(before.id, get(4, 1, 0).id);
	EXPECT_EQ(0, get(4, 1, 0).value);
}

RACK_TEST(a_bad_counter_is_refused)
{
	struct databoard_counter_config config = {};

	load_anew("4:4011,5:4103");
	EXPECT_EQ(EINVAL, start(4, 16, 0, 0));
	EXPECT_EQ(EINVAL, start(4, 0, OUTPUT, 0));
	EXPECT_EQ(EINVAL, start(4, 0, 8, 0));
	EXPECT_EQ(EINVAL, start(4, 0, 0, DATABOARD_DEBOUNCE_MAX_US + 1));
	EXPECT_EQ(EINVAL, start(5, 0, OUTPUT, 1));
	EXPECT_EQ(EBADF, call(card_open(4, O_RDONLY), DATABOARD_IOC_START_COUNTER, &config));
	EXPECT_EQ(ENOENT, call_once(4, DATABOARD_IOC_STOP_COUNTER, &config));
}

TEST_HARNESS_MAIN
