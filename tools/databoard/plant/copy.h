/* SPDX-License-Identifier: GPL-2.0-only */
/* The usual plant file as it was last applied, which stands in while the file has a fault. */
#ifndef COPY_H
#define COPY_H

#include "plant.h"

/* If this is the usual file. A failure is only a warning. */
void keep_copy(const struct plant *plant);
/* What a boot is to apply in place of a usual file that has a fault; or else NULL */
struct plant *plant_for_boot(const char *path);

#endif
