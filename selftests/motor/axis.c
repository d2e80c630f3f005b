// SPDX-License-Identifier: GPL-2.0-only
/* A 4066 as an axis, through the command: positions, switches, home, units. Machine: timed */
#include "motors.h"

#define POSITION	sim_get("rack0/16/position")
#define STEPS		sim_get("rack0/16/steps")
/* In half steps */
#define SHAFT		sim_get("rack0/16/shaft")

#define PLANT		"/dev/shm/plant.conf"
#define PROGRAM		"/dev/shm/program.txt"

/* The commands of the first example in motors.rst, and a move that is stopped and resumed */
BOTH_WAYS(the_first_example_works_under_each_reading_of_the_manual)
{
	unsigned int i, all = BIT(READINGS) - 1;

	rack_load("cards=16:4066 declare=0 line=%s", line);
	for (i = 0; i < scaled(READINGS + 1, all + 1); i++) {
		long long home = POSITION;

		choose_readings(scaled(i < READINGS ? BIT(i) : all, i));
		reset_rack();
		ASSERT_EQ(0, file_write(BUS "/new_card", "16:4066:limit=abort"));
		DOES("move 16 --init --home");
		DOES("move 16 2000 --speed 400 --wait");
		SAYS("move 16 --to 500 --wait", 0, "position 500,");
		EXPECT_EQ(home + 500, POSITION);

		DOES("move 16 --to 1500 --rate 250 --slope 10");
		AWAIT(home + 700 < POSITION);
		SAYS("move 16 --stop --resume --wait", 0, "position 1500,");
		EXPECT_EQ(home + 1500, POSITION);
		EXPECT_EQ(0, sim_get("rack0/16/held_steps"));
		must(file_write(BUS "/delete_card", "16"));
	}
}

/* Each of these readings bears on whether a G must follow the P. */
BOTH_WAYS(a_position_is_regained_after_a_stop_under_all_readings_together)
{
	long long home, arrival;
	unsigned int bits;
	int fd;

	rack_load("cards=16:4066 line=%s", line);
	fd = card_open(16, O_RDWR);
	for (bits = 0; bits < BIT(READINGS); bits++) {
		/* The short run leaves out those that only say what a reset does. */
		if (scaled(bits & 0x0c, 0))
			continue;
		choose_readings(bits);
		must(axis_do(fd, DATABOARD_STEPPER_INITIALISE));
		must(axis_do(fd, DATABOARD_STEPPER_SET_HOME));
		home = POSITION;
		must(MOVE(fd, TO(9000), .rate = 250));
		sleep_ns(60 * MS);
		must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
		must(MOVE(fd, TO(50), .rate = 250));
		ASSERT_EQ(50, axis_arrival(fd)) TH_LOG("readings %#x", bits);
		ASSERT_EQ(home + 50, POSITION) TH_LOG("readings %#x", bits);

		/* So near that a P which moves by itself is over before the driver looks */
		must(MOVE(fd, TO(9000), .rate = 250));
		must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
		must(MOVE(fd, TO(POSITION - home + 6), .rate = 250,
			  .flags = DATABOARD_STEPPER_FIT));
		arrival = axis_arrival(fd);
		ASSERT_EQ(POSITION - home, arrival) TH_LOG("readings %#x", bits);

		/* And where the stop has left it at the very place */
		must(MOVE(fd, TO(9000), .rate = 250));
		must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
		must(MOVE(fd, TO(POSITION - home), .rate = 250));
		ASSERT_EQ(POSITION - home, axis_arrival(fd)) TH_LOG("readings %#x", bits);
	}
}

BOTH_WAYS(the_position_stays_true_through_half_steps_ramps_and_holding_current)
{
	rack_load("cards=16:4066 line=%s", line);
	DOES("move 16 --home 100 --speed 1000 --wait");
	SAYS("move 16 --half-step --to 0 --wait", 0, "position 0,");
	EXPECT_EQ(0, SHAFT);

	DOES("move 16 --init --home --current hold 1000 --rate 250 --slope 10 --wait");
	SAYS("move 16 10 --wait", 0, "position 1010, hold, 1704 steps/s (rate 250,");
	SAYS("move 16 -2 --wait", 0, "position 1008,");
	EXPECT_EQ(2 * 1008, SHAFT);
	EXPECT_EQ(1, sim_get("rack0/16/hold"));

	/* The ramp is as it was asked for again, and a stop brings the holding current back. */
	DOES("move 16 5000");
	AWAIT(POSITION > 1200);
	EXPECT_EQ(587 * US, sim_get("rack0/16/step_ns"));
	SAYS("move 16 --stop --json", 0, "\"resumable\": true");
	EXPECT_EQ(1, sim_get("rack0/16/hold"));

	write_text(PROGRAM, "R 250\nN 20\nG\n");
	DOES("move 16 --init --current hold");
	DOES("program 16 " PROGRAM " --wait");
	EXPECT_EQ(1, sim_get("rack0/16/hold"));
	write_text(PROGRAM, "G; X 500ms\n");
	SAYS("program --print " PROGRAM, 0, "line 1: its comment looks like a command");
	write_text(PROGRAM, "O\nB\nX 100\nD\n");
	SAYS("program 16 " PROGRAM, 0, "line 1: this steps at holding current");
	DOES("move 16 --jog cw --current hold");
	DOES("move 16 --line run=0");
	DOES("move 16 --current hold --line run=1");
	sleep_ns(50 * MS);
	EXPECT_EQ(1, sim_get("rack0/16/moving"));
	EXPECT_EQ(0, sim_get("rack0/16/held_steps"));
}

RACK_TEST(a_count_that_depends_on_whether_p_moves_is_not_trusted)
{
	rack_load("cards=16:4066");
	sim_set(1, "rack0/16/p_moves");
	write_text(PROGRAM, "R 200\nP 9\n0\n");
	SAYS("program 16 " PROGRAM " --run", 1, "line 2: the axis has no home");
	DOES("move 16 --home 100 --speed 1000 --wait");
	write_text(PROGRAM, "P 0\nN 5\n-\nG\n0\n");
	SAYS("program 16 " PROGRAM " --wait", 0, "line 1: P may move at once");
	SAYS("move 16 --to 50", 1, "no home");
	EXPECT_EQ(-5, POSITION);
}

RACK_TEST(a_hold_pin_that_steers_is_left_alone)
{
	rack_load("cards=16:4066:current=manual");
	DOES("move 16 --current hold 10 --wait");
	EXPECT_EQ(10, sim_get("rack0/16/held_steps"));
}

BOTH_WAYS(moves_are_as_long_as_32_bits_allow_and_can_be_resumed)
{
	rack_load("cards=16:4066 line=%s", line);
	SAYS("move 16 --resume", 1, "no move was cut short");
	DOES("move 16 3000 --rate 254");
	SAYS("move 16 --stop --resume --wait", 0, "position unknown");
	EXPECT_EQ(3000, POSITION);
	SAYS("move 16 --to 5", 1, "no home");

	DOES("move 16 --init --home --to 65537 --rate 254 --slope 127");
	AWAIT(POSITION > 4000);
	SAYS("move 16 --stop --resume --wait", 0, "position 65537,");
	EXPECT_EQ(3000 + 65537, POSITION);
	SAYS("move 16 2147483647", 1, "fit in 32 bits");
	/* The long run goes all the way back. */
	if (scaled(1, 0))
		DOES("move 16 --init --home");
	SAYS("move 16 --to -300 --wait", 0, "position -300,");
	EXPECT_EQ(3000 + scaled(65537, 0) - 300, POSITION);

	/* Below home the chip's count is no use. */
	DOES("move 16 -5000");
	SAYS("move 16 --stop --resume", 1, "lost count");
	EXPECT_TRUE(axis_stays_stopped());
}

static void bounce(const char *limit)
{
	int i;

	for (i = 0; i < 7; i++) {
		sim_set(i % 2, "rack0/16/%s", limit);
		sleep_ns(15 * MS);
	}
}

BOTH_WAYS(a_switch_is_left_despite_its_bounce_and_never_driven_into)
{
	long long steps;
	pid_t child;

	rack_load("cards=16:4066:limit=abort line=%s", line);
	child = spawn("move 16 5000 --speed 1000 --wait");
	AWAIT(STEPS > 20);
	sim_set(1, "rack0/16/limit2");
	ENDS(child, 1, "stopped by a limit switch");
	steps = STEPS;
	SAYS("move 16 500 --leave-limit --wait", 1, "the way that ran into the limit switch");
	EXPECT_EQ(steps, STEPS);

	child = spawn("move 16 -600 --leave-limit --wait");
	AWAIT(steps + 300 < STEPS);
	bounce("limit2");
	ENDS(child, 0, "");
	EXPECT_EQ(steps + 600, STEPS);

	/* Nobody saw this one close, so either way may lead into it. */
	sim_set(1, "rack0/16/limit1");
	steps = STEPS;
	SAYS("move 16 -500 --leave-limit --wait", 1, "still active after 200 steps");
	if (timed())
		EXPECT_NEAR(steps + DATABOARD_STEPPER_LEAVE_STEPS, STEPS, 3);

	/* Once it has been left, it guards again. */
	child = spawn("move 16 50000 --leave-limit --wait");
	AWAIT(sim_get("rack0/16/moving"));
	bounce("limit1");
	sleep_ns(200 * MS);
	EXPECT_EQ(1, sim_get("rack0/16/moving"));
	sim_set(1, "rack0/16/limit1");
	ENDS(child, 1, "stopped by a limit switch");
}

BOTH_WAYS(a_switch_that_only_reports_gives_a_word_and_a_status)
{
	pid_t child;

	rack_load("cards=16:4066 line=%s", line);
	child = spawn("move 16 --home 300 --speed 400 --wait");
	AWAIT(STEPS > 20);
	sim_set(1, "rack0/16/limit1");
	sleep_ns(30 * MS);
	sim_set(0, "rack0/16/limit1");
	ENDS(child, 1, "ran into a limit switch");
	EXPECT_EQ(300, POSITION);

	sim_set(2 * 350, "rack0/16/limit2_at");
	DOES("move 16 100");
	AWAIT(POSITION == 400);
	sleep_ns(50 * MS);
	SAYS("move 16", 0, "position 400, limit2, met_limit");
	SAYS("move 16 5 --wait", 1, "ran into a limit switch");
	SAYS("move 16 --to 0 --wait", 0, "position 0, 3");
}

BOTH_WAYS(home_is_found_at_the_same_place_from_anywhere)
{
	rack_load("cards=16:4066%s line=%s", *line == 'e' ? "" : ":limit=abort", line);
	sim_set(2 * -700, "rack0/16/limit1_at");
	sim_set(2 * 300, "rack0/16/limit2_at");
	SAYS("move 16 --find-home -200 --speed 1000", 1, "no limit switch within 200 steps");
	EXPECT_EQ(-200, POSITION);
	SAYS("move 16 --find-home --speed 3000", 0, "position 0,");
	EXPECT_EQ(-692, POSITION);

	SAYS("move 16 -20 --wait", 1, "limit switch");
	SAYS("move 16 --find-home", 0, "position 0,");
	EXPECT_EQ(-692, POSITION);
	SAYS("move 16 1100 --rate 250 --slope 50 --wait", 1, "limit switch");
	SAYS("move 16 --find-home --speed 1000", 0, "slope 50");
	EXPECT_EQ(-692, POSITION);
	SAYS("move 16 --find-home 2000 --half-step --speed 1000", 0, "position 0, half_step");
	EXPECT_EQ(2 * 300 - 8, SHAFT);

	/* A switch that is stuck, with room to back off in */
	sim_set(2 * 1000, "rack0/16/limit2_at");
	sim_set(1, "rack0/16/limit1");
	SAYS("move 16 --find-home", 1, "4 steps each way did not open it");
}

RACK_TEST(a_named_axis_works_in_its_unit_and_keeps_to_its_travel)
{
	long long characters;

	rack_load("cards=16:4066");
	write_text(PLANT, "card 16 4066\naxis table 16 steps=80 unit=mm travel=0..30\n");
	setenv("DATABOARD_CONF", PLANT, 1);
	SAYS("move table 1", 1, "its position is unknown");
	SAYS("move table --home --to 12.5 --speed 20 --wait", 0,
	     "table: position 12.5 mm, 20.99 mm/s");
	EXPECT_EQ(1000, POSITION);
	SAYS("move table -.5mm --half-step --wait --json", 0, "\"position\": 12, \"name\"");
	EXPECT_EQ(2 * 960, SHAFT);

	characters = sim_get("rack0/16/characters");
	SAYS("move table --to 30.1", 1, "30.1 mm is outside its travel of 0 to 30 mm");
	SAYS("move 16 -1921", 1, "is outside its travel");
	SAYS("move table --init --home -1", 1, "-1 mm is outside");
	SAYS("move table --jog cw", 1, "a jog has no end");
	SAYS("move table --reset --to 1,5", 2, "not '1,5'");
	SAYS("move table 0.001", 1, "less than one step");
	write_text(PROGRAM, "N 18.5\n+\nG\n0\n");
	SAYS("program table " PROGRAM " --run", 1, "30.5 mm is outside");
	write_text(PROGRAM, "N 2\n+\nG\nN 1\n-\nG\nT\n");
	SAYS("program 16 " PROGRAM " --run", 1, "each round of the loop");
	SAYS("program 16 --run", 1, "name its file");
	EXPECT_EQ(characters, sim_get("rack0/16/characters"));

	write_text(PROGRAM, "N 2.5\n+\nG\n-\nG\nT\nG\n0\n");
	DOES("program table " PROGRAM " --wait");
	EXPECT_EQ(2 * 760, SHAFT);
	DOES("move 16 -2000 --ignore-travel --wait");
	EXPECT_EQ(2 * -240, SHAFT);
	SAYS("move table --find-home", 1, "no limit switch within 33.1 mm");
	SAYS("servo table go", 1, "databoard0.16 has type 4066");
	SAYS("motor tabel 0=cw", 2, "did you mean 'table'");
}

RACK_TEST(a_distance_that_is_no_whole_number_of_steps_is_told)
{
	rack_load("cards=16:4066");
	write_text(PLANT, "card 16 4066\naxis dial 16 steps=0.555556 unit=deg\n");
	setenv("DATABOARD_CONF", PLANT, 1);
	SAYS("move dial --home 10 -w", 0, "warning: dial: 10 deg is 5.556 steps");
	EXPECT_HAS(file_text(SAID), "rounded to 6 (10.8 deg)");
	SAYS("move dial -wt -5", 0, "rounded to -3 (-5.4 deg)");
	EXPECT_EQ(-3, POSITION);
	DOES("move dial 360 -ws 3000");
	EXPECT_EQ(NULL, strstr(file_text(SAID), "warning"));
	write_text(PROGRAM, "N 10\nG\n");
	SAYS("program dial " PROGRAM, 0, "line 1: 10 deg is 5.556 steps");
}

RACK_TEST(a_negative_number_is_a_value_wherever_it_stands)
{
	rack_load("cards=16:4066");
	SAYS("move 16 --home -wt -5", 0, "position -5,");
	SAYS("move -2 -w 16", 0, "position -7,");
	SAYS("move 16 --wait --ste -1", 0, "position -8,");
	SAYS("move 16 -w -- -1", 0, "position -9,");
	SAYS("move 16 1 -ws -5", 2, "not '-5'");
	SAYS("move 16 1 --rate -5", 2, "not '-5'");
	SAYS("move 16 -w5", 2, "'-w5'");
	EXPECT_EQ(-9, POSITION);
}

RACK_TEST(a_faulty_plant_file_stands_in_the_way_of_no_stop)
{
	static const char *const stops[][2] = {
		{ "move 16 60000", "move 16 --stop --json" },
		{ "move 16 60000", "move 16 --reset" },
		{ "move 16 --jog cw", "move 16 --line run=0" },
		{ "servo 18 go", "servo 18 --reset" },
		{ "motor 19 0=cw", "motor 19 all=brake" },
	};
	size_t i;

	rack_load("cards=16:4066,18:4002,19:4014");
	setenv("DATABOARD_CONF", PLANT, 1);
	for (i = 0; i < ARRAY_SIZE(stops); i++) {
		write_text(PLANT, "card 16 4066 probe=later current=auto\n");
		DOES(stops[i][0]);
		write_text(PLANT, "axis\n");
		DOES(stops[i][1]);
		EXPECT_TRUE(axis_stays_stopped());
		EXPECT_EQ(0, sim_get("rack0/18/started") + sim_get("rack0/19/outputs"));
	}
	SAYS("move 16 --init 5", 1, "has 1 fault");
}

TEST_HARNESS_MAIN
