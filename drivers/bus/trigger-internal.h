/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _DATABOARD_TRIGGER_INTERNAL_H
#define _DATABOARD_TRIGGER_INTERNAL_H

#include "internal.h"

/* pacer.c */
void databoard_pacer_init(void);
void databoard_pacer_exit(void);
void databoard_job_run(struct databoard_job *job, u64 since);

/* trigger.c */
int databoard_trigger_init(void);
void databoard_trigger_exit(void);

/* tick.c */
void databoard_trigger_serve(struct databoard_job *job);
void databoard_trigger_fire_counted(struct databoard_trigger *trigger, u64 timestamp, u64 ticks);

/* trigger-sysfs.c */
extern struct class databoard_trigger_class;

#endif
