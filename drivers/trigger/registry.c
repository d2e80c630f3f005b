// SPDX-License-Identifier: GPL-2.0-only
/* The registry of triggers, and the admission of listeners to them. */
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/string.h>
#include <linux/units.h>

#include "internal.h"

/*
 * A load is counted in port accesses, of about 1 us each. The CPU makes them all, so every bus
 * draws on this one budget, which stays below the share that a service thread may take.
 */
#define DATABOARD_LOAD_PER_SECOND	700000LL
/*
 * What a tick costs besides its samples: once for taking the interrupt and clearing its source,
 * and for each listener, queueing a record and waking its reader.
 */
#define DATABOARD_LOAD_OF_TRIGGER	16
#define DATABOARD_LOAD_OF_LISTENER	3
/* A device must be done before the next tick, even if this one was noticed late. */
#define DATABOARD_DEVICE_NS_PER_SECOND	(NSEC_PER_SEC / 100 * 95LL)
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

/* Whether two listeners get the very same ticks, and so share the cost of each */
static bool databoard_in_step(const struct databoard_sampling *a,
			      const struct databoard_sampling *b)
{
	return a->trigger.hz == b->trigger.hz && a->seconds == b->seconds &&
	       a->first_ns == b->first_ns && !strcmp(a->trigger.name, b->trigger.name);
}

/*
 * The highest rate that there is room for, in mHz. A listener to edges has no rate, and books
 * no room. Listeners that are in step lie next to each other in the list, so the cost of their
 * trigger is counted for the first of them alone.
 */
static u32 databoard_room(const struct databoard_listener *newcomer)
{
	s64 rate, accesses = DATABOARD_LOAD_PER_SECOND * MILLI;
	s64 device_ns = DATABOARD_DEVICE_NS_PER_SECOND * MILLI;
	const struct databoard_sampling *before = &newcomer->sampling;
	const struct databoard_load *load = &newcomer->load;
	const struct databoard_listener *other;

	list_for_each_entry(other, &databoard_listeners, admitted) {
		rate = other->millihz;
		accesses -= rate * (other->load.accesses + DATABOARD_LOAD_OF_LISTENER);
		if (!databoard_in_step(&other->sampling, before) &&
		    !databoard_in_step(&other->sampling, &newcomer->sampling))
			accesses -= rate * DATABOARD_LOAD_OF_TRIGGER;
		if (other->load.device == load->device)
			device_ns -= rate * (other->load.device_ns + DATABOARD_DEVICE_SLACK_NS);
		before = &other->sampling;
	}

	rate = div_s64(accesses,
		       load->accesses + DATABOARD_LOAD_OF_LISTENER + DATABOARD_LOAD_OF_TRIGGER);
	if (load->device)
		rate = min(rate, div64_s64(device_ns, load->device_ns + DATABOARD_DEVICE_SLACK_NS));
	return clamp_t(s64, rate, 0, DATABOARD_TRIGGER_MAX_HZ * MILLI);
}

static int databoard_admit(struct databoard_listener *listener, struct databoard_trigger *trigger,
			   struct databoard_sampling *request)
{
	u32 room, *hz = &request->trigger.hz;
	int err;

	*hz = *hz ?: trigger->hz;
	request->seconds = request->seconds ?: 1;
	if (request->seconds > (trigger->wake ? (u64)*hz * DATABOARD_SAMPLING_MAX_PERIOD_S : 1) ||
	    request->first_ns > (trigger->wake ? KTIME_MAX / 2 : 0))
		return -EINVAL;
	listener->sampling = *request;
	listener->millihz = DIV_ROUND_UP_ULL((u64)*hz * MILLI, request->seconds);
	err = databoard_trigger_check(trigger, DIV_ROUND_UP_ULL(*hz, request->seconds));
	if (err && err != -ERANGE)
		return err;
	if (trigger->users && !trigger->wake && *hz != trigger->hz)
		return -EBUSY;
	room = databoard_room(listener);
	if (!err && listener->millihz <= room)
		return 0;

	/* Tell the caller the highest rate that both fits and is one of the trigger's. */
	room = min_t(u64, listener->millihz, room);
	for (*hz = room / MILLI; *hz && databoard_trigger_check(trigger, *hz); --*hz)
		;
	return -ERANGE;
}

static void databoard_listener_unlink(struct databoard_listener *listener)
{
	struct databoard_trigger *trigger = listener->trigger;

	spin_lock_irq(&trigger->lock);
	timerqueue_del(&trigger->listeners, &listener->node);
	spin_unlock_irq(&trigger->lock);
	list_del(&listener->admitted);
	cpu_latency_qos_remove_request(&listener->latency);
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

/*
 * How soon an idle CPU must wake for this listener: within a twentieth of its period. For an
 * edge, the bus makes the request on behalf of the card that gives it.
 */
static s32 databoard_wake_us(const struct databoard_listener *listener)
{
	if (!listener->millihz)
		return PM_QOS_DEFAULT_VALUE;
	return max_t(s32, div64_u64(MILLI * USEC_PER_SEC / 20, listener->millihz),
		     DATABOARD_WAKE_US);
}

static int databoard_listener_join(struct databoard_listener *listener,
				   struct databoard_trigger *trigger)
{
	struct list_head *place = &databoard_listeners;
	struct databoard_listener *mate;
	u32 old_hz = trigger->hz;
	int err;

	list_for_each_entry(mate, &databoard_listeners, admitted)
		if (databoard_in_step(&mate->sampling, &listener->sampling))
			place = &mate->admitted;
	list_add_tail(&listener->admitted, place);
	cpu_latency_qos_add_request(&listener->latency, databoard_wake_us(listener));
	databoard_listener_begin(listener, trigger);

	err = trigger->users == 1 && trigger->start ? trigger->start(trigger) : 0;
	if (err) {
		databoard_listener_unlink(listener);
		WRITE_ONCE(trigger->hz, old_hz);
	}
	return err;
}

/**
 * databoard_trigger_listen() - begin to listen, and start the trigger if need be
 * @listener: zeroed but for its operations and its load, or detached
 * @sampling: as for ``DATABOARD_IOC_SET_SAMPLING``, with the trigger named
 *
 * Return: the result of that call; also -EBUSY if the listener has a trigger.
 */
int databoard_trigger_listen(struct databoard_listener *listener,
			     struct databoard_sampling *sampling)
{
	struct databoard_trigger *trigger;
	int err = -ENOENT;

	mutex_lock(&databoard_triggers_lock);
	trigger = databoard_trigger_find(sampling->trigger.name);
	if (trigger)
		err = listener->trigger ? -EBUSY : databoard_admit(listener, trigger, sampling);
	err = err ?: databoard_listener_join(listener, trigger);
	mutex_unlock(&databoard_triggers_lock);
	return err;
}
EXPORT_SYMBOL_GPL(databoard_trigger_listen);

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
	/* Walk the list of all listeners, since each tick reorders the trigger's own. */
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
	timerqueue_init_head(&trigger->listeners);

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
