// SPDX-License-Identifier: GPL-2.0-only
/* "databoard apply" as the boot runs it, with no driver loaded. */
#include <signal.h>

#include "bench.h"

#define PLANT	"/dev/shm/boot.conf"

static double time_apply(void)
{
	__u64 began;

	rack_load("attach=0 declare=0 cards=1:4005,4:4011,5:4103");
	sim_set(1, "rack0/attached");
	began = now_ns();
	run("databoard apply " PLANT);
	began = now_ns() - began;
	if (sim_get("rack0/1/outputs") != 0xffff)
		fail("the plant was not applied");
	rack_unload();
	return began / 1e9;
}

void bench_boot(void)
{
	FILE *file = fopen(PLANT, "w");

	fputs("card 1 4005\ncard 4 4011\ncard 5 4103\nsignal door 4:in0\nsignal pump 5:out3\n",
	      file);
	fclose(file);
	/* systemd starts a service so. */
	signal(SIGPIPE, SIG_IGN);
	/* The first run waits for the host's files. */
	time_apply();
	printf("Applying a plant of 3 cards, and loading the driver, takes %.2f s\n", time_apply());
	signal(SIGPIPE, SIG_DFL);
}
