/* SPDX-License-Identifier: GPL-2.0-only */
/* The 4117. Lock order: the port's lock, the bus lock. */
#ifndef _SERIAL_SERIAL_H
#define _SERIAL_SERIAL_H

#include <compat/serial.h>
#include <linux/databoard.h>

/* STAT, as serial_status() returns it: inverted, so that a set bit is active */
#define SERIAL_MAY_SEND		BIT(1)
#define SERIAL_HANDSHAKE	BIT(3)	/* the one input for CTS or DCD */
#define SERIAL_SPARE		BIT(4)
#define SERIAL_RING		BIT(5)
#define SERIAL_ERROR		BIT(6)	/* parity, framing or overrun */
#define SERIAL_RECEIVED		BIT(7)

/* Beside a character in "received" */
#define SERIAL_BAD		BIT(8)

#define SERIAL_SETTINGS_SIZE	40

enum {
	SERIAL_OPTION_BAUD, SERIAL_OPTION_RX_BAUD, SERIAL_OPTION_BITS, SERIAL_OPTION_PARITY,
	SERIAL_OPTION_STOP, SERIAL_OPTION_INPUT, SERIAL_OPTION_ACTIVE, SERIAL_OPTION_J6,
	SERIAL_OPTION_RS485,
};

enum { SERIAL_PARITY_NONE, SERIAL_PARITY_EVEN, SERIAL_PARITY_ODD };

struct serial_card {
	struct uart_port port;
	struct databoard_card *card;
	u32 tx_baud, rx_baud;
	u32 tx_frame_ns, rx_frame_ns;
	bool registered;
	char refused[SERIAL_SETTINGS_SIZE];	/* as last logged; under the tty port's mutex */

	/* Under the port's lock */
	bool handshake;		/* as the tty last heard */
	bool unreported;	/* it heard by asking, and its waiters do not know */
	u64 rings_reported;
	bool kept;		/* the card has the first character of the tty's buffer */
	u64 ready_at;		/* when the line will have been keyed for long enough */

	/* Under the bus lock; "open" changes under both */
	bool open;
	bool receiving, sending;
	bool watching;		/* the tty cares about CTS or DCD */
	bool keyed;		/* from before the first character until after the last */
	bool finishing;		/* the card has the last character of an RS-485 message */
	struct hrtimer release;	/* ends that message's RTS */
	struct serial_rs485 rs485;
	unsigned int mctrl;
	u32 outputs;
	u8 c2, c4;
	u64 rings, errors;
	DECLARE_KFIFO(received, u16, 256);	/* until the service hands them to the tty */
	bool dropped;		/* one found that full */
	u64 rang_at;
	bool ring_held, ring_rests;
	bool buffer_full;	/* not seen free since the last character */
	u64 sent_at;		/* when the last character will have left */
};

static inline struct serial_card *to_serial(struct uart_port *port)
{
	return container_of(port, struct serial_card, port);
}

/* registers.c; all but the first with the bus lock held */
void serial_set(struct serial_card *serial, bool *field, bool value);
u8 serial_status(struct serial_card *serial);
u8 serial_collect(struct serial_card *serial);
bool serial_urgent(struct databoard_client *client);
bool serial_in_use(struct serial_card *serial);
void serial_write_controls(struct serial_card *serial);
void serial_update(struct serial_card *serial);

/* transmit.c, with the port's lock held, and for the second the bus lock */
unsigned int serial_unsent(struct serial_card *serial);
bool serial_transmit(struct serial_card *serial, bool may_send);

/* and with neither */
enum hrtimer_restart serial_release_line(struct hrtimer *timer);

/* settings.c */
void serial_set_termios(struct uart_port *port, struct ktermios *termios,
			const struct ktermios *old);
int serial_verify_port(struct uart_port *port, struct serial_struct *wanted);
void serial_config_port(struct uart_port *port, int flags);
void serial_init_settings(struct serial_card *serial, struct tty_port *tty_port);

/* tty.c */
bool serial_tty_service(struct serial_card *serial);
int serial_tty_add(struct serial_card *serial);
void serial_tty_remove(struct serial_card *serial);
int serial_tty_init(void);
void serial_tty_exit(void);

#endif
