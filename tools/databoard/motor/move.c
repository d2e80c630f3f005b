// SPDX-License-Identifier: GPL-2.0-only
/* databoard move: a stepper motor on a 4066. */
#include <ctype.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "motor-common.h"

#define DEFAULT_SPEED	"100"

enum {
	OPTION_STOP = 256, OPTION_RESET, OPTION_INIT, OPTION_HOME, OPTION_HALF_STEP,
	OPTION_EXTERNAL, OPTION_CURRENT, OPTION_JOG, OPTION_LINE, OPTION_LEAVE_LIMIT,
	OPTION_RATE, OPTION_DIVISOR, OPTION_SLOPE, OPTION_STEPS,
};

struct request {
	bool stop, reset, init, home, half_step, external, moves, wait;
	__u32 current;
	const char *speed;
	struct databoard_stepper_move move;
	struct databoard_stepper_lines lines;
};

static void set_motion(struct request *request, __u32 kind, __s32 value)
{
	if (request->moves)
		usage_error("give only one of STEPS, --to and --jog");
	request->moves = true;
	request->move.kind = kind;
	request->move.value = value;
}

static void set_steps(struct request *request, const char *text)
{
	set_motion(request, DATABOARD_MOVE_RELATIVE,
		   parse_signed(text, -DATABOARD_STEPPER_STEPS_MAX, DATABOARD_STEPPER_STEPS_MAX,
				"the steps"));
}

static bool is_second(const char *text, const char *first, const char *second, const char *what)
{
	if (strcasecmp(text, first) && strcasecmp(text, second))
		usage_error("%s must be %s or %s, not '%s'", what, first, second, text);
	return strcasecmp(text, first);
}

static void parse_control_line(struct databoard_stepper_lines *lines, const char *text)
{
	static const char *const names[] = { "wait=", "run=", "clockwise=", "trigger=" };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(names); i++) {
		__u32 bit = DATABOARD_STEPPER_LINE_WAIT << i;

		if (strncasecmp(text, names[i], strlen(names[i])))
			continue;
		lines->mask |= bit;
		lines->value &= ~bit;
		lines->value |= parse_number(text + strlen(names[i]), 0, 1, "a line") ? bit : 0;
		return;
	}
	usage_error("--line takes wait, run, clockwise or trigger, and =0 or =1, not '%s'", text);
}

static void take_option(struct request *request, int option)
{
	switch (option) {
	case OPTION_STEPS:
		set_steps(request, optarg);
		break;
	case 't':
		set_motion(request, DATABOARD_MOVE_ABSOLUTE,
			   parse_number(optarg, 0, DATABOARD_STEPPER_STEPS_MAX, "the position"));
		break;
	case OPTION_JOG:
		set_motion(request, DATABOARD_MOVE_JOG,
			   is_second(optarg, "cw", "ccw", "the direction") ? -1 : 1);
		break;
	case 's':
		request->speed = optarg;
		break;
	case OPTION_RATE:
		request->move.rate = parse_number(optarg, 1, DATABOARD_STEPPER_RATE_MAX,
						  "the rate");
		break;
	case OPTION_DIVISOR:
		request->move.divisor = parse_number(optarg, 1, 255, "the divisor");
		break;
	case OPTION_SLOPE:
		request->move.slope = parse_number(optarg, 1, 255, "the slope");
		break;
	case OPTION_CURRENT:
		request->current = is_second(optarg, "full", "hold", "the current") ?
				   DATABOARD_STEPPER_HOLD_CURRENT : DATABOARD_STEPPER_FULL_CURRENT;
		break;
	case OPTION_LINE:
		parse_control_line(&request->lines, optarg);
		break;
	case OPTION_LEAVE_LIMIT:
		request->move.flags = DATABOARD_STEPPER_LEAVE_LIMIT;
		request->lines.flags = DATABOARD_STEPPER_LEAVE_LIMIT;
		break;
	}
	request->wait |= option == 'w';
	request->stop |= option == OPTION_STOP;
	request->reset |= option == OPTION_RESET;
	request->init |= option == OPTION_INIT;
	request->home |= option == OPTION_HOME;
	request->half_step |= option == OPTION_HALF_STEP;
	request->external |= option == OPTION_EXTERNAL;
}

static void parse_request(struct request *request, int argc, char **argv)
{
	int i, option;

	/* getopt would take a negative number of steps for options. */
	for (i = 1; i < argc && strcmp(argv[i], "--"); i++)
		if (argv[i][0] == '-' && isdigit((unsigned char)argv[i][1]) &&
		    strcmp(argv[i - 1], "--steps") && strcmp(argv[i - 1], "--to") &&
		    strcmp(argv[i - 1], "-t") && asprintf(&argv[i], "--steps=%s", argv[i]) < 0)
			die("out of memory");

	while ((option = next_option(argc, argv)) != -1)
		take_option(request, option);
	need_operands(argc, argv, 1, 2);
	if (argv[optind + 1])
		set_steps(request, argv[optind + 1]);
	if (request->speed && (request->move.rate || request->move.divisor))
		usage_error("give either --speed, or --rate and --divisor");
	if (request->wait && !request->moves)
		usage_error("--wait needs STEPS, --to or --jog");
}

/* What is not given stays as the axis has it, unless the axis is about to forget it. */
static void choose_speed(struct request *request, const struct device *axis)
{
	struct databoard_stepper_status had = {};
	struct databoard_stepper_move *move = &request->move;
	struct speed speed;

	if (!request->init && !request->reset)
		had = axis_status(axis);
	move->slope = move->slope ?: had.slope;
	if (move->rate)
		return;
	if (!request->speed && had.rate && move->slope == had.slope)
		speed = (struct speed){ had.rate, had.divisor };
	else
		speed = parse_speed(request->speed ?: DEFAULT_SPEED, move->slope);
	move->rate = speed.rate;
	move->divisor = move->divisor ?: speed.divisor;
}

static double duration(const struct databoard_stepper_move *move, long long steps)
{
	double seconds = 0;
	__u32 rate;

	for (rate = move->slope; rate && rate < move->rate && steps > 1; rate += move->slope) {
		seconds += 2 / steps_a_second((struct speed){ rate, 1 });
		steps -= 2;
	}
	return seconds + steps / steps_a_second((struct speed){ move->rate, move->divisor });
}

static int start_motion(struct request *request, const struct device *axis)
{
	struct databoard_stepper_status before = axis_status(axis);
	struct databoard_stepper_move *move = &request->move;
	struct databoard_stepper_lines run = {
		.mask = DATABOARD_STEPPER_LINE_RUN,
		.value = DATABOARD_STEPPER_LINE_RUN,
		.flags = move->flags,
	};
	long long steps = 0;

	if (request->wait)
		catch_stop();
	ruled_call(axis, DATABOARD_IOC_STEPPER_MOVE, move, &move->rule, "move");
	/* Only now: had the move been refused, the exit would stop someone else's. */
	if (request->wait)
		guard(axis, true);
	if (move->kind == DATABOARD_MOVE_JOG && !stopped) {
		/* Collect records from before the first step, so as not to miss a stop. */
		poll(&(struct pollfd){ .fd = axis->fd, .events = POLLIN }, 1, 0);
		ruled_call(axis, DATABOARD_IOC_STEPPER_SET_LINES, &run, &run.rule, "jog");
	}
	if (!request->wait)
		return EXIT_SUCCESS;

	if (move->kind == DATABOARD_MOVE_RELATIVE)
		steps = abs(move->value);
	else if (move->kind == DATABOARD_MOVE_ABSOLUTE && (before.flags & DATABOARD_AXIS_KNOWN))
		steps = llabs(move->value - before.position);
	return axis_wait(axis, steps, duration(move, steps));
}

static int move_run(int argc, char **argv)
{
	struct request request = { .move.kind = DATABOARD_MOVE_SPEED };
	struct device axis;
	bool sends, changes;

	parse_request(&request, argc, argv);
	sends = request.moves || request.speed || request.move.rate || request.move.divisor ||
		request.move.slope;
	changes = sends || request.stop || request.reset || request.init || request.home ||
		  request.half_step || request.external || request.current || request.lines.mask;
	card_open(&axis, argv[optind], changes ? O_RDWR : O_RDONLY);
	need_type(&axis, "4066");
	if (sends)
		choose_speed(&request, &axis);

	if (request.stop)
		device_call(&axis, DATABOARD_IOC_STEPPER_ABORT, NULL, "stop the motor");
	if (request.reset)
		device_call(&axis, DATABOARD_IOC_STEPPER_RESET, NULL, "reset the axis");
	if (request.init)
		axis_action(&axis, DATABOARD_STEPPER_INITIALISE, 0, "initialise");
	if (request.home)
		axis_action(&axis, DATABOARD_STEPPER_SET_HOME, 0, "set home");
	if (request.half_step)
		axis_action(&axis, DATABOARD_STEPPER_HALF_STEP, 0, "choose half steps");
	if (request.external)
		axis_action(&axis, DATABOARD_STEPPER_EXTERNAL_DIRECTION, 0, "change the mode");
	if (request.current)
		axis_action(&axis, request.current, 0, "set the current");
	if (request.lines.mask)
		ruled_call(&axis, DATABOARD_IOC_STEPPER_SET_LINES, &request.lines,
			   &request.lines.rule, "set the lines");
	if (sends && start_motion(&request, &axis))
		return EXIT_FAILURE;
	if (!request.wait && (!changes || json))
		axis_report(&axis);
	return EXIT_SUCCESS;
}

static const struct command move_command = {
	.name = "move",
	.arguments = "[OPTION...] CARD [STEPS]",
	.summary = "Move a stepper motor on a 4066, or show its state",
	.help =
	"     --steps N          the same as STEPS; a negative number is anticlockwise\n"
	" -t, --to POSITION      go to a position, 0 to 65535 steps from home\n"
	"     --jog cw|ccw       turn until stopped; jog mode lasts until --init\n"
	" -s, --speed N          steps a second, 0.19 to 3359 (default: as before, or 100)\n"
	"     --rate N           the card's own rate, 1 to 254, in place of --speed\n"
	"     --divisor N        divide that by 1 to 255\n"
	"     --slope N          ramp the rate by N a step; lasts until --init\n"
	" -w, --wait             wait and show progress; Ctrl-C stops the motor\n"
	"     --leave-limit      start although a limit switch is active\n"
	"\nThese come before the move, in this order:\n"
	"     --stop             stop at once\n"
	"     --reset            stop, and reset the axis\n"
	"     --init             forget home, the slope, the program and the modes\n"
	"     --home             call this position 0\n"
	"     --half-step        take half steps\n"
	"     --external         let the line 'clockwise' steer\n"
	"     --current WHICH    full, or hold for a 5085's reduced current\n"
	"     --line NAME=0|1    set the control line wait, run, clockwise or trigger\n"
	"\nExamples:\n"
	" databoard move 16 --init --home\n"
	" databoard move 16 -200 --speed 400 --wait\n"
	" databoard move 16 --to 5000 --rate 240 --slope 10 --wait\n"
	" databoard move 16 --json\n",
	.short_options = "t:s:w",
	.long_options = (const struct option[]){
		{ "steps", required_argument, NULL, OPTION_STEPS },
		{ "to", required_argument, NULL, 't' },
		{ "jog", required_argument, NULL, OPTION_JOG },
		{ "speed", required_argument, NULL, 's' },
		{ "rate", required_argument, NULL, OPTION_RATE },
		{ "divisor", required_argument, NULL, OPTION_DIVISOR },
		{ "slope", required_argument, NULL, OPTION_SLOPE },
		{ "wait", no_argument, NULL, 'w' },
		{ "leave-limit", no_argument, NULL, OPTION_LEAVE_LIMIT },
		{ "stop", no_argument, NULL, OPTION_STOP },
		{ "reset", no_argument, NULL, OPTION_RESET },
		{ "init", no_argument, NULL, OPTION_INIT },
		{ "home", no_argument, NULL, OPTION_HOME },
		{ "half-step", no_argument, NULL, OPTION_HALF_STEP },
		{ "external", no_argument, NULL, OPTION_EXTERNAL },
		{ "current", required_argument, NULL, OPTION_CURRENT },
		{ "line", required_argument, NULL, OPTION_LINE },
		{}
	},
	.reports = true,
	.run = move_run,
};

COMMAND(move_command);
