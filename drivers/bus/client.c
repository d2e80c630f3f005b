// SPDX-License-Identifier: GPL-2.0-only
/*
 * Polling. A client is anything that the bus serves by interrupt or by poll: a card's driver,
 * or the converter's own clock.
 */
#include <linux/math64.h>

#include "internal.h"

/* Other jobs get their turn after this many polls. */
#define DATABOARD_POLL_BATCH	15

/* A client that relies on its interrupt is polled this often, to find out if that fails. */
#define DATABOARD_SLOW_POLL_NS	(100 * NSEC_PER_MSEC)

/* Whether a client wants interrupts but cannot rely on them */
static bool databoard_irq_is_unreliable(const struct databoard_client *client)
{
	return (client->wants & DATABOARD_WANT_IRQ) &&
	       (client->proof != DATABOARD_IRQ_PROVEN || !client->bus->irq_line.irq ||
		client->bus->irq_line.degraded);
}

/* A rack without power reads as nonsense, which must not become events. */
bool databoard_is_served(const struct databoard_client *client)
{
	return !client->bus->failed || client->source == DATABOARD_SOURCE_LOCAL;
}

/* The period at which a client has to be polled, or 0 if it does not depend on polls */
static u32 databoard_period_ns(const struct databoard_client *client)
{
	const struct databoard_bus *bus = client->bus;
	u32 period_us = client->period_us ?: bus->poll_period_us;

	/*
	 * On a bus with an interrupt line, a driver may have chosen a long period because it
	 * counts on its interrupt. So until that is proven, poll it at least as often as the
	 * bus's own period.
	 */
	if (databoard_irq_is_unreliable(client))
		return (bus->irq_line.irq ? min(period_us, bus->poll_period_us) : period_us) *
		       NSEC_PER_USEC;
	return client->wants & DATABOARD_WANT_POLL ? period_us * NSEC_PER_USEC : 0;
}

/* Polls come at multiples of the period, so that clients with the same one share a wake-up. */
static inline void databoard_plan(struct databoard_client *client, u64 now)
{
	u32 period = client->period_ns ?: DATABOARD_SLOW_POLL_NS;

	if (!client->wants)
		client->due = DATABOARD_NEVER;
	else
		client->due = (div_u64(now - client->shift_ns, period) + 1) * period +
			      client->shift_ns;
}

static void databoard_schedule(struct databoard_bus *bus, u64 when)
{
	if (when != DATABOARD_NEVER)
		databoard_job_queue(bus, &bus->poller, when);
}

static void databoard_restart(struct databoard_client *client, u64 now)
{
	client->period_ns = databoard_period_ns(client);
	databoard_expect_looks(client, client->period_ns, now);
	databoard_plan(client, now);
	databoard_schedule(client->bus, client->due);
}

/*
 * Plan a client's polls anew if what it wants, or what is known of its interrupt, has changed
 * them.
 */
static void databoard_replan(struct databoard_client *client)
{
	bool planned = client->due != DATABOARD_NEVER;
	u64 now;

	if (client->period_ns == databoard_period_ns(client) && planned == !!client->wants)
		return;
	now = ktime_get_ns();
	if (now > client->look_by)
		client->late++;
	databoard_restart(client, now);
}

void databoard_set_proof(struct databoard_client *client, enum databoard_proof proof)
{
	client->proof = proof;
	databoard_replan(client);
	/* Put the slow poll off. While interrupts keep coming, there is nothing for it to find. */
	if (client->wants && !client->period_ns)
		client->due = ktime_get_ns() + DATABOARD_SLOW_POLL_NS;
}

static void databoard_account(struct databoard_client *client, u64 now)
{
	struct databoard_bus *bus = client->bus;

	if (client->period_ns) {
		bus->polls += client->due != bus->last_poll;
		bus->last_poll = client->due;
	}
	if ((client->wants & DATABOARD_WANT_POLL) && now >= client->due + client->period_ns)
		bus->poll_overruns++;
	databoard_plan(client, now);
}

void databoard_poll(struct databoard_job *job, u64 now)
{
	struct databoard_bus *bus = container_of(job, struct databoard_bus, poller);
	struct databoard_client *client, *batch[DATABOARD_POLL_BATCH];
	unsigned long flags = databoard_lock(bus);
	unsigned int i, count = 0, wants = 0;
	u64 next = DATABOARD_NEVER;

	list_for_each_entry(client, &bus->clients, node) {
		if (!databoard_is_served(client))
			continue;
		if (min(client->due, client->kicked) <= now && count < ARRAY_SIZE(batch)) {
			batch[count++] = client;
			wants |= client->wants;
			if (client->due <= now)
				databoard_account(client, now);
			if (client->kicked <= now)
				client->kicked = DATABOARD_NEVER;
		}
		next = min3(next, client->due, client->kicked);
		if (next <= now)
			break;
	}
	for (i = 0; i < count; i++)
		list_move_tail(&batch[i]->node, &bus->clients);
	databoard_schedule(bus, max(next, now));
	/*
	 * Note which sources are asserted. If the line works, their interrupt comes before
	 * their client is read, and clears this note. If it does not, proof.c learns that from
	 * the note.
	 */
	if ((wants & DATABOARD_WANT_IRQ) && bus->irq_line.irq && !bus->irq_line.disabled)
		bus->irq_line.unannounced = databoard_pending(bus);
	databoard_unlock(bus, flags);

	for (i = 0; i < count; i++)
		batch[i]->service(batch[i], now, true);
}

/**
 * databoard_want() - say how a client is to be served from now on
 * @client: the client; bus lock held
 * @wants: ``DATABOARD_WANT_*``, or 0 for not at all
 * @period_us: how often it needs polling, or 0 for the bus's period
 */
void databoard_want(struct databoard_client *client, unsigned int wants, u32 period_us)
{
	if (period_us)
		period_us = clamp_t(u32, period_us, DATABOARD_POLL_MIN_US, DATABOARD_POLL_MAX_US);
	if (!client->bus || list_empty(&client->node) ||
	    (wants == client->wants && period_us == client->period_us))
		return;
	lockdep_assert_held(&client->bus->lock);

	if (!(wants & DATABOARD_WANT_IRQ)) {
		list_del_init(&client->irq_node);
	} else if (list_empty(&client->irq_node)) {
		list_add(&client->irq_node, &client->bus->irq_line.clients);
		client->heard_at = ktime_get_ns();
	}
	databoard_latency_note(client, wants);
	client->wants = wants;
	client->period_us = period_us;
	databoard_replan(client);
}
EXPORT_SYMBOL_GPL(databoard_want);

/**
 * databoard_kick() - have a client polled once
 * @client: the client; bus lock held
 * @delay_ns: after this long, unless an earlier kick comes first
 */
void databoard_kick(struct databoard_client *client, u64 delay_ns)
{
	if (!client->bus)
		return;
	client->kicked = min(client->kicked, ktime_get_ns() + delay_ns);
	databoard_schedule(client->bus, client->kicked);
}
EXPORT_SYMBOL_GPL(databoard_kick);

/**
 * databoard_look_again() - databoard_kick(), for a client that may miss something if that is late
 * @client: the client, which wants to be polled; bus lock held
 * @delay_ns: after this long
 */
void databoard_look_again(struct databoard_client *client, u64 delay_ns)
{
	databoard_kick(client, delay_ns);
	databoard_expect_look_at(client, ktime_get_ns() + delay_ns);
}
EXPORT_SYMBOL_GPL(databoard_look_again);

/*
 * Plan all polls anew, after a change of the bus's period, its interrupt line or the rack's
 * state.
 */
void databoard_clients_restart(struct databoard_bus *bus)
{
	struct databoard_client *client;
	u64 now = ktime_get_ns();

	list_for_each_entry(client, &bus->clients, node) {
		databoard_restart(client, now);
		if (client->period_ns)
			client->kicked = now;
	}
	databoard_schedule(bus, now);
}

/* At 1 us an access, polling every card may take four fifths of the period. */
int databoard_set_poll_period(struct databoard_bus *bus, u32 period_us)
{
	unsigned long flags = databoard_lock(bus);
	struct databoard_client *client;
	u32 shortest, cost = 0;
	bool fits;

	list_for_each_entry(client, &bus->clients, node)
		cost += client->cost;
	shortest = max_t(u32, DIV_ROUND_UP(cost * 5, 4), DATABOARD_POLL_MIN_US);
	fits = period_us >= shortest && period_us <= DATABOARD_POLL_MAX_US;
	if (fits) {
		bus->poll_period_us = period_us;
		databoard_clients_restart(bus);
	}
	databoard_unlock(bus, flags);

	if (fits)
		return 0;
	dev_err_ratelimited(&bus->node.dev,
			    "cannot poll every %u us: with these cards the period is %u to %u us\n",
			    period_us, shortest, DATABOARD_POLL_MAX_US);
	return -ERANGE;
}

void databoard_client_add(struct databoard_bus *bus, struct databoard_client *client,
			  unsigned int source)
{
	unsigned long flags = databoard_lock(bus);

	client->bus = bus;
	client->source = source;
	client->due = DATABOARD_NEVER;
	client->look_by = DATABOARD_NEVER;
	client->kicked = DATABOARD_NEVER;
	INIT_LIST_HEAD(&client->irq_node);
	list_add_tail(&client->node, &bus->clients);
	databoard_unlock(bus, flags);
}

/* When this returns, the client's service() is not running, and databoard_want() ignores it. */
void databoard_client_remove(struct databoard_client *client)
{
	struct databoard_bus *bus = client->bus;
	unsigned long flags = databoard_lock(bus);

	list_del_init(&client->node);
	list_del_init(&client->irq_node);
	databoard_latency_note(client, 0);
	client->wants = 0;
	if (bus->irq_line.claimant == client)
		bus->irq_line.claimant = NULL;
	databoard_unlock(bus, flags);
	databoard_job_sync(bus, &bus->poller);
	databoard_job_sync(bus, &bus->irq_line.job);
}

static void databoard_remove_local(void *client)
{
	databoard_client_remove(client);
}

/**
 * devm_databoard_bus_add_client() - serve a chip on the converter itself
 * @bus: the bus
 * @client: served when ``DATABOARD_SOURCE_LOCAL`` is pending, even if the rack has failed
 *
 * Return: 0 or an error.
 */
int devm_databoard_bus_add_client(struct databoard_bus *bus, struct databoard_client *client)
{
	databoard_client_add(bus, client, DATABOARD_SOURCE_LOCAL);
	return devm_add_action_or_reset(bus->node.dev.parent, databoard_remove_local, client);
}
EXPORT_SYMBOL_GPL(devm_databoard_bus_add_client);
