// SPDX-License-Identifier: GPL-2.0-only
/* The ICM7170 clock chip on its two-port card, after the article that describes it. */
#include <linux/string.h>
#include <linux/ktime.h>

#include "crystal.h"
#include "models.h"

enum { PORT_DATA, PORT_ADDRESS };
enum { HUNDREDTHS, HOURS, MINUTES, SECONDS, MONTH, DATE, YEAR, WEEKDAY, COUNTERS };
enum { RAM = 0x08, INTERRUPTS = 0x10, COMMAND };
enum { ON_ALARM, ON_100_HZ, ON_10_HZ, ON_SECOND, ON_MINUTE, ON_HOUR, ON_DAY, ON_ANY };

#define COMMAND_24_HOURS	0x04
#define COMMAND_RUN		0x08
#define COMMAND_INTERRUPT	0x10
#define COMMAND_TEST		0x20
#define PM			0x80
#define TICK_NS			(10 * NSEC_PER_MSEC)
#define TICKS_A_DAY		8640000

struct sim_icm7170 {
	struct sim_part part;
	struct sim_crystal crystal;
	s64 phase;		/* of the 100 Hz clock, which stopping does not reset */
	u8 address;
	u8 counter[COUNTERS], latch[COUNTERS], ram[COUNTERS];
	u8 status;
	s64 mask, command, battery, crystal_code;
	struct sim_misreading misreading;
	/* The other readings of what the sources leave open */
	s64 flags_need_mask, stop_resets_divider, bit_4_runs;
};

static const u8 lowest[COUNTERS] = { [MONTH] = 1, [DATE] = 1 };
static const u8 highest[COUNTERS] = { 99, 23, 59, 59, 12, 31, 99, 6 };
static const u8 width[COUNTERS] = { 0x7f, 0x9f, 0x3f, 0x3f, 0x0f, 0x1f, 0x7f, 0x07 };
static const u8 ignore_bit[COUNTERS] = { 0x80, 0x40, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80 };
/* The four crystals are 32768 Hz shifted by this. */
static const u8 crystal_shift[] = { 0, 5, 6, 7 };

static struct sim_icm7170 *to_chip(struct sim_part *part)
{
	return container_of(part, struct sim_icm7170, part);
}

/* 0 to 23, or more if the mode has no such hour */
static u8 decode_hour(const struct sim_icm7170 *chip, u8 value)
{
	u8 hour = value & ~PM;

	if (chip->command & COMMAND_24_HOURS)
		return value;
	return hour < 1 || hour > 12 ? 0xff : hour % 12 + (value & PM ? 12 : 0);
}

static u8 encode_hour(const struct sim_icm7170 *chip, u8 hour)
{
	if (chip->command & COMMAND_24_HOURS)
		return hour;
	return (hour % 12 ?: 12) | (hour >= 12 ? PM : 0);
}

static bool is_possible(const struct sim_icm7170 *chip, unsigned int reg, u8 value)
{
	if (reg == HOURS)
		value = decode_hour(chip, value);
	return value >= lowest[reg] && value <= highest[reg];
}

static void next_day(struct sim_icm7170 *chip)
{
	u8 *counter = chip->counter;

	sim_count(&counter[WEEKDAY], 7, 1);
	if (!is_possible(chip, DATE, counter[DATE]) || !is_possible(chip, MONTH, counter[MONTH]))
		return;
	if (counter[DATE]++ < sim_month_days(counter[MONTH], counter[YEAR] % 4 == 0))
		return;
	counter[DATE] = 1;
	counter[MONTH] = counter[MONTH] % 12 + 1;
	sim_count(&counter[YEAR], 100, counter[MONTH] == 1);
}

/* A flag is set whether or not its interrupt is enabled. */
static void count(struct sim_icm7170 *chip, u64 steps)
{
	u8 *counter = chip->counter, hour = decode_hour(chip, counter[HOURS]);

	chip->status |= !!steps << ON_100_HZ | (counter[HUNDREDTHS] % 10 + steps >= 10) << ON_10_HZ;
	steps = sim_count(&counter[HUNDREDTHS], 100, steps);
	chip->status |= !!steps << ON_SECOND;
	steps = sim_count(&counter[SECONDS], 60, steps);
	chip->status |= !!steps << ON_MINUTE;
	steps = sim_count(&counter[MINUTES], 60, steps);
	chip->status |= !!steps << ON_HOUR;
	steps = sim_count(&hour, 24, steps);
	if (hour < 24)
		counter[HOURS] = encode_hour(chip, hour);
	chip->status |= !!steps << ON_DAY;
	while (steps--)
		next_day(chip);
}

/* Ticks until a counter of the time of day next changes; any other means midnight. */
static u32 ticks_to_change(const struct sim_icm7170 *chip, unsigned int reg)
{
	static const u32 period[] = { 1, 360000, 6000, 100 };
	const u8 *counter = chip->counter;
	u32 ticks = counter[HUNDREDTHS] + 100 * counter[SECONDS] + 6000 * counter[MINUTES] +
		    360000 * decode_hour(chip, counter[HOURS]);
	u32 every = reg < MONTH ? period[reg] : TICKS_A_DAY;

	return every - ticks % every;
}

/* The alarm cannot match before the slowest counter that differs has changed. 0 is a match. */
static u32 ticks_to_alarm(const struct sim_icm7170 *chip)
{
	static const u8 order[] = {
		YEAR, MONTH, DATE, WEEKDAY, HOURS, MINUTES, SECONDS, HUNDREDTHS
	};
	unsigned int i;

	for (i = 0; i < COUNTERS; i++) {
		u8 reg = order[i], wanted = chip->ram[reg];

		if (!(wanted & ignore_bit[reg]) && wanted != chip->counter[reg])
			return ticks_to_change(chip, reg);
	}
	return 0;
}

static void tick(struct sim_icm7170 *chip, u64 ticks)
{
	unsigned int looks = 4096;

	/* Over years, or with an alarm that can never match, give up looking for it. */
	while (ticks) {
		u64 steps = --looks ? min_t(u64, ticks, ticks_to_alarm(chip) ?: 1) : ticks;

		count(chip, steps);
		chip->status |= !ticks_to_alarm(chip) << ON_ALARM;
		ticks -= steps;
	}
}

static bool runs(const struct sim_icm7170 *chip)
{
	return chip->command & (chip->bit_4_runs ? COMMAND_INTERRUPT : COMMAND_RUN);
}

static bool chip_interrupting(struct sim_part *part)
{
	struct sim_icm7170 *chip = to_chip(part);

	return (chip->command & COMMAND_INTERRUPT) && (chip->status & chip->mask);
}

static u32 ticks_to_interrupt(const struct sim_icm7170 *chip)
{
	const u32 ticks[] = {
		ticks_to_alarm(chip) ?: 1, 1, 10 - chip->counter[HUNDREDTHS] % 10,
		ticks_to_change(chip, SECONDS), ticks_to_change(chip, MINUTES),
		ticks_to_change(chip, HOURS), ticks_to_change(chip, DATE),
	};
	u32 i, soonest = U32_MAX;

	for (i = 0; i < ON_ANY; i++)
		if (chip->mask & BIT(i))
			soonest = min(soonest, ticks[i]);
	return soonest;
}

static u64 chip_run(struct sim_part *part)
{
	struct sim_icm7170 *chip = to_chip(part);
	s64 elapsed = sim_crystal_elapsed(&chip->crystal, part->now);
	u8 fitted = crystal_shift[chip->crystal_code], assumed = crystal_shift[chip->command & 3];
	u64 ticks = sim_divide(&chip->phase, elapsed * (1 << fitted) >> assumed, TICK_NS), ns;

	if (!runs(chip)) {
		if (chip->stop_resets_divider)
			chip->phase = 0;
		return SIM_NEVER;
	}
	tick(chip, ticks);
	if (chip->flags_need_mask)
		chip->status &= chip->mask;
	if (!(chip->command & COMMAND_INTERRUPT) || !chip->mask || chip_interrupting(part))
		return SIM_NEVER;
	ns = (u64)ticks_to_interrupt(chip) * TICK_NS - chip->phase;
	return sim_crystal_due(&chip->crystal, (ns << assumed >> fitted) + 1);
}

static void chip_advance(struct sim_part *part, u64 seconds)
{
	struct sim_icm7170 *chip = to_chip(part);

	if (runs(chip) && chip->crystal.runs)
		tick(chip, 100 * seconds);
}

static u8 chip_read(struct sim_part *part, unsigned int port)
{
	struct sim_icm7170 *chip = to_chip(part);
	u8 reg = chip->address, status = chip->status;

	if (port == PORT_ADDRESS)
		return SIM_FLOATING;
	if (reg == HUNDREDTHS)
		memcpy(chip->latch, chip->counter, COUNTERS);
	if (reg < RAM)
		return sim_misread(&chip->misreading, reg, chip->latch[reg]);
	if (reg < INTERRUPTS)
		return chip->ram[reg - RAM];
	if (reg == INTERRUPTS) {
		status |= chip_interrupting(part) << ON_ANY;
		chip->status = 0;
		return status;
	}
	sim_violation(part, "register %#x cannot be read", reg);
	return sim_garbage();
}

static void chip_write(struct sim_part *part, unsigned int port, u8 value)
{
	struct sim_icm7170 *chip = to_chip(part);
	u8 reg = chip->address;

	if (port == PORT_ADDRESS) {
		chip->address = value & 0x1f;
	} else if (reg < RAM) {
		if (runs(chip))
			sim_violation(part, "counter %u was written while it ran", reg);
		if (!is_possible(chip, reg, value))
			sim_violation(part, "counter %u does not take %u", reg, value);
		chip->counter[reg] = value & width[reg];
	} else if (reg < INTERRUPTS) {
		chip->ram[reg - RAM] = value & (width[reg - RAM] | ignore_bit[reg - RAM]);
	} else if (reg == INTERRUPTS) {
		chip->mask = value & 0x7f;
	} else if (reg == COMMAND) {
		if (value & COMMAND_TEST)
			sim_violation(part, "test mode");
		chip->command = value & 0x3f;
	} else {
		sim_violation(part, "there is no register %#x", reg);
	}
}

static s64 get_time(struct sim_part *part)
{
	struct sim_icm7170 *chip = to_chip(part);
	const u8 *counter = chip->counter;
	unsigned int reg;

	for (reg = 0; reg < COUNTERS; reg++)
		if (!is_possible(chip, reg, counter[reg]))
			return -1;
	return mktime64(2000 + counter[YEAR], counter[MONTH], counter[DATE],
			decode_hour(chip, counter[HOURS]), counter[MINUTES], counter[SECONDS]);
}

static void set_time(struct sim_part *part, s64 time)
{
	struct sim_icm7170 *chip = to_chip(part);
	struct tm tm;

	time64_to_tm(time, 0, &tm);
	chip->counter[HUNDREDTHS] = 0;
	chip->counter[HOURS] = encode_hour(chip, tm.tm_hour);
	chip->counter[MINUTES] = tm.tm_min;
	chip->counter[SECONDS] = tm.tm_sec;
	chip->counter[MONTH] = tm.tm_mon + 1;
	chip->counter[DATE] = tm.tm_mday;
	chip->counter[YEAR] = tm.tm_year % 100;
	chip->counter[WEEKDAY] = tm.tm_wday;
	chip->phase = 0;
	chip->command |= COMMAND_RUN;
}

static s64 get_offset(struct sim_part *part)
{
	struct sim_icm7170 *chip = to_chip(part);

	return get_time(part) * NSEC_PER_SEC + chip->counter[HUNDREDTHS] * TICK_NS + chip->phase -
	       ktime_get_real_ns() + (sim_crystal_time(ktime_get_boottime_ns()) - part->now);
}

/*
 * A flat battery acts as if the machine had been off. The chip has no flag, so its month is
 * spoilt.
 */
static void set_battery(struct sim_part *part, s64 good)
{
	struct sim_icm7170 *chip = to_chip(part);
	unsigned int reg;

	chip->battery = good;
	if (good)
		return;
	for (reg = 0; reg < COUNTERS; reg++)
		chip->counter[reg] = reg == MONTH ? 0 : sim_garbage() & width[reg];
	chip->command = sim_garbage() & 0x0f;
}

static void chip_init(struct sim_part *part)
{
	struct sim_icm7170 *chip = to_chip(part);
	struct timespec64 now;

	ktime_get_real_ts64(&now);
	chip->battery = true;
	chip->crystal = (struct sim_crystal){ .runs = true, .last = part->now };
	chip->command = COMMAND_24_HOURS;
	set_time(part, now.tv_sec);
	chip->phase = now.tv_nsec;
}

static const struct sim_attr chip_attrs[] = {
	{ "time", .min = SIM_FIRST_TIME, .max = SIM_LAST_TIME, .get = get_time, .set = set_time },
	{ "offset_ns", .get = get_offset },
	{ "crystal", offsetof(struct sim_icm7170, crystal.runs), 0, 1 },
	{ "ppm", offsetof(struct sim_icm7170, crystal.ppm),
	  -SIM_CRYSTAL_MAX_PPM, SIM_CRYSTAL_MAX_PPM },
	{ SIM_KNOB(struct sim_icm7170, battery, 0, 1), .set = set_battery },
	{ SIM_KNOB(struct sim_icm7170, crystal_code, 0, 3) },
	{ SIM_KNOB(struct sim_icm7170, command, 0, 0x1f), .hex = true },
	{ SIM_KNOB(struct sim_icm7170, flags_need_mask, 0, 1) },
	{ SIM_KNOB(struct sim_icm7170, stop_resets_divider, 0, 1) },
	{ SIM_KNOB(struct sim_icm7170, bit_4_runs, 0, 1) },
	{ "misread_register", offsetof(struct sim_icm7170, misreading.reg), 0, 63 },
	{ "misread_bits", offsetof(struct sim_icm7170, misreading.bits), 0, 0xff },
	{ SIM_GAUGE(struct sim_icm7170, mask), .hex = true },
	{}
};

const struct sim_model sim_icm7170 = {
	.type = "icm7170",
	.size = sizeof(struct sim_icm7170),
	.attrs = chip_attrs,
	.has_crystal = true,
	.driver = "rtc-icm7170",
	.io = 0x2a0,
	.ports = 2,
	.init = chip_init,
	.run = chip_run,
	.read = chip_read,
	.write = chip_write,
	.interrupting = chip_interrupting,
	.advance = chip_advance,
};
