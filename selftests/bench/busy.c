// SPDX-License-Identifier: GPL-2.0-only
/* How long a program takes from an edge to a relay, on a PC that is idle and one that is busy. */
#include <sched.h>
#include <signal.h>
#include <sys/mman.h>

#include "bench.h"

#define ROUNDS		1000
/* No multiple of the kernel's tick, nor of what the load does */
#define HALF_PERIOD_NS	(1303 * US)

/* An ordinary task that spends its time in the kernel, as a build or a backup does */
static pid_t start_load(void)
{
	const size_t size = 4 << 20;
	pid_t load = fork(), child;
	void *memory;

	while (!load) {
		memory = mmap(NULL, size, PROT_READ | PROT_WRITE,
			      MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
		child = fork();
		if (!child)
			_exit(0);
		exit_status(child);
		munmap(memory, size);
	}
	return load;
}

/* The program is a real-time one, below the service thread. */
static void time_edge_to_relay(const char *what)
{
	static __u64 times[ROUNDS];
	int round, relays = card_open(5, O_RDWR), fd = listen_to(8, 0, INT(0));
	struct databoard_event event;
	__u64 first;

	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 40 }))
		fail("cannot become a real-time task: %m");
	toggle_inputs(8, INT(0), HALF_PERIOD_NS, 2 * ROUNDS);
	for (round = 0; round < ROUNDS; round++) {
		if (read(fd, &event, sizeof(event)) != sizeof(event) ||
		    set_outputs(relays, 1, ~round & 1))
			fail("cannot pass an edge on to the relay: %m");
		/* The input may have changed again by now, but it does so at a steady pace. */
		first = sim_get("rack0/8/input_ns");
		while (first > event.timestamp_ns)
			first -= HALF_PERIOD_NS;
		times[round] = sim_get("rack0/5/output_ns") - first;
	}
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){});
	sleep_ns(10 * HALF_PERIOD_NS);
	print_times(what, times, ROUNDS);
	close(fd);
	close(relays);
}

void bench_edge_to_relay(void)
{
	pid_t load;

	rack_load("cards=5:4103,8:4085");
	time_edge_to_relay("edge to relay, idle PC");
	load = start_load();
	time_edge_to_relay("edge to relay, busy PC");

	if (preempt_fully())
		time_edge_to_relay("edge to relay, busy PC, preempt=full");
	preempt_as_usual();
	kill(load, SIGKILL);
	exit_status(load);
}
