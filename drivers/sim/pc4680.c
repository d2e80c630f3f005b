// SPDX-License-Identifier: GPL-2.0-only
/* The PC4680 converter, after appendix C of its manual. */
#include "hd146818.h"
#include "i8255.h"
#include "rack.h"

struct converter {
	struct sim_part part;
	struct sim_rack rack;
	struct sim_part *clock;
	struct sim_i8255 ic14, ic15;
	u8 clock_bus;
	s64 prom_size, s3, spare_inputs, foreign, recovery_ns;
	s64 forwarded;	/* bit N: a bridge passes port N on to the ISA bus */
};

static struct converter *to_converter(struct sim_part *part)
{
	return container_of(part, struct converter, part);
}

static u8 status(const struct converter *conv)
{
	const struct sim_rack *rack = &conv->rack;
	bool clock = conv->clock && conv->clock->asserting;
	bool cards = conv->part.children_asserting > clock && sim_rack_interrupting(rack);

	return ~((clock ? 0x01 : 0) |
		 (rack->cable && (cards || rack->stuck || rack->chatter_level) ? 0x40 : 0) |
		 (rack->cable && rack->resin ? 0x80 : 0));
}

static bool converter_interrupting(struct sim_part *part)
{
	return status(to_converter(part)) != 0xff;
}

/* The spare pins as one number: IC15's B7 and C2-7, then IC14's C0-3 */
static u8 ic15_pins(const struct converter *conv, unsigned int port)
{
	const u8 outside[] = { 0xff, 0x7f | conv->spare_inputs << 7,
			       0x03 | conv->spare_inputs << 1 };

	return sim_i8255_pins(&conv->ic15, port, outside[port]);
}

static u8 ic14_c_pins(const struct converter *conv)
{
	return sim_i8255_pins(&conv->ic14, SIM_PORT_C, 0xf0 | conv->spare_inputs >> 7);
}

static s64 spare_pins_get(struct sim_part *part)
{
	const struct converter *conv = to_converter(part);

	return ic15_pins(conv, SIM_PORT_B) >> 7 | (ic15_pins(conv, SIM_PORT_C) & 0xfc) >> 1 |
	       (ic14_c_pins(conv) & 0x0f) << 7;
}

/* Byte N of the PROM is N + N / 256, so that every address line shows. */
static u8 prom_data(struct converter *conv)
{
	u8 high = ic15_pins(conv, SIM_PORT_B) | (conv->s3 ? 0 : 0x40);
	unsigned int address = (high << 8 | ic15_pins(conv, SIM_PORT_A)) & (conv->prom_size - 1);

	if (!conv->prom_size || (ic15_pins(conv, SIM_PORT_C) & 0x03))
		return SIM_FLOATING;
	if (conv->prom_size < 0x8000 && !(high & 0x40)) {
		sim_violation(&conv->part, "the PROM was read with its programming pin low");
		return sim_garbage();
	}
	return address + (address >> 8);
}

static void select_8255(struct converter *conv, unsigned int port)
{
	if (port >= 8)
		sim_i8255_select(&conv->part, port >= 12 ? &conv->ic14 : &conv->ic15,
				 conv->recovery_ns);
}

static u8 converter_read(struct sim_part *part, unsigned int port)
{
	struct converter *conv = to_converter(part);

	sim_fault_count_access(&conv->rack);
	if (!(conv->forwarded & BIT(port)))
		return SIM_FLOATING;
	if (conv->foreign)
		return 0;
	select_8255(conv, port);
	switch (port) {
	case 0 ... 2:
		return sim_rack_read(&conv->rack, port);
	case 5:
		sim_enter(conv->clock, part->now);
		sim_leave(conv->clock);
		sim_rack_catch_up(&conv->rack);
		return status(conv);
	case 7:
		sim_rack_reset(&conv->rack);
		return SIM_FLOATING;
	case 8 ... 10:
		return ic15_pins(conv, port - 8);
	case 12:
		return sim_i8255_pins(&conv->ic14, SIM_PORT_A, conv->clock_bus);
	case 13:
		return sim_i8255_pins(&conv->ic14, SIM_PORT_B, prom_data(conv));
	case 14:
		return ic14_c_pins(conv);
	default:
		return SIM_FLOATING;
	}
}

static void ic14_write(struct converter *conv, unsigned int port, u8 value)
{
	struct sim_hd146818_pins pins;
	u8 lines;

	sim_i8255_write(&conv->part, &conv->ic14, port, value);
	lines = ic14_c_pins(conv);
	pins = (struct sim_hd146818_pins){
		.not_ce = lines & 0x10,
		.as = lines & 0x20,
		.rw = lines & 0x40,
		.ds = lines & 0x80,
		.driven = conv->ic14.driven[SIM_PORT_A],
		.ad = conv->ic14.latch[SIM_PORT_A],
	};
	sim_enter(conv->clock, conv->part.now);
	conv->clock_bus = sim_hd146818_drive(conv->clock, pins);
	sim_leave(conv->clock);
}

static void converter_write(struct sim_part *part, unsigned int port, u8 value)
{
	struct converter *conv = to_converter(part);

	sim_fault_count_access(&conv->rack);
	if (!(conv->forwarded & BIT(port)))
		return;
	select_8255(conv, port);
	if (conv->foreign)
		sim_violation(part, "a write to some other card's port %u", port);
	else if (port <= 5)
		sim_rack_write(&conv->rack, port, value);
	else if (port >= 12)
		ic14_write(conv, port - 12, value);
	else if (port >= 8)
		sim_i8255_write(part, &conv->ic15, port - 8, value);
	else
		sim_violation(part, "a write to port %u, which has no function", port);
}

static u64 converter_run(struct sim_part *part)
{
	struct sim_rack *rack = &to_converter(part)->rack;
	u64 fault_ends = sim_fault_run(rack);

	return min(fault_ends, sim_rack_run(rack));
}

static int converter_create(struct sim_part *part)
{
	struct converter *conv = to_converter(part);
	struct sim_part *clock;

	conv->forwarded = 0xffff;
	conv->recovery_ns = SIM_I8255_RECOVERY_NS;
	conv->s3 = 1;
	conv->spare_inputs = 0x7ff;
	sim_rack_create(&conv->rack, part);
	sim_fault_init(&conv->rack);
	clock = sim_part_create(&sim_hd146818, "clock", part);
	if (!IS_ERR(clock))
		conv->clock = clock;
	return PTR_ERR_OR_ZERO(clock);
}

static void converter_destroy(struct sim_part *part)
{
	struct converter *conv = to_converter(part);

	sim_rack_destroy(&conv->rack);
	sim_part_destroy(conv->clock);
}

int sim_rack_insert(struct sim_part *converter, const char *cards)
{
	return sim_rack_fit(&to_converter(converter)->rack, cards);
}

static void mains_set(struct sim_part *part, s64 on)
{
	sim_rack_set_mains(&to_converter(part)->rack, on);
}

#define RACK(field)	.name = #field, .offset = offsetof(struct converter, rack.field)
#define FAULT(file, field) .name = (file), .offset = offsetof(struct converter, rack.fault.field)

static const struct sim_attr converter_attrs[] = {
	{ RACK(selected) },
	{ RACK(user_writes) },
	{ RACK(unreset_writes) },
	{ RACK(resets) },
	{ RACK(reset_ns) },
	{ RACK(cable), .max = 1 },
	{ RACK(resin), .max = 1 },
	{ RACK(stuck), .max = 1 },
	{ RACK(chatter_hz), .max = 50000 },
	{ RACK(mains), .max = 1, .set = mains_set },
	{ RACK(int_wires), .min = S64_MIN, .max = S64_MAX },
	{ FAULT("fault", kind), .max = SIM_FAULT_CPU },
	{ FAULT("fault_after", after), .max = S64_MAX },
	{ FAULT("fault_us", us), .max = 10 * USEC_PER_SEC },
	{ FAULT("fault_present", present) },
	{ FAULT("fault_began_ns", began_ns) },
	{ FAULT("fault_ended_ns", ended_ns) },
	{ SIM_KNOB(struct converter, foreign, 0, 1) },
	{ SIM_KNOB(struct converter, forwarded, 0, 0xffff), .hex = true },
	{ SIM_KNOB(struct converter, prom_size, 0, 0x8000) },
	{ SIM_KNOB(struct converter, recovery_ns, 0, NSEC_PER_SEC) },
	{ SIM_KNOB(struct converter, s3, 0, 1) },
	{ SIM_KNOB(struct converter, spare_inputs, 0, 0x7ff), .hex = true },
	{ "spare_pins", .hex = true, .get = spare_pins_get },
	{}
};

const struct sim_model sim_pc4680 = {
	.type = "pc4680",
	.size = sizeof(struct converter),
	.attrs = converter_attrs,
	.driver = "pc4680",
	.io = 0x300,
	.ports = 16,
	.create = converter_create,
	.destroy = converter_destroy,
	.run = converter_run,
	.read = converter_read,
	.write = converter_write,
	.interrupting = converter_interrupting,
};
