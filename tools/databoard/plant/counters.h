/* SPDX-License-Identifier: GPL-2.0-only */
/* Bringing the kernel's counters, and the totals that follow them, to what a plant file says. */
#ifndef PLANT_COUNTERS_H
#define PLANT_COUNTERS_H

#include "plant.h"

/* Save the totals, before a card that has counted for them is removed. */
void save_counted(void);
/* Print what apply_counters() would start, change and stop. */
void announce_counters(const struct plant *plant);
/*
 * Call it when the cards are declared. It returns how many counters could not be started. Early
 * in a boot the totals may be out of reach, which is no fault: they catch up when they are read.
 */
unsigned int apply_counters(const struct plant *plant, bool boot);

#endif
