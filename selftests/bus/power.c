// SPDX-License-Identifier: GPL-2.0-only
/* Power failure, reset and suspend, which share one way back. Machine: timed */
#include <linux/netlink.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "digital.h"
#include "harness.h"

#define CARDS	"cards=1:4005,5:4103:safe=0x8000,8:4085,9:4013"

static int open_netlink(void)
{
	struct sockaddr_nl address = { .nl_family = AF_NETLINK, .nl_groups = 1 };
	int fd = socket(AF_NETLINK, SOCK_DGRAM, NETLINK_KOBJECT_UEVENT);

	if (fd < 0 || bind(fd, (void *)&address, sizeof(address)))
		fail("cannot listen to uevents: %m");
	return fd;
}

static bool uevent_came(int fd, const char *text)
{
	char message[2048];
	ssize_t size;

	while (has_event(fd, SECOND) && (size = read(fd, message, sizeof(message))) > 0)
		if (memmem(message, size, text, strlen(text)))
			return true;
	return false;
}

/* Outputs on, a pulse under way, and a reader of interrupts */
static int busy_rack(void)
{
	int relays = card_open(5, O_RDWR);

	set_outputs(card_open(1, O_RDWR), 0xff, 0);
	set_outputs(card_open(9, O_RDWR), 0xff, 0);
	set_outputs(relays, 0xffff, 0x00ff);
	call(relays, DATABOARD_IOC_PULSE, &(struct databoard_pulse){ 0x100, 0, 2000000 });
	return listen_to(8, INT(0), INT(0));
}

static void expect_recovered(struct __test_metadata *_metadata, int reader)
{
	struct databoard_event event;

	EXPECT_STREQ("ok", file_text(BUS "/state"));
	EXPECT_EQ(DATABOARD_EVENT_RESET, next_event(reader).type);
	EXPECT_EQ(DATABOARD_EVENT_STATE, next_event(reader).type);
	sleep_ns(2 * SECOND);
	EXPECT_EQ(0xffff, sim_get("rack0/1/outputs"));
	EXPECT_EQ(0x8000, sim_get("rack0/5/outputs"));
	EXPECT_EQ(0, sim_get("rack0/9/driven"));
	EXPECT_EQ(0, set_outputs(card_open(5, O_RDWR), 1, 1));
	EXPECT_EQ(0x8001, sim_get("rack0/5/outputs"));

	sim_set(IDLE_4085 & ~INT(0), "rack0/8/inputs");
	event = next_event(reader);
	EXPECT_EQ(INT(0), event.changed);
	EXPECT_EQ(0, event.flags);
}

RACK_TEST(a_power_failure_makes_outputs_safe_in_time_and_lasts_until_a_reset)
{
	int bus, reader, late, netlink = open_netlink();
	__u64 inputs, lost;

	rack_load(CARDS);
	module_remove("pc4680");
	run("modprobe pc4680 power_fail=1");
	reader = busy_rack();
	bus = bus_open(O_RDWR);
	has_event(bus, 0);

	lost = now_ns();
	sim_set(0, "rack0/mains");
	EXPECT_EQ(DATABOARD_EVENT_POWER_FAIL, next_event(bus).type);
	if (timed()) {
		EXPECT_EQ(0x8000, sim_get("rack0/5/outputs"));
		EXPECT_NEAR(15 * MS, sim_get("rack0/5/output_ns") - lost, 500 * US);
	}
	EXPECT_EQ(DATABOARD_EVENT_POWER_FAIL, next_event(reader).type);
	EXPECT_TRUE(uevent_came(netlink, "DATABOARD_EVENT=power-fail"));

	sleep_ns(100 * MS);
	/* A 4005 is written again even now, as digital/beliefs shows. */
	EXPECT_EQ(0, file_write(BUS "/delete_card", "1"));
	sim_set(1, "rack0/mains");
	accesses();
	EXPECT_STREQ("failed", file_text(BUS "/state"));
	EXPECT_EQ(1, file_number(BUS "/power_failures"));
	EXPECT_EQ(EIO, set_outputs(card_open(5, O_RDWR), 1, 1));
	EXPECT_EQ(EIO, call(reader, DATABOARD_IOC_GET_INPUTS, &inputs));
	EXPECT_EQ(-EIO, gpio_request("databoard0.5", 0, 1, GPIO_V2_LINE_FLAG_OUTPUT, 1, 0));
	late = card_open(9, O_RDONLY);
	EXPECT_EQ(DATABOARD_EVENT_POWER_FAIL, next_event(late).type);
	EXPECT_FALSE(has_event(reader, 100 * MS));
	EXPECT_EQ(0, accesses());
	EXPECT_LT(0, rtc_get(rtc_open("hd146818")));
	EXPECT_EQ(0, file_write(BUS "/new_card", "1:4005"));

	run("databoard reset");
	EXPECT_EQ(DATABOARD_EVENT_RESET, next_event(bus).type);
	EXPECT_TRUE(uevent_came(netlink, "DATABOARD_EVENT=reset"));
	EXPECT_EQ(DATABOARD_EVENT_RESET, next_event(late).type);
	EXPECT_EQ(0xffff, next_event(late).value);
	expect_recovered(_metadata, reader);
}

RACK_TEST(a_failed_rack_is_not_written_to_when_cards_go_or_watchdogs_fire)
{
	int fd;

	rack_load(CARDS);
	module_remove("pc4680");
	run("modprobe pc4680 power_fail=1");
	busy_rack();
	fd = card_open(5, O_RDWR);
	ASSERT_EQ(0, call_with(fd, DATABOARD_IOC_SET_WATCHDOG, 60000));
	sim_set(0, "rack0/mains");
	sleep_ns(100 * MS);
	ASSERT_EQ(0, file_write(BUS "/delete_card", "1"));
	/* With the power back and no reset, any card may think that it is selected. */
	sim_set(1, "rack0/mains");
	close(fd);
	ASSERT_EQ(0, module_remove("pc4680"));
	EXPECT_EQ(0, sim_get("rack0/unreset_writes"));
}

RACK_TEST(the_nmi_is_left_alone_unless_it_is_asked_for)
{
	rack_load(CARDS);
	sim_set(0, "rack0/mains");
	sleep_ns(100 * MS);
	EXPECT_EQ(0, file_number(BUS "/power_failures"));
}

RACK_TEST(only_root_can_reset_and_nothing_restarts)
{
	int bus, reader, status;

	rack_load(CARDS);
	reader = busy_rack();
	bus = bus_open(O_RDWR);
	if (!fork())
		_exit(setuid(1000) ?: call(bus, DATABOARD_IOC_RESET, NULL));
	wait(&status);
	EXPECT_EQ(EPERM, WEXITSTATUS(status));
	EXPECT_EQ(EBADF, call(bus_open(O_RDONLY), DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(1, sim_get("rack0/resets"));

	EXPECT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(2, sim_get("rack0/resets"));
	expect_recovered(_metadata, reader);
}

TEST_HARNESS_MAIN
