// SPDX-License-Identifier: GPL-2.0-only
/* The 4115 on a trigger, through its character device. Machine: timed */
#include "acquisition.h"
#include "harness.h"

struct tally {
	unsigned long scans, lost;
	__u64 first_ns, last_ns;
};

/* Read scans of channels that count steps, and fail on any wrong code or ragged gap. */
static struct tally read_scans(int fd, __u32 channels, unsigned long scans)
{
	unsigned int per_scan = (__builtin_popcount(channels) + 3) / 4;
	static struct databoard_event events[1024];
	struct databoard_event *event = events, *end = events;
	__u32 sequence = 0, left = 0;
	struct tally tally = {};

	for (; tally.scans < scans; event++) {
		if (event == end) {
			sleep_ns(10 * MS);
			event = events;
			*event = next_event(fd);
			end = event + 1;
			if (has_event(fd, 0))
				end += read(fd, end, sizeof(events) - sizeof(*end)) / sizeof(*end);
		}
		if (event->type != DATABOARD_EVENT_ANALOG ||
		    (event->sequence - sequence) % per_scan ||
		    (left && (event->sequence != sequence || event->timestamp_ns != tally.last_ns)))
			fail("record %u of type %#x is out of place", event->sequence, event->type);
		tally.lost += (event->sequence - sequence) / per_scan;
		sequence = event->sequence + 1;
		tally.first_ns = tally.first_ns ?: event->timestamp_ns;
		tally.last_ns = event->timestamp_ns;

		left = left ?: channels;
		for (int i = 0; i < 4 && left; i++, left &= left - 1) {
			unsigned int channel = ffs(left) - 1;
			__u16 code = event->value >> 16 * i;

			if (!(event->changed & BIT(channel)) ||
			    code != step_code(channel, tally.scans))
				fail("scan %lu: channel %u gave %u", tally.scans, channel, code);
		}
		tally.scans += !left;
	}
	return tally;
}

/* The ticks from the first scan to the last, by their times */
static long ticks_spanned(struct tally tally, __u32 hz)
{
	return ((tally.last_ns - tally.first_ns) * hz + SECOND / 2) / SECOND + 1;
}

RACK_TEST(a_scan_comes_as_records_of_four_channels)
{
	struct databoard_event low, high;
	int fd;

	rack_load("cards=12:4115");
	adc_count_steps(~0U);
	fd = adc_open(0x80000f02);
	trigger_start(fd, "", 16);
	EXPECT_EQ(EBUSY, call(fd, DATABOARD_IOC_ANALOG_SET_CHANNELS, &(__u32){ 1 }));
	low = next_event(fd);
	high = next_event(fd);
	EXPECT_EQ(DATABOARD_EVENT_ANALOG, low.type);
	EXPECT_EQ(0x702, low.changed);
	EXPECT_EQ(0x0500048004000080, low.value);
	EXPECT_EQ(0x80000800, high.changed);
	EXPECT_EQ(0x0f800580, high.value);
	EXPECT_EQ(low.timestamp_ns, high.timestamp_ns);

	ASSERT_EQ(0, call(fd, DATABOARD_IOC_CLEAR_TRIGGER, NULL));
	sleep_ns(10 * MS);
	accesses();
	sleep_ns(200 * MS);
	EXPECT_EQ(0, accesses());
	EXPECT_EQ(0, call(fd, DATABOARD_IOC_ANALOG_SET_CHANNELS, &(__u32){ 1 }));
}

RACK_TEST(a_tick_during_a_scan_is_a_gap_after_it)
{
	struct tally tally;
	int fd;

	rack_load("cards=12:4115");
	adc_count_steps(0xff);
	fd = adc_open(0xff);
	/* Slower than the driver has measured: each scan covers two more ticks. */
	sim_set(280 * US, ADC "/conversion_ns");
	trigger_start(fd, CLOCK, 1024);
	tally = read_scans(fd, 0xff, 50);
	EXPECT_LE(2 * 49, tally.lost);
	if (timed()) {
		EXPECT_EQ(2 * 49, tally.lost);
		EXPECT_EQ(ticks_spanned(tally, 1024), tally.scans + tally.lost);
	}
}

RACK_TEST(the_highest_rate_that_is_offered_loses_nothing)
{
	/* The conversion time, the channels, and the fewest samples a second to accept */
	static const __u32 cases[][3] = {
		{ 25000, 0x1, 20000 }, { 25000, 0xff, 27600 }, { 25000, ~0U, 27600 },
		{ 8000, 0xff, 45000 }, { 3000, ~0U, 70000 }, { 0, 0xff, 70000 }, { 0, ~0U, 90000 },
		{ 50000, 0xff, 14900 },
	};
	struct tally tally;
	__u32 hz, more;
	int fd;

	rack_load("cards=12:4115");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		int channels = __builtin_popcount(cases[i][1]);

		adc_set_conversion(cases[i][0]);
		adc_count_steps(cases[i][1]);
		fd = adc_open(cases[i][1]);
		hz = 1000000;
		ASSERT_EQ(ERANGE, trigger_try(fd, TIMER, &hz));
		more = hz + 1;
		ASSERT_EQ(ERANGE, trigger_try(fd, TIMER, &more));
		EXPECT_EQ(hz, more);
		EXPECT_LE(cases[i][2], hz * channels);

		/* A slower CPU takes 2 us a sample more than the driver allows for. */
		if (sizeof(long) == 4 && cases[i][0] > 3000)
			hz -= hz / 16;
		else if (sizeof(long) == 4)
			hz -= hz / 6;
		trigger_start(fd, TIMER, hz);
		tally = read_scans(fd, cases[i][1], 10 + timed() * hz / scaled(20, 1));
		close(fd);
		TH_LOG("%u ns a conversion: %d channels at %u Hz, %u samples a second, %lu lost",
		       cases[i][0], channels, hz, hz * channels, tally.lost);
		if (timed())
			EXPECT_EQ(0, tally.lost);
	}
}

RACK_TEST(streams_on_one_card_share_its_converter)
{
	__u32 alone = 8192, beside = 8192;
	struct tally tally;
	int first, second;

	rack_load("cards=12:4115");
	adc_set_conversion(timed() ? 25 * US : 4 * MS);
	adc_count_steps(0xffff);
	first = adc_open(0xff);
	second = adc_open(0xff00);
	ASSERT_EQ(ERANGE, trigger_try(second, TIMER, &alone));
	trigger_start(first, TIMER, alone * 2 / 3);
	beside = alone * 2 / 3;
	ASSERT_EQ(ERANGE, trigger_try(second, TIMER, &beside));
	EXPECT_NEAR(alone / 3, beside, 2);

	close(first);
	adc_count_steps(0xffff);
	first = adc_open(0xff);
	trigger_start(first, TIMER, alone / 2 - 1);
	trigger_start(second, TIMER, 0);
	tally = read_scans(second, 0xff00, 20);
	tally.lost += read_scans(first, 0xff, 20).lost;
	if (timed())
		EXPECT_EQ(0, tally.lost);
}

RACK_TEST(a_long_slow_scan_gives_way_to_a_fast_one)
{
	struct tally tally;
	int slow, fast;

	rack_load("cards=12:4115");
	adc_count_steps(~0U);
	slow = adc_open(~1U);
	fast = adc_open(1);
	trigger_start(slow, TIMER, 30);
	trigger_start(fast, TIMER, timed() ? 4000 : 40);
	tally = read_scans(fast, 1, timed() ? 400 : 4);
	tally.lost += read_scans(slow, ~1U, 3).lost;
	if (timed())
		EXPECT_EQ(0, tally.lost);
}

RACK_TEST(reads_on_demand_do_not_disturb_a_stream)
{
	struct databoard_analog_scan scan = { .channels = 0xffffff00 };
	struct tally tally;
	int fd;

	rack_load("cards=12:4115");
	adc_count_steps(~0U);
	fd = adc_open(0xff);
	trigger_start(fd, CLOCK, timed() ? 2048 : 64);
	for (int i = 0; i < 20; i++) {
		ASSERT_EQ(0, call(fd, DATABOARD_IOC_ANALOG_SCAN, &scan));
		for (int channel = 8; channel < 32; channel++)
			EXPECT_EQ(step_code(channel, i), scan.code[channel]);
	}
	tally = read_scans(fd, 0xff, 80);
	if (timed())
		EXPECT_EQ(0, tally.lost);
}

RACK_TEST(a_stuck_card_says_so_in_the_stream_and_then_goes_on)
{
	struct databoard_event event;
	__u32 records = 0;
	int fd;

	rack_load("cards=12:4115");
	fd = adc_open(BIT(10));
	sim_set(1, ADC "/stuck");
	trigger_start(fd, TIMER, 50);
	event = next_event(fd);
	EXPECT_EQ(DATABOARD_EVENT_ANALOG_TIMEOUT, event.type);
	EXPECT_TRUE(event.flags & DATABOARD_EVENT_F_GAP);
	if (timed())
		EXPECT_GT(10 * MS, now_ns() - event.timestamp_ns);

	sim_set(0, ADC "/stuck");
	while (event.type == DATABOARD_EVENT_ANALOG_TIMEOUT && ++records < 100)
		event = next_event(fd);
	EXPECT_EQ(2458, event.value);
	if (timed())
		EXPECT_EQ(2 * records, event.sequence);
}

RACK_TEST(a_reset_loses_the_scan_that_it_cuts)
{
	struct databoard_event event;
	int fd;

	rack_load("cards=12:4115");
	adc_set_conversion(4 * MS);
	adc_count_steps(~0U);
	fd = adc_open(~0U);
	trigger_start(fd, TIMER, 2);
	while (!sim_get(ADC "/in0_conversions"))
		sleep_ns(MS);
	ASSERT_EQ(0, call(bus_open(O_RDWR), DATABOARD_IOC_RESET, NULL));

	EXPECT_EQ(DATABOARD_EVENT_RESET, next_event(fd).type);
	event = next_event(fd);
	EXPECT_EQ(1 + 8, event.sequence);
	EXPECT_EQ(step_code(0, 1), (__u16)event.value);
}

RACK_TEST(an_edge_triggers_a_scan)
{
	struct databoard_event event;
	__u32 hz = 0;
	int fd;

	rack_load("cards=8:4085,12:4115");
	adc_count_steps(1);
	fd = adc_open(1);
	ASSERT_EQ(0, trigger_try(fd, "databoard0.8-int0", &hz));
	EXPECT_EQ(0, hz);
	EXPECT_FALSE(has_event(fd, 50 * MS));
	for (int i = 0; i < 3; i++) {
		sim_set(0xeffffffff, "rack0/8/inputs");
		event = next_event(fd);
		EXPECT_EQ(i, event.sequence);
		EXPECT_EQ(step_code(0, i), event.value);
		sim_set(0xfffffffff, "rack0/8/inputs");
		EXPECT_FALSE(has_event(fd, 50 * MS));
	}

	ASSERT_EQ(0, file_write(BUS "/delete_card", "8"));
	EXPECT_EQ(DATABOARD_EVENT_TRIGGER_GONE, next_event(fd).type);
	trigger_start(fd, TIMER, 100);
	EXPECT_EQ(step_code(0, 3), next_event(fd).value);
}

RACK_TEST(the_timer_paces_a_rack_with_no_interrupt_line)
{
	struct tally tally;
	int fd;

	rack_load("cards=12:4115 line=none");
	adc_count_steps(0xff);
	fd = adc_open(0xff);
	trigger_start(fd, TIMER, 1024);
	tally = read_scans(fd, 0xff, 200);
	if (timed()) {
		EXPECT_EQ(0, tally.lost);
		EXPECT_EQ(200, ticks_spanned(tally, 1024));
	}
}

TEST_HARNESS_MAIN
