/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of "databoard record" share. Its memory does not grow while it records. */
#ifndef RECORD_H
#define RECORD_H

#include <math.h>
#include <stdatomic.h>
#include <time.h>

#include "sampler.h"
#include "signals.h"

#define MAX_SIGNALS	2048
#define STATISTICS	3
/* A count that rounding has left this little above a whole number is taken as that number. */
#define ROUNDING	0.000001
/* A change on one card may be queued this long after a later change on another. */
#define CHANGE_DELAY	(10 * NSEC_PER_MSEC)

enum unit { UNIT_VOLTS, UNIT_CODE, UNIT_LEVEL, UNIT_TOTAL };

enum statistic { SAMPLE, MEAN, MINIMUM, MAXIMUM, INCREASE };

/* What can be said against a value: a named channel can get the first, and a total the second. */
enum mark { MARK_OUT_OF_RANGE, MARK_MAY_BE_WRONG, MARKS, MARK_NONE = MARKS };

/* A mark's heading in CSV, its key in JSON, and what follows a signal's name in VCD */
struct mark_names {
	const char *heading, *key, *suffix;
};

/* Words that are allocated one by one, with a NULL after the last */
struct arguments {
	char **list;
	int count;
};

/* What the user asked for, on the command line and in the file of --config */
struct request {
	struct arguments command_line, configured;
	struct arguments operands;
	const char *config, *trigger;
	const char *path;		/* NULL for the standard output */
	const char *directory;
	const struct format *format;
	bool on_change, statistics, increase, raw, align, local_time, decimal_comma;
	bool daily, force, await_space, check, quiet, progress;
	unsigned int deadband;
	__u64 duration_ns, rows;
	struct rate rate, every, samples;
};

/*
 * A feed is a set of cards whose values arrive together. Most recordings have only FEED_SCANS.
 * With --on-change the digital lines have their own, so that other signals do not slow them.
 */
enum feed_kind {
	FEED_SCANS,			/* sampled at the recording's rate or trigger */
	FEED_EDGES,			/* digital lines, whose changes the kernel reports */
	FEEDS
};

struct feed {
	struct sampler sampler;		/* FEED_EDGES has no trigger, and uses only the listeners */
	bool complained[MAX_SIGNALS + 1];	/* a listener's trouble has been reported */
};

/* What a column has in one row */
struct cell {
	/*
	 * For a name, this is in its unit or 1 for on; for an address, and with --raw, it is a code
	 * or a level. NaN leaves the cell empty.
	 */
	double value;
	unsigned int code;		/* of a channel, for the deadband */
	bool missing;			/* it is empty because nothing could be read */
	bool marked;
};

#define MISSING_CELL	((struct cell){ .value = NAN, .missing = true })

/* A column */
struct signal {
	char *name;
	const struct target *named;	/* NULL if it was given by its address */
	struct feed *feed;
	struct listener *source;	/* NULL for a counter */
	unsigned int line;
	enum unit unit;
	enum statistic statistic;
	struct cell cell;		/* in the row that is being written */
	struct cell written;		/* in the last row of the file */

	/* A statistic's sum or extreme so far, and how many samples with a value it has had */
	struct cell gathered;
	__u64 samples;
	bool had_fault;			/* one was out of range, and had no value */

	/* A counter's total now, and in the last row that had one; or NO_TOTAL */
	struct total total, last_total;
};

struct recording;

struct format {
	const char *name;
	/* How every file of this format begins, if it has no header; or NULL */
	const char *signature;
	void (*begin)(FILE *stream, struct recording *rec);
	void (*row)(FILE *stream, struct recording *rec);
	/* A format that has this cannot be appended to. */
	void (*end)(FILE *stream, struct recording *rec);
};

/* An open file */
struct file {
	char *name;
	int fd;
	bool created;			/* by this recording */
	bool continued;			/* it has its header already, from an earlier recording */
};

struct output {
	struct file file;
	bool regular;
	bool disposable;		/* this recording made the file, and it has no row */
	off_t length;			/* of a regular file, after the last write */
	long day;			/* with --daily, that of its rows, in days since 1970 */
	FILE *stream;			/* in memory; holds whole rows */
	char *buffer;
	size_t size;
	__u64 rows_kept;		/* those that have been handed to the kernel */
};

struct recording {
	struct request request;
	struct targets targets;
	struct feed feeds[FEEDS];
	struct listeners awaited;	/* those of all feeds whose records can bring a row */
	struct signal signals[STATISTICS * MAX_SIGNALS];
	unsigned int signal_count;
	bool has_mark[MARKS];		/* some signal can get it */

	__u64 final_tick;		/* the duration, if it is counted in ticks; or else ~0 */
	bool failed;			/* a card or the trigger went away */
	bool has_scanned;
	bool realigning;		/* the ticks have been stopped, to follow the clock */

	/* With statistics, a row sums up this many scans. */
	__u64 scans_a_row;
	bool gathering;			/* the next row has some scans already */
	__u64 gathered_lost;

	/* The row that is being written */
	__u64 time_ns;
	__u64 lost;			/* ticks or changes just before it */

	__u64 began_ns;
	__s64 utc_offset_ns;		/* CLOCK_REALTIME less CLOCK_MONOTONIC */
	__u64 rows, total_lost, incomplete;
	__u64 late;			/* times that changes may have passed unseen */

	struct output output;
	bool file_has_rows;
	bool wants_row;			/* with --on-change: the state, even if it is the same */
	bool vcd_gap;
	__u64 vcd_time_us, vcd_lost;
};

static inline struct sampler *main_sampler(struct recording *rec)
{
	return &rec->feeds[FEED_SCANS].sampler;
}

static inline bool is_used(const struct feed *feed)
{
	return feed->sampler.listeners.count || feed->sampler.has_totals;
}

/* Whether the rows come from changes that are merged by time, and not one from each tick */
static inline bool merges_changes(const struct recording *rec)
{
	return is_used(&rec->feeds[FEED_EDGES]);
}

/* messages.c */
__printf(1, 2) void record_warn(const char *format, ...);
void show_progress(const struct recording *rec, __u64 now);
void clear_progress(void);

/* config.c */
void add_argument(struct arguments *arguments, const char *word);
void free_arguments(struct arguments *arguments);
/* Add the words of the file's RECORD=, and put its other variables in the environment. */
void read_config(const char *path, struct arguments *arguments);

/* request.c. A recording that is checked and has its columns, but is not started; or death */
extern const struct command_option record_options[];
struct recording *new_recording(int argc, char *const *argv);
void free_recording(struct recording *rec);

/* reload.c. Act on SIGHUP, and return NULL or the recording that is to replace this one. */
struct recording *reload(struct recording *rec);

/* signal.c */
void add_signals(struct recording *rec);

/* rate.c */
struct rate parse_rate(const char *text, const char *what);
struct rate parse_period(const char *text);
void check_rates(struct request *request);
/* Give the scans their rate and their trigger, or die. */
void choose_pace(struct recording *rec);

/* statistics.c. The last makes a row of the scans so far, if there are any. */
bool next_interval(struct recording *rec, __u64 now);
bool end_interval(struct recording *rec);

/* source.c. The first two fill in the next row, and return false if there is none yet. */
bool take_scan(struct recording *rec, __u64 now);
bool take_change(struct recording *rec, __u64 now);
void start_feeds(struct recording *rec);
void stop_feeds(struct recording *rec);
/* After stop_feeds() at the time "end": whether all that happened by then has been read */
bool feeds_are_drained(struct recording *rec, __u64 now, __u64 end);
/* Work out the values in hand again, after their scales have changed. */
void rescale_cells(struct recording *rec);
void note_troubles(struct recording *rec);
bool has_records(struct recording *rec);
void await_rows(struct recording *rec, __u64 deadline);

/* totals.c. The first fails if one is not being counted, and the last follows a written row. */
void check_totals(struct recording *rec);
void fill_totals(struct recording *rec);
void remember_totals(struct recording *rec);

/* row.c */
void write_row(struct recording *rec);
void write_blank_row(struct recording *rec, __u64 time, __u64 lost);

/* calendar.c. Their times are those of CLOCK_MONOTONIC. */
__s64 measure_utc_offset(__s64 known);
void print_time(FILE *stream, const struct recording *rec, __u64 time);
/* In days since 1970, in the zone of the column "time" */
long day_of(const struct recording *rec, __u64 time);
/* The remainder by "period" of the times at which the clock shows a whole period */
__u64 phase_of_clock(const struct recording *rec, __s64 utc_offset_ns, __u64 period);

/* format.c */
const struct format *find_format(const char *name);

/* value.c */
struct phrase cell_text(const struct signal *signal);
const char *unit_name(const struct signal *signal);
extern const struct mark_names mark_names[MARKS];
/* The mark that this column can get */
enum mark mark_of(const struct signal *signal);
bool same_value(double a, double b);

/* vcd.c */
extern const struct format vcd_format;

/* files.c. With no file, "fd" is -1, errno is set, and "name" is the one that was tried. */
struct file open_file(struct recording *rec, long day, bool overwrite);
/* The header of a recording's files, for the caller to free */
char *header_text(struct recording *rec);
void await_space(const char *directory);

/* output.c */
extern atomic_bool out_of_patience;
void output_open(struct recording *rec);
void output_begin(struct recording *rec);
void output_flush(struct recording *rec);
/* Whether a file of --output is where it was, with what has been written to it */
bool output_is_in_place(const struct recording *rec);
/* Go on in a new file, or with --daily in that of this day. */
void output_reopen(struct recording *rec, long day);
/* Begin again if another program has emptied or deleted the file. */
void output_check(struct recording *rec);
void output_close(struct recording *rec);

#endif
