// SPDX-License-Identifier: GPL-2.0-only
/* databoard top: a live view of a rack. */
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "plant.h"
#include "view.h"

#define ENTER_SCREEN	"\033[?1049h\033[?25l\033[?7l"
#define LEAVE_SCREEN	"\033[?7h\033[?25h\033[?1049l"

struct top {
	struct view view;
	int first_row, height;		/* of those that are on the screen */
	bool failed;			/* the last view lacked a signal */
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

static int count_rows(const char *text)
{
	int rows = 0;

	for (; (text = strchr(text, '\n')); text++)
		rows++;
	return rows;
}

/* The last row of the screen says what the keys do. */
static void show_window(struct top *top, char *text)
{
	int row, rows = count_rows(text);
	struct winsize window = {};
	const char *line;

	ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
	top->height = window.ws_row ? MAX(window.ws_row - 1, 1) : rows;
	top->first_row = MAX(MIN(top->first_row, rows - top->height), 0);
	fputs("\033[H", stdout);
	for (row = 0; row < MIN(rows, top->first_row + top->height); row++) {
		line = strsep(&text, "\n");
		if (row >= top->first_row)
			printf("%s\033[K\n", line);
	}
	if (rows > top->height)
		printf("rows %d-%d of %d; arrows, j, k and space scroll; ", top->first_row + 1, row,
		       rows);
	fputs("q quits\033[J", stdout);
}

static void show(struct top *top)
{
	size_t size;
	char *text;
	FILE *rows = allocated(open_memstream(&text, &size));

	top->failed = !write_view(rows, &top->view);
	allocated(fclose(rows) ? NULL : text);
	if (on_screen)
		show_window(top, text);
	else
		fputs(text, stdout);
	fflush(stdout);
	free(text);
}

/* The up and down arrows end their escape sequences with A and B. The page keys have 5 and 6. */
static void scroll(struct top *top, char key)
{
	if (key == 'j' || key == 'B')
		top->first_row++;
	else if (key == 'k' || key == 'A')
		top->first_row--;
	else if (key == ' ' || key == '6')
		top->first_row += top->height;
	else if (key == 'b' || key == '5')
		top->first_row -= top->height;
}

/* Return whether the user wants to go on. */
static bool pause_for(struct top *top, __u64 ns)
{
	struct timespec timeout = { ns / NSEC_PER_SEC, ns % NSEC_PER_SEC };
	struct pollfd input = { .fd = STDIN_FILENO, .events = POLLIN };
	char key;

	if (ppoll(&input, reading_keys, &timeout, NULL) <= 0)
		return !stopped;
	if (read(STDIN_FILENO, &key, 1) != 1)
		return false;
	scroll(top, key);
	return key != 'q';
}

/* A fault in the file is no reason not to show the rack. */
static void choose_bus(struct view *view, const char *word)
{
	view->has_bus = true;
	bus_open(&view->bus, word, O_RDONLY);
	if (add_all_names(the_handle(), &view->signals) && !the_fault()->usage)
		fprintf(stderr, "databoard: no names are shown, since %s\n", the_fault()->text);
	tell_warning();
}

static bool is_bus(const char *word)
{
	struct place place;

	if (strchr(word, '/'))
		return !find_place(the_fault(), word, &place) && place.address == BUS_ITSELF;
	return !is_name(word) && !strpbrk(word, ".:-, ");
}

static int run_top(int argc, char **argv)
{
	__u64 count = 0, interval = 250000000;
	struct top top = {};
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		if (option == 'd')
			interval = MAX(parse_duration(optarg, "the delay"), 10000000);
		else
			count = parse_number(optarg, 1, UINT_MAX, "the count");
	}
	if (optind == argc || (optind + 1 == argc && is_bus(argv[optind])))
		choose_bus(&top.view, argv[optind]);
	else
		top.view.signals = operand_targets(argc, argv);

	catch_stop();
	if (!count && isatty(STDOUT_FILENO))
		enter_screen();
	else if (!count)
		count = 1;
	do
		show(&top);
	while (--count && pause_for(&top, interval));
	/* A bus is shown whatever its state; signals that were asked for must be there. */
	return top.failed && !top.view.has_bus ? EXIT_FAILURE : EXIT_SUCCESS;
}

static const struct command_option top_options[] = {
	{ 'd', "delay", "TIME", "between updates (default: 250ms)" },
	{ 'n', "count", "N", "print N views as plain text (default: 1, off a terminal)" },
	{}
};

static const struct command top_command = {
	.name = "top",
	.arguments = "[--delay TIME] [--count N] [BUS | NAME...]",
	.summary = "Show a rack's signals and lines, live",
	.group = GROUP_SIGNALS,
	.options = top_options,
	.help = "\nThe named signals come first. A signal that cannot be read shows why.\n"
		"\nExample:\n databoard top --delay 100ms\n",
	.run = run_top,
};

COMMAND(top_command);
