/* SPDX-License-Identifier: GPL-2.0-only */
/* The one writer of JSON. A key is NULL for the outermost value and in an array. */
#ifndef JSON_H
#define JSON_H

#include "cli.h"

struct json_writer {
	FILE *stream;
	/* A blank follows each colon and comma, and an outermost array has an item a line. */
	bool spaced;
	/* The rest is the writer's own, and begins as zero. */
	unsigned int depth;
	bool needs_comma;
};

/* Begin an object with '{', or an array with '['. */
void json_open(struct json_writer *writer, const char *key, char bracket);
/* After the outermost, this ends the line too. */
void json_close(struct json_writer *writer, char bracket);
/* NULL gives null. */
void json_text(struct json_writer *writer, const char *key, const char *text);
__printf(3, 4) void json_number(struct json_writer *writer, const char *key, const char *format,
				...);
void json_bool(struct json_writer *writer, const char *key, bool value);
/* Begin a value, which the caller then prints to the stream that is returned. */
FILE *json_value(struct json_writer *writer, const char *key);

#endif
