// SPDX-License-Identifier: GPL-2.0-only
/* databoard trace: every port access that is made while a command runs, in a text file. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "modprobe.h"

#define TRACEFS		"/sys/kernel/tracing"
#define EVENT		"events/databoard_ports/databoard_port"
/* A buffer of its own, which leaves all other tracing as it is */
#define INSTANCE	TRACEFS "/instances/databoard"
#define BUFFER_KB	"4096"
#define SELF		"/proc/self/exe"
#define NAP_NS		(20 * NSEC_PER_MSEC)

struct trace {
	FILE *pipe, *file;
	unsigned long long first_ns, accesses, lost;
};

static void set_control(const char *name, const char *value)
{
	const char *path = textf(INSTANCE "/%s", name);
	int fd = open(path, O_WRONLY | O_CLOEXEC);

	if (fd < 0 || write(fd, value, strlen(value)) < 0)
		die("cannot write %s to %s: %s", value, path, strerror(errno));
	close(fd);
}

static void need_tracepoint(void)
{
	if (access(TRACEFS "/instances", W_OK))
		die(errno == ENOENT ? "tracefs is not mounted; run 'mount -t tracefs none %s'" :
				      "tracing needs the right to write in %s; run this as root",
		    TRACEFS);
	/*
	 * Load the module that has the tracepoint. It touches no port, and lets us trace the
	 * drivers' loading.
	 */
	if (access(TRACEFS "/" EVENT, F_OK))
		run_modprobe((const char *[]){ "modprobe", "databoard-board", NULL });
	if (access(TRACEFS "/" EVENT, F_OK))
		die("the drivers have no tracepoint for their ports; load those of this version");
}

static void open_buffer(struct trace *trace)
{
	int fd;

	/*
	 * Remove a buffer that a killed run has left behind. One that another run is reading
	 * cannot be removed.
	 */
	if ((rmdir(INSTANCE) && errno != ENOENT) || mkdir(INSTANCE, 0700))
		die("cannot make " INSTANCE ": %s", errno == EBUSY || errno == EEXIST ?
		    "another trace is running" : strerror(errno));
	fd = open(INSTANCE "/trace_pipe", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0)
		die("cannot open " INSTANCE "/trace_pipe: %s", strerror(errno));
	trace->pipe = allocated(fdopen(fd, "r"));
}

static void close_buffer(struct trace *trace)
{
	fclose(trace->pipe);
	rmdir(INSTANCE);
}

/* Return false if the kernel has no line yet. */
static bool copy_line(struct trace *trace)
{
	unsigned long long number;
	char line[256];
	int rest;

	clearerr(trace->pipe);
	if (!fgets(line, sizeof(line), trace->pipe))
		return false;
	if (sscanf(line, "databoard_port: %llu %n", &number, &rest) == 1) {
		if (!trace->accesses++)
			trace->first_ns = number;
		/* Another CPU may have begun its access to another board a little sooner. */
		number -= MIN(number, trace->first_ns);
		fprintf(trace->file, "%llu.%09llu %s", number / NSEC_PER_SEC, number % NSEC_PER_SEC,
			line + rest);
	} else if (strstr(line, "[LOST ")) {
		if (sscanf(line, "CPU:%*u [LOST %llu", &number) != 1)
			number = 1;
		trace->lost += number;
		fprintf(trace->file, "lost %llu\n", number);
	}
	return true;
}

static void write_cards(FILE *file)
{
	glob_t cards = {};
	size_t i;

	glob(SYSFS_DEVICES "/databoard*.*", 0, NULL, &cards);
	for (i = 0; i < cards.gl_pathc; i++) {
		const char *path = cards.gl_pathv[i], *text = read_line("%s/type", path);

		if (!text)
			continue;
		fprintf(file, "card %s:%s", strrchr(path, '/') + strlen("/databoard"), text);
		text = read_line("%s/options", path) ?: "";
		fprintf(file, "%s%s\n", *text ? ":" : "", text);
	}
	globfree(&cards);
}

static void write_heading(FILE *file, char **words)
{
	const char *c;

	fputs("databoard-trace 1\ncommand", file);
	for (; *words; words++)
		for (fputc(' ', file), c = *words; *c; c++)
			fputc((unsigned char)*c < ' ' ? ' ' : *c, file);
	fputc('\n', file);
}

/* Return 0 or an errno. The word before the first is free to be used. */
static int start(pid_t *child, char **words)
{
	const struct command *const *command;

	for (command = __start_commands; command < __stop_commands; command++) {
		if (strcmp(*words, (*command)->name))
			continue;
		*--words = program_invocation_short_name;
		return posix_spawn(child, SELF, NULL, NULL, words, environ);
	}
	return posix_spawnp(child, *words, NULL, NULL, words, environ);
}

/* Return its status, as a shell has it. */
static int follow(struct trace *trace, pid_t child)
{
	bool told = false;
	int status, lines;

	while (waitpid(child, &status, WNOHANG) != child) {
		/*
		 * Pass the signal on and keep tracing, since the command may have a motor to
		 * stop.
		 */
		if (stopped && !told)
			told = !kill(child, stopped);
		for (lines = 0; lines < 1000 && copy_line(trace); lines++)
			;
		if (lines < 1000)
			nanosleep(&(struct timespec){ .tv_nsec = NAP_NS }, NULL);
	}
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

static void write_report(FILE *file)
{
	static const char *const words[] = { "databoard", "doctor", NULL };
	posix_spawn_file_actions_t actions;
	pid_t child;
	int error;

	fputs("doctor\n", file);
	fflush(file);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, fileno(file), STDOUT_FILENO);
	error = posix_spawn(&child, SELF, &actions, NULL, (char **)words, environ);
	if (error)
		die("cannot run 'databoard doctor': %s", strerror(error));
	while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
		;
	posix_spawn_file_actions_destroy(&actions);
}

static int trace_command_line(char **words, const char *path, bool force)
{
	struct trace trace = {};
	int error, status;
	pid_t child;

	need_tracepoint();
	open_buffer(&trace);
	trace.file = fopen(path, force ? "we" : "wxe");
	if (!trace.file) {
		error = errno;
		close_buffer(&trace);
		die("cannot create %s: %s%s", path, strerror(error),
		    error == EEXIST ? "; give --force to replace it" : "");
	}
	write_heading(trace.file, words);
	write_cards(trace.file);

	catch_stop();
	/* If we had inherited SIGCHLD as ignored, the command's end could not be waited for. */
	signal(SIGCHLD, SIG_DFL);
	set_control("buffer_size_kb", BUFFER_KB);
	set_control("trace_options", "nocontext-info");
	set_control("trace_clock", "mono_raw");
	set_control(EVENT "/enable", "1");
	error = start(&child, words);
	status = error ? EXIT_FAILURE : follow(&trace, child);
	set_control(EVENT "/enable", "0");
	while (copy_line(&trace))
		;
	close_buffer(&trace);
	if (error) {
		if (!force)
			unlink(path);
		die("cannot run %s: %s", *words, strerror(error));
	}

	/* The command may have loaded the drivers, or declared more cards. */
	write_cards(trace.file);
	fprintf(trace.file, "status %d\n", status);
	write_report(trace.file);
	if (ferror(trace.file) | fclose(trace.file))
		die("cannot write %s: %s", path, strerror(errno));
	if (trace.lost)
		die("%s lacks %llu accesses, which came too fast; trace less at a time", path,
		    trace.lost);
	fprintf(stderr, "%s has %llu accesses\n", path, trace.accesses);
	return status;
}

static int trace_run(int argc, char **argv)
{
	const char *path = "databoard.trace";
	bool force = false;
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		if (option == 'o')
			path = optarg;
		else
			force = true;
	}
	need_operands(argc, argv, 1, argc);
	return trace_command_line(argv + optind, path, force);
}

static const struct command_option trace_options[] = {
	{ 'o', "output", "FILE", "write this file, and not databoard.trace" },
	{ LONG_ONLY('f'), "force", NULL, "replace it if it exists" },
	{}
};

static const struct command trace_command = {
	.name = "trace",
	.arguments = "[OPTION...] COMMAND [ARGUMENT...]",
	.summary = "Store every port access that is made while a command runs",
	.group = GROUP_RACK,
	.options = trace_options,
	.help =
	"\nCOMMAND is one of databoard's, or else any program. The file also gets the cards'\n"
	"declarations and the report of 'databoard doctor'. For root alone.\n"
	"\nExamples:\n"
	" databoard trace move 16 --init 2000 --wait\n"
	" databoard trace -o load.trace modprobe pc4680\n",
	.ends_at_operand = true,
	.run = trace_run,
};

COMMAND(trace_command);
