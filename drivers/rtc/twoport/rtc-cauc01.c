// SPDX-License-Identifier: GPL-2.0-only
/* The CAUC01 clock card: an MM58174 behind two ports, with its interrupt timer. */
#include <linux/databoard/mm58174.h>

#include "twoport.h"

/* In register 15, bits 0-2 choose the period. Bit 3 repeats it, and reads as "pending". */
#define CAUC01_REPEAT	BIT(3)
#define CAUC01_PENDING	BIT(3)
/* The manual has the timer go on after two reads, and other sources after three. */
#define CAUC01_SERVICE_READS	3
/* The true period is within this of the nominal one. */
#define CAUC01_TOLERANCE_MS	17

static unsigned int base_year;
module_param(base_year, uint, 0444);
MODULE_PARM_DESC(base_year, "This year, or one of the four before it (default: none)");

static unsigned int leap = 8421;
module_param(leap, uint, 0444);
MODULE_PARM_DESC(leap, "The leap counter's values from a leap year on: 8421 (default) or 8124");

struct cauc01 {
	struct twoport card;
	struct mm58174 *chip;
	int index;		/* of the timer's period; this and the next under the card's lock */
	u64 started;
};

static struct cauc01 *to_cauc01(struct twoport *card)
{
	return container_of(card, struct cauc01, card);
}

static int cauc01_read(void *data, u8 reg, u8 *digits, unsigned int count)
{
	struct twoport *card = data;
	unsigned int got = 0;

	spin_lock_irq(&card->lock);
	do
		digits[got] = twoport_read(card, reg + got) & 0xf;
	while (digits[got++] != MM58174_MARK && got < count);
	spin_unlock_irq(&card->lock);
	return got;
}

static int cauc01_write(void *data, const struct mm58174_write *writes, unsigned int count)
{
	struct twoport *card = data;

	spin_lock_irq(&card->lock);
	for (; count--; writes++)
		twoport_write(card, writes->reg, writes->digit);
	spin_unlock_irq(&card->lock);
	return 0;
}

/*
 * The first read after a tick gives the mark in place of a value, and yet may clear the pending
 * bit. So read another register first, to take the mark. Only a tick between the two reads can
 * then hide the bit.
 */
static u8 cauc01_read_status(struct twoport *card)
{
	twoport_read(card, MM58174_TENTHS);
	return twoport_read(card, MM58174_INTERRUPT) & 0xf;
}

/*
 * Make the reads that let the timer go on. A read that gave the mark may not count, and is
 * repeated.
 */
static void cauc01_finish_service(struct twoport *card, unsigned int reads)
{
	unsigned int tries;

	for (tries = 0; reads && tries < 2 * CAUC01_SERVICE_READS; tries++)
		reads -= (twoport_read(card, MM58174_INTERRUPT) & 0xf) != MM58174_MARK;
	to_cauc01(card)->started = ktime_get_raw_ns();
}

static void cauc01_set_interval(struct twoport *card, int index)
{
	to_cauc01(card)->index = index;
	twoport_write(card, MM58174_INTERRUPT, 0);
	cauc01_finish_service(card, CAUC01_SERVICE_READS);
	if (index >= 0)
		twoport_write(card, MM58174_INTERRUPT, CAUC01_REPEAT | BIT(index));
}

static unsigned int cauc01_service(struct twoport *card)
{
	struct cauc01 *cauc = to_cauc01(card);
	u64 ran = ktime_get_raw_ns() - cauc->started;
	u8 status = card->interval_ms ? cauc01_read_status(card) : 0;

	if (status == MM58174_MARK) {
		/* The mark hid the pending bit, so judge by the time, and start the timer anew. */
		if (ran < (u64)(card->interval_ms - CAUC01_TOLERANCE_MS) * NSEC_PER_MSEC ||
		    cauc01_read_status(card) == MM58174_MARK)
			return 0;
		cauc01_set_interval(card, cauc->index);
	} else if (status & CAUC01_PENDING) {
		cauc01_finish_service(card, CAUC01_SERVICE_READS - 1);
	} else {
		return 0;
	}
	return TWOPORT_TICK;
}

/* The timer stands still until it is served, so no tick is missed, but each is a little late. */
static const struct twoport_chip cauc01_chip = {
	.trigger = "interval",
	.intervals_ms = (const u32[]){ 500, 5000, 60000, 0 },
	.set_interval = cauc01_set_interval,
	.service = cauc01_service,
};

static int cauc01_probe(struct platform_device *pdev)
{
	struct mm58174_config config = {
		.read = cauc01_read,
		.write = cauc01_write,
		.base_year = base_year,
		.leap_shifts_left = leap == 8124,
	};
	struct device *dev = &pdev->dev;
	struct cauc01 *cauc;

	if (base_year && (base_year < MM58174_FIRST_YEAR || base_year > MM58174_LAST_YEAR))
		return dev_err_probe(dev, -EINVAL, "base_year=%u: it must be %d to %d\n", base_year,
				     MM58174_FIRST_YEAR, MM58174_LAST_YEAR);
	if (leap != 8421 && leap != 8124)
		return dev_err_probe(dev, -EINVAL, "leap=%u: it must be 8421 or 8124\n", leap);
	cauc = devm_kzalloc(dev, sizeof(*cauc), GFP_KERNEL);
	if (!cauc)
		return -ENOMEM;
	twoport_init(&cauc->card, pdev);
	config.card = &cauc->card;
	config.hint = devm_kasprintf(dev, GFP_KERNEL, "is the card at io=%#x?",
				     cauc->card.ports->io);
	if (!config.hint)
		return -ENOMEM;

	cauc->chip = devm_mm58174_register(dev, dev_name(dev), &config);
	return PTR_ERR_OR_ZERO(cauc->chip) ?: devm_twoport_start(&cauc->card, &cauc01_chip);
}

static void cauc01_shutdown(struct platform_device *pdev)
{
	struct twoport *card = platform_get_drvdata(pdev);

	mm58174_stop(to_cauc01(card)->chip);
	twoport_shutdown(pdev);
}

static struct platform_driver cauc01_driver = {
	.driver.name = "rtc-cauc01",
	.probe = cauc01_probe,
	.shutdown = cauc01_shutdown,
};
module_twoport_driver(cauc01_driver);

MODULE_ALIAS("platform:rtc-cauc01");
MODULE_DESCRIPTION("CAUC01 clock card");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
