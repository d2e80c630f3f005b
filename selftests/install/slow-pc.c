// SPDX-License-Identifier: GPL-2.0-only
/* The main job on a PC of about 125 MIPS. Machine: slow */
#include "clocks.h"
#include "digital.h"
#include "harness.h"

#define AFTER_2038	"2041-05-05 10:00:00"

RACK_TEST(hwclock_sets_and_reads_all_four_clocks)
{
	clocks_load("");
	for_each_clock() {
		const time_t time = utc("2031-02-03 04:05:00");

		run("hwclock -u -f /dev/%s --set --date '2031-02-03 04:05'", rtc_name(clock->name));
		EXPECT_HAS(run("hwclock -u -f /dev/%s", rtc_name(clock->name)), "2031-02-03 04:05");
		clock_settle(clock);
		EXPECT_NEAR(time + 60, chip_time(clock, time), 60);
	}
}

/* Debian's 32-bit hwclock ends in 2038. The drivers, the kernel and our command do not. */
RACK_TEST(a_date_after_2038_reads_right)
{
	clocks_load("");
	for_each_clock() {
		clock_set(clock, utc(AFTER_2038));
		EXPECT_NEAR(utc(AFTER_2038), clock_get(clock), 2);
		EXPECT_NEAR(utc(AFTER_2038), chip_time(clock, utc(AFTER_2038)), 2);
		EXPECT_STREQ("2041-05-05",
			     file_text("/sys/class/rtc/%s/date", rtc_name(clock->name)));
		EXPECT_HAS(run("databoard clock %s", clock->name), "2041-05-05 10:0");
	}
}

RACK_TEST(a_4085_interrupts)
{
	struct databoard_event event;
	long long before;
	int fd;

	rack_load("cards=8:4085");
	fd = listen_to(8, 0, INT(1));
	before = file_number(BUS "/interrupts");
	toggle_inputs(8, INT(1), 50 * MS, 40);
	for (int i = 1; i <= 20; i++) {
		event = next_event(fd);
		EXPECT_EQ(i, event.sequence);
		EXPECT_EQ(INT(1), event.changed);
		EXPECT_EQ(0, event.flags);
	}
	EXPECT_LE(before + 20, file_number(BUS "/interrupts"));
}

RACK_TEST(eight_channels_record_at_100_hz_with_none_lost)
{
	rack_load("cards=12:4115");
	sim_set(-1250000, "rack0/12/in7_uv");
	sim_set(0, "rack0/12/in7_shape");
	run("databoard record --rate 100 --duration 10s --force -o /dev/shm/slow.csv 12:0-7");
	EXPECT_STREQ("1000", run("grep -c ',-1.2500,0$' /dev/shm/slow.csv"));
}

TEST_HARNESS_MAIN
