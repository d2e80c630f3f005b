// SPDX-License-Identifier: GPL-2.0-only
/* The rules of the motor cards in words, and waiting for a motor under a watchdog. */
#include <errno.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "motor-common.h"
#include "plant.h"

#define GUARD_MS	10000

static const char *const rules[] = {
	[DATABOARD_RULE_COMMAND] = "there is no such command, or it cannot be stored",
	[DATABOARD_RULE_NO_VALUE] = "this command takes no value",
	[DATABOARD_RULE_RATE] = "the rate must be 1 to 254",
	[DATABOARD_RULE_DIVISOR] = "the divisor must be 1 to 255",
	[DATABOARD_RULE_SLOPE] = "the slope must be 1 to 255",
	[DATABOARD_RULE_STEPS] = "a move must be 1 to 65535 steps",
	[DATABOARD_RULE_POSITION] =
		"a position must be 0 to 65535 in a program, and else fit in 32 bits",
	[DATABOARD_RULE_PAUSE] = "a pause must be 1 to 65535 ms",
	[DATABOARD_RULE_SLOPE_RATE] = "the rate must be a multiple of the slope",
	[DATABOARD_RULE_SLOPE_STEPS] =
		"with a slope, the steps must be known to be more than twice the rate",
	[DATABOARD_RULE_SLOPE_DIVISOR] = "with a slope, the divisor must be 1",
	[DATABOARD_RULE_SLOPE_STAYS] = "the axis keeps its slope until --init",
	[DATABOARD_RULE_UNSET] = "a rate (R) and a distance (N or P) must come first",
	[DATABOARD_RULE_HOME_TWICE] = "home can be set only once; use --init first",
	[DATABOARD_RULE_HOME_DIRECTION] =
		"home cannot be set after a move or a direction; use --init first",
	[DATABOARD_RULE_NO_HOME] =
		"the axis has no home that still holds; set one with 'databoard move --init --home'",
	[DATABOARD_RULE_JOG_MODE] =
		"jog mode (J) excludes moves, programs and loops (T), and lasts until --init",
	[DATABOARD_RULE_PROGRAM_SIZE] =
		"a program must be 1 to 18 bytes (F, R and S take 2; N, P and X take 3; others 1)",
	[DATABOARD_RULE_NO_PROGRAM] = "no program is loaded; name a file",
	[DATABOARD_RULE_LIMIT] =
		"a limit switch is active; add --leave-limit if this leads away from it",
	[DATABOARD_RULE_INTO_LIMIT] =
		"this is the way that ran into the limit switch; go the other way, or use --reset",
	[DATABOARD_RULE_NO_RESUME] =
		"no move was cut short, or the card lost count: it counts 0 to 65535 from home",
	[DATABOARD_RULE_SERVO_VALUE] = "the value must be -8388608 to 16777215",
	[DATABOARD_RULE_SERVO_RATE] = "the rate must be 0 to 1023",
	[DATABOARD_RULE_SERVO_TABLE] = "a slope table must be 1 to 240 bytes",
};

void motor_open(struct device *card, const char *word, int flags, const char *type)
{
	const struct plant_axis *named = find_axis(word);

	card_open(card, named ? named->device : word, flags);
	need_type(card, type);
}

const char *rule_text(__u32 rule)
{
	return rule < ARRAY_SIZE(rules) && rules[rule] ? rules[rule] : "the driver refuses it";
}

void motor_failed(const struct device *card, int error, __u32 rule, const char *what)
{
	if (error == ERANGE)
		die("%s: cannot %s: %s", card->name, what, rule_text(rule));
	if (error == EBUSY)
		die("%s: cannot %s: the motor is moving; wait, or use 'databoard move --stop'",
		    card->name, what);
	if (error == ECANCELED)
		die("%s: cannot %s: the card was stopped meanwhile", card->name, what);
	device_failed(card, error, what);
}

void ruled_call(const struct device *card, unsigned long request, void *arg, const __u32 *rule,
		const char *what)
{
	if (ioctl(card->fd, request, arg))
		motor_failed(card, errno, *rule, what);
}

bool await_event(const struct device *card, struct databoard_event *event, int timeout_ms)
{
	struct pollfd wanted = { .fd = card->fd, .events = POLLIN };

	if (poll(&wanted, 1, timeout_ms) <= 0)
		return false;
	if (read(card->fd, event, sizeof(*event)) != sizeof(*event))
		device_failed(card, errno, "read its events");
	return true;
}

void guard(const struct device *card, bool on)
{
	__u32 timeout_ms = on ? GUARD_MS : 0;

	device_call(card, DATABOARD_IOC_SET_WATCHDOG, &timeout_ms, "set the watchdog");
}

void keep_alive(const struct device *card)
{
	device_call(card, DATABOARD_IOC_KEEPALIVE, NULL, "go on waiting");
}
