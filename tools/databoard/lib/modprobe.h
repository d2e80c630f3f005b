/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MODPROBE_H
#define MODPROBE_H

#include "cli.h"

/* Each word that modprobe.d has for the module pc4680. The value is "" if there is no "=". */
void each_modprobe_option(void (*take)(const char *name, char *value, void *data), void *data);
/* Returns whether it succeeded. The arguments end with NULL. */
bool run_modprobe(const char *const *arguments);
/* Why this kernel cannot load the module, whatever the rack, and what to do; or NULL */
const char *load_obstacle(void);
/* A converter's entry in one of the loaded module's lists; "" if it has none */
const char *converter_parameter(const char *name, unsigned int bus);
/* The kernel's log, the oldest first. It may be for root alone. */
void each_log_message(void (*take)(const char *message));

#endif
