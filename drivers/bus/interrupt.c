// SPDX-License-Identifier: GPL-2.0-only
/*
 * The converter's interrupt line.
 *
 * The converter has no mask, so the handler takes the time and disables the line,
 * and the service thread enables it when nothing is pending. A source that stays
 * asserted would block all others on an edge-triggered line, and storm on a
 * level-triggered one. Such a line is "degraded": its clients are polled, and the
 * thread tries again, ever more slowly, until it is clear.
 */
#include <linux/interrupt.h>
#include <linux/irq.h>

#include "internal.h"

/*
 * An interrupt's job is queued as if it had been due this long ago, to go before most other
 * jobs.
 */
#define DATABOARD_HEAD_START_NS	(5 * NSEC_PER_MSEC)

/*
 * If a source stays asserted though no client has work, the thread asks this many times at
 * once. It then waits between tries, twice as long each time, and calls the line stuck from
 * DATABOARD_STUCK_NS on.
 */
#define DATABOARD_TRIES		4
#define DATABOARD_RETRY_MIN_NS	(20 * NSEC_PER_USEC)
#define DATABOARD_STUCK_NS	NSEC_PER_MSEC
#define DATABOARD_RETRY_MAX_NS	(100 * NSEC_PER_MSEC)
/* A fault has ended when the line has behaved for this long. */
#define DATABOARD_FAULT_NS	NSEC_PER_SEC

/* More than 10 kHz of interrupts that no client owns is chatter. */
#define DATABOARD_WINDOW_NS	(10 * NSEC_PER_MSEC)
#define DATABOARD_CHATTER	100

/* The accesses of this many urgent clients fit in one hold of the lock. */
#define DATABOARD_MAX_URGENT	12

/*
 * In the handler, serve the clients that cannot wait. Return the sources that are left for the
 * thread.
 */
static unsigned int databoard_ask_urgent(struct databoard_bus *bus, unsigned int sources)
{
	unsigned int left = DATABOARD_MAX_URGENT;
	struct databoard_client *client;
	bool found = false;

	bus->irq_line.in_handler = true;
	list_for_each_entry(client, &bus->irq_line.clients, irq_node) {
		if (!left || !client->urgent || !(client->source & sources))
			continue;
		found |= client->urgent(client);
		left--;
	}
	bus->irq_line.in_handler = false;
	bus->irq_line.unhandled -= found;
	if (found)
		sources = databoard_pending(bus);
	if (!(sources & DATABOARD_SOURCE_RACK) && !bus->irq_line.disabled)
		databoard_settle_claims(&bus->irq_line, found);
	return sources;
}

static irqreturn_t databoard_interrupt(int irq, void *data)
{
	u64 now = ktime_get_ns();
	struct databoard_bus *bus = data;
	struct databoard_irq_line *line = &bus->irq_line;
	unsigned long flags = databoard_lock(bus);
	unsigned int sources = databoard_pending(bus);
	bool chatter, ours = sources;

	if (now >= line->window_ends) {
		line->window_ends = now + DATABOARD_WINDOW_NS;
		line->unhandled = 0;
	}
	line->interrupts += ours;
	databoard_note_interrupt(line, ours, now);
	line->unannounced = 0;
	line->unhandled++;
	sources = databoard_ask_urgent(bus, sources);
	chatter = line->unhandled > DATABOARD_CHATTER;

	if ((sources || chatter) && !line->disabled) {
		line->disabled = true;
		line->disabled_at = now;
		disable_irq_nosync(irq);
		line->sources = sources;
		line->timestamp = now;
		line->polled = false;
		databoard_job_queue(bus, &line->job, now - DATABOARD_HEAD_START_NS);
	}
	databoard_unlock(bus, flags);
	/* Report chatter as handled, or the kernel would disable the line for good. */
	return IRQ_RETVAL(ours || chatter);
}

/*
 * Ask every client that may be the cause of the interrupt, and return the sources of those that
 * were. The lock is dropped around each, so the list can change. A client that has been asked
 * is therefore marked with this pass's number, and moved to the end.
 */
static unsigned int databoard_ask_clients(struct databoard_bus *bus, unsigned long *flags)
	__must_hold(bus)
{
	struct databoard_irq_line *line = &bus->irq_line;
	u64 timestamp = line->timestamp;
	struct databoard_client *client;
	bool found, polled = line->polled;
	unsigned int owned = 0;

	line->pass++;
	for (;;) {
		client = list_first_entry_or_null(&line->clients, typeof(*client), irq_node);
		if (!client || client->pass == line->pass)
			return owned;
		client->pass = line->pass;
		list_move_tail(&client->irq_node, &line->clients);
		if (!(client->source & line->sources) || !databoard_is_served(client))
			continue;

		/*
		 * If this interrupt has waited for longer than the time since the client's last
		 * one, a further request may have come and gone meanwhile.
		 */
		if (ktime_get_ns() - timestamp > timestamp - client->found_at)
			client->late++;
		databoard_unlock(bus, *flags);
		found = client->service(client, timestamp, polled);
		*flags = databoard_lock(bus);
		if (found) {
			client->found_at = timestamp;
			owned |= client->source;
		}
	}
}

static void databoard_note_sources(struct databoard_bus *bus, unsigned int sources)
{
	bool resin = sources & DATABOARD_SOURCE_RESIN;

	if (resin != bus->irq_line.resin)
		databoard_announce(&bus->node, &(struct databoard_event){
			.type = DATABOARD_EVENT_RESIN,
			.value = resin,
		});
	bus->irq_line.resin = resin;
	bus->irq_line.sources = sources;
}

/*
 * Read which sources are asserted now. While the line is disabled, a request that comes and
 * goes leaves no trace, so note for each quiet client how long it could not be heard.
 */
static void databoard_read_sources(struct databoard_bus *bus)
{
	struct databoard_irq_line *line = &bus->irq_line;
	struct databoard_client *client;

	line->timestamp = ktime_get_ns();
	databoard_note_sources(bus, databoard_pending(bus));
	list_for_each_entry(client, &line->clients, irq_node)
		if (!(client->source & line->sources))
			databoard_note_heard(client, line->timestamp);
}

/*
 * The rack's INT was asserted. If no card had a request, it was over before it could be read,
 * and any of the cards may have lost an event.
 */
static void databoard_settle_rack(struct databoard_irq_line *line, bool found)
{
	struct databoard_client *client;

	if (databoard_settle_claims(line, !line->polled) || found)
		return;
	list_for_each_entry(client, &line->clients, irq_node)
		client->late++;
}

/* Choose when to look again, and return what is wrong with the line, or NULL. */
static const char *databoard_irq_health(struct databoard_irq_line *line, bool found)
{
	/*
	 * Excuse two interrupts for each that had work. The kernel replays an edge that came
	 * while the line was disabled, and that second interrupt finds nothing.
	 */
	line->unhandled -= found ? 2 : 0;
	if (line->unhandled > DATABOARD_CHATTER) {
		line->unhandled = 0;
		line->backoff = DATABOARD_RETRY_MAX_NS;
		return "the line chatters";
	}

	line->tries = line->sources && !found ? line->tries + 1 : 0;
	if (!line->sources)
		line->backoff = 0;
	else if (line->backoff || line->tries >= DATABOARD_TRIES)
		line->backoff = clamp_t(u64, 2 * line->backoff, DATABOARD_RETRY_MIN_NS,
					DATABOARD_RETRY_MAX_NS);

	if (line->backoff < DATABOARD_STUCK_NS)
		return NULL;
	if (line->sources & DATABOARD_SOURCE_RESIN)
		return "the rack holds RESIN (check its power and its cable)";
	if (line->sources & DATABOARD_SOURCE_RACK)
		return "INT stays asserted (an undeclared card, or one with a wrong option?)";
	return "the converter's own interrupt stays asserted";
}

void databoard_serve_irq(struct databoard_job *job, u64 now)
{
	struct databoard_bus *bus = container_of(job, struct databoard_bus, irq_line.job);
	struct databoard_irq_line *line = &bus->irq_line;
	unsigned long flags = databoard_lock(bus);
	bool fresh_fault, stuck, enable;
	unsigned int found = 0;
	const char *fault;

	if (line->polled)
		databoard_read_sources(bus);
	else
		databoard_note_sources(bus, line->sources);
	if (line->sources) {
		found = databoard_ask_clients(bus, &flags);
		if (line->sources & DATABOARD_SOURCE_RACK)
			databoard_settle_rack(line, found & DATABOARD_SOURCE_RACK);
		databoard_read_sources(bus);
	}

	fault = databoard_irq_health(line, found);
	stuck = line->polled && line->sources && line->backoff == DATABOARD_RETRY_MAX_NS;
	line->polled = line->backoff;
	if (line->degraded != !!fault) {
		line->degraded = fault;
		databoard_clients_restart(bus);
	}
	fresh_fault = fault && now >= line->fault_ends;
	line->faults += fresh_fault;
	if (fault)
		line->fault_ends = now + DATABOARD_FAULT_NS;
	if (line->sources || line->backoff)
		databoard_job_queue(bus, job, line->timestamp + line->backoff);

	/* A stuck line lets one interrupt through at each try, for ACPI and others who share it. */
	enable = line->disabled && ((!line->sources && !line->backoff) || stuck);
	line->disabled &= !enable;
	databoard_unlock(bus, flags);

	if (enable)
		enable_irq(line->irq);
	if (fresh_fault)
		dev_warn_ratelimited(&bus->node.dev, "IRQ %u: %s; polling until that ends\n",
				     line->irq, fault);
}

static void databoard_set_irq(struct databoard_bus *bus, unsigned int irq)
{
	unsigned long flags = databoard_lock(bus);

	bus->irq_line.irq = irq;
	bus->irq_line.degraded = false;
	databoard_clients_restart(bus);
	databoard_unlock(bus, flags);
}

/**
 * databoard_bus_request_irq() - serve a bus by interrupt
 * @bus: a started bus that is not yet registered, and has not had a line
 * @irq: its line, which may be shared
 *
 * Return: 0 or an error. The line is freed with the bus.
 */
int databoard_bus_request_irq(struct databoard_bus *bus, unsigned int irq)
{
	const char *name = dev_name(bus->node.dev.parent);
	unsigned long flags;
	int err;

	databoard_set_irq(bus, irq);
	/*
	 * Ask first for a handler in hard interrupt context. If handlers are forced into
	 * threads and the line has such a handler already, the kernel refuses that, and ours
	 * must be threaded too.
	 */
	err = request_irq(irq, databoard_interrupt,
			  IRQF_SHARED | IRQF_NO_THREAD | IRQF_PROBE_SHARED, name, bus);
	if (err == -EBUSY)
		err = request_irq(irq, databoard_interrupt, IRQF_SHARED, name, bus);
	if (err) {
		databoard_set_irq(bus, 0);
		return err;
	}

	flags = databoard_lock(bus);
	/* An edge from before the request has just been delivered. It is no sign of a neighbour. */
	bus->irq_line.last_was_foreign = false;
	/* A source that is asserted already will make no edge, so look once. */
	bus->irq_line.polled = true;
	databoard_job_queue(bus, &bus->irq_line.job, 0);
	databoard_unlock(bus, flags);
	return 0;
}
EXPORT_SYMBOL_GPL(databoard_bus_request_irq);

/* Return whether we have the line disabled. From now on, enabling it is up to the caller. */
static bool databoard_take_disable(struct databoard_bus *bus)
{
	unsigned long flags = databoard_lock(bus);
	bool disabled = bus->irq_line.disabled;

	bus->irq_line.disabled = false;
	databoard_unlock(bus, flags);
	return disabled;
}

/**
 * databoard_bus_free_irq() - go back to polling, for good
 * @bus: a bus that is not registered
 */
void databoard_bus_free_irq(struct databoard_bus *bus)
{
	unsigned int irq = bus->irq_line.irq;

	if (!irq)
		return;
	/* Undo our disable while the line is still ours. */
	databoard_job_end(bus, &bus->irq_line.job);
	if (databoard_take_disable(bus))
		enable_irq(irq);
	free_irq(irq, bus);

	/*
	 * If a source is stuck, the handler has had to disable the line once more, or a
	 * level-triggered one would have stormed. Those who share the line, such as ACPI, must
	 * get it back. But if we were its last user, the kernel has forgotten that disable, and
	 * whoever may have requested the line since then has it enabled already.
	 */
	if (databoard_take_disable(bus) && irq_has_action(irq) &&
	    irqd_irq_disabled(irq_get_irq_data(irq)))
		enable_irq(irq);
	databoard_set_irq(bus, 0);
}
EXPORT_SYMBOL_GPL(databoard_bus_free_irq);
