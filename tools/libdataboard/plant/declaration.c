// SPDX-License-Identifier: LGPL-2.1-or-later
/* The types of card and their options. selftests/command/apply.sh holds them to the drivers'. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "declaration.h"
#include "racks.h"
#include "suggest.h"

#define CHOICE(option, ...)	{ .name = (option), .words = (const char *[]){ __VA_ARGS__, NULL } }
#define NUMBER(option, usual, low, high) \
	{ .name = (option), .fallback = (usual), .least = (low), .most = (high) }
#define OPTIONS(...)		((const struct card_option[]){ __VA_ARGS__, {} })
#define SAFE(all, usual)	NUMBER("safe", usual, 0, all)
#define RELEASE			CHOICE("release", "keep", "safe")
#define RECOVER			CHOICE("recover", "manual", "auto")
#define ACTIVE_LOW(all, usual)	NUMBER("active_low", usual, 0, all)

/* In every type that has outputs */
enum { OPTION_SAFE, OPTION_RELEASE, OPTION_ACTIVE_LOW };

#define LONGEST_DEAD_NS	3600000000000ULL

static const struct card_type types[] = {
	{ "4002", .options = NULL },
	{ "4005", OPTIONS(SAFE(0xffff, 0xffff), RELEASE, ACTIVE_LOW(0xffff, 0xffff), RECOVER),
	  .inputs = 8, .outputs = 16, .conducts_at_reset = true, .witnesses = 8 },
	{ "4006", OPTIONS(SAFE(0xffffffff, 0), RELEASE, ACTIVE_LOW(0xffffffff, 0), RECOVER),
	  .inputs = 16, .outputs = 32, .ttl_outputs = true, .witnesses = 16 },
	{ "4008", OPTIONS(RECOVER), .inputs = 16, .active_low = 0xffff, .witnesses = 16 },
	{ "4011", OPTIONS(RECOVER), .inputs = 16, .active_low = 0xffff, .witnesses = 16 },
	{ "4012", .options = OPTIONS(NUMBER("base_year", 0, 2000, 2099),
				     CHOICE("year", "weekday", "jumpers"),
				     CHOICE("leap", "8421", "8124"),
				     CHOICE("interval", "auto", "none")) },
	{ "4013", OPTIONS(SAFE(0xffff, 0xffff), RELEASE, ACTIVE_LOW(0xffff, 0),
			  CHOICE("d4", "low", "high"), CHOICE("d5", "low", "high"), RECOVER),
	  .inputs = 16, .outputs = 16, .active_low = 0xf000, .ttl_outputs = true, .witnesses = 16 },
	{ "4014", .options = OPTIONS(SAFE(0xffffffff, 0)) },
	{ "4066", .options = OPTIONS(CHOICE("limit", "report", "abort"),
				     CHOICE("probe", "later", "read", "reset"),
				     CHOICE("current", "auto", "manual"),
				     CHOICE("direction", "phases", "hold")) },
	{ "4083", .options = NULL },
	{ "4084", .options = NULL },
	{ "4085", OPTIONS(SAFE(3, 0), RELEASE, ACTIVE_LOW(3, 0), RECOVER), .inputs = 36,
	  .outputs = 2, .active_low = 0xfULL << 32, .ttl_outputs = true, .witnesses = 8 },
	{ "4095", OPTIONS(SAFE(0xffff, 0), RELEASE, ACTIVE_LOW(0xffff, 0)), .outputs = 16 },
	{ "4103", OPTIONS(SAFE(0xffff, 0), RELEASE, ACTIVE_LOW(0xffff, 0)), .outputs = 16 },
	{ "4115", OPTIONS(NUMBER("mode", 3, 0, 3), NUMBER("settle_us", 0, 0, 1000000)),
	  .inputs = 32, .analog = true },
	{ "4117", .options = OPTIONS(NUMBER("baud", 1200, 50, 19200),
				     NUMBER("rx_baud", 0, 50, 19200), NUMBER("bits", 8, 5, 8),
				     CHOICE("parity", "none", "even", "odd"),
				     NUMBER("stop", 2, 1, 2), CHOICE("input", "cts", "dcd"),
				     CHOICE("active", "low", "high"), NUMBER("j6", 0, 0, 1),
				     NUMBER("rs485", 0, 0, 1)) },
	{ "5070", .options = NULL },
	{ "raw", .options = NULL },
};

static const struct card_option *option_at(const struct declaration *card, size_t index)
{
	const struct card_option *options = card->type ? card->type->options : NULL;

	return options && options[index].name ? &options[index] : NULL;
}

static bool only(const char *text, const char *punctuation)
{
	for (; *text; text++)
		if (!isalnum((unsigned char)*text) && !strchr(punctuation, *text))
			return false;
	return true;
}

int declare_type(struct fault *fault, struct declaration *card, const char *type, bool unchecked)
{
	const char *names[ARRAY_SIZE(types) + 1] = {};
	size_t i;

	*card = (struct declaration){};
	snprintf(card->type_name, sizeof(card->type_name), "%s", type);
	for (i = 0; i < ARRAY_SIZE(types); i++) {
		names[i] = types[i].name;
		if (!strcmp(type, names[i]))
			card->type = &types[i];
	}
	for (i = 0; option_at(card, i); i++)
		card->value[i] = option_at(card, i)->fallback;
	if (card->type || (unchecked && !strcmp(type, card->type_name) && only(type, "")))
		return 0;
	return misuse(fault, "there is no type of card '%.40s'%s", type, suggest(type, names).text);
}

int check_name(struct fault *fault, const char *name)
{
	if (!isalpha((unsigned char)*name) || !only(name, "_"))
		return misuse(fault, "'%.40s' is no name: %s", name,
			     "begin with a letter, and use only a to z, 0 to 9 and _");
	if (strlen(name) >= NAME_SIZE)
		return misuse(fault, "the name '%.40s' has more than %d letters", name,
			      NAME_SIZE - 1);
	if (is_device_name(name))
		return misuse(fault, "'%s' is the name of a device", name);
	return 0;
}

int declared_line(struct fault *fault, const struct declaration *card, const char *text,
		  struct line *line)
{
	const struct card_type *type = card->type;

	if (!type || !(type->inputs + type->outputs))
		return misuse(fault, "a %s has no lines that can be signals", card->type_name);
	if (find_line(type->inputs, type->outputs, text, !type->inputs, line))
		return 0;
	return misuse(fault, "a %s has no line '%.40s'; it has%s", type->name, text,
		     line_ranges(type->inputs, type->outputs).text);
}

int declare_name(struct fault *fault, struct declaration *card, struct line line, const char *name)
{
	char *place = card->names[line.output][line.bit];

	if (*place)
		return misuse(fault, "%s of that card is already named '%s'", line_name(line).text,
			     place);
	snprintf(place, NAME_SIZE, "%s", name);
	return 0;
}

int declare_interlock(struct fault *fault, struct declaration *card, struct interlock interlock)
{
	struct interlock *at = card->interlocks + card->interlock_count;

	if (__builtin_popcount(interlock.lines) < 2)
		return misuse(fault, "an interlock needs two or more outputs");
	if (card->interlock_count == MAX_INTERLOCKS)
		return misuse(fault, "a card can have at most %d interlocks", MAX_INTERLOCKS);
	for (; at > card->interlocks && memcmp(at - 1, &interlock, sizeof(*at)) > 0; at--)
		*at = at[-1];
	*at = interlock;
	card->interlock_count++;
	return 0;
}

/* 4+5@200ms */
static int interlock_option(struct fault *fault, struct declaration *card, char *text)
{
	char *word, *list = strsep(&text, "@");
	struct interlock interlock = {};
	__u64 number, ns = 0;

	while ((word = strsep(&list, "+"))) {
		if (!read_number(word, &number) || number >= card->type->outputs ||
		    interlock.lines >> number & 1)
			return misuse(fault,
				      "an interlock has each output's number once, as in 4+5@200ms");
		interlock.lines |= 1U << number;
	}
	if (text && (!read_duration(text, true, &ns) || ns > LONGEST_DEAD_NS))
		return misuse(fault, "a dead time needs a unit, as in 200ms, and is at most 1h");
	interlock.dead_us = (ns + 999) / 1000;
	return declare_interlock(fault, card, interlock);
}

/* in0.door */
static int name_option(struct fault *fault, struct declaration *card, char *text)
{
	const char *where = strsep(&text, ".");
	struct line line;

	return declared_line(fault, card, where, &line) ?: check_name(fault, text ?: "") ?:
	       declare_name(fault, card, line, text);
}

/* in15 */
static int alive_option(struct fault *fault, struct declaration *card, const char *text)
{
	unsigned int inputs = card->type->witnesses;
	__u64 line;

	if (card->has_witness)
		return misuse(fault, "alive is given twice");
	if (!read_number(text + (strncmp(text, "in", 2) ? 0 : 2), &line) || line >= inputs)
		return misuse(fault, "on a %s, alive must be one of in0 to in%u, not '%.40s'",
			     card->type_name, inputs - 1, text);
	card->has_witness = true;
	card->witness = line;
	return 0;
}

int check_witness(struct fault *fault, const struct declaration *card)
{
	if (declared_value(card, "recover") && !card->has_witness)
		return misuse(fault, "recover=auto needs a witness on the card, as in alive=in7");
	return 0;
}

static int option_value(struct fault *fault, const struct card_option *option, const char *text,
			__u32 *value)
{
	__u64 number;

	if (option->words) {
		for (*value = 0; option->words[*value]; ++*value)
			if (!strcmp(option->words[*value], text))
				return 0;
		return misuse(fault, "%s cannot be '%.40s'%s", option->name, text,
			     suggest(text, option->words).text);
	}
	if (!read_number(text, &number) || number < option->least || number > option->most)
		return misuse(fault, "%s must be a whole number from %u to %u, not '%.40s'",
			      option->name, option->least, option->most, text);
	*value = number;
	return 0;
}

static int unchecked_option(struct fault *fault, struct declaration *card, const char *text)
{
	size_t used = strlen(card->unchecked);

	if (!strchr(text, '=') || !only(text, "=_-.+@&") ||
	    used + strlen(text) + 2 > sizeof(card->unchecked))
		return misuse(fault, "'%.40s' cannot be an option", text);
	sprintf(card->unchecked + used, ":%s", text);
	return 0;
}

static bool is_given(const struct declaration *card, const char *name)
{
	size_t i;

	for (i = 0; option_at(card, i); i++)
		if (!strcmp(option_at(card, i)->name, name))
			return card->given >> i & 1;
	return false;
}

/* A 4066's hold pin gives either the current or the direction. */
static int check_hold_pin(struct fault *fault, const struct declaration *card)
{
	if (!declared_value(card, "direction") || !is_given(card, "current"))
		return 0;
	return misuse(fault,
		      "direction=hold uses the hold pin, so it cannot be given with current=");
}

int declare_option(struct fault *fault, struct declaration *card, char *text)
{
	const char *names[MAX_OPTIONS_A_CARD + 2] = {};
	const struct card_option *option;
	char *name, *dash;
	size_t i;

	if (!card->type)
		return unchecked_option(fault, card, text);
	name = strsep(&text, "=");
	while ((dash = strchr(name, '-')))
		*dash = '_';
	if (text && card->type->outputs && !strcmp(name, "interlock"))
		return interlock_option(fault, card, text);
	if (text && !strcmp(name, "name"))
		return name_option(fault, card, text);
	if (card->type->witnesses && !strcmp(name, "alive"))
		return alive_option(fault, card, text ?: "");

	for (i = 0; (option = option_at(card, i)); i++) {
		names[i] = option->name;
		if (strcmp(name, option->name))
			continue;
		if (card->given >> i & 1)
			return misuse(fault, "%s is given twice", name);
		card->given |= 1U << i;
		return option_value(fault, option, text ?: "", &card->value[i]) ?:
		       check_hold_pin(fault, card);
	}
	if (card->type->witnesses)
		names[i] = "alive";
	return misuse(fault, "a %s has no option '%.40s'%s", card->type_name, name,
		      suggest(name, names).text);
}

__u32 declared_value(const struct declaration *card, const char *name)
{
	size_t i;

	for (i = 0; option_at(card, i); i++)
		if (!strcmp(option_at(card, i)->name, name))
			return card->value[i];
	return 0;
}

__u64 declared_active_low(const struct declaration *card, bool output)
{
	if (output)
		return card->value[OPTION_ACTIVE_LOW];
	return card->type->active_low &
	       ~(__u64)(declared_value(card, "d4") << 12 | declared_value(card, "d5") << 13);
}

/* A name gives a TTL line its sense, as active_low does. With neither, safe is all there is. */
bool declared_off(const struct declaration *card, unsigned int bit)
{
	bool has_sense = *card->names[1][bit] || card->given >> OPTION_ACTIVE_LOW & 1;

	if (card->type && card->type->ttl_outputs && !has_sense && card->given >> OPTION_SAFE & 1)
		return card->value[OPTION_SAFE] >> bit & 1;
	return card->value[OPTION_ACTIVE_LOW] >> bit & 1;
}

void declare_output_sense(struct declaration *card, unsigned int bit, bool active_low)
{
	card->value[OPTION_ACTIVE_LOW] &= ~(1U << bit);
	card->value[OPTION_ACTIVE_LOW] |= (__u32)active_low << bit;
}

__u32 declared_safe(const struct declaration *card)
{
	return declared_value(card, "safe");
}

bool declared_driven(const struct declaration *card)
{
	return !strcmp(card->type_name, "4013") && card->given >> OPTION_SAFE & 1;
}

static bool matters(const struct declaration *card, size_t index)
{
	return card->value[index] != option_at(card, index)->fallback ||
	       (index == OPTION_SAFE && declared_driven(card));
}

static bool is_mask(const struct declaration *card, const struct card_option *option)
{
	return card->type->outputs || !strcmp(option->name, "safe");
}

static void print_interlock(FILE *stream, const struct interlock *interlock)
{
	__u32 left, us = interlock->dead_us;

	fputs(":interlock=", stream);
	for (left = interlock->lines; left; left &= left - 1)
		fprintf(stream, "%d%s", ffs(left) - 1, left & (left - 1) ? "+" : "");
	if (us)
		fprintf(stream, us % 1000 ? "@%uus" : "@%ums", us % 1000 ? us : us / 1000);
}

char *declaration_text(const struct declaration *card, bool with_names)
{
	const struct card_option *option;
	size_t i, size;
	char *text;
	FILE *stream = open_memstream(&text, &size);

	if (!stream)
		return NULL;
	fprintf(stream, "%s%s", card->type_name, card->unchecked);
	for (i = 0; (option = option_at(card, i)); i++) {
		if (matters(card, i) && option->words)
			fprintf(stream, ":%s=%s", option->name, option->words[card->value[i]]);
		else if (matters(card, i))
			fprintf(stream, is_mask(card, option) ? ":%s=%#x" : ":%s=%u", option->name,
				card->value[i]);
	}
	if (card->has_witness)
		fprintf(stream, ":alive=in%u", card->witness);
	for (i = 0; i < card->interlock_count; i++)
		print_interlock(stream, &card->interlocks[i]);
	for (i = 0; with_names && i < 2 * MAX_INPUTS; i++) {
		struct line line = { i / MAX_INPUTS, i % MAX_INPUTS };

		if (*card->names[line.output][line.bit])
			fprintf(stream, ":name=%s.%s", line_name(line).text,
				card->names[line.output][line.bit]);
	}
	return fclose(stream) ? NULL : text;
}

bool same_declaration(const struct declaration *a, const struct declaration *b, bool with_names)
{
	if (with_names && memcmp(a->names, b->names, sizeof(a->names)))
		return false;
	return !strcmp(a->type_name, b->type_name) && !strcmp(a->unchecked, b->unchecked) &&
	       !memcmp(a->value, b->value, sizeof(a->value)) &&
	       declared_driven(a) == declared_driven(b) && a->has_witness == b->has_witness &&
	       a->witness == b->witness &&
	       !memcmp(a->interlocks, b->interlocks, sizeof(a->interlocks));
}

void declare_as_running(struct declaration *card, const char *type, char *options)
{
	struct fault ignored;
	char *word;

	declare_type(&ignored, card, type, true);
	/* What a newer driver took, and this table lacks, must still make a difference. */
	while ((word = strsep(&options, ":")) && *word)
		if (declare_option(&ignored, card, word))
			unchecked_option(&ignored, card, "unknown=1");
}
