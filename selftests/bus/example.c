// SPDX-License-Identifier: GPL-2.0-only
/* The example driver. Machine: timed */
#include "acquisition.h"
#include "harness.h"

RACK_TEST(the_example_driver_reads_writes_samples_and_ends_safe)
{
	struct databoard_event event;
	__u64 value;
	int fd;

	rack_load("cards=24:5070 declare=0");
	ASSERT_EQ(0, file_write(BUS "/new_card", "24:example:safe=0x81"));
	EXPECT_EQ(0x81, sim_get("rack0/24/data"));
	fd = card_open(24, O_RDWR);

	sim_set(0x5a, "rack0/24/in_data");
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_GET_INPUTS, &value));
	EXPECT_EQ(0x5a, value);
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_SET_OUTPUTS, &(struct databoard_outputs){ 15, 0xf6 }));
	EXPECT_EQ(0x86, sim_get("rack0/24/data"));
	EXPECT_EQ(EINVAL, call(fd, DATABOARD_IOC_SET_OUTPUTS, &(struct databoard_outputs){ 256 }));
	EXPECT_HAS(run("databoard record -n 1 24:1,2"), ",1,0,0");

	trigger_start(fd, TIMER, 20);
	event = next_event(fd);
	EXPECT_EQ(DATABOARD_EVENT_INPUTS, event.type);
	EXPECT_EQ(0x5a, event.value);

	ASSERT_EQ(0, call(bus_open(O_RDWR), DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(0x81, sim_get("rack0/24/data"));
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_SET_OUTPUTS, &(struct databoard_outputs){ 0xff, 2 }));
	ASSERT_EQ(0, file_write(BUS "/delete_card", "24"));
	EXPECT_EQ(0x81, sim_get("rack0/24/data"));
}

TEST_HARNESS_MAIN
