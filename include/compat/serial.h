/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _COMPAT_SERIAL_H
#define _COMPAT_SERIAL_H

#include <linux/serial.h>
#include <linux/serial_core.h>

#ifndef PORT_GENERIC
#define PORT_GENERIC	(-1)
#endif

/* How many characters wait to be sent, and the first of them */
#ifdef COMPAT_UART_KFIFO
static inline unsigned int compat_uart_pending(struct uart_port *port)
{
	return kfifo_len(&port->state->port.xmit_fifo);
}

static inline u8 compat_uart_peek(struct uart_port *port)
{
	u8 character;

	return kfifo_peek(&port->state->port.xmit_fifo, &character) ? character : 0;
}
#else
static inline unsigned int compat_uart_pending(struct uart_port *port)
{
	return uart_circ_chars_pending(&port->state->xmit);
}

static inline u8 compat_uart_peek(struct uart_port *port)
{
	return port->state->xmit.buf[port->state->xmit.tail];
}
#endif

#endif
