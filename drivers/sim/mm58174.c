// SPDX-License-Identifier: GPL-2.0-only
/* The MM58174 clock chip, after the 4012's data sheet and the CAUC01's manual. */
#include <linux/bitops.h>
#include <linux/slab.h>
#include <linux/ktime.h>

#include "mm58174.h"

enum {
	TEST, TENTHS, SECONDS, MINUTES = 4, HOURS = 6, DAY = 8, WEEKDAY = 10, MONTH,
	YEARS = 13, START, INTERRUPT
};

#define TICK_NS		(100 * NSEC_PER_MSEC)
#define IMPOSSIBLE	0xff
/* A third of the rate at which one chip was reported to gain */
#define MOST_READS	10000

static struct sim_mm58174 *to_chip(struct sim_part *part)
{
	return container_of(part, struct sim_mm58174, part);
}

static u8 get_pair(const struct sim_mm58174 *chip, unsigned int reg)
{
	return chip->reg[reg] > 9 ? IMPOSSIBLE : chip->reg[reg] + 10 * chip->reg[reg + 1];
}

static void put_pair(struct sim_mm58174 *chip, unsigned int reg, u8 value)
{
	chip->reg[reg] = value % 10;
	chip->reg[reg + 1] = value / 10;
}

static u64 count_pair(struct sim_mm58174 *chip, unsigned int reg, u32 modulus, u64 steps)
{
	u8 value = get_pair(chip, reg);

	steps = sim_count(&value, modulus, steps);
	if (value != IMPOSSIBLE)
		put_pair(chip, reg, value);
	return steps;
}

/* The manuals' shift register moves right at New Year; other sources have it move left. */
static u8 shift_years(const struct sim_mm58174 *chip, u8 years)
{
	return (chip->leap_coding ? years << 1 | years >> 3 : years >> 1 | years << 3) & 0xf;
}

static u8 years_code(const struct sim_mm58174 *chip, int year)
{
	u8 years = 8;

	for (year %= 4; year; year--)
		years = shift_years(chip, years);
	return years;
}

static void next_day(struct sim_mm58174 *chip)
{
	u8 day = get_pair(chip, DAY), month = get_pair(chip, MONTH);

	if (chip->reg[WEEKDAY] >= 1 && chip->reg[WEEKDAY] <= 7)
		chip->reg[WEEKDAY] = chip->reg[WEEKDAY] % 7 + 1;
	if (day < 1 || day > 31 || month < 1 || month > 12)
		return;
	if (day++ >= sim_month_days(month, chip->reg[YEARS] & 8)) {
		day = 1;
		month = month % 12 + 1;
		if (month == 1) {
			chip->reg[YEARS] = shift_years(chip, chip->reg[YEARS]);
			chip->year += chip->year < 2099 ? 1 : 1 - 28;
		}
	}
	put_pair(chip, DAY, day);
	put_pair(chip, MONTH, month);
}

static void tick(struct sim_mm58174 *chip, u64 steps)
{
	if (!steps)
		return;
	chip->changed = true;
	steps = sim_count(&chip->reg[TENTHS], 10, steps);
	steps = count_pair(chip, SECONDS, 60, steps);
	steps = count_pair(chip, MINUTES, 60, steps);
	for (steps = count_pair(chip, HOURS, 24, steps); steps; steps--)
		next_day(chip);
}

/* A real chip's period may be 16.6 ms off, so the model's is nearly that far off. */
static void start_timer(struct sim_mm58174 *chip)
{
	static const u32 period_ms[8] = { [1] = 516, [2] = 5016, [4] = 60016 };

	chip->timer_ns = (s64)period_ms[chip->reg[INTERRUPT] & 7] * NSEC_PER_MSEC;
}

u64 sim_mm58174_run(struct sim_part *part)
{
	struct sim_mm58174 *chip = to_chip(part);
	s64 elapsed = sim_crystal_elapsed(&chip->crystal, part->now);

	if (chip->running)
		tick(chip, sim_divide(&chip->phase, elapsed, TICK_NS));
	if (!chip->timer_ns)
		return SIM_NEVER;
	chip->timer_ns = max(chip->timer_ns - elapsed, 0LL);
	if (chip->timer_ns)
		return sim_crystal_due(&chip->crystal, chip->timer_ns);
	chip->interrupting = true;
	chip->reads_owed = chip->two_reads_serve ? 2 : 3;
	return SIM_NEVER;
}

void sim_mm58174_advance(struct sim_part *part, u64 seconds)
{
	struct sim_mm58174 *chip = to_chip(part);

	if (chip->running && chip->crystal.runs)
		tick(chip, 10 * seconds);
}

bool sim_mm58174_readable(unsigned int reg)
{
	return reg != TEST && reg != YEARS && reg != START;
}

static u8 read_status(struct sim_mm58174 *chip)
{
	u8 status = (chip->reg[INTERRUPT] & 7) | (chip->interrupting ? 8 : 0);

	chip->interrupting = false;
	if (chip->reads_owed && !--chip->reads_owed && (chip->reg[INTERRUPT] & 8))
		start_timer(chip);
	return status;
}

u8 sim_mm58174_read(struct sim_mm58174 *chip, unsigned int reg)
{
	chip->reads++;
	if (chip->part.now >= chip->busy_until) {
		chip->busy_until = chip->part.now + NSEC_PER_SEC;
		chip->busy_reads = 0;
	}
	if (++chip->busy_reads == MOST_READS)
		sim_violation(&chip->part, "%u reads within a second, which can make it gain",
			      MOST_READS);

	if (chip->changed) {
		chip->changed = false;
		if (reg == INTERRUPT && chip->marked_read_serves)
			read_status(chip);
		return 0xf;
	}
	if (reg == INTERRUPT)
		return read_status(chip);
	if (!sim_mm58174_readable(reg))
		return sim_garbage() & 0xf;
	return sim_misread(&chip->misreading, reg, chip->reg[reg]) & 0xf;
}

static bool is_possible(unsigned int reg, u8 digit)
{
	switch (reg) {
	case TEST:
		return !digit;
	case MINUTES + 1:
		return digit <= 5;
	case HOURS + 1:
		return digit <= 2;
	case DAY + 1:
		return digit <= 3;
	case WEEKDAY:
		return digit >= 1 && digit <= 7;
	case MONTH + 1:
	case START:
		return digit <= 1;
	case YEARS:
		return hweight8(digit) == 1;
	case INTERRUPT:
		return hweight8(digit & 7) <= 1;
	default:
		return digit <= 9;
	}
}

void sim_mm58174_write(struct sim_mm58174 *chip, unsigned int reg, u8 digit)
{
	if (reg >= TENTHS && reg < MINUTES) {
		sim_violation(&chip->part, "register %u is read-only", reg);
		return;
	}
	if (!is_possible(reg, digit))
		sim_violation(&chip->part, "register %u does not take %u", reg, digit);
	chip->reg[reg] = digit;

	if (reg == START) {
		chip->running = (digit & 1) != chip->zero_starts;
		if (!chip->start_keeps_divider)
			chip->phase = 0;
		chip->reg[TENTHS] = 0;
		put_pair(chip, SECONDS, 0);
	} else if (reg == INTERRUPT && !chip->reads_owed) {
		start_timer(chip);
	}
}

/* The year is the nearest that fits both the weekday and the leap counter; -1 if none does. */
static s64 get_time(struct sim_part *part)
{
	struct sim_mm58174 *chip = to_chip(part);
	u8 hour = get_pair(chip, HOURS), minute = get_pair(chip, MINUTES);
	u8 month = get_pair(chip, MONTH), day = get_pair(chip, DAY);
	u8 second = get_pair(chip, SECONDS);
	struct tm tm;
	s64 time;
	int i;

	if (month < 1 || month > 12 || hour > 23 || minute > 59 || second > 59)
		return -1;
	for (i = 0; i < 56; i++) {
		int year = chip->year + (i & 1 ? -(i + 1) / 2 : i / 2);

		time = mktime64(year, month, day, hour, minute, second);
		time64_to_tm(time, 0, &tm);
		/* The chip's calendar parts from the true one on 29 February 2100. */
		if (year <= (month > 2 ? 2099 : 2100) && tm.tm_mday == day &&
		    (tm.tm_wday ?: 7) == chip->reg[WEEKDAY] &&
		    years_code(chip, year) == chip->reg[YEARS])
			return time;
	}
	return -1;
}

static void set_time(struct sim_part *part, s64 time)
{
	struct sim_mm58174 *chip = to_chip(part);
	struct tm tm;

	time64_to_tm(time, 0, &tm);
	chip->year = tm.tm_year + 1900;
	chip->running = true;
	chip->phase = 0;
	chip->reg[TENTHS] = 0;
	put_pair(chip, SECONDS, tm.tm_sec);
	put_pair(chip, MINUTES, tm.tm_min);
	put_pair(chip, HOURS, tm.tm_hour);
	put_pair(chip, DAY, tm.tm_mday);
	put_pair(chip, MONTH, tm.tm_mon + 1);
	chip->reg[WEEKDAY] = tm.tm_wday ?: 7;
	chip->reg[YEARS] = years_code(chip, chip->year);
}

static s64 get_offset(struct sim_part *part)
{
	struct sim_mm58174 *chip = to_chip(part);

	return get_time(part) * NSEC_PER_SEC + chip->reg[TENTHS] * TICK_NS + chip->phase -
	       ktime_get_real_ns() + (sim_crystal_time(ktime_get_boottime_ns()) - part->now);
}

/*
 * A flat battery acts as if the machine had been off. The chip has no flag, so only its digits
 * tell.
 */
static void set_battery(struct sim_part *part, s64 good)
{
	struct sim_mm58174 *chip = to_chip(part);
	unsigned int reg;

	chip->battery = good;
	for (reg = TENTHS; !good && reg <= YEARS; reg++)
		chip->reg[reg] = sim_garbage() % 15;
}

static s64 get_leap(struct sim_part *part)
{
	return to_chip(part)->reg[YEARS];
}

static const struct sim_attr chip_attrs[] = {
	{ "time", .min = SIM_FIRST_TIME, .max = SIM_LAST_TIME, .get = get_time, .set = set_time },
	{ "offset_ns", .get = get_offset },
	{ "leap_counter", .get = get_leap },
	{ "crystal", offsetof(struct sim_mm58174, crystal.runs), 0, 1 },
	{ "ppm", offsetof(struct sim_mm58174, crystal.ppm),
	  -SIM_CRYSTAL_MAX_PPM, SIM_CRYSTAL_MAX_PPM },
	{ SIM_KNOB(struct sim_mm58174, battery, 0, 1), .set = set_battery },
	{ SIM_KNOB(struct sim_mm58174, leap_coding, 0, 1) },
	{ SIM_KNOB(struct sim_mm58174, marked_read_serves, 0, 1) },
	{ SIM_KNOB(struct sim_mm58174, two_reads_serve, 0, 1) },
	{ SIM_KNOB(struct sim_mm58174, start_keeps_divider, 0, 1) },
	{ SIM_KNOB(struct sim_mm58174, zero_starts, 0, 1) },
	{ "misread_register", offsetof(struct sim_mm58174, misreading.reg), 0, 63 },
	{ "misread_bits", offsetof(struct sim_mm58174, misreading.bits), 0, 0xff },
	{ SIM_KNOB(struct sim_mm58174, reads, 0, S64_MAX) },
	{}
};

int sim_mm58174_create(struct sim_part *part)
{
	to_chip(part)->files = sim_files_create(part, part, chip_attrs);
	return to_chip(part)->files ? 0 : -ENOMEM;
}

void sim_mm58174_destroy(struct sim_part *part)
{
	kfree(to_chip(part)->files);
}

void sim_mm58174_init(struct sim_part *part)
{
	struct sim_mm58174 *chip = to_chip(part);
	struct timespec64 now;

	ktime_get_real_ts64(&now);
	chip->battery = true;
	chip->crystal = (struct sim_crystal){ .runs = true, .last = part->now };
	set_time(part, now.tv_sec);
	chip->phase = now.tv_nsec;
}
