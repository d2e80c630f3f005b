// SPDX-License-Identifier: GPL-2.0-only
/* databoard move: a stepper motor on a 4066. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "show.h"

enum {
	OPTION_STOP = 256, OPTION_RESET, OPTION_INIT, OPTION_HOME, OPTION_HALF_STEP,
	OPTION_EXTERNAL, OPTION_CURRENT, OPTION_JOG, OPTION_LINE, OPTION_LEAVE_LIMIT,
	OPTION_RATE, OPTION_DIVISOR, OPTION_SLOPE, OPTION_STEPS, OPTION_FIND_HOME,
	OPTION_RESUME, OPTION_IGNORE_TRAVEL,
};

struct request {
	bool stop, reset, init, home, half_step, external, moves, wait, find_home, ignore_travel;
	__u32 current;
	const char *distance, *speed;
	double length;		/* the distance or the position, in the axis's unit */
	struct databoard_stepper_move move;
	struct databoard_stepper_lines lines;
};

static void set_motion(struct request *request, __u32 kind, const char *distance)
{
	if (request->moves)
		usage_error("give only one of STEPS, --to, --jog and --resume");
	request->moves = true;
	request->move.kind = kind;
	request->distance = distance;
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
		set_motion(request, DATABOARD_MOVE_RELATIVE, optarg);
		break;
	case 't':
		set_motion(request, DATABOARD_MOVE_ABSOLUTE, optarg);
		break;
	case OPTION_RESUME:
		set_motion(request, DATABOARD_MOVE_RESUME, NULL);
		break;
	case OPTION_JOG:
		set_motion(request, DATABOARD_MOVE_JOG, NULL);
		request->move.value = is_second(optarg, "cw", "ccw", "the direction") ? -1 : 1;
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
	request->find_home |= option == OPTION_FIND_HOME;
	request->ignore_travel |= option == OPTION_IGNORE_TRAVEL;
}

static void parse_request(struct request *request, int argc, char **argv)
{
	int option;

	while ((option = next_option(argc, argv)) != -1)
		take_option(request, option);
	need_operands(argc, argv, 1, 2);
	if (argv[optind + 1])
		set_motion(request, DATABOARD_MOVE_RELATIVE, argv[optind + 1]);
	if (request->speed && (request->move.rate || request->move.divisor))
		usage_error("give either --speed, or --rate and --divisor");
	if (request->find_home && ((request->moves && request->move.kind) || request->move.slope ||
				   request->external))
		usage_error("--find-home takes no --to, --jog, --resume, --slope or --external");
	if (request->wait && !request->moves && !request->find_home)
		usage_error("--wait needs STEPS, --to, --jog or --resume");
	request->wait |= request->find_home;
}

/* The status that the axis will have when the settings have been made */
static struct databoard_stepper_status foresee(const struct request *request,
					       const struct axis *axis)
{
	struct databoard_stepper_status status = status_of(axis);

	if (request->init)
		status = (struct databoard_stepper_status){ .limits = status.limits };
	if (request->home) {
		status.flags |= DATABOARD_AXIS_KNOWN;
		status.position = 0;
	}
	if (request->half_step && !(status.flags & DATABOARD_AXIS_HALF_STEP)) {
		status.flags |= DATABOARD_AXIS_HALF_STEP;
		status.position *= 2;
	}
	if (request->external)
		status.flags &= ~DATABOARD_AXIS_KNOWN;
	return status;
}

static void __noreturn bad_distance(const struct request *request, const struct axis *axis,
				    bool half_step)
{
	bool relative = request->move.kind == DATABOARD_MOVE_RELATIVE;
	typeof(in_units) *show = relative ? in_units : position_in_units;

	usage_error("%s must be a number from %s to %s %s, not '%s'",
		    relative ? "the distance" : "the position",
		    show(axis->named, INT32_MIN, half_step).text,
		    show(axis->named, INT32_MAX, half_step).text, axis_unit(axis->named),
		    request->distance);
}

/* The value of the move, which for a position is counted from home */
static __s32 steps_asked(const struct request *request, const struct axis *axis, bool half_step)
{
	double from_origin = request->length - origin_of(axis->named, request->move.kind);
	long long steps = nearest_step(axis->named, from_origin, half_step);

	if (steps != (__s32)steps)
		bad_distance(request, axis, half_step);
	if (request->move.kind == DATABOARD_MOVE_RELATIVE && !steps)
		die("%s: cannot move: '%s' is less than one step", axis->name, request->distance);
	return steps;
}

/* What is not given stays as the axis has it. Home is sought with no ramp. */
static void choose_speed(struct request *request, const struct axis *axis,
			 const struct databoard_stepper_status *had)
{
	struct databoard_stepper_move *move = &request->move;
	struct speed speed;

	if (!request->find_home)
		move->slope = move->slope ?: had->slope;
	if (move->rate)
		return;
	if (!request->speed) {
		must(keep_speed(axis, had, move));
		return;
	}
	must(read_speed(axis, request->speed, had->flags & DATABOARD_AXIS_HALF_STEP, move->slope,
			&speed));
	move->rate = speed.rate;
	move->divisor = move->divisor ?: speed.divisor;
}

/* Fill in the move and check it, before any setting is changed. Return its steps, if known. */
static long long plan_motion(struct request *request, const struct axis *axis)
{
	struct databoard_stepper_status status = foresee(request, axis);
	struct databoard_stepper_move *move = &request->move;
	bool half_step = status.flags & DATABOARD_AXIS_HALF_STEP;

	if (request->distance)
		move->value = steps_asked(request, axis, half_step);
	choose_speed(request, axis, &status);
	/* During a move, the status has the position where that began. */
	must(check_at_rest(axis, &status, "move"));
	if (request->find_home)
		must(plan_home(axis, half_step, request->ignore_travel, move));
	else if (!request->ignore_travel)
		must(check_move(axis, &status, move));
	tell_warning();
	if (request->distance && !request->find_home)
		warn_of_rounding(axis, move->kind, request->length, half_step);
	/* In jog mode this line would start the motor before the move does. */
	if ((request->moves || request->find_home) && (status.flags & DATABOARD_AXIS_JOG))
		request->lines.value &= ~DATABOARD_STEPPER_LINE_RUN;
	return steps_of(&status, move);
}

/* The driver would refuse these too, but only after the options before them had taken effect. */
static void check_drive(const struct request *request, const struct axis *axis)
{
	if ((request->current || request->half_step || request->external) && hold_pin_steers(axis))
		must(motor_failed(the_fault(), &axis->card, ERANGE, DATABOARD_RULE_HOLD_STEERS,
				  "change the mode"));
}

/* Tell the driver which switch is where. A line that only stops a jog reads no plant file. */
static void add_end_flags(struct request *request, const struct axis *axis)
{
	struct databoard_stepper_lines *lines = &request->lines;

	if (request->moves)
		request->move.flags |= end_flags(axis);
	if ((lines->value & DATABOARD_STEPPER_LINE_RUN) ||
	    (lines->mask & DATABOARD_STEPPER_LINE_CLOCKWISE))
		lines->flags |= end_flags(axis);
}

static void make_settings(struct request *request, const struct axis *axis)
{
	if (request->init)
		must(axis_action(axis, DATABOARD_STEPPER_INITIALISE, 0, "initialise"));
	if (request->home)
		must(axis_action(axis, DATABOARD_STEPPER_SET_HOME, 0, "set home"));
	if (request->half_step)
		must(axis_action(axis, DATABOARD_STEPPER_HALF_STEP, 0, "choose half steps"));
	if (request->external)
		must(axis_action(axis, DATABOARD_STEPPER_EXTERNAL_DIRECTION, 0, "change the mode"));
	if (request->current)
		must(axis_action(axis, request->current, 0, "set the current"));
	if (request->lines.mask)
		must(axis_call(axis, DATABOARD_IOC_STEPPER_SET_LINES, &request->lines,
			       &request->lines.rule, "set the lines"));
}

static void start_motion(struct databoard_stepper_move *move, const struct axis *axis)
{
	struct databoard_stepper_lines run = {
		.mask = DATABOARD_STEPPER_LINE_RUN,
		.value = DATABOARD_STEPPER_LINE_RUN,
		.flags = move->flags,
	};

	move->flags |= DATABOARD_STEPPER_FIT;
	must(axis_call(axis, DATABOARD_IOC_STEPPER_MOVE, move, &move->rule,
		       move->kind == DATABOARD_MOVE_RESUME ? "resume" : "move"));
	if (move->kind != DATABOARD_MOVE_JOG)
		return;
	/* Collect records from before the first step, so as not to miss a stop. */
	poll(&(struct pollfd){ .fd = axis->card.fd, .events = POLLIN }, 1, 0);
	must(axis_call(axis, DATABOARD_IOC_STEPPER_SET_LINES, &run, &run.rule, "jog"));
}

static int move_run(int argc, char **argv)
{
	struct request request = { .move.kind = DATABOARD_MOVE_SPEED };
	struct databoard_stepper_move *move = &request.move;
	long long steps = 0;
	bool sends, changes;
	struct speed speed;
	struct axis axis;

	parse_request(&request, argc, argv);
	sends = request.moves || request.find_home || request.speed || move->rate ||
		move->divisor || move->slope;
	changes = sends || request.stop || request.reset || request.init || request.home ||
		  request.half_step || request.external || request.current || request.lines.mask;
	must(axis_find(&axis, the_handle(), argv[optind]));
	tell_warning();
	/* Check the numbers first, so that a typing error does not reset the axis. */
	if (request.distance && !read_length(axis.named, request.distance, &request.length))
		bad_distance(&request, &axis, false);
	if (request.speed && request.reset)
		must(read_speed(&axis, request.speed, request.half_step, move->slope, &speed));
	must(axis_open(&axis, argv[optind], changes ? O_RDWR : O_RDONLY));

	if (request.stop)
		must(axis_stop(&axis));
	check_drive(&request, &axis);
	if (request.reset)
		device_call(&axis.card, DATABOARD_IOC_STEPPER_RESET, NULL, "reset the axis");
	add_end_flags(&request, &axis);
	if (sends)
		steps = plan_motion(&request, &axis);
	tell_warning();
	if (request.wait)
		begin_motion(&axis, "move");
	make_settings(&request, &axis);

	if (request.find_home) {
		end_motion(&axis, find_home(&axis, move));
		return EXIT_SUCCESS;
	}
	if (sends)
		start_motion(move, &axis);
	if (request.wait)
		end_motion(&axis, axis_finish(&axis, steps, duration(move, steps), move->flags));
	else if (!changes || json)
		show_axis(&axis);
	return EXIT_SUCCESS;
}

static const struct command_option move_options[] = {
	{ OPTION_STEPS, "steps", "N", "the same as STEPS; a negative number is anticlockwise" },
	{ 't', "to", "POSITION", "go to a position; home is 0, or the axis's home-at" },
	{ OPTION_RESUME, "resume", NULL, "go on with a move that was stopped" },
	{ OPTION_FIND_HOME, "find-home", NULL,
	  "run onto a limit switch, back off it, and call that home;\n"
	  "STEPS gives the direction and the most to go" },
	{ OPTION_JOG, "jog", "cw|ccw", "turn until stopped; jog mode lasts until --init" },
	{ 's', "speed", "N", "steps a second, 0.19 to 3359 (default: as before, or 100)" },
	{ OPTION_RATE, "rate", "N", "the card's own rate, 1 to 254, in place of --speed" },
	{ OPTION_DIVISOR, "divisor", "N", "divide that by 1 to 255" },
	{ OPTION_SLOPE, "slope", "N", "ramp the rate by N a step; lasts until --init" },
	{ 'w', "wait", NULL, "wait and show progress; Ctrl-C stops the motor" },
	{ OPTION_LEAVE_LIMIT, "leave-limit", NULL, "start although a limit switch is active" },
	{ OPTION_IGNORE_TRAVEL, "ignore-travel", NULL,
	  "do not keep to the travel in the plant file" },
	{ .help = "These come before the move, in this order:" },
	{ OPTION_STOP, "stop", NULL, "stop at once" },
	{ OPTION_RESET, "reset", NULL, "stop, and reset the axis" },
	{ OPTION_INIT, "init", NULL, "forget home, the slope, the program and the modes" },
	{ OPTION_HOME, "home", NULL, "call this position home" },
	{ OPTION_HALF_STEP, "half-step", NULL, "take half steps" },
	{ OPTION_EXTERNAL, "external", NULL, "let the line 'clockwise' steer" },
	{ OPTION_CURRENT, "current", "WHICH",
	  "full, or hold for a 5085's reduced current at rest" },
	{ OPTION_LINE, "line", "NAME=0|1", "set the control line wait, run, clockwise or trigger" },
	{}
};

static const struct command move_command = {
	.name = "move",
	.arguments = "[OPTION...] CARD [STEPS]",
	.summary = "Move a stepper motor on a 4066, or show its state",
	.group = GROUP_MOTORS,
	.options = move_options,
	.help = "\nIf CARD is the name of an axis in the plant file, distances and speeds are in\n"
		"its unit.\n"
		"\nExamples:\n"
		" databoard move 16 --init --home\n"
		" databoard move 16 -200 --speed 400 --wait\n"
		" databoard move 16 --to 5000 --rate 240 --slope 10 --wait\n"
		" databoard move 16 --find-home -5000 --speed 200\n"
		" databoard move 16 --json\n",
	.negative_number = OPTION_STEPS,
	.reports = true,
	.run = move_run,
};

COMMAND(move_command);
