/* SPDX-License-Identifier: GPL-2.0-only */
/* Triggers: named sources of ticks, such as a clock's periodic interrupt or an edge. */
#ifndef _LINUX_DATABOARD_TRIGGER_H
#define _LINUX_DATABOARD_TRIGGER_H

#include <linux/list.h>
#include <linux/spinlock.h>
#include <uapi/linux/databoard.h>

struct device;

/**
 * struct databoard_tick - one firing of a trigger
 * @timestamp: when it was noticed
 * @count: the listener's ticks so far, with this one and the missed ones
 * @missed: how many went unnoticed just before it
 * @polled: no interrupt marked its time
 */
struct databoard_tick {
	u64 timestamp;
	u64 count;
	u32 missed;
	bool polled;
};

/**
 * struct databoard_trigger - a source of ticks
 * @name: unique on the machine
 * @parent: set when it is registered
 * @hz: its rate: the usual one at first, then the last in force. 0 if it is
 *	not periodic.
 * @check: say whether it can tick at a rate; NULL if @hz is its only one
 * @start: begin to tick at @hz; may sleep
 * @stop: stop; may sleep
 * @node: private
 * @lock: private: covers @listeners and @phase, and is held through a tick
 * @listeners: private
 * @phase: private: the latest that the last tick can have come, or 0
 */
struct databoard_trigger {
	char name[DATABOARD_NAME_SIZE];
	struct device *parent;
	u32 hz;
	int (*check)(struct databoard_trigger *trigger, u32 hz);
	int (*start)(struct databoard_trigger *trigger);
	void (*stop)(struct databoard_trigger *trigger);
	struct list_head node;
	spinlock_t lock;	/* see above */
	struct list_head listeners;
	u64 phase;
};

/**
 * struct databoard_listener - a user of a trigger
 * @tick: called with interrupts off and without the bus lock
 * @gone: the trigger was removed under it; optional
 * @trigger: private
 * @node: private
 * @count: private
 */
struct databoard_listener {
	void (*tick)(struct databoard_listener *listener, const struct databoard_tick *tick);
	void (*gone)(struct databoard_listener *listener);
	struct databoard_trigger *trigger;
	struct list_head node;
	u64 count;
};

int devm_databoard_trigger_register(struct device *parent, struct databoard_trigger *trigger);

/* Without the bus lock: */
void databoard_trigger_fire(struct databoard_trigger *trigger, u64 timestamp, bool polled);
void databoard_trigger_resync(struct databoard_trigger *trigger);

int databoard_trigger_attach(struct databoard_listener *listener, const char *name, u32 *hz);
void databoard_trigger_detach(struct databoard_listener *listener);

#endif
