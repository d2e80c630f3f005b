// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading a witness: an input that is wired to read 0 whenever the rack has power.
 * A rack with no power or no cable reads all ones.
 */
#include "internal.h"

static bool databoard_witness_reads_1(struct databoard_card *card)
{
	return databoard_peek(card->bus, card->address, card->witness.port) & card->witness.mask;
}

/* Whether any witness reads 1 */
bool databoard_rack_is_dead(struct databoard_bus *bus)
	__must_hold(bus)
{
	u64 rest = bus->witnesses;

	while (rest) {
		if (databoard_witness_reads_1(bus->cards[__ffs64(rest)]))
			return true;
		rest &= rest - 1;
		if (rest)
			databoard_relax(bus);
		rest &= bus->witnesses;
	}
	return false;
}

/* Whether every witness has recover=auto */
bool databoard_recovers_by_itself(const struct databoard_bus *bus)
{
	u64 rest;

	for (rest = bus->witnesses; rest; rest &= rest - 1)
		if (!bus->cards[__ffs64(rest)]->witness.recovers)
			return false;
	return true;
}

/**
 * databoard_confirm_rack() - ask the witness whether a reading of all ones is real
 * @card: the card that was read; bus lock held
 *
 * Return: 0, also if there is no witness; or -EIO, and then the bus has failed.
 */
int databoard_confirm_rack(struct databoard_card *card)
{
	struct databoard_bus *bus = card->bus;

	if (!bus->witnesses || !databoard_witness_reads_1(bus->cards[__ffs64(bus->witnesses)]))
		return 0;
	/* The caller is halfway through its work, so the timer makes the cards safe. */
	bus->failed = true;
	bus->power.seen_dead = true;
	if (!bus->power.stopped)
		hrtimer_start(&bus->power.timer, 0, HRTIMER_MODE_REL_HARD);
	return -EIO;
}
EXPORT_SYMBOL_GPL(databoard_confirm_rack);
