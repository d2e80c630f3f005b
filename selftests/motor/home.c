// SPDX-License-Identifier: GPL-2.0-only
/* Homing a 4066's axis, and what keeps it out of its limit switches. Machine: timed */
#include <sched.h>

#include "motors.h"

#define POSITION	sim_get("rack0/16/position")
#define STEPS		sim_get("rack0/16/steps")
#define MOVING		sim_get("rack0/16/moving")

#define PLANT		"/dev/shm/plant.conf"
#define PROGRAM		"/dev/shm/program.txt"

static void describe(const char *words)
{
	char text[200];

	snprintf(text, sizeof(text), "card 16 4066\naxis table 16 %s\n", words);
	write_text(PLANT, text);
	setenv("DATABOARD_CONF", PLANT, 1);
}

/* In whole steps */
static void place_switches(int low, int high)
{
	sim_set(2 * low, "rack0/16/limit1_at");
	sim_set(2 * high, "rack0/16/limit2_at");
}

static void press(const char *limit, __u64 ns)
{
	sim_set(1, "rack0/16/%s", limit);
	sleep_ns(ns);
	sim_set(0, "rack0/16/%s", limit);
}

RACK_TEST(neither_a_spike_nor_a_hand_on_a_switch_becomes_home)
{
	pid_t child;

	rack_load("cards=16:4066");
	place_switches(-400, 100);
	child = spawn("move 16 --find-home --half-step --speed 1000");
	AWAIT(POSITION < -50);
	press("limit1", 3 * MS);
	AWAIT(POSITION < -200);
	press("limit2", 3 * MS);
	/* This one is still closed after the stop, and opens while the axis backs off. */
	AWAIT(POSITION < -400);
	press("limit1", 300 * MS);
	ENDS(child, 0, "spikes on the switches' wires");
	EXPECT_EQ(2 * -400 + 8, sim_get("rack0/16/shaft"));
}

RACK_TEST(spikes_do_not_lengthen_the_search_and_endless_ones_end_it)
{
	rack_load("cards=16:4066");
	sim_set(100000, "rack0/16/spike_gap_us");
	SAYS("move 16 --find-home -500 --speed 1000", 1, "no limit switch within 500 steps");
	if (timed())
		EXPECT_NEAR(-500, POSITION, 15);

	sim_set(3000, "rack0/16/spike_gap_us");
	SAYS("move 16 --find-home", 1, "check its wiring");
	SAYS("move 16", 0, "position unknown");
}

RACK_TEST(home_at_gives_the_switch_its_position)
{
	rack_load("cards=16:4066");
	place_switches(-200, 30);
	describe("steps=2 unit=mm travel=0..100");
	DOES("move table --home");
	SAYS("move table --find-home 110", 1, "home-at=100");
	describe("steps=2 unit=mm travel=-50..50");
	SAYS("move table --find-home", 1, "home-at=-50");
	SAYS("move 16 --init --find-home -500", 1, "home-at=-50");
	describe("steps=2 unit=mm home=limit2");
	SAYS("move table --find-home 110", 1, "give the axis travel=");
	SAYS("move table", 0, "position 0 mm");
	EXPECT_EQ(0, STEPS);

	describe("steps=2 unit=mm travel=0..100");
	SAYS("move table --find-home 110 --ignore-travel -s 500", 0, "position 0 mm");
	EXPECT_EQ(22, POSITION);

	describe("steps=2 unit=mm travel=0..100 home-at=100");
	SAYS("move table", 0, "position 100 mm");
	SAYS("move table --to 100.5", 1, "100.5 mm is outside");
	SAYS("move 16 1", 1, "100.5 mm is outside");
	SAYS("move table --to 75 --wait", 0, "position 75 mm");
	EXPECT_EQ(22 - 50, POSITION);
	SAYS("move 16", 0, "position -50,");
	SAYS("move table --find-home", 0, "position 100 mm");
	EXPECT_EQ(22, POSITION);
	write_text(PROGRAM, "P 50\nG\n0\n");
	SAYS("program table " PROGRAM, 1, "below home-at");

	describe("steps=2 unit=mm travel=-50..50 home-at=-50");
	write_text(PROGRAM, "P -48\nG\n0\n");
	DOES("program table " PROGRAM " --wait");
	EXPECT_EQ(22 + 4, POSITION);
}

RACK_TEST(no_command_drives_into_a_switch_that_the_plant_file_places)
{
	static const char *const inwards[] = {
		"move table 50 --ignore-travel",
		"move 16 50 --leave-limit",
		"move 16 --init --home --to 50",
		"program 16 " PROGRAM " --run --leave-limit --ignore-travel",
		"move 16 --jog cw --ignore-travel",
		"move 16 --line run=1",
		"move 16 --init --external --jog cw --leave-limit --ignore-travel",
	};
	size_t i;

	rack_load("cards=16:4066");
	place_switches(-150, -20);
	describe("travel=0..100 home=limit1");
	write_text(PROGRAM, "R 200\nN 1\n-\nG\nN 50\n+\nG\n0\n");
	for (i = 0; i < ARRAY_SIZE(inwards); i++)
		SAYS(inwards[i], 1, "not sure to lead away");
	EXPECT_EQ(0, STEPS);

	write_text(PROGRAM, "R 200\nN 5\n-\nG\n0\n");
	DOES("move 16 --init -5 --ignore-travel --wait");
	DOES("program 16 " PROGRAM " --wait --ignore-travel");
	EXPECT_EQ(-10, POSITION);
	SAYS("move table --find-home --speed 1000", 0, "position 0 steps");
	EXPECT_EQ(-142, POSITION);
	EXPECT_EQ(0, sim_get("rack0/16/highest"));

	/* The card has limit=report. */
	SAYS("move table 500 --ignore-travel --wait", 1, "stopped by a limit switch");
	if (timed())
		EXPECT_NEAR(-20, POSITION, 2);
}

RACK_TEST(a_plant_file_that_names_the_wrong_switch_gives_no_home)
{
	long long steps;

	rack_load("cards=16:4066");
	place_switches(-30, 100);
	describe("travel=0..100 home=limit2");
	SAYS("move table --find-home -s 500", 1, "met limit1 where the plant file has limit2");
	steps = STEPS;
	SAYS("move table --find-home", 1, "each way leads into a closed switch");
	EXPECT_EQ(steps, STEPS);
}

RACK_TEST(homing_from_an_unknown_switch_tries_a_few_steps_and_returns)
{
	rack_load("cards=16:4066:limit=abort");
	place_switches(-100, -20);
	SAYS("move 16 --find-home --speed 1000", 1, "home=");
	SAYS("move 16 --find-home --speed 1000", 1, "home=");
	EXPECT_EQ(0, POSITION);
	EXPECT_EQ(2 * 4, sim_get("rack0/16/highest"));

	place_switches(-100, -2);
	DOES("move 16 --find-home --speed 1000");
	EXPECT_EQ(-92, POSITION);
	EXPECT_EQ(2 * 4, sim_get("rack0/16/highest"));
}

/* The axis is at rest for much of a search, and a stop must end it even then. */
RACK_TEST(a_stop_from_another_program_ends_the_search_whenever_it_comes)
{
	int fd, ms;

	rack_load("cards=16:4066");
	fd = card_open(16, O_RDWR);
	for (ms = 0; ms < 400; ms += scaled(57, 3)) {
		long long steps = STEPS;
		pid_t child;

		place_switches(POSITION - 5, POSITION + 1000);
		child = spawn("move 16 --find-home --speed 200");
		AWAIT(steps < STEPS);
		sleep_ns(ms * MS);
		must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
		steps = STEPS;
		ENDS(child, 1, "stopped");
		EXPECT_EQ(steps, STEPS);
	}
	EXPECT_EQ(ECANCELED, MOVE(fd, BY(1), .rate = 200, .flags = DATABOARD_STEPPER_FOLLOW_UP));
	EXPECT_EQ(EINVAL, MOVE(fd, BY(1), .rate = 200,
			       .flags = DATABOARD_STEPPER_LIMIT1_CLOCKWISE |
					DATABOARD_STEPPER_LIMIT2_CLOCKWISE));
}

RACK_TEST(a_motion_that_is_turned_back_into_its_switch_stops)
{
	static const char *const starts[] = {
		"move 16 --init --external --jog cw --speed 100 --leave-limit",
		"move 16 --init --external 5000 --speed 100 --leave-limit",
		"program 16 " PROGRAM " --run --leave-limit",
	};
	long long turned_at;
	size_t i;
	int fd;

	rack_load("cards=16:4066:limit=abort");
	fd = card_open(16, O_RDWR);
	write_text(PROGRAM, "L\nR 130\nN 5000\nG\n0\n");
	for (i = 0; i < ARRAY_SIZE(starts); i++) {
		DOES("move 16 --init --line clockwise=1");
		place_switches(POSITION + 150, POSITION + 9000);
		DOES(starts[i]);
		AWAIT(MOVING);
		turned_at = POSITION;
		SAYS("move 16 --line clockwise=0", 1, "so it was stopped");
		EXPECT_TRUE(axis_stays_stopped());
		EXPECT_LE(turned_at, POSITION);
	}

	/* Here the switch has just opened, and would still be allowed to bounce. */
	turned_at = POSITION + 5;
	place_switches(turned_at, POSITION + 9000);
	DOES(starts[0]);
	AWAIT(turned_at + 1 < POSITION);
	must(axis_line(fd, DATABOARD_STEPPER_LINE_CLOCKWISE, false));
	AWAIT(!MOVING);
	if (timed())
		EXPECT_EQ(turned_at, POSITION);
}

RACK_TEST(a_spike_does_not_leave_its_switch_unguarded)
{
	int fd;

	rack_load("cards=16:4066:limit=abort");
	fd = card_open(16, O_RDWR);
	place_switches(-5, 9000);
	must(MOVE(fd, BY(5000), .rate = 200));
	AWAIT(MOVING);
	press("limit1", timed() ? 3 * MS : 15 * MS);
	EXPECT_EQ(DATABOARD_STOP_LIMIT, event_of(fd, DATABOARD_EVENT_STEPPER_STOPPED).value);
	must(MOVE(fd, BY(-200), .rate = 250));
	sleep_ns(300 * MS);
	if (timed())
		EXPECT_NEAR(-6, POSITION, 1);
}

BOTH_WAYS(a_switch_that_is_passed_beside_a_real_time_task_is_reported)
{
	pid_t child;
	__u64 ends;

	rack_load("cards=16:4066 line=%s", line);
	sim_set(2 * 10, "rack0/16/limit_width");
	place_switches(-1000, 70);
	child = spawn("move 16 200 --speed 1000 --wait");
	AWAIT(POSITION > 50);
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 99 }));
	for (ends = now_ns() + 50 * MS; now_ns() < ends;)
		;
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){});
	if (timed())
		ENDS(child, 1, "ran into a limit switch");
	else
		exit_status(child);
	EXPECT_EQ(200, POSITION);
}

TEST_HARNESS_MAIN
