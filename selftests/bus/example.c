// SPDX-License-Identifier: GPL-2.0-only
/* The example programs and the example driver. Machine: timed */
#include "acquisition.h"
#include "harness.h"

RACK_TEST(the_opto_example_names_the_energised_inputs)
{
	rack_load("cards=4:4011");
	sim_set(0x7ffd, "rack0/4/inputs");
	EXPECT_HAS(run("/selftests/example-opto /dev/databoard0.4"), "in0 off\nin1 on\nin2 off\n");
	EXPECT_HAS(output(), "in14 off\nin15 on");
}

RACK_TEST(the_epoll_example_prints_scans_of_two_cards)
{
	const char *text;
	int scans = 0;

	rack_load("cards=4:4011,12:4115");
	sim_set(0xbeef, "rack0/4/inputs");
	for (int i = 0; i < 4; i++) {
		sim_set(SHAPE_CONSTANT, ADC "/in%d_shape", i);
		sim_set((i - 2) * 1250000, ADC "/in%d_uv", i);
	}
	text = run("/selftests/example-acquire /dev/databoard0.12 /dev/databoard0.4 8 5");
	EXPECT_HAS(text, " inputs 0xbeef\n");
	while ((text = strstr(text + 1, " volts -2.500 -1.250 0.000 1.250")))
		scans++;
	EXPECT_EQ(5, scans);

	adc_set_conversion(4 * MS);
	EXPECT_EQ(1, sh("/selftests/example-acquire /dev/databoard0.12 /dev/databoard0.4 8192 5"));
	EXPECT_HAS(output(), "the highest rate is ");
}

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
