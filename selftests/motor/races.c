// SPDX-License-Identifier: GPL-2.0-only
/* Several processes, signals and removal against the cards that take commands. Machine: smp */
#include <sys/time.h>
#include <termios.h>

#include "motors.h"

static void ignore(int signal)
{
}

static void pester_me(void)
{
	struct itimerval every = { { 0, 3000 }, { 0, 3000 } };

	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = ignore }, NULL);
	setitimer(ITIMER_REAL, &every, NULL);
}

static pid_t mover(int steps, __u32 rate, int times)
{
	pid_t child = fork();
	int fd, error;

	if (child)
		return child;
	fd = card_open(16, O_RDWR);
	pester_me();
	while (times) {
		error = MOVE(fd, BY(steps), .rate = rate);
		if (error == EBUSY)
			usleep(500);
		else if (error && error != EINTR)
			_exit(error);
		times -= !error;
	}
	_exit(0);
}

BOTH_WAYS(two_processes_under_signals_never_interleave_on_an_axis)
{
	int fd, times = scaled(25, 300);
	pid_t first, second;

	rack_load("cards=16:4066 line=%s", line);
	fd = axis_at_home(16);
	first = mover(17, 254, times);
	second = mover(-10, 253, times);
	EXPECT_EQ(0, exit_status(first));
	EXPECT_EQ(0, exit_status(second));
	AWAIT(!(axis_status(fd).flags & DATABOARD_AXIS_MOVING));
	EXPECT_EQ(7 * times, sim_get("rack0/16/position"));
	EXPECT_EQ(7 * times, axis_status(fd).position);
	/* A move that was lost, repeated or mixed with the other's would change the sum. */
	EXPECT_EQ((17 + 10) * times, sim_get("rack0/16/steps"));
}

RACK_TEST(a_killed_process_leaves_no_half_command)
{
	/* The card hangs after so many characters, which are too few for any move. */
	const int taken = 3;
	pid_t child;
	int fd;

	rack_load("cards=16:4066");
	fd = axis_at_home(16);
	sim_set(taken, "rack0/16/hang_after");
	child = mover(123, 254, 1);
	AWAIT(!sim_get("rack0/16/hang_after"));
	kill(child, SIGKILL);
	EXPECT_EQ(128 + SIGKILL, exit_status(child));
	has_event(fd, 0);
	sim_set(-1, "rack0/16/hang_after");
	EXPECT_EQ(123, axis_arrival(fd));
	EXPECT_EQ(123, sim_get("rack0/16/position"));
}

static pid_t commander(__u32 letter, __s32 value, int times)
{
	struct databoard_servo_command command = { .letter = letter, .value = value };
	pid_t child = fork();
	int fd, error;

	if (child)
		return child;
	fd = card_open(18, O_RDWR);
	has_event(fd, 0);
	pester_me();
	while (times) {
		error = call(fd, DATABOARD_IOC_SERVO_COMMAND, &command);
		if (error && error != EINTR)
			_exit(error);
		times -= !error;
	}
	_exit(0);
}

RACK_TEST(two_processes_under_signals_and_events_never_interleave_on_a_servo)
{
	int times = scaled(50, 1000);
	pid_t first, second;

	rack_load("cards=18:4002");
	first = commander(DATABOARD_SERVO_POSITION, 1234, times);
	second = commander(DATABOARD_SERVO_RATE, 99, times);
	AWAIT((sim_set(1, "rack0/18/events"), sim_get("rack0/18/commands") == 2 * times));
	EXPECT_EQ(0, exit_status(first));
	EXPECT_EQ(0, exit_status(second));
}

static pid_t talker(void)
{
	struct termios termios;
	pid_t child = fork();
	char text[64] = "";
	int fd;

	if (child)
		return child;
	fd = open("/dev/ttyDB0", O_RDWR | O_NOCTTY);
	tcgetattr(fd, &termios);
	cfmakeraw(&termios);
	termios.c_cflag |= CRTSCTS;
	tcsetattr(fd, TCSANOW, &termios);
	while (write(fd, text, sizeof(text)) > 0 && read(fd, text, sizeof(text)) > 0)
		;
	_exit(0);
}

BOTH_WAYS(cards_can_be_removed_while_they_are_busy)
{
	int round;

	rack_load("cards=16:4066,18:4002,20:4117 line=%s", line);
	sim_set(1, "rack0/20/echo");
	for (round = 0; round < scaled(4, 40); round++) {
		long long steps = sim_get("rack0/16/steps"), sent = sim_get("rack0/18/commands");
		pid_t axis = mover(3, 254, -1), tty = talker();
		pid_t servo = commander(DATABOARD_SERVO_SLOPE, 20, -1);

		AWAIT(sim_get("rack0/16/steps") > steps && sim_get("rack0/18/commands") > sent &&
		      sim_get("rack0/20/c2"));
		sleep_ns(round * MS);
		ASSERT_EQ(0, file_write(BUS "/delete_card", "16,18,20"));
		EXPECT_EQ(ENODEV, exit_status(axis));
		EXPECT_EQ(ENODEV, exit_status(servo));
		EXPECT_EQ(0, exit_status(tty));
		EXPECT_EQ(0, sim_get("rack0/20/c2") | sim_get("rack0/20/c4") |
			     sim_get("rack0/16/enables") | sim_get("rack0/18/enables"));
		ASSERT_EQ(0, file_write(BUS "/new_card", "16:4066,18:4002,20:4117"));
	}
}

TEST_HARNESS_MAIN
