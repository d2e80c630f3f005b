// SPDX-License-Identifier: GPL-2.0-only
/* The 4117 as a port of the serial core. */
#include <linux/idr.h>
#include <linux/tty_flip.h>

#include "../../workarounds/tty.h"
#include "serial.h"

/* The card latches a ring and cannot say when it ends. */
#define SERIAL_RING_SHOWN_NS	NSEC_PER_SEC

static DEFINE_IDA(serial_lines);

static struct uart_driver serial_uart = {
	.owner = THIS_MODULE,
	.driver_name = "databoard-serial",
	.dev_name = "ttyDB",
	.nr = DATABOARD_ADDRESSES,
};

static void serial_receive(struct serial_card *serial)
{
	u8 mask = GENMASK(serial->card->option[SERIAL_OPTION_BITS] - 1, 0);
	unsigned int left = kfifo_len(&serial->received);
	struct uart_port *port = &serial->port;
	u16 character;

	if (!left)
		return;
	/* The port's lock makes this the one reader, which needs no other. */
	while (left-- && kfifo_get(&serial->received, &character)) {
		port->icount.rx++;
		uart_insert_char(port, SERIAL_RECEIVED, 0, character & mask,
				 character & SERIAL_BAD ? TTY_FRAME : TTY_NORMAL);
	}
	tty_flip_buffer_push(&port->state->port);
}

static void serial_report_inputs(struct serial_card *serial, bool handshake, u64 rings)
{
	struct uart_port *port = &serial->port;
	bool changed = handshake != serial->handshake || serial->unreported;

	if (!changed && rings == serial->rings_reported)
		return;
	port->icount.rng += rings - serial->rings_reported;
	serial->rings_reported = rings;

	if (changed) {
		serial->handshake = handshake;
		serial->unreported = false;
		if (serial->card->option[SERIAL_OPTION_INPUT])
			uart_handle_dcd_change(port, handshake);
		else
			uart_handle_cts_change(port, handshake);
	}
	wake_up_interruptible(&port->state->port.delta_msr_wait);
}

/* Return whether a character came or went. */
static bool serial_exchange(struct serial_card *serial)
{
	struct databoard_card *card = serial->card;
	struct uart_port *port = &serial->port;
	unsigned long flags = databoard_lock(card->bus);
	unsigned int pending = compat_uart_pending(port);
	bool sent = false;
	u64 rings;
	u8 status;

	if (!serial->open || databoard_usable(card)) {
		databoard_unlock(card->bus, flags);
		return false;
	}
	status = serial_collect(serial);
	rings = serial->rings;
	/* One bit stands for three errors; this one means that more was lost. */
	port->icount.overrun = serial->errors;
	databoard_unlock(card->bus, flags);

	serial_receive(serial);
	/* CTS cannot interrupt, so it is judged before each character. This calls back. */
	serial_report_inputs(serial, status & SERIAL_HANDSHAKE, rings);

	flags = databoard_lock(card->bus);
	if (!databoard_usable(card))
		sent = serial_transmit(serial, status & SERIAL_MAY_SEND);
	databoard_unlock(card->bus, flags);

	if (compat_uart_pending(port) < min_t(unsigned int, pending, WAKEUP_CHARS))
		uart_write_wakeup(port);
	return (status & SERIAL_RECEIVED) || sent;
}

bool serial_tty_service(struct serial_card *serial)
{
	bool found;

	spin_lock_irq(&serial->port.lock);
	found = serial_exchange(serial);
	spin_unlock_irq(&serial->port.lock);
	return found;
}

static unsigned int serial_tx_empty(struct uart_port *port)
{
	struct serial_card *serial = to_serial(port);
	unsigned long flags = databoard_lock(serial->card->bus);
	bool empty = true;

	if (!databoard_usable(serial->card)) {
		serial_status(serial);
		empty = !serial->buffer_full && ktime_get_ns() >= serial->sent_at;
	}
	databoard_unlock(serial->card->bus, flags);
	return empty ? TIOCSER_TEMT : 0;
}

static void serial_set_mctrl(struct uart_port *port, unsigned int mctrl)
{
	struct serial_card *serial = to_serial(port);
	unsigned long flags = databoard_lock(serial->card->bus);

	serial->mctrl = mctrl;
	serial_update(serial);
	databoard_unlock(serial->card->bus, flags);
}

/* The inputs that the card lacks read as asserted. */
static unsigned int serial_get_mctrl(struct uart_port *port)
{
	struct serial_card *serial = to_serial(port);
	struct databoard_card *card = serial->card;
	unsigned int mctrl = TIOCM_CTS | TIOCM_CAR | TIOCM_DSR;
	unsigned long flags = databoard_lock(card->bus);

	if (!databoard_usable(card) &&
	    !!(serial_status(serial) & SERIAL_HANDSHAKE) != serial->handshake) {
		/* The core acts on the answer, so it must hear of the change back too. */
		serial->handshake = !serial->handshake;
		serial->unreported = true;
		databoard_kick(&card->client, 0);
	}
	if (serial->rings && ktime_get_ns() - serial->rang_at < SERIAL_RING_SHOWN_NS)
		mctrl |= TIOCM_RI;
	databoard_unlock(card->bus, flags);

	if (!serial->handshake)
		mctrl &= card->option[SERIAL_OPTION_INPUT] ? ~TIOCM_CAR : ~TIOCM_CTS;
	return mctrl;
}

/* The service works out for itself whether to start or to stop. */
static void serial_review_tx(struct uart_port *port)
{
	struct databoard_card *card = to_serial(port)->card;
	unsigned long flags = databoard_lock(card->bus);

	databoard_kick(&card->client, 0);
	databoard_unlock(card->bus, flags);
}

static void serial_flush_buffer(struct uart_port *port)
{
	port->icount.tx += to_serial(port)->kept;
	to_serial(port)->kept = false;
	serial_review_tx(port);
}

static void serial_stop_rx(struct uart_port *port)
{
	serial_set(to_serial(port), &to_serial(port)->receiving, false);
}

static void serial_enable_ms(struct uart_port *port)
{
	serial_set(to_serial(port), &to_serial(port)->watching, to_serial(port)->open);
}

/* The serial core has no way to refuse one. */
static void serial_break_ctl(struct uart_port *port, int on)
{
	if (on)
		dev_warn_once(port->dev, "a 4117 cannot send a break\n");
}

static int serial_startup(struct uart_port *port)
{
	struct serial_card *serial = to_serial(port);
	struct databoard_card *card = serial->card;
	unsigned long flags;
	u8 status;
	int err;

	spin_lock_irq(&port->lock);
	flags = databoard_lock(card->bus);
	err = databoard_usable(card);
	if (!err) {
		status = serial_status(serial);
		/* What came while the port was closed is nobody's. */
		if (status & SERIAL_RECEIVED)
			databoard_read(card, DATABOARD_IN_DATA);
		kfifo_reset(&serial->received);
		serial->dropped = false;
		serial->handshake = status & SERIAL_HANDSHAKE;
		serial->unreported = false;
		serial->receiving = true;
		/* In RS-485 mode the serial core would not raise DTR as it opens the port. */
		if (card->option[SERIAL_OPTION_RS485] && (serial->rs485.flags & SER_RS485_ENABLED))
			serial->mctrl |= TIOCM_DTR;
		WRITE_ONCE(serial->open, true);
		serial_update(serial);
		databoard_kick(&card->client, 0);
	}
	databoard_unlock(card->bus, flags);
	spin_unlock_irq(&port->lock);
	return err;
}

static void serial_shutdown(struct uart_port *port)
{
	struct serial_card *serial = to_serial(port);
	unsigned long flags;
	unsigned int lost;

	spin_lock_irq(&port->lock);
	lost = serial_unsent(serial);
	serial->kept = false;
	flags = databoard_lock(serial->card->bus);
	WRITE_ONCE(serial->open, false);
	serial->receiving = false;
	serial->sending = false;
	serial->watching = false;
	serial->keyed = false;
	serial_update(serial);
	databoard_unlock(serial->card->bus, flags);
	spin_unlock_irq(&port->lock);

	if (lost)
		dev_warn_ratelimited(port->dev,
				     "%s was closed with %u characters unsent; check flow control and closing_wait\n",
				     port->name, lost);
}

static const char *serial_type(struct uart_port *port)
{
	return "DataBoard 4117";
}

static const struct uart_ops serial_ops = {
	.tx_empty = serial_tx_empty,
	.set_mctrl = serial_set_mctrl,
	.get_mctrl = serial_get_mctrl,
	.stop_tx = serial_review_tx,
	.start_tx = serial_review_tx,
	.flush_buffer = serial_flush_buffer,
	.stop_rx = serial_stop_rx,
	.enable_ms = serial_enable_ms,
	.break_ctl = serial_break_ctl,
	.startup = serial_startup,
	.shutdown = serial_shutdown,
	.set_termios = serial_set_termios,
	.type = serial_type,
	.config_port = serial_config_port,
	.verify_port = serial_verify_port,
};

int serial_tty_add(struct serial_card *serial)
{
	struct uart_port *port = &serial->port;
	int err, line = ida_alloc_max(&serial_lines, serial_uart.nr - 1, GFP_KERNEL);

	if (line < 0)
		return line;
	port->line = line;
	port->dev = databoard_dev(serial->card);
	port->ops = &serial_ops;
	serial_init_settings(serial, databoard_uart_tty_port(&serial_uart, line));

	err = uart_add_one_port(&serial_uart, port);
	if (err)
		ida_free(&serial_lines, line);
	serial->registered = !err;
	return err;
}

void serial_tty_remove(struct serial_card *serial)
{
	if (!serial->registered)
		return;
	uart_remove_one_port(&serial_uart, &serial->port);
	ida_free(&serial_lines, serial->port.line);
}

int __init serial_tty_init(void)
{
	int err = uart_register_driver(&serial_uart);

	if (!err)
		databoard_uart_pin_owner(&serial_uart);
	return err;
}

void serial_tty_exit(void)
{
	uart_unregister_driver(&serial_uart);
}
