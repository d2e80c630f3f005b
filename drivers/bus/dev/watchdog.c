// SPDX-License-Identifier: GPL-2.0-only
/*
 * The watchdogs of open files. A device has one timer for all of its own, which
 * runs in a hard interrupt on every kernel, so that no task can hold it off.
 */
#include <linux/sysfs.h>

#include "../internal.h"

/*
 * Whether the file may change nothing until it acknowledges. That is so after a timeout, and
 * after a reset of the rack, since both have made its outputs safe behind the program's back.
 */
static bool databoard_watchdog_latched(const struct databoard_file *file)
{
	const struct databoard_watchdog *dog = &file->watchdog;
	bool guards = dog->timeout_ns || dog->confined;

	return dog->fired || (guards && dog->resets != file->bus->resets);
}

static bool databoard_watchdog_runs(const struct databoard_file *file)
{
	return file->watchdog.timeout_ns && !databoard_watchdog_latched(file);
}

/**
 * databoard_may_change() - whether a file may change anything now
 * @file: the file; bus lock held
 *
 * A watchdog can fire whenever the lock is free, so ask again in each critical
 * section that starts something.
 *
 * Return: 0, -ENODEV, -EIO if the rack has failed, or -ECANCELED for the watchdog.
 */
int databoard_may_change(struct databoard_file *file)
{
	lockdep_assert_held(&file->bus->lock);
	if (databoard_watchdog_latched(file))
		return databoard_file_usable(file) ?: -ECANCELED;
	/*
	 * The card no longer counts as safe from here on, since a motor command can be accepted
	 * long before its first write.
	 */
	if (file->card)
		file->card->made_safe = false;
	return databoard_file_usable(file);
}
EXPORT_SYMBOL_GPL(databoard_may_change);

/**
 * databoard_watchdog_confine() - have a file's watchdog guard only its own outputs
 * @file: a file that may change things, whose driver has make_own_safe(); bus lock held
 *
 * From now on a reset of the rack latches the watchdog even while that is not armed.
 */
void databoard_watchdog_confine(struct databoard_file *file)
{
	file->watchdog.confined = true;
	file->watchdog.resets = file->bus->resets;
}
EXPORT_SYMBOL_GPL(databoard_watchdog_confine);

/* The timer finds the later deadline when it expires; that is cheaper than moving it. */
void databoard_watchdog_feed(struct databoard_file *file)
{
	if (databoard_watchdog_runs(file))
		file->watchdog.deadline = ktime_get_ns() + file->watchdog.timeout_ns;
}

static void databoard_expire_by(struct databoard_node *node, u64 deadline)
{
	if (deadline >= node->first_deadline)
		return;
	node->first_deadline = deadline;
	hrtimer_start(&node->watchdogs, deadline, HRTIMER_MODE_ABS_HARD);
}

static void databoard_watchdog_restart(struct databoard_file *file)
{
	file->watchdog.fired = false;
	file->watchdog.resets = file->bus->resets;
	databoard_watchdog_feed(file);
	if (file->card)
		file->card->made_safe = false;
	if (file->watchdog.timeout_ns)
		databoard_expire_by(file->node, file->watchdog.deadline);
}

/* Latch it, and return the cards that are to be made safe as a whole. */
static u64 databoard_watchdog_fire(struct databoard_file *file, u64 now, bool closed)
{
	struct databoard_firings *firings = &file->node->firings;

	if (!file->gone) {
		firings->count++;
		firings->owner = file->watchdog.owner;
		firings->closed = closed;
	}
	/* An earlier announcement must reach the file before the watchdog's record does. */
	if (file->node->notice.type)
		databoard_deliver(file->node);
	file->watchdog.fired = true;
	file->watchdog.pending = true;
	file->watchdog.deadline = now;
	if (!file->node->pending)
		databoard_wake_all(file->node);
	if (file->watchdog.confined) {
		file->node->ops->make_own_safe(file);
		return 0;
	}
	return file->card ? BIT_ULL(file->card->address) : file->watchdog.cards;
}

enum hrtimer_restart databoard_watchdogs_expired(struct hrtimer *timer)
{
	struct databoard_node *node = container_of(timer, struct databoard_node, watchdogs);
	u64 now = ktime_get_ns(), next = DATABOARD_NEVER, cards = 0;
	unsigned long flags = databoard_lock(node->bus);
	struct databoard_file *file;
	bool fired = false;

	list_for_each_entry(file, &node->files, list) {
		if (!databoard_watchdog_runs(file))
			continue;
		if (now < file->watchdog.deadline) {
			next = min(next, file->watchdog.deadline);
		} else {
			cards |= databoard_watchdog_fire(file, now, false);
			fired = !file->gone;
		}
	}
	node->first_deadline = DATABOARD_NEVER;
	databoard_expire_by(node, next);
	databoard_make_safe(node->bus, cards);
	databoard_unlock(node->bus, flags);
	if (fired)
		schedule_work(&node->watchdog_log);
	return HRTIMER_NORESTART;
}

int databoard_watchdog_set(struct databoard_file *file, void *arg)
{
	u32 timeout_ms = *(u32 *)arg;
	unsigned long flags;
	bool latched;

	if (!file->writable)
		return -EBADF;
	if (timeout_ms > DATABOARD_WATCHDOG_MAX_MS)
		return -EINVAL;

	flags = databoard_lock(file->bus);
	latched = databoard_watchdog_latched(file);
	if (!latched) {
		file->watchdog.timeout_ns = (u64)timeout_ms * NSEC_PER_MSEC;
		databoard_note_process(&file->watchdog.owner);
		databoard_watchdog_restart(file);
	}
	databoard_unlock(file->bus, flags);
	return latched ? -ECANCELED : 0;
}

int databoard_watchdog_ack(struct databoard_file *file, void *arg)
{
	unsigned long flags;

	if (!file->writable)
		return -EBADF;

	flags = databoard_lock(file->bus);
	databoard_deliver(file->node);
	databoard_watchdog_restart(file);
	/*
	 * Another CPU may be halfway through making the cards safe. Finish that now, or it
	 * would undo the program's next write.
	 */
	databoard_make_safe(file->bus, 0);
	databoard_unlock(file->bus, flags);
	return 0;
}

/* Return whether there is a firing to log. */
bool databoard_watchdog_close(struct databoard_file *file)
	__must_hold(file->bus)
{
	if (!databoard_watchdog_runs(file))
		return false;
	databoard_make_safe(file->bus, databoard_watchdog_fire(file, ktime_get_ns(), true));
	return !file->gone;
}

static struct databoard_firings databoard_firings(struct databoard_node *node)
{
	unsigned long flags = databoard_lock(node->bus);
	struct databoard_firings firings = node->firings;

	databoard_unlock(node->bus, flags);
	return firings;
}

void databoard_watchdog_log(struct work_struct *work)
{
	struct databoard_node *node = container_of(work, struct databoard_node, watchdog_log);
	struct databoard_firings last = databoard_firings(node);

	dev_notice_ratelimited(&node->dev, "the watchdog of %*pE (process %d) fired, as %s\n",
			       (int)strlen(last.owner.name), last.owner.name, last.owner.pid,
			       last.closed ? "its file was closed" : "it was not fed in time");
}

static ssize_t watchdogs_fired_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%lu\n", databoard_firings(to_databoard_node(dev)).count);
}
static DEVICE_ATTR_RO(watchdogs_fired);

static ssize_t last_watchdog_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct databoard_firings last = databoard_firings(to_databoard_node(dev));

	if (!last.count)
		return sysfs_emit(buf, "none\n");
	return sysfs_emit(buf, "%s %d %*pE\n", last.closed ? "closed" : "timeout", last.owner.pid,
			  (int)strlen(last.owner.name), last.owner.name);
}
static DEVICE_ATTR_RO(last_watchdog);

static struct attribute *databoard_watchdog_attrs[] = {
	&dev_attr_watchdogs_fired.attr,
	&dev_attr_last_watchdog.attr,
	NULL
};

const struct attribute_group databoard_watchdog_group = { .attrs = databoard_watchdog_attrs };
