// SPDX-License-Identifier: GPL-2.0-only
/*
 * Seeded fuzzing of every ioctl on every device, and of the cards syntax.
 * DATABOARD_SEED gives another run. Machine: timed, 32-bit too
 */
#include <glob.h>

#include "fuzz.h"

#define IOCTL(name)	{ #name, name }

static const struct {
	const char *name;
	unsigned long number;
} ioctls[] = {
#include "ioctls.h"
};

/* Mostly zeroes and small numbers, or no call would get past its first check */
static void fill(__u8 *argument, size_t size)
{
	static const char *const triggers[] = {
		"", "databoard0-timer", "databoard0.8-int0", "databoard0.0-interval"
	};
	static const __u32 edges[] = {
		1, 2, 3, 4, 16, 64, 100, 200, 255, 256, 1000, 0xffff, 0x10000, 0x7fffffff, ~0U
	};
	size_t pokes = random() % 4, reach = random() % 2 && size > 32 ? 32 : size;

	memset(argument, 0, size);
	if (random() % 16 == 0)
		pokes = size;
	while (size && pokes--) {
		if (size >= 4 && random() % 3)
			memcpy(argument + random() % (reach / 4) * 4,
			       &edges[random() % ARRAY_SIZE(edges)], 4);
		else
			argument[random() % reach] = random() % 2 ? random() : random() % 8;
	}
	if (size == sizeof(struct databoard_trigger_config) && random() % 2) {
		snprintf((char *)argument, size, "%s", triggers[random() % ARRAY_SIZE(triggers)]);
		((struct databoard_trigger_config *)argument)->hz = (1 << random() % 8) & ~1;
	}
}

static long long user_writes(int fd)
{
	char text[24] = "";

	if (pread(fd, text, sizeof(text) - 1, 0) <= 0)
		fail("cannot count writes: %m");
	return atoll(text);
}

/* These end a call that was accepted. */
static bool is_refusal(int error)
{
	return error && error != EINTR && error != ETIMEDOUT && error != ECANCELED && error != EIO;
}

static int fuzz_call(int fd, size_t which, int writes_fd)
{
	static __u64 before[1024], after[1024];
	size_t i, size = _IOC_SIZE(ioctls[which].number);
	long long writes = user_writes(writes_fd);
	int error;

	fill((__u8 *)before, size);
	memset((__u8 *)before + size, 0xa5, GUARD);
	memcpy(after, before, size + GUARD);
	error = call(fd, ioctls[which].number, random() % 200 ? after : NULL);

	if (memcmp((__u8 *)before + size, (__u8 *)after + size, GUARD))
		fail("%s wrote past its argument", ioctls[which].name);
	/* Only if the kernel wrote the upper half: beside our own ~0, any count looks so. */
	for (i = 0; i < size / 8; i++)
		if ((after[i] ^ before[i]) >> 32 && after[i] >> 47 == 0x1ffff &&
		    (__s64)after[i] < -(1LL << 24))
			fail("%s returned %#llx, a kernel address", ioctls[which].name, after[i]);
	/* A result that cannot be delivered is found out last. */
	if (error == EFAULT && !(_IOC_DIR(ioctls[which].number) & _IOC_WRITE))
		return error;
	if (is_refusal(error) && user_writes(writes_fd) != writes)
		fail("%s wrote to a card and gave %s", ioctls[which].name, strerror(error));
	return error;
}

RACK_TEST(no_ioctl_crashes_leaks_or_changes_anything_when_refused)
{
	long calls = 0, most = scaled(20000, 1000000), accepted[ARRAY_SIZE(ioctls)] = {};
	size_t i, which, known[ARRAY_SIZE(ioctls)], count;
	struct databoard_event events[8];
	int fd, writes_fd, used = 0;
	glob_t devices;

	rack_load("line=level");
	sim_set(0, "access_ns");
	writes_fd = open(SIM "/rack0/user_writes", O_RDONLY);
	ASSERT_EQ(0, glob("/dev/databoard*", 0, NULL, &devices));
	begin_fuzzing();
	interrupt_calls(true);

	while (calls < most) {
		fd = open(devices.gl_pathv[random() % devices.gl_pathc],
			  (random() % 8 ? O_RDWR : O_RDONLY) | O_NONBLOCK);
		ASSERT_LE(0, fd);
		/* Each call once, then those that this device knows */
		for (i = 0, count = 0; i < ARRAY_SIZE(ioctls) + 300; i++, calls++) {
			which = i < ARRAY_SIZE(ioctls) ? i : known[random() % count];
			errno = fuzz_call(fd, which, writes_fd);
			accepted[which] += !errno;
			if (i < ARRAY_SIZE(ioctls) && errno != ENOTTY)
				known[count++] = i;
			if (random() % 16 == 0 && read(fd, events, random() % sizeof(events)) > 0)
				ASSERT_NE(0, events[0].type);
		}
		close(fd);
	}
	interrupt_calls(false);
	end_fuzzing();

	for (i = 0; i < ARRAY_SIZE(ioctls); i++)
		used += !!accepted[i];
	TH_LOG("%ld calls; %d of %zu ioctls were also accepted", calls, used, ARRAY_SIZE(ioctls));
	EXPECT_LE(ARRAY_SIZE(ioctls) * 3 / 4, used);
}

static void mutate(char *text, size_t size)
{
	static const char *const seeds[] = {
		"4:4011", "0.5:4103:safe=0x00ff,", "0x09:4013:d4=high:d5=low\r\n",
		"63:4006 , 08:4085",
	};
	static const char alphabet[] = "0123456789xX:=,. \t\r\n-_safedhigh\xef\xbb\xbf%\\\"";
	size_t at, edits = 1 + random() % 4;

	snprintf(text, size, "%s%s", seeds[random() % ARRAY_SIZE(seeds)],
		 random() % 3 ? "" : seeds[random() % ARRAY_SIZE(seeds)]);
	while (edits-- && *text) {
		at = random() % strlen(text);
		if (random() % 3 == 0) {
			memmove(text + at, text + at + 1, strlen(text + at));
			continue;
		}
		if (random() % 2)
			memmove(text + at + 1, text + at, strlen(text + at) + 1);
		text[at] = random() % 8 ? alphabet[random() % strlen(alphabet)] :
					  1 + random() % 255;
	}
}

RACK_TEST(no_list_of_cards_crashes_or_declares_anything_when_refused)
{
	long round, accepted = 0, rounds = scaled(1500, 50000);
	char text[128], modprobe[128];
	int error;
	glob_t cards;

	rack_load("declare=0 cards=4:4011");
	/* Cards are declared at any address, so their safe values must reach nothing. */
	sim_set(0, "rack0/cable");
	sim_set(0, "access_ns");
	run("modprobe databoard-digital");
	snprintf(modprobe, sizeof(modprobe), "%s", file_text("/proc/sys/kernel/modprobe"));
	ASSERT_EQ(0, file_write("/proc/sys/kernel/modprobe", "\n"));
	begin_fuzzing();

	for (round = 0; round < rounds; round++) {
		mutate(text, sizeof(text));
		error = *text ? file_write(BUS "/new_card", text) : EINVAL;
		accepted += !error;
		if (!error && file_write(BUS "/delete_card", text))
			fail("\"%s\" declares what it does not delete", text);
		if (glob("/dev/databoard0.*", 0, NULL, &cards) != GLOB_NOMATCH)
			fail("\"%s\" left %s behind", text, cards.gl_pathv[0]);
	}
	file_write("/proc/sys/kernel/modprobe", modprobe);
	end_fuzzing();
	EXPECT_LT(rounds / 50, accepted);
	EXPECT_GT(rounds / 2, accepted);
}

TEST_HARNESS_MAIN
