// SPDX-License-Identifier: GPL-2.0-only
/* databoard top: a live view of a rack. */
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "signals.h"

#define ENTER_SCREEN	"\033[?1049h\033[?25l\033[?7l"
#define LEAVE_SCREEN	"\033[?7h\033[?25h\033[?1049l"

struct top {
	struct device bus;
	const struct plant *plant;	/* NULL if there is none that can be used */
	struct selection named;		/* in place of the bus */
	unsigned long accesses, interrupts;
	__u64 when;
	unsigned int rows_left;
};

static struct termios saved_terminal;
static bool on_screen, reading_keys;

static void leave_screen(void)
{
	fputs(LEAVE_SCREEN, stdout);
	fflush(stdout);
	if (reading_keys)
		tcsetattr(STDIN_FILENO, TCSANOW, &saved_terminal);
}

static void enter_screen(void)
{
	struct termios keys;

	on_screen = true;
	reading_keys = !tcgetattr(STDIN_FILENO, &saved_terminal);
	if (reading_keys) {
		keys = saved_terminal;
		keys.c_lflag &= ~(ICANON | ECHO);
		keys.c_cc[VSUSP] = _POSIX_VDISABLE;
		keys.c_cc[VQUIT] = _POSIX_VDISABLE;
		tcsetattr(STDIN_FILENO, TCSANOW, &keys);
	}
	fputs(ENTER_SCREEN, stdout);
	atexit(leave_screen);
}

static void end_row(struct top *top)
{
	fputs(on_screen ? "\033[K\n" : "\n", stdout);
	top->rows_left -= !!top->rows_left;
}

static unsigned long counter(const struct top *top, const char *name)
{
	return strtoul(read_line(SYSFS_DEVICES "/%s/%s", top->bus.name, name) ?: "", NULL, 10);
}

static void show_bus(struct top *top)
{
	unsigned long accesses = counter(top, "accesses"), interrupts = counter(top, "interrupts");
	__u64 now = monotonic_ns();
	double seconds = (now - top->when) / 1e9;

	printf("%s: %s, ", top->bus.name,
	       read_line(SYSFS_DEVICES "/%s/state", top->bus.name) ?: "removed");
	if (counter(top, "irq"))
		printf("IRQ %lu, %lu faults", counter(top, "irq"), counter(top, "irq_faults"));
	else
		printf("polled");
	if (top->when)
		printf(", %.0f accesses/s, %.0f interrupts/s", (accesses - top->accesses) / seconds,
		       (interrupts - top->interrupts) / seconds);
	top->accesses = accesses;
	top->interrupts = interrupts;
	top->when = now;
	end_row(top);
	printf("CARD TYPE       line 0 first; after *, the active-low inputs that are active");
	end_row(top);
}

static void show_lines(const char *label, unsigned int lines, __u64 levels, __u64 active_low)
{
	unsigned int line;

	printf("%-4s", label);
	for (line = 0; line < lines; line++)
		printf("%s%llu", line && line % 8 == 0 ? " " : "", levels >> line & 1);
	if (~levels & active_low)
		printf("  *");
	for (line = 0; line < lines; line++)
		if ((~levels & active_low) >> line & 1)
			printf(" %u", line);
}

/* Under its card, a row for each name */
static void show_names(struct top *top, int fd, const struct databoard_info *info)
{
	const struct plant_card *card = top->plant->cards[info->bus][info->address];
	const struct plant_signal *signal = top->plant->signals;
	struct snapshot snapshot;
	bool read = false;

	if (!card || strcmp(card->declaration.type_name, info->type))
		return;
	for (; signal < top->plant->signals + top->plant->signal_count; signal++) {
		if (signal->card != card || top->rows_left < 2)
			continue;
		if (!read && take_snapshot(fd, card, &snapshot))
			return;
		read = true;
		if (signal->analog && !snapshot.info.span_uv)
			return;
		printf("%12s%-6s%s=%s", "", line_name(signal->line), signal->name,
		       signal_text(signal, &snapshot));
		end_row(top);
	}
}

static void show_card(struct top *top, unsigned int address, __u64 inputs)
{
	const char *type = read_line(SYSFS_DEVICES "/%s.%u/type", top->bus.name, address);
	struct databoard_info info;
	const char *note = NULL;
	__u64 outputs;
	char path[64];
	int fd;

	if (!type)
		return;
	printf("%4u %-6s ", address, type);
	snprintf(path, sizeof(path), "/dev/%s.%u", top->bus.name, address);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0 || ioctl(fd, DATABOARD_IOC_INFO, &info))
		note = errno == ENODEV ? "no driver" : strerror(errno);
	else if (ioctl(fd, DATABOARD_IOC_GET_OUTPUTS, &outputs))
		note = errno == ENOTTY ? "" : strerror(errno);

	if (note)
		fputs(note, stdout);
	if (!note && info.inputs)
		show_lines("in", info.inputs, inputs, info.active_low);
	if (!note && info.inputs && info.outputs) {
		end_row(top);
		printf("%12s", "");
	}
	if (!note && info.outputs)
		show_lines("out", info.outputs, outputs, 0);
	end_row(top);
	if (top->plant && !(note && *note))
		show_names(top, fd, &info);
	if (fd >= 0)
		close(fd);
}

/* Each returns whether there was room for all. */
static bool show_named(struct top *top)
{
	struct snapshot *snapshots = read_signals(top->named);
	size_t i;

	for (i = 0; i < top->named.count && top->rows_left > 1; i++) {
		printf("%s=%s", top->named.signals[i]->name,
		       signal_text(top->named.signals[i], &snapshots[i]));
		end_row(top);
	}
	free(snapshots);
	return i == top->named.count;
}

static bool show_rack(struct top *top)
{
	struct databoard_rack_inputs inputs = {};
	unsigned int address;

	/* A rack that has failed is shown as such. */
	if (ioctl(top->bus.fd, DATABOARD_IOC_READ_RACK, &inputs) && errno != EIO)
		device_failed(&top->bus, errno, "read the rack");
	show_bus(top);
	for (address = 0; address < DATABOARD_ADDRESSES && top->rows_left > 2; address++)
		show_card(top, address, inputs.value[address]);
	return address == DATABOARD_ADDRESSES;
}

static void show(struct top *top)
{
	struct winsize window = {};
	bool whole;

	if (on_screen && !ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) && window.ws_row)
		top->rows_left = window.ws_row;
	else
		top->rows_left = UINT_MAX;

	fputs(on_screen ? "\033[H" : "", stdout);
	whole = top->named.count ? show_named(top) : show_rack(top);
	if (on_screen)
		printf("q quits%s\033[J", whole ? "" : "; a taller window may show more");
	fflush(stdout);
}

/* Return whether the user wants to go on. */
static bool pause_for(__u64 ns)
{
	struct timespec timeout = { ns / NSEC_PER_SEC, ns % NSEC_PER_SEC };
	struct pollfd keys = { .fd = STDIN_FILENO, .events = POLLIN };
	char key;

	if (ppoll(&keys, reading_keys, &timeout, NULL) > 0)
		return read(STDIN_FILENO, &key, 1) == 1 && key != 'q';
	return !stopped;
}

/* A fault in the file is no reason not to show the rack. */
static const struct plant *usable_plant(void)
{
	const struct plant *plant = access(plant_path(), R_OK) ? NULL : plant_parse(plant_path());

	if (!plant || !plant->fault_count)
		return plant;
	fprintf(stderr, "databoard: no names are shown, since %s\n", plant->faults[0].text);
	return NULL;
}

static int run_top(int argc, char **argv)
{
	__u64 count = 0, interval = 250000000;
	struct top view = {};
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		if (option == 'd')
			interval = MAX(parse_duration(optarg, "the delay"), 10000000);
		else
			count = parse_number(optarg, 1, UINT_MAX, "the count");
	}
	if (optind < argc && is_name(argv[optind])) {
		view.named = select_signals(argc - optind, argv + optind);
		/* A refusal must come before the screen, which would wipe it. */
		free(read_signals(view.named));
	} else {
		need_operands(argc, argv, 0, 1);
		bus_open(&view.bus, argv[optind], O_RDONLY);
		view.plant = usable_plant();
	}

	catch_stop();
	if (!count && isatty(STDOUT_FILENO))
		enter_screen();
	else if (!count)
		count = 1;
	do
		show(&view);
	while (--count && pause_for(interval));
	return EXIT_SUCCESS;
}

static const struct command_option top_options[] = {
	{ 'd', "delay", "TIME", "between updates (default: 250ms)" },
	{ 'n', "count", "N", "print N views as plain text (default: 1, off a terminal)" },
	{}
};

static const struct command top_command = {
	.name = "top",
	.arguments = "[--delay TIME] [--count N] [BUS | NAME...]",
	.summary = "Show a rack's lines and signals, live",
	.group = GROUP_SIGNALS,
	.options = top_options,
	.help = "\nExample:\n databoard top --delay 100ms\n",
	.run = run_top,
};

COMMAND(top_command);
