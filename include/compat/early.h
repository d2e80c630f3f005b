/* SPDX-License-Identifier: GPL-2.0-only */
/* Read before every source file, just after the results of the probes. */
#ifdef COMPAT_BARE_DEFAULT_NAMESPACE
#define DEFAULT_SYMBOL_NAMESPACE DATABOARD
#else
#define DEFAULT_SYMBOL_NAMESPACE "DATABOARD"
#endif
