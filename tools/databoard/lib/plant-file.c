// SPDX-License-Identifier: GPL-2.0-only
/* Reading a plant file. The lines may come in any order, so each keyword has a pass. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plant-file.h"
#include "plant-values.h"
#include "suggest.h"
#include "textfile.h"

#define LONGEST_DEAD_US	3600000000U

/* In the order of their passes */
static const char *const keywords[] = { "converter", "card", "signal", "interlock", "axis", NULL };

static void add_fault(struct plant *plant, unsigned int row, const char *cause)
{
	unsigned int at = plant->fault_count;

	if (!cause || at == MAX_FAULTS)
		return;
	for (; at && plant->faults[at - 1].row > row; at--)
		plant->faults[at] = plant->faults[at - 1];
	plant->faults[at].row = row;
	plant->faults[at].text = xasprintf("%s:%u: %s", plant->path, row, cause);
	plant->fault_count++;
}

static const char *converter_conflict(const struct plant *plant, const struct plant_converter *new)
{
	const struct plant_converter *other;

	for (other = plant->converters; other < new; other++) {
		if (other->io == new->io)
			return textf("line %u has a converter at %#x already", other->row,
				     new->io);
		if (other->irq && new->irq)
			return textf("only one converter can interrupt, and that of line %u does",
				     other->row);
	}
	return NULL;
}

static const char *take_converter(struct plant *plant, char *line, unsigned int row)
{
	static const char *const keys[] = { "io=", "irq=", "prom=", "power_fail=", NULL };
	static const char *const proms[] = { "none", "2764", "27128", "27256", NULL };
	struct plant_converter *converter = &plant->converters[plant->converter_count];
	__u64 io, irq = plant->converter_count ? 0 : 9, power_fail = 0;
	char *values[ARRAY_SIZE(keys)] = {};
	const char *fault = sort_words(line, keys, values);
	size_t prom = 0;

	if (plant->converter_count == MAX_BUSES)
		return textf("there can be at most %d converters", MAX_BUSES);
	plant->converter_count++;
	if (fault)
		return fault;
	if (!values[0] || !read_io(values[0], &io))
		return "io= must be what switches 1 to 5 give: a multiple of 0x20, such as 0x300";
	if (values[1] && (!read_number(values[1], &irq) || irq > 15))
		return "irq must be a number from 0 to 15: usually 9, or 0 to poll";
	while (values[2] && strcmp(values[2], proms[prom]))
		if (!proms[++prom])
			return textf("prom cannot be '%.40s'%s", values[2],
				     suggest(values[2], proms));
	if (values[3] && (!read_number(values[3], &power_fail) || power_fail > 1))
		return "power_fail must be 0 or 1";
	plant->power_fail |= power_fail;
	*converter = (struct plant_converter){ io, irq == 2 ? 9 : irq, proms[prom], row };
	return converter_conflict(plant, converter);
}

/* As in cards=, colons may stand between the words. */
static char *next_field(char **fields, char **line)
{
	if (!*fields)
		*fields = next_word(line);
	return strsep(fields, ":");
}

static const char *card_conflict(const struct plant *plant, unsigned int bus, unsigned int address)
{
	const struct plant_card *other = plant->cards[bus][address ^ 1];
	const char *type = plant->cards[bus][address]->declaration.type_name;

	if (plant->converter_count && bus >= plant->converter_count)
		return textf("there is no converter for bus %u; the first one is bus 0", bus);
	if (address && !strcmp(type, "4012"))
		return "a 4012 is wired for address 0";
	if (other && !other->faulty &&
	    !strcmp(type, "4066") != !strcmp(other->declaration.type_name, "4066"))
		return textf("a 4066 takes both %u and %u, and line %u has the other",
			     address & ~1, address | 1, other->row);
	return NULL;
}

static const char *check_interlock(const struct declaration *card, __u32 lines)
{
	__u32 on = lines & (declared_safe(card) ^ declared_active_low(card, true));

	if (!on)
		return NULL;
	return textf("out%d is on in its card's safe value, which an interlock cannot allow; %s",
		     ffs(on) - 1, "check safe= and the output's sense");
}

static const char *take_card(struct plant *plant, char *line, unsigned int row)
{
	char *fields = NULL, *where = next_field(&fields, &line), *type, *word;
	bool unchecked = strcasestr(line, " unchecked") || !strncasecmp(line, "unchecked", 9);
	unsigned int bus, address;
	struct plant_card *card;
	const char *fault;

	type = next_field(&fields, &line);
	if (!type)
		return "expected an address and a type, as in: card 4 4011";
	fault = take_address(where, &bus, &address);
	if (fault)
		return fault;
	if (plant->cards[bus][address])
		return textf("line %u has a card at that address already",
			     plant->cards[bus][address]->row);

	card = allocated(calloc(1, sizeof(*card)));
	snprintf(card->device, sizeof(card->device), "databoard%u.%u", bus, address);
	card->row = row;
	plant->cards[bus][address] = card;
	plant->card_count++;
	fault = declare_type(&card->declaration, type, unchecked);
	while (!fault && (word = next_field(&fields, &line))) {
		if (!strncmp(word, "name=", strlen("name=")))
			fault = "give names on lines of their own, as in: signal door 4:in0";
		else if (strcmp(word, "unchecked"))
			fault = declare_option(&card->declaration, word);
	}
	fault = fault ?: check_witness(&card->declaration) ?: card_conflict(plant, bus, address);
	card->faulty = fault;
	return fault;
}

static const char *take_name(struct plant *plant, const char *name)
{
	const struct plant_name *slot = name_slot(plant, name);

	if (slot->signal || slot->axis)
		return textf("line %u has the name '%s' already",
			     slot->signal ? slot->signal->row : slot->axis->row, name);
	return check_name(name);
}

static const char *take_card_at(struct plant *plant, char *text, struct plant_card **card)
{
	unsigned int bus, address;
	const char *fault = take_address(text, &bus, &address);

	if (fault)
		return fault;
	*card = plant->cards[bus][address];
	return *card ? NULL : textf("no 'card' line declares address %u on bus %u", address, bus);
}

/* 0..5:0..120 */
static const char *take_scale(char *text, struct plant_signal *signal)
{
	char *from = strsep(&text, ":");
	double volts[2], values[2];
	const char *fault;

	if (!text)
		return "a scale is two ranges, the volts and what they mean: scale=0..5:0..120";
	fault = take_range(from, volts) ?: take_range(text, values);
	if (fault)
		return fault;
	signal->gain = (values[1] - values[0]) / (volts[1] - volts[0]);
	signal->offset = values[0] - volts[0] * signal->gain;
	return NULL;
}

static const char *analog_words(struct plant_signal *signal, char *line)
{
	static const char *const keys[] = { "scale=", "unit=", NULL };
	char *values[ARRAY_SIZE(keys)] = {};
	const char *fault = sort_words(line, keys, values);

	if (!fault && declared_value(&signal->card->declaration, "mode") != 3)
		return "the range of a 4115 is known only in mode 3, so it can have no signals";
	if (!fault && values[0])
		fault = take_scale(values[0], signal);
	if (!fault && values[1])
		fault = take_unit(values[1], &signal->unit);
	if (!fault && values[0] && !values[1])
		signal->unit = "";
	if (!fault && !values[0] && strcasecmp(signal->unit, "V"))
		return "with no scale= the value is in volts, so that is its only unit";
	return fault;
}

static const char *digital_words(struct plant_signal *signal, char *line)
{
	static const char *const keys[] = { "active-low", "active-high", "debounce=", NULL };
	struct declaration *card = &signal->card->declaration;
	char *values[ARRAY_SIZE(keys)] = {};
	const char *fault = sort_words(line, keys, values);

	if (fault)
		return fault;
	if (values[0] && values[1])
		return "a signal cannot be both active-low and active-high";
	if (values[0] || values[1])
		signal->active_low = values[0];
	else
		signal->active_low = declared_active_low(card, signal->line.output) >>
				     signal->line.bit & 1;
	if (signal->line.output)
		declare_output_sense(card, signal->line.bit, signal->active_low);
	if (values[2] && signal->line.output)
		return "an output has no debounce";
	return values[2] ? take_time(values[2], DATABOARD_DEBOUNCE_MAX_US, &signal->debounce_us) :
			   NULL;
}

static const char *take_signal(struct plant *plant, char *line, unsigned int row)
{
	char *name = next_word(&line), *where = next_word(&line), *address = strsep(&where, ":-");
	struct plant_signal signal = { .name = name, .gain = 1, .unit = "V", .row = row };
	const struct card_type *type;
	const char *fault = name ? take_name(plant, name) : NULL;

	if (!fault && !where)
		fault = "expected a name, and a card with its line, as in: signal door 4:in0";
	fault = fault ?: take_card_at(plant, address, &signal.card);
	if (fault || signal.card->faulty)
		return fault;

	type = signal.card->declaration.type;
	fault = declared_line(&signal.card->declaration, where, &signal.line) ?:
		declare_name(&signal.card->declaration, signal.line, name);
	if (fault)
		return fault;
	signal.device = signal.card->device;
	signal.analog = type->analog;
	fault = type->analog ? analog_words(&signal, line) : digital_words(&signal, line);
	plant->signals[plant->signal_count] = signal;
	name_slot(plant, name)->signal = &plant->signals[plant->signal_count++];
	return fault;
}

static const char *take_interlock(struct plant *plant, char *line, unsigned int row)
{
	static const char *const keys[] = { "dead-time=", NULL };
	char *word, *values[ARRAY_SIZE(keys)] = {};
	const struct plant_signal *signal;
	struct interlock interlock = {};
	struct plant_card *card = NULL;
	const char *fault = NULL;

	while (!fault && (word = next_word(&line))) {
		if (strchr(word, '=')) {
			fault = sort_words(word, keys, values);
			continue;
		}
		signal = name_slot(plant, word)->signal;
		if (!signal)
			return textf("there is no signal '%.40s'%s", word,
				     near_name(plant, word));
		if (!signal->line.output)
			return textf("%s is an input, and only outputs can be interlocked", word);
		if (card && card != signal->card)
			return textf("%s is on another card; an interlock is within one", word);
		if (interlock.lines >> signal->line.bit & 1)
			return textf("%s is named twice", word);
		card = signal->card;
		interlock.lines |= 1U << signal->line.bit;
	}
	if (!fault && values[0])
		fault = take_time(values[0], LONGEST_DEAD_US, &interlock.dead_us);
	if (!fault && !card)
		fault = "expected two or more outputs, as in: interlock gate_up gate_down";
	return fault ?: check_interlock(&card->declaration, interlock.lines) ?:
	       declare_interlock(&card->declaration, interlock);
}

static const char *axis_words(struct plant_axis *axis, char *line)
{
	static const char *const keys[] = { "steps=", "unit=", "travel=", NULL };
	char *values[ARRAY_SIZE(keys)] = {};
	const char *fault = sort_words(line, keys, values);

	if (!fault && values[0])
		fault = take_real(values[0], &axis->steps);
	if (!fault && values[1])
		fault = take_unit(values[1], &axis->unit);
	if (!fault && values[2])
		fault = take_range(values[2], axis->travel);
	if (fault)
		return fault;
	axis->limited = values[2];
	if (axis->steps < 0.000001)
		return "steps= is how many steps make one unit, and must be above 0";
	if (values[0] && !values[1])
		axis->unit = "units";
	if (!values[0] && strcasecmp(axis->unit, "steps"))
		return textf("say with steps= how many steps make one %s", axis->unit);
	if (axis->travel[0] > axis->travel[1])
		return "travel must go from the least position to the most";
	if (fmax(fabs(axis->travel[0]), fabs(axis->travel[1])) * axis->steps > __INT_MAX__)
		return "travel reaches beyond 2147483647 steps";
	return NULL;
}

static const char *take_axis(struct plant *plant, char *line, unsigned int row)
{
	char *name = next_word(&line), *address = next_word(&line);
	struct plant_axis *axis = &plant->axes[plant->axis_count];
	struct plant_card *card;
	const char *fault = name ? take_name(plant, name) : NULL;

	if (!fault && !address)
		fault = "expected a name and a card, as in: axis table 32 steps=80 unit=mm";
	fault = fault ?: take_card_at(plant, address, &card);
	if (fault || card->faulty)
		return fault;
	if (strcmp(card->declaration.type_name, "4066"))
		return textf("an axis needs a 4066, and line %u has a %s there", card->row,
			     card->declaration.type_name);
	if (card->axis)
		return textf("line %u has an axis on that card already", card->axis->row);

	*axis = (struct plant_axis){ name, card->device, .steps = 1, .unit = "steps", .row = row };
	card->axis = axis;
	name_slot(plant, name)->axis = axis;
	plant->axis_count++;
	return axis_words(axis, line);
}

/* A signal's sense can turn an interlock that a card's own line has. */
static void check_cards(struct plant *plant)
{
	unsigned int place, i;

	for (place = 0; place < MAX_BUSES * DATABOARD_ADDRESSES; place++) {
		const struct plant_card *card = plant->cards[place / DATABOARD_ADDRESSES]
							    [place % DATABOARD_ADDRESSES];

		for (i = 0; card && !card->faulty && i < card->declaration.interlock_count; i++)
			add_fault(plant, card->row,
				  check_interlock(&card->declaration,
						  card->declaration.interlocks[i].lines));
	}
}

struct row {
	char *rest;
	size_t keyword;
};

static struct row *cut_rows(struct plant *plant, char *text, unsigned int *count)
{
	struct row *rows;
	char *line, *word;

	*count = 1;
	for (line = text; (line = strchr(line, '\n')); line++)
		++*count;
	rows = allocated(calloc(*count, sizeof(*rows)));
	for (struct row *row = rows; (line = strsep(&text, "\n")); row++) {
		line[strcspn(line, "#")] = '\0';
		line += strspn(line, " ");
		word = strsep(&line, " ");
		while (keywords[row->keyword] && strcasecmp(word, keywords[row->keyword]))
			row->keyword++;
		row->rest = line ?: strchr(word, '\0');
		if (*word && !keywords[row->keyword])
			add_fault(plant, row - rows + 1,
				  textf("a line cannot begin with '%.40s'%s", word,
					suggest(word, keywords)));
	}
	return rows;
}

struct plant *plant_parse(const char *path)
{
	static const char *(*const take[])(struct plant *plant, char *line, unsigned int row) = {
		take_converter, take_card, take_signal, take_interlock, take_axis
	};
	struct plant *plant = allocated(calloc(1, sizeof(*plant)));
	unsigned int pass, i, count;
	struct row *rows;

	plant->path = path;
	rows = cut_rows(plant, read_text_file(path), &count);
	for (pass = 0; pass < ARRAY_SIZE(take); pass++)
		for (i = 0; i < count && plant->fault_count < MAX_FAULTS; i++)
			if (rows[i].keyword == pass)
				add_fault(plant, i + 1, take[pass](plant, rows[i].rest, i + 1));
	check_cards(plant);
	free(rows);
	return plant;
}
