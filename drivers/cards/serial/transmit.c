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

static u64 serial_release_time(const struct serial_card *serial)
{
	return serial->sent_at + serial->rs485.delay_rts_after_send * NSEC_PER_MSEC;
}

static bool serial_has_finished(struct serial_card *serial)
{
	return !serial->buffer_full && serial_reached(serial, serial_release_time(serial));
}

/* Until the shift register has taken the last character, its end is not known. */
static void serial_plan_release(struct serial_card *serial)
{
	u64 when = serial->buffer_full ? ktime_get_ns() + serial->tx_frame_ns / 2 :
					 serial_release_time(serial);

	hrtimer_start(&serial->release, when, HRTIMER_MODE_ABS_HARD);
}

/* In a hard interrupt on every kernel, since the reply will not wait for the service thread */
enum hrtimer_restart serial_release_line(struct hrtimer *timer)
{
	struct serial_card *serial = container_of(timer, struct serial_card, release);
	unsigned long flags = databoard_lock(serial->card->bus);

	if (serial->finishing && serial->keyed && !databoard_usable(serial->card)) {
		/* This also takes the echo, which would pass for a reply once RTS is released. */
		serial_collect(serial);
		if (serial_has_finished(serial)) {
			serial->keyed = false;
			serial_update(serial);
			databoard_kick(&serial->card->client, 0);
		} else {
			serial_plan_release(serial);
		}
	}
	databoard_unlock(serial->card->bus, flags);
	return HRTIMER_NORESTART;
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

	serial->finishing = (serial->rs485.flags & SER_RS485_ENABLED) && serial->keyed &&
			    !serial_wants_line(serial);
	if (serial->finishing)
		serial_plan_release(serial);

	/* After the last character too, to learn when the shift register takes it */
	serial->sending = serial->buffer_full || serial_has_next(serial);
	serial_update(serial);
	return sent;
}
