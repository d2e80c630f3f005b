// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the two-port clock cards share: their interrupt line or the polling that
 * stands in for it, and the users of their periodic interrupt.
 */
#include <linux/interrupt.h>

#include "twoport.h"

/* This many events in a row, all found by interrupts or all by polls, settle how it is wired. */
#define TWOPORT_PROOFS		3
/* While the line works, these bound the polls that find out if it stops. */
#define TWOPORT_SLOW_POLL_MS	700U
#define TWOPORT_SLOW_ALARM_NS	(100ULL * NSEC_PER_MSEC)

/**
 * twoport_rearm() - choose the time of the next poll, as after a change of the alarm
 * @card: the card; its lock held
 *
 * A strap may be missing, so a card is polled closely until its line is proven. Even
 * then it is looked at once between two ticks, so that a line that fails loses none.
 */
void twoport_rearm(struct twoport *card)
{
	bool proven = card->announced == TWOPORT_PROOFS;
	u32 poll_ms = proven ? min(card->interval_ms * 2 / 3, TWOPORT_SLOW_POLL_MS) :
			       clamp(card->interval_ms / 10, 2U, 50U);
	u64 wait = 0;

	lockdep_assert_held(&card->lock);
	if (card->silenced)
		return;
	if (card->chip->alarm_wait)
		wait = card->chip->alarm_wait(card);
	if (wait && proven)
		wait = max(wait, TWOPORT_SLOW_ALARM_NS);
	if (card->interval_ms)
		wait = min_not_zero(wait, (u64)poll_ms * NSEC_PER_MSEC);
	if (wait)
		hrtimer_start(&card->timer, wait, HRTIMER_MODE_REL);
	else
		hrtimer_try_to_cancel(&card->timer);
}
EXPORT_SYMBOL_GPL(twoport_rearm);

/*
 * Judge whether the card's interrupt arrives. The kernel calls our handler for the interrupts
 * of any device that shares the line, and some of those find the chip pending. They do not do
 * so many times in a row: if they are few, polls find most events first, and if they are many,
 * most find nothing.
 */
static void twoport_judge_line(struct twoport *card, bool found, bool polled)
{
	if (!polled) {
		card->announced = found ? min(card->announced + 1, TWOPORT_PROOFS) : 0;
		if (found)
			card->unannounced = 0;
		if (card->announced == TWOPORT_PROOFS)
			card->warned = false;
	} else if (found && card->ports->irq) {
		card->announced = 0;
		if (card->warned || ++card->unannounced < TWOPORT_PROOFS)
			return;
		card->warned = true;
		dev_warn_ratelimited(card->dev,
				     "IRQ %u does not come, so the card is polled; is it strapped?\n",
				     card->ports->irq);
	}
}

static bool twoport_serve(struct twoport *card, bool polled)
{
	u64 now = ktime_get_ns();
	unsigned int events;
	unsigned long flags;
	bool was_proven;

	spin_lock_irqsave(&card->lock, flags);
	events = card->silenced ? 0 : card->chip->service(card);
	was_proven = card->announced == TWOPORT_PROOFS;
	twoport_judge_line(card, events, polled);
	/* A neighbour's interrupts must not put the next poll off. */
	if (polled || was_proven || card->announced == TWOPORT_PROOFS)
		twoport_rearm(card);
	spin_unlock_irqrestore(&card->lock, flags);

	if (events & TWOPORT_TICK) {
		databoard_trigger_note(&card->trigger, now, polled, 0);
		queue_work(system_highpri_wq, &card->work);
	}
	return events;
}

static irqreturn_t twoport_interrupt(int irq, void *card)
{
	return IRQ_RETVAL(twoport_serve(card, false));
}

static enum hrtimer_restart twoport_poll(struct hrtimer *timer)
{
	twoport_serve(container_of(timer, struct twoport, timer), true);
	return HRTIMER_NORESTART;
}

static int twoport_interval_index(const struct twoport *card, u32 ms)
{
	int i;

	for (i = 0; card->chip->intervals_ms[i]; i++)
		if (card->chip->intervals_ms[i] == ms)
			return i;
	return -1;
}

static void twoport_set_interval(struct twoport *card, u32 ms)
{
	spin_lock_irq(&card->lock);
	WRITE_ONCE(card->interval_ms, ms);
	if (!card->silenced)
		card->chip->set_interval(card, twoport_interval_index(card, ms));
	twoport_rearm(card);
	spin_unlock_irq(&card->lock);
}

static int twoport_trigger_check(struct databoard_trigger *trigger, u32 hz)
{
	struct twoport *card = container_of(trigger, struct twoport, trigger);

	if (!hz || MSEC_PER_SEC % hz || twoport_interval_index(card, MSEC_PER_SEC / hz) < 0)
		return -EINVAL;
	return 0;
}

static int twoport_trigger_start(struct databoard_trigger *trigger)
{
	struct twoport *card = container_of(trigger, struct twoport, trigger);

	twoport_set_interval(card, trigger->hz ? MSEC_PER_SEC / trigger->hz :
				   READ_ONCE(card->asked_ms) ?: card->chip->intervals_ms[0]);
	return 0;
}

static void twoport_trigger_stop(struct databoard_trigger *trigger)
{
	twoport_set_interval(container_of(trigger, struct twoport, trigger), 0);
}

/*
 * Count the ticks for interval_count in sysfs. A machine with no rack has no other way to use
 * them.
 */
static void twoport_count(struct databoard_listener *listener, const struct databoard_tick *tick)
{
	struct twoport *card = container_of(listener, struct twoport, listener);

	atomic64_add(tick->missed + 1, &card->count);
}

static void twoport_pass_on(struct work_struct *work)
{
	struct twoport *card = container_of(work, struct twoport, work);
	s64 before = atomic64_read(&card->count);

	databoard_trigger_serve(&card->trigger);
	if (atomic64_read(&card->count) != before)
		sysfs_notify(&card->dev->kobj, NULL, "interval_count");
}

static int twoport_ask(struct twoport *card, u32 ms)
{
	u32 running, hz = ms && card->chip->hz ? MSEC_PER_SEC / ms : 0;
	int err = 0;

	databoard_trigger_detach(&card->listener);
	running = READ_ONCE(card->interval_ms);
	if (ms && running && running != ms)
		return -EBUSY;
	WRITE_ONCE(card->asked_ms, ms);
	if (ms)
		err = databoard_trigger_attach(&card->listener, card->trigger.name, &hz);
	return err;
}

static ssize_t interval_ms_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct twoport *card = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(card->interval_ms));
}

static ssize_t interval_ms_store(struct device *dev, struct device_attribute *attr,
				 const char *buf, size_t count)
{
	struct twoport *card = dev_get_drvdata(dev);
	u32 ms, old;
	int err;

	if (kstrtou32(buf, 10, &ms) || (ms && twoport_interval_index(card, ms) < 0))
		return -EINVAL;
	mutex_lock(&card->config_lock);
	old = card->asked_ms;
	err = twoport_ask(card, ms);
	if (err)
		twoport_ask(card, old);
	mutex_unlock(&card->config_lock);
	return err ?: count;
}
static DEVICE_ATTR_RW(interval_ms);

static ssize_t interval_count_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct twoport *card = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%lld\n", (long long)atomic64_read(&card->count));
}
static DEVICE_ATTR_RO(interval_count);

static struct attribute *twoport_attrs[] = {
	&dev_attr_interval_ms.attr,
	&dev_attr_interval_count.attr,
	NULL
};

static const struct attribute_group twoport_group = { .attrs = twoport_attrs };
const struct attribute_group *twoport_groups[] = { &twoport_group, NULL };
EXPORT_SYMBOL_GPL(twoport_groups);

/**
 * twoport_init() - make a card's ports usable
 * @card: zeroed
 * @pdev: the device that is being probed
 */
void twoport_init(struct twoport *card, struct platform_device *pdev)
{
	card->dev = &pdev->dev;
	card->ports = dev_get_platdata(&pdev->dev);
	spin_lock_init(&card->lock);
	mutex_init(&card->config_lock);
	hrtimer_setup(&card->timer, twoport_poll, CLOCK_BOOTTIME, HRTIMER_MODE_REL);
	INIT_WORK(&card->work, twoport_pass_on);
	platform_set_drvdata(pdev, card);
}
EXPORT_SYMBOL_GPL(twoport_init);

static void twoport_silence(struct twoport *card)
{
	if (card->chip->silence)
		card->chip->silence(card);
	else
		card->chip->set_interval(card, -1);
}

static void twoport_stop(void *data)
{
	struct twoport *card = data;

	spin_lock_irq(&card->lock);
	card->silenced = true;
	twoport_silence(card);
	spin_unlock_irq(&card->lock);
	hrtimer_cancel(&card->timer);
	cancel_work_sync(&card->work);
}

/**
 * twoport_shutdown() - leave no interrupt for whatever boots next
 * @pdev: a bound card
 */
void twoport_shutdown(struct platform_device *pdev)
{
	twoport_stop(platform_get_drvdata(pdev));
}
EXPORT_SYMBOL_GPL(twoport_shutdown);

/**
 * devm_twoport_start() - serve a card's interrupts, and offer its trigger
 * @card: a card whose chip has answered
 * @chip: its operations
 *
 * Return: 0 or an error.
 */
int devm_twoport_start(struct twoport *card, const struct twoport_chip *chip)
{
	unsigned int irq = card->ports->irq;
	struct device *dev = card->dev;
	int err = 0;

	card->chip = chip;
	card->listener.tick = twoport_count;
	snprintf(card->trigger.name, sizeof(card->trigger.name), "%s-%s", dev_name(dev),
		 chip->trigger);
	card->trigger.hz = chip->hz;
	card->trigger.check = chip->hz ? twoport_trigger_check : NULL;
	card->trigger.start = twoport_trigger_start;
	card->trigger.stop = twoport_trigger_stop;

	/* The battery keeps whatever interrupts earlier software enabled. */
	spin_lock_irq(&card->lock);
	twoport_silence(card);
	spin_unlock_irq(&card->lock);

	/* Not threaded: ACPI's handler is one-shot on some kernels and not on others. */
	if (irq)
		err = devm_request_irq(dev, irq, twoport_interrupt, IRQF_SHARED, dev_name(dev),
				       card);
	if (err)
		return dev_err_probe(dev, err, "IRQ %u is not free; see /proc/interrupts\n", irq);
	return devm_add_action_or_reset(dev, twoport_stop, card) ?:
	       devm_databoard_trigger_register(dev, &card->trigger);
}
EXPORT_SYMBOL_GPL(devm_twoport_start);
