// SPDX-License-Identifier: GPL-2.0-only
/* DataBoard 4115: an A/D converter of 12 bits with 32 channels. */
#include <linux/databoard/names.h>

#include "adc.h"

enum { ADC_OPTION_MODE, ADC_OPTION_SETTLE, ADC_OPTION_NAME };

static int adc_probe(struct databoard_card *card)
{
	struct device *dev = databoard_dev(card);
	struct adc *adc;
	int err;

	adc = devm_kzalloc(dev, sizeof(*adc), GFP_KERNEL);
	if (!adc)
		return -ENOMEM;
	adc->card = card;
	adc->mode = card->option[ADC_OPTION_MODE];
	adc->settle_ns = card->option[ADC_OPTION_SETTLE] * NSEC_PER_USEC;
	adc_init(adc);
	card->info.inputs = ADC_CHANNELS;
	databoard_activate(card, adc);

	err = adc_measure(adc);
	if (err == -ETIMEDOUT) {
		dev_err(dev, "no 4115 answers: STAT stays busy for 5 ms; check that its address plug says %u\n",
			card->address);
		return -ENODEV;
	}
	return err ?: devm_adc_iio_register(adc);
}

static void adc_remove(struct databoard_card *card)
{
	adc_stop(databoard_drvdata(card));
}

/* What a reset does to a conversion is unknown, so its result is not believed. */
static void adc_recover(struct databoard_card *card)
{
	adc_fail_all(databoard_drvdata(card), -EIO);
}

static const char *adc_parse_name(struct databoard_card *card, char *text)
{
	const char *wanted = strsep(&text, ".");
	char line[sizeof("in31")];
	unsigned int i;

	for (i = 0; i < ADC_CHANNELS; i++) {
		snprintf(line, sizeof(line), "in%u", i);
		if (!strcmp(line, wanted))
			return databoard_parse_name(card, line, text);
	}
	return "expected a channel from in0 to in31 and its name, as in in3.boiler";
}

static const struct databoard_option adc_options[] = {
	[ADC_OPTION_MODE] = { .name = "mode", .fallback = ADC_MODE_KNOWN, .max = 3 },
	[ADC_OPTION_SETTLE] = { .name = "settle_us", .max = USEC_PER_SEC },
	[ADC_OPTION_NAME] = { .name = "name", .parse = adc_parse_name },
	{}
};

static const struct databoard_id adc_ids[] = {
	{ .type = "4115", .options = adc_options },
	{}
};
MODULE_ALIAS_DATABOARD("4115");

static struct databoard_driver adc_driver = {
	.driver.name = "databoard-analog",
	.ids = adc_ids,
	.probe = adc_probe,
	.remove = adc_remove,
	.recover = adc_recover,
	.file_ops = &adc_file_ops,
};
module_databoard_driver(adc_driver);

MODULE_DESCRIPTION("DataBoard 4115 A/D card");
MODULE_LICENSE("GPL");
MODULE_IMPORT_NS("DATABOARD");
