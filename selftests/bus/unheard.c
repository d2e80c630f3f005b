// SPDX-License-Identifier: GPL-2.0-only
/* Cards whose interrupt does not reach the driver. Machine: timed */
#include "digital.h"
#include "harness.h"
#include "tty.h"

#define SILENT		"its interrupt does not arrive"
#define BACKSTOP_NS	(timed() ? 101 * MS : SECOND)

static struct databoard_event invert(int fd, unsigned int address, __u64 line)
{
	sim_set(sim_get("rack0/%u/inputs", address) ^ line, "rack0/%u/inputs", address);
	return next_whole_event(fd);
}

RACK_TEST(a_card_is_polled_until_its_interrupt_has_come)
{
	int fd;

	rack_load("cards=9:4013");
	fd = listen_to(9, BIT(15), BIT(15));
	EXPECT_STREQ("unproven", file_text(BUS ".9/interrupt"));
	accesses();
	sleep_ns(SECOND);
	if (timed())
		EXPECT_NEAR(3 * 200, accesses(), 6);

	EXPECT_EQ(0, invert(fd, 9, BIT(15)).flags & DATABOARD_EVENT_F_POLLED);
	sleep_ns(BACKSTOP_NS);
	EXPECT_STREQ("proven", file_text(BUS ".9/interrupt"));
	accesses();
	sleep_ns(SECOND);
	if (timed())
		EXPECT_NEAR(3 * 10, accesses(), 3);
	close(fd);
	accesses();
	sleep_ns(SECOND);
	EXPECT_EQ(0, accesses());
}

RACK_TEST(a_slot_with_no_wire_is_noticed_logged_once_polled_and_named)
{
	for (int latching = 0; latching < 2; latching++) {
		int fd, beside;

		log_forget();
		rack_load("cards=8:4085,9:4013");
		sim_set(latching, "rack0/8/latching");
		sim_set(~BIT(8), "rack0/int_wires");
		fd = listen_to(8, 0, INT(0));
		beside = listen_to(9, BIT(15), BIT(15));
		for (int i = 0; i < 5; i++) {
			sim_set(IDLE_4085 & ~INT(0), "rack0/8/inputs");
			EXPECT_EQ(INT(0), next_event(fd).changed);
			/* A neighbour's interrupt proves nothing. */
			invert(beside, 9, BIT(15));
			sim_set(IDLE_4085, "rack0/8/inputs");
			sleep_ns(BACKSTOP_NS);
		}
		EXPECT_EQ(1, logged("databoard0.8: " SILENT));
		EXPECT_EQ(1, logged(SILENT));
		EXPECT_STREQ("proven", file_text(BUS ".9/interrupt"));
		EXPECT_HAS(run("databoard doctor | grep 'warning.*databoard0.8'"), "slot's INT");

		sim_set(-1, "rack0/int_wires");
		invert(fd, 8, INT(0));
		sleep_ns(BACKSTOP_NS);
		EXPECT_STREQ("proven", file_text(BUS ".8/interrupt"));
		close(fd);
		close(beside);
		rack_unload();
	}
	rack_load("cards=4:4011");
}

/* The slot's wire, and the converter's jumper */
LINE_TESTS(an_interrupt_that_stops_coming_is_found_by_a_slow_poll, wire, "int_wires", jumper,
	   "strapped")
{
	struct databoard_event event;
	int fd;

	rack_load("cards=9:4013");
	fd = listen_to(9, BIT(15), BIT(15));
	invert(fd, 9, BIT(15));
	sleep_ns(BACKSTOP_NS);
	sim_set(0, "rack0/%s", line);
	for (int i = 0; i < 4; i++) {
		event = invert(fd, 9, BIT(15));
		EXPECT_EQ(DATABOARD_EVENT_F_POLLED | DATABOARD_EVENT_F_LATE, event.flags);
		if (timed())
			EXPECT_NEAR(sim_get("rack0/9/input_ns"), event.timestamp_ns,
				    i ? 5200 * US : BACKSTOP_NS);
	}
	sleep_ns(BACKSTOP_NS);
	EXPECT_STREQ("silent", file_text(BUS ".9/interrupt"));
	EXPECT_EQ(1, logged(SILENT));
}

RACK_TEST(a_4117_and_a_4012_work_in_slots_with_no_wire)
{
	struct databoard_trigger_config config = { "databoard0.0-interval" };
	char text[8] = "";
	int tty, ticks;

	rack_load("cards=0:4012,20:4117");
	sim_set(0, "rack0/int_wires");
	tty = tty_open(0, 0);
	ASSERT_EQ(0, file_write(SIM "/rack0/20/line", timed() ? "plant" : "p"));
	sleep_ns(SECOND);
	ASSERT_TRUE(has_event(tty, 0));
	ASSERT_LT(0, read(tty, text, sizeof(text) - 1));
	EXPECT_STREQ(timed() ? "plant" : "p", text);

	ticks = bus_open(O_RDONLY);
	ASSERT_EQ(0, call(ticks, DATABOARD_IOC_SET_TRIGGER, &config));
	for (__u64 tick = 1; tick <= 20; tick++)
		EXPECT_EQ(DATABOARD_EVENT_TICK, next_event(ticks).type);
	EXPECT_STREQ("silent", file_text(BUS ".0/interrupt"));
	EXPECT_STREQ("silent", file_text(BUS ".20/interrupt"));
	EXPECT_EQ(2, logged(SILENT));
}

TEST_HARNESS_MAIN
