// SPDX-License-Identifier: GPL-2.0-only
/*
 * Whether a client's interrupt reaches us. A slot's INT may have no wire, and a wire
 * or a jumper can come loose. So a client is polled until an interrupt of its own has
 * come, and again as soon as a request of its own is found that none announced.
 */
#include "internal.h"

/* A poll can overtake an interrupt that is on its way, but not so often in a row. */
#define DATABOARD_MISSES	3

static void databoard_prove(struct databoard_client *client)
{
	client->misses = 0;
	databoard_set_proof(client, DATABOARD_IRQ_PROVEN);
}

static void databoard_miss(struct databoard_client *client, bool certain)
{
	client->late++;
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
	struct databoard_line *line = &client->bus->line;

	if (client->source == DATABOARD_SOURCE_RACK) {
		line->claims += line->claimant != client;
		line->claimant = client;
	} else if (line->disabled && !line->polled && (line->sources & client->source)) {
		databoard_prove(client);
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
	struct databoard_line *line;

	if (!(client->wants & DATABOARD_WANT_IRQ) || !bus->line.irq || bus->line.degraded)
		return;
	line = &bus->line;
	if (line->disabled || line->in_handler)
		databoard_claim(client);
	else if (line->unannounced & client->source)
		databoard_miss(client, false);
	else if (databoard_pending(bus) & client->source)
		databoard_claim(client);
	else
		databoard_miss(client, holds || (client->proof == DATABOARD_IRQ_UNPROVEN &&
						 !client->misses));
}
EXPORT_SYMBOL_GPL(databoard_saw_request);

/* All cards have been asked about an interrupt. Return whether any claimed it. */
bool databoard_settle_claims(struct databoard_line *line, bool interrupted)
{
	unsigned int claims = line->claims;

	if (interrupted && claims == 1 && line->claimant)
		databoard_prove(line->claimant);
	line->claims = 0;
	line->claimant = NULL;
	return claims;
}
