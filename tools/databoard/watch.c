// SPDX-License-Identifier: GPL-2.0-only
/* databoard watch: print a device's records as they come. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "listen.h"
#include "signals.h"

struct watch {
	struct listeners listeners;
	struct selection named;
	struct listener **owners;	/* of each of those */
	bool rising, falling, edges, debounce_given;
	__u64 debounce_us, count;
	struct databoard_trigger_config ticks;
	__u64 lost;
};

static const char *type_name(__u16 type)
{
	static const char *const common[] = {
		NULL, "tick", "trigger-gone", "watchdog", "power-fail", "reset", "resin", "safe"
	};
	static const char *const digital[] = { "state", "edge", "inputs" };
	static char number[8];

	if (type && type < ARRAY_SIZE(common))
		return common[type];
	if ((size_t)(type - DATABOARD_EVENT_STATE) < ARRAY_SIZE(digital))
		return digital[type - DATABOARD_EVENT_STATE];
	snprintf(number, sizeof(number), "%#x", type);
	return number;
}

static void print_json_end(const struct databoard_event *event, __u32 lost)
{
	printf("\"sequence\":%u,\"lost\":%u,\"polled\":%s,\"late\":%s}\n", event->sequence, lost,
	       event->flags & DATABOARD_EVENT_F_POLLED ? "true" : "false",
	       event->flags & DATABOARD_EVENT_F_LATE ? "true" : "false");
}

static void print_start(const char *subject, const struct databoard_event *event, __u32 lost)
{
	if (lost)
		printf("%u lost\n", lost);
	if (event->flags & DATABOARD_EVENT_F_LATE)
		fprintf(stderr, "databoard: %s was looked at late, so events may be missing here\n",
			subject);
	printf("%llu.%06llu %-5s ", event->timestamp_ns / NSEC_PER_SEC,
	       event->timestamp_ns / 1000 % 1000000, type_name(event->type));
}

static void print_event(const struct device *device, const struct databoard_event *event,
			__u32 lost)
{
	bool digital = event->type >> 8 == DATABOARD_EVENT_STATE >> 8;
	struct line line = {};

	if (json) {
		printf("{\"timestamp_ns\":%llu,\"type\":\"%s\",\"value\":%llu,\"changed\":%llu,",
		       event->timestamp_ns, type_name(event->type), event->value, event->changed);
		print_json_end(event, lost);
		return;
	}

	print_start(device->name, event, lost);
	if (event->type == DATABOARD_EVENT_TICK)
		printf("%llu", event->value);
	else
		printf("0x%0*llx", digital ? hex_width(device->info.inputs) : 0, event->value);
	for (; digital && line.bit < device->info.inputs; line.bit++)
		if (event->changed >> line.bit & 1)
			printf(" %s=%llu", line_name(line), event->value >> line.bit & 1);
	puts(event->flags & DATABOARD_EVENT_F_POLLED ? " (polled)" : "");
}

static void print_signal(const struct plant_signal *signal, const struct databoard_event *event,
			 __u32 lost)
{
	const char *state = signal_text(signal, &(struct snapshot){ .levels[0] = event->value });

	if (json) {
		printf("{\"timestamp_ns\":%llu,\"type\":\"%s\",\"name\":\"%s\",\"value\":\"%s\",",
		       event->timestamp_ns, type_name(event->type), signal->name, state);
		print_json_end(event, lost);
		return;
	}
	print_start(signal->name, event, lost);
	printf("%s=%s\n", signal->name, state);
}

/* A line for each signal that the record speaks of; returns how many. */
static unsigned int print_named(const struct watch *watch, const struct listener *listener,
				const struct databoard_event *event, __u32 lost)
{
	unsigned int printed = 0;
	size_t i;

	for (i = 0; i < watch->named.count; i++) {
		const struct plant_signal *signal = watch->named.signals[i];

		if (watch->owners[i] == listener &&
		    (event->type == DATABOARD_EVENT_STATE ||
		     event->changed >> signal->line.bit & 1))
			print_signal(signal, event, printed++ ? 0 : lost);
	}
	return printed;
}

/* For a name, rising is coming on. */
static void choose_named(struct watch *watch, int count, char **names)
{
	struct selection given = select_signals(count, names);
	size_t i;

	watch->named.signals = given.signals;
	watch->owners = allocated(calloc(given.count, sizeof(*watch->owners)));
	for (i = 0; i < given.count; i++) {
		const struct plant_signal *signal = given.signals[i];
		struct listener *listener;

		if ((signal->analog || signal->line.output) && count)
			die("%s is %s, and has no events; see 'databoard record'", signal->name,
			    signal->analog ? "analog" : "an output");
		if (signal->analog || signal->line.output)
			continue;
		listener = signal_listener(&watch->listeners, signal, watch->debounce_given ?
					   watch->debounce_us : signal->debounce_us);
		choose_edges(listener, signal->line.bit,
			     signal->active_low ? watch->falling : watch->rising,
			     signal->active_low ? watch->rising : watch->falling);
		watch->owners[watch->named.count] = listener;
		watch->named.signals[watch->named.count++] = signal;
	}
	if (!watch->named.count)
		usage_error("%s has no digital inputs, so name a card", plant_path());
	if (watch->ticks.hz)
		usage_error("--ticks needs a card or a bus; for names, see 'databoard record'");
}

static void choose_lines(struct watch *watch, int argc, char **argv)
{
	struct listener *listener;
	struct lines lines = {};
	struct device card;
	size_t i;

	digital_open(&card, argv, O_RDONLY);
	listener = add_listener(&watch->listeners, &card);
	listener->choice.debounce_us = watch->debounce_us;
	for (i = 0; optind == argc && i < card.info.inputs; i++)
		choose_edges(listener, i, watch->rising, watch->falling);
	while (optind < argc)
		parse_lines(&card, argv[optind++], false, &lines);
	for (i = 0; i < lines.count; i++) {
		if (lines.line[i].output)
			die("%s-%s is an output, and has no events", card.name,
			    line_name(lines.line[i]));
		choose_edges(listener, lines.line[i].bit, watch->rising, watch->falling);
	}
}

static void choose(struct watch *watch, int argc, char **argv)
{
	const char *first = argv[optind];
	struct device device;

	watch->edges = optind + 1 < argc || watch->rising || watch->falling || watch->debounce_us ||
		       !first || is_name(first) || strchr(basename(first), ':') ||
		       (strchr(first, '-') && !strchr(first, '/'));
	if (watch->rising == watch->falling) {
		watch->rising = true;
		watch->falling = true;
	}
	if (!first || is_name(first)) {
		choose_named(watch, argc - optind, argv + optind);
	} else if (watch->edges) {
		choose_lines(watch, argc, argv);
	} else {
		card_open(&device, first, O_RDONLY);
		add_listener(&watch->listeners, &device);
	}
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
	if (watch->edges)
		return type == DATABOARD_EVENT_EDGE;
	if (type == DATABOARD_EVENT_TICK || type > DATABOARD_EVENT_STATE)
		return true;
	/* Where nothing else can come, the notices about the rack are what is meant. */
	return type != DATABOARD_EVENT_STATE && !watch->ticks.hz && !device->info.inputs &&
	       (device->info.address == DATABOARD_ADDRESSES || is_digital(device));
}

static void print_records(struct watch *watch)
{
	struct databoard_event event;
	struct listener *listener;
	__u32 lost, printed;

	while ((listener = next_record(&watch->listeners, &event, &lost))) {
		printed = event.type >> 8 ? print_named(watch, listener, &event, lost) : 0;
		if (!printed)
			print_event(&listener->device, &event, lost);
		watch->lost += lost;
		if (!watch->count)
			continue;
		if (is_awaited(watch, &listener->device, event.type))
			watch->count -= MIN(printed ?: 1, watch->count);
		else if (upset_by(&event))
			die("%llu records had not come when %s", watch->count, upset_by(&event));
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
			watch->listeners.deadline = monotonic_ns() +
						    parse_duration(optarg, "the timeout");
		if (option == 'T')
			watch->ticks.hz = parse_number(optarg, 1, UINT_MAX, "the rate");
	}
	if (watch->debounce_us > DATABOARD_DEBOUNCE_MAX_US)
		usage_error("the debounce is at most 10s");
	need_operands(argc, argv, !have_plant(), INT_MAX);
}

static int watch_device(int argc, char **argv)
{
	struct watch watch = {};

	parse_options(&watch, argc, argv);
	choose(&watch, argc, argv);
	start_listening(&watch.listeners);
	if (watch.ticks.hz)
		start_ticks(&watch, &watch.listeners.list[0]->device);

	catch_stop();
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
	.help =
	"\nThe status is 1 if records were lost, or if the time was up, the rack was reset\n"
	"or its power failed before the count.\n"
	"\nExamples:\n databoard watch --json door\n databoard watch 4\n"
	" databoard watch --falling --count 1 8 int0\n"
	" databoard watch --ticks 16 --count 16 databoard0\n",
	.reports = true,
	.run = watch_device,
};

COMMAND(watch_command);
