// SPDX-License-Identifier: GPL-2.0-only
/*
 * Inputs and their edges. Every reading of a card passes through here, whoever
 * asked for it, since on a 4085 the reading may be all that is left of an edge.
 */
#include "digital.h"

static u64 digital_chosen(u64 rising, u64 falling, u64 before, u64 after)
{
	return (before ^ after) & ((after & rising) | (~after & falling));
}

/* The debounced lines of a file that have not yet held their new level for long enough */
static u64 digital_unsettled(const struct digital *dig, const struct digital_file *own, u64 now)
{
	u64 rest, lines = (dig->inputs ^ own->view) & own->watch.debounced;

	for (rest = lines; rest; rest &= rest - 1)
		if (now >= dig->since[__ffs64(rest)] + (u64)own->watch.debounce_us * NSEC_PER_USEC)
			lines &= ~BIT_ULL(__ffs64(rest));
	return lines;
}

static void digital_report(struct digital *dig, struct databoard_file *file, u64 now, bool polled)
{
	struct digital_file *own = digital_file(file);
	u64 unsettled = digital_unsettled(dig, own, now);
	u64 rest, view = dig->inputs ^ unsettled;
	u64 edges = digital_chosen(own->watch.rising, own->watch.falling, own->view, view);

	own->view = view;
	if (unsettled & (own->watch.rising | own->watch.falling))
		dig->settling = true;
	for (rest = edges; rest; rest &= rest - 1)
		own->counts[__ffs64(rest)]++;

	if (edges && !(own->watch.flags & DATABOARD_WATCH_COUNT_ONLY))
		databoard_push(file, &(struct databoard_event){
			.timestamp_ns = now,
			.value = view,
			.changed = edges,
			.type = DATABOARD_EVENT_EDGE,
			.flags = polled ? DATABOARD_EVENT_F_POLLED : 0,
		});
}

/* The interrupting lines that are at their active level */
static u64 digital_asserted(const struct digital *dig, u64 inputs)
{
	return (inputs ^ dig->card->info.active_low) & dig->type->irq_lines;
}

/* Take a reading in, and return the lines that it newly asserts. */
static u64 digital_absorb(struct digital *dig, u64 inputs, u64 now, bool polled)
{
	u64 rest, changed = inputs ^ dig->inputs;
	u64 fresh = digital_asserted(dig, inputs) & changed;
	struct databoard_file *file;

	if (!changed && !dig->settling)
		return 0;
	for (rest = changed; rest; rest &= rest - 1)
		dig->since[__ffs64(rest)] = now;
	dig->gpio_pending |= digital_chosen(dig->gpio_edges.rising, dig->gpio_edges.falling,
					    dig->inputs, inputs);
	dig->trigger_pending |= fresh & dig->trigger_lines;
	dig->inputs = inputs;

	dig->settling = false;
	databoard_for_each_file(file, dig->card)
		if (digital_file(file)->begun)
			digital_report(dig, file, now, polled);
	return fresh;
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

/* A line that is asserted would interrupt for ever, so it is masked and polled until it lets go. */
static void digital_arm(struct digital *dig)
{
	const struct digital_type *type = dig->type;
	u64 masked = digital_asserted(dig, dig->inputs) & ~type->either_level;
	unsigned int wants = 0;

	if (databoard_has_irq(dig->card->bus))
		dig->armed = dig->watched & type->irq_lines & ~masked;
	digital_write_control(dig);
	if (dig->armed)
		wants |= DATABOARD_WANT_IRQ;
	if ((dig->watched & ~dig->armed) || dig->settling)
		wants |= DATABOARD_WANT_POLL;
	databoard_want(&dig->card->client, wants, 0);
}

/* Call it when anyone's choice of edges has changed. */
void digital_rewatch(struct digital *dig)
{
	struct databoard_file *file;

	dig->watched = dig->gpio_edges.rising | dig->gpio_edges.falling | dig->trigger_lines;
	databoard_for_each_file(file, dig->card) {
		const struct databoard_watch *watch = &digital_file(file)->watch;

		dig->watched |= watch->rising | watch->falling;
	}
	if (!dig->watched)
		dig->settling = false;
	if (dig->card->driver)
		digital_arm(dig);
}

static u64 digital_read_stat(struct digital *dig)
{
	const struct digital_type *type = dig->type;

	if (!type->stat_inputs)
		return 0;
	return (databoard_read(dig->card, DATABOARD_IN_STAT) & digital_mask(type->stat_inputs)) <<
	       type->data_inputs;
}

static u32 digital_read_data(struct digital *dig)
{
	if (dig->type->read_data)
		return dig->type->read_data(dig);
	if (dig->type->data_inputs > 8)
		return databoard_read_groups(dig->card);
	return dig->type->data_inputs ? databoard_read(dig->card, DATABOARD_IN_DATA) : 0;
}

/* Unless "whole", the inputs on DATA are read only if there is something to report with them. */
static u64 digital_sample(struct digital *dig, u64 now, bool polled, bool whole)
{
	u64 fresh, stat = digital_read_stat(dig);
	u64 data = dig->inputs & digital_mask(dig->type->data_inputs);
	unsigned int tries = DIGITAL_MAX_IRQ_LINES;

	if (whole || (stat | data) != dig->inputs)
		data = digital_read_data(dig);
	fresh = digital_absorb(dig, stat | data, now, polled);

	/*
	 * The manual leaves open whether a 4085 shows a level or a latched edge. A
	 * latch has let go by the second reading, and must not be masked, or its next
	 * edge would pass for the same one.
	 */
	while (fresh && dig->type->may_latch && tries--)
		fresh = digital_absorb(dig, digital_read_stat(dig) | data, now, polled);
	digital_arm(dig);
	return stat | data;
}

u64 digital_read(struct databoard_card *card, u64 timestamp)
{
	struct digital *dig = databoard_drvdata(card);
	u64 inputs = digital_sample(dig, timestamp, true, true);

	/* Their handlers may take the bus lock, so they are left to the poll timer. */
	if (dig->gpio_pending || dig->trigger_pending)
		databoard_kick(&card->client);
	return inputs;
}

/* Without the bus lock */
void digital_service(struct databoard_client *client, u64 timestamp, bool polled)
{
	struct databoard_card *card = databoard_client_card(client);
	struct digital *dig = databoard_drvdata(card);
	unsigned long flags = databoard_lock(card->bus);
	u64 gpio, triggers;
	unsigned int i;

	if (!databoard_usable(card))
		digital_sample(dig, timestamp, polled,
			       polled && (dig->watched & digital_mask(dig->type->data_inputs)));
	gpio = dig->gpio_pending;
	triggers = dig->trigger_pending;
	dig->gpio_pending = 0;
	dig->trigger_pending = 0;
	databoard_unlock(card->bus, flags);

	if (IS_ENABLED(CONFIG_DATABOARD_GPIO) && gpio)
		digital_gpio_deliver(dig, gpio);
	for (i = 0; i < DIGITAL_MAX_IRQ_LINES; i++)
		if (triggers & dig->triggers[i].line)
			databoard_trigger_fire(&dig->triggers[i].trigger, timestamp, polled);
}

/* Give a file the present state, and its edges from there on. */
void digital_restart(struct databoard_file *file, bool readable)
{
	struct digital_file *own = digital_file(file);
	struct digital *dig = file_digital(file);
	u64 now = ktime_get_ns();

	if (!own->chosen && file->triggered)
		return;
	if (!own->chosen) {
		own->watch.rising = digital_mask(file->card->info.inputs);
		own->watch.falling = own->watch.rising;
	}

	own->begun = false;
	if (readable) {
		digital_read(file->card, now);
		own->begun = true;
		own->view = dig->inputs;
		databoard_push(file, &(struct databoard_event){
			.timestamp_ns = now,
			.value = own->view,
			.type = DATABOARD_EVENT_STATE,
		});
	}
	digital_rewatch(dig);
}

void digital_begin(struct databoard_file *file)
{
	digital_restart(file, !databoard_usable(file->card));
}

void digital_tick(struct databoard_file *file, const struct databoard_tick *tick)
{
	struct digital_file *own = digital_file(file);
	u64 inputs;

	if (!own->chosen && own->watch.rising) {
		own->watch = (struct databoard_watch){};
		digital_rewatch(file_digital(file));
	}
	inputs = digital_read(file->card, tick->timestamp);
	databoard_push(file, &(struct databoard_event){
		.timestamp_ns = tick->timestamp,
		.value = inputs,
		.changed = tick->count > tick->missed + 1 ? inputs ^ own->last_sample : 0,
		.type = DATABOARD_EVENT_INPUTS,
		.flags = tick->polled ? DATABOARD_EVENT_F_POLLED : 0,
	});
	own->last_sample = inputs;
}

int digital_get_inputs(struct databoard_file *file, void *arg)
{
	*(u64 *)arg = digital_read(file->card, ktime_get_ns());
	return 0;
}

int digital_watch(struct databoard_file *file, void *arg)
{
	struct digital_file *own = digital_file(file);
	const struct databoard_watch *watch = arg;
	u64 lines = watch->rising | watch->falling | watch->debounced;

	if ((lines & ~digital_mask(file->card->info.inputs)) ||
	    watch->debounce_us > DATABOARD_DEBOUNCE_MAX_US ||
	    (watch->flags & ~DATABOARD_WATCH_COUNT_ONLY))
		return -EINVAL;

	own->watch = *watch;
	own->chosen = true;
	memset(own->counts, 0, sizeof(own->counts));
	if (file->listening)
		digital_begin(file);
	else
		databoard_listen(file);
	return 0;
}

int digital_get_count(struct databoard_file *file, void *arg)
{
	struct digital_file *own = digital_file(file);
	struct databoard_count *count = arg;

	if (count->line >= file->card->info.inputs || (count->flags & ~DATABOARD_COUNT_CLEAR))
		return -EINVAL;
	databoard_listen(file);
	count->edges = own->counts[count->line];
	if (count->flags & DATABOARD_COUNT_CLEAR)
		own->counts[count->line] = 0;
	return 0;
}
