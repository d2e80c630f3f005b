// SPDX-License-Identifier: GPL-2.0-only
#include <sys/ioctl.h>

#include "motor-common.h"
#include "plant.h"

void motor_open(struct device *card, const char *word, int flags, const char *type)
{
	must(open_motor(the_fault(), word, find_axis(word), flags, type, card));
}

void ruled_call(const struct device *card, unsigned long request, void *arg, const __u32 *rule,
		const char *what)
{
	if (ioctl(card->fd, request, arg))
		must(motor_failed(the_fault(), card, errno, *rule, what));
}

bool await_event(struct motor_records *records, struct databoard_event *event, int timeout_ms)
{
	int result;

	records->all.stop = &stopped;
	result = await_motor(the_fault(), records, timeout_ms, event);
	if (result < 0 && result != -EINTR)
		must(result);
	return result > 0;
}

void guard(const struct device *card, bool on)
{
	must(guard_motor(the_fault(), card, on));
}

void keep_alive(const struct device *card)
{
	must(feed_motor(the_fault(), card));
}
