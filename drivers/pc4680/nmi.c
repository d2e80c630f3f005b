// SPDX-License-Identifier: GPL-2.0-only
/* The PC's I/O-check NMI, on which switch 6 brings a 5059's power failure. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/i8253.h>
#include <linux/io.h>
#include <linux/nmi.h>

#include <asm/mach_traps.h>
#include <asm/nmi.h>

#include "pc4680.h"

static ATOMIC_NOTIFIER_HEAD(pc4680_nmi_chain);
static bool pc4680_nmi_claimed;
/* Firmware often leaves the check disabled, and the kernel does not enable it. */
static bool pc4680_nmi_was_held;

/* Raising this bit of port 0x61 clears the latch, and keeps it clear. */
static void pc4680_nmi_hold(bool hold)
{
	u8 control = inb(NMI_REASON_PORT) & NMI_REASON_CLEAR_MASK & ~NMI_REASON_CLEAR_IOCHK;

	outb(control | (hold ? NMI_REASON_CLEAR_IOCHK : 0), NMI_REASON_PORT);
}

/* Enable the check while the NMI is ours. Otherwise, put it back as it was found. */
static void pc4680_nmi_settle(void)
{
	/* The speaker has the port's other bits. */
	raw_spin_lock_irq(&i8253_lock);
	pc4680_nmi_hold(!READ_ONCE(pc4680_nmi_claimed) && pc4680_nmi_was_held);
	raw_spin_unlock_irq(&i8253_lock);
}

/* The kernel enables the check again only after an NMI that no handler claimed, so we must. */
static void pc4680_nmi_rearm(struct work_struct *work)
{
	pc4680_nmi_settle();
}

static DECLARE_DELAYED_WORK(pc4680_rearm_work, pc4680_nmi_rearm);

/*
 * Wait before enabling it again. The rack may still assert the line, and NMIs would follow
 * without end.
 */
static void pc4680_nmi_seen(struct irq_work *work)
{
	schedule_delayed_work(&pc4680_rearm_work, HZ);
}

static DEFINE_IRQ_WORK(pc4680_seen_work, pc4680_nmi_seen);

static int pc4680_nmi(unsigned int type, struct pt_regs *regs)
{
	pc4680_nmi_hold(true);
	atomic_notifier_call_chain(&pc4680_nmi_chain, 0, NULL);
	irq_work_queue(&pc4680_seen_work);
	return NMI_HANDLED;
}

/* The line does not tell converters apart, so one handler serves them all. */
struct atomic_notifier_head *pc4680_nmi_claim(void)
{
	pc4680_nmi_was_held = inb(NMI_REASON_PORT) & NMI_REASON_CLEAR_IOCHK;
	if (register_nmi_handler(NMI_IO_CHECK, pc4680_nmi, 0, KBUILD_MODNAME)) {
		pr_err("power_fail: cannot claim the I/O-check NMI\n");
		return NULL;
	}
	WRITE_ONCE(pc4680_nmi_claimed, true);
	pc4680_nmi_settle();
	return &pc4680_nmi_chain;
}

/* The firmware has run again, and may have disabled the check again. */
void pc4680_nmi_resume(void)
{
	if (READ_ONCE(pc4680_nmi_claimed))
		pc4680_nmi_settle();
}

void pc4680_nmi_release(void)
{
	/* If the check is to be disabled, do that first, so that no NMI finds the handler gone. */
	WRITE_ONCE(pc4680_nmi_claimed, false);
	if (pc4680_nmi_was_held)
		pc4680_nmi_settle();
	unregister_nmi_handler(NMI_IO_CHECK, KBUILD_MODNAME);
	irq_work_sync(&pc4680_seen_work);
	flush_delayed_work(&pc4680_rearm_work);
}
