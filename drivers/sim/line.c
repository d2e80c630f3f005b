// SPDX-License-Identifier: GPL-2.0-only
/*
 * An interrupt line. Edge-triggered, as on plain ISA, it interrupts only as it
 * becomes asserted. Level-triggered, as when shared with ACPI, it interrupts for
 * as long as it is asserted and unmasked.
 */
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>

#include "sim.h"

static bool sim_line_is_asserted(const struct sim_line *line)
{
	return READ_ONCE(line->asserted) || READ_ONCE(line->neighbour_asserts);
}

static void sim_line_deliver(struct irq_work *work)
{
	struct sim_line *line = container_of(work, struct sim_line, work);

	if (READ_ONCE(line->masked))
		return;
	if (line->level ? !sim_line_is_asserted(line) : !test_and_clear_bit(0, &line->latched))
		return;
	line->deliveries++;
	generic_handle_irq(line->irq);
}

/* An edge waits in the controller while the line is masked. */
static void sim_line_raise(struct sim_line *line)
{
	test_and_set_bit(0, &line->latched);
	irq_work_queue(&line->work);
}

void sim_line_set(struct sim_line *line, bool asserted)
{
	bool rose = asserted && !line->asserted;

	WRITE_ONCE(line->asserted, asserted);
	if (rose && line->irq)
		sim_line_raise(line);
}

static enum hrtimer_restart sim_neighbour_tick(struct hrtimer *timer)
{
	struct sim_line *line = container_of(timer, struct sim_line, neighbour);

	WRITE_ONCE(line->neighbour_asserts, true);
	sim_line_raise(line);
	hrtimer_forward_now(timer, NSEC_PER_SEC / line->neighbour_hz);
	return HRTIMER_RESTART;
}

static irqreturn_t sim_neighbour_interrupt(int irq, void *data)
{
	struct sim_line *line = data;
	bool ours = READ_ONCE(line->neighbour_asserts);

	if (ours)
		WRITE_ONCE(line->neighbour_asserts, false);
	return IRQ_RETVAL(ours);
}

/* Have another device, with a handler of its own, interrupt so often; 0 removes it. */
int sim_line_share(struct sim_line *line, u32 hz)
{
	int err;

	if (!line->irq)
		return -ENXIO;
	if (line->neighbour_hz) {
		hrtimer_cancel(&line->neighbour);
		WRITE_ONCE(line->neighbour_asserts, false);
		free_irq(line->irq, line);
		line->neighbour_hz = 0;
	}
	if (!hz)
		return 0;
	/* Where handlers are forced into threads, it must do as the one that has the line. */
	err = request_irq(line->irq, sim_neighbour_interrupt, IRQF_SHARED | IRQF_PROBE_SHARED,
			  "neighbour", line);
	if (err == -EBUSY)
		err = request_irq(line->irq, sim_neighbour_interrupt, IRQF_SHARED | IRQF_NO_THREAD,
				  "neighbour", line);
	if (err)
		return err;
	line->neighbour_hz = hz;
	hrtimer_start(&line->neighbour, NSEC_PER_SEC / hz, HRTIMER_MODE_REL_HARD);
	return 0;
}

static void sim_line_mask(struct irq_data *data)
{
	struct sim_line *line = irq_data_get_irq_chip_data(data);

	WRITE_ONCE(line->masked, true);
}

static void sim_line_unmask(struct irq_data *data)
{
	struct sim_line *line = irq_data_get_irq_chip_data(data);

	/* Orders the unmasking against a delivery on another CPU that saw the mask */
	smp_store_mb(line->masked, false);
	if (line->level ? sim_line_is_asserted(line) : test_bit(0, &line->latched))
		irq_work_queue(&line->work);
}

static int sim_line_retrigger(struct irq_data *data)
{
	sim_line_raise(irq_data_get_irq_chip_data(data));
	return 1;
}

/* handle_edge_irq() needs the operation, but there is no controller to tell. */
static void sim_line_ack(struct irq_data *data)
{
}

static const struct irq_chip sim_line_chip = {
	.name = "databoard-sim",
	.irq_ack = sim_line_ack,
	.irq_mask = sim_line_mask,
	.irq_unmask = sim_line_unmask,
	.irq_retrigger = sim_line_retrigger,
};

int sim_line_create(struct sim_line *line, bool level)
{
	unsigned int irq;

	/* No module owns a domain's interrupts, so the simulator can be unloaded under a driver. */
	line->domain = irq_domain_create_linear(NULL, 1, &irq_domain_simple_ops, NULL);
	if (!line->domain)
		return -ENOMEM;
	irq = irq_create_mapping(line->domain, 0);
	if (!irq) {
		irq_domain_remove(line->domain);
		return -ENOMEM;
	}
	line->level = level;
	line->masked = true;
	line->work = IRQ_WORK_INIT_HARD(sim_line_deliver);
	hrtimer_setup(&line->neighbour, sim_neighbour_tick, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	irq_set_chip_data(irq, line);
	irq_set_chip_and_handler_name(irq, &sim_line_chip,
				      level ? handle_level_irq : handle_edge_irq,
				      level ? "level" : "edge");
	irq_modify_status(irq, IRQ_NOREQUEST | IRQ_NOAUTOEN, IRQ_NOPROBE | (level ? IRQ_LEVEL : 0));
	line->irq = irq;
	return 0;
}

void sim_line_destroy(struct sim_line *line)
{
	if (!line->irq)
		return;
	sim_line_share(line, 0);
	irq_work_sync(&line->work);
	irq_dispose_mapping(line->irq);
	irq_domain_remove(line->domain);
}
