// SPDX-License-Identifier: GPL-2.0-only
/* databoard program: a 4066's stored program, from a text file. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "plant/running.h"
#include "show.h"
#include "textfile.h"

#define LETTERS		"ABCDEFGHIJLNOPQRSTUWX+-0"
#define WITH_VALUE	"FNPRSX"
#define COMMENT_MARKS	"#;'"

enum { OPTION_LEAVE_LIMIT = 256, OPTION_IGNORE_TRAVEL };

struct listing {
	const char *path;
	struct axis axis;
	bool half_step;		/* at the line that is being read */
	struct databoard_stepper_program program;
	unsigned int line[DATABOARD_STEPPER_PROGRAM_BYTES];
};

static void __noreturn bad_line(const struct listing *listing, unsigned int line, const char *text,
				const char *why)
{
	die("%s: line %u: '%.40s': %s", listing->path, line, text, why);
}

static void warn(const struct listing *listing, unsigned int line, const char *text)
{
	fprintf(stderr, "databoard: %s: line %u: %s\n", listing->path, line, text);
}

static bool begins_with_value(const char *text)
{
	text += strspn(text, " ");
	return *text && strchr(WITH_VALUE, toupper((unsigned char)*text)) &&
	       isdigit((unsigned char)text[1 + strspn(text + 1, " =")]);
}

/* Whether the text up to the next comment mark is nothing but commands */
static bool only_commands(const char *text)
{
	bool any = false;

	for (;; any = true) {
		char letter;

		text += strspn(text, " ,:");
		letter = toupper((unsigned char)*text);
		if (!letter || strchr(COMMENT_MARKS, letter))
			return any;
		if (!strchr(LETTERS, letter) ||
		    (isalpha(letter) && isalpha((unsigned char)text[1])))
			return false;
		text++;
		if (!strchr(WITH_VALUE, letter))
			continue;
		text += strspn(text, " ");
		if (!isdigit((unsigned char)*text))
			return false;
		text += strspn(text, "0123456789.");
	}
}

/* ; and ' begin a comment, but people also put them between commands and within numbers. */
static char *trim(const struct listing *listing, unsigned int line, char *text)
{
	char *mark, *end;

	text += strspn(text, " ");
	end = text + strcspn(text, COMMENT_MARKS);
	if (end > text && *end == '\'' && isdigit((unsigned char)end[-1]) &&
	    isdigit((unsigned char)end[1]))
		bad_line(listing, line, text, "write the number with no separator");
	for (mark = end; end > text && *mark && *mark != '#';
	     mark += 1 + strcspn(mark + 1, COMMENT_MARKS)) {
		if (only_commands(mark + 1))
			bad_line(listing, line, text,
				 "put one command on each line, or begin a comment with #");
		if (begins_with_value(mark + 1))
			warn(listing, line, "its comment looks like a command, but is not loaded");
	}

	while (end > text && end[-1] == ' ')
		end--;
	*end = '\0';
	return text;
}

/* The steps of an N or a P that is written in the axis's unit */
static __u64 parse_length(const struct listing *listing, unsigned int line, const char *text,
			  const char *digits)
{
	const struct plant_axis *named = listing->axis.named;
	double length, origin = toupper(*text) == 'P' ? home_position(named) : 0;
	bool has_sign = *digits == '+' || *digits == '-';
	struct phrase told;
	long long steps;

	if ((has_sign && origin >= 0) || !read_length(named, digits, &length))
		bad_line(listing, line, text, "expected one number such as 12.5, with no sign");
	steps = nearest_step(named, length - origin, listing->half_step);
	if (steps < 0)
		bad_line(listing, line, text, "the card cannot count positions below home-at");
	told = rounding(named, length, origin, listing->half_step);
	if (*told.text)
		warn(listing, line, told.text);
	return steps;
}

static __u64 parse_value(const struct listing *listing, unsigned int line, const char *text,
			 const char *digits)
{
	__u64 value;

	if (listing->axis.named && strchr("NP", toupper(*text)))
		return parse_length(listing, line, text, digits);
	if (!read_number(digits, &value))
		bad_line(listing, line, text, "expected one whole number, with no sign");
	return value;
}

static void parse_instruction(struct listing *listing, unsigned int line, const char *text)
{
	struct databoard_stepper_program *program = &listing->program;
	const char *digits = text + 1 + strspn(text + 1, " ");
	char letter = toupper((unsigned char)*text);
	__u64 value = 0;

	if (!strchr(LETTERS, letter) || isalpha((unsigned char)text[1]))
		bad_line(listing, line, text, "expected a command such as 'N 200' or 'G'");
	if (strchr("EIQ", letter))
		bad_line(listing, line, text,
			 "E, I and Q cannot be stored; the file holds what comes between E and Q");
	if (!strchr(WITH_VALUE, letter) && *digits)
		bad_line(listing, line, text, "this command takes no value; put one on each line");
	if (strchr(WITH_VALUE, letter))
		value = parse_value(listing, line, text, digits);
	listing->half_step |= letter == 'H';
	if (program->count == ARRAY_SIZE(program->instruction))
		bad_line(listing, line, text, rule_text(DATABOARD_RULE_PROGRAM_SIZE));

	listing->line[program->count] = line;
	program->instruction[program->count++] = (struct databoard_stepper_instruction){
		.letter = letter,
		.value = MIN(value, (__u32)-1),
	};
}

static void parse_listing(struct listing *listing)
{
	char *text, *rest, *line;
	unsigned int number;

	must(load_text(the_fault(), listing->path, &text));
	rest = text;
	for (number = 1; (line = strsep(&rest, "\n")); number++) {
		line = trim(listing, number, line);
		if (*line)
			parse_instruction(listing, number, line);
	}
	free(text);
	if (!listing->program.count)
		die("%s holds no command", listing->path);
}

static void print_listing(const struct databoard_stepper_program *program)
{
	const struct databoard_stepper_instruction *one;

	for (one = program->instruction; one < program->instruction + program->count; one++)
		printf(strchr(WITH_VALUE, one->letter) ? "%c %u\n" : "%c\n", one->letter,
		       one->value);
}

/* The driver asks for full current before a program, but cannot within one. */
static void check_current(const struct listing *listing)
{
	const struct databoard_stepper_program *program = &listing->program;
	bool held = false, looped = false;
	struct declaration declared;
	unsigned int next = 0;

	if (running_declaration(place_of(&listing->axis.card), &declared) &&
	    declared_value(&declared, "current"))
		return;
	while (next < program->count) {
		char letter = program->instruction[next++].letter;

		held = letter == 'B' || (held && letter != 'C');
		if (held && strchr("GOJ", letter)) {
			warn(listing, listing->line[next - 1],
			     "this steps at holding current; put a C before it");
			return;
		}
		if (letter == '0' || (letter == 'D' && looped))
			return;
		if (strchr("DT", letter) && !looped) {
			looped = true;
			next = 0;
		}
	}
}

static void send_listing(struct listing *listing)
{
	struct databoard_stepper_program *program = &listing->program;
	unsigned int i;

	if (ioctl(listing->axis.card.fd, DATABOARD_IOC_STEPPER_LOAD, program)) {
		if (errno == ERANGE)
			die("%s: line %u: %s", listing->path, listing->line[program->index],
			    rule_text(program->rule));
		must(motor_failed(the_fault(), &listing->axis.card, errno, 0, "load the program"));
	}
	for (i = 0; i < program->count; i++)
		if (program->instruction[i].letter == 'P' &&
		    (i + 1 == program->count || program->instruction[i + 1].letter != 'G'))
			warn(listing, listing->line[i],
			     "P may move at once; put it just before its G");
	check_current(listing);
}

static int program_run(int argc, char **argv)
{
	bool run = false, wait = false, print = false, ignore_travel = false;
	struct databoard_stepper_status status;
	struct listing listing = {};
	struct axis *axis = &listing.axis;
	__u32 flags = 0;
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		run |= option == 'r' || option == 'w';
		wait |= option == 'w';
		print |= option == 'p';
		ignore_travel |= option == OPTION_IGNORE_TRAVEL;
		flags |= option == OPTION_LEAVE_LIMIT ? DATABOARD_STEPPER_LEAVE_LIMIT : 0;
	}
	if (print && (run || json))
		usage_error("--print goes with no other option");
	need_operands(argc, argv, print || run ? 1 : 2, print ? 1 : 2);

	listing.path = argv[optind + !print];
	if (print) {
		parse_listing(&listing);
		print_listing(&listing.program);
		return EXIT_SUCCESS;
	}

	must(axis_find(axis, the_handle(), argv[optind]));
	must(axis_open(axis, argv[optind], O_RDWR));
	listing.half_step = status_of(axis).flags & DATABOARD_AXIS_HALF_STEP;
	if (listing.path)
		parse_listing(&listing);
	status = status_of(axis);
	must(check_at_rest(axis, &status, run ? "run the program" : "load the program"));
	if (run && !ignore_travel)
		must(check_program(axis, &status, listing.path ? &listing.program : NULL));
	if (run)
		flags |= end_flags(axis);

	tell_warning();
	if (listing.path)
		send_listing(&listing);
	if (wait)
		begin_motion(axis, "run the program");
	if (run)
		must(axis_action(axis, DATABOARD_STEPPER_RUN_PROGRAM, flags, "run the program"));
	if (wait)
		end_motion(axis, axis_finish(axis, 0, 0, flags));
	else if (json)
		show_axis(axis);
	return EXIT_SUCCESS;
}

static const struct command_option program_options[] = {
	{ 'r', "run", NULL, "run it; with no FILE, the one loaded before" },
	{ 'w', "wait", NULL, "run it and wait for its end; Ctrl-C stops the motor" },
	{ OPTION_LEAVE_LIMIT, "leave-limit", NULL, "start although a limit switch is active" },
	{ OPTION_IGNORE_TRAVEL, "ignore-travel", NULL,
	  "do not keep to the travel in the plant file" },
	{ 'p', "print", NULL, "with no CARD: only read FILE, and print its commands" },
	{}
};

static const struct command program_command = {
	.name = "program",
	.arguments = "[OPTION...] CARD [FILE]",
	.summary = "Load a stepper program into a 4066 from a text file, and run it",
	.group = GROUP_MOTORS,
	.options = program_options,
	.help =
	"\nFILE, or - for standard input, has one of the card's commands on each line,\n"
	"18 bytes in all. A comment begins with #, ; or '. If CARD is the name of an axis\n"
	"in the plant file, N and P are in its unit.\n"
	" R rate   F divisor   S slope   N steps   P position   X milliseconds\n"
	" G go     O one step  + -  direction      A home       H half steps\n"
	" B hold   C full current        J jog     L external direction\n"
	" W U  wait until line 'wait' is 1, or 0   T loop while line 'run' is 1\n"
	" D loop   0 end\n"
	"\nExamples:\n"
	" printf 'R 200\\nN 50\\n+\\nG\\nX 500\\n-\\nG\\n0\\n' > nod.txt\n"
	" databoard program 16 nod.txt --wait\n"
	" databoard program 16 --run\n",
	.reports = true,
	.run = program_run,
};

COMMAND(program_command);
