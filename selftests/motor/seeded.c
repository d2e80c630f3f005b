// SPDX-License-Identifier: GPL-2.0-only
/*
 * No motor outlives the command that waits for it, a position is true or unknown, and a home
 * that is found can be trusted.
 * DATABOARD_SEED gives another run. Machine: timed
 */
#include <sched.h>

#include "motors.h"

#define PLANT	"/dev/shm/plant.conf"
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

/* The furthest that a command may drive into a closed switch, in half steps */
#define FEW_STEPS	(2 * 5)
/* A step at rate 252, which is the fastest that these machines go */
#define STEP_US		427

/* A machine with one axis. Places are those of the simulator's shaft, in half steps. */
struct machine {
	int round;
	bool step_direction, half_step;
	bool names_home;	/* its plant file has home= */
	int way;		/* towards home */
	int length;		/* of its travel, in whole steps */
	double steps;		/* in one unit */
	double home_at;
	long long home, low, high;	/* where home belongs, and where the two switches close */
};

static int between(int least, int most)
{
	return least + random() % (most - least + 1);
}

/* The far switch is as near as a true travel allows: one step beyond its end. */
static void build_table(struct machine *machine)
{
	int hysteresis = 2 * between(0, 2), clearance = machine->half_step ? 8 : 16;
	int span = hysteresis + clearance + 2 * machine->length + 2;
	int start = 2 * between(1, span / 2 - 1);

	/* Often the table stands on a switch when the machine is switched on. */
	if (one_in(2)) {
		int depth = 2 * between(0, one_in(2) ? 3 : 25);

		start = one_in(2) ? -depth : span + depth;
	}
	machine->low = sim_get("rack0/16/shaft") - start;
	machine->high = machine->low + span;
	machine->home = machine->way < 0 ? machine->low + hysteresis + clearance :
					   machine->high - hysteresis - clearance;

	sim_set(0, "rack0/16/limit_hysteresis");
	sim_set(machine->low, "rack0/16/limit1_at");
	sim_set(machine->high, "rack0/16/limit2_at");
	sim_set(hysteresis, "rack0/16/limit_hysteresis");
	sim_set(machine->step_direction, "rack0/16/step_direction");
	sim_set(one_in(4) ? 0 : between(500, 12000), "rack0/16/bounce_us");
	sim_set(between(2000, 3000), "rack0/16/spike_us");
	sim_set(one_in(4) ? 0 : between(80000, 600000), "rack0/16/spike_gap_us");
	sim_set(random(), "rack0/16/spike_seed");
}

static void describe_machine(const struct machine *machine, bool swapped)
{
	double far_end = machine->home_at - machine->way * machine->length / machine->steps;
	bool home_is_second = (machine->way > 0) != swapped;
	char text[200];

	snprintf(text, sizeof(text),
		 "card 16 4066\naxis table 16 steps=%g travel=%g..%g home-at=%g %s\n",
		 machine->steps, machine->way < 0 ? machine->home_at : far_end,
		 machine->way < 0 ? far_end : machine->home_at, machine->home_at,
		 !machine->names_home ? "" : home_is_second ? "home=limit2" : "home=limit1");
	write_text(PLANT, text);
}

/* The card is declared anew, so the driver knows nothing of the switches, as after a boot. */
static struct machine switch_on_machine(int round)
{
	struct machine machine = { .round = round };
	bool swapped = one_in(2);
	char card[60];

	machine.step_direction = one_in(2);
	machine.half_step = !machine.step_direction && one_in(3);
	machine.names_home = !one_in(3);
	machine.way = one_in(2) ? 1 : -1;
	machine.length = between(20, 400);
	machine.steps = one_in(2) ? 2.5 : 8;
	machine.home_at = one_in(3) ? 0 : between(-50, 50);

	if (round)
		must(file_write(BUS "/delete_card", "16"));
	choose_readings(random());
	sim_set(swapped, "rack0/16/limits_swapped");
	build_table(&machine);
	describe_machine(&machine, swapped);
	snprintf(card, sizeof(card), "16:4066:limit=%s:direction=%s",
		 one_in(2) ? "abort" : "report", machine.step_direction ? "hold" : "phases");
	must(file_write(BUS "/new_card", card));
	return machine;
}

static void breach(const struct machine *machine, const char *what)
{
	fail("round %d: %s; shaft %lld..%lld, now %lld; switches %lld, %lld; home %lld\n%s\n%s",
	     machine->round, what, sim_get("rack0/16/lowest"), sim_get("rack0/16/highest"),
	     sim_get("rack0/16/shaft"), machine->low, machine->high, machine->home,
	     strdupa(file_text(PLANT)), strdupa(file_text(SAID)));
}

/* How far the table can go, in half steps, while noise makes a switch that closes read as open */
static long long hidden_by_noise(void)
{
	long long us = sim_get("rack0/16/bounce_us");

	if (sim_get("rack0/16/spike_gap_us"))
		us += sim_get("rack0/16/spike_us");
	return 2 * (int)us / STEP_US;
}

/* Run a command, which must keep out of closed switches. Return whether it succeeded. */
static __printf(2, 3) bool drive(const struct machine *machine, const char *format, ...)
{
	long long from = sim_get("rack0/16/shaft");
	long long low = machine->low - hidden_by_noise(), high = machine->high + hidden_by_noise();
	char words[200];
	va_list args;
	int status;

	va_start(args, format);
	vsnprintf(words, sizeof(words), format, args);
	va_end(args);
	low = from < low ? from : low;
	high = from > high ? from : high;
	sim_set(from, "rack0/16/lowest");
	sim_set(from, "rack0/16/highest");
	status = exit_status(spawn(words));
	/* The command ends as a stop begins, and the motor may take one more step. */
	sleep_ns(10 * MS);

	if (status > 1 || sim_get("violations"))
		breach(machine, words);
	if (timed() && (sim_get("rack0/16/lowest") < low - FEW_STEPS ||
			sim_get("rack0/16/highest") > high + FEW_STEPS))
		breach(machine, words);
	return !status;
}

static bool find_home(const struct machine *machine)
{
	long long from = sim_get("rack0/16/shaft");
	bool must_succeed = machine->names_home || (from > machine->low && from < machine->high);

	if (!drive(machine, "move table --init --find-home --rate %d%s", between(230, 252),
		   machine->half_step ? " --half-step" : "")) {
		if (must_succeed && timed())
			breach(machine, "homing failed");
		return false;
	}
	if (timed() && sim_get("rack0/16/shaft") != machine->home)
		breach(machine, "home is in the wrong place");
	return true;
}

/* A spike may stop such a move, or fail it. Return whether it arrived. */
static bool move_within_travel(const struct machine *machine, int steps_from_home)
{
	int steps = -machine->way * steps_from_home;
	bool arrived = drive(machine, "move table --wait --to %g",
			     machine->home_at + steps / machine->steps);

	if (!timed())
		return arrived;
	if (sim_get("rack0/16/lowest") <= machine->low ||
	    sim_get("rack0/16/highest") >= machine->high)
		breach(machine, "a move within the travel reached a switch");
	if (arrived && sim_get("rack0/16/shaft") != machine->home + 2 * steps)
		breach(machine, "a move arrived in the wrong place");
	return arrived;
}

/* With home=, even a command that is told to ignore the travel must stop at a switch. */
static void move_recklessly(const struct machine *machine, bool clockwise)
{
	const char *options = one_in(2) ? "--wait --ignore-travel --leave-limit" :
					  "--wait --ignore-travel";

	switch (random() % 3) {
	case 0:
		drive(machine, "move 16 --init --rate 250 %s %d", options,
		      clockwise ? 2000 : -2000);
		break;
	case 1:
		drive(machine, "move 16 --init --rate 250 %s --jog %s", options,
		      clockwise ? "cw" : "ccw");
		break;
	default:
		write_text(PROGRAM, machine->step_direction ? "R 250\nN 2000\nG\n0\n" :
			   clockwise ? "R 250\nN 3\n-\nG\nN 2000\n+\nG\n0\n" :
				       "R 250\nN 2000\n-\nG\n0\n");
		drive(machine, "program 16 " PROGRAM " %s", options);
	}
}

BOTH_WAYS(a_home_that_is_found_amid_noise_keeps_the_travel_clear_of_the_switches)
{
	int round, rounds = scaled(4, 100), homes = 0, arrivals = 0;

	seed(line);
	rack_load("cards=16:4066 declare=0 line=%s", line);
	setenv("DATABOARD_CONF", PLANT, 1);
	for (round = 0; round < rounds; round++) {
		struct machine machine = switch_on_machine(round);
		bool clockwise = one_in(2);

		if (machine.names_home && one_in(2)) {
			move_recklessly(&machine, clockwise);
			move_recklessly(&machine, clockwise);
		}
		if (!find_home(&machine))
			continue;
		homes++;
		arrivals += move_within_travel(&machine, machine.length);
		arrivals += move_within_travel(&machine, between(0, machine.length));
		arrivals += move_within_travel(&machine, 0);
	}
	TH_LOG("%d homes in %d rounds; %d moves arrived; %lld spikes", homes, rounds, arrivals,
	       sim_get("rack0/16/spikes"));
	EXPECT_LT(0, homes);
	EXPECT_LT(0, arrivals);
	EXPECT_LT(0, sim_get("rack0/16/spikes"));
}

TEST_HARNESS_MAIN
