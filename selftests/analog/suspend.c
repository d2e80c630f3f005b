// SPDX-License-Identifier: GPL-2.0-only
/* A suspend while a 4115 is being read. Machine: timed-suspend, Slow */
#include "acquisition.h"
#include "harness.h"

RACK_TEST(the_pc_suspends_during_a_long_scan_and_the_scan_is_made_afterwards)
{
	struct databoard_analog_scan scan = { .channels = ~0U };
	__u64 began;
	pid_t child;
	int fd;

	rack_load("cards=12:4115:settle_us=1000000");
	sim_set(2500000, ADC "/in3_uv");
	sim_set(0, ADC "/conversions");
	fd = card_open(12, O_RDONLY);
	child = fork();
	if (!child)
		_exit(call(fd, DATABOARD_IOC_ANALOG_SCAN, &scan) ?: scan.code[3] != 3072);
	sleep_ns(1500 * MS);
	ASSERT_LT(0, sim_get(ADC "/conversions"));

	ASSERT_EQ(0, file_write("/sys/power/pm_test", "devices"));
	ASSERT_EQ(0, file_write("/sys/module/suspend/parameters/pm_test_delay", "0"));
	began = now_ns();
	EXPECT_EQ(0, file_write("/sys/power/state", "freeze"));
	if (timed())
		EXPECT_GT(2 * SECOND, now_ns() - began);
	EXPECT_EQ(2, sim_get("rack0/resets"));
	EXPECT_EQ(0, exit_status(child));
}

TEST_HARNESS_MAIN
