// SPDX-License-Identifier: GPL-2.0-only
/*
 * Whether a client was looked at as often as it was promised. That is judged by the
 * time between two real looks, so it does not matter what kept the driver away.
 */
#include "internal.h"

/* A poll may come this much after its period, and a request may wait this long. */
#define DATABOARD_PROMISE_NS	(200 * NSEC_PER_USEC)

/* From now on the client must be read in each period; 0 if it need not be. */
void databoard_expect_looks(struct databoard_client *client, u32 period_ns, u64 now)
{
	client->longest_gap = period_ns + min_t(u32, period_ns / 2, DATABOARD_PROMISE_NS);
	client->look_by = period_ns ? now + client->longest_gap : DATABOARD_NEVER;
}

/* Its next look is due sooner than its period says. */
void databoard_expect_look_at(struct databoard_client *client, u64 when)
{
	client->look_by = min_t(u64, client->look_by, when + DATABOARD_PROMISE_NS);
}

/*
 * Note that the client has no request waiting: it was just read, or its source is not asserted.
 * If its interrupt could not have reached us for a while before that, it is marked as late.
 */
void databoard_note_heard(struct databoard_client *client, u64 now)
{
	const struct databoard_irq_line *line = &client->bus->irq_line;
	u64 deaf_since = line->disabled ? max(client->heard_at, line->disabled_at) : now;

	if (line->backoff || client->proof == DATABOARD_IRQ_SILENT ||
	    now > deaf_since + DATABOARD_PROMISE_NS)
		client->late++;
	client->heard_at = now;
}

/* Its card is being read, for whatever reason. */
void databoard_note_look(struct databoard_client *client)
{
	u64 now = ktime_get_ns();

	if (now > client->look_by)
		client->late++;
	client->look_by = client->longest_gap ? now + client->longest_gap : DATABOARD_NEVER;
	if (client->wants & DATABOARD_WANT_IRQ)
		databoard_note_heard(client, now);
}
