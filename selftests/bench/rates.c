// SPDX-License-Identifier: GPL-2.0-only
/* The highest rates with no loss. */
#include "bench.h"

#define CARDS		60
#define EDGES		60
#define REQUESTS	2000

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
	printf("  longest interrupt %ld us, longest hold of the bus lock %lld accesses\n",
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
		period_us += 4;

	printf("%d 4011s, polled every %s us, lose no edge at one in %u us each:\n", CARDS, text,
	       period_us);
	printf("  %.0f events a second, %.0f%% of what the bus can carry\n",
	       CARDS * 1e6 / period_us, 100.0 * CARDS * 4 / period_us);
	for (i = 0; i < CARDS; i++)
		toggle_inputs(i, 1, period_us * US, 1000000);
	print_holds();
}

static bool requests_all_arrive(int fd, __u64 period_ns)
{
	toggle_inputs(8, INT(0), period_ns / 2, 2 * REQUESTS);
	/* Long enough for a line that was taken to chatter to be used again */
	sleep_ns(REQUESTS * period_ns + 200 * MS);
	return drain(fd) == REQUESTS;
}

void bench_interrupt_rate(void)
{
	unsigned int period_us = 24;
	double each;
	int fd;

	rack_load("cards=8:4085");
	sim_set(1, "rack0/8/latching");
	fd = listen_to(8, 0, INT(0));
	call_with(fd, DATABOARD_IOC_SET_QUEUE, 4096);
	do {
		period_us++;
		accesses();
	} while (period_us < 2000 && !requests_all_arrive(fd, period_us * US));
	each = (double)accesses() / REQUESTS;

	printf("A 4085 that interrupts loses no request at one in %u us:\n", period_us);
	printf("  %.0f events a second of %.0f accesses, %.0f%% of what the bus can carry\n",
	       1e6 / period_us, each, 100 * each / period_us);
	toggle_inputs(8, INT(0), period_us * US / 2, 1000000);
	print_holds();
}

/* A 4085 that shows levels is masked while it requests, and polled until it lets go. */
void bench_level_rate(void)
{
	unsigned int period_us = 200;
	int fd;

	rack_load("cards=8:4085");
	fd = listen_to(8, 0, INT(0));
	call_with(fd, DATABOARD_IOC_SET_QUEUE, 4096);
	while (period_us < 20000 && !requests_all_arrive(fd, period_us * US))
		period_us += period_us / 8;
	printf("A 4085 that shows levels takes a square wave of %.0f Hz whole\n", 1e6 / period_us);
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
