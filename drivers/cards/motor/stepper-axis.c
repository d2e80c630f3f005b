// SPDX-License-Identifier: GPL-2.0-only
/* One axis of a 4066: the ready handshake, the legs of a motion, and stopping. */
#include <linux/bitfield.h>
#include <linux/delay.h>

#include "stepper.h"

/* C1. Its bits 2-5 are the control lines. Of those, bit 3 is inverted: the motor runs at 0. */
#define STEPPER_NOT_RESET	BIT(0)
#define STEPPER_NOT_ABORT	BIT(1)

/* C4 */
#define STEPPER_ENABLE_LIMIT	BIT(3)

/* The chip needs 50 ms to notice a reset. No time is given for an abort, which gets the same. */
#define STEPPER_PULSE_MS	55
#define STEPPER_PULSE_NS	(STEPPER_PULSE_MS * NSEC_PER_MSEC)
#define STEPPER_TIMEOUT_NS	NSEC_PER_SEC
/* A chip may read as all ones while it takes a character, but not for longer than this. */
#define STEPPER_SILENCE_NS	(100 * NSEC_PER_MSEC)
/*
 * Just after a start, "motion complete" may still be that of the motion before. The manual does
 * not say for how long, but its example in BASIC works, and takes about this long to look.
 */
#define STEPPER_SETTLE_NS	(5 * NSEC_PER_MSEC)

#define STEPPER_HANDSHAKE_US	500
#define STEPPER_GUARD_NS	NSEC_PER_MSEC
#define STEPPER_TIMER_US	5000
/* A slow poll backs up the interrupts, in case the card drops one that came before its enable. */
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

bool stepper_jogging(const struct stepper *axis)
{
	return axis->state.jog && (axis->lines & DATABOARD_STEPPER_LINE_RUN);
}

static bool stepper_running(const struct stepper *axis)
{
	return axis->ending == DATABOARD_EVENT_STEPPER_PROGRAM_DONE;
}

static bool stepper_stopping(const struct stepper *axis)
{
	return axis->phase == STEPPER_ABORTING || axis->phase == STEPPER_RESETTING ||
	       axis->phase == STEPPER_WAKING;
}

/* Whether the motor turns, or will unless it is stopped */
bool stepper_moving(const struct stepper *axis)
{
	return axis->ending || stepper_jogging(axis);
}

/* Whether these control lines would reverse a motion that is under way */
bool stepper_turns_round(const struct stepper *axis, u8 lines)
{
	bool goes_on = axis->ending ||
		       (stepper_jogging(axis) && (lines & DATABOARD_STEPPER_LINE_RUN));

	return goes_on && axis->state.external &&
	       ((lines ^ axis->lines) & DATABOARD_STEPPER_LINE_CLOCKWISE);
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

/* The direction in which the motor may be stepping now; 0 if it stands, or that is not known */
static int stepper_present_way(const struct stepper *axis)
{
	/* The chip may take one more step after an abort. */
	if (!stepper_moving(axis) && axis->phase != STEPPER_ABORTING)
		return 0;
	if (axis->phase == STEPPER_SENDING && !axis->batch.automatic)
		return 0;
	if (stepper_running(axis))
		return axis->state.program_way;
	return stepper_way(&axis->state, axis->lines);
}

u32 stepper_flags(const struct stepper *axis)
{
	const struct stepper_state *state = &axis->state;
	bool running = stepper_running(axis), moving = stepper_moving(axis);
	bool known = state->known && !state->home_is_fake && (!axis->ending || axis->origin_known);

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
	databoard_announce(&axis->card->node, &event);
}

static bool stepper_has_listener(struct stepper *axis)
{
	struct databoard_file *file;

	databoard_for_each_file(file, axis->card)
		if (file->listening)
			return true;
	return false;
}

/* How soon the guard timer must look at the axis, or 0 if it need not */
static u64 stepper_guard_ns(const struct stepper *axis)
{
	if (stepper_stopping(axis))
		return STEPPER_TIMER_US * NSEC_PER_USEC;
	/* The card latches no switch, so one that is passed between two looks is never seen. */
	return stepper_moving(axis) ? STEPPER_GUARD_NS : 0;
}

/* Ask for the interrupts and polls that the axis needs now. All its sources are levels. */
void stepper_update(struct stepper *axis)
{
	bool irq = databoard_has_irq(axis->card->bus), moving = stepper_moving(axis);
	bool poll = axis->phase != STEPPER_IDLE;
	u64 guard_ns = stepper_guard_ns(axis);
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
	case STEPPER_WAKING:
		/* The guard timer does the work. This starts it again if the bus had failed. */
		period_us = STEPPER_BACKSTOP_US;
		break;
	}

	if (moving || stepper_has_listener(axis)) {
		/* One active switch would hold the line, and hide the other. */
		if ((axis->status & STEPPER_LIMITS) || axis->never_ready)
			poll = true;
		else
			enable |= STEPPER_ENABLE_LIMIT;
	}
	if (guard_ns && !axis->guarding && databoard_usable(axis->card) != -ENODEV) {
		axis->guarding = true;
		hrtimer_start(&axis->guard, guard_ns, HRTIMER_MODE_REL_HARD);
	}

	if (irq && enable != axis->enabled) {
		axis->enabled = enable;
		databoard_write(axis->card, DATABOARD_OUT_C4, enable);
	}
	databoard_want(&axis->card->client, (enable ? DATABOARD_WANT_IRQ : 0) |
					    (poll ? DATABOARD_WANT_POLL : 0), period_us);
}

/* Begin an abort or a reset, by pulling its line low, and end the motion and the call under way. */
static void stepper_begin_stop(struct stepper *axis, enum stepper_phase phase,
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

/*
 * From here on the motor may turn, so every reset of the rack must clear C1. That is not asked
 * for sooner: an idle chip would be held at every load, and could then answer no probe.
 */
static void stepper_store_stop(struct stepper *axis)
{
	axis->card->safe_writes.panic_only = false;
}

/* A sequence of calls expects to be stopped by limit switches. Any other stop ends it. */
static void stepper_end_sequence(struct stepper *axis, enum databoard_stepper_cause cause)
{
	if (cause != DATABOARD_STOP_LIMIT)
		axis->last_caller = NULL;
}

void stepper_reset(struct stepper *axis, enum databoard_stepper_cause cause)
{
	stepper_end_sequence(axis, cause);
	stepper_store_stop(axis);
	/*
	 * All ones can mean that the cable is out, and so that this reset will be lost. A chip
	 * that runs a program may read so too, but if it misses the reset it never gets ready.
	 */
	axis->reset_unsure = !stepper_running(axis) &&
			databoard_read(axis->card, DATABOARD_IN_DATA) == 0xff;
	stepper_begin_stop(axis, STEPPER_RESETTING, cause);
	axis->state = (struct stepper_state){};
	axis->needs_reset = false;
	axis->unused = false;
}

static bool stepper_is_ready(struct stepper *axis)
{
	return ~databoard_read(axis->card, DATABOARD_IN_DATA) & STEPPER_READY;
}

/* Stop for good, and keep the chip's settings where that allows it. */
void stepper_stop(struct stepper *axis, enum databoard_stepper_cause cause)
{
	stepper_end_sequence(axis, cause);
	if (stepper_stopping(axis))
		return;
	/*
	 * The motor may still obey a command from before the driver was loaded. Clearing C1 stops
	 * it, and closes no relay if the card at this address is really an output card.
	 */
	if (axis->unused) {
		if (stepper_is_ready(axis))
			return;
		stepper_store_stop(axis);
		databoard_write(axis->card, DATABOARD_OUT_C1, 0);
		return;
	}
	/* The motion has ended, and the characters being sent only restore its settings. */
	if (axis->phase == STEPPER_SENDING && axis->batch.automatic && !axis->batch.awaited)
		return;

	/* A program goes on after an abort, and only a reset takes back half a command. */
	if (stepper_running(axis) || axis->phase == STEPPER_SENDING)
		stepper_reset(axis, cause);
	else if (stepper_moving(axis))
		stepper_begin_stop(axis, STEPPER_ABORTING, cause);
	else if (!stepper_is_ready(axis))
		stepper_reset(axis, cause);	/* it is busy, but not on our orders */
}

static void stepper_release_reset(struct stepper *axis)
{
	axis->lines = 0;
	axis->phase = STEPPER_WAKING;
	stepper_write_control(axis);
	axis->since = ktime_get_ns();
}

static void stepper_end_stop(struct stepper *axis)
{
	/* Whatever kept a stop from the card may have kept the last C4 from it too. */
	if (!axis->never_ready)
		databoard_write(axis->card, DATABOARD_OUT_C4, axis->enabled);
	axis->phase = STEPPER_IDLE;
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
	stepper_release_reset(axis);
	stepper_end_stop(axis);
	databoard_unlock(bus, flags);
}

/* The chip is not as the driver believed. */
static void stepper_fail(struct stepper *axis, const char *what)
{
	databoard_defer_err(axis->card, "the 4066 %s (status %#04x); resetting it", what,
			    (u8)~axis->status);
	stepper_reset(axis, DATABOARD_STOP_TIMEOUT);
}

static void stepper_time_out(struct stepper *axis)
{
	if (axis->sent || axis->batch.automatic) {
		stepper_fail(axis, "was not ready for a second");
		return;
	}
	databoard_defer_err(axis->card, "the 4066 was not ready for a second (status %#04x)",
			    (u8)~axis->status);
	axis->phase = STEPPER_IDLE;
	axis->ending = 0;
	motor_end_turn(&axis->turn, axis->card, -ETIMEDOUT);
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

	if (!(axis->status & STEPPER_READY) || elapsed < MOTOR_READY_LAG_NS) {
		if (!axis->status && elapsed > STEPPER_SILENCE_NS)
			stepper_fail(axis, "stopped answering");
		else if (elapsed > STEPPER_TIMEOUT_NS)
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

/* Twice the time that this leg can take, and a second more */
static u64 stepper_overdue_ns(const struct stepper *axis)
{
	const struct stepper_state *state = &axis->state;
	u32 most = state->absolute ? DATABOARD_STEPPER_STEPS_MAX : state->distance;

	return 2 * stepper_step_ns(state) * max(most, 1U) + STEPPER_TIMEOUT_NS;
}

/*
 * A leg of a move has lasted for "elapsed", and its status has been read. Return why that
 * cannot be the answer of a chip which has had its power and its cable all along, or NULL.
 */
static const char *stepper_judge_leg(struct stepper *axis, u64 elapsed, bool done)
{
	struct stepper_course *course = &axis->state.course;
	bool stepped = axis->batch.awaited == STEPPER_MOVE_DONE;

	/* Some chips may read as all ones whenever they step, but then they do so throughout. */
	if (!axis->status && axis->answered)
		return "stopped answering during a move";
	if (axis->status & STEPPER_PROGRAMMING)
		return "gave an impossible answer during a move";
	axis->answered |= !done && (axis->status & STEPPER_PROGRAM_DONE);
	axis->seen_moving |= axis->status && !(axis->status & STEPPER_MOTION_DONE);

	if (!done)
		return axis->paced || elapsed < stepper_overdue_ns(axis) ? NULL :
		       "did not end a move in twice its time";

	/* The P has moved by itself, and a G with no step to take would break a slope's rule. */
	if (course->needs_go && axis->seen_moving && (axis->status & STEPPER_MOTION_DONE)) {
		course->needs_go = false;
		stepped = true;
	}
	return stepped && stepper_too_soon(&axis->state, elapsed) ?
	       "ended a move in under half its time" : NULL;
}

/* An idle chip is ready. One that reads as all ones may have lost its power, and so its home. */
static void stepper_judge_rest(struct stepper *axis)
{
	if (axis->status || axis->needs_reset || axis->state.jog)
		return;
	databoard_defer_err(axis->card, "the 4066 stopped answering; its next use will reset it");
	axis->state = (struct stepper_state){};
	axis->needs_reset = true;
}

/* Whether the axis should be interrupting. Except for the limits, C4 has the status's bits. */
static bool stepper_requests(const struct stepper *axis)
{
	if ((axis->enabled & STEPPER_ENABLE_LIMIT) && (axis->status & STEPPER_LIMITS))
		return true;
	return axis->status & axis->enabled & ~STEPPER_ENABLE_LIMIT;
}

/* Read the status, and act on the limit switches and the end of a leg. */
static void stepper_observe(struct stepper *axis, const struct databoard_event *when)
{
	u64 elapsed = ktime_get_ns() - axis->since;
	bool settled = axis->phase == STEPPER_WORKING && elapsed >= STEPPER_SETTLE_NS;
	u8 before = axis->status, awaited = axis->batch.awaited, changed;
	struct stepper_course *course = &axis->state.course;
	const char *fault = NULL;
	bool done, stop, on_last_step;

	axis->status = ~databoard_read(axis->card, DATABOARD_IN_DATA);
	if (stepper_requests(axis))
		databoard_saw_request(&axis->card->client, true);
	changed = (axis->status ^ before) & STEPPER_LIMITS;
	if (changed)
		stepper_report(axis, when, DATABOARD_EVENT_STEPPER_LIMIT,
			       FIELD_GET(STEPPER_LIMITS, axis->status),
			       FIELD_GET(STEPPER_LIMITS, changed));
	stop = stepper_limits_follow(axis, before, stepper_moving(axis), stepper_present_way(axis));

	done = settled && (axis->status & awaited) == awaited;
	if (settled && !stepper_running(axis))
		fault = stepper_judge_leg(axis, elapsed, done);
	else if (axis->phase == STEPPER_IDLE)
		stepper_judge_rest(axis);

	/* Aborting a single step would save nothing, and leave it unknown whether it was taken. */
	on_last_step = (done || (axis->phase == STEPPER_WORKING && axis->batch.one_step)) &&
		       !course->left && !course->needs_go;

	/* An early end at a switch is no fault: the manual does not say that the chip goes on. */
	if (stop && (fault || !on_last_step)) {
		axis->state.counting &= !fault;
		stepper_stop(axis, DATABOARD_STOP_LIMIT);
	} else if (fault) {
		stepper_fail(axis, fault);
	} else if (done) {
		axis->phase = STEPPER_IDLE;
		if (stepper_add_automatic(&axis->batch, axis))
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

/* The chip may look at the abort line only as it steps, which can be seconds away. */
static void stepper_follow_abort(struct stepper *axis, u64 elapsed)
{
	if (!axis->status && axis->answered) {
		stepper_fail(axis, "stopped answering during an abort");
	} else if (elapsed < STEPPER_PULSE_NS) {
		return;
	} else if ((axis->status & STEPPER_MOVE_DONE) == STEPPER_MOVE_DONE) {
		stepper_end_stop(axis);
		stepper_write_control(axis);
		if (stepper_add_automatic(&axis->batch, axis))
			stepper_send(axis);
	} else if (elapsed >= STEPPER_PULSE_NS + 2 * stepper_step_ns(&axis->state)) {
		stepper_fail(axis, "did not confirm an abort");
	}
}

/*
 * A chip that is held in reset looks like a cable that is out. So a reset is sent once,
 * whole or not at all, and sent again until the chip says afterwards that it stands still.
 */
static void stepper_follow_waking(struct stepper *axis, u64 elapsed)
{
	const u8 complete = STEPPER_MOTION_DONE | STEPPER_PROGRAM_DONE;

	if ((axis->status & STEPPER_READY) || (axis->status & complete) == complete) {
		axis->never_ready = false;
		if (axis->reset_unsure)
			stepper_reset(axis, DATABOARD_STOP_TIMEOUT);
		else
			stepper_end_stop(axis);
	} else if (axis->never_ready && elapsed > STEPPER_TIMEOUT_NS) {
		/* This may be an output card, and each further reset would switch its outputs. */
		databoard_defer_err(axis->card, "the 4066 was not ready for a second after a reset");
		databoard_write(axis->card, DATABOARD_OUT_C1, 0);
		axis->needs_reset = true;
		axis->unused = true;
		stepper_end_stop(axis);
	} else if (!axis->never_ready && elapsed > STEPPER_WAKE_US * NSEC_PER_USEC) {
		if (!axis->turn.unanswered)
			databoard_defer_err(axis->card,
					    "the 4066 did not confirm a reset; repeating it until it does");
		axis->turn.unanswered = true;
		stepper_reset(axis, DATABOARD_STOP_TIMEOUT);
	}
}

/* Look at the axis and take its next step. Return whether its status had changed. */
static bool stepper_serve(struct stepper *axis, u64 timestamp, bool polled)
{
	const struct databoard_event when = {
		.timestamp_ns = timestamp,
		.flags = polled ? DATABOARD_EVENT_F_POLLED : 0,
	};
	u64 since = axis->since, elapsed = ktime_get_ns() - since;
	u8 before = axis->status;
	bool found;

	stepper_observe(axis, &when);
	found = axis->status != before;
	/* If stepper_observe() has begun another phase, no time has passed in that one yet. */
	if (axis->since != since)
		elapsed = 0;

	if (axis->phase == STEPPER_SENDING)
		stepper_handshake(axis, &when, elapsed);
	else if (axis->phase == STEPPER_ABORTING)
		stepper_follow_abort(axis, elapsed);
	else if (axis->phase == STEPPER_RESETTING && elapsed >= STEPPER_PULSE_NS)
		stepper_release_reset(axis);
	else if (axis->phase == STEPPER_WAKING && elapsed >= MOTOR_READY_LAG_NS)
		stepper_follow_waking(axis, elapsed);
	stepper_update(axis);
	return found;
}

void stepper_serve_now(struct databoard_card *card)
{
	stepper_serve(databoard_drvdata(card), ktime_get_ns(), true);
}

/* In a hard interrupt on every kernel, so that no task can keep a motor from being stopped */
enum hrtimer_restart stepper_guard(struct hrtimer *timer)
{
	struct stepper *axis = container_of(timer, struct stepper, guard);
	unsigned long flags = databoard_lock(axis->card->bus);

	axis->guarding = false;
	if (stepper_guard_ns(axis) && !databoard_usable(axis->card)) {
		axis->turn.served_at = ktime_get_ns();
		stepper_serve_now(axis->card);
	}
	databoard_unlock(axis->card->bus, flags);
	return HRTIMER_NORESTART;
}

bool stepper_service(struct databoard_client *client, u64 timestamp, bool polled)
{
	struct stepper *axis = databoard_drvdata(databoard_client_card(client));
	unsigned long flags = databoard_lock(axis->card->bus);
	bool found = !databoard_usable(axis->card) && stepper_serve(axis, timestamp, polled);

	axis->turn.served_at = timestamp;
	databoard_unlock(axis->card->bus, flags);
	return found;
}

void stepper_set_lines(struct stepper *axis, u8 lines)
{
	if (stepper_turns_round(axis, lines))
		stepper_limits_turn(axis);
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

	if (batch->awaited && !batch->automatic) {
		axis->ending = batch->awaited & STEPPER_PROGRAM_DONE ?
			       DATABOARD_EVENT_STEPPER_PROGRAM_DONE : DATABOARD_EVENT_STEPPER_MOVED;
		axis->origin = axis->state.position;
		axis->origin_known = axis->state.known;
	}
	axis->paced = axis->lines & DATABOARD_STEPPER_LINE_TRIGGER;
	axis->answered = false;
	axis->seen_moving = false;
	axis->phase = STEPPER_SENDING;
	axis->turn.busy = true;
	axis->sent = 0;
	axis->since = ktime_get_ns();
	stepper_update(axis);
}
