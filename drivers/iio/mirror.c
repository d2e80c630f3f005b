// SPDX-License-Identifier: GPL-2.0-only
/* Every DataBoard trigger as an IIO trigger of the same name. */
#include <linux/databoard.h>
#include <linux/databoard/iio.h>
#include <linux/iio/iio.h>
#include <linux/iio/trigger.h>
#include <linux/math64.h>
#include <linux/slab.h>
#include <linux/units.h>

/* Waking the threads of two consumers, counted in accesses */
#define MIRROR_LOAD	4

/* So many ticks in so many seconds */
struct mirror_rate {
	u32 ticks;
	u32 seconds;
};

struct mirror {
	struct list_head node;
	struct databoard_trigger *trigger;
	struct iio_trigger *trig;
	struct databoard_listener listener;
	struct databoard_tick tick;
	struct mirror_rate chosen;	/* zero until it is */
	bool running;
};

/*
 * A consumer keeps its iio_trigger after the card has gone, and still calls it.
 * This covers the way from one to its mirror, "chosen", "running" and the list.
 */
static DEFINE_MUTEX(mirror_lock);
static LIST_HEAD(mirrors);

static void mirror_tick(struct databoard_listener *listener, const struct databoard_tick *tick)
{
	struct mirror *mirror = container_of(listener, struct mirror, listener);
	unsigned long flags;

	mirror->tick = *tick;
	/* It calls interrupt handlers, and on PREEMPT_RT the trigger's lock leaves them on. */
	local_irq_save(flags);
	iio_trigger_poll(mirror->trig);
	local_irq_restore(flags);
}

static struct mirror_rate mirror_rate(const struct mirror *mirror)
{
	const struct databoard_sampling *granted = &mirror->listener.sampling;

	if (mirror->running)
		return (struct mirror_rate){ granted->trigger.hz, granted->seconds };
	if (mirror->chosen.ticks)
		return mirror->chosen;
	return (struct mirror_rate){ READ_ONCE(mirror->trigger->hz), 1 };
}

static int mirror_listen(struct mirror *mirror, struct databoard_listener *listener, u32 *hz)
{
	struct mirror_rate rate = mirror_rate(mirror);
	struct databoard_sampling sampling = { .trigger.hz = rate.ticks, .seconds = rate.seconds };
	int err;

	strscpy(sampling.trigger.name, mirror->trigger->name, sizeof(sampling.trigger.name));
	err = databoard_trigger_listen(listener, &sampling);
	*hz = sampling.trigger.hz;
	return err;
}

static int mirror_start(struct mirror *mirror)
{
	u32 hz;
	int err;

	err = mirror_listen(mirror, &mirror->listener, &hz);
	if (err == -ERANGE)
		dev_err_ratelimited(mirror->trigger->parent,
				    "%s: there is room for %u Hz at most; lower sampling_frequency\n",
				    mirror->trigger->name, hz);
	mirror->running = !err;
	return err;
}

static int mirror_set_state(struct iio_trigger *trig, bool on)
{
	struct mirror *mirror;
	int err = 0;

	mutex_lock(&mirror_lock);
	mirror = iio_trigger_get_drvdata(trig);
	if (on) {
		err = mirror ? mirror_start(mirror) : -ENODEV;
	} else if (mirror) {
		databoard_trigger_detach(&mirror->listener);
		mirror->running = false;
	}
	mutex_unlock(&mirror_lock);
	return err;
}

static const struct iio_trigger_ops mirror_ops = {
	.set_trigger_state = mirror_set_state,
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
	struct mirror *mirror;

	mutex_lock(&mirror_lock);
	list_for_each_entry(mirror, &mirrors, node)
		if (!strcmp(mirror->trigger->name, name))
			trig = iio_trigger_get(mirror->trig);
	mutex_unlock(&mirror_lock);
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
	return trig->ops == &mirror_ops;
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
	struct mirror *mirror = databoard_iio_owns(trig) ? iio_trigger_get_drvdata(trig) : NULL;

	return mirror ? &mirror->tick : NULL;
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
	struct mirror *mirror;
	int err;

	mutex_lock(&mirror_lock);
	mirror = iio_trigger_get_drvdata(trig);
	err = mirror ? mirror_listen(mirror, listener, hz) : -ENODEV;
	mutex_unlock(&mirror_lock);
	return err;
}
EXPORT_SYMBOL_GPL(databoard_iio_reserve);

static ssize_t sampling_frequency_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct mirror *mirror = iio_trigger_get_drvdata(to_iio_trigger(dev));
	struct mirror_rate rate;

	mutex_lock(&mirror_lock);
	rate = mirror_rate(mirror);
	mutex_unlock(&mirror_lock);
	if (rate.seconds == 1)
		return sysfs_emit(buf, "%u\n", rate.ticks);
	return sysfs_emit(buf, "%u.%06llu\n", rate.ticks / rate.seconds,
			  DIV_ROUND_CLOSEST_ULL((u64)(rate.ticks % rate.seconds) * MICRO,
						rate.seconds));
}

/* Six decimals cannot say "once an hour", so they stand for whole minutes or seconds that fit. */
static struct mirror_rate mirror_fraction(u32 hz, u32 micro)
{
	static const u32 steps[] = { 60, 1 };
	u32 i, seconds;

	for (i = 0; !hz && i < ARRAY_SIZE(steps); i++) {
		seconds = DIV_ROUND_CLOSEST(MICRO, micro * steps[i]) * steps[i];
		if (abs((int)(seconds * micro) - (int)MICRO) < seconds)
			return (struct mirror_rate){ 1, seconds };
	}
	if (hz < U32_MAX / MICRO)
		return (struct mirror_rate){ hz * MICRO + micro, MICRO };
	return (struct mirror_rate){ hz * MILLI + micro / MILLI, MILLI };
}

static ssize_t sampling_frequency_store(struct device *dev, struct device_attribute *attr,
					const char *buf, size_t count)
{
	struct mirror *mirror = iio_trigger_get_drvdata(to_iio_trigger(dev));
	struct mirror_rate rate, now;
	int hz, micro, err;

	/* libiio writes a rate with six decimals. */
	if (strspn(buf, "0123456789+") > 9 || *buf == '-' ||
	    iio_str_to_fixpoint(buf, 100000, &hz, &micro) || (micro && !mirror->trigger->wake))
		return -EINVAL;
	err = databoard_trigger_check(mirror->trigger, hz + !!micro);
	if (err)
		return err;
	rate = micro ? mirror_fraction(hz, micro) : (struct mirror_rate){ hz, 1 };
	if (rate.seconds > (u64)rate.ticks * DATABOARD_SAMPLING_MAX_PERIOD_S)
		return -EINVAL;

	mutex_lock(&mirror_lock);
	now = mirror_rate(mirror);
	if (mirror->running && (rate.ticks != now.ticks || rate.seconds != now.seconds))
		err = -EBUSY;
	else
		mirror->chosen = rate;
	mutex_unlock(&mirror_lock);
	return err ?: count;
}
static DEVICE_ATTR_RW(sampling_frequency);

static ssize_t sampling_frequency_available_show(struct device *dev, struct device_attribute *attr,
						 char *buf)
{
	struct mirror *mirror = iio_trigger_get_drvdata(to_iio_trigger(dev));
	u32 hz, rates = 0;
	int len = 0;

	for (hz = 1; hz <= DATABOARD_TRIGGER_MAX_HZ; hz++)
		rates += !databoard_trigger_check(mirror->trigger, hz);
	if (rates == DATABOARD_TRIGGER_MAX_HZ)
		return sysfs_emit(buf, "[1 1 %u]\n", rates);

	for (hz = 1; hz <= DATABOARD_TRIGGER_MAX_HZ && len < PAGE_SIZE - 8; hz++)
		if (!databoard_trigger_check(mirror->trigger, hz))
			len += sysfs_emit_at(buf, len, "%s%u", len ? " " : "", hz);
	return len + sysfs_emit_at(buf, len, "\n");
}
static DEVICE_ATTR_RO(sampling_frequency_available);

static struct attribute *mirror_periodic_attrs[] = {
	&dev_attr_sampling_frequency.attr,
	&dev_attr_sampling_frequency_available.attr,
	NULL
};
ATTRIBUTE_GROUPS(mirror_periodic);

static int mirror_create(struct databoard_trigger *trigger)
{
	struct mirror *mirror = kzalloc(sizeof(*mirror), GFP_KERNEL);
	struct iio_trigger *trig = iio_trigger_alloc(trigger->parent, "%s", trigger->name);
	int err = -ENOMEM;

	if (mirror && trig) {
		mirror->trigger = trigger;
		mirror->trig = trig;
		mirror->listener.tick = mirror_tick;
		mirror->listener.load.accesses = MIRROR_LOAD;
		trig->ops = &mirror_ops;
		if (READ_ONCE(trigger->hz))
			trig->dev.groups = mirror_periodic_groups;
		iio_trigger_set_drvdata(trig, mirror);
		err = iio_trigger_register(trig);
	}
	if (err) {
		iio_trigger_free(trig);
		kfree(mirror);
		return err;
	}
	trigger->mirror = mirror;
	mutex_lock(&mirror_lock);
	list_add(&mirror->node, &mirrors);
	mutex_unlock(&mirror_lock);
	return 0;
}

static int mirror_add(compat_class_parameters)
{
	struct databoard_trigger *trigger = dev_get_drvdata(dev);
	int err = mirror_create(trigger);

	if (err)
		dev_warn(trigger->parent, "cannot offer %s to IIO: %pe\n", trigger->name,
			 ERR_PTR(err));
	return err;
}

static void mirror_remove(compat_class_parameters)
{
	struct databoard_trigger *trigger = dev_get_drvdata(dev);
	struct mirror *mirror = trigger->mirror;

	if (!mirror)
		return;
	mutex_lock(&mirror_lock);
	list_del(&mirror->node);
	mutex_unlock(&mirror_lock);
	/* This waits for the attributes, which take the lock. */
	iio_trigger_unregister(mirror->trig);

	mutex_lock(&mirror_lock);
	databoard_trigger_detach(&mirror->listener);
	iio_trigger_set_drvdata(mirror->trig, NULL);
	mutex_unlock(&mirror_lock);

	iio_trigger_free(mirror->trig);
	kfree(mirror);
	trigger->mirror = NULL;
}

static struct class_interface mirror_observer = {
	.add_dev = mirror_add,
	.remove_dev = mirror_remove,
};

static int __init mirror_init(void)
{
	return databoard_trigger_observe(&mirror_observer);
}
module_init(mirror_init);

static void __exit mirror_exit(void)
{
	class_interface_unregister(&mirror_observer);
}
module_exit(mirror_exit);

MODULE_DESCRIPTION("DataBoard triggers for IIO devices");
MODULE_LICENSE("GPL");
MODULE_IMPORT_NS("DATABOARD");
