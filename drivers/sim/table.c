// SPDX-License-Identifier: GPL-2.0-only
/* A stepper's table and its limit switches, which bounce and pick up spikes. */
#include <linux/hash.h>
#include <linux/math64.h>

#include "table.h"

/* A contact that bounces is open or closed, at random, for each span of this length. */
#define CHATTER_NS	(400 * NSEC_PER_USEC)

/* The same seed gives the same noise. */
static u32 next_random(struct sim_table *table)
{
	table->seed = (u32)(table->seed * 1664525 + 1013904223);
	return table->seed >> 8;
}

/* How far the table has gone past the place of a switch; negative if it is short of it */
static s64 depth(const struct sim_table *table, unsigned int i)
{
	return i ? table->shaft - table->switches[i].at : table->switches[i].at - table->shaft;
}

/* The least depth at which a switch is closed */
static s64 threshold(const struct sim_table *table, unsigned int i)
{
	return table->switches[i].closed ? -table->hysteresis : 0;
}

static void work_switches(struct sim_table *table, u64 now)
{
	unsigned int i;

	for (i = 0; i < SIM_TABLE_SWITCHES; i++) {
		struct sim_switch *one = &table->switches[i];
		bool passed = table->width && depth(table, i) >= table->width;
		bool closed = depth(table, i) >= threshold(table, i) && !passed;

		if (closed != one->closed)
			one->bounces_until = now + table->bounce_us * NSEC_PER_USEC;
		one->closed = closed;
	}
}

void sim_table_init(struct sim_table *table)
{
	table->switches[0].at = -SIM_TABLE_FAR;
	table->switches[1].at = SIM_TABLE_FAR;
	table->spike_us = 2500;
}

void sim_table_move(struct sim_table *table, int half_steps, u64 now)
{
	table->shaft += half_steps;
	table->lowest = min(table->lowest, table->shaft);
	table->highest = max(table->highest, table->shaft);
	work_switches(table, now);
}

static u64 spike_end(const struct sim_table *table)
{
	return table->spike_at + table->spike_us * NSEC_PER_USEC;
}

/* Return the next start or end of a spike. */
static u64 run_spikes(struct sim_table *table, u64 now)
{
	if (!table->spike_gap_us) {
		table->spike_at = 0;
		return SIM_NEVER;
	}
	/* Spikes that nobody was there to see are left out. */
	if (!table->spike_at || spike_end(table) <= now) {
		u32 gap_us = 1 + next_random(table) % (u32)(2 * table->spike_gap_us);

		table->spikes += table->spike_at != 0;
		table->spike_at = now + (u64)gap_us * NSEC_PER_USEC;
		table->spiked = next_random(table) >> 12 & 1;
	}
	return table->spike_at > now ? table->spike_at : spike_end(table);
}

u64 sim_table_run(struct sim_table *table, u64 now)
{
	u64 next = run_spikes(table, now);
	unsigned int i;

	work_switches(table, now);
	for (i = 0; i < SIM_TABLE_SWITCHES; i++)
		if (table->switches[i].bounces_until > now)
			next = min3(next, table->switches[i].bounces_until,
				    (div_u64(now, CHATTER_NS) + 1) * CHATTER_NS);
	return next;
}

u8 sim_table_wires(const struct sim_table *table, u64 now)
{
	unsigned int i;
	u8 wires = 0;

	for (i = 0; i < SIM_TABLE_SWITCHES; i++) {
		const struct sim_switch *one = &table->switches[i];
		bool closed = one->closed;

		if (now < one->bounces_until)
			closed = hash_32(div_u64(now, CHATTER_NS), 1);
		if (closed || one->pressed)
			wires |= BIT(i ^ table->swapped);
	}
	if (table->spike_at && table->spike_at <= now && now < spike_end(table))
		wires ^= BIT(table->spiked);
	return wires;
}

s64 sim_table_room(const struct sim_table *table)
{
	s64 nearest = S64_MAX;
	unsigned int i;

	for (i = 0; i < SIM_TABLE_SWITCHES; i++) {
		nearest = min(nearest, abs(depth(table, i) - threshold(table, i)));
		if (table->width)
			nearest = min(nearest, abs(depth(table, i) - table->width));
	}
	return max(0LL, (nearest >> 1) - 1);
}
