// SPDX-License-Identifier: GPL-2.0-only
/* The converter's clock after the PC has slept. Machine: timed-suspend, Slow */
#include "acquisition.h"
#include "clocks.h"
#include "harness.h"

#define HD		(&clocks[HD146818])
#define REG_B		11
/* What the chip's reset pin clears: the three interrupts' enables, and the square wave's */
#define ENABLES		0x78

static void sleep_and_wake(void)
{
	if (file_write("/sys/power/pm_test", "devices") ||
	    file_write("/sys/module/suspend/parameters/pm_test_delay", "0") ||
	    file_write("/sys/power/state", "freeze"))
		fail("cannot suspend");
}

static void reset_chip(void)
{
	sim_set(REG_B, "rack0/clock/index");
	sim_set(sim_get("rack0/clock/register") & ~ENABLES, "rack0/clock/register");
}

/* One case has it all, since no program can start after a suspend. */
RACK_TEST(ticks_alarms_and_the_square_wave_come_back_but_a_lost_time_does_not)
{
	long long interrupts;
	int bus, rtc;

	rack_load("cards=4:4011");
	bus = bus_open(O_RDONLY);
	rtc = rtc_open(HD->name);
	trigger_start(bus, CLOCK, 16);
	ASSERT_EQ(0, file_write(clock_file(HD, "square_wave_hz"), "16"));
	next_event(bus);

	reset_chip();
	ASSERT_EQ(0, sim_get("rack0/clock/square_wave_hz"));
	sleep_and_wake();
	EXPECT_EQ(16, sim_get("rack0/clock/square_wave_hz"));
	interrupts = sim_get("rack0/interrupts");
	sleep_ns(SECOND);
	EXPECT_LT(interrupts + 1, sim_get("rack0/interrupts"));
	close(bus);

	ASSERT_EQ(0, rtc_set_alarm(rtc, rtc_get(rtc) + 3));
	reset_chip();
	sleep_and_wake();
	EXPECT_TRUE(rtc_wait(rtc, 10 * SECOND) & RTC_AF);

	/* The alarm's time passes, and the reset leaves no flag of it. */
	ASSERT_EQ(0, rtc_set_alarm(rtc, rtc_get(rtc) + 1000));
	sim_set(rtc_get(rtc) + 2000, "rack0/clock/time");
	sleep_and_wake();
	EXPECT_TRUE(rtc_wait(rtc, 10 * SECOND) & RTC_AF);

	sim_set(0, "rack0/clock/battery");
	sim_set(1, "rack0/clock/battery");
	sleep_and_wake();
	EXPECT_EQ(-EINVAL, rtc_get(rtc));
	EXPECT_EQ(1, logged("its battery failed"));
}

TEST_HARNESS_MAIN
