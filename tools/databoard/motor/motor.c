// SPDX-License-Identifier: GPL-2.0-only
/* databoard motor: the DC motors on a 4014. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "json.h"
#include "motor-common.h"
#include "plant/running.h"

#define MOTORS	16

static __u32 parse_motors(char *text)
{
	__u32 motors = 0;
	char *first;

	if (!strcasecmp(text, "all"))
		return (1U << MOTORS) - 1;
	while ((first = strsep(&text, ","))) {
		char *last = *first ? strchr(first + 1, '-') : NULL;
		unsigned int from, to;

		if (last)
			*last++ = '\0';
		from = parse_number(first, 0, MOTORS - 1, "a motor");
		to = last ? parse_number(last, from, MOTORS - 1, "the end of a range") : from;
		motors |= (2U << to) - (1U << from);
	}
	return motors;
}

static __u32 *set_named(struct databoard_motors *sets, const char *state)
{
	if (!strcasecmp(state, "brake") || !strcasecmp(state, "stop"))
		return &sets->brake;
	if (!strcasecmp(state, "cw") || !strcasecmp(state, "clockwise"))
		return &sets->clockwise;
	if (!strcasecmp(state, "ccw") || !strcasecmp(state, "anticlockwise"))
		return &sets->anticlockwise;
	if (!strcasecmp(state, "coast"))
		return &sets->coast;
	usage_error("a motor's state is cw, ccw, brake or coast, not '%s'", state);
}

static const char *state_name(const struct databoard_motors *sets, unsigned int motor)
{
	if (sets->clockwise >> motor & 1)
		return "cw";
	if (sets->anticlockwise >> motor & 1)
		return "ccw";
	return sets->coast >> motor & 1 ? "coast" : "brake";
}

static void report(const struct device *card)
{
	struct json_writer out = { .stream = stdout, .spaced = true };
	struct databoard_motors sets;
	unsigned int i;

	device_call(card, DATABOARD_IOC_GET_MOTORS, &sets, "read the motors");
	if (!json) {
		for (i = 0; i < MOTORS; i++)
			printf("%u=%s\n", i, state_name(&sets, i));
		return;
	}
	json_open(&out, NULL, '{');
	json_text(&out, "card", card->name);
	json_open(&out, "motors", '[');
	for (i = 0; i < MOTORS; i++)
		json_text(&out, NULL, state_name(&sets, i));
	json_close(&out, ']');
	json_close(&out, '}');
}

/* The card's safe= has two bits a motor. With none, that is the brake. */
static struct databoard_motors safe_states(const struct device *card, __u32 motors)
{
	struct databoard_motors sets = {};
	__u32 *const by_bits[] = { &sets.brake, &sets.clockwise, &sets.anticlockwise, &sets.coast };
	struct declaration declared;
	__u32 safe = running_declaration(place_of(card), &declared) ? declared_safe(&declared) : 0;
	unsigned int i;

	for (i = 0; i < MOTORS; i++)
		*by_bits[safe >> 2 * i & 3] |= motors & 1U << i;
	return sets;
}

static void run_for(const struct device *card, __u64 ns, __u32 motors)
{
	struct databoard_motors safe = safe_states(card, motors);
	__u64 now, ends = monotonic_ns() + ns;
	struct motor_records records;
	struct databoard_event event;

	begin_records(&records, card);
	while (!stopped && (now = monotonic_ns()) < ends) {
		await_event(&records, &event, MIN((ends - now + 999999) / 1000000, 1000));
		keep_alive(card);
	}
	device_call(card, DATABOARD_IOC_SET_MOTORS, &safe, "stop the motors");
	guard(card, false);
	if (stopped)
		die("%s was interrupted, and has %s", card->name,
		    safe.brake == motors ? "braked" : "gone to its safe state");
}

static int motor_run(int argc, char **argv)
{
	struct databoard_motors sets = {};
	const char *time = NULL;
	struct device card;
	__u32 named = 0;
	__u64 ns;
	int i;

	while (next_option(argc, argv) != -1)
		time = optarg;
	need_operands(argc, argv, time ? 2 : 1, argc);
	ns = time ? parse_duration(time, "--for") : 0;

	for (i = optind + 1; i < argc; i++) {
		char *state = strchr(argv[i], '=');
		__u32 motors;

		if (!state)
			usage_error("expected MOTORS=STATE, as in 0-3=cw, not '%s'", argv[i]);
		*state++ = '\0';
		motors = parse_motors(argv[i]);
		if (motors & named)
			usage_error("motor %d is named twice", __builtin_ctz(motors & named));
		named |= motors;
		*set_named(&sets, state) |= motors;
	}

	motor_open(&card, argv[optind], named ? O_RDWR : O_RDONLY, "4014");
	if (time) {
		catch_stop();
		guard(&card, true);
	}
	if (named)
		device_call(&card, DATABOARD_IOC_SET_MOTORS, &sets, "set the motors");
	if (time)
		run_for(&card, ns, named);
	if (!named || json)
		report(&card);
	return EXIT_SUCCESS;
}

static const struct command_option motor_options[] = {
	{ 'f', "for", "TIME",
	  "brake them after that time, or at Ctrl-C; if the command\n"
	  "is killed, all of the card's motors brake. A card\n"
	  "that is declared with safe= takes those states instead" },
	{}
};

static const struct command motor_command = {
	.name = "motor",
	.arguments = "[OPTION...] CARD [MOTORS=STATE...]",
	.summary = "Run the DC motors on a 4014, or show their states",
	.group = GROUP_MOTORS,
	.options = motor_options,
	.help =
	"\nMOTORS is 0 to 15, a list such as 0,4-7, or all. STATE is cw, ccw, brake or coast.\n"
	"\nExamples:\n"
	" databoard motor 19 0=cw 4-7=coast\n"
	" databoard motor 19 3=ccw --for 1.5s\n"
	" databoard motor 19 all=brake\n",
	.reports = true,
	.run = motor_run,
};

COMMAND(motor_command);
