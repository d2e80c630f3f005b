// SPDX-License-Identifier: GPL-2.0-only
/*
 * The converter's interrupt line.
 *
 * The converter has no mask. A source that stays asserted blocks all others on an
 * edge-triggered line, and storms on a level-triggered one. So a run that cannot
 * clear the line disables it and leaves it "degraded": its clients are polled,
 * and the poll timer tries again, ever more slowly, until the line is clear.
 */
#include <linux/interrupt.h>

#include "internal.h"

#define DATABOARD_PASSES	4

/* Not clear after retries for this long, the line is stuck and not merely busy. */
#define DATABOARD_STUCK_NS	NSEC_PER_MSEC
#define DATABOARD_RETRY_MAX_NS	(100 * NSEC_PER_MSEC)
/* A fault has ended when the line has behaved for this long. */
#define DATABOARD_FAULT_NS	NSEC_PER_SEC

/* More than 20 kHz, or four fifths of the CPU, is chatter. */
#define DATABOARD_WINDOW_NS	(10 * NSEC_PER_MSEC)
#define DATABOARD_WINDOW_COUNT	200
#define DATABOARD_WINDOW_BUSY	(8 * NSEC_PER_MSEC)

static unsigned int databoard_sources(struct databoard_bus *bus)
{
	unsigned long flags = databoard_lock(bus);
	unsigned int sources = databoard_pending(bus);
	bool resin = sources & DATABOARD_SOURCE_RESIN;

	if (resin != bus->line.resin)
		databoard_announce(&bus->node, DATABOARD_EVENT_RESIN, resin);
	bus->line.resin = resin;
	databoard_unlock(bus, flags);
	return sources;
}

static bool databoard_may_be_source(const struct databoard_client *client, unsigned int sources)
{
	return (client->wants & DATABOARD_WANT_IRQ) &&
	       (sources & (client->slot == DATABOARD_CLOCK_SLOT ? DATABOARD_SOURCE_CLOCK :
								  DATABOARD_SOURCE_RACK));
}

/* Ask every client that may be the cause until none is pending; return what still is. */
static unsigned int databoard_serve(struct databoard_bus *bus, unsigned int sources, u64 now,
				    bool polled)
{
	struct databoard_client *client;
	unsigned long flags, work = 0;
	unsigned int pass, left;
	bool spent = false;

	for (pass = 0; sources && !spent && pass < DATABOARD_PASSES; pass++) {
		left = DATABOARD_SLOTS;
		flags = databoard_lock(bus);
		if (!pass)
			work = databoard_work(bus);
		while (!spent && (client = databoard_next_client(bus, &bus->line.cursor, &left))) {
			if (!databoard_may_be_source(client, sources))
				continue;
			databoard_unlock(bus, flags);
			client->service(client, now, polled);
			flags = databoard_lock(bus);
			spent = databoard_work(bus) - work >= DATABOARD_RUN_BUDGET;
		}
		databoard_unlock(bus, flags);

		sources = databoard_sources(bus);
		/* What is pending now may have happened after the interrupt began. */
		if (sources)
			now = ktime_get_ns();
	}
	return sources;
}

static void databoard_line_fault(struct databoard_bus *bus, u64 now, const char *what)
{
	if (now >= bus->line.fault_ends) {
		bus->line.faults++;
		dev_warn_ratelimited(&bus->node.dev, "IRQ %u: %s; polling until that ends\n",
				     bus->line.irq, what);
	}
	bus->line.fault_ends = now + DATABOARD_FAULT_NS;
}

static const char *databoard_stuck_source(unsigned int sources)
{
	if (sources & DATABOARD_SOURCE_RESIN)
		return "the rack holds RESIN (check its power and its cable)";
	if (sources & DATABOARD_SOURCE_RACK)
		return "INT stays asserted (an undeclared card, or a 4013's d4 or d5 option?)";
	return "the clock's interrupt stays asserted";
}

static void databoard_line_enable(struct databoard_line *line, bool enable)
{
	if (enable && line->disabled)
		enable_irq(line->irq);
	else if (!enable && !line->disabled)
		disable_irq_nosync(line->irq);
	line->disabled = !enable;
}

/* A backoff of 0 ends the degraded state. */
static void databoard_line_back_off(struct databoard_bus *bus, u64 backoff)
{
	unsigned long flags = databoard_lock(bus);
	u64 now = ktime_get_ns();

	if (backoff && !bus->line.degraded)
		databoard_poller_wake(bus, now + DATABOARD_RUN_PAUSE_NS);
	bus->line.degraded = backoff;
	bus->line.backoff = backoff;
	bus->line.retry_at = now + backoff;
	databoard_unlock(bus, flags);
}

static bool databoard_line_chatters(struct databoard_line *line, u64 began)
{
	if (began >= line->window_ends) {
		line->window_ends = began + DATABOARD_WINDOW_NS;
		line->window_count = 0;
		line->window_busy = 0;
	}
	/* One run that was kept from the CPU, as in a virtual machine, is no chatter. */
	line->window_busy += min_t(u64, ktime_get_ns() - began, DATABOARD_WINDOW_BUSY / 16);
	return ++line->window_count > DATABOARD_WINDOW_COUNT ||
	       line->window_busy > DATABOARD_WINDOW_BUSY;
}

static irqreturn_t databoard_interrupt(int irq, void *data)
{
	struct databoard_bus *bus = data;
	struct databoard_line *line = &bus->line;
	unsigned int sources;
	bool handled;
	u64 now;

	spin_lock(&bus->service_lock);
	if (!line->irq) {
		spin_unlock(&bus->service_lock);
		return IRQ_NONE;
	}

	now = ktime_get_ns();
	sources = databoard_sources(bus);
	handled = sources;
	line->interrupts += handled;
	sources = databoard_serve(bus, sources, now, false);

	if (databoard_line_chatters(line, now)) {
		/* Claiming this one also keeps the kernel from giving the line up. */
		handled = true;
		databoard_line_fault(bus, now, "the line chatters");
		databoard_line_enable(line, false);
		databoard_line_back_off(bus, DATABOARD_RETRY_MAX_NS);
	} else if (sources) {
		databoard_line_enable(line, false);
		if (!line->degraded)
			databoard_line_back_off(bus, DATABOARD_RUN_PAUSE_NS);
	}
	spin_unlock(&bus->service_lock);
	databoard_pacer_disturb();
	return IRQ_RETVAL(handled);
}

void databoard_line_retry(struct databoard_bus *bus, u64 now)
{
	struct databoard_line *line = &bus->line;
	unsigned int sources;

	lockdep_assert_held(&bus->service_lock);
	if (!line->degraded || now < line->retry_at)
		return;

	sources = databoard_serve(bus, databoard_sources(bus), now, true);
	if (!sources) {
		databoard_line_back_off(bus, 0);
		databoard_line_enable(line, true);
		return;
	}

	if (line->backoff >= DATABOARD_STUCK_NS)
		databoard_line_fault(bus, now, databoard_stuck_source(sources));
	/* Let one interrupt through now and then, for ACPI and others who share the line. */
	if (line->backoff == DATABOARD_RETRY_MAX_NS)
		databoard_line_enable(line, true);
	databoard_line_back_off(bus, min_t(u64, 2 * line->backoff, DATABOARD_RETRY_MAX_NS));
}

static void databoard_line_set(struct databoard_bus *bus, unsigned int irq)
{
	unsigned long flags;

	spin_lock_irq(&bus->service_lock);
	databoard_line_enable(&bus->line, true);
	flags = databoard_lock(bus);
	bus->line.irq = irq;
	bus->line.degraded = false;
	databoard_unlock(bus, flags);
	spin_unlock_irq(&bus->service_lock);
}

/**
 * databoard_bus_request_irq() - serve a bus by interrupt
 * @bus: a started bus that is not yet registered
 * @irq: its line, which may be shared
 *
 * Return: 0 or an error. The line is freed with the bus.
 */
int databoard_bus_request_irq(struct databoard_bus *bus, unsigned int irq)
{
	int err;

	databoard_line_set(bus, irq);
	/* Not threaded: ACPI's handler is one-shot on some kernels and not on others. */
	err = request_irq(irq, databoard_interrupt, IRQF_SHARED,
			  dev_name(bus->node.dev.parent), bus);
	if (err) {
		databoard_line_set(bus, 0);
		return err;
	}

	/* A source that is asserted already will make no edge, so look once. */
	spin_lock_irq(&bus->service_lock);
	if (!bus->line.degraded)
		databoard_line_back_off(bus, DATABOARD_RUN_PAUSE_NS);
	spin_unlock_irq(&bus->service_lock);
	return 0;
}
EXPORT_SYMBOL_GPL(databoard_bus_request_irq);

/**
 * databoard_bus_free_irq() - go back to polling
 * @bus: a bus that is not registered
 */
void databoard_bus_free_irq(struct databoard_bus *bus)
{
	unsigned int irq = bus->line.irq;

	if (!irq)
		return;
	/* Keep the line quiet while the handler goes, and leave it enabled for others. */
	disable_irq(irq);
	databoard_line_set(bus, 0);
	free_irq(irq, bus);
	if (irq_has_action(irq))
		enable_irq(irq);
}
EXPORT_SYMBOL_GPL(databoard_bus_free_irq);
