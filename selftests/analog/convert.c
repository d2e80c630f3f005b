// SPDX-License-Identifier: GPL-2.0-only
/* The 4115: conversions on demand, its faults, and its model. Machine: timed */
#include <math.h>

#include "acquisition.h"
#include "harness.h"

static int convert(int fd, unsigned int channel)
{
	struct databoard_analog_sample sample = { .channel = channel };

	return -call(fd, DATABOARD_IOC_ANALOG_READ, &sample) ?: (int)sample.code;
}

RACK_TEST(volts_become_offset_binary_codes)
{
	static const int cases[][2] = {
		{ -9000000, 0 }, { -5000000, 0 }, { -2441, 2047 }, { 0, 2048 }, { 1000000, 2458 },
		{ 2500000, 3072 }, { 4997559, 4095 }, { 9000000, 4095 },
	};
	struct databoard_analog_info info;
	int fd;

	rack_load("cards=12:4115");
	fd = card_open(12, O_RDONLY);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		sim_set(cases[i][0], ADC "/in31_uv");
		EXPECT_EQ(cases[i][1], convert(fd, 31));
	}
	EXPECT_EQ(3, sim_get(ADC "/mode"));
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_ANALOG_INFO, &info));
	EXPECT_EQ(12, info.bits);
	EXPECT_EQ(10000000, info.span_uv);
	EXPECT_EQ(2048, info.zero);
	EXPECT_GE(25000, info.conversion_ns);
	if (timed())
		EXPECT_LE(20000, info.conversion_ns);
}

static __u32 measure_anew(void)
{
	struct databoard_analog_info info;
	int fd;

	adc_set_conversion(25000);
	fd = card_open(12, O_RDONLY);
	if (call(fd, DATABOARD_IOC_ANALOG_INFO, &info))
		fail("cannot ask for the conversion time: %m");
	close(fd);
	return info.conversion_ns;
}

/* A time that is too short would let in a rate at which every other scan is lost. */
RACK_TEST(the_conversion_time_is_found_wherever_the_cpu_is_taken_away)
{
	__u32 calm, measured;

	rack_load("cards=12:4115");
	calm = measure_anew();
	sim_set(40, "rack0/stall_us");
	for (int access = 1; access < 80; access += timed() ? 1 : 20) {
		sim_set(access, "rack0/stall_after");
		measured = measure_anew();
		EXPECT_GE(25000 + 3500, measured);
		if (timed() && measured + 1500 < calm)
			fail("a stall at access %d gave %u ns, not %u", access, measured, calm);
	}
}

RACK_TEST(a_scan_converts_each_chosen_channel_once)
{
	struct databoard_analog_scan scan = { .channels = 0x80010106 };
	__u64 before = now_ns();
	int fd;

	rack_load("cards=12:4115");
	adc_count_steps(~0U);
	fd = card_open(12, O_RDONLY);
	memset(scan.code, 0xff, sizeof(scan.code));
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_ANALOG_SCAN, &scan));
	EXPECT_LT(before, scan.timestamp_ns);
	EXPECT_GT(now_ns(), scan.timestamp_ns);
	for (int i = 0; i < 32; i++) {
		EXPECT_EQ(scan.channels & BIT(i) ? step_code(i, 0) : 0, scan.code[i]);
		EXPECT_EQ(scan.channels >> i & 1, sim_get(ADC "/in%d_conversions", i));
	}
}

RACK_TEST(a_sample_takes_five_accesses_besides_busy_polls)
{
	struct databoard_analog_scan scan = { .channels = ~0U };
	long long count, polls;
	int fd;

	rack_load("cards=12:4115");
	fd = card_open(12, O_RDONLY);
	sim_set(0, ADC "/busy_polls");
	accesses();
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_ANALOG_SCAN, &scan));
	count = accesses();
	polls = sim_get(ADC "/busy_polls");
	TH_LOG("32 samples: %lld accesses, of which %lld found the card busy", count, polls);
	/* Each hold of the lock begins with a CS, and so does each busy poll. */
	EXPECT_EQ(5 * 32 + 1, count - 2 * polls);
	EXPECT_GE(2 * 32, polls);

	sleep_ns(100 * MS);
	EXPECT_EQ(0, accesses());
}

RACK_TEST(bad_requests_touch_nothing)
{
	struct databoard_analog_scan none = {}, reserved = { .channels = 1, .reserved = 1 };
	int fd;

	rack_load("cards=12:4115");
	fd = card_open(12, O_RDONLY);
	accesses();
	EXPECT_EQ(-EINVAL, convert(fd, 32));
	EXPECT_EQ(EINVAL, call(fd, DATABOARD_IOC_ANALOG_SCAN, &none));
	EXPECT_EQ(EINVAL, call(fd, DATABOARD_IOC_ANALOG_SCAN, &reserved));
	EXPECT_EQ(EINVAL, call(fd, DATABOARD_IOC_ANALOG_SET_CHANNELS, &(__u32){ 0 }));
	EXPECT_EQ(0, accesses());
}

RACK_TEST(another_mode_reaches_the_card_and_has_no_scale)
{
	struct databoard_analog_info info;

	rack_load("cards=12:4115 declare=0");
	EXPECT_EQ(EINVAL, file_write(BUS "/new_card", "12:4115:mode=4"));
	ASSERT_EQ(0, file_write(BUS "/new_card", "12:4115:mode=1"));
	EXPECT_EQ(1, sim_get(ADC "/mode"));
	ASSERT_EQ(0, call(card_open(12, O_RDONLY), DATABOARD_IOC_ANALOG_INFO, &info));
	EXPECT_EQ(1, info.mode);
	EXPECT_EQ(0, info.span_uv);
	EXPECT_STREQ("in10 2458", run("databoard analog 12 10"));
	EXPECT_HAS(run("databoard analog --json 12 10"), "\"volts\":null");
}

RACK_TEST(an_absent_card_fails_within_10_ms_and_is_never_written_to)
{
	__u64 took;

	rack_load("cards=5:4103,12:4115 declare=0");
	/* Load the driver first. */
	ASSERT_EQ(0, file_write(BUS "/new_card", "12:4115"));
	took = now_ns();
	EXPECT_EQ(ENODEV, file_write(BUS "/new_card", "13:4115"));
	took = now_ns() - took;
	TH_LOG("refused after %llu us", took / US);
	if (timed())
		EXPECT_GT(10 * MS, took);
	EXPECT_EQ(1, logged("no 4115 answers"));

	EXPECT_EQ(ENODEV, file_write(BUS "/new_card", "5:4115"));
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
	EXPECT_EQ(2458, convert(card_open(12, O_RDONLY), 10));
}

RACK_TEST(a_stuck_card_fails_within_10_ms_and_holds_up_no_other)
{
	struct databoard_event event;
	int fd, other, i;
	__u64 took;

	rack_load("cards=12:4115,13:4115");
	fd = card_open(12, O_RDONLY);
	other = card_open(13, O_RDONLY);
	ASSERT_EQ(0, call(other, DATABOARD_IOC_ANALOG_SET_CHANNELS, &(__u32){ BIT(10) }));
	trigger_start(other, CLOCK, timed() ? 4096 : 16);

	sim_set(1, ADC "/stuck");
	for (i = 0; i < 3; i++) {
		took = now_ns();
		EXPECT_EQ(-ETIMEDOUT, convert(fd, 10));
		took = now_ns() - took;
		if (timed())
			EXPECT_GT(10 * MS, took);
	}
	TH_LOG("timed out after %llu us", took / US);
	for (i = 0; i < (timed() ? 80 : 3); i++) {
		event = next_event(other);
		EXPECT_EQ(2458, event.value);
		if (timed())
			EXPECT_EQ(i, event.sequence);
	}
	EXPECT_EQ(1, logged("a conversion did not end"));

	sim_set(0, ADC "/stuck");
	EXPECT_EQ(2458, convert(fd, 10));
}

RACK_TEST(a_slow_conversion_leaves_the_bus_and_the_cpu_free)
{
	struct spin spin;
	int fd;

	rack_load("cards=12:4115");
	adc_set_conversion(4 * MS);
	fd = adc_open(0xff);
	trigger_start(fd, TIMER, 25);
	next_event(fd);
	accesses();
	spin = spin_for(40 * MS, 1);
	if (timed()) {
		EXPECT_LE(90, spin.percent);
		EXPECT_GT(400, accesses());
	}
	EXPECT_EQ(0xf0, next_event(fd).changed);
}

RACK_TEST(the_model_makes_ramps_and_sines)
{
	struct databoard_analog_scan scan = { .channels = 3 };
	int fd, i, low = 4095, high = 0;
	double turn;

	rack_load("cards=12:4115");
	fd = card_open(12, O_RDONLY);
	for (i = 0; i < 40; i++) {
		ASSERT_EQ(0, call(fd, DATABOARD_IOC_ANALOG_SCAN, &scan));
		low = scan.code[0] < low ? scan.code[0] : low;
		high = scan.code[0] > high ? scan.code[0] : high;
		turn = scan.timestamp_ns % SECOND / 1e9;
		if (timed() && turn < 0.999) {
			EXPECT_NEAR(2048 + 4 * 409.6 * sin(2 * M_PI * turn), scan.code[0], 2);
			EXPECT_NEAR(2048 + 4 * 409.6 * (2 * turn - 1), scan.code[1], 2);
		}
		sleep_ns(25 * MS);
	}
	EXPECT_GT(1000, low);
	EXPECT_LT(3000, high);
}

RACK_TEST(the_model_counts_what_the_listing_does_not_do)
{
	rack_load("cards=12:4115 attach=0");
	sim_set(SECOND, ADC "/conversion_ns");
	port_in("rack0", 7);
	port_out("rack0", 1, 12);
	port_out("rack0", 3, 0);
	expect_violation("no channel chosen");
	port_out("rack0", 2, 0x80);
	expect_violation("0x80 to port 2 has no known meaning");
	port_out("rack0", 3, 1);
	expect_violation("0x01 to port 3 has no known meaning");
	port_out("rack0", 4, 0);
	expect_violation("0x00 to port 4 has no known meaning");

	port_out("rack0", 2, 96);
	port_out("rack0", 3, 0);
	EXPECT_LE(128, port_in("rack0", 1));
	port_in("rack0", 0);
	expect_violation("DATA read during a conversion");
	port_out("rack0", 2, 97);
	expect_violation("written to during a conversion");
}

RACK_TEST(the_command_shows_volts_and_names_what_is_wrong)
{
	rack_load("cards=4:4011,12:4115");
	sim_set(-1250000, ADC "/in3_uv");
	EXPECT_STREQ("in3 -1.2500 V\nin4 0.4004 V\nin25 2.5000 V",
		     run("databoard analog 12 25 in3-in4"));
	EXPECT_STREQ("in3 1536", run("databoard analog --raw 12 3"));
	run("databoard analog --json 12 3,25");
	EXPECT_HAS(output(), "{\"card\":\"databoard0.12\",\"channels\":[{\"channel\":3,");
	EXPECT_HAS(output(), ":-1.2500},{\"channel\":25,\"code\":3072,\"volts\":2.5000}]}");
	EXPECT_EQ(1, sh("databoard analog 12 32"));
	EXPECT_HAS(output(), "has no channel '32'; a 4115 has 0-31");
	EXPECT_EQ(1, sh("databoard analog 4"));
	EXPECT_HAS(output(), "has type 4011");
	sim_set(1, ADC "/stuck");
	EXPECT_EQ(1, sh("databoard analog 12"));
	EXPECT_HAS(output(), "does not answer");
}

TEST_HARNESS_MAIN
