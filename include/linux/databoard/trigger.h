/* SPDX-License-Identifier: GPL-2.0-only */
/* Triggers: named sources of ticks, such as a clock's periodic interrupt or an edge. */
#ifndef _LINUX_DATABOARD_TRIGGER_H
#define _LINUX_DATABOARD_TRIGGER_H

#include <linux/atomic.h>
#include <linux/list.h>
#include <linux/pm_qos.h>
#include <linux/spinlock.h>
#include <linux/string.h>
#include <linux/timerqueue.h>
#include <uapi/linux/databoard.h>

struct class_interface;
struct device;

#define DATABOARD_TRIGGER_MAX_HZ	20000
/* How soon an idle CPU must wake for whoever is in the greatest hurry. A deep sleep takes 10 ms. */
#define DATABOARD_WAKE_US		20

/**
 * struct databoard_tick - one firing of a trigger
 * @timestamp: when it was noticed
 * @count: the listener's ticks so far, with this one and the missed ones
 * @missed: how many the listener was not told of just before it
 * @millihz: the listener's rate, rounded up; 0 for an edge
 * @polled: no interrupt marked its time
 * @late: edges before it may have gone unseen
 */
struct databoard_tick {
	u64 timestamp;
	u64 count;
	u32 missed;
	u32 millihz;
	bool polled;
	bool late;
};

/* The flags of a record that is made for a tick */
static inline u16 databoard_tick_flags(const struct databoard_tick *tick)
{
	return (tick->polled ? DATABOARD_EVENT_F_POLLED : 0) |
	       (tick->late ? DATABOARD_EVENT_F_LATE : 0);
}

/**
 * struct databoard_trigger - a source of ticks
 * @name: unique on the machine
 * @parent: set when it is registered
 * @hz: its rate: the usual one at first, then the last whole one that a
 *	listener got. 0 if it is not periodic.
 * @check: return 0 if it can tick at a rate, -ERANGE if that is merely too
 *	fast, or -EINVAL. Called for every rate in turn, so it must be quick and
 *	silent. NULL if @hz is its only rate.
 * @start: begin to tick at @hz; may sleep
 * @wake: a timer has this in place of @start, and gives each listener its own
 *	rate: fire at this time, unless a sooner one stands. Called under @lock.
 * @stop: stop; may sleep
 * @late: for the next tick; the source of an edge sets it before it fires
 * @observer_data: for the caller of databoard_trigger_observe() to use
 * @node: private
 * @dev: private: its entry in sysfs
 * @users: private: how many there are
 * @lock: private: covers all below, and is held through a tick
 * @listeners: private: in the order in which they are due
 * @phase: private: by the raw clock, the latest that the last tick can have come, or 0;
 *	for a timer, its start by ``CLOCK_MONOTONIC``
 * @ticks: private: all so far, with the unnoticed ones
 * @unnoticed: private
 * @timestamp: private: of the last tick
 * @polled: private: of the last tick
 */
struct databoard_trigger {
	char name[DATABOARD_NAME_SIZE];
	struct device *parent;
	u32 hz;
	int (*check)(struct databoard_trigger *trigger, u32 hz);
	int (*start)(struct databoard_trigger *trigger);
	void (*wake)(struct databoard_trigger *trigger, u64 when);
	void (*stop)(struct databoard_trigger *trigger);
	bool late;
	void *observer_data;
	struct list_head node;
	struct device *dev;
	unsigned int users;
	spinlock_t lock;	/* see above */
	struct timerqueue_head listeners;
	u64 phase;
	atomic64_t ticks;
	atomic64_t unnoticed;
	u64 timestamp;
	bool polled;
};

/**
 * struct databoard_load - what a tick costs one listener
 * @accesses: port accesses, and other work counted as one for each microsecond
 * @device: something that serves one listener at a time, or NULL
 * @device_ns: for how long the tick occupies that
 */
struct databoard_load {
	u32 accesses;
	const void *device;
	u64 device_ns;
};

/**
 * struct databoard_listener - a user of a trigger
 * @tick: called under the trigger's spinlock, to note the tick and leave the
 *	accesses to a job. NULL only reserves @load.
 * @gone: the trigger was removed under it; optional
 * @load: decides which rates it may have; fixed while it is attached
 * @sampling: what it has been granted, with at least 1 in ``seconds``
 * @millihz: that rate, rounded up
 * @trigger: private
 * @node: private: in the trigger's listeners, by its next tick's number, or time on a timer
 * @admitted: private: among all listeners, beside those that get the same ticks
 * @latency: private: keeps the CPUs from a sleep that is too deep for its rate
 * @first: private: the ticks that had passed as it attached
 * @seen: private: and as it was last served
 */
struct databoard_listener {
	void (*tick)(struct databoard_listener *listener, const struct databoard_tick *tick);
	void (*gone)(struct databoard_listener *listener);
	struct databoard_load load;
	struct databoard_sampling sampling;
	u64 millihz;
	struct databoard_trigger *trigger;
	struct timerqueue_node node;
	struct list_head admitted;
	struct pm_qos_request latency;
	u64 first;
	u64 seen;
};

int devm_databoard_trigger_register(struct device *parent, struct databoard_trigger *trigger);
int databoard_trigger_observe(struct class_interface *observer);
u32 databoard_ticks_missed(u64 *phase, u32 hz);

/* Without the bus lock: */
void databoard_trigger_note(struct databoard_trigger *trigger, u64 timestamp, bool polled,
			    u64 ticks);
void databoard_trigger_serve(struct databoard_trigger *trigger);
void databoard_trigger_resync(struct databoard_trigger *trigger);

static inline void databoard_trigger_fire(struct databoard_trigger *trigger, u64 timestamp,
					  bool polled, u64 ticks)
{
	databoard_trigger_note(trigger, timestamp, polled, ticks);
	databoard_trigger_serve(trigger);
}

/* How many ticks have passed unnoticed so far */
static inline u64 databoard_trigger_unnoticed(const struct databoard_trigger *trigger)
{
	return atomic64_read(&trigger->unnoticed);
}

/* Whether a trigger has a rate, whatever the load: 0, -ERANGE or -EINVAL */
static inline int databoard_trigger_check(struct databoard_trigger *trigger, u32 hz)
{
	if (trigger->check)
		return trigger->check(trigger, hz);
	return hz == READ_ONCE(trigger->hz) ? 0 : -EINVAL;
}

int databoard_trigger_listen(struct databoard_listener *listener,
			     struct databoard_sampling *sampling);
void databoard_trigger_detach(struct databoard_listener *listener);

/* databoard_trigger_listen() at a whole rate */
static inline int databoard_trigger_attach(struct databoard_listener *listener, const char *name,
					   u32 *hz)
{
	struct databoard_sampling sampling = { .trigger.hz = *hz };
	int err;

	strscpy(sampling.trigger.name, name, sizeof(sampling.trigger.name));
	err = databoard_trigger_listen(listener, &sampling);
	*hz = sampling.trigger.hz;
	return err;
}

#endif
