// SPDX-License-Identifier: GPL-2.0-only
/* databoard doctor: whether a declared card answers, as far as reading can tell. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "doctor.h"

#define EMPTY_SLOT	0xff

/* Each returns 0, or -1 with errno set; ENOTTY leaves the card to the next. */
static int check_digital(const struct device *card)
{
	__u64 inputs;

	if (!is_digital(card)) {
		errno = ENOTTY;
		return -1;
	}
	if (!card->info.inputs) {
		finding(UNKNOWN, card->name, "card",
			"%s: outputs cannot be read back; try 'databoard blink %u.%u'",
			card->info.type, card->info.bus, card->info.address);
		return 0;
	}
	if (ioctl(card->fd, DATABOARD_IOC_GET_INPUTS, &inputs))
		return -1;
	if (__builtin_popcountll(inputs) == (int)card->info.inputs)
		finding(UNKNOWN, card->name, "card",
			"%s: all inputs are 1, as in an empty slot; make one active",
			card->info.type);
	else
		finding(GOOD, card->name, "card", "%s: answers, with inputs %#llx", card->info.type,
			inputs);
	return 0;
}

static int check_analog(const struct device *card)
{
	struct databoard_analog_scan scan = { .channels = 0xf };
	struct databoard_analog_info info;

	if (ioctl(card->fd, DATABOARD_IOC_ANALOG_INFO, &info) ||
	    ioctl(card->fd, DATABOARD_IOC_ANALOG_SCAN, &scan))
		return -1;
	finding(GOOD, card->name, "card", "%s: converts", card->info.type);
	finding(OBSERVED, card->name, "conversion", "busy for %.1f us", info.conversion_ns / 1e3);
	finding(OBSERVED, card->name, "coding",
		"in mode %u, channels 0-3 read %u %u %u %u; offset binary has 2048 for 0 V",
		info.mode, scan.code[0], scan.code[1], scan.code[2], scan.code[3]);
	return 0;
}

static int check_4012(const struct device *card)
{
	struct databoard_clock_jumpers jumpers;

	if (ioctl(card->fd, DATABOARD_IOC_CLOCK_JUMPERS, &jumpers))
		return -1;
	finding(GOOD, card->name, "card", "%s: bound; its clock is checked below", card->info.type);
	finding(OBSERVED, card->name, "jumpers", "closed %#04x; the interval bit flips every %u ms",
		jumpers.closed, jumpers.interval_ms);
	return 0;
}

static int check_stepper(const struct device *card)
{
	struct databoard_stepper_status status;

	if (ioctl(card->fd, DATABOARD_IOC_STEPPER_STATUS, &status))
		return -1;
	if (status.raw != EMPTY_SLOT)
		finding(GOOD, card->name, "card", "%s: answers", card->info.type);
	else if (status.flags & (DATABOARD_AXIS_MOVING | DATABOARD_AXIS_RUNNING))
		finding(UNKNOWN, card->name, "card", "%s: busy; ask again later", card->info.type);
	else
		finding(FAILED, card->name, "card",
			"%s: idle but not ready; if it is seated, try 'databoard move %u.%u --reset'",
			card->info.type, card->info.bus, card->info.address);
	finding(OBSERVED, card->name, "status", "%#04x, with the driver's flags %#04x", status.raw,
		status.flags);
	return 0;
}

static int check_servo(const struct device *card)
{
	__u32 status;

	if (ioctl(card->fd, DATABOARD_IOC_SERVO_STATUS, &status))
		return -1;
	if (status == EMPTY_SLOT)
		finding(FAILED, card->name, "card", "%s: reads as an empty slot; is it seated?",
			card->info.type);
	else
		finding(GOOD, card->name, "card", "%s: answers", card->info.type);
	finding(OBSERVED, card->name, "status",
		"%#04x; for the polarity of bits 3-6, say which switches were active", status);
	return 0;
}

/* Reading a 4117 has effects, a 4014 has nothing to read, and of a raw card nothing is known. */
static int check_other(const struct device *card)
{
	if (!strcmp(card->info.type, "4117"))
		finding(GOOD, card->name, "card", "4117: answered when it was declared");
	else
		finding(UNKNOWN, card->name, "card",
			"%s: has nothing that is safe to read; try 'databoard blink %u.%u'",
			card->info.type, card->info.bus, card->info.address);
	return 0;
}

void examine_watchdogs(const char *name)
{
	unsigned long count = strtoul(read_line(SYSFS_DEVICES "/%s/watchdogs_fired", name) ?: "",
				      NULL, 10);
	char cause[16], program[80];
	unsigned int pid;

	if (sscanf(read_line(SYSFS_DEVICES "/%s/last_watchdog", name) ?: "", "%15s %u %79[^\n]",
		   cause, &pid, program) == 3)
		finding(WARNING, name, "watchdog", "%lu fired, last that of %s (process %u), %s",
			count, program, pid,
			strcmp(cause, "closed") ? "which did not feed it in time" :
						  "which ended with it armed");
}

static void examine_interrupt(const char *name)
{
	if (!strcmp(read_line(SYSFS_DEVICES "/%s/interrupt", name) ?: "", "silent"))
		finding(WARNING, name, "interrupt",
			"does not arrive, so the card is polled; wire its slot's INT to the control slot");
}

void examine_card(const char *name)
{
	static int (*const checks[])(const struct device *card) = {
		check_digital, check_analog, check_4012, check_stepper, check_servo, check_other
	};
	const char *type = read_line(SYSFS_DEVICES "/%s/type", name);
	struct device card = {};
	size_t i = 0;
	int err;

	if (!type)
		return;
	if (!driver_of(name)) {
		finding(FAILED, name, "card",
			"%s: has no driver; it did not answer, or the type is unknown", type);
		return;
	}
	examine_watchdogs(name);
	examine_interrupt(name);
	card.fd = doctor_open(name, "card");
	if (card.fd < 0)
		return;

	snprintf(card.name, sizeof(card.name), "%s", name);
	err = ioctl(card.fd, DATABOARD_IOC_INFO, &card.info);
	if (!err) {
		do
			err = checks[i++](&card);
		while (err && errno == ENOTTY);
	}
	if (err)
		finding(FAILED, name, "card", "%s: %s", card.info.type,
			errno == ETIMEDOUT ? "does not answer; is it seated?" : strerror(errno));
	close(card.fd);
}
