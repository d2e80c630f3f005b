/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef BENCH_H
#define BENCH_H

#include "digital.h"

void bench_accesses(void);
void bench_latency(void);
void bench_clock(void);
void bench_event_rate(void);
void bench_interrupt_rate(void);
void bench_level_rate(void);
void bench_sample_rate(void);
void bench_scaling(void);
void bench_cycle(void);
void bench_boot(void);
void bench_counters(void);
void bench_bare(void);
void bench_edge_to_relay(void);
void bench_waiting(void);

/* The converter's ports */
enum { PORT_DATA, PORT_CS, PORT_STAT = 1, PORT_C1, PORT_C2, PORT_IC14_A = 12, PORT_IC14_C = 14,
	PORT_IC14_MODE };

/* The bit of CS that chooses inputs 8 to 15 */
#define CS_UPPER_GROUP	0x80

/* Port accesses that the simulator makes in a row, as a program with inb and outb would */
struct burst {
	__u8 bytes[4096];
	size_t length;
};

void burst_out(struct burst *burst, __u8 port, __u8 value);
void burst_in(struct burst *burst, __u8 port);
/* Make them, many times over, and return how long they take once. */
double burst_ns(const struct burst *burst);

/* Sort them, and return the one that so many percent of them do not exceed. */
__u64 percentile(__u64 *ns, size_t count, unsigned int percent);
/* Sort them, and print the median and the 99th percentile in microseconds. */
void print_times(const char *what, __u64 *ns, size_t count);
/* A rack with this many of one card, from address 0 */
void load_many(const char *type, int count);
/* The longest time in one hardware interrupt while this long passes, in microseconds */
long longest_interrupt(__u64 ns);
/* The slab memory that the kernel has allocated since memory_watch(), and not freed */
void memory_watch(void);
long memory_kib(void);

#endif
