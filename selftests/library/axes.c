// SPDX-License-Identifier: GPL-2.0-only
/* The library's calls on axes. Machine: timed */
#include <math.h>
#include <sys/time.h>

#include "databoard.h"
#include "motors.h"

#define PLANT		"/dev/shm/plant.conf"
#define POSITION	sim_get("rack0/16/position")
#define STEPS		sim_get("rack0/16/steps")

#define FAILS(error, result, message) do { \
	EXPECT_EQ(-(error), result) TH_LOG("%s", databoard_error(plant)); \
	EXPECT_HAS(databoard_error(plant), message); \
} while (0)

static struct databoard_plant *open_table(void)
{
	struct databoard_plant *plant;

	rack_load("cards=5:4103,16:4066");
	write_text(PLANT, "card 16 4066\naxis table 16 steps=8 unit=mm travel=0..30\n");
	if (databoard_open(PLANT, &plant))
		fail("%s", databoard_error(plant));
	return plant;
}

static double position_of(struct databoard_plant *plant, const char *axis)
{
	double position;

	if (databoard_position(plant, axis, &position))
		fail("%s", databoard_error(plant));
	return position;
}

RACK_TEST(an_axis_is_homed_and_then_moves_in_its_unit)
{
	struct databoard_plant *plant = open_table();
	double position;

	FAILS(ENODATA, databoard_position(plant, "table", &position), "no home");
	EXPECT_TRUE(isnan(position));
	FAILS(ENODATA, databoard_move_by(plant, "table", 1), "its position is unknown");
	FAILS(ENODATA, databoard_home(plant, "table"), "no limit switch within 35 mm");
	sim_set(2 * -300, "rack0/16/limit1_at");
	ASSERT_EQ(0, databoard_home(plant, "table"));
	EXPECT_EQ(-292, POSITION);

	EXPECT_EQ(0, databoard_move_to(plant, "table", 12.5));
	EXPECT_EQ(-192, POSITION);
	EXPECT_EQ(0, databoard_move_to(plant, "table", 12.5));
	EXPECT_EQ(0, databoard_move_by(plant, "table", 0));
	EXPECT_EQ(0, databoard_move_by(plant, "table", -0.5));
	EXPECT_EQ(0, databoard_move_by(plant, "16", -16));
	EXPECT_EQ(-212, POSITION);
	EXPECT_TRUE(position_of(plant, "table") == 10 && position_of(plant, "16") == 80);
	databoard_close(plant);
}

RACK_TEST(positions_count_from_home_at_and_rounding_is_told)
{
	struct databoard_plant *plant = open_table();

	sim_set(2 * 5, "rack0/16/limit2_at");
	write_text(PLANT, "card 16 4066\naxis table 16 steps=8 travel=-9..9\n");
	FAILS(ERANGE, databoard_home(plant, "table"), "home-at=-9");
	write_text(PLANT,
		   "card 16 4066\naxis table 16 steps=8 travel=-9..9 home=limit2 home-at=9\n");
	ASSERT_EQ(0, databoard_home(plant, "table"));
	EXPECT_TRUE(position_of(plant, "table") == 9);
	EXPECT_EQ(NULL, databoard_warning(plant));
	EXPECT_EQ(0, databoard_move_to(plant, "table", 7.95));
	EXPECT_HAS(databoard_warning(plant) ?: "", "rounded to -8 (8 units)");
	EXPECT_EQ(-3 - 8, POSITION);

	sim_set(1, "rack0/16/limit1");
	FAILS(ERANGE, databoard_move_by(plant, "table", -1), "not sure to lead away");
	EXPECT_EQ(0, databoard_move_by(plant, "table", 1));
	EXPECT_EQ(-3, POSITION);
	databoard_close(plant);
}

RACK_TEST(a_call_that_is_refused_sends_nothing)
{
	struct databoard_plant *plant = open_table();
	long long characters;

	close(axis_at_home(16));
	characters = sim_get("rack0/16/characters");
	FAILS(ERANGE, databoard_move_to(plant, "table", 30.2), "outside its travel of 0 to 30 mm");
	FAILS(ERANGE, databoard_move_by(plant, "16", -1), "outside its travel");
	FAILS(EINVAL, databoard_move_to(plant, "table", NAN), "cannot count");
	FAILS(EINVAL, databoard_move_by(plant, "table", INFINITY), "cannot count");
	FAILS(EINVAL, databoard_move_by(plant, "table", 0.01), "less than one step");
	FAILS(EINVAL, databoard_home(plant, "tabel"), "did you mean 'table'");
	FAILS(ENOTTY, databoard_stop(plant, "5"), "has type 4103");
	write_text(PLANT, "axis\n");
	EXPECT_GT(0, databoard_move_by(plant, "16", 1));
	EXPECT_EQ(characters, sim_get("rack0/16/characters"));
	databoard_close(plant);
}

RACK_TEST(anothers_motion_is_left_alone_until_it_is_stopped)
{
	struct databoard_plant *plant = open_table();
	int fd = axis_at_home(16);
	double position;

	must(MOVE(fd, BY(60000), .rate = 100));
	FAILS(EBUSY, databoard_move_to(plant, "table", 1), "the motor is moving");
	FAILS(EBUSY, databoard_home(plant, "table"), "the motor is moving");
	FAILS(EBUSY, databoard_position(plant, "table", &position), "the motor is moving");
	EXPECT_FALSE(axis_stays_stopped());
	EXPECT_EQ(0, databoard_stop(plant, "table"));
	EXPECT_TRUE(axis_stays_stopped());
	databoard_close(plant);
}

static void on_alarm(int number)
{
}

/* Homing is many short motions, and a signal may come between any two of them. */
RACK_TEST(a_signal_handler_stops_the_axis_whenever_it_runs)
{
	struct databoard_plant *plant = open_table();
	long us;

	signal(SIGALRM, on_alarm);
	close(axis_at_home(16));
	setitimer(ITIMER_REAL, &(struct itimerval){ .it_value.tv_usec = 500000 }, NULL);
	FAILS(EINTR, databoard_move_to(plant, "table", 30), "was interrupted");
	EXPECT_TRUE(axis_stays_stopped());
	EXPECT_NEAR(50, STEPS, 40);

	for (us = 5000; us < 120000; us += 9700) {
		sim_set(2 * (POSITION - 10), "rack0/16/limit1_at");
		setitimer(ITIMER_REAL, &(struct itimerval){ .it_value.tv_usec = us }, NULL);
		FAILS(EINTR, databoard_home(plant, "table"), "was interrupted");
		EXPECT_TRUE(axis_stays_stopped());
	}
	databoard_close(plant);
}

RACK_TEST(a_move_ends_with_its_program_or_at_anothers_stop)
{
	struct databoard_plant *plant = open_table();
	int kills, fd = axis_at_home(16);
	long long steps;
	pid_t child;

	for (kills = 0; kills < 2; kills++) {
		steps = STEPS;
		child = fork();
		if (!child)
			_exit(-databoard_move_to(plant, "table", 30));
		AWAIT(steps + 20 < STEPS);
		if (kills)
			kill(child, SIGKILL);
		else
			must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
		EXPECT_EQ(kills ? 128 + SIGKILL : ECANCELED, exit_status(child));
		EXPECT_TRUE(axis_stays_stopped());
		EXPECT_GT(200, POSITION);
	}
	databoard_close(plant);
}

RACK_TEST(the_applied_copy_names_the_axis_while_the_file_has_a_fault)
{
	struct databoard_plant *plant;
	int fd;

	rack_load("cards=16:4066");
	fd = card_open(16, O_RDWR);
	run("mkdir -p /etc/databoard");
	write_text("/etc/databoard/applied.conf", "card 16 4066\naxis table 16 steps=8\n");
	write_text("/etc/databoard.conf", "card 16 4066\naxis table 16 steps=\n");
	must(MOVE(fd, BY(60000), .rate = 100));
	SAYS("move table --stop", 0, "last applied");
	EXPECT_TRUE(axis_stays_stopped());

	must(MOVE(fd, BY(60000), .rate = 100));
	ASSERT_EQ(0, databoard_open(NULL, &plant));
	EXPECT_EQ(0, databoard_stop(plant, "table"));
	EXPECT_TRUE(axis_stays_stopped());
	databoard_close(plant);
	run("rm -r /etc/databoard /etc/databoard.conf");
}

TEST_HARNESS_MAIN
