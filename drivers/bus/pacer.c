// SPDX-License-Identifier: GPL-2.0-only
/*
 * The one queue through which all triggered work on the machine passes.
 *
 * Every access stalls the CPU, and any user of a card can ask for many. So the
 * time that jobs take is a debt, which rest pays off. At the limit, what is left
 * waits for a timer: it comes late and may lose ticks, but the machine lives.
 */
#include <linux/math64.h>

#include "trigger-internal.h"

/* With the last job and a bus's own run, this keeps within 150 us. */
#define DATABOARD_STRETCH_NS	(48 * NSEC_PER_USEC)
/* Bounds loops that watch the time: a clock that counts jiffies stands still in here. */
#define DATABOARD_STRETCH_STEPS	512
/* A unit of rest pays for this much work. */
#define DATABOARD_WORK_PER_REST	3
/* The least of a rest that must be left after a bus's interrupt or poll */
#define DATABOARD_BREATH_NS	(12 * NSEC_PER_USEC)
/* More than this was not work: a virtual machine was kept from its CPU. */
#define DATABOARD_DEBT_MAX_NS	(4 * NSEC_PER_MSEC)

/* Held while jobs run; covers the debt. */
static DEFINE_SPINLOCK(databoard_pacer_lock);
static u64 databoard_debt_ns, databoard_stopped_at;

/* Innermost of all locks; covers the rest. */
static DEFINE_SPINLOCK(databoard_jobs_lock);
static struct timerqueue_head databoard_jobs;
static struct hrtimer databoard_pacer_timer;
/* Only the timer ends a rest. */
static enum { DATABOARD_READY, DATABOARD_RESTING, DATABOARD_RESTING_AGAIN } databoard_pacer_state;
/* U64_MAX when the timer is idle, and 0 while a run is going to set it anyway */
static u64 databoard_pacer_expires = U64_MAX;

static void databoard_pacer_wake(u64 when)
{
	lockdep_assert_held(&databoard_jobs_lock);
	if (when >= databoard_pacer_expires)
		return;
	databoard_pacer_expires = when;
	hrtimer_start(&databoard_pacer_timer, when, HRTIMER_MODE_ABS);
}

static void databoard_job_add(struct databoard_job *job, u64 when)
{
	if (job->ended || timerqueue_node_queued(&job->node))
		return;
	job->node.expires = when;
	timerqueue_add(&databoard_jobs, &job->node);
}

/**
 * databoard_job_queue() - have a job run once, unless it is queued already
 * @job: the job
 * @when: no sooner than this, on ``CLOCK_MONOTONIC``
 *
 * May be called with any lock held, and by the job itself.
 */
void databoard_job_queue(struct databoard_job *job, u64 when)
{
	unsigned long flags;

	spin_lock_irqsave(&databoard_jobs_lock, flags);
	databoard_job_add(job, when);
	if (databoard_pacer_state == DATABOARD_READY)
		databoard_pacer_wake(when);
	spin_unlock_irqrestore(&databoard_jobs_lock, flags);
}
EXPORT_SYMBOL_GPL(databoard_job_queue);

/**
 * databoard_job_end() - wait for a job if it runs, and let it never run again
 * @job: the job; call without the bus lock
 */
void databoard_job_end(struct databoard_job *job)
{
	unsigned long flags;

	spin_lock_irqsave(&databoard_pacer_lock, flags);
	spin_lock(&databoard_jobs_lock);
	job->ended = true;
	if (timerqueue_node_queued(&job->node))
		timerqueue_del(&databoard_jobs, &job->node);
	spin_unlock(&databoard_jobs_lock);
	spin_unlock_irqrestore(&databoard_pacer_lock, flags);
}
EXPORT_SYMBOL_GPL(databoard_job_end);

/* With both locks held; returns the time at which it stopped. */
static u64 databoard_run_due(u64 now, u64 until)
	__must_hold(&databoard_jobs_lock)
{
	struct timerqueue_node *next;
	unsigned int spins, jobs = DATABOARD_STRETCH_STEPS;
	struct databoard_job *job;
	u64 due;

	while (now < until && jobs-- && (next = timerqueue_getnext(&databoard_jobs))) {
		due = next->expires;
		if (due > now + DATABOARD_PACER_SPIN_NS)
			break;
		timerqueue_del(&databoard_jobs, next);
		spin_unlock(&databoard_jobs_lock);

		for (spins = DATABOARD_STRETCH_STEPS; due > now && spins; spins--)
			now = ktime_get_ns();
		job = container_of(next, struct databoard_job, node);
		job->run(job);
		now = ktime_get_ns();
		spin_lock(&databoard_jobs_lock);
	}
	return now;
}

static void databoard_rest(u64 now)
{
	databoard_pacer_expires = U64_MAX;
	databoard_pacer_wake(now + div_u64(databoard_debt_ns, DATABOARD_WORK_PER_REST));
}

/* Interrupts have been off from "since". */
static void databoard_stretch(u64 since, u64 now)
	__must_hold(&databoard_jobs_lock)
{
	u64 from = max(since, databoard_stopped_at);
	u64 paid = min(databoard_debt_ns, (from - databoard_stopped_at) * DATABOARD_WORK_PER_REST);
	u64 began = from - (databoard_debt_ns - paid) - DATABOARD_PACER_WAKE_NS;
	struct timerqueue_node *next;

	databoard_pacer_expires = 0;
	databoard_stopped_at = databoard_run_due(now, began + DATABOARD_STRETCH_NS);
	databoard_debt_ns = min_t(u64, databoard_stopped_at - began, DATABOARD_DEBT_MAX_NS);

	if (databoard_debt_ns >= DATABOARD_STRETCH_NS) {
		databoard_pacer_state = DATABOARD_RESTING;
		databoard_rest(databoard_stopped_at);
		return;
	}
	databoard_pacer_state = DATABOARD_READY;
	databoard_pacer_expires = U64_MAX;
	next = timerqueue_getnext(&databoard_jobs);
	if (next)
		databoard_pacer_wake(next->expires);
}

/* Queue a job, and run it in the interrupt that began at "since", if that may be. No bus lock. */
void databoard_job_run(struct databoard_job *job, u64 since)
{
	unsigned long flags;
	u64 now;

	spin_lock_irqsave(&databoard_pacer_lock, flags);
	spin_lock(&databoard_jobs_lock);
	now = ktime_get_ns();
	databoard_job_add(job, now);
	if (databoard_pacer_state == DATABOARD_READY)
		databoard_stretch(since, now);
	spin_unlock(&databoard_jobs_lock);
	spin_unlock_irqrestore(&databoard_pacer_lock, flags);
}

/* A bus's interrupt or poll has just ended. If that filled a rest, it was none. */
void databoard_pacer_disturb(void)
{
	unsigned long flags;
	u64 until;

	spin_lock_irqsave(&databoard_jobs_lock, flags);
	if (databoard_pacer_state != DATABOARD_READY && databoard_pacer_expires) {
		until = max(databoard_pacer_expires, ktime_get_ns() + DATABOARD_BREATH_NS);
		databoard_pacer_expires = U64_MAX;
		databoard_pacer_wake(until);
	}
	spin_unlock_irqrestore(&databoard_jobs_lock, flags);
}

static enum hrtimer_restart databoard_pacer_expired(struct hrtimer *timer)
{
	unsigned long flags;
	u64 now;

	spin_lock_irqsave(&databoard_pacer_lock, flags);
	spin_lock(&databoard_jobs_lock);
	now = ktime_get_ns();
	if (databoard_pacer_state == DATABOARD_RESTING &&
	    now > databoard_pacer_expires + DATABOARD_PACER_WAKE_NS) {
		/* Being late, it may have spent its rest behind another handler. */
		databoard_pacer_state = DATABOARD_RESTING_AGAIN;
		databoard_rest(now);
	} else if (now >= databoard_pacer_expires) {
		/* Otherwise a run on another CPU has done the work, and set the timer anew. */
		databoard_stretch(now, now);
	}
	spin_unlock(&databoard_jobs_lock);
	spin_unlock_irqrestore(&databoard_pacer_lock, flags);
	return HRTIMER_NORESTART;
}

void __init databoard_pacer_init(void)
{
	timerqueue_init_head(&databoard_jobs);
	hrtimer_setup(&databoard_pacer_timer, databoard_pacer_expired, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS);
}

void databoard_pacer_exit(void)
{
	hrtimer_cancel(&databoard_pacer_timer);
}
