// SPDX-License-Identifier: GPL-2.0-only
/* The converter's HD146818: its bus cycles, made by hand on IC14, and its interrupt. */
#include <linux/completion.h>
#include <linux/databoard/hd146818.h>
#include <linux/delay.h>

#include "pc4680.h"

#define PC4680_CLOCK_READ_COST	9
#define PC4680_CLOCK_IDLE	(PC4680_CLOCK_NOT_CE | PC4680_CLOCK_READ)
/*
 * How long to wait for the clock's ticks to prove the interrupt line: a second, and this many
 * ticks
 */
#define PC4680_PROOF_TICKS	4
/* Long enough to notice another device that interrupts often on the same line */
#define PC4680_QUIET_US		3000

/* The chip's registers B and C: the periodic interrupt's enable, and "I am interrupting" */
#define PC4680_CLOCK_B		11
#define PC4680_CLOCK_B_PERIODIC	BIT(6)
#define PC4680_CLOCK_C		12
#define PC4680_CLOCK_C_IRQ	BIT(7)

struct pc4680_clock {
	struct pc4680 *pc;
	struct hd146818 chip;
	struct databoard_client client;
	struct completion proven;
	char name[DATABOARD_NAME_SIZE];
	char nvram_name[DATABOARD_NAME_SIZE];
};

static struct pc4680_clock *to_pc4680_clock(struct hd146818 *chip)
{
	return container_of(chip, struct pc4680_clock, chip);
}

static void pc4680_clock_lines(struct pc4680 *pc, u8 lines)
{
	pc4680_out(pc, PC4680_IC14 + I8255_C, lines);
}

/*
 * Give the chip a register's number. Writing the 8255's mode pulls all four control lines low,
 * which enables the chip. It latches the number as AS falls.
 */
static void pc4680_clock_address(struct pc4680 *pc, u8 reg)
{
	pc4680_out(pc, PC4680_IC14 + I8255_CONTROL, PC4680_IC14_DRIVE);
	pc4680_clock_lines(pc, PC4680_CLOCK_AS);
	pc4680_out(pc, PC4680_IC14 + I8255_A, reg);
	pc4680_clock_lines(pc, 0);
}

/* Port A turns round before DS rises, so that only one chip ever drives the bus. */
static u8 pc4680_clock_read(struct hd146818 *chip, u8 reg)
{
	struct pc4680 *pc = to_pc4680_clock(chip)->pc;
	unsigned long flags = databoard_lock(pc->bus);
	u8 value;

	pc4680_clock_address(pc, reg);
	pc4680_out(pc, PC4680_IC14 + I8255_CONTROL, PC4680_IC14_LISTEN);
	pc4680_clock_lines(pc, PC4680_CLOCK_READ);
	pc4680_clock_lines(pc, PC4680_CLOCK_READ | PC4680_CLOCK_DS);
	value = pc4680_in(pc, PC4680_IC14 + I8255_A);
	pc4680_clock_lines(pc, PC4680_CLOCK_IDLE);
	databoard_unlock(pc->bus, flags);
	return value;
}

/* The chip takes the byte as DS falls, while the other lines stand still. */
static void pc4680_clock_write(struct hd146818 *chip, u8 reg, u8 value)
{
	struct pc4680 *pc = to_pc4680_clock(chip)->pc;
	unsigned long flags = databoard_lock(pc->bus);

	pc4680_clock_address(pc, reg);
	pc4680_out(pc, PC4680_IC14 + I8255_A, value);
	pc4680_clock_lines(pc, PC4680_CLOCK_DS);
	pc4680_clock_lines(pc, 0);
	pc4680_clock_lines(pc, PC4680_CLOCK_IDLE);
	databoard_unlock(pc->bus, flags);
}

static void pc4680_clock_want(struct hd146818 *chip, u32 period_us)
{
	struct pc4680_clock *clock = to_pc4680_clock(chip);
	unsigned long flags = databoard_lock(clock->pc->bus);

	databoard_want(&clock->client, period_us ? DATABOARD_WANT_IRQ : 0, period_us);
	databoard_unlock(clock->pc->bus, flags);
}

static bool pc4680_clock_service(struct databoard_client *client, u64 timestamp, bool polled)
{
	struct pc4680_clock *clock = container_of(client, struct pc4680_clock, client);
	u64 unnoticed = databoard_trigger_unnoticed(&clock->chip.trigger);
	unsigned long flags;

	if (!hd146818_service(&clock->chip, timestamp, polled))
		return false;

	flags = databoard_lock(client->bus);
	/* Lost ticks suggest that the interrupts come from another device on the line. */
	if (databoard_is_proven(client) &&
	    databoard_trigger_unnoticed(&clock->chip.trigger) != unnoticed)
		databoard_doubt_irq(client);
	else
		databoard_saw_request(client, false);
	if (databoard_is_proven(client) && !completion_done(&clock->proven))
		complete(&clock->proven);
	databoard_unlock(client->bus, flags);
	return true;
}

/*
 * Whether the status port fails to answer. An idle status reads just like a port that a bridge
 * does not forward, so the chip is made to interrupt for the length of one access. This is done
 * before the line is requested, since a handler that cannot see the cause would let a
 * level-triggered line storm.
 */
static bool pc4680_status_is_silent(struct pc4680_clock *clock)
{
	struct hd146818 *chip = &clock->chip;
	struct pc4680 *pc = clock->pc;
	unsigned long flags;
	u8 status, cause;

	/* The periodic flag is then set, and interrupts as soon as it is enabled. */
	fsleep(2 * USEC_PER_SEC / chip->trigger.hz);

	spin_lock_irq(&chip->lock);
	pc4680_clock_write(chip, PC4680_CLOCK_B, chip->b | PC4680_CLOCK_B_PERIODIC);
	flags = databoard_lock(pc->bus);
	status = pc4680_in(pc, PC4680_STATUS);
	databoard_unlock(pc->bus, flags);
	cause = pc4680_clock_read(chip, PC4680_CLOCK_C);
	pc4680_clock_write(chip, PC4680_CLOCK_B, chip->b);
	spin_unlock_irq(&chip->lock);

	return (cause & PC4680_CLOCK_C_IRQ) && (status & PC4680_STATUS_CLOCK);
}

static bool pc4680_ticks_interrupt(struct pc4680_clock *clock)
{
	struct databoard_listener listener = {};
	bool proven;
	u32 hz = 0;

	if (databoard_trigger_attach(&listener, clock->name, &hz))
		return false;
	proven = wait_for_completion_timeout(&clock->proven, HZ + PC4680_PROOF_TICKS * HZ / hz);
	databoard_trigger_detach(&listener);
	return proven;
}

/*
 * Whether the clock's interrupts arrive. Jumper S1 cannot be seen, and on some machines the
 * line does not work even with it. Another device's interrupts may happen to coincide with the
 * first few ticks. So wait a moment after them, and if interrupts go on coming, ask for the
 * longer proof that the bus demands on a shared line.
 */
static bool pc4680_line_works(struct pc4680_clock *clock)
{
	struct databoard_bus *bus = clock->pc->bus;
	unsigned long flags;
	bool shared;

	if (!pc4680_ticks_interrupt(clock))
		return false;
	fsleep(PC4680_QUIET_US);

	flags = databoard_lock(bus);
	shared = databoard_irq_is_shared(bus);
	if (shared) {
		databoard_doubt_irq(&clock->client);
		reinit_completion(&clock->proven);
	}
	databoard_unlock(bus, flags);
	return !shared || pc4680_ticks_interrupt(clock);
}

static bool pc4680_rack_holds_line(struct pc4680 *pc)
{
	unsigned long flags = databoard_lock(pc->bus);
	u8 status = pc4680_in(pc, PC4680_STATUS);

	databoard_unlock(pc->bus, flags);
	return ~status & (PC4680_STATUS_INT | PC4680_STATUS_RESIN);
}

static void pc4680_try_irq(struct pc4680_clock *clock, unsigned int irq)
{
	struct pc4680 *pc = clock->pc;
	int err;

	if (clock->chip.stopped) {
		dev_warn(pc->dev, "the clock's crystal has stopped, so it cannot prove IRQ %u; polling\n",
			 irq);
		return;
	}
	err = databoard_bus_request_irq(pc->bus, irq);
	if (err) {
		dev_warn(pc->dev, "cannot share IRQ %u (%pe); polling\n", irq, ERR_PTR(err));
		return;
	}

	clock->chip.has_irq = true;
	if (pc4680_line_works(clock))
		return;
	clock->chip.has_irq = false;
	databoard_bus_free_irq(pc->bus);
	dev_warn(pc->dev, "no tick arrived on IRQ %u; %s Polling instead\n", irq,
		 pc4680_rack_holds_line(pc) ? "the rack holds RESIN or INT." :
					      "is jumper S1 fitted?");
}

/*
 * Return the name of the clock's trigger, NULL if there is no clock, or an ERR_PTR().
 * -ENXIO means that the clock answers, but the status port does not.
 */
const char *pc4680_clock_setup(struct pc4680 *pc, unsigned int irq)
{
	struct pc4680_clock *clock = devm_kzalloc(pc->dev, sizeof(*clock), GFP_KERNEL);
	int err;

	if (!clock)
		return ERR_PTR(-ENOMEM);
	snprintf(clock->name, sizeof(clock->name), "databoard%u-hd146818", pc->number);
	snprintf(clock->nvram_name, sizeof(clock->nvram_name), "databoard%u-nvram", pc->number);
	clock->pc = pc;
	init_completion(&clock->proven);
	clock->client.service = pc4680_clock_service;
	clock->client.cost = PC4680_CLOCK_READ_COST;
	clock->chip.dev = pc->dev;
	clock->chip.name = clock->name;
	clock->chip.nvram_name = clock->nvram_name;
	clock->chip.read = pc4680_clock_read;
	clock->chip.write = pc4680_clock_write;
	clock->chip.want = pc4680_clock_want;

	err = devm_databoard_bus_add_client(pc->bus, &clock->client) ?:
	      devm_hd146818_init(&clock->chip);
	if (err == -ENODEV) {
		dev_warn(pc->dev, "no HD146818 answers on the converter at %#x; polling, with no clock\n",
			 pc->ports->io);
		return NULL;
	}
	if (!err && irq && pc4680_status_is_silent(clock))
		err = -ENXIO;
	if (!err && irq)
		pc4680_try_irq(clock, irq);
	if (!err)
		err = devm_hd146818_register(&clock->chip);
	if (err)
		return ERR_PTR(err);
	pc->clock = &clock->chip;
	return clock->name;
}
