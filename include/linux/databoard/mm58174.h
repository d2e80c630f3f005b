/* SPDX-License-Identifier: GPL-2.0-only */
/* The MM58174 clock chip, as the cards that carry one see it. */
#ifndef _LINUX_DATABOARD_MM58174_H
#define _LINUX_DATABOARD_MM58174_H

#include <linux/types.h>

struct device;
struct mm58174;

/* The first read after a tick gives this in place of a digit. */
#define MM58174_MARK		0xf

/* Registers. Those that take two digits have their units first. */
enum {
	MM58174_TEST, MM58174_TENTHS, MM58174_SECONDS, MM58174_MINUTES = 4, MM58174_HOURS = 6,
	MM58174_DAY = 8, MM58174_WEEKDAY = 10, MM58174_MONTH, MM58174_LEAP = 13, MM58174_START,
	MM58174_INTERRUPT
};

#define MM58174_FIRST_YEAR	2000
#define MM58174_LAST_YEAR	2099

struct mm58174_write {
	u8 reg;
	u8 digit;
};

/**
 * struct mm58174_config - a card's way to its chip, and its options
 * @read: read registers in a row, with no other read of the chip between them.
 *	Stop after an ``MM58174_MARK``, or when the card cannot go on, and
 *	return how many digits there are, or an error.
 * @write: write these in order. ``-ETIMEDOUT`` means that only some were
 *	written, and any other error that none was.
 * @card: for those two
 * @hint: what to check when the chip does not answer or does not take a time
 * @base_year: the last year in which it was known to be right, or 0
 * @year_is_given: @base_year is this year, by the card's jumpers
 * @leap_shifts_left: the leap counter runs 8, 1, 2, 4 and not 8, 4, 2, 1
 */
struct mm58174_config {
	int (*read)(void *card, u8 reg, u8 *digits, unsigned int count);
	int (*write)(void *card, const struct mm58174_write *writes, unsigned int count);
	void *card;
	const char *hint;
	unsigned int base_year;
	bool year_is_given;
	bool leap_shifts_left;
};

struct mm58174 *devm_mm58174_register(struct device *parent, const char *name,
				      const struct mm58174_config *config);
void mm58174_stop(struct mm58174 *mm);

#endif
