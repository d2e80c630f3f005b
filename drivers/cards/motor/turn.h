/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Taking turns at a card that takes a command a byte at a time. The card's
 * service sends the bytes and enforces the timeout, so a command is finished
 * whatever becomes of its caller. If the service thread gets no CPU, a caller that
 * waits does that work itself. All of this is under the bus lock.
 */
#ifndef _MOTOR_TURN_H
#define _MOTOR_TURN_H

#include <linux/databoard.h>
#include <linux/sched/signal.h>

/* Ready may take some tens of microseconds to fall after a byte, and means nothing until then. */
#define MOTOR_READY_LAG_NS	(150 * NSEC_PER_USEC)
/* If the service has not run for the first time, a caller does its work at the second's pace. */
#define MOTOR_PATIENCE_NS	(10 * NSEC_PER_MSEC)
#define MOTOR_PACE_NS		(500 * NSEC_PER_USEC)
/* How long a caller waits for a card that has stopped answering */
#define MOTOR_ANSWER_NS		NSEC_PER_SEC

struct motor_caller {
	bool waiting;
	int result;
};

struct motor_turn {
	bool busy;			/* a command or a stop is under way */
	bool unanswered;		/* it stays busy until the card answers again */
	struct motor_caller *caller;	/* on its stack; NULL if it has left */
	void (*serve)(struct databoard_card *card);
	u64 served_at;			/* when the service or a timer last ran */
};

/* Called without the bus lock, between prepare_to_wait() and the sleep */
static inline bool motor_must_wait(struct databoard_file *file, const bool *condition)
{
	unsigned long flags = databoard_lock(file->bus);
	bool wait = *condition && !databoard_may_change(file);

	databoard_unlock(file->bus, flags);
	return wait;
}

/* Drops the bus lock while it sleeps. */
static inline int motor_sleep_while(struct motor_turn *turn, struct databoard_file *file,
				    unsigned long *flags, const bool *condition, unsigned int state)
	__must_hold(file->bus)
{
	u64 began = ktime_get_ns();
	DEFINE_WAIT(wait);

	for (;;) {
		u64 now = ktime_get_ns();
		bool starved = now >= max(began, turn->served_at) + MOTOR_PATIENCE_NS;
		ktime_t nap = starved ? MOTOR_PACE_NS : MOTOR_PATIENCE_NS;
		int err = databoard_may_change(file);

		if (!err && *condition && starved)
			turn->serve(file->card);
		if (err || !*condition)
			return err;
		if (turn->unanswered && now - began >= MOTOR_ANSWER_NS)
			return -ETIMEDOUT;
		if (signal_pending_state(state, current))
			return -ERESTARTSYS;
		databoard_unlock(file->bus, *flags);
		prepare_to_wait(&file->wait, &wait, state);
		if (motor_must_wait(file, condition))
			schedule_hrtimeout(&nap, HRTIMER_MODE_REL);
		finish_wait(&file->wait, &wait);
		*flags = databoard_lock(file->bus);
	}
}

static inline int motor_await_turn(struct motor_turn *turn, struct databoard_file *file,
				   unsigned long *flags)
{
	return motor_sleep_while(turn, file, flags, &turn->busy, TASK_INTERRUPTIBLE);
}

/* Only a fatal signal ends this wait: a restarted call would move the motor twice. */
static inline int motor_await_result(struct motor_turn *turn, struct databoard_file *file,
				     unsigned long *flags)
{
	struct motor_caller caller = { .waiting = true };
	int err;

	turn->caller = &caller;
	err = motor_sleep_while(turn, file, flags, &caller.waiting, TASK_KILLABLE);
	if (turn->caller == &caller)
		turn->caller = NULL;
	return err ?: caller.result;
}

static inline void motor_end_turn(struct motor_turn *turn, struct databoard_card *card, int result)
{
	if (turn->caller)
		*turn->caller = (struct motor_caller){ .result = result };
	turn->caller = NULL;
	turn->busy = false;
	turn->unanswered = false;
	databoard_wake_all(&card->node);
}

#endif
