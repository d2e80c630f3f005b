// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every DataBoard trigger as an IIO trigger of the same name. A "bridge" joins the two: it
 * listens to ours while IIO has a consumer, and passes each tick on.
 */
#include <linux/databoard.h>
#include <linux/databoard/iio.h>
#include <linux/iio/iio.h>
#include <linux/iio/trigger.h>
#include <linux/math64.h>
#include <linux/slab.h>
#include <linux/units.h>

/* Waking the threads of two consumers, counted in accesses */
#define BRIDGE_LOAD	4

/* So many ticks in so many seconds */
struct bridge_rate {
	u32 ticks;
	u32 seconds;
};

struct bridge {
	struct list_head node;
	struct databoard_trigger *trigger;
	struct iio_trigger *trig;
	struct databoard_listener listener;
	struct databoard_tick tick;
	struct bridge_rate chosen;	/* zero until sampling_frequency is written */
	bool running;
};

/*
 * A consumer keeps its iio_trigger after the card has gone, and still calls it.
 * This covers the way from one to its bridge, "chosen", "running" and the list.
 */
static DEFINE_MUTEX(bridge_lock);
static LIST_HEAD(bridges);

static void bridge_tick(struct databoard_listener *listener, const struct databoard_tick *tick)
{
	struct bridge *bridge = container_of(listener, struct bridge, listener);
	unsigned long flags;

	bridge->tick = *tick;
	/*
	 * iio_trigger_poll() needs interrupts off, and on PREEMPT_RT the trigger's lock leaves
	 * them on.
	 */
	local_irq_save(flags);
	iio_trigger_poll(bridge->trig);
	local_irq_restore(flags);
}

static struct bridge_rate bridge_rate(const struct bridge *bridge)
{
	const struct databoard_sampling *granted = &bridge->listener.sampling;

	if (bridge->running)
		return (struct bridge_rate){ granted->trigger.hz, granted->seconds };
	if (bridge->chosen.ticks)
		return bridge->chosen;
	return (struct bridge_rate){ READ_ONCE(bridge->trigger->hz), 1 };
}

static int bridge_listen(struct bridge *bridge, struct databoard_listener *listener, u32 *hz)
{
	struct bridge_rate rate = bridge_rate(bridge);
	struct databoard_sampling sampling = { .trigger.hz = rate.ticks, .seconds = rate.seconds };
	int err;

	strscpy(sampling.trigger.name, bridge->trigger->name, sizeof(sampling.trigger.name));
	err = databoard_trigger_listen(listener, &sampling);
	*hz = sampling.trigger.hz;
	return err;
}

static int bridge_start(struct bridge *bridge)
{
	u32 hz;
	int err;

	err = bridge_listen(bridge, &bridge->listener, &hz);
	if (err == -ERANGE)
		dev_err_ratelimited(bridge->trigger->parent,
				    "%s: there is room for %u Hz at most; lower sampling_frequency\n",
				    bridge->trigger->name, hz);
	bridge->running = !err;
	return err;
}

static int bridge_set_state(struct iio_trigger *trig, bool on)
{
	struct bridge *bridge;
	int err = 0;

	mutex_lock(&bridge_lock);
	bridge = iio_trigger_get_drvdata(trig);
	if (on) {
		err = bridge ? bridge_start(bridge) : -ENODEV;
	} else if (bridge) {
		databoard_trigger_detach(&bridge->listener);
		bridge->running = false;
	}
	mutex_unlock(&bridge_lock);
	return err;
}

static const struct iio_trigger_ops bridge_ops = {
	.set_trigger_state = bridge_set_state,
};

/**
 * databoard_iio_get() - find a trigger, for a device to begin with
 * @name: its name
 *
 * Return: a reference that suits ``indio_dev->trig``, or NULL.
 */
struct iio_trigger *databoard_iio_get(const char *name)
{
	struct iio_trigger *trig = NULL;
	struct bridge *bridge;

	mutex_lock(&bridge_lock);
	list_for_each_entry(bridge, &bridges, node)
		if (!strcmp(bridge->trigger->name, name))
			trig = iio_trigger_get(bridge->trig);
	mutex_unlock(&bridge_lock);
	return trig;
}
EXPORT_SYMBOL_GPL(databoard_iio_get);

/**
 * databoard_iio_owns() - whether an IIO trigger stands for a DataBoard trigger
 * @trig: the trigger
 *
 * Return: true if so; the two have the same name.
 */
bool databoard_iio_owns(const struct iio_trigger *trig)
{
	return trig->ops == &bridge_ops;
}
EXPORT_SYMBOL_GPL(databoard_iio_owns);

/**
 * databoard_iio_tick() - the tick that a consumer is being called for
 * @trig: its trigger; call only from the top half of its poll function
 *
 * IIO drops a tick silently while any consumer is busy. The count shows those too.
 *
 * Return: the tick, or NULL if the trigger is not one of ours.
 */
const struct databoard_tick *databoard_iio_tick(struct iio_trigger *trig)
{
	struct bridge *bridge = databoard_iio_owns(trig) ? iio_trigger_get_drvdata(trig) : NULL;

	return bridge ? &bridge->tick : NULL;
}
EXPORT_SYMBOL_GPL(databoard_iio_tick);

/**
 * databoard_iio_reserve() - book a consumer's load, at the rate that its trigger has in IIO
 * @trig: a trigger of ours
 * @listener: has the load; databoard_trigger_detach() gives it back
 * @hz: with -ERANGE, returns the highest rate that there is room for
 *
 * Return: 0 or an error.
 */
int databoard_iio_reserve(struct iio_trigger *trig, struct databoard_listener *listener, u32 *hz)
{
	struct bridge *bridge;
	int err;

	mutex_lock(&bridge_lock);
	bridge = iio_trigger_get_drvdata(trig);
	err = bridge ? bridge_listen(bridge, listener, hz) : -ENODEV;
	mutex_unlock(&bridge_lock);
	return err;
}
EXPORT_SYMBOL_GPL(databoard_iio_reserve);

static ssize_t sampling_frequency_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct bridge *bridge = iio_trigger_get_drvdata(to_iio_trigger(dev));
	struct bridge_rate rate;

	mutex_lock(&bridge_lock);
	rate = bridge_rate(bridge);
	mutex_unlock(&bridge_lock);
	if (rate.seconds == 1)
		return sysfs_emit(buf, "%u\n", rate.ticks);
	return sysfs_emit(buf, "%u.%06llu\n", rate.ticks / rate.seconds,
			  DIV_ROUND_CLOSEST_ULL((u64)(rate.ticks % rate.seconds) * MICRO,
						rate.seconds));
}

/*
 * Turn a rate with six decimals into a fraction. Those decimals cannot express one tick an hour
 * exactly, so a rate under 1 Hz is taken for a period of whole minutes or seconds if one rounds
 * to it.
 */
static struct bridge_rate bridge_fraction(u32 hz, u32 micro)
{
	static const u32 steps[] = { 60, 1 };
	u32 i, seconds;

	for (i = 0; !hz && i < ARRAY_SIZE(steps); i++) {
		seconds = DIV_ROUND_CLOSEST(MICRO, micro * steps[i]) * steps[i];
		if (abs((int)(seconds * micro) - (int)MICRO) < seconds)
			return (struct bridge_rate){ 1, seconds };
	}
	if (hz < U32_MAX / MICRO)
		return (struct bridge_rate){ hz * MICRO + micro, MICRO };
	return (struct bridge_rate){ hz * MILLI + micro / MILLI, MILLI };
}

static ssize_t sampling_frequency_store(struct device *dev, struct device_attribute *attr,
					const char *buf, size_t count)
{
	struct bridge *bridge = iio_trigger_get_drvdata(to_iio_trigger(dev));
	struct bridge_rate rate, now;
	int hz, micro, err;

	/* libiio writes a rate with six decimals. */
	if (strspn(buf, "0123456789+") > 9 || *buf == '-' ||
	    iio_str_to_fixpoint(buf, 100000, &hz, &micro) || (micro && !bridge->trigger->wake))
		return -EINVAL;
	err = databoard_trigger_check(bridge->trigger, hz + !!micro);
	if (err)
		return err;
	rate = micro ? bridge_fraction(hz, micro) : (struct bridge_rate){ hz, 1 };
	if (rate.seconds > (u64)rate.ticks * DATABOARD_SAMPLING_MAX_PERIOD_S)
		return -EINVAL;

	mutex_lock(&bridge_lock);
	now = bridge_rate(bridge);
	if (bridge->running && (rate.ticks != now.ticks || rate.seconds != now.seconds))
		err = -EBUSY;
	else
		bridge->chosen = rate;
	mutex_unlock(&bridge_lock);
	return err ?: count;
}
static DEVICE_ATTR_RW(sampling_frequency);

static ssize_t sampling_frequency_available_show(struct device *dev, struct device_attribute *attr,
						 char *buf)
{
	struct bridge *bridge = iio_trigger_get_drvdata(to_iio_trigger(dev));
	u32 hz, rates = 0;
	int len = 0;

	for (hz = 1; hz <= DATABOARD_TRIGGER_MAX_HZ; hz++)
		rates += !databoard_trigger_check(bridge->trigger, hz);
	if (rates == DATABOARD_TRIGGER_MAX_HZ)
		return sysfs_emit(buf, "[1 1 %u]\n", rates);

	for (hz = 1; hz <= DATABOARD_TRIGGER_MAX_HZ && len < PAGE_SIZE - 8; hz++)
		if (!databoard_trigger_check(bridge->trigger, hz))
			len += sysfs_emit_at(buf, len, "%s%u", len ? " " : "", hz);
	return len + sysfs_emit_at(buf, len, "\n");
}
static DEVICE_ATTR_RO(sampling_frequency_available);

static struct attribute *bridge_periodic_attrs[] = {
	&dev_attr_sampling_frequency.attr,
	&dev_attr_sampling_frequency_available.attr,
	NULL
};
ATTRIBUTE_GROUPS(bridge_periodic);

static int bridge_create(struct databoard_trigger *trigger)
{
	struct bridge *bridge = kzalloc(sizeof(*bridge), GFP_KERNEL);
	struct iio_trigger *trig = iio_trigger_alloc(trigger->parent, "%s", trigger->name);
	int err = -ENOMEM;

	if (bridge && trig) {
		bridge->trigger = trigger;
		bridge->trig = trig;
		bridge->listener.tick = bridge_tick;
		bridge->listener.load.accesses = BRIDGE_LOAD;
		trig->ops = &bridge_ops;
		if (READ_ONCE(trigger->hz))
			trig->dev.groups = bridge_periodic_groups;
		iio_trigger_set_drvdata(trig, bridge);
		err = iio_trigger_register(trig);
	}
	if (err) {
		iio_trigger_free(trig);
		kfree(bridge);
		return err;
	}
	trigger->observer_data = bridge;
	mutex_lock(&bridge_lock);
	list_add(&bridge->node, &bridges);
	mutex_unlock(&bridge_lock);
	return 0;
}

static int bridge_add(compat_class_parameters)
{
	struct databoard_trigger *trigger = dev_get_drvdata(dev);
	int err = bridge_create(trigger);

	if (err)
		dev_warn(trigger->parent, "cannot offer %s to IIO: %pe\n", trigger->name,
			 ERR_PTR(err));
	return err;
}

static void bridge_remove(compat_class_parameters)
{
	struct databoard_trigger *trigger = dev_get_drvdata(dev);
	struct bridge *bridge = trigger->observer_data;

	if (!bridge)
		return;
	mutex_lock(&bridge_lock);
	list_del(&bridge->node);
	mutex_unlock(&bridge_lock);
	/* This waits for the attributes, which take the lock. */
	iio_trigger_unregister(bridge->trig);

	mutex_lock(&bridge_lock);
	databoard_trigger_detach(&bridge->listener);
	iio_trigger_set_drvdata(bridge->trig, NULL);
	mutex_unlock(&bridge_lock);

	iio_trigger_free(bridge->trig);
	kfree(bridge);
	trigger->observer_data = NULL;
}

static struct class_interface bridge_observer = {
	.add_dev = bridge_add,
	.remove_dev = bridge_remove,
};

static int __init bridge_init(void)
{
	return databoard_trigger_observe(&bridge_observer);
}
module_init(bridge_init);

static void __exit bridge_exit(void)
{
	class_interface_unregister(&bridge_observer);
}
module_exit(bridge_exit);

MODULE_DESCRIPTION("DataBoard triggers for IIO devices");
MODULE_LICENSE("GPL");
MODULE_IMPORT_NS("DATABOARD");
