/* SPDX-License-Identifier: GPL-2.0-only */
/* A DataBoard bus, its lock, and the converter that joins it to the machine. */
#ifndef _LINUX_DATABOARD_BUS_H
#define _LINUX_DATABOARD_BUS_H

#include <linux/bitmap.h>
#include <linux/databoard/file.h>
#include <linux/hrtimer.h>
#include <linux/irq_work.h>
#include <linux/mutex.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#define DATABOARD_MAX_BUSES	8
#define DATABOARD_POLL_MIN_US	200
#define DATABOARD_POLL_MAX_US	1000000

/* The strobes that read from the selected card, and those that write to it */
enum databoard_input { DATABOARD_IN_DATA, DATABOARD_IN_STAT, DATABOARD_IN_OPS };
enum databoard_output {
	DATABOARD_OUT_DATA, DATABOARD_OUT_C1, DATABOARD_OUT_C2, DATABOARD_OUT_C3, DATABOARD_OUT_C4
};

/* What can hold the converter's interrupt line */
#define DATABOARD_SOURCE_CLOCK	BIT(0)
#define DATABOARD_SOURCE_RACK	BIT(1)
#define DATABOARD_SOURCE_RESIN	BIT(2)

/* Serve me when my source interrupts; poll me instead while no interrupt can come. */
#define DATABOARD_WANT_IRQ	BIT(0)
/* Poll me. */
#define DATABOARD_WANT_POLL	BIT(1)

/* A client at each address, and the converter's clock */
#define DATABOARD_CLOCK_SLOT	DATABOARD_ADDRESSES
#define DATABOARD_SLOTS		(DATABOARD_ADDRESSES + 1)

/**
 * struct databoard_client - something that the bus serves by interrupt or poll
 * @service: look at the hardware, and clear or mask its interrupt. Called with
 *	interrupts off and without the bus lock, never twice at once on a bus.
 *	The rack has one line, so often another card was the cause.
 * @cost: the most accesses that an uneventful poll takes
 * @bus: private
 * @slot: private
 * @wants: private; see databoard_want()
 * @period_us: private; see databoard_want()
 * @due: private
 * @kicked: private
 */
struct databoard_client {
	void (*service)(struct databoard_client *client, u64 timestamp, bool polled);
	unsigned int cost;
	struct databoard_bus *bus;
	unsigned int slot;
	unsigned int wants;
	u32 period_us;
	u64 due;
	bool kicked;
};

/**
 * struct databoard_converter_ops - one access each, with the bus lock held
 * @select: send the CS strobe
 * @read: read from the selected card
 * @write: write to the selected card
 * @reset: reset every card
 * @pending: return the ``DATABOARD_SOURCE_*`` that are asserted
 */
struct databoard_converter_ops {
	void (*select)(void *converter, u8 value);
	u8 (*read)(void *converter, enum databoard_input input);
	void (*write)(void *converter, enum databoard_output output, u8 value);
	void (*reset)(void *converter);
	unsigned int (*pending)(void *converter);
};

/* The interrupt line; under service_lock. "irq" and "degraded" change under both locks. */
struct databoard_line {
	unsigned int irq;	/* 0 for none */
	bool disabled;
	bool degraded;		/* not to be relied on: its clients are polled */
	bool resin;
	unsigned int cursor;
	u64 backoff;
	u64 retry_at;
	u64 fault_ends;
	u64 window_ends;
	u64 window_busy;
	unsigned int window_count;
	unsigned long interrupts;
	unsigned long faults;
};

/* The poll timer; under the bus lock */
struct databoard_poller {
	struct hrtimer timer;
	u64 expires;		/* U64_MAX when idle */
	u32 period_us;
	unsigned int cursor;
	unsigned long polls;
	unsigned long overruns;
};

/* Private to the bus driver, but for "lock", "number" and "accesses". */
struct databoard_bus {
	struct databoard_node node;
	unsigned int number;
	const struct databoard_converter_ops *ops;
	void *converter;

	spinlock_t lock;		/* the bus lock: all down to cards_lock */
	unsigned long accesses;		/* a converter adds those to its own chips */
	unsigned long hold_began;
	unsigned long longest_hold;	/* in accesses */
	unsigned long chores;		/* time spent on readers, counted in accesses */
	unsigned int hold_wakes;	/* files woken since the lock was taken */
	struct databoard_file *woken;	/* the last of them */
	struct list_head unwoken;
	struct work_struct wake_work;
	int selected;			/* the last CS, or -1 if unknown */
	unsigned long selected_at;
	struct databoard_file *lighter;
	u8 lit;
	bool failed;			/* calls are refused */
	bool needs_reset;		/* and any card may be selected, so no write is sent */
	size_t queue_bytes;
	struct databoard_poller poller;
	DECLARE_BITMAP(wanting, DATABOARD_SLOTS);

	struct mutex cards_lock;	/* changes to cards[], with the bus lock; resets */
	struct databoard_card *cards[DATABOARD_ADDRESSES];
	bool open;			/* cards may be declared */

	spinlock_t service_lock;	/* held through each interrupt and poll */
	struct databoard_client *clients[DATABOARD_SLOTS];
	struct databoard_line line;

	struct databoard_trigger *clock;
	unsigned long power_failures;
	struct irq_work power_irq_work;
	struct work_struct power_work;
};

/**
 * databoard_lock() - take the bus lock, from any context but an NMI
 * @bus: the bus
 *
 * Return: the flags for databoard_unlock().
 */
static inline unsigned long databoard_lock(struct databoard_bus *bus)
	__acquires(&bus->lock)
{
	unsigned long flags;

	spin_lock_irqsave(&bus->lock, flags);
	bus->hold_began = bus->accesses;
	bus->hold_wakes = 0;
	return flags;
}

void __databoard_relight(struct databoard_bus *bus);

static inline void databoard_unlock(struct databoard_bus *bus, unsigned long flags)
	__releases(&bus->lock)
{
	if (unlikely(bus->lighter))
		__databoard_relight(bus);
	bus->longest_hold = max(bus->longest_hold, bus->accesses - bus->hold_began);
	spin_unlock_irqrestore(&bus->lock, flags);
}

/**
 * databoard_has_irq() - whether a card may enable its interrupt
 * @bus: the bus
 *
 * A bus with no line of its own may still be wired to one that others use.
 *
 * Return: the same answer for as long as any card is bound.
 */
static inline bool databoard_has_irq(const struct databoard_bus *bus)
{
	return bus->line.irq;
}

/* With the bus lock held: */
void databoard_want(struct databoard_client *client, unsigned int wants, u32 period_us);
void databoard_kick(struct databoard_client *client);

/* For converters, in this order: */
struct databoard_bus *devm_databoard_bus_alloc(struct device *parent, unsigned int number,
					       const struct databoard_converter_ops *ops,
					       void *converter);
int databoard_bus_start(struct databoard_bus *bus, const char *cards, unsigned int default_bus);
int devm_databoard_bus_add_clock(struct databoard_bus *bus, struct databoard_client *client);
int databoard_bus_request_irq(struct databoard_bus *bus, unsigned int irq);
void databoard_bus_free_irq(struct databoard_bus *bus);
int devm_databoard_bus_register(struct databoard_bus *bus, struct databoard_trigger *clock);

int databoard_declared_buses(const char *cards);
void databoard_bus_power_fail(struct databoard_bus *bus);
void databoard_bus_halt(struct databoard_bus *bus);
int databoard_bus_reset(struct databoard_bus *bus);

#endif
