// SPDX-License-Identifier: GPL-2.0-only
/* Suspend and resume. Machine: timed-suspend, Slow */
#include "digital.h"
#include "harness.h"

RACK_TEST(outputs_are_safe_before_sleep_and_resume_resets_the_rack)
{
	int reader;

	rack_load("cards=5:4103:safe=0x8000,8:4085");
	ASSERT_EQ(0, set_outputs(card_open(5, O_RDWR), 0xffff, 0x00ff));
	reader = listen_to(8, 0, INT(0));
	sim_set(0, "rack0/5/output_edges");

	ASSERT_EQ(0, file_write("/sys/power/pm_test", "devices"));
	ASSERT_EQ(0, file_write("/sys/module/suspend/parameters/pm_test_delay", "0"));
	ASSERT_EQ(0, file_write("/sys/power/state", "freeze"));
	EXPECT_EQ(2, sim_get("rack0/resets"));
	EXPECT_EQ(0x8000, sim_get("rack0/5/outputs"));
	/* To the safe value, to zero at the reset, and back */
	EXPECT_EQ(9 + 1 + 1, sim_get("rack0/5/output_edges"));
	EXPECT_EQ(DATABOARD_EVENT_POWER_FAIL, next_event(reader).type);
	EXPECT_EQ(DATABOARD_EVENT_RESET, next_event(reader).type);
	EXPECT_EQ(DATABOARD_EVENT_STATE, next_event(reader).type);
	sim_set(IDLE_4085 & ~INT(0), "rack0/8/inputs");
	EXPECT_EQ(0, next_event(reader).flags);
}

TEST_HARNESS_MAIN
