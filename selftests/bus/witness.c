// SPDX-License-Identifier: GPL-2.0-only
/* The witness, which shows that a rack has lost its power or its cable. Machine: timed */
#include "digital.h"
#include "faults.h"
#include "harness.h"

#define CARDS		"cards=1:4005,5:4103:safe=0x8000,"
/* One period of the witness, or for a kernel that keeps no exact time, many */
#define NOTICE_NS	(timed() ? 10200 * US : 500 * MS)
#define BACK_NS		(timed() ? RETURN_NS : 3 * SECOND)

static void set_power(bool on)
{
	sim_set(on, "rack0/mains");
	/* The supply lasts for 20 ms. */
	if (!on)
		sleep_ns(20 * MS);
}

static void load_without_power(const char *cards)
{
	rack_load("attach=0 cards=%s", cards);
	sim_set(0x7fff, "rack0/4/inputs");
	set_power(false);
	sim_set(1, "rack0/attached");
	run("modprobe pc4680");
}

static bool comes_to_exist(const char *path)
{
	for (int i = 0; i < 1000 && !exists(path); i++)
		sleep_ns(10 * MS);
	return exists(path);
}

RACK_TEST(a_rack_that_returns_is_made_safe_and_stays_failed_until_a_reset)
{
	int relays, reader;

	rack_load_with_witness(CARDS WITNESS_CARD);
	relays = card_open(5, O_RDWR);
	reader = listen_to(4, 0xffff, 0xffff);
	ASSERT_EQ(0, set_outputs(relays, 3, 3));
	EXPECT_STREQ("alive", file_text(BUS "/witness"));

	set_power(false);
	sleep_ns(NOTICE_NS);
	EXPECT_STREQ("failed", file_text(BUS "/state"));
	EXPECT_STREQ("dead", file_text(BUS "/witness"));
	/* No edge comes first, though every input has gone to 1. */
	EXPECT_EQ(DATABOARD_EVENT_POWER_FAIL, next_event(reader).type);
	EXPECT_EQ(EIO, set_outputs(relays, 1, 0));

	set_power(true);
	if (timed()) {
		sleep_ns(990 * MS);
		EXPECT_STREQ("returning", file_text(BUS "/witness"));
		EXPECT_EQ(1, sim_get("rack0/resets"));
	}
	sleep_ns(timed() ? BACK_NS - 990 * MS : BACK_NS);
	EXPECT_EQ(2, sim_get("rack0/resets"));
	EXPECT_EQ(0, sim_get("rack0/unreset_writes"));
	EXPECT_EQ(0xffff, sim_get("rack0/1/outputs"));
	EXPECT_EQ(0x8000, sim_get("rack0/5/outputs"));
	EXPECT_EQ(EIO, set_outputs(relays, 1, 1));
	EXPECT_FALSE(has_event(reader, 2 * SECOND));
	EXPECT_EQ(1, file_number(BUS "/power_failures"));
	EXPECT_EQ(1, logged("the witness reads 1"));
	EXPECT_EQ(1, logged("run 'databoard reset 0'"));

	run("databoard reset");
	EXPECT_EQ(0, set_outputs(relays, 4, 4));
	EXPECT_EQ(0x8004, sim_get("rack0/5/outputs"));
}

RACK_TEST(the_second_must_be_unbroken)
{
	rack_load_with_witness(CARDS WITNESS_CARD);
	for (int i = 0; i < 4; i++) {
		sim_set(0, "rack0/cable");
		sleep_ns(NOTICE_NS);
		sim_set(1, "rack0/cable");
		sleep_ns(timed() ? 900 * MS : 100 * MS);
	}
	EXPECT_EQ(1, sim_get("rack0/resets"));
	EXPECT_EQ(1, file_number(BUS "/power_failures"));
	sleep_ns(BACK_NS);
	EXPECT_EQ(2, sim_get("rack0/resets"));
}

RACK_TEST(with_recover_auto_the_bus_works_again_and_nothing_restarts)
{
	int relays;

	rack_load_with_witness(CARDS WITNESS_CARD ":recover=auto");
	relays = card_open(5, O_RDWR);
	set_outputs(relays, 3, 3);
	sim_set(0, "rack0/cable");
	sleep_ns(NOTICE_NS);
	sim_set(1, "rack0/cable");
	sleep_ns(BACK_NS);
	EXPECT_STREQ("ok", file_text(BUS "/state"));
	EXPECT_EQ(0x8000, sim_get("rack0/5/outputs"));
	EXPECT_EQ(0, set_outputs(relays, 4, 4));
	EXPECT_EQ(0x8004, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_pc_may_boot_before_its_rack)
{
	load_without_power("0:4012,1:4005,12:4115,16:4066:probe=read,18:4002,20:4117,"
			   WITNESS_CARD);
	EXPECT_STREQ("failed", file_text(BUS "/state"));
	EXPECT_FALSE(exists(BUS ".20/driver"));

	set_power(true);
	sleep_ns(BACK_NS);
	EXPECT_STREQ("ok", file_text(BUS "/state"));
	EXPECT_EQ(0xffff, sim_get("rack0/1/outputs"));
	EXPECT_EQ(0, sim_get("rack0/unreset_writes"));
	EXPECT_TRUE(comes_to_exist("/dev/ttyDB0"));
	EXPECT_LT(0, rtc_get(rtc_open("4012")));
	EXPECT_EQ(0, sh("databoard doctor"))
		TH_LOG("%s", output());

	/* Now that it has worked, the next return waits for its owner. */
	set_power(false);
	sleep_ns(NOTICE_NS);
	set_power(true);
	sleep_ns(BACK_NS);
	EXPECT_STREQ("failed", file_text(BUS "/state"));
}

RACK_TEST(a_broken_wire_does_not_lock_the_owner_out)
{
	rack_load_with_witness(CARDS WITNESS_CARD);
	set_outputs(card_open(5, O_RDWR), 3, 3);
	sim_set(0xffff, "rack0/4/inputs");
	sleep_ns(NOTICE_NS);
	EXPECT_EQ(0x8000, sim_get("rack0/5/outputs"));

	EXPECT_EQ(EIO, call(bus_open(O_RDWR), DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(2, sim_get("rack0/resets"));
	EXPECT_EQ(0xffff, sim_get("rack0/1/outputs"));
	EXPECT_EQ(0x8000, sim_get("rack0/5/outputs"));
	EXPECT_EQ(1, sh("databoard reset"));
	EXPECT_HAS(output(), "the witness reads 1");

	run("databoard sim rack0 fit=6:4095");
	EXPECT_EQ(0, file_write(BUS "/delete_card", "4"));
	EXPECT_EQ(0, file_write(BUS "/new_card", "4:4011,6:4095:safe=2"));
	EXPECT_STREQ("none", file_text(BUS "/witness"));
	run("databoard reset");
	EXPECT_EQ(2, sim_get("rack0/6/outputs"));
}

RACK_TEST(a_card_that_is_declared_while_the_rack_is_away_is_probed_after_the_reset)
{
	rack_load_with_witness(CARDS WITNESS_CARD);
	run("databoard sim rack0 fit=20:4117");
	sim_set(0, "rack0/cable");
	sleep_ns(NOTICE_NS);
	EXPECT_EQ(0, file_write(BUS "/new_card", "20:4117"));
	EXPECT_FALSE(exists(BUS ".20/driver"));
	sim_set(1, "rack0/cable");
	run("databoard reset");
	EXPECT_TRUE(exists(BUS ".20/driver"));
}

RACK_TEST(any_input_card_can_be_the_witness_even_with_no_driver)
{
	static const struct { unsigned int address; const char *text; int line; } witnesses[] = {
		{ 1, "4005:alive=in7", 7 }, { 2, "4006:alive=in8", 8 }, { 3, "4008:alive=0", 0 },
		{ 8, "4085:alive=in3", 3 }, { 9, "4013:alive=in2", 2 }, { 9, "4013:alive=in11", 11 }
	};

	rack_load("declare=0 " DIGITAL_RACK);
	for (size_t i = 0; i < ARRAY_SIZE(witnesses); i++) {
		unsigned int address = witnesses[i].address;
		__u64 idle = sim_get("rack0/%u/inputs", address);
		int fd;

		sim_set(idle & ~BIT(witnesses[i].line), "rack0/%u/inputs", address);
		run("echo %u:%s >" BUS "/new_card", address, witnesses[i].text);
		fd = card_open(address, O_RDONLY);
		get_inputs(fd);
		close(fd);
		run("echo databoard0.%u >" BUS ".%u/driver/unbind", address, address);
		sleep_ns(NOTICE_NS);
		EXPECT_STREQ("ok", file_text(BUS "/state"));
		sim_set(idle, "rack0/%u/inputs", address);
		sleep_ns(NOTICE_NS);
		EXPECT_STREQ("failed", file_text(BUS "/state"));
		run("echo %u >" BUS "/delete_card && databoard reset", address);
	}
}

RACK_TEST(a_wrong_witness_is_refused)
{
	static const char *const wrong[] = {
		"4:4011:alive=in16", "4:4011:alive=out0", "4:4011:alive=", "4:4011:recover=auto",
		"4:4011:alive=in1:alive=in2", "5:4103:alive=in0", "8:4085:alive=in8",
		"8:4085:alive=int0"
	};

	rack_load("declare=0 " DIGITAL_RACK);
	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++) {
		EXPECT_EQ(EINVAL, file_write(BUS "/new_card", wrong[i]));
		run("echo card %s | tr : ' ' >/tmp/wrong.conf", wrong[i]);
		EXPECT_EQ(1, sh("databoard check /tmp/wrong.conf"));
	}
	EXPECT_STREQ("none", file_text(BUS "/witness"));
	EXPECT_STREQ("ok", file_text(BUS "/state"));
}

RACK_TEST(a_read_that_finds_all_ones_asks_the_witness)
{
	__u64 inputs;
	int fd;

	rack_load_with_witness("cards=3:4008," WITNESS_CARD);
	fd = card_open(3, O_RDONLY);
	sim_set(0xfffe, "rack0/3/inputs");
	EXPECT_EQ(0xfffe, get_inputs(fd));
	sim_set(0xffff, "rack0/3/inputs");
	EXPECT_EQ(0xffff, get_inputs(fd));
	sim_set(0xfffe, "rack0/3/inputs");
	get_inputs(fd);

	sim_set(0, "rack0/cable");
	EXPECT_EQ(EIO, call(fd, DATABOARD_IOC_GET_INPUTS, &inputs));
	sim_set(1, "rack0/cable");
	sleep_ns(BACK_NS);
	EXPECT_EQ(2, sim_get("rack0/resets"));
}

RACK_TEST(the_witness_is_read_however_busy_the_machine_is)
{
	pid_t hog;

	rack_load_with_witness("cards=5:4103," WITNESS_CARD);
	set_outputs(card_open(5, O_RDWR), 1, 1);
	accesses();
	sleep_ns(SECOND);
	if (timed())
		EXPECT_NEAR(200, accesses(), 4);

	toggle_inputs(4, BIT(15), 10 * MS, 1);
	hog = hog_start(now_ns(), 50 * MS, 100 * SECOND);
	sleep_ns(NOTICE_NS + 60 * MS);
	hog_stop(hog);
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
	if (timed())
		EXPECT_GT(NOTICE_NS, sim_get("rack0/5/output_ns") - sim_get("rack0/4/input_ns"));
}

RACK_TEST(every_command_names_the_failure_and_its_bus)
{
	static const char *const commands[] = {
		"set 1.5 0=1", "get 1.4", "set --pulse 1ms 1.5 0=1", "wait 1.4 in0=0", "doctor",
		"apply /tmp/two.conf", "apply --dry-run /tmp/two.conf"
	};

	rack_load("racks=2 declare=0 cards=4:4011,5:4103");
	sim_set(0x7fff, "rack1/4/inputs");
	run("printf 'card 1.4 4011 alive=in15\\ncard 1.5 4103\\n' >/tmp/two.conf");
	run("databoard apply /tmp/two.conf");
	EXPECT_HAS(run("databoard doctor"), "as in alive=in15");
	sim_set(0, "rack1/cable");
	sleep_ns(NOTICE_NS);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		EXPECT_EQ(1, sh("databoard %s", commands[i]));
		EXPECT_HAS(output(), "the rack has failed; run 'databoard reset 1'");
	}
	EXPECT_STREQ("ok", file_text(BUS "/state"));
}

TEST_HARNESS_MAIN
