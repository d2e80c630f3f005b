// SPDX-License-Identifier: GPL-2.0-only
/* DataBoard 4066 stepper controller: each of its two axes is a card of its own. */
#include <linux/bitfield.h>
#include <linux/iopoll.h>

#include "stepper.h"

#define STEPPER_LINES	(DATABOARD_STEPPER_LINE_WAIT | DATABOARD_STEPPER_LINE_RUN | \
			 DATABOARD_STEPPER_LINE_CLOCKWISE | DATABOARD_STEPPER_LINE_TRIGGER)

#define STEPPER_LIMIT_FLAGS	(DATABOARD_STEPPER_LEAVE_LIMIT | DATABOARD_STEPPER_STOP_AT_LIMIT | \
				 STEPPER_END_FLAGS)

enum { STEPPER_PROBE_LATER, STEPPER_PROBE_READ, STEPPER_PROBE_RESET };

static bool stepper_limit_flags_valid(u32 flags)
{
	return !(flags & ~STEPPER_LIMIT_FLAGS) && (flags & STEPPER_END_FLAGS) != STEPPER_END_FLAGS;
}

static int stepper_take_turn(struct databoard_file *file, unsigned long *flags)
	__must_hold(file->bus)
{
	struct stepper *axis = databoard_drvdata(file->card);
	int err = databoard_may_change(file);

	if (err)
		return err;
	/* The reset takes 60 ms, so it waits until the first use rather than delay every load. */
	if (axis->needs_reset)
		stepper_reset(axis, DATABOARD_STOP_ASKED);
	/* The poll can find a closed switch and begin an abort, which must be waited for too. */
	do {
		err = motor_await_turn(&axis->turn, file, flags);
		if (!err)
			stepper_poll(axis);
	} while (!err && axis->turn.busy);
	return err ?: axis->needs_reset ? -ETIMEDOUT : 0;
}

/* Which way the motion of a batch leads, or 0 */
static int stepper_batch_way(const struct stepper_batch *batch)
{
	if (batch->awaited & STEPPER_PROGRAM_DONE)
		return batch->after.program_way;
	return stepper_way(&batch->after, batch->lines);
}

/* A call that sends commands: "add" puts those of "arg" in a batch. */
struct stepper_request {
	void (*add)(struct stepper_batch *batch, const void *arg);
	const void *arg;
	u32 flags;
	u32 *rule, *index;
};

static int stepper_compose(struct databoard_file *file, const struct stepper_request *request)
{
	struct stepper *axis = databoard_drvdata(file->card);
	struct stepper_batch *batch = &axis->batch;
	int way;

	if ((request->flags & DATABOARD_STEPPER_FOLLOW_UP) && axis->last_caller != file)
		return -ECANCELED;
	if (stepper_moving(axis))
		return -EBUSY;
	stepper_begin(batch, axis);
	request->add(batch, request->arg);
	way = stepper_batch_way(batch);
	/* A short motion can end before the caller gets to its first read(). */
	if (batch->awaited && !batch->rule && !stepper_limits_check(axis, way, request->flags))
		databoard_listen(file);
	/* databoard_listen() has read the switches again, so check them once more. */
	if (batch->awaited)
		stepper_refuse(batch, stepper_limits_check(axis, way, request->flags));

	*request->rule = batch->rule;
	if (request->index)
		*request->index = batch->index;
	return batch->rule ? -ERANGE : 0;
}

static int stepper_submit(struct databoard_file *file, const struct stepper_request *request)
{
	struct stepper *axis = databoard_drvdata(file->card);
	unsigned long flags;
	int err;

	if (!stepper_limit_flags_valid(request->flags & ~DATABOARD_STEPPER_FOLLOW_UP))
		return -EINVAL;

	flags = databoard_lock(file->bus);
	err = databoard_may_change(file);
	/* Taking the first turn resets the chip, which a call that is refused must not do. */
	if (!err && axis->needs_reset) {
		stepper_poll(axis);
		err = stepper_compose(file, request);
	}
	if (!err)
		err = stepper_take_turn(file, &flags) ?: stepper_compose(file, request);
	if (!err) {
		if (axis->batch.awaited)
			stepper_limits_start(axis, stepper_batch_way(&axis->batch), request->flags);
		axis->last_caller = file;
		stepper_send(axis);
		err = motor_await_result(&axis->turn, file, &flags);
	}
	databoard_unlock(file->bus, flags);
	return err;
}

static int stepper_move(struct databoard_file *file, void *arg)
{
	struct databoard_stepper_move *move = arg;
	const struct stepper_request request = {
		stepper_add_move, move, move->flags & ~DATABOARD_STEPPER_FIT, &move->rule
	};

	return move->reserved ? -EINVAL : stepper_submit(file, &request);
}

static int stepper_command(struct databoard_file *file, void *arg)
{
	struct databoard_stepper_command *command = arg;
	const struct stepper_request request = {
		stepper_add_command, command, command->flags, &command->rule, &command->index
	};

	return stepper_submit(file, &request);
}

static int stepper_load(struct databoard_file *file, void *arg)
{
	struct databoard_stepper_program *program = arg;
	const struct stepper_request request = {
		stepper_add_program, program, 0, &program->rule, &program->index
	};

	return program->reserved ? -EINVAL : stepper_submit(file, &request);
}

/* Whether setting these lines starts a jog, and the rule that forbids it */
static bool stepper_starts_jog(struct stepper *axis, struct databoard_stepper_lines *lines, u8 *all)
{
	*all = (axis->lines & ~lines->mask) | (lines->mask & lines->value);
	if (!axis->state.jog || !(*all & ~axis->lines & DATABOARD_STEPPER_LINE_RUN))
		return false;
	lines->rule = stepper_limits_check(axis, stepper_way(&axis->state, *all), lines->flags);
	return !lines->rule;
}

/* A stop does not wait for its turn, only for the chip to confirm it. */
static int stepper_await_stop(struct databoard_file *file, unsigned long *flags)
	__must_hold(file->bus)
{
	struct stepper *axis = databoard_drvdata(file->card);

	if (!axis->turn.busy)
		return 0;
	return motor_sleep_while(&axis->turn, file, flags, &axis->turn.busy, TASK_KILLABLE) ?:
	       axis->needs_reset ? -ETIMEDOUT : 0;
}

/*
 * In jog mode the run line alone starts and stops the motor. If the card reads as all ones, the
 * write may never reach it. So a start is refused then, and a stop is made as an abort, which
 * is repeated until the card confirms it.
 */
static int stepper_check_jog(struct databoard_file *file, unsigned long *flags, u8 lines)
	__must_hold(file->bus)
{
	struct stepper *axis = databoard_drvdata(file->card);

	if (axis->status || !axis->state.jog || axis->ending ||
	    (stepper_jogging(axis) && (lines & DATABOARD_STEPPER_LINE_RUN)))
		return 0;
	if (!stepper_jogging(axis))
		return -ETIMEDOUT;
	stepper_stop(axis, DATABOARD_STOP_ASKED);
	return stepper_await_stop(file, flags);
}

/* These lines reverse the motion under way. Stop it instead, if that leads into a switch. */
static int stepper_check_turn(struct databoard_file *file, unsigned long *flags,
			      struct databoard_stepper_lines *lines, u8 all)
	__must_hold(file->bus)
{
	struct stepper *axis = databoard_drvdata(file->card);

	if (!stepper_limits_forbid_turn(axis, stepper_way(&axis->state, all), lines->flags)) {
		stepper_limits_tighten(axis, lines->flags);
		return 0;
	}
	axis->limits.met = true;
	lines->rule = DATABOARD_RULE_TURN_AT_LIMIT;
	stepper_stop(axis, DATABOARD_STOP_LIMIT);
	return stepper_await_stop(file, flags) ?: -ERANGE;
}

static int stepper_change_lines(struct databoard_file *file, void *arg)
{
	struct stepper *axis = databoard_drvdata(file->card);
	struct databoard_stepper_lines *lines = arg;
	unsigned long flags;
	int err;
	u8 all;

	if ((lines->mask & ~STEPPER_LINES) || !stepper_limit_flags_valid(lines->flags))
		return -EINVAL;
	lines->rule = 0;

	flags = databoard_lock(file->bus);
	err = stepper_take_turn(file, &flags);
	/* Nothing says when a jog will end, so holding current does not come back by itself. */
	if (!err && stepper_starts_jog(axis, lines, &all) && axis->state.hold && !axis->ending &&
	    stepper_sets_current(axis)) {
		stepper_begin(&axis->batch, axis);
		stepper_add(&axis->batch, 'C', 0);
		stepper_send(axis);
		err = motor_await_result(&axis->turn, file, &flags) ?:
		      stepper_take_turn(file, &flags);
	}
	if (!err && stepper_starts_jog(axis, lines, &all)) {
		stepper_limits_start(axis, stepper_way(&axis->state, all), lines->flags);
		axis->limits.began = ktime_get_ns();
	}
	if (!err && lines->rule)
		err = -ERANGE;
	if (!err && stepper_turns_round(axis, all))
		err = stepper_check_turn(file, &flags, lines, all);
	if (!err)
		err = stepper_check_jog(file, &flags, all);
	if (!err)
		stepper_set_lines(axis, all);
	databoard_unlock(file->bus, flags);
	return err;
}

static int stepper_get_status(struct databoard_file *file, void *arg)
{
	struct stepper *axis = databoard_drvdata(file->card);
	const struct stepper_course *course = &axis->state.course;
	struct databoard_stepper_status *status = arg;

	stepper_poll(axis);
	status->flags = stepper_flags(axis);
	if (stepper_limits_block(axis, 1))
		status->flags |= DATABOARD_AXIS_BLOCKED_CLOCKWISE;
	if (stepper_limits_block(axis, -1))
		status->flags |= DATABOARD_AXIS_BLOCKED_ANTICLOCKWISE;
	if (status->flags & DATABOARD_AXIS_KNOWN)
		status->position = axis->ending ? axis->origin : axis->state.position;
	status->limits = FIELD_GET(STEPPER_LIMITS, axis->status);
	status->lines = axis->lines;
	status->raw = (u8)~axis->status;
	status->rate = course->slope ? course->rate : axis->state.rate;
	status->divisor = axis->state.divisor;
	status->slope = course->slope ?: axis->state.slope;
	return 0;
}

static int stepper_halt(struct databoard_file *file,
			void (*how)(struct stepper *axis, enum databoard_stepper_cause cause))
{
	struct stepper *axis = databoard_drvdata(file->card);
	unsigned long flags = databoard_lock(file->bus);
	int err = databoard_may_change(file);

	if (!err) {
		stepper_poll(axis);
		how(axis, DATABOARD_STOP_ASKED);
		err = stepper_await_stop(file, &flags);
	}
	databoard_unlock(file->bus, flags);
	return err;
}

static int stepper_call_abort(struct databoard_file *file, void *arg)
{
	return stepper_halt(file, stepper_stop);
}

/*
 * A user's reset also forgets which direction closed each switch. That belief is wrong if a hand
 * closed the switch during a motion, and it would then forbid the way off.
 */
static void stepper_start_afresh(struct stepper *axis, enum databoard_stepper_cause cause)
{
	stepper_reset(axis, cause);
	stepper_limits_forget(axis);
}

static int stepper_call_reset(struct databoard_file *file, void *arg)
{
	return stepper_halt(file, stepper_start_afresh);
}

static void stepper_listen(struct databoard_file *file)
{
	struct stepper *axis = databoard_drvdata(file->card);

	if (databoard_usable(file->card))
		return;
	/* Catch up first, so that this file gets no record of a change from before it listened. */
	file->listening = false;
	stepper_poll(axis);
	databoard_deliver(file->node);
	file->listening = true;
	stepper_update(axis);
}

static void stepper_release(struct databoard_file *file)
{
	struct stepper *axis = databoard_drvdata(file->card);

	if (axis->last_caller == file)
		axis->last_caller = NULL;
	if (!databoard_usable(file->card))
		stepper_update(axis);
}

static const struct databoard_call stepper_calls[] = {
	{ DATABOARD_IOC_STEPPER_MOVE, DATABOARD_CALL_CHANGES, stepper_move },
	{ DATABOARD_IOC_STEPPER_COMMAND, DATABOARD_CALL_CHANGES, stepper_command },
	{ DATABOARD_IOC_STEPPER_LOAD, DATABOARD_CALL_CHANGES, stepper_load },
	{ DATABOARD_IOC_STEPPER_SET_LINES, DATABOARD_CALL_CHANGES, stepper_change_lines },
	{ DATABOARD_IOC_STEPPER_STATUS, DATABOARD_CALL_LOCKED, stepper_get_status },
	{ DATABOARD_IOC_STEPPER_ABORT, DATABOARD_CALL_CHANGES, stepper_call_abort },
	{ DATABOARD_IOC_STEPPER_RESET, DATABOARD_CALL_CHANGES, stepper_call_reset },
	{}
};

static const struct databoard_file_ops stepper_file_ops = {
	.calls = stepper_calls,
	.listen = stepper_listen,
	.release = stepper_release,
};

static void stepper_make_safe(struct databoard_card *card)
{
	stepper_stop(databoard_drvdata(card), DATABOARD_STOP_SAFE);
}

static void stepper_mask_interrupts(struct stepper *axis)
{
	axis->enabled = 0;
	if (!axis->never_ready)
		databoard_write(axis->card, DATABOARD_OUT_C4, 0);
}

/* Whether the rack's reset reaches the chip is unknown; the manual's example adds its own. */
static void stepper_recover(struct databoard_card *card)
{
	struct stepper *axis = databoard_drvdata(card);

	stepper_mask_interrupts(axis);
	if (axis->unused) {
		stepper_stop(axis, DATABOARD_STOP_SAFE);
		stepper_update(axis);
	} else {
		stepper_reset(axis, DATABOARD_STOP_SAFE);
	}
}

static u8 stepper_read_status(struct databoard_card *card)
{
	unsigned long flags = databoard_lock(card->bus);
	u8 status = ~databoard_read(card, DATABOARD_IN_DATA);

	databoard_unlock(card->bus, flags);
	return status;
}

/* Return whether the chip is ready afterwards. */
static bool stepper_reset_and_ask(struct stepper *axis)
{
	stepper_reset_and_wait(axis);
	return !read_poll_timeout(stepper_read_status, axis->status, axis->status & STEPPER_READY,
				  10 * USEC_PER_MSEC, STEPPER_WAKE_US, false, axis->card);
}

static int stepper_probe(struct databoard_card *card)
{
	struct device *dev = databoard_dev(card);
	struct stepper *axis = devm_kzalloc(dev, sizeof(*axis), GFP_KERNEL);
	u32 probe = card->option[STEPPER_OPTION_PROBE];
	unsigned long flags;

	if (!axis)
		return -ENOMEM;
	axis->card = card;
	axis->needs_reset = true;
	axis->unused = true;
	axis->turn.serve = stepper_serve_now;
	hrtimer_setup(&axis->guard, stepper_guard, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);

	/*
	 * The rack's reset may leave the chip held in reset. That looks like an empty slot,
	 * and so does a relay card that C1 would switch.
	 */
	axis->status = stepper_read_status(card);
	if (!(axis->status & STEPPER_READY) && probe == STEPPER_PROBE_READ) {
		dev_err(dev, "no 4066 is ready at address %u (status %#04x); check its address plug, or add probe=reset\n",
			card->address, (u8)~axis->status);
		return -ENODEV;
	}
	if (!(axis->status & STEPPER_READY) && probe == STEPPER_PROBE_RESET &&
	    !stepper_reset_and_ask(axis)) {
		dev_err(dev, "no 4066 is ready at address %u after a reset; check its address plug\n",
			card->address);
		return -ENODEV;
	}
	axis->never_ready = !(axis->status & STEPPER_READY);
	if (axis->never_ready)
		dev_warn(dev, "no 4066 is ready at address %u (status %#04x); its first use will reset it, so check its address plug\n",
			 card->address, (u8)~axis->status);

	flags = databoard_lock(card->bus);
	stepper_mask_interrupts(axis);
	if (axis->never_ready)
		stepper_stop(axis, DATABOARD_STOP_SAFE);
	databoard_unlock(card->bus, flags);

	card->info.outputs = 1;
	card->info.flags = DATABOARD_INFO_IRQ;
	card->client.cost = 2;
	databoard_activate(card, axis);
	return 0;
}

static void stepper_remove(struct databoard_card *card)
{
	struct stepper *axis = databoard_drvdata(card);
	unsigned long flags = databoard_lock(card->bus);

	stepper_mask_interrupts(axis);
	databoard_unlock(card->bus, flags);
	hrtimer_cancel(&axis->guard);

	/* Left in jog mode, the motor would start if anything cleared C1. */
	if ((axis->phase != STEPPER_IDLE || axis->state.jog) && !stepper_reset_and_ask(axis)) {
		dev_err(databoard_dev(card),
			"the 4066 did not confirm its last reset; its motor may still turn\n");
		return;
	}

	/* It stands still now, and must be able to answer the next probe. */
	flags = databoard_lock(card->bus);
	card->safe_writes.panic_only = true;
	databoard_unlock(card->bus, flags);
}

static int stepper_declare(struct databoard_card *card, struct databoard_safe_writes *writes)
{
	if (card->option[STEPPER_OPTION_DIRECTION] &&
	    (card->options_given & BIT(STEPPER_OPTION_CURRENT))) {
		dev_err(databoard_dev(card),
			"direction=hold uses the hold pin, so it cannot be given with current=\n");
		return -EINVAL;
	}

	/* C1=0 holds the chip in reset, whatever it was doing. */
	writes->panic_only = true;
	writes->output[writes->count++] = DATABOARD_OUT_C1;
	return 0;
}

static const char *const stepper_limit_words[] = { "report", "abort", NULL };
static const char *const stepper_probe_words[] = { "later", "read", "reset", NULL };
static const char *const stepper_current_words[] = { "auto", "manual", NULL };
static const char *const stepper_direction_words[] = { "phases", "hold", NULL };

static const struct databoard_option stepper_options[] = {
	[STEPPER_OPTION_LIMIT] = { .name = "limit", .words = stepper_limit_words },
	[STEPPER_OPTION_PROBE] = { .name = "probe", .words = stepper_probe_words },
	[STEPPER_OPTION_CURRENT] = { .name = "current", .words = stepper_current_words },
	[STEPPER_OPTION_DIRECTION] = { .name = "direction", .words = stepper_direction_words },
	{}
};

static const struct databoard_id stepper_ids[] = {
	{ .type = "4066", .options = stepper_options },
	{}
};

static struct databoard_driver stepper_driver = {
	.driver.name = "databoard-stepper",
	.ids = stepper_ids,
	.probe = stepper_probe,
	.remove = stepper_remove,
	.declare = stepper_declare,
	.make_safe = stepper_make_safe,
	.recover = stepper_recover,
	.service = stepper_service,
	.file_ops = &stepper_file_ops,
};
module_databoard_driver(stepper_driver);

MODULE_ALIAS_DATABOARD("4066");
MODULE_DESCRIPTION("DataBoard 4066 stepper controller");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
