/* SPDX-License-Identifier: GPL-2.0-only */
/* The words of a plant file's line. Each function but the first returns a refusal, or NULL. */
#ifndef PLANT_VALUES_H
#define PLANT_VALUES_H

#include "declaration.h"

/* The next word, in lower case but for the value of a unit; or NULL */
char *next_word(char **line);

/*
 * Sort the rest of a line by "keys", which end with NULL. A key that takes a value ends
 * with "=". The value of each that was given goes in "values", which begin as NULL.
 */
const char *sort_words(char *line, const char *const *keys, char **values);
const char *take_address(char *text, unsigned int *bus, unsigned int *address);
const char *take_real(const char *text, double *value);
/* 0..300 */
const char *take_range(char *text, double *ends);
const char *take_time(const char *text, __u32 most_us, __u32 *us);
const char *take_unit(const char *text, const char **unit);

#endif
