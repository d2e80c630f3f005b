// SPDX-License-Identifier: GPL-2.0-only
/* A file on a trigger: one record a tick. */
#include <linux/string.h>

#include "../internal.h"

/*
 * Note the tick, and leave the sample to the file's job. A tick that still waits is counted as
 * lost.
 */
static void databoard_stream_tick(struct databoard_listener *listener,
				  const struct databoard_tick *tick)
{
	struct databoard_file *file = container_of(listener, struct databoard_file, listener);
	unsigned long flags = databoard_lock(file->bus);
	u32 missed = file->tick.count ? file->tick.missed + 1 : 0;

	file->triggered = true;
	file->tick = *tick;
	file->tick.missed += missed;
	databoard_job_queue(file->bus, &file->job, tick->timestamp);
	databoard_unlock(file->bus, flags);
}

/* Take the sample for the tick that waits, if one does. The bus lock is held. */
void databoard_stream_sample(struct databoard_file *file)
{
	if (!file->tick.count)
		return;
	databoard_listen(file);
	databoard_count_lost(file, file->tick.missed);
	if (file->card && databoard_usable(file->card))
		databoard_count_lost(file, 1);
	else
		file->node->ops->tick(file, &file->tick);
	file->tick.count = 0;
}

static void databoard_stream_gone(struct databoard_listener *listener)
{
	struct databoard_file *file = container_of(listener, struct databoard_file, listener);
	unsigned long flags = databoard_lock(file->bus);

	databoard_stream_sample(file);
	databoard_push(file, &(struct databoard_event){
		.timestamp_ns = ktime_get_ns(),
		.type = DATABOARD_EVENT_TRIGGER_GONE,
	});
	databoard_unlock(file->bus, flags);
}

/**
 * databoard_stream_attach() - put a file on a trigger
 * @file: with the tick and the load of its listener set; config_lock held
 * @config: the argument of ``DATABOARD_IOC_SET_SAMPLING``, or that of
 *	``DATABOARD_IOC_SET_TRIGGER``, which arrives with zeros after it
 *
 * Return: the result of that call.
 */
int databoard_stream_attach(struct databoard_file *file, struct databoard_trigger_config *config)
{
	struct databoard_sampling req = *container_of(config, struct databoard_sampling, trigger);
	char *name = req.trigger.name;
	unsigned long flags;
	int err;

	lockdep_assert_held(&file->config_lock);
	if (config->reserved || strnlen(name, sizeof(config->name)) == sizeof(config->name) ||
	    (req.flags & ~(DATABOARD_SAMPLE_OUTPUTS | DATABOARD_SAMPLE_DEBOUNCED)))
		return -EINVAL;
	if (!*name && file->bus->clock)
		strscpy(name, file->bus->clock, sizeof(config->name));

	file->listener.gone = databoard_stream_gone;
	err = databoard_trigger_listen(&file->listener, &req);
	config->hz = req.trigger.hz;
	if (err)
		return err;
	flags = databoard_lock(file->bus);
	file->triggered = true;
	databoard_listen(file);
	databoard_unlock(file->bus, flags);
	return 0;
}
EXPORT_SYMBOL_GPL(databoard_stream_attach);

/**
 * databoard_stream_detach() - take a file off its trigger, if it has one
 * @file: the file; config_lock held
 */
void databoard_stream_detach(struct databoard_file *file)
{
	unsigned long flags;

	lockdep_assert_held(&file->config_lock);
	if (file->listener.tick)
		databoard_trigger_detach(&file->listener);
	flags = databoard_lock(file->bus);
	file->triggered = false;
	file->tick.count = 0;
	databoard_unlock(file->bus, flags);
}
EXPORT_SYMBOL_GPL(databoard_stream_detach);

int databoard_stream_start(struct databoard_file *file, void *arg)
{
	int err;

	if (!file->node->ops->tick)
		return -ENOTTY;

	mutex_lock(&file->config_lock);
	if (!file->listener.tick) {
		file->listener.tick = databoard_stream_tick;
		file->listener.load.accesses = file->card ? file->card->client.cost : 0;
	}
	err = databoard_stream_attach(file, arg);
	mutex_unlock(&file->config_lock);
	return err;
}

int databoard_stream_stop(struct databoard_file *file, void *arg)
{
	mutex_lock(&file->config_lock);
	databoard_stream_detach(file);
	mutex_unlock(&file->config_lock);
	return 0;
}
