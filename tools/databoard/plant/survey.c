// SPDX-License-Identifier: GPL-2.0-only
/*
 * databoard survey: look at an unknown rack, with its owner's help. It selects and reads, and
 * writes to no card. The talk goes to the standard error, so that the output is a plant file.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "compare.h"
#include "draft.h"

#define EMPTY_SLOT	0xffffff
#define PERIOD_MS	20
/* Long enough to see a 4012's slowest interval bit flip */
#define SETTLE_NS	300000000

static __u64 peek(const struct survey *survey, unsigned int address)
{
	struct databoard_peek peek = { .address = address };
	__u64 levels = survey->places[address].levels;

	for (; peek.port <= DATABOARD_PEEK_UPPER_DATA; peek.port++) {
		device_call(&survey->bus, DATABOARD_IOC_PEEK, &peek, "read an address");
		levels = (levels & ~(0xffULL << 8 * peek.port)) | peek.value << 8 * peek.port;
		/* This looks like a 4117. Reading its DATA would take away a received character. */
		if ((levels & IDLE_4117_MASK) == IDLE_4117)
			break;
	}
	return levels;
}

static void tell_changes(struct survey *survey, unsigned int address, __u64 bits)
{
	struct slot *place = &survey->places[address];
	const char *line;
	unsigned int bit;

	place->changed |= bits;
	place->answers |= !!bits;
	for (bit = 0; bit < 64; bit++) {
		line = bits >> bit & 1 ? input_name(survey, address, bit) : NULL;
		if (line)
			fprintf(stderr, "%u:%s went to %d\n", address, line,
				!!(place->levels >> bit & 1));
	}
}

/* Bits that change before the owner is asked to do anything are clocks or noise. */
static void look(struct survey *survey, bool by_owner)
{
	struct databoard_rack_inputs inputs;
	unsigned int address;

	device_call(&survey->bus, DATABOARD_IOC_READ_RACK, &inputs, "read the rack");
	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		struct slot *place = &survey->places[address];
		__u64 now = place->declared ? inputs.value[address] : peek(survey, address);
		__u64 bits = (place->levels ^ now) & ~place->restless;

		place->levels = now;
		if (by_owner)
			tell_changes(survey, address, bits);
		else
			place->restless |= bits;
	}
}

static void first_look(struct survey *survey)
{
	__u64 end = monotonic_ns() + SETTLE_NS;
	struct databoard_scan scan;
	struct slot *place;

	device_call(&survey->bus, DATABOARD_IOC_SCAN, &scan, "scan");
	for (place = survey->places; place < survey->places + DATABOARD_ADDRESSES; place++) {
		place->declared = scan.declared >> (place - survey->places) & 1;
		place->levels = EMPTY_SLOT;
	}
	look(survey, false);
	for (place = survey->places; place < survey->places + DATABOARD_ADDRESSES; place++) {
		place->first = (struct reading){ place->levels, place->levels >> 8,
						 place->levels >> 16 };
		place->restless = 0;
	}
	/* Uneven steps, so that no bit that flips at an even rate hides between them */
	for (unsigned int step = 0; monotonic_ns() < end; step++) {
		usleep(300 + step * 137 % 1000);
		look(survey, false);
	}
	for (place = survey->places; place < survey->places + DATABOARD_ADDRESSES; place++)
		place->answers = !place->declared && (place->levels != EMPTY_SLOT ||
						      place->restless);
}

static void show_answers(const struct survey *survey)
{
	const char *bus = survey->bus.name;
	unsigned int address;

	fputs("ADDRESS  STAT  DATA       FITS\n", stderr);
	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		const struct slot *place = &survey->places[address];

		if (place->declared)
			fprintf(stderr, "%-8u %-16s declared as %s\n", address, "",
				read_line(SYSFS_DEVICES "/%s.%u/type", bus, address) ?: "?");
		else if (place->answers)
			fprintf(stderr, "%-8u 0x%02x  0x%02x 0x%02x  %s\n", address,
				place->first.stat, place->first.data, place->first.upper,
				fitting_types(survey, address));
	}
	fputs("Output cards, and input cards with no active input, read as empty slots.\n", stderr);
}

/* With a time of 0, until Enter */
static void watch_switches(struct survey *survey, __u64 time)
{
	struct pollfd enter = { .fd = time ? -1 : STDIN_FILENO, .events = POLLIN };
	__u64 end = time ? monotonic_ns() + time : ULLONG_MAX;
	char line[80];

	fprintf(stderr, "\nWork the switches now, one at a time.%s\n",
		time ? "" : " Press Enter when you have done.");
	while (monotonic_ns() < end && !poll(&enter, 1, PERIOD_MS))
		look(survey, true);
	if (enter.revents && !fgets(line, sizeof(line), stdin))
		clearerr(stdin);
}

/* Returns false at the end of the owner's answers. */
static bool ask_type(struct slot *place, unsigned int address)
{
	char line[80], word[DATABOARD_TYPE_SIZE];
	struct declaration card;
	int error;

	do {
		fprintf(stderr, "address %u: ", address);
		if (!fgets(line, sizeof(line), stdin) || !strncasecmp(line, "q", 1))
			return false;
		if (sscanf(line, "%15s", word) != 1)
			return true;
		error = declare_type(the_fault(), &card, word, false);
		if (error)
			fprintf(stderr, "%s\n", the_fault()->text);
	} while (error);
	memcpy(place->said, word, sizeof(word));
	return true;
}

static void walk_lamps(struct survey *survey)
{
	__u32 address, none = DATABOARD_ADDRESSES;

	fputs("\nEach address is selected in turn, which lights the lamp of a card that is there.\n"
	      "If one is lit, type the number on that card. Enter goes on, and q ends.\n", stderr);
	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		if (survey->places[address].declared)
			continue;
		device_call(&survey->bus, DATABOARD_IOC_LIGHT, &address, "select the card");
		if (!ask_type(&survey->places[address], address))
			break;
	}
	device_call(&survey->bus, DATABOARD_IOC_LIGHT, &none, "put the lamp out");
	fputc('\n', stderr);
}

static int run_survey(int argc, char **argv)
{
	bool chosen = false, watch = false, lamps = false;
	static struct survey survey;
	__u64 time = 0;
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		if (option == 'w')
			time = parse_duration(optarg, "the time");
		watch |= !!time;
		lamps |= option == 'l';
		chosen = true;
	}
	need_operands(argc, argv, 0, 1);
	if (!chosen && isatty(STDIN_FILENO)) {
		watch = true;
		lamps = true;
	}
	if (!bus_exists(0))
		die("the driver is not loaded; %s, and %s",
		    "cut the power to the machinery, since a reset makes a 4005 conduct",
		    "run 'modprobe pc4680 io=PORT' with the port on switches 1 to 5");
	bus_open(&survey.bus, argv[optind], lamps ? O_RDWR : O_RDONLY);

	first_look(&survey);
	show_answers(&survey);
	if (watch)
		watch_switches(&survey, time);
	if (lamps)
		walk_lamps(&survey);
	print_draft(&survey);
	return EXIT_SUCCESS;
}

static const struct command_option survey_options[] = {
	{ 'w', "watch", "TIME", "note the inputs that change during this time" },
	{ 'l', "lamps", NULL, "light each address's lamp, and ask which card it is" },
	{}
};

static const struct command survey_command = {
	.name = "survey",
	.arguments = "[--watch TIME] [--lamps] [BUS]",
	.summary = "Look at an unknown rack, and draft a plant file",
	.group = GROUP_PLANT,
	.options = survey_options,
	.help =
	"\nAt a terminal, with neither option, it does both. It writes to no card, and every\n"
	"guess in the draft is a comment.\n"
	"\nExamples:\n databoard survey >plant.conf\n databoard survey --watch 30s 0\n",
	.run = run_survey,
};

COMMAND(survey_command);
