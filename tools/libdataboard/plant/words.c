// SPDX-License-Identifier: LGPL-2.1-or-later
/* The words, numbers, ranges and units of a plant file. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "suggest.h"
#include "words.h"

#define LONGEST_UNIT	15

/* Whether the word so far is a time with no unit, as in debounce=20, and the next word is a unit */
static bool is_split_time(const char *start, const char *end, const char *next)
{
	struct phrase word = phrase("%.*s", (int)(end - start), start);
	const char *number = strrchr(word.text, '@') ?: strchr(word.text, '=');
	__u64 ns;

	if (!number || (*number != '@' && !strstr(word.text, "debounce=") &&
			!strstr(word.text, "time=")))
		return false;
	word = phrase("%s", number + 1);
	return isdigit((unsigned char)end[-1]) && !isdigit((unsigned char)*next) &&
	       !read_duration(word.text, true, &ns) &&
	       read_duration(phrase("%s%.*s", word.text, (int)strcspn(next, " "), next).text, true,
			     &ns);
}

/* Whether blanks between the word so far and "next" are part of one word, as in "a = 1" */
static bool joins(const char *start, const char *end, const char *next)
{
	return (*next && strchr("=:", *next)) || !strncmp(next, "..", 2) || end[-1] == ':' ||
	       (end - start > 2 && !strncmp(end - 2, "..", 2)) ||
	       (end[-1] == '=' && next[strcspn(next, " =")] != '=') ||
	       is_split_time(start, end, next) ||
	       ((end[-1] == ',' || *next == ',') && !strncmp(start, "points=", strlen("points=")));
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

int sort_words(struct fault *fault, char *line, const char *const *keys, char **values)
{
	char *word, *value;
	size_t i;

	while ((value = next_word(&line))) {
		word = strsep(&value, "=");
		for (i = 0; keys[i] && !is_key(word, keys[i]); i++)
			;
		if (!keys[i])
			return misuse(fault, "'%.40s' means nothing here%s", word,
				      suggest(phrase("%.40s%s", word, value ? "=" : "").text, keys)
					      .text);
		if (values[i])
			return misuse(fault, "%s is given twice", word);
		if (strchr(keys[i], '=') && (!value || !*value))
			return misuse(fault, "%s needs a value after it", keys[i]);
		if (!strchr(keys[i], '=') && value)
			return misuse(fault, "%s takes no value", keys[i]);
		values[i] = value ?: word;
	}
	return 0;
}

static int comma_in(struct fault *fault, const char *text)
{
	if (!strchr(text, ','))
		return 0;
	return misuse(fault, "'%.40s' has a comma; write a decimal comma as a point, %s", text,
		     "and nothing between thousands");
}

int take_real(struct fault *fault, const char *text, double *value)
{
	__u64 whole;
	char *end;

	if (read_number(text, &whole) && whole < 1e12) {
		*value = whole;
		return 0;
	}
	*value = read_real(text, &end);
	if (end != text && isalpha((unsigned char)*end))
		return misuse(fault, "'%.40s' is not a number; write it with no unit", text);
	if (end == text || *end || text[strspn(text, "+-.0123456789e")] || fabs(*value) >= 1e12)
		return comma_in(fault, text) ?:
		       misuse(fault, "'%.40s' is not a number of a usable size", text);
	return 0;
}

int take_range(struct fault *fault, char *text, double *ends)
{
	char *dots = strstr(text, "..");
	int error;

	if (!dots || dots[2] == '.')
		return misuse(fault, "'%.40s' is not a range, such as 0..300 or -2.5..2.5", text);
	*dots = '\0';
	error = take_real(fault, text, &ends[0]) ?: take_real(fault, dots + 2, &ends[1]);
	if (!error && fabs(ends[0] - ends[1]) < 0.000000001)
		return misuse(fault, "the two ends of a range must differ");
	return error;
}

int take_time(struct fault *fault, const char *text, __u32 most_us, __u32 *us)
{
	__u64 ns;

	if (!read_duration(text, true, &ns))
		return comma_in(fault, text) ?:
		       misuse(fault, "'%.40s' is not a time with its unit, such as %s", text,
			      "200us, 20ms or 1.5s");
	if (ns > most_us * 1000ULL)
		return misuse(fault, "%.40s is longer than the limit of %u s", text,
			      most_us / 1000000);
	*us = (ns + 999) / 1000;
	return 0;
}

/*
 * A unit ends up in recordings, so it may have no character that a spreadsheet, a shell or a parser
 * would act on.
 */
int take_unit(struct fault *fault, const char *text, const char **unit)
{
	const unsigned char *at = (const unsigned char *)text;

	while (*at >= 0x80 || isalnum(*at) || (*at && strchr("%/*^._-", *at)))
		at++;
	if (*at || *text == '-' || strlen(text) > LONGEST_UNIT)
		return misuse(fault,
			      "'%.40s' cannot be a unit: use up to %d letters, digits and %s", text,
			      LONGEST_UNIT, "% / * ^ . _ -, and do not begin with -");
	*unit = text;
	return 0;
}
