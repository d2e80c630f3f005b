// SPDX-License-Identifier: GPL-2.0-only
/* The syntax of declarations: [BUS.]ADDRESS:TYPE[:option=value]..., in a list. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/ctype.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "internal.h"

#define DATABOARD_MAX_ENTRIES	(DATABOARD_MAX_BUSES * DATABOARD_ADDRESSES)
#define DATABOARD_UTF8_BOM	"\xef\xbb\xbf"

/* Past white space, and past comments, which run from # to the end of the line */
static const char *databoard_skip(const char *text)
{
	while (*(text = skip_spaces(text)) == '#')
		text += strcspn(text, "\r\n");
	return text;
}

/*
 * Copy in lower case. White space next to punctuation goes, and elsewhere separates
 * two entries as a comma does, so that a file can have one on each line.
 */
static void databoard_normalize(char *to, const char *text)
{
	static const char punctuation[] = ",:=.";

	text = databoard_skip(text + str_has_prefix(text, DATABOARD_UTF8_BOM));
	while (*text) {
		if (!isspace(*text) && *text != '#') {
			*to++ = tolower(*text++);
			continue;
		}
		text = databoard_skip(text);
		if (*text && !strchr(punctuation, *text) && !strchr(punctuation, to[-1]))
			*to++ = ',';
	}
}

/* Whether it has nothing but letters, digits and this punctuation */
bool databoard_only(const char *text, const char *punctuation)
{
	for (; *text; text++)
		if (!isascii(*text) || !(isalnum(*text) || strchr(punctuation, *text)))
			return false;
	return true;
}

/* Return what is wrong with an entry, or NULL. */
static const char *databoard_parse_entry(char *text, struct databoard_entry *entry, bool need_type)
{
	char *address = strsep(&text, ":");
	u32 number;

	entry->bus = -1;
	if (strchr(address, '.')) {
		if (databoard_number(strsep(&address, "."), &number) ||
		    number >= DATABOARD_MAX_BUSES)
			return "the bus must be a number from 0 to 7";
		entry->bus = number;
	}
	if (databoard_number(address, &number) || number >= DATABOARD_ADDRESSES)
		return "the address must be a number from 0 to 63";
	entry->address = number;

	entry->type = strsep(&text, ":");
	entry->options = text ?: "";
	if (!entry->type)
		return need_type ? "expected ADDRESS:TYPE, as in 4:4011" : NULL;
	if (!*entry->type || strlen(entry->type) >= DATABOARD_TYPE_SIZE ||
	    !databoard_only(entry->type, ""))
		return "the type must be 1 to 15 letters and digits";
	if (text && (!strchr(text, '=') || !databoard_only(text, ":=_-.+@&")))
		return "an option must have the form name=value";
	return NULL;
}

static int databoard_list_append(struct databoard_list *list, char *text, bool need_type)
{
	const char *fault = "there are too many entries";
	char quoted[48];

	strscpy(quoted, text, sizeof(quoted));
	if (list->count < DATABOARD_MAX_ENTRIES)
		fault = databoard_parse_entry(text, &list->entry[list->count++], need_type);
	if (!fault)
		return 0;
	pr_err("bad card \"%*pE\": %s\n", (int)strlen(quoted), quoted, fault);
	return -EINVAL;
}

struct databoard_list *databoard_parse(const char *text, bool need_type)
{
	size_t most = min_t(size_t, strlen(text) / 2 + 1, DATABOARD_MAX_ENTRIES);
	struct databoard_list *list;
	char *rest, *entry;

	list = kzalloc(struct_size(list, entry, most) + strlen(text) + 1, GFP_KERNEL);
	if (!list)
		return ERR_PTR(-ENOMEM);
	rest = (char *)&list->entry[most];
	databoard_normalize(rest, text);

	while ((entry = strsep(&rest, ","))) {
		if (*entry && databoard_list_append(list, entry, need_type)) {
			kfree(list);
			return ERR_PTR(-EINVAL);
		}
	}
	return list;
}

/**
 * databoard_declared_buses() - check the syntax of a list of declarations
 * @cards: the list
 *
 * Return: a mask of the buses that it has cards for, or an error.
 */
int databoard_declared_buses(const char *cards)
{
	struct databoard_list *list = databoard_parse(cards, true);
	unsigned int i;
	int buses = 0;

	if (IS_ERR(list))
		return PTR_ERR(list);
	for (i = 0; i < list->count; i++)
		buses |= BIT(max(list->entry[i].bus, 0));
	kfree(list);
	return buses;
}
EXPORT_SYMBOL_GPL(databoard_declared_buses);

static int databoard_option_value(struct databoard_card *card,
				  const struct databoard_option *option, const char *text,
				  u32 *value)
{
	char words[96] = "";
	int i;

	if (!option->words) {
		if (!databoard_number(text, value) && *value >= option->min &&
		    *value <= option->max)
			return 0;
		dev_err(databoard_dev(card), "%s=%s: expected a number from %u to %u (%#x)\n",
			option->name, text, option->min, option->max, option->max);
		return -EINVAL;
	}

	for (i = 0; option->words[i]; i++) {
		if (!strcmp(option->words[i], text)) {
			*value = i;
			return 0;
		}
		strlcat(words, " ", sizeof(words));
		strlcat(words, option->words[i], sizeof(words));
	}
	dev_err(databoard_dev(card), "%s=%s: expected one of%s\n", option->name, text, words);
	return -EINVAL;
}

static int databoard_option_item(struct databoard_card *card,
				 const struct databoard_option *option, char *text, u32 *count)
{
	const char *fault;
	char quoted[48];

	strscpy(quoted, text, sizeof(quoted));
	fault = option->parse(card, text);
	++*count;
	if (fault)
		dev_err(databoard_dev(card), "%s=%s: %s\n", option->name, quoted, fault);
	return fault ? -EINVAL : 0;
}

int databoard_parse_option(struct databoard_card *card, char *text)
{
	const struct databoard_option *options = card->id->options;
	const char *name = strsep(&text, "=");
	char known[96] = "";
	int i;

	text = text ?: "";
	for (i = 0; options && options[i].name; i++) {
		strlcat(known, " ", sizeof(known));
		strlcat(known, options[i].name, sizeof(known));
		if (strcmp(options[i].name, name))
			continue;
		if (options[i].parse)
			return databoard_option_item(card, &options[i], text, &card->option[i]);
		if (card->options_given & BIT(i)) {
			dev_err(databoard_dev(card), "option %s is given twice\n", name);
			return -EINVAL;
		}
		card->options_given |= BIT(i);
		return databoard_option_value(card, &options[i], text, &card->option[i]);
	}
	dev_err(databoard_dev(card), "a %s has no option \"%s\"; it has%s\n", card->type, name,
		*known ? known : " none");
	return -EINVAL;
}

int databoard_parse_options(struct databoard_card *card, const struct databoard_id *id)
{
	char *copy, *rest;
	int i, err = 0;

	card->id = id;
	card->options_given = 0;
	memset(card->option, 0, sizeof(card->option));
	for (i = 0; id->options && id->options[i].name; i++) {
		if (WARN_ON(i == DATABOARD_MAX_OPTIONS))
			return -EINVAL;
		card->option[i] = id->options[i].fallback;
	}
	if (!*card->options)
		return 0;

	copy = kstrdup(card->options, GFP_KERNEL);
	if (!copy)
		return -ENOMEM;
	for (rest = copy; rest && !err;)
		err = databoard_parse_option(card, strsep(&rest, ":"));
	kfree(copy);
	return err;
}
