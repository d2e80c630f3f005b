// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "signals.h"

struct targets operand_targets(int argc, char **argv)
{
	struct targets targets = {};

	must(find_targets(the_handle(), (const char *const *)argv + optind, argc - optind,
			  &targets));
	tell_warning();
	return targets;
}

const char *add_assignment(struct lookup *lookup, char *word)
{
	char *value = strchr(word, '=');

	if (value)
		*value++ = '\0';
	must(add_targets(lookup, word));
	return value;
}

bool is_one_card(const struct targets *targets)
{
	size_t i;

	for (i = 0; i < targets->count; i++)
		if (targets->list[i].named || targets->list[i].card != targets->list->card)
			return false;
	return targets->count;
}

struct reading *read_signals(const struct targets *targets, bool *failed)
{
	struct reading *readings = allocated(calloc(targets->count + 1, sizeof(*readings)));
	struct fault last = {};
	int result;

	*failed = false;
	while ((result = read_next_card(the_handle(), targets, readings))) {
		/* A cause that several cards share, such as missing drivers, is printed once. */
		if (result > 0 || !strcmp(last.text, the_fault()->text))
			continue;
		last = *the_fault();
		fprintf(stderr, "databoard: %s\n", last.text);
		*failed = true;
	}
	tell_warning();
	return readings;
}

struct phrase decimal_text(double value, int decimals)
{
	return phrase("%.*f", decimals, fabs(value) * pow(10, decimals) < 0.5 ? 0 : value);
}

struct phrase volts_text(const struct databoard_analog_info *range, unsigned int code)
{
	long long scaled = ((long long)code - range->zero) * (range->span_uv / 100);
	unsigned int size = (llabs(scaled) + (1 << (range->bits - 1))) >> range->bits;

	return phrase("%s%u.%04u", scaled < 0 ? "-" : "", size / 10000, size % 10000);
}

struct phrase total_text(const struct total *total, const char *unit)
{
	struct phrase text = phrase("%s%s%s", decimal_text(total->value, total->decimals).text,
				    *unit ? " " : "", unit);

	if (!total->doubts)
		return text;
	return phrase("%s (may be wrong: %s)", text.text, doubt_text(total->doubts).text);
}

struct phrase reading_text(const struct target *target, const struct reading *reading)
{
	if (target->counts)
		return decimal_text(reading->total.value, reading->total.decimals);
	if (target->analog)
		return decimal_text(reading_value(target, reading),
				    target_decimals(target, &reading->range));
	return phrase("%s", is_on(target, reading) ? "on" : "off");
}

double shown_value(const struct target *target, const struct reading *reading)
{
	return read_real(reading_text(target, reading).text, NULL);
}

struct phrase signal_text(const struct target *target, const struct reading *reading)
{
	if (target->counts)
		return total_text(&reading->total, target->unit);
	return phrase("%s%s%s%s", reading_text(target, reading).text, *target->unit ? " " : "",
		      target->unit, is_beyond_range(target, reading) ? " (out of range)" : "");
}

void warn_of_doubt(const struct target *target, const struct reading *reading)
{
	if (reading->total.doubts)
		fprintf(stderr, "databoard: warning: %s may be wrong: %s\n", target->name,
			doubt_text(reading->total.doubts).text);
}

void write_value_json(struct json_writer *out, const struct target *target,
		      const struct reading *reading)
{
	unsigned int doubts = reading->total.doubts;

	if (!target->analog && !target->counts) {
		json_text(out, "value", reading_text(target, reading).text);
		return;
	}
	json_number(out, "value", "%s", reading_text(target, reading).text);
	json_text(out, "unit", target->unit);
	if (target->counts) {
		json_bool(out, "may_be_wrong", doubts);
		json_text(out, "doubt", doubts ? doubt_text(doubts).text : NULL);
	} else {
		json_number(out, "code", "%u", reading->code);
		json_bool(out, "out_of_range", is_beyond_range(target, reading));
	}
}

static void write_signal(struct json_writer *out, const struct target *target,
			 const struct reading *reading)
{
	json_open(out, target->name, '{');
	write_value_json(out, target, reading);
	if (!target->analog && !target->counts)
		json_number(out, "level", "%d", reading->level);
	json_close(out, '}');
}

/* A signal that could not be read is left out, so that nothing can be taken for its value. */
void print_signals_json(const struct targets *targets, const struct reading *readings)
{
	struct json_writer out = { .stream = stdout };
	size_t i;

	json_open(&out, NULL, '{');
	for (i = 0; i < targets->count; i++)
		if (!readings[i].error)
			write_signal(&out, &targets->list[i], &readings[i]);
	json_close(&out, '}');
}

void begin_listening(struct listeners *all)
{
	int error;
	size_t i;

	all->stop = &stopped;
	for (i = 0; i < all->count; i++)
		size_queue(all->list[i], DATABOARD_QUEUE_MAX / 4);
	error = start_listening(the_fault(), all);
	if (!stopped)
		must(error);
}

bool await_news(struct listeners *all, __u64 deadline, struct news *news)
{
	int error;

	while (!stopped) {
		if (next_record(all, deadline, news))
			return true;
		must(check_listeners(the_fault(), all));
		if (fflush(stdout) || monotonic_ns() >= deadline)
			break;
		error = await_records(the_fault(), all, deadline);
		if (error != -EINTR)
			must(error);
	}
	return false;
}
