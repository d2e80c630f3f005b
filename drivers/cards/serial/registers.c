// SPDX-License-Identifier: GPL-2.0-only
/* The 4117's status and control registers, which the tty and the card's own device share. */
#include "serial.h"

/* C2 */
#define SERIAL_C2_OUT2		BIT(4)
#define SERIAL_C2_RTS		BIT(5)
#define SERIAL_C2_SRTS		BIT(6)
#define SERIAL_C2_DTR		BIT(7)

/* C4 */
#define SERIAL_C4_OUT4		BIT(4)
#define SERIAL_C4_RING		BIT(5)
#define SERIAL_C4_RECEIVE	BIT(6)
#define SERIAL_C4_SEND		BIT(7)

#define SERIAL_WATCH_NS		(10 * NSEC_PER_MSEC)

static void serial_count_ring(struct serial_card *serial, u64 timestamp)
{
	bool interrupted = databoard_has_irq(serial->card->bus) && (serial->c4 & SERIAL_C4_RING);

	serial->rings++;
	databoard_announce(&serial->card->node, &(struct databoard_event){
		.timestamp_ns = timestamp,
		.value = serial->rings,
		.type = DATABOARD_EVENT_RING,
		.flags = interrupted ? 0 : DATABOARD_EVENT_F_POLLED,
	});
	/* Only the service can take the port's lock to tell the tty. */
	if (serial->open)
		databoard_kick(&serial->card->client, 0);
}

/* The requests whose interrupt is enabled */
static u8 serial_enabled_requests(const struct serial_card *serial)
{
	return (serial->c4 & SERIAL_C4_RECEIVE ? SERIAL_RECEIVED : 0) |
	       (serial->c4 & SERIAL_C4_SEND ? SERIAL_MAY_SEND : 0) |
	       (serial->c4 & SERIAL_C4_RING ? SERIAL_RING : 0);
}

/* Reading STAT clears ring, so nothing else may read it. */
u8 serial_status(struct serial_card *serial)
{
	struct databoard_card *card = serial->card;
	u8 status = ~databoard_read(card, DATABOARD_IN_STAT);
	/* While the ring latch is not enabled it may miss the signal, so a ring may still last. */
	bool held = serial->ring_held && !(serial->c4 & SERIAL_C4_RING) && serial_in_use(serial);
	u8 requests = status & serial_enabled_requests(serial);

	if (requests)
		databoard_saw_request(&card->client, requests != SERIAL_RING);
	if (status & SERIAL_RING) {
		serial->rang_at = ktime_get_ns();
		if (!serial->ring_held)
			serial_count_ring(serial, serial->rang_at);
		/* If the signal sets the latch for as long as it lasts, that is still one ring. */
		status = ~databoard_read(card, DATABOARD_IN_STAT);
		held |= !!(status & SERIAL_RING);
		serial->ring_masked = held;
	}
	/* The service masks and unmasks the interrupt. */
	if (held != serial->ring_held)
		databoard_kick(&card->client, 0);
	serial->ring_held = held;

	/* The shift register has no status. It takes a frame, and a margin for its clock. */
	if (serial->buffer_full && (status & SERIAL_MAY_SEND)) {
		serial->buffer_full = false;
		serial->sent_at = ktime_get_ns() + serial->tx_frame_ns + serial->tx_frame_ns / 16;
	}
	return card->option[SERIAL_OPTION_ACTIVE] ? status ^ SERIAL_HANDSHAKE : status;
}

/* On two wires the card hears what it sends. */
static bool serial_hears_itself(const struct serial_card *serial)
{
	u32 mode = serial->rs485.flags & (SER_RS485_ENABLED | SER_RS485_RX_DURING_TX);

	return serial->keyed && mode == SER_RS485_ENABLED;
}

/* Return the status, after taking the character that it may announce. */
u8 serial_collect(struct serial_card *serial)
{
	u8 status = serial_status(serial);
	bool bad = (status & SERIAL_ERROR) || serial->dropped;
	u16 character;

	if (!serial->receiving || !(status & SERIAL_RECEIVED))
		return status & ~SERIAL_RECEIVED;
	character = databoard_read(serial->card, DATABOARD_IN_DATA) | (bad ? SERIAL_BAD : 0);
	if (serial_hears_itself(serial))
		return status;
	serial->dropped = !kfifo_put(&serial->received, character);
	serial->errors += (status & SERIAL_ERROR) || serial->dropped;
	return status;
}

bool serial_in_use(struct serial_card *serial)
{
	struct databoard_file *file;

	databoard_for_each_file(file, serial->card)
		if (file->listening)
			return true;
	return serial->open;
}

static bool serial_rts(const struct serial_card *serial)
{
	u32 flags = serial->rs485.flags;

	if (!(flags & SER_RS485_ENABLED))
		return serial->mctrl & TIOCM_RTS;
	return flags & (serial->keyed ? SER_RS485_RTS_ON_SEND : SER_RS485_RTS_AFTER_SEND);
}

void serial_write_controls(struct serial_card *serial)
{
	struct databoard_card *card = serial->card;
	bool irq = databoard_has_irq(card->bus), in_use = serial_in_use(serial);
	u32 frame_ns = U32_MAX;
	u8 c2, c4;

	c2 = (serial->outputs & DATABOARD_SERIAL_OUT2 ? SERIAL_C2_OUT2 : 0) |
	     (serial->outputs & DATABOARD_SERIAL_SRTS ? SERIAL_C2_SRTS : 0) |
	     (serial_rts(serial) ? SERIAL_C2_RTS : 0) |
	     (serial->mctrl & TIOCM_DTR ? SERIAL_C2_DTR : 0);
	/* By the manual the ring latch needs its enable to work, so polling sets that too. */
	c4 = (serial->outputs & DATABOARD_SERIAL_OUT4 ? SERIAL_C4_OUT4 : 0) |
	     (in_use && !serial->ring_masked ? SERIAL_C4_RING : 0) |
	     (irq && serial->receiving ? SERIAL_C4_RECEIVE : 0) |
	     (irq && serial->sending ? SERIAL_C4_SEND : 0);
	if (c2 != serial->c2)
		databoard_write(card, DATABOARD_OUT_C2, c2);
	if (c4 != serial->c4)
		databoard_write(card, DATABOARD_OUT_C4, c4);
	serial->c2 = c2;
	serial->c4 = c4;

	/* The card holds one character each way, so a poll must come twice a frame. */
	if (serial->receiving)
		frame_ns = serial->rx_frame_ns;
	if (serial->sending)
		frame_ns = min(frame_ns, serial->tx_frame_ns);
	databoard_want(&card->client, in_use ? DATABOARD_WANT_IRQ : 0,
		       frame_ns == U32_MAX ? 0 : frame_ns / 2 / NSEC_PER_USEC);

	/* Neither CTS, DCD nor the end of a ring can interrupt, so they are polled. */
	if (irq && in_use && (serial->watching || serial->ring_held || serial->ring_masked))
		databoard_kick(&card->client, SERIAL_WATCH_NS);
}

/* Bring the card, and the way that it is served, in line with the fields. */
void serial_update(struct serial_card *serial)
{
	/* A ring that lasts would hold the line, so its latch is enabled only now and then. */
	if (serial->ring_masked && ktime_get_ns() - serial->rang_at >= SERIAL_WATCH_NS)
		serial->ring_masked = false;
	if (!databoard_usable(serial->card))
		serial_write_controls(serial);
}

void serial_set(struct serial_card *serial, bool *field, bool value)
{
	unsigned long flags = databoard_lock(serial->card->bus);

	*field = value;
	serial_update(serial);
	databoard_unlock(serial->card->bus, flags);
}

/* The card holds one character, and a task may keep the service thread waiting for longer. */
bool serial_urgent(struct databoard_client *client)
{
	struct serial_card *serial = databoard_drvdata(databoard_client_card(client));
	u64 rang_at = serial->rang_at;
	bool may_send;
	u8 status;

	if (databoard_usable(serial->card))
		return false;
	status = serial_collect(serial);
	may_send = serial->sending && (status & SERIAL_MAY_SEND);
	if (!may_send && !(status & SERIAL_RECEIVED) && rang_at == serial->rang_at)
		return false;

	/* Only the service can send. Until it does, that interrupt would hold the line. */
	if (may_send)
		serial->sending = false;
	serial_write_controls(serial);
	databoard_kick(client, 0);
	return true;
}
