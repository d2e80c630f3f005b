// SPDX-License-Identifier: GPL-2.0-only
/* The 4066: moves, positions, modes, programs and rules. Machine: timed */
#include "motors.h"

#define POSITION	sim_get("rack0/16/position")

BOTH_WAYS(moves_end_where_they_should)
{
	struct databoard_event event;
	int fd;

	rack_load("cards=16:4066 line=%s", line);
	fd = card_open(16, O_RDWR);
	EXPECT_FALSE(axis_known(fd));
	ASSERT_EQ(0, axis_do(fd, DATABOARD_STEPPER_SET_HOME));
	/* It is polled until it has interrupted once. */
	for (int way = 1; way >= -1; way -= 2) {
		ASSERT_EQ(0, MOVE(fd, BY(50 * way), .rate = 240));
		event_of(fd, DATABOARD_EVENT_STEPPER_MOVED);
	}

	accesses();
	ASSERT_EQ(0, MOVE(fd, BY(1000), .rate = 240));
	EXPECT_EQ(DATABOARD_AXIS_KNOWN | DATABOARD_AXIS_MOVING, axis_status(fd).flags);
	EXPECT_EQ(0, axis_status(fd).position);
	EXPECT_EQ(EBUSY, MOVE(fd, BY(1), .rate = 240));
	event = event_of(fd, DATABOARD_EVENT_STEPPER_MOVED);
	EXPECT_EQ(1000, POSITION);
	EXPECT_EQ(1000, event.value);
	EXPECT_EQ(DATABOARD_AXIS_KNOWN, event.changed);
	/* 1.4 s of motion. The switches take two accesses a millisecond, and nothing else spins. */
	if (timed()) {
		EXPECT_GT(2 * 1400 + (*line == 'e' ? 200 : 700), accesses());
		EXPECT_EQ(*line == 'e' ? 0 : DATABOARD_EVENT_F_POLLED, event.flags);
	}

	ASSERT_EQ(0, MOVE(fd, TO(300), .rate = 250, .divisor = 2));
	EXPECT_EQ(300, axis_arrival(fd));
	EXPECT_EQ(300, POSITION);
	EXPECT_EQ(2 * 587 * US, sim_get("rack0/16/step_ns"));
	ASSERT_EQ(0, MOVE(fd, TO(300), .rate = 250));
	EXPECT_EQ(300, axis_arrival(fd));
	ASSERT_EQ(0, axis_do(fd, DATABOARD_STEPPER_STEP_ANTICLOCKWISE));
	EXPECT_EQ(299, axis_arrival(fd));
	ASSERT_EQ(0, axis_do(fd, DATABOARD_STEPPER_STEP_CLOCKWISE));
	EXPECT_EQ(300, axis_arrival(fd));
	EXPECT_EQ(300, POSITION);

	/* Below home the chip's own count is no use. */
	ASSERT_EQ(0, MOVE(fd, BY(-350), .rate = 254));
	EXPECT_EQ(-50, axis_arrival(fd));
	ASSERT_EQ(0, MOVE(fd, TO(10), .rate = 254));
	EXPECT_EQ(10, axis_arrival(fd));
	EXPECT_EQ(10, POSITION);
	EXPECT_EQ(10, axis_status(fd).position);

	close(fd);
	EXPECT_TRUE(bus_is_quiet());
	EXPECT_EQ(0, sim_get("rack0/16/enables"));
	EXPECT_EQ(0, file_number(BUS "/irq_faults"));
}

RACK_TEST(an_axis_that_nobody_uses_costs_nothing)
{
	rack_load("cards=16:4066,17:4066,18:4002,19:4014,20:4117");
	EXPECT_TRUE(bus_is_quiet());
	EXPECT_EQ(0, sim_get("rack0/16/resets"));
}

BOTH_WAYS(both_axes_move_at_once_while_other_cards_are_in_use)
{
	struct databoard_outputs outputs = { .mask = 0xffff };
	int x, y, relays, inputs, together = 0;
	__u64 value = 0;

	rack_load("cards=4:4011,5:4103,16:4066,17:4066 line=%s", line);
	x = axis_at_home(16);
	y = axis_at_home(17);
	relays = card_open(5, O_RDWR);
	inputs = card_open(4, O_RDONLY);
	ASSERT_EQ(0, MOVE(x, BY(2000), .rate = 250));
	ASSERT_EQ(0, MOVE(y, BY(-1500), .rate = 245));
	while (!has_event(x, 20 * MS)) {
		together += sim_get("rack0/16/moving") && sim_get("rack0/17/moving");
		outputs.value++;
		sim_set(outputs.value, "rack0/4/inputs");
		must(call(relays, DATABOARD_IOC_SET_OUTPUTS, &outputs));
		must(call(inputs, DATABOARD_IOC_GET_INPUTS, &value));
		ASSERT_EQ(outputs.value, value);
		ASSERT_EQ(outputs.value, sim_get("rack0/5/outputs"));
	}
	EXPECT_LT(timed() ? 40 : 0, together);
	EXPECT_EQ(2000, axis_arrival(x));
	EXPECT_EQ(-1500, axis_arrival(y));
	EXPECT_EQ(2000, POSITION);
	EXPECT_EQ(-1500, sim_get("rack0/17/position"));
}

RACK_TEST(half_step_and_hold_current_reach_the_card_until_it_is_initialised)
{
	int fd;

	rack_load("cards=16:4066");
	fd = axis_at_home(16);
	must(axis_do(fd, DATABOARD_STEPPER_HALF_STEP));
	must(axis_do(fd, DATABOARD_STEPPER_HOLD_CURRENT));
	EXPECT_EQ(1, sim_get("rack0/16/half_step"));
	EXPECT_EQ(1, sim_get("rack0/16/hold"));
	EXPECT_EQ(DATABOARD_AXIS_KNOWN | DATABOARD_AXIS_HALF_STEP | DATABOARD_AXIS_HOLD,
		  axis_status(fd).flags);
	must(axis_do(fd, DATABOARD_STEPPER_FULL_CURRENT));
	EXPECT_EQ(0, sim_get("rack0/16/hold"));
	must(axis_do(fd, DATABOARD_STEPPER_INITIALISE));
	EXPECT_EQ(0, sim_get("rack0/16/half_step"));
	EXPECT_EQ(0, axis_status(fd).flags);
	EXPECT_EQ(0, axis_do(fd, DATABOARD_STEPPER_SET_HOME));
}

RACK_TEST(entering_jog_mode_takes_no_step)
{
	int fd, by_program;

	rack_load("cards=16:4066");
	for (by_program = 0; by_program < 2; by_program++) {
		long long start = POSITION;

		fd = axis_at_home(16);
		must(axis_line(fd, DATABOARD_STEPPER_LINE_RUN, true));
		if (by_program) {
			must(axis_load(fd, "R240 - J"));
			must(axis_do(fd, DATABOARD_STEPPER_RUN_PROGRAM));
		} else {
			must(MOVE(fd, JOG(-1), .rate = 240));
		}
		sleep_ns(100 * MS);
		EXPECT_EQ(1, sim_get("rack0/16/jog"));
		EXPECT_EQ(start, POSITION);

		must(axis_line(fd, DATABOARD_STEPPER_LINE_RUN, true));
		AWAIT(start - 20 > POSITION);
		EXPECT_TRUE(axis_status(fd).flags & DATABOARD_AXIS_MOVING);
		must(axis_line(fd, DATABOARD_STEPPER_LINE_RUN, false));
		EXPECT_TRUE(axis_stays_stopped());
		EXPECT_FALSE(axis_known(fd));
		EXPECT_EQ(-DATABOARD_RULE_JOG_MODE, MOVE(fd, BY(5), .rate = 240));
		must(axis_do(fd, DATABOARD_STEPPER_INITIALISE));
	}
}

RACK_TEST(a_first_call_that_is_refused_does_not_even_reset_the_chip)
{
	int fd;

	rack_load("cards=16:4066:limit=abort");
	fd = card_open(16, O_RDWR);
	sim_set(1, "rack0/16/limit1");
	EXPECT_EQ(-DATABOARD_RULE_RATE, MOVE(fd, BY(10), .rate = 255));
	EXPECT_EQ(-DATABOARD_RULE_LIMIT, MOVE(fd, BY(10), .rate = 240));
	EXPECT_EQ(-DATABOARD_RULE_NO_PROGRAM, axis_do(fd, DATABOARD_STEPPER_RUN_PROGRAM));
	EXPECT_EQ(-DATABOARD_RULE_UNSET, axis_load(fd, "G"));
	EXPECT_EQ(0, sim_get("rack0/16/resets"));
	must(axis_do(fd, DATABOARD_STEPPER_SET_HOME));
	EXPECT_EQ(1, sim_get("rack0/16/resets"));
}

RACK_TEST(external_direction_starts_as_asked_and_loses_the_position)
{
	long long stopped_at;
	int fd;

	rack_load("cards=16:4066");
	fd = axis_at_home(16);
	must(axis_do(fd, DATABOARD_STEPPER_EXTERNAL_DIRECTION));
	EXPECT_FALSE(axis_known(fd));
	EXPECT_EQ(-DATABOARD_RULE_NO_HOME, MOVE(fd, TO(5), .rate = 240));
	must(MOVE(fd, BY(60000), .rate = 240));
	AWAIT(POSITION > 20);
	must(axis_line(fd, DATABOARD_STEPPER_LINE_CLOCKWISE, false));
	AWAIT(POSITION < 0);

	must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
	must(axis_line(fd, DATABOARD_STEPPER_LINE_CLOCKWISE, true));
	stopped_at = POSITION;
	must(MOVE(fd, BY(-10), .rate = 240));
	axis_arrival(fd);
	EXPECT_EQ(stopped_at - 10, POSITION);
}

RACK_TEST(with_the_trigger_line_each_step_waits_for_a_pulse)
{
	int fd;

	rack_load("cards=16:4066");
	fd = axis_at_home(16);
	must(axis_line(fd, DATABOARD_STEPPER_LINE_TRIGGER, true));
	must(MOVE(fd, BY(2), .rate = 254));
	EXPECT_FALSE(has_event(fd, 100 * MS));
	EXPECT_EQ(1, POSITION);
	sim_set(1, "rack0/16/trigger");
	EXPECT_EQ(2, axis_arrival(fd));
	EXPECT_EQ(2, POSITION);
}

BOTH_WAYS(a_stored_program_runs_and_leaves_the_position_unknown)
{
	int fd, round;

	rack_load("cards=16:4066 line=%s", line);
	fd = axis_at_home(16);
	/* All 18 bytes, and no 0: a Q must follow each run. */
	ASSERT_EQ(0, axis_load(fd, "R250 P200 G X100 P50 G B C"));
	EXPECT_EQ(0, POSITION);
	for (round = 1; round <= 2; round++) {
		ASSERT_EQ(0, axis_do(fd, DATABOARD_STEPPER_RUN_PROGRAM));
		EXPECT_EQ(DATABOARD_AXIS_LOADED,
			  event_of(fd, DATABOARD_EVENT_STEPPER_PROGRAM_DONE).changed);
		EXPECT_EQ(50, POSITION);
		EXPECT_EQ(50 + 300 * round, sim_get("rack0/16/steps"));
	}
	must(MOVE(fd, TO(7), .rate = 250));
	EXPECT_EQ(7, axis_arrival(fd));
	EXPECT_EQ(7, POSITION);
	EXPECT_TRUE(axis_known(fd));
}

#define REFUSED(rule, what) do { \
	long long before = sim_get("rack0/16/characters"); \
	\
	EXPECT_EQ(-DATABOARD_RULE_##rule, what); \
	EXPECT_EQ(before, sim_get("rack0/16/characters")); \
} while (0)

RACK_TEST(a_broken_rule_is_named_and_nothing_is_sent)
{
	int fd;

	rack_load("cards=16:4066");
	fd = card_open(16, O_RDWR);
	REFUSED(RATE, MOVE(fd, BY(5), .rate = 0));
	REFUSED(RATE, MOVE(fd, BY(5), .rate = 255));
	REFUSED(RATE, MOVE(fd, BY(5), .rate = 0x10064));
	REFUSED(DIVISOR, MOVE(fd, BY(5), .rate = 1, .divisor = 256));
	REFUSED(SLOPE, MOVE(fd, BY(5), .rate = 1, .slope = 256));
	REFUSED(STEPS, MOVE(fd, BY(0), .rate = 1));
	REFUSED(STEPS, MOVE(fd, BY(-65536), .rate = 1));
	REFUSED(STEPS, MOVE(fd, BY(-0x7fffffff - 1), .rate = 1));
	REFUSED(POSITION, MOVE(fd, TO(-1), .rate = 1));
	REFUSED(POSITION, MOVE(fd, TO(65536), .rate = 1));
	REFUSED(NO_HOME, MOVE(fd, TO(5), .rate = 1));
	REFUSED(SLOPE_RATE, MOVE(fd, BY(500), .rate = 100, .slope = 7));
	REFUSED(SLOPE_STEPS, MOVE(fd, BY(200), .rate = 100, .slope = 5));
	REFUSED(SLOPE_STEPS, MOVE(fd, JOG(1), .rate = 100, .slope = 5));
	REFUSED(SLOPE_DIVISOR, MOVE(fd, BY(500), .rate = 100, .slope = 5, .divisor = 2));
	REFUSED(COMMAND, MOVE(fd, JOG(0), .rate = 100));
	REFUSED(COMMAND, MOVE(fd, .kind = 4, .rate = 100));
	REFUSED(COMMAND, axis_do(fd, 0));
	REFUSED(NO_PROGRAM, axis_do(fd, DATABOARD_STEPPER_RUN_PROGRAM));

	REFUSED(PROGRAM_SIZE, axis_load(fd, ""));
	REFUSED(PROGRAM_SIZE, axis_load(fd, "X1 X1 X1 X1 X1 X1 0"));
	REFUSED(PROGRAM_SIZE, axis_load(fd, "B B B B B B B B B B B B B B B B B B B"));
	REFUSED(COMMAND, axis_load(fd, "Q"));
	REFUSED(COMMAND, axis_load(fd, "g"));
	REFUSED(NO_VALUE, axis_load(fd, "G5"));
	REFUSED(PAUSE, axis_load(fd, "X0"));
	REFUSED(UNSET, axis_load(fd, "N5 G"));
	REFUSED(UNSET, axis_load(fd, "R5 G"));
	REFUSED(JOG_MODE, axis_load(fd, "R5 T J"));
	REFUSED(HOME_TWICE, axis_load(fd, "A T"));
	/* Only the second time round is the move too short for its slope. */
	REFUSED(SLOPE_STEPS, axis_load(fd, "R100 N5 G S5 D"));

	must(axis_do(fd, DATABOARD_STEPPER_SET_HOME));
	REFUSED(HOME_TWICE, axis_do(fd, DATABOARD_STEPPER_SET_HOME));
	must(axis_do(fd, DATABOARD_STEPPER_INITIALISE));
	must(axis_load(fd, "R250 N5 G 0"));
	must(MOVE(fd, BY(501), .rate = 250, .slope = 125));
	axis_arrival(fd);
	REFUSED(HOME_DIRECTION, axis_do(fd, DATABOARD_STEPPER_SET_HOME));
	REFUSED(SLOPE_STAYS, MOVE(fd, BY(5), .rate = 250));
	REFUSED(SLOPE_STEPS, axis_do(fd, DATABOARD_STEPPER_RUN_PROGRAM));
	EXPECT_EQ(501, sim_get("rack0/16/steps"));

	must(axis_do(fd, DATABOARD_STEPPER_INITIALISE));
	EXPECT_EQ(0, axis_load(fd, "X65535 X65535 X65535 X65535 X65535 X65535"));
	EXPECT_EQ(EINVAL, MOVE(fd, BY(5), .rate = 1, .reserved = 1));
	EXPECT_EQ(EINVAL, MOVE(fd, BY(5), .rate = 1, .flags = 2));
	EXPECT_EQ(EINVAL, axis_line(fd, 1, false));
	EXPECT_EQ(EBADF, MOVE(card_open(16, O_RDONLY), BY(5), .rate = 1));
}

BOTH_WAYS(a_card_that_is_never_ready_times_out_and_the_others_go_on)
{
	int x, y, half;

	rack_load("cards=16:4066,17:4066 line=%s", line);
	x = axis_at_home(16);
	y = axis_at_home(17);
	for (half = 0; half < 2; half++) {
		long long resets = sim_get("rack0/16/resets");

		sim_set(half ? 9 : 0, "rack0/16/hang_after");
		must(MOVE(y, BY(300), .rate = 240));
		EXPECT_EQ(ETIMEDOUT, MOVE(x, BY(100), .rate = 240));
		EXPECT_TRUE(has_event(y, 0));
		EXPECT_EQ(300 + 300 * half, axis_arrival(y));
		/* Half a command is taken back. */
		EXPECT_EQ(resets + half, sim_get("rack0/16/resets"));
		EXPECT_EQ(!half, axis_known(x));
	}
	EXPECT_EQ(2, logged("was not ready"));
	sim_set(-1, "rack0/16/hang_after");
	must(MOVE(x, BY(10), .rate = 240));
	axis_arrival(x);
	EXPECT_EQ(10, POSITION);
}

RACK_TEST(an_absent_card_is_named_and_not_written_to)
{
	int fd;

	rack_load("cards=19:4014 declare=0");
	EXPECT_EQ(ENODEV, file_write(BUS "/new_card", "16:4066:probe=read"));
	EXPECT_EQ(1, logged("no 4066 is ready at address 16"));
	EXPECT_EQ(0, file_write(BUS "/new_card", "19:4066"));
	EXPECT_EQ(1, logged("no 4066 is ready at address 19"));
	fd = card_open(19, O_RDWR);
	EXPECT_FALSE(has_event(fd, 50 * MS));
	must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
	reset_rack();
	must(file_write(BUS "/delete_card", "19"));
	EXPECT_EQ(0, sim_get("rack0/19/outputs"));
	EXPECT_EQ(ENODEV, file_write(BUS "/new_card", "16:4066:probe=reset"));
	expect_violation("empty address");
}

RACK_TEST(probe_reset_finds_a_card_that_the_racks_reset_holds)
{
	int fd;

	rack_load("cards=16:4066 declare=0");
	sim_set(1, "rack0/16/reset_clears_control");
	reset_rack();
	EXPECT_EQ(ENODEV, file_write(BUS "/new_card", "16:4066:probe=read"));
	ASSERT_EQ(0, file_write(BUS "/new_card", "16:4066:probe=reset"));
	reset_rack();
	fd = axis_at_home(16);
	must(MOVE(fd, BY(10), .rate = 240));
	EXPECT_EQ(10, axis_arrival(fd));
	EXPECT_EQ(10, POSITION);
}

TEST_HARNESS_MAIN
