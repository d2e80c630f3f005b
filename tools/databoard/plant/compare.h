/* SPDX-License-Identifier: GPL-2.0-only */
/* How what runs differs from a plant file. */
#ifndef COMPARE_H
#define COMPARE_H

#include "plant.h"

struct difference {
	char device[DATABOARD_NAME_SIZE];
	unsigned int bus, address;
	const struct declaration *wanted;	/* NULL if the file has no card there */
	bool declared, bound;
	bool in_place;				/* it is to get its names with no new declaration */
	struct declaration running;
};

/* What the driver was loaded with. Its "io" is 0 if it is not on the ISA bus. */
struct plant_converter running_converter(unsigned int bus);
/* How the loaded driver's parameters differ from the file's converters, or NULL */
const char *converter_difference(const struct plant *plant);
/* One for each address that is not as the file has it, for the caller to free; NULL is no file. */
size_t card_differences(const struct plant *plant, struct difference **differences);
/* "is 4103, and the file has 4103:release=safe", in a buffer that the next call reuses */
const char *difference_text(const struct difference *difference);

#endif
