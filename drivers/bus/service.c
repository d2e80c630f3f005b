// SPDX-License-Identifier: GPL-2.0-only
/*
 * The service thread, which runs a bus's jobs in the order of their times.
 *
 * Every port access stalls the CPU, any user of a card can ask for many, and the thread has a
 * real-time priority. So it rations itself. The time that it works is counted as a debt, which
 * its sleep pays off. When the debt reaches a limit, the thread sleeps even though jobs are
 * due, which is called a rest. Records then come late and are marked so, but other tasks get to
 * run.
 */
#include <linux/jiffies.h>
#include <linux/kthread.h>
#include <linux/math64.h>
#include <linux/sched.h>

#include "internal.h"

/* One microsecond of sleep pays for this many of work, which leaves others about 5% of the CPU. */
#define DATABOARD_WORK_PER_REST	17
#define DATABOARD_DEBT_LIMIT_NS	NSEC_PER_MSEC
/*
 * The debt stops here, since so long a time means that the thread was preempted, not that it
 * worked.
 */
#define DATABOARD_DEBT_MAX_NS	(8 * NSEC_PER_MSEC)
/*
 * The time that it takes to go to sleep, or to wake up. The thread measures this as it runs,
 * and keeps its estimate between these two.
 */
#define DATABOARD_SWITCH_NS	(6 * NSEC_PER_USEC)
#define DATABOARD_SWITCH_MAX_NS	(200 * NSEC_PER_USEC)
/*
 * A rest lasts this many times as long. Rests are short, so that no poll or character waits
 * long.
 */
#define DATABOARD_REST_SWITCHES	6

/*
 * When the present rest ends. All buses rest together, or one would take the time that another
 * left.
 */
static atomic64_t databoard_rest_ends;

/**
 * databoard_job_queue() - have a job run once
 * @bus: the bus; its lock held
 * @job: the job; if it is queued already, the sooner time holds
 * @when: on ``CLOCK_MONOTONIC``
 */
void databoard_job_queue(struct databoard_bus *bus, struct databoard_job *job, u64 when)
{
	lockdep_assert_held(&bus->lock);
	if (job->ended || (timerqueue_node_queued(&job->node) && job->node.expires <= when))
		return;
	databoard_job_cancel(bus, job);
	job->node.expires = when;
	timerqueue_add(&bus->jobs, &job->node);
	if (when < bus->asleep_until) {
		bus->asleep_until = 0;
		bus->wake = true;
	}
}
EXPORT_SYMBOL_GPL(databoard_job_queue);

void databoard_job_cancel(struct databoard_bus *bus, struct databoard_job *job)
{
	if (timerqueue_node_queued(&job->node))
		timerqueue_del(&bus->jobs, &job->node);
}

/*
 * Wait for a job to end, if it is running now. Do not wait for any other job, since the thread
 * may have been preempted in the middle of one for any length of time.
 */
void databoard_job_sync(struct databoard_bus *bus, const struct databoard_job *job)
{
	/* This pairs with the release in databoard_run_first(). */
	if (smp_load_acquire(&bus->running) != job)
		return;
	rt_mutex_lock(&bus->job_lock);
	rt_mutex_unlock(&bus->job_lock);
}

/**
 * databoard_job_end() - wait for a job if it runs, and let it never run again
 * @bus: the bus; its lock not held
 * @job: the job
 */
void databoard_job_end(struct databoard_bus *bus, struct databoard_job *job)
{
	unsigned long flags = databoard_lock(bus);

	job->ended = true;
	databoard_job_cancel(bus, job);
	databoard_unlock(bus, flags);
	databoard_job_sync(bus, job);
}
EXPORT_SYMBOL_GPL(databoard_job_end);

/* Run the first job if it is due, and return 0; or else say when it is. */
static u64 databoard_run_first(struct databoard_bus *bus, u64 now)
{
	unsigned long flags = databoard_lock(bus);
	struct timerqueue_node *first = timerqueue_getnext(&bus->jobs);
	u64 due = first ? first->expires : DATABOARD_NEVER;
	struct databoard_job *job;

	if (due > now) {
		bus->asleep_until = due > now + 2 * DATABOARD_SWITCH_NS ? due : 0;
		databoard_unlock(bus, flags);
		return due;
	}
	timerqueue_del(&bus->jobs, first);
	job = container_of(first, struct databoard_job, node);
	WRITE_ONCE(bus->running, job);
	bus->asleep_until = 0;
	databoard_unlock(bus, flags);

	job->run(job, now);
	/* Whoever sees this may free the job. */
	smp_store_release(&bus->running, NULL);
	return 0;
}

/*
 * Sleep until a given time. A new job ends an ordinary sleep early, but not a rest. An ordinary
 * sleep is set to end a little early, so that the thread is awake when its job is due.
 */
static void databoard_sleep(struct databoard_bus *bus, u64 until, bool resting)
{
	ktime_t alarm = until - (resting ? 0 : DATABOARD_SWITCH_NS);

	/* Whoever wakes the thread clears asleep_until first. */
	set_current_state(TASK_IDLE);
	if ((resting || READ_ONCE(bus->asleep_until)) && !kthread_should_stop())
		schedule_hrtimeout(until == DATABOARD_NEVER ? NULL : &alarm, HRTIMER_MODE_ABS);
	__set_current_state(TASK_RUNNING);
}

static int databoard_service(void *data)
{
	u64 until, slept, now, debt = 0, before = ktime_get_ns();
	u64 late, last_late = 0, switch_ns = DATABOARD_SWITCH_NS;
	struct databoard_bus *bus = data;
	bool resting, wasted = false;
	unsigned long tick;

	for (; !kthread_should_stop(); before = now) {
		cond_resched();
		now = ktime_get_ns();
		debt = min_t(u64, debt + now - before, DATABOARD_DEBT_MAX_NS);
		until = atomic64_read(&databoard_rest_ends);
		if (debt >= DATABOARD_DEBT_LIMIT_NS && until <= now) {
			until = now + DATABOARD_REST_SWITCHES * switch_ns;
			atomic64_set(&databoard_rest_ends, until);
			/*
			 * This thread has had its share of the CPU, so let the other buses wake
			 * first.
			 */
			until++;
		}

		resting = until > now;
		if (!resting) {
			rt_mutex_lock(&bus->job_lock);
			until = databoard_run_first(bus, now);
			rt_mutex_unlock(&bus->job_lock);
			/* For a job that is nearly due, spinning costs less than sleeping. */
			if (until <= now + 2 * DATABOARD_SWITCH_NS)
				continue;
		}

		tick = jiffies;
		databoard_sleep(bus, until, resting);
		slept = ktime_get_ns() - now;
		now += slept;
		/*
		 * How late a rest ends shows what waking up costs on this machine. Take the
		 * lesser of the last two, as one may have met an interrupt.
		 */
		if (resting && now >= until) {
			late = min_t(u64, now - until, DATABOARD_SWITCH_MAX_NS);
			switch_ns = max_t(u64, min(late, last_late), DATABOARD_SWITCH_NS);
			last_late = late;
		}
		/*
		 * The kernel's own work at a timer tick can fill a rest and leave nothing for other
		 * tasks, so such a rest pays nothing. The next one always counts, because on a slow
		 * machine every rest may meet a tick.
		 */
		wasted = resting && time_after(jiffies, tick) && !wasted;
		if (wasted)
			continue;
		/* Going to sleep and waking up count as work. */
		slept -= min(slept, 2 * switch_ns);
		debt += 2 * switch_ns;
		debt -= min(debt, slept * DATABOARD_WORK_PER_REST);
	}
	return 0;
}

/*
 * Make the thread an ordinary task, when its bus is being removed. The removal waits for the
 * thread. A real-time task that never sleeps could keep it from the CPU for ever, whereas the
 * kernel always leaves ordinary tasks a share.
 */
void databoard_service_demote(struct databoard_bus *bus)
{
	sched_set_normal(bus->thread, 0);
}

int databoard_service_start(struct databoard_bus *bus)
{
	struct task_struct *thread;

	timerqueue_init_head(&bus->jobs);
	rt_mutex_init(&bus->job_lock);
	thread = kthread_create(databoard_service, bus, "databoard%u", bus->number);
	if (IS_ERR(thread))
		return PTR_ERR(thread);
	bus->thread = thread;
	sched_set_fifo(thread);
	wake_up_process(thread);
	return 0;
}
