// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 4115 A/D card, from the end of the one listing that survives. All that the
 * listing does not do is a violation, since nobody knows what the card makes of it.
 */
#include <linux/bug.h>
#include <linux/fixp-arith.h>
#include <linux/math64.h>
#include <linux/slab.h>

#include "models.h"

#define CHANNELS	32
#define CODES		4096
#define SPAN_UV		10000000
#define LIMIT_UV	100000000
#define SINE_STEPS	(360 * 512)

enum { SHAPE_CONSTANT, SHAPE_RAMP, SHAPE_SINE, SHAPE_STEPS };

struct signal {
	s64 shape, uv, amplitude_uv, period_us, conversions;
};

static const struct sim_attr signal_attrs[] = {
	{ SIM_KNOB(struct signal, shape, SHAPE_CONSTANT, SHAPE_STEPS) },
	{ SIM_KNOB(struct signal, uv, -LIMIT_UV, LIMIT_UV) },
	{ SIM_KNOB(struct signal, amplitude_uv, -LIMIT_UV, LIMIT_UV) },
	{ SIM_KNOB(struct signal, period_us, 1, U32_MAX) },
	{ SIM_KNOB(struct signal, conversions, 0, S64_MAX) },
};

#define SIGNAL_FILES	(CHANNELS * ARRAY_SIZE(signal_attrs))

struct adc {
	struct sim_part part;
	s64 conversion_ns, settle_ns, stuck, mode, conversions, busy_polls;
	struct signal signal[CHANNELS];
	int channel;		/* -1 until C1 has been written */
	u64 chosen_at;
	u64 ready_at;
	u16 result;
	struct sim_attr attrs[SIGNAL_FILES + 1];
	char names[SIGNAL_FILES][20];
	struct sim_file *files;
};

static struct adc *to_adc(struct sim_part *part)
{
	return container_of(part, struct adc, part);
}

static u16 adc_sample(struct signal *signal, u64 now)
{
	s64 code, uv = signal->uv;
	u32 phase, angle;

	div_u64_rem(div_u64(now, NSEC_PER_USEC), signal->period_us, &phase);
	angle = div_u64((u64)phase * SINE_STEPS, signal->period_us);
	if (signal->shape == SHAPE_RAMP)
		uv += div64_s64(2 * signal->amplitude_uv * phase, signal->period_us) -
		      signal->amplitude_uv;
	else if (signal->shape == SHAPE_SINE)
		uv += div_s64(signal->amplitude_uv * fixp_sin32_rad(angle, SINE_STEPS), S32_MAX);

	/* 409.6 codes a volt, from -5 V */
	code = div_s64((uv + SPAN_UV / 2) * CODES + SPAN_UV / 2, SPAN_UV);
	code = clamp_t(s64, code, 0, CODES - 1);
	if (signal->shape == SHAPE_STEPS)
		code = (code + signal->conversions) & (CODES - 1);
	signal->conversions++;
	return code;
}

static u8 adc_read(struct sim_part *part, unsigned int port)
{
	struct adc *adc = to_adc(part);
	bool busy = adc->stuck || part->now < adc->ready_at;

	if (port == SIM_IN_STAT) {
		adc->busy_polls += busy;
		/* The listing masks bits 4-6 away. */
		return busy ? 0x80 | sim_garbage() : (sim_garbage() & 0x70) | adc->result >> 8;
	}
	if (port != SIM_IN_DATA)
		return SIM_FLOATING;
	if (!busy)
		return adc->result;
	sim_violation(part, "DATA read during a conversion");
	return sim_garbage();
}

/*
 * A slow source takes time to charge the converter's input, which until then holds some of the
 * last voltage.
 */
static void adc_convert(struct adc *adc)
{
	u64 now = adc->part.now, waited = now - adc->chosen_at;
	int code = adc_sample(&adc->signal[adc->channel], now);

	if (waited < adc->settle_ns)
		code = adc->result + div_s64((s64)waited * (code - adc->result), adc->settle_ns);
	adc->result = code;
	adc->ready_at = now + adc->conversion_ns;
	adc->conversions++;
}

static void adc_write(struct sim_part *part, unsigned int port, u8 value)
{
	struct adc *adc = to_adc(part);

	if (part->now < adc->ready_at) {
		sim_violation(part, "written to during a conversion");
		adc->result = sim_garbage() << 4;
	} else if (port == SIM_OUT_C1 && value < 128) {
		if (adc->channel != value % CHANNELS)
			adc->chosen_at = part->now;
		adc->channel = value % CHANNELS;
		adc->mode = value / CHANNELS;
	} else if (port != SIM_OUT_C2 || value) {
		sim_violation(part, "0x%02x to port %u has no known meaning", value, port);
	} else if (adc->channel < 0) {
		sim_violation(part, "a conversion with no channel chosen");
	} else {
		adc_convert(adc);
	}
}

static void adc_reset(struct sim_part *part)
{
	struct adc *adc = to_adc(part);

	adc->channel = -1;
	adc->ready_at = 0;
	adc->result = sim_garbage() << 4;
}

static void adc_init(struct sim_part *part)
{
	to_adc(part)->conversion_ns = 25 * NSEC_PER_USEC;
	adc_reset(part);
}

/* Something to look at: a sine, a ramp, and a tenth of a volt more on each of the rest */
static void adc_connect(struct adc *adc)
{
	unsigned int i;

	for (i = 0; i < CHANNELS; i++)
		adc->signal[i] = (struct signal){
			.uv = i < 2 ? 0 : i * 100000,
			.amplitude_uv = 4000000,
			.period_us = USEC_PER_SEC,
		};
	adc->signal[0].shape = SHAPE_SINE;
	adc->signal[1].shape = SHAPE_RAMP;
}

static int adc_create(struct sim_part *part)
{
	struct adc *adc = to_adc(part);
	unsigned int i, channel;

	adc_connect(adc);
	for (i = 0; i < SIGNAL_FILES; i++) {
		struct sim_attr *attr = &adc->attrs[i];

		channel = i / ARRAY_SIZE(signal_attrs);
		*attr = signal_attrs[i % ARRAY_SIZE(signal_attrs)];
		snprintf(adc->names[i], sizeof(adc->names[i]), "in%u_%s", channel, attr->name);
		attr->name = adc->names[i];
		attr->offset += channel * sizeof(struct signal);
	}
	adc->files = sim_files_create(part, adc->signal, adc->attrs);
	return adc->files ? 0 : -ENOMEM;
}

static void adc_destroy(struct sim_part *part)
{
	kfree(to_adc(part)->files);
}

static const struct sim_attr adc_attrs[] = {
	{ SIM_KNOB(struct adc, conversion_ns, 0, NSEC_PER_SEC) },
	{ SIM_KNOB(struct adc, settle_ns, 0, NSEC_PER_SEC) },
	{ SIM_KNOB(struct adc, stuck, 0, 1) },
	{ SIM_KNOB(struct adc, conversions, 0, S64_MAX) },
	{ SIM_KNOB(struct adc, busy_polls, 0, S64_MAX) },
	{ SIM_GAUGE(struct adc, mode) },
	{}
};

const struct sim_model sim_4115 = {
	.type = "4115",
	.size = sizeof(struct adc),
	.attrs = adc_attrs,
	.addresses = BIT_ULL(12),
	.create = adc_create,
	.destroy = adc_destroy,
	.init = adc_init,
	.reset = adc_reset,
	.read = adc_read,
	.write = adc_write,
};
