// SPDX-License-Identifier: GPL-2.0-only
/* What to record: [NAME=]SIGNAL of the plant file, or [NAME=]CARD[:LINES]. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "record.h"
#include "signals.h"

#define MAX_NAME	200

/* The card is open for asking about its lines; each source opens it anew. */
static void identify(struct source *card)
{
	card->is_analog = analog_info(&card->card, &card->analog);
	if (!card->is_analog && !is_digital(&card->card))
		die("%s has type %s, with no inputs to record; see 'databoard list'",
		    card->card.name, card->card.info.type);
}

static struct source *find_source(struct recording *rec, const struct source *card,
				  const char *spec, bool outputs, __u32 debounce_us)
{
	struct declaration declaration;
	struct source *source;
	unsigned int i;

	for (i = 0; i < rec->source_count; i++) {
		source = rec->sources[i];
		if (source->outputs == outputs && source->debounce_us == debounce_us &&
		    !strcmp(source->card.name, card->card.name))
			return source;
	}

	if (rec->source_count == MAX_SOURCES)
		usage_error("at most %d cards can be recorded", MAX_SOURCES);
	source = allocated(malloc(sizeof(*source)));
	*source = *card;
	card_open(&source->card, spec, O_RDONLY | O_NONBLOCK);
	if (card->is_analog && running_declaration(card->card.name, &declaration))
		rec->settle_us = MAX(rec->settle_us, declared_value(&declaration, "settle_us"));
	source->outputs = outputs;
	source->debounce_us = debounce_us;
	rec->sources[rec->source_count++] = source;
	return source;
}

/* A bare number is an input, on a card that has any. */
static struct line parse_any_line(const struct source *card, const char *text)
{
	if (card->is_analog)
		return (struct line){ .bit = parse_channel(&card->card, text) };
	return parse_line(&card->card, text, !card->card.info.inputs);
}

/* A name that stands for several lines gets theirs after it. */
static struct signal *add_signal(struct recording *rec, struct source *source, unsigned int line,
				 const char *name, bool several)
{
	const char *own = line_name((struct line){ source->outputs, line });
	struct signal *signal = &rec->signals[rec->signal_count];
	bool whole = name && !several;
	unsigned int i;

	if (rec->signal_count == MAX_SIGNALS)
		usage_error("at most %d signals can be recorded", MAX_SIGNALS);
	signal->name = xasprintf("%s%s%s", name ?: source->card.name, whole ? "" : "-",
				 whole ? "" : own);
	for (i = 0; i < rec->signal_count; i++)
		if (!strcmp(rec->signals[i].name, signal->name))
			usage_error("two signals are named '%s'", signal->name);

	signal->source = source;
	signal->line = line;
	signal->unit = !source->is_analog ? UNIT_LEVEL :
		       rec->raw || !source->analog.span_uv ? UNIT_CODE : UNIT_VOLTS;
	source->lines |= 1ULL << line;
	rec->signal_count++;
	return signal;
}

void add_named_signal(struct recording *rec, const struct plant_signal *named, const char *name)
{
	struct line line = named->line;
	struct source *source, card = {};
	struct signal *signal;

	open_signal(named, &card.card, O_RDONLY);
	identify(&card);
	source = find_source(rec, &card, named->device, line.output, named->debounce_us);
	signal = add_signal(rec, source, line.bit, name ?: named->name, false);
	signal->named = named;
	rec->has_ranges |= has_range(signal);
	close(card.card.fd);
}

static void add_lines(struct recording *rec, char *spec, const char *name, const char *argument)
{
	char *item, *lines = strrchr(spec, ':');
	struct source *source, card = {};
	struct line line, last;
	bool several;

	if (lines)
		*lines++ = '\0';
	else
		lines = split_line(spec);
	card_open(&card.card, spec, O_RDONLY);
	identify(&card);

	if (!lines) {
		source = find_source(rec, &card, spec, !card.card.info.inputs, 0);
		for (line.bit = 0; line.bit < (card.card.info.inputs ?: card.card.info.outputs);)
			add_signal(rec, source, line.bit++, name, true);
	}
	several = lines && strpbrk(lines, ",-");
	while ((item = strsep(&lines, ","))) {
		last = parse_any_line(&card, split_range(item));
		line = parse_any_line(&card, item);
		if (line.output != last.output)
			usage_error("a range in '%s' has both inputs and outputs", argument);
		if (line.bit > last.bit)
			usage_error("a range in '%s' runs backwards", argument);
		source = find_source(rec, &card, spec, line.output, 0);
		for (; line.bit <= last.bit; line.bit++)
			add_signal(rec, source, line.bit, name, several);
	}
	close(card.card.fd);
}

void add_signals(struct recording *rec, const char *spec)
{
	char *what = strdupa(spec), *equals = strrchr(what, '='), *name = NULL;
	struct selection named;
	size_t i;

	if (equals) {
		name = what;
		*equals = '\0';
		what = equals + 1;
		if (!*name || strlen(name) > MAX_NAME)
			usage_error("a signal's name must have 1 to %d bytes", MAX_NAME);
	}
	if (!is_name(what)) {
		add_lines(rec, what, name, spec);
		return;
	}
	named = select_signals(1, &what);
	for (i = 0; i < named.count; i++)
		add_named_signal(rec, named.signals[i], name);
	free(named.signals);
}

/* A CSV heading has a unit, and JSON groups the signals, so few names can be mistaken. */
void check_names(const struct recording *rec)
{
	const struct signal *signal, *other, *end = rec->signals + rec->signal_count;
	size_t length;

	for (signal = rec->signals; signal < end; signal++) {
		if (!strcasecmp(signal->name, "elapsed") && !strcasecmp(unit_name(signal), "s"))
			usage_error("the recorder has a column 'elapsed (s)' of its own; %s",
				    "give the signal another name, as in runtime=elapsed");
		length = strlen(signal->name);
		for (other = rec->signals; has_range(signal) && other < end; other++)
			if (!strncmp(other->name, signal->name, length) &&
			    !strcmp(other->name + length, RANGE_SUFFIX))
				usage_error("'%s' is the recorder's own mark for %s", other->name,
					    signal->name);
	}
}
