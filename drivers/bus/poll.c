// SPDX-License-Identifier: GPL-2.0-only
/* The clients of a bus, and the one timer that polls them while they want it. */
#include <linux/math64.h>

#include "internal.h"

static bool databoard_is_polled(const struct databoard_client *client)
{
	const struct databoard_line *line = &client->bus->line;

	return (client->wants & DATABOARD_WANT_POLL) ||
	       ((client->wants & DATABOARD_WANT_IRQ) && (!line->irq || line->degraded));
}

static u64 databoard_due(const struct databoard_client *client)
{
	if (client->kicked)
		return 0;
	return databoard_is_polled(client) ? client->due : U64_MAX;
}

static u32 databoard_period_ns(const struct databoard_client *client)
{
	return (client->period_us ?: client->bus->poller.period_us) * NSEC_PER_USEC;
}

/* Multiples of the period, so that clients with the same one share a wake-up */
static u64 databoard_next_poll(const struct databoard_client *client, u64 now)
{
	u32 period = databoard_period_ns(client);

	return (div_u64(now, period) + 1) * period;
}

void databoard_poller_wake(struct databoard_bus *bus, u64 when)
{
	lockdep_assert_held(&bus->lock);
	if (when >= bus->poller.expires)
		return;
	bus->poller.expires = when;
	hrtimer_start(&bus->poller.timer, when, HRTIMER_MODE_ABS);
}

/**
 * databoard_want() - say how a client is to be served from now on
 * @client: the client; bus lock held
 * @wants: ``DATABOARD_WANT_*``, or 0 for not at all
 * @period_us: how often it needs polling, or 0 for the bus's period
 */
void databoard_want(struct databoard_client *client, unsigned int wants, u32 period_us)
{
	struct databoard_bus *bus = client->bus;
	bool keep_due;

	if (!bus)
		return;
	lockdep_assert_held(&bus->lock);
	if (period_us)
		period_us = clamp_t(u32, period_us, DATABOARD_POLL_MIN_US, DATABOARD_POLL_MAX_US);
	if (wants == client->wants && period_us == client->period_us)
		return;
	keep_due = databoard_is_polled(client) && period_us == client->period_us;
	client->wants = wants;
	client->period_us = period_us;
	__assign_bit(client->slot, bus->wanting, wants || client->kicked);

	if (!keep_due && databoard_is_polled(client)) {
		client->due = databoard_next_poll(client, ktime_get_ns());
		databoard_poller_wake(bus, client->due);
	}
}
EXPORT_SYMBOL_GPL(databoard_want);

/**
 * databoard_kick() - have a client polled once, as soon as may be
 * @client: the client; bus lock held
 */
void databoard_kick(struct databoard_client *client)
{
	if (!client->bus)
		return;
	client->kicked = true;
	__set_bit(client->slot, client->bus->wanting);
	databoard_poller_wake(client->bus, ktime_get_ns());
}
EXPORT_SYMBOL_GPL(databoard_kick);

/* A rack without power reads as nonsense, which must not become events. */
static bool databoard_is_served(const struct databoard_client *client)
{
	return !client->bus->failed || client->slot == DATABOARD_CLOCK_SLOT;
}

/*
 * Step through the clients that want anything, over at most "left" slots. The
 * cursor lasts from run to run, so one that runs out of budget starves nobody.
 */
struct databoard_client *databoard_next_client(struct databoard_bus *bus, unsigned int *cursor,
					       unsigned int *left)
{
	lockdep_assert_held(&bus->service_lock);
	lockdep_assert_held(&bus->lock);
	while (*left) {
		unsigned int slot = find_next_bit(bus->wanting, DATABOARD_SLOTS, *cursor);
		unsigned int steps = min(slot + 1, DATABOARD_SLOTS + 0U) - *cursor;

		if (steps > *left)
			break;
		*left -= steps;
		*cursor = slot + 1 < DATABOARD_SLOTS ? slot + 1 : 0;
		if (slot < DATABOARD_SLOTS && databoard_is_served(bus->clients[slot]))
			return bus->clients[slot];
	}
	return NULL;
}

static struct databoard_client *databoard_take_due(struct databoard_bus *bus, u64 now,
						   unsigned int *left)
{
	struct databoard_client *client;

	do
		client = databoard_next_client(bus, &bus->poller.cursor, left);
	while (client && databoard_due(client) > now);
	if (!client)
		return NULL;

	if ((client->wants & DATABOARD_WANT_POLL) &&
	    now >= client->due + databoard_period_ns(client))
		bus->poller.overruns++;
	client->due = databoard_next_poll(client, now);
	client->kicked = false;
	__assign_bit(client->slot, bus->wanting, client->wants);
	return client;
}

static void databoard_poller_rearm(struct databoard_bus *bus, u64 began)
{
	u64 next = bus->line.degraded ? bus->line.retry_at : U64_MAX;
	u64 now = ktime_get_ns();
	unsigned int slot;

	/* If the budget ran out, the client at the cursor is likely to be due already. */
	for_each_set_bit_wrap(slot, bus->wanting, DATABOARD_SLOTS, bus->poller.cursor) {
		if (databoard_is_served(bus->clients[slot]))
			next = min(next, databoard_due(bus->clients[slot]));
		if (next <= now)
			break;
	}

	/* However slow the bus, a fifth of the CPU is left for the rest of the machine. */
	bus->poller.expires = U64_MAX;
	databoard_poller_wake(bus, max3(next, now + DATABOARD_RUN_PAUSE_NS,
					now + (now - began) / 4));
}

static enum hrtimer_restart databoard_poll(struct hrtimer *timer)
{
	struct databoard_bus *bus = container_of(timer, struct databoard_bus, poller.timer);
	unsigned long outer, flags, work;
	unsigned int left = DATABOARD_SLOTS;
	struct databoard_client *client;
	u64 now;

	spin_lock_irqsave(&bus->service_lock, outer);
	now = ktime_get_ns();
	flags = databoard_lock(bus);
	/* Nobody needs to wake the timer until it is rearmed below. */
	bus->poller.expires = 0;
	bus->poller.polls++;
	work = databoard_work(bus);
	databoard_unlock(bus, flags);

	databoard_line_retry(bus, now);

	flags = databoard_lock(bus);
	while (databoard_work(bus) - work < DATABOARD_RUN_BUDGET &&
	       (client = databoard_take_due(bus, now, &left))) {
		databoard_unlock(bus, flags);
		client->service(client, now, true);
		flags = databoard_lock(bus);
	}
	databoard_poller_rearm(bus, now);
	databoard_unlock(bus, flags);
	spin_unlock_irqrestore(&bus->service_lock, outer);
	databoard_pacer_disturb();
	return HRTIMER_NORESTART;
}

/* At 1 us an access, polling every card may take four fifths of the period. */
int databoard_set_poll_period(struct databoard_bus *bus, u32 period_us)
{
	u32 shortest, cost = 0;
	unsigned long flags;
	unsigned int slot;
	int err = 0;

	flags = databoard_lock(bus);
	for (slot = 0; slot < DATABOARD_SLOTS; slot++)
		if (bus->clients[slot])
			cost += bus->clients[slot]->cost;
	shortest = max_t(u32, DIV_ROUND_UP(cost * 5, 4), DATABOARD_POLL_MIN_US);

	if (period_us < shortest || period_us > DATABOARD_POLL_MAX_US) {
		err = -ERANGE;
	} else {
		bus->poller.period_us = period_us;
		for_each_set_bit(slot, bus->wanting, DATABOARD_SLOTS)
			databoard_kick(bus->clients[slot]);
	}
	databoard_unlock(bus, flags);

	if (err)
		dev_err_ratelimited(&bus->node.dev,
				    "cannot poll every %u us: with these cards the period is %u to %u us\n",
				    period_us, shortest, DATABOARD_POLL_MAX_US);
	return err;
}

void databoard_client_add(struct databoard_bus *bus, struct databoard_client *client,
			  unsigned int slot)
{
	unsigned long flags = databoard_lock(bus);

	client->bus = bus;
	client->slot = slot;
	bus->clients[slot] = client;
	databoard_unlock(bus, flags);
}

/* Afterwards its service has ended, and what it wants is ignored. */
void databoard_client_remove(struct databoard_client *client)
{
	struct databoard_bus *bus = client->bus;
	unsigned long flags;

	spin_lock_irq(&bus->service_lock);
	flags = databoard_lock(bus);
	__clear_bit(client->slot, bus->wanting);
	bus->clients[client->slot] = NULL;
	client->bus = NULL;
	databoard_unlock(bus, flags);
	spin_unlock_irq(&bus->service_lock);
}

static void databoard_remove_clock(void *client)
{
	databoard_client_remove(client);
}

/**
 * devm_databoard_bus_add_clock() - serve the converter's own clock
 * @bus: the bus
 * @client: served when ``DATABOARD_SOURCE_CLOCK`` is pending
 *
 * Return: 0 or an error.
 */
int devm_databoard_bus_add_clock(struct databoard_bus *bus, struct databoard_client *client)
{
	databoard_client_add(bus, client, DATABOARD_CLOCK_SLOT);
	return devm_add_action_or_reset(bus->node.dev.parent, databoard_remove_clock, client);
}
EXPORT_SYMBOL_GPL(devm_databoard_bus_add_clock);

void databoard_poller_init(struct databoard_bus *bus)
{
	bus->poller.period_us = 5 * USEC_PER_MSEC;
	bus->poller.expires = U64_MAX;
	hrtimer_setup(&bus->poller.timer, databoard_poll, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}

/* With no client and no interrupt left, nothing starts it again. */
void databoard_poller_stop(struct databoard_bus *bus)
{
	hrtimer_cancel(&bus->poller.timer);
}
