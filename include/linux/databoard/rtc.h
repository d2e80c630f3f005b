/* SPDX-License-Identifier: GPL-2.0-only */
/* An rtc-class device that may be removed while it is open, and whose readings are checked. */
#ifndef _LINUX_DATABOARD_RTC_H
#define _LINUX_DATABOARD_RTC_H

#include <linux/rtc.h>

/**
 * struct databoard_rtc_chip - a kind of clock; all is called under rtc_lock()
 * @ops: as for the rtc core. Only read_alarm is optional, and ioctl gets only ``RTC_VL_READ``.
 * @lose: say why there is no time, and leave the chip so that it has none until it is
 *	set, even after a boot. Return ``-EINVAL``.
 */
struct databoard_rtc_chip {
	const struct rtc_class_ops ops;
	int (*lose)(struct device *dev, const char *why);
};

struct rtc_device *devm_databoard_rtc_allocate(struct device *parent, const char *name,
					       void *drvdata);
int devm_databoard_rtc_register(struct rtc_device *rtc, const struct databoard_rtc_chip *chip,
				const struct attribute_group **groups);
void databoard_rtc_announce(struct rtc_device *rtc);

#endif
