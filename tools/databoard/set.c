// SPDX-License-Identifier: GPL-2.0-only
/* databoard set: named outputs, or a digital card's, one by one or whole. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "plant.h"

/* What is asked of one card */
struct change {
	struct device card;
	__u64 off;			/* the level at which each output is off */
	struct databoard_outputs outputs;
	__u64 toggle;
	bool whole;
};

/* A level of -1 is a toggle. */
static void add_line(struct change *change, struct line line, int level, const char *name)
{
	__u64 bit = 1ULL << line.bit;

	if (!line.output)
		die("%s is an input", name);
	if ((change->outputs.mask | change->toggle) & bit)
		usage_error("%s is given twice", name);
	if (level < 0)
		change->toggle |= bit;
	else
		change->outputs.mask |= bit;
	if (level > 0)
		change->outputs.value |= bit;
}

static void parse_assignment(struct change *change, char *text)
{
	char *word = strchr(text, '='), name[2 * DATABOARD_NAME_SIZE];
	struct lines lines = {};
	size_t i;
	int level;

	if (!word)
		usage_error("expected LINE=0, LINE=1 or LINE=toggle, not '%s'", text);
	*word++ = '\0';
	parse_lines(&change->card, text, true, &lines);
	level = strcasecmp(word, "toggle") ? (int)parse_number(word, 0, 1, "a line's level") : -1;
	for (i = 0; i < lines.count; i++) {
		snprintf(name, sizeof(name), "%s-%s", change->card.name,
			 line_name(lines.line[i]));
		add_line(change, lines.line[i], level, name);
	}
}

static void parse_lines_change(struct change *change, int argc, char **argv)
{
	const struct device *card = &change->card;
	int first = optind;
	__u64 all;

	digital_open(&change->card, argv, O_RDWR);
	change->off = off_levels(card);
	all = (1ULL << card->info.outputs) - 1;
	if (!all)
		die("%s is a %s, which has inputs only", card->name, card->info.type);
	if (optind == argc)
		usage_error("give a value for all outputs, or LINE=LEVEL");
	/* In "5:3" the number is a line, and lacks its level. */
	if (optind > first && optind + 1 == argc && !strchr(argv[optind], '=')) {
		change->whole = true;
		change->outputs.mask = all;
		change->outputs.value = parse_number(argv[optind++], 0, all, "the value");
	}
	while (optind < argc)
		parse_assignment(change, argv[optind++]);
}

/* Returns how many cards there are. */
static size_t parse_named_changes(struct change *changes, int argc, char **argv)
{
	const struct plant_signal *signal;
	size_t i, count = 0;
	char *state, *name;

	for (; optind < argc; optind++) {
		state = argv[optind];
		name = strsep(&state, "=");
		signal = select_digital(name);
		if (!state)
			usage_error("expected %s=on, %s=off or %s=toggle", name, name, name);
		for (i = 0; i < count && strcmp(changes[i].card.name, signal->device);)
			i++;
		add_line(&changes[i], signal->line,
			 strcasecmp(state, "toggle") ? parse_state(signal, state) : -1, name);
		if (i == count)
			open_signal(signal, &changes[count++].card, O_RDWR);
		changes[i].off = declared_active_low(&signal->card->declaration, true);
	}
	return count;
}

/* Die if another program holds one of the lines, and say which does. */
static void blame_holder(const struct change *change, const char *what)
{
	char path[sizeof(SYSFS_DEVICES) + 2 * DATABOARD_NAME_SIZE], program[80];
	struct declaration running;
	unsigned int bit, pid;
	FILE *holders;

	snprintf(path, sizeof(path), SYSFS_DEVICES "/%s/holders", change->card.name);
	holders = running_declaration(change->card.name, &running) ? fopen(path, "re") : NULL;
	while (holders && fscanf(holders, "out%u %u %79[^\n]\n", &bit, &pid, program) == 3)
		if (bit < MAX_OUTPUTS && (change->outputs.mask | change->toggle) >> bit & 1)
			die("%s: cannot %s: out%u%s is busy: %s (process %u) holds it",
			    change->card.name, what, bit,
			    *running.names[1][bit] ? textf(" (%s)", running.names[1][bit]) : "",
			    program, pid);
	if (holders)
		fclose(holders);
}

static void check_change(const struct change *change, int error, const char *what)
{
	if (error == EBUSY)
		blame_holder(change, what);
	if (error)
		device_failed(&change->card, error, what);
}

static void change_call(const struct change *change, unsigned long request, const void *arg,
			const char *what)
{
	check_change(change, ioctl(change->card.fd, request, arg) ? errno : 0, what);
}

static void __noreturn refuse_pulse(const struct change *change)
{
	die("%s: those outputs are off already, and a pulse would leave them on; %s",
	    change->card.name, "pulse them to the other level");
}

/*
 * The kernel ends a pulse at the opposite level. So a line that is off is never pulsed
 * off, and a value for the whole card means the lines that it has on, if it has any.
 */
static void plan_pulse(struct change *change)
{
	__u64 now = 0, to_on = (change->outputs.value ^ change->off) & change->outputs.mask;

	if (change->toggle)
		usage_error("a pulse needs a level, not toggle");
	change_call(change, DATABOARD_IOC_GET_OUTPUTS, &now, "read the outputs back");
	change->outputs.mask &= change->whole && to_on ? to_on : to_on | (now ^ change->off);
	change->outputs.value &= change->outputs.mask;
	if (!change->outputs.mask)
		refuse_pulse(change);
}

/* A line can have gone off since it was read, so the kernel judges again as it pulses. */
static void begin_pulse(const struct change *change, __u32 us)
{
	const struct databoard_guarded_pulse guarded = {
		{ change->outputs.mask, change->outputs.value, .duration_us = us }, change->off
	};
	int error = ioctl(change->card.fd, DATABOARD_IOC_GUARDED_PULSE, &guarded) ? errno : 0;

	/* After an upgrade, the earlier driver runs until it is loaded again. */
	if (error == ENOTTY)
		error = ioctl(change->card.fd, DATABOARD_IOC_PULSE, &guarded.pulse) ? errno : 0;
	if (error == EALREADY)
		refuse_pulse(change);
	check_change(change, error, "pulse the outputs");
}

static void pulse_cards(struct change *changes, size_t count, __u32 us)
{
	size_t i;

	for (i = 0; i < count; i++) {
		plan_pulse(&changes[i]);
		blame_holder(&changes[i], "pulse the outputs");
	}
	for (i = 0; i < count; i++)
		begin_pulse(&changes[i], us);
}

static struct databoard_outputs with_toggles(const struct change *change)
{
	__u64 now = 0;

	change_call(change, DATABOARD_IOC_GET_OUTPUTS, &now, "read the outputs back");
	return (struct databoard_outputs){
		change->outputs.mask | change->toggle,
		change->outputs.value | (~now & change->toggle)
	};
}

/* As one write, which is taken or refused whole. The claim keeps what was read true. */
static void set_and_toggle(const struct change *change)
{
	__u64 lines = change->outputs.mask | change->toggle, none = 0;
	struct databoard_outputs outputs;
	int error;

	change_call(change, DATABOARD_IOC_CLAIM_OUTPUTS, &lines, "set the outputs");
	outputs = with_toggles(change);
	error = ioctl(change->card.fd, DATABOARD_IOC_SET_OUTPUTS, &outputs) ? errno : 0;
	/* With release=safe, lines that are still claimed at the exit would go back. */
	ioctl(change->card.fd, DATABOARD_IOC_CLAIM_OUTPUTS, &none);
	if (error)
		device_failed(&change->card, error, "set the outputs");
}

/* Through the bus device, so that all cards change or none does */
static void set_cards(const struct change *changes, size_t count)
{
	struct databoard_rack_outputs rack = {};
	struct databoard_outputs outputs;
	struct device bus;
	size_t i;
	int error;

	for (i = 0; i < count; i++) {
		if (changes[i].card.info.bus != changes->card.info.bus)
			die("%s and %s are on different buses, and cannot be set in one step",
			    changes->card.name, changes[i].card.name);
		outputs = with_toggles(&changes[i]);
		rack.mask[changes[i].card.info.address] = outputs.mask;
		rack.value[changes[i].card.info.address] = outputs.value;
	}
	bus_open(&bus, textf("%u", changes->card.info.bus), O_RDWR);
	error = ioctl(bus.fd, DATABOARD_IOC_WRITE_RACK, &rack) ? errno : 0;
	for (i = 0; error == EBUSY && i < count; i++)
		blame_holder(&changes[i], "set the outputs");
	if (error)
		device_failed(&bus, error, "set the outputs");
}

static int run_set(int argc, char **argv)
{
	struct change *changes = allocated(calloc(argc, sizeof(*changes)));
	size_t count = 1;
	__u64 us = 0;

	while (next_option(argc, argv) != -1) {
		us = parse_duration(optarg, "the pulse") / 1000;
		if (us < DATABOARD_PULSE_MIN_US || us > DATABOARD_PULSE_MAX_US)
			usage_error("a pulse lasts from 100us to 1h, not %s", optarg);
	}
	need_operands(argc, argv, 1, INT_MAX);
	if (begins_with_name(argv[optind]))
		count = parse_named_changes(changes, argc, argv);
	else
		parse_lines_change(changes, argc, argv);

	if (us)
		pulse_cards(changes, count, us);
	else if (count > 1)
		set_cards(changes, count);
	else if (!changes->toggle)
		change_call(changes, DATABOARD_IOC_SET_OUTPUTS, &changes->outputs,
			    "set the outputs");
	else if (!changes->outputs.mask)
		change_call(changes, DATABOARD_IOC_TOGGLE_OUTPUTS, &changes->toggle,
			    "toggle the outputs");
	else
		set_and_toggle(changes);
	return EXIT_SUCCESS;
}

static const struct command_option set_options[] = {
	{ 'p', "pulse", "TIME", "go to the opposite level after TIME" },
	{}
};

static const struct command set_command = {
	.name = "set",
	.arguments = "[--pulse TIME] NAME=STATE... | CARD VALUE | CARD LINE=LEVEL...",
	.summary = "Switch named outputs, or set a digital card's",
	.group = GROUP_SIGNALS,
	.options = set_options,
	.help = "\nA STATE is on, off or toggle. A LINE is out3, its number, or a list such as\n"
		"0-3,8; a LEVEL is 0, 1 or toggle. Outputs keep their level when the command\n"
		"ends. A pulse never leaves on a line that was off: with a VALUE, it is given to\n"
		"the lines that the value has on, and to no others.\n"
		"\nExamples:\n databoard set pump=on gate_up=off\n databoard set 5 out3=1 out4=0\n"
		" databoard set 5 0x0023\n databoard set --pulse 250ms 5 0=1\n",
	.run = run_set,
};

COMMAND(set_command);
