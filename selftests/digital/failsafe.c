// SPDX-License-Identifier: GPL-2.0-only
/* Outputs go safe whatever other tasks do, and everybody is told. Machine: timed */
#include <sched.h>

#include "acquisition.h"
#include "digital.h"
#include "faults.h"
#include "harness.h"

#define DRIVER	"/sys/bus/databoard/drivers/databoard-digital"
#define CROWD	128

static void take_the_cpu(void)
{
	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 80 }))
		fail("cannot take the CPU: %m");
}

static void hang(__u64 ns)
{
	for (ns += now_ns(); now_ns() < ns;)
		;
}

RACK_TEST(a_hung_real_time_task_holds_off_neither_its_watchdog_nor_a_pulse)
{
	__u64 closed, pulsed;
	int relays, optos;

	rack_load("cards=5:4103,6:4095");
	relays = card_open(5, O_RDWR);
	optos = card_open(6, O_RDWR);
	take_the_cpu();
	ASSERT_EQ(0, call(optos, DATABOARD_IOC_PULSE, &(struct databoard_pulse){ 1, 1, 50000 }));
	pulsed = sim_get("rack0/6/output_ns");
	ASSERT_EQ(0, call_with(relays, DATABOARD_IOC_SET_WATCHDOG, 100));
	ASSERT_EQ(0, set_outputs(relays, 1, 1));
	closed = sim_get("rack0/5/output_ns");
	hang(120 * MS);

	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
	EXPECT_EQ(0, sim_get("rack0/6/outputs"));
	if (timed()) {
		EXPECT_NEAR(100 * MS, sim_get("rack0/5/output_ns") - closed, MS);
		EXPECT_NEAR(50 * MS, sim_get("rack0/6/output_ns") - pulsed, MS);
	}
	EXPECT_EQ(ECANCELED, set_outputs(relays, 1, 1));
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){});
}

RACK_TEST(no_task_comes_between_a_reset_and_the_safe_values)
{
	__u64 when;
	pid_t pid;
	int bus;

	rack_load("cards=1:4005,5:4103:safe=1,63:4005");
	bus = bus_open(O_RDWR);
	/* A kernel that has no such choice is tested as it is. */
	preempt_fully();

	/* The reset's own access takes 4 ms, and the task wakes during it. */
	when = now_ns() + 100 * MS;
	pid = fork();
	if (!pid) {
		take_the_cpu();
		sleep_to(when + 2 * MS);
		hang(20 * MS);
		_exit(0);
	}
	sim_set(4000, "rack0/stall_us");
	sleep_to(when);
	sim_set(1, "rack0/stall_after");
	EXPECT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(0, exit_status(pid));

	EXPECT_EQ(0xffff, sim_get("rack0/63/outputs"));
	EXPECT_EQ(1, sim_get("rack0/5/outputs"));
	if (timed()) {
		EXPECT_NEAR(4 * MS, sim_get("rack0/63/output_ns") - sim_get("rack0/reset_ns"),
			    100 * US);
		EXPECT_NEAR(4 * MS, sim_get("rack0/5/output_ns") - sim_get("rack0/reset_ns"),
			    200 * US);
	}
}

RACK_TEST(a_reset_makes_declared_cards_safe_without_their_driver)
{
	int bus;

	rack_load("cards=1:4005,2:4006:safe=0x80000001,8:4085:safe=2,9:4013:safe=0x1200,10:4013");
	bus = bus_open(O_RDWR);
	ASSERT_EQ(0, file_write(DRIVER "/unbind", "databoard0.1"));
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(0xffff, sim_get("rack0/1/outputs"));

	ASSERT_EQ(0, module_remove("databoard_digital"));
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(0xffff, sim_get("rack0/1/outputs"));
	EXPECT_EQ(0x80000001, sim_get("rack0/2/outputs"));
	EXPECT_EQ(2, sim_get("rack0/8/outputs"));
	EXPECT_EQ(0x1200, sim_get("rack0/9/outputs"));
	EXPECT_EQ(0, sim_get("rack0/10/driven"));
}

RACK_TEST(a_reset_latches_every_armed_watchdog)
{
	struct databoard_rack_outputs outputs = { .mask[5] = 2, .value[5] = 2 };
	int armed, unarmed, bus;

	rack_load("cards=5:4103");
	armed = card_open(5, O_RDWR);
	unarmed = card_open(5, O_RDWR);
	bus = bus_open(O_RDWR);
	ASSERT_EQ(0, call_with(armed, DATABOARD_IOC_SET_WATCHDOG, 60000));
	ASSERT_EQ(0, call_with(bus, DATABOARD_IOC_SET_WATCHDOG, 60000));
	ASSERT_EQ(0, set_outputs(armed, 1, 1));
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));

	EXPECT_EQ(ECANCELED, set_outputs(armed, 1, 1));
	EXPECT_EQ(ECANCELED, call_with(armed, DATABOARD_IOC_SET_WATCHDOG, 0));
	EXPECT_EQ(ECANCELED, call(bus, DATABOARD_IOC_WRITE_RACK, &outputs));
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
	EXPECT_EQ(0, set_outputs(unarmed, 4, 4));

	EXPECT_EQ(0, call(armed, DATABOARD_IOC_ACK_WATCHDOG, NULL));
	EXPECT_EQ(0, set_outputs(armed, 1, 1));
	EXPECT_EQ(5, sim_get("rack0/5/outputs"));
	close(armed);
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
}

RACK_TEST(everybody_learns_that_anothers_watchdog_made_the_card_safe)
{
	int holder, owner, bus, line;
	struct databoard_event event;

	rack_load("cards=9:4013");
	holder = card_open(9, O_RDWR);
	owner = card_open(9, O_RDWR);
	bus = bus_open(O_RDONLY);
	next_event(holder);
	next_event(owner);
	has_event(bus, 0);
	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_CLAIM_OUTPUTS, 1));
	ASSERT_EQ(0, set_outputs(holder, 1, 0));
	line = gpio_request("databoard0.9", 16 + 8, 1, GPIO_V2_LINE_FLAG_OUTPUT, 0, 0);
	ASSERT_EQ(0xfefe, sim_get("rack0/9/outputs"));
	ASSERT_EQ(0, call_with(owner, DATABOARD_IOC_SET_WATCHDOG, 50));

	event = next_event(holder);
	EXPECT_EQ(DATABOARD_EVENT_SAFE, event.type);
	EXPECT_EQ(0, sim_get("rack0/9/driven"));
	EXPECT_EQ(1, gpio_get(line));
	event = next_event(bus);
	EXPECT_EQ(DATABOARD_EVENT_SAFE, event.type);
	EXPECT_EQ(BIT(9), event.value);
	EXPECT_EQ(DATABOARD_EVENT_WATCHDOG, next_event(owner).type);
	EXPECT_FALSE(has_event(owner, 10 * MS));
	EXPECT_FALSE(has_event(holder, 0));
}

RACK_TEST(the_watchdogs_of_a_crowd_cost_what_one_does)
{
	struct databoard_rack_outputs outputs = {};
	char cards[512] = "";
	struct spin spin;
	int i, fds[CROWD];
	__u64 when;

	for (i = 0; i < 30; i++) {
		sprintf(cards + strlen(cards), "%d:4103,", i);
		outputs.mask[i] = 1;
		outputs.value[i] = 1;
	}
	rack_load("cards=%s", cards);
	for (i = 0; i < CROWD; i++) {
		fds[i] = bus_open(O_RDWR);
		has_event(fds[i], 0);
		ASSERT_EQ(0, call(fds[i], DATABOARD_IOC_WRITE_RACK, &outputs));
	}
	accesses();
	when = now_ns();
	for (i = 0; i < CROWD; i++)
		ASSERT_EQ(0, call_with(fds[i], DATABOARD_IOC_SET_WATCHDOG, 200));
	sleep_to(when + 195 * MS);
	spin = spin_for(15 * MS, 99);
	TH_LOG("kept from the CPU for %llu us", spin.longest_ns / US);

	for (i = 0; i < CROWD; i++)
		while (next_event(fds[i]).type != DATABOARD_EVENT_WATCHDOG)
			;
	/* A select and the strobe that opens all relays */
	EXPECT_GE(2 * 30, accesses());
	EXPECT_EQ(0, sim_get("rack0/29/outputs"));
	if (timed()) {
		EXPECT_GE(MS, spin.longest_ns);
		EXPECT_GE(MS, spin.longest_at_tick_ns);
	}
}

RACK_TEST(a_reset_reads_a_card_once_for_a_crowd_of_listeners)
{
	int i, bus, fds[CROWD];

	rack_load("cards=8:4085");
	bus = bus_open(O_RDWR);
	for (i = 0; i < CROWD; i++)
		fds[i] = listen_to(8, 0, INT(0));
	sim_set(IDLE_4085 - 1, "rack0/8/inputs");
	/* The card has not interrupted yet, and its polls are not to be counted. */
	ASSERT_EQ(0, file_write(BUS "/poll_period_us", "1000000"));
	sleep_to((now_ns() / SECOND + 1) * SECOND + 10 * MS);
	accesses();
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));
	for (i = 0; i < CROWD; i++) {
		EXPECT_EQ(DATABOARD_EVENT_RESET, next_event(fds[i]).type);
		EXPECT_EQ(IDLE_4085 - 1, next_event(fds[i]).value);
	}
	EXPECT_GE(16, accesses());
	EXPECT_EQ(1, sim_get("rack0/8/control"));
}

TEST_HARNESS_MAIN
