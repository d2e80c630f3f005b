// SPDX-License-Identifier: GPL-2.0-only
/* databoard switches and plug: pictures of what is set by hand. They need no driver. */
#include <stdlib.h>

#include "cli.h"

/* Switches 1 to 5 are address lines A5 to A9. */
#define SWITCHES	5
#define IO_STEP		0x20U
/* The plug's seventh link does not count. */
#define LINKS		6

/* A mark for each bit, the lowest first */
static void print_row(const char *label, unsigned int bits, unsigned int count, const char *zero,
		      const char *one)
{
	printf("%-8s", label);
	for (; count; count--, bits >>= 1)
		printf("%6s", bits & 1 ? one : zero);
	putchar('\n');
}

static int run_switches(int argc, char **argv)
{
	unsigned int off;
	__u64 io;

	no_options(argc, argv);
	need_operands(argc, argv, 1, 1);
	if (!read_io(argv[optind], &io))
		usage_error("io is a multiple of 0x20 from 0x20 to 0x3e0, such as 0x300, not '%s'",
			    argv[optind]);
	off = io / IO_STEP;

	printf("io=%#llx takes ports %#llx-%#llx. Set each switch to its #.\n", io, io, io + 15);
	puts("switch      1     2     3     4     5");
	print_row("ON", off, SWITCHES, "[#]", "[ ]");
	print_row("OFF", off, SWITCHES, "[ ]", "[#]");
	puts("OFF adds  0x20  0x40  0x80 0x100 0x200");
	if (io < 0x100)
		puts("The PC's own chips have the ports below 0x100. Choose a higher one.");
	return EXIT_SUCCESS;
}

static const struct command switches_command = {
	.name = "switches",
	.arguments = "PORT",
	.summary = "Show how to set the converter's switches for an I/O address",
	.group = GROUP_RACK,
	.help = "\nPORT is the driver's io. Switches 6 and 7 are no part of the address.\n"
		"\nExample:\n databoard switches 0x300\n",
	.run = run_switches,
};

COMMAND(switches_command);

static int run_plug(int argc, char **argv)
{
	struct place place;

	no_options(argc, argv);
	need_operands(argc, argv, 1, 1);
	must(read_card_place(the_fault(), argv[optind], &place));

	printf("Address %u: %s\n", place.address,
	       place.address ? "break each link that has an x." : "leave the plug whole.");
	puts("link         1     2     3     4     5     6     7");
	print_row("", 0, LINKS + 1, "o", "o");
	print_row("", place.address, LINKS + 1, "|", "x");
	print_row("", 0, LINKS + 1, "o", "o");
	puts("x adds       1     2     4     8    16    32     -");
	return EXIT_SUCCESS;
}

static const struct command plug_command = {
	.name = "plug",
	.arguments = "ADDRESS",
	.summary = "Show which links of a card's plug to break for an address",
	.group = GROUP_RACK,
	.help = "\nLink 7 does not count. Check the result with 'databoard blink'.\n"
		"\nExample:\n databoard plug 23\n",
	.run = run_plug,
};

COMMAND(plug_command);
