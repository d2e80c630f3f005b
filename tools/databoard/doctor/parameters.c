// SPDX-License-Identifier: GPL-2.0-only
/*
 * databoard doctor: what was meant for the converter's driver, and does not reach it.
 * A blank ends a module's parameter, and the kernel passes over what it does not know.
 */
#include <stdlib.h>
#include <string.h>

#include "doctor.h"

#define MAX_WORDS	64

struct words {
	size_t count;
	char word[MAX_WORDS][48];
};

/* What the kernel passed over at the load that is in force, and at any load since */
static struct words ignored, ignored_since;

static bool is_among(const struct words *words, const char *word)
{
	size_t i;

	for (i = 0; i < words->count; i++)
		if (!strcmp(words->word[i], word))
			return true;
	return false;
}

static bool add_word(struct words *words, const char *word)
{
	if (words->count == MAX_WORDS || is_among(words, word))
		return false;
	snprintf(words->word[words->count++], sizeof(*words->word), "%s", word);
	return true;
}

static void take_message(const char *message)
{
	char word[sizeof(*ignored.word)];

	if (sscanf(message, "pc4680: unknown parameter '%47[^']", word) == 1) {
		add_word(&ignored_since, word);
	} else if (strstr(message, ": databoard0 at ")) {
		ignored = ignored_since;
		ignored_since.count = 0;
	}
}

static bool is_parameter(const char *name)
{
	static const char *const names[] = {
		"io", "irq", "cards", "prom", "power_fail", "power-fail", "dyndbg", "async_probe"
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(names); i++)
		if (!strcmp(name, names[i]))
			return true;
	return false;
}

/* Split as the kernel does: at blanks, but not between double quotes. */
static void check_options(char *text, struct words *named)
{
	bool quoted = false;
	char *word;

	while (*(word = text + strspn(text, " \t\n"))) {
		for (text = word; *text && (quoted || !strchr(" \t\n", *text)); text++)
			quoted ^= *text == '"';
		if (*text)
			*text++ = '\0';
		word += *word == '"';
		word[strcspn(word, "=")] = '\0';
		if (!is_parameter(word) && add_word(named, word))
			finding(FAILED, "pc4680", "parameters",
				"modprobe.d has '%s', which the driver never sees; put no blank in cards=",
				word);
	}
}

void examine_parameters(void)
{
	static const char prefix[] = "options pc4680 ";
	FILE *config = popen("PATH=$PATH:/usr/sbin:/sbin modprobe --showconfig 2>/dev/null", "re");
	struct words named = {};
	char *line = NULL;
	size_t i, size;

	while (config && getline(&line, &size, config) > 0)
		if (!strncmp(line, prefix, strlen(prefix)))
			check_options(line + strlen(prefix), &named);
	free(line);
	if (config)
		pclose(config);

	if (!read_line("/sys/module/pc4680/parameters/cards"))
		return;
	each_log_message(take_message);
	for (i = 0; i < ignored.count; i++)
		if (!is_among(&named, ignored.word[i]))
			finding(FAILED, "pc4680", "parameters",
				"'%s' was ignored as the driver loaded; put no blank in cards=, and load it again",
				ignored.word[i]);
}
