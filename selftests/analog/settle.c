// SPDX-License-Identifier: GPL-2.0-only
/* The 4115's settle_us, for sources that are slow to charge its input. Machine: timed */
#include <signal.h>

#include "acquisition.h"
#include "harness.h"

#define LOW	1024
#define HIGH	3072

static void load_with(const char *option)
{
	rack_load("cards=12:4115:%s", option);
	sim_set(-2500000, ADC "/in2_uv");
	sim_set(2500000, ADC "/in3_uv");
}

static struct databoard_analog_scan scan_now(int fd, __u32 channels)
{
	struct databoard_analog_scan scan = { .channels = channels };
	int error = call(fd, DATABOARD_IOC_ANALOG_SCAN, &scan);

	if (error)
		fail("cannot scan: %s", strerror(error));
	return scan;
}

/* A child that scans all channels, and exits with the errno */
static pid_t start_long_scan(void)
{
	int fd = card_open(12, O_RDONLY);
	pid_t child;

	sim_set(0, ADC "/conversions");
	child = fork();
	if (!child)
		_exit(call(fd, DATABOARD_IOC_ANALOG_SCAN,
			   &(struct databoard_analog_scan){ .channels = ~0U }));
	close(fd);
	for (int tries = 0; tries < 3000 && !sim_get(ADC "/conversions"); tries++)
		sleep_ns(10 * MS);
	return child;
}

RACK_TEST(a_slow_source_reads_wrong_without_it_and_right_with_it)
{
	struct databoard_analog_scan scan;
	int fd;

	load_with("settle_us=0");
	sim_set(100 * MS, ADC "/settle_ns");
	scan = scan_now(card_open(12, O_RDONLY), 0xc);
	EXPECT_GT((HIGH - LOW) / 2, scan.code[3] - scan.code[2]);

	ASSERT_EQ(0, file_write(BUS "/delete_card", "12"));
	EXPECT_EQ(EINVAL, file_write(BUS "/new_card", "12:4115:settle_us=1000001"));
	ASSERT_EQ(0, file_write(BUS "/new_card", "12:4115:settle_us=100000"));
	scan = scan_now(card_open(12, O_RDONLY), 0xc);
	EXPECT_EQ(LOW, scan.code[2]);
	EXPECT_EQ(HIGH, scan.code[3]);

	fd = adc_open(0xc);
	trigger_start(fd, TIMER, 2);
	for (int i = 0; i < 2; i++)
		EXPECT_EQ(HIGH << 16 | LOW, next_event(fd).value);
}

RACK_TEST(the_wait_leaves_the_bus_the_cpu_and_its_interrupts_free)
{
	struct spin spin;
	int fd;

	load_with("settle_us=2000");
	fd = adc_open(0xff);
	trigger_start(fd, TIMER, 50);
	next_event(fd);
	accesses();
	spin = spin_for(40 * MS, 1);
	if (timed()) {
		/* Sixteen samples, give or take one, with a busy poll each */
		EXPECT_NEAR(16 * 5, accesses(), 25);
		EXPECT_GE(100 * US, spin.longest_ns);
		EXPECT_LE(90, spin.percent);
	}
}

RACK_TEST(a_second_a_channel_is_allowed_for_in_rates_and_in_timeouts)
{
	struct databoard_sampling sampling = { .trigger = { TIMER, 1 }, .seconds = 8 };
	__u64 began;
	int fd;

	load_with("settle_us=1000000");
	fd = adc_open(0xff);
	EXPECT_EQ(ERANGE, call(fd, DATABOARD_IOC_SET_SAMPLING, &sampling));
	EXPECT_EQ(0, sampling.trigger.hz);
	sampling.trigger.hz = 1;
	sampling.seconds = 9;
	EXPECT_EQ(0, call(fd, DATABOARD_IOC_SET_SAMPLING, &sampling));
	close(fd);

	began = now_ns();
	ASSERT_EQ(0, file_write(BUS "/delete_card", "12"));
	ASSERT_EQ(0, file_write(BUS "/new_card", "12:4115:settle_us=1000000"));
	if (timed())
		EXPECT_GT(SECOND, now_ns() - began);

	began = now_ns();
	EXPECT_EQ(HIGH, scan_now(card_open(12, O_RDONLY), 0x7f).code[3]);
	EXPECT_LE(7 * SECOND, now_ns() - began);
}

RACK_TEST(nothing_waits_for_the_input_of_a_scan_that_was_given_up)
{
	pid_t child;
	__u64 began;

	load_with("settle_us=1000000");
	child = start_long_scan();
	kill(child, SIGKILL);
	EXPECT_EQ(128 + SIGKILL, exit_status(child));
	began = now_ns();
	EXPECT_EQ(HIGH, scan_now(card_open(12, O_RDONLY), 0x8).code[3]);
	if (timed())
		EXPECT_NEAR(SECOND, now_ns() - began, 50 * MS);

	child = start_long_scan();
	began = now_ns();
	ASSERT_EQ(0, file_write(BUS "/delete_card", "12"));
	EXPECT_EQ(ENODEV, exit_status(child));
	if (timed())
		EXPECT_GT(SECOND / 2, now_ns() - began);
}

TEST_HARNESS_MAIN
