// SPDX-License-Identifier: GPL-2.0-only
/* An interrupt line that misbehaves, edge-triggered and level-triggered. Machine: timed */
#include <linux/rtc.h>

#include "digital.h"
#include "harness.h"

#define ON_BOTH_LINES(name)	LINE_TESTS(name, on_an_edge_line, "edge", on_a_level_line, "level")

struct sources {
	int card, rtc;
	long long interrupts;
};

static struct sources begin(const char *line)
{
	struct sources sources;

	rack_load("cards=5:4103,6:4095,8:4085 line=%s", line);
	sources.card = listen_to(8, INT(0), INT(0));
	sources.rtc = rtc_open("hd146818");
	sources.interrupts = sim_get("rack0/interrupts");
	log_forget();
	return sources;
}

/* Return the flags of a card's event, after that and the clock's have come. */
static __u16 serve(struct __test_metadata *_metadata, const struct sources *sources)
{
	struct databoard_event event;
	unsigned long count;

	sim_set(IDLE_4085 & ~INT(0), "rack0/8/inputs");
	event = next_whole_event(sources->card);
	if (timed())
		EXPECT_NEAR(0, event.timestamp_ns - sim_get("rack0/8/input_ns"), 5200 * US);
	sim_set(IDLE_4085, "rack0/8/inputs");
	EXPECT_EQ(IDLE_4085, next_event(sources->card).value);

	EXPECT_EQ(0, call(sources->rtc, RTC_UIE_ON, NULL));
	EXPECT_TRUE(has_event(sources->rtc, 1500 * MS) &&
		    read(sources->rtc, &count, sizeof(count)));
	EXPECT_EQ(0, call(sources->rtc, RTC_UIE_OFF, NULL));
	return event.flags;
}

static void during_fault(struct __test_metadata *_metadata, const struct sources *sources,
			 const char *message, long most_per_second)
{
	__u64 began = now_ns();

	EXPECT_EQ(DATABOARD_EVENT_F_POLLED | DATABOARD_EVENT_F_LATE, serve(_metadata, sources));
	EXPECT_EQ(1, file_number(BUS "/irq_faults"));
	EXPECT_EQ(1, logged(message));
	EXPECT_EQ(1, logged("databoard"));
	EXPECT_GT(most_per_second * (2 + (now_ns() - began) / SECOND),
		  sim_get("rack0/interrupts") - sources->interrupts);
}

static void after_fault(struct __test_metadata *_metadata, const struct sources *sources)
{
	long long polls;

	sleep_ns(300 * MS);
	EXPECT_STREQ("ok", file_text(BUS "/state"));
	/* The first record tells that the card was polled for a while. */
	EXPECT_EQ(0, serve(_metadata, sources) & ~DATABOARD_EVENT_F_LATE);
	if (timed())
		EXPECT_EQ(0, serve(_metadata, sources));
	sleep_ns(100 * MS);
	polls = file_number(BUS "/polls");
	sleep_ns(SECOND);
	EXPECT_EQ(polls, file_number(BUS "/polls"));
}

ON_BOTH_LINES(resin_held_for_a_minute)
{
	struct sources sources = begin(line);
	int bus = bus_open(O_RDONLY);
	struct databoard_event event;

	has_event(bus, 0);
	sim_set(1, "rack0/resin");
	event = next_event(bus);
	EXPECT_EQ(DATABOARD_EVENT_RESIN, event.type);
	EXPECT_EQ(1, event.value);
	sleep_ns(60 * SECOND);
	EXPECT_STREQ("irq-fault", file_text(BUS "/state"));
	/* Ten a second are let through, for those who share the line. */
	EXPECT_GT(610, sim_get("rack0/interrupts") - sources.interrupts);
	sources.interrupts = sim_get("rack0/interrupts");
	during_fault(_metadata, &sources, "the rack holds RESIN", 11);

	sim_set(0, "rack0/resin");
	EXPECT_EQ(0, next_event(bus).value);
	after_fault(_metadata, &sources);
}

ON_BOTH_LINES(stuck_line)
{
	struct sources sources = begin(line);

	sim_set(1, "rack0/stuck");
	sleep_ns(SECOND);
	during_fault(_metadata, &sources, "INT stays asserted", 11);
	sim_set(0, "rack0/stuck");
	after_fault(_metadata, &sources);
}

ON_BOTH_LINES(undeclared_card)
{
	struct sources sources = begin(line);
	long long selected = sim_get("rack0/selected");

	/* A poll would select another card in the middle of these writes. */
	close(sources.card);
	ASSERT_EQ(0, file_write(SIM "/rack0/fit", "30:4085"));
	port_out("rack0", 1, 30);
	port_out("rack0", 5, 1);
	port_out("rack0", 1, selected);
	sources.card = listen_to(8, INT(0), INT(0));
	sim_set(IDLE_4085 & ~INT(0), "rack0/30/inputs");
	sleep_ns(SECOND);
	during_fault(_metadata, &sources, "an undeclared card", 11);
	EXPECT_EQ(1, sim_get("rack0/30/control"));
	ASSERT_EQ(0, file_write(BUS "/new_card", "30:4085"));
	after_fault(_metadata, &sources);
}

ON_BOTH_LINES(chatter_at_50_khz)
{
	struct sources sources = begin(line);

	/* On a slow kernel the simulator's own timer would take the whole CPU. */
	sim_set(timed() ? 50000 : 2000, "rack0/chatter_hz");
	sleep_ns(scaled(300, 5000) * MS);
	if (timed()) {
		sim_set(IDLE_4085 & ~INT(0), "rack0/8/inputs");
		EXPECT_EQ(INT(0), next_event(sources.card).changed);
		sim_set(IDLE_4085, "rack0/8/inputs");
		EXPECT_EQ(INT(0), next_event(sources.card).changed);
		EXPECT_EQ(1, file_number(BUS "/irq_faults"));
		EXPECT_EQ(1, logged("databoard"));
		EXPECT_GT(scaled(1000, 11000), sim_get("rack0/interrupts") - sources.interrupts);
	}
	sim_set(0, "rack0/chatter_hz");
	after_fault(_metadata, &sources);
}

ON_BOTH_LINES(pulled_cable)
{
	struct sources sources = begin(line);
	int relays = card_open(5, O_RDWR), optos = card_open(6, O_RDWR);

	sim_set(1, "rack0/stuck");
	sleep_ns(SECOND);
	close(sources.card);
	ASSERT_EQ(0, set_outputs(optos, 1, 0));
	sim_set(0, "rack0/cable");
	sim_set(0, "rack0/stuck");
	EXPECT_EQ(0, set_outputs(relays, 1, 1));
	sleep_ns(2 * SECOND);
	sim_set(1, "rack0/cable");

	/* The rack missed the select of the relays, and still has the 4095 selected. */
	EXPECT_EQ(0, set_outputs(relays, 1, 1));
	EXPECT_EQ(1, sim_get("rack0/5/outputs"));
	EXPECT_EQ(0, sim_get("rack0/6/outputs"));
	sources.card = listen_to(8, INT(0), INT(0));
	after_fault(_metadata, &sources);
}

RACK_TEST(a_source_that_is_stuck_at_load_and_unload_harms_neither)
{
	rack_load("cards=8:4085 line=level");
	sim_set(1, "rack0/resin");
	sleep_ns(SECOND);
	ASSERT_EQ(0, module_remove("pc4680"));
	run("modprobe pc4680");
	sim_set(0, "rack0/resin");
	EXPECT_EQ(IDLE_4085, get_inputs(card_open(8, O_RDONLY)));
	EXPECT_EQ(0, logged("nobody cared") + logged("jumper S1"));
}

RACK_TEST(a_neighbour_keeps_its_interrupts_however_the_driver_leaves_the_line)
{
	for (int stuck = 0; stuck <= 1; stuck++) {
		long long before;

		rack_load("cards=8:4085 line=edge");
		sim_set(1000, "rack0/neighbour_hz");
		sim_set(stuck, "rack0/resin");
		sleep_ns(SECOND);
		ASSERT_EQ(0, module_remove("pc4680"));

		before = sim_get("rack0/interrupts");
		sleep_ns(SECOND);
		EXPECT_LT(before + (timed() ? 900 : 10), sim_get("rack0/interrupts"));
		EXPECT_EQ(0, logged("Unbalanced"));
		rack_unload();
	}
}

TEST_HARNESS_MAIN
