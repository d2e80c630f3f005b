/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LOAD_H
#define LOAD_H

#include "plant.h"

/* Load the converter's driver, which resets the rack; or die. */
void load_converters(const struct plant *plant);

#endif
