// SPDX-License-Identifier: GPL-2.0-only
/* The words, numbers, ranges and units of a plant file. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plant-values.h"
#include "suggest.h"

#define LONGEST_UNIT	15

/* Blanks beside these do not end a word. */
static bool joins(const char *start, const char *end, const char *next)
{
	return (*next && strchr("=:", *next)) || !strncmp(next, "..", 2) || end[-1] == ':' ||
	       (end - start > 2 && !strncmp(end - 2, "..", 2)) ||
	       (end[-1] == '=' && next[strcspn(next, " =")] != '=');
}

char *next_word(char **line)
{
	char *from = *line + strspn(*line, " "), *word = from, *to = from;

	while (*from) {
		if (*from == ' ') {
			from += strspn(from, " ");
			if (!joins(word, to, from))
				break;
		} else if (to - word >= 5 && !strncmp(word, "unit=", 5)) {
			*to++ = *from++;
		} else {
			*to++ = tolower((unsigned char)*from++);
		}
	}
	*line = from;
	*to = '\0';
	return *word ? word : NULL;
}

static bool is_key(const char *word, const char *key)
{
	for (; *key && *key != '='; word++, key++)
		if (*word != *key && !(strchr("-_", *key) && *word && strchr("-_", *word)))
			return false;
	return !*word;
}

const char *sort_words(char *line, const char *const *keys, char **values)
{
	char *word, *value;
	size_t i;

	while ((value = next_word(&line))) {
		word = strsep(&value, "=");
		for (i = 0; keys[i] && !is_key(word, keys[i]); i++)
			;
		if (!keys[i])
			return textf("'%.40s' means nothing here%s", word,
				     suggest(textf("%.40s%s", word, value ? "=" : ""), keys));
		if (values[i])
			return textf("%s is given twice", word);
		if (strchr(keys[i], '=') && (!value || !*value))
			return textf("%s needs a value after it", keys[i]);
		if (!strchr(keys[i], '=') && value)
			return textf("%s takes no value", keys[i]);
		values[i] = value ?: word;
	}
	return NULL;
}

const char *take_address(char *text, unsigned int *bus, unsigned int *address)
{
	__u64 number = 0;

	if (!strncmp(text, "databoard", strlen("databoard")))
		text += strlen("databoard");
	if (strchr(text, '.') && (!read_number(strsep(&text, "."), &number) || number >= MAX_BUSES))
		return textf("the bus must be a number from 0 to %d", MAX_BUSES - 1);
	*bus = number;
	if (!read_number(text, &number) || number >= DATABOARD_ADDRESSES)
		return textf("a card's address must be a number from 0 to 63, not '%.40s'", text);
	*address = number;
	return NULL;
}

static const char *comma_in(const char *text)
{
	if (!strchr(text, ','))
		return NULL;
	return textf("'%.40s' has a comma; write a decimal comma as a point, %s", text,
		     "and nothing between thousands");
}

const char *take_real(const char *text, double *value)
{
	__u64 whole;
	char *end;

	if (read_number(text, &whole) && whole < 1e12) {
		*value = whole;
		return NULL;
	}
	*value = strtod(text, &end);
	if (end == text || *end || text[strspn(text, "+-.0123456789e")] || fabs(*value) >= 1e12)
		return comma_in(text) ?: textf("'%.40s' is not a number of a usable size", text);
	return NULL;
}

const char *take_range(char *text, double *ends)
{
	char *dots = strstr(text, "..");

	if (!dots || dots[2] == '.')
		return textf("'%.40s' is not a range, such as 0..300 or -2.5..2.5", text);
	*dots = '\0';
	return take_real(text, &ends[0]) ?: take_real(dots + 2, &ends[1]) ?:
	       fabs(ends[0] - ends[1]) < 0.000000001 ?
	       "the two ends of a range must differ" : NULL;
}

const char *take_time(const char *text, __u32 most_us, __u32 *us)
{
	__u64 ns;

	if (!read_duration(text, true, &ns))
		return comma_in(text) ?:
		       textf("'%.40s' is not a time with its unit, such as 200us, 20ms or 1.5s",
			     text);
	if (ns > most_us * 1000ULL)
		return textf("%.40s is longer than the limit of %u s", text, most_us / 1000000);
	*us = (ns + 999) / 1000;
	return NULL;
}

/* Nothing that a spreadsheet, a shell or the reader of a recording would take for more */
const char *take_unit(const char *text, const char **unit)
{
	const unsigned char *at = (const unsigned char *)text;

	while (*at >= 0x80 || isalnum(*at) || (*at && strchr("%/*^._-", *at)))
		at++;
	if (*at || *text == '-' || strlen(text) > LONGEST_UNIT)
		return textf("'%.40s' cannot be a unit: use up to %d letters, digits and %s",
			     text, LONGEST_UNIT, "% / * ^ . _ -, and do not begin with -");
	*unit = text;
	return NULL;
}
