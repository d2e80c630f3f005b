// SPDX-License-Identifier: GPL-2.0-only
/* Triggers and the 4115, for tests. */
#include <sched.h>

#include "acquisition.h"

int trigger_try(int fd, const char *name, __u32 *hz)
{
	struct databoard_trigger_config config = { .hz = *hz };
	int error;

	snprintf(config.name, sizeof(config.name), "%s", name);
	error = call(fd, DATABOARD_IOC_SET_TRIGGER, &config);
	*hz = config.hz;
	return error;
}

void trigger_start(int fd, const char *name, __u32 hz)
{
	int error = trigger_try(fd, name, &hz);

	if (error)
		fail("cannot start %s (%u Hz): %s", name, hz, strerror(error));
}

int adc_open(__u32 channels)
{
	int fd = card_open(12, O_RDONLY);

	if (call(fd, DATABOARD_IOC_SET_QUEUE, &(__u32){ DATABOARD_QUEUE_MAX }) ||
	    call(fd, DATABOARD_IOC_ANALOG_SET_CHANNELS, &channels))
		fail("cannot set the 4115 up: %m");
	/* The kernel's clearing up after a load or a close would hold up the service thread. */
	if (timed())
		sleep_ns(500 * MS);
	return fd;
}

unsigned int step_code(unsigned int channel, unsigned long conversion)
{
	return (channel * 128 + conversion) % 4096;
}

void adc_count_steps(__u32 channels)
{
	unsigned int channel;

	for (channel = 0; channel < DATABOARD_ANALOG_CHANNELS; channel++) {
		if (!(channels & BIT(channel)))
			continue;
		sim_set(SHAPE_STEPS, ADC "/in%u_shape", channel);
		sim_set(-5000000 + 312500LL * channel, ADC "/in%u_uv", channel);
		sim_set(0, ADC "/in%u_conversions", channel);
	}
}

void adc_set_conversion(long ns)
{
	sim_set(ns, ADC "/conversion_ns");
	if (file_write(BUS "/delete_card", "12") || file_write(BUS "/new_card", "12:4115"))
		fail("cannot declare the 4115 again");
}

/* Changes at each of the kernel's ticks */
static long jiffy(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
	return now.tv_nsec;
}

struct spin spin_for(__u64 ns, int priority)
{
	__u64 now, last, began, own = 0, *longest;
	long before, between, after;
	struct spin spin = {};

	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ priority }))
		fail("cannot take the CPU: %m");
	before = jiffy();
	began = now_ns();
	between = jiffy();
	for (last = began; last - began < ns; last = now, before = between, between = after) {
		now = now_ns();
		after = jiffy();
		if (now - last < 2 * US)
			own += now - last;
		longest = before == after ? &spin.longest_ns : &spin.longest_at_tick_ns;
		if (now - last > *longest)
			*longest = now - last;
	}
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){});
	spin.percent = own * 100 / (last - began);
	return spin;
}
