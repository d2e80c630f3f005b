// SPDX-License-Identifier: GPL-2.0-only
/*
 * Whether a client's interrupt reaches us. A slot's INT may have no wire, and a wire
 * or a jumper can come loose. So a client is polled until an interrupt of its own has
 * come, and again as soon as a request of its own is found that none announced.
 */
#include "internal.h"

/* A poll can find a request just before its interrupt arrives, but not this many times in a row. */
#define DATABOARD_MISSES	3
/*
 * The step by which a client's polls are moved out of phase with its requests. It is longer
 * than the poll of one card takes, and the most is less than a poll may be late.
 */
#define DATABOARD_SHIFT_NS	40000U
#define DATABOARD_SHIFT_MAX_NS	120000U

/*
 * The kernel calls our handler for the interrupts of any device that shares the line. One of
 * those can find our clock's flag set before a poll does, and so look like the clock's own. A
 * device that interrupts seldom will not do that DATABOARD_RUN times in a row. One that
 * interrupts often gives itself away by interrupts that find nothing, and the run must then
 * last for DATABOARD_SHARED_RUN_NS as well.
 */
#define DATABOARD_RUN		3
#define DATABOARD_SHARED_RUN_NS	(100 * NSEC_PER_MSEC)
/*
 * One interrupt that finds nothing can be the kernel's replay of ours. After two in a row, the
 * line counts as shared for this long.
 */
#define DATABOARD_SHARED_NS	NSEC_PER_SEC

void databoard_note_interrupt(struct databoard_irq_line *line, bool ours, u64 now)
{
	if (!ours && line->last_was_foreign)
		line->shared_until = now + DATABOARD_SHARED_NS;
	line->last_was_foreign = !ours;
}

bool databoard_irq_is_shared(const struct databoard_bus *bus)
{
	return ktime_get_ns() < bus->irq_line.shared_until;
}
EXPORT_SYMBOL_GPL(databoard_irq_is_shared);

/* Count one more request that came with an interrupt. Return whether enough have, in a row. */
static bool databoard_run_is_complete(struct databoard_client *client)
{
	const struct databoard_irq_line *line = &client->bus->irq_line;

	if (!client->run)
		client->run_began = line->timestamp;
	client->run = min(client->run + 1, DATABOARD_RUN);
	return client->run == DATABOARD_RUN &&
	       (!databoard_irq_is_shared(client->bus) ||
		line->timestamp - client->run_began >= DATABOARD_SHARED_RUN_NS);
}

static void databoard_prove(struct databoard_client *client)
{
	client->misses = 0;
	databoard_set_proof(client, DATABOARD_IRQ_PROVEN);
}

/* A request was found that no interrupt announced. It is "certain" if none can be on its way. */
static void databoard_miss(struct databoard_client *client, bool certain)
{
	client->late++;
	client->run = 0;
	client->misses = certain ? DATABOARD_MISSES : min(client->misses + 1, DATABOARD_MISSES);
	if (client->misses < DATABOARD_MISSES) {
		databoard_set_proof(client, DATABOARD_IRQ_UNPROVEN);
		return;
	}
	databoard_set_proof(client, DATABOARD_IRQ_SILENT);
	if (client->source == DATABOARD_SOURCE_RACK && !client->silence_logged)
		databoard_defer_err(databoard_client_card(client),
				    "its interrupt does not arrive, so it is polled; has its slot a wire for INT?");
	client->silence_logged = true;
}

/* The cards share INT, so an interrupt proves nothing until all of them have been asked. */
static void databoard_claim(struct databoard_client *client)
{
	struct databoard_irq_line *line = &client->bus->irq_line;

	line->claims += line->claimant != client;
	line->claimant = client;
}

/*
 * The request came while the card was being read, so its interrupt will find nothing. A clock
 * that is in step with the polls would never get to prove itself, so those are moved.
 */
static void databoard_overtaken(struct databoard_client *client)
{
	if (client->proof != DATABOARD_IRQ_PROVEN)
		client->shift_ns = (client->shift_ns + DATABOARD_SHIFT_NS) % DATABOARD_SHIFT_MAX_NS;
	databoard_claim(client);
}

/*
 * The converter's own chip has a status bit to itself, so no other client can be the cause. A
 * request that was not there when the poll began came during the poll, and shows nothing. Nor
 * does one on a stuck line, which is enabled only now and then.
 */
static void databoard_saw_local_request(struct databoard_client *client)
{
	const struct databoard_irq_line *line = &client->bus->irq_line;

	if (line->disabled) {
		if (!line->polled && (line->sources & client->source) &&
		    (databoard_is_proven(client) || databoard_run_is_complete(client)))
			databoard_prove(client);
	} else if (!line->degraded && (line->unannounced & client->source)) {
		databoard_miss(client, false);
	}
}

/**
 * databoard_saw_request() - report a request for which the card's interrupt is enabled
 * @client: the card's client; bus lock held
 * @holds: the card still asserts it, since reading it did not clear it
 *
 * Call it wherever such a request is read, before it is cleared or masked. A client
 * that never does is polled for good.
 */
void databoard_saw_request(struct databoard_client *client, bool holds)
{
	struct databoard_bus *bus = client->bus;
	struct databoard_irq_line *line;

	if (!(client->wants & DATABOARD_WANT_IRQ) || !bus->irq_line.irq)
		return;
	line = &bus->irq_line;
	if (client->source == DATABOARD_SOURCE_LOCAL) {
		databoard_saw_local_request(client);
		return;
	}
	if (line->degraded)
		return;
	if (line->disabled || line->in_handler)
		databoard_claim(client);
	else if (line->unannounced & client->source)
		databoard_miss(client, false);
	else if (databoard_pending(bus) & client->source)
		databoard_overtaken(client);
	else
		databoard_miss(client, holds || (client->proof == DATABOARD_IRQ_UNPROVEN &&
						 !client->misses));
}
EXPORT_SYMBOL_GPL(databoard_saw_request);

/**
 * databoard_doubt_irq() - report that requests were lost, so the interrupt must be proven anew
 * @client: the client; bus lock held
 *
 * A neighbour's interrupts can keep the slow poll away from a line that has fallen silent.
 */
void databoard_doubt_irq(struct databoard_client *client)
{
	client->run = 0;
	databoard_set_proof(client, DATABOARD_IRQ_UNPROVEN);
}
EXPORT_SYMBOL_GPL(databoard_doubt_irq);

/* All cards have been asked about an interrupt. Return whether any claimed it. */
bool databoard_settle_claims(struct databoard_irq_line *line, bool interrupted)
{
	unsigned int claims = line->claims;

	if (interrupted && claims == 1 && line->claimant)
		databoard_prove(line->claimant);
	line->claims = 0;
	line->claimant = NULL;
	return claims;
}
