// SPDX-License-Identifier: GPL-2.0-only
/* What to record: [NAME=]CARD[:LINES] from the command line. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "record.h"

#define MAX_NAME	200

static struct source *find_source(struct recording *rec, const char *spec)
{
	struct source *source;
	struct device card;
	unsigned int i;

	card_open(&card, spec, O_RDONLY | O_NONBLOCK);
	for (i = 0; i < rec->source_count; i++) {
		if (!strcmp(rec->sources[i]->card.name, card.name)) {
			close(card.fd);
			return rec->sources[i];
		}
	}

	if (rec->source_count == MAX_SOURCES)
		usage_error("at most %d cards can be recorded", MAX_SOURCES);
	source = calloc(1, sizeof(*source));
	if (!source)
		die("out of memory");
	source->card = card;
	source->is_analog = analog_info(&card, &source->analog);
	if (!card.info.inputs || !(source->is_analog || is_digital(&card)))
		die("%s has type %s, with no inputs to record; see 'databoard list'", card.name,
		    card.info.type);
	rec->sources[rec->source_count++] = source;
	return source;
}

static unsigned int parse_input(const struct source *source, const char *text)
{
	struct line line;

	if (source->is_analog)
		return parse_channel(&source->card, text);
	line = parse_line(&source->card, text, false);
	if (line.output)
		die("%s-%s is an output, and only inputs can be recorded", source->card.name, text);
	return line.bit;
}

/* A name that stands for several lines gets theirs after it. */
static void add_signal(struct recording *rec, struct source *source, unsigned int line,
		       const char *name, bool several)
{
	const char *own = line_name(&source->card, (struct line){ .bit = line });
	struct signal *signal = &rec->signals[rec->signal_count];
	bool whole = name && !several;
	unsigned int i;

	if (rec->signal_count == MAX_SIGNALS)
		usage_error("at most %d signals can be recorded", MAX_SIGNALS);
	if (asprintf(&signal->name, "%s%s%s", name ?: source->card.name, whole ? "" : "-",
		     whole ? "" : own) < 0)
		die("out of memory");
	for (i = 0; i < rec->signal_count; i++)
		if (!strcmp(rec->signals[i].name, signal->name))
			usage_error("two signals are named '%s'", signal->name);

	signal->source = source;
	signal->line = line;
	signal->unit = !source->is_analog ? UNIT_LEVEL :
		       rec->raw || !source->analog.span_uv ? UNIT_CODE : UNIT_VOLTS;
	source->lines |= 1ULL << line;
	rec->signal_count++;
}

void add_signals(struct recording *rec, const char *spec)
{
	char *card = strdupa(spec), *equals = strrchr(card, '='), *name = NULL, *lines, *item;
	unsigned int line, last;
	struct source *source;
	bool several;

	if (equals) {
		name = card;
		*equals = '\0';
		card = equals + 1;
		if (!*name || strlen(name) > MAX_NAME)
			usage_error("a signal's name must have 1 to %d bytes", MAX_NAME);
	}
	lines = strrchr(card, ':');
	if (lines)
		*lines++ = '\0';
	else
		lines = split_line(card);
	source = find_source(rec, card);

	for (line = 0; !lines && line < source->card.info.inputs; line++)
		add_signal(rec, source, line, name, true);
	several = lines && strpbrk(lines, ",-");
	while ((item = strsep(&lines, ","))) {
		last = parse_input(source, split_range(item));
		line = parse_input(source, item);
		if (line > last)
			usage_error("a range in '%s' runs backwards", spec);
		for (; line <= last; line++)
			add_signal(rec, source, line, name, several);
	}
}
