// SPDX-License-Identifier: GPL-2.0-only
/*
 * The models with no driver: the manuals' listings give what they say, and what
 * hardware would punish is counted.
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

/* Light "count" lamps of a group in turn, and put the group out. A 0 lights a lamp. */
static void run_lights(unsigned int port, int first, int step, int count)
{
	int shift = port == 0x300 ? 0 : 8;

	for (; count--; first += step) {
		out(port, 1 << first ^ 0xff);
		if ((~sim_get("rack0/4/outputs") >> shift & 0xff) != 1 << first)
			fail("lamp %d of port %#x is not lit alone", first, port);
	}
	out(port, 255);
}

RACK_TEST(rinn4006_reads_its_thumbwheels_and_runs_a_light_up_and_down)
{
	int wheels;

	bare_rack("4:4006");
	sim_set(0xf2f4, "rack0/4/inputs");
	accesses();
	out(0x301, 4);
	wheels = inp(0x300) & 0xf;
	out(0x301, 0x84);
	wheels = (inp(0x300) & 0xf) + wheels * 10;
	EXPECT_EQ(42, wheels);
	out(0x301, 4);
	out(0x303, 0xfd);
	run_lights(0x300, 0, 1, 8);
	run_lights(0x302, 0, 1, 7);
	EXPECT_EQ(0xfdffff, sim_get("rack0/4/outputs"));
	out(0x303, 0xfe);
	run_lights(0x302, 6, -1, 7);
	run_lights(0x300, 7, -1, 8);
	EXPECT_EQ(0xfeffff, sim_get("rack0/4/outputs"));
	EXPECT_EQ(41, accesses());
}

RACK_TEST(lasin_selects_once_and_reads_a_line_of_a_4005_or_a_4006)
{
	static const char *const cards[] = { "4:4005", "4:4006" };
	int card, line, lit;

	for (card = 0; card < ARRAY_SIZE(cards); card++) {
		bare_rack(cards[card]);
		out(0x301, 4);
		for (lit = 0; lit < 4; lit++) {
			sim_set(BIT(lit), "rack0/4/inputs");
			for (line = 0; line < 4; line++)
				EXPECT_EQ(line == lit, (inp(0x300) & 1 << line) / (1 << line));
		}
		rack_unload();
	}
}

/* Its volts run from 0 to 10, although its remark says -5 to +5. */
RACK_TEST(volt4115_converts_every_channel_of_each_card)
{
	int card, channel, code, polls;

	bare_rack("12:4115,13:4115");
	for (card = 12; card <= 13; card++) {
		for (channel = 0; channel < 32; channel++) {
			long long uv = (channel - 16) * 300000 + card * 10000;

			sim_set(0, "rack0/%d/in%d_shape", card, channel);
			sim_set(uv, "rack0/%d/in%d_uv", card, channel);
			out(0x301, card);
			out(0x302, channel + 32 + 64);
			out(0x303, 0);
			for (polls = 0; inp(0x301) >= 128; polls++)
				ASSERT_GT(100, polls);
			code = (inp(0x301) & 15) * 256;
			code += inp(0x300);
			EXPECT_NEAR(uv / 1000 + 5000, 1000 * code / 409.6, 2);
		}
	}
}

/* The machine code in the sheet's BASIC: 11 digits, from the seconds up. Return how many tries. */
static int ctime_of_the_4012(char *text)
{
	int tries, i, ports = open(SIM "/rack0/ports", O_RDWR);
	__u8 digits[11];

	for (tries = 1; tries <= 4; tries++) {
		out(0x301, 0);
		/* These must come within 0.5 ms, so the file stays open. */
		if (pwrite(ports, "\x20", 1, 0) != 1 || pwrite(ports, "\x20", 1, 2) != 1)
			fail("cannot write to the 4012: %m");
		for (i = 0; i < sizeof(digits); i++)
			if (pread(ports, &digits[i], 1, 0) != 1)
				fail("cannot read the 4012: %m");
		for (i = 0; i < sizeof(digits); i++)
			text[sizeof(digits) - 1 - i] = (digits[i] & 15) + '0';
		if (!strchr(text, '0' + 15))
			break;
	}
	close(ports);
	return tries;
}

RACK_TEST(routine_of_the_4012_reads_the_time_again_after_a_tick)
{
	char text[12] = "";
	int tries;

	bare_rack("0:4012");
	sim_set(utc("2027-03-10 09:15:20"), "rack0/0/time");
	sleep_ns(150 * MS);
	sim_set(0, "rack0/0/crystal");
	tries = ctime_of_the_4012(text);
	/* On a slow machine the window closes halfway, as the sheet says that it does for BASIC. */
	if (!timed() && sim_get("rack0/0/late")) {
		sim_set(0, "violations");
		return;
	}
	EXPECT_EQ(2, tries);
	EXPECT_EQ(0, strncmp(text, "033100915", 9)) TH_LOG("%s", text);
	EXPECT_EQ(sim_get("rack0/0/time") % 60, atoi(text + 9));
}

RACK_TEST(routine_of_the_cauc01_reads_a_digit_of_the_seconds_until_it_is_not_0xf)
{
	int reg, digit, seconds = 0, reads = 0;

	rack_load("attach=0 racks=0 clocks=1");
	sim_set(utc("2027-03-10 09:15:42"), "cauc01/time");
	sleep_ns(150 * MS);
	sim_set(0, "cauc01/crystal");
	for (reg = 3; reg >= 2; reg--) {
		port_out("cauc01", 1, reg);
		do {
			ASSERT_GT(4, reads++);
			digit = port_in("cauc01", 0) & 0x0f;
		} while (digit == 0x0f);
		seconds = 10 * seconds + digit;
	}
	EXPECT_EQ(3, reads);
	EXPECT_EQ(sim_get("cauc01/time") % 60, seconds);
}

static __u8 icm7170_get(__u8 reg)
{
	port_out("icm7170", 1, reg);
	return port_in("icm7170", 0);
}

static void icm7170_put(__u8 reg, __u8 value)
{
	port_out("icm7170", 1, reg);
	port_out("icm7170", 0, value);
}

RACK_TEST(program_of_the_icm7170_stops_loads_starts_and_reads_it)
{
	static const __u8 typed[] = { 0, 23, 59, 58, 12, 31, 27, 5 };
	int reg;

	rack_load("attach=0 racks=0 clocks=1");
	icm7170_put(17, 4);
	for (reg = 0; reg < ARRAY_SIZE(typed); reg++)
		icm7170_put(reg, typed[reg]);
	sleep_ns(1100 * MS);
	EXPECT_EQ(utc("2027-12-31 23:59:58"), sim_get("icm7170/time"));
	icm7170_put(17, 12);
	sleep_ns(2100 * MS);
	icm7170_get(0);
	EXPECT_GE(timed() ? 0 : 30, icm7170_get(3));
	EXPECT_EQ(0, icm7170_get(2));
	EXPECT_EQ(0, icm7170_get(1));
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
