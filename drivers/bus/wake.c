// SPDX-License-Identifier: GPL-2.0-only
/* Waking those who wait on a file, without keeping interrupts off for a whole crowd. */
#include <linux/poll.h>

#include "internal.h"

#define DATABOARD_WAKES_PER_HOLD	4
/* Waking a task takes about as long as this many accesses. */
#define DATABOARD_WAKE_CHORES		3

static void databoard_wake_now(struct databoard_file *file)
{
	wake_up_poll(&file->wait, EPOLLIN | EPOLLRDNORM);
}

/**
 * databoard_wake() - wake whoever waits on a file, now or soon
 * @file: the file; bus lock held
 *
 * A waiter must join the file's wait queue, and then test its condition under
 * the bus lock.
 */
void databoard_wake(struct databoard_file *file)
{
	struct databoard_bus *bus = file->bus;

	lockdep_assert_held(&bus->lock);
	/* The bus lock orders this against a waiter, which cannot look before it is dropped. */
	if (!waitqueue_active(&file->wait) || (bus->hold_wakes && bus->woken == file))
		return;

	bus->woken = file;
	if (bus->hold_wakes++ < DATABOARD_WAKES_PER_HOLD) {
		bus->chores += DATABOARD_WAKE_CHORES;
		databoard_wake_now(file);
	} else if (list_empty(&file->unwoken)) {
		if (list_empty(&bus->unwoken))
			queue_work(system_highpri_wq, &bus->wake_work);
		list_add_tail(&file->unwoken, &bus->unwoken);
	}
}
EXPORT_SYMBOL_GPL(databoard_wake);

static void databoard_wake_work(struct work_struct *work)
{
	struct databoard_bus *bus = container_of(work, struct databoard_bus, wake_work);
	struct databoard_file *file;
	unsigned long flags;

	do {
		flags = databoard_lock(bus);
		file = list_first_entry_or_null(&bus->unwoken, struct databoard_file, unwoken);
		if (file) {
			list_del_init(&file->unwoken);
			databoard_wake_now(file);
		}
		databoard_unlock(bus, flags);
		cond_resched();
	} while (file);
}

void databoard_wake_init(struct databoard_bus *bus)
{
	INIT_LIST_HEAD(&bus->unwoken);
	INIT_WORK(&bus->wake_work, databoard_wake_work);
}

/* With every file detached, nothing starts it again. */
void databoard_wake_stop(struct databoard_bus *bus)
{
	cancel_work_sync(&bus->wake_work);
}
