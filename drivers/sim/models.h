/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _SIM_MODELS_H
#define _SIM_MODELS_H

#include "sim.h"

extern const struct sim_model sim_4005, sim_4006, sim_4008, sim_4011, sim_4013, sim_4085;
extern const struct sim_model sim_4095, sim_4103;
extern const struct sim_model sim_4012, sim_cauc01, sim_icm7170;
extern const struct sim_model sim_4115, sim_5070;
extern const struct sim_model sim_4002, sim_4014, sim_4066, sim_4117;

#endif
