// SPDX-License-Identifier: GPL-2.0-only
/* A rack that fails, and the one way back: a reset. */
#include <linux/kobject.h>

#include "internal.h"

/* Call "fn" on each active card of a mask, in a critical section of its own. */
static void databoard_each_card(struct databoard_bus *bus, u64 addresses,
				void (*fn)(struct databoard_card *card))
{
	for (; addresses; addresses &= addresses - 1) {
		unsigned long flags = databoard_lock(bus);
		struct databoard_card *card = bus->cards[__ffs64(addresses)];

		if (card && card->driver)
			fn(card);
		databoard_unlock(bus, flags);
	}
}

static void databoard_card_make_safe(struct databoard_card *card)
{
	if (card->driver->make_safe)
		card->driver->make_safe(card);
}

void databoard_make_safe(struct databoard_bus *bus, u64 addresses)
{
	databoard_each_card(bus, addresses, databoard_card_make_safe);
}

static void databoard_card_tell_failure(struct databoard_card *card)
{
	databoard_announce(&card->node, DATABOARD_EVENT_POWER_FAIL, 0);
}

static void databoard_set_failed(struct databoard_bus *bus)
{
	unsigned long outer, flags;

	/* Under service_lock, so that no card is half served from here on */
	spin_lock_irqsave(&bus->service_lock, outer);
	flags = databoard_lock(bus);
	bus->failed = true;
	bus->selected = -1;
	databoard_unlock(bus, flags);
	spin_unlock_irqrestore(&bus->service_lock, outer);
}

/**
 * databoard_bus_halt() - make all outputs safe, and refuse work until a reset
 * @bus: the bus
 */
void databoard_bus_halt(struct databoard_bus *bus)
{
	unsigned long flags;

	databoard_set_failed(bus);
	if (READ_ONCE(bus->needs_reset))
		return;
	databoard_make_safe(bus, U64_MAX);
	databoard_each_card(bus, U64_MAX, databoard_card_tell_failure);
	flags = databoard_lock(bus);
	bus->needs_reset = true;
	databoard_announce(&bus->node, DATABOARD_EVENT_POWER_FAIL, 0);
	databoard_unlock(bus, flags);
}
EXPORT_SYMBOL_GPL(databoard_bus_halt);

static void databoard_send_uevent(struct databoard_bus *bus, char *what)
{
	char *env[2] = { what };

	kobject_uevent_env(&bus->node.dev.kobj, KOBJ_CHANGE, env);
}

static void databoard_power_work(struct work_struct *work)
{
	struct databoard_bus *bus = container_of(work, struct databoard_bus, power_work);

	databoard_send_uevent(bus, "DATABOARD_EVENT=power-fail");
	dev_err_ratelimited(&bus->node.dev,
			    "the rack's power failed; reset the bus when it is back\n");
}

static void databoard_power_irq_work(struct irq_work *work)
{
	struct databoard_bus *bus = container_of(work, struct databoard_bus, power_irq_work);

	WRITE_ONCE(bus->power_failures, bus->power_failures + 1);
	databoard_bus_halt(bus);
	schedule_work(&bus->power_work);
}

/**
 * databoard_bus_power_fail() - report that the rack's supply has failed
 * @bus: a registered bus
 *
 * Takes no lock, and so may be called in an NMI.
 */
void databoard_bus_power_fail(struct databoard_bus *bus)
{
	irq_work_queue(&bus->power_irq_work);
}
EXPORT_SYMBOL_GPL(databoard_bus_power_fail);

static void databoard_card_resecure(struct databoard_card *card)
{
	if (card->driver->secure)
		card->driver->secure(card);
}

static void databoard_card_recover(struct databoard_card *card)
{
	databoard_announce(&card->node, DATABOARD_EVENT_RESET, 0);
	if (card->driver->recover)
		card->driver->recover(card);
}

/**
 * databoard_bus_reset() - reset the rack, and bring its drivers back in step
 * @bus: a registered bus
 *
 * Return: 0, -ENODEV, or -EIO if the power failed again meanwhile.
 */
int databoard_bus_reset(struct databoard_bus *bus)
{
	unsigned long flags, failures;
	int err = 0;

	mutex_lock(&bus->cards_lock);
	if (!bus->open) {
		mutex_unlock(&bus->cards_lock);
		return -ENODEV;
	}

	/* The bus counts as failed while shadows and cards disagree. */
	failures = READ_ONCE(bus->power_failures);
	databoard_set_failed(bus);
	flags = databoard_lock(bus);
	databoard_send_reset(bus);
	databoard_unlock(bus, flags);
	databoard_each_card(bus, U64_MAX, databoard_card_resecure);
	databoard_each_card(bus, U64_MAX, databoard_card_recover);

	flags = databoard_lock(bus);
	if (failures == READ_ONCE(bus->power_failures)) {
		bus->failed = false;
		databoard_announce(&bus->node, DATABOARD_EVENT_RESET, 0);
		databoard_poller_wake(bus, ktime_get_ns());
	} else {
		err = -EIO;
	}
	databoard_unlock(bus, flags);

	if (!err)
		databoard_send_uevent(bus, "DATABOARD_EVENT=reset");
	mutex_unlock(&bus->cards_lock);
	return err;
}
EXPORT_SYMBOL_GPL(databoard_bus_reset);

void databoard_recover_init(struct databoard_bus *bus)
{
	init_irq_work(&bus->power_irq_work, databoard_power_irq_work);
	INIT_WORK(&bus->power_work, databoard_power_work);
}

void databoard_recover_stop(struct databoard_bus *bus)
{
	irq_work_sync(&bus->power_irq_work);
	flush_work(&bus->power_work);
}
