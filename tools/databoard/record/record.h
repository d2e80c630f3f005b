/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of "databoard record" share. Its memory is fixed once it has started. */
#ifndef RECORD_H
#define RECORD_H

#include <stdatomic.h>
#include <time.h>

#include "analog.h"

#define MS		1000000ULL
#define SECOND		1000000000ULL
#define MAX_SOURCES	128
#define MAX_SIGNALS	2048
#define MISSING		(-1)

/* An open card, and the records that have been read from it */
struct source {
	struct device card;
	bool is_analog;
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

struct signal {
	char *name;
	struct source *source;
	unsigned int line;
	enum unit unit;
	int value;			/* a code, a level or MISSING */
	int written;			/* in the last row of the file */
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
	FILE *stream;			/* in memory; holds whole rows */
	char *buffer;
	size_t size;
	__u64 rows_kept;
};

struct recording {
	struct source *sources[MAX_SOURCES];
	unsigned int source_count;
	struct signal signals[MAX_SIGNALS];
	unsigned int signal_count;
	bool raw;

	/* With a trigger, the bus device's ticks say which rows there should be. */
	struct source *ticks;
	struct databoard_trigger_config trigger;
	__u64 last_tick, last_tick_ns;
	bool failed;			/* a card or the trigger went away */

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
	__u64 vcd_time_us;
};

__printf(1, 2) void record_warn(const char *format, ...);

/* record-signal.c */
void add_signals(struct recording *rec, const char *spec);

/* record-trigger.c. The first leaves all stopped, and dies if the rate cannot be had. */
void choose_trigger(struct recording *rec);
void start_sources(struct recording *rec);
void stop_sources(struct recording *rec);

/* record-source.c. "horizon" is a time by which all that is going to come has come. */
bool next_scan(struct recording *rec, __u64 horizon);
bool next_change(struct recording *rec, __u64 horizon);
bool has_records(struct recording *rec);
void await_records(struct recording *rec, int timeout_ms);

/* record-format.c */
const struct format *find_format(const char *name);
void print_utc(FILE *stream, const struct recording *rec, __u64 monotonic);

/* record-vcd.c */
extern const struct format vcd_format;

/* record-output.c */
extern atomic_bool out_of_patience;
void output_open(struct recording *rec);
void output_begin(struct recording *rec);
void output_flush(struct recording *rec);
void output_reopen(struct recording *rec);
void output_close(struct recording *rec);

#endif
