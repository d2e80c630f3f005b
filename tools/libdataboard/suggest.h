/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef SUGGEST_H
#define SUGGEST_H

#include "fault.h"

/* Begin with the word that was not understood, and consider each that would have been. */
struct guess {
	const char *word;
	const char *best;
	unsigned int distance;
};

void consider(struct guess *guess, const char *candidate);
/* "; did you mean 'door'?", or "" if nothing was near. */
struct phrase did_you_mean(const struct guess *guess);
/* The same for a list that ends with NULL, but that it names them all if none is near */
struct phrase suggest(const char *word, const char *const *candidates);

#endif
