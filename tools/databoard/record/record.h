/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of "databoard record" share. Its memory is fixed once it has started. */
#ifndef RECORD_H
#define RECORD_H

#include <stdatomic.h>
#include <time.h>

#include "sampler.h"
#include "signals.h"

#define MAX_SIGNALS	2048
#define STATISTICS	3
#define MISSING		(-1)
/* After a name, for its mark in VCD. No name in a plant file has a dash. */
#define RANGE_SUFFIX	"-out-of-range"

enum unit { UNIT_VOLTS, UNIT_CODE, UNIT_LEVEL };

enum statistic { SAMPLE, MEAN, MINIMUM, MAXIMUM };

/* A column */
struct signal {
	char *name;
	const struct target *named;	/* or NULL */
	struct listener *source;
	unsigned int line;
	enum unit unit;
	enum statistic statistic;
	double value;			/* a code, a level or MISSING; 1 is on if it is named */
	bool out_of_range;
	double written;			/* in the last row of the file */
	bool written_out_of_range;

	/* The samples of a statistic's interval so far */
	double gathered;
	__u64 samples;
	bool any_out_of_range;
};

struct recording;

struct format {
	const char *name;
	void (*begin)(FILE *stream, struct recording *rec);
	void (*row)(FILE *stream, struct recording *rec);
	void (*end)(FILE *stream, struct recording *rec);
};

struct output {
	const char *path;		/* NULL for the standard output */
	const char *directory;
	bool force;
	char *name;			/* for messages */
	int fd;
	bool regular;
	bool disposable;		/* this run made the file, and it has no row */
	FILE *stream;			/* in memory; holds whole rows */
	char *buffer;
	size_t size;
	__u64 rows_kept;
};

struct recording {
	struct targets targets;
	struct sampler sampler;		/* with no trigger, only its listeners are used */
	bool complained[MAX_SIGNALS + 1];	/* of each of those */
	struct signal signals[STATISTICS * MAX_SIGNALS];
	unsigned int signal_count;
	bool raw;
	bool has_ranges;		/* some signal can be out of range */

	__u64 final_tick;		/* the duration, with a periodic trigger; or else ~0 */
	bool failed;			/* a card or the trigger went away */

	/* With statistics, a row sums up this many scans. */
	__u64 scans_a_row;
	bool gathering;
	__u64 gathered_lost;

	/* The row that is being written */
	__u64 time_ns;
	__u64 lost;			/* ticks or changes just before it */

	__u64 began_ns;
	__s64 utc_offset_ns;
	__u64 rows, total_lost, incomplete;
	__u64 late;			/* times that changes may have passed unseen */

	const struct format *format;
	struct output output;
	bool file_has_rows;
	bool vcd_gap;
	__u64 vcd_time_us, vcd_lost;
};

/* messages.c */
__printf(1, 2) void record_warn(const char *format, ...);
void show_progress(const struct recording *rec, __u64 now);
void clear_progress(void);

/* signal.c */
void add_signals(struct recording *rec, char **operands, size_t count);
void check_names(const struct recording *rec);

/* rate.c */
struct rate parse_rate(const char *text, const char *what);
struct rate parse_period(const char *text);
struct rate rate_times(struct rate rate, __u64 factor);

/* statistics.c. The last makes a row of the scans so far, if there are any. */
void add_statistics(struct recording *rec);
bool next_interval(struct recording *rec, __u64 horizon);
bool end_interval(struct recording *rec);

/* source.c. "horizon" is a time by which all that is going to come has come. */
bool take_scan(struct recording *rec, __u64 horizon);
bool take_change(struct recording *rec, __u64 horizon);
void note_troubles(struct recording *rec);
bool has_records(struct recording *rec);
void await_rows(struct recording *rec, __u64 deadline);

/* format.c */
const struct format *find_format(const char *name);

/* value.c */
void print_utc(FILE *stream, const struct recording *rec, __u64 monotonic);
void print_value(FILE *stream, const struct signal *signal);
const char *unit_name(const struct signal *signal);
bool has_range(const struct signal *signal);

/* vcd.c */
extern const struct format vcd_format;

/* output.c */
extern atomic_bool out_of_patience;
void output_await_space(const struct output *out);
void output_open(struct recording *rec);
void output_begin(struct recording *rec);
void output_flush(struct recording *rec);
void output_reopen(struct recording *rec);
void output_close(struct recording *rec);

#endif
