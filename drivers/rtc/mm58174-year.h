/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MM58174_YEAR_H
#define _MM58174_YEAR_H

#include <linux/types.h>

/**
 * struct mm58174_evidence - all that bears on an MM58174's year
 * @month: the chip's, from 1
 * @day: the chip's, from 1
 * @weekday: the chip's, with 1 for Monday
 * @minute: the chip's, from midnight
 * @base_year: the last year in which it was known to be right, or 0
 * @base_is_given: the owner says that @base_year is this year
 * @pc_minute: the PC's own time, from the start of 2000
 */
struct mm58174_evidence {
	int month, day, weekday, minute;
	int base_year;
	bool base_is_given;
	int pc_minute;
};

/**
 * struct mm58174_verdict - what follows from it
 * @year: or 0 if that is unknown
 * @is_guess: only the weekday speaks for a later year than the base
 * @doubt: why the year is unknown
 */
struct mm58174_verdict {
	int year;
	bool is_guess;
	const char *doubt;
};

struct mm58174_verdict mm58174_weigh_year(const struct mm58174_evidence *evidence);

#endif
