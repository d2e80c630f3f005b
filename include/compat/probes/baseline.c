// SPDX-License-Identifier: GPL-2.0-only
/* Compiles on every kernel, or no other probe can be believed. */
#include <linux/module.h>

MODULE_LICENSE("GPL");
