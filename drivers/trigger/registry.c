// SPDX-License-Identifier: GPL-2.0-only
/* The registry of triggers, and the admission of listeners to them. */
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/string.h>

#include "internal.h"

/*
 * Loads are in accesses, of about 1 us each. The CPU makes them all, so every
 * bus draws on one budget, which stays below what a service thread may take.
 */
#define DATABOARD_LOAD_PER_SECOND	700000
/* Taking the interrupt and clearing its source; queueing a record and waking its reader */
#define DATABOARD_LOAD_OF_TRIGGER	16
#define DATABOARD_LOAD_OF_LISTENER	3
/* A device must be done before the next tick, even if this one was noticed late. */
#define DATABOARD_DEVICE_NS_PER_SECOND	(NSEC_PER_SEC / 100 * 95)
#define DATABOARD_DEVICE_SLACK_NS	(15 * NSEC_PER_USEC)

/* Covers the lists, each listener's trigger, and starting and stopping */
static DEFINE_MUTEX(databoard_triggers_lock);
static LIST_HEAD(databoard_triggers);
static LIST_HEAD(databoard_listeners);

static struct databoard_trigger *databoard_trigger_find(const char *name)
{
	struct databoard_trigger *trigger;

	list_for_each_entry(trigger, &databoard_triggers, node)
		if (!strcmp(trigger->name, name))
			return trigger;
	return NULL;
}

static u32 databoard_listener_accesses(const struct databoard_listener *listener)
{
	return listener->load.accesses + DATABOARD_LOAD_OF_LISTENER;
}

static u32 databoard_listener_device_ns(const struct databoard_listener *listener)
{
	return listener->load.device_ns + DATABOARD_DEVICE_SLACK_NS;
}

/* The most ticks a second that there is room for. Edges have no rate, and reserve none. */
static u32 databoard_room_hz(const struct databoard_listener *newcomer,
			     const struct databoard_trigger *wanted)
{
	s64 accesses = DATABOARD_LOAD_PER_SECOND, device_ns = DATABOARD_DEVICE_NS_PER_SECOND;
	const struct databoard_listener *listener;
	const struct databoard_trigger *trigger;
	s64 hz;

	list_for_each_entry(trigger, &databoard_triggers, node)
		if (trigger->users && trigger != wanted)
			accesses -= (s64)trigger->hz * DATABOARD_LOAD_OF_TRIGGER;
	list_for_each_entry(listener, &databoard_listeners, admitted) {
		hz = listener->trigger->hz;
		accesses -= hz * databoard_listener_accesses(listener);
		if (listener->load.device == newcomer->load.device)
			device_ns -= hz * databoard_listener_device_ns(listener);
	}

	hz = div_s64(accesses, databoard_listener_accesses(newcomer) + DATABOARD_LOAD_OF_TRIGGER);
	if (newcomer->load.device)
		hz = min(hz, div_s64(device_ns, databoard_listener_device_ns(newcomer)));
	return clamp_t(s64, hz, 0, DATABOARD_TRIGGER_MAX_HZ);
}

static int databoard_admit(const struct databoard_listener *listener,
			   struct databoard_trigger *trigger, u32 *hz)
{
	int err = databoard_trigger_check(trigger, *hz);
	u32 room;

	if (err && err != -ERANGE)
		return err;
	if (trigger->users && *hz != trigger->hz)
		return -EBUSY;
	room = databoard_room_hz(listener, trigger);
	if (!err && *hz <= room)
		return 0;

	for (*hz = min(*hz, room); *hz && databoard_trigger_check(trigger, *hz); --*hz)
		;
	return -ERANGE;
}

static void databoard_listener_unlink(struct databoard_listener *listener)
{
	struct databoard_trigger *trigger = listener->trigger;

	spin_lock_irq(&trigger->lock);
	list_del(&listener->node);
	spin_unlock_irq(&trigger->lock);
	list_del(&listener->admitted);
	WRITE_ONCE(trigger->users, trigger->users - 1);
	listener->trigger = NULL;
}

static void databoard_listener_leave(struct databoard_listener *listener)
{
	struct databoard_trigger *trigger = listener->trigger;

	databoard_listener_unlink(listener);
	if (!trigger->users)
		trigger->stop(trigger);
}

static int databoard_listener_join(struct databoard_listener *listener,
				   struct databoard_trigger *trigger, u32 hz)
{
	bool first = !trigger->users;
	u32 old_hz = trigger->hz;
	int err;

	listener->trigger = trigger;
	list_add_tail(&listener->admitted, &databoard_listeners);
	WRITE_ONCE(trigger->users, trigger->users + 1);
	spin_lock_irq(&trigger->lock);
	WRITE_ONCE(trigger->hz, hz);
	if (first)
		trigger->phase = 0;
	listener->first = trigger->ticks;
	listener->seen = trigger->ticks;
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
 * @listener: zeroed but for its operations and its load, or detached
 * @name: the trigger
 * @hz: the rate, or 0 for the one that it has. Returns the rate in force, and
 *	with -ERANGE the highest of the trigger's that there is room for, or 0.
 *
 * Return: 0, -ENOENT, -EINVAL if the trigger has no such rate, -ERANGE if the
 * load would be too much, or -EBUSY if the trigger runs at another rate or the
 * listener has a trigger.
 */
int databoard_trigger_attach(struct databoard_listener *listener, const char *name, u32 *hz)
{
	struct databoard_trigger *trigger;
	int err;

	mutex_lock(&databoard_triggers_lock);
	trigger = databoard_trigger_find(name);
	if (!trigger) {
		err = -ENOENT;
	} else if (listener->trigger) {
		err = -EBUSY;
	} else {
		*hz = *hz ?: trigger->hz;
		err = databoard_admit(listener, trigger, hz) ?:
		      databoard_listener_join(listener, trigger, *hz);
	}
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

/* Be told of all triggers, present and future: each is the drvdata of its device. */
int databoard_trigger_observe(struct class_interface *observer)
{
	observer->class = &databoard_trigger_class;
	return class_interface_register(observer);
}
EXPORT_SYMBOL_GPL(databoard_trigger_observe);

static void databoard_trigger_unregister(void *data)
{
	struct databoard_listener *listener, *next;
	struct databoard_trigger *trigger = data;

	if (!IS_ERR(trigger->dev))
		device_unregister(trigger->dev);

	mutex_lock(&databoard_triggers_lock);
	list_del(&trigger->node);
	/* Not the trigger's own list, which each tick reorders */
	list_for_each_entry_safe(listener, next, &databoard_listeners, admitted) {
		if (listener->trigger != trigger)
			continue;
		databoard_listener_leave(listener);
		if (listener->gone)
			listener->gone(listener);
	}
	mutex_unlock(&databoard_triggers_lock);
}

/**
 * devm_databoard_trigger_register() - offer a trigger
 * @parent: the device that it belongs to, and goes away with
 * @trigger: zeroed, with its name, rate and operations filled in
 *
 * Return: 0 or an error.
 */
int devm_databoard_trigger_register(struct device *parent, struct databoard_trigger *trigger)
{
	bool taken;

	trigger->parent = parent;
	spin_lock_init(&trigger->lock);
	INIT_LIST_HEAD(&trigger->listeners);

	mutex_lock(&databoard_triggers_lock);
	taken = databoard_trigger_find(trigger->name);
	if (!taken)
		list_add_tail(&trigger->node, &databoard_triggers);
	mutex_unlock(&databoard_triggers_lock);
	if (taken)
		return -EEXIST;

	trigger->dev = device_create(&databoard_trigger_class, parent, 0, trigger, "%s",
				     trigger->name);
	return devm_add_action_or_reset(parent, databoard_trigger_unregister, trigger) ?:
	       PTR_ERR_OR_ZERO(trigger->dev);
}
EXPORT_SYMBOL_GPL(devm_databoard_trigger_register);

static int __init databoard_trigger_init(void)
{
	return class_register(&databoard_trigger_class);
}
subsys_initcall(databoard_trigger_init);

static void __exit databoard_trigger_exit(void)
{
	class_unregister(&databoard_trigger_class);
}
module_exit(databoard_trigger_exit);

MODULE_DESCRIPTION("DataBoard triggers");
MODULE_LICENSE("GPL");
