// SPDX-License-Identifier: GPL-2.0-only
/* The service thread's time as a trigger: at any rates at once, and with no interrupt line. */
#include "internal.h"

#define DATABOARD_TIMER_DEFAULT_HZ	100

struct databoard_timer {
	struct databoard_trigger trigger;
	struct databoard_bus *bus;
	struct databoard_job job;
};

static void databoard_timer_run(struct databoard_job *job, u64 now)
{
	databoard_trigger_fire(&container_of(job, struct databoard_timer, job)->trigger, now,
			       false, 0);
}

static int databoard_timer_check(struct databoard_trigger *trigger, u32 hz)
{
	if (hz > DATABOARD_TRIGGER_MAX_HZ)
		return -ERANGE;
	return hz ? 0 : -EINVAL;
}

static void databoard_timer_wake(struct databoard_trigger *trigger, u64 when)
{
	struct databoard_timer *timer = container_of(trigger, struct databoard_timer, trigger);
	unsigned long flags = databoard_lock(timer->bus);

	databoard_job_queue(timer->bus, &timer->job, when);
	databoard_unlock(timer->bus, flags);
}

static void databoard_timer_stop(struct databoard_trigger *trigger)
{
	struct databoard_timer *timer = container_of(trigger, struct databoard_timer, trigger);

	databoard_job_end(timer->bus, &timer->job);
	databoard_job_init(&timer->job, databoard_timer_run);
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
	timer->trigger.wake = databoard_timer_wake;
	timer->trigger.stop = databoard_timer_stop;
	return devm_databoard_trigger_register(parent, &timer->trigger);
}
