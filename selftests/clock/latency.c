// SPDX-License-Identifier: GPL-2.0-only
/* The CPUs are kept from a deep sleep for as long as somebody needs that. Machine: timed */
#include "acquisition.h"
#include "clocks.h"
#include "digital.h"
#include "harness.h"

/* The longest that an idle CPU may take to wake, in microseconds */
static int allowed_us(void)
{
	int value, fd = open("/dev/cpu_dma_latency", O_RDONLY);

	sleep_ns((timed() ? 1 : 300) * MS);
	if (read(fd, &value, sizeof(value)) != sizeof(value))
		fail("cannot read /dev/cpu_dma_latency: %m");
	close(fd);
	return value;
}

RACK_TEST(ticks_allow_a_twentieth_of_their_period_and_an_alarm_anything)
{
	int rtc, slow, fast, unlimited = allowed_us();

	clocks_load("");
	rtc = rtc_open("hd146818");
	ASSERT_EQ(0, rtc_set_alarm(rtc, rtc_get(rtc) + 1000));
	EXPECT_EQ(unlimited, allowed_us());

	slow = bus_open(O_RDONLY);
	trigger_start(slow, "rtc-icm7170.0-periodic", 10);
	EXPECT_EQ(5000, allowed_us());
	fast = bus_open(O_RDONLY);
	trigger_start(fast, TIMER, 5000);
	EXPECT_EQ(20, allowed_us());
	close(fast);
	EXPECT_EQ(5000, allowed_us());
	clock_attach(&clocks[ICM7170], false);
	EXPECT_EQ(unlimited, allowed_us());
}

RACK_TEST(a_card_keeps_the_cpus_awake_while_it_is_listened_to)
{
	int inputs, port, unlimited = allowed_us();

	rack_load("cards=5:4103,8:4085,20:4117");
	ASSERT_EQ(0, set_outputs(card_open(5, O_RDWR), 1, 1));
	EXPECT_EQ(unlimited, allowed_us());

	inputs = listen_to(8, 0, INT(0));
	EXPECT_EQ(20, allowed_us());
	port = open("/dev/ttyDB0", O_RDWR | O_NOCTTY | O_NONBLOCK);
	ASSERT_LE(0, port);
	close(inputs);
	EXPECT_EQ(20, allowed_us());
	close(port);
	EXPECT_EQ(unlimited, allowed_us());

	listen_to(8, 0, INT(0));
	sim_set(0, "rack0/attached");
	EXPECT_EQ(unlimited, allowed_us());
}

TEST_HARNESS_MAIN
