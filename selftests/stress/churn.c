// SPDX-License-Identifier: GPL-2.0-only
/*
 * Cards and modules come and go under open files, blocked readers, GPIO, IIO, clock
 * and tty users, and live interrupts. Machine: smp, Slow
 */
#include <glob.h>
#include <limits.h>
#include <linux/rtc.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "digital.h"
#include "harness.h"

#define CARDS		"0:4012,8:4085,12:4115,16:4066,18:4002,20:4117,24:5070"

static const struct {
	const char *address, *entry, *module;
} cards[] = {
	{ "8", "8:4085", "databoard_digital" }, { "12", "12:4115", "databoard_analog" },
	{ "0", "0:4012", "databoard_4012" }, { "16", "16:4066", "databoard_stepper" },
	{ "8", "8:4085", "databoard_digital" }, { "20", "20:4117", "databoard_serial" },
	{ "18", "18:4002", "databoard_servo" }, { "24", "24:5070", "databoard_raw" },
};

static const char *any_path(const char *pattern)
{
	static char path[256];
	glob_t found;

	*path = '\0';
	if (!glob(pattern, 0, NULL, &found))
		snprintf(path, sizeof(path), "%s", found.gl_pathv[random() % found.gl_pathc]);
	globfree(&found);
	return path;
}

/* Each user returns whether it got anywhere. An alarm ends its wait. */
static bool read_for_a_while(int fd)
{
	char buffer[256];
	int reads = 0;

	while (fd >= 0 && reads < 4 && read(fd, buffer, sizeof(buffer)) > 0)
		reads++;
	close(fd);
	return reads;
}

static bool use_records(void)
{
	int fd = open(any_path("/dev/databoard0*"), O_RDWR);

	if (random() % 2)
		call(fd, DATABOARD_IOC_SET_TRIGGER, &(struct databoard_trigger_config){ .hz = 16 });
	call_with(fd, DATABOARD_IOC_SET_WATCHDOG, 1 + random() % 50);
	call(fd, DATABOARD_IOC_PULSE, &(struct databoard_pulse){ 1, 1, 30000 });
	return read_for_a_while(fd);
}

static bool use_gpio(void)
{
	struct gpio_v2_line_request request = {
		.offsets = { 0, 32 },
		.num_lines = 2,
		.config.flags = GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_FALLING,
	};
	int fd = open(any_path("/dev/gpiochip*"), O_RDWR);
	int error = call(fd, GPIO_V2_GET_LINE_IOCTL, &request);

	close(fd);
	return !error && read_for_a_while(request.fd);
}

static bool use_iio(void)
{
	bool worked;

	file_write(any_path("/sys/bus/iio/devices/iio:*/trigger/current_trigger"),
		   "databoard0.8-int0");
	file_write(any_path("/sys/bus/iio/devices/iio:*/scan_elements/in_voltage1_en"), "1");
	file_write(any_path("/sys/bus/iio/devices/iio:*/buffer/enable"), "1");
	worked = read_for_a_while(open(any_path("/dev/iio:device*"), O_RDONLY));
	file_write(any_path("/sys/bus/iio/devices/iio:*/buffer/enable"), "0");
	return worked;
}

static bool use_clock_and_tty(void)
{
	int rtc = open(any_path("/dev/rtc[1-9]"), O_RDONLY);
	int tty = open(any_path("/dev/ttyDB*"), O_RDWR | O_NOCTTY | O_NONBLOCK);
	bool worked = write(tty, "ab", 2) == 2 && !call(rtc, RTC_UIE_ON, NULL);

	read_for_a_while(rtc);
	close(tty);
	return worked;
}

static void wake(int signal)
{
}

static pid_t start_user(bool (*use)(void), long *successes)
{
	pid_t pid = fork();

	if (pid)
		return pid;
	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = wake }, NULL);
	for (;;) {
		ualarm(300000, 300000);
		*successes += use();
		ualarm(0, 0);
		usleep(30000);
	}
}

static void rebind(const char *address)
{
	char name[32], link[128], path[PATH_MAX + 8], driver[PATH_MAX];

	snprintf(name, sizeof(name), "databoard0.%s", address);
	snprintf(link, sizeof(link), BUS ".%s/driver", address);
	if (!realpath(link, driver))
		fail("%s has no driver: %s", name, run("dmesg | tail -n 5"));
	snprintf(path, sizeof(path), "%s/unbind", driver);
	if (file_write(path, name) || file_write("/sys/bus/databoard/drivers_probe", name))
		fail("cannot unbind and bind %s: %m", name);
}

/* A module that a GPIO, IIO or tty user pins stays, which is as it should be. */
static bool reload(const char *module)
{
	int error = module_remove(module);

	if (error && error != EWOULDBLOCK)
		fail("cannot unload %s: %s", module, strerror(error));
	if (!error)
		run("exec modprobe %s", module);
	return !error;
}

RACK_TEST(cards_and_modules_come_and_go_under_their_users)
{
	bool (*const users[])(void) = {
		use_records, use_records, use_gpio, use_iio, use_clock_and_tty
	};
	long *successes =
		mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	long round, reloads = 0, rounds = scaled(48, 1000);
	pid_t pids[ARRAY_SIZE(users)];
	size_t i;

	if (on_debug_kernel())
		rounds = 1000;
	rack_load("cards=" CARDS);
	toggle_inputs(8, INT(0) | 1, 20 * MS, 100000000);
	for (i = 0; i < ARRAY_SIZE(users); i++)
		pids[i] = start_user(users[i], &successes[i]);

	for (round = 0; round < rounds; round++) {
		i = round % ARRAY_SIZE(cards);
		if (round % 47 == 46) {
			reloads += reload("pc4680");
		} else if (round % 13 == 12) {
			reloads += reload(cards[i].module);
		} else if (round / ARRAY_SIZE(cards) % 2) {
			rebind(cards[i].address);
		} else {
			ASSERT_EQ(0, file_write(BUS "/delete_card", cards[i].address));
			ASSERT_EQ(0, file_write(BUS "/new_card", cards[i].entry));
		}
		sleep_ns(random() % 40 * MS);
	}

	/* Everyone can still work. */
	memset(successes, 0, 4096);
	for (i = 0; i < ARRAY_SIZE(users); i++) {
		for (round = 0; round < 600 && !successes[i]; round++)
			sleep_ns(100 * MS);
		EXPECT_LT(0, successes[i])
			TH_LOG("user %zu", i);
	}
	for (i = 0; i < ARRAY_SIZE(users); i++) {
		kill(pids[i], SIGKILL);
		waitpid(pids[i], NULL, 0);
	}
	TH_LOG("%ld rounds, %ld of them reloads", rounds, reloads);
	EXPECT_LT(0, reloads);
}

TEST_HARNESS_MAIN
