// SPDX-License-Identifier: GPL-2.0-only
/* What termios, setserial and TIOCSRS485 can change on a 4117, and what its jumpers fix. */
#include <linux/math64.h>
#include <linux/tty.h>

#include "../../workarounds/tty.h"
#include "serial.h"

/* The serial core refuses every TIOCSSERIAL on a port with a lower baud_base. */
#define SERIAL_MIN_BAUD_BASE	9600
/* The serial core's own closing_wait, and the most that struct serial_struct can hold */
#define SERIAL_USUAL_WAIT_S	30
#define SERIAL_SHOWN_WAIT_S	(U16_MAX / 100)

/* As in "9600 baud 8N1" */
static void serial_describe(char *text, const struct ktermios *termios)
{
	speed_t out = tty_termios_baud_rate(termios), in = termios->c_ispeed;
	tcflag_t cflag = termios->c_cflag;
	char parity = (cflag & CMSPAR ? "SM" : "EO")[!!(cflag & PARODD)];
	char split[12] = "";

	if (out && in != out)
		snprintf(split, sizeof(split), "/%u", in);
	snprintf(text, SERIAL_SETTINGS_SIZE, "%u%s baud %u%c%u%s", out, split,
		 tty_get_char_size(cflag), cflag & PARENB ? parity : 'N', cflag & CSTOPB ? 2 : 1,
		 cflag & CRTSCTS ? " crtscts" : "");
}

static void serial_impose_jumpers(struct serial_card *serial, struct ktermios *termios)
{
	static const tcflag_t sizes[] = { CS5, CS6, CS7, CS8 };
	static const tcflag_t parities[] = {
		[SERIAL_PARITY_EVEN] = PARENB,
		[SERIAL_PARITY_ODD] = PARENB | PARODD,
	};
	const u32 *option = serial->card->option;

	termios->c_cflag &= ~(CSIZE | CSTOPB | PARENB | PARODD | CMSPAR);
	termios->c_cflag |= sizes[option[SERIAL_OPTION_BITS] - 5] |
			    parities[option[SERIAL_OPTION_PARITY]] |
			    (option[SERIAL_OPTION_STOP] == 2 ? CSTOPB : 0);
	if (option[SERIAL_OPTION_INPUT])
		termios->c_cflag &= ~CRTSCTS;
	/* B0 is no speed, but a request to drop DTR. */
	if (termios->c_cflag & CBAUD)
		tty_termios_encode_baud_rate(termios, serial->rx_baud, serial->tx_baud);
}

/* Hand back what the jumpers are, whatever was asked. Few programs look, so say it too. */
void serial_set_termios(struct uart_port *port, struct ktermios *termios,
			const struct ktermios *old)
{
	char asked[SERIAL_SETTINGS_SIZE], given[SERIAL_SETTINGS_SIZE];
	struct serial_card *serial = to_serial(port);
	bool dcd = serial->card->option[SERIAL_OPTION_INPUT];

	serial_describe(asked, termios);
	serial_impose_jumpers(serial, termios);
	serial_describe(given, termios);
	/* With no old settings, the port is being opened and nobody has asked. */
	if (old && strcmp(asked, given) && strcmp(asked, serial->refused)) {
		strscpy(serial->refused, asked, sizeof(serial->refused));
		dev_warn_ratelimited(port->dev,
				     "%s was asked for %s, but is declared as %s; jumpers set the speed (rows A-D) and the framing (J1-J5)%s\n",
				     port->name, asked, given,
				     dcd ? ", and crtscts needs input=cts" : "");
	}

	spin_lock_irq(&port->lock);
	uart_update_timeout(port, termios->c_cflag, serial->tx_baud);
	port->ignore_status_mask = termios->c_cflag & CREAD ? 0 : SERIAL_RECEIVED;
	serial_set(serial, &serial->watching,
		   dcd ? !(termios->c_cflag & CLOCAL) : termios->c_cflag & CRTSCTS);
	spin_unlock_irq(&port->lock);
}

/* The serial core would ignore most of these, and report success. */
int serial_verify_port(struct uart_port *port, struct serial_struct *wanted)
{
	if (wanted->baud_base != port->uartclk / 16 || wanted->type != port->type ||
	    wanted->irq || wanted->port ||
	    (wanted->xmit_fifo_size && wanted->xmit_fifo_size != port->fifosize))
		return -EINVAL;
	return 0;
}

/* This is called for TIOCSERCONFIG. A declared card leaves nothing to detect. */
void serial_config_port(struct uart_port *port, int flags)
{
	databoard_uart_survive_autoconfig(port);
}

static int serial_config_rs485(struct uart_port *port, struct ktermios *termios,
			       struct serial_rs485 *rs485)
{
	struct serial_card *serial = to_serial(port);
	unsigned long flags = databoard_lock(serial->card->bus);

	serial->rs485 = *rs485;
	serial->mctrl = port->mctrl;
	serial_update(serial);
	databoard_kick(&serial->card->client, 0);
	databoard_unlock(serial->card->bus, flags);
	return 0;
}

/* Long enough for a full buffer, on a card whose clock is a little slow */
static unsigned int serial_closing_wait_s(const struct serial_card *serial)
{
	u64 full_ns = (u64)UART_XMIT_SIZE * serial->tx_frame_ns;
	unsigned int seconds = div_u64(full_ns + full_ns / 16, NSEC_PER_SEC) + 1;

	/*
	 * TIOCGSERIAL cuts the wait to 16 bits of centiseconds, and setserial writes that back.
	 * A multiple of the longest wait that fits is cut to nearly that wait, and not to nothing.
	 */
	if (seconds > SERIAL_SHOWN_WAIT_S)
		return roundup(seconds, SERIAL_SHOWN_WAIT_S);
	return max_t(unsigned int, seconds, SERIAL_USUAL_WAIT_S);
}

void serial_init_settings(struct serial_card *serial, struct tty_port *tty_port)
{
	struct uart_port *port = &serial->port;

	port->type = PORT_GENERIC;
	port->flags = UPF_FIXED_PORT | UPF_FIXED_TYPE;
	port->uartclk = 16 * max_t(u32, serial->tx_baud, SERIAL_MIN_BAUD_BASE);
	/* The buffer and the shift register */
	port->fifosize = 2;
	port->rs485_config = serial_config_rs485;
	port->rs485_supported = (struct serial_rs485){
		.flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND |
			 SER_RS485_RX_DURING_TX,
		.delay_rts_before_send = 1,
		.delay_rts_after_send = 1,
	};
	/* The serial core does not configure a port that has no address of its own, so we do. */
	if (serial->card->option[SERIAL_OPTION_RS485]) {
		port->rs485.flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND;
		serial_config_rs485(port, NULL, &port->rs485);
	}
	/* Otherwise these would be what setserial gave the last card that had this tty number. */
	tty_port->close_delay = HZ / 2;
	tty_port->closing_wait = serial_closing_wait_s(serial) * HZ;
}
