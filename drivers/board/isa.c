// SPDX-License-Identifier: GPL-2.0-only
/* The ISA side of the seam: a platform device whose ports are real ones. */
#include <linux/databoard/ports.h>
#include <linux/io.h>
#include <linux/ioport.h>
#include <linux/platform_device.h>

static u8 databoard_isa_read(const struct databoard_ports *ports, unsigned int offset)
{
	return inb(ports->io + offset);
}

static void databoard_isa_write(const struct databoard_ports *ports, unsigned int offset, u8 value)
{
	outb(value, ports->io + offset);
}

/**
 * databoard_isa_add() - claim a board's ports and add its device
 * @name: the driver's name, which shows in /proc/ioports
 * @id: the device's number
 * @io: the first port
 * @size: how many there are
 * @irq: the interrupt, or 0. The slot's IRQ2 pin is IRQ 9 on an AT or later.
 * @io_check: see &struct databoard_ports
 *
 * Return: the device, or an ERR_PTR() after a message that names the cause.
 */
struct platform_device *databoard_isa_add(const char *name, int id, unsigned int io,
					  unsigned int size, unsigned int irq,
					  struct atomic_notifier_head *io_check)
{
	struct databoard_ports ports = {
		.read = databoard_isa_read,
		.write = databoard_isa_write,
		.io = io,
		.irq = irq == 2 ? 9 : irq,
		.io_check = io_check,
	};
	struct platform_device *pdev;

	if (irq == 1 || irq > 15) {
		pr_err("%s: irq=%u: an ISA slot has IRQ 2 to 15, and 0 means poll\n", name, irq);
		return ERR_PTR(-EINVAL);
	}
	if (databoard_board_exists(name, id)) {
		pr_err("%s: io=%#x: another module provides %s.%d already\n", name, io, name, id);
		return ERR_PTR(-EBUSY);
	}
	if (!request_region(io, size, name)) {
		pr_err("%s: io=%#x: ports %#x-%#x are in use; see /proc/ioports\n", name, io, io,
		       io + size - 1);
		return ERR_PTR(-EBUSY);
	}

	snprintf(ports.name, sizeof(ports.name), "%s.%d", name, id);
	pdev = platform_device_register_data(NULL, name, id, &ports, sizeof(ports));
	if (IS_ERR(pdev))
		release_region(io, size);
	return pdev;
}
EXPORT_SYMBOL_GPL(databoard_isa_add);

void databoard_isa_remove(struct platform_device *pdev, unsigned int size)
{
	const struct databoard_ports *ports = dev_get_platdata(&pdev->dev);
	unsigned int io = ports->io;

	platform_device_unregister(pdev);
	release_region(io, size);
}
EXPORT_SYMBOL_GPL(databoard_isa_remove);
