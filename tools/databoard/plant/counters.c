// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "counters.h"
#include "meaning.h"
#include "totals/follow.h"
#include "totals/total.h"

/* A counter that runs in the kernel */
struct running_counter {
	struct place place;
	struct line line;
	enum counting counts;
};

/* With a handle of its own, since an open card would keep the driver from being unloaded */
void save_counted(void)
{
	struct databoard_plant *handle;

	if (access(totals_directory(), W_OK))
		return;
	handle = allocated(new_handle(APPLIED_PLANT));
	/* A failure comes again when the counters are applied, and is told then. */
	save_totals(handle);
	databoard_close(handle);
}

/* A boot leaves out the cards that it has doubts about, and so their counters. */
static bool is_left_out(const struct plant *plant, const struct plant_signal *counter)
{
	return !plant->cards[counter->card->place.bus][counter->card->place.address];
}

static bool is_wanted(const struct plant *plant, const struct running_counter *running)
{
	const struct plant_card *card = plant->cards[running->place.bus][running->place.address];
	const struct plant_signal *counter;

	for (counter = plant->counters; counter < plant->counters + plant->counter_count; counter++)
		if (counter->card == card && counter->counts == running->counts &&
		    counter->line.output == running->line.output &&
		    counter->line.bit == running->line.bit)
			return true;
	return false;
}

/* Call the function for each counter of a card that the plant file lacks. */
static void each_unwanted_of_card(const struct plant *plant, struct place place,
				  void (*act)(const struct device *card, struct line line,
					      struct databoard_counter_config *config))
{
	struct running_counter running = { .place = place };
	struct databoard_counter counter;
	struct device card;
	unsigned int i;

	if (open_place(the_fault(), place, O_RDWR, &card))
		return;
	for (i = 0; i < card.info.inputs + card.info.outputs; i++) {
		running.line.output = i >= card.info.inputs;
		running.line.bit = running.line.output ? i - card.info.inputs : i;
		for (running.counts = COUNTS_PULSES; running.counts <= COUNTS_TIME;
		     running.counts++) {
			counter.config = line_config(running.line, running.counts);
			if (!is_wanted(plant, &running) &&
			    !ioctl(card.fd, DATABOARD_IOC_GET_COUNTER, &counter))
				act(&card, running.line, &counter.config);
		}
	}
	close(card.fd);
}

static void each_unwanted(const struct plant *plant,
			  void (*act)(const struct device *card, struct line line,
				      struct databoard_counter_config *config))
{
	const struct plant_card *card;
	struct place place;

	for (place.bus = 0; place.bus < MAX_BUSES; place.bus++) {
		for (place.address = 0; place.address < DATABOARD_ADDRESSES; place.address++) {
			card = plant->cards[place.bus][place.address];
			if (card && card->declaration.type && !card->declaration.type->analog &&
			    card->declaration.type->inputs + card->declaration.type->outputs)
				each_unwanted_of_card(plant, place, act);
		}
	}
}

static void announce_stop(const struct device *card, struct line line,
			  struct databoard_counter_config *config)
{
	printf("%s: stop counting the %s of %s\n", card->name,
	       config->flags & DATABOARD_COUNTER_TIME ? "hours" : "pulses", line_name(line).text);
}

static void stop_counter(const struct device *card, struct line line,
			 struct databoard_counter_config *config)
{
	ioctl(card->fd, DATABOARD_IOC_STOP_COUNTER, config);
}

static int ask_for(const struct target *target, struct databoard_counter *counter)
{
	return ask_counter(the_handle(), target->place, target->line, target->counts, counter);
}

void announce_counters(const struct plant *plant)
{
	struct databoard_counter counter;
	struct target target;
	size_t i;

	for (i = 0; i < plant->counter_count; i++) {
		if (is_left_out(plant, &plant->counters[i]))
			continue;
		describe_as_written(&plant->counters[i], &target);
		if (ask_for(&target, &counter) || !runs_as_wanted(&target, &counter))
			printf("%s: count %s for %s, which switches nothing\n",
			       place_name(target.place).text, line_name(target.line).text,
			       target.name);
	}
	each_unwanted(plant, announce_stop);
}

static bool start_counter(const struct target *target)
{
	struct databoard_counter_config config = counter_config(target);
	struct open_card *card;
	int error = get_card(the_handle(), target->place, &card) ?:
		    call_device(the_fault(), &card->device, DATABOARD_IOC_START_COUNTER, &config,
				"start a counter");

	fflush(stdout);
	/* After an upgrade, the earlier driver runs until it is loaded again. */
	if (error)
		fprintf(stderr, "databoard: %s is not counted: %s\n", target->name,
			error == -ENOTTY ? "the driver that is loaded has no counters; reboot" :
					   the_fault()->text);
	return !error;
}

/*
 * Have a total follow the counter on the file's line. What that counted before belongs to the
 * total only if it had run with no total to follow it, as after a boot that could save none.
 */
static int attach_total(struct saved_totals *totals, const struct target *target, bool ran_before)
{
	struct saved_total *saved = find_total(totals, target->name);
	struct databoard_counter counter;
	struct saved_total total;
	int error = ask_for(target, &counter);

	if (error)
		return error == -ENOENT ? 0 : error;
	if (saved && saved->counts != target->counts)
		saved = NULL;
	if (saved)
		adopt_factor(saved, target);
	if (saved && saved->id == counter.id)
		return 0;

	total = saved ? *saved : new_total(target, totals->damaged ? DOUBT_LOST : 0);
	if (saved)
		total.doubts |= DOUBT_GAP;
	if (ran_before) {
		total.doubts |= saved ? 0 : DOUBT_LOST;
		total.counted += counter.value;
	}
	begin_following(&total, target, &counter);
	return put_total(the_fault(), totals, &total);
}

static int attach_totals(const struct plant *plant, struct saved_totals *totals,
			 const bool *ran_unfollowed)
{
	const struct plant_signal *counter;
	struct databoard_counter ignored;
	struct target target;
	int error = 0;
	size_t i;

	for (i = 0; i < totals->count && !error; i++) {
		error = MIN(advance_total(the_handle(), &totals->list[i], &ignored), 0);
		counter = name_slot(plant, totals->list[i].name)->signal;
		/* The total of a name that has gone is kept, in case the name comes back. */
		if (!counter || !counter->counts)
			totals->list[i].id = 0;
	}
	for (i = 0; i < plant->counter_count && !error; i++) {
		describe_as_written(&plant->counters[i], &target);
		error = attach_total(totals, &target, ran_unfollowed[i]);
	}
	return error;
}

/* Return a lock on the totals, or minus an errno. */
static int open_totals(const struct plant *plant, bool boot, struct saved_totals *totals)
{
	int error = plant->counter_count && !boot ? make_totals_directory(the_fault()) : 0;
	int lock = error ?: lock_totals(the_fault());

	if (lock < 0)
		return lock;
	error = load_totals(the_fault(), totals);
	if (error)
		close(lock);
	return error ?: lock;
}

unsigned int apply_counters(const struct plant *plant, bool boot)
{
	bool *ran_unfollowed = allocated(calloc(plant->counter_count + 1, sizeof(bool)));
	struct saved_totals totals = {};
	int lock = open_totals(plant, boot, &totals), error = MIN(lock, 0);
	struct fault cause = *the_fault();
	struct databoard_counter counter;
	unsigned int failed = 0;
	struct target target;
	size_t i;

	for (i = 0; i < plant->counter_count; i++) {
		describe_as_written(&plant->counters[i], &target);
		ran_unfollowed[i] = !ask_for(&target, &counter) && !is_followed(&totals, &counter);
	}
	for (i = 0; i < plant->counter_count; i++) {
		describe_as_written(&plant->counters[i], &target);
		if (!is_left_out(plant, &plant->counters[i]))
			failed += !start_counter(&target);
	}
	if (!error && (totals.count || plant->counter_count)) {
		error = attach_totals(plant, &totals, ran_unfollowed) ?:
			write_totals(the_fault(), &totals, lock);
		cause = *the_fault();
	}
	/* Their totals have had the last of their pulses by now. */
	each_unwanted(plant, stop_counter);

	fflush(stdout);
	if (totals.damaged)
		fprintf(stderr, "databoard: warning: %s\n", totals.damage.text);
	if (error && plant->counter_count && !boot)
		fprintf(stderr, "databoard: warning: %s\n", cause.text);
	if (lock >= 0)
		close(lock);
	free_totals(&totals);
	free(ran_unfollowed);
	return failed;
}
