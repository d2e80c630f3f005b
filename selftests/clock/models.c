// SPDX-License-Identifier: GPL-2.0-only
/*
 * The models of the clock cards, through their raw ports and with no driver.
 * Machine: timed
 */
#include "clocks.h"
#include "harness.h"

#define CAUC	(&clocks[CAUC01])
#define ICM	(&clocks[ICM7170])

static __u8 chip_read(const struct clock *clock, unsigned int reg)
{
	port_out(clock->board, 1, reg);
	return port_in(clock->board, 0) & (clock->mm58174 ? 0xf : 0xff);
}

RACK_TEST(mm58174_marks_the_first_read_after_a_tick)
{
	clocks_load("attach=0");
	sleep_ns(150 * MS);
	sim_set(0, "cauc01/crystal");
	EXPECT_EQ(0xf, chip_read(CAUC, 11));
	EXPECT_EQ(3, chip_read(CAUC, 11));
	EXPECT_EQ(3, chip_read(CAUC, 10));
	chip_write(CAUC, 14, 1);
	EXPECT_EQ(0, chip_read(CAUC, 3));
}

RACK_TEST(mm58174_counts_what_its_manuals_forbid)
{
	clocks_load("attach=0");
	chip_write(CAUC, 2, 5);
	expect_violation("register 2 is read-only");
	chip_write(CAUC, 0, 8);
	expect_violation("register 0 does not take 8");
	chip_write(CAUC, 5, 6);
	expect_violation("register 5 does not take 6");
	chip_write(CAUC, 13, 3);
	expect_violation("register 13 does not take 3");
	chip_read(CAUC, 13);
	expect_violation("register 13 is write-only");
}

RACK_TEST(mm58174_counts_heavy_reading)
{
	int fd;
	__u8 digit;

	clocks_load("attach=0");
	port_out("cauc01", 1, 1);
	fd = open(SIM "/cauc01/ports", O_RDONLY);
	for (int i = 0; i < 10000; i++)
		ASSERT_EQ(1, pread(fd, &digit, 1, 0));
	EXPECT_EQ(10000, sim_get("cauc01/reads"));
	if (timed())
		expect_violation("reads within a second");
	sim_set(0, "violations");
}

RACK_TEST(mm58174_timer_waits_for_three_reads)
{
	clocks_load("attach=0");
	chip_write(CAUC, 14, 0);
	chip_read(CAUC, 1);
	chip_write(CAUC, 15, 9);
	for (int reads = 0; reads < 4; reads++) {
		sleep_ns(600 * MS);
		EXPECT_EQ(reads % 3 ? 1 : 9, chip_read(CAUC, 15));
	}
}

RACK_TEST(window_of_the_4012_closes_after_half_a_millisecond)
{
	clocks_load("attach=0");
	port_in("rack0", 7);
	port_out("rack0", 1, 0);
	port_out("rack0", 0, 0x71);
	sleep_ns(MS);
	port_out("rack0", 4, 0);
	EXPECT_EQ(1, sim_get("rack0/0/late"));
	EXPECT_NEAR(utc(START), sim_get("rack0/0/time"), 600);
	port_out("rack0", 2, 0);
	expect_violation("after the 0.5 ms window");

	chip_write(&clocks[DB4012], 7, 1);
	EXPECT_NEAR(utc(START) + 10 * 3600, sim_get("rack0/0/time"), 600);
	if (timed()) {
		port_out("rack0", 0, 0xe0);
		port_out("rack0", 2, 0);
		port_in("rack0", 0);
		expect_violation("register 14 is write-only");
	}
}

RACK_TEST(icm7170_shows_what_the_hundredths_latched)
{
	clocks_load("attach=0");
	chip_read(ICM, 0);
	sim_set(DAY, "advance");
	EXPECT_EQ(10, chip_read(ICM, 5));
	chip_read(ICM, 0);
	EXPECT_EQ(11, chip_read(ICM, 5));
}

RACK_TEST(icm7170_counts_what_its_article_forbids)
{
	clocks_load("attach=0");
	chip_write(ICM, 2, 5);
	expect_violation("counter 2 was written while it ran");
	chip_write(ICM, 0x11, 4);
	chip_write(ICM, 4, 13);
	expect_violation("counter 4 does not take 13");
	chip_write(ICM, 0x11, 0x24);
	expect_violation("test mode");
	chip_read(ICM, 0x11);
	expect_violation("register 0x11 cannot be read");
	chip_write(ICM, 0x12, 0);
	expect_violation("there is no register 0x12");
}

/* Every other test holds the driver to the 850 ns of the data sheet. */
RACK_TEST(an_8255_that_is_not_left_to_recover_counts_a_violation)
{
	rack_load("attach=0 cards=4:4011");
	EXPECT_EQ(850, sim_get("rack0/recovery_ns"));
	sim_set(SECOND, "rack0/recovery_ns");
	port_in("rack0", 8);
	port_in("rack0", 12);
	EXPECT_EQ(0, sim_get("violations"));
	port_in("rack0", 9);
	expect_violation("before it had recovered");
}

TEST_HARNESS_MAIN
