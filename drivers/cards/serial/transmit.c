// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 4117's sender, and RTS on a half-duplex line.
 *
 * The serial core looks for an empty shift register only once a jiffy or so, but is
 * woken when its own buffer runs empty. So the last character stays in that buffer
 * until it has left the card, and tcdrain() and close() return on time.
 */
#include <linux/tty.h>

#include "serial.h"

/* Return whether that time has come. If not, the service runs again when it does. */
static bool serial_reached(struct serial_card *serial, u64 when)
{
	u64 now = ktime_get_ns();

	if (now < when)
		databoard_kick(&serial->card->client, when - now);
	return now >= when;
}

static bool serial_has_finished(struct serial_card *serial)
{
	u64 pause_ns = serial->rs485.delay_rts_after_send * NSEC_PER_MSEC;

	return !serial->buffer_full && serial_reached(serial, serial->sent_at + pause_ns);
}

unsigned int serial_unsent(struct serial_card *serial)
{
	return compat_uart_pending(&serial->port) - serial->kept;
}

/* CTS has no say here: a half-duplex modem gives it only in answer to RTS. */
static bool serial_wants_line(struct serial_card *serial)
{
	struct tty_struct *tty = serial->port.state->port.tty;

	return serial->port.x_char || (serial_unsent(serial) && !(tty && tty->flow.stopped));
}

static bool serial_has_next(struct serial_card *serial)
{
	struct uart_port *port = &serial->port;

	return (port->x_char || (serial_unsent(serial) && !uart_tx_stopped(port))) &&
	       serial_reached(serial, serial->ready_at);
}

static void serial_advance(struct serial_card *serial)
{
	uart_xmit_advance(&serial->port, serial->kept);
	serial->kept = false;
}

static void serial_send_next(struct serial_card *serial)
{
	struct uart_port *port = &serial->port;
	u8 character = port->x_char;

	if (character) {
		port->x_char = 0;
		port->icount.tx++;
	} else {
		serial_advance(serial);
		character = compat_uart_peek(port);
		serial->kept = true;
	}
	databoard_write(serial->card, DATABOARD_OUT_DATA, character);
	serial->buffer_full = true;
}

/* Do what is due. Returns whether a character went to the card. */
bool serial_transmit(struct serial_card *serial, bool may_send)
{
	u64 pause_ns = serial->rs485.delay_rts_before_send * NSEC_PER_MSEC;
	bool sent;

	if (!serial->keyed && serial_wants_line(serial)) {
		serial->keyed = true;
		serial_write_controls(serial);
		serial->ready_at = ktime_get_ns() + pause_ns;
	}
	sent = may_send && serial_has_next(serial);
	if (sent)
		serial_send_next(serial);

	if (serial_has_finished(serial)) {
		serial_advance(serial);
		serial->keyed &= serial_wants_line(serial);
	}

	/* After the last character too, to learn when the shift register takes it */
	serial->sending = serial->buffer_full || serial_has_next(serial);
	serial_update(serial);
	return sent;
}
