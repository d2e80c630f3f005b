// SPDX-License-Identifier: GPL-2.0-only
/* The 4115 and its triggers come and go under their users. Machine: smp */
#include <glob.h>
#include <sys/mman.h>

#include "acquisition.h"
#include "harness.h"

#define USERS	4

struct counts {
	unsigned long right[USERS], wrong;
	bool stop;
};

/* Each channel from 2 up has a constant of its own. */
static void judge(struct counts *counts, int user, unsigned int channel, unsigned int code)
{
	if (code == (channel * 4096 + 50) / 100 + 2048)
		counts->right[user]++;
	else
		counts->wrong++;
}

/* The device's number changes if the old one is still open as the new one comes. */
static void use_iio(struct counts *counts, int user)
{
	glob_t found = {};
	char path[32];
	__u16 code;
	int fd;

	if (glob("/sys/bus/iio/devices/iio:device*", 0, NULL, &found) || chdir(found.gl_pathv[0])) {
		globfree(&found);
		return;
	}
	snprintf(path, sizeof(path), "/dev/%s", basename(found.gl_pathv[0]));
	globfree(&found);
	fd = open(path, O_RDONLY | O_NONBLOCK);
	file_write("trigger/current_trigger", TIMER);
	file_write("scan_elements/in_voltage20_en", "1");
	if (!file_write("buffer/enable", "1") && has_event(fd, 50 * MS) &&
	    read(fd, &code, sizeof(code)) == sizeof(code))
		judge(counts, user, 20, code);
	file_write("buffer/enable", "0");
	close(fd);
}

/* Triggered scans go first. At these rates they leave time for a scan that is asked for. */
static __u32 rate_of(int user)
{
	if (on_debug_kernel())
		return 8;
	return user & 1 ? 256 : 100;
}

static void use_device(struct counts *counts, int user)
{
	struct databoard_analog_scan scan = { .channels = 0xfU << 4 * user };
	int fd = open("/dev/databoard0.12", O_RDONLY | O_NONBLOCK);
	struct databoard_event event;

	if (!call(fd, DATABOARD_IOC_ANALOG_SET_CHANNELS, &scan.channels) &&
	    !trigger_try(fd, user & 1 ? CLOCK : TIMER, &(__u32){ rate_of(user) }) &&
	    !call(fd, DATABOARD_IOC_ANALOG_SCAN, &scan)) {
		judge(counts, user, 4 * user + 3, scan.code[4 * user + 3]);
		if (has_event(fd, 50 * MS) && read(fd, &event, sizeof(event)) > 0 &&
		    event.type == DATABOARD_EVENT_ANALOG)
			judge(counts, user, 4 * user + 3, event.value >> 48);
	}
	close(fd);
}

RACK_TEST(removals_and_resets_under_load_never_give_a_wrong_code)
{
	struct counts *counts = mmap(NULL, sizeof(*counts), PROT_READ | PROT_WRITE,
				     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	int user, round, status, bus;

	rack_load("cards=12:4115");
	for (user = 0; user < USERS; user++) {
		if (fork())
			continue;
		while (!counts->stop) {
			(user ? use_device : use_iio)(counts, user);
			sleep_ns(MS);
		}
		_exit(0);
	}

	for (round = 0; round < scaled(12, 150); round++) {
		unsigned long before = counts->right[round % USERS];

		for (int tries = 0; tries < 3000 && counts->right[round % USERS] == before; tries++)
			sleep_ns(10 * MS);
		EXPECT_LT(before, counts->right[round % USERS]);
		bus = bus_open(O_RDWR);
		EXPECT_EQ(0, call(bus, DATABOARD_IOC_RESET, NULL));
		close(bus);
		if (round % 3) {
			EXPECT_EQ(0, file_write(BUS "/delete_card", "12"));
			EXPECT_EQ(0, file_write(BUS "/new_card", "12:4115"));
		} else {
			sim_set(0, "rack0/attached");
			sim_set(1, "rack0/attached");
		}
	}
	counts->stop = true;
	while (wait(&status) > 0)
		EXPECT_EQ(0, status);
	EXPECT_EQ(0, counts->wrong);
}

TEST_HARNESS_MAIN
