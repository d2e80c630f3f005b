// SPDX-License-Identifier: GPL-2.0-only
/*
 * Inputs and their edges. Every reading of a card passes through here, whoever asked for it. A 4085
 * may clear a latched request as it is read, so a reading that was not shared with all listeners
 * would lose them an edge.
 */
#include "digital.h"

/* A line with more edges than this in a window is masked for a while, and the others go on. */
#define DIGITAL_WINDOW_NS	(10 * NSEC_PER_MSEC)
#define DIGITAL_NOISE_EDGES	200
/* A 4085 that latches shows each request as two edges, and so has a higher limit. */
#define DIGITAL_NOISE_LATCHED	800
#define DIGITAL_NOISE_NS	(100 * NSEC_PER_MSEC)
#define DIGITAL_NOISE_LOG_NS	NSEC_PER_SEC

/*
 * A debounced input is polled this many times in its debounce. An interrupt input that stays active
 * is read again after this fraction of the time that it has been active.
 */
#define DIGITAL_LOOKS		4
#define DIGITAL_FOLLOW_MIN_NS	(100 * NSEC_PER_USEC)

#define DIGITAL_READINGS	8

static u32 digital_poll_period_ns(const struct digital *dig)
{
	return databoard_poll_period_us(dig->card->bus) * NSEC_PER_USEC;
}

static u64 digital_chosen(u64 rising, u64 falling, u64 before, u64 after)
{
	return (before ^ after) & ((after & rising) | (~after & falling));
}

/*
 * Return the debounced inputs of a file that have not yet held their new level for long enough.
 * "ending" has the inputs whose level has just been found to be over. Such a level is timed from
 * the earliest moment at which it can have begun, so that a pulse is dropped only if it is known to
 * have been too short.
 */
static u64 digital_unsettled(const struct digital *dig, const struct digital_file *own, u64 now,
			     u64 ending)
{
	u64 rest, lines = (dig->inputs ^ own->view) & own->watch.debounced;

	for (rest = lines; rest; rest &= rest - 1) {
		const struct digital_input *input = &dig->input[__ffs64(rest)];
		u64 began = ending & BIT_ULL(__ffs64(rest)) ? input->earliest : input->since;

		if (now >= began + (u64)own->watch.debounce_us * NSEC_PER_USEC)
			lines &= ~BIT_ULL(__ffs64(rest));
	}
	return lines;
}

static void digital_push_state(struct databoard_file *file, u64 now, u64 lines)
{
	struct digital_file *own = digital_file(file);

	databoard_push(file, &(struct databoard_event){
		.timestamp_ns = now,
		.value = own->view,
		.changed = own->watch.flags & DATABOARD_WATCH_SETTLE ? lines : 0,
		.type = DATABOARD_EVENT_STATE,
	});
}

/*
 * With DATABOARD_WATCH_SETTLE, an input has no state until one level has outlasted the debounce.
 * Until then its changes are not reported as edges.
 */
static void digital_settle(struct digital *dig, struct databoard_file *file, u64 now, u64 ending)
{
	struct digital_file *own = digital_file(file);
	u64 rest, settled = 0;

	own->view ^= (own->view ^ dig->inputs) & own->unknown;
	for (rest = own->unknown & ~ending; rest; rest &= rest - 1)
		if (now >= max(dig->input[__ffs64(rest)].since, own->began) +
			   (u64)own->watch.debounce_us * NSEC_PER_USEC)
			settled |= BIT_ULL(__ffs64(rest));
	own->unknown &= ~settled;
	if (own->unknown)
		dig->settling = true;
	if (settled)
		digital_push_state(file, now, settled);
}

static void digital_report(struct digital *dig, struct databoard_file *file, u64 now, bool polled,
			   u64 ending)
{
	struct digital_file *own = digital_file(file);
	u64 unsettled = digital_unsettled(dig, own, now, ending);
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

static void digital_count_noise(struct digital *dig, unsigned int line, u64 now)
{
	unsigned int most = dig->type->may_latch ? DIGITAL_NOISE_LATCHED : DIGITAL_NOISE_EDGES;

	if (now >= dig->window_ends) {
		dig->window_ends = now + DIGITAL_WINDOW_NS;
		memset(dig->edges, 0, sizeof(dig->edges));
	}
	if (++dig->edges[line - __ffs64(dig->type->irq_lines)] <= most)
		return;
	if (now >= dig->noise_ends + DIGITAL_NOISE_LOG_NS)
		databoard_defer_err(dig->card,
				    "input %u interrupts too often; polling it meanwhile", line);
	dig->noisy |= BIT_ULL(line);
	dig->noise_ends = now + DIGITAL_NOISE_NS;
}

static void digital_note_change(struct digital *dig, unsigned int line, u64 now, bool polled)
{
	struct digital_input *input = &dig->input[line];
	u64 unseen = now - min(now, dig->polled_at);

	if (dig->armed & BIT_ULL(line)) {
		digital_count_noise(dig, line, now);
		/* It has just interrupted, unless its interrupt is in doubt and it is polled. */
		unseen = polled ? min_t(u64, unseen, digital_poll_period_ns(dig)) : 0;
	}
	input->before = input->since;
	/* An input that nobody watched was not polled, so its change may be very old. */
	input->since = dig->watched & BIT_ULL(line) ? now : 0;
	input->earliest = now - unseen;
}

static void digital_report_all(struct digital *dig, u64 now, bool polled, u64 ending)
{
	struct databoard_file *file;

	dig->settling = false;
	databoard_for_each_file(file, dig->card) {
		if (!digital_file(file)->begun)
			continue;
		if (digital_file(file)->unknown)
			digital_settle(dig, file, now, ending);
		digital_report(dig, file, now, polled, ending);
	}
	digital_count_inputs(dig, now, ending);
}

/* Pass a new reading to all listeners. Return the interrupt inputs that have become active. */
static u64 digital_absorb(struct digital *dig, u64 inputs, u64 now, bool polled)
{
	u64 rest, changed = inputs ^ dig->inputs;
	u64 fresh = digital_asserted(dig, inputs) & changed;

	if (!changed && !dig->settling)
		return 0;
	if (dig->settling && (changed & dig->debounced))
		digital_report_all(dig, now, polled, changed);
	for (rest = changed; rest; rest &= rest - 1)
		digital_note_change(dig, __ffs64(rest), now, polled);
	dig->gpio_pending |= digital_chosen(dig->gpio_edges.rising, dig->gpio_edges.falling,
					    dig->inputs, inputs);
	dig->trigger_pending |= fresh & dig->trigger_lines;
	dig->inputs = inputs;
	digital_report_all(dig, now, polled, 0);
	return fresh;
}

/*
 * An active interrupt input is masked, so only a poll can find its end. Poll soon after it became
 * active, in case the pulse is short, and then at ever longer intervals.
 */
static void digital_follow(struct digital *dig, u64 held)
{
	u64 delay, since = 0;

	for (; held; held &= held - 1)
		since = max(since, dig->input[__ffs64(held)].since);
	delay = max_t(u64, (ktime_get_ns() - since) / DIGITAL_LOOKS, DIGITAL_FOLLOW_MIN_NS);
	if (delay < digital_poll_period_ns(dig))
		databoard_look_again(&dig->card->client, delay);
}

/*
 * Choose which inputs interrupt and how often the card is polled. An input that is active would
 * interrupt for ever, so it is masked and polled until it is inactive again.
 */
static void digital_arm(struct digital *dig)
{
	const struct digital_type *type = dig->type;
	unsigned int wants = 0;
	u32 period_us = 0;
	u64 held = 0, polled;

	if (type->irq_lines && databoard_has_irq(dig->card->bus)) {
		dig->armed = dig->watched & type->irq_lines & ~dig->noisy;
		held = dig->armed & digital_asserted(dig, dig->inputs) & ~type->either_level;
		dig->armed &= ~held;
	}
	digital_write_control(dig);

	if (dig->armed)
		wants |= DATABOARD_WANT_IRQ;
	polled = (dig->watched & ~dig->armed) | dig->counters.polled;
	if (polled || dig->settling)
		wants |= DATABOARD_WANT_POLL;
	if (((dig->debounced & polled) || dig->settling) &&
	    dig->debounce_us / DIGITAL_LOOKS < databoard_poll_period_us(dig->card->bus))
		period_us = DIV_ROUND_UP(dig->debounce_us, DIGITAL_LOOKS);
	databoard_want(&dig->card->client, wants, period_us);
	if (held)
		digital_follow(dig, held);
}

/* Call it when anyone's choice of edges has changed. */
void digital_rewatch(struct digital *dig)
{
	struct databoard_file *file;

	dig->watched = dig->gpio_edges.rising | dig->gpio_edges.falling | dig->trigger_lines;
	dig->debounced = 0;
	dig->debounce_us = DATABOARD_DEBOUNCE_MAX_US;
	dig->listeners = false;
	databoard_for_each_file(file, dig->card) {
		const struct databoard_watch *watch = &digital_file(file)->watch;
		u64 lines = watch->rising | watch->falling;

		dig->listeners |= digital_file(file)->watching;
		dig->watched |= lines;
		if (!watch->debounce_us || !(lines & watch->debounced))
			continue;
		dig->debounced |= lines & watch->debounced;
		dig->debounce_us = min(dig->debounce_us, watch->debounce_us);
	}
	digital_watch_counters(dig);
	dig->noisy &= dig->watched;
	if (!dig->debounced)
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

/* Give a file the present state, and its edges from there on. */
static void digital_restart(struct databoard_file *file, u64 now)
{
	struct digital_file *own = digital_file(file);
	u64 watched = own->watch.rising | own->watch.falling;

	own->begun = true;
	own->view = file_digital(file)->inputs;
	own->began = now;
	own->unknown = 0;
	if ((own->watch.flags & DATABOARD_WATCH_SETTLE) && own->watch.debounce_us)
		own->unknown = watched & own->watch.debounced;
	if (own->unknown)
		file_digital(file)->settling = true;
	if (!own->unknown || own->unknown != watched)
		digital_push_state(file, now,
				   digital_mask(file->card->info.inputs) & ~own->unknown);
}

/*
 * After a reset, give each file the present state and put its counts in doubt, since nobody knows
 * what the inputs did while the rack was away.
 */
static void digital_restart_all(struct digital *dig, u64 now)
{
	struct databoard_file *file;

	databoard_for_each_file(file, dig->card) {
		if (!digital_file(file)->watching)
			continue;
		digital_file(file)->doubted = U64_MAX;
		digital_restart(file, now);
	}
	dig->restarting = false;
}

/*
 * The manual leaves open whether a 4085's STAT shows the level of an input, or a latched edge that
 * reading clears. An input that latches must not be masked, or its next edge would be taken for the
 * same one. So STAT is read again until a new request has gone, as a latched one does at once, or
 * has shown three times, as only a level can. Return how many readings were made.
 */
static unsigned int digital_read_stats(struct digital *dig, u64 *stat)
{
	u64 asserted, last = digital_asserted(dig, dig->inputs), once = 0, twice = 0;
	unsigned int count = 0;

	do {
		stat[count] = digital_read_stat(dig);
		asserted = digital_asserted(dig, stat[count++]);
		/* A request that showed twice and then went may have been two requests. */
		dig->card->client.late += !!(twice & ~asserted);
		twice = once & asserted;
		once = asserted & ~last;
		last = asserted;
	} while ((once || twice) && count < DIGITAL_READINGS);
	dig->card->client.late += once || twice;
	return count;
}

/*
 * A latched request does not show how long its pulse was. The debounce is therefore applied to the
 * pause before it.
 */
static void digital_unlatch(struct digital *dig, u64 lines)
{
	for (; lines; lines &= lines - 1)
		dig->input[__ffs64(lines)].earliest = dig->input[__ffs64(lines)].before;
}

/* The inputs that request an interrupt, by a reading of STAT that dig->inputs lacks so far */
static u64 digital_requests(const struct digital *dig, u64 stat)
{
	u64 either = dig->type->either_level;

	return dig->armed & (((stat ^ dig->inputs) & either) |
			     (digital_asserted(dig, stat) & ~either));
}

/* A rack that has just died reads all ones, which must not become edges. */
static bool digital_is_real(struct digital *dig, u64 inputs)
{
	return inputs == dig->inputs || inputs != digital_mask(dig->card->info.inputs) ||
	       !databoard_confirm_rack(dig->card);
}

/*
 * Read the card, and return whether any input had changed. Unless "whole" is set, the inputs on
 * DATA are read only if somebody watches them, or if a change on STAT needs a record, which has all
 * inputs. The reading can find the rack dead, so the caller must check the bus afterwards.
 */
bool digital_sample(struct digital *dig, u64 now, bool polled, bool whole)
{
	u64 stat[DIGITAL_READINGS], data_lines = digital_mask(dig->type->data_inputs);
	unsigned int i, readings = 1;
	u64 fresh, requests = 0, data = dig->inputs & data_lines;
	bool changed;

	if (dig->type->may_latch)
		readings = digital_read_stats(dig, stat);
	else
		stat[0] = digital_read_stat(dig);
	if (dig->noisy) {
		dig->card->client.late++;
		if (now >= dig->noise_ends)
			dig->noisy = 0;
	}
	if (whole || dig->restarting || (dig->watched & data_lines) ||
	    (stat[0] | data) != dig->inputs)
		data = digital_read_data(dig);
	if (!digital_is_real(dig, stat[0] | data))
		return false;
	for (i = 0; i < readings; i++)
		requests |= digital_requests(dig, stat[i]);
	if (requests)
		databoard_saw_request(&dig->card->client,
				      digital_requests(dig, stat[readings - 1]));

	dig->sampled = stat[0] | data;
	changed = dig->sampled != dig->inputs;
	fresh = digital_absorb(dig, dig->sampled, now, polled);
	for (i = 1; i < readings; i++) {
		digital_unlatch(dig, fresh & (stat[i] ^ dig->inputs));
		fresh |= digital_absorb(dig, stat[i] | data, now, polled);
	}
	if (polled)
		dig->polled_at = now;
	if (dig->counters.inputs)
		digital_count_reading(dig, now);

	if (dig->restarting)
		digital_restart_all(dig, now);
	if (dig->type->irq_lines || dig->debounced)
		digital_arm(dig);
	return changed;
}

u64 digital_read(struct databoard_card *card, u64 timestamp)
{
	struct digital *dig = databoard_drvdata(card);

	digital_sample(dig, timestamp, true, true);
	/*
	 * GPIO and trigger handlers cannot run under the bus lock, so the service thread calls
	 * them.
	 */
	if (dig->gpio_pending || dig->trigger_pending)
		databoard_kick(&card->client, 0);
	return dig->sampled;
}

void digital_begin(struct databoard_file *file)
{
	struct digital_file *own = digital_file(file);
	u64 now = ktime_get_ns();

	if (!own->chosen && file->triggered)
		return;
	if (!own->chosen) {
		own->watch.rising = digital_mask(file->card->info.inputs);
		own->watch.falling = own->watch.rising;
	}

	own->begun = false;
	own->watching = false;
	if (own->watch.flags & DATABOARD_WATCH_OUTPUTS) {
		digital_rewatch(file_digital(file));
		digital_begin_outputs(file);
		return;
	}
	if (!databoard_usable(file->card))
		digital_read(file->card, now);
	if (!databoard_usable(file->card))
		digital_restart(file, now);
	own->doubted = 0;
	own->late = file->card->client.late;
	own->watching = true;
	digital_rewatch(file_digital(file));
}

void digital_tick(struct databoard_file *file, const struct databoard_tick *tick)
{
	struct digital_file *own = digital_file(file);
	u32 request = file->listener.sampling.flags;
	u64 levels;

	if (!own->chosen && own->watching) {
		own->watching = false;
		own->watch = (struct databoard_watch){};
		digital_rewatch(file_digital(file));
	}
	if (request & DATABOARD_SAMPLE_OUTPUTS) {
		levels = file_digital(file)->out.latch;
	} else {
		levels = digital_read(file->card, tick->timestamp);
		if (request & DATABOARD_SAMPLE_DEBOUNCED)
			levels ^= (levels ^ own->view) & own->watch.debounced;
	}
	if (databoard_usable(file->card)) {
		databoard_count_lost(file, 1);
		return;
	}
	databoard_push(file, &(struct databoard_event){
		.timestamp_ns = tick->timestamp,
		.value = levels,
		.changed = tick->count > tick->missed + 1 ? levels ^ own->last_sample : 0,
		.type = DATABOARD_EVENT_INPUTS,
		.flags = databoard_tick_flags(tick),
	});
	own->last_sample = levels;
}

int digital_get_inputs(struct databoard_file *file, void *arg)
{
	*(u64 *)arg = digital_read(file->card, ktime_get_ns());
	return databoard_usable(file->card);
}

static bool digital_is_valid_watch(const struct databoard_info *info,
				   const struct databoard_watch *watch)
{
	u64 lines = watch->rising | watch->falling | watch->debounced;

	if (watch->flags == DATABOARD_WATCH_OUTPUTS)
		return !(lines & ~digital_mask(info->outputs)) && !watch->debounced &&
		       !watch->debounce_us;
	return !(lines & ~digital_mask(info->inputs)) &&
	       watch->debounce_us <= DATABOARD_DEBOUNCE_MAX_US &&
	       !(watch->flags & ~(DATABOARD_WATCH_COUNT_ONLY | DATABOARD_WATCH_SETTLE));
}

int digital_watch(struct databoard_file *file, void *arg)
{
	struct digital_file *own = digital_file(file);
	const struct databoard_watch *watch = arg;

	if (!digital_is_valid_watch(&file->card->info, watch))
		return -EINVAL;

	own->watch = *watch;
	own->output_edges = (struct digital_edges){};
	if (watch->flags & DATABOARD_WATCH_OUTPUTS) {
		swap(own->output_edges.rising, own->watch.rising);
		swap(own->output_edges.falling, own->watch.falling);
	}
	digital_rewatch_outputs(file_digital(file));
	own->chosen = true;
	memset(own->counts, 0, sizeof(own->counts));
	if (file->listening)
		digital_begin(file);
	else
		databoard_listen(file);
	return 0;
}

/* Whether the count of a line may be wrong */
static bool digital_doubts(struct databoard_file *file, unsigned int line)
{
	struct digital_file *own = digital_file(file);

	if (own->late != file->card->client.late)
		own->doubted = U64_MAX;
	own->late = file->card->client.late;
	return own->doubted & BIT_ULL(line);
}

int digital_get_count(struct databoard_file *file, void *arg)
{
	struct digital_file *own = digital_file(file);
	struct databoard_count *count = arg;
	bool check = count->flags & DATABOARD_COUNT_CHECK, doubted;

	/* A program may pass again what the last call returned. */
	if (check)
		count->flags &= ~DATABOARD_COUNT_LATE;
	if (count->line >= file->card->info.inputs ||
	    (count->flags & ~(DATABOARD_COUNT_CLEAR | DATABOARD_COUNT_CHECK)))
		return -EINVAL;
	databoard_listen(file);
	/* A look that is overdue shows as late only when it is made. */
	if (check)
		digital_read(file->card, ktime_get_ns());
	if (databoard_usable(file->card))
		return -EIO;

	doubted = digital_doubts(file, count->line);
	if (check && doubted)
		count->flags |= DATABOARD_COUNT_LATE;
	count->edges = own->counts[count->line];
	if (count->flags & DATABOARD_COUNT_CLEAR) {
		own->counts[count->line] = 0;
		own->doubted &= ~BIT_ULL(count->line);
	}
	return 0;
}
