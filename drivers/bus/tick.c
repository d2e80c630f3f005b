// SPDX-License-Identifier: GPL-2.0-only
/* Counting a trigger's ticks, and passing them to its listeners. */
#include <linux/math64.h>

#include "trigger-internal.h"

/*
 * A clock chip has one flag for any number of ticks, so the count comes from the
 * time. A tick is never noticed before it happens, which keeps "phase" close
 * behind the true one. It creeps forward by 1/4096, more than a crystal can be
 * slow, so that drift never looks like a loss.
 */
static u32 databoard_ticks_missed(struct databoard_trigger *trigger, u64 now)
{
	u32 period;
	u64 ticks;

	if (!trigger->hz || !trigger->phase || now <= trigger->phase) {
		trigger->phase = now;
		return 0;
	}
	period = NSEC_PER_SEC / trigger->hz;
	ticks = div_u64(now - trigger->phase + period / 16, period) ?: 1;
	trigger->phase = min(now, trigger->phase + ticks * (period + period / 4096));
	return ticks - 1;
}

static struct databoard_listener *databoard_next_listener(struct databoard_trigger *trigger)
{
	struct databoard_listener *listener;

	listener = list_first_entry_or_null(&trigger->listeners, struct databoard_listener, node);
	return listener && listener->seen != trigger->ticks ? listener : NULL;
}

/* One listener a run, so that the pacer can stop between any two */
void databoard_trigger_serve(struct databoard_job *job)
{
	struct databoard_trigger *trigger = container_of(job, struct databoard_trigger, job);
	struct databoard_listener *listener;

	spin_lock(&trigger->lock);
	listener = databoard_next_listener(trigger);
	if (listener) {
		struct databoard_tick tick = {
			.timestamp = trigger->timestamp,
			.count = trigger->ticks - listener->first,
			.missed = trigger->ticks - listener->seen - 1,
			.polled = trigger->polled,
		};

		listener->seen = trigger->ticks;
		list_move_tail(&listener->node, &trigger->listeners);
		if (listener->tick)
			listener->tick(listener, &tick);
	}
	if (databoard_next_listener(trigger))
		databoard_job_queue(job, ktime_get_ns());
	spin_unlock(&trigger->lock);
}

/* With 0 for "ticks", the time says how many there were. */
static void databoard_trigger_note(struct databoard_trigger *trigger, u64 timestamp, bool polled,
				   u64 ticks)
{
	unsigned long flags;
	bool heard;

	spin_lock_irqsave(&trigger->lock, flags);
	heard = !list_empty(&trigger->listeners);
	if (heard) {
		/* The flag was cleared just now, not when the interrupt began. */
		ticks = ticks ?: databoard_ticks_missed(trigger, ktime_get_ns()) + 1;
		trigger->ticks += ticks;
		trigger->unnoticed += ticks - 1;
		trigger->timestamp = timestamp;
		trigger->polled = polled;
	}
	spin_unlock_irqrestore(&trigger->lock, flags);
	if (heard)
		databoard_job_run(&trigger->job, timestamp);
}

/**
 * databoard_trigger_fire() - pass a tick to a trigger's listeners
 * @trigger: the trigger; not after its parent's driver has been removed
 * @timestamp: when it was noticed
 * @polled: no interrupt marked that time
 *
 * If there are many, some are served after this has returned.
 */
void databoard_trigger_fire(struct databoard_trigger *trigger, u64 timestamp, bool polled)
{
	databoard_trigger_note(trigger, timestamp, polled, 0);
}
EXPORT_SYMBOL_GPL(databoard_trigger_fire);

/* For a source that knows how many ticks have passed since it last fired */
void databoard_trigger_fire_counted(struct databoard_trigger *trigger, u64 timestamp, u64 ticks)
{
	databoard_trigger_note(trigger, timestamp, false, ticks);
}

/**
 * databoard_trigger_resync() - say that the ticks have a new phase
 * @trigger: the trigger
 */
void databoard_trigger_resync(struct databoard_trigger *trigger)
{
	unsigned long flags;

	spin_lock_irqsave(&trigger->lock, flags);
	trigger->phase = 0;
	spin_unlock_irqrestore(&trigger->lock, flags);
}
EXPORT_SYMBOL_GPL(databoard_trigger_resync);
