/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef GROUP_H
#define GROUP_H

#include "reading.h"

struct databoard_group {
	struct databoard_plant *handle;
	struct targets targets;
	struct reading *readings;
};

#endif
