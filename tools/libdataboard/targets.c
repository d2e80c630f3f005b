// SPDX-License-Identifier: LGPL-2.1-or-later
/* The one grammar of signals. meaning.c says what each means. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "meaning.h"
#include "plant/running.h"

static int append(struct databoard_plant *handle, struct targets *found,
		  const struct target *target)
{
	size_t room = 2 * found->room + 4;
	struct target *list;

	if (found->count == found->room) {
		list = reallocarray(found->list, room, sizeof(*list));
		if (!list)
			return no_memory(&handle->fault);
		found->list = list;
		found->room = room;
	}
	found->list[found->count++] = *target;
	found->generation = handle->generation;
	return 0;
}

static int add_name(struct lookup *lookup, const char *name)
{
	struct target target;
	int error = describe_name(lookup->handle, name, &target);

	lookup->card = NULL;
	lookup->awaits_lines = false;
	target.word = lookup->word;
	return error ?: append(lookup->handle, lookup->found, &target);
}

static int add_lines(struct lookup *lookup, struct line first, unsigned int count, bool whole)
{
	struct target target;
	int error = 0;

	if (lookup->awaits_lines)
		lookup->found->count = lookup->card_first;
	lookup->awaits_lines = whole;
	for (; count-- && !error; first.bit++) {
		describe_address(lookup->card, &lookup->declared, first, &target);
		target.whole = whole;
		target.word = lookup->card_word;
		error = append(lookup->handle, lookup->found, &target);
	}
	return error;
}

static bool means_outputs(const struct lookup *lookup)
{
	const struct databoard_info *info = &lookup->card->device.info;

	return lookup->outputs ? info->outputs : !info->inputs;
}

static int read_line_of(struct lookup *lookup, const char *text, bool output, struct line *line)
{
	const struct device *card = &lookup->card->device;
	const struct databoard_info *info = &card->info;

	if (find_line(info->inputs, info->outputs, text, output, line))
		return 0;
	if (lookup->card->analog)
		return failure(&lookup->handle->fault, EINVAL,
			       "%s has no channel '%.40s'; a %s has 0-%u", card->name, text,
			       info->type, info->inputs - 1);
	return failure(&lookup->handle->fault, EINVAL, "%s has no line '%.40s'; a %s has%s",
		       card->name, text, info->type, line_ranges(info->inputs, info->outputs).text);
}

/* 3, in3, 0-7, out0-out7 or int0-3 */
static int add_range(struct lookup *lookup, char *text)
{
	char *end = *text ? strchr(text + 1, '-') : NULL;
	struct line first, last;
	int error;

	if (end)
		*end++ = '\0';
	error = read_line_of(lookup, text, means_outputs(lookup), &first) ?:
		read_line_of(lookup, end ?: text, first.output, &last);
	if (error)
		return error;
	if (end && isdigit((unsigned char)*end) && first.bit >= PLAIN_INPUTS &&
	    last.bit + PLAIN_INPUTS < lookup->card->device.info.inputs)
		last.bit += PLAIN_INPUTS;
	if (first.output != last.output || first.bit > last.bit)
		return misuse(&lookup->handle->fault,
			      "the range %s-%s runs backwards, or has both inputs and outputs",
			      text, end);
	return add_lines(lookup, first, last.bit - first.bit + 1, false);
}

static int take_card(struct lookup *lookup, const char *text, bool has_lines)
{
	struct databoard_plant *handle = lookup->handle;
	struct open_card *card;
	struct place place;
	int error = find_place(&handle->fault, text, &place) ?: get_card(handle, place, &card);

	if (error)
		return error;
	if (!card->digital && !card->analog)
		return failure(&handle->fault, ENOTTY,
			       "%s has type %s, with no digital lines and no inputs to record; %s",
			       card->device.name, card->device.info.type, "see 'databoard list'");
	/* In "4 databoard0.4-in3" the second word is a line of the first. */
	if (card == lookup->card && lookup->awaits_lines && has_lines && !lookup->numbers_are_cards)
		return 0;
	lookup->card = card;
	lookup->card_word = lookup->word;
	lookup->card_first = lookup->found->count;
	lookup->awaits_lines = false;
	if (!running_declaration(place, &lookup->declared))
		lookup->declared = (struct declaration){};
	return 0;
}

/* Cut 4:in0 or databoard0.4-in0 in two, and return the second part; or return NULL. */
static char *cut_lines(char *text)
{
	char *cut = strrchr(text, ':');

	if (!cut || strchr(cut, '/'))
		cut = strchr(text, '/') || !*text ? NULL : strchr(text + 1, '-');
	if (cut)
		*cut++ = '\0';
	return cut;
}

static int add_card(struct lookup *lookup, char *text)
{
	char *lines = cut_lines(text);
	int error = take_card(lookup, text, lines);
	const struct databoard_info *info;
	bool outputs;

	if (error || lines)
		return error ?: add_range(lookup, lines);
	info = &lookup->card->device.info;
	outputs = means_outputs(lookup);
	return add_lines(lookup, (struct line){ outputs, 0 },
			 outputs ? info->outputs : info->inputs, true);
}

static bool is_known_name(struct lookup *lookup, const char *text)
{
	struct target target;

	return is_name(text) && !describe_name(lookup->handle, text, &target);
}

static bool begins_as_line(const char *text)
{
	size_t letters = strcspn(text, "0123456789");

	return text[letters] && ((letters == 2 && !strncasecmp(text, "in", 2)) ||
				 (letters == 3 && !strncasecmp(text, "int", 3)) ||
				 (letters == 3 && !strncasecmp(text, "out", 3)));
}

/* Whether this is more lines of the last card. "joined" means that it is in the same word. */
static bool continues_card(struct lookup *lookup, const char *text, bool joined)
{
	if (!lookup->card || strpbrk(text, ":/.") || is_device_name(text))
		return false;
	if (lookup->numbers_are_cards && !joined)
		return begins_as_line(text) && !is_known_name(lookup, text);
	return begins_as_line(text) || !is_known_name(lookup, text);
}

static int add_item(struct lookup *lookup, char *text, bool joined)
{
	if (continues_card(lookup, text, joined))
		return add_range(lookup, text);
	return is_name(text) ? add_name(lookup, text) : add_card(lookup, text);
}

int add_targets(struct lookup *lookup, const char *word)
{
	char *copy = strdup(word), *item = copy, *end;
	bool last = false;
	int error = 0;

	if (!copy)
		return no_memory(&lookup->handle->fault);
	/* A path can have commas and blanks of its own. */
	for (end = strrchr(copy, '/') ?: copy; !error && !last; item = end) {
		end += strcspn(end, ", ");
		last = !*end;
		if (!last)
			*end++ = '\0';
		end += strspn(end, " ");
		error = add_item(lookup, item, item != copy);
	}
	free(copy);
	return error;
}

int add_all_counters(struct databoard_plant *handle, struct targets *found)
{
	struct lookup lookup = { .handle = handle, .found = found };
	const struct plant *plant;
	int error = plant_in_force(handle, &plant);
	size_t i;

	for (i = 0; !error && plant && i < plant->counter_count; i++)
		error = add_name(&lookup, plant->counters[i].name);
	return error;
}

int add_all_names(struct databoard_plant *handle, struct targets *found)
{
	struct lookup lookup = { .handle = handle, .found = found };
	const struct plant *plant;
	int error = plant_in_force(handle, &plant);
	size_t i;

	if (!error && !plant)
		return misuse(&handle->fault, "there is no plant file %s, so name a card",
			      handle->path);
	if (!error && !plant->signal_count && !plant->counter_count)
		return misuse(&handle->fault, "%s has no signals, so name a card", plant->path);
	for (i = 0; !error && i < plant->signal_count; i++)
		error = add_name(&lookup, plant->signals[i].name);
	return error ?: add_all_counters(handle, found);
}

int find_targets(struct databoard_plant *handle, const char *const *words, size_t count,
		 struct targets *found)
{
	struct lookup lookup = { .handle = handle, .found = found };
	int error = count ? 0 : add_all_names(handle, found);

	for (; lookup.word < count && !error; lookup.word++)
		error = add_targets(&lookup, words[lookup.word]);
	return error;
}

static bool may_have_changed(const struct databoard_plant *handle, const struct targets *targets)
{
	size_t i;

	for (i = 0; i < targets->count; i++)
		if (!targets->list[i].card || targets->list[i].unapplied)
			return true;
	return targets->generation != handle->generation;
}

int refresh_targets(struct databoard_plant *handle, struct targets *targets, bool anew)
{
	struct targets fresh = {};
	int error = 0;
	size_t i;

	if (!anew && !may_have_changed(handle, targets))
		return 0;
	follow_edits(handle);
	/* Each name stands for one signal, so that they keep their places. */
	for (i = 0; i < targets->count && !error; i++)
		error = add_targets(&(struct lookup){ .handle = handle, .found = &fresh },
				    targets->list[i].name);
	if (!error) {
		memcpy(targets->list, fresh.list, targets->count * sizeof(*fresh.list));
		targets->generation = handle->generation;
	}
	free_targets(&fresh);
	return error;
}

void free_targets(struct targets *targets)
{
	free(targets->list);
	*targets = (struct targets){};
}
