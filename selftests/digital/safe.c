// SPDX-License-Identifier: GPL-2.0-only
/* Safe values, and the watchdog. Machine: timed */
#include <signal.h>
#include <sys/wait.h>

#include "digital.h"
#include "harness.h"

#define DRIVER	"/sys/bus/databoard/drivers/databoard-digital"

/* A program that has switched relays on, and feeds its watchdog if it has one */
static pid_t controller(__u32 timeout_ms)
{
	pid_t pid = fork();
	int fd;

	if (pid) {
		while (sim_get("rack0/5/outputs") != 0x00ff)
			sleep_ns(MS);
		return pid;
	}
	fd = card_open(5, O_RDWR);
	if (call_with(fd, DATABOARD_IOC_SET_WATCHDOG, timeout_ms) ||
	    set_outputs(fd, 0xffff, 0x00ff))
		_exit(1);
	while (!call(fd, DATABOARD_IOC_KEEPALIVE, NULL))
		sleep_ns(10 * MS);
	_exit(1);
}

static void end(pid_t pid)
{
	kill(pid, SIGKILL);
	waitpid(pid, NULL, 0);
}

RACK_TEST(safe_values_are_written_at_bind_and_unbind)
{
	int fd;

	rack_load("cards=1:4005,2:4006:safe=0xdeadbeef,8:4085:safe=2,9:4013:safe=0x1234,10:4013");
	EXPECT_EQ(0xffff, sim_get("rack0/1/outputs"));
	EXPECT_EQ(0xdeadbeef, sim_get("rack0/2/outputs"));
	EXPECT_EQ(2, sim_get("rack0/8/outputs"));
	EXPECT_EQ(0x1234, sim_get("rack0/9/outputs"));
	EXPECT_EQ(0xffff & ~0x1234, sim_get("rack0/9/moved"));
	EXPECT_EQ(0, sim_get("rack0/10/driven"));

	fd = card_open(2, O_RDWR);
	call(fd, DATABOARD_IOC_PULSE, &(struct databoard_pulse){ 1, 1, 100000 });
	set_outputs(fd, 0xffff0000, 0);
	set_outputs(card_open(1, O_RDWR), 0xff, 0);
	set_outputs(card_open(10, O_RDWR), 0xff, 0);
	ASSERT_EQ(0, file_write(DRIVER "/unbind", "databoard0.2"));
	sleep_ns(200 * MS);
	EXPECT_EQ(0xdeadbeef, sim_get("rack0/2/outputs"));
	ASSERT_EQ(0, module_remove("pc4680"));
	EXPECT_EQ(0xffff, sim_get("rack0/1/outputs"));
	EXPECT_EQ(0, sim_get("rack0/10/driven"));
}

RACK_TEST(a_4005_stops_conducting_at_once_after_every_reset)
{
	module_remove("databoard_digital");
	rack_load("cards=2:4006,4:4011,8:4085,9:4013,63:4005");
	EXPECT_EQ(0xffff, sim_get("rack0/63/outputs"));
	if (timed())
		EXPECT_NEAR(0, sim_get("rack0/63/output_ns") - sim_get("rack0/reset_ns"), 50 * US);

	sim_set(0, "rack0/63/output_edges");
	ASSERT_EQ(0, call(bus_open(O_RDWR), DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(32, sim_get("rack0/63/output_edges"));
	if (timed())
		EXPECT_NEAR(0, sim_get("rack0/63/output_ns") - sim_get("rack0/reset_ns"), 50 * US);
}

RACK_TEST(a_killed_program_leaves_safe_outputs_only_with_the_watchdog)
{
	__u64 killed;
	pid_t pid;

	rack_load("cards=5:4103:safe=0x8000");
	pid = controller(60000);
	killed = now_ns();
	end(pid);
	EXPECT_EQ(0x8000, sim_get("rack0/5/outputs"));
	if (timed())
		EXPECT_NEAR(0, sim_get("rack0/5/output_ns") - killed, 2 * MS);

	end(controller(0));
	sleep_ns(SECOND);
	EXPECT_EQ(0x00ff, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_stopped_programs_outputs_go_safe_after_the_timeout)
{
	__u64 stopped;
	pid_t pid;

	rack_load("cards=5:4103");
	pid = controller(200);
	sleep_ns(SECOND);
	EXPECT_EQ(0x00ff, sim_get("rack0/5/outputs"));
	kill(pid, SIGSTOP);
	stopped = now_ns();
	sleep_ns(400 * MS);
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
	/* It last fed the watchdog up to 10 ms before it was stopped. */
	if (timed())
		EXPECT_NEAR(195 * MS, sim_get("rack0/5/output_ns") - stopped, 5500 * US);
	end(pid);
}

RACK_TEST(a_fired_watchdog_stays_latched_until_it_is_acknowledged)
{
	int fd, other;

	rack_load("cards=5:4103");
	fd = card_open(5, O_RDWR);
	other = card_open(5, O_RDWR);
	next_event(fd);
	EXPECT_EQ(EINVAL, call_with(fd, DATABOARD_IOC_SET_WATCHDOG, DATABOARD_WATCHDOG_MAX_MS + 1));
	ASSERT_EQ(0, call_with(fd, DATABOARD_IOC_SET_WATCHDOG, 100));
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_PULSE, &(struct databoard_pulse){ 3, 1, 300000 }));
	EXPECT_EQ(DATABOARD_EVENT_WATCHDOG, next_event(fd).type);
	sleep_ns(300 * MS);
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));

	EXPECT_EQ(ECANCELED, set_outputs(fd, 1, 1));
	EXPECT_EQ(ECANCELED, call(fd, DATABOARD_IOC_KEEPALIVE, NULL));
	EXPECT_EQ(ECANCELED, call_with(fd, DATABOARD_IOC_SET_WATCHDOG, 0));
	EXPECT_EQ(0, get_outputs(fd));
	EXPECT_EQ(0, set_outputs(other, 4, 4));

	EXPECT_EQ(0, call(fd, DATABOARD_IOC_ACK_WATCHDOG, NULL));
	EXPECT_EQ(0, set_outputs(fd, 1, 1));
	EXPECT_EQ(5, sim_get("rack0/5/outputs"));
	EXPECT_EQ(DATABOARD_EVENT_WATCHDOG, next_event(fd).type);

	EXPECT_EQ(0, call(fd, DATABOARD_IOC_ACK_WATCHDOG, NULL));
	EXPECT_EQ(0, call_with(fd, DATABOARD_IOC_SET_WATCHDOG, 0));
	EXPECT_EQ(0, set_outputs(fd, 1, 1));
	close(fd);
	EXPECT_EQ(1, sim_get("rack0/5/outputs"));
}

RACK_TEST(the_bus_devices_watchdog_guards_the_cards_that_it_wrote)
{
	struct databoard_rack_outputs outputs = { .mask[5] = 1, .value[5] = 1 };
	int fd;

	rack_load("cards=5:4103,6:4095");
	fd = bus_open(O_RDWR);
	set_outputs(card_open(6, O_RDWR), 1, 1);
	ASSERT_EQ(0, call_with(fd, DATABOARD_IOC_SET_WATCHDOG, 100));
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_WRITE_RACK, &outputs));
	EXPECT_EQ(DATABOARD_EVENT_WATCHDOG, next_event(fd).type);
	EXPECT_EQ(ECANCELED, call(fd, DATABOARD_IOC_WRITE_RACK, &outputs));
	sleep_ns(10 * MS);
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
	EXPECT_EQ(1, sim_get("rack0/6/outputs"));
}

TEST_HARNESS_MAIN
