// SPDX-License-Identifier: GPL-2.0-only
/* Outputs. No card can read its latches back, so the shadows here are all that is known. */
#include "digital.h"

static int digital_check_lines(const struct digital *dig, u64 mask, u64 value, u32 own)
{
	if (!dig->type->outputs)
		return -EPERM;
	if ((mask | value) & ~digital_mask(dig->type->outputs))
		return -EINVAL;
	return mask & dig->claimed & ~own ? -EBUSY : 0;
}

int digital_check(struct databoard_card *card, u64 mask, u64 value)
{
	return digital_check_lines(databoard_drvdata(card), mask, value, 0);
}

void digital_stage(struct databoard_card *card, u64 mask, u64 value)
{
	struct digital *dig = databoard_drvdata(card);

	dig->outputs = (dig->outputs & ~mask) | (value & mask);
	dig->staged |= mask;
	dig->pulsing &= ~mask;
}

/* Send each byte that has one of these lines. */
static void digital_send(struct digital *dig, u32 lines)
{
	const struct digital_type *type = dig->type;
	unsigned int i;

	dig->latched = dig->outputs;
	dig->staged = 0;
	if (type->c3_opens_all && !dig->outputs && (lines & 0x00ff) && (lines & 0xff00)) {
		databoard_write(dig->card, DATABOARD_OUT_C3, 0);
		return;
	}
	for (i = 0; 8 * i < type->outputs; i++) {
		if (!(u8)(lines >> 8 * i))
			continue;
		if (type->write_byte)
			type->write_byte(dig, i, dig->outputs >> 8 * i);
		else
			databoard_write(dig->card, DATABOARD_OUT_DATA + i, dig->outputs >> 8 * i);
	}
}

void digital_commit(struct databoard_card *card)
{
	struct digital *dig = databoard_drvdata(card);

	dig->driven |= (dig->staged & 0x00ff ? 0x00ff : 0) & ~dig->floated;
	dig->driven |= (dig->staged & 0xff00 ? 0xff00 : 0) & ~dig->floated;
	/* A write that changes nothing is sent all the same: the last one may have been lost. */
	digital_send(dig, dig->outputs ^ dig->latched ?: dig->staged);
	/* After the latch, so that a group that begins to drive does so with its new value */
	digital_write_control(dig);
}

void digital_secure(struct databoard_card *card)
{
	const struct digital_type *type = card->id->data;
	unsigned int i;

	for (i = 0; type->conducts_at_reset && 8 * i < type->outputs; i++)
		databoard_write(card, DATABOARD_OUT_DATA + i,
				card->option[DIGITAL_OPTION_SAFE] >> 8 * i);
}

/* With no safe value declared, a 4013 goes to high impedance, and does so first. */
void digital_make_safe(struct databoard_card *card)
{
	struct digital *dig = databoard_drvdata(card);
	bool drive = card->options_given & BIT(DIGITAL_OPTION_SAFE);

	if (!dig->type->outputs)
		return;
	dig->floated = 0;
	if (!drive) {
		dig->driven = 0;
		digital_write_control(dig);
	}
	digital_stage(card, U32_MAX, card->option[DIGITAL_OPTION_SAFE]);
	digital_send(dig, U32_MAX);
	dig->driven = drive ? U32_MAX : 0;
	digital_write_control(dig);
}

static int digital_write(struct databoard_file *file, u64 mask, u64 value)
{
	int err = digital_check_lines(file_digital(file), mask, value, digital_file(file)->claimed);

	if (!err) {
		digital_stage(file->card, mask, value);
		digital_commit(file->card);
	}
	return err;
}

int digital_get_outputs(struct databoard_file *file, void *arg)
{
	*(u64 *)arg = file_digital(file)->latched;
	return 0;
}

int digital_set_outputs(struct databoard_file *file, void *arg)
{
	const struct databoard_outputs *outputs = arg;

	return digital_write(file, outputs->mask, outputs->value);
}

int digital_toggle_outputs(struct databoard_file *file, void *arg)
{
	u64 mask = *(u64 *)arg;

	return digital_write(file, mask, ~file_digital(file)->outputs & mask);
}

int digital_claim(struct databoard_file *file, void *arg)
{
	struct digital_file *own = digital_file(file);
	struct digital *dig = file_digital(file);
	u64 mask = *(u64 *)arg;
	int err = digital_check_lines(dig, mask, 0, own->claimed);

	if (!err) {
		dig->claimed = (dig->claimed & ~own->claimed) | mask;
		own->claimed = mask;
	}
	return err;
}

/* End the pulses that are due, and set the timer for the next. */
static void digital_run_pulses(struct digital *dig)
{
	u64 next = U64_MAX, now = ktime_get_ns();
	unsigned long pulsing = dig->pulsing;
	unsigned int line;
	u32 due = 0;

	for_each_set_bit(line, &pulsing, DIGITAL_MAX_OUTPUTS) {
		if (dig->pulse_ends[line] <= now)
			due |= BIT(line);
		else
			next = min(next, dig->pulse_ends[line]);
	}
	if (due) {
		digital_stage(dig->card, due, ~dig->outputs);
		digital_commit(dig->card);
	}
	if (dig->pulsing)
		hrtimer_start(&dig->pulse_timer, next, HRTIMER_MODE_ABS);
}

/* Without the bus lock. Whatever makes a card unusable has cancelled its pulses. */
enum hrtimer_restart digital_pulse_timer(struct hrtimer *timer)
{
	struct digital *dig = container_of(timer, struct digital, pulse_timer);
	unsigned long flags = databoard_lock(dig->card->bus);

	if (!databoard_usable(dig->card))
		digital_run_pulses(dig);
	databoard_unlock(dig->card->bus, flags);
	return HRTIMER_NORESTART;
}

int digital_pulse(struct databoard_file *file, void *arg)
{
	const struct databoard_pulse *pulse = arg;
	struct digital *dig = file_digital(file);
	unsigned long lines = pulse->mask;
	unsigned int line;
	u64 ends;
	int err;

	if (pulse->reserved || pulse->duration_us < DATABOARD_PULSE_MIN_US ||
	    pulse->duration_us > DATABOARD_PULSE_MAX_US)
		return -EINVAL;
	err = digital_write(file, pulse->mask, pulse->value);
	if (err)
		return err;

	ends = ktime_get_ns() + (u64)pulse->duration_us * NSEC_PER_USEC;
	for_each_set_bit(line, &lines, DIGITAL_MAX_OUTPUTS)
		dig->pulse_ends[line] = ends;
	dig->pulsing |= lines;
	digital_run_pulses(dig);
	return 0;
}
