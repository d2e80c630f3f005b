// SPDX-License-Identifier: GPL-2.0-only
/* What the kernel's trace tells: time in interrupts, and memory. */
#include "bench.h"

#define TRACING	"/sys/kernel/tracing/"
#define BLOCKS	65536

static void trace_begin(const char *events)
{
	int fd = open(TRACING "set_event", O_WRONLY);

	close(open(TRACING "trace", O_WRONLY | O_TRUNC));
	/* Each write() takes one word, and dprintf() goes on with the rest. */
	if (file_write(TRACING "buffer_size_kb", "16384") ||
	    file_write(TRACING "options/hash-ptr", "0") || dprintf(fd, "%s", events) < 0)
		fail("cannot trace %s", events);
	close(fd);
}

static FILE *trace_end(void)
{
	FILE *trace;

	close(open(TRACING "set_event", O_WRONLY | O_TRUNC));
	trace = fopen(TRACING "trace", "r");
	if (!trace)
		fail("cannot read the trace: %m");
	return trace;
}

long longest_interrupt(__u64 ns)
{
	double time, began = 0, longest = 0;
	char line[256], event[64];
	FILE *trace;

	/* The simulator's line comes by irq_work, and every hrtimer by the local timer. */
	trace_begin("irq_vectors:*");
	sleep_ns(ns);
	trace = trace_end();
	while (fgets(line, sizeof(line), trace)) {
		if (sscanf(line, "%*[^]]] %*s %lf: %63[a-z_]", &time, event) != 2)
			continue;
		if (strstr(event, "_entry"))
			began = time;
		else if (began && time - began > longest)
			longest = time - began;
	}
	if (!longest)
		fail("the trace shows no interrupt");
	fclose(trace);
	return longest * 1e6 + 0.5;
}

void memory_watch(void)
{
	sleep_ns(SECOND);
	trace_begin("kmem:kmalloc kmem:kfree kmem:kmem_cache_alloc kmem:kmem_cache_free");
}

long memory_kib(void)
{
	static struct { unsigned long address, bytes; } blocks[BLOCKS];
	unsigned long address, total = 0;
	char line[512], *field;
	size_t i, count = 0;
	FILE *trace;

	/* Much is freed only after an RCU grace period. */
	sleep_ns(SECOND);
	trace = trace_end();
	while (fgets(line, sizeof(line), trace)) {
		field = strstr(line, " ptr=");
		if (!field)
			continue;
		address = strtoul(field + strlen(" ptr="), NULL, 16);
		for (i = count; i && blocks[i - 1].address != address; i--)
			;
		if (i)
			blocks[i - 1] = blocks[--count];
		field = strstr(line, "bytes_alloc=");
		if (field && count == BLOCKS)
			fail("the trace has too many allocations");
		if (field) {
			blocks[count].address = address;
			blocks[count++].bytes = atol(field + strlen("bytes_alloc="));
		}
	}
	fclose(trace);
	if (!count)
		fail("the trace shows no allocation");
	while (count--)
		total += blocks[count].bytes;
	return (total + 512) / 1024;
}
