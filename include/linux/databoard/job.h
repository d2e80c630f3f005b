/* SPDX-License-Identifier: GPL-2.0-only */
/* Work for the service thread of a bus. */
#ifndef _LINUX_DATABOARD_JOB_H
#define _LINUX_DATABOARD_JOB_H

#include <linux/ktime.h>
#include <linux/timerqueue.h>

struct databoard_bus;

#define DATABOARD_NEVER	((u64)KTIME_MAX)

/**
 * struct databoard_job - a few accesses or a wake-up, to be made at a certain time
 * @run: called in the service thread without the bus lock, and must not wait for long
 * @node: private
 * @ended: private
 */
struct databoard_job {
	void (*run)(struct databoard_job *job, u64 now);
	struct timerqueue_node node;
	bool ended;
};

static inline void databoard_job_init(struct databoard_job *job,
				      void (*run)(struct databoard_job *job, u64 now))
{
	job->run = run;
	job->ended = false;
	timerqueue_init(&job->node);
}

void databoard_job_queue(struct databoard_bus *bus, struct databoard_job *job, u64 when);
void databoard_job_end(struct databoard_bus *bus, struct databoard_job *job);

#endif
