// SPDX-License-Identifier: GPL-2.0-only
/* A kernel timer as a trigger, for any rate, and for racks with no interrupt line. */
#include <linux/math64.h>

#include "trigger-internal.h"

#define DATABOARD_TIMER_DEFAULT_HZ	100

struct databoard_timer {
	struct databoard_trigger trigger;
	struct hrtimer timer;
	u64 began;
	u64 ticks;
};

static struct databoard_timer *to_databoard_timer(struct databoard_trigger *trigger)
{
	return container_of(trigger, struct databoard_timer, trigger);
}

/* Counted from the start, so that a period of no whole nanoseconds does not drift */
static u64 databoard_timer_next(const struct databoard_timer *timer)
{
	return timer->began + 1 +
	       mul_u64_u32_div(timer->ticks + 1, NSEC_PER_SEC, timer->trigger.hz);
}

static enum hrtimer_restart databoard_timer_expired(struct hrtimer *hrtimer)
{
	struct databoard_timer *timer = container_of(hrtimer, struct databoard_timer, timer);
	u64 now = ktime_get_ns(), before = timer->ticks;

	timer->ticks = mul_u64_u32_div(now - timer->began, timer->trigger.hz, NSEC_PER_SEC);
	if (timer->ticks != before)
		databoard_trigger_fire_counted(&timer->trigger, now, timer->ticks - before);

	/* On a machine too slow for the rate, the next tick must not follow at once. */
	hrtimer_set_expires(hrtimer, max(databoard_timer_next(timer),
					 ktime_get_ns() + DATABOARD_RUN_PAUSE_NS));
	return HRTIMER_RESTART;
}

static int databoard_timer_check(struct databoard_trigger *trigger, u32 hz)
{
	if (hz > DATABOARD_TRIGGER_MAX_HZ)
		return -ERANGE;
	return hz ? 0 : -EINVAL;
}

static int databoard_timer_start(struct databoard_trigger *trigger)
{
	struct databoard_timer *timer = to_databoard_timer(trigger);

	timer->began = ktime_get_ns();
	timer->ticks = 0;
	hrtimer_start(&timer->timer, databoard_timer_next(timer), HRTIMER_MODE_ABS);
	return 0;
}

static void databoard_timer_stop(struct databoard_trigger *trigger)
{
	hrtimer_cancel(&to_databoard_timer(trigger)->timer);
}

int devm_databoard_timer_register(struct databoard_bus *bus)
{
	struct device *parent = bus->node.dev.parent;
	struct databoard_timer *timer;

	timer = devm_kzalloc(parent, sizeof(*timer), GFP_KERNEL);
	if (!timer)
		return -ENOMEM;
	hrtimer_setup(&timer->timer, databoard_timer_expired, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	snprintf(timer->trigger.name, sizeof(timer->trigger.name), "databoard%u-timer",
		 bus->number);
	timer->trigger.hz = DATABOARD_TIMER_DEFAULT_HZ;
	timer->trigger.check = databoard_timer_check;
	timer->trigger.start = databoard_timer_start;
	timer->trigger.stop = databoard_timer_stop;
	return devm_databoard_trigger_register(parent, &timer->trigger);
}
