/* SPDX-License-Identifier: GPL-2.0-only */
/* The plant file, for the commands that deal with it as a whole or with its axes. */
#ifndef PLANT_H
#define PLANT_H

#include "cli.h"
#include "plant/running.h"

bool have_plant(void);
/* Read a file, whatever faults it has. */
struct plant *plant_read(const char *path);
void print_remarks(const struct remarks *remarks);
/* Read a file, or print its faults and die. */
struct plant *plant_load(const char *path);

/* NULL if "word" is no name, but a number or a path. It dies if the name cannot be used. */
const struct plant_axis *find_axis(const char *word);

#endif
