// SPDX-License-Identifier: GPL-2.0-only
/* Cards, clocks and modules that go away while they are in use. Machine: timed */
#include "harness.h"

RACK_TEST(smoke)
{
	rack_load("cards=4:4011");
	EXPECT_EQ(0xffff, sim_get("rack0/4/inputs"));
}

RACK_TEST(smoke2)
{
	rack_load("cards=4:4011");
	EXPECT_EQ(0xffff, sim_get("rack0/4/inputs"));
}

TEST_HARNESS_MAIN
