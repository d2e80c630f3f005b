// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>
#include <unistd.h>

#include "motor.h"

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
	[DATABOARD_RULE_TOWARDS_LIMIT] =
		"a limit switch is active, and by home= this is not sure to lead away from it; move the other way, or use --find-home",
	[DATABOARD_RULE_TURN_AT_LIMIT] =
		"that would turn the axis back into the active limit switch, so it was stopped",
	[DATABOARD_RULE_HOLD_STEERS] =
		"with direction=hold the driver steers by the hold pin, which excludes --current, --half-step and --external, and in a program B, C, H, L, P, +, - and a G with no N",
	[DATABOARD_RULE_WAY_UNKNOWN] =
		"with direction=hold the direction must be known, and the axis may have stopped on either side of this position; use --resume or --find-home",
	[DATABOARD_RULE_SERVO_VALUE] = "the value must be -8388608 to 16777215",
	[DATABOARD_RULE_SERVO_RATE] = "the rate must be 0 to 1023",
	[DATABOARD_RULE_SERVO_TABLE] = "a slope table must be 1 to 240 bytes",
};

int open_motor(struct fault *fault, const char *word, const struct plant_axis *named, int flags,
	       const char *type, struct device *card)
{
	const char *spec = named ? named->device : word;
	struct place place;
	int error;

	flags |= O_NONBLOCK;
	if (strchr(spec, '/'))
		error = open_path(fault, spec, flags, card);
	else
		error = find_place(fault, spec, &place) ?: open_place(fault, place, flags, card);
	if (error || !strcmp(card->info.type, type))
		return error;
	close(card->fd);
	return failure(fault, ENOTTY,
		       "%s has type %s, and this needs one of: %s; see 'databoard list'",
		       card->name, card->info.type, type);
}

const char *rule_text(__u32 rule)
{
	return rule < ARRAY_SIZE(rules) && rules[rule] ? rules[rule] : "the driver refuses it";
}

int motor_failed(struct fault *fault, const struct device *card, int error, __u32 rule,
		 const char *what)
{
	const char *why;

	if (error == ERANGE)
		why = rule_text(rule);
	else if (error == EBUSY)
		why = "the motor is moving; wait, or use 'databoard move --stop'";
	else if (error == ECANCELED)
		why = "the card was stopped meanwhile";
	else
		return call_failed(fault, card, error, what);
	return failure(fault, error, "%s: cannot %s: %s", card->name, what, why);
}

int guard_motor(struct fault *fault, const struct device *card, bool on)
{
	__u32 timeout_ms = on ? GUARD_MS : 0;

	return call_device(fault, card, DATABOARD_IOC_SET_WATCHDOG, &timeout_ms,
			   "set the watchdog");
}

int feed_motor(struct fault *fault, const struct device *card)
{
	return call_device(fault, card, DATABOARD_IOC_KEEPALIVE, NULL, "go on waiting");
}

void begin_records(struct motor_records *records, const struct device *card)
{
	borrow_listener(&records->only, card);
	records->list = &records->only;
	records->all = (struct listeners){
		.list = &records->list, .polled = &records->polled, .count = 1
	};
}

int await_motor(struct fault *fault, struct motor_records *records, unsigned int timeout_ms,
		struct databoard_event *record)
{
	struct listeners *all = &records->all;
	struct news news;
	int error = 0;

	if (!holds_records(all))
		error = await_records(fault, all, monotonic_ns() + timeout_ms * NSEC_PER_MSEC);
	if (error)
		return error;
	if (!next_record(all, NEVER, &news))
		return check_listeners(fault, all);
	*record = news.record;
	return 1;
}
