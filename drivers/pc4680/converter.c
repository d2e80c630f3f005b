// SPDX-License-Identifier: GPL-2.0-only
/* One converter: finding it, and joining its rack to the bus driver. */
#include <linux/databoard/hd146818.h>
#include <linux/pm.h>

#include "pc4680.h"

/* What a port reads if nothing answers, or if a bridge does not forward it */
#define PC4680_FLOATING	0xff

static void pc4680_select(void *converter, u8 value)
{
	const struct pc4680 *pc = converter;

	databoard_port_write(pc->ports, PC4680_CS, value);
}

static u8 pc4680_read(void *converter, enum databoard_input input)
{
	static const u8 ports[] = { PC4680_DATA, PC4680_STAT, PC4680_OPS };
	const struct pc4680 *pc = converter;

	return databoard_port_read(pc->ports, ports[input]);
}

static void pc4680_write(void *converter, enum databoard_output output, u8 value)
{
	static const u8 ports[] = {
		PC4680_DATA, PC4680_C1, PC4680_C1 + 1, PC4680_C1 + 2, PC4680_C1 + 3
	};
	const struct pc4680 *pc = converter;

	databoard_port_write(pc->ports, ports[output], value);
}

static void pc4680_reset(void *converter)
{
	const struct pc4680 *pc = converter;

	databoard_port_read(pc->ports, PC4680_RESET);
}

static unsigned int pc4680_pending(void *converter)
{
	const struct pc4680 *pc = converter;
	u8 status = databoard_port_read(pc->ports, PC4680_STATUS);

	return (status & PC4680_STATUS_CLOCK ? 0 : DATABOARD_SOURCE_LOCAL) |
	       (status & PC4680_STATUS_INT ? 0 : DATABOARD_SOURCE_RACK) |
	       (status & PC4680_STATUS_RESIN ? 0 : DATABOARD_SOURCE_RESIN);
}

static const struct databoard_converter_ops pc4680_ops = {
	.select = pc4680_select,
	.read = pc4680_read,
	.write = pc4680_write,
	.reset = pc4680_reset,
	.pending = pc4680_pending,
};

/* "databoard doctor" looks for this message. */
static int pc4680_partial(struct pc4680 *pc, unsigned int silent)
{
	unsigned int io = pc->ports->io;

	dev_err(pc->dev, "only part of %#x-%#x answers, and port %#x does not; an ISA bridge must forward all 16 ports, or else another card is there\n",
		io, io + PC4680_PORTS - 1, io + silent);
	return -ENODEV;
}

/*
 * Whether any port outside IC14 answers. This selects no card, and avoids the port that resets
 * the rack.
 */
static bool pc4680_others_answer(struct pc4680 *pc)
{
	static const u8 ports[] = {
		PC4680_STATUS, PC4680_IC15 + I8255_A, PC4680_IC15 + I8255_B, PC4680_IC15 + I8255_C,
		PC4680_OPS, PC4680_STAT, PC4680_DATA
	};
	unsigned long flags = databoard_lock(pc->bus);
	bool answer = false;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ports) && !answer; i++)
		answer = pc4680_in(pc, ports[i]) != PC4680_FLOATING;
	databoard_unlock(pc->bus, flags);
	return answer;
}

/*
 * The card has no register that identifies it. Its status is read first, so that most other
 * cards at this address are spared a write. Then two of IC14's latches must hold different
 * values, which neither an empty slot nor a bus that keeps its last level can do. The clock is
 * not enabled meanwhile.
 */
static int pc4680_detect(struct pc4680 *pc)
{
	const u8 a = 0x50, c = PC4680_CLOCK_DS | PC4680_CLOCK_READ | PC4680_CLOCK_NOT_CE;
	unsigned long flags = databoard_lock(pc->bus);
	u8 seen_a = 0, seen_c = 0, status = pc4680_in(pc, PC4680_STATUS);
	bool plausible = (status & PC4680_STATUS_UNUSED) == PC4680_STATUS_UNUSED;

	if (plausible) {
		pc4680_out(pc, PC4680_IC14 + I8255_CONTROL, PC4680_IC14_DRIVE);
		pc4680_out(pc, PC4680_IC14 + I8255_A, a);
		pc4680_out(pc, PC4680_IC14 + I8255_C, c);
		seen_a = pc4680_in(pc, PC4680_IC14 + I8255_A);
		seen_c = pc4680_in(pc, PC4680_IC14 + I8255_C) & 0xf0;
	}
	databoard_unlock(pc->bus, flags);

	if (seen_a == a && seen_c == c)
		return 0;
	if (seen_a == PC4680_FLOATING && seen_c == (PC4680_FLOATING & 0xf0) &&
	    pc4680_others_answer(pc))
		return pc4680_partial(pc, PC4680_IC14);
	if (plausible)
		dev_err(pc->dev, "no converter at %#x: its latches read %#04x and %#04x, not %#04x and %#04x; check io and switches 1 to 5, and that any ISA bridge forwards all 16 ports\n",
			pc->ports->io, seen_a, seen_c, a, c);
	else
		dev_err(pc->dev, "no converter at %#x: its status reads %#04x, so another card may be there; check io and switches 1 to 5\n",
			pc->ports->io, status);
	return -ENODEV;
}

/*
 * IC15's pins may be wired to anything, so only those that a declared PROM needs are driven.
 * Those are low at first, so if they read high, IC15's ports do not reach the card.
 */
static int pc4680_ic15_init(struct pc4680 *pc)
{
	u8 mode = I8255_MODE | I8255_C_HIGH_IN;
	unsigned long flags;
	bool silent;

	if (!pc->prom_size)
		mode |= I8255_A_IN | I8255_B_IN | I8255_C_LOW_IN;
	flags = databoard_lock(pc->bus);
	pc4680_ic15_set_mode(pc, mode);
	silent = pc->prom_size && pc4680_in(pc, PC4680_IC15 + I8255_A) == PC4680_FLOATING;
	databoard_unlock(pc->bus, flags);
	return silent ? pc4680_partial(pc, PC4680_IC15) : 0;
}

static int pc4680_power_failed(struct notifier_block *block, unsigned long action, void *data)
{
	databoard_bus_power_fail(container_of(block, struct pc4680, io_check)->bus);
	return NOTIFY_OK;
}

static void pc4680_ignore_power(void *data)
{
	struct pc4680 *pc = data;

	atomic_notifier_chain_unregister(pc->ports->io_check, &pc->io_check);
}

static int pc4680_watch_power(struct pc4680 *pc)
{
	pc->io_check.notifier_call = pc4680_power_failed;
	return atomic_notifier_chain_register(pc->ports->io_check, &pc->io_check) ?:
	       devm_add_action_or_reset(pc->dev, pc4680_ignore_power, pc);
}

int pc4680_setup(struct device *dev, unsigned int number, const struct pc4680_config *config)
{
	struct pc4680 *pc = devm_kzalloc(dev, sizeof(*pc), GFP_KERNEL);
	const char *clock;
	int err;

	if (!pc)
		return -ENOMEM;
	dev_set_drvdata(dev, pc);
	pc->dev = dev;
	pc->number = number;
	pc->ports = dev_get_platdata(dev);
	pc->prom_size = config->prom_size;
	pc->bus = devm_databoard_bus_alloc(dev, number, &pc4680_ops, pc);
	if (IS_ERR(pc->bus))
		return PTR_ERR(pc->bus);

	err = pc4680_detect(pc) ?:
	      databoard_bus_start(pc->bus, config->cards, config->default_bus) ?:
	      pc4680_ic15_init(pc);
	if (err)
		return err;

	clock = pc4680_clock_setup(pc, config->poll ? 0 : pc->ports->irq);
	if (clock == ERR_PTR(-ENXIO))
		return pc4680_partial(pc, PC4680_STATUS);
	if (IS_ERR(clock))
		return PTR_ERR(clock);
	if (IS_ENABLED(CONFIG_DATABOARD_NVMEM) && pc->prom_size)
		err = pc4680_prom_register(pc);
	if (IS_ENABLED(CONFIG_DATABOARD_GPIO) && !err)
		err = pc4680_spare_register(pc);
	if (!err)
		err = devm_databoard_bus_register(pc->bus, clock);
	if (!err && config->power_fail && pc->ports->io_check)
		err = pc4680_watch_power(pc);
	if (!err)
		dev_info(dev, "databoard%u at %#x, %s\n", number, pc->ports->io,
			 databoard_has_irq(pc->bus) ? "by interrupt" : "polled");
	return err;
}

/* No watchdog can run while the machine sleeps, and the rack may lose its power. */
static int pc4680_suspend(struct device *dev)
{
	struct pc4680 *pc = dev_get_drvdata(dev);

	databoard_bus_suspend(pc->bus);
	if (IS_ENABLED(CONFIG_DATABOARD_RTC) && pc->clock)
		hd146818_suspend(pc->clock);
	return 0;
}

static int pc4680_resume(struct device *dev)
{
	struct pc4680 *pc = dev_get_drvdata(dev);
	unsigned long flags = databoard_lock(pc->bus);

	pc4680_ic15_set_mode(pc, pc->ic15_mode);
	databoard_unlock(pc->bus, flags);
	if (IS_ENABLED(CONFIG_X86))
		pc4680_nmi_resume();
	if (IS_ENABLED(CONFIG_DATABOARD_RTC) && pc->clock)
		hd146818_resume(pc->clock);
	databoard_bus_resume(pc->bus);
	return 0;
}

const struct dev_pm_ops pc4680_pm_ops = { SYSTEM_SLEEP_PM_OPS(pc4680_suspend, pc4680_resume) };
