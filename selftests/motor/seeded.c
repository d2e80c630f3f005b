// SPDX-License-Identifier: GPL-2.0-only
/*
 * No motor outlives the command that waits for it, and a position is true or unknown.
 * DATABOARD_SEED gives another run. Machine: timed
 */
#include <sched.h>

#include "motors.h"

#define PROGRAM	"/dev/shm/program.txt"

static void seed(const char *line)
{
	srandom(2 * atoi(getenv("DATABOARD_SEED") ?: "1") + (*line == 'e'));
}

static bool one_in(unsigned int n)
{
	return !(random() % n);
}

struct mover {
	const char *arguments;
	const char *runs;	/* the model's file that is not 0 while the motor runs */
	const char *sent;	/* and one that counts what has reached the card */
};

/* Return how long the command takes to start its motor. */
static __u64 time_to_start(const struct mover *mover)
{
	pid_t child = spawn(mover->arguments);
	__u64 began = now_ns(), took;

	AWAIT(sim_get("%s", mover->runs));
	took = now_ns() - began;
	kill(child, SIGKILL);
	exit_status(child);
	sleep_ns(200 * MS);
	return took;
}

/* Count the kills that come before anything is sent, while it is, and with the motor running. */
static void kill_at_random(const struct mover *mover, int kills, int hits[3])
{
	static const int signals[] = { SIGKILL, SIGKILL, SIGKILL, SIGHUP, SIGINT, SIGUSR1 };
	__u64 window;

	time_to_start(mover);
	window = time_to_start(mover) * 5 / 4;
	while (kills--) {
		long long steps, sent = sim_get("%s", mover->sent);
		int signal = signals[random() % ARRAY_SIZE(signals)];
		__u64 delay = window * (random() % 10000) / 10000;
		pid_t child = spawn(mover->arguments);

		sleep_ns(delay);
		hits[sim_get("%s", mover->runs) ? 2 : sent != sim_get("%s", mover->sent)]++;
		kill(child, signal);
		if (exit_status(child) != 128 + signal)
			fail("%s ended by itself: %s", mover->arguments, file_text(SAID));

		/* An abort may wait for the next step. */
		sleep_ns(timed() ? 5 * MS : 100 * MS);
		steps = sim_get("rack0/16/steps");
		sleep_ns(100 * MS);
		if (sim_get("%s", mover->runs) || steps != sim_get("rack0/16/steps"))
			fail("%s runs on after signal %d at %llu us", mover->arguments, signal,
			     delay / US);
	}
}

BOTH_WAYS(no_motor_runs_on_when_its_mover_is_killed_at_a_random_instant)
{
	static const struct mover steppers[] = {
		{ "move 16 200000 --rate 240 --wait", "rack0/16/moving", "rack0/16/characters" },
		{ "move 16 --init --find-home -s 700", "rack0/16/moving", "rack0/16/characters" },
		{ "program 16 " PROGRAM " --wait", "rack0/16/running", "rack0/16/characters" },
		{ "move 16 --init --jog cw -s 700 -w", "rack0/16/moving", "rack0/16/characters" },
	}, servo = {
		"servo 18 rate=5 position=9 go --wait", "rack0/18/started", "rack0/18/commands"
	}, dcmotor = {
		"motor 19 all=cw --for 1h", "rack0/19/outputs", "rack0/19/outputs"
	};
	int hits[3][3] = {}, kills = scaled(20, 500);
	size_t i;

	seed(line);
	rack_load("cards=16:4066,18:4002,19:4014 line=%s", line);
	choose_readings(*line == 'e' ? 0 : BIT(READINGS) - 1);
	write_text(PROGRAM, "R 240\nN 50\nG\nD\n");
	/* The killer must get the CPU at its instant, whatever the command is doing. */
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK,
					&(struct sched_param){ 1 }));
	for (i = 0; i < ARRAY_SIZE(steppers); i++)
		kill_at_random(&steppers[i], kills / ARRAY_SIZE(steppers), hits[0]);
	kill_at_random(&servo, kills, hits[1]);
	kill_at_random(&dcmotor, kills, hits[2]);

	for (i = 0; i < ARRAY_SIZE(hits); i++) {
		TH_LOG("killed %d before, %d while sending, %d running", hits[i][0], hits[i][1],
		       hits[i][2]);
		if (timed())
			EXPECT_LT(0, hits[i][1] + hits[i][2]);
	}
}

/* The longest move, of 280,000 steps, takes 165 s. */
static void await_rest(int fd)
{
	while (axis_status(fd).flags & (DATABOARD_AXIS_MOVING | DATABOARD_AXIS_RUNNING))
		if (!has_event(fd, 200 * SECOND) || !next_event(fd).type)
			fail("a motion does not end");
}

/* Any call may break a rule, and then does nothing. */
static bool allowed(int error)
{
	if (error > 0)
		must(error);
	return !error;
}

static bool random_move(int fd, __u32 kind, __s32 value)
{
	struct databoard_stepper_status status = axis_status(fd);
	__u32 slope = status.slope || one_in(20) ? 25 << random() % 2 : 0;

	return allowed(MOVE(fd, .kind = kind, .value = value, .rate = 250, .slope = slope,
			    .flags = (one_in(8) ? 0 : DATABOARD_STEPPER_FIT) |
				     (one_in(2) ? 0 : DATABOARD_STEPPER_STOP_AT_LIMIT) |
				     (status.limits ? DATABOARD_STEPPER_LEAVE_LIMIT : 0)));
}

static void random_mode(int fd)
{
	static const char *const programs[] = {
		"R250 P40 G 0", "R250 N9 - G", "H R250 N5 G B 0", "R250 P0 H 0"
	};

	switch (random() % 12) {
	case 0 ... 2:
		must(axis_do(fd, DATABOARD_STEPPER_HALF_STEP));
		break;
	case 3 ... 6:
		must(axis_do(fd, DATABOARD_STEPPER_HOLD_CURRENT + random() % 2));
		break;
	case 7:
		must(axis_do(fd, DATABOARD_STEPPER_EXTERNAL_DIRECTION));
		break;
	case 8:
		if (random_move(fd, DATABOARD_MOVE_JOG, 1) &&
		    allowed(axis_line(fd, DATABOARD_STEPPER_LINE_RUN, true)))
			sleep_ns(5 * MS);
		must(axis_line(fd, DATABOARD_STEPPER_LINE_RUN, false));
		break;
	default:
		/* If P moves by itself, the G after it takes no step, which no slope allows. */
		if (!axis_status(fd).slope && allowed(axis_load(fd, programs[random() % 4])))
			allowed(axis_do(fd, DATABOARD_STEPPER_RUN_PROGRAM));
	}
}

static void random_stop(int fd)
{
	sleep_ns(random() % (one_in(2) ? 10 * MS : 200 * MS));
	if (one_in(10)) {
		reset_rack();
	} else if (one_in(3)) {
		sim_set(1, "rack0/16/limit1");
		sleep_ns(random() % (20 * MS));
		sim_set(0, "rack0/16/limit1");
	} else {
		must(call(fd, DATABOARD_IOC_STEPPER_ABORT, NULL));
	}
}

BOTH_WAYS(the_position_is_the_shafts_or_unknown_after_every_random_step)
{
	int fd, round, rounds = scaled(300, 10000), known = 0, resumed = 0;
	long long home = 0;

	seed(line);
	rack_load("cards=16:4066 line=%s", line);
	fd = card_open(16, O_RDWR);
	for (round = 0; round < rounds; round++) {
		struct databoard_stepper_status status = axis_status(fd);
		long long size = random() % (one_in(3) ? 4 : one_in(2000) ? 140000 : 700);
		int choice = random() % 10;

		if (!(status.flags & DATABOARD_AXIS_KNOWN) &&
		    one_in(status.flags & DATABOARD_AXIS_RESUMABLE ? 10 : 2)) {
			choose_readings(random());
			must(axis_do(fd, DATABOARD_STEPPER_INITIALISE));
			must(axis_do(fd, DATABOARD_STEPPER_SET_HOME));
			home = sim_get("rack0/16/shaft");
			sim_set(home - 600, "rack0/16/limit1_at");
			sim_set(home + 1800, "rack0/16/limit2_at");
		} else if ((status.flags & DATABOARD_AXIS_RESUMABLE) && choice < 5) {
			resumed += random_move(fd, DATABOARD_MOVE_RESUME, 0);
		} else if (choice < 3) {
			random_move(fd, DATABOARD_MOVE_RELATIVE, one_in(3) ? -size : size);
		} else if (choice < 7) {
			random_move(fd, DATABOARD_MOVE_ABSOLUTE, one_in(8) ? -size : size);
		} else if (choice < 8) {
			allowed(axis_do(fd, DATABOARD_STEPPER_STEP_CLOCKWISE + random() % 2));
		} else {
			random_mode(fd);
		}
		if (one_in(3))
			random_stop(fd);
		await_rest(fd);

		status = axis_status(fd);
		ASSERT_EQ(0, sim_get("violations") + sim_get("rack0/16/held_steps"))
			TH_LOG("in round %d", round);
		if (!(status.flags & DATABOARD_AXIS_KNOWN))
			continue;
		known++;
		ASSERT_EQ(sim_get("rack0/16/shaft") - home,
			  status.position * (status.flags & DATABOARD_AXIS_HALF_STEP ? 1 : 2))
			TH_LOG("in round %d", round);
	}
	TH_LOG("known after %d of %d steps; %d moves resumed", known, rounds, resumed);
	EXPECT_LT(rounds / 2, known);
	if (timed())
		EXPECT_LT(0, resumed);
}

TEST_HARNESS_MAIN
