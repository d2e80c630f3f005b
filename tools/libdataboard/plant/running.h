/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the kernel runs, and how that differs from a plant file. */
#ifndef RUNNING_H
#define RUNNING_H

#include "file.h"

/* False if no card is declared there */
bool running_declaration(struct place place, struct declaration *card);
/* The line that runs under this name, on any card; only an output if "outputs" says so */
bool find_running_name(const char *name, bool outputs, struct place *place,
		       struct declaration *card, struct line *line);
/* Whether the two switch their outputs by the same rules */
bool same_interlocks(const struct declaration *running, const struct declaration *wanted);
/*
 * Whether a card can be given the names that the plant has for it, with no new declaration.
 * All else must be the same. No name may go, and none may move from one line to another.
 */
bool can_rename(const struct plant *plant, const struct declaration *running,
		const struct declaration *wanted);

#endif
