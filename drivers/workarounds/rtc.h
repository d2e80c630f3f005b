/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _DATABOARD_WORKAROUNDS_RTC_H
#define _DATABOARD_WORKAROUNDS_RTC_H

#include <linux/types.h>

struct rtc_device;

/* rtc-last-user.c */
bool databoard_rtc_try_close(struct rtc_device *rtc);

/* rtc-updates.c */
bool databoard_rtc_gives_updates(const struct rtc_device *rtc);

/* rtc-wakealarm.c */
int devm_databoard_rtc_register_with_wakealarm(struct rtc_device *rtc);

#endif
