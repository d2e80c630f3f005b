// SPDX-License-Identifier: GPL-2.0-only
/*
 * Safe values: for a watchdog, for a rack that fails, after a reset, and for cards that
 * go. Each is one step with interrupts off, since a task that took the CPU halfway could
 * leave outputs on for as long as it liked.
 */
#include "internal.h"

/*
 * Make these cards safe, for a watchdog. If several watchdogs fire together, each card is still
 * written once, and its files are told once. The cards that remain are kept in bus->unsafe, so
 * a call on another CPU joins in the work, and no call returns before all of it is done.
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
		databoard_announce(&card->node, &(struct databoard_event){
			.type = DATABOARD_EVENT_SAFE,
			.value = BIT_ULL(card->address),
		});
		if (addresses)
			databoard_relax(bus);
	}
	if (done)
		databoard_announce(&bus->node, &(struct databoard_event){
			.type = DATABOARD_EVENT_SAFE,
			.value = done,
		});
}

static void databoard_each_card(struct databoard_bus *bus, u64 addresses,
				void (*fn)(struct databoard_card *card))
	__must_hold(bus)
{
	for (; addresses; addresses &= addresses - 1) {
		if (!bus->cards[__ffs64(addresses)])
			continue;
		fn(bus->cards[__ffs64(addresses)]);
		databoard_relax(bus);
	}
}

static void databoard_halt_card(struct databoard_card *card)
{
	if (!card->driver)
		return;
	if (card->driver->make_safe)
		card->driver->make_safe(card);
	databoard_announce(&card->node, &(struct databoard_event){
		.type = DATABOARD_EVENT_POWER_FAIL,
	});
}

void databoard_halt_cards(struct databoard_bus *bus)
	__must_hold(bus)
{
	databoard_each_card(bus, U64_MAX, databoard_halt_card);
}

static void databoard_write_stored(struct databoard_card *card, bool urgent)
{
	const struct databoard_safe_writes *writes = &card->safe_writes;
	unsigned int i;

	if (writes->panic_only || writes->urgent != urgent)
		return;
	for (i = 0; i < writes->count; i++)
		databoard_write(card, writes->output[i], writes->value[i]);
}

static void databoard_write_urgent(struct databoard_card *card)
{
	databoard_write_stored(card, true);
}

static void databoard_write_others(struct databoard_card *card)
{
	databoard_write_stored(card, false);
}

/* The reset and every card's safe value, whether or not it has a driver now */
void databoard_reset_cards(struct databoard_bus *bus)
	__must_hold(bus)
{
	databoard_send_reset(bus);
	databoard_each_card(bus, U64_MAX, databoard_write_urgent);
	databoard_each_card(bus, U64_MAX, databoard_write_others);
}

static void databoard_recover_card(struct databoard_card *card)
{
	if (!card->driver)
		return;
	card->bus->has_worked = true;
	databoard_announce(&card->node, &(struct databoard_event){
		.type = DATABOARD_EVENT_RESET,
	});
	if (card->driver->recover)
		card->driver->recover(card);
}

void databoard_recover_cards(struct databoard_bus *bus)
	__must_hold(bus)
{
	databoard_each_card(bus, U64_MAX, databoard_recover_card);
}

/* No file can be opened after this, and those that are open give ENODEV. */
void databoard_shut_out_files(struct databoard_node *node)
{
	struct databoard_file *file;

	node->live = false;
	list_for_each_entry(file, &node->files, list)
		WRITE_ONCE(file->gone, true);
}

/*
 * Make a card safe, and shut its users out. This is the first step of every removal. The later
 * steps can wait for the service thread or for a user's call, so this one is done for all the
 * cards that are to go before any of them takes the next.
 */
void databoard_retire_card(struct databoard_card *card)
{
	if (!card->driver)
		return;
	/* One critical section, so that no write can follow the safe value */
	databoard_shut_out_files(&card->node);
	if (card->driver->make_safe)
		card->driver->make_safe(card);
	card->driver = NULL;
	card->bus->input_cards &= ~BIT_ULL(card->address);
}

void databoard_retire_cards(struct databoard_bus *bus, u64 addresses)
	__must_hold(bus)
{
	databoard_each_card(bus, addresses, databoard_retire_card);
}
