/* SPDX-License-Identifier: GPL-2.0-only */
/* Clock cards with a data port and a register-number port, and perhaps an interrupt line. */
#ifndef _DATABOARD_TWOPORT_H
#define _DATABOARD_TWOPORT_H

#include <compat/compat.h>
#include <linux/databoard/number.h>
#include <linux/databoard/ports.h>
#include <linux/databoard/trigger.h>
#include <linux/hrtimer.h>
#include <linux/mutex.h>
#include <linux/platform_device.h>
#include <linux/workqueue.h>

struct twoport;

/* What a chip's service found */
#define TWOPORT_TICK	BIT(0)
#define TWOPORT_ALARM	BIT(1)

/**
 * struct twoport_chip - the interrupts of a card's chip
 * @trigger: the end of its trigger's name
 * @hz: the trigger's usual rate, or 0 if the period is too rough to count by
 * @intervals_ms: the periods that it has, the shortest first; ends with 0
 * @set_interval: interrupt at the period with this index, or not at all if -1
 * @service: clear its interrupt, and return the ``TWOPORT_*`` that were pending
 * @alarm_wait: nanoseconds until a poll might find the alarm; 0 for never. Optional.
 * @silence: turn all its interrupts off; optional if it has only the interval
 *
 * All are called with the card's lock held.
 */
struct twoport_chip {
	const char *trigger;
	u32 hz;
	const u32 *intervals_ms;
	void (*set_interval)(struct twoport *card, int index);
	unsigned int (*service)(struct twoport *card);
	u64 (*alarm_wait)(struct twoport *card);
	void (*silence)(struct twoport *card);
};

/*
 * A card's driver may use the first three members. Lock order: config_lock, the triggers'
 * locks, lock.
 */
struct twoport {
	struct device *dev;
	const struct databoard_ports *ports;
	spinlock_t lock;		/* protects the ports, and the members down to "timer" */
	const struct twoport_chip *chip;
	u32 interval_ms;		/* in force, or 0 */
	bool silenced;
	bool warned;
	int announced;			/* events in a row that an interrupt found */
	int unannounced;		/* events in a row that a poll found */
	struct hrtimer timer;

	struct databoard_trigger trigger;
	struct mutex config_lock;	/* serialises changes to asked_ms */
	u32 asked_ms;			/* the interval that was written to sysfs */
	struct databoard_listener listener;
	atomic64_t count;
	struct work_struct work;	/* serves the trigger's listeners */
};

/* With the card's lock held: */
static inline u8 twoport_read(struct twoport *card, u8 reg)
{
	lockdep_assert_held(&card->lock);
	databoard_port_write(card->ports, 1, reg);
	return databoard_port_read(card->ports, 0);
}

static inline void twoport_write(struct twoport *card, u8 reg, u8 value)
{
	lockdep_assert_held(&card->lock);
	databoard_port_write(card->ports, 1, reg);
	databoard_port_write(card->ports, 0, value);
}

void twoport_rearm(struct twoport *card);

/* For probe, in this order. The card is the platform device's drvdata. */
void twoport_init(struct twoport *card, struct platform_device *pdev);
int devm_twoport_start(struct twoport *card, const struct twoport_chip *chip);
void twoport_shutdown(struct platform_device *pdev);

extern const struct attribute_group *twoport_groups[];

struct twoport_driver {
	struct platform_driver *platform;
	unsigned int io, irq;
	struct platform_device *isa;
};

int twoport_driver_find_cards(struct twoport_driver *driver);
void twoport_driver_unregister(struct twoport_driver *driver);

/* Inline, so that the card's module owns the platform driver. */
static inline int twoport_driver_register(struct twoport_driver *driver)
{
	driver->platform->driver.dev_groups = twoport_groups;
	driver->platform->driver.probe_type = PROBE_FORCE_SYNCHRONOUS;
	return platform_driver_register(driver->platform) ?: twoport_driver_find_cards(driver);
}

/* Takes a platform driver, and gives its module the parameters io and irq. */
#define module_twoport_driver(driver) \
	static struct twoport_driver card_driver = { .platform = &(driver) }; \
	DATABOARD_PORT_PARAM; \
	module_param_hw_named(io, card_driver.io, port, ioport, 0444); \
	MODULE_PARM_DESC(io, "The data port; the next takes the register number (no default)"); \
	module_param_hw_named(irq, card_driver.irq, uint, irq, 0444); \
	MODULE_PARM_DESC(irq, "The interrupt line (default: 0, poll)"); \
	module_driver(card_driver, twoport_driver_register, twoport_driver_unregister)

#endif
