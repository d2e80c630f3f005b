// SPDX-License-Identifier: GPL-2.0-only
/* DEFAULT_SYMBOL_NAMESPACE became a string in 6.13, and on its own in later 6.12. */
#define DEFAULT_SYMBOL_NAMESPACE not_a_string
#include <linux/export.h>

int probe;
EXPORT_SYMBOL_GPL(probe);
