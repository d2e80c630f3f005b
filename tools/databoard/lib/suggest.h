/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SUGGEST_H
#define SUGGEST_H

/* Begin with the word that was not understood, and consider each that would have been. */
struct guess {
	const char *word;
	const char *best;
	unsigned int distance;
};

void consider(struct guess *guess, const char *candidate);
/* "; did you mean 'door'?", or "" if nothing was near. The next call reuses the buffer. */
const char *did_you_mean(const struct guess *guess);
/* The same for a list that ends with NULL, but that it names them all if none is near */
const char *suggest(const char *word, const char *const *candidates);

#endif
