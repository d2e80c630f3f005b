// SPDX-License-Identifier: GPL-2.0-only
/*
 * A daemon that sleeps until an edge comes: an output is 1 for as long as an input is
 * active. If it dies or hangs, the watchdog makes the output's card safe.
 *
 *	cc follow.c -o follow && ./follow /dev/databoard0.4 0 /dev/databoard0.5 3
 */
#include <err.h>
#include <fcntl.h>
#include <linux/databoard.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define DEBOUNCE_US	20000
#define WATCHDOG_MS	5000

static __u64 line_mask(const char *text)
{
	char *end;
	unsigned long line = strtoul(text, &end, 10);

	if (end == text || *end || line > 63)
		errx(2, "%s is not the number of a line", text);
	return 1ULL << line;
}

static void follow(int input, __u64 active_low, __u64 in, int output, __u64 out)
{
	struct pollfd ready = { .fd = input, .events = POLLIN };
	struct databoard_outputs outputs = { .mask = out };
	struct databoard_event event;
	int on;

	while (!ioctl(output, DATABOARD_IOC_KEEPALIVE)) {
		if (poll(&ready, 1, WATCHDOG_MS / 4) <= 0)
			continue;
		if (read(input, &event, sizeof(event)) != sizeof(event))
			err(1, "cannot read the input");
		if (event.flags & (DATABOARD_EVENT_F_GAP | DATABOARD_EVENT_F_LATE))
			warnx("edges may have been missed");
		/* The first record is the present state, so no edge is needed to begin. */
		if (event.type != DATABOARD_EVENT_STATE && event.type != DATABOARD_EVENT_EDGE)
			continue;
		on = !!((event.value ^ active_low) & in);
		outputs.value = on ? out : 0;
		if (ioctl(output, DATABOARD_IOC_SET_OUTPUTS, &outputs))
			break;
		puts(on ? "on" : "off");
		fflush(stdout);
	}
	/* After a reset of the rack, a person should decide whether to go on. */
	err(1, "cannot set the output");
}

int main(int argc, char **argv)
{
	struct databoard_watch watch = { .debounce_us = DEBOUNCE_US };
	__u32 timeout = WATCHDOG_MS;
	struct databoard_info info;
	int input, output;
	__u64 in, out;

	if (argc != 5)
		errx(2, "usage: %s INPUT-DEVICE LINE OUTPUT-DEVICE LINE", argv[0]);
	in = line_mask(argv[2]);
	out = line_mask(argv[4]);
	watch.rising = in;
	watch.falling = in;
	watch.debounced = in;

	input = open(argv[1], O_RDONLY);
	if (input < 0 || ioctl(input, DATABOARD_IOC_INFO, &info) ||
	    ioctl(input, DATABOARD_IOC_WATCH, &watch))
		err(1, "%s", argv[1]);
	output = open(argv[3], O_RDWR);
	if (output < 0 || ioctl(output, DATABOARD_IOC_CLAIM_OUTPUTS, &out) ||
	    ioctl(output, DATABOARD_IOC_SET_WATCHDOG, &timeout))
		err(1, "%s", argv[3]);
	follow(input, info.active_low, in, output, out);
}
