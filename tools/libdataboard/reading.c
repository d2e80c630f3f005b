// SPDX-License-Identifier: LGPL-2.1-or-later
#include <sys/ioctl.h>

#include "reading.h"

/* What one card showed */
struct look {
	__u64 wanted[2], levels[2];	/* of the inputs, and of the outputs */
	struct databoard_analog_scan scan;
};

/* Return 0 or an errno. */
static int look_at(const struct open_card *card, struct look *look)
{
	int fd = card->device.fd;

	look->scan.channels = look->wanted[0];
	if (card->analog)
		return ioctl(fd, DATABOARD_IOC_ANALOG_SCAN, &look->scan) ? errno : 0;
	if (look->wanted[0] && ioctl(fd, DATABOARD_IOC_GET_INPUTS, &look->levels[0]))
		return errno;
	if (look->wanted[1] && ioctl(fd, DATABOARD_IOC_GET_OUTPUTS, &look->levels[1]))
		return errno;
	return 0;
}

/* Whether one look serves both. Signals that cannot be used share their failure. */
static bool goes_with(const struct target *a, const struct target *b)
{
	if (a->counts || b->counts)
		return false;
	return a->card == b->card && a->obstacle == b->obstacle && a->place.bus == b->place.bus &&
	       a->place.address == b->place.address;
}

int read_next_card(struct databoard_plant *handle, const struct targets *targets,
		   struct reading *readings)
{
	const struct target *first, *list = targets->list;
	struct look look = {};
	size_t i, start = 0;
	int error;

	while (start < targets->count && readings[start].done)
		start++;
	if (start == targets->count)
		return 0;
	first = &list[start];
	if (first->counts) {
		readings[start] = (struct reading){ .done = true };
		readings[start].error = read_total(handle, first, &readings[start].total);
		return readings[start].error ?: 1;
	}
	for (i = start; i < targets->count; i++)
		if (goes_with(first, &list[i]))
			look.wanted[list[i].line.output] |= 1ULL << list[i].line.bit;

	error = target_card(handle, first) ?: look_at(first->card, &look);
	if (error > 0)
		error = call_failed(&handle->fault, &first->card->device, error,
				    phrase("read %s", first->name).text);
	for (i = start; i < targets->count; i++) {
		if (!goes_with(first, &list[i]))
			continue;
		readings[i] = (struct reading){ .done = true, .error = error };
		if (!error && list[i].analog) {
			readings[i].code = look.scan.code[list[i].line.bit];
			readings[i].range = first->card->range;
		} else if (!error) {
			readings[i].level = look.levels[list[i].line.output] >> list[i].line.bit &
					    1;
		}
	}
	return error ?: 1;
}

bool is_on(const struct target *target, const struct reading *reading)
{
	return reading->level != target->active_low;
}

double reading_value(const struct target *target, const struct reading *reading)
{
	if (target->counts)
		return reading->total.value;
	if (target->analog)
		return target_value(target, &reading->range, reading->code);
	return is_on(target, reading);
}

bool is_beyond_range(const struct target *target, const struct reading *reading)
{
	return target->analog && !target_is_valid(target, &reading->range, reading->code);
}

int check_in_range(struct fault *fault, const struct target *target, const struct reading *reading)
{
	if (!is_beyond_range(target, reading))
		return 0;
	return failure(fault, ERANGE, "%s is out of range, so its value cannot be trusted; %s",
		       target->name, "check the sensor and its wires");
}
