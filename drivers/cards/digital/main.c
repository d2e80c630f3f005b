// SPDX-License-Identifier: GPL-2.0-only
/* The driver for the DataBoard 4005, 4006, 4008, 4011, 4013, 4085, 4095 and 4103. */
#include "digital.h"

#define READS	DATABOARD_CALL_LOCKED
#define CHANGES	(DATABOARD_CALL_LOCKED | DATABOARD_CALL_CHANGES)

static int digital_write(struct databoard_file *file, u64 mask, u64 value)
{
	return digital_change(file_digital(file), &(struct digital_change){
		.file = file,
		.user = &digital_file(file)->user,
		.mask = mask,
		.value = value,
	});
}

static int digital_get_outputs(struct databoard_file *file, void *arg)
{
	*(u64 *)arg = file_digital(file)->out.latch;
	return 0;
}

static int digital_set_outputs(struct databoard_file *file, void *arg)
{
	const struct databoard_outputs *outputs = arg;

	return digital_write(file, outputs->mask, outputs->value);
}

static int digital_toggle_outputs(struct databoard_file *file, void *arg)
{
	u64 mask = *(u64 *)arg;

	digital_commit(file->card);
	return digital_write(file, mask, ~file_digital(file)->out.latch & mask);
}

static int digital_begin_pulse(struct databoard_file *file, const struct databoard_pulse *pulse,
			       u32 off)
{
	if (pulse->reserved || pulse->duration_us < DATABOARD_PULSE_MIN_US ||
	    pulse->duration_us > DATABOARD_PULSE_MAX_US)
		return -EINVAL;
	return digital_change(file_digital(file), &(struct digital_change){
		.file = file,
		.user = &digital_file(file)->user,
		.mask = pulse->mask,
		.value = pulse->value,
		.pulse_us = pulse->duration_us,
		.off = off,
	});
}

static int digital_pulse(struct databoard_file *file, void *arg)
{
	return digital_begin_pulse(file, arg, file->card->option[DIGITAL_OPTION_ACTIVE_LOW]);
}

static int digital_guarded_pulse(struct databoard_file *file, void *arg)
{
	struct databoard_guarded_pulse *guarded = arg;
	struct databoard_pulse *pulse = &guarded->pulse;
	struct digital *dig = file_digital(file);
	u64 needless;

	digital_commit(file->card);
	needless = ~(pulse->value ^ guarded->off) & ~(dig->out.latch ^ guarded->off) &
		   digital_mask(dig->type->outputs);
	if (pulse->mask && !(pulse->mask & ~needless))
		return -EALREADY;
	pulse->mask &= ~needless;
	return digital_begin_pulse(file, pulse, guarded->off);
}

static int digital_claim_outputs(struct databoard_file *file, void *arg)
{
	return digital_claim(file_digital(file), &digital_file(file)->user, *(u64 *)arg);
}

static int digital_hold_outputs(struct databoard_file *file, void *arg)
{
	int err = digital_claim_outputs(file, arg);

	if (!err)
		databoard_watchdog_confine(file);
	return err;
}

static const struct databoard_call digital_calls[] = {
	{ DATABOARD_IOC_GET_INPUTS, READS, digital_get_inputs },
	{ DATABOARD_IOC_SET_OUTPUTS, CHANGES, digital_set_outputs },
	{ DATABOARD_IOC_GET_OUTPUTS, READS, digital_get_outputs },
	{ DATABOARD_IOC_TOGGLE_OUTPUTS, CHANGES, digital_toggle_outputs },
	{ DATABOARD_IOC_PULSE, CHANGES, digital_pulse },
	{ DATABOARD_IOC_GUARDED_PULSE, CHANGES, digital_guarded_pulse },
	{ DATABOARD_IOC_CLAIM_OUTPUTS, CHANGES, digital_claim_outputs },
	{ DATABOARD_IOC_HOLD_OUTPUTS, CHANGES, digital_hold_outputs },
	{ DATABOARD_IOC_WATCH, READS, digital_watch },
	{ DATABOARD_IOC_GET_COUNT, READS, digital_get_count },
	{ DATABOARD_IOC_START_COUNTER, 0, digital_start_counter },
	{ DATABOARD_IOC_STOP_COUNTER, 0, digital_stop_counter },
	{ DATABOARD_IOC_GET_COUNTER, 0, digital_get_counter },
	{ DATABOARD_IOC_4013_GET_DRIVE, READS, digital_4013_get_drive },
	{ DATABOARD_IOC_4013_SET_DRIVE, CHANGES, digital_4013_set_drive },
	{ DATABOARD_IOC_4013_STROBE, CHANGES, digital_4013_strobe },
	{}
};

static void digital_make_own_safe(struct databoard_file *file)
{
	digital_make_claimed_safe(file_digital(file), digital_file(file)->user.claimed);
}

static void digital_drop_outputs(struct databoard_file *file)
{
	if (file->watchdog.confined)
		digital_make_own_safe(file);
	digital_drop_lines(file_digital(file), &digital_file(file)->user, U32_MAX);
}

static void digital_release(struct databoard_file *file)
{
	digital_rewatch(file_digital(file));
	digital_rewatch_outputs(file_digital(file));
}

static const struct databoard_file_ops digital_file_ops = {
	.calls = digital_calls,
	.size = sizeof(struct digital_file),
	.listen = digital_begin,
	.tick = digital_tick,
	.make_own_safe = digital_make_own_safe,
	.drop_outputs = digital_drop_outputs,
	.release = digital_release,
};

static const struct databoard_lines_ops digital_lines_ops = {
	.read = digital_read,
	.check = digital_check,
	.stage = digital_stage,
	.commit = digital_commit,
};

static int digital_trigger_switch(struct databoard_trigger *trigger, bool on)
{
	struct digital_trigger *edge = container_of(trigger, struct digital_trigger, trigger);
	struct digital *dig = edge->dig;
	unsigned long flags = databoard_lock(dig->card->bus);
	int err = on ? databoard_usable(dig->card) : 0;

	if (on && !err) {
		digital_read(dig->card, ktime_get_ns());
		dig->trigger_lines |= edge->line;
		edge->late = dig->card->client.late;
	} else {
		dig->trigger_lines &= ~edge->line;
	}
	digital_rewatch(dig);
	databoard_unlock(dig->card->bus, flags);
	return err;
}

static int digital_trigger_start(struct databoard_trigger *trigger)
{
	return digital_trigger_switch(trigger, true);
}

static void digital_trigger_stop(struct databoard_trigger *trigger)
{
	digital_trigger_switch(trigger, false);
}

/* Each input that can interrupt is a trigger, which fires as the input becomes active. */
static int digital_add_triggers(struct digital *dig)
{
	struct digital_trigger *edge = dig->triggers;
	char line[DIGITAL_LINE_SIZE];
	u64 rest;
	int err;

	for (rest = dig->type->irq_lines; rest; rest &= rest - 1, edge++) {
		edge->dig = dig;
		edge->line = BIT_ULL(__ffs64(rest));
		edge->trigger.start = digital_trigger_start;
		edge->trigger.stop = digital_trigger_stop;
		digital_line(dig->type, __ffs64(rest), line);
		snprintf(edge->trigger.name, sizeof(edge->trigger.name), "%s-%s",
			 dev_name(databoard_dev(dig->card)), line);
		err = devm_databoard_trigger_register(databoard_dev(dig->card), &edge->trigger);
		if (err)
			return err;
	}
	return 0;
}

static void digital_describe(struct databoard_card *card, const struct digital_type *type)
{
	struct databoard_info *info = &card->info;

	info->inputs = type->data_inputs + type->stat_inputs;
	info->outputs = type->outputs;
	info->irq_inputs = type->irq_lines;
	info->active_low = type->active_low;
	/* Pins that software cannot read say at which level a 4013's D4 and D5 interrupt. */
	if (type->control == digital_4013_control)
		info->active_low &= ~(card->option[DIGITAL_OPTION_D4] << 12 |
				      (u64)card->option[DIGITAL_OPTION_D5] << 13);
	if (type->irq_lines)
		info->flags |= DATABOARD_INFO_IRQ;
	if (type->data_inputs)
		info->flags |= DATABOARD_INFO_POLLED;
	/* A poll takes two accesses for each eight inputs on DATA, and one for STAT. */
	card->client.cost = type->data_inputs / 4 + !!type->stat_inputs;
}

static void digital_fire(struct digital_trigger *edge, u64 timestamp, bool polled)
{
	unsigned int late = READ_ONCE(edge->dig->card->client.late);

	WRITE_ONCE(edge->trigger.late, late != edge->late);
	edge->late = late;
	databoard_trigger_fire(&edge->trigger, timestamp, polled, 1);
}

static bool digital_service(struct databoard_client *client, u64 timestamp, bool polled)
{
	struct databoard_card *card = databoard_client_card(client);
	struct digital *dig = databoard_drvdata(card);
	unsigned long flags = databoard_lock(card->bus);
	bool changed = false;
	u64 gpio, triggers;
	unsigned int i;

	if (!databoard_usable(card))
		changed = digital_sample(dig, timestamp, polled, false);
	gpio = dig->gpio_pending;
	triggers = dig->trigger_pending;
	dig->gpio_pending = 0;
	dig->trigger_pending = 0;
	databoard_unlock(card->bus, flags);

	if (IS_ENABLED(CONFIG_DATABOARD_GPIO) && gpio)
		digital_gpio_deliver(dig, gpio);
	for (i = 0; triggers && i < DIGITAL_MAX_IRQ_LINES; i++)
		if (triggers & dig->triggers[i].line)
			digital_fire(&dig->triggers[i], timestamp, polled);
	return changed;
}

/*
 * After a reset. The service thread then reads the inputs once for all files, and enables their
 * interrupts again.
 */
static void digital_recover(struct databoard_card *card)
{
	struct digital *dig = databoard_drvdata(card);

	dig->armed = 0;
	digital_reset_outputs(dig);
	digital_note_outputs(dig, true);
	digital_reset_counters(dig);
	dig->restarting = dig->listeners;
	if (dig->listeners || dig->watched)
		databoard_kick(&card->client, 0);
}

static int digital_declare(struct databoard_card *card, struct databoard_safe_writes *writes)
{
	return digital_declare_witness(card) ?: digital_declare_outputs(card, writes);
}

static int digital_probe(struct databoard_card *card)
{
	struct digital *dig = devm_kzalloc(databoard_dev(card), sizeof(*dig), GFP_KERNEL);
	unsigned long flags;
	int err;

	if (!dig)
		return -ENOMEM;
	dig->card = card;
	dig->type = card->id->data;
	dig->out.driven = U32_MAX;
	INIT_LIST_HEAD(&dig->counters.list);
	digital_init_output_notes(dig);
	hrtimer_setup(&dig->pulse_timer, digital_pulse_timer, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS_HARD);
	digital_describe(card, dig->type);
	databoard_activate(card, dig);

	flags = databoard_lock(card->bus);
	digital_recover(card);
	databoard_unlock(card->bus, flags);

	err = digital_add_triggers(dig);
	if (IS_ENABLED(CONFIG_DATABOARD_GPIO) && !err)
		err = digital_gpio_add(dig);
	return err;
}

static void digital_remove(struct databoard_card *card)
{
	struct digital *dig = databoard_drvdata(card);
	unsigned long flags;

	hrtimer_cancel(&dig->pulse_timer);
	databoard_job_end(card->bus, &dig->output_notes.job);
	flags = databoard_lock(card->bus);
	dig->armed = 0;
	digital_write_control(dig);
	databoard_unlock(card->bus, flags);
	digital_pause_counters(dig);
	if (IS_ENABLED(CONFIG_DATABOARD_GPIO) && dig->gpio)
		digital_gpio_remove(dig);
}

static struct databoard_driver digital_driver = {
	.driver.name = "databoard-digital",
	.driver.dev_groups = digital_sysfs_groups,
	.ids = digital_ids,
	.probe = digital_probe,
	.remove = digital_remove,
	.declare = digital_declare,
	.make_safe = digital_make_safe,
	.recover = digital_recover,
	.service = digital_service,
	.file_ops = &digital_file_ops,
	.lines = &digital_lines_ops,
};

static int __init digital_init(void)
{
	return databoard_driver_register(&digital_driver);
}
module_init(digital_init);

static void __exit digital_exit(void)
{
	databoard_driver_unregister(&digital_driver);
	digital_free_paused_counters();
}
module_exit(digital_exit);

MODULE_DESCRIPTION("DataBoard digital input and output cards");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
