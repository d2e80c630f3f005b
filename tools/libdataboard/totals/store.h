/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The file in which the totals of counters outlast a boot. */
#ifndef TOTALS_STORE_H
#define TOTALS_STORE_H

#include <sys/stat.h>

#include "plant/file.h"

#define USUAL_TOTALS	"/var/lib/databoard/totals.d"

/* The reasons for which a total may be wrong */
enum {
	DOUBT_GAP = 1 << 0,		/* nothing counted for a time */
	DOUBT_RACK = 1 << 1,		/* the rack failed or was reset */
	DOUBT_LATE = 1 << 2,		/* the input was read too late */
	DOUBT_LOST = 1 << 3,		/* no saved total was found */
	DOUBT_FACTOR = 1 << 4,		/* each= or unit= has changed */
};

/* What a counter had come to when it was saved. Counts are pulses, or nanoseconds. */
struct saved_total {
	char name[NAME_SIZE];
	enum counting counts;
	__u64 counted;			/* all that was ever counted under this name */
	__u64 counted_at_set;		/* how much of that came before it was last set */
	double set_to, each;		/* that value, and the factor that it had then */
	char unit[UNIT_SIZE];
	unsigned int doubts;

	/* The kernel's counter that it follows, as that was then; an id of 0 means none. */
	struct place place;
	struct line line;
	__u64 id, value, late, resets, pauses;
};

struct saved_totals {
	struct saved_total *list;
	size_t count, room;
	bool damaged;			/* what could not be understood is left out */
	struct fault damage;		/* the first such place */

	bool has_file;
	int fd;				/* it is kept open, so that no new file gets its inode */
	struct stat read_as;
};

/* $DATABOARD_TOTALS, or the usual directory */
const char *totals_directory(void);
/* The directory belongs to the group databoard, if there is one. */
int make_totals_directory(struct fault *fault);
/* Wait a while for other writers. Return a file, whose closing ends the lock. */
int lock_totals(struct fault *fault);

/* Read the file, unless "totals", which begins as zero, has it already. It may be missing. */
int load_totals(struct fault *fault, struct saved_totals *totals);
void free_totals(struct saved_totals *totals);
/* A power cut leaves either the old file or the new. "lock" is from lock_totals(). */
int write_totals(struct fault *fault, const struct saved_totals *totals, int lock);

/* NULL if there is none of that name */
struct saved_total *find_total(const struct saved_totals *totals, const char *name);
/* Replace the one of the same name, or add it. */
int put_total(struct fault *fault, struct saved_totals *totals, const struct saved_total *total);

#endif
