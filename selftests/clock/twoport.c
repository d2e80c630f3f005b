// SPDX-License-Identifier: GPL-2.0-only
/*
 * The CAUC01 and the ICM7170: loading, options and periodic interrupts.
 * Machine: timed
 */
#include <poll.h>

#include "clocks.h"
#include "harness.h"

#define CAUC	"/sys/bus/platform/devices/rtc-cauc01.0"
#define ICM	"/sys/bus/platform/devices/rtc-icm7170.0"

static void refused(const char *module, const char *parameters, const char *message)
{
	log_forget();
	if (!sh("modprobe rtc-%s %s", module, parameters) || !logged(message))
		fail("%s %s: no \"%s\" in: %s", module, parameters, message, run("dmesg"));
}

RACK_TEST(loading_needs_a_free_address_with_a_chip_at_it)
{
	for_each_of(CAUC01, ICM7170) {
		refused(clock->name, "", "no card; give its address");
		refused(clock->name, "io=0x20", "io=0x20: give the even address");
		refused(clock->name, "io=0x70", "io=0x70: give the even address");
		refused(clock->name, "io=0x2a1", "io=0x2a1: give the even address");
		refused(clock->name, "io=0x3f8", "ports 0x3f8-0x3f9 are in use");
		refused(clock->name, "io=0x2a0 irq=16", "irq=16");
		refused(clock->name, "io=0x2a0 irq=5", "no chip answers: is the card at io=0x2a0?");
		EXPECT_EQ(NULL, strstr(file_text("/proc/ioports"), clock->name));
	}
	refused("cauc01", "io=0x2a0 base_year=26", "base_year=26: it must be 2000 to 2099");
	refused("cauc01", "io=0x2a0 leap=1", "leap=1: it must be 8421 or 8124");
	refused("icm7170", "io=0x2a0 crystal=32000", "crystal=32000: it must be 32768,");
}

/* Sleep in poll() until the count is at least this. */
static long long await_count(const char *device, long long count)
{
	char path[96], text[32];
	int fd;

	snprintf(path, sizeof(path), "%s/interval_count", device);
	fd = open(path, O_RDONLY);
	for (;;) {
		memset(text, 0, sizeof(text));
		if (pread(fd, text, sizeof(text) - 1, 0) > 0 && atoll(text) >= count)
			break;
		if (poll(&(struct pollfd){ fd, POLLPRI }, 1, 70000) != 1)
			fail("%s stays at %s", path, text);
	}
	close(fd);
	return now_ns();
}

/* The mean period, through sysfs */
static long long period_ns(const char *device, int ms, int ticks)
{
	long long count = file_number("%s/interval_count", device), began;
	char path[96], text[16];

	snprintf(path, sizeof(path), "%s/interval_ms", device);
	snprintf(text, sizeof(text), "%d", ms);
	if (file_write(path, text))
		fail("%s does not take %d", path, ms);
	began = await_count(device, count + 4);
	began = await_count(device, count + 4 + ticks) - began;
	file_write(path, "0");
	return began / ticks;
}

RACK_TEST(every_period_ticks_by_interrupt_or_by_polling)
{
	static const char *const wirings[] = {
		"line=edge", "line=level", "line=open", "line=none"
	};

	for (size_t i = 0; i < ARRAY_SIZE(wirings); i++) {
		bool polled = i >= 2;

		clocks_load(wirings[i]);
		for (int ms = 10; ms <= 1000; ms *= 10)
			EXPECT_NEAR(ms * MS, period_ns(ICM, ms, 2000 / ms),
				    ms * MS / (timed() ? 20 : 1));
		/* The simulated chip's timer is 16 ms slow, and waits to be served. */
		EXPECT_NEAR(516 * MS, period_ns(CAUC, 500, 4),
			    timed() ? polled ? 50 * MS : MS : SECOND);
		if (timed() && (!i || scaled(0, 1))) {
			EXPECT_NEAR(5016 * MS, period_ns(CAUC, 5000, 2), polled ? 50 * MS : MS);
			EXPECT_NEAR(60016 * MS, period_ns(CAUC, 60000, 1), polled ? 50 * MS : MS);
		}
		for_each_of(CAUC01, ICM7170) {
			EXPECT_EQ(polled, !sim_get("%s/interrupts", clock->board));
			sim_set(0, "%s/accesses", clock->board);
			sleep_ns(SECOND);
			EXPECT_EQ(0, sim_get("%s/accesses", clock->board));
		}
		rack_unload();
	}
}

RACK_TEST(periods_are_triggers_that_share_one_rate)
{
	struct databoard_trigger_config config = { "rtc-icm7170.0-periodic", 50 };
	int bus, fd;

	clocks_load("");
	bus = bus_open(O_RDONLY);
	EXPECT_EQ(EINVAL, call(bus, DATABOARD_IOC_SET_TRIGGER, &config));
	config.hz = 100;
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_SET_TRIGGER, &config));
	EXPECT_EQ(EBUSY, file_write(ICM "/interval_ms", "100"));
	EXPECT_EQ(EINVAL, file_write(ICM "/interval_ms", "500"));
	EXPECT_EQ(10, file_number(ICM "/interval_ms"));

	/* Both share the status register, which a read clears. */
	fd = rtc_open("icm7170");
	ASSERT_EQ(0, call(fd, RTC_UIE_ON, NULL));
	for (int tick = 1; tick <= 250; tick++) {
		struct databoard_event event = next_event(bus);

		ASSERT_EQ(DATABOARD_EVENT_TICK, event.type);
		if (timed())
			ASSERT_EQ(tick, event.value);
	}
	EXPECT_TRUE(rtc_wait(fd, 0) & RTC_UF);

	bus = bus_open(O_RDONLY);
	config = (struct databoard_trigger_config){ "rtc-cauc01.0-interval" };
	ASSERT_EQ(0, call(bus, DATABOARD_IOC_SET_TRIGGER, &config));
	EXPECT_EQ(EBUSY, file_write(CAUC "/interval_ms", "5000"));
	for (int tick = 1; tick <= 3; tick++) {
		EXPECT_EQ(tick, next_event(bus).value);
		EXPECT_NEAR(time(NULL), clock_get(&clocks[CAUC01]), 1);
	}

	for_each_of(CAUC01, ICM7170) {
		long long interrupts;

		clock_attach(clock, false);
		interrupts = sim_get("%s/interrupts", clock->board);
		sleep_ns(SECOND);
		EXPECT_EQ(interrupts, sim_get("%s/interrupts", clock->board));
	}
}

RACK_TEST(hundredths_are_readable)
{
	clocks_load("");
	for (int i = 0; i < 20; i++) {
		double seen = atof(file_text("%s", clock_file(&clocks[ICM7170], "hundredths")));

		EXPECT_NEAR(realtime_ns() - 5 * MS, seen * 1e9, timed() ? 6 * MS : SECOND);
		sleep_ns(67 * MS);
	}
}

static void load_icm(int crystal_code, bool hour12, time_t time, const char *parameters)
{
	module_remove("rtc_icm7170");
	sim_set(crystal_code, "icm7170/crystal_code");
	sim_set(crystal_code | (hour12 ? 0 : 4) | 8, "icm7170/command");
	set_system_time(time);
	sim_set(time, "icm7170/time");
	log_forget();
	run("modprobe rtc-icm7170 %s", parameters);
}

RACK_TEST(icm7170_takes_all_four_crystals_and_names_a_wrong_one)
{
	static const char *const options[] = {
		"crystal=32768", "crystal=1048576", "crystal=2097152", "crystal=4194304"
	};
	char message[96];

	clocks_load("");
	for (int fitted = 0; fitted < 4; fitted++) {
		for (int given = 0; given < 4; given++) {
			load_icm(fitted, false, utc(START), options[given]);
			snprintf(message, sizeof(message),
				 "%s contradicts the chip's rate; using %s",
				 options[given], options[fitted]);
			EXPECT_EQ(given != fitted, logged(message));
			sleep_ns(SECOND);
			EXPECT_NEAR(0, sim_get("icm7170/offset_ns"), timed() ? 21 * MS : SECOND);
			EXPECT_NEAR(time(NULL), clock_get(&clocks[ICM7170]), 1);
		}
	}
}

RACK_TEST(icm7170_counts_12_hours_if_told_and_names_a_wrong_mode)
{
	const time_t midnight = utc("2027-03-10 00:00:00");
	int fd;

	clocks_load("");
	load_icm(0, true, utc(START), "hour12=1");
	fd = rtc_open("icm7170");
	for (time_t hour = midnight; hour <= midnight + DAY; hour += 3600) {
		ASSERT_EQ(0, rtc_set(fd, hour - 1));
		ASSERT_EQ(0, rtc_set_alarm(fd, hour));
		ASSERT_TRUE(rtc_wait(fd, 10 * SECOND) & RTC_AF);
		EXPECT_NEAR(hour, rtc_get(fd), !timed());
		EXPECT_NEAR(hour, sim_get("icm7170/time"), !timed());
	}
	EXPECT_EQ(0, sim_get("icm7170/command") & 4);
	EXPECT_EQ(0, logged("contradicts"));
	close(fd);

	for (int hour12 = 0; hour12 < 2; hour12++) {
		load_icm(0, hour12, midnight + 15 * 3600, hour12 ? "" : "hour12=1");
		EXPECT_EQ(1, logged("contradicts the chip's hour"));
		EXPECT_NEAR(time(NULL), clock_get(&clocks[ICM7170]), 1);
	}
}

TEST_HARNESS_MAIN
