// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel lacks a way for a clock's driver to learn that update interrupts are on. The rtc
 * core makes them from the chip's alarm, and yet passes RTC_AIE_OFF on to the driver while it
 * needs that alarm. And if the clock's time jumps, it delivers one update for every second of
 * the jump, with the clock locked.
 *
 * What rests on this file: RTC_AIE_OFF does not end a program's update interrupts, and an
 * MM58174's base_year, which can move its time by years, is refused while they are on.
 *
 * It could be retired if the rtc core left the alarm enabled while one of its timers is
 * queued, and skipped the updates that are long past.
 */
#include <linux/export.h>
#include <linux/rtc.h>

#include "rtc.h"

/* The caller holds rtc_lock(). */
bool databoard_rtc_gives_updates(const struct rtc_device *rtc)
{
	return rtc->uie_rtctimer.enabled;
}
EXPORT_SYMBOL_GPL(databoard_rtc_gives_updates);
