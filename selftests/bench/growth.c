// SPDX-License-Identifier: GPL-2.0-only
/* How cost and memory grow with cards, readers and signals. */
#include "bench.h"

static void scale_cards(int count)
{
	struct databoard_rack_inputs inputs;
	char list[1024] = "";
	long kib;
	__u64 began;
	int i, bus;

	load_many("4011", count);
	for (i = 0; i < count; i++)
		sprintf(list + strlen(list), "%d:4011,", i);
	file_write(BUS "/delete_card", list);
	memory_watch();
	file_write(BUS "/new_card", list);
	kib = memory_kib();

	bus = bus_open(O_RDONLY);
	accesses();
	began = now_ns();
	for (i = 0; i < 100; i++)
		call(bus, DATABOARD_IOC_READ_RACK, &inputs);
	began = now_ns() - began;
	printf("%3d cards:   reading them all takes %3lld accesses and %5.1f us; %4ld KiB\n", count,
	       accesses() / 100, began / 1e5, kib);
	rack_unload();
}

static void scale_readers(int count)
{
	long kib, longest;
	int i;

	rack_load("cards=8:4085");
	sim_set(1, "rack0/8/latching");
	memory_watch();
	for (i = 0; i < count; i++)
		listen_to(8, 0, INT(0));
	kib = memory_kib();

	accesses();
	toggle_inputs(8, INT(0), 2 * MS, 100);
	longest = longest_interrupt(250 * MS);
	printf("%3d readers: an edge takes %3lld accesses and %3ld us in one interrupt; %4ld KiB\n",
	       count, accesses() / 50, longest, kib);
	rack_unload();
}

static void scale_plant(int cards, int signals)
{
	FILE *file = fopen("/dev/shm/plant.conf", "w");
	__u64 began;
	int i;

	for (i = 0; i < cards; i++)
		fprintf(file, "card %d.%d 4085\n", i / 60, i % 60);
	for (i = 0; i < signals; i++)
		fprintf(file, "signal input_%d %d.%d:in%d active-low debounce=20ms\n", i,
			i % cards / 60, i % cards % 60, i / cards);
	fclose(file);
	began = now_ns();
	if (sh("databoard check /dev/shm/plant.conf >/dev/null"))
		exit(1);
	printf("%3d cards and %4d signals: starting and checking the plant file takes %5.1f ms\n",
	       cards, signals, (now_ns() - began) / 1e6);
}

void bench_scaling(void)
{
	scale_cards(6);
	scale_cards(60);
	scale_readers(1);
	scale_readers(10);
	scale_readers(100);
	scale_plant(1, 1);
	scale_plant(60, 1000);
	scale_plant(120, 2000);
	scale_plant(480, 8000);
}
