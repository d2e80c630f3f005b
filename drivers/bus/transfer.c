// SPDX-License-Identifier: GPL-2.0-only
/*
 * The bus lock, and strobes on the bus.
 *
 * A CS (card select) that is sent while the cable is out leaves another card selected, and
 * nothing tells us. So each critical section, called a hold here, selects its card anew.
 */
#include <linux/sched.h>

#include "internal.h"

#define CREATE_TRACE_POINTS
#include <trace/events/databoard.h>

/* This and databoard_read_at() are inlined, as a poll of a full rack makes 240 accesses. */
static __always_inline void databoard_select(struct databoard_bus *bus, u8 cs)
{
	lockdep_assert_held(&bus->lock);
	if (bus->selected == cs)
		return;
	bus->ops->select(bus->converter, cs);
	bus->accesses++;
	bus->selected = cs;
	trace_databoard_write(bus, "CS", cs);
}

static void databoard_begin_hold(struct databoard_bus *bus)
{
	bus->hold_began = bus->accesses;
	bus->selected = -1;
	bus->last_read = NULL;
}

/* Select the address whose LED is to be lit, if there is one. */
void databoard_light(struct databoard_bus *bus)
{
	if (unlikely(bus->led_file))
		databoard_select(bus, bus->led_address);
}

/* Take the bus lock, from any context but an NMI. */
unsigned long databoard_lock(struct databoard_bus *bus)
	__acquires(bus)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&bus->lock, flags);
	databoard_begin_hold(bus);
	return flags;
}
EXPORT_SYMBOL_GPL(databoard_lock);

static void databoard_end_hold(struct databoard_bus *bus)
{
	if (bus->accesses == bus->hold_began)
		return;
	databoard_light(bus);
	bus->longest_hold = max(bus->longest_hold, bus->accesses - bus->hold_began);
}

/* Drop the bus lock, and wake the service thread if it has new work. */
void databoard_unlock(struct databoard_bus *bus, unsigned long flags)
	__releases(bus)
{
	bool wake = bus->wake;

	bus->wake = false;
	databoard_end_hold(bus);
	preempt_disable();
	raw_spin_unlock_irqrestore(&bus->lock, flags);
	if (wake)
		wake_up_process(bus->thread);
	preempt_enable();
}
EXPORT_SYMBOL_GPL(databoard_unlock);

/* Drop the lock and take it again, with interrupts still off, so that other CPUs get a turn. */
void databoard_relax(struct databoard_bus *bus)
	__must_hold(bus)
{
	databoard_end_hold(bus);
	raw_spin_unlock(&bus->lock);
	raw_spin_lock(&bus->lock);
	databoard_begin_hold(bus);
}

/* For a converter's accesses to its own chips */
void databoard_count_access(struct databoard_bus *bus)
{
	lockdep_assert_held(&bus->lock);
	bus->accesses++;
}
EXPORT_SYMBOL_GPL(databoard_count_access);

/**
 * databoard_usable() - whether a card may be used now
 * @card: the card; bus lock held
 *
 * Return: 0, -ENODEV once it is being removed, or -EIO while the rack has failed.
 */
int databoard_usable(struct databoard_card *card)
{
	lockdep_assert_held(&card->bus->lock);
	if (!card->driver)
		return -ENODEV;
	return card->bus->failed ? -EIO : 0;
}
EXPORT_SYMBOL_GPL(databoard_usable);

static __always_inline u8 databoard_read_at(struct databoard_bus *bus, u8 cs,
					    enum databoard_input input)
{
	static const char *const names[] = { "DATA", "STAT", "OPS" };
	u8 value;

	databoard_select(bus, cs);
	value = bus->ops->read(bus->converter, input);
	bus->accesses++;
	trace_databoard_read(bus, names[input], value);
	return value;
}

static __always_inline void databoard_begin_read(struct databoard_card *card)
{
	if (card->client.wants && card->bus->last_read != card)
		databoard_note_look(&card->client);
	card->bus->last_read = card;
}

/**
 * databoard_read() - read from a card, selecting it if need be
 * @card: the card; bus lock held
 * @input: the strobe
 *
 * Return: the byte, which is 0xff if nothing answers.
 */
u8 databoard_read(struct databoard_card *card, enum databoard_input input)
{
	databoard_begin_read(card);
	return databoard_read_at(card->bus, card->address, input);
}
EXPORT_SYMBOL_GPL(databoard_read);

/**
 * databoard_read_groups() - read both groups of a card that picks them by CS bit 7
 * @card: the card; bus lock held
 *
 * Return: the lower group in the low byte.
 */
u16 databoard_read_groups(struct databoard_card *card)
{
	u8 lower;

	databoard_begin_read(card);
	lower = databoard_read_at(card->bus, card->address, DATABOARD_IN_DATA);
	return databoard_read_at(card->bus, card->address | DATABOARD_CS_UPPER,
				 DATABOARD_IN_DATA) << 8 | lower;
}
EXPORT_SYMBOL_GPL(databoard_read_groups);

void databoard_send(struct databoard_card *card, enum databoard_output output, u8 value)
{
	static const char *const names[] = { "DATA", "C1", "C2", "C3", "C4" };
	struct databoard_bus *bus = card->bus;

	databoard_select(bus, card->address);
	bus->ops->write(bus->converter, output, value);
	bus->accesses++;
	trace_databoard_write(bus, names[output], value);
}

/**
 * databoard_write() - write to a card, selecting it if need be
 * @card: the card; bus lock held
 * @output: the strobe
 * @value: the byte
 *
 * Nothing is sent between a power failure and the next reset.
 */
void databoard_write(struct databoard_card *card, enum databoard_output output, u8 value)
{
	card->made_safe = false;
	card->written[output] = value;
	if (!card->bus->needs_reset)
		databoard_send(card, output, value);
}
EXPORT_SYMBOL_GPL(databoard_write);

u8 databoard_peek(struct databoard_bus *bus, u8 address, unsigned int port)
{
	if (port == DATABOARD_PEEK_UPPER_DATA)
		address |= DATABOARD_CS_UPPER;
	return databoard_read_at(bus, address, port ? DATABOARD_IN_DATA : DATABOARD_IN_STAT);
}

void databoard_send_reset(struct databoard_bus *bus)
{
	lockdep_assert_held(&bus->lock);
	bus->ops->reset(bus->converter);
	bus->accesses++;
	bus->selected = -1;
	bus->needs_reset = false;
	trace_databoard_reset(bus);
}

unsigned int databoard_pending(struct databoard_bus *bus)
{
	unsigned int sources = bus->ops->pending(bus->converter);

	lockdep_assert_held(&bus->lock);
	bus->accesses++;
	trace_databoard_pending(bus, sources);
	return sources;
}
