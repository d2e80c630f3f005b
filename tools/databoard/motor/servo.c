// SPDX-License-Identifier: GPL-2.0-only
/* databoard servo: commands for a 4002. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "json.h"
#include "motor-common.h"
#include "servo-wait.h"

#define MAX_COMMANDS	32
#define DEFAULT_TIMEOUT	"1h"

enum { OPTION_RESET = 256, OPTION_READ, OPTION_REST, OPTION_TIMEOUT };

static const struct verb {
	const char *name;
	char letter;
	__s32 min, max;
} verbs[] = {
	{ "home", DATABOARD_SERVO_AT_HOME, 0, 0 },
	{ "deviation", DATABOARD_SERVO_DEVIATION, -0x800000, 0xffffff },
	{ "go", DATABOARD_SERVO_GO, 0, 0 },
	{ "lock", DATABOARD_SERVO_LOCK, 0, 0 },
	{ "manual", DATABOARD_SERVO_MANUAL, 0, 0 },
	{ "number", DATABOARD_SERVO_NUMBER, -0x800000, 0xffffff },
	{ "regulate", DATABOARD_SERVO_REGULATE, 0, 0 },
	{ "position", DATABOARD_SERVO_POSITION, -0x800000, 0xffffff },
	{ "quit", DATABOARD_SERVO_QUIT, 0, 0 },
	{ "rate", DATABOARD_SERVO_RATE, 0, DATABOARD_SERVO_RATE_MAX },
	{ "slope", DATABOARD_SERVO_SLOPE, 0, 255 },
	{ "version", DATABOARD_SERVO_VERSION, 0, 0 },
	{ "watch-out", DATABOARD_SERVO_WATCH_OUT, 0, 0 },
};

static void parse_command(struct databoard_servo_command *command, char *value)
{
	const char *name = strsep(&value, "=");
	const struct verb *verb = verbs;

	while (strcasecmp(verb->name, name))
		if (++verb == verbs + ARRAY_SIZE(verbs))
			usage_error("a 4002 has no command '%s'", name);
	if (!value != !verb->max)
		usage_error(value ? "%s takes no value" : "%s needs =VALUE", name);

	command->letter = verb->letter;
	if (value && verb->letter != DATABOARD_SERVO_SLOPE) {
		command->value = parse_signed(value, verb->min, verb->max, name);
		return;
	}
	while (value) {
		if (command->value == DATABOARD_SERVO_TABLE_MAX)
			usage_error("%s", rule_text(DATABOARD_RULE_SERVO_TABLE));
		command->table[command->value++] = parse_number(strsep(&value, ","), 0, verb->max,
								"each byte of a slope");
	}
}

static void report(const struct device *card, bool read_data)
{
	static const char *const names[] = {
		"interrupt", "event", "zero", "reference", "emergency", "end1", "end2", "ready"
	};
	struct json_writer out = { .stream = stdout, .spaced = true };
	__u32 status = servo_status(card), data;
	size_t i;

	if (read_data)
		device_call(card, DATABOARD_IOC_SERVO_READ_DATA, &data, "read the data port");
	if (!json) {
		printf("%s: status=0x%02x", card->name, status);
		for (i = 0; i < ARRAY_SIZE(names); i++)
			printf(" %s=%u", names[i], status >> i & 1);
		if (read_data)
			printf(" data=0x%02x", data);
		putchar('\n');
		return;
	}
	json_open(&out, NULL, '{');
	json_text(&out, "card", card->name);
	json_number(&out, "status", "%u", status);
	for (i = 0; i < ARRAY_SIZE(names); i++)
		json_number(&out, names[i], "%u", status >> i & 1);
	if (read_data)
		json_number(&out, "data", "%u", data);
	json_close(&out, '}');
}

static int servo_run(int argc, char **argv)
{
	static struct databoard_servo_command commands[1 + MAX_COMMANDS];
	__u32 events = DATABOARD_SERVO_REACHED | DATABOARD_SERVO_END_STOP;
	bool wait = false, reset = false, read_data = false;
	struct servo_wait until = { .rest = -1, .timeout = DEFAULT_TIMEOUT };
	int i, option, count = 0;
	struct device card;

	while ((option = next_option(argc, argv)) != -1) {
		wait |= option == 'w';
		reset |= option == OPTION_RESET;
		read_data |= option == OPTION_READ;
		if (option == OPTION_REST)
			until.rest = parse_number(optarg, 0, 0xff, "--rest");
		if (option == OPTION_TIMEOUT)
			until.timeout = optarg;
	}
	until.timeout_ns = parse_duration(until.timeout, "--timeout");
	need_operands(argc, argv, 1, 1 + MAX_COMMANDS);
	/* Clear the card's "was reset" bit, or an old reset would seem to come during the wait. */
	if (wait)
		commands[count++].letter = DATABOARD_SERVO_WATCH_OUT;
	for (i = optind + 1; i < argc; i++)
		parse_command(&commands[count++], argv[i]);

	motor_open(&card, argv[optind], count || reset || read_data ? O_RDWR : O_RDONLY, "4002");
	if (reset)
		device_call(&card, DATABOARD_IOC_SERVO_RESET, NULL, "reset the card");
	if (wait) {
		catch_stop();
		guard(&card, true);
		until.before = servo_status(&card);
	}
	for (i = 0; i < count && !stopped; i++) {
		ruled_call(&card, DATABOARD_IOC_SERVO_COMMAND, &commands[i], &commands[i].rule,
			   "send a command");
		if (wait && !i)
			device_call(&card, DATABOARD_IOC_SERVO_WATCH, &events, "choose the events");
	}
	if (wait)
		await_position(&card, &until);
	if (!(count || reset) || read_data || json)
		report(&card, read_data);
	return EXIT_SUCCESS;
}

static const struct command_option servo_options[] = {
	{ OPTION_RESET, "reset", NULL, "first reset the card: the only way known to stop it" },
	{ 'w', "wait", NULL,
	  "begin with watch-out, and end when the position is reached;\n"
	  "Ctrl-C, an end stop or the emergency stop resets the card" },
	{ OPTION_TIMEOUT, "timeout", "TIME", "and so does waiting for this long (default: 1h)" },
	{ OPTION_REST, "rest", "STATUS", "the status with no switch active (default: guessed)" },
	{ OPTION_READ, "read", NULL, "last read one byte from its data port" },
	{}
};

static const struct command servo_command = {
	.name = "servo",
	.arguments = "[OPTION...] CARD [COMMAND...]",
	.summary = "Send commands to a 4002 servo card, or show its status bits",
	.group = GROUP_MOTORS,
	.options = servo_options,
	.help = "\nThe card's own manual says what each COMMAND does:\n"
		" home  go  lock  manual  regulate  quit  version  watch-out\n"
		" number=N  position=N  deviation=N  rate=0..1023  slope=BYTE,BYTE...\n"
		"\nExamples:\n"
		" databoard servo 18 rate=500 position=20000 go --wait\n"
		" databoard servo 18 --reset\n",
	.reports = true,
	.run = servo_run,
};

COMMAND(servo_command);
