// SPDX-License-Identifier: GPL-2.0-only
/* The DataBoard 4012: an MM58174, an interval clock, and seven jumpers. */
#include <linux/databoard.h>
#include <linux/databoard/mm58174.h>
#include <linux/delay.h>

/* Flips at each tick of the interval clock, and interrupts while it is 0 */
#define DB4012_STAT_INTERVAL	BIT(0)
#define DB4012_C4_INTERRUPT	BIT(7)
/* A write to DATA opens the chip for 0.5 ms; trust four fifths of that. */
#define DB4012_WINDOW_NS	(400 * NSEC_PER_USEC)
#define DB4012_REWRITES		16
/*
 * The first looks at the interval bit are this far apart, and the wait between them is a busy
 * one. Without high-resolution timers, a sleep would be long enough to hide an interval of 1
 * ms.
 */
#define DB4012_CLOSE_LOOK_US	100
#define DB4012_CLOSE_LOOKS	30
#define DB4012_CLOSE_RESTARTS	8
/* Jumpers 2 to 7 count years from this one. */
#define DB4012_JUMPER_EPOCH	2020

enum { DB4012_BASE_YEAR, DB4012_YEAR, DB4012_LEAP, DB4012_INTERVAL };

static const struct databoard_option db4012_options[] = {
	[DB4012_BASE_YEAR] = { "base_year", 0, MM58174_FIRST_YEAR, MM58174_LAST_YEAR },
	[DB4012_YEAR] = { "year", .words = (const char *const[]){ "weekday", "jumpers", NULL } },
	[DB4012_LEAP] = { "leap", .words = (const char *const[]){ "8421", "8124", NULL } },
	[DB4012_INTERVAL] = { "interval", .words = (const char *const[]){ "auto", "none", NULL } },
	{}
};

struct db4012 {
	struct databoard_card *card;
	struct mm58174 *chip;
	unsigned int interval_ms;
	struct databoard_trigger trigger;

	/* Under the bus lock: */
	bool triggering;	/* the trigger has listeners */
	unsigned int readers;	/* files that collect the card's own records */
	u64 phase;		/* for databoard_ticks_missed(), while there are readers */
};

static bool db4012_is_open(u64 opened)
{
	return ktime_get_raw_ns() - opened < DB4012_WINDOW_NS;
}

/* Even with interrupts off, an SMI or a hypervisor can take the CPU and let the window close. */
static int db4012_read_digits(struct databoard_card *card, u8 reg, u8 *digits, unsigned int count)
{
	u64 opened = ktime_get_raw_ns();
	unsigned int got = 0;

	databoard_write(card, DATABOARD_OUT_DATA, reg << 4);
	if (!db4012_is_open(opened))
		return 0;
	databoard_write(card, DATABOARD_OUT_C1, 0);
	while (got < count && db4012_is_open(opened)) {
		digits[got] = databoard_read(card, DATABOARD_IN_DATA) & 0xf;
		if (!db4012_is_open(opened))
			break;
		if (digits[got++] == MM58174_MARK)
			break;
	}
	return got;
}

static int db4012_read(void *data, u8 reg, u8 *digits, unsigned int count)
{
	struct databoard_card *card = data;
	unsigned long flags = databoard_lock(card->bus);
	int ret = databoard_usable(card) ?: db4012_read_digits(card, reg, digits, count);

	databoard_unlock(card->bus, flags);
	return ret;
}

static bool db4012_write_digit(struct databoard_card *card, const struct mm58174_write *write)
{
	u64 opened = ktime_get_raw_ns();

	databoard_write(card, DATABOARD_OUT_DATA, write->reg << 4 | write->digit);
	if (!db4012_is_open(opened))
		return false;
	databoard_write(card, DATABOARD_OUT_C3, 0);
	return db4012_is_open(opened);
}

static int db4012_write(void *data, const struct mm58174_write *writes, unsigned int count)
{
	struct databoard_card *card = data;
	unsigned long flags = databoard_lock(card->bus);
	unsigned int done = 0, rewrites = 0;
	int err = databoard_usable(card);

	while (!err && done < count) {
		if (db4012_write_digit(card, &writes[done]))
			done++;
		else if (++rewrites == DB4012_REWRITES)
			err = -ETIMEDOUT;
	}
	databoard_unlock(card->bus, flags);
	return err;
}

/* Return STAT, or an error. Probe reads it before the card is active. */
static int db4012_status(struct databoard_card *card)
{
	unsigned long flags = databoard_lock(card->bus);
	int ret = databoard_usable(card) == -EIO ? -EIO : databoard_read(card, DATABOARD_IN_STAT);

	databoard_unlock(card->bus, flags);
	return ret;
}

/* Jumper 1 in bit 0, and 1 for closed */
static u8 db4012_jumpers(u8 status)
{
	return (u8)~status >> 1;
}

/*
 * The flipping of the interval bit is the only way to know a 4012 without writing
 * to it, and the only way to know its interval. Two flips bound the interval from
 * above, however late we look. Return it in ms, 0 if there is no flip, or an error.
 */
static int db4012_measure(struct databoard_card *card)
{
	int look, status, last = 0, interval_ms = 0, restarts = DB4012_CLOSE_RESTARTS;
	u64 before, last_before = 0, before_flip = 0, span;

	/* 3 ms of close looks, then at least 240 ms */
	for (look = 0; look < 150; look++, last = status, last_before = before) {
		if (look < DB4012_CLOSE_LOOKS)
			udelay(DB4012_CLOSE_LOOK_US);
		else
			usleep_range(2000, 2500);
		before = ktime_get_raw_ns();
		status = db4012_status(card);
		if (status < 0)
			return status;
		/* Only close looks can see 1 ms, so they begin again if the CPU was taken away. */
		if (look && look < DB4012_CLOSE_LOOKS && restarts &&
		    ktime_get_raw_ns() - last_before >= NSEC_PER_MSEC) {
			restarts--;
			look = 0;
			interval_ms = 0;
		}
		if (!look || (status ^ last) != DB4012_STAT_INTERVAL)
			continue;

		span = ktime_get_raw_ns() - before_flip;
		if (interval_ms && span < 90 * NSEC_PER_MSEC)
			return span < 9 * NSEC_PER_MSEC ? 1 : 10;
		interval_ms = 100;
		before_flip = last_before;
	}
	return interval_ms;
}

static bool db4012_wants_ticks(const struct db4012 *db)
{
	return db->interval_ms && (db->triggering || db->readers);
}

static void db4012_recover(struct databoard_card *card)
{
	bool interrupt = db4012_wants_ticks(databoard_drvdata(card)) &&
			 databoard_has_irq(card->bus);

	databoard_write(card, DATABOARD_OUT_C2, 0);
	databoard_write(card, DATABOARD_OUT_C4, interrupt ? DB4012_C4_INTERRUPT : 0);
}

/* Begin or cease to serve the interval clock. The bus lock is held. */
static void db4012_update(struct db4012 *db)
{
	struct databoard_card *card = db->card;

	if (!databoard_usable(card))
		db4012_recover(card);
	/* A poll must come before the next tick takes the bit back. */
	databoard_want(&card->client, db4012_wants_ticks(db) ? DATABOARD_WANT_IRQ : 0,
		       min(db->interval_ms * 250, 5000U));
}

static void db4012_set_triggering(struct db4012 *db, bool triggering)
{
	unsigned long flags = databoard_lock(db->card->bus);

	db->triggering = triggering;
	if (!db->readers)
		db4012_update(db);
	databoard_unlock(db->card->bus, flags);
}

static int db4012_trigger_start(struct databoard_trigger *trigger)
{
	db4012_set_triggering(container_of(trigger, struct db4012, trigger), true);
	return 0;
}

static void db4012_trigger_stop(struct databoard_trigger *trigger)
{
	db4012_set_triggering(container_of(trigger, struct db4012, trigger), false);
}

/*
 * The card's own readers do not go through the trigger, which can refuse a listener for lack
 * of room: read() would have no way to say so. A file's private data counts its ticks.
 */
static void db4012_tell_readers(struct db4012 *db, u64 timestamp, bool polled)
{
	u32 missed = databoard_ticks_missed(&db->phase, MSEC_PER_SEC / db->interval_ms);
	struct databoard_file *file;

	databoard_for_each_file(file, db->card) {
		/* Ticks before a file's first one are no loss to it. */
		u32 lost = file->priv[0] ? missed : 0;

		if (!file->listening)
			continue;
		file->priv[0] += lost + 1;
		databoard_count_lost(file, lost);
		databoard_push(file, &(struct databoard_event){
			.timestamp_ns = timestamp,
			.value = file->priv[0],
			.type = DATABOARD_EVENT_INTERVAL,
			.flags = polled ? DATABOARD_EVENT_F_POLLED : 0,
		});
	}
}

static bool db4012_service(struct databoard_client *client, u64 timestamp, bool polled)
{
	struct databoard_card *card = databoard_client_card(client);
	struct db4012 *db = databoard_drvdata(card);
	unsigned long flags = databoard_lock(card->bus);
	bool ticked = db4012_wants_ticks(db) && !databoard_usable(card) &&
		      !(databoard_read(card, DATABOARD_IN_STAT) & DB4012_STAT_INTERVAL);
	bool fire = ticked && db->triggering;

	if (ticked) {
		databoard_saw_request(client, true);
		databoard_write(card, DATABOARD_OUT_C2, 0);
		if (db->readers)
			db4012_tell_readers(db, timestamp, polled);
	}
	databoard_unlock(card->bus, flags);
	if (fire)
		databoard_trigger_fire(&db->trigger, timestamp, polled, 0);
	return ticked;
}

static void db4012_listen(struct databoard_file *file)
{
	struct db4012 *db = databoard_drvdata(file->card);

	if (db->readers++)
		return;
	db->phase = 0;
	if (!db->triggering)
		db4012_update(db);
}

static void db4012_release(struct databoard_file *file)
{
	struct db4012 *db = databoard_drvdata(file->card);

	if (!file->listening)
		return;
	db->readers--;
	if (!db4012_wants_ticks(db))
		db4012_update(db);
}

static int db4012_get_jumpers(struct databoard_file *file, void *arg)
{
	struct db4012 *db = databoard_drvdata(file->card);
	struct databoard_clock_jumpers *jumpers = arg;

	jumpers->closed = db4012_jumpers(databoard_read(file->card, DATABOARD_IN_STAT));
	jumpers->interval_ms = db->interval_ms;
	return 0;
}

static const struct databoard_call db4012_calls[] = {
	{ DATABOARD_IOC_CLOCK_JUMPERS, DATABOARD_CALL_LOCKED, db4012_get_jumpers },
	{}
};

static const struct databoard_file_ops db4012_file_ops = {
	.calls = db4012_calls,
	.size = sizeof(u64),
	.listen = db4012_listen,
	.release = db4012_release,
};

static ssize_t jumpers_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct db4012 *db = dev_get_drvdata(dev);
	int status = db4012_status(db->card);

	return status < 0 ? status : sysfs_emit(buf, "0x%02x\n", db4012_jumpers(status));
}
static DEVICE_ATTR_RO(jumpers);

static ssize_t interval_ms_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct db4012 *db = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", db->interval_ms);
}
static DEVICE_ATTR_RO(interval_ms);

static struct attribute *db4012_attrs[] = {
	&dev_attr_jumpers.attr,
	&dev_attr_interval_ms.attr,
	NULL
};
ATTRIBUTE_GROUPS(db4012);

static int db4012_add_chip(struct db4012 *db)
{
	struct databoard_card *card = db->card;
	struct mm58174_config config = {
		.read = db4012_read,
		.write = db4012_write,
		.card = card,
		.hint = "is the 4012's protection switch open (down, towards the LED)?",
		.base_year = card->option[DB4012_BASE_YEAR],
		.year_is_given = card->option[DB4012_YEAR],
		.leap_shifts_left = card->option[DB4012_LEAP],
	};
	char name[DATABOARD_NAME_SIZE];
	int status = db4012_status(card);

	if (status < 0)
		return status;
	if (config.year_is_given)
		config.base_year = DB4012_JUMPER_EPOCH + (db4012_jumpers(status) >> 1);
	snprintf(name, sizeof(name), "%s-4012", dev_name(databoard_dev(card)));
	db->chip = devm_mm58174_register(databoard_dev(card), name, &config);
	return PTR_ERR_OR_ZERO(db->chip);
}

static int db4012_add_trigger(struct db4012 *db)
{
	struct device *dev = databoard_dev(db->card);

	snprintf(db->trigger.name, sizeof(db->trigger.name), "%s-interval", dev_name(dev));
	db->trigger.hz = MSEC_PER_SEC / db->interval_ms;
	db->trigger.start = db4012_trigger_start;
	db->trigger.stop = db4012_trigger_stop;
	db->card->info.flags = DATABOARD_INFO_IRQ;
	return devm_databoard_trigger_register(dev, &db->trigger);
}

static int db4012_probe(struct databoard_card *card)
{
	struct device *dev = databoard_dev(card);
	struct db4012 *db;
	int ret;

	if (card->address)
		return dev_err_probe(dev, -EINVAL, "a 4012 is wired for address 0\n");
	if (card->option[DB4012_YEAR] && card->option[DB4012_BASE_YEAR])
		return dev_err_probe(dev, -EINVAL, "give base_year or year=jumpers, not both\n");
	db = devm_kzalloc(dev, sizeof(*db), GFP_KERNEL);
	if (!db)
		return -ENOMEM;
	db->card = card;

	if (!card->option[DB4012_INTERVAL]) {
		ret = db4012_measure(card);
		if (ret < 0)
			return ret;
		if (!ret)
			return dev_err_probe(dev, -ENODEV,
					     "no 4012 ticks at address 0; if it is there, close one of S1-S3 or declare it with interval=none\n");
		db->interval_ms = ret;
	}

	card->client.cost = 2;
	databoard_activate(card, db);
	db4012_set_triggering(db, false);
	ret = db4012_add_chip(db);
	if (!ret && db->interval_ms)
		ret = db4012_add_trigger(db);
	return ret;
}

static void db4012_remove(struct databoard_card *card)
{
	struct db4012 *db = databoard_drvdata(card);
	unsigned long flags;

	/* First, since nothing serves its interrupt any more */
	flags = databoard_lock(card->bus);
	databoard_write(card, DATABOARD_OUT_C4, 0);
	databoard_unlock(card->bus, flags);

	if (!IS_ERR_OR_NULL(db->chip))
		mm58174_stop(db->chip);
}

static const struct databoard_id db4012_ids[] = {
	{ "4012", db4012_options },
	{}
};

static struct databoard_driver db4012_driver = {
	.driver = { .name = "databoard-4012", .dev_groups = db4012_groups },
	.ids = db4012_ids,
	.probe = db4012_probe,
	.remove = db4012_remove,
	.recover = db4012_recover,
	.service = db4012_service,
	.file_ops = &db4012_file_ops,
};
module_databoard_driver(db4012_driver);

MODULE_ALIAS_DATABOARD("4012");
MODULE_DESCRIPTION("DataBoard 4012 clock card");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
