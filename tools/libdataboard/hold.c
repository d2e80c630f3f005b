// SPDX-License-Identifier: LGPL-2.1-or-later
/* Outputs that are one program's alone. The kernel switches them off if it dies or hangs. */
#include <math.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "group.h"
#include "switching.h"

struct held_card {
	struct device device;
	__u64 lines, off;
	struct databoard_outputs next;
	__u64 switched_on;		/* by the write that is under way */
};

struct databoard_hold {
	struct databoard_plant *handle;
	size_t count;
	struct held_card cards[];
};

static struct held_card *find_card(struct databoard_hold *hold, struct place place)
{
	size_t i;

	for (i = 0; i < hold->count; i++)
		if (hold->cards[i].device.info.bus == place.bus &&
		    hold->cards[i].device.info.address == place.address)
			return &hold->cards[i];
	return NULL;
}

static int add_line(struct databoard_hold *hold, const struct target *target)
{
	struct databoard_plant *handle = hold->handle;
	struct held_card *card = find_card(hold, target->place);
	struct changes trial;
	int error;

	/* A trial change finds all reasons for which the output could not be switched on. */
	trial.count = 0;
	error = add_change(handle, &trial, target, !target->active_low);
	if (!error && target->on_when_safe)
		error = failure(&handle->fault, EPERM,
				"%s is on when its card is safe, so it cannot be held; %s",
				target->name, "check its sense, and the card's safe=");
	if (!error && !card) {
		card = &hold->cards[hold->count];
		error = open_place(&handle->fault, target->place, O_RDWR, &card->device);
		hold->count += !error;
	}
	if (error)
		return error;
	card->lines |= 1ULL << target->line.bit;
	card->off |= (__u64)target->active_low << target->line.bit;
	return 0;
}

/*
 * Free a hold without switching anything. Closing a file makes its held lines safe, so the lines
 * are given up first.
 */
static void abandon(struct databoard_hold *hold)
{
	__u64 none = 0;
	size_t i;

	for (i = 0; i < hold->count; i++) {
		ioctl(hold->cards[i].device.fd, DATABOARD_IOC_SET_WATCHDOG, &(__u32){ 0 });
		ioctl(hold->cards[i].device.fd, DATABOARD_IOC_HOLD_OUTPUTS, &none);
		close(hold->cards[i].device.fd);
	}
	free(hold);
}

static int take_card(struct fault *fault, struct held_card *card, __u32 timeout_ms)
{
	if (ioctl(card->device.fd, DATABOARD_IOC_HOLD_OUTPUTS, &card->lines))
		return change_failed(fault, &card->device, card->lines, errno, "hold the outputs");
	return call_device(fault, &card->device, DATABOARD_IOC_SET_WATCHDOG, &timeout_ms,
			   "set the watchdog");
}

int databoard_hold(struct databoard_group *group, double timeout, struct databoard_hold **result)
{
	struct databoard_plant *handle = group->handle;
	const struct targets *targets = &group->targets;
	double timeout_ms = ceil(timeout * 1000);
	struct databoard_hold *hold;
	int error;
	size_t i;

	*result = NULL;
	if (isnan(timeout) || timeout < 0 || timeout_ms > DATABOARD_WATCHDOG_MAX_MS)
		return misuse(&handle->fault, "a hold's timeout is from 0 to 3600 s, not %g",
			      timeout);
	hold = calloc(1, sizeof(*hold) + targets->count * sizeof(*hold->cards));
	if (!hold)
		return no_memory(&handle->fault);
	hold->handle = handle;

	error = refresh_targets(handle, &group->targets, true);
	for (i = 0; i < targets->count && !error; i++)
		error = add_line(hold, &targets->list[i]);
	for (i = 0; i < hold->count && !error; i++)
		error = take_card(&handle->fault, &hold->cards[i], timeout_ms);
	if (error)
		abandon(hold);
	else
		*result = hold;
	return error;
}

static int plan_line(struct databoard_hold *hold, const struct target *target, bool on)
{
	struct held_card *card = find_card(hold, target->place);
	__u64 bit = 1ULL << target->line.bit;

	if (!card || !target->line.output || target->counts || !(card->lines & bit))
		return failure(&hold->handle->fault, EPERM,
			       "%s is not one of the outputs that are held", target->name);
	if (card->next.mask & bit)
		return misuse(&hold->handle->fault, "%s is given twice", target->name);
	card->next.mask |= bit;
	card->next.value |= (on ? ~card->off : card->off) & bit;
	return on ? check_applied(hold->handle, target) : 0;
}

static int write_card(struct fault *fault, struct held_card *card)
{
	__u64 before = 0;
	int error;

	if (!card->next.mask)
		return 0;
	error = call_device(fault, &card->device, DATABOARD_IOC_GET_OUTPUTS, &before,
			    "read the outputs back") ?:
		call_device(fault, &card->device, DATABOARD_IOC_SET_OUTPUTS, &card->next,
			    "set the outputs");
	if (!error)
		card->switched_on = card->next.mask & (card->next.value ^ card->off) &
				    ~(before ^ card->off);
	return error;
}

static void switch_off(const struct held_card *card, __u64 lines)
{
	if (lines)
		ioctl(card->device.fd, DATABOARD_IOC_SET_OUTPUTS,
		      &(struct databoard_outputs){ lines, card->off & lines });
}

/*
 * The bus device cannot write lines that are held, so the cards are written one by one. If an
 * interlock refuses one of them, what has just come on goes off again.
 */
int databoard_hold_write(struct databoard_hold *hold, struct databoard_group *group, const bool *on)
{
	struct held_card *card, *end = hold->cards + hold->count;
	struct fault *fault = &hold->handle->fault;
	int error = 0;
	size_t i;

	for (card = hold->cards; card < end; card++) {
		card->next = (struct databoard_outputs){};
		card->switched_on = 0;
	}
	for (i = 0; group && i < group->targets.count && !error; i++)
		error = plan_line(hold, &group->targets.list[i], on[i]);
	for (card = hold->cards; card < end && !error; card++)
		error = call_device(fault, &card->device, DATABOARD_IOC_KEEPALIVE, NULL,
				    "set the held outputs");
	for (card = hold->cards; card < end && !error; card++)
		error = write_card(fault, card);
	for (card = hold->cards; card < end && error; card++)
		switch_off(card, card->switched_on);
	return error;
}

/*
 * Closing the files would switch the lines off too, but not while a child has them open, and the
 * kernel would log it as a watchdog that has fired.
 */
void databoard_release(struct databoard_hold *hold)
{
	size_t i;

	if (!hold)
		return;
	for (i = 0; i < hold->count; i++) {
		const struct held_card *card = &hold->cards[i];

		ioctl(card->device.fd, DATABOARD_IOC_ACK_WATCHDOG, NULL);
		switch_off(card, card->lines);
	}
	abandon(hold);
}
