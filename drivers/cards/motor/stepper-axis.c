// SPDX-License-Identifier: GPL-2.0-only
/* One axis of a 4066: the ready handshake, the legs of a motion, and stopping. */
#include <linux/bitfield.h>
#include <linux/delay.h>

#include "stepper.h"

/* C1. The control lines are its bits 2-5, but that bit 3 is low to run. */
#define STEPPER_NOT_RESET	BIT(0)
#define STEPPER_NOT_ABORT	BIT(1)

/* C4 */
#define STEPPER_ENABLE_LIMIT	BIT(3)

/* The chip needs 50 ms to notice a reset. No time is given for an abort, which gets the same. */
#define STEPPER_PULSE_MS	55
#define STEPPER_TIMEOUT_NS	NSEC_PER_SEC
/* How soon the status forgets the motion before is unknown; the manual's BASIC is this slow. */
#define STEPPER_SETTLE_NS	(5 * NSEC_PER_MSEC)

#define STEPPER_HANDSHAKE_US	500
#define STEPPER_GUARD_NS	NSEC_PER_MSEC
#define STEPPER_TIMER_US	5000
/* In case an interrupt is made by an edge that came before it was enabled */
#define STEPPER_BACKSTOP_US	50000

static void stepper_write_control(struct stepper *axis)
{
	u8 value = axis->lines ^ DATABOARD_STEPPER_LINE_RUN;

	if (axis->phase != STEPPER_RESETTING)
		value |= STEPPER_NOT_RESET;
	if (axis->phase != STEPPER_RESETTING && axis->phase != STEPPER_ABORTING)
		value |= STEPPER_NOT_ABORT;
	databoard_write(axis->card, DATABOARD_OUT_C1, value);
}

static bool stepper_jogging(const struct stepper *axis)
{
	return axis->state.jog && (axis->lines & DATABOARD_STEPPER_LINE_RUN);
}

static bool stepper_running(const struct stepper *axis)
{
	return axis->ending == DATABOARD_EVENT_STEPPER_PROGRAM_DONE;
}

/* Whether the motor turns, or will unless it is stopped */
bool stepper_moving(const struct stepper *axis)
{
	return axis->ending || stepper_jogging(axis);
}

/* Of a move or a jog: 1 for clockwise, -1, or 0 if it is not known */
int stepper_way(const struct stepper_state *state, u8 lines)
{
	if (state->external)
		return lines & DATABOARD_STEPPER_LINE_CLOCKWISE ? 1 : -1;
	if (state->jog)
		return state->backwards ? -1 : 1;
	return state->way;
}

u32 stepper_flags(const struct stepper *axis)
{
	const struct stepper_state *state = &axis->state;
	bool running = stepper_running(axis), moving = stepper_moving(axis);
	bool known = state->known && !state->adrift && (!axis->ending || axis->origin_known);

	return (known ? DATABOARD_AXIS_KNOWN : 0) |
	       (moving && !running ? DATABOARD_AXIS_MOVING : 0) |
	       (running ? DATABOARD_AXIS_RUNNING : 0) |
	       (state->count ? DATABOARD_AXIS_LOADED : 0) |
	       (state->half_step ? DATABOARD_AXIS_HALF_STEP : 0) |
	       (state->hold ? DATABOARD_AXIS_HOLD : 0) |
	       (state->jog ? DATABOARD_AXIS_JOG : 0) |
	       (state->external ? DATABOARD_AXIS_EXTERNAL : 0) |
	       (axis->limits.met ? DATABOARD_AXIS_MET_LIMIT : 0) |
	       (state->unfinished && state->counting && !moving ? DATABOARD_AXIS_RESUMABLE : 0);
}

static void stepper_report(struct stepper *axis, const struct databoard_event *when, u16 type,
			   u64 value, u64 changed)
{
	struct databoard_event event = *when;

	event.type = type;
	event.value = value;
	event.changed = changed;
	databoard_push_all(&axis->card->node, &event);
}

static bool stepper_has_listener(struct stepper *axis)
{
	struct databoard_file *file;

	databoard_for_each_file(file, axis->card)
		if (file->listening)
			return true;
	return false;
}

/* Ask for the interrupts and polls that the axis needs now. All its sources are levels. */
void stepper_update(struct stepper *axis)
{
	bool irq = databoard_has_irq(axis->card->bus), moving = stepper_moving(axis);
	bool poll = axis->phase != STEPPER_IDLE;
	u32 period_us = 0;
	u8 enable = 0;

	switch (axis->phase) {
	case STEPPER_IDLE:
		break;
	case STEPPER_SENDING:
		/* Ready's interrupt would come at once from a chip that is slow to take it back. */
		period_us = STEPPER_HANDSHAKE_US;
		break;
	case STEPPER_WORKING:
		enable = axis->batch.awaited & ~axis->status;
		if (ktime_get_ns() - axis->since < STEPPER_SETTLE_NS || !enable)
			period_us = STEPPER_TIMER_US;
		else if (irq && !(axis->status & STEPPER_LIMITS))
			period_us = STEPPER_BACKSTOP_US;
		break;
	case STEPPER_ABORTING:
	case STEPPER_RESETTING:
		period_us = STEPPER_TIMER_US;
		break;
	}

	if (moving || stepper_has_listener(axis)) {
		/* One active switch would hold the line, and hide the other. */
		if ((axis->status & STEPPER_LIMITS) || axis->unseen)
			poll = true;
		else
			enable |= STEPPER_ENABLE_LIMIT;
	}
	if (moving && (axis->limits.stops || axis->limits.unsure) && !axis->guarding) {
		axis->guarding = true;
		hrtimer_start(&axis->guard, STEPPER_GUARD_NS, HRTIMER_MODE_REL_HARD);
	}

	if (irq && enable != axis->enabled) {
		axis->enabled = enable;
		databoard_write(axis->card, DATABOARD_OUT_C4, enable);
	}
	databoard_want(&axis->card->client, (enable ? DATABOARD_WANT_IRQ : 0) |
					    (poll ? DATABOARD_WANT_POLL : 0), period_us);
}

static void stepper_pulse(struct stepper *axis, enum stepper_phase phase,
			  enum databoard_stepper_cause cause)
{
	bool moving = stepper_moving(axis), sending = axis->phase == STEPPER_SENDING;
	u64 began = axis->since;

	axis->phase = phase;
	axis->lines &= ~DATABOARD_STEPPER_LINE_RUN;
	stepper_write_control(axis);
	axis->since = ktime_get_ns();

	if (axis->ending)
		stepper_cut_short(&axis->state, axis->since - began, axis->paced);
	axis->ending = 0;
	axis->state.known = false;
	if (sending)
		motor_end_turn(&axis->turn, axis->card,
			       cause == DATABOARD_STOP_TIMEOUT ? -ETIMEDOUT : -ECANCELED);
	axis->turn.busy = true;
	if (moving)
		stepper_report(axis, &(struct databoard_event){ .timestamp_ns = axis->since },
			       DATABOARD_EVENT_STEPPER_STOPPED, cause, 0);
	stepper_update(axis);
}

void stepper_reset(struct stepper *axis, enum databoard_stepper_cause cause)
{
	axis->unseen = false;
	stepper_pulse(axis, STEPPER_RESETTING, cause);
	axis->state = (struct stepper_state){};
	axis->untouched = false;
}

/* Stop for good, and keep the chip's settings where that allows it. */
void stepper_stop(struct stepper *axis, enum databoard_stepper_cause cause)
{
	if (axis->untouched || axis->phase == STEPPER_ABORTING || axis->phase == STEPPER_RESETTING)
		return;
	/* The motion is over, and what is being sent starts none. */
	if (axis->phase == STEPPER_SENDING && axis->batch.sequel && !axis->batch.awaited)
		return;

	/* A program goes on after an abort, and only a reset takes back half a command. */
	if (stepper_running(axis) || axis->phase == STEPPER_SENDING)
		stepper_reset(axis, cause);
	else if (stepper_moving(axis))
		stepper_pulse(axis, STEPPER_ABORTING, cause);
	else if (databoard_read(axis->card, DATABOARD_IN_DATA) & STEPPER_READY)
		stepper_reset(axis, cause);	/* busy, and with nothing of ours */
}

static void stepper_end_pulse(struct stepper *axis)
{
	if (axis->phase == STEPPER_RESETTING)
		axis->lines = 0;
	axis->phase = STEPPER_IDLE;
	stepper_write_control(axis);
	motor_end_turn(&axis->turn, axis->card, 0);
}

/* For probe and removal, when no service runs */
void stepper_reset_and_wait(struct stepper *axis)
{
	struct databoard_bus *bus = axis->card->bus;
	unsigned long flags = databoard_lock(bus);

	stepper_reset(axis, DATABOARD_STOP_SAFE);
	databoard_unlock(bus, flags);
	/* Not msleep(), which is short if jiffies lag as it begins */
	usleep_range(STEPPER_PULSE_MS * USEC_PER_MSEC, (STEPPER_PULSE_MS + 5) * USEC_PER_MSEC);
	flags = databoard_lock(bus);
	stepper_end_pulse(axis);
	databoard_unlock(bus, flags);
}

static void stepper_time_out(struct stepper *axis)
{
	bool reset = axis->sent || axis->batch.sequel;

	databoard_defer_err(axis->card, "the 4066 was not ready for a second (status %#04x)%s",
			    (u8)~axis->status, reset ? "; resetting it" : "");
	if (reset) {
		stepper_reset(axis, DATABOARD_STOP_TIMEOUT);
	} else {
		axis->phase = STEPPER_IDLE;
		axis->ending = 0;
		motor_end_turn(&axis->turn, axis->card, -ETIMEDOUT);
	}
}

static void stepper_finish(struct stepper *axis, const struct databoard_event *when)
{
	u16 type = axis->ending;
	u32 flags;

	axis->ending = 0;
	axis->state.unfinished = false;
	flags = stepper_flags(axis);
	stepper_report(axis, when, type, flags & DATABOARD_AXIS_KNOWN ? axis->state.position : 0,
		       flags);
}

/* "elapsed" is the time from the last character to the reading of the status. */
static void stepper_handshake(struct stepper *axis, const struct databoard_event *when,
			      u64 elapsed)
{
	const struct stepper_batch *batch = &axis->batch;

	if (!(axis->status & STEPPER_READY) || elapsed < MOTOR_BLIND_NS) {
		if (elapsed > STEPPER_TIMEOUT_NS)
			stepper_time_out(axis);
		return;
	}

	if (axis->sent < batch->length) {
		databoard_write(axis->card, DATABOARD_OUT_DATA, batch->text[axis->sent++]);
		axis->status &= ~STEPPER_READY;
		axis->since = ktime_get_ns();
		/* Ready confirms the last character, unless that starts a motion. */
		if (axis->sent < batch->length || !batch->awaited)
			return;
		axis->limits.began = axis->limits.began ?: axis->since;
	}

	axis->state = batch->after;
	axis->phase = batch->awaited ? STEPPER_WORKING : STEPPER_IDLE;
	if (axis->ending && !batch->awaited)
		stepper_finish(axis, when);
	motor_end_turn(&axis->turn, axis->card, 0);
}

/* Read the status, and act on the limit switches and the end of a leg. */
static void stepper_observe(struct stepper *axis, const struct databoard_event *when)
{
	bool settled = axis->phase == STEPPER_WORKING &&
		       ktime_get_ns() - axis->since >= STEPPER_SETTLE_NS;
	bool steps = axis->phase != STEPPER_SENDING || axis->batch.sequel, done, stop;
	int way = steps && !stepper_running(axis) ? stepper_way(&axis->state, axis->lines) : 0;
	u8 before = axis->status, awaited = axis->batch.awaited, changed;
	struct stepper_course *course = &axis->state.course;

	axis->status = ~databoard_read(axis->card, DATABOARD_IN_DATA);
	changed = (axis->status ^ before) & STEPPER_LIMITS;
	if (changed)
		stepper_report(axis, when, DATABOARD_EVENT_STEPPER_LIMIT,
			       FIELD_GET(STEPPER_LIMITS, axis->status),
			       FIELD_GET(STEPPER_LIMITS, changed));
	stop = stepper_limits_follow(axis, before, stepper_moving(axis), way);

	/* The P has moved by itself, and a G with no step to take would break a slope's rule. */
	if (settled && !(axis->status & STEPPER_MOTION_DONE))
		course->needs_go = false;
	done = settled && (axis->status & awaited) == awaited;

	if (stop && (!done || course->left || course->needs_go)) {
		stepper_stop(axis, DATABOARD_STOP_LIMIT);
	} else if (done) {
		axis->phase = STEPPER_IDLE;
		if (stepper_add_sequel(&axis->batch, axis))
			stepper_send(axis);
		else
			stepper_finish(axis, when);
	}
}

void stepper_poll(struct stepper *axis)
{
	stepper_observe(axis, &(struct databoard_event){
		.timestamp_ns = ktime_get_ns(),
		.flags = DATABOARD_EVENT_F_POLLED,
	});
	stepper_update(axis);
}

/* In a hard interrupt on every kernel, so that no task can keep a switch from stopping a motor */
enum hrtimer_restart stepper_guard(struct hrtimer *timer)
{
	struct stepper *axis = container_of(timer, struct stepper, guard);
	unsigned long flags = databoard_lock(axis->card->bus);

	axis->guarding = false;
	if (stepper_moving(axis) && !databoard_usable(axis->card))
		stepper_poll(axis);
	databoard_unlock(axis->card->bus, flags);
	return HRTIMER_NORESTART;
}

/* The chip may look at the abort line only as it steps, which can be seconds away. */
static void stepper_follow_pulse(struct stepper *axis, u64 elapsed)
{
	const u8 stopped = STEPPER_READY | STEPPER_MOTION_DONE;
	u64 step_ns = stepper_step_ns(&axis->state);

	if (elapsed < STEPPER_PULSE_MS * NSEC_PER_MSEC)
		return;
	if (axis->phase == STEPPER_RESETTING || (axis->status & stopped) == stopped) {
		stepper_end_pulse(axis);
		if (stepper_add_sequel(&axis->batch, axis))
			stepper_send(axis);
	} else if (elapsed >= STEPPER_PULSE_MS * NSEC_PER_MSEC + 2 * step_ns) {
		databoard_defer_err(axis->card, "the 4066 did not confirm an abort; resetting it");
		stepper_reset(axis, DATABOARD_STOP_TIMEOUT);
	}
}

bool stepper_service(struct databoard_client *client, u64 timestamp, bool polled)
{
	struct stepper *axis = databoard_drvdata(databoard_client_card(client));
	const struct databoard_event when = {
		.timestamp_ns = timestamp,
		.flags = polled ? DATABOARD_EVENT_F_POLLED : 0,
	};
	unsigned long flags = databoard_lock(axis->card->bus);
	u64 since = axis->since, elapsed = ktime_get_ns() - since;
	u8 before = axis->status;
	bool found = false;

	if (databoard_usable(axis->card))
		goto unlock;
	stepper_observe(axis, &when);
	found = axis->status != before;
	/* What it saw may have begun another phase. */
	if (axis->since != since)
		elapsed = 0;

	if (axis->phase == STEPPER_SENDING)
		stepper_handshake(axis, &when, elapsed);
	else if (axis->turn.busy)
		stepper_follow_pulse(axis, elapsed);
	stepper_update(axis);
unlock:
	databoard_unlock(axis->card->bus, flags);
	return found;
}

void stepper_set_lines(struct stepper *axis, u8 lines)
{
	axis->lines = lines;
	axis->paced |= lines & DATABOARD_STEPPER_LINE_TRIGGER;
	stepper_write_control(axis);
	stepper_update(axis);
}

/* Start on the batch. The chip is idle. */
void stepper_send(struct stepper *axis)
{
	struct stepper_batch *batch = &axis->batch;

	/* With this line set, the motor would start as the chip reads the J. */
	if (batch->after.jog)
		batch->lines &= ~DATABOARD_STEPPER_LINE_RUN;
	if (batch->lines != axis->lines)
		stepper_set_lines(axis, batch->lines);

	if (batch->awaited && !batch->sequel) {
		axis->ending = batch->awaited & STEPPER_PROGRAM_DONE ?
			       DATABOARD_EVENT_STEPPER_PROGRAM_DONE : DATABOARD_EVENT_STEPPER_MOVED;
		axis->origin = axis->state.position;
		axis->origin_known = axis->state.known;
	}
	axis->paced = axis->lines & DATABOARD_STEPPER_LINE_TRIGGER;
	axis->phase = STEPPER_SENDING;
	axis->turn.busy = true;
	axis->sent = 0;
	axis->since = ktime_get_ns();
	stepper_update(axis);
}
