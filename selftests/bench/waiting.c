// SPDX-License-Identifier: GPL-2.0-only
/* The share of the CPU that the drivers take while a program waits and nothing happens. */
#include "bench.h"

#define SPIN_NS	(400 * MS)

/* How much work an ordinary task gets done in a given time */
static double work_done(void)
{
	__u64 end = now_ns() + SPIN_NS;
	long rounds;
	int i;

	for (rounds = 0; now_ns() < end; rounds++)
		for (i = 0; i < 2000; i++)
			__asm__ volatile("");
	return rounds;
}

static void print_share(const char *what, double idle, int fd)
{
	if (fd < 0)
		fail("%s: %m", what);
	sleep_ns(100 * MS);
	printf("%-44s %5.1f%% of the CPU\n", what, 100 * (1 - work_done() / idle));
	close(fd);
}

static int debounced(__u32 us)
{
	struct databoard_watch watch = { 1, 1, .debounced = 1, .debounce_us = us };
	int fd = card_open(4, O_RDONLY);

	return call(fd, DATABOARD_IOC_WATCH, &watch) ? -1 : fd;
}

/* A card is polled until it has interrupted once. */
static int by_interrupt(void)
{
	int fd = listen_to(8, 0, INT(0));

	toggle_inputs(8, INT(0), 7 * MS, 8);
	return fd;
}

void bench_waiting(void)
{
	double idle;

	rack_load("cards=4:4011,8:4085");
	idle = work_done();
	puts("Waiting for");
	print_share("a 4085's interrupt", idle, by_interrupt());
	print_share("a polled input", idle, listen_to(4, 1, 1));
	print_share("the same with a debounce of 20 ms", idle, debounced(20000));
	print_share("the same with a debounce of 2 ms", idle, debounced(2000));
	rack_unload();

	rack_load("cards=20:4117:baud=9600 line=none");
	print_share("a polled tty at 9600 baud", idle,
		    open("/dev/ttyDB0", O_RDWR | O_NOCTTY | O_NONBLOCK));
}
