// SPDX-License-Identifier: GPL-2.0-only
/* Cards, clocks and modules that go away while they are in use. Machine: timed */
#include <linux/rtc.h>
#include <poll.h>
#include <signal.h>
#include <sys/wait.h>

#include "digital.h"
#include "harness.h"

/* A child that blocks in read(), and exits with the errno */
static pid_t blocked_reader(int fd, size_t size)
{
	char record[32];
	pid_t pid = fork();

	if (!pid)
		_exit(read(fd, record, size) < 0 ? errno : 0);
	sleep_ns(100 * MS);
	if (waitpid(pid, NULL, WNOHANG))
		fail("the reader did not block");
	return pid;
}

RACK_TEST(a_removed_card_wakes_its_readers_and_gives_enodev_for_good)
{
	struct pollfd ready = { .events = POLLIN };
	struct databoard_event event;
	pid_t reader;
	int fd;

	rack_load("cards=8:4085");
	fd = listen_to(8, 1, 1);
	ready.fd = listen_to(8, INT(0), INT(0));
	sim_set(IDLE_4085 & ~INT(0), "rack0/8/inputs");
	reader = blocked_reader(fd, sizeof(event));
	ASSERT_EQ(0, file_write(BUS "/delete_card", "8"));
	EXPECT_EQ(ENODEV, exit_status(reader));
	EXPECT_EQ(0, sim_get("rack0/8/control"));

	ASSERT_EQ(0, file_write(BUS "/new_card", "8:4085"));
	EXPECT_EQ(ENODEV, call(fd, DATABOARD_IOC_GET_INPUTS, &event));
	EXPECT_EQ(INT(0), next_event(ready.fd).changed);
	EXPECT_EQ(1, poll(&ready, 1, 0));
	EXPECT_EQ(POLLHUP | POLLERR, ready.revents);
	EXPECT_EQ(-1, read(ready.fd, &event, sizeof(event)));
	EXPECT_EQ(ENODEV, errno);
}

RACK_TEST(the_converter_can_go_under_open_files_ticks_and_a_clock)
{
	struct databoard_trigger_config ticks = { .hz = 256 };
	pid_t card_reader, clock_reader;
	int bus, rtc;

	rack_load("cards=4:4011");
	bus = bus_open(O_RDWR);
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_SET_TRIGGER, &ticks));
	rtc = rtc_open("hd146818");
	card_reader = blocked_reader(listen_to(4, 1, 1), 32);
	clock_reader = blocked_reader(rtc, sizeof(long));
	ASSERT_EQ(0, module_remove("pc4680"));
	EXPECT_EQ(ENODEV, exit_status(card_reader));
	EXPECT_EQ(0, exit_status(clock_reader));
	EXPECT_EQ(ENODEV, call(bus, DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(-ENODEV, rtc_get(rtc));
	EXPECT_EQ(ENODEV, call(rtc, RTC_UIE_ON, NULL));

	run("modprobe pc4680");
	EXPECT_LT(0, rtc_get(rtc_open("hd146818")));
	EXPECT_TRUE(exists("/dev/rtc1"));
	close(rtc);
	sleep_ns(SECOND);
	EXPECT_FALSE(exists("/dev/rtc1"));
}

RACK_TEST(a_card_can_be_deleted_under_gpiomon_and_declared_again)
{
	struct gpio_v2_line_values values = { .mask = 1 };
	char chip[32];
	int output;
	pid_t pid;

	rack_load("cards=8:4085");
	snprintf(chip, sizeof(chip), "/dev/%s", gpio_chip("databoard0.8"));
	output = gpio_request("databoard0.8", 36, 1, GPIO_V2_LINE_FLAG_OUTPUT, 1, 0);
	pid = fork();
	if (!pid)
		_exit(execlp("gpiod", "gpiod", "monitor", chip, "0", "32", NULL));
	while (!sim_get("rack0/8/control"))
		sleep_ns(100 * MS);
	toggle_inputs(8, INT(0) | 1, 20 * MS, 1000000);
	sleep_ns(100 * MS);

	ASSERT_EQ(0, file_write(BUS "/delete_card", "8"));
	EXPECT_EQ(ENODEV, call(output, GPIO_V2_LINE_GET_VALUES_IOCTL, &values));
	EXPECT_EQ(-ENODEV, gpio_request("databoard0.8", 5, 1, GPIO_V2_LINE_FLAG_INPUT, 0, 0));
	ASSERT_EQ(0, file_write(BUS "/new_card", "8:4085"));
	values.bits = 1;
	call(output, GPIO_V2_LINE_SET_VALUES_IOCTL, &values);
	EXPECT_EQ(0, sim_get("rack0/8/outputs"));

	close(output);
	kill(pid, SIGKILL);
	EXPECT_EQ(128 + SIGKILL, exit_status(pid));
	sleep_ns(SECOND);
	EXPECT_FALSE(exists(chip));
	EXPECT_STREQ("1", run("gpiod get %s 1", gpio_chip("databoard0.8")));
	EXPECT_EQ(0, logged("WARNING"));
}

RACK_TEST(gpiochips_can_come_while_one_that_has_gone_is_still_open)
{
	char chip[32];

	rack_load("cards=8:4085");
	snprintf(chip, sizeof(chip), "/dev/%s", gpio_chip("databoard0.8"));
	ASSERT_LE(0, open(chip, O_RDONLY));
	ASSERT_EQ(0, file_write(BUS "/delete_card", "8"));
	ASSERT_EQ(0, file_write(BUS "/new_card", "8:4085"));
	ASSERT_EQ(0, module_remove("pc4680"));
	run("modprobe pc4680");
	EXPECT_STREQ("32", run("gpiod find databoard0.8-int0"));
	EXPECT_STREQ("1", run("gpiod find databoard0-ic15-c2"));
}

RACK_TEST(an_open_tty_keeps_its_module_even_when_its_card_is_gone)
{
	int fd;

	rack_load("cards=20:4117");
	fd = open("/dev/ttyDB0", O_RDWR | O_NOCTTY | O_NONBLOCK);
	ASSERT_LE(0, fd);
	ASSERT_EQ(0, file_write(BUS "/delete_card", "20"));
	EXPECT_EQ(EWOULDBLOCK, module_remove("databoard_serial"));
	close(fd);
	sleep_ns(SECOND);
	EXPECT_EQ(0, module_remove("databoard_serial"));
}

RACK_TEST(every_module_unloads_and_reloads)
{
	const char *ours = "grep -E '^(databoard|pc4680|rtc_[him]|rtc_ca)' /proc/modules";
	int round;

	for (round = 0; round < 2; round++) {
		rack_load("clocks=1");
		EXPECT_FALSE(strstr(run("databoard list"), "no driver"));
		EXPECT_EQ(0, sim_get("violations"));
		run("while list=$(%s | awk '!$3 { print $1 }' | grep .); do %s; done", ours,
		    "rmmod $list || exit");
		EXPECT_FALSE(exists("/sys/module/databoard"));
		EXPECT_FALSE(exists("/sys/bus/databoard"));
	}
}

TEST_HARNESS_MAIN
