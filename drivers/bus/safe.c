// SPDX-License-Identifier: GPL-2.0-only
/*
 * Safe values: for a watchdog, for a rack that fails, and after a reset. Each is
 * one step with interrupts off, since a task that took the CPU halfway could leave
 * outputs on for as long as it liked.
 */
#include <linux/kobject.h>

#include "internal.h"

/*
 * For a watchdog. However many fire together, a card is written and its files are
 * told once. Any CPU may finish the work, and the call returns when it is done.
 */
void databoard_make_safe(struct databoard_bus *bus, u64 addresses)
	__must_hold(bus)
{
	struct databoard_card *card;
	u64 done = 0;

	bus->unsafe |= addresses;
	for (addresses = bus->unsafe; addresses; addresses &= bus->unsafe) {
		card = bus->cards[__ffs64(addresses)];
		bus->unsafe &= ~BIT_ULL(__ffs64(addresses));
		addresses &= addresses - 1;
		if (!card || !card->driver || !card->driver->make_safe || card->made_safe)
			continue;
		card->driver->make_safe(card);
		card->made_safe = true;
		done |= BIT_ULL(card->address);
		databoard_announce(&card->node, DATABOARD_EVENT_SAFE, BIT_ULL(card->address));
		if (addresses)
			databoard_relax(bus);
	}
	if (done)
		databoard_announce(&bus->node, DATABOARD_EVENT_SAFE, done);
}

static void databoard_each_card(struct databoard_bus *bus, void (*fn)(struct databoard_card *card))
	__must_hold(bus)
{
	unsigned int address;

	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		if (!bus->cards[address])
			continue;
		fn(bus->cards[address]);
		databoard_relax(bus);
	}
}

static void databoard_card_halt(struct databoard_card *card)
{
	if (!card->driver)
		return;
	if (card->driver->make_safe)
		card->driver->make_safe(card);
	databoard_announce(&card->node, DATABOARD_EVENT_POWER_FAIL, 0);
}

/**
 * databoard_bus_halt() - make all outputs safe, and refuse work until a reset
 * @bus: the bus
 */
void databoard_bus_halt(struct databoard_bus *bus)
{
	unsigned long flags = databoard_lock(bus);

	bus->failed = true;
	bus->selected = -1;
	bus->halts++;
	if (!bus->needs_reset) {
		databoard_each_card(bus, databoard_card_halt);
		bus->needs_reset = true;
		databoard_announce(&bus->node, DATABOARD_EVENT_POWER_FAIL, 0);
	}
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

static void databoard_write_safe(struct databoard_card *card, bool urgent)
{
	const struct databoard_safe_writes *writes = &card->safe_writes;
	unsigned int i;

	for (i = 0; writes->urgent == urgent && i < writes->count; i++)
		databoard_write(card, writes->output[i], writes->value[i]);
}

static void databoard_write_urgent(struct databoard_card *card)
{
	databoard_write_safe(card, true);
}

static void databoard_card_recover(struct databoard_card *card)
{
	if (card->driver) {
		databoard_announce(&card->node, DATABOARD_EVENT_RESET, 0);
		if (card->driver->recover)
			card->driver->recover(card);
	} else if (card->bus->open) {
		/* At load, its probe is about to do this. */
		databoard_write_safe(card, false);
	}
}

/* Return false if the power failed meanwhile. */
bool databoard_reset_rack(struct databoard_bus *bus)
{
	unsigned long flags = databoard_lock(bus);
	unsigned long halts = bus->halts;
	bool done;

	/* The bus counts as failed while shadows and cards disagree. */
	bus->failed = true;
	bus->resets++;
	databoard_send_reset(bus);
	databoard_each_card(bus, databoard_write_urgent);
	databoard_each_card(bus, databoard_card_recover);

	done = halts == bus->halts && !bus->needs_reset;
	if (done) {
		bus->failed = false;
		databoard_announce(&bus->node, DATABOARD_EVENT_RESET, 0);
		databoard_clients_restart(bus);
	}
	databoard_unlock(bus, flags);
	return done;
}

/**
 * databoard_bus_reset() - reset the rack, and bring its drivers back in step
 * @bus: a registered bus
 *
 * Return: 0, -ENODEV, or -EIO if the power failed again meanwhile.
 */
int databoard_bus_reset(struct databoard_bus *bus)
{
	int err = -ENODEV;

	mutex_lock(&bus->cards_lock);
	if (bus->open)
		err = databoard_reset_rack(bus) ? 0 : -EIO;
	if (!err)
		databoard_send_uevent(bus, "DATABOARD_EVENT=reset");
	mutex_unlock(&bus->cards_lock);
	return err;
}
EXPORT_SYMBOL_GPL(databoard_bus_reset);

void databoard_power_init(struct databoard_bus *bus)
{
	bus->power_irq_work = IRQ_WORK_INIT_HARD(databoard_power_irq_work);
	INIT_WORK(&bus->power_work, databoard_power_work);
}
