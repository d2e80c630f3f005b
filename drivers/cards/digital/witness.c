// SPDX-License-Identifier: GPL-2.0-only
/* The options alive= and recover=, which make an input the rack's witness. The bus reads it. */
#include <linux/string.h>

#include "digital.h"

/* The value of an option that several types have, in different places of their tables */
static u32 digital_option(const struct databoard_card *card, const char *name)
{
	const struct databoard_option *option;

	for (option = card->id->options; option->name; option++)
		if (!strcmp(option->name, name))
			return card->option[option - card->id->options];
	return 0;
}

const char *digital_parse_alive(struct databoard_card *card, char *text)
{
	const struct digital_type *type = card->id->data;
	u32 line;

	if (digital_option(card, "alive"))
		return "a card has only one witness";
	if (databoard_number(text + str_has_prefix(text, "in"), &line) ||
	    line >= type->data_inputs + type->stat_inputs)
		return "expected an input that the card has, as in in7";
	/* Choosing another group would write its outputs too, and reading STAT may clear it. */
	if (type->read_data && line >= BITS_PER_BYTE)
		return "on a 4085 only in0 to in7 can be read with no effect on the card";

	if (line < BITS_PER_BYTE)
		card->witness.port = DATABOARD_PEEK_DATA;
	else if (line < type->data_inputs)
		card->witness.port = DATABOARD_PEEK_UPPER_DATA;
	else
		card->witness.port = DATABOARD_PEEK_STAT;
	card->witness.mask = BIT(line % BITS_PER_BYTE);
	return NULL;
}

int digital_declare_witness(struct databoard_card *card)
{
	card->witness.recovers = digital_option(card, "recover");
	if (card->witness.mask || !card->witness.recovers)
		return 0;
	dev_err(databoard_dev(card), "recover=auto needs a witness on the card, as in alive=in7\n");
	return -EINVAL;
}
