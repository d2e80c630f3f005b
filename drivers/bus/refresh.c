// SPDX-License-Identifier: GPL-2.0-only
/*
 * A rack that loses its power and regains it may do so unnoticed, and some outputs are
 * on after that. Their bytes are written again and again, which can only switch them off.
 */
#include <linux/bitops.h>

#include "internal.h"

#define DATABOARD_REFRESH_NS	(100 * NSEC_PER_MSEC)

/* The cards take turns, so that a full rack keeps interrupts off no longer than one card. */
static void databoard_refresh_later(struct databoard_bus *bus)
{
	if (bus->refresh.cards && !bus->power.stopped)
		hrtimer_start(&bus->refresh.timer,
			      (u32)DATABOARD_REFRESH_NS / (u32)hweight64(bus->refresh.cards),
			      HRTIMER_MODE_REL_HARD);
}

static void databoard_refresh_card(struct databoard_card *card)
{
	unsigned long outputs = card->safe_writes.refreshed;
	unsigned int output;

	for_each_set_bit(output, &outputs, ARRAY_SIZE(card->written))
		databoard_send(card, output, card->written[output]);
}

static enum hrtimer_restart databoard_refresh(struct hrtimer *timer)
{
	struct databoard_bus *bus = container_of(timer, struct databoard_bus, refresh.timer);
	struct databoard_refresh *refresh = &bus->refresh;
	unsigned long flags = databoard_lock(bus);
	u64 turn = (refresh->waiting & refresh->cards) ?: refresh->cards;

	/* While a witness awaits the rack, write nothing. The rack is reset when it returns. */
	if (turn && !bus->power.stopped && !(bus->witnesses && bus->power.awaited))
		databoard_refresh_card(bus->cards[__ffs64(turn)]);
	refresh->waiting = turn & (turn - 1);
	databoard_refresh_later(bus);
	databoard_unlock(bus, flags);
	return HRTIMER_NORESTART;
}

/* Begin, or go on after a pause. */
void databoard_refresh_start(struct databoard_bus *bus)
{
	lockdep_assert_held(&bus->lock);
	if (!hrtimer_is_queued(&bus->refresh.timer))
		databoard_refresh_later(bus);
}

void databoard_refresh_init(struct databoard_bus *bus)
{
	hrtimer_setup(&bus->refresh.timer, databoard_refresh, CLOCK_MONOTONIC,
		      HRTIMER_MODE_REL_HARD);
}
