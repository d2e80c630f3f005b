/* SPDX-License-Identifier: GPL-2.0-only */
/* An rtc-class device that may be removed while it is open, and whose readings are checked. */
#ifndef _LINUX_DATABOARD_RTC_H
#define _LINUX_DATABOARD_RTC_H

#include <linux/rtc.h>

/*
 * What to measure a chip against: the PC's own crystal. NTP slews CLOCK_BOOTTIME by up to a
 * tenth, so this is the raw clock, with the time that the machine has slept.
 */
static inline s64 databoard_crystal_ns(void)
{
	return ktime_to_ns(ktime_mono_to_any(ktime_get_raw(), TK_OFFS_BOOT));
}

/*
 * Timers are slewed too. This is the longest wait that surely ends before so much of the
 * crystal's time has passed; the caller then measures what is left.
 */
static inline s64 databoard_crystal_wait(s64 ns)
{
	return ns > NSEC_PER_MSEC ? ns - (ns >> 3) : ns;
}

/**
 * struct databoard_rtc_chip - a kind of clock; all is called under rtc_lock()
 * @ops: as for the rtc core. Only read_alarm is optional, and ioctl gets only ``RTC_VL_READ``.
 * @invalidate: say why there is no time, and leave the chip so that it has none until it is
 *	set, even after a boot. Return ``-EINVAL``.
 */
struct databoard_rtc_chip {
	const struct rtc_class_ops ops;
	int (*invalidate)(struct device *dev, const char *why);
};

struct rtc_device *devm_databoard_rtc_allocate(struct device *parent, const char *name,
					       void *drvdata);
int devm_databoard_rtc_register(struct rtc_device *rtc, const struct databoard_rtc_chip *chip,
				const struct attribute_group **groups);
void databoard_rtc_announce(struct rtc_device *rtc);

#endif
