// SPDX-License-Identifier: GPL-2.0-only
/* Outputs when the rack is not as the driver believes, and no witness says so. Machine: timed */
#include <sys/prctl.h>

#include "digital.h"
#include "faults.h"
#include "harness.h"

#define ACTIVE_LOW_4006	"16:4006:safe=3:active_low=3:interlock=0+1"
#define REFRESH_NS	(timed() ? 101 * MS : SECOND)

static void expect_one_step(struct __test_metadata *_metadata, unsigned int address, __u32 safe)
{
	long long after = sim_get("rack0/%u/output_ns", address) - sim_get("rack0/reset_ns");

	EXPECT_EQ(safe, sim_get("rack0/%u/outputs", address));
	if (timed())
		EXPECT_NEAR(0, after, 30 * US);
}

LINE_TESTS(the_reset_and_every_safe_value_are_one_step, with_an_interrupt, "edge", with_s1_open,
	   "open")
{
	rack_load("line=%s cards=5:4103:safe=0x100,9:4013:safe=0x1234,%s", line, ACTIVE_LOW_4006);
	expect_one_step(_metadata, 5, 0x100);
	expect_one_step(_metadata, 9, 0x1234);
	expect_one_step(_metadata, 16, 3);
}

RACK_TEST(they_are_one_step_through_apply_too)
{
	rack_load("declare=0 cards=5:4103,16:4006");
	ASSERT_EQ(0, module_remove("pc4680"));
	run("printf '%%s\\n' 'card 5 4103 safe=0x100' 'card 16 4006 safe=3 active_low=3' %s",
	    "'signal up 16:out0' 'signal down 16:out1' 'interlock up down' >/tmp/step.conf");
	run("databoard apply /tmp/step.conf");
	expect_one_step(_metadata, 5, 0x100);
	expect_one_step(_metadata, 16, 3);
}

RACK_TEST(a_type_with_no_driver_gets_nothing_and_the_log_says_so)
{
	rack_load("declare=0 cards=5:4103");
	ASSERT_EQ(0, module_remove("pc4680"));
	run("modprobe pc4680 cards=5:9999:safe=1");
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
	EXPECT_EQ(1, logged("gets no safe value"));
}

RACK_TEST(a_select_that_was_lost_sends_nothing_to_another_card)
{
	int interlocked, other;

	rack_load("cards=5:4103:interlock=0+1,6:4095");
	interlocked = card_open(5, O_RDWR);
	other = card_open(6, O_RDWR);
	set_outputs(interlocked, 4, 4);
	sim_set(0, "rack0/cable");
	set_outputs(other, 1, 1);
	sim_set(1, "rack0/cable");
	sleep_ns(200 * MS);

	accesses();
	EXPECT_EQ(0, set_outputs(other, 2, 2));
	EXPECT_EQ(2, accesses());
	EXPECT_EQ(4, sim_get("rack0/5/outputs"));
	EXPECT_EQ(3, sim_get("rack0/6/outputs"));
}

RACK_TEST(an_idle_rack_of_optos_and_relays_costs_nothing)
{
	rack_load("cards=3:4011,4:4011,5:4103:safe=1,6:4103:active_low=0x7f7f");
	accesses();
	sleep_ns(3 * SECOND);
	EXPECT_EQ(0, accesses());
}

RACK_TEST(bytes_that_are_on_after_a_reset_are_written_again)
{
	rack_load("cards=1:4005,2:4006:active_low=0xff0f:safe=0xff0f,5:4103,%s",
		  "6:4095:active_low=0xffff:safe=0xffff");
	set_outputs(card_open(1, O_RDWR), 1, 0);
	set_outputs(card_open(2, O_RDWR), 0x10000, 0x10000);
	set_outputs(card_open(5, O_RDWR), 1, 1);
	set_outputs(card_open(6, O_RDWR), 0xffff, 0);
	fault_plan((struct fault){ FAULT_POWER, 1, 50 * MS });
	while (!fault_struck())
		sleep_ns(MS);
	fault_finish();

	sleep_ns(REFRESH_NS);
	EXPECT_EQ(0xfffe, sim_get("rack0/1/outputs"));
	/* Any other byte could switch something on. */
	EXPECT_EQ(0xff00, sim_get("rack0/2/outputs"));
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
	EXPECT_EQ(0, sim_get("rack0/6/outputs"));
}

RACK_TEST(a_4005_is_written_again_with_no_driver_and_after_a_warning)
{
	rack_load("cards=1:4005");
	module_remove("pc4680");
	run("modprobe pc4680 power_fail=1");
	set_outputs(card_open(1, O_RDWR), 1, 0);
	run("echo databoard0.1 >" BUS ".1/driver/unbind");
	sim_set(0, "rack0/mains");
	sleep_ns(REFRESH_NS);
	sim_set(1, "rack0/mains");
	sleep_ns(REFRESH_NS);
	EXPECT_STREQ("failed", file_text(BUS "/state"));
	EXPECT_EQ(0xffff, sim_get("rack0/1/outputs"));
}

RACK_TEST(a_pulse_to_off_that_meets_the_end_of_another_leaves_the_line_off)
{
	struct databoard_guarded_pulse off = { { 3, 0, 1000 } };
	int fd, refused = 0, tries = scaled(40, 300);
	__u64 took;

	rack_load("cards=5:4103");
	fd = card_open(5, O_RDWR);
	EXPECT_EQ(EALREADY, call(fd, DATABOARD_IOC_GUARDED_PULSE, &off));
	set_outputs(fd, 2, 2);
	EXPECT_EQ(0, call(fd, DATABOARD_IOC_GUARDED_PULSE, &off));
	EXPECT_EQ(0, sim_get("rack0/5/outputs") & 1);
	sleep_ns(100 * MS);
	EXPECT_EQ(2, sim_get("rack0/5/outputs"));

	/* The first pulse is made to end about as the command reads the outputs and pulses. */
	for (int i = 0; i < 2; i++) {
		took = now_ns();
		sh("databoard set --pulse 90ms 5 1=0");
		took = sim_get("rack0/5/output_ns") - took;
		sleep_ns(100 * MS);
	}
	for (int i = 0; i < tries; i++) {
		__u32 us = (took - 900 * US + i * 1200 * US / tries) / US;

		call(fd, DATABOARD_IOC_PULSE, &(struct databoard_pulse){ 1, 1, us });
		refused += sh("databoard set --pulse 1ms 5 0=0");
		sleep_ns(took + 100 * MS);
		ASSERT_EQ(2, sim_get("rack0/5/outputs"));
	}
	if (timed())
		EXPECT_TRUE(refused > 0 && refused < tries);
	TH_LOG("%d of %d came too late", refused, tries);
}

RACK_TEST(a_refused_gpio_write_gives_an_error_or_switches_off)
{
	enum { UP = 1, DOWN = 2, HEATER = 4 };
	int fd, error;

	rack_load("cards=5:4103:interlock=0+1@10s");
	sleep_ns(10 * SECOND);
	fd = gpio_request("databoard0.5", 0, 3, GPIO_V2_LINE_FLAG_OUTPUT, UP | HEATER, 0);
	ASSERT_EQ(UP | HEATER, sim_get("rack0/5/outputs"));
	error = call(fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &(struct gpio_v2_line_values){ DOWN, 7 });
	EXPECT_EQ(error ? UP | HEATER : 0, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_watchdog_that_fires_is_named_in_the_log_and_by_doctor)
{
	char text[80];
	int fd;

	rack_load("cards=5:4103");
	EXPECT_STREQ("none", file_text(BUS ".5/last_watchdog"));
	/* The log takes ten such messages in five seconds. */
	sleep_ns(6 * SECOND);
	prctl(PR_SET_NAME, "thermostat");
	fd = card_open(5, O_RDWR);
	call_with(fd, DATABOARD_IOC_SET_WATCHDOG, 10);
	sleep_ns(200 * MS);
	snprintf(text, sizeof(text), "thermostat (process %d)", getpid());
	EXPECT_EQ(1, logged(text));
	EXPECT_EQ(1, logged("not fed in time"));
	EXPECT_HAS(run("databoard doctor | grep 'warning.*databoard0.5.*watchdog'"), text);

	fd = bus_open(O_RDWR);
	call_with(fd, DATABOARD_IOC_SET_WATCHDOG, 60000);
	close(fd);
	sleep_ns(200 * MS);
	EXPECT_EQ(1, logged("its file was closed"));
	EXPECT_EQ(1, file_number(BUS "/watchdogs_fired"));
	EXPECT_HAS(run("databoard doctor"), "ended with it armed");
}

TEST_HARNESS_MAIN
