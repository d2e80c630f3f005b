// SPDX-License-Identifier: GPL-2.0-only
/*
 * The motors are worked while the power, the cable, the slots' INT or the CPU goes at a random
 * access. A call that succeeds has done its work, unless the driver could not know otherwise; no
 * motor runs on unasked; and no limit switch or event is missed. DATABOARD_SEED gives another run.
 * Machine: timed
 */

#include "faults.h"
#include "motors.h"

#define SHAFT		sim_get("rack0/16/shaft")
#define TURNS		(sim_get("rack0/16/moving") || sim_get("rack0/16/running"))
#define STARTED		sim_get("rack0/18/started")
#define OUTPUTS		sim_get("rack0/19/outputs")

#define SAFE		0xff
#define CARDS		"16:4066,18:4002,19:4014:safe=0xff"
#define RATE		250
#define STEP_NS		(587 * US)
/* The longest from one look to the next: at a 4066 that moves, and at the witness */
#define AXIS_LOOK_NS	(52 * MS)
#define WITNESS_LOOK_NS	(12 * MS)
/* From the rack's return until a stop that failed has been made, with no witness */
#define RETRY_NS	(300 * MS)

static struct {
	int number;
	struct fault fault;
	long long home;
	bool stopped_axis, stopped_servo;	/* whatever those calls returned */
} trial;

static bool witness;
static int axis, servo, dcmotor;
static int failures, arrivals;

#define HOLDS(condition) do { \
	if (!(condition)) \
		fail("line %d, round %d, fault %d for %llu us after %ld accesses: not %s", \
		     __LINE__, trial.number, trial.fault.kind, trial.fault.ns / US, \
		     trial.fault.after, #condition); \
} while (0)

static bool struck(enum fault_kind kind)
{
	return trial.fault.kind == kind && fault_struck();
}

static bool rack_was_away(void)
{
	return struck(FAULT_POWER) || struck(FAULT_CABLE);
}

/* Whether, by the time "when", it had been away for so long that the witness has told */
static bool witness_told(__u64 when)
{
	return timed() && witness && rack_was_away() && trial.fault.ns > WITNESS_LOOK_NS &&
	       when > sim_get("rack0/fault_began_ns") + WITNESS_LOOK_NS;
}

/* Neither a lost INT nor a lost CPU may make a call fail. */
static bool attempt(int fd, unsigned long request, const void *arg)
{
	__u64 began = now_ns();
	int error = call(fd, request, arg);

	if (!error) {
		HOLDS(!witness_told(began));
		return true;
	}
	failures++;
	HOLDS(rack_was_away());
	HOLDS(error == ETIMEDOUT || error == ERANGE ||
	      (witness && (error == EIO || error == ECANCELED)));
	return false;
}

#define ATTEMPT(fd, request, type, ...)	attempt(fd, request, &(struct type){ __VA_ARGS__ })

static bool start(__u32 kind, __s32 value, __u32 flags)
{
	return ATTEMPT(axis, DATABOARD_IOC_STEPPER_MOVE, databoard_stepper_move, .kind = kind,
		       .value = value, .rate = RATE, .flags = flags);
}

static bool tell_the_servo(__u32 letter, __s32 value)
{
	return ATTEMPT(servo, DATABOARD_IOC_SERVO_COMMAND, databoard_servo_command,
		       .letter = letter, .value = value);
}

static struct databoard_event end_of_motion(void)
{
	struct databoard_event event;

	do {
		HOLDS(has_event(axis, 10 * SECOND));
		event = next_event(axis);
	} while (event.type != DATABOARD_EVENT_STEPPER_MOVED &&
		 event.type != DATABOARD_EVENT_STEPPER_STOPPED);
	return event;
}

/* A power cut is hidden if it fell between two looks, and the move took a possible time. */
static void check_arrival(int steps, __u64 began, __u64 started, __u64 ended)
{
	arrivals++;
	HOLDS(!witness_told(ended));
	HOLDS(ended - began >= (steps - 2) * STEP_NS / 2);
	if (SHAFT - trial.home == 2 * steps)
		return;
	HOLDS(struck(FAULT_POWER));
	if (timed())
		HOLDS(trial.fault.ns < AXIS_LOOK_NS || sim_get("rack0/fault_began_ns") < started);
}

static void move_and_wait(void)
{
	int steps = 100 + random() % 500;
	__u64 started, began = now_ns();
	struct databoard_event event;

	if (!start(DATABOARD_MOVE_RELATIVE, steps, 0))
		return;
	started = now_ns();
	event = end_of_motion();
	if (event.type == DATABOARD_EVENT_STEPPER_MOVED) {
		check_arrival(steps, began, started, event.timestamp_ns);
	} else {
		HOLDS(rack_was_away());
		trial.stopped_axis = true;
	}
}

static void move_into_a_switch(void)
{
	long long at = trial.home + 100 + random() % 400;
	struct databoard_event event;

	sim_set(at, "rack0/16/limit2_at");
	if (!start(DATABOARD_MOVE_RELATIVE, 60000, DATABOARD_STEPPER_STOP_AT_LIMIT))
		return;
	/* This covers the way there. */
	has_event(axis, SECOND);
	/* A cut as the move was sent may have left it with no step to take, or a slow one. */
	if (struck(FAULT_POWER)) {
		attempt(axis, DATABOARD_IOC_STEPPER_ABORT, NULL);
		trial.stopped_axis = true;
		return;
	}
	event = end_of_motion();
	trial.stopped_axis = true;
	HOLDS(event.type == DATABOARD_EVENT_STEPPER_STOPPED);
	if (rack_was_away())
		return;
	HOLDS(event.value == DATABOARD_STOP_LIMIT);
	sleep_ns(5 * MS);
	if (timed())
		HOLDS((SHAFT - at) / 2 * STEP_NS <= 3 * MS + struck(FAULT_CPU) * trial.fault.ns);
}

static bool start_for_good(void)
{
	switch (random() % 3) {
	case 0:
		return start(DATABOARD_MOVE_RELATIVE, 60000, 0);
	case 1:
		return start(DATABOARD_MOVE_JOG, 1, 0) &&
		       ATTEMPT(axis, DATABOARD_IOC_STEPPER_SET_LINES, databoard_stepper_lines,
			       .mask = DATABOARD_STEPPER_LINE_RUN,
			       .value = DATABOARD_STEPPER_LINE_RUN);
	default:
		return ATTEMPT(axis, DATABOARD_IOC_STEPPER_LOAD, databoard_stepper_program,
			       .count = 4, .instruction = {
				       { .letter = 'R', .value = RATE },
				       { .letter = 'N', .value = 50 },
				       { .letter = 'G' }, { .letter = 'D' } }) &&
		       ATTEMPT(axis, DATABOARD_IOC_STEPPER_COMMAND, databoard_stepper_command,
			       .action = DATABOARD_STEPPER_RUN_PROGRAM);
	}
}

static void start_and_stop(void)
{
	if (!start_for_good())
		return;
	sleep_ns(random() % (50 * MS));
	trial.stopped_axis = true;
	if (attempt(axis, random() % 3 ? DATABOARD_IOC_STEPPER_ABORT : DATABOARD_IOC_STEPPER_RESET,
		    NULL))
		HOLDS(!TURNS);
}

static bool servo_reports(__u64 timeout_ns)
{
	while (has_event(servo, timeout_ns))
		if (next_event(servo).type == DATABOARD_EVENT_SERVO)
			return true;
	return false;
}

static void work_the_servo(void)
{
	if (tell_the_servo(DATABOARD_SERVO_POSITION, 0x030201))
		HOLDS(!strcmp(file_text(SIM "/rack0/18/last_command"), "P 01 02 03") ||
		      struck(FAULT_POWER));
	if (tell_the_servo(DATABOARD_SERVO_GO, 0))
		HOLDS(STARTED || rack_was_away());

	/* Nothing has happened yet, whatever a dead rack reads as. */
	HOLDS(!servo_reports(5 * MS));
	sim_set(DATABOARD_SERVO_REACHED, "rack0/18/events");
	if (servo_reports(2 * SECOND))
		arrivals++;
	else
		HOLDS(rack_was_away());

	trial.stopped_servo = true;
	if (attempt(servo, DATABOARD_IOC_SERVO_RESET, NULL))
		HOLDS(!STARTED);
}

static void switch_the_dc_motors(void)
{
	int i;

	for (i = 0; i < 8; i++) {
		struct databoard_motors motors = {
			.clockwise = i & 1 ? 0 : 0xffff,
			.anticlockwise = i & 1 ? 0xffff : 0,
		};

		if (attempt(dcmotor, DATABOARD_IOC_SET_MOTORS, &motors))
			HOLDS(OUTPUTS == (i & 1 ? 0xaaaaaaaa : 0x55555555) || rack_was_away());
		sleep_ns(random() % (10 * MS));
	}
}

static void begin_round(int number)
{
	trial = (typeof(trial)){ .number = number };
	sim_set(1LL << 39, "rack0/16/limit2_at");
	choose_readings(random());
	reset_rack();
	must(call(axis, DATABOARD_IOC_STEPPER_RESET, NULL));
	must(axis_do(axis, DATABOARD_STEPPER_SET_HOME));
	trial.home = SHAFT;
	while (has_event(axis, 0))
		next_event(axis);
	while (has_event(servo, 0))
		next_event(servo);
}

/* Return whether the fault had struck. */
static bool end_round(void)
{
	bool hit = fault_finish();
	bool cut = hit && trial.fault.kind == FAULT_POWER;
	bool away = cut || (hit && trial.fault.kind == FAULT_CABLE);
	struct databoard_stepper_status status;
	__u64 back = sim_get("rack0/fault_ended_ns");

	/* An abort may wait for the next step. */
	sleep_ns(timed() ? 5 * MS : 100 * MS);
	if (away)
		sleep_to((timed() ? back : now_ns() + SECOND) + (witness ? RETURN_NS : RETRY_NS));
	if (timed() && witness && away && trial.fault.ns > WITNESS_LOOK_NS)
		HOLDS(!TURNS && !STARTED && OUTPUTS == SAFE);
	if (trial.stopped_axis)
		HOLDS(!TURNS);
	if (trial.stopped_servo)
		HOLDS(!STARTED);

	if (!cut && !call(axis, DATABOARD_IOC_STEPPER_STATUS, &status) &&
	    (status.flags & DATABOARD_AXIS_KNOWN))
		HOLDS(SHAFT - trial.home == 2 * status.position);

	/* A cut between two characters leaves half a command to a card that has restarted. */
	if (cut) {
		sleep_ns(100 * MS);
		reset_rack();
		must(call(axis, DATABOARD_IOC_STEPPER_RESET, NULL));
		sim_set(0, "violations");
	}
	if (sim_get("violations"))
		fprintf(stderr, "# %s\n", file_text(SIM "/violation_log"));
	HOLDS(!sim_get("violations"));
	return hit;
}

static void hunt(struct __test_metadata *_metadata, const char *line)
{
	/* With about as many accesses as each makes */
	static const struct {
		void (*work)(void);
		long accesses;
	} jobs[] = {
		{ move_and_wait, 120 }, { move_and_wait, 240 }, { move_into_a_switch, 400 },
		{ start_and_stop, 100 }, { start_and_stop, 200 }, { work_the_servo, 80 },
		{ switch_the_dc_motors, 40 },
	};
	int number, hits = 0, rounds = scaled(25, 500);

	srandom(4 * atoi(getenv("DATABOARD_SEED") ?: "1") + 2 * witness + (*line == 'e'));
	axis = card_open(16, O_RDWR);
	servo = card_open(18, O_RDWR);
	dcmotor = card_open(19, O_RDWR);
	for (number = 0; number < rounds; number++) {
		size_t job = random() % ARRAY_SIZE(jobs);

		begin_round(number);
		trial.fault = fault_choose(jobs[job].accesses);
		fault_plan(trial.fault);
		jobs[job].work();
		hits += end_round();
	}
	TH_LOG("%d faults struck in %d rounds; %d calls failed, and %d motions arrived", hits,
	       rounds, failures, arrivals);
	EXPECT_LT(rounds / 3, hits);
	EXPECT_LT(0, arrivals);
}

BOTH_WAYS(no_answer_is_false_and_no_motor_runs_on_without_a_witness)
{
	rack_load("cards=" CARDS " line=%s", line);
	hunt(_metadata, line);
}

BOTH_WAYS(no_answer_is_false_and_no_motor_runs_on_with_a_witness)
{
	witness = true;
	rack_load_with_witness("cards=" WITNESS_CARD "," CARDS " line=%s", line);
	hunt(_metadata, line);
}

TEST_HARNESS_MAIN
