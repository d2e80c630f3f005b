// SPDX-License-Identifier: GPL-2.0-only
/* Each allocation in each probe fails in turn. Machine: timed, Debug only, Slow */

#include "harness.h"

#define FAILSLAB	"/sys/kernel/debug/failslab/"
#define COUNTING	1000000
/*
 * The IIO core makes some 2,000 allocations for a 4115's attributes, alike for each channel,
 * and any that fails ends the same call. Only a long run fails all those in the middle.
 */
#define MANY		1500
#define FIRST		250
#define LAST		100
#define STRIDE		17

/* Write with the nth allocation failing. Returns by how many it fell short of that one. */
static int write_failing(int fd, const char *text, int nth, bool *refused)
{
	int fail_nth = open("/proc/self/fail-nth", O_RDWR);
	char left[16] = "";

	if (dprintf(fail_nth, "%d", nth) < 0)
		fail("cannot set fail-nth: %m");
	*refused = write(fd, text, strlen(text)) < 0;
	if (pread(fail_nth, left, sizeof(left) - 1, 0) <= 0 || write(fail_nth, "0", 1) != 1)
		fail("cannot read fail-nth: %m");
	close(fail_nth);
	return atoi(left);
}

/*
 * Write "text" to "path" with the first allocation failing, then the second, until
 * there are no more. What succeeds all the same is undone by "undo".
 */
static void fail_in_turn(const char *path, const char *text, const char *undo_path,
			 const char *undo)
{
	int nth, all, left = 0, tries = 0, failures = 0, fd = open(path, O_WRONLY);
	bool refused;

	if (fd < 0 || file_write(FAILSLAB "verbose", "0") ||
	    file_write(FAILSLAB "ignore-gfp-wait", "N"))
		fail("cannot inject faults into %s: %m", path);
	all = COUNTING - write_failing(fd, text, COUNTING, &refused);
	if (refused || file_write(undo_path, undo))
		fail("%s fails with no fault", text);
	for (nth = 1; !left; tries++) {
		left = write_failing(fd, text, nth, &refused);
		failures += refused;
		if (!refused && file_write(undo_path, undo))
			fail("cannot undo %s after allocation %d failed", text, nth);
		nth += all > MANY && nth >= FIRST && nth < all - LAST ? scaled(STRIDE, 1) : 1;
	}
	if (refused || !failures)
		fail("%s: %d refusals, and in the end %d", text, failures, refused);
	printf("# %s: %d allocations, %d tries, %d of them refused\n", text, all, tries, failures);
	close(fd);
}

RACK_TEST(every_card_driver_survives)
{
	static const char *const cards[] = {
		"8:4085:safe=1", "0:4012", "12:4115", "16:4066", "18:4002", "19:4014", "20:4117",
		"24:5070", NULL
	};
	const char *const *card;

	rack_load("cards=0:4012,8:4085,12:4115,16:4066,18:4002,19:4014,20:4117,24:5070");
	sim_set(0, "access_ns");
	ASSERT_EQ(0, file_write(BUS "/delete_card", "0,8,12,16,18,19,20,24"));
	for (card = cards; *card; card++)
		fail_in_turn(BUS "/new_card", *card, BUS "/delete_card", *card);
	EXPECT_STREQ("databoard0", run("ls /sys/bus/databoard/devices"));
	ASSERT_EQ(0, module_remove("pc4680"));
	EXPECT_STREQ("", run("ls /sys/kernel/software_nodes"));
}

RACK_TEST(every_board_driver_survives)
{
	static const char *const boards[] = { "rack0", "cauc01", "icm7170", NULL };
	const char *const *board;
	char path[128];

	rack_load("clocks=1 cards=7:5070");
	module_remove("pc4680");
	run("modprobe pc4680 prom=2764 power_fail=1");
	sim_set(0, "access_ns");
	for (board = boards; *board; board++) {
		snprintf(path, sizeof(path), SIM "/%s/attached", *board);
		ASSERT_EQ(0, file_write(path, "0"));
		fail_in_turn(path, "1", path, "0");
	}
	EXPECT_STREQ("rtc0", run("ls /sys/class/rtc"));
	EXPECT_STREQ("", run("ls /sys/class/databoard-chip"));
}

TEST_HARNESS_MAIN
