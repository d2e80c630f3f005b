// SPDX-License-Identifier: GPL-2.0-only
/* databoard watch: print the changes of some signals, or a device's records, as they come. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "plant.h"
#include "watch.h"

/* Where signals are shown as on and off, rising is coming on. */
static void choose_line(struct watch *watch, const struct target *signal)
{
	bool turned = watch->by_name && signal->active_low;
	__u32 debounce_us = watch->debounce_given ? watch->debounce_us : signal->debounce_us;
	struct listener *listener;

	must(listener_for(the_handle(), &watch->listeners, signal,
			  signal->line.output ? 0 : debounce_us, &listener));
	choose_edges(listener, signal->line.bit, turned ? watch->falling : watch->rising,
		     turned ? watch->rising : watch->falling);
	watch->owners[watch->lines.count] = listener;
	watch->lines.list[watch->lines.count++] = *signal;
}

/* Any device of a bus tells of its rack's failures and resets, so one is enough. */
static void listen_to_rack(struct watch *watch, unsigned int bus)
{
	struct listener *listener;
	size_t i;

	for (i = 0; i < watch->listeners.count; i++)
		if (watch->listeners.list[i]->device.info.bus == bus)
			return;
	must(add_listener(the_fault(), &watch->listeners, (struct place){ bus, BUS_ITSELF },
			  &listener));
}

/* A card's own rows have either its inputs or its outputs, and no values. */
static bool fits_one_row(const struct targets *given)
{
	size_t i;

	for (i = 0; i < given->count; i++)
		if (given->list[i].analog || given->list[i].line.output != given->list->line.output)
			return false;
	return is_one_card(given);
}

static void choose_signals(struct watch *watch, int argc, char **argv)
{
	struct targets given = operand_targets(argc, argv);
	bool only_inputs = optind == argc && !watch->all;
	const struct target *signal;
	size_t i;

	if (watch->rising == watch->falling) {
		watch->rising = true;
		watch->falling = true;
	}
	watch->by_name = !fits_one_row(&given);
	watch->lines.list = given.list;
	watch->owners = allocated(calloc(given.count + 1, sizeof(*watch->owners)));
	for (signal = given.list; signal < given.list + given.count; signal++) {
		bool measured = signal->analog || signal->counts;

		if (only_inputs && (measured || signal->line.output))
			continue;
		if (measured)
			add_measured(&watch->measured, signal);
		else
			choose_line(watch, signal);
	}
	for (i = 0; i < watch->measured.signals.count; i++)
		listen_to_rack(watch, watch->measured.signals.list[i].place.bus);
	if (!watch->listeners.count)
		usage_error("%s has no digital inputs, so name what to watch, or give --all",
			    plant_path());
	if (watch->ticks.hz && watch->by_name)
		usage_error("--ticks needs a card or a bus; for names, see 'databoard record'");
}

/* One device and no choice of edges: it may be a bus, or a card of any type. */
static bool wants_a_device(const struct watch *watch, int argc, char **argv)
{
	const char *word = argv[optind];

	if (optind + 1 != argc || watch->rising || watch->falling || watch->debounce_us ||
	    watch->deadband_count)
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
	if (watch->lines.count || watch->measured.signals.count)
		return type == DATABOARD_EVENT_EDGE;
	if (type == DATABOARD_EVENT_TICK || type > DATABOARD_EVENT_STATE)
		return true;
	/* Where nothing else can come, the notices about the rack are what is meant. */
	return type != DATABOARD_EVENT_STATE && !watch->ticks.hz && !device->info.inputs &&
	       (device->info.address == BUS_ITSELF || is_digital(device));
}

/* Return how many of the rows that it printed are of the kind that --count waits for. */
static unsigned int take_news(struct watch *watch, const struct news *news)
{
	unsigned int printed = print_news(watch, news);

	watch->lost += news->lost;
	if (is_awaited(watch, &news->listener->device, news->record.type))
		return printed;
	if (watch->count && upset_by(&news->record))
		die("%llu records had not come when %s", watch->count, upset_by(&news->record));
	return 0;
}

static void print_rows(struct watch *watch)
{
	bool counting = watch->count;
	unsigned int rows;
	struct news news;

	do {
		if (await_news(&watch->listeners, MIN(watch->deadline, watch->measured.due), &news))
			rows = take_news(watch, &news);
		else if (!stopped && !ferror(stdout) && watch->measured.due <= watch->deadline)
			rows = look_at_measured(watch);
		else
			break;
		watch->count -= MIN(rows, watch->count);
	} while (!counting || watch->count);
}

static void parse_options(struct watch *watch, int argc, char **argv)
{
	int option;

	watch->deadbands = allocated(calloc(argc, sizeof(*watch->deadbands)));
	while ((option = next_option(argc, argv)) != -1) {
		watch->rising |= option == 'r';
		watch->falling |= option == 'f';
		watch->debounce_given |= option == 'd';
		watch->all |= option == 'a';
		watch->time_of_day |= option == 'W';
		if (option == 'b')
			watch->deadbands[watch->deadband_count++] = optarg;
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
	struct watch watch = { .deadline = NEVER, .measured.due = NEVER };
	size_t i;

	parse_options(&watch, argc, argv);
	if (wants_a_device(&watch, argc, argv))
		choose_device(&watch, argv[optind]);
	else
		choose_signals(&watch, argc, argv);
	for (i = 0; i < watch.deadband_count; i++)
		set_deadband(&watch.measured, watch.deadbands[i]);
	catch_stop();
	begin_listening(&watch.listeners);
	if (watch.ticks.hz)
		start_ticks(&watch, &watch.listeners.list[0]->device);

	/* The first states are shown however short the timeout is. */
	watch.deadline = MAX(watch.deadline, monotonic_ns());
	print_rows(&watch);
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
	{ 'b', "deadband", "[NAME=]X", "print a value when it has moved by X of its unit" },
	{ 'a', "all", NULL, "with no NAME, watch every name and not only the inputs" },
	{ LONG_ONLY('W'), "time-of-day", NULL, "give local times, not seconds since the boot" },
	{ 'n', "count", "N", "stop after N edges, ticks or other events of the card" },
	{ 't', "timeout", "TIME", "stop after this long" },
	{ 'T', "ticks", "HZ", "a record at each tick of the converter's clock" },
	{}
};

static const struct command watch_command = {
	.name = "watch",
	.arguments = "[OPTION...] [NAME...] | CARD [LINE...] | databoardN",
	.summary = "Print the changes of signals, a card or a bus as they come",
	.group = GROUP_SIGNALS,
	.options = watch_options,
	.help = "\n"
		"Every change of an input or an output gets a row. Analog signals and counters\n"
		"are read ten times a second. Without --deadband they get a row when they have\n"
		"moved by five codes, one pulse or 0.01 h.\n"
		"The status is 1 if records were lost, or if the time was up, the rack was reset\n"
		"or its power failed before the count.\n"
		"\nExamples:\n databoard watch --json door\n databoard watch 4\n"
		" databoard watch --time-of-day --deadband 0.5 boiler pump\n"
		" databoard watch --falling --count 1 8 int0\n"
		" databoard watch --ticks 16 --count 16 databoard0\n",
	.reports = true,
	.run = run_watch,
};

COMMAND(watch_command);
