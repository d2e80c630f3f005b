/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _COMPAT_SERIAL_H
#define _COMPAT_SERIAL_H

#include <linux/serial.h>
#include <linux/serial_core.h>

#ifndef PORT_GENERIC
#define PORT_GENERIC	(-1)
#endif

/* compat_uart_pending() is the number of characters that wait to be sent. */
#ifdef COMPAT_UART_KFIFO
static inline unsigned int compat_uart_pending(struct uart_port *port)
{
	return kfifo_len(&port->state->port.xmit_fifo);
}
#else
static inline unsigned int compat_uart_pending(struct uart_port *port)
{
	return uart_circ_chars_pending(&port->state->xmit);
}

static inline unsigned int uart_fifo_get(struct uart_port *port, unsigned char *character)
{
	struct circ_buf *xmit = &port->state->xmit;

	if (uart_circ_empty(xmit))
		return 0;
	*character = xmit->buf[xmit->tail];
	xmit->tail = (xmit->tail + 1) % UART_XMIT_SIZE;
	port->icount.tx++;
	return 1;
}
#endif

#endif
