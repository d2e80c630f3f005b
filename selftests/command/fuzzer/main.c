// SPDX-License-Identifier: GPL-2.0-only
/*
 * Run the databoard command, linked in here with sanitizers, on mutations of the
 * command lines on standard input, and of the plant file and the saved totals that the
 * second and third arguments name.
 * No path outside the current directory exists for it, and every card is /dev/null, with
 * ioctls that succeed.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/databoard.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "linked.h"

#define COUNT(array)	(sizeof(array) / sizeof(*(array)))
#define MAX_WORDS	24
#define WORD_SIZE	96
/* What a sanitizer exits with; the command's own statuses are lower. */
#define FOUND		99
#define PROGRAM		"\xef\xbb\xbfR 200\r\nS 1\nF 1 # slow\n\nN 100\n+\ng\nX 50\n-\nG\n0"

static struct databoard_info opened[1024];
static char plant[4096], totals[sizeof(plant)];

int __wrap_open64(const char *path, int flags, ...)
{
	static const struct databoard_info cards[DATABOARD_ADDRESSES + 1] = {
		[4] = { "4011", .inputs = 16 }, [5] = { "4103", .outputs = 16 },
		[8] = { "4085", .inputs = 36, .outputs = 2 }, [12] = { "4115", .inputs = 32 },
		[16] = { "4066" }, [17] = { "4066" }, [18] = { "4002" },
		[19] = { "4014", .outputs = 16 }, [20] = { "4117" }, [24] = { "5070" },
		[DATABOARD_ADDRESSES] = { "bus" },
	};
	const char *dot = strchr(path, '.');
	unsigned int address = dot ? strtoul(dot + 1, NULL, 10) % 64 : DATABOARD_ADDRESSES;
	int fd;

	if (!strchr(path + (strncmp(path, "./", 2) ? 0 : 2), '/'))
		return __real_open64(path, flags, 0600);
	if (strncmp(path, "/dev/databoard0", strlen("/dev/databoard0")) || !*cards[address].type) {
		errno = ENOENT;
		return -1;
	}
	fd = __real_open64("/dev/null", O_RDWR);
	opened[fd % COUNT(opened)] = cards[address];
	opened[fd % COUNT(opened)].address = address;
	return fd;
}

int __wrap_ioctl(int fd, unsigned long request, void *argument)
{
	if (request == DATABOARD_IOC_INFO)
		memcpy(argument, &opened[fd % COUNT(opened)], sizeof(*opened));
	else if (_IOC_TYPE(request) == DATABOARD_IOC_MAGIC && _IOC_DIR(request) == _IOC_READ)
		memset(argument, 0, _IOC_SIZE(request));
	return 0;
}

static size_t mutate(char *text, size_t length, size_t size)
{
	static const char *const pieces[] = {
		"0", "1", "9", "-", "=", ":", ",", ".", " ", "0x", "e", "%n", "\"", "\xff", "\xc3",
		"\n", "\r", "\xfe\xff", "4294967296", "18446744073709551615", "in", "out", "ms",
		"..", "#", "+", "@", "&H", "e308", "nan", "\ncard 17 4066", " interlock=4+5@1s",
		"mA", "V", ",1:2", " valid=1..2", " shunt=1e-3", "\ncounter n 4:in2", "1e11",
	};
	const char *piece = pieces[random() % COUNT(pieces)];
	size_t at = random() % (length + 1), cut = random() % 3, added = strlen(piece);

	cut = cut > length - at ? length - at : cut;
	added = random() % 4 && length + added < size ? added : 0;
	memmove(text + at + added, text + at + cut, length - at - cut + 1);
	memcpy(text + at, piece, added);
	return length + added - cut;
}

static void write_mutated(const char *name, const char *sample, size_t edits)
{
	FILE *file = strchr(name, '/') ? NULL : fopen(name, "w");
	size_t length = strlen(sample);
	char text[2 * sizeof(plant)];

	memcpy(text, sample, length + 1);
	while (edits--)
		length = mutate(text, length, sizeof(text));
	if (file) {
		fwrite(text, 1, length, file);
		fclose(file);
	}
}

static void run_mutated(char *line)
{
	static char words[MAX_WORDS][WORD_SIZE];
	char *word, *argv[MAX_WORDS + 1] = {};
	int edits = 1 + random() % 3, argc = 0;
	timer_t timer;

	while (argc < MAX_WORDS && (word = strsep(&line, "\n ")) && *word) {
		snprintf(words[argc], WORD_SIZE, "%s", word);
		argv[argc] = words[argc];
		argc++;
	}
	if (!strcmp(argv[1], "program") && random() % 4) {
		write_mutated(argv[argc - 1], PROGRAM, random() % 4);
		edits = 0;
	} else if (!strcmp(argv[1], "check")) {
		write_mutated(argv[argc - 1], plant, 1 + random() % 12);
		edits = 0;
	}
	if (strstr("get set wait watch top totals", argv[1]))
		write_mutated("saved", totals, random() % 2 ? 0 : 1 + random() % 8);
	if (argc == 3 && !strcmp(argv[2], "--stored"))
		edits = 0;
	while (argc > 2 && edits--) {
		word = argv[2 + random() % (argc - 2)];
		mutate(word, strlen(word), WORD_SIZE);
	}

	/* Commands that run until they are stopped have parsed their arguments by then. */
	timer_create(CLOCK_MONOTONIC, &(struct sigevent){ .sigev_signo = SIGKILL }, &timer);
	timer_settime(timer, 0, &(struct itimerspec){ .it_value.tv_nsec = 20000000 }, NULL);
	exit(command_main(argc, argv) ? 1 : 0);
}

static int read_sample(const char *path, char *text)
{
	FILE *file = fopen(path, "r");

	return file && fread(text, 1, sizeof(plant) - 1, file) && !fclose(file);
}

int main(int argc, char **argv)
{
	long round, rounds = atol(argv[1]), statuses[3] = {};
	static char lines[256][512];
	size_t count = 0;
	int status;

	if (!read_sample(argv[2], plant) || !read_sample(argv[3], totals))
		return 1;
	setenv("DATABOARD_TOTALS", ".", 1);
	setenv("DATABOARD_CONF", argv[2], 1);
	while (count < COUNT(lines) && fgets(lines[count], sizeof(*lines), stdin))
		count++;
	for (round = 0; count && round < rounds; round++) {
		if (!fork()) {
			srandom(round + 1);
			dup2(__real_open64("/dev/null", O_RDWR), STDIN_FILENO);
			dup2(STDIN_FILENO, STDOUT_FILENO);
			dup2(STDIN_FILENO, STDERR_FILENO);
			run_mutated(lines[round % count]);
		}
		wait(&status);
		if (WIFEXITED(status) ? WEXITSTATUS(status) == FOUND :
					WTERMSIG(status) != SIGKILL) {
			printf("round %ld, from %s", round, lines[round % count]);
			return 1;
		}
		statuses[WEXITSTATUS(status) % 3]++;
	}
	printf("%ld ran, %ld failed, %ld were refused\n", statuses[0], statuses[1], statuses[2]);
	return !statuses[0] || !statuses[1] || !statuses[2];
}
