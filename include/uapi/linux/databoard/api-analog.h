/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
#ifndef _UAPI_LINUX_DATABOARD_API_ANALOG_H
#define _UAPI_LINUX_DATABOARD_API_ANALOG_H

#include <linux/databoard/api-common.h>

#endif
