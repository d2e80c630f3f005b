// SPDX-License-Identifier: GPL-2.0-only
/* The 4115 and the triggers in IIO, through sysfs and /dev/iio:device*. Machine: timed */
#include <limits.h>
#include <signal.h>

#include "acquisition.h"
#include "harness.h"

#define IIO	"/sys/bus/iio/devices"

/* Channels 1, 2 and 31, the count and the time */
struct scan {
	__u16 code[3];
	__u32 count;
	__aligned_u64 time;
};

/* The directory whose file holds this text, or NULL */
static char *find(const char *kind, const char *file, const char *text)
{
	char path[64];

	for (int i = 0; i < 64; i++) {
		snprintf(path, sizeof(path), IIO "/%s%d/%s", kind, i, file);
		if (exists(path) && !strcmp(file_text("%s", path), text))
			return strndup(path, strrchr(path, '/') - path);
	}
	return NULL;
}

static int put(const char *directory, const char *file, const char *text)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", directory, file);
	return file_write(path, text);
}

static int set_rate(const char *trigger, const char *hz)
{
	return put(find("trigger", "name", trigger), "sampling_frequency", hz);
}

/* Set a card's buffer up for struct scan, all but enabling it. */
static char *prepare(const char *label, const char *trigger, const char *length)
{
	static const char *const elements[] = {
		"voltage1", "voltage2", "voltage31", "count0", "timestamp"
	};
	char name[64], *device = find("iio:device", "label", label);
	int error;

	if (!device)
		fail("no IIO device has the label %s", label);
	error = put(device, "trigger/current_trigger", trigger) ?:
		put(device, "current_timestamp_clock", "monotonic\n") ?:
		put(device, "buffer/length", length);
	for (size_t i = 0; i < ARRAY_SIZE(elements) && !error; i++) {
		snprintf(name, sizeof(name), "scan_elements/in_%s_en", elements[i]);
		error = put(device, name, "1");
	}
	if (error)
		fail("cannot set %s up: %s", label, strerror(error));
	return device;
}

static int start(const char *device)
{
	int fd, error = put(device, "buffer/enable", "1");
	char path[32];

	snprintf(path, sizeof(path), "/dev/%s", basename(device));
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (error || fd < 0)
		fail("cannot enable %s: %s", path, strerror(error ?: errno));
	return fd;
}

static struct scan next_scan(int fd)
{
	struct scan scan;

	if (!has_event(fd, 10 * SECOND) || read(fd, &scan, sizeof(scan)) != sizeof(scan))
		fail("no scan came");
	return scan;
}

RACK_TEST(channels_have_raw_scale_and_offset_but_only_in_the_known_mode)
{
	char *device;

	rack_load("cards=12:4115,13:4115 declare=0");
	ASSERT_EQ(0, file_write(BUS "/new_card", "12:4115 13:4115:mode=2"));
	adc_count_steps(~0U);
	device = find("iio:device", "label", "databoard0.12");
	EXPECT_STREQ("databoard-4115", file_text("%s/name", device));
	for (int i = 0; i < 32; i++)
		EXPECT_EQ(step_code(i, 0), file_number("%s/in_voltage%d_raw", device, i));
	EXPECT_STREQ(CLOCK, file_text("%s/trigger/current_trigger", device));
	EXPECT_STREQ("2.441406250", file_text("%s/in_voltage_scale", device));
	EXPECT_EQ(-2048, file_number("%s/in_voltage_offset", device));

	device = find("iio:device", "label", "databoard0.13");
	EXPECT_EQ(2458, file_number("%s/in_voltage10_raw", device));
	EXPECT_EQ(ENOENT, put(device, "in_voltage_scale", "1"));
	EXPECT_EQ(ENOENT, put(device, "in_voltage_offset", "1"));
}

RACK_TEST(a_buffer_has_every_scan_with_its_count_and_time)
{
	static const char *const triggers[] = { CLOCK, TIMER };
	struct scan first = {}, scan = {};
	char *device;
	__u64 began;
	int fd;

	rack_load("cards=12:4115");
	for (size_t t = 0; t < ARRAY_SIZE(triggers); t++) {
		adc_count_steps(0x80000006);
		ASSERT_EQ(0, set_rate(triggers[t], timed() ? "1024" : "64"));
		device = prepare("databoard0.12", triggers[t], "4096");
		began = now_ns();
		fd = start(device);
		for (int i = 0; i < (timed() ? 200 : 20); i++) {
			scan = next_scan(fd);
			first = i ? first : scan;
			ASSERT_EQ(step_code(1, i), scan.code[0]);
			ASSERT_EQ(step_code(2, i), scan.code[1]);
			ASSERT_EQ(step_code(31, i), scan.code[2]);
			if (!timed())
				continue;
			ASSERT_EQ(i + 1, scan.count);
			EXPECT_NEAR(i * SECOND / 1024, scan.time - first.time, 50 * US);
		}
		EXPECT_LT(began, first.time);
		EXPECT_GT(now_ns(), scan.time);
		ASSERT_EQ(0, put(device, "buffer/enable", "0"));
		if (timed())
			EXPECT_EQ(0, file_number("%s/lost_scans", device));
		EXPECT_EQ(0, file_number(TRIGGERS "/%s/listeners", triggers[t]));
		close(fd);
	}
}

RACK_TEST(the_clock_cards_pace_a_buffer_too)
{
	static const char *const triggers[] = { "databoard0.0-interval", "rtc-icm7170.0-periodic" };

	rack_load("cards=0:4012,12:4115 clocks=1");
	for (size_t t = 0; t < ARRAY_SIZE(triggers); t++) {
		char *device = prepare("databoard0.12", triggers[t], "64");
		struct scan first, scan;
		int fd;

		ASSERT_EQ(0, set_rate(triggers[t], "100"));
		fd = start(device);
		first = next_scan(fd);
		do
			scan = next_scan(fd);
		while (scan.count < 11);
		EXPECT_EQ(2048 + 82, scan.code[1]);
		if (timed())
			EXPECT_NEAR(100 * MS, scan.time - first.time, 100 * US);
		ASSERT_EQ(0, put(device, "buffer/enable", "0"));
		close(fd);
	}
}

RACK_TEST(overruns_and_a_full_buffer_show_in_the_count)
{
	struct scan before, after;
	char *device;
	int fd;

	rack_load("cards=12:4115");
	ASSERT_EQ(0, set_rate(CLOCK, "1024"));
	device = prepare("databoard0.12", CLOCK, "8");
	sim_set(400 * US, ADC "/conversion_ns");
	fd = start(device);
	while (file_number("%s/lost_scans", device) < 100)
		sleep_ns(10 * MS);

	before = next_scan(fd);
	for (int i = 1; i < 8; i++) {
		after = next_scan(fd);
		EXPECT_LE(before.count + 2, after.count);
		if (timed())
			EXPECT_EQ(before.count + 2, after.count);
		before = after;
	}
	after = next_scan(fd);
	EXPECT_LT(100, after.count);
	if (timed())
		EXPECT_NEAR(after.count - 9, file_number("%s/lost_scans", device), 1);
}

RACK_TEST(a_rate_too_high_or_a_stuck_card_keeps_the_buffer_from_starting)
{
	char *device;

	rack_load("cards=12:4115");
	adc_set_conversion(4 * MS);
	ASSERT_EQ(0, set_rate(CLOCK, "2048"));
	device = prepare("databoard0.12", CLOCK, "64");
	EXPECT_EQ(ERANGE, put(device, "buffer/enable", "1"));
	EXPECT_EQ(1, logged("Hz at most"));
	EXPECT_EQ(0, file_number(TRIGGERS "/" CLOCK "/listeners"));
	/* Three conversions of 4 ms fit in a tick at 64 Hz, which is tried below, but not here. */
	ASSERT_EQ(0, set_rate(CLOCK, "128"));
	EXPECT_EQ(ERANGE, put(device, "buffer/enable", "1"));

	ASSERT_EQ(0, set_rate(CLOCK, "64"));
	sim_set(1, ADC "/stuck");
	EXPECT_EQ(ETIMEDOUT, put(device, "buffer/enable", "1"));
	sim_set(0, ADC "/stuck");
	EXPECT_EQ(2048 + 82, next_scan(start(device)).code[1]);
}

RACK_TEST(a_trigger_takes_only_rates_that_it_has)
{
	static const char *const bad[] = { "100", "0", "-2", "2.5", "fast", "4294967298" };
	char *clock;

	rack_load("cards=12:4115");
	clock = find("trigger", "name", CLOCK);
	EXPECT_STREQ("2 4 8 16 32 64 128 256 512 1024 2048 4096 8192",
		     file_text("%s/sampling_frequency_available", clock));
	EXPECT_STREQ("[1 1 20000]",
		     file_text("%s/sampling_frequency_available", find("trigger", "name", TIMER)));
	EXPECT_EQ(0, set_rate(CLOCK, "32.000000\n"));
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		EXPECT_EQ(EINVAL, set_rate(CLOCK, bad[i]));
	EXPECT_EQ(ERANGE, set_rate(TIMER, "20001"));
	EXPECT_EQ(32, file_number("%s/sampling_frequency", clock));

	start(prepare("databoard0.12", CLOCK, "64"));
	EXPECT_EQ(EBUSY, set_rate(CLOCK, "64"));
	EXPECT_EQ(EBUSY, trigger_try(bus_open(O_RDONLY), CLOCK, &(__u32){ 64 }));
}

RACK_TEST(the_timer_goes_down_to_a_scan_an_hour)
{
	static const struct {
		const char *hz;
		__u64 period_ns;
	} rates[] = {
		{ "2.500000", 400 * MS }, { "0.400000", 2500 * MS }, { "0.000278", 3600 * SECOND }
	};
	char *device, *timer;
	struct scan first;
	int fd;

	rack_load("cards=12:4115");
	timer = find("trigger", "name", TIMER);
	device = prepare("databoard0.12", TIMER, "8");
	EXPECT_EQ(EINVAL, set_rate(TIMER, "0.0002"));
	EXPECT_EQ(EINVAL, set_rate(TIMER, "-0.5"));
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		ASSERT_EQ(0, set_rate(TIMER, rates[i].hz));
		EXPECT_STREQ(rates[i].hz, file_text("%s/sampling_frequency", timer));
		if (rates[i].period_ns > 10 * SECOND && !(timed() && scaled(0, 1)))
			continue;
		fd = start(device);
		ASSERT_TRUE(has_event(fd, rates[i].period_ns + 10 * SECOND));
		first = next_scan(fd);
		ASSERT_TRUE(has_event(fd, rates[i].period_ns + 10 * SECOND));
		if (timed())
			EXPECT_NEAR(rates[i].period_ns, next_scan(fd).time - first.time, 200 * US);
		ASSERT_EQ(0, put(device, "buffer/enable", "0"));
		close(fd);
	}
}

RACK_TEST(a_killed_reader_stops_its_buffer_and_one_that_exits_does_not)
{
	char *device;
	pid_t child;

	rack_load("cards=12:4115");
	ASSERT_EQ(0, set_rate(CLOCK, "16"));
	device = prepare("databoard0.12", CLOCK, "8");
	for (int killed = 0; killed < 2; killed++) {
		child = fork();
		if (!child) {
			next_scan(start(device));
			_exit(killed ? raise(SIGKILL) : 0);
		}
		ASSERT_EQ(killed ? 128 + SIGKILL : 0, exit_status(child));
		EXPECT_EQ(!killed, file_number("%s/buffer/enable", device));
	}
	accesses();
	sleep_ns(200 * MS);
	EXPECT_EQ(0, accesses());
	EXPECT_EQ(0, set_rate(CLOCK, "32"));
	EXPECT_EQ(1, next_scan(start(device)).count);
}

RACK_TEST(a_killed_reader_may_outlive_its_card)
{
	pid_t child;
	int fd;

	rack_load("cards=12:4115");
	fd = start(prepare("databoard0.12", TIMER, "8"));
	child = fork();
	if (!child)
		_exit(sleep(600));
	close(fd);
	EXPECT_EQ(0, file_write(BUS "/delete_card", "12"));
	kill(child, SIGKILL);
	EXPECT_EQ(128 + SIGKILL, exit_status(child));
	EXPECT_EQ(0, module_remove("databoard_analog"));
	EXPECT_EQ(0, module_remove("databoard_iio"));
}

RACK_TEST(declared_names_are_the_labels_of_their_channels)
{
	static const char *const bad[] = {
		"12:4115:name=in32.x", "12:4115:name=in3", "12:4115:name=in3.=a1",
		"12:4115:name=in3.a:name=in3.b",
	};
	char *device;

	rack_load("cards=12:4115 declare=0");
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		EXPECT_EQ(EINVAL, file_write(BUS "/new_card", bad[i]));
	ASSERT_EQ(0, file_write(BUS "/new_card", "12:4115:name=in3.boiler:name=in31.flue"));
	device = find("iio:device", "label", "databoard0.12");
	EXPECT_STREQ("boiler", file_text("%s/in_voltage3_label", device));
	EXPECT_STREQ("flue", file_text("%s/in_voltage31_label", device));
	EXPECT_STREQ("databoard0.12-in30", file_text("%s/in_voltage30_label", device));
	EXPECT_STREQ("databoard0.12-count", file_text("%s/in_count0_label", device));
}

RACK_TEST(an_edge_feeds_two_devices_and_may_go_while_they_use_it)
{
	char *devices[2];
	int fds[2], i;

	rack_load("cards=8:4085,12:4115,13:4115");
	for (i = 0; i < 2; i++) {
		devices[i] = prepare(i ? "databoard0.13" : "databoard0.12",
				     "databoard0.8-int0", "8");
		fds[i] = start(devices[i]);
	}
	EXPECT_FALSE(has_event(fds[0], 50 * MS));
	sim_set(0xeffffffff, "rack0/8/inputs");
	for (i = 0; i < 2; i++)
		EXPECT_EQ(1, next_scan(fds[i]).count);

	ASSERT_EQ(0, file_write(BUS "/delete_card", "8"));
	EXPECT_EQ(NULL, find("trigger", "name", "databoard0.8-int0"));
	for (i = 0; i < 2; i++)
		EXPECT_EQ(0, put(devices[i], "buffer/enable", "0"));
	EXPECT_EQ(ENODEV, put(devices[0], "buffer/enable", "1"));
}

RACK_TEST(the_triggers_need_no_4115)
{
	module_remove("databoard_analog");
	module_remove("databoard_iio");
	rack_load("cards=8:4085");
	EXPECT_EQ(NULL, find("trigger", "name", TIMER));
	run("modprobe databoard-iio");
	EXPECT_FALSE(exists("/sys/module/databoard_analog"));
	EXPECT_NE(NULL, find("trigger", "name", TIMER));
	EXPECT_NE(NULL, find("trigger", "name", CLOCK));
	EXPECT_NE(NULL, find("trigger", "name", "databoard0.8-int3"));
	EXPECT_EQ(0, module_remove("databoard_iio"));
	EXPECT_EQ(NULL, find("trigger", "name", TIMER));
}

TEST_HARNESS_MAIN
