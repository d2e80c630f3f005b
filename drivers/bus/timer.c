// SPDX-License-Identifier: GPL-2.0-only
/* The service thread's time as a trigger, for any rate, and for racks with no interrupt line. */
#include <linux/math64.h>

#include "internal.h"

#define DATABOARD_TIMER_DEFAULT_HZ	100

struct databoard_timer {
	struct databoard_trigger trigger;
	struct databoard_bus *bus;
	struct databoard_job job;
	/* Under the bus lock: */
	u32 hz;		/* 0 while it is stopped */
	u64 began;
	u64 ticks;
};

static struct databoard_timer *to_databoard_timer(struct databoard_trigger *trigger)
{
	return container_of(trigger, struct databoard_timer, trigger);
}

/* Counted from the start, so that a period of no whole nanoseconds does not drift */
static void databoard_timer_queue(struct databoard_timer *timer)
{
	databoard_job_queue(timer->bus, &timer->job, timer->began + 1 +
			    mul_u64_u32_div(timer->ticks + 1, NSEC_PER_SEC, timer->hz));
}

static void databoard_timer_run(struct databoard_job *job, u64 now)
{
	struct databoard_timer *timer = container_of(job, struct databoard_timer, job);
	unsigned long flags = databoard_lock(timer->bus);
	u64 ticks = 0;

	if (timer->hz) {
		ticks = mul_u64_u32_div(now - timer->began, timer->hz, NSEC_PER_SEC) - timer->ticks;
		timer->ticks += ticks;
		databoard_timer_queue(timer);
	}
	databoard_unlock(timer->bus, flags);
	if (ticks)
		databoard_trigger_fire(&timer->trigger, now, false, ticks);
}

static int databoard_timer_check(struct databoard_trigger *trigger, u32 hz)
{
	if (hz > DATABOARD_TRIGGER_MAX_HZ)
		return -ERANGE;
	return hz ? 0 : -EINVAL;
}

static void databoard_timer_set(struct databoard_timer *timer, u32 hz)
{
	unsigned long flags = databoard_lock(timer->bus);

	timer->hz = hz;
	timer->began = ktime_get_ns();
	timer->ticks = 0;
	databoard_job_cancel(timer->bus, &timer->job);
	if (hz)
		databoard_timer_queue(timer);
	databoard_unlock(timer->bus, flags);
}

static int databoard_timer_start(struct databoard_trigger *trigger)
{
	databoard_timer_set(to_databoard_timer(trigger), trigger->hz);
	return 0;
}

static void databoard_timer_stop(struct databoard_trigger *trigger)
{
	databoard_timer_set(to_databoard_timer(trigger), 0);
	databoard_service_sync(to_databoard_timer(trigger)->bus);
}

int devm_databoard_timer_register(struct databoard_bus *bus)
{
	struct device *parent = bus->node.dev.parent;
	struct databoard_timer *timer = devm_kzalloc(parent, sizeof(*timer), GFP_KERNEL);

	if (!timer)
		return -ENOMEM;
	timer->bus = bus;
	databoard_job_init(&timer->job, databoard_timer_run);
	snprintf(timer->trigger.name, sizeof(timer->trigger.name), "databoard%u-timer",
		 bus->number);
	bus->timer = timer->trigger.name;
	timer->trigger.hz = DATABOARD_TIMER_DEFAULT_HZ;
	timer->trigger.check = databoard_timer_check;
	timer->trigger.start = databoard_timer_start;
	timer->trigger.stop = databoard_timer_stop;
	return devm_databoard_trigger_register(parent, &timer->trigger);
}
