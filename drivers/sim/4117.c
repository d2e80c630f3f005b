// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 4117 serial port, and the equipment at the far end of its cable.
 *
 * The file "line" is that far end: what is written to it arrives at the card one
 * frame after another, and what the card has sent can be read from it.
 */
#include <linux/debugfs.h>
#include <linux/kfifo.h>
#include <linux/math64.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "models.h"

#define LINE_BYTES	SZ_64K
#define CHUNK		256

/* C2 */
#define RTS		0x20
/* C4 */
#define ON_RING		0x20
#define ON_RECEIVE	0x40
#define ON_SEND		0x80

/* Which level of RTS turns on the driver of a two-wire line */
enum { FULL_DUPLEX, KEYED_BY_RTS, KEYED_BY_NO_RTS };

struct uart {
	struct sim_part part;
	u8 *memory;
	DECLARE_KFIFO_PTR(incoming, u8);
	DECLARE_KFIFO_PTR(outgoing, u8);
	u64 arrives, leaves;	/* when the frame on each wire ends */
	u8 received, buffer, shifting;
	bool waiting, error, full;
	bool frame_cut;		/* the line's driver was off for part of the frame being sent */
	bool just_keyed;	/* no frame has begun since that driver came on */
	u64 keyed_at;
	s64 c2, c4, ring, overruns, dropped;
	s64 baud, rx_baud, bits, parity, stop, j6, j7, j8;
	s64 cts, spare, ring_held, garble, echo, obey_rts;
	s64 ring_ungated, half_duplex, cut, lead_ns, lag_ns, left_at;
};

static struct uart *to_uart(struct sim_part *part)
{
	return container_of(part, struct uart, part);
}

static u64 frame_ns(const struct uart *uart, u32 baud)
{
	u64 half_bits = 2 * (1 + uart->bits + uart->parity + uart->stop);

	/* Two stop bits are one and a half with a word of five. */
	half_bits -= uart->bits == 5 && uart->stop == 2;
	return div_u64(half_bits * NSEC_PER_SEC, 2 * baud);
}

static bool driving(const struct uart *uart)
{
	return uart->half_duplex != (uart->c2 & RTS ? KEYED_BY_NO_RTS : KEYED_BY_RTS);
}

/* The manual asks for the enable, but may mean only that the interrupt needs it. */
static bool hears_ring(const struct uart *uart)
{
	return uart->j8 && (uart->ring_ungated || (uart->c4 & ON_RING));
}

static void start_frames(struct uart *uart, u64 now)
{
	if (uart->leaves == SIM_NEVER && uart->full) {
		uart->shifting = uart->buffer & GENMASK(uart->bits - 1, 0);
		uart->full = false;
		uart->leaves = now + frame_ns(uart, uart->baud);
		uart->frame_cut = !driving(uart);
		if (uart->just_keyed)
			uart->lead_ns = now - uart->keyed_at;
		uart->just_keyed = false;
	}
	if (uart->arrives == SIM_NEVER && !kfifo_is_empty(&uart->incoming) &&
	    (!uart->obey_rts || (uart->c2 & RTS)))
		uart->arrives = now + frame_ns(uart, uart->rx_baud ?: uart->baud);
}

static void receive(struct uart *uart, u8 character)
{
	/* The manual does not say what the bits above the word are. */
	uart->received = character | 0xff << uart->bits;
	uart->error = uart->waiting || uart->garble;
	uart->overruns += uart->waiting;
	uart->garble -= uart->garble > 0;
	uart->waiting = true;
}

static void arrive(struct uart *uart)
{
	u8 character;

	uart->arrives = SIM_NEVER;
	if (!kfifo_get(&uart->incoming, &character))
		return;
	if (uart->half_duplex && driving(uart))
		uart->cut++;
	else
		receive(uart, character);
}

static void leave(struct uart *uart)
{
	uart->left_at = uart->leaves;
	uart->leaves = SIM_NEVER;
	uart->cut += uart->frame_cut;
	if (uart->frame_cut)
		return;
	if (uart->half_duplex)
		receive(uart, uart->shifting);
	if (uart->echo)
		uart->dropped += !kfifo_put(&uart->incoming, uart->shifting);
	else
		uart->dropped += !kfifo_put(&uart->outgoing, uart->shifting);
}

static u64 uart_run(struct sim_part *part)
{
	struct uart *uart = to_uart(part);
	u64 next;

	while ((next = min(uart->arrives, uart->leaves)) <= part->now) {
		if (next == uart->arrives)
			arrive(uart);
		else
			leave(uart);
		start_frames(uart, next);
	}
	start_frames(uart, part->now);
	uart->ring |= uart->ring_held && hears_ring(uart);
	return min(uart->arrives, uart->leaves);
}

static bool may_send(const struct uart *uart)
{
	return !uart->full && (uart->cts || !uart->j6);
}

static bool uart_interrupting(struct sim_part *part)
{
	const struct uart *uart = to_uart(part);

	return ((uart->c4 & ON_RING) && uart->ring) || ((uart->c4 & ON_RECEIVE) && uart->waiting) ||
	       ((uart->c4 & ON_SEND) && may_send(uart));
}

static u8 uart_read(struct sim_part *part, unsigned int port)
{
	struct uart *uart = to_uart(part);
	u8 active;

	if (port == SIM_IN_DATA && !uart->waiting) {
		sim_violation(part, "a read with no character waiting");
		return sim_garbage();
	}
	if (port == SIM_IN_DATA) {
		uart->waiting = false;
		return uart->received;
	}
	if (port != SIM_IN_STAT)
		return SIM_FLOATING;

	/* With J7 fitted, as in the manual's example, bit 3 is 0 when the far end is ready. */
	active = (uart->waiting && (uart->c4 & ON_RECEIVE)) | may_send(uart) << 1 |
		 (may_send(uart) && (uart->c4 & ON_SEND)) << 2 | (uart->cts == uart->j7) << 3 |
		 !uart->spare << 4 | uart->ring << 5 | uart->error << 6 | uart->waiting << 7;
	uart->ring = false;
	return ~active;
}

static void uart_reset(struct sim_part *part)
{
	struct uart *uart = to_uart(part);

	uart->c2 = 0;
	uart->c4 = 0;
	uart->ring = false;
	uart->waiting = false;
	uart->error = false;
	uart->full = false;
	uart->leaves = SIM_NEVER;
}

static void set_c2(struct uart *uart, u8 value)
{
	bool drove = driving(uart);

	uart->c2 = value;
	if (!drove && driving(uart)) {
		uart->keyed_at = uart->part.now;
		uart->just_keyed = true;
	} else if (drove && !driving(uart)) {
		uart->lag_ns = uart->part.now - uart->left_at;
		uart->frame_cut = true;
	}
}

static void uart_write(struct sim_part *part, unsigned int port, u8 value)
{
	struct uart *uart = to_uart(part);

	switch (port) {
	case SIM_OUT_DATA:
		/* CTS can stop the card between a look at STAT and the write. */
		if (uart->full)
			sim_violation(part, "a character before the buffer was empty");
		uart->buffer = value;
		uart->full = true;
		break;
	case SIM_OUT_C2:
		set_c2(uart, value);
		break;
	case SIM_OUT_C3:
		uart_reset(part);
		break;
	case SIM_OUT_C4:
		uart->c4 = value;
		break;
	default:
		sim_violation(part, "a write to C1");
	}
}

static void uart_init(struct sim_part *part)
{
	struct uart *uart = to_uart(part);

	uart->arrives = SIM_NEVER;
	uart->leaves = SIM_NEVER;
	uart->baud = 1200;
	uart->bits = 8;
	uart->stop = 2;
	uart->j7 = true;
	uart->j8 = true;
	uart->cts = true;
	uart->spare = true;
}

static void uart_ring(struct sim_part *part, s64 value)
{
	to_uart(part)->ring |= value && hears_ring(to_uart(part));
}

static s64 uart_queued(struct sim_part *part)
{
	return kfifo_len(&to_uart(part)->incoming);
}

/* Never blocks: 0 means that nothing more has come yet. */
static ssize_t line_read(struct file *filp, char __user *buf, size_t count, loff_t *pos)
{
	struct uart *uart = filp->private_data;
	u8 chunk[CHUNK];

	raw_spin_lock_irq(&sim_lock);
	sim_enter(&uart->part, ktime_get_boottime_ns());
	count = kfifo_out(&uart->outgoing, chunk, min(count, sizeof(chunk)));
	sim_leave(&uart->part);
	raw_spin_unlock_irq(&sim_lock);
	return copy_to_user(buf, chunk, count) ? -EFAULT : count;
}

static ssize_t line_write(struct file *filp, const char __user *buf, size_t count, loff_t *pos)
{
	struct uart *uart = filp->private_data;
	u8 chunk[CHUNK];
	size_t taken;

	count = min(count, sizeof(chunk));
	if (copy_from_user(chunk, buf, count))
		return -EFAULT;
	raw_spin_lock_irq(&sim_lock);
	sim_enter(&uart->part, ktime_get_boottime_ns());
	taken = kfifo_in(&uart->incoming, chunk, count);
	sim_leave(&uart->part);
	raw_spin_unlock_irq(&sim_lock);
	return count && !taken ? -ENOSPC : taken;
}

static const struct file_operations line_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.read = line_read,
	.write = line_write,
};

static int uart_create(struct sim_part *part)
{
	struct uart *uart = to_uart(part);
	int err;

	uart->memory = kvmalloc(2 * LINE_BYTES, GFP_KERNEL);
	if (!uart->memory)
		return -ENOMEM;
	err = kfifo_init(&uart->incoming, uart->memory, LINE_BYTES);
	if (!err)
		err = kfifo_init(&uart->outgoing, uart->memory + LINE_BYTES, LINE_BYTES);
	if (err) {
		kvfree(uart->memory);
		return err;
	}
	/* The file can be used from here on, so the model must be able to run. */
	uart_init(part);
	debugfs_create_file("line", 0600, part->dir, uart, &line_fops);
	return 0;
}

static void uart_destroy(struct sim_part *part)
{
	kvfree(to_uart(part)->memory);
}

static const struct sim_attr uart_attrs[] = {
	{ SIM_GAUGE(struct uart, c2), .hex = true },
	{ SIM_GAUGE(struct uart, c4), .hex = true },
	{ SIM_GAUGE(struct uart, overruns) },
	{ SIM_GAUGE(struct uart, dropped) },
	{ SIM_GAUGE(struct uart, cut) },
	{ SIM_GAUGE(struct uart, lead_ns) },
	{ SIM_GAUGE(struct uart, lag_ns) },
	{ SIM_GAUGE(struct uart, left_at) },
	{ .name = "queued", .get = uart_queued },
	{ SIM_KNOB(struct uart, baud, 50, 19200) },
	{ SIM_KNOB(struct uart, rx_baud, 0, 19200) },
	{ SIM_KNOB(struct uart, bits, 5, 8) },
	{ SIM_KNOB(struct uart, parity, 0, 1) },
	{ SIM_KNOB(struct uart, stop, 1, 2) },
	{ SIM_KNOB(struct uart, j6, 0, 1) },
	{ SIM_KNOB(struct uart, j7, 0, 1) },
	{ SIM_KNOB(struct uart, j8, 0, 1) },
	{ SIM_KNOB(struct uart, cts, 0, 1) },
	{ SIM_KNOB(struct uart, spare, 0, 1) },
	{ SIM_KNOB(struct uart, ring, 0, 1), .set = uart_ring },
	{ SIM_KNOB(struct uart, ring_held, 0, 1) },
	{ SIM_KNOB(struct uart, ring_ungated, 0, 1) },
	{ SIM_KNOB(struct uart, garble, 0, S32_MAX) },
	{ SIM_KNOB(struct uart, echo, 0, 1) },
	{ SIM_KNOB(struct uart, obey_rts, 0, 1) },
	{ SIM_KNOB(struct uart, half_duplex, FULL_DUPLEX, KEYED_BY_NO_RTS) },
	{}
};

const struct sim_model sim_4117 = {
	.type = "4117",
	.size = sizeof(struct uart),
	.attrs = uart_attrs,
	.addresses = BIT_ULL(20),
	.create = uart_create,
	.destroy = uart_destroy,
	.reset = uart_reset,
	.run = uart_run,
	.read = uart_read,
	.write = uart_write,
	.interrupting = uart_interrupting,
};
