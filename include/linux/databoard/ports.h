/* SPDX-License-Identifier: GPL-2.0-only */
/* The seam between the driver of a board in the PC and its I/O ports. */
#ifndef _LINUX_DATABOARD_PORTS_H
#define _LINUX_DATABOARD_PORTS_H

#include <linux/notifier.h>
#include <linux/platform_device.h>
#include <linux/tracepoint-defs.h>

#define DATABOARD_BOARD_NAME_SIZE	16

/**
 * struct databoard_ports - the platform data of a board
 * @read: read the port at an offset; callable from any context. A driver does that through
 *	databoard_port_read(), so that the access can be traced.
 * @write: write it, likewise
 * @name: the device's, for a trace
 * @context: for the provider of the ports
 * @io: the first port's address
 * @irq: its interrupt, or 0
 * @io_check: called, perhaps in an NMI, when the board signals an I/O check;
 *	NULL if that is not wired
 * @cards: for a converter, the cards that the platform knows to be there
 */
struct databoard_ports {
	u8 (*read)(const struct databoard_ports *ports, unsigned int offset);
	void (*write)(const struct databoard_ports *ports, unsigned int offset, u8 value);
	char name[DATABOARD_BOARD_NAME_SIZE];
	void *context;
	unsigned int io;
	unsigned int irq;
	struct atomic_notifier_head *io_check;
	const char *cards;
};

DECLARE_TRACEPOINT(databoard_port);

u8 databoard_port_traced(const struct databoard_ports *ports, bool write, unsigned int offset,
			 u8 value);

static __always_inline u8 databoard_port_read(const struct databoard_ports *ports,
					      unsigned int offset)
{
	if (tracepoint_enabled(databoard_port))
		return databoard_port_traced(ports, false, offset, 0);
	return ports->read(ports, offset);
}

static __always_inline void databoard_port_write(const struct databoard_ports *ports,
						 unsigned int offset, u8 value)
{
	if (tracepoint_enabled(databoard_port))
		databoard_port_traced(ports, true, offset, value);
	else
		ports->write(ports, offset, value);
}

/* Real boards and simulated ones share their drivers' device numbers. */
static inline bool databoard_board_exists(const char *driver, int id)
{
	struct device *other;
	char name[32];

	snprintf(name, sizeof(name), "%s.%d", driver, id);
	other = bus_find_device_by_name(&platform_bus_type, NULL, name);
	put_device(other);
	return other;
}

struct platform_device *databoard_isa_add(const char *name, int id, unsigned int io,
					  unsigned int size, unsigned int irq,
					  struct atomic_notifier_head *io_check);
void databoard_isa_remove(struct platform_device *pdev, unsigned int size);

#endif
