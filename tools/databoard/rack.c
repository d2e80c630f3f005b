// SPDX-License-Identifier: GPL-2.0-only
/* databoard blink and reset: what is done through the bus, not through a card. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli.h"

#define BLINK_US	250000

/*
 * A card's LED is lit while it is selected, and only a reset deselects all. So for the dark
 * half of a blink, select an address that seems empty.
 */
static __u32 dark_address(const struct device *bus, unsigned int lit)
{
	struct databoard_scan scan;
	__u64 taken;

	device_call(bus, DATABOARD_IOC_SCAN, &scan, "scan");
	taken = scan.declared | scan.answering | 1ULL << lit;
	return ~taken ? 63 - (__u32)__builtin_clzll(~taken) : lit ^ 32;
}

static int run_blink(int argc, char **argv)
{
	__u64 end, duration = 5000000000ULL;
	struct place place;
	unsigned int half;
	struct device bus;
	__u32 address[2];

	while (next_option(argc, argv) != -1)
		duration = parse_duration(optarg, "the time");
	need_operands(argc, argv, 1, 1);
	must(read_card_place(the_fault(), argv[optind], &place));
	address[0] = place.address;
	bus_open(&bus, phrase("%u", place.bus).text, O_RDWR);
	address[1] = dark_address(&bus, address[0]);

	printf("The LED of the card at address %u on %s should blink now.\n", address[0], bus.name);
	fflush(stdout);
	catch_stop();
	end = monotonic_ns() + duration;
	for (half = 0; (half & 1) || (!stopped && monotonic_ns() < end); half++) {
		device_call(&bus, DATABOARD_IOC_LIGHT, &address[half & 1], "select the card");
		if (!stopped)
			usleep(BLINK_US);
	}
	return EXIT_SUCCESS;
}

static const struct command_option blink_options[] = {
	{ 't', "time", "TIME", "for how long (default: 5s)" },
	{}
};

static const struct command blink_command = {
	.name = "blink",
	.arguments = "[--time TIME] ADDRESS",
	.summary = "Blink a card's select LED, to check its address",
	.group = GROUP_RACK,
	.options = blink_options,
	.help = "\nThe card need not be declared, and nothing is written to it.\n"
		"\nExample:\n databoard blink 4\n",
	.run = run_blink,
};

COMMAND(blink_command);

static int run_reset(int argc, char **argv)
{
	struct device bus;

	no_options(argc, argv);
	need_operands(argc, argv, 0, 1);
	bus_open(&bus, argv[optind], O_RDWR);
	if (!ioctl(bus.fd, DATABOARD_IOC_RESET))
		return EXIT_SUCCESS;
	if (errno == EPERM)
		die("only root may reset %s", bus.name);
	if (errno == EIO)
		die("%s: the reset and the safe values were sent, but the witness reads 1; %s",
		    bus.name, "check the rack's power, its cable and the witness's wire");
	device_failed(&bus, errno, "reset the rack");
}

static const struct command reset_command = {
	.name = "reset",
	.arguments = "[BUS]",
	.summary = "Reset the rack, as is needed after a power failure",
	.group = GROUP_RACK,
	.help = "\nEvery output goes to its safe value and every motor stops. A 4005 conducts\n"
		"for some microseconds first. It fails while the rack's witness reads 1.\n"
		"\nExample:\n databoard reset 0\n",
	.run = run_reset,
};

COMMAND(reset_command);
