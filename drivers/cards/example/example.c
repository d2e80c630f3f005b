// SPDX-License-Identifier: GPL-2.0-only
/*
 * A driver to copy; Documentation/new-card.rst goes through it.
 *
 * Its card is no product, but a 5070 on which someone has wired eight switches
 * to the DATA read and a latch with eight lamps to the DATA write. A reset
 * clears the latch.
 */
#include <linux/databoard.h>

#define EXAMPLE_LINES	8
#define EXAMPLE_MASK	0xff

enum { EXAMPLE_OPTION_SAFE };

struct example {
	u8 lamps;	/* the latch cannot be read back; under the bus lock */
};

struct example_file {
	u8 last_sample;
	bool sampled;
};

static void example_write(struct databoard_card *card, u8 lamps)
{
	struct example *example = databoard_drvdata(card);

	example->lamps = lamps;
	databoard_write(card, DATABOARD_OUT_DATA, lamps);
}

static void example_make_safe(struct databoard_card *card)
{
	example_write(card, card->option[EXAMPLE_OPTION_SAFE]);
}

static int example_get_inputs(struct databoard_file *file, void *arg)
{
	*(u64 *)arg = databoard_read(file->card, DATABOARD_IN_DATA);
	return 0;
}

static int example_get_outputs(struct databoard_file *file, void *arg)
{
	const struct example *example = databoard_drvdata(file->card);

	*(u64 *)arg = example->lamps;
	return 0;
}

static int example_set_outputs(struct databoard_file *file, void *arg)
{
	const struct example *example = databoard_drvdata(file->card);
	const struct databoard_outputs *outputs = arg;

	if (outputs->mask > EXAMPLE_MASK)
		return -EINVAL;
	example_write(file->card,
		      (example->lamps & ~outputs->mask) | (outputs->value & outputs->mask));
	return 0;
}

static void example_tick(struct databoard_file *file, const struct databoard_tick *tick)
{
	struct example_file *own = (struct example_file *)file->priv;
	u8 switches = databoard_read(file->card, DATABOARD_IN_DATA);

	databoard_push(file, &(struct databoard_event){
		.timestamp_ns = tick->timestamp,
		.value = switches,
		.changed = own->sampled ? switches ^ own->last_sample : 0,
		.type = DATABOARD_EVENT_INPUTS,
		.flags = tick->polled ? DATABOARD_EVENT_F_POLLED : 0,
	});
	own->last_sample = switches;
	own->sampled = true;
}

static const struct databoard_call example_calls[] = {
	{ DATABOARD_IOC_GET_INPUTS, DATABOARD_CALL_LOCKED, example_get_inputs },
	{ DATABOARD_IOC_GET_OUTPUTS, DATABOARD_CALL_LOCKED, example_get_outputs },
	{ DATABOARD_IOC_SET_OUTPUTS, DATABOARD_CALL_LOCKED | DATABOARD_CALL_CHANGES,
	  example_set_outputs },
	{}
};

static const struct databoard_file_ops example_file_ops = {
	.calls = example_calls,
	.size = sizeof(struct example_file),
	.tick = example_tick,
};

static int example_probe(struct databoard_card *card)
{
	struct example *example = devm_kzalloc(databoard_dev(card), sizeof(*example), GFP_KERNEL);
	unsigned long flags;
	int err;

	if (!example)
		return -ENOMEM;
	card->info.inputs = EXAMPLE_LINES;
	card->info.outputs = EXAMPLE_LINES;
	/* A sample is a CS and a read. */
	card->client.cost = 2;
	databoard_activate(card, example);

	flags = databoard_lock(card->bus);
	err = databoard_usable(card);
	if (!err)
		example_make_safe(card);
	databoard_unlock(card->bus, flags);
	return err;
}

static const struct databoard_option example_options[] = {
	[EXAMPLE_OPTION_SAFE] = { .name = "safe", .max = EXAMPLE_MASK },
	{}
};

static const struct databoard_id example_ids[] = {
	{ .type = "example", .options = example_options },
	{}
};
MODULE_ALIAS_DATABOARD("example");

static struct databoard_driver example_driver = {
	.driver.name = "databoard-example",
	.ids = example_ids,
	.probe = example_probe,
	.make_safe = example_make_safe,
	.recover = example_make_safe,
	.file_ops = &example_file_ops,
};
module_databoard_driver(example_driver);

MODULE_DESCRIPTION("Example of a DataBoard card driver");
MODULE_LICENSE("GPL");
MODULE_IMPORT_NS("DATABOARD");
