// SPDX-License-Identifier: GPL-2.0-only
/*
 * The files that are kept about a clock between boots. One that cannot be understood may show
 * what went wrong, so it is never overwritten. Setting the clock moves it aside.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clock.h"

#define STATE_DIRECTORY	"/var/lib/databoard"
#define BLANKS		" \t\r\n\x1a"
/* 1000 ppm, which is twice the most that --systohc learns */
#define MOST_SECONDS_A_DAY 86.4

/* An editor may have added a byte-order mark, or saved it as UTF-16. */
static char *plain_text(char *bytes, size_t length)
{
	size_t i, kept = 0;

	for (i = 0; i < length; i++)
		if (bytes[i])
			bytes[kept++] = bytes[i];
	bytes[kept] = '\0';
	return bytes + strspn(bytes, "\xef\xbb\xbf\xff\xfe");
}

/* Whether the next word is a decimal number, written with no other characters than these */
static bool take_number(char **text, const char *characters, double *number)
{
	char *word = *text + strspn(*text, BLANKS);
	size_t length = strcspn(word, BLANKS);

	*number = strtod(word, text);
	return length && *text == word + length && strspn(word, characters) == length;
}

static bool take_whole(char **text, long long min, long long max, long long *whole)
{
	double number;

	if (!take_number(text, "+0123456789", &number) || number < min || number > max)
		return false;
	*whole = number;
	return true;
}

static bool take_fraction(char **text, double max, double *number)
{
	return take_number(text, "+-.0123456789", number) && fabs(*number) <= max;
}

static bool take_word(char **text, const char *word)
{
	*text += strspn(*text, BLANKS);
	if (strncasecmp(*text, word, strlen(word)))
		return false;
	*text += strlen(word);
	return true;
}

static bool parse_seen(char **text, struct stored *stored)
{
	stored->lost = take_word(text, "lost");
	return stored->lost || take_whole(text, 1, UINT_MAX, &stored->number);
}

static bool parse_base_year(char **text, struct stored *stored)
{
	return take_whole(text, 2000, 2099, &stored->number);
}

/*
 * The form is that of adjtime_config(5). Its UTC or LOCAL is ignored, since /etc/adjtime
 * decides.
 */
static bool parse_adjtime(char **text, struct stored *stored)
{
	double remainder;

	if (!take_fraction(text, MOST_SECONDS_A_DAY, &stored->factor) ||
	    !take_whole(text, 0, UINT_MAX, &stored->adjusted) ||
	    !take_fraction(text, 1, &remainder) ||
	    !take_whole(text, 0, UINT_MAX, &stored->calibrated))
		return false;
	if (!take_word(text, "UTC"))
		take_word(text, "LOCAL");
	return true;
}

static const struct {
	const char *name;
	bool (*parse)(char **text, struct stored *stored);
	const char *content;
} kinds[STATE_KINDS] = {
	[SEEN] = { "seen", parse_seen, "one time, in seconds since 1970" },
	[BASE_YEAR] = { "base_year", parse_base_year, "one year, from 2000 to 2099" },
	[ADJTIME] = { "adjtime", parse_adjtime,
		      "the four numbers of adjtime_config(5), the first from -86.4 to 86.4" },
};

static const char *state_directory(void)
{
	return getenv("STATE_DIRECTORY") ?: STATE_DIRECTORY;
}

const char *state_file(const struct clock *clock, enum state_kind kind)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s-%s", state_directory(), kinds[kind].name, clock->name);
	return path;
}

void lock_state(void)
{
	int fd;

	mkdir(state_directory(), 0755);
	fd = open(state_directory(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (fd < 0 || flock(fd, LOCK_EX))
		die("cannot use %s: %s", state_directory(), strerror(errno));
}

struct stored read_stored(const char *path, enum state_kind kind)
{
	FILE *file = fopen(path, "re");
	struct stored stored = {};
	char bytes[512], *text;
	size_t length;

	if (!file && errno == ENOENT)
		return (struct stored){};
	if (!file)
		die("cannot read %s: %s", path, strerror(errno));
	length = fread(bytes, 1, sizeof(bytes) - 1, file);
	fclose(file);

	text = plain_text(bytes, length);
	if (length == sizeof(bytes) - 1 || !kinds[kind].parse(&text, &stored) ||
	    text[strspn(text, BLANKS)])
		return (struct stored){ .faulty = true };
	return stored;
}

struct stored read_state(const struct clock *clock, enum state_kind kind)
{
	return read_stored(state_file(clock, kind), kind);
}

static void rename_durably(const char *from, const char *to)
{
	int fd;

	if (rename(from, to))
		die("cannot write %s: %s", to, strerror(errno));
	/* Sync the folder, or a power cut could undo the rename. */
	fd = open(state_directory(), O_RDONLY | O_DIRECTORY);
	if (fd < 0 || fsync(fd) || close(fd))
		die("cannot write to %s: %s", state_directory(), strerror(errno));
}

void write_state(const struct clock *clock, enum state_kind kind, const char *format, ...)
{
	const char *path = state_file(clock, kind);
	char new_path[PATH_MAX + 4];
	va_list args;
	int fd;

	if (read_stored(path, kind).faulty)
		return;
	snprintf(new_path, sizeof(new_path), "%s.new", path);
	fd = open(new_path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
	va_start(args, format);
	if (fd < 0 || vdprintf(fd, format, args) < 0 || fsync(fd) || close(fd))
		die("cannot write %s: %s", path, strerror(errno));
	va_end(args);
	rename_durably(new_path, path);
}

const char *state_fault(const struct clock *clock, enum state_kind kind)
{
	if (!read_state(clock, kind).faulty)
		return NULL;
	return textf("%s must hold %s; correct it, remove it, or set the clock",
		     state_file(clock, kind), kinds[kind].content);
}

void move_faults_aside(const struct clock *clock)
{
	char aside[PATH_MAX + 4];
	enum state_kind kind;

	for (kind = 0; kind < STATE_KINDS && was_set(clock); kind++) {
		if (!read_state(clock, kind).faulty)
			continue;
		snprintf(aside, sizeof(aside), "%s.bad", state_file(clock, kind));
		rename_durably(state_file(clock, kind), aside);
		fprintf(stderr, "databoard: %s: a file that was not understood is now %s\n",
			clock->name, aside);
	}
}
