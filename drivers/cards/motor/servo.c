// SPDX-License-Identifier: GPL-2.0-only
/*
 * DataBoard 4002 servo positioner. Only the names and lengths of its commands are
 * known, so they pass through.
 *
 * Ready is polled. Its interrupt is enabled and masked through C4, which itself
 * needs ready, so a card that hung could not be silenced.
 */
#include "turn.h"

#define SERVO_EVENTS	(DATABOARD_SERVO_REACHED | DATABOARD_SERVO_ZERO_PULSE | \
			 DATABOARD_SERVO_REFERENCE | DATABOARD_SERVO_END_STOP)
/* C4, besides the events */
#define SERVO_EVENT_INTERRUPT	BIT(7)

#define SERVO_VALUE_MIN		(-0x800000)
#define SERVO_VALUE_MAX		0xffffff

/* The card's own watchdog takes a second to bring a hung processor back. */
#define SERVO_TIMEOUT_NS	(2 * NSEC_PER_SEC)
/* That restart may clear C4 and say nothing, so C4 is written again this often. */
#define SERVO_REFRESH_US	500000
#define SERVO_HANDSHAKE_US	DATABOARD_POLL_MIN_US
/* How often a card that missed its reset is looked for */
#define SERVO_RETRY_US		10000

/* Under the bus lock */
struct servo {
	struct databoard_card *card;
	struct motor_turn turn;
	u8 bytes[1 + DATABOARD_SERVO_TABLE_MAX];
	unsigned int length, sent;
	u64 since;		/* the last byte, or the start of the wait for ready */
	u64 touched_at;		/* the last access that can keep the card busy */
	u8 enabled;		/* the events in C4 */
	bool arming;		/* C4 is to be written when the card is ready */
	u64 armed_at;
	bool commanded;		/* it has had a command since its last reset */
	bool silent;		/* it last read as all ones */
	bool reset_owed;	/* it did not answer after a reset, and so may have missed it */
};

struct servo_file {
	bool chosen;		/* the file has said which events it wants */
	u8 events;
};

static u8 servo_file_events(struct databoard_file *file)
{
	const struct servo_file *own = (void *)file->priv;

	if (!file->listening)
		return 0;
	return own->chosen ? own->events : SERVO_EVENTS & ~DATABOARD_SERVO_ZERO_PULSE;
}

static u8 servo_wanted_events(struct servo *servo)
{
	struct databoard_file *file;
	u8 events = 0;

	databoard_for_each_file(file, servo->card)
		events |= servo_file_events(file);
	return events;
}

/* Ask the bus for the interrupts and polls that the card needs now. */
static void servo_plan_service(struct servo *servo)
{
	bool irq = databoard_has_irq(servo->card->bus);
	struct databoard_client *client = &servo->card->client;
	unsigned int events = servo->enabled ? DATABOARD_WANT_IRQ : 0;

	if (servo->turn.busy ||
	    (servo->arming && !servo->silent && ktime_get_ns() - servo->since < SERVO_TIMEOUT_NS))
		databoard_want(client, events | DATABOARD_WANT_POLL, SERVO_HANDSHAKE_US);
	else if (servo->reset_owed || (servo->silent && servo_wanted_events(servo)))
		databoard_want(client, events | DATABOARD_WANT_POLL, SERVO_RETRY_US);
	else if (servo_wanted_events(servo))
		databoard_want(client, events | DATABOARD_WANT_POLL, irq ? SERVO_REFRESH_US : 0);
	else
		databoard_want(client, irq ? events : 0, 0);
}

/* Have C4 written again, with the events that are wanted, when the card is next ready. */
static void servo_rearm(struct servo *servo)
{
	if (!servo->arming && !servo->turn.busy)
		servo->since = ktime_get_ns();
	servo->arming = servo->enabled || servo_wanted_events(servo);
}

static void servo_write(struct servo *servo, enum databoard_output output, u8 value)
{
	databoard_write(servo->card, output, value);
	servo->touched_at = ktime_get_ns();
}

static void servo_set_silent(struct servo *servo, bool silent)
{
	if (silent && !servo->silent)
		databoard_defer_err(servo->card,
				    "the 4002 reads as all ones; check the rack's power and cable");
	/* It may have lost its power, and so its enables. */
	if (!silent && servo->silent)
		servo_rearm(servo);
	servo->silent = silent;
}

static void servo_send_reset(struct servo *servo)
{
	servo_write(servo, DATABOARD_OUT_C3, 0);
	/* A card that took the reset has no interrupt pending, and so cannot read as all ones. */
	servo->reset_owed = databoard_read(servo->card, DATABOARD_IN_STAT) == 0xff;
	servo_set_silent(servo, servo->reset_owed);
	servo->enabled = 0;
	servo->arming = false;
	if (servo->reset_owed)
		return;
	servo->commanded = false;
	databoard_announce(&servo->card->node, &(struct databoard_event){
		.timestamp_ns = ktime_get_ns(),
		.type = DATABOARD_EVENT_SERVO_RESET,
	});
	servo_rearm(servo);
}

static void servo_reset(struct servo *servo, int result)
{
	motor_end_turn(&servo->turn, servo->card, result);
	servo_send_reset(servo);
	servo_plan_service(servo);
}

static void servo_take_event(struct servo *servo, u8 word, u64 timestamp, bool polled)
{
	struct databoard_event event = {
		.timestamp_ns = timestamp,
		.value = word,
		.type = DATABOARD_EVENT_SERVO_RESET,
		.flags = polled ? DATABOARD_EVENT_F_POLLED : 0,
	};
	struct databoard_file *file;

	/* Reading the word may keep the processor busy. */
	servo->touched_at = ktime_get_ns();
	if (event.value & DATABOARD_SERVO_WAS_RESET)
		databoard_announce(&servo->card->node, &event);

	event.type = DATABOARD_EVENT_SERVO;
	databoard_for_each_file(file, servo->card) {
		event.changed = event.value & servo_file_events(file);
		if (event.changed)
			databoard_push(file, &event);
	}
	/* The manual has a write to C4 before each event word. */
	servo_rearm(servo);
}

/*
 * Given the status, take the event that it may announce. A working card can have a status of
 * all ones. But if its event word is all ones too, reserved bits included, no card is answering.
 */
static void servo_judge_status(struct servo *servo, u8 status, u64 timestamp, bool polled)
{
	bool event = status & DATABOARD_SERVO_STAT_EVENT;
	u8 word = 0;

	/* A card with no power reads all ones. */
	if (event && status != 0xff && servo->enabled && !servo->arming)
		databoard_saw_request(&servo->card->client, true);
	if (event)
		word = databoard_read(servo->card, DATABOARD_IN_DATA);
	servo_set_silent(servo, status == 0xff && word == 0xff);
	if (event && !servo->silent)
		servo_take_event(servo, word, timestamp, polled);
}

/*
 * One write, to a card that is ready. C4 goes before a command, but only once, so
 * that a stream of events cannot hold the command up; it never goes inside one.
 */
static void servo_write_next(struct servo *servo)
{
	struct databoard_card *card = servo->card;
	u64 now = ktime_get_ns();

	if (servo->arming &&
	    (!servo->turn.busy || (!servo->sent && servo->armed_at < servo->since))) {
		servo->enabled = servo_wanted_events(servo);
		servo_write(servo, DATABOARD_OUT_C4, servo->enabled |
			    (servo->enabled && databoard_has_irq(card->bus) ?
			     SERVO_EVENT_INTERRUPT : 0));
		servo->arming = false;
		servo->armed_at = now;
	} else if (servo->turn.busy && servo->sent < servo->length) {
		servo_write(servo, servo->sent ? DATABOARD_OUT_DATA : DATABOARD_OUT_C2,
			    servo->bytes[servo->sent]);
		servo->sent++;
		servo->commanded = true;
		servo->since = now;
	} else if (servo->turn.busy) {
		motor_end_turn(&servo->turn, card, 0);
	}
}

static void servo_give_up(struct servo *servo)
{
	/* The next command must not be taken for the rest of this one. */
	if (servo->sent)
		servo_reset(servo, -ETIMEDOUT);
	else
		motor_end_turn(&servo->turn, servo->card, -ETIMEDOUT);
}

/* Return whether there was an event. */
static bool servo_serve(struct servo *servo, u64 timestamp, bool polled)
{
	u64 now = ktime_get_ns();
	u8 status = databoard_read(servo->card, DATABOARD_IN_STAT);

	servo_judge_status(servo, status, timestamp, polled);
	if (servo->enabled && now - servo->armed_at > SERVO_REFRESH_US * NSEC_PER_USEC)
		servo_rearm(servo);

	if (servo->silent) {
		if (servo->turn.busy)
			servo_give_up(servo);
	} else if (servo->reset_owed) {
		servo_send_reset(servo);
	} else if ((status & DATABOARD_SERVO_STAT_READY) &&
		   now >= servo->touched_at + MOTOR_READY_LAG_NS) {
		servo_write_next(servo);
	} else if (servo->turn.busy && now > servo->since + SERVO_TIMEOUT_NS) {
		databoard_defer_err(servo->card,
				    "the 4002 was not ready for two seconds (status %#04x)%s",
				    status, servo->sent ? "; resetting it" : "");
		servo_give_up(servo);
	}
	servo_plan_service(servo);
	return (status & DATABOARD_SERVO_STAT_EVENT) && !servo->silent;
}

static void servo_serve_now(struct databoard_card *card)
{
	servo_serve(databoard_drvdata(card), ktime_get_ns(), true);
}

static bool servo_service(struct databoard_client *client, u64 timestamp, bool polled)
{
	struct databoard_card *card = databoard_client_card(client);
	struct servo *servo = databoard_drvdata(card);
	unsigned long flags = databoard_lock(card->bus);
	bool found = !databoard_usable(card) && servo_serve(servo, timestamp, polled);

	servo->turn.served_at = timestamp;
	databoard_unlock(card->bus, flags);
	return found;
}

/* Return the rule that a command breaks, or 0 and how many bytes follow its letter. */
static u32 servo_check(const struct databoard_servo_command *command, unsigned int *length)
{
	s32 value = command->value;

	switch (command->letter) {
	case DATABOARD_SERVO_DEVIATION:
	case DATABOARD_SERVO_NUMBER:
	case DATABOARD_SERVO_POSITION:
		*length = 3;
		return value < SERVO_VALUE_MIN || value > SERVO_VALUE_MAX ?
		       DATABOARD_RULE_SERVO_VALUE : 0;
	case DATABOARD_SERVO_RATE:
		*length = 2;
		return value < 0 || value > DATABOARD_SERVO_RATE_MAX ?
		       DATABOARD_RULE_SERVO_RATE : 0;
	case DATABOARD_SERVO_SLOPE:
		*length = value;
		return value < 1 || value > DATABOARD_SERVO_TABLE_MAX ?
		       DATABOARD_RULE_SERVO_TABLE : 0;
	case DATABOARD_SERVO_AT_HOME:
	case DATABOARD_SERVO_GO:
	case DATABOARD_SERVO_LOCK:
	case DATABOARD_SERVO_MANUAL:
	case DATABOARD_SERVO_REGULATE:
	case DATABOARD_SERVO_QUIT:
	case DATABOARD_SERVO_VERSION:
	case DATABOARD_SERVO_WATCH_OUT:
		*length = 0;
		return value ? DATABOARD_RULE_NO_VALUE : 0;
	default:
		return DATABOARD_RULE_COMMAND;
	}
}

/*
 * To judge by their names, "lock", "manual" and "quit" end a motion. The card has no event for
 * that, so tell the other files, which may be waiting for the position to be reached.
 */
static void servo_notify_others(struct databoard_file *sender, u32 letter)
{
	struct databoard_event event = {
		.timestamp_ns = ktime_get_ns(),
		.type = DATABOARD_EVENT_SERVO_OVERRULED,
		.value = letter,
	};
	struct databoard_file *file;

	if (letter != DATABOARD_SERVO_LOCK && letter != DATABOARD_SERVO_MANUAL &&
	    letter != DATABOARD_SERVO_QUIT)
		return;
	databoard_for_each_file(file, sender->card)
		if (file != sender)
			databoard_push(file, &event);
}

static int servo_command(struct databoard_file *file, void *arg)
{
	struct servo *servo = databoard_drvdata(file->card);
	struct databoard_servo_command *command = arg;
	unsigned int i, length = 0;
	unsigned long flags;
	int err;

	if (command->reserved)
		return -EINVAL;
	command->rule = servo_check(command, &length);
	if (command->rule)
		return -ERANGE;

	flags = databoard_lock(file->bus);
	err = motor_await_turn(&servo->turn, file, &flags);
	if (!err) {
		servo->bytes[0] = command->letter;
		for (i = 0; i < length; i++)
			servo->bytes[1 + i] = command->letter == DATABOARD_SERVO_SLOPE ?
					      command->table[i] : command->value >> 8 * i;
		servo->length = 1 + length;
		servo->sent = 0;
		servo->since = ktime_get_ns();
		servo->turn.busy = true;
		servo_plan_service(servo);
		servo_notify_others(file, command->letter);
		err = motor_await_result(&servo->turn, file, &flags);
	}
	databoard_unlock(file->bus, flags);
	return err;
}

/* For a call that returns what the card says. An event word that waits goes to the listeners. */
static int servo_look(struct servo *servo, u8 status)
{
	servo_judge_status(servo, status, ktime_get_ns(), true);
	servo_plan_service(servo);
	return servo->silent ? -ETIMEDOUT : 0;
}

static int servo_get_status(struct databoard_file *file, void *arg)
{
	u8 status = databoard_read(file->card, DATABOARD_IN_STAT);

	*(u32 *)arg = status;
	return status == 0xff ? servo_look(databoard_drvdata(file->card), status) : 0;
}

static int servo_read_data(struct databoard_file *file, void *arg)
{
	int err = servo_look(databoard_drvdata(file->card),
			     databoard_read(file->card, DATABOARD_IN_STAT));

	if (!err)
		*(u32 *)arg = databoard_read(file->card, DATABOARD_IN_DATA);
	return err;
}

static void servo_listeners_changed(struct databoard_file *file)
{
	struct servo *servo = databoard_drvdata(file->card);

	if (servo_wanted_events(servo) != servo->enabled)
		servo_rearm(servo);
	servo_plan_service(servo);
	if (servo->arming && !databoard_usable(file->card))
		servo_serve_now(file->card);
}

static int servo_watch(struct databoard_file *file, void *arg)
{
	struct servo_file *own = (void *)file->priv;
	u32 events = *(u32 *)arg;

	if (events & ~SERVO_EVENTS)
		return -EINVAL;
	own->chosen = true;
	own->events = events;
	databoard_listen(file);
	servo_listeners_changed(file);
	return 0;
}

static void servo_make_safe(struct databoard_card *card)
{
	servo_reset(databoard_drvdata(card), -ECANCELED);
}

static int servo_call_reset(struct databoard_file *file, void *arg)
{
	struct servo *servo = databoard_drvdata(file->card);

	servo_make_safe(file->card);
	return servo->reset_owed ? -ETIMEDOUT : 0;
}

#define SERVO_CHANGES_LOCKED	(DATABOARD_CALL_CHANGES | DATABOARD_CALL_LOCKED)

static const struct databoard_call servo_calls[] = {
	{ DATABOARD_IOC_SERVO_COMMAND, DATABOARD_CALL_CHANGES, servo_command },
	{ DATABOARD_IOC_SERVO_STATUS, DATABOARD_CALL_LOCKED, servo_get_status },
	{ DATABOARD_IOC_SERVO_WATCH, DATABOARD_CALL_LOCKED, servo_watch },
	{ DATABOARD_IOC_SERVO_READ_DATA, SERVO_CHANGES_LOCKED, servo_read_data },
	{ DATABOARD_IOC_SERVO_RESET, SERVO_CHANGES_LOCKED, servo_call_reset },
	{}
};

static const struct databoard_file_ops servo_file_ops = {
	.calls = servo_calls,
	.size = sizeof(struct servo_file),
	.listen = servo_listeners_changed,
	.release = servo_listeners_changed,
};

static int servo_probe(struct databoard_card *card)
{
	struct device *dev = databoard_dev(card);
	struct servo *servo = devm_kzalloc(dev, sizeof(*servo), GFP_KERNEL);
	unsigned long flags;
	u8 status;

	if (!servo)
		return -ENOMEM;
	servo->card = card;
	servo->turn.serve = servo_serve_now;

	/* All ones is an empty slot: no reset or unbind leaves a card's interrupt pending. */
	flags = databoard_lock(card->bus);
	status = databoard_read(card, DATABOARD_IN_STAT);
	if (status != 0xff)
		servo_write(servo, DATABOARD_OUT_C3, 0);
	databoard_unlock(card->bus, flags);
	if (status == 0xff) {
		dev_err(dev, "no 4002 answers at address %u; check its address plug\n",
			card->address);
		return -ENODEV;
	}

	card->info.outputs = 1;
	card->info.flags = DATABOARD_INFO_IRQ;
	card->client.cost = 2;
	databoard_activate(card, servo);
	return 0;
}

static ssize_t commanded_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct servo *servo = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%d\n", READ_ONCE(servo->commanded));
}
static DEVICE_ATTR_RO(commanded);

static struct attribute *servo_attrs[] = {
	&dev_attr_commanded.attr,
	NULL
};
ATTRIBUTE_GROUPS(servo);

static const struct databoard_id servo_ids[] = {
	{ .type = "4002" },
	{}
};

static struct databoard_driver servo_driver = {
	.driver.name = "databoard-servo",
	.driver.dev_groups = servo_groups,
	.ids = servo_ids,
	.probe = servo_probe,
	.make_safe = servo_make_safe,
	.recover = servo_make_safe,
	.service = servo_service,
	.file_ops = &servo_file_ops,
};
module_databoard_driver(servo_driver);

MODULE_ALIAS_DATABOARD("4002");
MODULE_DESCRIPTION("DataBoard 4002 servo positioner");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
