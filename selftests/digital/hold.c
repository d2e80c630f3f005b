// SPDX-License-Identifier: GPL-2.0-only
/* Held lines go safe with their file, and the rest of the card works on. Machine: timed */
#include <signal.h>

#include "digital.h"
#include "harness.h"

#define HEATER	BIT(0)
#define VALVE	BIT(1)
#define PUMP	BIT(3)
#define HORN	BIT(4)

static int holder_of(unsigned int address, __u64 lines, __u32 timeout_ms)
{
	int fd = card_open(address, O_RDWR);

	if (call_with(fd, DATABOARD_IOC_HOLD_OUTPUTS, lines) ||
	    call_with(fd, DATABOARD_IOC_SET_WATCHDOG, timeout_ms))
		fail("cannot hold %#llx of card %u: %m", lines, address);
	return fd;
}

RACK_TEST(a_timeout_makes_the_held_lines_safe_and_no_others)
{
	int holder, other;

	rack_load("cards=5:4103:safe=2");
	other = card_open(5, O_RDWR);
	ASSERT_EQ(0, set_outputs(other, PUMP, PUMP));
	ASSERT_EQ(0, call(other, DATABOARD_IOC_PULSE,
			  &(struct databoard_pulse){ HORN, HORN, 3000000 }));
	holder = holder_of(5, HEATER | VALVE, 1000);
	ASSERT_EQ(DATABOARD_EVENT_STATE, next_event(other).type);
	ASSERT_EQ(DATABOARD_EVENT_STATE, next_event(holder).type);
	ASSERT_EQ(0, set_outputs(holder, HEATER | VALVE, HEATER));
	EXPECT_EQ(EBUSY, set_outputs(other, HEATER, 0));
	sim_set(0, "rack0/5/moved");

	EXPECT_EQ(DATABOARD_EVENT_WATCHDOG, next_event(holder).type);
	EXPECT_EQ(VALVE | PUMP | HORN, sim_get("rack0/5/outputs"));
	EXPECT_EQ(HEATER | VALVE, sim_get("rack0/5/moved"));
	EXPECT_FALSE(has_event(other, 0));
	EXPECT_EQ(ECANCELED, set_outputs(holder, HEATER, HEATER));
	EXPECT_EQ(EBUSY, set_outputs(other, HEATER, HEATER));
	EXPECT_EQ(1, file_number(BUS ".5/watchdogs_fired"));

	sleep_ns(2100 * MS);
	EXPECT_EQ(VALVE | PUMP, sim_get("rack0/5/outputs"));
	ASSERT_EQ(0, call(holder, DATABOARD_IOC_ACK_WATCHDOG, NULL));
	ASSERT_EQ(0, set_outputs(holder, HEATER, HEATER));
	EXPECT_EQ(DATABOARD_EVENT_WATCHDOG, next_event(holder).type);
	EXPECT_EQ(VALVE | PUMP, sim_get("rack0/5/outputs"));
}

RACK_TEST(so_does_a_death_with_a_watchdog_or_without)
{
	__u32 timeout_ms;
	pid_t pid;

	rack_load("cards=5:4103");
	ASSERT_EQ(0, set_outputs(card_open(5, O_RDWR), PUMP, PUMP));
	for (timeout_ms = 0; timeout_ms <= 60000; timeout_ms += 60000) {
		sim_set(0, "rack0/5/moved");
		pid = fork();
		if (!pid) {
			set_outputs(holder_of(5, HEATER, timeout_ms), HEATER, HEATER);
			raise(SIGKILL);
		}
		EXPECT_EQ(128 + SIGKILL, exit_status(pid));
		EXPECT_EQ(PUMP, sim_get("rack0/5/outputs"));
		EXPECT_EQ(HEATER, sim_get("rack0/5/moved"));
	}
}

RACK_TEST(lines_that_are_given_up_stay_as_they_are)
{
	int holder;

	rack_load("cards=5:4103");
	holder = holder_of(5, HEATER, 60000);
	ASSERT_EQ(0, set_outputs(holder, HEATER, HEATER));
	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_HOLD_OUTPUTS, 0));
	close(holder);
	EXPECT_EQ(HEATER, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_hold_that_is_refused_leaves_the_watchdog_to_the_whole_card)
{
	int other;

	rack_load("cards=4:4011,5:4103");
	ASSERT_EQ(0, set_outputs(holder_of(5, HEATER, 0), HEATER, HEATER));
	EXPECT_EQ(EPERM, call_with(card_open(4, O_RDWR), DATABOARD_IOC_HOLD_OUTPUTS, 1));
	EXPECT_EQ(EBADF, call_with(card_open(5, O_RDONLY), DATABOARD_IOC_HOLD_OUTPUTS, PUMP));
	other = card_open(5, O_RDWR);
	EXPECT_EQ(EINVAL, call_with(other, DATABOARD_IOC_HOLD_OUTPUTS, BIT(16)));
	EXPECT_EQ(EBUSY, call_with(other, DATABOARD_IOC_HOLD_OUTPUTS, HEATER | PUMP));
	ASSERT_EQ(0, call_with(other, DATABOARD_IOC_SET_WATCHDOG, 60000));
	close(other);
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_reset_cancels_a_hold_that_has_no_watchdog)
{
	int bus, holder;

	rack_load("cards=5:4103");
	bus = bus_open(O_RDWR);
	holder = card_open(5, O_RDWR);
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));
	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_HOLD_OUTPUTS, HEATER));
	ASSERT_EQ(0, set_outputs(holder, HEATER, HEATER));
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(ECANCELED, set_outputs(holder, HEATER, HEATER));
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_holder_for_each_line_keeps_the_lock_for_under_64_accesses)
{
	int line;

	rack_load("cards=2:4006");
	for (line = 0; line < 32; line++)
		ASSERT_EQ(0, set_outputs(holder_of(2, BIT(line), 1000), BIT(line), BIT(line)));
	sleep_ns(1100 * MS);
	EXPECT_EQ(0, sim_get("rack0/2/outputs"));
	EXPECT_GE(64, file_number(BUS "/longest_hold"));
}

TEST_HARNESS_MAIN
