// SPDX-License-Identifier: GPL-2.0-only
/*
 * The highest rates that are sustained with no loss. A program reads all the while, and each
 * try lasts long enough to fill its queues several times.
 */
#include <sys/epoll.h>

#include "bench.h"

#define CARDS		60
#define RECORDS		(8 * DATABOARD_QUEUE_DEFAULT)
/* Long enough for a line that was taken to chatter to be used again */
#define QUIET_MS	200

/* The files that the program reads, and the events that are sent to them */
struct source {
	int fds[CARDS];
	int count;
	unsigned int first_address;
	__u64 line;
	int changes_per_record;
};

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

static void send_records(const struct source *source, unsigned int period_us, long records)
{
	int i;

	for (i = 0; i < source->count; i++)
		toggle_inputs(source->first_address + i, source->line,
			      period_us * US / source->changes_per_record,
			      records * source->changes_per_record);
}

/* Read until the cards fall silent. Return whether every record came, and none was lost. */
static bool all_arrive(const struct source *source, unsigned int period_us)
{
	static struct databoard_event events[DATABOARD_QUEUE_DEFAULT];
	int i, ready, all = epoll_create1(0);
	struct epoll_event files[CARDS];
	long got, total = 0;
	pid_t sender;

	for (i = 0; i < source->count; i++)
		epoll_ctl(all, EPOLL_CTL_ADD, source->fds[i],
			  &(struct epoll_event){ EPOLLIN, { .fd = source->fds[i] } });
	/* Starting sixty cards takes a while, and the first must be read meanwhile. */
	sender = fork();
	if (!sender) {
		send_records(source, period_us, RECORDS);
		_exit(0);
	}
	while ((ready = epoll_wait(all, files, CARDS, QUIET_MS)) > 0) {
		for (i = 0; i < ready; i++) {
			got = read(files[i].data.fd, events, sizeof(events));
			if (got < 0)
				fail("cannot read: %m");
			total += got / sizeof(*events);
		}
	}
	exit_status(sender);
	close(all);
	return total == (long)RECORDS * source->count;
}

/* The shortest period at which all arrive, to within 2%, given one that is too short */
static unsigned int shortest_period(const struct source *source, unsigned int too_short)
{
	unsigned int middle, enough = too_short + too_short / 2;

	while (!all_arrive(source, enough)) {
		if (enough > 20000)
			fail("records are lost at any rate");
		too_short = enough;
		enough += enough / 2;
	}
	while (enough - too_short > enough / 50 + 1) {
		middle = (too_short + enough) / 2;
		if (all_arrive(source, middle))
			enough = middle;
		else
			too_short = middle;
	}
	return enough;
}

/* Polled cards give the most events for their accesses: one for every four. */
void bench_event_rate(void)
{
	struct source source = { .count = CARDS, .line = 1, .changes_per_record = 1 };
	unsigned int period_us = 300;
	char text[16];
	int i;

	load_many("4011", CARDS);
	for (i = 0; i < CARDS; i++)
		source.fds[i] = listen_to(i, 1, 1);
	do
		snprintf(text, sizeof(text), "%u", ++period_us);
	while (file_write(BUS "/poll_period_us", text));
	period_us = shortest_period(&source, period_us * 4 / 3);

	printf("%d 4011s, polled every %s us, lose no edge at one in %u us each:\n", CARDS, text,
	       period_us);
	printf("  %.0f events a second, %.0f%% of what the bus can carry\n",
	       CARDS * 1e6 / period_us, 100.0 * CARDS * 4 / period_us);
	send_records(&source, period_us, 1000000);
	print_holds();
}

static struct source requests_of_a_4085(bool latching)
{
	rack_load("cards=8:4085");
	sim_set(latching, "rack0/8/latching");
	return (struct source){
		.fds = { listen_to(8, 0, INT(0)) }, .count = 1, .first_address = 8, .line = INT(0),
		.changes_per_record = 2,
	};
}

void bench_interrupt_rate(void)
{
	struct source source = requests_of_a_4085(true);
	unsigned int period_us = shortest_period(&source, 24);
	double each;

	accesses();
	all_arrive(&source, period_us);
	each = (double)accesses() / RECORDS;

	printf("A 4085 that interrupts loses no request at one in %u us:\n", period_us);
	printf("  %.0f events a second of %.0f accesses, %.0f%% of what the bus can carry\n",
	       1e6 / period_us, each, 100 * each / period_us);
	send_records(&source, period_us, 1000000);
	print_holds();
}

/* A 4085 that shows levels is masked while it requests, and polled until it lets go. */
void bench_level_rate(void)
{
	struct source source = requests_of_a_4085(false);

	printf("A 4085 that shows levels takes a square wave of %.0f Hz whole\n",
	       1e6 / shortest_period(&source, 100));
}

static bool scans_all_arrive(int fd, __u32 hz)
{
	struct databoard_trigger_config config = { "databoard0-timer", hz };
	__u64 end = now_ns() + 500 * MS;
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
