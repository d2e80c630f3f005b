// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel lacks a file for the alarm of a clock that cannot wake the machine. It makes
 * "wakealarm" only if the clock's parent can do so at the time of registering, and none of
 * our clocks is wired for that. So the parent claims it for just that long.
 *
 * What rests on this file: /sys/class/rtc/rtcN/wakealarm, a shell's only way to the alarm.
 *
 * It could be retired if the rtc core made that file for every clock that has an alarm.
 */
#include <linux/device.h>
#include <linux/rtc.h>

#include "rtc.h"

int devm_databoard_rtc_register_with_wakealarm(struct rtc_device *rtc)
{
	int err;

	device_set_wakeup_capable(rtc->dev.parent, true);
	err = devm_rtc_register_device(rtc);
	device_set_wakeup_capable(rtc->dev.parent, false);
	return err;
}
