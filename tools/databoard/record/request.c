// SPDX-License-Identifier: GPL-2.0-only
/* From the arguments of "databoard record" to a recording that is ready to start. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "plant.h"
#include "record.h"

#define LONGEST_TRIGGER	(DATABOARD_NAME_SIZE - 1)

const struct command_option record_options[] = {
	{ 'r', "rate", "HZ", "rows a second (default: 10, or the trigger's own)" },
	{ 'e', "every", "TIME", "a row this often, such as 5s, 1min or 1h" },
	{ LONG_ONLY('A'), "align", NULL, "put the rows on the clock's whole minutes or hours" },
	{ 's', "stats", NULL, "give each row's mean, minimum and maximum" },
	{ LONG_ONLY('S'), "sample-rate", "HZ",
	  "with that, scans a second (default: at least 10, and\nout of step with the mains)" },
	{ LONG_ONLY('I'), "increase", NULL, "give each counter's increase since the last row too" },
	{ 't', "trigger", "NAME", "an input, or one of 'databoard triggers', to pace the scans" },
	{ 'c', "on-change", NULL, "write a row only when a value changes" },
	{ LONG_ONLY('B'), "deadband", "CODES",
	  "with that, ignore analog changes of no more than this" },
	{ 'd', "duration", "TIME", "stop after this long, such as 90s or 2h" },
	{ 'n', "count", "ROWS", "stop after this many rows" },
	{ 'f', "format", "FORMAT", "csv, jsonl or vcd (default: by the file's name, or csv)" },
	{ LONG_ONLY('L'), "local-time", NULL, "give local times with their offset, and not UTC" },
	{ LONG_ONLY('M'), "decimal-comma", NULL, "write CSV as 1,5;2,5 and not as 1.5,2.5" },
	{ 'o', "output", "FILE", "write there, not to the standard output" },
	{ 'D', "directory", "DIR", "write to a new file there, named after the time" },
	{ LONG_ONLY('Y'), "daily", NULL, "with that, keep one file for each day" },
	{ LONG_ONLY('W'), "wait-for-space", NULL,
	  "with that, do not begin while the disk is full" },
	{ LONG_ONLY('F'), "force", NULL, "overwrite FILE" },
	{ LONG_ONLY('R'), "raw", NULL, "record codes, not volts or units" },
	{ LONG_ONLY('C'), "config", "FILE", "take more arguments from its line RECORD=" },
	{ LONG_ONLY('K'), "check", NULL, "check the arguments and the names, and record nothing" },
	{ 'q', "quiet", NULL, "show no progress" },
	{}
};

static void parse_option(struct request *request, int option)
{
	switch (option) {
	case 'r':
		request->rate = parse_rate(optarg, "the rate in Hz");
		break;
	case 'e':
		request->every = parse_period(optarg);
		break;
	case 'A':
		request->align = true;
		break;
	case 's':
		request->statistics = true;
		break;
	case 'S':
		request->samples = parse_rate(optarg, "the sample rate in Hz");
		break;
	case 'I':
		request->increase = true;
		break;
	case 'W':
		request->await_space = true;
		break;
	case 't':
		if (!*optarg || strlen(optarg) > LONGEST_TRIGGER)
			usage_error("there is no trigger '%s'; 'databoard triggers' lists them",
				    optarg);
		request->trigger = optarg;
		break;
	case 'B':
		request->deadband = parse_number(optarg, 0, 4095, "the deadband in codes");
		break;
	case 'c':
		request->on_change = true;
		break;
	case 'd':
		request->duration_ns = parse_duration(optarg, "the duration");
		if (!request->duration_ns)
			usage_error("the duration must be more than 0");
		break;
	case 'n':
		request->rows = parse_number(optarg, 1, ~0ULL, "the count");
		break;
	case 'f':
		request->format = find_format(optarg);
		if (!request->format)
			usage_error("the format must be csv, jsonl or vcd, not '%s'", optarg);
		break;
	case 'L':
		request->local_time = true;
		break;
	case 'M':
		request->decimal_comma = true;
		break;
	case 'o':
		request->path = strcmp(optarg, "-") ? optarg : NULL;
		break;
	case 'D':
		if (!*optarg)
			usage_error("the directory's name is empty");
		request->directory = optarg;
		break;
	case 'Y':
		request->daily = true;
		break;
	case 'F':
		request->force = true;
		break;
	case 'R':
		request->raw = true;
		break;
	case 'C':
		if (request->config)
			usage_error("--config can be given only once");
		request->config = optarg;
		break;
	case 'K':
		request->check = true;
		break;
	case 'q':
		request->quiet = true;
		break;
	}
}

/* getopt reorders the list that it is given, and ours is parsed again at a reload. */
static void parse_words(struct request *request, const struct arguments *words)
{
	size_t size = (words->count + 1) * sizeof(*words->list);
	char **list = memcpy(allocated(malloc(size)), words->list, size);
	int option;

	optind = 0;
	while ((option = next_option(words->count, list)) != -1)
		parse_option(request, option);
	for (; optind < words->count; optind++)
		add_argument(&request->operands, list[optind]);
	free(list);
}

static const struct format *format_of(const char *path)
{
	const char *dot = path ? strrchr(path, '.') : NULL;

	return (dot ? find_format(dot + 1) : NULL) ?: find_format("csv");
}

static void read_request(struct request *request, int argc, char *const *argv)
{
	int i;

	for (i = 0; i < argc; i++)
		add_argument(&request->command_line, argv[i]);
	parse_words(request, &request->command_line);
	if (request->config) {
		/* getopt puts the first word in front of its messages. */
		add_argument(&request->configured, textf("%s: %s", argv[0], request->config));
		read_config(request->config, &request->configured);
		parse_words(request, &request->configured);
	}
	request->format = request->format ?: format_of(request->path);
	request->progress = !request->quiet && isatty(STDERR_FILENO) &&
			    (request->path || request->directory || !isatty(STDOUT_FILENO));
}

static void check_request(struct request *request)
{
	if (request->path && request->directory)
		usage_error("give --output or --directory, not both");
	if (request->deadband && !request->on_change)
		usage_error("--deadband needs --on-change");
	if (request->await_space && !request->directory)
		usage_error("--wait-for-space needs --directory");
	if (request->daily && !request->directory)
		usage_error("--daily needs --directory");
	if (request->decimal_comma && request->format != find_format("csv"))
		usage_error("--decimal-comma is for CSV; %s always has a decimal point",
			    request->format->name);
	check_rates(request);
	if (!request->operands.count && !have_plant())
		usage_error("usage: databoard record [OPTION...] SIGNAL...; %s %s",
			    "to record all names, there would have to be a plant file",
			    plant_path());
}

/* The file of --config can name another plant file, and either can have been edited. */
static void read_plant_again(void)
{
	struct databoard_plant *handle = the_handle();

	free(handle->path);
	handle->path = allocated(strdup(plant_path()));
	follow_edits(handle);
}

struct recording *new_recording(int argc, char *const *argv)
{
	struct recording *rec = allocated(calloc(1, sizeof(*rec)));
	struct request *request = &rec->request;

	read_request(request, argc, argv);
	check_request(request);
	read_plant_again();
	add_signals(rec);
	if (request->trigger)
		must(name_trigger(the_handle(), main_sampler(rec), request->trigger));
	/* Otherwise the names last applied stand in, and a reload would seem to have worked. */
	if (request->check && the_handle()->file && the_handle()->file->faults.count)
		must(plant_refusal(the_fault(), the_handle()->file));
	tell_warning();
	check_totals(rec);
	return rec;
}

void free_recording(struct recording *rec)
{
	struct feed *feed;

	while (rec->signal_count)
		free(rec->signals[--rec->signal_count].name);
	for (feed = rec->feeds; feed < rec->feeds + FEEDS; feed++)
		free_listeners(&feed->sampler.listeners);
	free(rec->awaited.list);
	free(rec->awaited.polled);
	free_targets(&rec->targets);
	free_arguments(&rec->request.command_line);
	free_arguments(&rec->request.configured);
	free_arguments(&rec->request.operands);
	free(rec->output.file.name);
	free(rec);
}
