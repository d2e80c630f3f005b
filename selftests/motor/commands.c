// SPDX-License-Identifier: GPL-2.0-only
/* databoard move, program, motor, servo and serial. Machine: timed */
#include <pty.h>

#include "motors.h"

#define POSITION	sim_get("rack0/16/position")
#define FILE_NAME	"/dev/shm/program.txt"

#define REFUSED(status, message, command) do { \
	EXPECT_EQ(status, sh("exec databoard %s", command)); \
	EXPECT_HAS(output(), message); \
} while (0)

static void save(const void *bytes, size_t size)
{
	FILE *file = fopen(FILE_NAME, "w");

	if (!file || fwrite(bytes, 1, size, file) != size || fclose(file))
		fail("cannot write the program: %m");
}

/* Run on a terminal, whose other end is returned in "terminal". */
static pid_t in_background(const char *arguments, int *terminal)
{
	pid_t child = forkpty(terminal, NULL, NULL, NULL);
	char command[256];

	if (child)
		return child;
	snprintf(command, sizeof(command), "exec databoard %s", arguments);
	execl("/bin/sh", "sh", "-c", command, NULL);
	_exit(127);
}

static void press_ctrl_c(int terminal)
{
	if (write(terminal, "\003", 1) != 1)
		fail("cannot type: %m");
}

static const char *shown(int terminal)
{
	static char text[8192];
	size_t length = 0;
	ssize_t got;

	while ((got = read(terminal, text + length, sizeof(text) - 1 - length)) > 0)
		length += got;
	text[length] = '\0';
	return text;
}

RACK_TEST(move_takes_steps_positions_and_speeds)
{
	rack_load("cards=16:4066");
	EXPECT_STREQ("databoard0.16: position unknown", run("databoard move 16"));
	EXPECT_HAS(run("databoard move 16 --home 300 --speed 400 --wait"), "position 300,");
	EXPECT_EQ(300, POSITION);
	EXPECT_NEAR(SECOND / 400, sim_get("rack0/16/step_ns"), SECOND / 400 / 50);
	EXPECT_HAS(run("databoard move 16 -100 -w --json"), "\"position\": 200,");
	EXPECT_NEAR(SECOND / 400, sim_get("rack0/16/step_ns"), SECOND / 400 / 50);
	run("databoard move 16 --to 202 -s 5 -w --current hold");
	EXPECT_NEAR(SECOND / 5, sim_get("rack0/16/step_ns"), SECOND / 5 / 50);
	EXPECT_EQ(1, sim_get("rack0/16/hold"));
	run("databoard move 16 --to 900 --rate 250 --slope 50 --line wait=1 -w");
	EXPECT_EQ(900, POSITION);
	EXPECT_EQ(0x0f, sim_get("rack0/16/control"));

	REFUSED(1, "use --init first", "move 16 --home");
	REFUSED(2, "-2147483648 to 2147483647", "move 16 --init 2147483648");
	REFUSED(2, "0.19 to 3359", "move 16 --init 5 --speed 4000");
	REFUSED(2, "only one of", "move 16 5 --to 5");
	EXPECT_EQ(900, sim_get("rack0/16/position"));
	EXPECT_HAS(run("databoard move 16 --init --home --half-step 5 -w"), "5, half_step");
}

RACK_TEST(ctrl_c_or_a_kill_stops_the_motor)
{
	static const char *const commands[] = {
		"move 16 --reset 60000 -s 200 --wait",
		"move 16 --reset --jog ccw -s 200 --wait",
		"program 16 " FILE_NAME " --wait",
	};
	const char *text;
	int terminal;
	size_t i;

	rack_load("cards=16:4066");
	save("R 200\nN 50\nG\nD\n", 15);
	for (i = 0; i < 2 * ARRAY_SIZE(commands); i++) {
		long long steps = sim_get("rack0/16/steps");
		int fd = card_open(16, O_RDWR);
		pid_t child;

		must(call(fd, DATABOARD_IOC_STEPPER_RESET, NULL));
		close(fd);
		child = in_background(commands[i / 2], &terminal);
		AWAIT(sim_get("rack0/16/steps") > steps + 150);
		if (i % 2)
			kill(child, SIGKILL);
		else
			press_ctrl_c(terminal);
		EXPECT_EQ(i % 2 ? 128 + SIGKILL : 128 + SIGINT, exit_status(child));
		EXPECT_TRUE(axis_stays_stopped());
		text = shown(terminal);
		if (!i)
			EXPECT_HAS(text, " of 60000 steps");
		if (i % 2 == 0)
			EXPECT_HAS(text, "was interrupted, and has stopped");
	}
}

RACK_TEST(move_says_what_stopped_it)
{
	int terminal;
	pid_t child;

	rack_load("cards=16:4066:limit=abort");
	child = in_background("move 16 60000 --wait", &terminal);
	AWAIT(POSITION > 5);
	REFUSED(1, "the motor is moving", "move 16 5 --wait");
	EXPECT_EQ(1, sim_get("rack0/16/moving"));
	sim_set(1, "rack0/16/limit1");
	EXPECT_EQ(1, exit_status(child));
	EXPECT_HAS(shown(terminal), "stopped by a limit switch");
	REFUSED(1, "--leave-limit", "move 16 -5");
	REFUSED(1, "limit switch 1 is still active", "move 16 -5 --leave-limit --wait");
}

static size_t widen(char *to, const char *from, size_t width, bool big_endian, bool mark)
{
	size_t length = mark ? width : 0;

	memset(to, 0, width * (strlen(from) + 1));
	if (mark)
		memcpy(to + (big_endian ? width - 2 : 0), big_endian ? "\xfe\xff" : "\xff\xfe", 2);
	for (; *from; from++, length += width)
		to[length + (big_endian ? width - 1 : 0)] = *from;
	return length;
}

RACK_TEST(a_program_file_gives_the_same_result_however_it_was_saved)
{
	static const char *const forms[] = {
		"R 250\nN 30\n+\nG\nN 10\n-\nG\n0\n",
		"R 250\r\nN 30\r\n+\r\nG\r\nN 10\r\n-\r\nG\r\n0\r\n\x1a",
		"R 250\rN 30\r+\rG\rN 10\r-\rG\r0\r",
		"\xef\xbb\xbfR 250\nN 30\n+\nG\nN 10\n-\nG\n0\n",
		"; R 1\nR 250 ; a rate\nN 30 ' X axis\n+ # G\nG ; go\nN 10 ;10 back\n-\nG\n0\n",
		"r 250\nn 30\n+\ng\nn 10\n-\ng\n0",
		"\n\n# p\345\n  R\t250 ; fort\n\nN030\n+\nG\t\nN\302\24010\n\342\210\222\nG\n0\n\n",
	};
	char wide[256];
	size_t i;

	rack_load("cards=16:4066");
	for (i = 0; i < ARRAY_SIZE(forms) + 6; i++) {
		size_t form = i - ARRAY_SIZE(forms);

		if (i < ARRAY_SIZE(forms))
			save(forms[i], strlen(forms[i]));
		else
			save(wide, widen(wide, forms[1], form < 4 ? 2 : 4, form & 1, !(form & 2)));
		run("exec databoard program 16 " FILE_NAME " --wait");
		EXPECT_EQ(20 * (i + 1), POSITION);
		EXPECT_EQ(40 * (i + 1), sim_get("rack0/16/steps"));
		EXPECT_EQ(587 * US, sim_get("rack0/16/step_ns"));
	}
	EXPECT_STREQ("R 250\nN 30\n+\nG\nN 10\n-\nG\n0", run("databoard program -p - <" FILE_NAME));
	run("databoard program 16 --wait");
	EXPECT_EQ(20 * (i + 1), POSITION);
}

RACK_TEST(an_error_in_a_program_names_its_line)
{
	static const char *const errors[][2] = {
		{ "R 200\r\n\r\nK\r\n", "line 3: 'K': expected a command" },
		{ "R 200\nN 1,5\n", "line 2: 'N 1,5': expected one whole number" },
		{ "N -5\n", "line 1: 'N -5': expected one whole number" },
		{ "G 5\n", "line 1: 'G 5': this command takes no value" },
		{ "#\nE\n", "line 2: 'E': E, I and Q" },
		{ "\nR 255\n", "line 2: the rate must be 1 to 254" },
		{ "N 4294967301\n", "line 1: a move must be 1 to 65535" },
		{ "R 100\nS 7\nN 500\n\nG\n", "line 5: the rate must be a multiple" },
		{ "X 1\nX 1\nX 1\nX 1\nX 1\nX 1\n0\n", "line 7: a program must be 1 to 18 bytes" },
		{ "R 200; N 50; +; G\n", "line 1: 'R 200; N 50; +; G': put one command on each" },
		{ "R 200\nN 50 ; far ;g\n", "line 2: 'N 50 ; far ;g': put one command on each" },
		{ "R 200 'N50,G\n", "line 1: 'R 200 'N50,G': put one command on each" },
		{ "N 1'000\n", "line 1: 'N 1'000': write the number with no separator" },
		{ "N 1\342\200\231500\n", "line 1: 'N 1'500': write the number" },
		{ "# nothing\n", "holds no command" },
	};
	size_t i;

	rack_load("cards=16:4066");
	for (i = 0; i < ARRAY_SIZE(errors); i++) {
		save(errors[i][0], strlen(errors[i][0]));
		REFUSED(1, errors[i][1], "program 16 " FILE_NAME);
	}
	REFUSED(1, "is not text", "program 16 /usr/bin/env");
	REFUSED(1, "no program is loaded", "program 16 --run");
	EXPECT_EQ(0, sim_get("rack0/16/characters"));
}

RACK_TEST(motor_sets_shows_and_times_the_motors)
{
	int terminal;
	pid_t child;

	rack_load("cards=19:4014");
	run("databoard motor 19 0,2=cw 4-5=coast 15=ccw");
	EXPECT_EQ(0x80000f11, sim_get("rack0/19/outputs"));
	EXPECT_HAS(run("databoard motor 19"), "3=brake\n4=coast");
	EXPECT_HAS(run("databoard motor 19 --json"), "[\"cw\", \"brake\", \"cw\",");
	REFUSED(2, "0 to 15", "motor 19 1=cw 16=cw");
	REFUSED(2, "motor 1 is named twice", "motor 19 0-3=cw 1=ccw");
	REFUSED(2, "cw, ccw, brake or coast", "motor 19 1=left");
	run("databoard motor 19 0=ccw --for 50ms");
	EXPECT_EQ(0x80000f10, sim_get("rack0/19/outputs"));

	child = in_background("motor 19 all=cw --for 1h", &terminal);
	AWAIT(sim_get("rack0/19/outputs") == 0x55555555);
	press_ctrl_c(terminal);
	EXPECT_EQ(128 + SIGINT, exit_status(child));
	EXPECT_EQ(0, sim_get("rack0/19/outputs"));
}

RACK_TEST(servo_sends_commands_and_waits)
{
	int terminal, interrupt;
	pid_t child;

	rack_load("cards=18:4002");
	run("databoard servo 18 rate=5 number=-2");
	EXPECT_STREQ("N fe ff ff", file_text(SIM "/rack0/18/last_command"));
	REFUSED(2, "0 to 1023", "servo 18 go rate=1024");
	REFUSED(2, "no command 'fly'", "servo 18 go fly");
	EXPECT_EQ(2, sim_get("rack0/18/commands"));
	sim_set(0x10, "rack0/18/switches");
	EXPECT_HAS(run("databoard servo 18 slope=1,0xff --json --read"), "\"emergency\": 1");
	EXPECT_STREQ("S 01 ff", file_text(SIM "/rack0/18/last_command"));

	for (interrupt = 1; interrupt >= 0; interrupt--) {
		child = in_background("servo 18 position=9 go --wait", &terminal);
		AWAIT(sim_get("rack0/18/started"));
		if (interrupt)
			press_ctrl_c(terminal);
		else
			sim_set(DATABOARD_SERVO_REACHED, "rack0/18/events");
		EXPECT_EQ(interrupt ? 128 + SIGINT : 0, exit_status(child));
		EXPECT_EQ(!interrupt, sim_get("rack0/18/started"));
	}
	run("databoard servo 18 --reset");
	EXPECT_EQ(0, sim_get("rack0/18/started"));
}

RACK_TEST(serial_shows_the_tty_and_sets_the_spare_outputs)
{
	rack_load("cards=20:4117,21:4117");
	run("databoard serial 21 out2=1 srts=1");
	EXPECT_EQ(0x50, sim_get("rack0/21/c2"));
	/* Nobody listens, so the ring's interrupt is off. */
	sim_set(1, "rack0/21/ring_ungated");
	sim_set(1, "rack0/21/ring");
	EXPECT_HAS(run("databoard serial 21"),
		   "/dev/ttyDB1 handshake=1 spare=1 rings=1 errors=0 out2=1 out4=0 srts=1");
	EXPECT_HAS(run("databoard serial 20 --json"), "\"tty\": \"/dev/ttyDB0\"");
	REFUSED(2, "out2, out4 or srts", "serial 20 dtr=1");
	REFUSED(1, "4066", "move 20");
}

TEST_HARNESS_MAIN
