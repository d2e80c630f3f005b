/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DIGITAL_H
#define DIGITAL_H

#include "cli.h"

/* Open argv[optind] as a digital card, and leave optind at its first line, if any. */
void digital_open(struct device *card, char **argv, int flags);

/* The hexadecimal digits that so many lines take */
static inline int hex_width(unsigned int lines)
{
	return (lines + 3) / 4;
}

#endif
