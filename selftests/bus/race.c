// SPDX-License-Identifier: GPL-2.0-only
/* Many programs on one bus, on two CPUs. Machine: smp */
#include <sched.h>
#include <sys/wait.h>

#include "digital.h"
#include "harness.h"

#define PROCESSES	8
#define TOGGLES		10000

/* Fork, and put the child on one CPU or the other. */
static bool in_child(int number)
{
	cpu_set_t cpus;

	if (fork())
		return false;
	CPU_ZERO(&cpus);
	CPU_SET(number % sysconf(_SC_NPROCESSORS_ONLN), &cpus);
	if (sched_setaffinity(0, sizeof(cpus), &cpus))
		_exit(2);
	return true;
}

static int failed_children(void)
{
	int status, failed = 0;

	while (wait(&status) > 0)
		failed += !!status;
	return failed;
}

/* Two lines that share their bytes with others', by turns through three interfaces */
static bool toggle_own_lines(int number)
{
	struct databoard_rack_outputs outputs = {};
	__u64 own = BIT(number) | BIT(16 + number);
	int i, card = card_open(2, O_RDWR), bus = bus_open(O_RDWR), errors = 0;

	outputs.mask[2] = own;
	for (i = 0; i < TOGGLES; i++) {
		outputs.value[2] = i & 1 ? 0 : own;
		if (i % 3 == 0)
			errors += !!call_with(card, DATABOARD_IOC_TOGGLE_OUTPUTS, own);
		else if (i % 3 == 1)
			errors += !!set_outputs(card, own, outputs.value[2]);
		else
			errors += !!call(bus, DATABOARD_IOC_WRITE_RACK, &outputs);
	}
	return !errors;
}

RACK_TEST(eight_processes_lose_no_update_and_glitch_no_other_line)
{
	int i;

	rack_load("cards=2:4006:safe=0xa500a500,4:4011,5:4103");
	sim_set(0, "access_ns");
	sim_set(0, "rack0/2/moved");
	sim_set(0, "rack0/2/output_edges");
	/* The poll timer selects another card meanwhile. */
	listen_to(4, 1, 1);
	for (i = 0; i < PROCESSES; i++)
		if (in_child(i))
			_exit(!toggle_own_lines(i));
	EXPECT_EQ(0, failed_children());
	EXPECT_EQ(0xa500a500, sim_get("rack0/2/outputs"));
	EXPECT_EQ(0x00ff00ff, sim_get("rack0/2/moved"));
	EXPECT_EQ(2 * PROCESSES * TOGGLES, sim_get("rack0/2/output_edges"));
	EXPECT_EQ(0, sim_get("rack0/5/output_edges"));
}

static bool use_a_card(int number)
{
	int i, fd, errors = 0;

	fd = number == 3 ? rtc_open("hd146818") : card_open(number == 2 ? 4 : 8, O_RDWR);
	for (i = 0; i < (number == 3 ? 300 : 4000); i++) {
		if (number == 0)
			errors += !!call_with(fd, DATABOARD_IOC_TOGGLE_OUTPUTS, 1);
		else if (number == 1)
			errors += (__u32)get_inputs(fd) != 0x44332211;
		else if (number == 2)
			errors += get_inputs(fd) != 0x6655;
		else
			errors += labs(rtc_get(fd) - time(NULL)) > 5;
	}
	return !errors;
}

RACK_TEST(groups_selects_and_the_clock_stay_apart_under_interrupts)
{
	int i;

	rack_load("cards=4:4011,8:4085:safe=2");
	sim_set(0x6655, "rack0/4/inputs");
	sim_set(0xf44332211, "rack0/8/inputs");
	sim_set(0, "rack0/8/output_edges");
	listen_to(8, INT(0), INT(0));
	toggle_inputs(8, INT(0), 3 * MS, 1000000);
	for (i = 0; i < 4; i++)
		if (in_child(i))
			_exit(!use_a_card(i));
	EXPECT_EQ(0, failed_children());
	EXPECT_EQ(4000, sim_get("rack0/8/output_edges"));
}

RACK_TEST(no_write_slips_in_after_the_safe_value)
{
	int round, fd;

	rack_load("cards=5:4103");
	for (round = 0; round < 20; round++) {
		fd = card_open(5, O_RDWR);
		if (round & 1)
			call_with(fd, DATABOARD_IOC_SET_WATCHDOG, 1);
		if (in_child(round / 2)) {
			while (!set_outputs(fd, 0xffff, 0xffff))
				usleep(round & 1 ? round * 100 : 0);
			_exit(errno != ENODEV && errno != ECANCELED);
		}
		sleep_ns(20 * MS);
		ASSERT_EQ(0, file_write(BUS "/delete_card", "5"));
		EXPECT_EQ(0, failed_children());
		EXPECT_EQ(0, sim_get("rack0/5/outputs"));
		close(fd);
		ASSERT_EQ(0, file_write(BUS "/new_card", "5:4103"));
	}
}

TEST_HARNESS_MAIN
