// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 4115's one converter, and the scans that queue for it.
 *
 * The card has no known interrupt. So a job starts a conversion and returns, and
 * runs again when the result should be there: the bus and the CPU are free between.
 * An input that needs time to settle is waited for in the same way.
 */
#include <linux/bitops.h>
#include <linux/completion.h>
#include <linux/freezer.h>
#include <linux/math64.h>
#include <linux/units.h>

#include "adc.h"

/* C1 takes the channel in bits 0-4, and above it a range and a gain in unknown order. */
#define ADC_C1_MODE_SHIFT	5
/* Inferred: this write also starts the conversion. */
#define ADC_C2_12_BITS		0x00
/* An absent card has this bit too. */
#define ADC_STAT_BUSY		BIT(7)
#define ADC_STAT_HIGH_BITS	0x0f

/* The conversion time is unknown; converters of its day took tens of microseconds. */
#define ADC_TIMEOUT_NS		(5 * NSEC_PER_MSEC)
#define ADC_TURN_TIMEOUT	(5 * HZ)
#define ADC_GONE_POLL		(HZ / 10)
#define ADC_MEASURE_ROUNDS	16
/* Added to the measured time, so that the first poll of a conversion nearly always finds it done */
#define ADC_MARGIN_NS		300
/* A select that seems to take longer than this was interrupted. */
#define ADC_SELECT_MAX_NS	3000

/* C1, C2, STAT and DATA, and the job that makes them */
#define ADC_SAMPLE_ACCESSES	6
/* The time allowed for one extra poll, in case the first finds the card busy */
#define ADC_POLL_NS		1000
/* How long a result waits on the card, on average, before a poll finds it */
#define ADC_RESULT_WAITS_NS	1500
/* What the wait for a result costs the CPU, unless it is shorter */
#define ADC_WAIT_NS		5000
/* The job that starts a conversion once its input has settled */
#define ADC_SETTLE_JOB_NS	2000

struct adc_request {
	struct adc_scan scan;
	struct databoard_bus *bus;
	struct databoard_job job;
	struct completion finished;
	int err;
};

static void adc_finish(struct adc_scan *scan, int err)
{
	list_del_init(&scan->node);
	scan->done(scan, err);
}

void adc_fail_all(struct adc *adc, int err)
{
	struct adc_scan *scan, *next;

	adc->owner = NULL;
	list_splice_tail_init(&adc->asked, &adc->triggered);
	list_for_each_entry_safe(scan, next, &adc->triggered, node)
		adc_finish(scan, err);
}

/* Return 0 once the card is idle, -EINPROGRESS with the job queued again, or -ETIMEDOUT. */
static int adc_collect(struct adc *adc)
{
	u64 now = ktime_get_ns(), waited = now - adc->since;
	u8 status = databoard_read(adc->card, DATABOARD_IN_STAT);
	struct adc_scan *scan = adc->owner;

	if (status & ADC_STAT_BUSY) {
		if (waited >= ADC_TIMEOUT_NS)
			return -ETIMEDOUT;
		/* The poll was a select and a read, which take equally long. */
		if (scan && waited > adc->longest_busy_ns) {
			adc->longest_busy_ns = waited;
			adc->select_ns = min_t(u64, (ktime_get_ns() - now) / 2, ADC_SELECT_MAX_NS);
		}
		/* The longer it is overdue, the more seldom it is asked. */
		waited -= min_t(u64, waited, adc->poll_after_ns);
		databoard_job_queue(adc->card->bus, &adc->job, now + waited / 16);
		return -EINPROGRESS;
	}

	adc->busy = false;
	adc->owner = NULL;
	if (!scan)
		return 0;
	adc->stuck = false;
	scan->code[__ffs(scan->left)] = (status & ADC_STAT_HIGH_BITS) << 8 |
					databoard_read(adc->card, DATABOARD_IN_DATA);
	scan->left &= scan->left - 1;
	if (!scan->left)
		adc_finish(scan, 0);
	return 0;
}

static void adc_convert(struct adc *adc)
{
	struct adc_scan *scan = adc->owner;

	databoard_write(adc->card, DATABOARD_OUT_C2, ADC_C2_12_BITS);
	adc->since = ktime_get_ns();
	adc->busy = true;
	if (scan->left == scan->channels)
		scan->began = adc->since;
	databoard_job_queue(adc->card->bus, &adc->job, adc->since + adc->poll_after_ns);
}

static void adc_choose_next(struct adc *adc)
{
	struct list_head *queue = list_empty(&adc->triggered) ? &adc->asked : &adc->triggered;
	struct adc_scan *scan = list_first_entry_or_null(queue, struct adc_scan, node);

	adc->running = scan;
	if (!scan)
		return;
	adc->owner = scan;
	databoard_write(adc->card, DATABOARD_OUT_C1,
			adc->mode << ADC_C1_MODE_SHIFT | __ffs(scan->left));
	if (adc->settle_ns && !scan->unsettled)
		databoard_job_queue(adc->card->bus, &adc->job, ktime_get_ns() + adc->settle_ns);
	else
		adc_convert(adc);
}

static void adc_step(struct databoard_job *job, u64 now)
{
	struct adc *adc = container_of(job, struct adc, job);
	unsigned long flags = databoard_lock(adc->card->bus);
	int err = databoard_usable(adc->card);

	if (!err && adc->busy)
		err = adc_collect(adc);
	if (!err && adc->owner) {
		/* Its channel was chosen in the last step, and has now settled. */
		adc_convert(adc);
	} else if (!err) {
		adc_choose_next(adc);
	} else if (err != -EINPROGRESS) {
		/* It stays "busy", so nothing is written until a card answers. */
		adc->running = false;
		adc_fail_all(adc, err);
	}
	if (err == -ETIMEDOUT && !adc->stuck) {
		adc->stuck = true;
		databoard_defer_err(adc->card,
				    "a conversion did not end within 5 ms; is the card seated?");
	}
	databoard_unlock(adc->card->bus, flags);
}

static void adc_submit(struct adc *adc, struct adc_scan *scan, struct list_head *before)
{
	int err = databoard_usable(adc->card);

	if (err || !scan->channels) {
		scan->done(scan, err);
		return;
	}
	scan->left = scan->channels;
	list_add_tail(&scan->node, before);
	if (adc->running)
		return;
	adc->running = true;
	adc->since = ktime_get_ns();
	databoard_job_queue(adc->card->bus, &adc->job, adc->since);
}

/*
 * Queue a scan for a tick; "tick" is NULL if its rate is unknown. The scan must not be running,
 * and may be done before this returns. The scan whose next tick comes soonest gets the next
 * conversion, so that a long scan at a low rate does not make a fast one overrun.
 */
void adc_scan_start(struct adc *adc, struct adc_scan *scan, const struct databoard_tick *tick)
{
	struct list_head *before = &adc->triggered;
	struct adc_scan *other;

	if (tick && tick->millihz)
		scan->due = tick->timestamp + div_u64((u64)NSEC_PER_SEC * MILLI, tick->millihz);
	else
		scan->due = ktime_get_ns();
	list_for_each_entry_reverse(other, &adc->triggered, node) {
		if (other->due <= scan->due)
			break;
		before = &other->node;
	}
	adc_submit(adc, scan, before);
}

/* A conversion cannot be stopped: it runs to its end, and is thrown away. */
void adc_scan_cancel(struct adc *adc, struct adc_scan *scan)
{
	list_del_init(&scan->node);
	if (adc->owner != scan)
		return;
	adc->owner = NULL;
	/* The next scan need not wait for this one's input to settle. */
	if (!adc->busy)
		databoard_job_queue(adc->card->bus, &adc->job, 0);
}

static void adc_request_done(struct adc_scan *scan, int err)
{
	struct adc_request *request = container_of(scan, struct adc_request, scan);

	request->err = err;
	databoard_job_queue(request->bus, &request->job, 0);
}

static void adc_request_wake(struct databoard_job *job, u64 now)
{
	complete(&container_of(job, struct adc_request, job)->finished);
}

/*
 * A card's removal and a suspend both wait for this call, and must not wait for a scan of many
 * seconds. After a suspend the call begins again, unseen by its program.
 */
static int adc_await(const struct adc *adc, const struct adc_scan *scan, struct completion *done)
{
	/*
	 * Allow for the settling of its own channels, and of a whole scan that may go before
	 * them.
	 */
	u32 settle_us = adc->settle_ns / NSEC_PER_USEC * (hweight32(scan->channels) + ADC_CHANNELS);
	unsigned long end = jiffies + ADC_TURN_TIMEOUT + usecs_to_jiffies(settle_us);
	long left;

	do {
		if (scan->file && READ_ONCE(scan->file->gone))
			return -ENODEV;
		if (freezing(current))
			return -ERESTARTNOINTR;
		left = wait_for_completion_killable_timeout(done, ADC_GONE_POLL);
	} while (!left && time_before(jiffies, end));
	return left < 0 ? -EINTR : 0;
}

/* Convert the channels of "scan" between the triggered scans, and wait for that. */
int adc_scan_now(struct adc *adc, struct adc_scan *scan)
{
	struct adc_request request = {
		.scan.channels = scan->channels,
		.scan.unsettled = scan->unsettled,
		.scan.done = adc_request_done,
		.bus = adc->card->bus,
		.finished = COMPLETION_INITIALIZER_ONSTACK(request.finished),
		.err = -EBUSY,
	};
	struct databoard_bus *bus = adc->card->bus;
	unsigned long flags;
	int err;

	INIT_LIST_HEAD(&request.scan.node);
	databoard_job_init(&request.job, adc_request_wake);
	flags = databoard_lock(bus);
	adc_submit(adc, &request.scan, &adc->asked);
	databoard_unlock(bus, flags);

	err = adc_await(adc, scan, &request.finished);

	flags = databoard_lock(bus);
	adc_scan_cancel(adc, &request.scan);
	databoard_unlock(bus, flags);
	databoard_job_end(bus, &request.job);
	scan->began = request.scan.began;
	memcpy(scan->code, request.scan.code, sizeof(scan->code));
	return err ?: request.err;
}

/* What a scan of these channels costs at each tick */
struct databoard_load adc_load(const struct adc *adc, u32 channels)
{
	u32 wait_ns = min_t(u32, adc->conversion_ns, ADC_WAIT_NS) + ADC_POLL_NS;
	u32 sample_ns = ADC_SAMPLE_ACCESSES * NSEC_PER_USEC;
	u32 samples = hweight32(channels);

	if (adc->settle_ns) {
		sample_ns += ADC_SETTLE_JOB_NS;
		wait_ns += min_t(u32, adc->settle_ns, ADC_WAIT_NS);
	}
	return (struct databoard_load){
		.accesses = DIV_ROUND_UP(samples * (sample_ns + wait_ns), NSEC_PER_USEC),
		.device = adc,
		.device_ns = (u64)samples * (sample_ns + adc->settle_ns + adc->conversion_ns +
					     ADC_RESULT_WAITS_NS),
	};
}

/*
 * Check that the card converts, and measure how long that takes. A poll that finds the card
 * busy gives a lower bound, however slow this machine is. Each round begins to poll at the last
 * round's bound, and so comes closer. All rounds are always made: if a first poll finds the
 * card done, the bound may still be far too low, since an interrupt may have delayed that poll.
 */
int adc_measure(struct adc *adc)
{
	struct adc_scan scan = { .channels = BIT(0), .unsettled = true };
	int round, err = 0;

	for (round = 1; round <= ADC_MEASURE_ROUNDS && !err; round++) {
		unsigned long flags;

		err = adc_scan_now(adc, &scan);
		flags = databoard_lock(adc->card->bus);
		adc->poll_after_ns = adc->longest_busy_ns;
		if (round == ADC_MEASURE_ROUNDS && adc->poll_after_ns)
			adc->poll_after_ns += ADC_MARGIN_NS;
		adc->conversion_ns = adc->poll_after_ns + adc->select_ns;
		databoard_unlock(adc->card->bus, flags);
	}
	return err;
}

void adc_init(struct adc *adc)
{
	INIT_LIST_HEAD(&adc->triggered);
	INIT_LIST_HEAD(&adc->asked);
	databoard_job_init(&adc->job, adc_step);
	/*
	 * Write nothing until STAT has read idle. An output card that was declared as a 4115
	 * reads as busy, and a write would switch it.
	 */
	adc->busy = true;
	/* Log no timeout before the first conversion. Probe has a better message for that. */
	adc->stuck = true;
}

/* For a card that is no longer usable, and so takes no new scan */
void adc_stop(struct adc *adc)
{
	unsigned long flags;

	databoard_job_end(adc->card->bus, &adc->job);
	flags = databoard_lock(adc->card->bus);
	adc_fail_all(adc, -ENODEV);
	databoard_unlock(adc->card->bus, flags);
}
