// SPDX-License-Identifier: GPL-2.0-only
/* Symbol namespaces became strings in 6.13. */
#include <linux/module.h>

MODULE_IMPORT_NS(not_a_string);
