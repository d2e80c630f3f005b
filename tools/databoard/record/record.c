// SPDX-License-Identifier: GPL-2.0-only
/* databoard record: from signals to a timestamped file, with every loss in it. */
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "plant.h"
#include "record.h"

#define DEFAULT_HZ	10
/* Outputs tell of no changes, but looking at them costs no access. */
#define OUTPUTS_HZ	100
/* The fewest scans in a row of statistics, unless their rate is given */
#define LEAST_SCANS	10
/* A count that is this little above a whole number is that number. */
#define ROUNDING	0.000001
/* Rows are written in batches, this far apart unless they pile up. */
#define NAP_MS		20
#define IDLE_MS		500
#define BATCH_BYTES	32768
#define BATCH_ROWS	1024
/* A trigger whose tick is this late has fallen silent. */
#define SILENCE		(500 * NSEC_PER_MSEC)
/* A change on one card may be queued this long after a later one on another. */
#define CHANGE_DELAY	(10 * NSEC_PER_MSEC)
/* Once told to stop, wait this long for a pipe that is full. */
#define PATIENCE_S	5
#define LONGEST_TRIGGER	(DATABOARD_NAME_SIZE - 1)

static struct {
	bool on_change, statistics, await_space, quiet, progress;
	const char *trigger;
	unsigned int deadband;
	__u64 duration_ns, rows;
	struct rate rate, every, samples;
} request;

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

static void catch_signals(const struct output *out)
{
	struct sigaction old, action = { .sa_handler = note_signal };

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	sigaction(SIGALRM, &action, NULL);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);

	/* With no file to reopen it means that the terminal has gone, unless under nohup. */
	sigaction(SIGHUP, NULL, &old);
	if (out->path || out->directory)
		action.sa_handler = note_hangup;
	else if (old.sa_handler == SIG_IGN)
		action.sa_handler = SIG_IGN;
	sigaction(SIGHUP, &action, NULL);
}

/* Follow a step of the system's clock, but not the jitter of reading two clocks. */
static void follow_utc(struct recording *rec)
{
	__u64 before = monotonic_ns(), spread;
	struct timespec utc;
	__s64 offset;

	clock_gettime(CLOCK_REALTIME, &utc);
	spread = monotonic_ns() - before;
	offset = utc.tv_sec * NSEC_PER_SEC + utc.tv_nsec - before - spread / 2;
	if ((__u64)llabs(offset - rec->utc_offset_ns) > spread + NSEC_PER_MSEC)
		rec->utc_offset_ns = offset;
}

static bool has_changed(const struct signal *signal)
{
	if (signal->unit == UNIT_LEVEL || signal->value == MISSING || signal->written == MISSING)
		return signal->value != signal->written;
	return fabs(signal->value - signal->written) > request.deadband ||
	       signal->out_of_range != signal->written_out_of_range;
}

static void write_row(struct recording *rec)
{
	bool wanted = !request.on_change || !rec->file_has_rows || rec->lost, missing = false;
	unsigned int i;

	for (i = 0; i < rec->signal_count; i++) {
		wanted |= has_changed(&rec->signals[i]);
		missing |= rec->signals[i].value == MISSING;
	}
	if (!wanted)
		return;
	if ((rec->lost || missing) && !rec->total_lost && !rec->incomplete && !request.progress)
		record_warn("data is being lost; the recording goes on, and shows where");

	rec->format->row(rec->output.stream, rec);
	for (i = 0; i < rec->signal_count; i++) {
		rec->signals[i].written = rec->signals[i].value;
		rec->signals[i].written_out_of_range = rec->signals[i].out_of_range;
	}
	rec->file_has_rows = true;
	rec->rows++;
	rec->total_lost += rec->lost;
	rec->incomplete += missing;
}

static void write_blank_row(struct recording *rec, __u64 time, __u64 lost)
{
	unsigned int i;

	for (i = 0; i < rec->signal_count; i++) {
		rec->signals[i].value = MISSING;
		rec->signals[i].out_of_range = false;
	}
	rec->time_ns = MAX(time, rec->time_ns);
	rec->lost = lost;
	write_row(rec);
}

static bool is_complete(const struct recording *rec)
{
	return (request.rows && rec->rows >= request.rows) ||
	       rec->sampler.last_tick >= rec->final_tick;
}

static bool ends_by_count(const struct recording *rec)
{
	return rec->final_tick != ~0ULL;
}

/* How long after its time a record may still come */
static __u64 record_delay(const struct recording *rec)
{
	return rec->sampler.ticks ? scan_delay(&rec->sampler) : CHANGE_DELAY;
}

static bool next_row(struct recording *rec, __u64 horizon)
{
	if (!rec->sampler.ticks)
		return take_change(rec, horizon);
	return rec->scans_a_row ? next_interval(rec, horizon) : take_scan(rec, horizon);
}

/* Write the rows that are ready, up to the time "end"; return false if more are waiting. */
static bool write_batch(struct recording *rec, __u64 now, __u64 end)
{
	unsigned int rows;

	for (rows = 0; rows < BATCH_ROWS && ftell(rec->output.stream) < BATCH_BYTES; rows++) {
		if (is_complete(rec))
			return true;
		if (!next_row(rec, now - MIN(now, record_delay(rec))))
			return true;
		/* What was lost before a row that comes too late may have been in time. */
		if (rec->time_ns > end && !rec->lost && rec->rows)
			return true;
		write_row(rec);
	}
	return false;
}

/* A gap shows in the row after it. A trigger that has fallen silent sends none, so make one. */
static void mark_silence(struct recording *rec, __u64 end)
{
	__u64 ticks, since = rec->sampler.last_tick_ns ?: rec->began_ns;
	double hz = rate_hz(rec->sampler.rate);

	if (!hz || end < since + SILENCE + NSEC_PER_SEC / hz)
		return;
	ticks = (end - since) * hz / NSEC_PER_SEC;
	record_warn("%s has stopped ticking", rec->sampler.trigger);
	write_blank_row(rec, end, MIN(ticks, rec->final_tick - rec->sampler.last_tick));
}

static void run_recording(struct recording *rec)
{
	__u64 now, end = request.duration_ns ? rec->began_ns + request.duration_ns : ~0ULL;
	__u64 delay = record_delay(rec);
	bool idle, ending = false;

	/* A periodic trigger ends by its own count, unless it falls silent. */
	if (ends_by_count(rec))
		end += 2 * NSEC_PER_SEC + request.duration_ns / 1000;
	for (;;) {
		now = monotonic_ns();
		if (!ending && (stopped || rec->failed || now >= end)) {
			ending = true;
			end = MIN(end, now);
			if (rec->sampler.ticks)
				stop_sampling(&rec->sampler);
		}
		follow_utc(rec);
		idle = write_batch(rec, now, ends_by_count(rec) || rec->scans_a_row ? ~0ULL : end);
		note_troubles(rec);
		output_flush(rec);
		if (is_complete(rec))
			return;
		if (ending && (idle || rec->time_ns > end) &&
		    (now >= end + delay || (rec->sampler.ticks && !has_records(rec))))
			break;
		if (hung_up) {
			hung_up = false;
			output_reopen(rec);
		}
		if (request.progress)
			show_progress(rec, now);
		if (!idle)
			continue;
		if (!ending && !stopped && !has_records(rec))
			await_rows(rec, MIN(now + IDLE_MS * NSEC_PER_MSEC, end));
		poll(NULL, 0, NAP_MS);
	}

	if (end_interval(rec))
		write_row(rec);
	mark_silence(rec, end);
	if (rec->failed)
		write_blank_row(rec, end, 0);
	rec->time_ns = MAX(rec->time_ns, end);
}

static const struct format *format_of(const char *path)
{
	const char *dot = path ? strrchr(path, '.') : NULL;

	return (dot ? find_format(dot + 1) : NULL) ?: find_format("csv");
}

static void parse_option(struct recording *rec, int option)
{
	switch (option) {
	case 'r':
		request.rate = parse_rate(optarg, "the rate in Hz");
		break;
	case 'e':
		request.every = parse_period(optarg);
		break;
	case 's':
		request.statistics = true;
		break;
	case 'S':
		request.samples = parse_rate(optarg, "the sample rate in Hz");
		break;
	case 'W':
		request.await_space = true;
		break;
	case 't':
		if (!*optarg || strlen(optarg) > LONGEST_TRIGGER)
			usage_error("there is no trigger '%s'; 'databoard triggers' lists them",
				    optarg);
		request.trigger = optarg;
		break;
	case 'B':
		request.deadband = parse_number(optarg, 0, 4095, "the deadband in codes");
		break;
	case 'c':
		request.on_change = true;
		break;
	case 'd':
		request.duration_ns = parse_duration(optarg, "the duration");
		if (!request.duration_ns)
			usage_error("the duration must be more than 0");
		break;
	case 'n':
		request.rows = parse_number(optarg, 1, ~0ULL, "the count");
		break;
	case 'f':
		rec->format = find_format(optarg);
		if (!rec->format)
			usage_error("the format must be csv, jsonl or vcd, not '%s'", optarg);
		break;
	case 'o':
		rec->output.path = strcmp(optarg, "-") ? optarg : NULL;
		break;
	case 'D':
		if (!*optarg)
			usage_error("the directory's name is empty");
		rec->output.directory = optarg;
		break;
	case 'F':
		rec->output.force = true;
		break;
	case 'R':
		rec->raw = true;
		break;
	case 'q':
		request.quiet = true;
		break;
	}
}

/* A row of statistics has a whole number of scans, so their rate may be rounded up. */
static void choose_rate(struct recording *rec)
{
	double scans;

	if (request.rate.ticks && request.every.ticks)
		usage_error("give --rate or --every, not both; --sample-rate is for --stats");
	rec->sampler.rate = request.rate.ticks ? request.rate : request.every;
	if (request.samples.ticks && !request.statistics)
		usage_error("--sample-rate needs --stats");
	if (!request.statistics)
		return;
	if (!rec->sampler.rate.ticks || request.on_change)
		usage_error("--stats needs --every or --rate, and cannot go with --on-change");

	scans = (rate_hz(request.samples) ?: DEFAULT_HZ) / rate_hz(rec->sampler.rate);
	if (request.samples.ticks && (scans < 1 || scans > ~0U))
		usage_error("the sample rate must give each row from 1 to %u scans", ~0U);
	rec->scans_a_row = MAX(ceil(scans - ROUNDING), request.samples.ticks ? 1 : LEAST_SCANS);
	rec->sampler.rate = rate_times(rec->sampler.rate, rec->scans_a_row);
}

static void choose_signals(struct recording *rec, int argc, char **argv)
{
	need_operands(argc, argv, !have_plant(), argc);
	add_signals(rec, argv + optind, argc - optind);
	if (request.trigger)
		must(name_trigger(the_handle(), &rec->sampler, request.trigger));
	tell_warning();
	if (request.statistics)
		add_statistics(rec);
	check_names(rec);
}

static void parse_arguments(struct recording *rec, int argc, char **argv)
{
	struct output *out = &rec->output;
	int option;

	while ((option = next_option(argc, argv)) != -1)
		parse_option(rec, option);
	if (out->path && out->directory)
		usage_error("give --output or --directory, not both");
	if (request.deadband && !request.on_change)
		usage_error("--deadband needs --on-change");
	if (request.await_space && !out->directory)
		usage_error("--wait-for-space needs --directory");
	choose_rate(rec);
	rec->format = rec->format ?: format_of(out->path);
	request.progress = !request.quiet && isatty(STDERR_FILENO) &&
			(out->path || out->directory || !isatty(STDOUT_FILENO));
	choose_signals(rec, argc, argv);
}

/* Scans a second unless the user says, or 0: only digital inputs can report their own changes. */
static unsigned int default_hz(const struct recording *rec)
{
	unsigned int i, hz = 0;

	for (i = 0; i < rec->signal_count; i++) {
		if (rec->signals[i].source->analog)
			return DEFAULT_HZ;
		if (rec->signals[i].source->outputs)
			hz = OUTPUTS_HZ;
	}
	return request.on_change ? hz : DEFAULT_HZ;
}

/* A slow recording's first tick is at its start, and that of any other after one period. */
static __u64 final_tick(const struct recording *rec)
{
	double ticks = request.duration_ns * rate_hz(rec->sampler.rate) / NSEC_PER_SEC;

	if (!ticks)
		return ~0ULL;
	return MAX(is_slow(rec->sampler.rate) ? ceil(ticks - ROUNDING) : ticks + 0.5, 1);
}

static int summarise(const struct recording *rec)
{
	clear_progress();
	if (rec->total_lost || rec->incomplete) {
		record_warn("%llu %s lost, and %llu of the %llu rows in %s lack values",
			    rec->total_lost, rec->sampler.ticks ? "scans" : "changes",
			    rec->incomplete, rec->rows, rec->output.name);
		return EXIT_FAILURE;
	}
	if (rec->late)
		record_warn("%llu rows in %s; the driver looked late before %llu of the changes",
			    rec->rows, rec->output.name, rec->late);
	else if (request.progress)
		fprintf(stderr, "%llu rows in %s, none lost\n", rec->rows, rec->output.name);
	return rec->failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

static void must_have_rate(const struct recording *rec, int error)
{
	if (error == -EINVAL && rec->scans_a_row)
		die("%s; --sample-rate sets that of the scans", the_fault()->text);
	must(error);
}

static int record(int argc, char **argv)
{
	static struct recording rec;
	int error;

	parse_arguments(&rec, argc, argv);
	if (!rec.sampler.rate.ticks && !*rec.sampler.trigger)
		rec.sampler.rate = (struct rate){ default_hz(&rec), 1 };
	if (rec.sampler.rate.ticks || *rec.sampler.trigger)
		must_have_rate(&rec, choose_trigger(the_fault(), &rec.sampler));
	rec.final_tick = final_tick(&rec);

	catch_signals(&rec.output);
	if (request.await_space)
		output_await_space(&rec.output);
	/* The file that is about to be opened is new enough. */
	hung_up = false;
	/* A pipe may wait for its reader, so the clock starts after this. */
	output_open(&rec);
	rec.sampler.listeners.stop = &stopped;
	error = prepare_sampling(the_fault(), &rec.sampler);
	if (!stopped)
		must(error);
	follow_utc(&rec);
	rec.began_ns = monotonic_ns();
	rec.time_ns = rec.began_ns;
	if (rec.sampler.ticks)
		must_have_rate(&rec, start_sampling(the_fault(), &rec.sampler));
	output_begin(&rec);
	run_recording(&rec);
	output_close(&rec);
	return summarise(&rec);
}

static const struct command_option record_options[] = {
	{ 'r', "rate", "HZ", "rows a second (default: 10, or the trigger's own)" },
	{ 'e', "every", "TIME", "a row this often, such as 5s, 1min or 1h" },
	{ 's', "stats", NULL, "give each row's mean, minimum and maximum" },
	{ LONG_ONLY('S'), "sample-rate", "HZ",
	  "with that, scans a second (default: 10, or 10 a row)" },
	{ 't', "trigger", "NAME", "an input, or one of 'databoard triggers', to pace the scans" },
	{ 'c', "on-change", NULL, "write a row only when a value changes" },
	{ LONG_ONLY('B'), "deadband", "CODES",
	  "with that, ignore analog changes of no more than this" },
	{ 'd', "duration", "TIME", "stop after this long, such as 90s or 2h" },
	{ 'n', "count", "ROWS", "stop after this many rows" },
	{ 'f', "format", "FORMAT", "csv, jsonl or vcd (default: by the file's name, or csv)" },
	{ 'o', "output", "FILE", "write there, not to the standard output" },
	{ 'D', "directory", "DIR", "write to a new file there, named after the time" },
	{ LONG_ONLY('W'), "wait-for-space", NULL,
	  "with that, do not begin while the disk is full" },
	{ LONG_ONLY('F'), "force", NULL, "overwrite FILE" },
	{ LONG_ONLY('R'), "raw", NULL, "record codes, not volts or units" },
	{ 'q', "quiet", NULL, "show no progress" },
	{}
};

static const struct command record_command = {
	.name = "record",
	.arguments = "[OPTION...] [[NAME=]SIGNAL | [NAME=]CARD[:LINES]]...",
	.summary = "Record analog channels and digital lines, with their times",
	.group = GROUP_SIGNALS,
	.options = record_options,
	.help = "\n"
		"A SIGNAL is a name in the plant file; with no operand, all are recorded. LINES\n"
		"are numbers, names and ranges, as in 0-7,12 or out3; the default is all inputs.\n"
		"SIGINT and SIGTERM end the recording, and SIGHUP reopens its file.\n"
		"The exit status is 1 if anything was lost.\n"
		"\n"
		"Examples:\n"
		" databoard record --every 1min --stats boiler door pump\n"
		" databoard record -r 1024 -d 60s -o run.csv 12:0-7\n"
		" databoard record -r 2 -f jsonl boiler=12:3 door=4:in0\n"
		" databoard record --on-change -o switches.vcd 4 8:int0-int3\n"
		" databoard record -t databoard0.8-int0 -n 100 12:0,1\n",
	.run = record,
};

COMMAND(record_command);
