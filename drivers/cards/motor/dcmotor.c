// SPDX-License-Identifier: GPL-2.0-only
/* DataBoard 4014: 16 DC motors, behind four latches that cannot be read. */
#include <linux/databoard.h>

#define DCMOTOR_MOTORS		16
#define DCMOTOR_PER_LATCH	4
#define DCMOTOR_ALL		GENMASK(DCMOTOR_MOTORS - 1, 0)

/* In each motor's two bits. A pin sources if its bit is set, and sinks if it is clear. */
#define DCMOTOR_PLUS		BIT(0)
#define DCMOTOR_MINUS		BIT(1)

enum { DCMOTOR_OPTION_SAFE };

static const enum databoard_output dcmotor_latches[] = {
	DATABOARD_OUT_DATA, DATABOARD_OUT_C1, DATABOARD_OUT_C2, DATABOARD_OUT_C3
};

/* Bit N for motor N. Under the bus lock. */
struct dcmotor {
	u16 plus, minus;
};

static void dcmotor_write(struct databoard_card *card, u16 motors)
{
	const struct dcmotor *pins = databoard_drvdata(card);
	unsigned int i;
	u32 bits = 0;

	for (i = 0; i < DCMOTOR_MOTORS; i++)
		bits |= ((pins->plus & BIT(i) ? DCMOTOR_PLUS : 0) |
			 (pins->minus & BIT(i) ? DCMOTOR_MINUS : 0)) << 2 * i;
	for (i = 0; i < ARRAY_SIZE(dcmotor_latches); i++)
		if (motors >> DCMOTOR_PER_LATCH * i & GENMASK(DCMOTOR_PER_LATCH - 1, 0))
			databoard_write(card, dcmotor_latches[i], bits >> BITS_PER_BYTE * i);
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

static void dcmotor_make_safe(struct databoard_card *card)
{
	struct dcmotor *pins = databoard_drvdata(card);
	u32 safe = card->option[DCMOTOR_OPTION_SAFE];
	unsigned int i;

	*pins = (struct dcmotor){};
	for (i = 0; i < DCMOTOR_MOTORS; i++, safe >>= 2) {
		pins->plus |= safe & DCMOTOR_PLUS ? BIT(i) : 0;
		pins->minus |= safe & DCMOTOR_MINUS ? BIT(i) : 0;
	}
	dcmotor_write(card, DCMOTOR_ALL);
}

/* A reset makes every pin sink, which switches on a load that is wired to the supply. */
static int dcmotor_declare(struct databoard_card *card, struct databoard_safe_writes *writes)
{
	u32 safe = card->option[DCMOTOR_OPTION_SAFE];
	unsigned int i;

	writes->urgent = safe;
	for (i = 0; i < ARRAY_SIZE(dcmotor_latches); i++, safe >>= BITS_PER_BYTE) {
		if (!(u8)safe)
			continue;
		writes->output[writes->count] = dcmotor_latches[i];
		writes->value[writes->count++] = safe;
	}
	return 0;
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
	dcmotor_make_safe(card);
	databoard_unlock(card->bus, flags);
	return 0;
}

static const struct databoard_option dcmotor_options[] = {
	[DCMOTOR_OPTION_SAFE] = { .name = "safe", .max = U32_MAX },
	{}
};

static const struct databoard_id dcmotor_ids[] = {
	{ .type = "4014", .options = dcmotor_options },
	{}
};

static struct databoard_driver dcmotor_driver = {
	.driver.name = "databoard-dcmotor",
	.ids = dcmotor_ids,
	.probe = dcmotor_probe,
	.declare = dcmotor_declare,
	.make_safe = dcmotor_make_safe,
	.recover = dcmotor_make_safe,
	.file_ops = &dcmotor_file_ops,
};
module_databoard_driver(dcmotor_driver);

MODULE_ALIAS_DATABOARD("4014");
MODULE_DESCRIPTION("DataBoard 4014 DC motor driver");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
