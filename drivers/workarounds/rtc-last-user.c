// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel lacks a way to unregister a clock that is open. The program's next ioctl would
 * follow a NULL pointer, and a read() that waits for an interrupt would never end. Nor does
 * the rtc core tell a driver whether its clock is open.
 *
 * What rests on this file: a clock card can be removed while hwclock or chronyd has it open.
 *
 * It could be retired if the rtc core woke its readers when a clock is unregistered, and
 * gave ENODEV for every later call on the open file.
 */
#include <linux/rtc.h>

#include "rtc.h"

/*
 * If the clock is not open, see that it cannot be opened again, and return true. Otherwise
 * end a read() that may be waiting, so that the program finds the clock gone and closes it.
 */
bool databoard_rtc_try_close(struct rtc_device *rtc)
{
	/* Only one program can have a clock open, and this is the bit that its open() takes. */
	if (!test_and_set_bit_lock(RTC_DEV_BUSY, &rtc->flags))
		return true;

	/* read() cannot be made to fail, so it is given a count of no interrupts. */
	spin_lock_irq(&rtc->irq_lock);
	rtc->irq_data |= RTC_IRQF;
	spin_unlock_irq(&rtc->irq_lock);
	wake_up_interruptible(&rtc->irq_queue);
	return false;
}
