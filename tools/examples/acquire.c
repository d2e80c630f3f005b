// SPDX-License-Identifier: GPL-2.0-only
/*
 * An acquisition daemon: at each edge of an input that can interrupt, such as a 4085's, the
 * driver scans the signals. This prints a line for each scan, until it is killed.
 *
 *	cc acquire.c -o acquire $(pkg-config --cflags --libs databoard)
 *	./acquire flash boiler pressure
 */
#include <databoard.h>
#include <err.h>
#include <stdio.h>

static void end_line(void)
{
	if (putchar('\n') == EOF || fflush(stdout))
		err(1, "cannot write");
}

static void print_heading(const struct databoard_group *group)
{
	size_t i;

	printf("time");
	for (i = 0; i < databoard_group_size(group); i++)
		printf(" %s", databoard_group_name(group, i));
	printf(" lost");
	end_line();
}

static void print_row(const struct databoard_group *group, const struct databoard_stream *rows)
{
	size_t i;

	printf("%.6f", databoard_stream_time(rows));
	for (i = 0; i < databoard_group_size(group); i++)
		printf(" %g", databoard_stream_value(rows, i));
	printf(" %lu", databoard_stream_lost(rows));
	end_line();
}

int main(int argc, char **argv)
{
	struct databoard_plant *plant;
	struct databoard_group *group;
	struct databoard_stream *rows;

	if (argc < 3)
		errx(2, "usage: %s TRIGGER SIGNAL...", argv[0]);
	if (databoard_open(NULL, &plant) < 0 ||
	    databoard_select(plant, (const char *const *)argv + 2, argc - 2, &group) < 0 ||
	    databoard_sample(group, 0, argv[1], &rows) < 0)
		errx(1, "%s", databoard_error(plant));

	print_heading(group);
	while (databoard_next(rows, -1) > 0)
		print_row(group, rows);
	errx(1, "%s", databoard_error(plant));
}
