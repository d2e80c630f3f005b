/* SPDX-License-Identifier: GPL-2.0-only */
/* An rtc-class device that may be removed while it is open. */
#ifndef _LINUX_DATABOARD_RTC_H
#define _LINUX_DATABOARD_RTC_H

#include <linux/rtc.h>

struct rtc_device *devm_databoard_rtc_allocate(struct device *parent, const char *name,
					       void *drvdata);
int devm_databoard_rtc_register(struct rtc_device *rtc, const struct attribute_group **groups);

/* RTC_AIE_OFF reaches alarm_irq_enable() even while update interrupts need the alarm. */
static inline bool databoard_rtc_needs_alarm(const struct rtc_device *rtc, bool asked)
{
	return asked || rtc->uie_rtctimer.enabled;
}

#endif
