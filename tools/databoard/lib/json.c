// SPDX-License-Identifier: GPL-2.0-only
#include "json.h"

/* A byte that is no UTF-8 is taken for Latin-1. */
static void json_string(FILE *stream, const char *string)
{
	const unsigned char *text = (const unsigned char *)string;
	size_t length;

	fputc('"', stream);
	for (; *text; text += length ?: 1) {
		length = utf8_length(text);
		if (*text == '"' || *text == '\\')
			fprintf(stream, "\\%c", *text);
		else if (*text < ' ' || !length)
			fprintf(stream, "\\u%04x", *text);
		else
			fwrite(text, 1, length, stream);
	}
	fputc('"', stream);
}

FILE *json_value(struct json_writer *writer, const char *key)
{
	if (writer->needs_comma && !writer->spaced)
		fputc(',', writer->stream);
	else if (writer->needs_comma)
		fputs(writer->depth == 1 && !key ? ",\n " : ", ", writer->stream);
	writer->needs_comma = true;
	if (key) {
		json_string(writer->stream, key);
		fputs(writer->spaced ? ": " : ":", writer->stream);
	}
	return writer->stream;
}

void json_open(struct json_writer *writer, const char *key, char bracket)
{
	fputc(bracket, json_value(writer, key));
	writer->depth++;
	writer->needs_comma = false;
}

void json_close(struct json_writer *writer, char bracket)
{
	fputc(bracket, writer->stream);
	writer->depth--;
	writer->needs_comma = writer->depth > 0;
	if (!writer->depth)
		fputc('\n', writer->stream);
}

void json_text(struct json_writer *writer, const char *key, const char *text)
{
	if (text)
		json_string(json_value(writer, key), text);
	else
		fputs("null", json_value(writer, key));
}

void json_number(struct json_writer *writer, const char *key, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vfprintf(json_value(writer, key), format, args);
	va_end(args);
}

void json_bool(struct json_writer *writer, const char *key, bool value)
{
	fputs(value ? "true" : "false", json_value(writer, key));
}
