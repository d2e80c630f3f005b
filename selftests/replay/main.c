// SPDX-License-Identifier: GPL-2.0-only
/*
 * replay FILE: in a guest, say which reads of a trace differ from the simulator's models, and
 * which readings of the manuals fit it. The status is 0 if the models agree with it as they
 * are, 1 if they do not, and 2 if it cannot be replayed.
 */
#include <err.h>

#include "replay.h"

/* One reading can hide what another does, so all are tried again after a change. */
#define SWEEPS	3

/* How many of a part's reads differ with its best readings so far, and with each one changed */
struct score {
	bool tested;
	unsigned long best, changed[MAX_READINGS];
};

static struct trace trace;
static struct machine machine;
static struct score scores[PARTS];

static bool has_reading(size_t index, unsigned int reading)
{
	return scores[index].tested && machine_part(&machine, index)->kind->readings[reading].name;
}

/* The parts do not bear on each other, so one pass tries a reading of each. */
static bool try_reading(unsigned int reading)
{
	bool any = false, better = false;
	size_t i;

	for (i = 0; i < PARTS; i++) {
		machine_part(&machine, i)->readings ^= has_reading(i, reading) << reading;
		any |= has_reading(i, reading);
	}
	if (!any)
		return false;
	machine_replay(&machine, &trace);

	for (i = 0; i < PARTS; i++) {
		struct part *part = machine_part(&machine, i);
		struct score *score = &scores[i];

		if (!has_reading(i, reading))
			continue;
		if (part->differing < score->best) {
			score->changed[reading] = score->best;
			score->best = part->differing;
			better |= !!part->kind->readings[1].name;
		} else {
			score->changed[reading] = part->differing;
			part->readings ^= BIT(reading);
		}
	}
	return better;
}

static void print_readings(size_t index)
{
	const struct part *part = machine_part(&machine, index);
	const struct score *score = &scores[index];
	unsigned int i;

	for (i = 0; i < MAX_READINGS && has_reading(index, i); i++) {
		const struct reading *reading = &part->kind->readings[i];

		printf("%s: %s", part->path, reading->name);
		if (score->changed[i] == score->best)
			puts(" makes no difference");
		else
			printf("=%lld fits%s: %lu reads differ with it, and %lu without\n",
			       part->readings & BIT(i) ? reading->value : !reading->value,
			       score->best ? " better" : "", score->best, score->changed[i]);
	}
}

/* Return whether the models agree with the trace. */
static bool replay_as_they_are(void)
{
	unsigned long compared = 0, differing = 0;
	long long violations;
	size_t i;

	machine.tell = true;
	machine_replay(&machine, &trace);
	machine.tell = false;
	for (i = 0; i < PARTS; i++) {
		const struct part *part = machine_part(&machine, i);

		scores[i] = (struct score){ .tested = part->compared, .best = part->differing };
		compared += part->compared;
		differing += part->differing;
		if (part->differing)
			printf("%s (%s): %lu of %lu reads differ\n", part->path, part->kind->type,
			       part->differing, part->compared);
	}
	violations = sim_get("violations");
	if (violations)
		puts(file_text(SIM "/violation_log"));
	printf("%zu accesses, %lu comparisons, %lu differences, %lld violations\n", trace.count,
	       compared, differing, violations);
	return !differing && !violations;
}

int main(int argc, char **argv)
{
	bool agree, changed = true;
	unsigned int sweep, reading;
	size_t i;

	if (argc != 2)
		errx(EXIT_TROUBLE, "usage: replay FILE");
	trace_read(&trace, argv[1]);
	/* It unloads the drivers, which may be working a real rack. */
	if (!getenv("DATABOARD_VM"))
		errx(EXIT_TROUBLE, "this runs only in a guest: make replay TRACE=%s", argv[1]);
	machine_build(&machine, &trace);
	agree = replay_as_they_are();

	for (sweep = 0; sweep < SWEEPS && changed; sweep++)
		for (changed = false, reading = 0; reading < MAX_READINGS; reading++)
			changed |= try_reading(reading);
	for (i = 0; i < PARTS; i++)
		print_readings(i);
	sim_set(0, "violations");
	rack_clear();
	return !agree;
}
