// SPDX-License-Identifier: GPL-2.0-only
/* Latencies, and the clocks beside the PC's own. */
#include "bench.h"
#include "clocks.h"

#define ROUNDS	1000

void bench_latency(void)
{
	static __u64 stamped[ROUNDS], woken[ROUNDS];
	struct databoard_event event;
	__u64 edge, now;
	int i, fd;

	rack_load("cards=8:4085");
	fd = listen_to(8, 0, INT(0));
	/* No multiple of the kernel's tick, so that edges meet it in every phase */
	toggle_inputs(8, INT(0), 7001 * US, 2 * ROUNDS);
	for (i = 0; i < ROUNDS; i++) {
		if (read(fd, &event, sizeof(event)) != sizeof(event))
			fail("cannot read: %m");
		now = now_ns();
		edge = sim_get("rack0/8/input_ns");
		stamped[i] = event.timestamp_ns - edge;
		woken[i] = now - edge;
	}
	print_times("4085 edge to timestamp", stamped, ROUNDS);
	print_times("4085 edge to a waiting reader", woken, ROUNDS);
}

void bench_clock(void)
{
	static const char *const names[] = { "rtc_cmos", "hd146818", "4012", "cauc01", "icm7170" };
	__u64 times[ROUNDS], began;
	char what[64];
	size_t i, round;
	int fd;

	rack_load("clocks=1 cards=0:4012");
	run("hwclock -w --noadjfile --utc");
	for (i = 0; i < ARRAY_SIZE(names); i++) {
		fd = rtc_open(names[i]);
		for (round = 0; round < ROUNDS; round++) {
			sleep_ns(7001 * US);
			began = now_ns();
			rtc_get(fd);
			times[round] = now_ns() - began;
		}
		close(fd);
		snprintf(what, sizeof(what), "RTC_RD_TIME, %s", names[i]);
		print_times(what, times, ROUNDS);
	}
	for (i = 0; i < ARRAY_SIZE(names); i++) {
		/* hwclock waits for a whole second, so each begins at the same point of one. */
		clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME,
				&(struct timespec){ time(NULL) + 1, 100 * MS }, NULL);
		began = now_ns();
		run("hwclock -w --noadjfile --utc -f /dev/%s", rtc_name(names[i]));
		began = now_ns() - began;
		printf("hwclock -w, %-32s takes %5.2f s, and leaves it %+.1f ms ahead\n", names[i],
		       began / 1e9, device_offset_ns(names[i]) / 1e6);
	}
}
