/* SPDX-License-Identifier: GPL-2.0-only */
/* What the tests of triggers and of the 4115 share. The card is at address 12. */
#ifndef ACQUISITION_H
#define ACQUISITION_H

#include "rack.h"

#define TRIGGERS	"/sys/class/databoard-trigger"
#define TIMER		"databoard0-timer"
#define CLOCK		"databoard0-hd146818"
#define ADC		"rack0/12"

enum { SHAPE_CONSTANT, SHAPE_RAMP, SHAPE_SINE, SHAPE_STEPS };

/* 0 or an errno; "hz" returns what the call does. */
int trigger_try(int fd, const char *name, __u32 *hz);
void trigger_start(int fd, const char *name, __u32 hz);

/* The 4115, with the longest queue and these channels chosen */
int adc_open(__u32 channels);
/* From now on channel N gives step_code(N, 0), step_code(N, 1), ... */
void adc_count_steps(__u32 channels);
unsigned int step_code(unsigned int channel, unsigned long conversion);
/* Change the model's conversion time, and let the driver measure it anew. */
void adc_set_conversion(long ns);

/*
 * The longest that a spinning task was kept from the CPU, and its share; for 0.9 s
 * at most. The kernel's own tick is kept apart: the softirqs that follow it take
 * any time, with interrupts on, and so join the interrupts before and after them.
 */
struct spin {
	__u64 longest_ns;
	__u64 longest_at_tick_ns;
	unsigned int percent;
};

struct spin spin_for(__u64 ns, int priority);

#endif
