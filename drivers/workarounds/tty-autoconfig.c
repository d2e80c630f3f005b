// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel lacks a step in TIOCSERCONFIG. The serial core shuts the port down, which marks
 * the tty as failing, and starts it again without taking that mark away. Every later call
 * then gives EIO, until the tty's last close.
 *
 * What rests on this file: a port that a program has open works on after "setserial autoconfig".
 *
 * It could be retired if uart_do_autoconfig() cleared the mark after a successful start.
 */
#include <linux/serial_core.h>
#include <linux/tty.h>

#include "tty.h"

/* Call this from config_port(). If the start that follows fails, it marks the tty again. */
void databoard_uart_survive_autoconfig(struct uart_port *port)
{
	struct tty_struct *tty = tty_port_tty_get(&port->state->port);

	if (tty)
		clear_bit(TTY_IO_ERROR, &tty->flags);
	tty_kref_put(tty);
}
