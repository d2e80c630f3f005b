// SPDX-License-Identifier: GPL-2.0-only
/* The 4066's model, through the raw ports, against the manual. Machine: timed */
#include "motors.h"

/* The manual's subroutine at line 1000, which does not wait before its CR */
static void basic_send(const char *command)
{
	for (; *command; command++) {
		AWAIT(!(basic_inp(PORT_DATA) & 1));
		basic_out(PORT_DATA, *command);
		if (*command == 'Q')
			return;
	}
	basic_out(PORT_DATA, '\r');
}

static void basic_send_all(const char *commands)
{
	char *rest = strdupa(commands), *command;

	while ((command = strsep(&rest, ",")))
		basic_send(command);
}

static void basic_reset(unsigned int address)
{
	basic_out(PORT_CS, address);
	basic_out(PORT_C1, 0);
	sleep_ns(201 * MS);
	basic_out(PORT_C1, 3);
}

static void basic_await_motion(void)
{
	AWAIT(!(basic_inp(PORT_DATA) & 2));
}

static void bare_rack(void)
{
	rack_load("cards=0:4066,1:4066 attach=0");
	basic_inp(PORT_RESET);
	basic_reset(1);
	basic_reset(0);
}

RACK_TEST(the_manuals_example_and_the_driver_end_in_the_same_place)
{
	long long x, y;
	int fd[2];

	bare_rack();
	basic_send_all("S 10,R 240,N 600,+,C,G");
	EXPECT_EQ(3, basic_inp(PORT_DATA) & 3);
	EXPECT_EQ(0, sim_get("rack0/0/hold"));
	basic_await_motion();
	basic_send("B");
	basic_out(PORT_CS, 1);
	basic_send_all("S 10,R 200,N 450,-,C,G");
	basic_await_motion();
	basic_send("B");
	sleep_ns(MS);
	x = sim_get("rack0/0/position");
	y = sim_get("rack0/1/position");
	EXPECT_EQ(600, x);
	EXPECT_EQ(-450, y);
	EXPECT_EQ(1, sim_get("rack0/0/hold") && sim_get("rack0/1/hold"));
	rack_unload();

	rack_load("cards=0:4066,1:4066");
	fd[0] = axis_at_home(0);
	fd[1] = axis_at_home(1);
	ASSERT_EQ(0, MOVE(fd[0], BY(600), .rate = 240, .slope = 10));
	ASSERT_EQ(0, MOVE(fd[1], BY(-450), .rate = 200, .slope = 10));
	EXPECT_EQ(x, axis_arrival(fd[0]));
	EXPECT_EQ(y, axis_arrival(fd[1]));
	EXPECT_EQ(x, sim_get("rack0/0/position"));
	EXPECT_EQ(y, sim_get("rack0/1/position"));
}

/* Five steps a round while C1 bit 3 is low; each round ends by waiting for bit 2 to be low. */
RACK_TEST(the_manuals_stored_program_and_the_driver_end_in_the_same_place)
{
	int fd;

	bare_rack();
	basic_out(PORT_C1, 0x07);
	basic_send_all("R 20,E");
	EXPECT_EQ(0, basic_inp(PORT_DATA) & 8);
	basic_send_all("N 5,G,U,T,0,Q,D");
	AWAIT(sim_get("rack0/0/position") == 5);
	sleep_ns(300 * MS);
	EXPECT_EQ(5, sim_get("rack0/0/position"));
	EXPECT_EQ(4, basic_inp(PORT_DATA) & 4);
	basic_out(PORT_C1, 0x03);
	basic_out(PORT_C1, 0x07);
	AWAIT(sim_get("rack0/0/position") == 10);
	basic_out(PORT_C1, 0x0b);
	AWAIT(!(basic_inp(PORT_DATA) & 4));
	EXPECT_EQ(10, sim_get("rack0/0/position"));
	rack_unload();

	rack_load("cards=0:4066");
	fd = card_open(0, O_RDWR);
	must(MOVE(fd, .kind = DATABOARD_MOVE_SPEED, .rate = 20));
	must(axis_load(fd, "N5 G U T 0"));
	must(axis_line(fd, DATABOARD_STEPPER_LINE_WAIT | DATABOARD_STEPPER_LINE_RUN, true));
	must(axis_do(fd, DATABOARD_STEPPER_RUN_PROGRAM));
	AWAIT(sim_get("rack0/0/position") == 5 && !sim_get("rack0/0/moving"));
	sleep_ns(10 * MS);
	must(axis_line(fd, DATABOARD_STEPPER_LINE_WAIT, false));
	must(axis_line(fd, DATABOARD_STEPPER_LINE_WAIT, true));
	AWAIT(sim_get("rack0/0/position") == 10);
	must(axis_line(fd, DATABOARD_STEPPER_LINE_WAIT | DATABOARD_STEPPER_LINE_RUN, false));
	event_of(fd, DATABOARD_EVENT_STEPPER_PROGRAM_DONE);
	EXPECT_EQ(10, sim_get("rack0/0/position"));
}

static double measure(unsigned int rate, unsigned int divisor)
{
	char commands[32];

	sprintf(commands, "R %u,F %u,G", rate, divisor);
	basic_send_all(commands);
	basic_await_motion();
	return 1e9 / sim_get("rack0/0/step_ns");
}

RACK_TEST(step_rates_agree_with_table_1_to_two_percent)
{
	/* Less rate 0, which is out of range, and the likely misprints at 232 and 244 */
	static const short table[][2] = {
		{ 25, 54 }, { 50, 60 }, { 75, 69 }, { 100, 80 }, { 125, 95 }, { 150, 117 },
		{ 175, 152 }, { 200, 217 }, { 205, 239 }, { 210, 264 }, { 215, 296 }, { 220, 335 },
		{ 225, 387 }, { 230, 457 }, { 235, 560 }, { 237, 615 }, { 238, 646 }, { 239, 682 },
		{ 240, 721 }, { 241, 765 }, { 242, 815 }, { 243, 871 }, { 245, 1013 },
		{ 246, 1102 }, { 247, 1208 }, { 248, 1338 }, { 249, 1498 }, { 250, 1702 },
		{ 251, 1970 }, { 252, 2339 }, { 253, 2901 }, { 254, 3359 },
	};
	__u64 began;
	size_t i;

	bare_rack();
	basic_send("N 2");
	for (i = 0; i < ARRAY_SIZE(table); i++)
		EXPECT_NEAR(100 * table[i][1], 100 * measure(table[i][0], 1), 2 * table[i][1]);
	/* Table 2 */
	EXPECT_NEAR(970, 100 * measure(1, 5), 19);

	basic_send_all("R 250,F 1,N 1702,G");
	began = now_ns();
	basic_await_motion();
	if (timed())
		EXPECT_NEAR(SECOND, now_ns() - began, 20 * MS);
}

RACK_TEST(the_phases_follow_table_4)
{
	static const __u8 full[] = { 0x9, 0x5, 0x6, 0xa };
	static const __u8 half[] = { 0xb, 0x9, 0xd, 0x5, 0x7, 0x6, 0xe, 0xa };
	size_t i;

	bare_rack();
	for (i = 0; i < ARRAY_SIZE(full) + ARRAY_SIZE(half); i++) {
		basic_send_all(i == ARRAY_SIZE(full) ? "H,O" : "O");
		sleep_ns(MS);
		EXPECT_EQ(i < ARRAY_SIZE(full) ? full[i] : half[i - ARRAY_SIZE(full)],
			  sim_get("rack0/0/phases"));
	}
}

RACK_TEST(a_program_goes_on_after_an_abort_and_jog_mode_steps_at_the_listings_idle_value)
{
	long long steps;

	bare_rack();
	basic_send_all("R 200,E,N 60000,G,D,Q,D");
	basic_out(PORT_C1, 1);
	steps = sim_get("rack0/0/steps");
	sleep_ns(50 * MS);
	EXPECT_EQ(steps, sim_get("rack0/0/steps"));
	basic_out(PORT_C1, 3);
	sleep_ns(50 * MS);
	EXPECT_LT(steps, sim_get("rack0/0/steps"));

	basic_reset(0);
	steps = sim_get("rack0/0/steps");
	basic_send_all("R 200,J");
	sleep_ns(50 * MS);
	EXPECT_LT(steps, sim_get("rack0/0/steps"));
}

RACK_TEST(each_misuse_is_a_violation)
{
	static const char *const misuses[][2] = {
		{ "Z", "bad command" },
		{ "R 255", "bad command" },
		{ "N 0", "bad command" },
		{ "N5", "bad command" },
		{ "Q,", "bad command" },
		{ "N 5,G", "no rate" },
		{ "R 200,P 5,G", "no home" },
		{ "S 7,R 100,N 500,G", "no multiple" },
		{ "S 5,R 100,N 200,G", "too few steps" },
		{ "A,A", "A after" },
		{ "+,A", "A after" },
		{ "E,N 1,N 1,N 1,N 1,N 1,N 1,G", "overflows" },
		{ "E,B,Q,D,C", "no Q" },
		{ "J,O", "a move in jog mode" },
		{ "E,J,T,Q,D", "T in jog mode" },
	};
	size_t i;

	bare_rack();
	for (i = 0; i < ARRAY_SIZE(misuses); i++) {
		basic_out(PORT_C1, 0x0b);
		basic_send_all(misuses[i][0]);
		sleep_ns(2 * MS);
		basic_inp(PORT_DATA);
		expect_violation(misuses[i][1]);
		basic_reset(0);
	}

	sim_set(1000000, "rack0/0/character_us");
	basic_send("B");
	expect_violation("before ready");
	basic_out(PORT_C2, 0);
	expect_violation("C2 or C3");
	port_out("rack0", PORT_C1, 0);
	port_out("rack0", PORT_C1, 3);
	expect_violation("shorter than 50 ms");
}

TEST_HARNESS_MAIN
