/* SPDX-License-Identifier: GPL-2.0-only */
/* The digital cards, as the manual has them, through both of their interfaces. */
#ifndef DIGITAL_H
#define DIGITAL_H

#include <linux/gpio.h>

#include "rack.h"

#define DIGITAL_RACK	"cards=1:4005,2:4006,3:4008,4:4011,5:4103,6:4095,8:4085,9:4013"
#define INT(n)		BIT(32 + (n))
#define IDLE_4085	0xfffffffffULL

struct digital_card {
	const char *type;
	unsigned int address, inputs, outputs;
};

/* Those of DIGITAL_RACK; the last has no type. */
extern const struct digital_card digital_cards[];

/* These return 0 or an errno. */
int set_outputs(int fd, __u64 mask, __u64 value);
int watch_edges(int fd, __u64 rising, __u64 falling);
int call_with(int fd, unsigned long request, __u64 value);

__u64 get_inputs(int fd);
__u64 get_outputs(int fd);
/* Open a card, choose its edges, and take the first state. */
int listen_to(unsigned int address, __u64 rising, __u64 falling);
/* Have the simulator invert some inputs "count" times. */
void toggle_inputs(unsigned int address, __u64 mask, __u64 period_ns, long count);

/* "gpiochipN" */
const char *gpio_chip(const char *label);
/* A request for "count" lines from "first": the file, or minus an errno */
int gpio_request(const char *label, unsigned int first, unsigned int count, __u64 flags,
		 __u64 values, unsigned int debounce_us);
__u64 gpio_get(int fd);
void gpio_set(int fd, __u64 mask, __u64 values);

#endif
