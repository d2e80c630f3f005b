// SPDX-License-Identifier: GPL-2.0-only
/* The 4066: everything that stops it, and its limit switches. Machine: timed */
#include <sched.h>

#include "motors.h"

#define STEPS	sim_get("rack0/16/steps")

enum motion { A_MOVE, A_JOG, A_PROGRAM, MOTIONS };

static int start(enum motion motion)
{
	long long steps = STEPS;
	int fd = card_open(16, O_RDWR);

	must(call(fd, DATABOARD_IOC_STEPPER_RESET, NULL));
	must(axis_do(fd, DATABOARD_STEPPER_SET_HOME));
	has_event(fd, 0);
	if (motion == A_MOVE) {
		must(MOVE(fd, BY(60000), .rate = 240));
	} else if (motion == A_JOG) {
		must(MOVE(fd, JOG(1), .rate = 240));
		must(axis_line(fd, DATABOARD_STEPPER_LINE_RUN, true));
	} else {
		must(axis_load(fd, "R240 N100 G D"));
		must(axis_do(fd, DATABOARD_STEPPER_RUN_PROGRAM));
	}
	AWAIT(steps + 5 < STEPS);
	return fd;
}

static __u64 cause(int fd)
{
	return event_of(fd, DATABOARD_EVENT_STEPPER_STOPPED).value;
}

BOTH_WAYS(an_abort_stops_every_motion_for_good)
{
	enum motion motion;

	rack_load("cards=16:4066 line=%s", line);
	for (motion = 0; motion < MOTIONS; motion++) {
		int fd = start(motion);
		long long resets = sim_get("rack0/16/resets");

		ASSERT_EQ(0, call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
		EXPECT_EQ(0x0b, sim_get("rack0/16/control"));
		EXPECT_TRUE(axis_stays_stopped());
		EXPECT_EQ(DATABOARD_STOP_ASKED, cause(fd));
		EXPECT_FALSE(has_event(fd, 0));
		EXPECT_FALSE(axis_known(fd));
		EXPECT_EQ(resets + (motion == A_PROGRAM), sim_get("rack0/16/resets"));
	}
}

RACK_TEST(an_axis_that_ignores_an_abort_or_is_busy_unasked_is_reset)
{
	long long resets;
	int fd;

	rack_load("cards=16:4066");
	fd = start(A_MOVE);
	resets = sim_get("rack0/16/resets");
	sim_set(1, "rack0/16/ignores_abort");
	must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
	EXPECT_TRUE(axis_stays_stopped());
	EXPECT_EQ(resets + 1, sim_get("rack0/16/resets"));
	EXPECT_EQ(1, logged("did not confirm an abort"));

	sim_set(0, "rack0/16/hang_after");
	must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
	EXPECT_EQ(resets + 2, sim_get("rack0/16/resets"));
}

RACK_TEST(an_absolute_move_finds_the_position_again_after_an_abort)
{
	int fd;

	rack_load("cards=16:4066");
	fd = start(A_MOVE);
	must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
	EXPECT_EQ(-DATABOARD_RULE_SLOPE_STEPS, MOVE(fd, TO(9000), .rate = 240, .slope = 10));
	must(MOVE(fd, TO(2), .rate = 254));
	EXPECT_EQ(2, axis_arrival(fd));
	EXPECT_EQ(2, sim_get("rack0/16/position"));

	/* With nothing to stop, nothing is lost. */
	must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
	set_watchdog(fd, 1000);
	close(fd);
	fd = card_open(16, O_RDWR);
	EXPECT_EQ(2, axis_status(fd).position);

	/* This one may have passed home, below which the chip's count is no use. */
	must(MOVE(fd, BY(-60000), .rate = 240));
	must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
	EXPECT_EQ(-DATABOARD_RULE_NO_HOME, MOVE(fd, TO(2), .rate = 254));
}

BOTH_WAYS(the_watchdog_stops_every_motion_for_good)
{
	enum motion motion;

	rack_load("cards=16:4066 line=%s", line);
	for (motion = 0; motion < MOTIONS; motion++) {
		int fd = start(motion);

		set_watchdog(fd, 20);
		EXPECT_EQ(DATABOARD_STOP_SAFE, cause(fd));
		EXPECT_TRUE(axis_stays_stopped());
		EXPECT_EQ(ECANCELED, MOVE(fd, BY(5), .rate = 240));
		close(fd);

		fd = start(motion);
		set_watchdog(fd, 60000);
		close(fd);
		EXPECT_TRUE(axis_stays_stopped());
	}
	EXPECT_TRUE(bus_is_quiet());
}

RACK_TEST(without_a_watchdog_a_move_outlives_its_program)
{
	long long steps;

	rack_load("cards=16:4066");
	close(start(A_MOVE));
	steps = STEPS;
	AWAIT(steps + 100 < STEPS);
	EXPECT_EQ(1, sim_get("rack0/16/moving"));
}

RACK_TEST(unbinding_stops_every_motion_for_good)
{
	enum motion motion;

	rack_load("cards=16:4066");
	for (motion = 0; motion < MOTIONS; motion++) {
		int fd = start(motion);

		ASSERT_EQ(0, file_write(BUS "/delete_card", "16"));
		EXPECT_TRUE(axis_stays_stopped());
		EXPECT_EQ(0, sim_get("rack0/16/enables"));
		EXPECT_EQ(0, sim_get("rack0/16/jog"));
		EXPECT_EQ(ENODEV, MOVE(fd, BY(5), .rate = 240));
		ASSERT_EQ(0, file_write(BUS "/new_card", "16:4066"));
	}
}

RACK_TEST(a_rack_reset_stops_every_motion_and_restarts_nothing)
{
	enum motion motion;

	rack_load("cards=16:4066");
	for (motion = 0; motion < MOTIONS; motion++) {
		int fd = start(motion);

		reset_rack();
		EXPECT_EQ(DATABOARD_STOP_SAFE, cause(fd));
		EXPECT_TRUE(axis_stays_stopped());
		EXPECT_EQ(0, axis_status(fd).flags);
		EXPECT_EQ(8, sim_get("rack0/16/enables"));
		close(fd);
	}
}

RACK_TEST(a_power_failure_stops_a_program_and_the_axis_works_after_the_reset)
{
	int fd;

	rack_load("cards=16:4066");
	must(module_remove("pc4680"));
	run("modprobe pc4680 power_fail=1");
	fd = start(A_PROGRAM);
	sim_set(0, "rack0/mains");
	EXPECT_EQ(DATABOARD_STOP_SAFE, cause(fd));
	EXPECT_EQ(EIO, MOVE(fd, BY(5), .rate = 240));
	sleep_ns(100 * MS);
	sim_set(1, "rack0/mains");
	reset_rack();
	EXPECT_TRUE(axis_stays_stopped());
	must(axis_do(fd, DATABOARD_STEPPER_SET_HOME));
	must(MOVE(fd, BY(5), .rate = 240));
	EXPECT_EQ(5, axis_arrival(fd));
}

RACK_TEST(a_stop_in_the_middle_of_a_command_takes_it_back)
{
	long long characters;
	int fd, unbind;
	pid_t child;

	rack_load("cards=16:4066");
	for (unbind = 0; unbind < 2; unbind++) {
		fd = axis_at_home(16);
		sim_set(200000, "rack0/16/character_us");
		characters = sim_get("rack0/16/characters");
		child = fork();
		if (!child)
			_exit(MOVE(fd, BY(500), .rate = 240));
		AWAIT(sim_get("rack0/16/characters") > characters + 1);
		if (unbind)
			must(file_write(BUS "/delete_card", "16"));
		else
			must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
		EXPECT_EQ(unbind ? ENODEV : ECANCELED, exit_status(child));
		sim_set(200, "rack0/16/character_us");
	}
	must(file_write(BUS "/new_card", "16:4066"));
	axis_at_home(16);
	EXPECT_EQ(0, STEPS);
}

static void limit_switches_are_events(struct __test_metadata *_metadata, const char *line)
{
	static const int changes[][3] = { { 1, 1, 1 }, { 2, 1, 3 }, { 1, 0, 2 }, { 2, 0, 0 } };
	struct databoard_event event;
	size_t i;
	int fd;

	rack_load("cards=16:4066 line=%s", line);
	fd = start(A_MOVE);
	for (i = 0; i < ARRAY_SIZE(changes); i++) {
		sim_set(changes[i][1], "rack0/16/limit%d", changes[i][0]);
		event = next_event(fd);
		EXPECT_EQ(DATABOARD_EVENT_STEPPER_LIMIT, event.type);
		EXPECT_EQ(changes[i][2], event.value);
		EXPECT_EQ(changes[i][0], event.changed);
		EXPECT_EQ(changes[i][2], axis_status(fd).limits);
		EXPECT_FALSE(has_event(fd, 50 * MS));
	}
	EXPECT_EQ(1, sim_get("rack0/16/moving"));
	EXPECT_EQ(0, file_number(BUS "/irq_faults"));
	EXPECT_GT(100, sim_get("rack0/interrupts"));
}

RACK_TEST(limit_switches_are_events_and_stop_nothing_by_polling)
{
	limit_switches_are_events(_metadata, "none");
}

RACK_TEST(limit_switches_are_events_and_do_not_storm_on_a_level_line)
{
	limit_switches_are_events(_metadata, "level");
}

BOTH_WAYS(limit_abort_stops_every_motion_for_good)
{
	enum motion motion;
	long long steps;
	int fd;

	rack_load("cards=16:4066:limit=abort line=%s", line);
	for (motion = 0; motion < MOTIONS; motion++) {
		sim_set(0, "rack0/16/limit2");
		close(start(motion));
		sim_set(1, "rack0/16/limit2");
		steps = STEPS;
		AWAIT(!sim_get("rack0/16/moving") && !sim_get("rack0/16/running"));
		EXPECT_TRUE(axis_stays_stopped());
		if (timed())
			EXPECT_GE(steps + 1, STEPS);
	}

	fd = card_open(16, O_RDWR);
	EXPECT_EQ(-DATABOARD_RULE_LIMIT, MOVE(fd, BY(-60000), .rate = 240));
	ASSERT_EQ(0, MOVE(fd, BY(-60000), .rate = 240, .flags = DATABOARD_STEPPER_LEAVE_LIMIT));
	steps = STEPS;
	AWAIT(steps + 20 < STEPS);
	sim_set(1, "rack0/16/limit1");
	EXPECT_EQ(DATABOARD_STOP_LIMIT, cause(fd));
	EXPECT_TRUE(axis_stays_stopped());

	must(MOVE(fd, JOG(1), .rate = 240));
	EXPECT_EQ(-DATABOARD_RULE_LIMIT, axis_line(fd, DATABOARD_STEPPER_LINE_RUN, true));
}

BOTH_WAYS(a_real_time_task_that_hangs_does_not_hold_off_limit_abort)
{
	__u64 ends;
	int fd;

	rack_load("cards=16:4066:limit=abort line=%s", line);
	fd = axis_at_home(16);
	sim_set(2 * 20, "rack0/16/limit2_at");
	must(MOVE(fd, BY(60000), .rate = 254));
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 99 }));
	for (ends = now_ns() + 25 * MS; now_ns() < ends;)
		;
	if (timed())
		EXPECT_NEAR(22, STEPS, 2);
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){});
	EXPECT_EQ(DATABOARD_STOP_LIMIT, cause(fd));
}

BOTH_WAYS(an_abort_that_acts_at_the_next_step_keeps_home_at_any_speed)
{
	int fd;

	rack_load("cards=16:4066 line=%s", line);
	sim_set(1, "rack0/16/abort_waits");
	fd = axis_at_home(16);
	must(MOVE(fd, BY(100), .rate = 1, .divisor = 30));
	AWAIT(STEPS == 2);
	must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
	EXPECT_TRUE(axis_stays_stopped());
	EXPECT_EQ(3, STEPS);
	EXPECT_EQ(1, sim_get("rack0/16/resets"));
	must(MOVE(fd, TO(1), .rate = 240));
	EXPECT_EQ(1, axis_arrival(fd));
	EXPECT_EQ(1, sim_get("rack0/16/position"));
}

TEST_HARNESS_MAIN
