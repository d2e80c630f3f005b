// SPDX-License-Identifier: GPL-2.0-only
/* Records from the digital cards, by interrupt and by polling. Machine: timed */
#include <sched.h>

#include <sys/epoll.h>
#include <sys/stat.h>

#include "digital.h"
#include "harness.h"

#define POLL_PERIOD	BUS "/poll_period_us"

static __u64 edge_count(int fd, __u32 line, __u32 flags)
{
	struct databoard_count count = { line, flags };

	return call(fd, DATABOARD_IOC_GET_COUNT, &count) ? ~0ULL : count.edges;
}

RACK_TEST(the_first_record_is_the_state_and_read_gives_whole_records)
{
	struct databoard_event events[3];
	int fd, epoll = epoll_create1(0);
	struct epoll_event ready = { EPOLLIN };

	rack_load("cards=4:4011");
	sim_set(0x1234, "rack0/4/inputs");
	fd = card_open(4, O_RDONLY | O_NONBLOCK);
	EXPECT_EQ(-1, read(fd, events, 31));
	EXPECT_EQ(EINVAL, errno);
	ASSERT_EQ(32, read(fd, events, 95));
	EXPECT_EQ(DATABOARD_EVENT_STATE, events[0].type);
	EXPECT_EQ(0x1234, events[0].value);
	EXPECT_EQ(0, events[0].sequence);
	EXPECT_EQ(-1, read(fd, events, 32));
	EXPECT_EQ(EAGAIN, errno);

	ASSERT_EQ(0, epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &ready));
	EXPECT_EQ(0, epoll_wait(epoll, &ready, 1, 50));
	sim_set(0x9235, "rack0/4/inputs");
	EXPECT_EQ(1, epoll_wait(epoll, &ready, 1, 5000));
	ASSERT_EQ(32, read(fd, events, sizeof(events)));
	EXPECT_EQ(DATABOARD_EVENT_EDGE, events[0].type);
	EXPECT_EQ(0x8001, events[0].changed);
	EXPECT_EQ(DATABOARD_EVENT_F_POLLED, sure_flags(&events[0]));
	if (timed())
		EXPECT_NEAR(2500 * US, events[0].timestamp_ns - sim_get("rack0/4/input_ns"),
			    2520 * US);
}

static void level_interrupt(struct __test_metadata *_metadata, const char *line)
{
	struct databoard_event event;
	long long interrupts;
	int fd;

	rack_load("cards=8:4085 line=%s", line);
	fd = listen_to(8, INT(2), INT(2));
	EXPECT_EQ(4, sim_get("rack0/8/control"));
	sim_set(0xf12345678, "rack0/8/inputs");
	accesses();
	EXPECT_FALSE(has_event(fd, 50 * MS));
	/* It is polled until it has interrupted once. */
	EXPECT_LT(0, accesses());

	interrupts = sim_get("rack0/interrupts");
	toggle_inputs(8, INT(2), 200 * MS, 1);
	ASSERT_EQ(sizeof(event), read(fd, &event, sizeof(event)));
	EXPECT_EQ(0xb12345678, event.value);
	EXPECT_EQ(INT(2), event.changed);
	EXPECT_EQ(0, sure_flags(&event));
	if (timed())
		EXPECT_NEAR(10 * US, event.timestamp_ns - sim_get("rack0/8/input_ns"), 10 * US);

	EXPECT_FALSE(has_event(fd, 100 * MS));
	EXPECT_EQ(0, sim_get("rack0/8/control"));
	EXPECT_EQ(interrupts + 1, sim_get("rack0/interrupts"));
	sim_set(0xf12345678, "rack0/8/inputs");
	EXPECT_EQ(0xf12345678, next_event(fd).value);
	EXPECT_EQ(4, sim_get("rack0/8/control"));
	close(fd);
	EXPECT_EQ(0, sim_get("rack0/8/control"));
}

RACK_TEST(a_level_interrupts_once_and_is_watched_until_it_lets_go)
{
	level_interrupt(_metadata, "edge");
	rack_unload();
	level_interrupt(_metadata, "level");
}

RACK_TEST(a_4085_that_latches_gives_each_request_once_whoever_reads_it)
{
	int i, fd, other;

	rack_load("cards=8:4085");
	sim_set(1, "rack0/8/latching");
	fd = listen_to(8, 0, INT(0));
	/* Much faster than the poll, which must not be needed */
	toggle_inputs(8, INT(0), timed() ? 250 * US : 20 * MS, 100);
	for (i = 0; i < 50; i++)
		ASSERT_EQ(INT(0), next_event(fd).changed);
	EXPECT_FALSE(has_event(fd, 50 * MS));

	rack_unload();
	rack_load("cards=8:4085 line=none");
	sim_set(1, "rack0/8/latching");
	ASSERT_EQ(0, file_write(POLL_PERIOD, "1000000"));
	fd = listen_to(8, 0, INT(3));
	other = card_open(8, O_RDONLY);
	sim_set(IDLE_4085 & ~INT(3), "rack0/8/inputs");
	get_inputs(other);
	EXPECT_TRUE(has_event(fd, 0));
}

RACK_TEST(sources_that_interrupt_together_are_all_served_on_an_edge_line)
{
	struct databoard_trigger_config ticks = { .hz = timed() ? 4096 : 64 };
	int i, fd[3], bus;
	long long polls;

	rack_load("cards=8:4085,9:4085,10:4085");
	/* Now and then the line looks shared at loading, and its longer proof takes 500 polls. */
	polls = file_number(BUS "/polls");
	bus = bus_open(O_RDONLY);
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_SET_TRIGGER, &ticks));
	for (i = 0; i < 3; i++) {
		sim_set(1, "rack0/%d/latching", 8 + i);
		fd[i] = listen_to(8 + i, 0, INT(0));
	}
	/* The periods differ a little, so the sources pass through each other's handlers. */
	for (i = 0; i < 3; i++)
		toggle_inputs(8 + i, INT(0), timed() ? (301 + i) * US : 30 * MS, scaled(400, 4000));
	for (i = 0; i < 3 * scaled(200, 2000); i++)
		ASSERT_EQ(1 + i / 3, next_event(fd[i % 3]).sequence);
	EXPECT_EQ(0, file_number(BUS "/irq_faults"));
	for (i = 0; i < 3; i++)
		EXPECT_STREQ("proven", file_text(BUS ".%d/interrupt", 8 + i));
	/* A slow PC loses ticks here, and the clock is then polled until it is proven anew. */
	if (timed() && !file_number("/sys/class/databoard-trigger/databoard0-hd146818/missed"))
		EXPECT_GT(10, file_number(BUS "/polls") - polls);
}

RACK_TEST(a_reader_of_outputs_gets_each_change_or_counts_it_as_lost)
{
	struct databoard_watch watch = { 3, 3, .flags = DATABOARD_WATCH_OUTPUTS };
	struct databoard_event event;
	int i, writer, reader;

	rack_load("cards=2:4006");
	writer = card_open(2, O_RDWR);
	reader = card_open(2, O_RDONLY);
	ASSERT_EQ(0, set_outputs(writer, 2, 2));
	ASSERT_EQ(0, call(reader, DATABOARD_IOC_WATCH, &watch));
	EXPECT_EQ(2, next_event(reader).value);
	sim_set(0, "rack0/2/inputs");
	ASSERT_EQ(0, set_outputs(writer, 4, 4));
	ASSERT_EQ(0, call(writer, DATABOARD_IOC_PULSE, &(struct databoard_pulse){ 1, 1, 100 }));
	EXPECT_EQ(7, next_event(reader).value);
	EXPECT_EQ(6, next_event(reader).value);
	EXPECT_FALSE(has_event(reader, 20 * MS));

	/* Above the service thread, so that it cannot hand out the changes as they come */
	sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 80 });
	for (i = 0; i < 101; i++)
		call_with(writer, DATABOARD_IOC_TOGGLE_OUTPUTS, 1);
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){});
	do
		event = next_event(reader);
	while (has_event(reader, 20 * MS));
	EXPECT_EQ(7, event.value);
	EXPECT_EQ(2 + 101, event.sequence);

	watch.rising = BIT(32);
	EXPECT_EQ(EINVAL, call(reader, DATABOARD_IOC_WATCH, &watch));
}

RACK_TEST(a_4013_gives_both_edges_of_each_interrupt_input_at_either_strap)
{
	struct databoard_event event;
	int fd, line;

	rack_load("cards=9:4013:d5=high line=level");
	sim_set(0x1, "rack0/9/straps");
	sim_set(0xdfff, "rack0/9/inputs");
	fd = listen_to(9, 0xf000, 0xf000);
	for (line = 12; line < 16; line++) {
		sim_set(0xdfff ^ BIT(line), "rack0/9/inputs");
		event = next_event(fd);
		EXPECT_EQ(BIT(line), event.changed);
		EXPECT_EQ(0, event.flags);
		EXPECT_FALSE(has_event(fd, 20 * MS));

		sim_set(0xdfff, "rack0/9/inputs");
		event = next_event(fd);
		EXPECT_EQ(0xdfff, event.value);
		EXPECT_EQ(line < 14 ? DATABOARD_EVENT_F_POLLED : 0, event.flags);
	}
	EXPECT_EQ(0, file_number(BUS "/irq_faults"));
	EXPECT_EQ(0, sim_get("rack0/9/driven"));
}

/* The CPU is taken after each access in turn, so that D6 also returns as its level is chosen. */
RACK_TEST(a_4013_whose_d6_interrupts_only_on_an_edge_is_never_left_at_the_wrong_level)
{
	int fd, after, edges = 0;
	__u64 level = 0xffff;

	rack_load("cards=9:4013");
	sim_set(1, "rack0/9/d6_is_edge");
	sim_set(1500, "rack0/stall_us");
	fd = listen_to(9, BIT(14), BIT(14));
	for (after = 1; after <= 8; after++) {
		/* These prove its interrupt, so that it is not being polled. */
		toggle_inputs(9, BIT(14), 20 * MS, 2);
		next_event(fd);
		next_event(fd);
		toggle_inputs(9, BIT(14), MS, 2);
		sim_set(after, "rack0/stall_after");
		for (; has_event(fd, 150 * MS); edges++)
			level = next_event(fd).value;
		EXPECT_EQ(0xffff, level) TH_LOG("after %d accesses", after);
	}
	if (timed())
		EXPECT_LT(0, edges);
}

RACK_TEST(each_file_has_its_own_lines_edges_and_debounce)
{
	struct databoard_watch watch = { 1, 1, 1, .debounce_us = 100000 };
	struct databoard_event event;
	int rising, other, calm;

	rack_load("cards=4:4011");
	rising = listen_to(4, 1, 0);
	other = listen_to(4, 2, 2);
	calm = listen_to(4, 2, 2);
	ASSERT_EQ(0, call(calm, DATABOARD_IOC_WATCH, &watch));
	EXPECT_EQ(DATABOARD_EVENT_STATE, next_event(calm).type);

	toggle_inputs(4, 1, 30 * MS, 7);
	event = next_event(calm);
	EXPECT_EQ(0xfffe, event.value);
	if (timed())
		EXPECT_NEAR(105 * MS, event.timestamp_ns - sim_get("rack0/4/input_ns"), 5100 * US);
	EXPECT_FALSE(has_event(calm, 200 * MS));
	EXPECT_FALSE(has_event(other, 0));
	EXPECT_EQ(0xffff, next_event(rising).value);
	EXPECT_EQ(3, edge_count(rising, 0, 0));
	EXPECT_EQ(1, edge_count(calm, 0, 0));

	watch.debounce_us = DATABOARD_DEBOUNCE_MAX_US + 1;
	EXPECT_EQ(EINVAL, call(calm, DATABOARD_IOC_WATCH, &watch));
}

RACK_TEST(an_interrupting_line_settles_without_a_further_interrupt)
{
	struct databoard_watch watch = { BIT(15), BIT(15), BIT(15), .debounce_us = 50000 };
	long long polls;
	int fd;

	rack_load("cards=9:4013");
	fd = card_open(9, O_RDONLY);
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_WATCH, &watch));
	next_event(fd);
	toggle_inputs(9, BIT(15), MS, 5);
	EXPECT_EQ(0x7fff, next_event(fd).value);
	polls = file_number(BUS "/polls");
	EXPECT_FALSE(has_event(fd, 100 * MS));
	EXPECT_EQ(polls, file_number(BUS "/polls"));
}

RACK_TEST(edges_are_counted_with_no_records_and_cleared_without_loss)
{
	struct databoard_watch watch = { .falling = BIT(7), .flags = DATABOARD_WATCH_COUNT_ONLY };
	__u64 total = 0;
	int fd;

	rack_load("cards=1:4005");
	fd = card_open(1, O_RDONLY);
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_WATCH, &watch));
	next_event(fd);
	toggle_inputs(1, 0x81, 30 * MS, 40);
	while (sim_get("rack0/1/toggle_count")) {
		total += edge_count(fd, 7, DATABOARD_COUNT_CLEAR);
		sleep_ns(70 * MS);
	}
	EXPECT_EQ(20, total + edge_count(fd, 7, 0));
	EXPECT_EQ(0, edge_count(fd, 0, 0));
	EXPECT_FALSE(has_event(fd, 0));
}

RACK_TEST(a_slow_reader_alone_loses_records_knows_how_many_and_ends_on_the_truth)
{
	struct databoard_event events[16];
	int i, slow, quick;

	rack_load("cards=4:4011");
	slow = listen_to(4, 0xffff, 0xffff);
	quick = listen_to(4, 0xffff, 0xffff);
	ASSERT_EQ(0, call_with(slow, DATABOARD_IOC_SET_QUEUE, 4));
	for (i = 1; i <= 20; i++) {
		sim_set(i, "rack0/4/inputs");
		events[0] = next_event(quick);
		ASSERT_EQ(i, events[0].sequence);
	}
	EXPECT_EQ(EBUSY, call_with(slow, DATABOARD_IOC_SET_QUEUE, 2));
	EXPECT_EQ(0, call_with(slow, DATABOARD_IOC_SET_QUEUE, 1000));
	ASSERT_EQ(4 * sizeof(*events), read(slow, events, sizeof(events)));
	EXPECT_EQ(17, events[0].sequence);
	EXPECT_TRUE(events[0].flags & DATABOARD_EVENT_F_GAP);
	EXPECT_FALSE(events[1].flags & DATABOARD_EVENT_F_GAP);
	EXPECT_EQ(20, events[3].value);
}

RACK_TEST(edges_at_1_khz_all_arrive_in_order_from_interrupts_and_polls)
{
	static const struct { int address; __u64 line; } inputs[] = {
		{ 4, BIT(11) }, { 8, INT(1) }, { 9, BIT(14) }, { 10, BIT(30) }
	};
	long edge, edges = timed() ? scaled(2500, 25000) : 50;
	struct databoard_event event, last[4] = {};
	int i, fd[4];

	rack_load("cards=4:4011,8:4085,9:4013,10:4085");
	ASSERT_EQ(0, file_write(POLL_PERIOD, timed() ? "500" : "5000"));
	for (i = 0; i < 4; i++)
		fd[i] = listen_to(inputs[i].address, inputs[i].line, inputs[i].line);
	for (i = 0; i < 4; i++)
		toggle_inputs(inputs[i].address, inputs[i].line, timed() ? MS : 50 * MS, edges);

	for (edge = 1; edge <= edges; edge++) {
		for (i = 0; i < 4; i++) {
			event = next_event(fd[i]);
			ASSERT_EQ(edge, event.sequence);
			ASSERT_EQ(edge & 1 ? 0 : inputs[i].line, event.value & inputs[i].line);
			ASSERT_LT(last[i].timestamp_ns, event.timestamp_ns);
			last[i] = event;
		}
	}
	for (i = 0; i < 4; i++)
		EXPECT_FALSE(has_event(fd[i], 10 * MS));
}

RACK_TEST(one_timer_polls_at_the_period_and_refuses_what_the_bus_cannot_carry)
{
	char cards[1024] = "cards=";
	long long polls;
	int i;

	for (i = 0; i < 40; i++)
		sprintf(cards + strlen(cards), "%d:%s,", i, i < 20 ? "4011" : "4085");
	rack_load("%s", cards);
	/* That is more lines than 6.1 has GPIO numbers. */
	EXPECT_EQ(IDLE_4085, get_inputs(card_open(39, O_RDONLY)));
	EXPECT_EQ(ERANGE, file_write(POLL_PERIOD, "336"));
	EXPECT_EQ(1, logged("cannot poll"));
	EXPECT_EQ(5000, file_number(POLL_PERIOD));
	EXPECT_EQ(0, file_write(POLL_PERIOD, "337"));
	EXPECT_EQ(0, file_write(BUS "/delete_card", "20,21,22,23,24,25,26,27,28,29,30,31,32,33"));
	EXPECT_EQ(ERANGE, file_write(POLL_PERIOD, "199"));
	EXPECT_EQ(ERANGE, file_write(POLL_PERIOD, "1000001"));
	EXPECT_EQ(0, file_write(POLL_PERIOD, "200"));
	EXPECT_EQ(0, file_write(POLL_PERIOD, "10000"));
	EXPECT_EQ(10000, file_number(POLL_PERIOD));
	EXPECT_EQ(39, file_number(BUS ".39/address"));

	for (i = 0; i < 10; i++)
		listen_to(i, 1, 1);
	polls = file_number(BUS "/polls");
	sleep_ns(SECOND);
	EXPECT_NEAR(100, file_number(BUS "/polls") - polls, timed() ? 1 : 30);

	polls = file_number(BUS "/poll_overruns");
	sim_set(30000, "rack0/stall_us");
	sim_set(1, "rack0/stall_after");
	sleep_ns(100 * MS);
	EXPECT_LE(polls + 10, file_number(BUS "/poll_overruns"));
}

RACK_TEST(a_trigger_ends_the_edges_that_a_file_got_by_default)
{
	int fd;

	rack_load("cards=4:4011");
	fd = card_open(4, O_RDONLY);
	EXPECT_EQ(DATABOARD_EVENT_STATE, next_event(fd).type);
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_SET_TRIGGER,
			  &(struct databoard_trigger_config){ .hz = 16 }));
	next_event(fd);
	toggle_inputs(4, 1, 20 * MS, 20);
	for (int i = 0; i < 8; i++)
		EXPECT_EQ(DATABOARD_EVENT_INPUTS, next_event(fd).type);
}

RACK_TEST(a_trigger_samples_a_card_at_ticks_or_at_an_edge)
{
	struct databoard_trigger_config edge = { "databoard0.8-int1" }, clock = { .hz = 64 };
	struct databoard_event event;
	int fd;

	rack_load("cards=4:4011,8:4085");
	fd = card_open(4, O_RDONLY);
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_SET_TRIGGER, &edge));
	sim_set(0x00ff, "rack0/4/inputs");
	EXPECT_FALSE(has_event(fd, 50 * MS));
	toggle_inputs(8, INT(1), 100 * MS, 4);
	event = next_event(fd);
	EXPECT_EQ(DATABOARD_EVENT_INPUTS, event.type);
	EXPECT_EQ(0x00ff, event.value);
	sim_set(0x01ff, "rack0/4/inputs");
	EXPECT_EQ(0x0100, next_event(fd).changed);
	EXPECT_FALSE(has_event(fd, 300 * MS));

	ASSERT_EQ(0, file_write(BUS "/delete_card", "8"));
	EXPECT_EQ(DATABOARD_EVENT_TRIGGER_GONE, next_event(fd).type);
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_SET_TRIGGER, &clock));
	EXPECT_EQ(0x01ff, next_event(fd).value);
}

RACK_TEST(files_and_their_queues_have_limits_and_root_always_gets_in)
{
	int i, fd = -1, big = 0;

	rack_load("cards=4:4011,5:4103");
	ASSERT_EQ(0, chmod("/dev/databoard0.4", 0666));
	ASSERT_EQ(0, seteuid(65534));
	for (i = 0; i < 128; i++) {
		fd = card_open(4, O_RDONLY);
		big += !call_with(fd, DATABOARD_IOC_SET_QUEUE, DATABOARD_QUEUE_MAX);
	}
	EXPECT_EQ(64, big);
	EXPECT_EQ(ENOBUFS, call_with(fd, DATABOARD_IOC_SET_QUEUE, DATABOARD_QUEUE_MAX));
	EXPECT_EQ(EINVAL, call_with(fd, DATABOARD_IOC_SET_QUEUE, DATABOARD_QUEUE_MAX + 1));
	EXPECT_EQ(EINVAL, call_with(fd, DATABOARD_IOC_SET_QUEUE, 1));
	EXPECT_EQ(-1, open("/dev/databoard0.4", O_RDONLY));
	EXPECT_EQ(EUSERS, errno);
	ASSERT_EQ(0, seteuid(0));
	for (i = 0; i < 130; i++)
		fd = card_open(4, O_RDONLY);
	EXPECT_EQ(0, call_with(fd, DATABOARD_IOC_SET_QUEUE, DATABOARD_QUEUE_MAX));
	EXPECT_EQ(0xffff, get_inputs(fd));
	EXPECT_EQ(0, set_outputs(card_open(5, O_RDWR), 1, 1));
}

TEST_HARNESS_MAIN
