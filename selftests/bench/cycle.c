// SPDX-License-Identifier: GPL-2.0-only
/* A controller's cycle, in which five cards are read and five written, by each way to do it. */
#include "bench.h"

#define CARDS	5
#define ROUNDS	1000
#define RACK	"cards=0:4011,1:4011,2:4011,3:4011,4:4011,5:4103,6:4103,7:4103,8:4103,9:4103"
/* The converter's status port, which can be read with no effect */
#define STATUS	5

static int bus, cards[2 * CARDS];
static double access_ns;

/* Every relay changes in each round. */
static __u64 pattern(int round)
{
	return round & 1 ? 0xaaaa : 0x5555;
}

static void by_card(int round)
{
	struct databoard_outputs outputs = { 0xffff, pattern(round) };
	__u64 inputs;
	int i;

	for (i = 0; i < CARDS; i++)
		if (ioctl(cards[i], DATABOARD_IOC_GET_INPUTS, &inputs))
			fail("cannot read card %d: %m", i);
	for (; i < 2 * CARDS; i++)
		if (ioctl(cards[i], DATABOARD_IOC_SET_OUTPUTS, &outputs))
			fail("cannot write card %d: %m", i);
}

static void by_rack(int round)
{
	static struct databoard_rack_outputs outputs;
	struct databoard_rack_inputs inputs;
	int i;

	for (i = CARDS; i < 2 * CARDS; i++) {
		outputs.mask[i] = 0xffff;
		outputs.value[i] = pattern(round);
	}
	if (ioctl(bus, DATABOARD_IOC_READ_RACK, &inputs) ||
	    ioctl(bus, DATABOARD_IOC_WRITE_RACK, &outputs))
		fail("cannot read and write the rack: %m");
}

/* With no driver and no system call. The simulator adds a little to the time that it is set to. */
static double time_access(void)
{
	__u64 began;

	accesses();
	began = now_ns();
	sim_set(STATUS, "rack0/burst");
	began = now_ns() - began;
	return (double)began / accesses();
}

static void print_cycle(const char *what, double ns, double count)
{
	printf("%-44s %6.1f us, %2.0f accesses, %.2f times bare\n", what, ns / 1e3, count,
	       ns / count / access_ns);
}

static void time_cycle(const char *what, void (*cycle)(int round))
{
	__u64 began;
	int round;

	cycle(1);
	accesses();
	began = now_ns();
	for (round = 0; round < ROUNDS; round++)
		cycle(round);
	began = now_ns() - began;
	if (sim_get("rack0/9/outputs") != (long long)pattern(ROUNDS - 1))
		fail("%s: the relays did not follow", what);
	print_cycle(what, (double)began / ROUNDS, (double)accesses() / ROUNDS);
}

void bench_cycle(void)
{
	int i;

	rack_load(RACK);
	bus = bus_open(O_RDWR);
	for (i = 0; i < 2 * CARDS; i++)
		cards[i] = card_open(i, O_RDWR);
	access_ns = time_access();
	printf("Reading 5 cards and writing 5; a bare access takes %.2f us\n", access_ns / 1e3);
	time_cycle("ten ioctls", by_card);
	time_cycle("READ_RACK and WRITE_RACK", by_rack);
}
