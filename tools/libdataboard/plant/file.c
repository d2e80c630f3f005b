// SPDX-License-Identifier: LGPL-2.1-or-later
/* Reading a plant file. The lines may come in any order, so each keyword has a pass. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "file.h"
#include "sensor.h"
#include "suggest.h"
#include "textfile.h"
#include "words.h"

#define LONGEST_DEAD_US	3600000000U

/* In the order of their passes */
static const char *const keywords[] = {
	"converter", "card", "signal", "counter", "runtime", "interlock", "axis", NULL
};

static int converter_conflict(struct fault *fault, const struct plant *plant,
			      const struct plant_converter *new)
{
	const struct plant_converter *other;

	for (other = plant->converters; other < new; other++) {
		if (other->io == new->io)
			return misuse(fault, "line %u has a converter at %#x already", other->row,
				     new->io);
		if (other->irq && new->irq)
			return misuse(fault,
				      "only one converter can interrupt, and that of line %u does",
				      other->row);
	}
	return 0;
}

static int take_converter(struct fault *fault, struct plant *plant, char *line, unsigned int row)
{
	static const char *const keys[] = { "io=", "irq=", "prom=", "power_fail=", NULL };
	static const char *const proms[] = { "none", "2764", "27128", "27256", NULL };
	struct plant_converter *converter = &plant->converters[plant->converter_count];
	__u64 io, irq = plant->converter_count ? 0 : 9, power_fail = 0;
	char *values[ARRAY_SIZE(keys)] = {};
	int error = sort_words(fault, line, keys, values);
	size_t prom = 0;

	if (plant->converter_count == MAX_BUSES)
		return misuse(fault, "there can be at most %d converters", MAX_BUSES);
	plant->converter_count++;
	if (error)
		return error;
	if (!values[0] || !read_io(values[0], &io))
		return misuse(fault,
			      "io= must be what switches 1 to 5 give: a multiple of 0x20, such as 0x300");
	if (values[1] && (!read_number(values[1], &irq) || irq > 15))
		return misuse(fault, "irq must be a number from 0 to 15: usually 9, or 0 to poll");
	while (values[2] && strcmp(values[2], proms[prom]))
		if (!proms[++prom])
			return misuse(fault, "prom cannot be '%.40s'%s", values[2],
				     suggest(values[2], proms).text);
	if (values[3] && (!read_number(values[3], &power_fail) || power_fail > 1))
		return misuse(fault, "power_fail must be 0 or 1");
	plant->power_fail |= power_fail;
	*converter = (struct plant_converter){ io, irq == 2 ? 9 : irq, proms[prom], row };
	return converter_conflict(fault, plant, converter);
}

/* As in cards=, colons may stand between the words. */
static char *next_field(char **fields, char **line)
{
	if (!*fields)
		*fields = next_word(line);
	return strsep(fields, ":");
}

static int card_conflict(struct fault *fault, const struct plant *plant, struct place place)
{
	unsigned int bus = place.bus, address = place.address;
	const struct plant_card *other = plant->cards[bus][address ^ 1];
	const char *type = plant->cards[bus][address]->declaration.type_name;

	if (plant->converter_count && bus >= plant->converter_count)
		return misuse(fault, "there is no converter for bus %u; the first one is bus 0",
			      bus);
	if (address && !strcmp(type, "4012"))
		return misuse(fault, "a 4012 is wired for address 0");
	if (other && !other->faulty &&
	    !strcmp(type, "4066") != !strcmp(other->declaration.type_name, "4066"))
		return misuse(fault, "a 4066 takes both %u and %u, and line %u has the other",
			     address & ~1, address | 1, other->row);
	return 0;
}

static int check_interlock(struct fault *fault, const struct declaration *card, __u32 lines)
{
	__u32 on = lines & (declared_safe(card) ^ declared_active_low(card, true));

	if (!on)
		return 0;
	return misuse(fault,
		      "out%d is on in its card's safe value, which an interlock cannot allow; %s",
		      ffs(on) - 1, "check safe= and the output's sense");
}

/* A value such as 00000011 has always been taken as decimal, so it only gets a warning. */
static void warn_of_binary(struct plant *plant, const char *option, unsigned int row)
{
	const char *value = strchr(option, '=');

	if (value && looks_binary(value + 1))
		add_remark(plant, &plant->warnings, row,
			   phrase("warning: %.60s is a decimal number; for bits, write 0b%.40s",
				  option, value + 1).text);
}

static int take_card(struct fault *fault, struct plant *plant, char *line, unsigned int row)
{
	char *fields = NULL, *where = next_field(&fields, &line), *type, *word;
	bool unchecked = strcasestr(line, " unchecked") || !strncasecmp(line, "unchecked", 9);
	struct plant_card *card;
	struct place place;
	int error;

	type = next_field(&fields, &line);
	if (!type)
		return misuse(fault, "expected an address and a type, as in: card 4 4011");
	error = read_card_place(fault, where, &place);
	if (error)
		return error;
	if (plant->cards[place.bus][place.address])
		return misuse(fault, "line %u has a card at that address already",
			     plant->cards[place.bus][place.address]->row);

	card = calloc(1, sizeof(*card));
	if (!card)
		return no_memory(fault);
	snprintf(card->device, sizeof(card->device), "%.15s", place_name(place).text);
	card->place = place;
	card->row = row;
	plant->cards[place.bus][place.address] = card;
	plant->card_count++;
	error = declare_type(fault, &card->declaration, type, unchecked);
	while (!error && (word = next_field(&fields, &line))) {
		warn_of_binary(plant, word, row);
		if (!strncmp(word, "name=", strlen("name=")))
			error = misuse(fault,
				       "give names on lines of their own, as in: signal door 4:in0");
		else if (strcmp(word, "unchecked"))
			error = declare_option(fault, &card->declaration, word);
	}
	error = error ?: check_witness(fault, &card->declaration) ?:
		card_conflict(fault, plant, place);
	card->faulty = error;
	return error;
}

static int analog_words(struct fault *fault, struct plant *plant, struct plant_signal *signal,
			char *line)
{
	static const char *const keys[] = {
		"scale=", "points=", "shunt=", "valid=", "unit=", NULL
	};
	char *values[ARRAY_SIZE(keys)] = {};
	int error = sort_words(fault, line, keys, values);
	struct sensor_words words = { values[0], values[1], values[2], values[3] };
	bool scaled = words.scale || words.points;
	struct phrase warning;

	if (error)
		return error;
	if (declared_value(&signal->card->declaration, "mode") != 3)
		return misuse(fault,
			      "the range of a 4115 is known only in mode 3, so it can have no signals");
	signal->scale = malloc(sizeof(*signal->scale));
	if (!signal->scale)
		return no_memory(fault);
	signal->unit = scaled ? "" : "V";
	error = take_sensor(fault, &words, signal->scale, &warning);
	if (!error && values[4])
		error = take_unit(fault, values[4], &signal->unit);
	if (!error && !scaled && strcasecmp(signal->unit, "V"))
		return misuse(fault,
			      "with no scale= the value is in volts, so that is its only unit");
	if (!error && *warning.text)
		add_remark(plant, &plant->warnings, signal->row,
			   phrase("warning: %s %s", signal->name, warning.text).text);
	return error;
}

static int digital_words(struct fault *fault, struct plant_signal *signal, char *line)
{
	static const char *const keys[] = { "active-low", "active-high", "debounce=", NULL };
	struct declaration *card = &signal->card->declaration;
	char *values[ARRAY_SIZE(keys)] = {};
	int error = sort_words(fault, line, keys, values);

	if (error)
		return error;
	if (values[0] && values[1])
		return misuse(fault, "a signal cannot be both active-low and active-high");
	if (values[0] || values[1])
		signal->active_low = values[0];
	else
		signal->active_low = declared_active_low(card, signal->line.output) >>
				     signal->line.bit & 1;
	if (signal->line.output)
		declare_output_sense(card, signal->line.bit, signal->active_low);
	if (values[2] && signal->line.output)
		return misuse(fault, "an output has no debounce");
	if (!values[2])
		return 0;
	return take_time(fault, values[2], DATABOARD_DEBOUNCE_MAX_US, &signal->debounce_us);
}

static int take_signal(struct fault *fault, struct plant *plant, char *line, unsigned int row)
{
	char *name = next_word(&line), *where = next_word(&line), *address = strsep(&where, ":-");
	struct plant_signal signal = { .name = name, .unit = "", .row = row };
	const struct card_type *type;
	int error = name ? take_name(fault, plant, name) : 0;

	if (!error && !where)
		error = misuse(fault,
			       "expected a name, and a card with its line, as in: signal door 4:in0");
	error = error ?: take_card_at(fault, plant, address, &signal.card);
	if (error || signal.card->faulty)
		return error;

	type = signal.card->declaration.type;
	error = declared_line(fault, &signal.card->declaration, where, &signal.line) ?:
		declare_name(fault, &signal.card->declaration, signal.line, name);
	if (error)
		return error;
	signal.analog = type->analog;
	error = type->analog ? analog_words(fault, plant, &signal, line) :
			       digital_words(fault, &signal, line);
	plant->signals[plant->signal_count] = signal;
	name_slot(plant, name)->signal = &plant->signals[plant->signal_count++];
	return error;
}

static int take_interlock(struct fault *fault, struct plant *plant, char *line, unsigned int row)
{
	static const char *const keys[] = { "dead-time=", NULL };
	char *word, *values[ARRAY_SIZE(keys)] = {};
	const struct plant_signal *signal;
	struct interlock interlock = {};
	struct plant_card *card = NULL;
	int error = 0;

	while (!error && (word = next_word(&line))) {
		if (strchr(word, '=')) {
			error = sort_words(fault, word, keys, values);
			continue;
		}
		signal = name_slot(plant, word)->signal;
		if (!signal)
			return misuse(fault, "there is no signal '%.40s'%s", word,
				     near_name(plant, word).text);
		if (!signal->line.output || signal->counts)
			return misuse(fault, "%s is %s, and only outputs can be interlocked", word,
				      signal->counts ? "a counter" : "an input");
		if (card && card != signal->card)
			return misuse(fault, "%s is on another card; an interlock is within one",
				      word);
		if (interlock.lines >> signal->line.bit & 1)
			return misuse(fault, "%s is named twice", word);
		card = signal->card;
		interlock.lines |= 1U << signal->line.bit;
	}
	if (!error && values[0])
		error = take_time(fault, values[0], LONGEST_DEAD_US, &interlock.dead_us);
	if (!error && !card)
		error = misuse(fault,
			       "expected two or more outputs, as in: interlock gate_up gate_down");
	return error ?: check_interlock(fault, &card->declaration, interlock.lines) ?:
	       declare_interlock(fault, &card->declaration, interlock);
}

static int take_home_switch(struct fault *fault, const char *text, unsigned int *number)
{
	static const char *const switches[] = { "limit1", "limit2", NULL };

	for (*number = 1; switches[*number - 1]; ++*number)
		if (!strcmp(text, switches[*number - 1]))
			return 0;
	*number = 0;
	return misuse(fault, "home must be limit1 or limit2, not '%.40s'; %s", text,
		      "its position is given with home-at=");
}

static int axis_words(struct fault *fault, struct plant_axis *axis, char *line)
{
	static const char *const keys[] = {
		"steps=", "unit=", "travel=", "home=", "home-at=", NULL
	};
	char *values[ARRAY_SIZE(keys)] = {};
	int error = sort_words(fault, line, keys, values);

	if (!error && values[0])
		error = take_real(fault, values[0], &axis->steps);
	if (!error && values[1])
		error = take_unit(fault, values[1], &axis->unit);
	if (!error && values[2])
		error = take_range(fault, values[2], axis->travel);
	if (!error && values[3])
		error = take_home_switch(fault, values[3], &axis->home_switch);
	if (!error && values[4])
		error = take_real(fault, values[4], &axis->home_at);
	if (error)
		return error;
	axis->limited = values[2];
	if (axis->steps < 0.000001)
		return misuse(fault, "steps= is how many steps make one unit, and must be above 0");
	if (values[0] && !values[1])
		axis->unit = "units";
	if (!values[0] && strcasecmp(axis->unit, "steps"))
		return misuse(fault, "say with steps= how many steps make one %s", axis->unit);
	if (axis->travel[0] > axis->travel[1])
		return misuse(fault, "travel must go from the least position to the most");
	if (fmax(fabs(axis->travel[0]), fabs(axis->travel[1])) * axis->steps > __INT_MAX__)
		return misuse(fault, "travel reaches beyond 2147483647 steps");
	if (fabs(axis->home_at) * axis->steps > __INT_MAX__)
		return misuse(fault, "home-at is beyond 2147483647 steps");
	return 0;
}

static int take_axis(struct fault *fault, struct plant *plant, char *line, unsigned int row)
{
	char *name = next_word(&line), *address = next_word(&line);
	struct plant_axis *axis = &plant->axes[plant->axis_count];
	struct plant_card *card;
	int error = name ? take_name(fault, plant, name) : 0;

	if (!error && !address)
		error = misuse(fault,
			       "expected a name and a card, as in: axis table 32 steps=80 unit=mm");
	error = error ?: take_card_at(fault, plant, address, &card);
	if (error || card->faulty)
		return error;
	if (strcmp(card->declaration.type_name, "4066"))
		return misuse(fault, "an axis needs a 4066, and line %u has a %s there", card->row,
			     card->declaration.type_name);
	if (card->axis)
		return misuse(fault, "line %u has an axis on that card already", card->axis->row);

	*axis = (struct plant_axis){
		name, card->device, card->place, .steps = 1, .unit = "steps", .row = row
	};
	card->axis = axis;
	name_slot(plant, name)->axis = axis;
	plant->axis_count++;
	return axis_words(fault, axis, line);
}

/*
 * An interlock= on a card's line is checked last, since a signal can change the sense of its
 * outputs.
 */
static void check_cards(struct plant *plant)
{
	unsigned int place, i;
	struct fault fault;

	for (place = 0; place < MAX_BUSES * DATABOARD_ADDRESSES; place++) {
		const struct plant_card *card = plant->cards[place / DATABOARD_ADDRESSES]
							    [place % DATABOARD_ADDRESSES];

		for (i = 0; card && !card->faulty && i < card->declaration.interlock_count; i++)
			if (check_interlock(&fault, &card->declaration,
					    card->declaration.interlocks[i].lines))
				add_remark(plant, &plant->faults, card->row, fault.text);
	}
}

static void check_senses(struct plant *plant)
{
	const struct plant_signal *signal;

	for (signal = plant->signals; signal < plant->signals + plant->signal_count; signal++)
		if (signal->line.output && signal->active_low !=
		    (declared_safe(&signal->card->declaration) >> signal->line.bit & 1))
			add_remark(plant, &plant->warnings, signal->row,
				   phrase("warning: %s is on when its card is safe; check %s",
					  signal->name, "its sense, and the card's safe=").text);
}

struct row {
	char *rest;
	size_t keyword;
	const char *false_comment;	/* ";" or "//", if the line has one */
};

static void add_fault(struct plant *plant, const struct row *row, unsigned int number,
		      struct fault *fault)
{
	if (row->false_comment)
		misuse(fault, "%s (a comment begins with #, not with %s)", fault->text,
		       row->false_comment);
	add_remark(plant, &plant->faults, number, fault->text);
}

static void cut_rows(struct plant *plant, struct row *rows)
{
	char *line, *word, *text = plant->words;
	struct fault fault;

	for (struct row *row = rows; (line = strsep(&text, "\n")); row++) {
		line[strcspn(line, "#")] = '\0';
		line += strspn(line, " ");
		row->false_comment = strchr(line, ';') ? ";" : strstr(line, "//") ? "//" : NULL;
		word = strsep(&line, " ");
		while (keywords[row->keyword] && strcasecmp(word, keywords[row->keyword]))
			row->keyword++;
		row->rest = line ?: strchr(word, '\0');
		if (!*word || keywords[row->keyword])
			continue;
		misuse(&fault, "a line cannot begin with '%.40s'%s", word,
		       suggest(word, keywords).text);
		add_fault(plant, row, row - rows + 1, &fault);
	}
}

/*
 * Cards are read even after too many faults, since a boot compares them with the copy that was last
 * applied.
 */
static int take_rows(struct fault *fault, struct plant *plant)
{
	static int (*const take[])(struct fault *fault, struct plant *plant, char *line,
				   unsigned int row) = {
		take_converter, take_card, take_signal, take_counter, take_runtime, take_interlock,
		take_axis
	};
	unsigned int pass, i, count = 1;
	struct row *rows;
	int error = 0;

	for (char *line = plant->words; (line = strchr(line, '\n')); line++)
		count++;
	rows = calloc(count, sizeof(*rows));
	if (!rows)
		return no_memory(fault);
	cut_rows(plant, rows);
	for (pass = 0; pass < ARRAY_SIZE(take); pass++) {
		for (i = 0; i < count && error != -ENOMEM; i++) {
			if (rows[i].keyword != pass ||
			    (plant->faults.count == MAX_REMARKS && take[pass] != take_card))
				continue;
			error = take[pass](fault, plant, rows[i].rest, i + 1);
			if (error && error != -ENOMEM)
				add_fault(plant, &rows[i], i + 1, fault);
		}
	}
	free(rows);
	check_cards(plant);
	check_senses(plant);
	check_counters(plant);
	return error == -ENOMEM ? error : 0;
}

static int read_plant(struct fault *fault, struct plant *plant, const char *path)
{
	int error;

	plant->path = strdup(path);
	error = plant->path ? load_text(fault, path, &plant->source) : no_memory(fault);
	if (error == -ENOMEM)
		return error;
	if (error) {
		plant->unreadable = -error;
		add_remark(plant, &plant->faults, 0, fault->text);
		return 0;
	}
	plant->words = strdup(plant->source);
	return plant->words ? take_rows(fault, plant) : no_memory(fault);
}

int plant_parse(struct fault *fault, const char *path, struct plant **result)
{
	struct plant *plant = calloc(1, sizeof(*plant));
	int error = plant ? read_plant(fault, plant, path) : no_memory(fault);

	*result = error ? NULL : plant;
	if (error)
		plant_free(plant);
	return error;
}

void plant_free(struct plant *plant)
{
	unsigned int bus, address;

	if (!plant)
		return;
	for (bus = 0; bus < MAX_BUSES; bus++)
		for (address = 0; address < DATABOARD_ADDRESSES; address++)
			free(plant->cards[bus][address]);
	while (plant->signal_count)
		free(plant->signals[--plant->signal_count].scale);
	free(plant->words);
	free(plant->source);
	free(plant->path);
	free(plant);
}
