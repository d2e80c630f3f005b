/* SPDX-License-Identifier: GPL-2.0-only */
/* The option name=LINE.NAME, for drivers whose lines can have names. */
#ifndef _LINUX_DATABOARD_NAMES_H
#define _LINUX_DATABOARD_NAMES_H

#include <linux/ctype.h>
#include <linux/databoard.h>

/*
 * Write what a line such as "in3" is called: its declared name, or else "databoard0.4-in3".
 * The name has room for DATABOARD_NAME_SIZE. Call it from probe: names can change afterwards.
 */
static inline void databoard_line_name(struct databoard_card *card, const char *line, char *name)
{
	const char *found;
	char key[DATABOARD_NAME_SIZE + sizeof("name=.")];

	snprintf(key, sizeof(key), "name=%s.", line);
	found = strstr(card->options, key);
	if (found)
		snprintf(name, DATABOARD_NAME_SIZE, "%.*s", (int)strcspn(found + strlen(key), ":"),
			 found + strlen(key));
	else
		scnprintf(name, DATABOARD_NAME_SIZE, "%s-%s", dev_name(databoard_dev(card)), line);
}

/* For the option's parse(), once that has cut off the line and seen that the card has it */
static inline const char *databoard_parse_name(struct databoard_card *card, const char *line,
					       const char *name)
{
	char first[DATABOARD_NAME_SIZE];

	if (!name || !isalpha(*name) || strlen(name) >= sizeof(first) || strpbrk(name, "=-.+@&"))
		return "expected LINE.NAME; a name is a letter and up to 30 letters, digits or _";
	databoard_line_name(card, line, first);
	return strcmp(name, first) ? "that line has another name already" : NULL;
}

#endif
