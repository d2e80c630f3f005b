// SPDX-License-Identifier: GPL-2.0-only
/* DataBoard 4014: 16 DC motors, behind four latches that cannot be read. */
#include <linux/databoard.h>

#define DCMOTOR_MOTORS		16
#define DCMOTOR_PER_LATCH	4
#define DCMOTOR_ALL		GENMASK(DCMOTOR_MOTORS - 1, 0)

/* A motor's two pins: a set bit sources, and a clear one sinks. Under the bus lock. */
struct dcmotor {
	u16 plus, minus;
};

static void dcmotor_write(struct databoard_card *card, u16 motors)
{
	static const enum databoard_output latches[] = {
		DATABOARD_OUT_DATA, DATABOARD_OUT_C1, DATABOARD_OUT_C2, DATABOARD_OUT_C3
	};
	const struct dcmotor *pins = databoard_drvdata(card);
	unsigned int i;
	u32 bits = 0;

	for (i = 0; i < DCMOTOR_MOTORS; i++)
		bits |= (u32)((pins->plus >> i & 1) | (pins->minus >> i & 1) << 1) << 2 * i;
	for (i = 0; i < ARRAY_SIZE(latches); i++)
		if (motors >> DCMOTOR_PER_LATCH * i & GENMASK(DCMOTOR_PER_LATCH - 1, 0))
			databoard_write(card, latches[i], bits >> BITS_PER_BYTE * i);
}

static int dcmotor_set(struct databoard_file *file, void *arg)
{
	struct dcmotor *pins = databoard_drvdata(file->card);
	const struct databoard_motors *set = arg;
	u32 named = set->brake | set->clockwise | set->anticlockwise | set->coast;

	/* The sum exceeds the union if two sets share a motor. */
	if ((named & ~DCMOTOR_ALL) ||
	    named != set->brake + set->clockwise + set->anticlockwise + set->coast)
		return -EINVAL;

	pins->plus = (pins->plus & ~named) | set->clockwise | set->coast;
	pins->minus = (pins->minus & ~named) | set->anticlockwise | set->coast;
	dcmotor_write(file->card, named);
	return 0;
}

static int dcmotor_get(struct databoard_file *file, void *arg)
{
	const struct dcmotor *pins = databoard_drvdata(file->card);
	struct databoard_motors *motors = arg;

	motors->brake = DCMOTOR_ALL & ~(pins->plus | pins->minus);
	motors->clockwise = pins->plus & ~pins->minus;
	motors->anticlockwise = pins->minus & ~pins->plus;
	motors->coast = pins->plus & pins->minus;
	return 0;
}

static const struct databoard_call dcmotor_calls[] = {
	{ DATABOARD_IOC_SET_MOTORS, DATABOARD_CALL_CHANGES | DATABOARD_CALL_LOCKED, dcmotor_set },
	{ DATABOARD_IOC_GET_MOTORS, DATABOARD_CALL_LOCKED, dcmotor_get },
	{}
};

static const struct databoard_file_ops dcmotor_file_ops = {
	.calls = dcmotor_calls,
};

static void dcmotor_brake(struct databoard_card *card)
{
	struct dcmotor *pins = databoard_drvdata(card);

	*pins = (struct dcmotor){};
	dcmotor_write(card, DCMOTOR_ALL);
}

static int dcmotor_probe(struct databoard_card *card)
{
	struct dcmotor *pins = devm_kzalloc(databoard_dev(card), sizeof(*pins), GFP_KERNEL);
	unsigned long flags;

	if (!pins)
		return -ENOMEM;
	card->info.outputs = DCMOTOR_MOTORS;
	databoard_activate(card, pins);

	flags = databoard_lock(card->bus);
	dcmotor_brake(card);
	databoard_unlock(card->bus, flags);
	return 0;
}

static const struct databoard_id dcmotor_ids[] = {
	{ .type = "4014" },
	{}
};

static struct databoard_driver dcmotor_driver = {
	.driver.name = "databoard-dcmotor",
	.ids = dcmotor_ids,
	.probe = dcmotor_probe,
	.make_safe = dcmotor_brake,
	.recover = dcmotor_brake,
	.file_ops = &dcmotor_file_ops,
};
module_databoard_driver(dcmotor_driver);

MODULE_ALIAS_DATABOARD("4014");
MODULE_DESCRIPTION("DataBoard 4014 DC motor driver");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
