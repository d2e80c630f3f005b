/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef USERS_H
#define USERS_H

#include "compare.h"

/*
 * Print what declaring a card anew, or removing it, would switch or interrupt. Returns
 * whether there is anything.
 */
bool report_use(const struct difference *change);

#endif
