// SPDX-License-Identifier: GPL-2.0-only
/* SIGHUP: reading the plant file and the file of --config again, and beginning a new file. */
#include <poll.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "record.h"

/* The check must end well before the kernel's queues are full, which takes 8 s. */
#define CHECK_LIMIT	(5 * NSEC_PER_SEC)
#define CHECK_POLL_MS	10

/* Whether an edit of some file could change the recording */
static bool depends_on_files(const struct recording *rec)
{
	size_t i;

	for (i = 0; i < rec->targets.count; i++)
		if (rec->targets.list[i].named)
			return true;
	return rec->request.config || rec->request.trigger;
}

static bool exits_well(pid_t child)
{
	__u64 deadline = monotonic_ns() + CHECK_LIMIT;
	int status = -1;

	while (!waitpid(child, &status, WNOHANG)) {
		if (monotonic_ns() > deadline)
			kill(child, SIGKILL);
		poll(NULL, 0, CHECK_POLL_MS);
	}
	return !status;
}

/*
 * new_recording() ends the program if it finds a mistake, and a slip in an edit must not end a
 * log. So a second process tries the arguments first, and prints what is wrong with them.
 */
static bool passes_check(const struct arguments *given)
{
	struct arguments words = {};
	pid_t child;
	int i, error;

	add_argument(&words, given->list[0]);
	add_argument(&words, "record");
	add_argument(&words, "--check");
	for (i = 1; i < given->count; i++)
		add_argument(&words, given->list[i]);
	clear_progress();
	error = posix_spawn(&child, "/proc/self/exe", NULL, NULL, words.list, environ);
	free_arguments(&words);
	if (error)
		record_warn("cannot check the files: %s", strerror(error));
	return !error && exits_well(child);
}

static bool same_arguments(const struct arguments *a, const struct arguments *b)
{
	int i;

	for (i = 0; i < a->count && i < b->count; i++)
		if (strcmp(a->list[i], b->list[i]))
			return false;
	return a->count == b->count;
}

static bool same_source(const struct target *a, const struct target *b)
{
	return a->place.bus == b->place.bus && a->place.address == b->place.address &&
	       a->line.output == b->line.output && a->line.bit == b->line.bit &&
	       a->debounce_us == b->debounce_us && a->active_low == b->active_low &&
	       a->counts == b->counts && !strcmp(a->name, b->name);
}

/* Whether the two take the same samples, though they may scale them differently */
static bool same_sampling(struct recording *rec, struct recording *next)
{
	size_t i;

	if (!same_arguments(&rec->request.configured, &next->request.configured) ||
	    rec->targets.count != next->targets.count ||
	    (rec->request.trigger &&
	     strcmp(main_sampler(rec)->trigger, main_sampler(next)->trigger)))
		return false;
	for (i = 0; i < rec->targets.count; i++)
		if (!same_source(&rec->targets.list[i], &next->targets.list[i]))
			return false;
	return true;
}

static bool same_units(const struct recording *rec, const struct recording *next)
{
	unsigned int i;

	for (i = 0; i < rec->signal_count; i++)
		if (strcmp(unit_name(&rec->signals[i]), unit_name(&next->signals[i])))
			return false;
	return true;
}

/* With --output there is only one name, and logrotate must have made room under it. */
static bool can_have_new_file(const struct recording *rec)
{
	struct stat status;

	return !rec->request.path || stat(rec->request.path, &status) ||
	       (S_ISREG(status.st_mode) && !status.st_size);
}

static bool same_scale(const struct target *a, const struct target *b)
{
	return a->scale.gain == b->scale.gain && a->scale.offset == b->scale.offset &&
	       a->scale.point_count == b->scale.point_count &&
	       !memcmp(a->scale.points, b->scale.points,
		       a->scale.point_count * sizeof(*a->scale.points)) &&
	       a->each == b->each && !strcmp(a->unit, b->unit);
}

/* The scans go on undisturbed, so no row is lost. The columns point into the list of targets. */
static void take_scales(struct recording *rec, const struct recording *next)
{
	bool changed = false;
	size_t i;

	for (i = 0; i < rec->targets.count; i++)
		changed |= !same_scale(&rec->targets.list[i], &next->targets.list[i]);
	/* Neither a statistic nor an increase may mix two scales. */
	if (changed && end_interval(rec))
		write_row(rec);
	for (i = 0; i < rec->signal_count; i++)
		if (rec->signals[i].statistic == INCREASE &&
		    rec->signals[i].named->each != next->signals[i].named->each)
			rec->signals[i].last_total = NO_TOTAL;
	memcpy(rec->targets.list, next->targets.list,
	       rec->targets.count * sizeof(*rec->targets.list));
	rescale_cells(rec);
	rec->wants_row |= changed;
}

static struct recording *read_again(const struct recording *rec)
{
	const struct arguments *given = &rec->request.command_line;

	if (!depends_on_files(rec))
		return NULL;
	if (passes_check(given))
		return new_recording(given->count, given->list);
	record_warn("the recording goes on as it was");
	return NULL;
}

struct recording *reload(struct recording *rec)
{
	struct recording *next = read_again(rec);
	bool same_samples = next && same_sampling(rec, next);
	bool same_header = !next || (same_samples && same_units(rec, next));

	if (!same_header && !can_have_new_file(rec)) {
		record_warn("the columns have changed, and need a new file; rename %s first. %s",
			    rec->request.path, "The recording goes on as it was");
		same_header = true;
	} else if (same_samples) {
		take_scales(rec, next);
	} else if (next) {
		return next;
	}
	if (next)
		free_recording(next);

	/* --output and --daily stay with their file for as long as it can take the rows. */
	if (!same_header || !output_is_in_place(rec) || !(rec->request.path || rec->request.daily))
		output_reopen(rec, rec->output.day);
	return NULL;
}
