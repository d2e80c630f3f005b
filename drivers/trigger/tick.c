// SPDX-License-Identifier: GPL-2.0-only
/* Counting a trigger's ticks, and passing them to its listeners. */
#include <linux/math64.h>

#include "internal.h"

/**
 * databoard_trigger_check() - whether a trigger has a rate, whatever the load
 * @trigger: the trigger
 * @hz: the rate
 *
 * Return: 0, -ERANGE or -EINVAL.
 */
int databoard_trigger_check(struct databoard_trigger *trigger, u32 hz)
{
	if (trigger->check)
		return trigger->check(trigger, hz);
	return hz == READ_ONCE(trigger->hz) ? 0 : -EINVAL;
}
EXPORT_SYMBOL_GPL(databoard_trigger_check);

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

/* Serve the listener that has waited longest, and return whether there was one. */
static bool databoard_serve_listener(struct databoard_trigger *trigger)
{
	struct databoard_listener *listener;
	struct databoard_tick tick;
	bool waits;

	spin_lock_irq(&trigger->lock);
	listener = list_first_entry_or_null(&trigger->listeners, struct databoard_listener, node);
	waits = listener && listener->seen != trigger->ticks;
	if (waits) {
		tick.timestamp = trigger->timestamp;
		tick.count = trigger->ticks - listener->first;
		tick.missed = trigger->ticks - listener->seen - 1;
		tick.polled = trigger->polled;
		listener->seen = trigger->ticks;
		list_move_tail(&listener->node, &trigger->listeners);
		if (listener->tick)
			listener->tick(listener, &tick);
	}
	spin_unlock_irq(&trigger->lock);
	return waits;
}

/* Pass the last tick to a trigger's listeners; call from a thread. */
void databoard_trigger_serve(struct databoard_trigger *trigger)
{
	unsigned int left = READ_ONCE(trigger->users);

	while (left-- && databoard_serve_listener(trigger))
		cond_resched();
}
EXPORT_SYMBOL_GPL(databoard_trigger_serve);

/**
 * databoard_trigger_note() - count a tick, which databoard_trigger_serve() is to pass on
 * @trigger: the trigger; call from any handler or thread
 * @timestamp: when it was noticed
 * @polled: no interrupt marked that time
 * @ticks: how many have passed since the last call, or 0 to have the time tell
 */
void databoard_trigger_note(struct databoard_trigger *trigger, u64 timestamp, bool polled,
			    u64 ticks)
{
	unsigned long flags;

	spin_lock_irqsave(&trigger->lock, flags);
	if (!list_empty(&trigger->listeners)) {
		/* The flag was cleared just now, not when the interrupt began. */
		ticks = ticks ?: databoard_ticks_missed(trigger, ktime_get_ns()) + 1;
		trigger->ticks += ticks;
		trigger->unnoticed += ticks - 1;
		trigger->timestamp = timestamp;
		trigger->polled = polled;
	}
	spin_unlock_irqrestore(&trigger->lock, flags);
}
EXPORT_SYMBOL_GPL(databoard_trigger_note);

/* The ticks have a new phase, so the next one shows no loss. */
void databoard_trigger_resync(struct databoard_trigger *trigger)
{
	unsigned long flags;

	spin_lock_irqsave(&trigger->lock, flags);
	trigger->phase = 0;
	spin_unlock_irqrestore(&trigger->lock, flags);
}
EXPORT_SYMBOL_GPL(databoard_trigger_resync);
