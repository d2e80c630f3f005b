// SPDX-License-Identifier: GPL-2.0-only
/* hrtimer_setup() replaced hrtimer_init() by 6.15. */
#include <linux/hrtimer.h>

void *probe = hrtimer_setup;
