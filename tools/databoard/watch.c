// SPDX-License-Identifier: GPL-2.0-only
/* databoard watch: print a device's records as they come. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "digital.h"

struct watch {
	struct device device;
	bool rising, falling, edges;
	__u64 debounce_us, count, deadline;
	struct databoard_trigger_config ticks;
	__u32 sequence;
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

static void print_event(const struct device *device, const struct databoard_event *event,
			__u32 lost)
{
	bool polled = event->flags & DATABOARD_EVENT_F_POLLED;
	bool late = event->flags & DATABOARD_EVENT_F_LATE;
	bool digital = event->type >> 8 == DATABOARD_EVENT_STATE >> 8;
	struct line line = {};

	if (json) {
		printf("{\"timestamp_ns\":%llu,\"type\":\"%s\",\"value\":%llu,\"changed\":%llu,",
		       event->timestamp_ns, type_name(event->type), event->value, event->changed);
		printf("\"sequence\":%u,\"lost\":%u,\"polled\":%s,\"late\":%s}\n", event->sequence,
		       lost, polled ? "true" : "false", late ? "true" : "false");
		return;
	}

	if (lost)
		printf("%u lost\n", lost);
	if (late)
		fprintf(stderr, "databoard: %s was looked at late, so events may be missing here\n",
			device->name);
	printf("%llu.%06llu %-5s ", event->timestamp_ns / 1000000000,
	       event->timestamp_ns / 1000 % 1000000, type_name(event->type));
	if (event->type == DATABOARD_EVENT_TICK)
		printf("%llu", event->value);
	else
		printf("0x%0*llx", digital ? hex_width(device->info.inputs) : 0, event->value);
	for (; digital && line.bit < device->info.inputs; line.bit++)
		if (event->changed >> line.bit & 1)
			printf(" %s=%llu", line_name(device, line), event->value >> line.bit & 1);
	puts(polled ? " (polled)" : "");
}

static void choose_lines(struct watch *watch, int argc, char **argv)
{
	struct device *card = &watch->device;
	__u64 lines = optind < argc ? 0 : (1ULL << card->info.inputs) - 1;
	struct databoard_watch choice = { .debounce_us = watch->debounce_us };

	for (; optind < argc; optind++) {
		struct line line = parse_line(card, argv[optind], false);

		if (line.output)
			die("%s-%s is an output, and has no events", card->name,
			    line_name(card, line));
		lines |= 1ULL << line.bit;
	}
	choice.rising = watch->rising || !watch->falling ? lines : 0;
	choice.falling = watch->falling || !watch->rising ? lines : 0;
	choice.debounced = choice.debounce_us ? lines : 0;
	device_call(card, DATABOARD_IOC_WATCH, &choice, "choose the events");
	watch->edges = true;
}

static void start_ticks(struct watch *watch)
{
	if (!ioctl(watch->device.fd, DATABOARD_IOC_SET_TRIGGER, &watch->ticks))
		return;
	if (errno == EINVAL)
		die("the clock ticks at a power of two from 2 to 8192 Hz (2048 Hz if polled)");
	device_failed(&watch->device, errno, "start the clock's ticks");
}

/* Return false at the deadline, and on a signal. */
static bool wait_for_record(const struct watch *watch)
{
	struct pollfd ready = { .fd = watch->device.fd, .events = POLLIN };
	__u64 now = monotonic_ns(), left = watch->deadline - now;
	struct timespec timeout = { left / 1000000000, left % 1000000000 };
	sigset_t all, usual;
	bool came;

	if (watch->deadline && now >= watch->deadline)
		return false;
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &usual);
	came = !stopped && ppoll(&ready, 1, watch->deadline ? &timeout : NULL, &usual) > 0;
	sigprocmask(SIG_SETMASK, &usual, NULL);
	return came;
}

/* Whether a record is of the kind that --count waits for */
static bool is_awaited(const struct watch *watch, __u16 type)
{
	const struct device *device = &watch->device;

	if (watch->edges)
		return type == DATABOARD_EVENT_EDGE;
	if (type == DATABOARD_EVENT_TICK || type > DATABOARD_EVENT_STATE)
		return true;
	/* Where nothing else can come, the notices about the rack are what is meant. */
	return type != DATABOARD_EVENT_STATE && !watch->ticks.hz && !device->info.inputs &&
	       (device->info.address == DATABOARD_ADDRESSES || is_digital(device));
}

/* After these, what was awaited may have been missed, and a script should not go on. */
static void refuse_upset(const struct watch *watch, __u16 type)
{
	const char *upset = type == DATABOARD_EVENT_RESET ? "the rack was reset" :
			    type == DATABOARD_EVENT_POWER_FAIL ? "the rack's power failed" :
			    type == DATABOARD_EVENT_TRIGGER_GONE ? "the clock was removed" : NULL;

	if (upset)
		die("%llu records had not come when %s", watch->count, upset);
}

static bool print_records(struct watch *watch)
{
	struct databoard_event events[64];
	ssize_t i, size = read(watch->device.fd, events, sizeof(events));

	if (size < 0)
		device_failed(&watch->device, errno, "read");
	for (i = 0; i < size / (ssize_t)sizeof(*events); i++) {
		__u32 lost = events[i].sequence - watch->sequence;

		print_event(&watch->device, &events[i], lost);
		watch->lost += lost;
		watch->sequence = events[i].sequence + 1;
		if (watch->count && !is_awaited(watch, events[i].type))
			refuse_upset(watch, events[i].type);
		else if (watch->count && !--watch->count)
			return false;
	}
	return !fflush(stdout);
}

static void parse_options(struct watch *watch, int argc, char **argv)
{
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		watch->rising |= option == 'r';
		watch->falling |= option == 'f';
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
	need_operands(argc, argv, 1, INT_MAX);
}

static int watch_device(int argc, char **argv)
{
	__u32 queue = DATABOARD_QUEUE_MAX / 4;
	struct watch watch = {};

	parse_options(&watch, argc, argv);
	if (optind + 1 < argc || watch.rising || watch.falling || watch.debounce_us ||
	    (strchr(argv[optind], '-') && !strchr(argv[optind], '/'))) {
		digital_open(&watch.device, argv, O_RDONLY);
		choose_lines(&watch, argc, argv);
	} else {
		card_open(&watch.device, argv[optind], O_RDONLY);
	}
	/* With the usual queue it only loses more, and says so. */
	ioctl(watch.device.fd, DATABOARD_IOC_SET_QUEUE, &queue);
	if (watch.ticks.hz)
		start_ticks(&watch);

	catch_stop();
	while (wait_for_record(&watch) && print_records(&watch))
		;

	if (watch.lost)
		die("%llu records were lost", watch.lost);
	if (watch.count && !stopped)
		die("%llu records had not come when the time was up", watch.count);
	return EXIT_SUCCESS;
}

static const struct option watch_options[] = {
	{ "rising", no_argument, NULL, 'r' },
	{ "falling", no_argument, NULL, 'f' },
	{ "debounce", required_argument, NULL, 'd' },
	{ "count", required_argument, NULL, 'n' },
	{ "timeout", required_argument, NULL, 't' },
	{ "ticks", required_argument, NULL, 'T' },
	{}
};

static const struct command watch_command = {
	.name = "watch",
	.arguments = "[OPTION...] CARD [LINE...] | databoardN",
	.summary = "Print a card's or a bus's events as they come",
	.help = " -r, --rising           only changes from 0 to 1\n"
		" -f, --falling          only changes from 1 to 0\n"
		" -d, --debounce TIME    a level counts once it has lasted this long\n"
		" -n, --count N          stop after N edges, ticks or other events of the card\n"
		" -t, --timeout TIME     stop after this long\n"
		" -T, --ticks HZ         a record at each tick of the converter's clock\n"
		"\nThe status is 1 if records were lost, or if the time was up, the rack was reset\n"
		"or its power failed before the count.\n"
		"\nExamples:\n databoard watch 4\n databoard watch --falling --count 1 8 int0\n"
		" databoard watch --ticks 16 --count 16 databoard0\n",
	.short_options = "rfd:n:t:T:",
	.long_options = watch_options,
	.reports = true,
	.run = watch_device,
};

COMMAND(watch_command);
