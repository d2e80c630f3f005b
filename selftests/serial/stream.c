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

static void starve_the_thread(int far, const char *text, bool ringing, __u64 ns)
{
	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 80 }))
		fail("cannot take the CPU: %m");
	for (size_t fed = 0; fed < strlen(text);)
		fed += progress(write(far, text + fed, strlen(text + fed)));
	sim_set(ringing, "rack0/20/ring_held");
	for (__u64 end = now_ns() + ns; now_ns() < end;)
		;
	sim_set(0, "rack0/20/ring_held");
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){});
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
	for (int ringing = 0; ringing < 2; ringing++) {
		put(tty, text);
		starve_the_thread(far, text, ringing, 40 * MS);
		EXPECT_EQ(0, sim_get("rack0/20/overruns"));
		EXPECT_STREQ(text, get(tty, "yes."));
		EXPECT_STREQ(text, get(far, "yes."));
	}
	EXPECT_EQ(1, counts(tty).rng);
}

/* Nothing follows the last character that is lost, so nothing can carry the news. */
BOTH_WAYS(what_a_starved_thread_loses_is_counted)
{
	char text[281] = "";
	int tty, lost;

	rack_load("cards=20:4117:baud=19200:stop=1 line=%s", line);
	sim_set(19200, "rack0/20/baud");
	sim_set(1, "rack0/20/stop");
	tty = tty_open(0, 0);
	memset(text, 'x', sizeof(text) - 1);
	starve_the_thread(far_end(), text, false, 150 * MS);
	sleep_ns(200 * MS);
	lost = sizeof(text) - 1 - read(tty, text, sizeof(text));
	EXPECT_EQ(!!lost, !!counts(tty).overrun);
	if (timed()) {
		EXPECT_EQ(*line == 'e' ? 280 - 256 : 279, lost);
		EXPECT_EQ(*line == 'e' ? lost : 1, counts(tty).overrun);
	}
}

TEST_HARNESS_MAIN
