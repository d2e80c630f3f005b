// SPDX-License-Identifier: GPL-2.0-only
/*
 * The file of --config, such as /etc/databoard/record-NAME.conf, which has a line RECORD=WORDS.
 *
 * Its quotes and backslashes mean what they do in systemd's EnvironmentFile=. But systemd passes
 * over a line that it does not understand, and the recorder would then run with no arguments.
 * Here such a line is either followed or refused.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "record.h"
#include "textfile.h"

#define BLANKS		" \t"
#define BYTE_ORDER_MARK	"\xef\xbb\xbf"
#define NO_BREAK_SPACE	"\xc2\xa0"
#define DOS_END		"\x1a"
#define MAX_BYTES	0x100000
#define EXAMPLE		"RECORD=--every 1min boiler door"

struct parser {
	const char *path;
	const char *text, *at;
};

void add_argument(struct arguments *arguments, const char *word)
{
	arguments->list = allocated(reallocarray(arguments->list, arguments->count + 2,
						 sizeof(*arguments->list)));
	arguments->list[arguments->count++] = allocated(strdup(word));
	arguments->list[arguments->count] = NULL;
}

void free_arguments(struct arguments *arguments)
{
	while (arguments->count)
		free(arguments->list[--arguments->count]);
	free(arguments->list);
	arguments->list = NULL;
}

static bool begins_with(const char *text, const char *start)
{
	return !strncmp(text, start, strlen(start));
}

static bool is_utf8(const char *text, size_t size)
{
	size_t at, length;

	for (at = 0; at < size; at += length) {
		length = text[at] ? utf8_length((const unsigned char *)text + at) : 0;
		if (!length)
			return false;
	}
	return true;
}

/* Leave only "\n" for line ends, and none of the invisible characters that editors add. */
static void tidy(char *text)
{
	const char *from = text;

	while (*from) {
		if (begins_with(from, BYTE_ORDER_MARK)) {
			from += strlen(BYTE_ORDER_MARK);
		} else if (begins_with(from, NO_BREAK_SPACE)) {
			from += strlen(NO_BREAK_SPACE);
			*text++ = ' ';
		} else if (begins_with(from, "\r\n") || !strcmp(from, DOS_END)) {
			from++;
		} else {
			*text++ = *from == '\r' ? '\n' : *from;
			from++;
		}
	}
	*text = '\0';
}

/*
 * A column's name can be in any script, and load_text() keeps only some. So that is used only for
 * the files that are not UTF-8, and to name the cause when a file cannot be read.
 */
static char *load_config(const char *path)
{
	char *text = allocated(calloc(MAX_BYTES + 1, 1));
	FILE *stream = fopen(path, "re");
	size_t size = stream ? fread(text, 1, MAX_BYTES, stream) : 0;
	bool whole = stream && feof(stream);

	if (stream)
		fclose(stream);
	if (whole && is_utf8(text, size)) {
		tidy(text);
		return text;
	}
	free(text);
	must(load_text(the_fault(), path, &text));
	return text;
}

/* "FILE:LINE", for a message */
static const char *place_of_line(const struct parser *parser)
{
	unsigned int line = 1;
	const char *at;

	for (at = parser->text; at < parser->at; at++)
		line += *at == '\n';
	return textf("%s:%u", parser->path, line);
}

/* A word such as "#1=4:in0" is a column's name and its signal, and begins no comment. */
static bool begins_comment(const char *at)
{
	return (*at == '#' || *at == ';') && at[strcspn(at, BLANKS "\n=")] != '=';
}

/* The closing quote, if one pair of quotes encloses the whole value; or NULL */
static const char *enclosing_quote(const char *value)
{
	const char *at, *rest;

	if (*value != '"' && *value != '\'')
		return NULL;
	for (at = value + 1; *at && *at != *value; at++)
		if (*value == '"' && *at == '\\' && at[1])
			at++;
	if (!*at)
		return NULL;
	rest = at + 1 + strspn(at + 1, BLANKS);
	return strchr("\n#;", *rest) ? at : NULL;
}

static void copy_quoted(const char *from, const char *end, char *to)
{
	for (from++; from < end; from++) {
		if (*end == '"' && *from == '\\' && strchr("\"\\`$\n", from[1]) && *++from == '\n')
			continue;
		*to++ = *from;
	}
}

/* Return where it ends. Quotes are kept for split_words(), and a "#" in them is no comment. */
static const char *copy_unquoted(const char *from, char *to)
{
	char quote = 0;

	for (; *from && *from != '\n'; from++) {
		if (!quote && isspace((unsigned char)from[-1]) && begins_comment(from))
			break;
		if (*from == '\\' && from[1 + strspn(from + 1, BLANKS)] == '\n') {
			from = strchr(from, '\n');
			continue;
		}
		if (*from == '\\' && from[1])
			from++;
		else if (*from == quote)
			quote = 0;
		else if (!quote && (*from == '"' || *from == '\''))
			quote = *from;
		*to++ = *from;
	}
	return from;
}

/* Return the value, for the caller to free, and leave "end" at the end of its last line. */
static char *read_value(const char *from, const char **end)
{
	char *value = allocated(calloc(strlen(from) + 1, 1));
	size_t length;

	*end = enclosing_quote(from);
	if (*end)
		copy_quoted(from, *end, value);
	else
		*end = copy_unquoted(from, value);
	*end += strcspn(*end, "\n");
	for (length = strlen(value); length && isblank((unsigned char)value[length - 1]); length--)
		value[length - 1] = '\0';
	return value;
}

/* Each word is built in place, at the start of the value. */
static void split_words(const struct parser *parser, char *value, struct arguments *arguments)
{
	const char *from = value;
	char quote = 0, *to;

	while (*(from += strspn(from, BLANKS "\n"))) {
		for (to = value; *from && (quote || !strchr(BLANKS "\n", *from)); from++) {
			if (*from == '\\' && from[1])
				*to++ = *++from;
			else if (*from == quote)
				quote = 0;
			else if (!quote && (*from == '"' || *from == '\''))
				quote = *from;
			else
				*to++ = *from;
		}
		if (quote)
			die("%s: a quote (%c) is not closed", place_of_line(parser), quote);
		if (*from)
			from++;
		*to = '\0';
		add_argument(arguments, value);
	}
}

static void __noreturn refuse_line(const struct parser *parser)
{
	die("%s: cannot follow '%.*s'; write one line such as '%s', %s", place_of_line(parser),
	    (int)MIN(strcspn(parser->at, "\n"), 60), parser->at, EXAMPLE,
	    "or end each but the last with a backslash");
}

/* Return the name before the "=", for the caller to free, and leave "value" after that sign. */
static char *read_name(const struct parser *parser, const char **value)
{
	const char *name = parser->at, *end;

	if (begins_with(name, "export") && isblank((unsigned char)name[strlen("export")]))
		name += strlen("export") + strspn(name + strlen("export"), BLANKS);
	for (end = name; isalnum((unsigned char)*end) || *end == '_'; end++)
		;
	*value = end + strspn(end, BLANKS);
	if (end == name || **value != '=')
		refuse_line(parser);
	*value += 1 + strspn(*value + 1, BLANKS);
	return allocated(strndup(name, end - name));
}

/* A name in lower case is more likely a column, such as boiler=12:3, on a line of its own. */
static void set_variable(const struct parser *parser, const char *name, const char *value)
{
	if (strpbrk(name, "abcdefghijklmnopqrstuvwxyz"))
		refuse_line(parser);
	if (strcmp(name, "TZ") && strcmp(name, "DATABOARD_CONF"))
		record_warn("warning: %s: %s is none of RECORD, TZ and DATABOARD_CONF",
			    place_of_line(parser), name);
	if (setenv(name, value, 1))
		die("%s: cannot set %s: %m", place_of_line(parser), name);
}

void read_config(const char *path, struct arguments *arguments)
{
	char *name, *value, *text = load_config(path);
	struct parser parser = { .path = path, .text = text, .at = text };
	struct arguments words = {};
	const char *from, *end;
	bool found = false;
	int i;

	for (; *(parser.at += strspn(parser.at, BLANKS "\n\f")); parser.at = end) {
		end = parser.at + strcspn(parser.at, "\n");
		if (*parser.at == '#' || *parser.at == ';')
			continue;
		name = read_name(&parser, &from);
		value = read_value(from, &end);
		if (strcasecmp(name, "RECORD")) {
			set_variable(&parser, name, value);
		} else {
			if (found)
				record_warn("warning: %s: this RECORD replaces the one before it",
					    place_of_line(&parser));
			free_arguments(&words);
			split_words(&parser, value, &words);
			found = true;
		}
		free(name);
		free(value);
	}
	if (!found)
		die("%s does not say what to record; it needs a line such as '%s'", path, EXAMPLE);
	for (i = 0; i < words.count; i++)
		add_argument(arguments, words.list[i]);
	free_arguments(&words);
	free(text);
}
