// SPDX-License-Identifier: GPL-2.0-only
/* databoard watch: print the records of some inputs, or of a whole device, as they come. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "json.h"
#include "plant.h"
#include "signals.h"

struct watch {
	struct listeners listeners;
	struct targets inputs;		/* none if a device's records are wanted as they are */
	struct listener **owners;	/* of each of those */
	bool by_name;			/* a row for each signal, and not for each record */
	bool rising, falling, debounce_given;
	__u64 debounce_us, count, deadline;
	struct databoard_trigger_config ticks;
	__u64 lost;
};

static struct phrase type_name(__u16 type)
{
	static const char *const common[] = {
		NULL, "tick", "trigger-gone", "watchdog", "power-fail", "reset", "resin", "safe"
	};
	static const char *const digital[] = { "state", "edge", "inputs" };

	if (type && type < ARRAY_SIZE(common))
		return phrase("%s", common[type]);
	if ((size_t)(type - DATABOARD_EVENT_STATE) < ARRAY_SIZE(digital))
		return phrase("%s", digital[type - DATABOARD_EVENT_STATE]);
	return phrase("%#x", type);
}

static void begin_json(struct json_writer *out, const struct databoard_event *event)
{
	*out = (struct json_writer){ .stream = stdout };
	json_open(out, NULL, '{');
	json_number(out, "timestamp_ns", "%llu", event->timestamp_ns);
	json_text(out, "type", type_name(event->type).text);
}

static void end_json(struct json_writer *out, const struct databoard_event *event, __u32 lost)
{
	json_number(out, "sequence", "%u", event->sequence);
	json_number(out, "lost", "%u", lost);
	json_bool(out, "polled", event->flags & DATABOARD_EVENT_F_POLLED);
	json_bool(out, "late", event->flags & DATABOARD_EVENT_F_LATE);
	json_close(out, '}');
}

static void print_start(const char *subject, const struct databoard_event *event, __u32 lost)
{
	if (lost)
		printf("%u lost\n", lost);
	if (event->flags & DATABOARD_EVENT_F_LATE)
		fprintf(stderr, "databoard: %s was looked at late, so events may be missing here\n",
			subject);
	printf("%llu.%06llu %-5s ", event->timestamp_ns / NSEC_PER_SEC,
	       event->timestamp_ns / 1000 % 1000000, type_name(event->type).text);
}

static void print_record(const struct news *news)
{
	const struct device *device = &news->listener->device;
	const struct databoard_event *event = &news->record;
	bool digital = event->type >> 8 == DATABOARD_EVENT_STATE >> 8;
	struct json_writer out;
	struct line line = {};

	if (json) {
		begin_json(&out, event);
		json_number(&out, "value", "%llu", event->value);
		json_number(&out, "changed", "%llu", event->changed);
		end_json(&out, event, news->lost);
		return;
	}

	print_start(device->name, event, news->lost);
	if (event->type == DATABOARD_EVENT_TICK)
		printf("%llu", event->value);
	else
		printf("0x%0*llx", digital ? hex_width(device->info.inputs) : 0, event->value);
	for (; digital && line.bit < device->info.inputs; line.bit++)
		if (event->changed >> line.bit & 1)
			printf(" %s=%llu", line_name(line).text, event->value >> line.bit & 1);
	puts(event->flags & DATABOARD_EVENT_F_POLLED ? " (polled)" : "");
}

static void print_signal(const struct target *signal, const struct databoard_event *event,
			 __u32 lost)
{
	const struct reading reading = { .level = event->value >> signal->line.bit & 1 };
	struct phrase state = signal_text(signal, &reading);
	struct json_writer out;

	if (json) {
		begin_json(&out, event);
		json_text(&out, "name", signal->name);
		json_text(&out, "value", state.text);
		end_json(&out, event, lost);
		return;
	}
	print_start(signal->name, event, lost);
	printf("%s=%s\n", signal->name, state.text);
}

/* Return how many rows that made. */
static unsigned int print_news(const struct watch *watch, const struct news *news)
{
	unsigned int printed = 0;
	size_t i;

	for (i = 0; watch->by_name && i < watch->inputs.count; i++) {
		const struct target *signal = &watch->inputs.list[i];

		if (watch->owners[i] == news->listener && news->lines >> signal->line.bit & 1)
			print_signal(signal, &news->record, printed++ ? 0 : news->lost);
	}
	if (!printed)
		print_record(news);
	return printed ?: 1;
}

/* Where signals are shown as on and off, rising is coming on. */
static void choose_input(struct watch *watch, const struct target *signal)
{
	bool turned = watch->by_name && signal->active_low;
	struct listener *listener;

	must(listener_for(the_handle(), &watch->listeners, signal,
			  watch->debounce_given ? watch->debounce_us : signal->debounce_us,
			  &listener));
	choose_edges(listener, signal->line.bit, turned ? watch->falling : watch->rising,
		     turned ? watch->rising : watch->falling);
	watch->owners[watch->inputs.count] = listener;
	watch->inputs.list[watch->inputs.count++] = *signal;
}

static void choose_inputs(struct watch *watch, int argc, char **argv)
{
	struct targets given = operand_targets(argc, argv);
	const struct target *signal;

	if (watch->rising == watch->falling) {
		watch->rising = true;
		watch->falling = true;
	}
	watch->by_name = !is_one_card(&given);
	watch->inputs.list = given.list;
	watch->owners = allocated(calloc(given.count + 1, sizeof(*watch->owners)));
	for (signal = given.list; signal < given.list + given.count; signal++) {
		if (!signal->analog && !signal->line.output)
			choose_input(watch, signal);
		else if (optind < argc)
			die("%s is %s, and has no events; see 'databoard record'", signal->name,
			    signal->analog ? "analog" : "an output");
	}
	if (!watch->inputs.count)
		usage_error("%s has no digital inputs, so name a card", plant_path());
	if (watch->ticks.hz && watch->by_name)
		usage_error("--ticks needs a card or a bus; for names, see 'databoard record'");
}

/* One device and no choice of edges: it may be a bus, or a card of any type. */
static bool wants_a_device(const struct watch *watch, int argc, char **argv)
{
	const char *word = argv[optind];

	if (optind + 1 != argc || watch->rising || watch->falling || watch->debounce_us)
		return false;
	if (strchr(word, '/'))
		return !strchr(strrchr(word, '/'), ':');
	return !is_name(word) && !strpbrk(word, ":-, ");
}

static void choose_device(struct watch *watch, const char *word)
{
	struct listener *listener;
	struct place place;

	must(find_place(the_fault(), word, &place) ?:
	     add_listener(the_fault(), &watch->listeners, place, &listener));
}

static void start_ticks(struct watch *watch, const struct device *device)
{
	if (!ioctl(device->fd, DATABOARD_IOC_SET_TRIGGER, &watch->ticks))
		return;
	if (errno == EINVAL)
		die("the clock ticks at a power of two from 2 to 8192 Hz (2048 Hz if polled)");
	device_failed(device, errno, "start the clock's ticks");
}

/* Whether a record is of the kind that --count waits for */
static bool is_awaited(const struct watch *watch, const struct device *device, __u16 type)
{
	if (watch->inputs.count)
		return type == DATABOARD_EVENT_EDGE;
	if (type == DATABOARD_EVENT_TICK || type > DATABOARD_EVENT_STATE)
		return true;
	/* Where nothing else can come, the notices about the rack are what is meant. */
	return type != DATABOARD_EVENT_STATE && !watch->ticks.hz && !device->info.inputs &&
	       (device->info.address == BUS_ITSELF || is_digital(device));
}

static void print_records(struct watch *watch)
{
	unsigned int printed;
	struct news news;

	while (await_news(&watch->listeners, watch->deadline, &news)) {
		printed = print_news(watch, &news);
		watch->lost += news.lost;
		if (!watch->count)
			continue;
		if (is_awaited(watch, &news.listener->device, news.record.type))
			watch->count -= MIN(printed, watch->count);
		else if (upset_by(&news.record))
			die("%llu records had not come when %s", watch->count,
			    upset_by(&news.record));
		if (!watch->count)
			return;
	}
}

static void parse_options(struct watch *watch, int argc, char **argv)
{
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		watch->rising |= option == 'r';
		watch->falling |= option == 'f';
		watch->debounce_given |= option == 'd';
		if (option == 'd')
			watch->debounce_us = parse_duration(optarg, "the debounce") / 1000;
		if (option == 'n')
			watch->count = parse_number(optarg, 1, LLONG_MAX, "the count");
		if (option == 't')
			watch->deadline = monotonic_ns() + parse_duration(optarg, "the timeout");
		if (option == 'T')
			watch->ticks.hz = parse_number(optarg, 1, UINT_MAX, "the rate");
	}
	if (watch->debounce_us > DATABOARD_DEBOUNCE_MAX_US)
		usage_error("the debounce is at most 10s");
	need_operands(argc, argv, !have_plant(), INT_MAX);
}

static int run_watch(int argc, char **argv)
{
	struct watch watch = { .deadline = NEVER };

	parse_options(&watch, argc, argv);
	if (wants_a_device(&watch, argc, argv))
		choose_device(&watch, argv[optind]);
	else
		choose_inputs(&watch, argc, argv);
	catch_stop();
	begin_listening(&watch.listeners);
	if (watch.ticks.hz)
		start_ticks(&watch, &watch.listeners.list[0]->device);

	/* The first states are shown however short the timeout is. */
	watch.deadline = MAX(watch.deadline, monotonic_ns());
	print_records(&watch);
	if (watch.lost)
		die("%llu records were lost", watch.lost);
	if (watch.count && !stopped)
		die("%llu records had not come when the time was up", watch.count);
	return EXIT_SUCCESS;
}

static const struct command_option watch_options[] = {
	{ 'r', "rising", NULL, "only changes from 0 to 1, or a NAME coming on" },
	{ 'f', "falling", NULL, "only changes from 1 to 0, or a NAME going off" },
	{ 'd', "debounce", "TIME", "a level counts once it has lasted this long" },
	{ 'n', "count", "N", "stop after N edges, ticks or other events of the card" },
	{ 't', "timeout", "TIME", "stop after this long" },
	{ 'T', "ticks", "HZ", "a record at each tick of the converter's clock" },
	{}
};

static const struct command watch_command = {
	.name = "watch",
	.arguments = "[OPTION...] [NAME...] | CARD [LINE...] | databoardN",
	.summary = "Print the events of named inputs, a card or a bus as they come",
	.group = GROUP_SIGNALS,
	.options = watch_options,
	.help = "\n"
		"The status is 1 if records were lost, or if the time was up, the rack was reset\n"
		"or its power failed before the count.\n"
		"\nExamples:\n databoard watch --json door\n databoard watch 4\n"
		" databoard watch --falling --count 1 8 int0\n"
		" databoard watch --ticks 16 --count 16 databoard0\n",
	.reports = true,
	.run = run_watch,
};

COMMAND(watch_command);
