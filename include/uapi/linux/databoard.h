/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/* The interface of /dev/databoard*. Programs include this header alone. */
#ifndef _UAPI_LINUX_DATABOARD_H
#define _UAPI_LINUX_DATABOARD_H

#include <linux/databoard/api-common.h>
#include <linux/databoard/api-bus.h>
#include <linux/databoard/api-digital.h>
#include <linux/databoard/api-clock.h>
#include <linux/databoard/api-analog.h>
#include <linux/databoard/api-raw.h>
#include <linux/databoard/api-motor.h>
#include <linux/databoard/api-serial.h>

#endif
