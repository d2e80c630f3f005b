// SPDX-License-Identifier: GPL-2.0-only
/*
 * Cards whose registers only their user knows: the 5070 prototype card, the 4083
 * and 4084 D/A, and any other. The driver itself never touches them.
 */
#include <linux/capability.h>
#include <linux/databoard.h>
#include <linux/sched/signal.h>
#include <linux/string.h>

/* A wait reads again after an eighth of the time that it has lasted, within these. */
#define RAW_POLL_MIN_NS	(20 * NSEC_PER_USEC)
#define RAW_POLL_MAX_NS	NSEC_PER_MSEC

struct raw_card {
	struct mutex transfer_lock;	/* held through a transfer */
	bool was_reset;			/* since the transfer began; under the bus lock */
};

static int raw_input(u8 port)
{
	switch (port) {
	case DATABOARD_RAW_DATA:
		return DATABOARD_IN_DATA;
	case DATABOARD_RAW_STAT:
		return DATABOARD_IN_STAT;
	case DATABOARD_RAW_OPS:
		return DATABOARD_IN_OPS;
	default:
		return -EINVAL;
	}
}

static int raw_output(u8 port)
{
	switch (port) {
	case DATABOARD_RAW_DATA:
		return DATABOARD_OUT_DATA;
	case DATABOARD_RAW_C1:
		return DATABOARD_OUT_C1;
	case DATABOARD_RAW_C2:
		return DATABOARD_OUT_C2;
	case DATABOARD_RAW_C3:
		return DATABOARD_OUT_C3;
	case DATABOARD_RAW_C4:
		return DATABOARD_OUT_C4;
	default:
		return -EINVAL;
	}
}

static bool raw_step_is_valid(const struct databoard_raw_step *step)
{
	if (memchr_inv(step->reserved, 0, sizeof(step->reserved)))
		return false;

	switch (step->op) {
	case DATABOARD_RAW_WRITE:
		return raw_output(step->port) >= 0 && !step->mask && !step->time_us;
	case DATABOARD_RAW_READ:
		return raw_input(step->port) >= 0 && !step->value && !step->mask && !step->time_us;
	case DATABOARD_RAW_WAIT:
		return raw_input(step->port) >= 0 && step->mask && !(step->value & ~step->mask) &&
		       step->time_us;
	case DATABOARD_RAW_DELAY:
		return !step->port && !step->value && !step->mask && step->time_us;
	default:
		return false;
	}
}

static int raw_check(struct databoard_raw_transfer *transfer)
{
	u64 total_us = 0;
	unsigned int i;

	transfer->refused = transfer->count;
	if (!transfer->count || transfer->count > DATABOARD_RAW_MAX_STEPS || transfer->reserved)
		return -EINVAL;
	for (i = 0; i < transfer->count; i++) {
		total_us += transfer->step[i].time_us;
		transfer->step[i].result = 0;
		if (!raw_step_is_valid(&transfer->step[i]) || total_us > DATABOARD_RAW_MAX_US) {
			transfer->refused = i;
			return -EINVAL;
		}
	}
	return 0;
}

static int raw_may_go_on(struct databoard_file *file)
{
	const struct raw_card *raw = databoard_drvdata(file->card);

	return databoard_may_change(file) ?: raw->was_reset ? -EIO : 0;
}

static int raw_must_end(struct databoard_file *file)
{
	unsigned long flags = databoard_lock(file->bus);
	int err = raw_may_go_on(file);

	databoard_unlock(file->bus, flags);
	return err;
}

/* Not ERESTARTSYS: running the transfer again would repeat its writes. */
static int raw_sleep(struct databoard_file *file, u64 ns)
{
	int err = wait_event_interruptible_hrtimeout(file->wait, raw_must_end(file),
						     ns_to_ktime(ns));

	return err == -ERESTARTSYS ? -EINTR : raw_must_end(file);
}

static int raw_wait(struct databoard_file *file, struct databoard_raw_step *step)
{
	u64 waited, pause, began = ktime_get_ns(), limit = (u64)step->time_us * NSEC_PER_USEC;
	unsigned long flags;
	int err;

	do {
		/* Taken first, so that the last read comes after the time is up */
		waited = ktime_get_ns() - began;
		flags = databoard_lock(file->bus);
		err = raw_may_go_on(file);
		if (!err)
			step->result = databoard_read(file->card, raw_input(step->port));
		databoard_unlock(file->bus, flags);
		if (err || (step->result & step->mask) == step->value)
			break;
		if (waited >= limit)
			return -ETIMEDOUT;
		pause = clamp_t(u64, waited / 8, RAW_POLL_MIN_NS, RAW_POLL_MAX_NS);
		err = raw_sleep(file, min(pause, limit - waited));
	} while (!err);
	return err;
}

/* Make the reads and writes up to the next step that takes time. */
static int raw_strobes(struct databoard_file *file, struct databoard_raw_transfer *transfer)
{
	unsigned long flags = databoard_lock(file->bus);
	int err = raw_may_go_on(file);

	for (; !err && transfer->done < transfer->count; transfer->done++) {
		struct databoard_raw_step *step = &transfer->step[transfer->done];

		if (step->op == DATABOARD_RAW_WRITE)
			databoard_write(file->card, raw_output(step->port), step->value);
		else if (step->op == DATABOARD_RAW_READ)
			step->result = databoard_read(file->card, raw_input(step->port));
		else
			break;
	}
	databoard_unlock(file->bus, flags);
	return err;
}

static int raw_run(struct databoard_file *file, struct databoard_raw_transfer *transfer)
{
	struct databoard_raw_step *step;
	int err;

	while (transfer->done < transfer->count) {
		err = raw_strobes(file, transfer);
		if (err || transfer->done == transfer->count)
			return err;
		step = &transfer->step[transfer->done];
		if (step->op == DATABOARD_RAW_WAIT)
			err = raw_wait(file, step);
		else
			err = raw_sleep(file, (u64)step->time_us * NSEC_PER_USEC);
		if (err)
			return err;
		transfer->done++;
	}
	return 0;
}

static int raw_transfer(struct databoard_file *file, void *arg)
{
	struct raw_card *raw = databoard_drvdata(file->card);
	struct databoard_raw_transfer *transfer = arg;
	unsigned long flags;
	int err;

	transfer->done = 0;
	if (!capable(CAP_SYS_RAWIO))
		return -EPERM;
	err = raw_check(transfer);
	if (err)
		return err;

	if (mutex_lock_interruptible(&raw->transfer_lock))
		return -EINTR;
	flags = databoard_lock(file->bus);
	raw->was_reset = false;
	databoard_unlock(file->bus, flags);
	err = raw_run(file, transfer);
	mutex_unlock(&raw->transfer_lock);
	return err;
}

static const struct databoard_call raw_calls[] = {
	{ DATABOARD_IOC_RAW_TRANSFER, DATABOARD_CALL_CHANGES | DATABOARD_CALL_REPORTS,
	  raw_transfer },
	{}
};

static const struct databoard_file_ops raw_file_ops = {
	.calls = raw_calls,
};

/*
 * After a reset, abandon the transfer. Its remaining steps rely on the card having seen the
 * first.
 */
static void raw_recover(struct databoard_card *card)
{
	struct raw_card *raw = databoard_drvdata(card);

	raw->was_reset = true;
}

static int raw_probe(struct databoard_card *card)
{
	struct raw_card *raw = devm_kzalloc(databoard_dev(card), sizeof(*raw), GFP_KERNEL);

	if (!raw)
		return -ENOMEM;
	mutex_init(&raw->transfer_lock);
	databoard_activate(card, raw);
	return 0;
}

static const struct databoard_id raw_ids[] = {
	{ .type = "4083" },
	{ .type = "4084" },
	{ .type = "5070" },
	{ .type = "raw" },
	{}
};
MODULE_ALIAS_DATABOARD("4083");
MODULE_ALIAS_DATABOARD("4084");
MODULE_ALIAS_DATABOARD("5070");
MODULE_ALIAS_DATABOARD("raw");

static struct databoard_driver raw_driver = {
	.driver.name = "databoard-raw",
	.ids = raw_ids,
	.probe = raw_probe,
	.recover = raw_recover,
	.file_ops = &raw_file_ops,
};
module_databoard_driver(raw_driver);

MODULE_DESCRIPTION("Raw transfers to DataBoard cards");
MODULE_LICENSE("GPL");
MODULE_IMPORT_NS("DATABOARD");
