// SPDX-License-Identifier: GPL-2.0-only
/* The watchdog of an open file. */
#include "internal.h"

void databoard_watchdog_feed(struct databoard_file *file)
{
	struct databoard_watchdog *dog = &file->watchdog;

	lockdep_assert_held(&file->bus->lock);
	/* The timer finds the later deadline when it expires; that is cheaper than moving it. */
	if (dog->timeout_ns)
		dog->deadline = ktime_get_ns() + dog->timeout_ns;
}

static void databoard_watchdog_restart(struct databoard_file *file)
{
	struct databoard_watchdog *dog = &file->watchdog;

	databoard_watchdog_feed(file);
	if (dog->timeout_ns)
		hrtimer_start(&dog->timer, dog->deadline, HRTIMER_MODE_ABS);
}

/* Latch it, and return the cards to make safe. */
static u64 databoard_watchdog_fire(struct databoard_file *file)
{
	file->watchdog.fired = true;
	databoard_push(file, &(struct databoard_event){
		.timestamp_ns = ktime_get_ns(),
		.type = DATABOARD_EVENT_WATCHDOG,
	});
	databoard_wake(file);
	return file->watchdog.cards;
}

static enum hrtimer_restart databoard_watchdog_expired(struct hrtimer *timer)
{
	struct databoard_file *file = container_of(timer, struct databoard_file, watchdog.timer);
	struct databoard_watchdog *dog = &file->watchdog;
	unsigned long flags = databoard_lock(file->bus);
	u64 cards = 0;

	if (dog->timeout_ns && !dog->fired) {
		if (ktime_get_ns() < dog->deadline)
			hrtimer_start(timer, dog->deadline, HRTIMER_MODE_ABS);
		else
			cards = databoard_watchdog_fire(file);
	}
	databoard_unlock(file->bus, flags);
	databoard_make_safe(file->bus, cards);
	return HRTIMER_NORESTART;
}

int databoard_watchdog_set(struct databoard_file *file, void *arg)
{
	u32 timeout_ms = *(u32 *)arg;
	unsigned long flags;
	int err = 0;

	if (!file->writable)
		return -EBADF;
	if (timeout_ms > DATABOARD_WATCHDOG_MAX_MS)
		return -EINVAL;

	flags = databoard_lock(file->bus);
	if (file->watchdog.fired) {
		err = -ECANCELED;
	} else {
		file->watchdog.timeout_ns = (u64)timeout_ms * NSEC_PER_MSEC;
		databoard_watchdog_restart(file);
	}
	databoard_unlock(file->bus, flags);
	return err;
}

int databoard_watchdog_ack(struct databoard_file *file, void *arg)
{
	unsigned long flags;

	if (!file->writable)
		return -EBADF;

	/* Wait until every card is safe, or the rest of that would undo the next write. */
	hrtimer_cancel(&file->watchdog.timer);
	flags = databoard_lock(file->bus);
	file->watchdog.fired = false;
	databoard_watchdog_restart(file);
	databoard_unlock(file->bus, flags);
	return 0;
}

void databoard_watchdog_close(struct databoard_file *file)
{
	struct databoard_watchdog *dog = &file->watchdog;
	unsigned long flags;
	u64 cards = 0;

	flags = databoard_lock(file->bus);
	if (dog->timeout_ns && !dog->fired)
		cards = databoard_watchdog_fire(file);
	databoard_unlock(file->bus, flags);
	hrtimer_cancel(&dog->timer);
	databoard_make_safe(file->bus, cards);
}

void databoard_watchdog_init(struct databoard_file *file)
{
	if (file->card)
		file->watchdog.cards = BIT_ULL(file->card->address);
	hrtimer_setup(&file->watchdog.timer, databoard_watchdog_expired, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS);
}
