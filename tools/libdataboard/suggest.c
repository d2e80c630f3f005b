// SPDX-License-Identifier: LGPL-2.1-or-later
/* The word that was probably meant. */
#include <ctype.h>
#include <string.h>

#include "suggest.h"

#define LONGEST	40

/* The fewest letters to add, drop, change or swap with their neighbour */
static unsigned int distance(const char *a, const char *b)
{
	size_t i, j, rows = strlen(a), columns = strlen(b);
	unsigned char cost[LONGEST + 1][LONGEST + 1];

	if (rows > LONGEST || columns > LONGEST)
		return LONGEST;
	for (i = 0; i <= rows; i++)
		cost[i][0] = i;
	for (j = 0; j <= columns; j++)
		cost[0][j] = j;
	for (i = 1; i <= rows; i++) {
		for (j = 1; j <= columns; j++) {
			int change = tolower((unsigned char)a[i - 1]) != b[j - 1];
			int least = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;

			least = MIN(least, cost[i - 1][j - 1] + change);
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
				least = MIN(least, cost[i - 2][j - 2] + 1);
			cost[i][j] = least;
		}
	}
	return cost[rows][columns];
}

void consider(struct guess *guess, const char *candidate)
{
	unsigned int apart = distance(guess->word, candidate);

	if (apart > MIN(1 + strlen(candidate) / 5, 3) || (guess->best && apart >= guess->distance))
		return;
	guess->best = candidate;
	guess->distance = apart;
}

struct phrase did_you_mean(const struct guess *guess)
{
	return guess->best ? phrase("; did you mean '%s'?", guess->best) : (struct phrase){};
}

struct phrase suggest(const char *word, const char *const *candidates)
{
	struct guess guess = { .word = word };
	struct phrase all = {};
	size_t i;

	for (i = 0; candidates[i]; i++)
		consider(&guess, candidates[i]);
	if (guess.best)
		return did_you_mean(&guess);
	for (i = 0; candidates[i]; i++)
		all = phrase("%s%s%s", all.text,
			     !i ? "; expected " : candidates[i + 1] ? ", " : " or ", candidates[i]);
	return all;
}
