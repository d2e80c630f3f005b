// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 4002's interface: ready, the lengths of its commands, and its events.
 *
 * What the commands do is unknown, so they are only recorded. Nothing moves, and
 * events and switches come from the side channel.
 */
#include <linux/debugfs.h>
#include <linux/seq_file.h>

#include "models.h"

#define TABLE_BYTES	240
#define RESTART_NS	(2 * NSEC_PER_MSEC)

#define EVENTS		0x27
#define ON_READY	0x40
#define ON_EVENT	0x80
#define WATCH_OUT	0x80

struct servo {
	struct sim_part part;
	u64 ready_at, ready_until;
	u8 bytes[1 + TABLE_BYTES];
	unsigned int length, wanted;
	u8 word;
	bool pending, armed, announce;
	s64 enables, commands, resets, started, watch_out;
	s64 switches, reply, byte_us, hang_after, reset_raises_event, ready_lag_us;
	s64 interrupt_needs_both;
};

static struct servo *to_servo(struct sim_part *part)
{
	return container_of(part, struct servo, part);
}

static bool servo_ready(const struct servo *servo)
{
	return servo->part.now >= servo->ready_at && servo->hang_after;
}

static bool servo_seems_ready(const struct servo *servo)
{
	return servo_ready(servo) || servo->part.now < servo->ready_until;
}

static void servo_reset(struct sim_part *part)
{
	struct servo *servo = to_servo(part);

	servo->ready_at = part->now + RESTART_NS;
	servo->wanted = 0;
	servo->word = 0;
	servo->pending = false;
	servo->armed = false;
	servo->announce = servo->reset_raises_event;
	servo->enables = 0;
	servo->started = false;
	servo->watch_out = true;
	servo->resets++;
}

static u64 servo_run(struct sim_part *part)
{
	struct servo *servo = to_servo(part);

	/* Each event word needs a write to C4 of its own. */
	if (servo->armed && (servo->word || servo->announce)) {
		servo->pending = true;
		servo->armed = false;
	}
	return (servo->enables & ON_READY) && servo->ready_at > part->now ? servo->ready_at :
									    SIM_NEVER;
}

static bool servo_interrupting(struct sim_part *part)
{
	const struct servo *servo = to_servo(part);

	if (servo->interrupt_needs_both && (~servo->enables & (ON_READY | ON_EVENT)))
		return false;
	return ((servo->enables & ON_READY) && servo_ready(servo)) ||
	       ((servo->enables & ON_EVENT) && servo->pending);
}

static u8 servo_read(struct sim_part *part, unsigned int port)
{
	struct servo *servo = to_servo(part);
	u8 word = servo->word | (servo->watch_out ? WATCH_OUT : 0);

	if (port == SIM_IN_STAT)
		return servo_interrupting(part) | servo->pending << 1 | (servo->switches & 0x7c) |
		       servo_seems_ready(servo) << 7;
	if (port != SIM_IN_DATA)
		return SIM_FLOATING;
	if (!servo->pending)
		return servo->reply;
	servo->word = 0;
	servo->pending = false;
	servo->announce = false;
	return word;
}

static void servo_command(struct servo *servo, u8 letter)
{
	if (!letter || !strchr("ADGLMNOPQRSVW", letter)) {
		sim_violation(&servo->part, "bad command %#x", letter);
		return;
	}
	servo->bytes[0] = letter;
	servo->length = 1;
	servo->wanted = strchr("DNP", letter) ? 3 : letter == 'R' ? 2 :
			letter == 'S' ? TABLE_BYTES : 0;
	servo->commands++;
	/* Only a reset is known to stop the card. */
	servo->started |= letter == 'G';
	if (letter == 'W')
		servo->watch_out = false;
}

static void servo_write(struct sim_part *part, unsigned int port, u8 value)
{
	struct servo *servo = to_servo(part);

	if (port == SIM_OUT_C3) {
		servo_reset(part);
		return;
	}
	if (port == SIM_OUT_C1 || !servo_ready(servo)) {
		sim_violation(part, port == SIM_OUT_C1 ? "a write to C1" : "a write before ready");
		return;
	}
	servo->ready_until = part->now + servo->ready_lag_us * NSEC_PER_USEC;
	servo->ready_at = servo->ready_until + servo->byte_us * NSEC_PER_USEC;
	servo->hang_after -= servo->hang_after > 0;

	if (port == SIM_OUT_DATA) {
		if (!servo->wanted) {
			sim_violation(part, "data that no command wants");
			return;
		}
		servo->bytes[servo->length++] = value;
		servo->wanted--;
		return;
	}

	/* How a slope table ends is unknown: here, anything else ends it. */
	if (servo->wanted && (servo->bytes[0] != 'S' || servo->length == 1))
		sim_violation(part, "a command was cut short");
	servo->wanted = 0;
	if (port == SIM_OUT_C2) {
		servo_command(servo, value);
	} else {
		servo->enables = value;
		servo->armed = true;
	}
}

static void servo_init(struct sim_part *part)
{
	struct servo *servo = to_servo(part);

	servo->watch_out = true;
	servo->byte_us = 100;
	servo->hang_after = -1;
}

static s64 servo_get_events(struct sim_part *part)
{
	return to_servo(part)->word;
}

static void servo_set_events(struct sim_part *part, s64 events)
{
	to_servo(part)->word |= events & to_servo(part)->enables & EVENTS;
}

static void servo_restart(struct sim_part *part, s64 value)
{
	if (value)
		servo_reset(part);
}

static int servo_last_show(struct seq_file *s, void *unused)
{
	const struct servo *servo = s->private;
	unsigned int i;

	raw_spin_lock_irq(&sim_lock);
	for (i = 0; i < servo->length; i++)
		seq_printf(s, i ? " %02x" : "%c", servo->bytes[i]);
	raw_spin_unlock_irq(&sim_lock);
	seq_putc(s, '\n');
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(servo_last);

static int servo_create(struct sim_part *part)
{
	debugfs_create_file("last_command", 0400, part->dir, to_servo(part), &servo_last_fops);
	return 0;
}

static const struct sim_attr servo_attrs[] = {
	{ SIM_GAUGE(struct servo, enables), .hex = true },
	{ SIM_GAUGE(struct servo, commands) },
	{ SIM_GAUGE(struct servo, resets) },
	{ SIM_GAUGE(struct servo, started) },
	{ .name = "events", .max = 0xff, .hex = true,
	  .get = servo_get_events, .set = servo_set_events },
	{ SIM_KNOB(struct servo, watch_out, 0, 1), .set = servo_restart },
	{ SIM_KNOB(struct servo, switches, 0, 0x7c), .hex = true },
	{ SIM_KNOB(struct servo, reply, 0, 0xff), .hex = true },
	{ SIM_KNOB(struct servo, byte_us, 1, 10 * USEC_PER_SEC) },
	{ SIM_KNOB(struct servo, ready_lag_us, 0, USEC_PER_SEC) },
	{ SIM_KNOB(struct servo, hang_after, -1, S32_MAX) },
	{ SIM_KNOB(struct servo, reset_raises_event, 0, 1) },
	{ SIM_KNOB(struct servo, interrupt_needs_both, 0, 1) },
	{}
};

const struct sim_model sim_4002 = {
	.type = "4002",
	.size = sizeof(struct servo),
	.attrs = servo_attrs,
	.addresses = BIT_ULL(18),
	.create = servo_create,
	.init = servo_init,
	.reset = servo_reset,
	.run = servo_run,
	.read = servo_read,
	.write = servo_write,
	.interrupting = servo_interrupting,
};
