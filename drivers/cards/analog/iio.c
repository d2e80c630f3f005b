// SPDX-License-Identifier: GPL-2.0-only
/* The 4115 as an IIO device. */
#include <linux/databoard/iio.h>
#include <linux/databoard/names.h>
#include <linux/iio/buffer.h>
#include <linux/iio/iio.h>
#include <linux/iio/trigger.h>
#include <linux/iio/trigger_consumer.h>
#include <linux/iio/triggered_buffer.h>

#include "../../workarounds/iio.h"
#include "adc.h"

/* IIO has no word for a lost scan, so each can carry the number of its tick. */
enum { ADC_IIO_COUNT = ADC_CHANNELS, ADC_IIO_TIMESTAMP, ADC_IIO_CHANNELS };

struct adc_iio_record {
	/* The codes, the count and the time, each aligned to its size */
	u16 data[ADC_CHANNELS + 8] __aligned(8);
	s64 time;
};

/* All from "enabled" on is under the bus lock. */
struct adc_iio {
	struct adc *adc;
	struct iio_dev *indio_dev;
	struct iio_chan_spec channels[ADC_IIO_CHANNELS];
	char labels[ADC_IIO_CHANNELS][DATABOARD_NAME_SIZE];
	struct databoard_listener reservation;
	struct databoard_job job;
	bool handled;		/* the top half has dealt with the tick that wakes the thread */

	bool enabled;
	bool counted;
	struct adc_scan scan;
	u64 trigger_count;
	u32 count;
	u32 scan_count;
	s64 scan_time;
	unsigned long lost;
	struct adc_iio_record record;	/* waits for the job if "unpushed" */
	bool unpushed;
};

static void adc_iio_done(struct adc_scan *scan, int err)
{
	struct adc_iio *iio = container_of(scan, struct adc_iio, scan);
	u16 *data = iio->record.data;
	unsigned int used = 0;
	u32 left;

	if (err || iio->unpushed) {
		iio->lost++;
		return;
	}
	iio->record = (struct adc_iio_record){ .time = iio->scan_time };
	for (left = scan->channels; left; left &= left - 1)
		data[used++] = scan->code[__ffs(left)];
	if (iio->counted)
		memcpy(&data[ALIGN(used, 2)], &iio->scan_count, sizeof(iio->scan_count));
	iio->unpushed = true;
	databoard_job_queue(iio->adc->card->bus, &iio->job, 0);
}

/* Pushing wakes the reader, which cannot be done under the bus lock. */
static void adc_iio_push(struct databoard_job *job, u64 now)
{
	struct adc_iio *iio = container_of(job, struct adc_iio, job);
	int err = iio_push_to_buffers_with_timestamp(iio->indio_dev, iio->record.data,
						     iio->record.time);
	unsigned long flags = databoard_lock(iio->adc->card->bus);

	iio->lost += !!err;
	iio->unpushed = false;
	databoard_unlock(iio->adc->card->bus, flags);
}

/*
 * Begin a scan. "tick" is NULL for another driver's trigger, which cannot tell us what it
 * dropped.
 */
static void adc_iio_tick(struct adc_iio *iio, const struct databoard_tick *tick)
{
	s64 time = iio_get_time_ns(iio->indio_dev);
	struct databoard_bus *bus = iio->adc->card->bus;
	unsigned long flags;
	u32 ticks = 1;

	if (tick)
		time -= ktime_get_ns() - tick->timestamp;

	flags = databoard_lock(bus);
	if (!iio->enabled)
		goto unlock;
	if (tick) {
		ticks = iio->trigger_count ? tick->count - iio->trigger_count : 1;
		iio->trigger_count = tick->count;
	}
	iio->count += ticks;
	if (adc_scan_running(&iio->scan)) {
		iio->lost += ticks;
		goto unlock;
	}
	iio->lost += ticks - 1;
	iio->scan_count = iio->count;
	iio->scan_time = time;
	adc_scan_start(iio->adc, &iio->scan, tick);
unlock:
	databoard_unlock(bus, flags);
}

/*
 * IIO drops ticks silently until it is told that the last is done. So tell it at once, and a
 * tick that comes during the scan reaches us and is counted as lost.
 */
static irqreturn_t adc_iio_top(int irq, void *data)
{
	struct iio_poll_func *poll = data;
	struct iio_trigger *trig = poll->indio_dev->trig;
	struct adc_iio *iio = iio_priv(poll->indio_dev);

	adc_iio_tick(iio, databoard_iio_tick(trig));
	/* Another driver's reenable() may sleep. */
	if (trig->ops && trig->ops->reenable) {
		iio->handled = true;
		return IRQ_WAKE_THREAD;
	}
	iio_trigger_notify_done(trig);
	return IRQ_HANDLED;
}

/* A trigger that fires from a thread calls this alone. */
static irqreturn_t adc_iio_thread(int irq, void *data)
{
	struct iio_poll_func *poll = data;
	struct adc_iio *iio = iio_priv(poll->indio_dev);

	if (!iio->handled)
		adc_iio_tick(iio, NULL);
	iio->handled = false;
	iio_trigger_notify_done(poll->indio_dev->trig);
	return IRQ_HANDLED;
}

static int adc_iio_reserve(struct adc_iio *iio, struct iio_trigger *trig, u32 channels)
{
	u32 hz;
	int err;

	if (!databoard_iio_owns(trig))
		return 0;
	iio->reservation.load = adc_load(iio->adc, channels);
	err = databoard_iio_reserve(trig, &iio->reservation, &hz);
	if (err == -ERANGE)
		dev_err_ratelimited(databoard_dev(iio->adc->card),
				    "%u channels can be scanned at %u Hz at most on %s\n",
				    hweight32(channels), hz, trig->name);
	return err;
}

/* A buffer has no way to report an error later, so see now that the card converts. */
static int adc_iio_preenable(struct iio_dev *indio_dev)
{
	struct adc_iio *iio = iio_priv(indio_dev);
	struct adc_scan scan = { .channels = BIT(0), .unsettled = true };

	return adc_scan_now(iio->adc, &scan);
}

static int adc_iio_postenable(struct iio_dev *indio_dev)
{
	struct adc_iio *iio = iio_priv(indio_dev);
	u32 channels = *indio_dev->active_scan_mask & U32_MAX;
	struct databoard_bus *bus = iio->adc->card->bus;
	unsigned long flags;
	int err;

	err = adc_iio_reserve(iio, indio_dev->trig, channels);
	if (err)
		return err;

	flags = databoard_lock(bus);
	iio->scan.channels = channels;
	iio->counted = test_bit(ADC_IIO_COUNT, indio_dev->active_scan_mask);
	iio->trigger_count = 0;
	iio->count = 0;
	iio->lost = 0;
	iio->unpushed = false;
	iio->enabled = true;
	databoard_job_init(&iio->job, adc_iio_push);
	databoard_unlock(bus, flags);
	return 0;
}

static int adc_iio_predisable(struct iio_dev *indio_dev)
{
	struct adc_iio *iio = iio_priv(indio_dev);
	unsigned long flags = databoard_lock(iio->adc->card->bus);

	iio->enabled = false;
	adc_scan_cancel(iio->adc, &iio->scan);
	databoard_unlock(iio->adc->card->bus, flags);
	databoard_job_end(iio->adc->card->bus, &iio->job);
	databoard_trigger_detach(&iio->reservation);
	return 0;
}

static const struct iio_buffer_setup_ops adc_iio_buffer_ops = {
	.preenable = adc_iio_preenable,
	.postenable = adc_iio_postenable,
	.predisable = adc_iio_predisable,
};

static int adc_iio_read_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *channel,
			    int *val, int *val2, long mask)
{
	struct adc_scan scan = { .channels = BIT(channel->channel) };
	struct adc_iio *iio = iio_priv(indio_dev);
	int err;

	switch (mask) {
	case IIO_CHAN_INFO_RAW:
		err = adc_scan_now(iio->adc, &scan);
		*val = scan.code[channel->channel];
		return err ?: IIO_VAL_INT;
	case IIO_CHAN_INFO_SCALE:
		*val = ADC_SPAN_MV;
		*val2 = ADC_BITS;
		return IIO_VAL_FRACTIONAL_LOG2;
	case IIO_CHAN_INFO_OFFSET:
		*val = -ADC_ZERO;
		return IIO_VAL_INT;
	default:
		return -EINVAL;
	}
}

/*
 * IIO wants a label for every channel. The labels that we make up have a dash, which a declared
 * name cannot have, so the two never collide.
 */
static void adc_iio_make_labels(struct adc_iio *iio)
{
	struct databoard_card *card = iio->adc->card;
	char line[sizeof("in31")];
	unsigned int i;

	for (i = 0; i < ADC_CHANNELS; i++) {
		snprintf(line, sizeof(line), "in%u", i);
		databoard_line_name(card, line, iio->labels[i]);
	}
	databoard_line_name(card, "count", iio->labels[ADC_IIO_COUNT]);
	databoard_line_name(card, "time", iio->labels[ADC_IIO_TIMESTAMP]);
}

static int adc_iio_read_label(struct iio_dev *indio_dev, const struct iio_chan_spec *channel,
			      char *label)
{
	struct adc_iio *iio = iio_priv(indio_dev);

	return sysfs_emit(label, "%s\n", iio->labels[channel->scan_index]);
}

static ssize_t lost_scans_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct adc_iio *iio = iio_priv(dev_to_iio_dev(dev));

	return sysfs_emit(buf, "%lu\n", READ_ONCE(iio->lost));
}
static DEVICE_ATTR_RO(lost_scans);

static struct attribute *adc_iio_attrs[] = { &dev_attr_lost_scans.attr, NULL };
static const struct attribute_group adc_iio_group = { .attrs = adc_iio_attrs };

static const struct iio_info adc_iio_info = {
	.read_raw = adc_iio_read_raw,
	.read_label = adc_iio_read_label,
	.attrs = &adc_iio_group,
};

static void adc_iio_describe(struct iio_chan_spec *channels, bool scaled)
{
	unsigned int i;

	for (i = 0; i < ADC_CHANNELS; i++) {
		channels[i] = (struct iio_chan_spec){
			.type = IIO_VOLTAGE,
			.indexed = 1,
			.channel = i,
			.info_mask_separate = BIT(IIO_CHAN_INFO_RAW),
			.scan_index = i,
			.scan_type = { .sign = 'u', .realbits = ADC_BITS, .storagebits = 16 },
		};
		if (scaled)
			channels[i].info_mask_shared_by_type = BIT(IIO_CHAN_INFO_SCALE) |
							       BIT(IIO_CHAN_INFO_OFFSET);
	}
	channels[ADC_IIO_COUNT] = (struct iio_chan_spec){
		.type = IIO_COUNT,
		.indexed = 1,
		.scan_index = ADC_IIO_COUNT,
		.scan_type = { .sign = 'u', .realbits = 32, .storagebits = 32 },
	};
	channels[ADC_IIO_TIMESTAMP] =
		(struct iio_chan_spec)IIO_CHAN_SOFT_TIMESTAMP(ADC_IIO_TIMESTAMP);
}

int devm_adc_iio_register(struct adc *adc)
{
	struct device *dev = databoard_dev(adc->card);
	struct iio_dev *indio_dev;
	struct adc_iio *iio;
	int err;

	indio_dev = devm_iio_device_alloc(dev, sizeof(*iio));
	if (!indio_dev)
		return -ENOMEM;
	iio = iio_priv(indio_dev);
	iio->adc = adc;
	iio->indio_dev = indio_dev;
	databoard_job_init(&iio->job, adc_iio_push);
	iio->scan.done = adc_iio_done;
	INIT_LIST_HEAD(&iio->scan.node);
	adc_iio_describe(iio->channels, adc->mode == ADC_MODE_KNOWN);
	adc_iio_make_labels(iio);

	indio_dev->name = "databoard-4115";
	indio_dev->label = dev_name(dev);
	indio_dev->info = &adc_iio_info;
	indio_dev->modes = INDIO_DIRECT_MODE;
	indio_dev->channels = iio->channels;
	indio_dev->num_channels = ARRAY_SIZE(iio->channels);

	err = devm_iio_triggered_buffer_setup(dev, indio_dev, adc_iio_top, adc_iio_thread,
					      &adc_iio_buffer_ops);
	if (err)
		return err;
	/* libiio takes a device with no trigger for a faulty one. */
	indio_dev->trig = databoard_iio_get(databoard_bus_trigger(adc->card->bus));
	err = devm_iio_device_register(dev, indio_dev);
	if (!err)
		databoard_iio_stop_with_reader(indio_dev);
	return err;
}
