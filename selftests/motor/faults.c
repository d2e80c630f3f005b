// SPDX-License-Identifier: GPL-2.0-only
/* The motor cards without their cable, their power or the service thread. Machine: timed */
#include <sched.h>

#include "faults.h"
#include "motors.h"

#define STEPS	sim_get("rack0/16/steps")
#define STARTED	sim_get("rack0/18/started")

/* What a driver that crashed has left behind */
static void start_through_the_ports(void)
{
	const char *text = "R 240\rN 60000\rG\r";

	basic_inp(PORT_RESET);
	basic_out(PORT_CS, 16);
	basic_out(PORT_C1, 0);
	sleep_ns(60 * MS);
	basic_out(PORT_C1, 0x0b);
	while (*text)
		basic_out(PORT_DATA, *text++);
	AWAIT(sim_get("rack0/16/moving"));
}

RACK_TEST(a_motor_that_turned_before_the_driver_came_is_stopped)
{
	static const char *const stops[] = { "move 16 --stop", "reset" };
	size_t i;

	rack_load("cards=16:4066 declare=0");
	start_through_the_ports();
	must(file_write(BUS "/new_card", "16:4066"));
	EXPECT_TRUE(axis_stays_stopped());

	/* The cable may have been out then, so each stop looks for itself. */
	for (i = 0; i < ARRAY_SIZE(stops); i++) {
		start_through_the_ports();
		DOES(stops[i]);
		EXPECT_TRUE(axis_stays_stopped());
		EXPECT_EQ(0, sim_get("rack0/16/control"));
	}
	SAYS("move 16 --home 10 --wait", 0, "position 10,");
}

RACK_TEST(an_idle_axis_that_was_never_used_is_left_able_to_answer)
{
	rack_load("cards=16:4066:probe=read");
	DOES("move 16 --stop");
	DOES("reset");
	EXPECT_EQ(0, sim_get("rack0/16/resets"));
	must(file_write(BUS "/delete_card", "16"));
	EXPECT_EQ(0, file_write(BUS "/new_card", "16:4066:probe=read"));
}

RACK_TEST(a_relay_card_that_is_declared_as_a_4066_is_not_switched_over_and_over)
{
	long long edges;

	rack_load("cards=16:4103 declare=0");
	must(file_write(BUS "/new_card", "16:4066"));
	DOES("move 16 --stop");
	DOES("reset");
	EXPECT_EQ(0, sim_get("rack0/16/output_edges"));

	SAYS("move 16 --reset", 1, "does not answer");
	EXPECT_EQ(0, sim_get("rack0/16/outputs"));
	edges = sim_get("rack0/16/output_edges");
	DOES("reset");
	EXPECT_TRUE(bus_is_quiet());
	EXPECT_EQ(edges, sim_get("rack0/16/output_edges"));
}

BOTH_WAYS(a_stop_with_the_cable_out_fails_and_is_made_when_the_cable_is_back)
{
	static const char *const stops[][2] = {
		{ "move 16 --init 60000 --rate 240", "move 16 --stop" },
		{ "move 16 --init 60000 --rate 240", "move 16 --reset" },
		{ "move 16 --init --jog cw --rate 240", "move 16 --line run=0" },
		{ "program 16 /dev/shm/program.txt --run", "move 16 --stop" },
		{ "move 16 --init --home", "move 16 --stop" },
	};
	__u64 began;
	size_t i;

	rack_load("cards=16:4066 line=%s", line);
	write_text("/dev/shm/program.txt", "R 240\nN 50\nG\nD\n");
	for (i = 0; i < ARRAY_SIZE(stops); i++) {
		DOES(stops[i][0]);
		sleep_ns(20 * MS);
		sim_set(0, "rack0/cable");
		began = now_ns();
		SAYS(stops[i][1], 1, "does not answer");
		if (timed())
			EXPECT_NEAR(1100 * MS, now_ns() - began, 100 * MS);
		/* The cable comes back at another point of the driver's round each time. */
		sleep_ns(i * 60 * MS);
		sim_set(1, "rack0/cable");
		sleep_ns(270 * MS);
		EXPECT_TRUE(axis_stays_stopped());
		EXPECT_EQ(0, sim_get("rack0/16/jog"));
	}
	EXPECT_TRUE(bus_is_quiet());
	SAYS("move 16 --home 10 --wait", 0, "position 10,");
}

RACK_TEST(a_motor_whose_driver_left_with_the_cable_out_is_named_and_a_reset_stops_it)
{
	rack_load("cards=16:4066");
	DOES("move 16 60000 --rate 240");
	sim_set(0, "rack0/cable");
	must(file_write("/sys/bus/databoard/drivers/databoard-stepper/unbind", "databoard0.16"));
	EXPECT_EQ(1, logged("its motor may still turn"));
	sim_set(1, "rack0/cable");
	EXPECT_EQ(1, sim_get("rack0/16/moving"));
	reset_rack();
	EXPECT_TRUE(axis_stays_stopped());
}

/* Each blip is over before the driver looks again. */
BOTH_WAYS(a_move_through_which_the_power_blips_is_no_success)
{
	int round;

	rack_load("cards=16:4066 line=%s", line);
	for (round = 0; round < 4; round++) {
		long long steps = STEPS;
		pid_t child;

		/* What the chip's status is as it comes back depends on these two. */
		choose_readings((round & 1) << 2 | (round & 2) << 4);
		child = spawn("move 16 --init --home 2000 --rate 240 --wait");
		AWAIT(STEPS - steps > 300);
		fault_plan((struct fault){ FAULT_POWER, 1, US });
		ENDS(child, 1, "was stopped by a fault");
		EXPECT_TRUE(fault_finish());
		SAYS("move 16", 0, "position unknown");
		DOES("reset");
	}
}

RACK_TEST(an_end_in_under_half_the_time_is_no_success)
{
	pid_t child;

	rack_load("cards=16:4066");
	child = spawn("move 16 --home 2000 --rate 240 --wait");
	AWAIT(STEPS > 900);
	/* The chip stops behind the driver's back, and looks as if it had arrived. */
	port_out("rack0", PORT_C1, 0x09);
	ENDS(child, 1, "was stopped by a fault");
	EXPECT_EQ(1, logged("under half its time"));
	SAYS("move 16", 0, "position unknown");
}

RACK_TEST(an_idle_axis_that_read_as_all_ones_has_lost_its_home)
{
	rack_load("cards=16:4066");
	DOES("move 16 --home 10 --wait");
	sim_set(0, "rack0/cable");
	SAYS("move 16 --line wait=1", 1, "does not answer");
	SAYS("move 16", 0, "position unknown");
	sim_set(1, "rack0/cable");
	SAYS("move 16 --to 0", 1, "no home");
	SAYS("move 16 --home 10 --wait", 0, "position 10,");
}

BOTH_WAYS(a_4002_that_reads_all_ones_gives_errors_and_no_events)
{
	static const char *const calls[] = {
		"servo 18", "servo 18 --read", "servo 18 quit", "servo 18 go --wait"
	};
	pid_t child;
	size_t i;
	int fd;

	rack_load("cards=18:4002 line=%s", line);
	child = spawn("servo 18 position=9 go --wait");
	AWAIT(STARTED);
	fd = card_open(18, O_RDONLY);
	has_event(fd, 0);
	sleep_ns(10 * MS);
	sim_set(0, "rack0/cable");
	ENDS(child, 1, "does not answer");
	for (i = 0; i < ARRAY_SIZE(calls); i++)
		SAYS(calls[i], 1, "does not answer");
	SAYS("servo 18 --reset", 1, "does not answer");
	while (has_event(fd, 600 * MS)) {
		__u16 type = next_event(fd).type;

		ASSERT_TRUE(type != DATABOARD_EVENT_SERVO && type != DATABOARD_EVENT_SERVO_RESET);
	}
	EXPECT_EQ(1, logged("reads as all ones"));

	EXPECT_EQ(1, STARTED);
	sim_set(1, "rack0/cable");
	EXPECT_EQ(DATABOARD_EVENT_SERVO_RESET, next_event(fd).type);
	EXPECT_EQ(0, STARTED);
}

/* With every switch bit set, an event that interrupts makes the status 0xff. */
RACK_TEST(a_4002_whose_status_is_truly_all_ones_is_believed)
{
	int fd;

	rack_load("cards=18:4002");
	DOES("servo 18 watch-out");
	sim_set(0x7c, "rack0/18/switches");
	fd = card_open(18, O_RDONLY);
	has_event(fd, 0);
	sleep_ns(10 * MS);
	sim_set(DATABOARD_SERVO_REACHED, "rack0/18/events");
	EXPECT_EQ(DATABOARD_SERVO_REACHED, next_event(fd).value);
}

BOTH_WAYS(motors_are_stopped_beside_a_runaway)
{
	struct databoard_servo_command quit = { .letter = DATABOARD_SERVO_QUIT };
	struct databoard_motors brake = { .brake = 0xffff };
	int x, y, servo, dcmotor;
	pid_t runaway;
	__u64 began;

	rack_load("cards=16:4066,17:4066,18:4002,19:4014 line=%s", line);
	x = axis_at_home(16);
	y = axis_at_home(17);
	servo = card_open(18, O_RDWR);
	dcmotor = card_open(19, O_RDWR);
	DOES("servo 18 go");
	DOES("motor 19 all=cw");
	must(axis_do(x, DATABOARD_STEPPER_HOLD_CURRENT));
	must(MOVE(x, BY(60000), .rate = 240));
	must(MOVE(y, BY(60000), .rate = 240));
	/* Only the reset that follows an abort stops this one. */
	sim_set(1, "rack0/17/ignores_abort");

	/* It leaves the service thread no time for 900 ms, and this task runs above it. */
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 90 }));
	began = now_ns();
	runaway = hog_start(began, 900 * MS, 60 * SECOND);
	sleep_ns(MS);
	set_watchdog(y, 1);
	EXPECT_EQ(0, call(servo, DATABOARD_IOC_SERVO_COMMAND, &quit));
	EXPECT_STREQ("Q", file_text(SIM "/rack0/18/last_command"));
	EXPECT_EQ(0, call(x, DATABOARD_IOC_STEPPER_ABORT, NULL));
	EXPECT_EQ(0, sim_get("rack0/16/moving"));
	EXPECT_EQ(1, sim_get("rack0/16/hold"));
	EXPECT_EQ(0, sim_get("rack0/17/moving"));
	EXPECT_EQ(0, call(dcmotor, DATABOARD_IOC_SET_MOTORS, &brake));
	EXPECT_EQ(0, sim_get("rack0/19/outputs"));
	if (timed())
		EXPECT_GT(200 * MS, now_ns() - began);
	hog_stop(runaway);
}

RACK_TEST(motors_are_removed_beside_a_runaway)
{
	pid_t runaway;
	__u64 began;

	rack_load("cards=16:4066,18:4002,19:4014");
	DOES("move 16 60000 --rate 240");
	DOES("servo 18 go");
	DOES("motor 19 all=cw");
	sim_set(1, "rack0/16/ignores_abort");

	ASSERT_EQ(0, sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 90 }));
	began = now_ns();
	runaway = hog_start(began, 900 * MS, 60 * SECOND);
	sleep_ns(MS);
	if (!fork())
		_exit(file_write(BUS "/delete_card", "16,18,19"));
	sleep_ns(timed() ? 100 * MS : 5 * SECOND);
	EXPECT_EQ(0, sim_get("rack0/16/moving"));
	EXPECT_EQ(0, STARTED);
	EXPECT_EQ(0, sim_get("rack0/19/outputs"));
	hog_stop(runaway);
	EXPECT_LT(0, wait(NULL));
	EXPECT_FALSE(exists(BUS ".19"));
}

TEST_HARNESS_MAIN
