// SPDX-License-Identifier: GPL-2.0-only
/* The names of a digital card's lines, which are those of its gpiochip. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "cli.h"

/* A 4085's four interrupt inputs follow its 32 plain ones, and have their own names. */
#define PLAIN_INPUTS	32

bool is_digital(const struct device *card)
{
	__u64 outputs;

	/* A call that the card has can fail too, as when its rack has. */
	return !ioctl(card->fd, DATABOARD_IOC_GET_OUTPUTS, &outputs) || errno != ENOTTY;
}

/* "name" is with its "=". */
static bool read_option(const struct device *card, const char *name, __u64 *value)
{
	const char *found = strstr(read_line(SYSFS_DEVICES "/%s/options", card->name) ?: "", name);
	char text[40];

	return found && sscanf(found + strlen(name), "%39[^:]", text) == 1 &&
	       read_number(text, value);
}

__u64 off_levels(const struct device *card)
{
	const char *type = card->info.type;
	__u64 levels;

	if (read_option(card, "active_low=", &levels))
		return levels;
	if (!strcmp(type, "4005"))
		return (1ULL << card->info.outputs) - 1;
	if (!strcmp(type, "4095") || !strcmp(type, "4103"))
		return 0;
	return read_option(card, "safe=", &levels) ? levels : 0;
}

const char *line_name(struct line line)
{
	static char name[16];

	if (line.output)
		snprintf(name, sizeof(name), "out%u", line.bit);
	else if (line.bit < PLAIN_INPUTS)
		snprintf(name, sizeof(name), "in%u", line.bit);
	else
		snprintf(name, sizeof(name), "int%u", line.bit - PLAIN_INPUTS);
	return name;
}

char *split_line(char *spec)
{
	char *dash = strchr(spec, '-');

	if (!dash || strchr(spec, '/'))
		return NULL;
	*dash = '\0';
	return dash + 1;
}

const char *line_ranges(unsigned int inputs, unsigned int outputs)
{
	static char names[64];
	int length = 0;

	*names = '\0';
	if (inputs)
		length += sprintf(names, " in0-in%u", MIN(inputs, PLAIN_INPUTS) - 1);
	if (inputs > PLAIN_INPUTS)
		length += sprintf(names + length, " int0-int%u", inputs - PLAIN_INPUTS - 1);
	if (outputs)
		sprintf(names + length, " out0-out%u", outputs - 1);
	return names;
}

bool find_line(unsigned int inputs, unsigned int outputs, const char *text, bool output,
	       struct line *line)
{
	unsigned int i;
	__u64 number;

	if (read_number(text, &number)) {
		*line = (struct line){ output, number };
		return number < (output ? outputs : inputs);
	}
	for (i = 0; i < inputs + outputs; i++) {
		*line = (struct line){ i >= inputs, i >= inputs ? i - inputs : i };
		if (!strcasecmp(text, line_name(*line)))
			return true;
	}
	return false;
}

struct line parse_line(const struct device *card, const char *text, bool output)
{
	const struct databoard_info *info = &card->info;
	size_t prefix = strlen(card->name);
	const char *name = text;
	struct line line;

	if (!strncasecmp(name, card->name, prefix) && name[prefix] == '-')
		name += prefix + 1;
	if (!find_line(info->inputs, info->outputs, name, output, &line))
		die("%s has no line '%s'; a %s has%s", card->name, text, info->type,
		    line_ranges(info->inputs, info->outputs));
	return line;
}

void digital_open(struct device *card, char **argv, int flags)
{
	char *lines = strrchr(argv[optind], ':');

	if (lines && !strchr(lines, '/'))
		*lines++ = '\0';
	else
		lines = split_line(argv[optind]);
	card_open(card, argv[optind], flags);
	if (lines)
		argv[optind] = lines;
	else
		optind++;
	if (!is_digital(card))
		die("%s has type %s, and no digital lines; see 'databoard list'", card->name,
		    card->info.type);
}

void parse_lines(const struct device *card, char *text, bool output, struct lines *lines)
{
	struct line first, last;
	char *item, *end;
	size_t count;

	while ((item = strsep(&text, ","))) {
		end = is_device_name(item) || !*item ? NULL : strchr(item + 1, '-');
		if (end)
			*end++ = '\0';
		first = parse_line(card, item, output);
		last = end ? parse_line(card, end, first.output) : first;
		/* int0-3 */
		if (end && isdigit((unsigned char)*end) && first.bit >= PLAIN_INPUTS &&
		    last.bit + PLAIN_INPUTS < card->info.inputs)
			last.bit += PLAIN_INPUTS;
		if (first.output != last.output || first.bit > last.bit)
			usage_error("the range %s-%s runs backwards, or from inputs to outputs",
				    item, end);

		count = lines->count + last.bit - first.bit + 1;
		lines->line = allocated(reallocarray(lines->line, count, sizeof(first)));
		for (; first.bit <= last.bit; first.bit++)
			lines->line[lines->count++] = first;
	}
}
