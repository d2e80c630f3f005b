// SPDX-License-Identifier: GPL-2.0-only
/* Beside a real-time task that takes the CPU, and beside greedy users. Machine: timed */
#include <sched.h>
#include <signal.h>
#include <sys/resource.h>

#include "digital.h"
#include "faults.h"
#include "harness.h"

#define NEVER_AGAIN	(3600 * SECOND)
#define PULSES		21

struct tally {
	long records, late;
};

static struct tally drain(int fd, unsigned int type)
{
	struct tally tally = {};

	while (has_event(fd, 0)) {
		struct databoard_event event = next_whole_event(fd);

		tally.records += event.type == type;
		tally.late += !!(event.flags & DATABOARD_EVENT_F_LATE);
	}
	return tally;
}

static int take_ticks(int fd, const char *trigger, __u32 hz)
{
	struct databoard_trigger_config config = { .hz = hz };

	snprintf(config.name, sizeof(config.name), "%s", trigger);
	if (call(fd, DATABOARD_IOC_SET_TRIGGER, &config))
		fail("cannot take the trigger \"%s\": %m", trigger);
	return fd;
}

static void set_priority(int priority)
{
	if (sched_setscheduler(0, priority ? SCHED_FIFO : SCHED_OTHER,
			       &(struct sched_param){ priority }))
		fail("cannot take priority %d: %m", priority);
}

static __u32 count_flags(int fd, unsigned int line, __u32 flags)
{
	struct databoard_count count = { line, flags };

	if (call(fd, DATABOARD_IOC_GET_COUNT, &count))
		fail("cannot get a count: %m");
	return count.flags;
}

RACK_TEST(pulses_that_fall_while_the_clock_has_the_line_disabled_are_flagged)
{
	static const struct { unsigned int address, line; const char *trigger; } inputs[] = {
		{ 8, 32, "databoard0.8-int0" }, { 9, 12, "databoard0.9-in12" }
	};

	rack_load("cards=8:4085,9:4013");
	/* The debug guest has two CPUs. The busy task must share one with the service thread. */
	if (on_debug_kernel())
		run("taskset -p 1 $(pgrep -x databoard0) && taskset -p 1 %d", getpid());
	take_ticks(bus_open(O_RDONLY), "", 1024);
	for (size_t i = 0; i < ARRAY_SIZE(inputs); i++) {
		unsigned int address = inputs[i].address, line = inputs[i].line;
		int fd = listen_to(address, 0, BIT(line));
		int ticks = take_ticks(bus_open(O_RDONLY), inputs[i].trigger, 0);
		__u32 both = DATABOARD_COUNT_CHECK | DATABOARD_COUNT_CLEAR;
		pid_t hog;

		toggle_inputs(address, BIT(line), 10 * MS, 2);
		sleep_ns(100 * MS);
		drain(fd, 0);
		drain(ticks, 0);
		if (timed())
			EXPECT_EQ(both, count_flags(fd, line, both));

		hog = hog_start(now_ns() + 5 * MS, 20 * MS, NEVER_AGAIN);
		set_priority(90);
		sleep_ns(10 * MS);
		toggle_inputs(address, BIT(line), MS, 4);
		set_priority(0);
		sleep_ns(100 * MS);
		hog_stop(hog);
		toggle_inputs(address, BIT(line), 10 * MS, 2);
		sleep_ns(100 * MS);

		EXPECT_LT(0, drain(fd, DATABOARD_EVENT_EDGE).late);
		EXPECT_LT(0, drain(ticks, DATABOARD_EVENT_TICK).late);
		/* A program that does not ask gets what it always got. */
		EXPECT_EQ(0, count_flags(fd, line, 0));
		EXPECT_EQ(both | DATABOARD_COUNT_LATE, count_flags(fd, line, both));
		if (timed())
			EXPECT_EQ(both, count_flags(fd, line, both | DATABOARD_COUNT_LATE));
		close(fd);
		close(ticks);
	}
}

RACK_TEST(a_polled_pulse_of_over_a_period_is_seen_or_flagged)
{
	long missed = 0;
	int fd;

	rack_load("cards=4:4011");
	fd = listen_to(4, 0, 1);
	for (int i = 0; i < PULSES && timed(); i++) {
		/* The pulse begins just after a poll, and the work holds up the next. */
		__u64 poll = (now_ns() / (5 * MS) + 3) * 5 * MS;
		pid_t hog = hog_start(poll + 4900 * US, 2 * MS, NEVER_AGAIN);
		struct tally tally;

		sleep_to(poll + 100 * US - 6500 * US);
		toggle_inputs(4, 1, 6500 * US, 2);
		sleep_ns(40 * MS);
		hog_stop(hog);
		toggle_inputs(4, 1, 20 * MS, 2);
		sleep_ns(60 * MS);
		tally = drain(fd, DATABOARD_EVENT_EDGE);
		EXPECT_TRUE(tally.records == 2 || tally.late);
		missed += tally.records < 2;
	}
	if (timed())
		EXPECT_LT(0, missed);
}

static void load_optos(int racks, int cards)
{
	char list[1024] = "";

	for (int i = 0; i < cards; i++)
		sprintf(strchr(list, '\0'), ",%d:4011", i);
	rack_load("racks=%d cards=%s", racks, list + 1);
}

RACK_TEST(a_bus_that_is_overloaded_leaves_another_its_share)
{
	struct databoard_watch watch = { 1, 1, 1, 800 };
	int other, fds[50];

	load_optos(2, ARRAY_SIZE(fds));
	other = take_ticks(open("/dev/databoard1", O_RDONLY), "databoard1-timer", 100);
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++) {
		fds[i] = card_open(i, O_RDONLY);
		ASSERT_EQ(0, call(fds[i], DATABOARD_IOC_WATCH, &watch));
	}
	drain(other, 0);
	sleep_ns(200 * MS);
	EXPECT_LE(timed() ? 20 : 1, drain(other, DATABOARD_EVENT_TICK).records);
	EXPECT_LT(0, file_number(BUS "/poll_overruns"));
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		close(fds[i]);
}

/* It has the priority of its parent, and so runs until it ends or must wait. */
static pid_t write_in_child(const char *path, const char *text)
{
	pid_t child = fork();

	if (!child)
		_exit(file_write(path, text));
	return child;
}

RACK_TEST(removal_and_reset_make_outputs_safe_while_the_thread_gets_no_cpu)
{
	pid_t hog, converting, removals[2];
	int relays, adc;

	rack_load("cards=5:4103,6:4095,7:4103,12:4115:settle_us=1000000");
	for (unsigned int address = 5; address <= 7; address++) {
		relays = card_open(address, O_RDWR);
		set_outputs(relays, 1, 1);
	}
	/* A call that sleeps until the thread has done its work */
	adc = card_open(12, O_RDONLY);
	converting = fork();
	if (!converting)
		_exit(call(adc, DATABOARD_IOC_ANALOG_SCAN,
			   &(struct databoard_analog_scan){ .channels = 0xffffffff }));
	hog = hog_start(now_ns() + 100 * MS, 10 * SECOND, NEVER_AGAIN);

	set_priority(90);
	sleep_ns(101 * MS);
	removals[0] = write_in_child(BUS "/delete_card", "12,5");
	sleep_ns(timed() ? 3 * MS : 300 * MS);
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
	EXPECT_EQ(1, sim_get("rack0/6/outputs"));
	EXPECT_EQ(0, call(bus_open(O_RDWR), DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(0, sim_get("rack0/6/outputs"));

	set_outputs(relays, 1, 1);
	removals[1] = write_in_child(BUS ".7/driver/unbind", "databoard0.7");
	sleep_ns(timed() ? 3 * MS : 300 * MS);
	EXPECT_EQ(0, sim_get("rack0/7/outputs"));
	hog_stop(hog);
	set_priority(0);
	EXPECT_EQ(0, exit_status(removals[0]));
	EXPECT_EQ(0, exit_status(removals[1]));
	EXPECT_NE(0, exit_status(converting));
}

/* As a user with no privilege, open files until one is refused, and keep them. */
static pid_t open_all(uid_t user, int cards, int *opened)
{
	int ends[2], count = 0;
	char path[32];
	pid_t child;

	if (pipe(ends))
		fail("cannot make a pipe: %m");
	child = fork();
	if (child) {
		if (read(ends[0], opened, sizeof(*opened)) <= 0)
			fail("no answer from user %u", user);
		return child;
	}
	setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 10000, 10000 });
	if (setuid(user))
		_exit(1);
	do
		snprintf(path, sizeof(path), "/dev/databoard0.%d", count++ % cards);
	while (open(path, O_RDONLY) >= 0);
	count = errno == EUSERS ? count - 1 : -errno;
	write(ends[1], &count, sizeof(count));
	pause();
	_exit(0);
}

RACK_TEST(each_user_has_a_limit_of_files_that_takes_nothing_from_another)
{
	static const struct { uid_t user; int cards, files; } users[] = {
		{ 1000, 12, 1024 }, { 1000, 12, 0 }, { 1001, 1, 128 }, { 1002, 12, 1024 }
	};
	pid_t children[ARRAY_SIZE(users)];
	int opened;

	load_optos(1, 12);
	run("chmod a+r /dev/databoard0.*");
	for (size_t i = 0; i < ARRAY_SIZE(users); i++) {
		children[i] = open_all(users[i].user, users[i].cards, &opened);
		EXPECT_EQ(users[i].files, opened);
	}
	for (size_t i = 0; i < ARRAY_SIZE(users); i++) {
		kill(children[i], SIGKILL);
		exit_status(children[i]);
	}
	children[0] = open_all(1000, 12, &opened);
	EXPECT_EQ(1024, opened);
	kill(children[0], SIGKILL);
	exit_status(children[0]);
}

RACK_TEST(a_crowd_on_one_tick_is_served_in_turns)
{
	static int fds[3840];
	/* The debug kernel is too slow to read the records of 3840 files as they come. */
	size_t files = on_debug_kernel() ? 240 : ARRAY_SIZE(fds);
	__u64 end, last, longest = 0;

	load_optos(1, 30);
	setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 10000, 10000 });
	for (size_t i = 0; i < files; i++)
		fds[i] = take_ticks(card_open(i % 30, O_RDONLY), "", 2);
	for (size_t i = 0; i < files; i++)
		drain(fds[i], 0);

	/* Any task below the thread must get the CPU as often as the manual says. */
	sleep_ns(500 * MS - (now_ns() - next_event(fds[0]).timestamp_ns) - 2 * MS);
	set_priority(10);
	last = now_ns();
	for (end = last + 60 * MS; last < end; last = now_ns()) {
		sleep_ns(100 * US);
		longest = now_ns() - last > longest ? now_ns() - last : longest;
	}
	set_priority(0);
	TH_LOG("the longest wait was %llu us", longest / US);
	if (timed())
		EXPECT_GT(1500 * US, longest);
	sleep_ns(300 * MS);
	for (size_t i = 0; i < files; i++) {
		EXPECT_TRUE(has_event(fds[i], 0));
		close(fds[i]);
	}
}

TEST_HARNESS_MAIN
