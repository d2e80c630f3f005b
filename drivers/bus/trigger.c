// SPDX-License-Identifier: GPL-2.0-only
/* The registry of triggers, and the counting of their ticks. */
#include <linux/math64.h>
#include <linux/string.h>

#include "internal.h"

/* Covers the list, each listener's trigger, and starting and stopping */
static DEFINE_MUTEX(databoard_triggers_lock);
static LIST_HEAD(databoard_triggers);

/*
 * A clock chip has one flag for any number of ticks, so the count comes from the
 * time. A tick is never noticed before it happens, which keeps "phase" close
 * behind the true one. It creeps forward by 1/4096, more than a crystal can be
 * slow, so that drift never looks like a loss.
 */
static u32 databoard_ticks_missed(struct databoard_trigger *trigger, u64 now)
{
	u32 period;
	u64 ticks;

	if (!trigger->hz || !trigger->phase || now <= trigger->phase) {
		trigger->phase = now;
		return 0;
	}
	period = NSEC_PER_SEC / trigger->hz;
	ticks = div_u64(now - trigger->phase + period / 16, period) ?: 1;
	trigger->phase = min(now, trigger->phase + ticks * (period + period / 4096));
	return ticks - 1;
}

/**
 * databoard_trigger_fire() - pass a tick to a trigger's listeners
 * @trigger: the trigger
 * @timestamp: when it was noticed
 * @polled: no interrupt marked that time
 */
void databoard_trigger_fire(struct databoard_trigger *trigger, u64 timestamp, bool polled)
{
	struct databoard_tick tick = { .timestamp = timestamp, .polled = polled };
	struct databoard_listener *listener;
	unsigned long flags;

	spin_lock_irqsave(&trigger->lock, flags);
	/* The flag was cleared just now, not when the interrupt began. */
	tick.missed = databoard_ticks_missed(trigger, ktime_get_ns());
	list_for_each_entry(listener, &trigger->listeners, node) {
		listener->count += tick.missed + 1;
		tick.count = listener->count;
		listener->tick(listener, &tick);
	}
	spin_unlock_irqrestore(&trigger->lock, flags);
}
EXPORT_SYMBOL_GPL(databoard_trigger_fire);

/**
 * databoard_trigger_resync() - say that the ticks have a new phase
 * @trigger: the trigger
 */
void databoard_trigger_resync(struct databoard_trigger *trigger)
{
	unsigned long flags;

	spin_lock_irqsave(&trigger->lock, flags);
	trigger->phase = 0;
	spin_unlock_irqrestore(&trigger->lock, flags);
}
EXPORT_SYMBOL_GPL(databoard_trigger_resync);

static struct databoard_trigger *databoard_trigger_find(const char *name)
{
	struct databoard_trigger *trigger;

	list_for_each_entry(trigger, &databoard_triggers, node)
		if (!strcmp(trigger->name, name))
			return trigger;
	return NULL;
}

static void databoard_listener_unlink(struct databoard_listener *listener)
{
	struct databoard_trigger *trigger = listener->trigger;

	spin_lock_irq(&trigger->lock);
	list_del(&listener->node);
	spin_unlock_irq(&trigger->lock);
	listener->trigger = NULL;
}

static void databoard_listener_leave(struct databoard_listener *listener)
{
	struct databoard_trigger *trigger = listener->trigger;

	databoard_listener_unlink(listener);
	if (list_empty(&trigger->listeners))
		trigger->stop(trigger);
}

static int databoard_listener_join(struct databoard_listener *listener,
				   struct databoard_trigger *trigger, u32 hz)
{
	bool first = list_empty(&trigger->listeners);
	u32 old_hz = trigger->hz;
	int err;

	err = trigger->check ? trigger->check(trigger, hz) : hz == trigger->hz ? 0 : -EINVAL;
	if (err)
		return err;
	if (!first && hz != trigger->hz)
		return -EBUSY;

	listener->trigger = trigger;
	listener->count = 0;
	spin_lock_irq(&trigger->lock);
	trigger->hz = hz;
	if (first)
		trigger->phase = 0;
	list_add_tail(&listener->node, &trigger->listeners);
	spin_unlock_irq(&trigger->lock);

	err = first ? trigger->start(trigger) : 0;
	if (err) {
		databoard_listener_unlink(listener);
		WRITE_ONCE(trigger->hz, old_hz);
	}
	return err;
}

/**
 * databoard_trigger_attach() - begin to listen, and start the trigger if need be
 * @listener: zeroed but for its operations, or detached
 * @name: the trigger
 * @hz: the rate, or 0 for the one that it has; returns the rate in force
 *
 * Return: 0, -ENOENT, -EINVAL for the rate, or -EBUSY if the trigger runs at
 * another or the listener has a trigger.
 */
int databoard_trigger_attach(struct databoard_listener *listener, const char *name, u32 *hz)
{
	struct databoard_trigger *trigger;
	int err;

	mutex_lock(&databoard_triggers_lock);
	trigger = databoard_trigger_find(name);
	if (!trigger)
		err = -ENOENT;
	else if (listener->trigger)
		err = -EBUSY;
	else
		err = databoard_listener_join(listener, trigger, *hz ?: trigger->hz);
	if (!err)
		*hz = trigger->hz;
	mutex_unlock(&databoard_triggers_lock);
	return err;
}
EXPORT_SYMBOL_GPL(databoard_trigger_attach);

/**
 * databoard_trigger_detach() - stop listening, and wait for a tick in progress
 * @listener: the listener, attached or not
 */
void databoard_trigger_detach(struct databoard_listener *listener)
{
	mutex_lock(&databoard_triggers_lock);
	if (listener->trigger)
		databoard_listener_leave(listener);
	mutex_unlock(&databoard_triggers_lock);
}
EXPORT_SYMBOL_GPL(databoard_trigger_detach);

static void databoard_trigger_unregister(void *data)
{
	struct databoard_listener *listener, *next;
	struct databoard_trigger *trigger = data;

	mutex_lock(&databoard_triggers_lock);
	list_del(&trigger->node);
	list_for_each_entry_safe(listener, next, &trigger->listeners, node) {
		databoard_listener_leave(listener);
		if (listener->gone)
			listener->gone(listener);
	}
	mutex_unlock(&databoard_triggers_lock);
}

/**
 * devm_databoard_trigger_register() - offer a trigger
 * @parent: the device that it belongs to, and goes away with
 * @trigger: with its name, rate and operations filled in
 *
 * Return: 0 or an error.
 */
int devm_databoard_trigger_register(struct device *parent, struct databoard_trigger *trigger)
{
	int err = 0;

	trigger->parent = parent;
	spin_lock_init(&trigger->lock);
	INIT_LIST_HEAD(&trigger->listeners);

	mutex_lock(&databoard_triggers_lock);
	if (databoard_trigger_find(trigger->name))
		err = -EEXIST;
	else
		list_add_tail(&trigger->node, &databoard_triggers);
	mutex_unlock(&databoard_triggers_lock);
	return err ?: devm_add_action_or_reset(parent, databoard_trigger_unregister, trigger);
}
EXPORT_SYMBOL_GPL(devm_databoard_trigger_register);
