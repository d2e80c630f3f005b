/* SPDX-License-Identifier: GPL-2.0-only */
/* Signals on the command line, and their values in print. */
#ifndef SIGNALS_H
#define SIGNALS_H

#include "cli.h"
#include "events.h"
#include "json.h"
#include "reading.h"

/* Look up the operands, or with none, every name. A failure ends the command. */
struct targets operand_targets(int argc, char **argv);
/* Cut SIGNAL=VALUE in two, add the signals, and return the value; or NULL if there is none. */
const char *add_assignment(struct lookup *lookup, char *word);
/* Lines of one card that are given by their addresses are printed in the card's own terms. */
bool is_one_card(const struct targets *targets);

/* A reading for each, for the caller to free. The cause of each card's failure is printed. */
struct reading *read_signals(const struct targets *targets, bool *failed);
/* "on", or a number with no unit and no mark */
struct phrase reading_text(const struct target *target, const struct reading *reading);
/* That number, so that what is compared is what the user sees */
double shown_value(const struct target *target, const struct reading *reading);
/* "48210 l (may be wrong: nothing counted for a time)" */
struct phrase total_text(const struct total *total, const char *unit);
/* On the standard error, if it is a total that may be wrong */
void warn_of_doubt(const struct target *target, const struct reading *reading);
/* The members of an object that give a value, with its unit and its marks */
void write_value_json(struct json_writer *out, const struct target *target,
		      const struct reading *reading);
/* "on", or "63.20 degC (out of range)" */
struct phrase signal_text(const struct target *target, const struct reading *reading);
void print_signals_json(const struct targets *targets, const struct reading *readings);
/* With no sign on a zero */
struct phrase decimal_text(double value, int decimals);
/* With four decimals, which tell any two codes apart */
struct phrase volts_text(const struct databoard_analog_info *range, unsigned int code);

/* start_listening(), which ends early if the command is told to stop */
void begin_listening(struct listeners *all);
/* False at the deadline, and on a signal. The standard output is flushed before each wait. */
bool await_news(struct listeners *all, __u64 deadline, struct news *news);

/* The hexadecimal digits that so many lines take */
static inline int hex_width(unsigned int lines)
{
	return (lines + 3) / 4;
}

#endif
