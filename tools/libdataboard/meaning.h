/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef MEANING_H
#define MEANING_H

#include "targets.h"

/* What a line of an open card means, with the declaration that it runs with */
void describe_address(struct open_card *card, const struct declaration *declared,
		      struct line line, struct target *target);
/* A signal or a counter as the file has it, whatever runs. The target gets no open card. */
void describe_as_written(const struct plant_signal *signal, struct target *target);
/* What a name means now */
int describe_name(struct databoard_plant *handle, const char *name, struct target *target);

#endif
