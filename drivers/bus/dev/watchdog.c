// SPDX-License-Identifier: GPL-2.0-only
/*
 * The watchdogs of open files. A device has one timer for all of its own, which
 * runs in a hard interrupt on every kernel, so that no task can hold it off.
 */
#include "../internal.h"

/* A reset has made outputs safe behind the program's back, just as a timeout does. */
static bool databoard_watchdog_latched(const struct databoard_file *file)
{
	const struct databoard_watchdog *dog = &file->watchdog;

	return dog->fired || (dog->timeout_ns && dog->resets != file->bus->resets);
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
	/* A command can be under way long before its first write. */
	if (file->card)
		file->card->made_safe = false;
	return databoard_file_usable(file);
}
EXPORT_SYMBOL_GPL(databoard_may_change);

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

/* Latch it, and return the cards to make safe. */
static u64 databoard_watchdog_fire(struct databoard_file *file, u64 now)
{
	if (file->node->notice.type)
		databoard_deliver(file->node);
	file->watchdog.fired = true;
	file->watchdog.pending = true;
	file->watchdog.deadline = now;
	if (!file->node->pending)
		databoard_wake_all(file->node);
	return file->card ? BIT_ULL(file->card->address) : file->watchdog.cards;
}

enum hrtimer_restart databoard_watchdogs_expired(struct hrtimer *timer)
{
	struct databoard_node *node = container_of(timer, struct databoard_node, watchdogs);
	u64 now = ktime_get_ns(), next = DATABOARD_NEVER, cards = 0;
	unsigned long flags = databoard_lock(node->bus);
	struct databoard_file *file;

	list_for_each_entry(file, &node->files, list) {
		if (!databoard_watchdog_runs(file))
			continue;
		if (now < file->watchdog.deadline)
			next = min(next, file->watchdog.deadline);
		else
			cards |= databoard_watchdog_fire(file, now);
	}
	node->first_deadline = DATABOARD_NEVER;
	databoard_expire_by(node, next);
	databoard_make_safe(node->bus, cards);
	databoard_unlock(node->bus, flags);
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
	/* Another CPU may be halfway through the cards, and the rest would undo the next write. */
	databoard_make_safe(file->bus, 0);
	databoard_unlock(file->bus, flags);
	return 0;
}

void databoard_watchdog_close(struct databoard_file *file)
	__must_hold(file->bus)
{
	if (databoard_watchdog_runs(file))
		databoard_make_safe(file->bus, databoard_watchdog_fire(file, ktime_get_ns()));
}
