// SPDX-License-Identifier: GPL-2.0-only
/* Raw transfers, and the command for them. Machine: timed */
#include <linux/capability.h>
#include <signal.h>
#include <sys/syscall.h>

#include "harness.h"

#define CARD	"rack0/24"

#define WRITE(to, byte)	{ .op = DATABOARD_RAW_WRITE, .port = DATABOARD_RAW_##to, .value = (byte) }
#define READ(from)	{ .op = DATABOARD_RAW_READ, .port = DATABOARD_RAW_##from }
#define WAIT(bits, byte, us) { .op = DATABOARD_RAW_WAIT, .port = DATABOARD_RAW_STAT, \
			       .mask = (bits), .value = (byte), .time_us = (us) }
#define DELAY(us)	{ .op = DATABOARD_RAW_DELAY, .time_us = (us) }

static int transfer(int fd, struct databoard_raw_transfer *steps)
{
	return call(fd, DATABOARD_IOC_RAW_TRANSFER, steps);
}

static int load(void)
{
	rack_load("cards=5:4103,24:5070");
	return card_open(24, O_RDWR);
}

RACK_TEST(steps_reach_their_strobes_in_order)
{
	struct databoard_raw_transfer steps = { .count = 8, .step = {
		WRITE(C4, 0x44), WRITE(DATA, 0xd0), READ(STAT), WRITE(C1, 0x11), WRITE(C3, 0x33),
		READ(DATA), WRITE(C2, 0x22), READ(OPS),
	} };
	int fd = load();

	EXPECT_EQ(0, sim_get(CARD "/reads") + sim_get(CARD "/writes"));
	sim_set(0xa5, CARD "/in_data");
	sim_set(0x3c, CARD "/in_stat");
	accesses();
	ASSERT_EQ(0, transfer(fd, &steps));
	EXPECT_EQ(1 + 8, accesses());
	EXPECT_EQ(8, steps.done);
	EXPECT_EQ(0x5440d0211433322, sim_get(CARD "/history"));
	EXPECT_EQ(0x3c, steps.step[2].result);
	EXPECT_EQ(0xa5, steps.step[5].result);
	EXPECT_EQ(0xff, steps.step[7].result);
}

RACK_TEST(one_bad_step_keeps_all_from_running)
{
	static const struct databoard_raw_step bad[] = {
		{}, { .op = 5, .port = DATABOARD_RAW_DATA }, WRITE(STAT, 5), WRITE(OPS, 0),
		READ(C1), WAIT(0, 0, 1), WAIT(1, 2, 1), WAIT(1, 1, 0),
		DELAY(0), DELAY(DATABOARD_RAW_MAX_US), DELAY(~0U),
		{ .op = DATABOARD_RAW_DELAY, .port = 1, .time_us = 1 },
		{ .op = DATABOARD_RAW_READ, .port = 1, .value = 1 },
		{ .op = DATABOARD_RAW_WRITE, .port = 1, .mask = 1 },
		{ .op = DATABOARD_RAW_WRITE, .port = 1, .time_us = 1 },
		{ .op = DATABOARD_RAW_WRITE, .port = 1, .reserved[2] = 1 },
	};
	struct databoard_raw_transfer steps = { .count = 3, .step = { WRITE(C1, 1), DELAY(1) } };
	int fd = load();

	accesses();
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		steps.step[2] = bad[i];
		steps.refused = 0;
		EXPECT_EQ(EINVAL, transfer(fd, &steps));
		EXPECT_EQ(2, steps.refused);
		EXPECT_EQ(0, steps.done);
	}
	steps.count = 0;
	EXPECT_EQ(EINVAL, transfer(fd, &steps));
	steps.count = DATABOARD_RAW_MAX_STEPS + 1;
	EXPECT_EQ(EINVAL, transfer(fd, &steps));
	steps.count = 1;
	steps.reserved = 1;
	EXPECT_EQ(EINVAL, transfer(fd, &steps));
	EXPECT_EQ(0, accesses());
}

RACK_TEST(no_port_number_selects_another_card_or_resets_the_rack)
{
	struct databoard_raw_transfer steps = { .count = 1 };
	int fd = load(), accepted = 0;

	ASSERT_EQ(0, call(card_open(5, O_RDWR), DATABOARD_IOC_SET_OUTPUTS,
			  &(struct databoard_outputs){ 0xffff, 0x1234 }));
	for (int port = 0; port < 256; port++) {
		steps.step[0] = (struct databoard_raw_step){ DATABOARD_RAW_WRITE, port, 5 };
		accepted += !transfer(fd, &steps);
		steps.step[0] = (struct databoard_raw_step){ DATABOARD_RAW_READ, port };
		accepted += !transfer(fd, &steps);
	}
	EXPECT_EQ(8, accepted);
	EXPECT_EQ(5, sim_get(CARD "/writes"));
	EXPECT_EQ(3, sim_get(CARD "/reads"));
	EXPECT_EQ(0x1234, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_wait_ends_when_the_bits_match_or_says_how_far_it_came)
{
	struct databoard_raw_transfer steps = { .count = 4, .step = {
		WRITE(C2, 1), READ(DATA), WAIT(0x80, 0, 5000000), WRITE(C3, 2),
	} };
	int fd = load();
	__u64 took;

	sim_set(0x42, CARD "/in_data");
	sim_set(3000, CARD "/busy_us");
	took = now_ns();
	ASSERT_EQ(0, transfer(fd, &steps));
	took = now_ns() - took;
	EXPECT_LE(3 * MS, took);
	if (timed())
		EXPECT_GT(3600 * US, took);

	sim_set(60000000, CARD "/busy_us");
	steps.step[2].time_us = 20000;
	took = now_ns();
	EXPECT_EQ(ETIMEDOUT, transfer(fd, &steps));
	took = now_ns() - took;
	EXPECT_LE(20 * MS, took);
	if (timed())
		EXPECT_GT(20300 * US, took);
	EXPECT_EQ(2, steps.done);
	EXPECT_EQ(0x42, steps.step[1].result);
	EXPECT_EQ(0xff, steps.step[2].result);
	EXPECT_EQ(3, sim_get(CARD "/writes"));
}

RACK_TEST(a_transfer_needs_write_access_and_the_capability)
{
	struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3 };
	struct databoard_raw_transfer steps = { .count = 1, .step = { READ(DATA) } };
	struct __user_cap_data_struct caps[2];
	int fd = load();

	accesses();
	EXPECT_EQ(EBADF, transfer(card_open(24, O_RDONLY), &steps));
	ASSERT_EQ(0, syscall(SYS_capget, &header, caps));
	caps[0].effective &= ~BIT(CAP_SYS_RAWIO);
	ASSERT_EQ(0, syscall(SYS_capset, &header, caps));
	EXPECT_EQ(EPERM, transfer(fd, &steps));
	EXPECT_EQ(0, accesses());
}

static void ignore(int signal)
{
}

/* A child whose exit status is the errno of a transfer, and that is now in its delay */
static pid_t start_delayed(int fd, __u32 us)
{
	struct databoard_raw_transfer steps = { .count = 3, .step = {
		WRITE(C1, 1), DELAY(us), WRITE(C2, 2),
	} };
	pid_t child;

	sim_set(0, CARD "/writes");
	child = fork();
	if (!child) {
		signal(SIGUSR1, ignore);
		_exit(transfer(fd, &steps));
	}
	while (!sim_get(CARD "/writes"))
		sleep_ns(MS);
	return child;
}

static int result_of(pid_t child)
{
	int status;

	return waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

RACK_TEST(other_cards_work_during_a_delay_but_other_transfers_wait)
{
	struct databoard_raw_transfer steps = { .count = 1, .step = { WRITE(C3, 3) } };
	int fd = load(), relays = card_open(5, O_RDWR);
	pid_t child = start_delayed(fd, 2000000);

	EXPECT_EQ(0, call(relays, DATABOARD_IOC_SET_OUTPUTS, &(struct databoard_outputs){ 1, 1 }));
	EXPECT_EQ(1, sim_get(CARD "/writes"));
	EXPECT_EQ(0, transfer(fd, &steps));
	EXPECT_EQ(0, result_of(child));
	EXPECT_EQ(0x201302403, sim_get(CARD "/history"));
	EXPECT_EQ(1, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_signal_a_reset_or_a_removal_ends_a_transfer_without_its_later_writes)
{
	int fd = load();
	pid_t child = start_delayed(fd, 9000000);
	__u64 began = now_ns();

	kill(child, SIGUSR1);
	EXPECT_EQ(EINTR, result_of(child));
	EXPECT_EQ(1, sim_get(CARD "/writes"));

	child = start_delayed(fd, 9000000);
	ASSERT_EQ(0, call(bus_open(O_RDWR), DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(EIO, result_of(child));
	EXPECT_EQ(1, sim_get(CARD "/writes"));

	child = start_delayed(fd, 9000000);
	ASSERT_EQ(0, file_write(BUS "/delete_card", "24"));
	EXPECT_EQ(ENODEV, result_of(child));
	EXPECT_EQ(1, sim_get(CARD "/writes"));
	if (timed())
		EXPECT_GT(SECOND, now_ns() - began);
}

RACK_TEST(the_command_drives_all_four_types_and_no_other)
{
	rack_load("cards=5:4103,24:5070,25:4083,26:4084,27:raw");
	for (int address = 24; address < 28; address++) {
		sim_set(address, "rack0/%d/in_data", address);
		EXPECT_EQ(address, strtol(run("databoard raw %d C1=0x0f data", address), NULL, 0));
		EXPECT_EQ(0x0f, sim_get("rack0/%d/c1", address));
	}
	EXPECT_EQ(1, sh("databoard raw 5 data=1"));
	EXPECT_HAS(output(), "has type 4103");
	EXPECT_EQ(ENOTTY, transfer(card_open(5, O_RDWR), &(struct databoard_raw_transfer){}));

	run("databoard raw --json 24 stat delay:1ms wait:stat/0x80=0 data");
	EXPECT_HAS(output(), "{\"done\":4,\"reads\":[{\"port\":\"stat\",\"value\":0},{");
	EXPECT_HAS(output(), "},{\"port\":\"data\",\"value\":24}]}");
	EXPECT_EQ(1, sh("databoard raw 24 data wait:stat/1=1,2ms c2=9"));
	EXPECT_HAS(output(), "0x18\ndataboard: databoard0.24: step 2 (wait:stat/1=1,2ms) timed");
	EXPECT_EQ(2, sh("databoard raw 24 c2=9 cs=5"));
	EXPECT_HAS(output(), "cannot write to 'cs'");
	EXPECT_EQ(2, sh("databoard raw 24 c2=9 data=256"));
	EXPECT_EQ(2, sh("databoard raw 24 c2=9 wait:stat/1=2"));
	EXPECT_EQ(0, sim_get(CARD "/c2"));
}

TEST_HARNESS_MAIN
