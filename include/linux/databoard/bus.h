/* SPDX-License-Identifier: GPL-2.0-only */
/* A DataBoard bus, its lock, and the converter that joins it to the machine. */
#ifndef _LINUX_DATABOARD_BUS_H
#define _LINUX_DATABOARD_BUS_H

#include <linux/bits.h>
#include <linux/databoard/job.h>
#include <linux/list.h>

struct device;

#define DATABOARD_MAX_BUSES	8
#define DATABOARD_POLL_MIN_US	200
#define DATABOARD_POLL_MAX_US	1000000

/* The strobes that read from the selected card, and those that write to it */
enum databoard_input { DATABOARD_IN_DATA, DATABOARD_IN_STAT, DATABOARD_IN_OPS };
enum databoard_output {
	DATABOARD_OUT_DATA, DATABOARD_OUT_C1, DATABOARD_OUT_C2, DATABOARD_OUT_C3, DATABOARD_OUT_C4
};

/* What can hold the converter's interrupt line: a chip of its own, INT, and RESIN */
#define DATABOARD_SOURCE_LOCAL	BIT(0)
#define DATABOARD_SOURCE_RACK	BIT(1)
#define DATABOARD_SOURCE_RESIN	BIT(2)

/* Serve me when my source interrupts; poll me as well while that cannot be relied on. */
#define DATABOARD_WANT_IRQ	BIT(0)
/* Poll me. */
#define DATABOARD_WANT_POLL	BIT(1)

/* What is known of a client's interrupt: nothing, that it arrives, or that it does not */
enum databoard_proof { DATABOARD_IRQ_UNPROVEN, DATABOARD_IRQ_PROVEN, DATABOARD_IRQ_SILENT };

/**
 * struct databoard_client - something that the bus serves by interrupt or poll
 * @service: look at the hardware, clear or mask its interrupt, and return whether
 *	there was anything to do. Called in the service thread with no lock held.
 *	The rack has one line, so often another card was the cause.
 * @urgent: for a card that cannot wait for the thread: in five accesses at most, save
 *	what it holds, silence it, and return whether it was the cause. Called in the
 *	interrupt handler with the bus lock held; optional.
 * @cost: the most accesses that an uneventful poll takes
 * @late: how often it was not looked at as promised. When this has risen, the next record of
 *	each file gets ``DATABOARD_EVENT_F_LATE``.
 * @bus: private, as the rest are
 * @source: the ``DATABOARD_SOURCE_*`` that it can assert
 * @node: among all clients; empty once it is removed
 * @irq_node: among those that want interrupts
 * @wants: see databoard_want()
 * @period_us: see databoard_want()
 * @period_ns: the period that it has now, or 0 if it does not depend on polls
 * @shift_ns: how long after each multiple of @period_ns it is polled
 * @due: the time of its next poll
 * @longest_gap: how long @period_ns allows between two looks at its card
 * @look_by: when the next look is late
 * @heard_at: when it last had no request that waited
 * @proof: see databoard_saw_request()
 * @misses: its requests in a row that no interrupt announced
 * @run: its requests in a row that an interrupt did announce
 * @run_began: when the first of these came
 * @silence_logged: the log has said that its interrupt does not arrive
 * @kicked: see databoard_kick()
 * @pass: the last search for an interrupt's cause that asked it
 * @found_at: the time of the last interrupt that it caused
 */
struct databoard_client {
	bool (*service)(struct databoard_client *client, u64 timestamp, bool polled);
	bool (*urgent)(struct databoard_client *client);
	unsigned int cost;
	unsigned int late;
	struct databoard_bus *bus;
	unsigned int source;
	struct list_head node;
	struct list_head irq_node;
	unsigned int wants;
	u32 period_us;
	u32 period_ns;
	u32 shift_ns;
	u64 due;
	u32 longest_gap;
	u64 look_by;
	u64 heard_at;
	enum databoard_proof proof;
	int misses;
	int run;
	u64 run_began;
	bool silence_logged;
	u64 kicked;
	unsigned int pass;
	u64 found_at;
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

unsigned long databoard_lock(struct databoard_bus *bus) __acquires(bus);
void databoard_unlock(struct databoard_bus *bus, unsigned long flags) __releases(bus);

const char *databoard_bus_trigger(const struct databoard_bus *bus);
bool databoard_has_irq(const struct databoard_bus *bus);

/* With the bus lock held: */
u32 databoard_poll_period_us(const struct databoard_bus *bus);
void databoard_want(struct databoard_client *client, unsigned int wants, u32 period_us);
void databoard_kick(struct databoard_client *client, u64 delay_ns);
void databoard_look_again(struct databoard_client *client, u64 delay_ns);
void databoard_saw_request(struct databoard_client *client, bool holds);
bool databoard_irq_is_shared(const struct databoard_bus *bus);
void databoard_doubt_irq(struct databoard_client *client);
void databoard_count_access(struct databoard_bus *bus);

static inline bool databoard_is_proven(const struct databoard_client *client)
{
	return client->proof == DATABOARD_IRQ_PROVEN;
}

/* For converters, in this order: */
struct databoard_bus *devm_databoard_bus_alloc(struct device *parent, unsigned int number,
					       const struct databoard_converter_ops *ops,
					       void *converter);
int databoard_bus_start(struct databoard_bus *bus, const char *cards, unsigned int default_bus);
int devm_databoard_bus_add_client(struct databoard_bus *bus, struct databoard_client *client);
int databoard_bus_request_irq(struct databoard_bus *bus, unsigned int irq);
void databoard_bus_free_irq(struct databoard_bus *bus);
int devm_databoard_bus_register(struct databoard_bus *bus, const char *clock);

int databoard_declared_buses(const char *cards);
void databoard_bus_power_fail(struct databoard_bus *bus);
void databoard_bus_suspend(struct databoard_bus *bus);
void databoard_bus_resume(struct databoard_bus *bus);

#endif
