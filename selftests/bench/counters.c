// SPDX-License-Identifier: GPL-2.0-only
/* What sixty counters take of the CPU, as the work that a busy task loses to them. */
#include "bench.h"

#define COUNTERS	60
#define WORK		"/dev/shm/bench-counters"

static double spins_a_second(void)
{
	__u64 began = now_ns();
	long spins = 0;

	while (now_ns() < began + 2 * SECOND) {
		for (int i = 0; i < 5000; i++)
			__asm__ volatile("");
		spins++;
	}
	return spins * 1e9 / (now_ns() - began);
}

/* Each meter gives five pulses a second. */
static void count_on(int cards)
{
	int i, each = COUNTERS / cards;
	double idle, counting;
	__u64 began;
	FILE *file;

	run("rm -rf " WORK " && mkdir " WORK);
	file = fopen(WORK "/plant.conf", "w");
	for (i = 0; i < cards; i++)
		fprintf(file, "card %d 4011\n", i);
	for (i = 0; i < COUNTERS; i++)
		fprintf(file, "counter meter%d %d:in%d debounce=20ms\n", i, i / each, i % each);
	fclose(file);

	load_many("4011", cards);
	idle = spins_a_second();
	run("databoard apply");
	for (i = 0; i < cards; i++)
		toggle_inputs(i, BIT(each) - 1, 100 * MS, 1000);
	counting = spins_a_second();
	began = now_ns();
	run("databoard totals --save");
	began = now_ns() - began;
	printf("%d counters on %2d cards: %4.1f%% of the CPU; saving takes %3.0f ms; %s\n",
	       COUNTERS, cards, 100 * (1 - counting / idle), began / 1e6,
	       strstr(run("databoard totals"), "may be wrong") ? "in doubt" : "none in doubt");
	rack_unload();
}

void bench_counters(void)
{
	setenv("DATABOARD_CONF", WORK "/plant.conf", 1);
	setenv("DATABOARD_TOTALS", WORK "/totals", 1);
	count_on(4);
	count_on(60);
	unsetenv("DATABOARD_CONF");
	unsetenv("DATABOARD_TOTALS");
}
