// SPDX-License-Identifier: GPL-2.0-only
/* The 4117 at full speed, both ways at once. Machine: timed */
#include <sched.h>

#include "tty.h"

#define MOST	65536

static unsigned char out[MOST], in[MOST], at_far_end[MOST], at_tty[MOST];

static size_t progress(ssize_t result)
{
	return result > 0 ? result : 0;
}

/* Returns the number of samples that "sampler" gave meanwhile, having checked for gaps. */
static long exchange(struct __test_metadata *_metadata, int baud, size_t size, int sampler)
{
	size_t i, sent = 0, fed = 0, left = 0, came = 0;
	struct databoard_event events[256];
	int tty = tty_open(0, 0), far = far_end();
	__u64 began, expected_ns = size * 10 * SECOND / baud;
	long samples = 0;

	sim_set(baud, "rack0/20/baud");
	sim_set(1, "rack0/20/stop");
	for (i = 0; i < size; i++) {
		out[i] = random();
		in[i] = random();
	}

	began = now_ns();
	while ((left < size || came < size) && now_ns() - began < 2 * expected_ns + 30 * SECOND) {
		sent += progress(write(tty, out + sent, size - sent));
		fed += progress(write(far, in + fed, size - fed));
		sleep_ns(50 * MS);
		left += progress(read(far, at_far_end + left, size - left));
		came += progress(read(tty, at_tty + came, size - came));
		if (sampler >= 0) {
			size_t count = progress(read(sampler, events, sizeof(events)));

			for (i = 0; i < count / sizeof(*events); i++, samples++)
				if (timed())
					ASSERT_EQ(samples, events[i].sequence);
		}
	}

	ASSERT_EQ(size, left);
	EXPECT_EQ(0, memcmp(out, at_far_end, size));
	ASSERT_EQ(size, came);
	EXPECT_EQ(0, memcmp(in, at_tty, size));
	EXPECT_EQ(0, counts(tty).overrun + sim_get("rack0/20/overruns"));
	/* The line was never idle. */
	if (timed())
		EXPECT_NEAR(expected_ns, now_ns() - began, expected_ns / 100 + 60 * MS);
	TH_LOG("%zu bytes each way in %llu ms, with %ld samples", size, (now_ns() - began) / MS,
	       samples);
	return samples;
}

/* In real time the host can hold the guest up for longer than the card holds a character. */
static void stream(struct __test_metadata *_metadata, const char *line, int baud, bool sampled)
{
	struct databoard_trigger_config trigger = { .hz = timed() ? 1024 : 64 };
	size_t size = timed() ? scaled(8192, MOST) : 32;
	__u32 channels = 0x0f;
	int sampler = -1;
	long samples;

	baud = timed() ? baud : 75;
	rack_load("cards=12:4115,20:4117:baud=%d:stop=1 line=%s", baud, line);
	if (sampled) {
		sampler = card_open(12, O_RDWR | O_NONBLOCK);
		must(call(sampler, DATABOARD_IOC_ANALOG_SET_CHANNELS, &channels));
		must(call(sampler, DATABOARD_IOC_SET_TRIGGER, &trigger));
	}
	samples = exchange(_metadata, baud, size, sampler);
	if (sampled)
		EXPECT_LE(timed() ? size * 10 * 1024 / baud : 1, samples);
	EXPECT_EQ(0, file_number(BUS "/irq_faults"));
}

RACK_TEST(by_interrupt_19200_baud_arrives_intact_during_an_acquisition)
{
	stream(_metadata, "edge", 19200, true);
}

RACK_TEST(polled_it_holds_9600_baud)
{
	stream(_metadata, "none", 9600, false);
}

RACK_TEST(characters_wait_for_a_service_thread_that_a_task_keeps_from_the_cpu)
{
	static const char text[] = "The card holds one character, and this has more, yes.";
	int tty, far;

	rack_load("cards=20:4117:baud=19200:stop=1");
	sim_set(timed() ? 19200 : 300, "rack0/20/baud");
	sim_set(1, "rack0/20/stop");
	tty = tty_open(0, 0);
	far = far_end();
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 80 }));
	put(tty, text);
	put(far, text);
	for (__u64 end = now_ns() + 40 * MS; now_ns() < end;)
		;
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){});

	EXPECT_EQ(0, sim_get("rack0/20/overruns"));
	EXPECT_STREQ(text, get(tty, "yes."));
	EXPECT_STREQ(text, get(far, "yes."));
}

TEST_HARNESS_MAIN
