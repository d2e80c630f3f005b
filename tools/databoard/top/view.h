/* SPDX-License-Identifier: GPL-2.0-only */
/* What databoard top shows, as rows of text. */
#ifndef VIEW_H
#define VIEW_H

#include "signals.h"

struct view {
	struct targets signals;
	bool has_bus;			/* its cards follow the signals */
	struct device bus;
	unsigned long accesses, interrupts;
	__u64 when;
};

/* Return false if a signal could not be read; its row then has the cause. */
bool write_view(FILE *rows, struct view *view);

#endif
