// SPDX-License-Identifier: GPL-2.0-only
/* databoard(1): finding the subcommand, its options and its help. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

#define MAX_OPTIONS	32
#define OPTION_JSON	0x10000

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

static void __noreturn command_help(void)
{
	printf("Usage:\n databoard %s %s\n\n%s\n\nOptions:\n", current->name, current->arguments,
	       current->summary);
	printf(" -h, --help             show this help\n");
	if (current->reports)
		printf("     --json             report in JSON\n");
	printf("%s\nFor more details see databoard(1).\n", current->help);
	exit(finish(EXIT_SUCCESS));
}

int next_option(int argc, char **argv)
{
	struct option options[MAX_OPTIONS + 1] = { { "help", no_argument, NULL, 'h' } };
	const struct option *own = current->long_options;
	char letters[3 * MAX_OPTIONS];
	size_t count = 1;
	int option;

	if (current->reports)
		options[count++] = (struct option){ "json", no_argument, NULL, OPTION_JSON };
	while (own && own->name && count < MAX_OPTIONS)
		options[count++] = *own++;
	snprintf(letters, sizeof(letters), "%sh", current->short_options ?: "");

	while ((option = getopt_long(argc, argv, letters, options, NULL)) == OPTION_JSON)
		json = true;
	if (option == 'h')
		command_help();
	if (option == '?')
		suggest_help();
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

static void print_overview(FILE *stream)
{
	const struct command *const *commands;
	size_t i, count = all_commands(&commands);

	fputs("Usage:\n databoard COMMAND [OPTION...] [ARGUMENT...]\n\n"
	      "Work with the cards in a DataBoard 4680 rack.\n\nCommands:\n", stream);
	for (i = 0; i < count; i++)
		fprintf(stream, " %-10s %s\n", commands[i]->name, commands[i]->summary);
	fputs("\nOptions:\n -h, --help     show this help; after a command, that command's\n"
	      " -V, --version  show the version\n\n"
	      "A CARD is an address (4), a bus and an address (1.4), or a device.\n"
	      "For more details see databoard(1).\n", stream);
}

int main(int argc, char **argv)
{
	const struct command *const *commands;
	size_t i, count = all_commands(&commands);

	atexit(end_by_signal);
	if (argc < 2) {
		print_overview(stderr);
		return EXIT_USAGE;
	}
	if (!strcmp(argv[1], "-h") || !strcmp(argv[1], "--help")) {
		print_overview(stdout);
		return finish(EXIT_SUCCESS);
	}
	if (!strcmp(argv[1], "-V") || !strcmp(argv[1], "--version")) {
		puts("databoard " VERSION);
		return finish(EXIT_SUCCESS);
	}

	for (i = 0; i < count; i++) {
		if (strcmp(argv[1], commands[i]->name))
			continue;
		current = commands[i];
		/* getopt puts this in front of its messages. */
		argv[1] = program_invocation_short_name;
		return finish(current->run(argc - 1, argv + 1));
	}
	usage_error("unknown command '%s'", argv[1]);
}
