// SPDX-License-Identifier: GPL-2.0-only
/* The benchmark. All its times are guest time, on the simulator. */
#include <sys/utsname.h>

#include "bench.h"

static int compare(const void *a, const void *b)
{
	return (*(const __u64 *)a > *(const __u64 *)b) - (*(const __u64 *)a < *(const __u64 *)b);
}

__u64 percentile(__u64 *ns, size_t count, unsigned int percent)
{
	qsort(ns, count, sizeof(*ns), compare);
	return ns[(count * percent + 99) / 100 - 1];
}

void print_times(const char *what, __u64 *ns, size_t count)
{
	printf("%-44s median %7.1f us   99%% %7.1f us   most %7.1f us\n", what,
	       percentile(ns, count, 50) / 1e3, percentile(ns, count, 99) / 1e3,
	       percentile(ns, count, 100) / 1e3);
}

void load_many(const char *type, int count)
{
	char cards[1024] = "";
	int i;

	for (i = 0; i < count; i++)
		sprintf(cards + strlen(cards), "%d:%s,", i, type);
	rack_load("cards=%s", cards);
}

static const struct {
	const char *name;
	void (*run)(void);
} parts[] = {
	{ "accesses", bench_accesses },
	{ "bare", bench_bare },
	{ "latency", bench_latency },
	{ "relay", bench_edge_to_relay },
	{ "waiting", bench_waiting },
	{ "clocks", bench_clock },
	{ "edges", bench_event_rate },
	{ "requests", bench_interrupt_rate },
	{ "levels", bench_level_rate },
	{ "samples", bench_sample_rate },
	{ "scaling", bench_scaling },
	{ "cycle", bench_cycle },
	{ "boot", bench_boot },
	{ "counters", bench_counters },
};

static bool is_among(const char *name, char **words)
{
	while (*words && strcmp(*words, name))
		words++;
	return *words;
}

/* The arguments name the parts to run. With none, all are run. */
int main(int argc, char **argv)
{
	struct utsname kernel;
	size_t i;

	uname(&kernel);
	setvbuf(stdout, NULL, _IOLBF, 0);
	printf("Simulated: Linux %s, %s ns an instruction, 1 us an access\n", kernel.release,
	       getenv("DATABOARD_INSTRUCTION_NS") ?: "2");
	for (i = 0; i < ARRAY_SIZE(parts); i++) {
		if (argc > 1 && !is_among(parts[i].name, argv + 1))
			continue;
		putchar('\n');
		parts[i].run();
		rack_unload();
	}
	return 0;
}
