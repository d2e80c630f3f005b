// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel lacks a reference on a UART driver's module while one of its ttys is open: the
 * serial core ignores the driver's "owner". Unloading would free the tty_port under that tty.
 *
 * What rests on this file: rmmod is refused, and does not crash, while a ttyDB is open.
 *
 * It could be retired if uart_register_driver() passed the owner on to its tty_driver.
 */
#include <linux/serial_core.h>
#include <linux/tty_driver.h>

#include "tty.h"

/* Call this after uart_register_driver(), and before the first port is added. */
void databoard_uart_pin_owner(struct uart_driver *driver)
{
	driver->tty_driver->owner = driver->owner;
}
