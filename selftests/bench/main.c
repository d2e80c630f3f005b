// SPDX-License-Identifier: GPL-2.0-only
/* The benchmark. All its times are guest time, on the simulator. */
#include <sys/utsname.h>

#include "bench.h"

static int compare(const void *a, const void *b)
{
	return (*(const __u64 *)a > *(const __u64 *)b) - (*(const __u64 *)a < *(const __u64 *)b);
}

void print_times(const char *what, __u64 *ns, size_t count)
{
	qsort(ns, count, sizeof(*ns), compare);
	printf("%-44s median %7.1f us   99%% %7.1f us\n", what, ns[count / 2] / 1e3,
	       ns[count * 99 / 100] / 1e3);
}

void load_many(const char *type, int count)
{
	char cards[1024] = "";
	int i;

	for (i = 0; i < count; i++)
		sprintf(cards + strlen(cards), "%d:%s,", i, type);
	rack_load("cards=%s", cards);
}

/* An argument chooses parts by their numbers, as in "34". */
int main(int argc, char **argv)
{
	void (*const parts[])(void) = {
		bench_accesses, bench_latency, bench_clock, bench_event_rate, bench_interrupt_rate,
		bench_level_rate, bench_sample_rate, bench_scaling, bench_cycle, bench_boot,
	};
	struct utsname kernel;
	size_t i;

	uname(&kernel);
	setvbuf(stdout, NULL, _IOLBF, 0);
	printf("Simulated: Linux %s, %s ns an instruction, 1 us an access\n", kernel.release,
	       getenv("DATABOARD_INSTRUCTION_NS") ?: "2");
	for (i = 0; i < ARRAY_SIZE(parts); i++) {
		if (argc > 1 && !strchr(argv[1], '0' + i))
			continue;
		putchar('\n');
		parts[i]();
		rack_unload();
	}
	return 0;
}
