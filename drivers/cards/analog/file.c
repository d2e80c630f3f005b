// SPDX-License-Identifier: GPL-2.0-only
/* The 4115's character device: conversions on demand, and a scan at each tick. */
#include <linux/bitops.h>

#include "adc.h"

/*
 * The private data of a file. "chosen" is under the file's config_lock, and the rest under the
 * bus lock.
 */
struct adc_stream {
	u32 chosen;			/* 0 for all */
	struct databoard_file *file;	/* NULL until it first asks for a trigger */
	struct adc_scan scan;
	struct databoard_tick tick;
	u32 overruns;			/* ticks since the running scan's own */
};

static struct adc_stream *adc_stream(struct databoard_file *file)
{
	return (struct adc_stream *)file->priv;
}

static void adc_count_lost_scans(struct adc_stream *stream, u32 scans)
{
	u32 records = DIV_ROUND_UP(hweight32(stream->scan.channels), DATABOARD_ANALOG_PER_RECORD);

	databoard_count_lost(stream->file, scans * records);
}

static void adc_stream_done(struct adc_scan *scan, int err)
{
	struct adc_stream *stream = container_of(scan, struct adc_stream, scan);
	struct databoard_event event = {
		.timestamp_ns = stream->tick.timestamp,
		.type = err ? DATABOARD_EVENT_ANALOG_TIMEOUT : DATABOARD_EVENT_ANALOG,
		.flags = databoard_tick_flags(&stream->tick),
	};
	u32 left = err ? 0 : scan->channels;
	unsigned int i;

	while (left) {
		event.value = 0;
		event.changed = 0;
		for (i = 0; left && i < DATABOARD_ANALOG_PER_RECORD; i++, left &= left - 1) {
			event.value |= (u64)scan->code[__ffs(left)] << 16 * i;
			event.changed |= BIT(__ffs(left));
		}
		databoard_push(stream->file, &event);
	}

	/* The gap belongs after the scan that caused it. */
	adc_count_lost_scans(stream, stream->overruns + !!err);
	stream->overruns = 0;
	if (err == -ETIMEDOUT)
		databoard_push(stream->file, &event);
}

static void adc_stream_tick(struct databoard_listener *listener, const struct databoard_tick *tick)
{
	struct databoard_file *file = container_of(listener, struct databoard_file, listener);
	struct adc_stream *stream = adc_stream(file);
	unsigned long flags = databoard_lock(file->bus);

	databoard_listen(file);
	if (adc_scan_running(&stream->scan)) {
		stream->overruns += tick->missed + 1;
	} else {
		adc_count_lost_scans(stream, tick->missed);
		stream->tick = *tick;
		adc_scan_start(databoard_drvdata(file->card), &stream->scan, tick);
	}
	databoard_unlock(file->bus, flags);
}

static void adc_release(struct databoard_file *file)
{
	struct adc_stream *stream = adc_stream(file);

	if (stream->file)
		adc_scan_cancel(databoard_drvdata(file->card), &stream->scan);
	stream->overruns = 0;
}

static int adc_set_trigger(struct databoard_file *file, void *arg)
{
	struct adc_stream *stream = adc_stream(file);
	int err;

	mutex_lock(&file->config_lock);
	if (!file->triggered) {
		stream->file = file;
		stream->scan.channels = stream->chosen ?: U32_MAX;
		stream->scan.done = adc_stream_done;
		INIT_LIST_HEAD(&stream->scan.node);
		file->listener.tick = adc_stream_tick;
		file->listener.load = adc_load(databoard_drvdata(file->card),
					       stream->scan.channels);
	}
	err = databoard_stream_attach(file, arg);
	mutex_unlock(&file->config_lock);
	return err;
}

static int adc_clear_trigger(struct databoard_file *file, void *arg)
{
	unsigned long flags;

	mutex_lock(&file->config_lock);
	databoard_stream_detach(file);
	flags = databoard_lock(file->bus);
	adc_release(file);
	databoard_unlock(file->bus, flags);
	mutex_unlock(&file->config_lock);
	return 0;
}

static int adc_set_channels(struct databoard_file *file, void *arg)
{
	u32 channels = *(u32 *)arg;
	int err = 0;

	if (!channels)
		return -EINVAL;
	mutex_lock(&file->config_lock);
	if (file->triggered)
		err = -EBUSY;
	else
		adc_stream(file)->chosen = channels;
	mutex_unlock(&file->config_lock);
	return err;
}

static int adc_get_info(struct databoard_file *file, void *arg)
{
	const struct adc *adc = databoard_drvdata(file->card);
	struct databoard_analog_info *info = arg;

	info->bits = ADC_BITS;
	info->mode = adc->mode;
	info->conversion_ns = adc->conversion_ns;
	if (adc->mode == ADC_MODE_KNOWN) {
		info->span_uv = ADC_SPAN_MV * 1000;
		info->zero = ADC_ZERO;
	}
	return 0;
}

static int adc_read_one(struct databoard_file *file, void *arg)
{
	struct databoard_analog_sample *sample = arg;
	struct adc_scan scan = { .file = file };
	int err;

	if (sample->channel >= ADC_CHANNELS)
		return -EINVAL;
	scan.channels = BIT(sample->channel);
	err = adc_scan_now(databoard_drvdata(file->card), &scan);
	sample->code = scan.code[sample->channel];
	return err;
}

static int adc_read_many(struct databoard_file *file, void *arg)
{
	struct databoard_analog_scan *result = arg;
	struct adc_scan scan = { .channels = result->channels, .file = file };
	int err;

	if (!result->channels || result->reserved)
		return -EINVAL;
	err = adc_scan_now(databoard_drvdata(file->card), &scan);
	result->timestamp_ns = scan.began;
	memcpy(result->code, scan.code, sizeof(result->code));
	return err;
}

static const struct databoard_call adc_calls[] = {
	{ DATABOARD_IOC_ANALOG_INFO, 0, adc_get_info },
	{ DATABOARD_IOC_ANALOG_READ, 0, adc_read_one },
	{ DATABOARD_IOC_ANALOG_SCAN, 0, adc_read_many },
	{ DATABOARD_IOC_ANALOG_SET_CHANNELS, 0, adc_set_channels },
	{ DATABOARD_IOC_SET_TRIGGER, 0, adc_set_trigger },
	{ DATABOARD_IOC_SET_SAMPLING, 0, adc_set_trigger },
	{ DATABOARD_IOC_CLEAR_TRIGGER, 0, adc_clear_trigger },
	{}
};

const struct databoard_file_ops adc_file_ops = {
	.calls = adc_calls,
	.size = sizeof(struct adc_stream),
	.release = adc_release,
};
