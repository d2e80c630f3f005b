// SPDX-License-Identifier: GPL-2.0-only
/*
 * Outputs. No card can read its latches back, so the shadows here are all that is known.
 *
 * digital_plan() judges all that anybody asks for, and digital_switch() makes every
 * change. Only safe values and the ends of pulses reach it unjudged.
 */
#include "digital.h"

/* The 4013's groups that have any of these lines */
static u32 digital_groups(u32 lines)
{
	return (lines & DIGITAL_GROUP_A ? DIGITAL_GROUP_A : 0) |
	       (lines & DIGITAL_GROUP_B ? DIGITAL_GROUP_B : 0);
}

static u32 digital_merge(u32 old, u32 mask, u32 value)
{
	return (old & ~mask) | (value & mask);
}

void digital_write_control(struct digital *dig)
{
	u8 control;

	if (!dig->type->control)
		return;
	control = dig->type->control(dig);
	if (control != dig->control)
		databoard_write(dig->card, DATABOARD_OUT_C4, control);
	dig->control = control;
}

/* Send each byte that has one of these lines. */
static void digital_send(struct digital *dig, u32 lines)
{
	const struct digital_type *type = dig->type;
	u32 latch = dig->out.latch << type->latch_shift;
	unsigned int i;

	/*
	 * One C3 strobe clears both bytes. It is not used if the bus refreshes the card's bytes,
	 * since the bus would not know of it and would write the old values again.
	 */
	if (type->c3_opens_all && !latch && digital_groups(lines) == U16_MAX &&
	    !dig->card->safe_writes.refreshed) {
		databoard_write(dig->card, DATABOARD_OUT_C3, 0);
		return;
	}
	for (i = 0; 8 * i < type->outputs; i++)
		if ((u8)(lines >> 8 * i))
			databoard_write(dig->card, DATABOARD_OUT_DATA + i, latch >> 8 * i);
	/* After the latch, so that a group that begins to drive does so with its new value */
	digital_write_control(dig);
}

static void digital_note_off(struct digital *dig, unsigned long lines)
{
	unsigned int line;

	for_each_set_bit(line, &lines, DIGITAL_MAX_OUTPUTS)
		dig->off_at[line] = ktime_get_ns();
}

/* Make the outputs "next". The bytes that have any of "lines" are sent even if unchanged. */
static void digital_switch(struct digital *dig, const struct digital_outputs *next, u32 lines)
{
	u32 before = digital_interlocked_on(dig, &dig->out);
	u32 after = digital_interlocked_on(dig, next);
	u32 coming = after & ~before, going = before & ~after;
	bool changes = next->latch != dig->out.latch;

	lines |= next->latch ^ dig->out.latch;
	dig->out = *next;
	/* Break before make, whichever bytes the lines are in. */
	if (coming && going) {
		dig->out.latch = digital_merge(next->latch, coming,
					       dig->card->option[DIGITAL_OPTION_ACTIVE_LOW]);
		digital_send(dig, lines | coming);
		dig->out.latch = next->latch;
		lines = coming;
	}
	digital_send(dig, lines);
	digital_note_off(dig, going);
	if (!list_empty(&dig->counters.list))
		digital_count_outputs(dig);
	if (changes)
		digital_note_outputs(dig, false);
}

static int digital_check_lines(const struct digital *dig, u64 lines, u64 value, u32 others)
{
	if (!dig->type->outputs)
		return -EPERM;
	if ((lines | value) & ~digital_mask(dig->type->outputs))
		return -EINVAL;
	return lines & others ? -EBUSY : 0;
}

static u32 digital_claimed_by_others(const struct digital *dig, const struct digital_user *user)
{
	return dig->claimed & ~(user ? user->claimed : 0);
}

static struct digital_outputs digital_outcome(const struct digital *dig,
					      const struct digital_change *change)
{
	u32 held = digital_groups(digital_claimed_by_others(dig, change->user));
	struct digital_outputs next = dig->out;
	/*
	 * A pulse ends at the opposite level. So if a line that is on only for a pulse is pulsed
	 * off, no new pulse begins: its end would leave the line on for good.
	 */
	u32 cut_short = next.pulsing & (next.latch ^ change->off) & ~(change->value ^ change->off);

	next.latch = digital_merge(next.latch, change->mask, change->value);
	next.pulsing = digital_merge(next.pulsing, change->mask, change->pulse_us ? ~cut_short : 0);
	next.driven |= digital_groups(change->mask) & ~next.floated;
	if (change->set_drive) {
		next.driven = digital_merge(next.driven, U16_MAX, change->driven);
		next.floated = digital_merge(~change->driven, held, next.floated);
	}
	return next;
}

static int digital_plan(const struct digital *dig, const struct digital_change *change)
{
	struct digital_outputs next = digital_outcome(dig, change);
	u32 turned = change->set_drive ? next.driven ^ dig->out.driven : 0;

	return (change->file ? databoard_may_change(change->file) : databoard_usable(dig->card)) ?:
	       digital_check_lines(dig, change->mask | turned, change->value,
				   digital_claimed_by_others(dig, change->user)) ?:
	       digital_check_interlocks(dig, &next);
}

static void digital_apply(struct digital *dig, const struct digital_change *change)
{
	struct digital_outputs next = digital_outcome(dig, change);

	/* A write that changes nothing is sent all the same: the last one may have been lost. */
	digital_switch(dig, &next, next.latch == dig->out.latch ? change->mask : 0);
}

int digital_check(struct databoard_card *card, struct databoard_file *file, u64 mask, u64 value)
{
	const struct digital_change change = { .file = file, .mask = mask, .value = value };

	return digital_plan(databoard_drvdata(card), &change);
}

void digital_stage(struct databoard_card *card, u64 mask, u64 value)
{
	struct digital *dig = databoard_drvdata(card);

	dig->staged = (struct digital_change){ .mask = mask, .value = value };
}

/*
 * Send what a write to the whole rack has staged. That was checked against the present outputs, so
 * it must be sent before any other change.
 */
void digital_commit(struct databoard_card *card)
{
	struct digital *dig = databoard_drvdata(card);

	if (dig->staged.mask)
		digital_apply(dig, &dig->staged);
	dig->staged.mask = 0;
}

/* End these pulses and those that are due, and set the timer for the next. */
static void digital_end_pulses(struct digital *dig, u32 lines)
{
	u64 first = DATABOARD_NEVER, now = ktime_get_ns();
	unsigned long pulsing = dig->out.pulsing;
	struct digital_outputs next = dig->out;
	unsigned int line;

	for_each_set_bit(line, &pulsing, DIGITAL_MAX_OUTPUTS) {
		if (dig->pulse_ends[line] > now && !(lines & BIT(line))) {
			first = min(first, dig->pulse_ends[line]);
		} else {
			next.latch ^= BIT(line);
			next.pulsing ^= BIT(line);
		}
	}
	if (next.pulsing != pulsing)
		digital_switch(dig, &next, 0);
	if (next.pulsing)
		hrtimer_start(&dig->pulse_timer, first, HRTIMER_MODE_ABS_HARD);
}

/*
 * Called without the bus lock. A card that cannot be used was made safe, which has cancelled its
 * pulses.
 */
enum hrtimer_restart digital_pulse_timer(struct hrtimer *timer)
{
	struct digital *dig = container_of(timer, struct digital, pulse_timer);
	unsigned long flags = databoard_lock(dig->card->bus);

	if (!databoard_usable(dig->card)) {
		digital_commit(dig->card);
		digital_end_pulses(dig, 0);
	}
	databoard_unlock(dig->card->bus, flags);
	return HRTIMER_NORESTART;
}

int digital_change(struct digital *dig, const struct digital_change *change)
{
	unsigned long lines = change->mask;
	unsigned int line;
	u64 ends;
	int err;

	digital_commit(dig->card);
	err = digital_plan(dig, change);
	if (err)
		return err;
	digital_apply(dig, change);
	if (!change->pulse_us)
		return 0;

	ends = ktime_get_ns() + (u64)change->pulse_us * NSEC_PER_USEC;
	for_each_set_bit(line, &lines, DIGITAL_MAX_OUTPUTS) {
		dig->pulse_ends[line] = ends;
		dig->pulser[line] = change->user;
	}
	digital_end_pulses(dig, 0);
	return 0;
}

/*
 * After a change was refused, still switch off the lines that it wanted off, but for those that
 * others have claimed.
 */
void digital_switch_off(struct digital *dig, const struct digital_change *change)
{
	struct digital_change part = *change;

	part.mask &= ~(change->value ^ dig->card->option[DIGITAL_OPTION_ACTIVE_LOW]);
	part.mask &= ~digital_claimed_by_others(dig, change->user);
	part.value &= part.mask;
	if (part.mask)
		digital_change(dig, &part);
}

/*
 * Claim exactly these lines. Another user's pulse on one of them is ended now: its timer must not
 * switch a claimed line later, and without the timer the pulse would never end.
 */
int digital_claim(struct digital *dig, struct digital_user *user, u64 lines)
{
	u32 foreign = 0, others = digital_claimed_by_others(dig, user);
	int err = digital_check_lines(dig, lines, 0, others);
	unsigned int line;

	if (err)
		return err;
	digital_commit(dig->card);
	for (line = 0; line < dig->type->outputs; line++) {
		if (dig->pulser[line] != user)
			foreign |= BIT(line);
		if (lines & ~user->claimed & BIT(line))
			databoard_note_process(&dig->holder[line]);
	}
	digital_end_pulses(dig, lines & foreign);
	user->claimed = lines;
	dig->claimed = others | lines;
	return 0;
}

static bool digital_floats_when_safe(const struct databoard_card *card)
{
	const struct digital_type *type = card->id->data;

	return type->drive_all && !(card->options_given & BIT(DIGITAL_OPTION_SAFE));
}

/* With no safe value declared, whole groups of a 4013 go to high impedance, and do so first. */
static void digital_make_lines_safe(struct digital *dig, u32 lines)
{
	u32 whole = digital_groups(lines) & ~digital_groups(~lines);
	struct digital_outputs next = dig->out;

	next.floated &= ~whole;
	next.pulsing &= ~lines;
	if (digital_floats_when_safe(dig->card)) {
		next.driven &= ~whole;
		digital_switch(dig, &next, 0);
	} else {
		next.driven |= whole;
	}
	next.latch = digital_merge(next.latch, lines, dig->card->option[DIGITAL_OPTION_SAFE]);
	digital_switch(dig, &next, lines);
}

void digital_make_safe(struct databoard_card *card)
{
	struct digital *dig = databoard_drvdata(card);

	dig->staged.mask = 0;
	if (dig->type->outputs)
		digital_make_lines_safe(dig, U32_MAX);
}

/*
 * The card is new or has been reset, so nothing is known of it. Any line may just have been on, and
 * so the dead times of its interlocks begin now.
 */
void digital_reset_outputs(struct digital *dig)
{
	dig->control = -1;
	digital_make_safe(dig->card);
	if (dig->card->option[DIGITAL_OPTION_INTERLOCK])
		digital_note_off(dig, digital_mask(dig->type->outputs));
}

/* If the card cannot be used, all its lines were made safe already. */
void digital_make_claimed_safe(struct digital *dig, u32 lines)
{
	if (!lines || databoard_usable(dig->card))
		return;
	digital_commit(dig->card);
	digital_make_lines_safe(dig, lines);
}

/*
 * A user gives up these lines, as when its file is closed. Its pulses go on, unless the card has
 * release=safe.
 */
void digital_drop_lines(struct digital *dig, struct digital_user *user, u32 lines)
{
	unsigned int line;

	for (line = 0; line < dig->type->outputs; line++)
		if (dig->pulser[line] == user)
			dig->pulser[line] = NULL;
	lines &= user->claimed;
	if (dig->card->option[DIGITAL_OPTION_RELEASE])
		digital_make_claimed_safe(dig, lines);
	user->claimed &= ~lines;
	dig->claimed &= ~lines;
}

static void digital_add_write(struct databoard_safe_writes *writes, u8 output, u8 value)
{
	writes->output[writes->count] = output;
	writes->value[writes->count++] = value;
}

/* Without the bus lock. A reset leaves zeroes in every latch, and a 4013 at high impedance. */
int digital_declare_outputs(struct databoard_card *card, struct databoard_safe_writes *writes)
{
	const struct digital_type *type = card->id->data;
	u32 safe = card->option[DIGITAL_OPTION_SAFE], all = digital_mask(type->outputs);
	u32 on_at_reset = type->drive_all ? 0 : card->option[DIGITAL_OPTION_ACTIVE_LOW];
	unsigned int i;

	if (!type->outputs)
		return 0;
	writes->urgent = type->conducts_at_reset || (safe & on_at_reset);
	for (i = 0; 8 * i < type->outputs && !digital_floats_when_safe(card); i++) {
		if ((u8)(safe >> 8 * i))
			digital_add_write(writes, DATABOARD_OUT_DATA + i,
					  safe << type->latch_shift >> 8 * i);
		if (!(u8)((all & ~on_at_reset) >> 8 * i))
			writes->refreshed |= BIT(DATABOARD_OUT_DATA + i);
	}
	if (type->drive_all && !digital_floats_when_safe(card))
		digital_add_write(writes, DATABOARD_OUT_C4, type->drive_all);
	return digital_declare_interlocks(card);
}
