// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "follow.h"
#include "meaning.h"
#include "total.h"

#define NSEC_PER_HOUR	3.6e12
/* The last of them is 0.36 s. */
#define HOUR_DECIMALS	4
#define MOST_DECIMALS	9
/* As for the numbers of a plant file */
#define TOTAL_LIMIT	1e12

static int decimals_of(double number)
{
	int decimals = 0;

	while (decimals < MOST_DECIMALS && fabs(number - round(number)) > fabs(number) / 1e14) {
		number *= 10;
		decimals++;
	}
	return decimals;
}

/*
 * Pulses are saved as such, so a factor that is corrected applies to all of them since the total
 * was set. But the meter may have been replaced instead, and so the result is in doubt.
 */
struct total total_of(const struct saved_total *saved, double each, const char *unit)
{
	double factor = saved->counts == COUNTS_TIME ? 1 / NSEC_PER_HOUR : each;
	bool other_unit = strcasecmp(unit, saved->unit);
	bool other_factor = fabs(each - saved->each) > each / 1e12;
	__u64 since_set = saved->counted - saved->counted_at_set;
	double set_to = other_unit ? saved->set_to * each / saved->each : saved->set_to;
	struct total total = {
		.value = set_to + since_set * factor,
		.counted = saved->counted * factor,
		.doubts = saved->doubts,
		.decimals = MAX(decimals_of(each), decimals_of(set_to)),
	};

	if (saved->counts == COUNTS_TIME)
		total.decimals = HOUR_DECIMALS;
	if (other_factor && (since_set || (other_unit && set_to)))
		total.doubts |= DOUBT_FACTOR;
	return total;
}

struct phrase doubt_text(unsigned int doubts)
{
	/* In the order of their bits */
	static const char *const reasons[] = {
		"nothing counted for a time", "the rack failed or was reset",
		"its input was read too late", "no saved total was found", "each= has changed",
	};
	struct phrase text = {};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(reasons); i++)
		if (doubts >> i & 1)
			text = phrase("%s%s%s", text.text, *text.text ? ", and " : "", reasons[i]);
	return text;
}

/* The file is read before the kernel's counter, which is then never behind it. */
int read_total(struct databoard_plant *handle, const struct target *target, struct total *total)
{
	struct saved_total now;
	int error = load_totals(&handle->fault, &handle->totals) ?:
		    current_total(handle, &handle->totals, target, &now);

	if (error)
		return error;
	if (handle->totals.damaged)
		add_warning(handle, "%s", handle->totals.damage.text);
	*total = total_of(&now, target->each, target->unit);
	return 0;
}

static int set_one(struct databoard_plant *handle, struct saved_totals *totals,
		   const struct target *target, double value)
{
	struct saved_total total;
	int error = current_total(handle, totals, target, &total);

	if (error)
		return error;
	total.set_to = value;
	total.counted_at_set = total.counted;
	total.each = target->each;
	memcpy(total.unit, target->unit, sizeof(total.unit));
	total.doubts = 0;
	return put_total(&handle->fault, totals, &total);
}

static int check_settings(struct fault *fault, const struct target *targets, const double *values,
			  size_t count)
{
	size_t i, j;

	for (i = 0; i < count; i++) {
		if (!targets[i].counts)
			return misuse(fault, "%s is no counter, and has no total", targets[i].name);
		if (!(values[i] >= 0 && values[i] < TOTAL_LIMIT))
			return misuse(fault, "the total of %s must be from 0 to below %g, not %g",
				      targets[i].name, TOTAL_LIMIT, values[i]);
		for (j = 0; j < i; j++)
			if (!strcmp(targets[i].name, targets[j].name))
				return misuse(fault, "%s is given twice", targets[i].name);
	}
	return 0;
}

int set_totals(struct databoard_plant *handle, const struct target *targets, const double *values,
	       size_t count)
{
	struct fault *fault = &handle->fault;
	struct saved_totals totals = {};
	int error = check_settings(fault, targets, values, count) ?: make_totals_directory(fault);
	int lock = error ?: lock_totals(fault);
	size_t i;

	if (lock < 0)
		return lock;
	error = load_totals(fault, &totals);
	for (i = 0; i < count && !error; i++)
		error = set_one(handle, &totals, &targets[i], values[i]);
	error = error ?: write_totals(fault, &totals, lock);
	free_totals(&totals);
	close(lock);
	return error;
}

static bool differ(const struct saved_total *a, const struct saved_total *b)
{
	return a->id != b->id || a->value != b->value || a->doubts != b->doubts ||
	       a->each != b->each;
}

/* Return whether any has changed. The plant, which may be NULL, says where new counters run. */
static int update_totals(struct databoard_plant *handle, const struct plant *plant,
			 struct saved_totals *totals)
{
	struct saved_total *saved, total;
	struct databoard_counter counter;
	bool changed = false;
	struct target target;
	int result;
	size_t i;

	for (i = 0; i < totals->count; i++) {
		total = totals->list[i];
		result = advance_total(handle, &totals->list[i], &counter);
		if (result < 0)
			return result;
		changed |= differ(&total, &totals->list[i]);
	}
	for (i = 0; plant && i < plant->counter_count; i++) {
		describe_as_written(&plant->counters[i], &target);
		result = current_total(handle, totals, &target, &total);
		if (result == -ENOENT)
			continue;
		saved = find_total(totals, target.name);
		changed |= !saved || differ(saved, &total);
		result = result ?: put_total(&handle->fault, totals, &total);
		if (result)
			return result;
	}
	return changed;
}

int save_totals(struct databoard_plant *handle)
{
	struct fault *fault = &handle->fault;
	struct saved_totals totals = {};
	const struct plant *plant;
	int lock, result = plant_in_force(handle, &plant);

	if (result == -ENOMEM)
		return result;
	result = plant && plant->counter_count ? make_totals_directory(fault) : 0;
	lock = result ?: lock_totals(fault);
	if (lock < 0)
		return lock == -ENOENT && !result ? 0 : lock;
	result = load_totals(fault, &totals) ?: update_totals(handle, plant, &totals);
	if (result > 0)
		result = write_totals(fault, &totals, lock);
	free_totals(&totals);
	close(lock);
	return result;
}
