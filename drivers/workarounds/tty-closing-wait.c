// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel lacks a way for a UART driver to give a new port its closing_wait. That is in
 * the tty_port, which belongs to the serial core until the port is added, and by then a
 * program may have opened it.
 *
 * What rests on this file: close() waits for a full buffer to be sent even at 75 baud, and a
 * new card does not inherit what setserial gave the last one with its number.
 *
 * It could be retired if struct uart_port had these settings, for uart_add_one_port() to copy.
 */
#include <linux/serial_core.h>

#include "tty.h"

/* The tty_port that the port with this line number will get when it is added */
struct tty_port *databoard_uart_tty_port(struct uart_driver *driver, unsigned int line)
{
	return &driver->state[line].port;
}
