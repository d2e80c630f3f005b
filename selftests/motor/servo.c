// SPDX-License-Identifier: GPL-2.0-only
/* The 4002: its commands, status and events. Machine: timed */
#include "motors.h"

#define LAST	file_text(SIM "/rack0/18/last_command")
#define ENABLES	sim_get("rack0/18/enables")

/* 0, an errno, or minus the rule that was broken */
static int command(int fd, __u32 letter, __s32 value)
{
	struct databoard_servo_command one = { .letter = letter, .value = value };
	int i, error;

	for (i = 0; i < DATABOARD_SERVO_TABLE_MAX; i++)
		one.table[i] = i + 1;
	error = call(fd, DATABOARD_IOC_SERVO_COMMAND, &one);
	return error == ERANGE ? -(int)one.rule : error;
}

static void happen(int events)
{
	AWAIT((ENABLES & events) == events);
	sim_set(events, "rack0/18/events");
}

RACK_TEST(every_command_reaches_the_card_with_its_bytes)
{
	const char *letter;
	int fd;

	rack_load("cards=18:4002");
	fd = card_open(18, O_RDWR);
	for (letter = "AGLMOQVW"; *letter; letter++) {
		ASSERT_EQ(0, command(fd, *letter, 0));
		EXPECT_STREQ(((char []){ *letter, 0 }), LAST);
	}
	must(command(fd, DATABOARD_SERVO_DEVIATION, 0x123456));
	EXPECT_STREQ("D 56 34 12", LAST);
	must(command(fd, DATABOARD_SERVO_NUMBER, -2));
	EXPECT_STREQ("N fe ff ff", LAST);
	must(command(fd, DATABOARD_SERVO_POSITION, 0xffffff));
	EXPECT_STREQ("P ff ff ff", LAST);
	must(command(fd, DATABOARD_SERVO_RATE, 1023));
	EXPECT_STREQ("R ff 03", LAST);
	must(command(fd, DATABOARD_SERVO_SLOPE, 3));
	EXPECT_STREQ("S 01 02 03", LAST);
	must(command(fd, DATABOARD_SERVO_SLOPE, 240));
	EXPECT_STREQ(" ef f0", LAST + 1 + 3 * 238);
	EXPECT_TRUE(bus_is_quiet());
}

RACK_TEST(a_broken_rule_is_named_and_nothing_is_sent)
{
	struct databoard_servo_command reserved = { .letter = 'G', .reserved = 1 };
	__u32 events = 0x40;
	int fd;

	rack_load("cards=18:4002");
	fd = card_open(18, O_RDWR);
	accesses();
	EXPECT_EQ(-DATABOARD_RULE_COMMAND, command(fd, 'X', 0));
	EXPECT_EQ(-DATABOARD_RULE_NO_VALUE, command(fd, 'G', 1));
	EXPECT_EQ(-DATABOARD_RULE_SERVO_VALUE, command(fd, 'P', 0x1000000));
	EXPECT_EQ(-DATABOARD_RULE_SERVO_VALUE, command(fd, 'N', -0x800001));
	EXPECT_EQ(-DATABOARD_RULE_SERVO_RATE, command(fd, 'R', 1024));
	EXPECT_EQ(-DATABOARD_RULE_SERVO_RATE, command(fd, 'R', -1));
	EXPECT_EQ(-DATABOARD_RULE_SERVO_TABLE, command(fd, 'S', 0));
	EXPECT_EQ(-DATABOARD_RULE_SERVO_TABLE, command(fd, 'S', 241));
	EXPECT_EQ(EINVAL, call(fd, DATABOARD_IOC_SERVO_COMMAND, &reserved));
	EXPECT_EQ(EINVAL, call(fd, DATABOARD_IOC_SERVO_WATCH, &events));
	EXPECT_EQ(EBADF, command(card_open(18, O_RDONLY), 'G', 0));
	EXPECT_EQ(0, accesses());
}

RACK_TEST(the_status_and_the_data_port_pass_through)
{
	__u32 value = 0;
	int fd;

	rack_load("cards=18:4002");
	fd = card_open(18, O_RDWR);
	must(command(fd, DATABOARD_SERVO_VERSION, 0));
	sim_set(0x54, "rack0/18/switches");
	sim_set(0xa7, "rack0/18/reply");
	must(call(fd, DATABOARD_IOC_SERVO_STATUS, &value));
	EXPECT_EQ(DATABOARD_SERVO_STAT_READY | 0x54, value);
	must(call(fd, DATABOARD_IOC_SERVO_READ_DATA, &value));
	EXPECT_EQ(0xa7, value);
}

BOTH_WAYS(each_file_gets_the_events_that_it_chose)
{
	__u32 zero = DATABOARD_SERVO_ZERO_PULSE;
	static const int usual[] = { 0x01, 0x04, 0x20, 0x21 };
	struct databoard_event event;
	int fd, other;
	size_t i;

	rack_load("cards=18:4002 line=%s", line);
	fd = card_open(18, O_RDWR);
	other = card_open(18, O_RDONLY);
	must(command(fd, DATABOARD_SERVO_WATCH_OUT, 0));
	has_event(fd, 0);
	must(call(other, DATABOARD_IOC_SERVO_WATCH, &zero));
	AWAIT(ENABLES == (*line == 'e' ? 0xa7 : 0x27));

	for (i = 0; i < ARRAY_SIZE(usual); i++) {
		happen(usual[i]);
		event = next_event(fd);
		EXPECT_EQ(DATABOARD_EVENT_SERVO, event.type);
		EXPECT_EQ(usual[i], event.value);
	}
	EXPECT_FALSE(has_event(other, 0));
	sleep_ns(10 * MS);
	happen(zero);
	event = next_event(other);
	EXPECT_EQ(zero, event.changed);
	if (timed())
		EXPECT_EQ(*line == 'e' ? 0 : DATABOARD_EVENT_F_POLLED, event.flags);
	EXPECT_FALSE(has_event(fd, 0));

	close(fd);
	close(other);
	EXPECT_TRUE(bus_is_quiet());
	EXPECT_EQ(0, ENABLES);
}

/* The driver never sets the bit for ready, so such a card never interrupts. */
RACK_TEST(events_come_from_a_card_that_interrupts_only_with_both_bits_set)
{
	long long interrupts;
	int fd, round;

	rack_load("cards=18:4002");
	sim_set(1, "rack0/18/interrupt_needs_both");
	interrupts = sim_get("rack0/interrupts");
	fd = card_open(18, O_RDONLY);
	has_event(fd, 0);
	for (round = 0; round < 3; round++) {
		__u64 began = now_ns();

		happen(DATABOARD_SERVO_REACHED);
		EXPECT_EQ(DATABOARD_SERVO_REACHED, event_of(fd, DATABOARD_EVENT_SERVO).changed);
		if (timed())
			EXPECT_GT(20 * MS, now_ns() - began);
	}
	EXPECT_EQ(interrupts, sim_get("rack0/interrupts"));
}

RACK_TEST(reading_the_data_port_leaves_a_waiting_event_to_the_listeners)
{
	__u32 data;
	int fd;

	rack_load("cards=18:4002 line=none");
	must(file_write(BUS "/poll_period_us", "1000000"));
	sim_set(0x5a, "rack0/18/reply");
	fd = card_open(18, O_RDWR);
	has_event(fd, 0);
	happen(DATABOARD_SERVO_REACHED);
	must(call(fd, DATABOARD_IOC_SERVO_READ_DATA, &data));
	EXPECT_EQ(0x5a, data);
	EXPECT_EQ(DATABOARD_SERVO_REACHED, event_of(fd, DATABOARD_EVENT_SERVO).changed);
}

BOTH_WAYS(a_card_that_restarts_itself_is_reported)
{
	int fd, raises;

	rack_load("cards=18:4002 line=%s", line);
	fd = card_open(18, O_RDWR);
	has_event(fd, 0);
	for (raises = 0; raises < 2; raises++) {
		must(command(fd, DATABOARD_SERVO_WATCH_OUT, 0));
		happen(DATABOARD_SERVO_REACHED);
		EXPECT_EQ(DATABOARD_SERVO_REACHED, event_of(fd, DATABOARD_EVENT_SERVO).value);

		sleep_ns(50 * MS);
		sim_set(raises, "rack0/18/reset_raises_event");
		sim_set(1, "rack0/18/watch_out");
		if (!raises)
			happen(DATABOARD_SERVO_REFERENCE);
		EXPECT_EQ(raises ? 0x80 : 0x84, event_of(fd, DATABOARD_EVENT_SERVO_RESET).value);
		if (!raises)
			event_of(fd, DATABOARD_EVENT_SERVO);
	}
}

RACK_TEST(a_reset_the_watchdog_and_unbinding_stop_the_card)
{
	int fd, how;

	rack_load("cards=18:4002");
	for (how = 0; how < 4; how++) {
		fd = card_open(18, O_RDWR);
		has_event(fd, 0);
		must(command(fd, DATABOARD_SERVO_GO, 0));
		ASSERT_EQ(1, sim_get("rack0/18/started"));
		if (how == 0)
			must(call(fd, DATABOARD_IOC_SERVO_RESET, NULL));
		else if (how == 1)
			set_watchdog(fd, 20);
		else if (how == 2)
			reset_rack();
		else
			must(file_write(BUS "/delete_card", "18"));
		if (how < 3) {
			EXPECT_EQ(0, event_of(fd, DATABOARD_EVENT_SERVO_RESET).value);
			AWAIT(ENABLES == 0xa5);
		}
		EXPECT_EQ(0, sim_get("rack0/18/started"));
		close(fd);
	}
	EXPECT_EQ(0, ENABLES);
}

RACK_TEST(a_card_that_is_never_ready_times_out_and_the_others_go_on)
{
	int fd, axis, half;

	rack_load("cards=16:4066,18:4002");
	fd = card_open(18, O_RDWR);
	axis = axis_at_home(16);
	for (half = 0; half < 2; half++) {
		long long resets = sim_get("rack0/18/resets");

		sim_set(2 * half, "rack0/18/hang_after");
		must(MOVE(axis, BY(100), .rate = 240));
		EXPECT_EQ(ETIMEDOUT, command(fd, DATABOARD_SERVO_POSITION, 5));
		EXPECT_TRUE(has_event(axis, 0));
		axis_arrival(axis);
		EXPECT_EQ(resets + half, sim_get("rack0/18/resets"));
	}
	EXPECT_EQ(2, logged("was not ready"));
	sim_set(-1, "rack0/18/hang_after");
	EXPECT_EQ(0, command(fd, DATABOARD_SERVO_POSITION, 5));
	EXPECT_STREQ("P 05 00 00", LAST);
}

BOTH_WAYS(a_ready_that_falls_late_garbles_no_command)
{
	int fd, round;

	rack_load("cards=18:4002 line=%s", line);
	sim_set(90, "rack0/18/ready_lag_us");
	fd = card_open(18, O_RDWR);
	for (round = 0; round < 20; round++) {
		int other = card_open(18, O_RDONLY);
		__u32 events = round % 2 ? DATABOARD_SERVO_ZERO_PULSE : DATABOARD_SERVO_REACHED;

		/* Each of these two wants a write to C4. */
		must(call(other, DATABOARD_IOC_SERVO_WATCH, &events));
		close(other);
		must(command(fd, DATABOARD_SERVO_POSITION, 0x123456));
		EXPECT_STREQ("P 56 34 12", LAST);
	}
}

static pid_t servo_started(int switches, const char *arguments)
{
	pid_t child;

	sim_set(switches, "rack0/18/switches");
	child = spawn(arguments);
	AWAIT(sim_get("rack0/18/started"));
	return child;
}

#define GO	"servo 18 position=9 go --wait"

BOTH_WAYS(waiting_ends_soon_with_the_cause_whatever_stopped_the_servo)
{
	static const struct {
		int before;
		const char *knob;
		int value;
		const char *cause;
	} stops[] = {
		{ 0x00, "switches", 0x10, "stopped by the emergency stop" },
		{ 0x70, "switches", 0x60, "stopped by the emergency stop" },
		{ 0x00, "switches", 0x40, "stopped by end stop 2" },
		{ 0x00, "events", 0x20, "met an end stop" },
		{ 0x20, "switches", 0x20, "held by end stop 1" },
		{ 0x30, "switches", 0x30, "held by end stop 2" },
		{ 0x10, "switches", 0x10, "held by the emergency stop" },
		{ 0x00, "hang_after", 0, "no longer ready" },
	};
	pid_t child;
	__u64 began;
	size_t i;

	rack_load("cards=18:4002 line=%s", line);
	for (i = 0; i < ARRAY_SIZE(stops); i++) {
		child = servo_started(stops[i].before, GO);
		sleep_ns(20 * MS);
		began = now_ns();
		sim_set(stops[i].value, "rack0/18/%s", stops[i].knob);
		ENDS(child, 1, stops[i].cause);
		EXPECT_EQ(0, sim_get("rack0/18/started"));
		if (timed())
			EXPECT_GT(2100 * MS, now_ns() - began);
	}
	sim_set(-1, "rack0/18/hang_after");

	child = servo_started(0, GO);
	command(card_open(18, O_RDWR), DATABOARD_SERVO_QUIT, 0);
	ENDS(child, 1, "'quit' by another program");
	SAYS(GO " --timeout 300ms", 1, "did not reach its position in 300ms");

	/* It may leave an end stop, and its switches may be wired in different senses. */
	child = servo_started(0x30, GO " --rest 0x10");
	sleep_ns(100 * MS);
	sim_set(0x10, "rack0/18/switches");
	sleep_ns(2100 * MS);
	happen(DATABOARD_SERVO_REACHED);
	ENDS(child, 0, "");
}

RACK_TEST(an_absent_card_is_named_and_not_written_to)
{
	rack_load("cards=19:4014");
	EXPECT_EQ(ENODEV, file_write(BUS "/new_card", "18:4002"));
	EXPECT_EQ(1, logged("no 4002 answers at address 18"));
}

RACK_TEST(each_misuse_is_a_violation)
{
	rack_load("cards=18:4002 attach=0");
	basic_inp(PORT_RESET);
	basic_out(PORT_CS, 18);
	sleep_ns(5 * MS);
	basic_out(PORT_C2, 'X');
	expect_violation("bad command");
	basic_out(PORT_DATA, 1);
	expect_violation("no command wants");
	basic_out(PORT_C2, 'R');
	basic_out(PORT_C4, 0);
	expect_violation("cut short");
	basic_out(PORT_C1, 0);
	expect_violation("C1");
	sim_set(1000000, "rack0/18/byte_us");
	basic_out(PORT_C2, 'G');
	basic_out(PORT_C2, 'G');
	expect_violation("before ready");
}

TEST_HARNESS_MAIN
