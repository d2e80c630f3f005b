// SPDX-License-Identifier: GPL-2.0-only
/* The HD146818P with a 32.768 kHz crystal, after appendix A of the PC4680 manual. */
#include <linux/bcd.h>
#include <linux/math64.h>
#include <linux/time.h>

#include "hd146818.h"

enum { SEC, SEC_ALARM, MIN_, MIN_ALARM, HOUR, HOUR_ALARM, WDAY, DAY, MONTH, YEAR, A, B, C, D };

#define UIP		0x80
#define SET		0x80
#define PF		0x40
#define AF		0x20
#define UF		0x10
#define SQWE		0x08
#define DM		0x04
#define H24		0x02

#define WARNING_NS	244000
#define UPDATE_NS	1984000
#define DAY_SECONDS	86400
/* The chip's calendar is that of 2000 to 2099, over and over. */
#define CENTURY_START	946684800LL
#define CENTURY_SECONDS	(36525U * DAY_SECONDS)

struct hd {
	struct sim_part part;
	u8 reg[64];
	u64 caught_up;		/* in the simulator's time */
	u64 divider;		/* the chip's time; an update ends at each whole second */
	s32 drift_rest;
	bool time_written;

	struct sim_hd146818_pins pins;
	bool addressed, driving;
	u8 address, bus;

	s64 fitted, battery, crystal, ppm, index, ticks, first_update_late;
	struct sim_misreading misreading;
};

static struct hd *to_hd(struct sim_part *part)
{
	return container_of(part, struct hd, part);
}

static int get(const struct hd *hd, unsigned int reg)
{
	bool twelve = (reg == HOUR || reg == HOUR_ALARM) && !(hd->reg[B] & H24);
	u8 raw = twelve ? hd->reg[reg] & 0x7f : hd->reg[reg];
	int value = hd->reg[B] & DM ? raw : (raw & 15) > 9 ? 255 : bcd2bin(raw);

	if (!twelve)
		return value;
	return value < 1 || value > 12 ? 255 : value % 12 + (hd->reg[reg] & 0x80 ? 12 : 0);
}

static void put(struct hd *hd, unsigned int reg, int value)
{
	u8 pm = 0;

	if (reg == HOUR && !(hd->reg[B] & H24)) {
		pm = value >= 12 ? 0x80 : 0;
		value = (value + 11) % 12 + 1;
	}
	hd->reg[reg] = (hd->reg[B] & DM ? value : bin2bcd(value)) | pm;
}

/* In the years 2000 to 2099, or -1 if the registers hold no time */
static time64_t calendar(const struct hd *hd)
{
	int month = get(hd, MONTH), day = get(hd, DAY);
	time64_t time;
	struct tm tm;

	if (get(hd, SEC) > 59 || get(hd, MIN_) > 59 || get(hd, HOUR) > 23 || !day || !month ||
	    month > 12 || get(hd, YEAR) > 99)
		return -1;
	time = mktime64(2000 + get(hd, YEAR), month, day, get(hd, HOUR), get(hd, MIN_),
			get(hd, SEC));
	time64_to_tm(time, 0, &tm);
	return tm.tm_mday == day && tm.tm_mon + 1 == month ? time : -1;
}

static void put_time(struct hd *hd, time64_t time)
{
	struct tm tm;

	time64_to_tm(time, 0, &tm);
	put(hd, SEC, tm.tm_sec);
	put(hd, MIN_, tm.tm_min);
	put(hd, HOUR, tm.tm_hour);
	put(hd, DAY, tm.tm_mday);
	put(hd, MONTH, tm.tm_mon + 1);
	put(hd, YEAR, tm.tm_year % 100);
}

static bool alarm_matches(const struct hd *hd, unsigned int reg, int value)
{
	return hd->reg[reg] >= 0xc0 || get(hd, reg) == value;
}

static void count(struct hd *hd, u64 seconds)
{
	time64_t time = calendar(hd);
	u32 i, of_day, in_century;

	if (hd->reg[B] & SET)
		return;
	hd->reg[C] |= UF;
	/* What the chip makes of impossible digits is unknown; here they stay. */
	if (time < 0)
		return;

	div_u64_rem(time, DAY_SECONDS, &of_day);
	for (i = 1; i <= min_t(u64, seconds, DAY_SECONDS) && !(hd->reg[C] & AF); i++)
		if (alarm_matches(hd, SEC_ALARM, (of_day + i) % 60) &&
		    alarm_matches(hd, MIN_ALARM, (of_day + i) / 60 % 60) &&
		    alarm_matches(hd, HOUR_ALARM, (of_day + i) / 3600 % 24))
			hd->reg[C] |= AF;

	hd->reg[WDAY] = (hd->reg[WDAY] + 6 + (u32)div_u64(of_day + seconds, DAY_SECONDS)) % 7 + 1;
	div_u64_rem(time - CENTURY_START + seconds, CENTURY_SECONDS, &in_century);
	put_time(hd, CENTURY_START + in_century);
}

static bool runs(const struct hd *hd)
{
	return hd->crystal && (hd->reg[A] & 0x70) == 0x20;
}

static u32 rate_hz(const struct hd *hd)
{
	static const u16 table[] = {
		0, 256, 128, 8192, 4096, 2048, 1024, 512, 256, 128, 64, 32, 16, 8, 4, 2
	};

	return table[hd->reg[A] & 15];
}

static u32 into_second(const struct hd *hd)
{
	u32 ns;

	div_u64_rem(hd->divider, NSEC_PER_SEC, &ns);
	return ns;
}

/* The periodic flag comes half a period from the start of an update. */
static u64 periods(const struct hd *hd, u64 divider)
{
	return (mul_u64_u32_div(divider + UPDATE_NS, 2 * rate_hz(hd), NSEC_PER_SEC) + 1) >> 1;
}

static u64 hd_run(struct sim_part *part)
{
	struct hd *hd = to_hd(part);
	u64 elapsed = part->now - hd->caught_up, wait = SIM_NEVER, ticks, seconds;

	hd->caught_up = part->now;
	if (!runs(hd))
		return SIM_NEVER;

	if (elapsed) {
		elapsed +=
			div_s64_rem(elapsed * hd->ppm + hd->drift_rest, 1000000, &hd->drift_rest);
		ticks = periods(hd, hd->divider + elapsed) - periods(hd, hd->divider);
		seconds = div_u64(into_second(hd) + elapsed, NSEC_PER_SEC);
		hd->divider += elapsed;
		hd->ticks += ticks;
		if (ticks)
			hd->reg[C] |= PF;
		if (seconds)
			count(hd, seconds);
	}

	if (hd->reg[B] & hd->reg[C] & (PF | AF | UF))
		return SIM_NEVER;
	if (hd->reg[B] & (AF | UF))
		wait = NSEC_PER_SEC - into_second(hd);
	if ((hd->reg[B] & PF) && rate_hz(hd))
		wait = min(wait, mul_u64_u32_div(2 * periods(hd, hd->divider) + 1, NSEC_PER_SEC,
						 2 * rate_hz(hd)) + 1 - UPDATE_NS - hd->divider);
	if (wait == SIM_NEVER)
		return wait;
	return part->now + (hd->ppm ? div_u64(wait * 1000000, 1000000 + hd->ppm) + 2 : wait);
}

static bool update_within(const struct hd *hd, u32 ns)
{
	return (hd->reg[A] & 0x70) == 0x20 && !(hd->reg[B] & SET) &&
	       into_second(hd) >= NSEC_PER_SEC - UPDATE_NS - ns;
}

static bool hd_interrupting(struct sim_part *part)
{
	struct hd *hd = to_hd(part);

	return hd->fitted && (hd->reg[B] & hd->reg[C] & (PF | AF | UF));
}

static u8 hd_read(struct hd *hd, unsigned int reg)
{
	u8 value = hd->reg[reg];

	if (reg < A && update_within(hd, 0))
		return sim_garbage();
	if (reg == A && update_within(hd, WARNING_NS))
		value |= UIP;
	if (reg == C) {
		value |= hd_interrupting(&hd->part) ? 0x80 : 0;
		hd->reg[C] = 0;
	}
	if (reg == D && hd->battery)
		hd->reg[D] = 0x80;
	return sim_misread(&hd->misreading, reg, value);
}

static void hd_write_b(struct hd *hd, u8 value)
{
	bool starts = (hd->reg[B] & SET) && !(value & SET);

	if (((hd->reg[B] ^ value) & (DM | H24)) && !((hd->reg[B] | value) & SET))
		sim_violation(&hd->part, "the format changed without the time being set");
	hd->reg[B] = value & SET ? value & ~UF : value;

	if (starts && hd->time_written && get(hd, DAY) >= 28 && get(hd, DAY) <= 30 &&
	    get(hd, HOUR) == 23 && get(hd, MIN_) == 59 && get(hd, SEC) >= 58)
		sim_violation(&hd->part, "started at a time that rolls over wrongly");
	if (starts)
		hd->time_written = false;
}

static void hd_write(struct hd *hd, unsigned int reg, u8 value)
{
	bool is_time = reg < A && reg != SEC_ALARM && reg != MIN_ALARM && reg != HOUR_ALARM;

	if (is_time && !(hd->reg[B] & SET))
		sim_violation(&hd->part, "the time was written without SET");
	if (reg == C || reg == D || (reg < A && update_within(hd, 0)))
		return;
	hd->time_written |= is_time;

	/* Out of reset, the first update begins after half a second, or by the appendix a whole. */
	if (reg == A && (value & 0x60) == 0x60)
		hd->divider = hd->first_update_late ? 0 : NSEC_PER_SEC / 2 - UPDATE_NS;
	if (reg == B)
		hd_write_b(hd, value);
	else
		hd->reg[reg] = reg == A || reg == SEC ? value & 0x7f : value;
}

u8 sim_hd146818_drive(struct sim_part *part, struct sim_hd146818_pins pins)
{
	struct hd *hd = to_hd(part);
	struct sim_hd146818_pins was = hd->pins;
	bool strobed = hd->addressed && was.ds != pins.ds, fought = hd->driving && was.driven;

	hd->pins = pins;
	if (!hd->fitted)
		return pins.driven ? pins.ad : SIM_FLOATING;

	if (strobed && pins.ds && !pins.not_ce) {
		if (pins.rw != was.rw)
			sim_violation(part, "R/W changed as DS rose");
		hd->driving = pins.rw;
		if (hd->driving)
			hd->bus = hd_read(hd, hd->address);
	} else if (strobed && !pins.ds && !was.rw) {
		if (pins.rw || pins.not_ce || !pins.driven)
			sim_violation(part, "a write's lines were not held as DS fell");
		hd_write(hd, hd->address, hd->bus);
	}
	if (was.as && !pins.as) {
		hd->addressed = !was.not_ce;
		hd->address = hd->bus & 63;
	}
	hd->addressed &= !pins.not_ce;
	hd->driving &= pins.ds && pins.rw && !pins.not_ce;

	if (hd->driving && pins.driven && !fought)
		sim_violation(part, "two drivers on the clock's bus");
	/* When nothing drives the bus it keeps its level, which the manual's routine relies on. */
	if (pins.driven && !hd->driving)
		hd->bus = pins.ad;
	return hd->bus;
}

static s64 time_get(struct sim_part *part)
{
	struct hd *hd = to_hd(part);
	time64_t time = calendar(hd);

	return time < 0 || get(hd, YEAR) < 70 ? time : time - CENTURY_SECONDS;
}

/* As other software would set it: in the format that it has, with the second just begun */
static void time_set(struct sim_part *part, s64 time)
{
	struct hd *hd = to_hd(part);

	put_time(hd, time);
	hd->reg[WDAY] = ((u32)div_u64(time, DAY_SECONDS) + 4) % 7 + 1;
	hd->divider = 0;
}

static s64 offset_get(struct sim_part *part)
{
	return time_get(part) * NSEC_PER_SEC + into_second(to_hd(part)) - ktime_get_real_ns();
}

static s64 phase_get(struct sim_part *part)
{
	return into_second(to_hd(part));
}

static void phase_set(struct sim_part *part, s64 ns)
{
	to_hd(part)->divider = ns;
}

static void battery_set(struct sim_part *part, s64 good)
{
	to_hd(part)->battery = good;
	if (!good)
		to_hd(part)->reg[D] = 0;
}

static s64 register_get(struct sim_part *part)
{
	return to_hd(part)->reg[to_hd(part)->index];
}

static void register_set(struct sim_part *part, s64 value)
{
	to_hd(part)->reg[to_hd(part)->index] = value;
}

static s64 square_wave_get(struct sim_part *part)
{
	struct hd *hd = to_hd(part);

	return runs(hd) && (hd->reg[B] & SQWE) ? rate_hz(hd) : 0;
}

static void hd_advance(struct sim_part *part, u64 seconds)
{
	if (runs(to_hd(part)) && seconds)
		count(to_hd(part), seconds);
}

static void hd_init(struct sim_part *part)
{
	struct hd *hd = to_hd(part);
	struct timespec64 now;

	hd->fitted = 1;
	hd->battery = 1;
	hd->crystal = 1;
	hd->pins.not_ce = true;
	hd->reg[A] = 0x20;
	hd->reg[B] = H24;
	hd->reg[D] = 0x80;
	hd->caught_up = part->now;
	ktime_get_real_ts64(&now);
	time_set(part, now.tv_sec);
	hd->divider = now.tv_nsec;
}

static const struct sim_attr hd_attrs[] = {
	{ "time", .max = 3155759999LL, .get = time_get, .set = time_set },
	{ "offset_ns", .get = offset_get },
	{ "phase_ns", .max = NSEC_PER_SEC - 1, .get = phase_get, .set = phase_set },
	{ SIM_KNOB(struct hd, fitted, 0, 1) },
	{ SIM_KNOB(struct hd, battery, 0, 1), .set = battery_set },
	{ SIM_KNOB(struct hd, crystal, 0, 1) },
	{ SIM_KNOB(struct hd, ppm, -10000, 10000) },
	{ SIM_KNOB(struct hd, index, 0, 63) },
	{ "register", .max = 0xff, .hex = true, .get = register_get, .set = register_set },
	{ SIM_KNOB(struct hd, first_update_late, 0, 1) },
	{ "misread_register", offsetof(struct hd, misreading.reg), 0, 63 },
	{ "misread_bits", offsetof(struct hd, misreading.bits), 0, 0xff },
	{ SIM_GAUGE(struct hd, ticks) },
	{ "square_wave_hz", .get = square_wave_get },
	{}
};

const struct sim_model sim_hd146818 = {
	.type = "hd146818",
	.size = sizeof(struct hd),
	.attrs = hd_attrs,
	.has_crystal = true,
	.init = hd_init,
	.run = hd_run,
	.interrupting = hd_interrupting,
	.advance = hd_advance,
};
