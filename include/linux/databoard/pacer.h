/* SPDX-License-Identifier: GPL-2.0-only */
/* Short jobs that run on time with interrupts off, but never for long at a stretch. */
#ifndef _LINUX_DATABOARD_PACER_H
#define _LINUX_DATABOARD_PACER_H

#include <linux/timerqueue.h>

/* A job that is due this soon is waited for; a timer's interrupt would cost as much. */
#define DATABOARD_PACER_SPIN_NS		5000
/* What such an interrupt is taken to cost */
#define DATABOARD_PACER_WAKE_NS		4000

/**
 * struct databoard_job - a few accesses, to be made at a certain time
 * @run: called with interrupts off and without the bus lock, never beside another job
 * @node: private
 * @ended: private
 */
struct databoard_job {
	void (*run)(struct databoard_job *job);
	struct timerqueue_node node;
	bool ended;
};

static inline void databoard_job_init(struct databoard_job *job,
				      void (*run)(struct databoard_job *job))
{
	job->run = run;
	job->ended = false;
	timerqueue_init(&job->node);
}

void databoard_job_queue(struct databoard_job *job, u64 when);
void databoard_job_end(struct databoard_job *job);

#endif
