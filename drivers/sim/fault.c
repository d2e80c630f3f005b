// SPDX-License-Identifier: GPL-2.0-only
/*
 * A fault that strikes a rack after a chosen access, and ends by itself.
 *
 * Its beginning and its end are delivered as interrupts. A driver has interrupts off
 * while it holds its lock, so on one CPU each falls between two holds.
 */
#include <linux/delay.h>

#include "rack.h"

static void set_fault(struct sim_rack *rack, s64 kind, bool present)
{
	switch (kind) {
	case SIM_FAULT_POWER:
		if (present)
			sim_rack_cut_power(rack);
		else
			sim_rack_set_mains(rack, true);
		break;
	case SIM_FAULT_CABLE:
		rack->cable = !present;
		break;
	case SIM_FAULT_INT:
		rack->int_wires = present ? 0 : -1;
		break;
	}
}

static void end_fault(struct sim_rack *rack)
{
	set_fault(rack, rack->fault.present, false);
	rack->fault.present = SIM_FAULT_NONE;
	rack->fault.ended_ns = rack->converter->now;
}

static void mend(struct irq_work *work)
{
	struct sim_rack *rack = container_of(work, struct sim_rack, fault.end_work);
	unsigned long flags;

	raw_spin_lock_irqsave(&sim_lock, flags);
	sim_enter(rack->converter, ktime_get_boottime_ns());
	if (rack->fault.present && rack->converter->now >= rack->fault.ends)
		end_fault(rack);
	sim_leave(rack->converter);
	raw_spin_unlock_irqrestore(&sim_lock, flags);
}

static void strike(struct irq_work *work)
{
	struct sim_rack *rack = container_of(work, struct sim_rack, fault.work);
	struct sim_fault *fault = &rack->fault;
	unsigned long flags;
	u32 stall_us;

	raw_spin_lock_irqsave(&sim_lock, flags);
	sim_enter(rack->converter, ktime_get_boottime_ns());
	end_fault(rack);
	fault->present = fault->kind;
	fault->began_ns = rack->converter->now;
	fault->ends = fault->began_ns + fault->us * NSEC_PER_USEC;
	stall_us = fault->kind == SIM_FAULT_CPU ? fault->us : 0;
	set_fault(rack, fault->kind, true);
	sim_leave(rack->converter);
	raw_spin_unlock_irqrestore(&sim_lock, flags);

	mdelay(stall_us / USEC_PER_MSEC);
	udelay(stall_us % USEC_PER_MSEC);
}

void sim_fault_count_access(struct sim_rack *rack)
{
	if (rack->fault.after && !--rack->fault.after)
		irq_work_queue(&rack->fault.work);
}

/* Return when it must run next. */
u64 sim_fault_run(struct sim_rack *rack)
{
	if (!rack->fault.present)
		return SIM_NEVER;
	if (rack->converter->now < rack->fault.ends)
		return rack->fault.ends;
	irq_work_queue(&rack->fault.end_work);
	return SIM_NEVER;
}

void sim_fault_init(struct sim_rack *rack)
{
	rack->fault.work = IRQ_WORK_INIT_HARD(strike);
	rack->fault.end_work = IRQ_WORK_INIT_HARD(mend);
}
