// SPDX-License-Identifier: GPL-2.0-only
/* databoard record: from signals to a timestamped file, with every loss in it. */
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "record.h"

/* Rows are written in batches, this far apart unless they pile up. */
#define NAP_MS		20
#define BATCH_BYTES	32768
#define BATCH_ROWS	1024
/* With no row to write, the clock and the file are still looked at this often. */
#define IDLE_MS		500
/* A trigger whose tick is this late has fallen silent. */
#define SILENCE		(500 * NSEC_PER_MSEC)
/* Once told to stop, wait this long for a pipe that is full. */
#define PATIENCE_S	5

static atomic_bool hung_up;

static void note_signal(int signal)
{
	if (signal == SIGALRM) {
		out_of_patience = true;
		alarm(1);
	} else if (!stopped) {
		stopped = signal;
		alarm(PATIENCE_S);
	}
}

static void note_hangup(int signal)
{
	hung_up = true;
}

static void catch_signals(const struct request *request)
{
	struct sigaction old, action = { .sa_handler = note_signal };

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	sigaction(SIGALRM, &action, NULL);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);

	/* With no file to reopen, SIGHUP means that the terminal has gone, unless under nohup. */
	sigaction(SIGHUP, NULL, &old);
	if (request->path || request->directory)
		action.sa_handler = note_hangup;
	else if (old.sa_handler == SIG_IGN)
		action.sa_handler = SIG_IGN;
	sigaction(SIGHUP, &action, NULL);
}

/*
 * When the system's clock is stepped, aligned rows need their ticks at other times. The ticks are
 * stopped, the rows that are on their way are written by the old clock, and then they start anew.
 */
static void follow_clock(struct recording *rec, bool ending)
{
	__s64 offset = measure_utc_offset(rec->utc_offset_ns);
	struct sampler *sampler = main_sampler(rec);
	struct grid *grid = &sampler->grid;

	if (rec->realigning ||
	    (grid->period_ns && phase_of_clock(rec, offset, grid->period_ns) != grid->phase_ns)) {
		stop_sampling(sampler);
		rec->realigning = true;
		if (ending || peek_tick(sampler))
			return;
		grid->phase_ns = phase_of_clock(rec, offset, grid->period_ns);
		must(restart_sampling(the_fault(), sampler));
		rec->realigning = false;
	}
	rec->utc_offset_ns = offset;
}

static bool is_complete(struct recording *rec)
{
	return (rec->request.rows && rec->rows >= rec->request.rows) ||
	       main_sampler(rec)->last_tick >= rec->final_tick;
}

static bool ends_by_count(const struct recording *rec)
{
	return rec->final_tick != ~0ULL;
}

static bool next_row(struct recording *rec, __u64 now)
{
	if (merges_changes(rec))
		return take_change(rec, now);
	return rec->scans_a_row ? next_interval(rec, now) : take_scan(rec, now);
}

/* Write the rows that are ready, up to the time "end"; return false if more are waiting. */
static bool write_batch(struct recording *rec, __u64 now, __u64 end)
{
	unsigned int rows;

	for (rows = 0; rows < BATCH_ROWS && ftell(rec->output.stream) < BATCH_BYTES; rows++) {
		if (is_complete(rec) || !next_row(rec, now))
			return true;
		/* A row after the end is still written if it has to report a loss before it. */
		if (rec->time_ns > end && !rec->lost && rec->rows)
			return true;
		write_row(rec);
	}
	return false;
}

/* With --on-change, a new file and a new day begin with the state, even if nothing changes. */
static void repeat_state(struct recording *rec, __u64 now)
{
	__u64 time = MAX(rec->time_ns, now - CHANGE_DELAY);
	bool new_day = rec->request.daily && day_of(rec, time) != rec->output.day;

	if (!rec->request.on_change || !rec->rows || (rec->file_has_rows && !new_day) ||
	    is_complete(rec) || has_records(rec))
		return;
	rec->time_ns = time;
	rec->lost = 0;
	write_row(rec);
}

/* A gap shows in the row after it. A trigger that has fallen silent sends none, so make one. */
static void mark_silence(struct recording *rec, __u64 end)
{
	const struct sampler *sampler = main_sampler(rec);
	__u64 ticks, since = sampler->last_tick_ns ?: rec->began_ns;
	double hz = rate_hz(sampler->rate);

	if (!hz || end < since + SILENCE + NSEC_PER_SEC / hz)
		return;
	ticks = (end - since) * hz / NSEC_PER_SEC;
	record_warn("%s has stopped ticking", sampler->trigger);
	write_blank_row(rec, end, MIN(ticks, rec->final_tick - sampler->last_tick));
}

static void write_last_rows(struct recording *rec, __u64 end)
{
	if (end_interval(rec))
		write_row(rec);
	mark_silence(rec, end);
	if (rec->failed)
		write_blank_row(rec, end, 0);
	rec->time_ns = MAX(rec->time_ns, end);
}

static __u64 planned_end(const struct recording *rec)
{
	__u64 duration = rec->request.duration_ns;

	if (!duration)
		return NEVER;
	/* A recording that counts its ticks needs a time only in case its trigger falls silent. */
	if (ends_by_count(rec))
		duration += 2 * NSEC_PER_SEC + duration / 1000;
	return rec->began_ns + duration;
}

/* Return NULL at the end, or the recording that a reload has put in this one's place. */
static struct recording *run_recording(struct recording *rec)
{
	__u64 now, end = planned_end(rec);
	struct recording *next = NULL;
	bool idle, ending = false;

	for (;;) {
		now = monotonic_ns();
		if (!ending && (stopped || rec->failed || next || now >= end)) {
			ending = true;
			end = MIN(end, now);
			stop_feeds(rec);
		}
		follow_clock(rec, ending);
		output_check(rec);
		idle = write_batch(rec, now, ends_by_count(rec) || rec->scans_a_row ? NEVER : end);
		if (idle && !ending)
			repeat_state(rec, now);
		note_troubles(rec);
		output_flush(rec);
		if (is_complete(rec))
			return NULL;
		if (ending && (idle || rec->time_ns > end) && feeds_are_drained(rec, now, end))
			break;
		if (hung_up && !ending) {
			hung_up = false;
			next = reload(rec);
			continue;
		}
		if (rec->request.progress)
			show_progress(rec, now);
		if (!idle)
			continue;
		if (!ending && !stopped && !rec->realigning && !has_records(rec))
			await_rows(rec, MIN(now + IDLE_MS * NSEC_PER_MSEC, end));
		poll(NULL, 0, NAP_MS);
	}
	write_last_rows(rec, end);
	return next;
}

static int summarise(const struct recording *rec)
{
	const char *name = rec->output.file.name, *what = "scans";

	if (is_used(&rec->feeds[FEED_EDGES]))
		what = is_used(&rec->feeds[FEED_SCANS]) ? "changes or scans" : "changes";
	clear_progress();
	if (rec->total_lost || rec->incomplete) {
		record_warn("%llu %s lost, and %llu of the %llu rows in %s lack values",
			    rec->total_lost, what, rec->incomplete, rec->rows, name);
		return EXIT_FAILURE;
	}
	if (rec->late)
		record_warn("%llu rows in %s; the driver looked late before %llu of the changes",
			    rec->rows, name, rec->late);
	else if (rec->request.progress)
		fprintf(stderr, "%llu rows in %s, none lost\n", rec->rows, name);
	return rec->failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

static void start_recording(struct recording *rec)
{
	choose_pace(rec);
	catch_signals(&rec->request);
	if (rec->request.await_space)
		await_space(rec->request.directory);
	rec->utc_offset_ns = measure_utc_offset(0);
	/* Opening a pipe waits for its reader, so the time of the start is taken after that. */
	output_open(rec);
	start_feeds(rec);
	output_begin(rec);
}

/* Take from --count and --duration what earlier recordings have used; false if that is all. */
static bool deduct(struct request *request, __u64 rows, __u64 elapsed)
{
	if ((request->rows && request->rows <= rows) ||
	    (request->duration_ns && request->duration_ns <= elapsed))
		return false;
	if (request->rows)
		request->rows -= rows;
	if (request->duration_ns)
		request->duration_ns -= elapsed;
	return true;
}

static int record(int argc, char **argv)
{
	struct recording *next, *rec = new_recording(argc, argv);
	int status = EXIT_SUCCESS;
	__u64 rows = 0, elapsed = 0;

	while (!rec->request.check) {
		start_recording(rec);
		next = run_recording(rec);
		output_close(rec);
		status |= summarise(rec);
		rows += rec->rows;
		elapsed += monotonic_ns() - rec->began_ns;
		if (!next || stopped || !deduct(&next->request, rows, elapsed))
			break;
		free_recording(rec);
		rec = next;
		/* --force was meant for the file that was there at the start. */
		rec->request.force = false;
	}
	return status;
}

static const struct command record_command = {
	.name = "record",
	.arguments = "[OPTION...] [[NAME=]SIGNAL | [NAME=]CARD[:LINES]]...",
	.summary = "Record analog channels and digital lines, with their times",
	.group = GROUP_SIGNALS,
	.options = record_options,
	.help = "\n"
		"A SIGNAL is a name in the plant file; with no operand, all are recorded. LINES\n"
		"are numbers, names and ranges, as in 0-7,12 or out3; the default is all inputs.\n"
		"SIGINT and SIGTERM end the recording. SIGHUP reads the plant file again, and\n"
		"reopens the recording's. The exit status is 1 if anything was lost.\n"
		"\n"
		"Examples:\n"
		" databoard record --every 1min --stats boiler door pump\n"
		" databoard record --every 1min --align --local-time --daily -D logs\n"
		" databoard record -r 1024 -d 60s -o run.csv 12:0-7\n"
		" databoard record -r 2 -f jsonl boiler=12:3 door=4:in0\n"
		" databoard record --on-change -o switches.vcd 4 8:int0-int3\n"
		" databoard record -t databoard0.8-int0 -n 100 12:0,1\n",
	.run = record,
};

COMMAND(record_command);
