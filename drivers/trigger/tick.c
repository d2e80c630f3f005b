// SPDX-License-Identifier: GPL-2.0-only
/* Counting a trigger's ticks, and passing them to its listeners. */
#include <linux/delay.h>
#include <linux/math64.h>

#include "internal.h"

/* The caller may be a real-time thread, so it serves a crowd in turns and lets others run. */
#define DATABOARD_TURN		128
#define DATABOARD_TURN_REST_US	60

/**
 * databoard_ticks_missed() - how many ticks of a clock chip passed before the one just noticed
 * @phase: the caller's record of when the last tick came, by the raw clock; 0 at first
 * @hz: the chip's rate, or 0 if the ticks are not periodic
 *
 * A chip has one flag for any number of ticks, so the count comes from the time. A tick is
 * never noticed before it happens, so the earliest notice is the best guess at the phase. The
 * guess is moved later by 1/4096 of each period, which is more than a crystal can be slow, so
 * that drift never looks like a loss. NTP slews all clocks but the raw one by far more.
 *
 * Return: the number of ticks that went unnoticed.
 */
u32 databoard_ticks_missed(u64 *phase, u32 hz)
{
	/* The flag was cleared just now, not when the interrupt began. */
	u64 ticks, now = ktime_get_raw_ns();
	u32 period;

	if (!hz || !*phase || now <= *phase) {
		*phase = now;
		return 0;
	}
	period = NSEC_PER_SEC / hz;
	ticks = div_u64(now - *phase + period / 16, period) ?: 1;
	*phase = min(now, *phase + ticks * (period + period / 4096));
	return ticks - 1;
}
EXPORT_SYMBOL_GPL(databoard_ticks_missed);

/*
 * How many ticks a listener's trigger has had by a given time. On a timer, each tick is placed
 * by its distance from the first, so that a period that is no whole number of nanoseconds
 * cannot drift.
 */
static u64 databoard_ticks_by(const struct databoard_listener *listener, u64 time)
{
	const struct databoard_sampling *own = &listener->sampling;
	s64 ns = time - (own->first_ns ?: listener->trigger->phase);

	if (!listener->trigger->wake)
		return atomic64_read(&listener->trigger->ticks);
	return ns < 0 ? 0 :
	       div_u64(mul_u64_u32_div(ns, own->trigger.hz, NSEC_PER_SEC), own->seconds) + 1;
}

static void databoard_await_tick(struct databoard_listener *listener, u64 seen)
{
	const struct databoard_sampling *own = &listener->sampling;
	struct databoard_trigger *trigger = listener->trigger;

	listener->seen = seen;
	listener->node.expires = !trigger->wake ? seen + 1 : (own->first_ns ?: trigger->phase) + 1 +
		mul_u64_u32_div(seen * own->seconds, NSEC_PER_SEC, own->trigger.hz);
	timerqueue_init(&listener->node);
	timerqueue_add(&trigger->listeners, &listener->node);
}

void databoard_listener_begin(struct databoard_listener *listener,
			      struct databoard_trigger *trigger)
{
	listener->trigger = trigger;
	WRITE_ONCE(trigger->users, trigger->users + 1);
	spin_lock_irq(&trigger->lock);
	if (listener->sampling.seconds == 1)
		WRITE_ONCE(trigger->hz, listener->sampling.trigger.hz);
	if (trigger->users == 1)
		trigger->phase = trigger->wake ? ktime_get_ns() : 0;
	listener->first = databoard_ticks_by(listener, ktime_get_ns());
	databoard_await_tick(listener, listener->first);
	if (trigger->wake)
		trigger->wake(trigger, listener->node.expires);
	spin_unlock_irq(&trigger->lock);
}

/* Serve the listener that has waited longest, and return whether there was one. */
static bool databoard_serve_listener(struct databoard_trigger *trigger)
{
	struct timerqueue_node *next;
	bool waits;

	spin_lock_irq(&trigger->lock);
	next = timerqueue_getnext(&trigger->listeners);
	waits = next && next->expires <= (trigger->wake ? trigger->timestamp :
							  atomic64_read(&trigger->ticks));
	if (waits) {
		struct databoard_listener *listener = container_of(next, typeof(*listener), node);
		u64 ticks = databoard_ticks_by(listener, trigger->timestamp);
		struct databoard_tick tick = {
			.timestamp = trigger->timestamp, .polled = trigger->polled,
			.count = ticks - listener->first, .missed = ticks - listener->seen - 1,
			.millihz = listener->millihz, .late = READ_ONCE(trigger->late),
		};

		timerqueue_del(&trigger->listeners, next);
		databoard_await_tick(listener, ticks);
		if (listener->tick)
			listener->tick(listener, &tick);
	} else if (next && trigger->wake) {
		trigger->wake(trigger, next->expires);
	}
	spin_unlock_irq(&trigger->lock);
	return waits;
}

/*
 * Pass the last tick to the listeners that wait for it. Call this from a thread. The loop runs
 * once more than there are listeners, as the round that finds none due sets a timer's next
 * alarm.
 */
void databoard_trigger_serve(struct databoard_trigger *trigger)
{
	unsigned int served, most = READ_ONCE(trigger->users) + 1;

	for (served = 1; served <= most && databoard_serve_listener(trigger); served++) {
		cond_resched();
		if (served % DATABOARD_TURN == 0)
			usleep_range(DATABOARD_TURN_REST_US, DATABOARD_TURN_REST_US);
	}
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
	struct databoard_listener *next;
	unsigned long flags;

	spin_lock_irqsave(&trigger->lock, flags);
	next = rb_entry_safe(timerqueue_getnext(&trigger->listeners), typeof(*next), node);
	if (next && (!trigger->wake || next->node.expires <= timestamp)) {
		if (trigger->wake)
			ticks = databoard_ticks_by(next, timestamp) - next->seen;
		ticks = ticks ?: databoard_ticks_missed(&trigger->phase, trigger->hz) + 1;
		atomic64_add(ticks, &trigger->ticks);
		atomic64_add(ticks - 1, &trigger->unnoticed);
		trigger->timestamp = timestamp;
		trigger->polled = polled;
	}
	spin_unlock_irqrestore(&trigger->lock, flags);
}
EXPORT_SYMBOL_GPL(databoard_trigger_note);

/* The source was restarted with a new phase, so its next tick must not be taken for a loss. */
void databoard_trigger_resync(struct databoard_trigger *trigger)
{
	unsigned long flags;

	spin_lock_irqsave(&trigger->lock, flags);
	trigger->phase = 0;
	spin_unlock_irqrestore(&trigger->lock, flags);
}
EXPORT_SYMBOL_GPL(databoard_trigger_resync);
