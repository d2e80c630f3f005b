// SPDX-License-Identifier: GPL-2.0-only
/*
 * The year of an MM58174, which has none. There are three kinds of evidence, and any one may be
 * wrong.
 *
 * The base year allows itself and the next four, in which a date falls on five different
 * weekdays. The weekday allows about one year in seven. The PC's clock allows one year, but
 * only if it shows the chip's own date and time.
 *
 * A year is accepted if two of these allow it, and no other year has two. This file uses
 * nothing of the kernel's, so that a test can try every date on it.
 */
#include "mm58174-year.h"

#define DAY		(24 * 60)
#define YEARS_APART	5
/* Within this many years of the base, the PC alone is enough to cast doubt. */
#define LIFETIME	25
/*
 * The chip and the PC agree if they are this close. That allows any time zone, but not a whole
 * day.
 */
#define AGREEMENT	(DAY / 2)
/* A PC clock from before these drivers were written is a dead one. */
#define FIRST_PC_YEAR	2026

/* From the start of 2000, up to February 2100. A 29 February that never was is 1 March. */
static int day_number(int year, int month, int day)
{
	static const short before[] = { 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334 };

	return (year - 2000) * 365 + (year - 1997) / 4 + before[month - 1] + day - 1 +
	       (month > 2 && year % 4 == 0);
}

static bool weekday_fits(const struct mm58174_evidence *evidence, int day)
{
	return (day + 5) % 7 + 1 == evidence->weekday;
}

static bool pc_agrees(const struct mm58174_evidence *evidence, int day)
{
	int ahead = day * DAY + evidence->minute - evidence->pc_minute;

	return day >= day_number(FIRST_PC_YEAR, 1, 1) && ahead > -AGREEMENT && ahead < AGREEMENT;
}

static struct mm58174_verdict unknown(const char *doubt)
{
	return (struct mm58174_verdict){ .doubt = doubt };
}

struct mm58174_verdict mm58174_weigh_year(const struct mm58174_evidence *evidence)
{
	int year, slip, base = evidence->base_year, by_weekday = 0, by_pc = 0, pc_year = 0;
	bool leap_day = evidence->month == 2 && evidence->day == 29;

	for (year = 2000; year <= 2100; year++) {
		int day = day_number(year, evidence->month, evidence->day);
		bool near_base = base && year >= base && year < base + YEARS_APART;
		bool exists = !leap_day || year % 4 == 0;

		/* The leap counter cannot be read. A wrong one moves the date, not the weekday. */
		for (slip = -1; slip <= 1; slip++)
			if ((slip || !exists) && pc_agrees(evidence, day + slip) &&
			    weekday_fits(evidence, day + slip))
				return unknown("the chip is a day off (is leap= right?)");
		if (exists && near_base && weekday_fits(evidence, day))
			by_weekday = year;
		if (!exists || !pc_agrees(evidence, day))
			continue;
		if (near_base || weekday_fits(evidence, day))
			by_pc = year;
		if (by_pc || (year > base && year < base + LIFETIME))
			pc_year = year;
	}

	/*
	 * With year=jumpers the weekday need not fit. But it is easy to forget to move the
	 * jumpers at New Year, so they do not count against evidence for another year.
	 */
	if (evidence->base_is_given && (!leap_day || base % 4 == 0) &&
	    (by_pc == base || (!by_pc && !by_weekday)))
		return (struct mm58174_verdict){ base };
	if (pc_year && by_weekday && pc_year != by_weekday)
		return unknown("the PC's clock and the weekday name different years");
	if (by_pc)
		return (struct mm58174_verdict){ by_pc };
	if (!base)
		return unknown("there is no base_year, and the PC's clock or the weekday is wrong");
	if (!by_weekday)
		return unknown("the weekday fits none of the five years from base_year on");
	if (evidence->base_is_given && by_weekday != base)
		return unknown("the weekday says a later year than the jumpers");
	return (struct mm58174_verdict){ by_weekday, by_weekday != base };
}
