// SPDX-License-Identifier: GPL-2.0-only
/* Comparing clocks with the system's time, at the moment when their seconds change. */
#include <errno.h>
#include <fcntl.h>
#include <linux/rtc.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "clock.h"

#define SYSFS_POLL_MS	5
#define PATIENCE_NS	5000000000ULL

/* Only the HD146818 has a flag. On the others a lost time is the only sign. */
static void read_battery(struct clock *clock)
{
	bool has_flag = !strncmp(clock->name, "hd146818", 8);
	unsigned int flags;

	if (ioctl(clock->fd, RTC_VL_READ, &flags))
		return;
	if (has_flag)
		clock->battery = flags & RTC_VL_BACKUP_EMPTY ? "failed" : "good";
	else if (flags)
		clock->battery = "suspect";
}

/* Only one program can have a clock open, and only as root. Otherwise, poll it through sysfs. */
static void begin(struct clock *clock, int edges)
{
	char path[16];

	snprintf(path, sizeof(path), "/dev/%s", clock->rtc);
	clock->fd = open(path, O_RDONLY);
	clock->shared = clock->fd < 0;
	if (!clock->shared)
		read_battery(clock);

	clock->edge.second = clock_seconds(clock);
	clock->error = clock->edge.second < 0 ? -clock->edge.second :
						check_against_state(clock, clock->edge.second);
	if (!clock->error && !clock->shared && ioctl(clock->fd, RTC_UIE_ON, 0))
		clock->error = errno;
	clock->edges_left = clock->error ? 0 : edges;
}

static void look(struct clock *clock)
{
	struct edge edge = { .monotonic_ns = monotonic_ns() };
	struct timespec now;
	unsigned long count;

	clock_gettime(CLOCK_REALTIME, &now);
	edge.realtime_ns = now.tv_sec * 1000000000LL + now.tv_nsec;
	if (!clock->shared && read(clock->fd, &count, sizeof(count)) < 0)
		edge.second = -errno;
	else
		edge.second = clock_seconds(clock);

	if (edge.second < 0) {
		clock->error = -edge.second;
		clock->edges_left = 0;
	} else if (edge.second != clock->edge.second) {
		clock->edge = edge;
		clock->edges_left--;
	}
}

static void find_edges(struct clock *clocks, size_t count, int edges)
{
	struct pollfd fds[count];
	size_t i, waiting;
	__u64 deadline;

	for (i = 0; i < count; i++)
		if (!clocks[i].error)
			begin(&clocks[i], edges);
	deadline = monotonic_ns() + PATIENCE_NS;
	do {
		int timeout_ms = 500;

		for (i = 0, waiting = 0; i < count; i++) {
			fds[i] = (struct pollfd){ .fd = -1, .events = POLLIN };
			if (!clocks[i].edges_left)
				continue;
			waiting++;
			fds[i].fd = clocks[i].fd;
			if (clocks[i].shared)
				timeout_ms = SYSFS_POLL_MS;
		}
		if (waiting)
			poll(fds, count, timeout_ms);
		for (i = 0; i < count; i++)
			if (clocks[i].edges_left && (clocks[i].shared || fds[i].revents))
				look(&clocks[i]);
	} while (waiting && monotonic_ns() < deadline);

	for (i = 0; i < count; i++) {
		if (clocks[i].edges_left)
			clocks[i].error = ETIMEDOUT;
		if (clocks[i].fd >= 0)
			close(clocks[i].fd);
		clocks[i].edges_left = 0;
		clocks[i].fd = -1;
	}
}

double offset_of(const struct clock *clock)
{
	return (to_utc(clock->edge.second) * 1000000000 - clock->edge.realtime_ns) / 1e9;
}

void measure_offsets(struct clock *clocks, size_t count)
{
	find_edges(clocks, count, 1);
}

/*
 * Drift is measured against CLOCK_MONOTONIC, which NTP steers but nobody steps. Each end waits
 * for two changes of the second, since a chip with no alarm times the first of them badly.
 */
void measure_drift(struct clock *clocks, size_t count, __u64 period_ns)
{
	struct timespec pause = { period_ns / NSEC_PER_SEC, period_ns % NSEC_PER_SEC };
	struct edge first[count];
	size_t i;

	find_edges(clocks, count, 2);
	for (i = 0; i < count; i++)
		first[i] = clocks[i].edge;
	catch_stop();
	nanosleep(&pause, NULL);
	find_edges(clocks, count, 2);

	for (i = 0; i < count; i++) {
		double elapsed = (clocks[i].edge.monotonic_ns - first[i].monotonic_ns) / 1e9;

		if (!clocks[i].error)
			clocks[i].drift_ppm =
				((clocks[i].edge.second - first[i].second) / elapsed - 1) * 1e6;
	}
}
