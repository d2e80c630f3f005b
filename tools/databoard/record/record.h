/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of "databoard record" share. Its memory is fixed once it has started. */
#ifndef RECORD_H
#define RECORD_H

#include <stdatomic.h>
#include <time.h>

#include "analog.h"
#include "plant.h"

#define MAX_SOURCES	512
#define MAX_SIGNALS	2048
#define STATISTICS	3
#define MISSING		(-1)
/* After a name, for its mark in VCD. No name in a plant file has a dash. */
#define RANGE_SUFFIX	"-out-of-range"

/* A card that is open for its outputs, or its inputs of one debounce, and what was read from it */
struct source {
	struct device card;
	bool is_analog, outputs;
	__u32 debounce_us;
	struct databoard_analog_info analog;
	__u64 lines;			/* those that are recorded */
	struct databoard_event records[64];
	unsigned int next, count;
	__u32 sequence;			/* that the next record should have */
	__u64 known;			/* the lines that have a value in this row */
	__u64 levels;
	__u16 code[DATABOARD_ANALOG_CHANNELS];
	bool complained;
};

enum unit { UNIT_VOLTS, UNIT_CODE, UNIT_LEVEL };

enum statistic { SAMPLE, MEAN, MINIMUM, MAXIMUM };

/* A column */
struct signal {
	char *name;
	const struct plant_signal *named;	/* or NULL */
	struct source *source;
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

/* So many ticks in so many seconds; both fit in 32 bits */
struct rate {
	__u64 ticks, seconds;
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
	struct source *sources[MAX_SOURCES];
	unsigned int source_count;
	struct signal signals[STATISTICS * MAX_SIGNALS];
	unsigned int signal_count;
	bool raw;
	__u32 settle_us;		/* the longest of any 4115 */
	bool has_ranges;		/* some signal can be out of range */

	/* With a trigger, the bus device's ticks say which rows there should be. */
	struct source *ticks;
	char trigger[DATABOARD_NAME_SIZE];
	bool may_leave_clock;		/* the user did not ask for it */
	struct rate rate;		/* of the scans; no ticks for an edge */
	__u64 last_tick, last_tick_ns;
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
void add_signals(struct recording *rec, const char *spec);
void add_named_signal(struct recording *rec, const struct plant_signal *named, const char *name);
void check_names(const struct recording *rec);

/* rate.c */
struct rate parse_rate(const char *text, const char *what);
struct rate parse_period(const char *text);
struct rate rate_times(struct rate rate, __u64 factor);
double rate_hz(struct rate rate);
/* Less than one tick a second */
bool is_slow(struct rate rate);

/* statistics.c. The last makes a row of the scans so far, if there are any. */
void add_statistics(struct recording *rec);
bool next_interval(struct recording *rec, __u64 horizon);
bool end_interval(struct recording *rec);

/* trigger.c. The first leaves all stopped, and dies if the rate cannot be had. */
void choose_trigger(struct recording *rec);
void start_sources(struct recording *rec);
void stop_sources(struct recording *rec);

/* source.c. "horizon" is a time by which all that is going to come has come. */
const struct databoard_event *peek_tick(struct recording *rec);
int watch_source(const struct recording *rec, const struct source *source);
bool next_scan(struct recording *rec, __u64 horizon);
bool next_change(struct recording *rec, __u64 horizon);
bool has_records(struct recording *rec);
void await_records(struct recording *rec, int timeout_ms);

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
