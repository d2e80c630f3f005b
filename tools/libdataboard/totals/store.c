// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Root and the members of a group write here, so no link is followed and no file but a plain
 * one is read. Each total is one line, in the syntax of a plant file.
 */
#include <grp.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "plant/words.h"
#include "store.h"
#include "textfile.h"

#define GROUP		"databoard"
#define LOCK_WAIT_NS	(10 * NSEC_PER_SEC)
#define LOCK_RETRY_US	10000
/* So many of the longest lines fit in the 1 MiB that load_text() reads. */
#define MAX_TOTALS	2500

/* In the order of their bits */
static const char *const doubt_words[] = { "gap", "rack", "late", "lost", "factor" };

struct path {
	char text[PATH_MAX];
};

const char *totals_directory(void)
{
	const char *path = secure_getenv("DATABOARD_TOTALS");

	return path && *path ? path : USUAL_TOTALS;
}

static struct path path_of(const char *name)
{
	struct path path;

	snprintf(path.text, sizeof(path.text), "%s/%s", totals_directory(), name);
	return path;
}

static int file_failed(struct fault *fault, const char *what, const char *path)
{
	int error = errno;

	return failure(fault, error, "cannot %s %.200s: %s%s", what, path, strerror(error),
		       error == EACCES ? "; run as root, or join the group " GROUP : "");
}

int make_totals_directory(struct fault *fault)
{
	const char *path = totals_directory();
	struct group entry, *group = NULL;
	char buffer[16384];

	if (!strcmp(path, USUAL_TOTALS) && !mkdir("/var/lib/databoard", 0755))
		chmod("/var/lib/databoard", 0755);
	if (mkdir(path, 0700))
		return errno == EEXIST ? 0 : file_failed(fault, "make the directory", path);
	getgrnam_r(GROUP, &entry, buffer, sizeof(buffer), &group);
	if (group && !chown(path, -1, group->gr_gid))
		chmod(path, 02770);
	return 0;
}

int lock_totals(struct fault *fault)
{
	int fd = open(totals_directory(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	__u64 deadline = monotonic_ns() + LOCK_WAIT_NS;

	if (fd < 0)
		return file_failed(fault, "open", totals_directory());
	while (flock(fd, LOCK_EX | LOCK_NB)) {
		if (monotonic_ns() > deadline) {
			close(fd);
			return failure(fault, EBUSY,
				       "another program has kept %.200s locked for 10 s",
				       totals_directory());
		}
		usleep(LOCK_RETRY_US);
	}
	return fd;
}

struct saved_total *find_total(const struct saved_totals *totals, const char *name)
{
	size_t i;

	for (i = 0; i < totals->count; i++)
		if (!strcmp(totals->list[i].name, name))
			return &totals->list[i];
	return NULL;
}

int put_total(struct fault *fault, struct saved_totals *totals, const struct saved_total *total)
{
	struct saved_total *list, *place = find_total(totals, total->name);
	size_t room = 2 * totals->room + 8;

	if (!place && totals->count == MAX_TOTALS)
		return failure(fault, ENOSPC, "%.200s has %d totals; delete the lines of old ones",
			       path_of("saved").text, MAX_TOTALS);
	if (!place && totals->count == totals->room) {
		list = reallocarray(totals->list, room, sizeof(*list));
		if (!list)
			return no_memory(fault);
		totals->list = list;
		totals->room = room;
	}
	if (!place)
		place = &totals->list[totals->count++];
	*place = *total;
	return 0;
}

/* "none", or "gap+late" */
static int take_doubts(struct fault *fault, char *text, unsigned int *doubts)
{
	const char *word;
	size_t i;

	if (!strcmp(text, "none"))
		return 0;
	while ((word = strsep(&text, "+"))) {
		for (i = 0; strcmp(word, doubt_words[i]); i++)
			if (i + 1 == ARRAY_SIZE(doubt_words))
				return misuse(fault, "doubt cannot be '%.40s'", word);
		*doubts |= 1U << i;
	}
	return 0;
}

/* 0.4:in1 */
static int take_place(struct fault *fault, char *text, struct saved_total *total)
{
	const char *card = strsep(&text, ":");

	if (!text || !find_line(MAX_INPUTS, MAX_OUTPUTS, text, false, &total->line))
		return misuse(fault, "expected a card and its line, as in line=0.4:in1");
	return read_card_place(fault, card, &total->place);
}

static int take_words(struct fault *fault, char *line, struct saved_total *total)
{
	/* The whole numbers come first, and only the last key may be left out. */
	static const char *const keys[] = {
		"counted=", "counted-at-set=", "id=", "value=", "late=", "resets=", "pauses=",
		"set=", "each=", "line=", "doubt=", "unit=", NULL
	};
	enum { SET = 7, EACH, LINE, DOUBT, UNIT };
	__u64 *const numbers[SET] = {
		&total->counted, &total->counted_at_set, &total->id, &total->value, &total->late,
		&total->resets, &total->pauses
	};
	char *values[ARRAY_SIZE(keys)] = {};
	int error = sort_words(fault, line, keys, values);
	const char *unit = "";
	size_t i;

	for (i = 0; i < UNIT && !error; i++) {
		if (!values[i])
			error = misuse(fault, "%s is missing", keys[i]);
		else if (i < SET && !read_number(values[i], numbers[i]))
			error = misuse(fault, "%s%.40s is not a whole number", keys[i], values[i]);
	}
	error = error ?: take_real(fault, values[SET], &total->set_to) ?:
		take_real(fault, values[EACH], &total->each) ?:
		take_place(fault, values[LINE], total) ?:
		take_doubts(fault, values[DOUBT], &total->doubts);
	if (!error && values[UNIT])
		error = take_unit(fault, values[UNIT], &unit);
	if (!error && (total->counted < total->counted_at_set || total->each <= 0))
		error = misuse(fault, "its numbers cannot be right");
	snprintf(total->unit, sizeof(total->unit), "%s", unit);
	return error;
}

static int take_line(struct fault *fault, struct saved_totals *totals, char *line)
{
	const char *keyword = next_word(&line), *name = next_word(&line);
	struct saved_total *earlier, total = {};

	if (!keyword)
		return 0;
	if (!strcmp(keyword, "counter"))
		total.counts = COUNTS_PULSES;
	else if (!strcmp(keyword, "runtime"))
		total.counts = COUNTS_TIME;
	if (!total.counts || !name)
		return misuse(fault, "expected counter or runtime, and a name");
	earlier = find_total(totals, name);
	if (earlier) {
		earlier->doubts |= DOUBT_LOST;
		return misuse(fault, "%s is there twice", name);
	}
	snprintf(total.name, sizeof(total.name), "%s", name);
	return check_name(fault, name) ?: take_words(fault, line, &total) ?:
	       put_total(fault, totals, &total);
}

static void note_damage(struct saved_totals *totals, const char *path, unsigned int row,
			const char *cause)
{
	if (!totals->damaged && row)
		failure(&totals->damage, EBADMSG, "%.200s:%u: %.400s", path, row, cause);
	else if (!totals->damaged)
		failure(&totals->damage, EBADMSG, "%.600s", cause);
	totals->damaged = true;
}

/* A line that is damaged costs only its own total. */
static int read_file(struct fault *fault, struct saved_totals *totals, const char *path)
{
	char *line, *rest, *text = NULL;
	unsigned int row = 0;
	int error = S_ISREG(totals->read_as.st_mode) ?
		load_open_text(fault, totals->fd, path, &text) :
		failure(fault, EILSEQ, "%.200s is not a plain file", path);

	if (error == -EILSEQ || error == -EFBIG) {
		note_damage(totals, path, 0, fault->text);
		return 0;
	}
	for (rest = text; !error && (line = strsep(&rest, "\n"));) {
		row++;
		line[strcspn(line, "#")] = '\0';
		error = take_line(fault, totals, line);
		if (error && error != -ENOMEM) {
			note_damage(totals, path, row, fault->text);
			error = 0;
		}
	}
	free(text);
	return error;
}

void free_totals(struct saved_totals *totals)
{
	if (totals->has_file)
		close(totals->fd);
	free(totals->list);
	*totals = (struct saved_totals){};
}

int load_totals(struct fault *fault, struct saved_totals *totals)
{
	struct path path = path_of("saved");
	struct stat now;
	int error;

	if (totals->has_file && !lstat(path.text, &now) && is_unchanged(&now, &totals->read_as))
		return 0;
	free_totals(totals);
	totals->fd = open(path.text, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	if (totals->fd < 0)
		return errno == ENOENT ? 0 : file_failed(fault, "read", path.text);
	totals->has_file = true;
	if (fstat(totals->fd, &totals->read_as))
		error = file_failed(fault, "read", path.text);
	else
		error = read_file(fault, totals, path.text);
	if (error)
		free_totals(totals);
	return error;
}

/* The line ends with words, so that one which is cut short is never taken for a smaller number. */
static void print_total(FILE *file, const struct saved_total *total)
{
	const char *separator = "";
	size_t i;

	fprintf(file, "%s %s set=%s each=%s", total->counts == COUNTS_TIME ? "runtime" : "counter",
		total->name, real_text(total->set_to).text, real_text(total->each).text);
	if (*total->unit)
		fprintf(file, " unit=%s", total->unit);
	fprintf(file, " counted-at-set=%llu counted=%llu", total->counted_at_set, total->counted);
	fprintf(file, " line=%u.%u:%s id=%#llx value=%llu late=%llu resets=%llu pauses=%llu",
		total->place.bus, total->place.address, line_name(total->line).text, total->id,
		total->value, total->late, total->resets, total->pauses);
	fputs(total->doubts ? " doubt=" : " doubt=none", file);
	for (i = 0; i < ARRAY_SIZE(doubt_words); i++) {
		if (!(total->doubts >> i & 1))
			continue;
		fprintf(file, "%s%s", separator, doubt_words[i]);
		separator = "+";
	}
	fputc('\n', file);
}

/* Anybody who can reach the file may read it; the directory keeps strangers out. */
static bool write_draft(const char *path, const struct saved_totals *totals)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600), error;
	FILE *file = fd < 0 ? NULL : fdopen(fd, "w");
	bool written;
	size_t i;

	if (!file) {
		if (fd >= 0)
			close(fd);
		return false;
	}
	fputs("# The totals of DataBoard counters. To change one, use 'databoard set'.\n", file);
	for (i = 0; i < totals->count; i++)
		print_total(file, &totals->list[i]);
	written = !fflush(file) && !ferror(file) && !fchmod(fd, 0664) && !fsync(fd);
	error = errno;
	fclose(file);
	errno = error;
	return written;
}

int write_totals(struct fault *fault, const struct saved_totals *totals, int lock)
{
	struct path path = path_of("saved"), draft = path_of("saved.new");
	int error;

	unlink(draft.text);
	if (!write_draft(draft.text, totals)) {
		error = file_failed(fault, "save the totals in", totals_directory());
		unlink(draft.text);
		return error;
	}
	/* The owner may still be able to read an old total there. */
	if (totals->damaged) {
		unlink(path_of("damaged").text);
		if (link(path.text, path_of("damaged").text))
			rename(path.text, path_of("damaged").text);
	}
	if (rename(draft.text, path.text) || fsync(lock))
		return file_failed(fault, "save the totals in", totals_directory());
	return 0;
}
