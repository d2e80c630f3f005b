// SPDX-License-Identifier: GPL-2.0-only
/* Giving a card's lines new names while it runs. Only the text of its options changes. */
#include <linux/ctype.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "internal.h"

#define DATABOARD_NAME_OPTION	"name="

/* Return false if the result would not fit in the file "options", with its newline. */
static bool databoard_append_option(char *options, const char *prefix, const char *text,
				    size_t length)
{
	size_t used = strlen(options);

	return used + snprintf(options + used, PAGE_SIZE - used, "%s%s%.*s", used ? ":" : "",
			       prefix, (int)length, text) < PAGE_SIZE - 1;
}

/* Fill a zeroed page with the options that are no names, and then the new names. */
static int databoard_join_names(char *options, const char *old, char *names)
{
	bool fits = true;
	size_t length;
	char *name;

	while (*old && fits) {
		length = strcspn(old, ":");
		if (!str_has_prefix(old, DATABOARD_NAME_OPTION))
			fits = databoard_append_option(options, "", old, length);
		old += length;
		if (*old)
			old++;
	}
	if (!*names)
		names = NULL;
	while (fits && (name = strsep(&names, ":")))
		fits = databoard_append_option(options, DATABOARD_NAME_OPTION, name, strlen(name));
	return fits ? 0 : -E2BIG;
}

/*
 * The new names are among the card's options already, since the driver checks each against the
 * others.
 */
static int databoard_check_names(struct databoard_card *card)
{
	char *copy = kstrdup(card->options, GFP_KERNEL), *rest = copy, *option;
	int err = 0;

	if (!copy)
		return -ENOMEM;
	while (!err && (option = strsep(&rest, ":")))
		if (str_has_prefix(option, DATABOARD_NAME_OPTION))
			err = databoard_parse_option(card, option);
	kfree(copy);
	return err;
}

static int databoard_replace_names(struct databoard_card *card, char *names)
{
	char *options;
	int err;

	device_lock_assert(databoard_dev(card));
	if (!databoard_dev(card)->driver)
		return -ENODEV;
	options = kzalloc(PAGE_SIZE, GFP_KERNEL);
	if (!options)
		return -ENOMEM;

	err = databoard_join_names(options, card->options, names);
	if (!err) {
		swap(options, card->options);
		err = databoard_check_names(card);
		if (err)
			swap(options, card->options);
	}
	kfree(options);
	return err;
}

/* The text is a list such as "out3.pump:in0.door", or empty for no names. */
int databoard_card_rename(struct databoard_card *card, const char *text)
{
	char *copy = kstrdup(text, GFP_KERNEL), *names, *letter;
	struct device *dev = databoard_dev(card);
	int err = -EINVAL;

	if (!copy)
		return -ENOMEM;
	names = strim(copy);
	for (letter = names; *letter; letter++)
		*letter = tolower(*letter);

	if (databoard_only(names, ":._")) {
		device_lock(dev);
		err = databoard_replace_names(card, names);
		device_unlock(dev);
	} else {
		dev_err(dev, "names: expected a list such as out3.pump:in0.door\n");
	}
	kfree(copy);
	return err;
}
