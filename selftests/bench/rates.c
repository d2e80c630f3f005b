// SPDX-License-Identifier: GPL-2.0-only
/* The highest rates with no loss, and how cost grows with cards and readers. */
#include "bench.h"

#define CARDS	60
#define EDGES	60

/* Take what is waiting, and return how many records that was; -1 if any were lost. */
static long drain(int fd)
{
	static struct databoard_event events[256];
	long i, got, total = 0;

	while (has_event(fd, 0)) {
		got = read(fd, events, sizeof(events)) / (long)sizeof(*events);
		for (i = 0; i < got; i++)
			if (events[i].flags & DATABOARD_EVENT_F_GAP)
				return -1;
		total += got;
	}
	return total;
}

static void print_holds(void)
{
	printf("  longest with interrupts off %ld us, longest hold of the bus lock %lld accesses\n",
	       longest_interrupt(20 * MS), file_number(BUS "/longest_hold"));
}

static bool edges_all_arrive(const int *fds, __u64 period_ns)
{
	bool all = true;
	int i;

	for (i = 0; i < CARDS; i++)
		toggle_inputs(i, 1, period_ns, EDGES);
	sleep_ns((EDGES + 5) * period_ns);
	for (i = 0; i < CARDS; i++)
		all &= drain(fds[i]) == EDGES;
	return all;
}

/* Polled cards give the most events for their accesses: one for every four. */
void bench_event_rate(void)
{
	unsigned int period_us = 300;
	int i, fds[CARDS];
	char text[16];

	load_many("4011", CARDS);
	for (i = 0; i < CARDS; i++)
		fds[i] = listen_to(i, 1, 1);
	do
		snprintf(text, sizeof(text), "%u", ++period_us);
	while (file_write(BUS "/poll_period_us", text));
	while (period_us < 2000 && !edges_all_arrive(fds, period_us * US))
		period_us += 10;

	printf("%d 4011s, polled every %s us, lose no edge at one in %u us each:\n", CARDS, text,
	       period_us);
	printf("  %.0f events a second, %.0f%% of what the bus can carry\n",
	       CARDS * 1e6 / period_us, 100.0 * CARDS * 4 / period_us);
	for (i = 0; i < CARDS; i++)
		toggle_inputs(i, 1, period_us * US, 1000);
	print_holds();
}

static bool scans_all_arrive(int fd, __u32 hz)
{
	struct databoard_trigger_config config = { "databoard0-timer", hz };
	__u64 end = now_ns() + 300 * MS;
	long got = 0;

	if (call(fd, DATABOARD_IOC_SET_TRIGGER, &config))
		return false;
	while (got >= 0 && now_ns() < end) {
		sleep_ns(10 * MS);
		got = drain(fd);
	}
	return got > 0;
}

void bench_sample_rate(void)
{
	struct databoard_trigger_config config = { "databoard0-timer", 20000 };
	double most;
	int fd;

	rack_load("cards=12:4115");
	most = 1e9 / (sim_get("rack0/12/conversion_ns") + 4 * US);
	fd = card_open(12, O_RDONLY);
	call_with(fd, DATABOARD_IOC_SET_QUEUE, 4096);
	/* A refusal names the highest rate that the driver offers. */
	call(fd, DATABOARD_IOC_SET_TRIGGER, &config);
	while (config.hz > 1 && !scans_all_arrive(fd, config.hz)) {
		call(fd, DATABOARD_IOC_CLEAR_TRIGGER, NULL);
		while (drain(fd))
			;
		config.hz -= config.hz / 50 + 1;
	}
	printf("A 4115 that converts in %lld us loses no scan of 32 channels at %u Hz:\n",
	       sim_get("rack0/12/conversion_ns") / 1000, config.hz);
	printf("  %u samples a second, %.0f%% of what the card and the bus can carry\n",
	       32 * config.hz, 100 * 32 * config.hz / most);
	print_holds();
}

static long kernel_kib(void)
{
	const char *text = file_text("/proc/meminfo");

	return atol(strstr(text, "SUnreclaim:") + strlen("SUnreclaim:"));
}

static void scale_cards(int count)
{
	struct databoard_rack_inputs inputs;
	char list[1024] = "";
	long before, after;
	__u64 began;
	int i, bus;

	load_many("4011", count);
	for (i = 0; i < count; i++)
		sprintf(list + strlen(list), "%d:4011,", i);
	file_write(BUS "/delete_card", list);
	run("for cache in /sys/kernel/slab/*/shrink; do echo 1 >$cache; done");
	before = kernel_kib();
	file_write(BUS "/new_card", list);
	after = kernel_kib();

	bus = bus_open(O_RDONLY);
	accesses();
	began = now_ns();
	for (i = 0; i < 100; i++)
		call(bus, DATABOARD_IOC_READ_RACK, &inputs);
	began = now_ns() - began;
	printf("%3d cards:   reading them all takes %3lld accesses and %5.1f us; %4ld KiB\n", count,
	       accesses() / 100, began / 1e5, after - before);
	rack_unload();
}

static void scale_readers(int count)
{
	long before, after, longest;
	int i;

	rack_load("cards=8:4085");
	sim_set(1, "rack0/8/latching");
	run("for cache in /sys/kernel/slab/*/shrink; do echo 1 >$cache; done");
	before = kernel_kib();
	for (i = 0; i < count; i++)
		listen_to(8, 0, INT(0));
	after = kernel_kib();

	accesses();
	toggle_inputs(8, INT(0), 2 * MS, 100);
	longest = longest_interrupt(250 * MS);
	printf("%3d readers: an edge takes %3lld accesses and %3ld us in the handler; %4ld KiB\n",
	       count, accesses() / 50, longest, after - before);
	rack_unload();
}

void bench_scaling(void)
{
	scale_cards(6);
	scale_cards(60);
	scale_readers(1);
	scale_readers(10);
	scale_readers(100);
}
