// SPDX-License-Identifier: GPL-2.0-only
/* A 4066 whose SYNC and hold pins work a step and direction drive. Machine: timed */
#include "motors.h"

#define POSITION	sim_get("rack0/16/position")

#define PLANT		"/dev/shm/plant.conf"
#define PROGRAM		"/dev/shm/program.txt"

static int open_drive(void)
{
	rack_load("cards=16:4066:direction=hold");
	sim_set(1, "rack0/16/step_direction");
	return card_open(16, O_RDWR);
}

static void jog_briefly(int fd, int way)
{
	must(MOVE(fd, JOG(way), .rate = 250));
	must(axis_line(fd, DATABOARD_STEPPER_LINE_RUN, true));
	sleep_ns(10 * MS);
	must(axis_line(fd, DATABOARD_STEPPER_LINE_RUN, false));
}

RACK_TEST(every_motion_goes_its_way_under_each_reading_of_the_manual)
{
	unsigned int i, all = BIT(READINGS) - 1;
	int fd = open_drive();

	for (i = 0; i < scaled(2, all + 1); i++) {
		long long home = POSITION;

		choose_readings(scaled(i ? all : 0, i));
		must(call(fd, DATABOARD_IOC_STEPPER_RESET, NULL));
		must(axis_do(fd, DATABOARD_STEPPER_SET_HOME));
		must(MOVE(fd, BY(100), .rate = 250));
		ASSERT_EQ(100, axis_arrival(fd));
		must(axis_do(fd, DATABOARD_STEPPER_STEP_ANTICLOCKWISE));
		ASSERT_EQ(99, axis_arrival(fd));
		must(MOVE(fd, TO(20), .rate = 250));
		ASSERT_EQ(20, axis_arrival(fd));
		ASSERT_EQ(home + 20, POSITION);

		/* After a stop only the chip knows the position, and it is sent a P. */
		must(MOVE(fd, TO(9000), .rate = 250));
		AWAIT(home + 120 < POSITION);
		must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
		EXPECT_EQ(-DATABOARD_RULE_WAY_UNKNOWN,
			  MOVE(fd, TO(POSITION - home - 1), .rate = 250));
		must(MOVE(fd, TO(30), .rate = 250));
		ASSERT_EQ(30, axis_arrival(fd));
		ASSERT_EQ(home + 30, POSITION);

		/* A program goes the way of the motion before it, and clockwise after an I. */
		must(axis_load(fd, "N10 G 0"));
		must(axis_do(fd, DATABOARD_STEPPER_RUN_PROGRAM));
		event_of(fd, DATABOARD_EVENT_STEPPER_PROGRAM_DONE);
		ASSERT_EQ(home + 20, POSITION);
		must(axis_do(fd, DATABOARD_STEPPER_INITIALISE));
		must(axis_load(fd, "N10 G 0"));
		must(axis_do(fd, DATABOARD_STEPPER_RUN_PROGRAM));
		event_of(fd, DATABOARD_EVENT_STEPPER_PROGRAM_DONE);
		ASSERT_EQ(home + 30, POSITION);

		jog_briefly(fd, -1);
		EXPECT_GT(home + 30, POSITION);
		home = POSITION;
		jog_briefly(fd, 1);
		EXPECT_LT(home, POSITION);
	}
}

RACK_TEST(what_the_drive_would_not_follow_is_refused)
{
	static const char *const programs[] = { "B", "C", "+", "-", "H", "L", "R200 P5 G" };
	int fd = open_drive();
	size_t i;

	DOES("move 16 --home 5 --wait");
	for (i = 0; i < ARRAY_SIZE(programs); i++)
		EXPECT_EQ(-DATABOARD_RULE_HOLD_STEERS, axis_load(fd, programs[i]));
	for (i = DATABOARD_STEPPER_HALF_STEP; i <= DATABOARD_STEPPER_EXTERNAL_DIRECTION; i++)
		EXPECT_EQ(-DATABOARD_RULE_HOLD_STEERS, axis_do(fd, i));
	SAYS("move 16 --reset --current hold", 1, "direction=hold");
	write_text(PROGRAM, "N 5\n-\nG\n");
	SAYS("program 16 " PROGRAM " --run", 1, "line 2: with direction=hold");
	SAYS("move 16", 0, "position 5,");
	EXPECT_EQ(5, POSITION);

	EXPECT_EQ(EINVAL, file_write(BUS "/new_card", "17:4066:direction=hold:current=auto"));
	write_text(PLANT, "card 16 4066 current=manual direction=hold\n");
	SAYS("check " PLANT, 1, "cannot be given with current=");
}

TEST_HARNESS_MAIN
