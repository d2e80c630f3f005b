// SPDX-License-Identifier: GPL-2.0-only
/* databoard(1): finding the subcommand, its options and its help. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

#define MAX_OPTIONS	32
#define OPTION_JSON	0x10000
#define HELP_COLUMN	24
/* getopt sees a negative number as one of these short options, with the rest as its value. */
#define NUMBER_STARTS	"0123456789."

static const struct command_option help_option = { 'h', "help", NULL, "show this help" };
static const struct command_option json_option = { OPTION_JSON, "json", NULL, "report in JSON" };

static const char *const group_titles[] = {
	[GROUP_SIGNALS] = "Read, switch and record",
	[GROUP_PLANT] = "Describe the plant",
	[GROUP_MOTORS] = "Run motors",
	[GROUP_RACK] = "Set up a rack, and find faults",
	[GROUP_OTHER] = "Clocks, other cards and the simulator",
};

bool json;
atomic_int stopped;
static const struct command *current;

void die(const char *format, ...)
{
	va_list args;

	fflush(stdout);
	fputs("databoard: ", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	exit(EXIT_FAILURE);
}

static void __noreturn suggest_help(void)
{
	fprintf(stderr, "Try 'databoard %s%s--help' for more information.\n",
		current ? current->name : "", current ? " " : "");
	exit(EXIT_USAGE);
}

void usage_error(const char *format, ...)
{
	va_list args;

	fputs("databoard: ", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	suggest_help();
}

static void note_stop(int signal)
{
	stopped = signal;
}

void catch_stop(void)
{
	struct sigaction hangup, action = { .sa_handler = note_stop };

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler != SIG_IGN)
		sigaction(SIGHUP, &action, NULL);
}

/* A shell stops its script at Ctrl-C only if the command died of it, whatever its status. */
static void end_by_signal(void)
{
	if (!stopped)
		return;
	fflush(stdout);
	signal(stopped, SIG_DFL);
	raise(stopped);
}

static int finish(int status)
{
	if (fflush(stdout) || ferror(stdout))
		die("cannot write the output: %s", strerror(errno));
	return status;
}

/* The current command's options, with --help and --json first */
static size_t all_options(struct command_option options[MAX_OPTIONS])
{
	const struct command_option *own = current->options;
	size_t count = 0;

	options[count++] = help_option;
	if (current->reports)
		options[count++] = json_option;
	while (own && own->help && count < MAX_OPTIONS)
		options[count++] = *own++;
	return count;
}

static bool is_short(const struct command_option *option)
{
	return option->key < 256;
}

static void print_option(const struct command_option *option)
{
	const char *text;
	int width;

	if (!option->name) {
		printf("\n%s\n", option->help);
		return;
	}
	width = is_short(option) ? printf(" -%c, ", option->key) : printf("     ");
	width += printf("--%s %s", option->name, option->value ?: "");
	printf("%*s", MAX(HELP_COLUMN - width, 1), "");
	for (text = option->help; *text; text++) {
		putchar(*text);
		if (*text == '\n')
			printf("%*s", HELP_COLUMN, "");
	}
	putchar('\n');
}

static void __noreturn command_help(void)
{
	struct command_option options[MAX_OPTIONS];
	size_t i, count = all_options(options);

	printf("Usage:\n databoard %s %s\n\n%s\n\nOptions:\n", current->name, current->arguments,
	       current->summary);
	for (i = 0; i < count; i++)
		print_option(&options[i]);
	printf("%s\nFor more details see databoard(1).\n", current->help);
	exit(finish(EXIT_SUCCESS));
}

/* The same options as getopt_long() takes them, in two arrays that begin as zeros */
static void getopt_tables(char *letters, struct option *names)
{
	struct command_option options[MAX_OPTIONS], *option;
	size_t count = all_options(options);
	const char *start;

	if (current->ends_at_operand)
		*letters++ = '+';
	for (start = NUMBER_STARTS; current->negative_number && *start; start++)
		letters += sprintf(letters, "%c::", *start);
	for (option = options; option < options + count; option++) {
		if (!option->name)
			continue;
		*names++ = (struct option){
			.name = option->name,
			.has_arg = option->value ? required_argument : no_argument,
			.val = option->key & ~LONG_ONLY_FLAG,
		};
		if (is_short(option))
			*letters++ = option->key;
		if (is_short(option) && option->value)
			*letters++ = ':';
	}
}

/* getopt has just finished with this word, and took its character "start" for an option. */
static int take_negative_number(char *word, int start)
{
	if (word[1] != start)
		usage_error("'%s' joins an option and a number; put a blank between them", word);
	optarg = word;
	return current->negative_number;
}

int next_option(int argc, char **argv)
{
	struct option options[MAX_OPTIONS + 1] = {};
	char letters[2 * MAX_OPTIONS + 3 * sizeof(NUMBER_STARTS)] = "";
	int option;

	getopt_tables(letters, options);
	while ((option = getopt_long(argc, argv, letters, options, NULL)) == OPTION_JSON)
		json = true;
	if (option == 'h')
		command_help();
	if (option == '?')
		suggest_help();
	if (current->negative_number && option > 0 && option < 256 && strchr(NUMBER_STARTS, option))
		return take_negative_number(argv[optind - 1], option);
	return option;
}

void no_options(int argc, char **argv)
{
	next_option(argc, argv);
}

void need_operands(int argc, char **argv, int least, int most)
{
	if (argc - optind < least)
		usage_error("usage: databoard %s %s", current->name, current->arguments);
	if (argc - optind > most)
		usage_error("unexpected argument '%s'", argv[optind + most]);
}

static size_t all_commands(const struct command *const **commands)
{
	*commands = __start_commands;
	return __stop_commands - __start_commands;
}

static int by_group_and_name(const void *left, const void *right)
{
	const struct command *a = *(const struct command *const *)left;
	const struct command *b = *(const struct command *const *)right;

	return a->group != b->group ? (int)a->group - (int)b->group : strcmp(a->name, b->name);
}

static void print_overview(FILE *stream)
{
	const struct command *const *commands;
	size_t i, count = all_commands(&commands);
	const struct command *sorted[count];

	memcpy(sorted, commands, count * sizeof(*sorted));
	qsort(sorted, count, sizeof(*sorted), by_group_and_name);
	fputs("Usage:\n databoard COMMAND [OPTION...] [ARGUMENT...]\n databoard help [COMMAND]\n\n"
	      "Work with the cards in a DataBoard 4680 rack.\n", stream);
	for (i = 0; i < count; i++) {
		if (!i || sorted[i]->group != sorted[i - 1]->group)
			fprintf(stream, "\n%s:\n", group_titles[sorted[i]->group]);
		fprintf(stream, " %-10s %s\n", sorted[i]->name, sorted[i]->summary);
	}
	fputs("\nOptions:\n -h, --help     show this help; after a command, that command's\n"
	      " -V, --version  show the version\n\n"
	      "Cards are declared, and signals named, in the plant file /etc/databoard.conf.\n"
	      "A CARD is an address (4), a bus and an address (1.4), or a device.\n"
	      "For more details see databoard(1).\n", stream);
}

static const struct command *find_command(const char *name)
{
	const struct command *const *commands;
	size_t i, count = all_commands(&commands);

	for (i = 0; i < count; i++)
		if (!strcmp(name, commands[i]->name))
			return commands[i];
	usage_error("unknown command '%s'", name);
}

static bool asks_for_help(const char *word)
{
	return !strcmp(word, "help") || !strcmp(word, "-h") || !strcmp(word, "--help");
}

int main(int argc, char **argv)
{
	atexit(end_by_signal);
	if (argc < 2) {
		print_overview(stderr);
		return EXIT_USAGE;
	}
	if (!strcmp(argv[1], "help") && argc > 2 && !asks_for_help(argv[2])) {
		current = find_command(argv[2]);
		command_help();
	}
	if (asks_for_help(argv[1])) {
		print_overview(stdout);
		return finish(EXIT_SUCCESS);
	}
	if (!strcmp(argv[1], "-V") || !strcmp(argv[1], "--version")) {
		puts("databoard " VERSION);
		return finish(EXIT_SUCCESS);
	}

	current = find_command(argv[1]);
	/* getopt puts this in front of its messages. */
	argv[1] = program_invocation_short_name;
	return finish(current->run(argc - 1, argv + 1));
}
