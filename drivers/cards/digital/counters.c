// SPDX-License-Identifier: GPL-2.0-only
/* Starting, stopping and reading the counters of a card. They need no open file to go on. */
#include <linux/mutex.h>
#include <linux/random.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "digital.h"

/* These flags and the line tell the counters of a card apart. */
#define DIGITAL_COUNTER_KIND	(DATABOARD_COUNTER_OUTPUT | DATABOARD_COUNTER_TIME)
#define DIGITAL_COUNTER_FLAGS	(DIGITAL_COUNTER_KIND | DATABOARD_COUNTER_ACTIVE_LOW)

/*
 * The counters of cards that have gone. A card can be removed with no warning to user space,
 * which would then lose all that was counted since it last saved its totals. There is at most
 * one of these for each counter that a bus and an address can have.
 */
static LIST_HEAD(digital_paused);
/* Protects that list. A card's own list changes under both this and the bus lock. */
static DEFINE_MUTEX(digital_counters_lock);

static int digital_check_counter(const struct databoard_card *card,
				 const struct databoard_counter_config *config)
{
	bool output = config->flags & DATABOARD_COUNTER_OUTPUT;

	if ((config->flags & ~DIGITAL_COUNTER_FLAGS) || config->reserved ||
	    config->line >= (output ? card->info.outputs : card->info.inputs) ||
	    config->debounce_us > (output ? 0 : DATABOARD_DEBOUNCE_MAX_US))
		return -EINVAL;
	return 0;
}

static struct digital_counter *digital_find_counter(struct list_head *list,
						    struct databoard_card *card,
						    const struct databoard_counter_config *config)
{
	struct digital_counter *counter;

	list_for_each_entry(counter, list, node)
		if (counter->state.config.line == config->line &&
		    !((counter->state.config.flags ^ config->flags) & DIGITAL_COUNTER_KIND) &&
		    !strcmp(counter->card, dev_name(databoard_dev(card))))
			return counter;
	return NULL;
}

/* Return the counter that this line had before its card was removed, or a new one, or NULL. */
static struct digital_counter *digital_obtain_counter(struct databoard_card *card,
						      const struct databoard_counter_config *config)
{
	struct digital_counter *counter = digital_find_counter(&digital_paused, card, config);

	if (counter) {
		list_del_init(&counter->node);
		counter->state.pauses++;
		return counter;
	}
	counter = kzalloc(sizeof(*counter), GFP_KERNEL);
	if (!counter)
		return NULL;
	INIT_LIST_HEAD(&counter->node);
	strscpy(counter->card, dev_name(databoard_dev(card)), sizeof(counter->card));
	/* Early in a boot, the random numbers of an old PC may be those of the boot before. */
	counter->state.id = ((get_random_u64() ^ ktime_get_real_ns()) & S64_MAX) | 1;
	return counter;
}

/* With the bus lock held. Return whether the rack works. */
static bool digital_read_for_counter(struct databoard_card *card,
				     const struct databoard_counter_config *config)
{
	if (!databoard_usable(card) && !(config->flags & DATABOARD_COUNTER_OUTPUT))
		digital_read(card, ktime_get_ns());
	return !databoard_usable(card);
}

static void digital_run_counter(struct digital *dig, struct digital_counter *counter,
				const struct databoard_counter_config *config)
{
	unsigned long flags = databoard_lock(dig->card->bus);

	if ((counter->state.config.flags ^ config->flags) & DATABOARD_COUNTER_ACTIVE_LOW)
		digital_counter_forget_line(dig, counter, databoard_usable(dig->card));
	counter->state.config = *config;
	if (list_empty(&counter->node))
		list_add_tail(&counter->node, &dig->counters.list);
	digital_rewatch(dig);
	/* The counter takes its first state now, and not at the next poll. */
	digital_read_for_counter(dig->card, config);
	digital_count_outputs(dig);
	databoard_unlock(dig->card->bus, flags);
}

int digital_start_counter(struct databoard_file *file, void *arg)
{
	const struct databoard_counter_config *config = arg;
	struct digital *dig = file_digital(file);
	struct digital_counter *counter;
	int err = file->writable ? digital_check_counter(file->card, config) : -EBADF;

	if (err)
		return err;
	mutex_lock(&digital_counters_lock);
	counter = digital_find_counter(&dig->counters.list, file->card, config);
	if (!counter)
		counter = digital_obtain_counter(file->card, config);
	if (counter)
		digital_run_counter(dig, counter, config);
	mutex_unlock(&digital_counters_lock);
	return counter ? 0 : -ENOMEM;
}

int digital_stop_counter(struct databoard_file *file, void *arg)
{
	const struct databoard_counter_config *config = arg;
	struct digital *dig = file_digital(file);
	struct digital_counter *counter;
	unsigned long flags;
	int err = file->writable ? digital_check_counter(file->card, config) : -EBADF;

	if (err)
		return err;
	mutex_lock(&digital_counters_lock);
	counter = digital_find_counter(&dig->counters.list, file->card, config);
	if (counter) {
		flags = databoard_lock(file->bus);
		list_del(&counter->node);
		digital_rewatch(dig);
		databoard_unlock(file->bus, flags);
		kfree(counter);
	} else {
		err = -ENOENT;
	}
	mutex_unlock(&digital_counters_lock);
	return err;
}

int digital_get_counter(struct databoard_file *file, void *arg)
{
	struct digital *dig = file_digital(file);
	struct databoard_counter *state = arg;
	struct digital_counter *counter;
	int err = digital_check_counter(file->card, &state->config);
	unsigned long flags;
	bool works;

	if (err)
		return err;
	flags = databoard_lock(file->bus);
	counter = digital_find_counter(&dig->counters.list, file->card, &state->config);
	if (counter) {
		/* A poll that is overdue shows as late only when the card is read. */
		works = digital_read_for_counter(file->card, &state->config);
		digital_counter_catch_up(dig, counter, !works);
		*state = counter->state;
		state->status = works ? 0 : DATABOARD_COUNTER_RACK_FAILED;
	}
	databoard_unlock(file->bus, flags);
	return counter ? 0 : -ENOENT;
}

/* The card is being removed. */
void digital_pause_counters(struct digital *dig)
{
	struct digital_counter *counter;
	unsigned long flags;

	mutex_lock(&digital_counters_lock);
	flags = databoard_lock(dig->card->bus);
	list_for_each_entry(counter, &dig->counters.list, node)
		digital_counter_forget_line(dig, counter, true);
	list_splice_init(&dig->counters.list, &digital_paused);
	databoard_unlock(dig->card->bus, flags);
	mutex_unlock(&digital_counters_lock);
}

/* The module is being unloaded, and has no cards left. */
void digital_free_paused_counters(void)
{
	struct digital_counter *counter, *next;

	list_for_each_entry_safe(counter, next, &digital_paused, node)
		kfree(counter);
}
