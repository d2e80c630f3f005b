/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The words of a plant file's line. A function fails if its word makes no sense. */
#ifndef PLANT_VALUES_H
#define PLANT_VALUES_H

#include "declaration.h"

/* The next word, in lower case but for the value of a unit; or NULL */
char *next_word(char **line);

/*
 * Sort the rest of a line by "keys", which end with NULL. A key that takes a value ends
 * with "=". The value of each that was given goes in "values", which begin as NULL.
 */
int sort_words(struct fault *fault, char *line, const char *const *keys, char **values);
int take_real(struct fault *fault, const char *text, double *value);
/* 0..300 */
int take_range(struct fault *fault, char *text, double *ends);
int take_time(struct fault *fault, const char *text, __u32 most_us, __u32 *us);
int take_unit(struct fault *fault, const char *text, const char **unit);

#endif
