// SPDX-License-Identifier: GPL-2.0-only
/* databoard program: a 4066's stored program, from a text file. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "motor-common.h"
#include "textfile.h"

#define OPTION_LEAVE_LIMIT	256

struct listing {
	const char *path;
	struct databoard_stepper_program program;
	unsigned int line[DATABOARD_STEPPER_PROGRAM_BYTES];
};

static void __noreturn bad_line(const struct listing *listing, unsigned int line, const char *text,
				const char *why)
{
	die("%s: line %u: '%.40s': %s", listing->path, line, text, why);
}

static char *trim(char *text)
{
	char *end = text + strcspn(text, "#;'");

	while (end > text && end[-1] == ' ')
		end--;
	*end = '\0';
	return text + strspn(text, " ");
}

static void parse_instruction(struct listing *listing, unsigned int line, const char *text)
{
	struct databoard_stepper_program *program = &listing->program;
	const char *digits = text + 1 + strspn(text + 1, " ");
	char letter = toupper(*text);
	__u64 value = 0;

	if (!strchr("ABCDEFGHIJLNOPQRSTUWX+-0", letter) || isalpha(text[1]))
		bad_line(listing, line, text, "expected a command such as 'N 200' or 'G'");
	if (strchr("EIQ", letter))
		bad_line(listing, line, text,
			 "E, I and Q cannot be stored; the file holds what comes between E and Q");
	if (!strchr("FNPRSX", letter) && *digits)
		bad_line(listing, line, text, "this command takes no value; put one on each line");
	if (strchr("FNPRSX", letter) && !read_number(digits, &value))
		bad_line(listing, line, text, "expected one whole number, with no sign");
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
	char *text = read_text_file(listing->path), *rest = text, *line;
	unsigned int number;

	for (number = 1; (line = strsep(&rest, "\n")); number++) {
		line = trim(line);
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
		printf(strchr("FNPRSX", one->letter) ? "%c %u\n" : "%c\n", one->letter, one->value);
}

static void send_listing(const struct device *axis, struct listing *listing)
{
	struct databoard_stepper_program *program = &listing->program;

	if (!ioctl(axis->fd, DATABOARD_IOC_STEPPER_LOAD, program))
		return;
	if (errno == ERANGE)
		die("%s: line %u: %s", listing->path, listing->line[program->index],
		    rule_text(program->rule));
	motor_failed(axis, errno, 0, "load the program");
}

static int program_run(int argc, char **argv)
{
	bool run = false, wait = false, print = false;
	struct listing listing = {};
	struct device axis;
	__u32 flags = 0;
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		run |= option == 'r' || option == 'w';
		wait |= option == 'w';
		print |= option == 'p';
		flags |= option == OPTION_LEAVE_LIMIT ? DATABOARD_STEPPER_LEAVE_LIMIT : 0;
	}
	if (print && (run || json))
		usage_error("--print goes with no other option");
	need_operands(argc, argv, print || run ? 1 : 2, print ? 1 : 2);

	listing.path = argv[optind + !print];
	if (listing.path)
		parse_listing(&listing);
	if (print) {
		print_listing(&listing.program);
		return EXIT_SUCCESS;
	}

	card_open(&axis, argv[optind], O_RDWR);
	need_type(&axis, "4066");
	if (listing.path)
		send_listing(&axis, &listing);
	if (wait)
		catch_stop();
	if (run)
		axis_action(&axis, DATABOARD_STEPPER_RUN_PROGRAM, flags, "run the program");
	if (wait) {
		guard(&axis, true);
		return axis_wait(&axis, 0, 0);
	}
	if (json)
		axis_report(&axis);
	return EXIT_SUCCESS;
}

static const struct command program_command = {
	.name = "program",
	.arguments = "[OPTION...] CARD [FILE]",
	.summary = "Load a stepper program into a 4066 from a text file, and run it",
	.help =
	" -r, --run              run it; with no FILE, the one loaded before\n"
	" -w, --wait             run it and wait for its end; Ctrl-C stops the motor\n"
	"     --leave-limit      start although a limit switch is active\n"
	" -p, --print            with no CARD: only read FILE, and print its commands\n"
	"\nFILE, or - for standard input, has one of the card's commands on each line,\n"
	"18 bytes in all. A comment begins with #, ; or '.\n"
	" R rate   F divisor   S slope   N steps   P position   X milliseconds\n"
	" G go     O one step  + -  direction      A home       H half steps\n"
	" B hold   C full current        J jog     L external direction\n"
	" W U  wait until line 'wait' is 1, or 0   T loop while line 'run' is 1\n"
	" D loop   0 end\n"
	"\nExamples:\n"
	" printf 'R 200\\nN 50\\n+\\nG\\nX 500\\n-\\nG\\n0\\n' > nod.txt\n"
	" databoard program 16 nod.txt --wait\n"
	" databoard program 16 --run\n",
	.short_options = "rwp",
	.long_options = (const struct option[]){
		{ "run", no_argument, NULL, 'r' },
		{ "wait", no_argument, NULL, 'w' },
		{ "leave-limit", no_argument, NULL, OPTION_LEAVE_LIMIT },
		{ "print", no_argument, NULL, 'p' },
		{}
	},
	.reports = true,
	.run = program_run,
};

COMMAND(program_command);
