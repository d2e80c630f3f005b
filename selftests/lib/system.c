// SPDX-License-Identifier: GPL-2.0-only
/* Time, commands, files and the kernel's log, for tests. */
#include <limits.h>
#include <sys/klog.h>
#include <sys/wait.h>

#include "format.h"
#include "rack.h"

#define SYSLOG_READ_ALL	3
#define SYSLOG_CLEAR	5
#define PREEMPT		"/sys/kernel/debug/sched/preempt"

static char printed[1 << 18];
static char usual_preemption[16];

void fail(const char *format, ...)
{
	char message[4096];

	FORMAT(message);
	printf("# %s\n", message);
	fflush(stdout);
	abort();
}

bool timed(void)
{
	return getenv("DATABOARD_TIMED");
}

bool on_debug_kernel(void)
{
	return !strcmp(getenv("DATABOARD_KERNEL") ?: "", "debug");
}

long scaled(long quick, long thorough)
{
	return getenv("DATABOARD_LONG") ? thorough : quick;
}

__u64 now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SECOND + now.tv_nsec;
}

void sleep_ns(__u64 ns)
{
	struct timespec left = { ns / SECOND, ns % SECOND };

	while (nanosleep(&left, &left) && errno == EINTR)
		;
}

static int shell(const char *command)
{
	char wrapped[4200];
	size_t length;
	FILE *pipe;
	int status;

	snprintf(wrapped, sizeof(wrapped), "exec 2>&1; %s", command);
	pipe = popen(wrapped, "r");
	if (!pipe)
		fail("cannot run %s: %m", command);
	length = fread(printed, 1, sizeof(printed) - 1, pipe);
	printed[length - (length && printed[length - 1] == '\n')] = '\0';
	status = pclose(pipe);
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int sh(const char *format, ...)
{
	char command[4096];

	FORMAT(command);
	return shell(command);
}

const char *output(void)
{
	return printed;
}

const char *run(const char *format, ...)
{
	char command[4096];
	int status;

	FORMAT(command);
	status = shell(command);
	if (status)
		fail("%s: status %d: %s", command, status, printed);
	return printed;
}

int exit_status(pid_t child)
{
	int status;

	if (waitpid(child, &status, 0) != child)
		fail("cannot wait for a child: %m");
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

bool exists(const char *path)
{
	return !access(path, F_OK);
}

const char *file_text(const char *format, ...)
{
	static char text[1 << 16];
	ssize_t got = 0, length = 0;
	char path[PATH_MAX];
	int fd;

	FORMAT(path);
	fd = open(path, O_RDONLY);
	while (fd >= 0 && (got = read(fd, text + length, sizeof(text) - 1 - length)) > 0)
		length += got;
	if (fd < 0 || got < 0)
		fail("cannot read %s: %m", path);
	close(fd);
	text[length - (length && text[length - 1] == '\n')] = '\0';
	return text;
}

long long file_number(const char *format, ...)
{
	char path[PATH_MAX], *end;
	const char *text;
	long long number;

	FORMAT(path);
	text = file_text("%s", path);
	number = strtoll(text, &end, 0);
	if (end == text || *end)
		fail("%s holds \"%s\", not a number", path, text);
	return number;
}

int file_write(const char *path, const char *text)
{
	int error, fd = open(path, O_WRONLY);

	if (fd < 0)
		return errno;
	error = write(fd, text, strlen(text)) < 0 ? errno : 0;
	close(fd);
	return error;
}

bool preempt_fully(void)
{
	const char *chosen = exists(PREEMPT) ? strchr(file_text(PREEMPT), '(') : NULL;

	if (!chosen)
		return false;
	if (!*usual_preemption && sscanf(chosen, "(%15[^)]", usual_preemption) != 1)
		fail("%s names no mode", PREEMPT);
	if (file_write(PREEMPT, "full"))
		fail("the kernel refuses full preemption");
	return true;
}

void preempt_as_usual(void)
{
	if (*usual_preemption && file_write(PREEMPT, usual_preemption))
		fail("cannot go back to %s preemption", usual_preemption);
	*usual_preemption = '\0';
}

int logged(const char *text)
{
	static char log[1 << 20];
	int count = 0, length = klogctl(SYSLOG_READ_ALL, log, sizeof(log) - 1);
	char *line, *rest = log;

	if (length < 0)
		fail("cannot read the kernel's log: %m");
	log[length] = '\0';
	while ((line = strsep(&rest, "\n")))
		count += *line && strstr(line, text);
	return count;
}

void log_forget(void)
{
	klogctl(SYSLOG_CLEAR, NULL, 0);
}
