// SPDX-License-Identifier: LGPL-2.1-or-later
/* The lines "counter" and "runtime" of a plant file. They are read after the signals. */
#include <string.h>

#include "file.h"
#include "words.h"

static bool on_same_line(const struct plant_signal *a, const struct plant_signal *b)
{
	return a->card == b->card && a->line.output == b->line.output && a->line.bit == b->line.bit;
}

/* Unless it says otherwise, a counter sees its line as the signal on that line does. */
static void inherit_from_line(const struct plant *plant, struct plant_signal *counter)
{
	const struct declaration *card = &counter->card->declaration;
	const char *name = card->names[counter->line.output][counter->line.bit];
	const struct plant_signal *signal = *name ? name_slot(plant, name)->signal : NULL;

	if (signal) {
		counter->active_low = signal->active_low;
		counter->debounce_us = signal->debounce_us;
	} else if (counter->line.output) {
		counter->active_low = declared_off(card, counter->line.bit);
	} else {
		counter->active_low = declared_active_low(card, false) >> counter->line.bit & 1;
	}
}

static int counter_words(struct fault *fault, struct plant_signal *counter, char *line)
{
	static const char *const keys[] = {
		"active-low", "active-high", "debounce=", "each=", "unit=", NULL
	};
	enum { LOW, HIGH, DEBOUNCE, EACH, UNIT };
	char *values[ARRAY_SIZE(keys)] = {};
	int error = sort_words(fault, line, keys, values);

	if (error)
		return error;
	if (values[LOW] && values[HIGH])
		return misuse(fault, "a counter cannot be both active-low and active-high");
	if (counter->line.output && (values[LOW] || values[HIGH]))
		return misuse(fault, "an output has one sense; give it on a 'signal' line");
	if (counter->line.output && values[DEBOUNCE])
		return misuse(fault, "an output has no debounce");
	if (counter->counts == COUNTS_TIME &&
	    (values[EACH] || (values[UNIT] && strcasecmp(values[UNIT], "h"))))
		return misuse(fault, "a runtime is in hours, and has no each= and no other unit");

	if (values[LOW] || values[HIGH])
		counter->active_low = values[LOW];
	if (values[DEBOUNCE])
		error = take_time(fault, values[DEBOUNCE], DATABOARD_DEBOUNCE_MAX_US,
				  &counter->debounce_us);
	if (!error && values[EACH])
		error = take_real(fault, values[EACH], &counter->each);
	if (!error && counter->each < 0.000000001)
		error = misuse(fault, "each= is what one pulse adds, and must be above 0");
	if (!error && values[UNIT] && counter->counts == COUNTS_PULSES)
		error = take_unit(fault, values[UNIT], &counter->unit);
	return error;
}

/* Two names can share the kernel's counter of a line, as a trip meter and an odometer would. */
static int check_sharing(struct fault *fault, const struct plant *plant,
			 const struct plant_signal *counter)
{
	const struct plant_signal *other;

	for (other = plant->counters; other < plant->counters + plant->counter_count; other++)
		if (other->counts == counter->counts && on_same_line(other, counter) &&
		    (other->active_low != counter->active_low ||
		     other->debounce_us != counter->debounce_us))
			return misuse(fault, "line %u counts that input too, with %s", other->row,
				      "another sense or debounce; give both the same");
	return 0;
}

static int take_counting(struct fault *fault, struct plant *plant, char *line,
			 struct plant_signal counter)
{
	char *name = next_word(&line), *where = next_word(&line), *address = strsep(&where, ":-");
	int error = name ? take_name(fault, plant, name) : 0;
	const struct declaration *card;

	if (!error && !where)
		error = misuse(fault, "expected a name, and a card with its line, as in: %s",
			       counter.counts == COUNTS_TIME ? "runtime burner 5:out0" :
							       "counter water 4:in1");
	if (!error && plant->counter_count == MAX_COUNTERS)
		error = misuse(fault, "a plant can have at most %d counters", MAX_COUNTERS);
	error = error ?: take_card_at(fault, plant, address, &counter.card);
	if (error || counter.card->faulty)
		return error;

	card = &counter.card->declaration;
	error = declared_line(fault, card, where, &counter.line);
	if (error)
		return error;
	if (card->type->analog)
		return misuse(fault, "a %s is analog, and only a digital line can be counted",
			      card->type_name);
	counter.name = name;
	inherit_from_line(plant, &counter);
	error = counter_words(fault, &counter, line) ?: check_sharing(fault, plant, &counter);
	plant->counters[plant->counter_count] = counter;
	name_slot(plant, name)->signal = &plant->counters[plant->counter_count++];
	return error;
}

int take_counter(struct fault *fault, struct plant *plant, char *line, unsigned int row)
{
	return take_counting(fault, plant, line, (struct plant_signal){
		.counts = COUNTS_PULSES, .each = 1, .unit = "", .row = row
	});
}

int take_runtime(struct fault *fault, struct plant *plant, char *line, unsigned int row)
{
	return take_counting(fault, plant, line, (struct plant_signal){
		.counts = COUNTS_TIME, .each = 1, .unit = "h", .row = row
	});
}

static bool bus_has_witness(const struct plant *plant, unsigned int bus)
{
	struct plant_card *const *cards = plant->cards[bus];
	unsigned int address;

	for (address = 0; address < DATABOARD_ADDRESSES; address++)
		if (cards[address] && cards[address]->declaration.has_witness)
			return true;
	return false;
}

void check_counters(struct plant *plant)
{
	const struct plant_signal *counter;
	unsigned int bus, judged = 0;

	for (counter = plant->counters; counter < plant->counters + plant->counter_count;
	     counter++) {
		bus = counter->card->place.bus;
		if (!(judged >> bus & 1) && !plant->power_fail && !bus_has_witness(plant, bus))
			add_remark(plant, &plant->warnings, counter->row,
				   phrase("warning: %s cannot tell when its rack has had no %s",
					  counter->name,
					  "power; give the rack a witness, as in alive=in15").text);
		judged |= 1U << bus;
	}
}
