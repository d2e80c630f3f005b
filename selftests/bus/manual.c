// SPDX-License-Identifier: GPL-2.0-only
/*
 * The models of the converter and the digital cards, with no driver: the manual's
 * listings give what it says, and what hardware would punish is counted.
 * Machine: timed
 */
#include "harness.h"

#define out(port, value)	port_out("rack0", (port) - 0x300, value)
#define inp(port)		port_in("rack0", (port) - 0x300)

static void bare_rack(const char *cards)
{
	rack_load("attach=0 cards=%s", cards);
	inp(0x307);
}

/* "get" of appendix D */
static __u8 manual_get(__u8 reg)
{
	__u8 value;

	out(0x30f, 0x83);
	out(0x30e, 0xd0);
	out(0x30e, 0x50);
	out(0x30e, 0x70);
	out(0x30c, reg);
	out(0x30e, 0x60);
	out(0x30e, 0x40);
	out(0x30e, 0xc0);
	out(0x30f, 0x93);
	value = inp(0x30c);
	out(0x30e, 0x50);
	out(0x30e, 0xd0);
	expect_violation("two drivers on the clock's bus");
	return value;
}

static void clock_address(__u8 reg)
{
	out(0x30f, 0x83);
	out(0x30e, 0x20);
	out(0x30c, reg);
	out(0x30e, 0x00);
}

static void clock_put(__u8 reg, __u8 value)
{
	clock_address(reg);
	out(0x30c, value);
	out(0x30e, 0x80);
	out(0x30e, 0x00);
	out(0x30e, 0x50);
}

RACK_TEST(clock_routine_reads_the_time_although_it_fights_the_chip)
{
	bare_rack("4:4011");
	sim_set(utc("1986-09-01 12:34:00"), "rack0/clock/time");
	accesses();
	EXPECT_EQ(0x12, manual_get(4));
	EXPECT_EQ(12, accesses());
	EXPECT_EQ(0x34, manual_get(2));
	EXPECT_EQ(0x86, manual_get(9));
}

RACK_TEST(interrupt_handler_sees_each_source_and_clears_all_but_resin)
{
	bare_rack("8:4085");
	EXPECT_EQ(0xff, inp(0x305));
	clock_put(11, 0x12);
	sleep_ns(1100 * MS);
	EXPECT_EQ(0xfe, inp(0x305));
	EXPECT_EQ(0x90, manual_get(12) & 0xd0);
	clock_put(11, 0x02);

	sim_set(1, "rack0/8/latching");
	out(0x301, 8);
	out(0x305, 4);
	sim_set(0xbffffffff, "rack0/8/inputs");
	sim_set(1, "rack0/resin");
	EXPECT_EQ(0x3f, inp(0x305));
	EXPECT_EQ(0xfb, inp(0x301));
	EXPECT_EQ(0x7f, inp(0x305));
	EXPECT_EQ(0x7f, inp(0x305));
}

RACK_TEST(clock_starts_half_a_second_after_its_divider_and_hides_during_an_update)
{
	int i, right = 0;

	bare_rack("4:4011");
	clock_put(10, 0x70);
	sleep_ns(300 * MS);
	EXPECT_NEAR(498 * MS, sim_get("rack0/clock/phase_ns"), MS);
	clock_put(10, 0x20);

	sim_set(utc("2030-05-05 05:05:05"), "rack0/clock/time");
	sim_set(0, "rack0/clock/crystal");
	sim_set(SECOND - MS, "rack0/clock/phase_ns");
	EXPECT_EQ(0xa0, manual_get(10));
	for (i = 0; i < 4; i++)
		right += manual_get(2) == 0x05;
	EXPECT_GT(2, right);
}

RACK_TEST(reading_register_d_hides_a_lost_battery)
{
	bare_rack("4:4011");
	sim_set(0, "rack0/clock/battery");
	sim_set(1, "rack0/clock/battery");
	EXPECT_EQ(0x00, manual_get(13));
	EXPECT_EQ(0x80, manual_get(13));
}

RACK_TEST(las4011_reads_both_groups_a_line_at_a_time)
{
	unsigned int bit, inputs = 0;

	bare_rack("4:4011");
	sim_set(0xa53c, "rack0/4/inputs");
	accesses();
	for (bit = 0; bit < 8; bit++) {
		out(0x301, 4);
		inputs |= inp(0x300) & 1 << bit;
		out(0x301, 0x84);
		inputs |= (inp(0x300) & 1 << bit) << 8;
	}
	EXPECT_EQ(0xa53c, inputs);
	EXPECT_EQ(32, accesses());
}

RACK_TEST(rinn4103_and_rinn4095_run_a_pair_of_lights_and_c3_opens_all)
{
	int address, i;

	bare_rack("4:4103,5:4095");
	for (address = 4; address <= 5; address++) {
		out(0x301, address);
		out(0x300, 0x81);
		EXPECT_EQ(0x81, sim_get("rack0/%d/outputs", address));
		for (i = 1; i <= 7; i++) {
			out(0x300, (1 << i) + (1 << (i - 1)));
			EXPECT_EQ(3 << (i - 1), sim_get("rack0/%d/outputs", address));
		}
		out(0x302, 35);
		EXPECT_EQ(0x23c0, sim_get("rack0/%d/outputs", address));
		out(0x304, 0);
		EXPECT_EQ(0, sim_get("rack0/%d/outputs", address));
	}
}

RACK_TEST(lastum_and_styrut_reach_every_group_and_reset_gives_zeroes)
{
	bare_rack("3:4005,4:4006");
	sim_set(0xf2f4, "rack0/4/inputs");
	out(0x301, 4);
	EXPECT_EQ(4, inp(0x300) & 0xf);
	out(0x301, 0x84);
	EXPECT_EQ(2, inp(0x300) & 0xf);

	out(0x301, 4);
	out(0x300, 1);
	out(0x302, 2);
	out(0x303, 3);
	out(0x304, 4);
	EXPECT_EQ(0x04030201, sim_get("rack0/4/outputs"));
	out(0x301, 3);
	out(0x300, 57);
	EXPECT_EQ(BIT(0) | BIT(3) | BIT(4) | BIT(5), sim_get("rack0/3/outputs"));
	inp(0x307);
	EXPECT_EQ(0, sim_get("rack0/3/outputs") | sim_get("rack0/4/outputs"));
}

RACK_TEST(the_three_4085_programs_share_one_byte_and_read_levels)
{
	int group;

	bare_rack("8:4085");
	out(0x301, 8);
	out(0x300, 3 + 8);
	EXPECT_EQ(2, sim_get("rack0/8/outputs"));
	sim_set(0x844332211, "rack0/8/inputs");
	for (group = 0; group < 4; group++) {
		out(0x300, group);
		EXPECT_EQ(0x11 * (group + 1), inp(0x300));
	}
	EXPECT_EQ(0, sim_get("rack0/8/outputs"));
	EXPECT_EQ(8, inp(0x301) - 0xf0);
	EXPECT_EQ(8, inp(0x301) - 0xf0);

	sim_set(8, "rack0/8/strobes");
	sim_set(0xf00000000, "rack0/8/inputs");
	EXPECT_EQ(0x44, inp(0x300));
}

RACK_TEST(swir4013_reads_both_groups_and_outputs_wait_for_the_command)
{
	bare_rack("4:4013");
	sim_set(0x7e81, "rack0/4/inputs");
	out(0x301, 4);
	EXPECT_EQ(0x81, inp(0x300));
	EXPECT_EQ(0x7e, inp(0x301));
	out(0x302, 0x0f);
	EXPECT_EQ(0, sim_get("rack0/4/driven"));
	out(0x305, 0x01);
	EXPECT_EQ(0x0fff, sim_get("rack0/4/outputs"));
	out(0x305, 0x80);
	EXPECT_EQ(0xff, inp(0x305));
	out(0x305, 0x84);
	EXPECT_EQ(0xbf, inp(0x305));
}

RACK_TEST(wrong_writes_to_the_rack_are_violations)
{
	rack_load("attach=0 cards=4:4011,5:4103,8:4085");
	out(0x301, 5);
	out(0x300, 1);
	expect_violation("a write before reset");
	inp(0x307);
	out(0x300, 1);
	expect_violation("an empty address");
	out(0x301, 7);
	EXPECT_EQ(0xff, inp(0x300));
	out(0x302, 1);
	expect_violation("an empty address (CS 7)");
	out(0x301, 4);
	out(0x300, 1);
	expect_violation("which this card does not have");
	out(0x301, 8);
	out(0x300, 0x10);
	expect_violation("which has no meaning");
	out(0x306, 0);
	expect_violation("which has no function");
	sim_set(1, "rack0/foreign");
	out(0x30f, 0x83);
	expect_violation("some other card's port");
}

RACK_TEST(wrong_use_of_the_converters_chips_is_a_violation)
{
	bare_rack("4:4011");
	out(0x30b, 0xa0);
	expect_violation("handshake lines");
	sim_set(8192, "rack0/prom_size");
	out(0x30b, 0x80);
	inp(0x30d);
	expect_violation("programming pin low");

	clock_address(20);
	out(0x30f, 0x93);
	out(0x30e, 0xc0);
	expect_violation("R/W changed as DS rose");
	clock_address(20);
	out(0x30e, 0x80);
	out(0x30e, 0x50);
	expect_violation("not held as DS fell");
	clock_put(2, 0x10);
	expect_violation("written without SET");
	clock_put(11, 0x06);
	expect_violation("the format changed");

	clock_put(11, 0x82);
	sim_set(utc("2030-06-30 23:59:00"), "rack0/clock/time");
	clock_put(0, 0x58);
	clock_put(11, 0x02);
	expect_violation("rolls over wrongly");
}

TEST_HARNESS_MAIN
