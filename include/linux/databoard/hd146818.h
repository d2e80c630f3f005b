/* SPDX-License-Identifier: GPL-2.0-only */
/* The Hitachi HD146818 clock, however it is wired. */
#ifndef _LINUX_DATABOARD_HD146818_H
#define _LINUX_DATABOARD_HD146818_H

#include <linux/databoard/trigger.h>
#include <linux/spinlock.h>

struct rtc_device;

/**
 * struct hd146818 - a chip; the board fills in the members down to @has_irq
 * @dev: the board
 * @name: of the clock and of its trigger
 * @nvram_name: of its RAM
 * @read: read a register, from any context
 * @write: write a register, from any context
 * @want: from now on call hd146818_service() when the chip interrupts, or else
 *	at least this often; 0 means that there is no need
 * @has_irq: its interrupt may be enabled; may change while nothing is wanted
 * @trigger: its periodic interrupt
 * @lock: covers registers A, B and C, and the members down to @periods
 * @rtc: set while alarms may be reported
 * @a: what register A holds
 * @b: what register B holds, but for the interrupt enables
 * @enabled: the interrupts that are wanted, as in register B
 * @asleep: the machine is suspended, so none of them is enabled
 * @periods: how often the periodic flag was seen
 * @battery_failed: the supply has failed since the time was last set. This member and those
 *	after it are under rtc_lock().
 * @complained: the log has said that the time is invalid, since it was last valid
 * @stopped: the crystal did not run as the chip was taken over, and there was no set since
 * @why_held: the reason, while register B holds the time still
 * @lead_ms: the most that it has been ahead of the PC since its crystal was checked
 */
struct hd146818 {
	struct device *dev;
	const char *name;
	const char *nvram_name;
	u8 (*read)(struct hd146818 *chip, u8 reg);
	void (*write)(struct hd146818 *chip, u8 reg, u8 value);
	void (*want)(struct hd146818 *chip, u32 period_us);
	bool has_irq;

	struct databoard_trigger trigger;
	spinlock_t lock;	/* see above */
	struct rtc_device *rtc;
	u8 a;
	u8 b;
	u8 enabled;
	bool asleep;
	unsigned int periods;
	bool battery_failed;
	bool complained;
	bool stopped;
	const char *why_held;
	s64 lead_ms;
};

int devm_hd146818_init(struct hd146818 *chip);
int devm_hd146818_register(struct hd146818 *chip);
void hd146818_suspend(struct hd146818 *chip);
void hd146818_resume(struct hd146818 *chip);
bool hd146818_service(struct hd146818 *chip, u64 timestamp, bool polled);

#endif
