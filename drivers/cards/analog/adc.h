/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _DATABOARD_ADC_H
#define _DATABOARD_ADC_H

#include <linux/databoard.h>

#define ADC_CHANNELS	DATABOARD_ANALOG_CHANNELS
#define ADC_BITS	12

/* The listing sets both mode bits, and calls that -5 to +5 V at gain 1. */
#define ADC_MODE_KNOWN	3
#define ADC_SPAN_MV	10000
/* Inferred: the code is offset binary. */
#define ADC_ZERO	2048

/**
 * struct adc_scan - a request for conversions; under the bus lock once submitted
 * @channels: a mask of those to convert
 * @done: called with the bus lock held and 0 or an error, unless it is cancelled
 * @unsettled: its codes are not used, so the inputs need no time to settle
 * @file: who waits for it in an ioctl, or NULL
 * @began: returns when the first conversion began
 * @code: returns the results, by channel
 * @left: private
 * @due: private: when its next tick comes
 * @node: private; empty unless it is under way
 */
struct adc_scan {
	u32 channels;
	void (*done)(struct adc_scan *scan, int err);
	bool unsettled;
	const struct databoard_file *file;
	u64 began;
	u16 code[ADC_CHANNELS];
	u32 left;
	u64 due;
	struct list_head node;
};

/* All from "triggered" on is under the bus lock. */
struct adc {
	struct databoard_card *card;
	u8 mode;
	u32 settle_ns;			/* from choosing a channel to converting it */
	u32 conversion_ns;		/* 0 until probe has measured it */
	struct databoard_job job;

	struct list_head triggered;	/* scans that go first, in the order they are due */
	/* The scans that a call waits for, in the order they were asked for */
	struct list_head asked;
	/* The scan whose channel is chosen, or NULL if that scan was cancelled */
	struct adc_scan *owner;
	bool running;			/* the job is queued */
	bool busy;			/* the card has not been seen idle since "since" */
	/* A timeout has been logged, and the card has not converted since. */
	bool stuck;
	u64 since;
	/* The latest after the start of a conversion that a poll has found the card busy */
	u32 longest_busy_ns;
	u32 select_ns;		/* how long that poll took to select the card */
	u32 poll_after_ns;	/* the first poll begins so long after a conversion does */
};

static inline bool adc_scan_running(const struct adc_scan *scan)
{
	return !list_empty(&scan->node);
}

/* convert.c */
void adc_init(struct adc *adc);
int adc_measure(struct adc *adc);
void adc_stop(struct adc *adc);
int adc_scan_now(struct adc *adc, struct adc_scan *scan);
struct databoard_load adc_load(const struct adc *adc, u32 channels);
/* With the bus lock held: */
void adc_scan_start(struct adc *adc, struct adc_scan *scan, const struct databoard_tick *tick);
void adc_scan_cancel(struct adc *adc, struct adc_scan *scan);
void adc_fail_all(struct adc *adc, int err);

/* file.c */
extern const struct databoard_file_ops adc_file_ops;

/* iio.c */
#ifdef CONFIG_DATABOARD_IIO
int devm_adc_iio_register(struct adc *adc);
#else
static inline int devm_adc_iio_register(struct adc *adc)
{
	return 0;
}
#endif

#endif
