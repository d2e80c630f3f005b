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

/* Raising this bit of port 0x61 clears the latch, and keeps it clear. */
static void pc4680_nmi_hold(bool hold)
{
	u8 control = inb(NMI_REASON_PORT) & NMI_REASON_CLEAR_MASK & ~NMI_REASON_CLEAR_IOCHK;

	outb(control | (hold ? NMI_REASON_CLEAR_IOCHK : 0), NMI_REASON_PORT);
}

/* The kernel rearms the line only when no handler claims it. */
static void pc4680_nmi_rearm(struct work_struct *work)
{
	/* The speaker has the port's other bits. */
	raw_spin_lock_irq(&i8253_lock);
	pc4680_nmi_hold(false);
	raw_spin_unlock_irq(&i8253_lock);
}

static DECLARE_DELAYED_WORK(pc4680_rearm_work, pc4680_nmi_rearm);

/* Not at once: the rack may still assert the line, and NMIs would follow without end. */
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
	if (!register_nmi_handler(NMI_IO_CHECK, pc4680_nmi, 0, KBUILD_MODNAME))
		return &pc4680_nmi_chain;
	pr_err("power_fail: cannot claim the I/O-check NMI\n");
	return NULL;
}

void pc4680_nmi_release(void)
{
	unregister_nmi_handler(NMI_IO_CHECK, KBUILD_MODNAME);
	irq_work_sync(&pc4680_seen_work);
	flush_delayed_work(&pc4680_rearm_work);
}
