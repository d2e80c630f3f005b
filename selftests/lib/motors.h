/* SPDX-License-Identifier: GPL-2.0-only */
/* What the tests of the motor and serial cards share. */
#ifndef MOTORS_H
#define MOTORS_H

#include <signal.h>
#include <sys/wait.h>

#include "harness.h"

/* The converter's ports */
enum { PORT_DATA, PORT_CS, PORT_C1, PORT_C2, PORT_C3, PORT_C4, PORT_RESET = 7 };
#define PORT_STAT	PORT_CS

#define AWAIT(condition) do { \
	__u64 __ends = now_ns() + 60 * SECOND; \
	\
	while (!(condition)) { \
		if (now_ns() > __ends) \
			fail("line %d: gave up waiting for %s", __LINE__, #condition); \
		sleep_ns(2 * MS); \
	} \
} while (0)

/* A test that runs once with an interrupt line and once with none */
#define BOTH_WAYS(name)	LINE_TESTS(name, by_interrupt, "edge", by_polling, "none")

/* One statement of interpreted BASIC takes about a millisecond. */
static inline void basic_out(unsigned int port, __u8 value)
{
	sleep_ns(MS);
	port_out("rack0", port, value);
}

static inline __u8 basic_inp(unsigned int port)
{
	sleep_ns(MS);
	return port_in("rack0", port);
}

static inline void must(int error)
{
	if (error)
		fail("a call failed: %s", strerror(error));
}

/* Skips records of other types. */
static inline struct databoard_event event_of(int fd, __u16 type)
{
	struct databoard_event event;

	do {
		if (!has_event(fd, 60 * SECOND))
			fail("no record of type %#x came", type);
		event = next_event(fd);
	} while (event.type != type);
	return event;
}

static inline bool bus_is_quiet(void)
{
	long long polls;

	sleep_ns(200 * MS);
	polls = file_number(BUS "/polls");
	accesses();
	sleep_ns(scaled(1, 3) * SECOND);
	return !accesses() && polls == file_number(BUS "/polls");
}

static inline void reset_rack(void)
{
	int bus = bus_open(O_RDWR);

	must(call(bus, DATABOARD_IOC_RESET, NULL));
	close(bus);
}

static inline void set_watchdog(int fd, __u32 timeout_ms)
{
	must(call(fd, DATABOARD_IOC_SET_WATCHDOG, &timeout_ms));
}

/* These return 0, an errno, or minus the rule that was broken. */
static inline int axis_move(int fd, struct databoard_stepper_move move)
{
	int error = call(fd, DATABOARD_IOC_STEPPER_MOVE, &move);

	return error == ERANGE ? -(int)move.rule : error;
}

#define MOVE(fd, ...)	axis_move(fd, (struct databoard_stepper_move){ __VA_ARGS__ })
#define BY(steps)	.kind = DATABOARD_MOVE_RELATIVE, .value = (steps)
#define TO(position)	.kind = DATABOARD_MOVE_ABSOLUTE, .value = (position)
#define JOG(way)	.kind = DATABOARD_MOVE_JOG, .value = (way)

static inline int axis_do(int fd, __u32 action)
{
	struct databoard_stepper_command command = { .action = action };
	int error = call(fd, DATABOARD_IOC_STEPPER_COMMAND, &command);

	return error == ERANGE ? -(int)command.rule : error;
}

static inline int axis_line(int fd, __u32 line, bool set)
{
	struct databoard_stepper_lines lines = { .mask = line, .value = set ? line : 0 };
	int error = call(fd, DATABOARD_IOC_STEPPER_SET_LINES, &lines);

	return error == ERANGE ? -(int)lines.rule : error;
}

/* From text such as "R200 N5 G 0" */
static inline int axis_load(int fd, const char *text)
{
	struct databoard_stepper_program program = {};
	char *end;
	int error;

	for (; *text; text = end + (*end == ' ')) {
		struct databoard_stepper_instruction one = { .letter = *text };

		end = (char *)text + 1;
		if (*end != ' ')
			one.value = strtoul(end, &end, 10);
		if (program.count++ < ARRAY_SIZE(program.instruction))
			program.instruction[program.count - 1] = one;
	}
	error = call(fd, DATABOARD_IOC_STEPPER_LOAD, &program);
	return error == ERANGE ? -(int)program.rule : error;
}

static inline struct databoard_stepper_status axis_status(int fd)
{
	struct databoard_stepper_status status = {};

	must(call(fd, DATABOARD_IOC_STEPPER_STATUS, &status));
	return status;
}

static inline bool axis_known(int fd)
{
	return axis_status(fd).flags & DATABOARD_AXIS_KNOWN;
}

/* Wait for a move's end, and return the position that it reports. */
static inline long long axis_arrival(int fd)
{
	return event_of(fd, DATABOARD_EVENT_STEPPER_MOVED).value;
}

static inline int axis_at_home(unsigned int address)
{
	int fd = card_open(address, O_RDWR);

	must(axis_do(fd, DATABOARD_STEPPER_SET_HOME));
	return fd;
}

/* Whether the axis at 16 takes no further step, for longer than any abort or reset lasts */
static inline bool axis_stays_stopped(void)
{
	long long steps = sim_get("rack0/16/steps");

	sleep_ns(400 * MS);
	return steps == sim_get("rack0/16/steps") && !sim_get("rack0/16/running") &&
	       !sim_get("rack0/16/moving");
}

#define SAID	"/dev/shm/said"

/* Start the command with these words and no shell. What it prints goes to SAID. */
static inline pid_t spawn(const char *arguments)
{
	char *rest = strdupa(arguments), *words[32] = { "databoard" };
	pid_t child;
	size_t i;

	for (i = 1; rest && i < ARRAY_SIZE(words) - 1; i++)
		words[i] = strsep(&rest, " ");
	child = vfork();
	if (child)
		return child;
	dup2(open(SAID, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600), STDOUT_FILENO);
	dup2(STDOUT_FILENO, STDERR_FILENO);
	execv("/usr/local/bin/databoard", words);
	_exit(127);
}

#define ENDS(child, status, message) do { \
	EXPECT_EQ(status, exit_status(child)) TH_LOG("%s", file_text(SAID)); \
	EXPECT_HAS(file_text(SAID), message); \
} while (0)

#define SAYS(arguments, status, message)	ENDS(spawn(arguments), status, message)
#define DOES(arguments)				SAYS(arguments, 0, "")

static inline void write_text(const char *path, const char *text)
{
	FILE *file = fopen(path, "w");

	if (!file || fputs(text, file) < 0 || fclose(file))
		fail("cannot write %s: %m", path);
}

/* Where the manual can be read two ways, each bit chooses the other way for the axis at 16. */
#define READINGS	6

static inline void choose_readings(unsigned int bits)
{
	sim_set(bits & 1 ? 90 : 0, "rack0/16/ready_lag_us");
	sim_set(bits >> 1 & 1, "rack0/16/p_moves");
	sim_set(bits >> 2 & 1, "rack0/16/reset_clears_control");
	sim_set(bits >> 3 & 1, "rack0/16/reset_holds_current");
	sim_set(bits >> 4 & 1, "rack0/16/abort_waits");
	sim_set(bits >> 5 & 1, "rack0/16/complete_is_brief");
}

#endif
