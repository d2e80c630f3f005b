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

/* Set beside a character in "received" if it came with an error, or after one that was lost */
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
	bool handshake;		/* CTS or DCD, as the tty was last told */
	bool unreported;	/* get_mctrl() saw it change, and no waiter has been woken yet */
	u64 rings_reported;
	bool kept;		/* the card has the first character of the tty's buffer */
	u64 ready_at;		/* when the line will have been keyed for long enough */

	/* Under the bus lock; "open" changes under both */
	bool open;
	bool receiving, sending;
	bool watching;		/* the tty cares about CTS or DCD */
	bool keyed;		/* a message is being sent, so in RS-485 mode RTS is on */
	bool finishing;		/* the card has the last character of an RS-485 message */
	struct hrtimer release;	/* ends that message's RTS */
	struct serial_rs485 rs485;
	unsigned int mctrl;
	u32 outputs;
	u8 c2, c4;
	u64 rings, errors;
	DECLARE_KFIFO(received, u16, 256);	/* until the service hands them to the tty */
	bool dropped;		/* the last character was lost, because that queue was full */
	u64 rang_at;
	bool ring_held;		/* the ring that was counted last is still going on */
	bool ring_masked;	/* its latch is off for a while, so that it cannot hold the IRQ */
	bool buffer_full;	/* the card's send buffer has not been seen free since our write */
	u64 sent_at;		/* when the last character will have left */
};

static inline struct serial_card *to_serial(struct uart_port *port)
{
	return container_of(port, struct serial_card, port);
}

/* registers.c. serial_set() takes the bus lock; the others are called with it held. */
void serial_set(struct serial_card *serial, bool *field, bool value);
u8 serial_status(struct serial_card *serial);
u8 serial_collect(struct serial_card *serial);
bool serial_urgent(struct databoard_client *client);
bool serial_in_use(struct serial_card *serial);
void serial_write_controls(struct serial_card *serial);
void serial_update(struct serial_card *serial);

/* transmit.c, with the port's lock held. serial_transmit() needs the bus lock too. */
unsigned int serial_unsent(struct serial_card *serial);
bool serial_transmit(struct serial_card *serial, bool may_send);

/* transmit.c, with no lock held */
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
