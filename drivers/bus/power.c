// SPDX-License-Identifier: GPL-2.0-only
/* Taking a bus out of service when its rack fails or the machine sleeps, and bringing it back. */
#include <linux/kobject.h>

#include "internal.h"

#define DATABOARD_WITNESS_PERIOD_NS	(10 * NSEC_PER_MSEC)
/* A supply or a plug can come and go several times before it stays. */
#define DATABOARD_STEADY_NS		NSEC_PER_SEC

/* What is still to be logged and told to udev */
enum { DATABOARD_NEWS_WARNED, DATABOARD_NEWS_DEAD, DATABOARD_NEWS_BACK, DATABOARD_NEWS_RECOVERED };

/*
 * Run one change of the rack's state with interrupts off. A step drops the bus lock between two
 * cards, for the sake of other CPUs, so a second lock keeps two steps from mixing. Return
 * whether the bus is in service afterwards.
 */
static bool databoard_power_step(struct databoard_bus *bus, void (*step)(struct databoard_bus *bus))
{
	unsigned long outer, flags;
	bool works;

	raw_spin_lock_irqsave(&bus->power.lock, outer);
	flags = databoard_lock(bus);
	step(bus);
	works = !bus->failed;
	databoard_unlock(bus, flags);
	raw_spin_unlock_irqrestore(&bus->power.lock, outer);
	if (READ_ONCE(bus->power.news))
		schedule_work(&bus->power.news_work);
	return works;
}

/* Fail the bus, and make the cards safe unless that has been done since the last reset. */
static void databoard_halt(struct databoard_bus *bus)
	__must_hold(bus)
{
	bus->failed = true;
	bus->power.awaited = true;
	bus->power.steady_at = DATABOARD_NEVER;
	if (bus->needs_reset)
		return;
	databoard_halt_cards(bus);
	bus->needs_reset = true;
	databoard_announce(&bus->node, &(struct databoard_event){
		.type = DATABOARD_EVENT_POWER_FAIL,
	});
}

/* A 5059 has signalled that the power is failing. */
static void databoard_rack_warned(struct databoard_bus *bus)
	__must_hold(bus)
{
	bus->power.failures++;
	set_bit(DATABOARD_NEWS_WARNED, &bus->power.news);
	databoard_halt(bus);
}

/* A witness reads 1. */
static void databoard_rack_lost(struct databoard_bus *bus)
	__must_hold(bus)
{
	if (!bus->power.awaited) {
		bus->power.failures++;
		set_bit(DATABOARD_NEWS_DEAD, &bus->power.news);
	}
	bus->power.seen_dead = false;
	databoard_halt(bus);
}

static void databoard_reset(struct databoard_bus *bus)
	__must_hold(bus)
{
	/* The bus counts as failed while shadows and cards disagree. */
	bus->failed = true;
	bus->resets++;
	databoard_reset_cards(bus);
	if (databoard_rack_is_dead(bus)) {
		/*
		 * If the bus was halted before this reset, keep databoard_halt() from doing it
		 * again.
		 */
		bus->needs_reset = bus->power.awaited;
		databoard_rack_lost(bus);
		return;
	}

	databoard_recover_cards(bus);
	bus->power.awaited = false;
	bus->power.seen_dead = false;
	bus->failed = false;
	databoard_announce(&bus->node, &(struct databoard_event){
		.type = DATABOARD_EVENT_RESET,
	});
	databoard_clients_restart(bus);
}

/*
 * The witnesses have read 0 for long enough. Reset the rack, but as a rule leave the bus
 * failed, or a program that writes in a loop would restart its machinery.
 */
static void databoard_rack_returned(struct databoard_bus *bus)
	__must_hold(bus)
{
	if (databoard_recovers_by_itself(bus) || !bus->has_worked) {
		databoard_reset(bus);
		if (!bus->failed)
			set_bit(DATABOARD_NEWS_RECOVERED, &bus->power.news);
		return;
	}
	databoard_reset_cards(bus);
	bus->needs_reset = true;
	bus->power.awaited = false;
	set_bit(DATABOARD_NEWS_BACK, &bus->power.news);
}

static void databoard_ask_witness(struct databoard_bus *bus)
	__must_hold(bus)
{
	struct databoard_power *power = &bus->power;
	u64 now = ktime_get_ns();

	if (power->stopped)
		return;
	if (power->seen_dead || databoard_rack_is_dead(bus)) {
		databoard_rack_lost(bus);
	} else if (power->awaited && bus->witnesses) {
		power->steady_at = min_t(u64, power->steady_at, now + DATABOARD_STEADY_NS);
		if (now >= power->steady_at)
			databoard_rack_returned(bus);
	}
	if (bus->witnesses && !power->seen_dead)
		hrtimer_start(&power->timer, DATABOARD_WITNESS_PERIOD_NS, HRTIMER_MODE_REL_HARD);
}

static enum hrtimer_restart databoard_witness_timer(struct hrtimer *timer)
{
	databoard_power_step(container_of(timer, struct databoard_bus, power.timer),
			     databoard_ask_witness);
	return HRTIMER_NORESTART;
}

/* Find the cards that have a witness or outputs to refresh, and start the timers for them. */
static void databoard_start_timers(struct databoard_bus *bus)
	__must_hold(bus)
{
	u64 before = bus->witnesses;
	unsigned int address;

	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		const struct databoard_card *card = bus->cards[address];

		if (card && card->witness.mask)
			bus->witnesses |= BIT_ULL(address);
		if (card && card->safe_writes.refreshed)
			bus->refresh.cards |= BIT_ULL(address);
	}
	databoard_refresh_start(bus);
	if (bus->witnesses != before) {
		bus->power.steady_at = DATABOARD_NEVER;
		databoard_ask_witness(bus);
	}
}

/* Begin to read the witnesses and to refresh the outputs of the cards that were just declared. */
void databoard_power_watch(struct databoard_bus *bus)
{
	databoard_power_step(bus, databoard_start_timers);
}

static void databoard_start(struct databoard_bus *bus)
	__must_hold(bus)
{
	bus->power.stopped = false;
	databoard_reset(bus);
	if (bus->witnesses)
		hrtimer_start(&bus->power.timer, DATABOARD_WITNESS_PERIOD_NS,
			      HRTIMER_MODE_REL_HARD);
	databoard_start_timers(bus);
}

/* Reset the rack for the first time, and start the timers. */
void databoard_power_start(struct databoard_bus *bus)
{
	databoard_power_step(bus, databoard_start);
}

static void databoard_send_uevent(struct databoard_bus *bus, char *what)
{
	char *env[2] = { what };

	if (device_is_registered(&bus->node.dev))
		kobject_uevent_env(&bus->node.dev.kobj, KOBJ_CHANGE, env);
}

static bool databoard_probe_failed(const struct databoard_card *card)
{
	return card && card->probe_error;
}

/* A card that did not answer may only have lacked power. */
static void databoard_probe_again(struct databoard_bus *bus)
{
	unsigned long flags = databoard_lock(bus);
	unsigned int address;
	bool any = false;

	for (address = 0; address < DATABOARD_ADDRESSES; address++)
		any |= databoard_probe_failed(bus->cards[address]);
	databoard_unlock(bus, flags);
	/* Take cards_lock only if there is work, since a removal can hold it for a long time. */
	if (!any)
		return;

	mutex_lock(&bus->cards_lock);
	for (address = 0; address < DATABOARD_ADDRESSES && bus->open; address++) {
		struct databoard_card *card = bus->cards[address];

		if (databoard_probe_failed(card) && device_attach(databoard_dev(card)) > 0)
			dev_info(databoard_dev(card), "the %s answers now\n", card->type);
	}
	mutex_unlock(&bus->cards_lock);
}

static void databoard_probe_work(struct work_struct *work)
{
	databoard_probe_again(container_of(work, struct databoard_bus, power.probe_work));
}

static void databoard_news_work(struct work_struct *work)
{
	struct databoard_bus *bus = container_of(work, struct databoard_bus, power.news_work);
	unsigned long news = xchg(&bus->power.news, 0);
	struct device *dev = &bus->node.dev;

	if (news & (BIT(DATABOARD_NEWS_WARNED) | BIT(DATABOARD_NEWS_DEAD)))
		databoard_send_uevent(bus, "DATABOARD_EVENT=power-fail");
	if (news & BIT(DATABOARD_NEWS_WARNED))
		dev_err_ratelimited(dev, "the rack's power failed; reset the bus when it is back\n");
	/* It takes a second for the rack to return, so these need no other limit. */
	if (news & BIT(DATABOARD_NEWS_DEAD))
		dev_err(dev, "the witness reads 1: the rack has lost its power or its cable\n");
	if (news & BIT(DATABOARD_NEWS_BACK)) {
		databoard_send_uevent(bus, "DATABOARD_EVENT=power-back");
		dev_notice(dev, "the rack is back and safe; run 'databoard reset %u' to use it\n",
			   bus->number);
	}
	if (news & BIT(DATABOARD_NEWS_RECOVERED)) {
		databoard_send_uevent(bus, "DATABOARD_EVENT=reset");
		dev_notice(dev, "the rack is back, and in service\n");
		queue_work(system_freezable_wq, &bus->power.probe_work);
	}
}

static void databoard_warning_work(struct irq_work *work)
{
	databoard_power_step(container_of(work, struct databoard_bus, power.warning),
			     databoard_rack_warned);
}

/**
 * databoard_bus_power_fail() - report that the rack's supply has failed
 * @bus: a registered bus
 *
 * Takes no lock, and so may be called in an NMI.
 */
void databoard_bus_power_fail(struct databoard_bus *bus)
{
	irq_work_queue(&bus->power.warning);
}
EXPORT_SYMBOL_GPL(databoard_bus_power_fail);

/* Return 0, or -EIO if a witness reads 1. */
int databoard_bus_reset(struct databoard_bus *bus)
{
	if (!databoard_power_step(bus, databoard_reset))
		return -EIO;
	databoard_send_uevent(bus, "DATABOARD_EVENT=reset");
	databoard_probe_again(bus);
	return 0;
}

static void databoard_stop_timers(struct databoard_bus *bus)
{
	unsigned long flags = databoard_lock(bus);

	bus->power.stopped = true;
	databoard_unlock(bus, flags);
	hrtimer_cancel(&bus->power.timer);
	hrtimer_cancel(&bus->refresh.timer);
}

/**
 * databoard_bus_suspend() - make all outputs safe, and leave the rack alone
 * @bus: a registered bus
 */
void databoard_bus_suspend(struct databoard_bus *bus)
{
	databoard_stop_timers(bus);
	databoard_power_step(bus, databoard_halt);
}
EXPORT_SYMBOL_GPL(databoard_bus_suspend);

/**
 * databoard_bus_resume() - reset the rack, and bring its drivers back in step
 * @bus: a suspended bus, which stays failed if its witness reads 1
 */
void databoard_bus_resume(struct databoard_bus *bus)
{
	if (databoard_power_step(bus, databoard_start))
		databoard_send_uevent(bus, "DATABOARD_EVENT=reset");
	else
		dev_err(&bus->node.dev, "the witness reads 1 after the machine's sleep\n");
}
EXPORT_SYMBOL_GPL(databoard_bus_resume);

/* Stop the timers and the work items, when the bus is being removed. It may be called twice. */
void databoard_power_stop(struct databoard_bus *bus)
{
	databoard_stop_timers(bus);
	irq_work_sync(&bus->power.warning);
	flush_work(&bus->power.news_work);
	cancel_work_sync(&bus->power.probe_work);
}

void databoard_power_init(struct databoard_bus *bus)
{
	struct databoard_power *power = &bus->power;

	raw_spin_lock_init(&power->lock);
	power->stopped = true;
	power->warning = IRQ_WORK_INIT_HARD(databoard_warning_work);
	hrtimer_setup(&power->timer, databoard_witness_timer, CLOCK_MONOTONIC,
		      HRTIMER_MODE_REL_HARD);
	INIT_WORK(&power->news_work, databoard_news_work);
	INIT_WORK(&power->probe_work, databoard_probe_work);
	databoard_refresh_init(bus);
}
