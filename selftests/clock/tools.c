// SPDX-License-Identifier: GPL-2.0-only
/*
 * hwclock, chrony, the kernel's rtctest and "databoard clock" on all four clocks.
 * Machine: timed
 */
#include <sched.h>
#include <signal.h>
#include <sys/mount.h>

#include "clocks.h"
#include "harness.h"

#define MEMORY	"/dev/shm/clock-root"

static int real_root = -1;

/* A wait for the host's files makes guest time jump, so run the programs from a copy. */
static void load(const char *parameters)
{
	if (!exists(MEMORY)) {
		run("mkdir -p -m700 " MEMORY "/run && cd " MEMORY " && mkdir bin dev etc proc sys");
		run("cp /bin/sh /selftests/kernel-rtctest $(which %s) " MEMORY "/bin",
		    "hwclock chronyd chronyc databoard");
		run("cp --parents $(ldd %s/bin/* | grep -o '/[^ ]*[.]so[^ ]*' | sort -u) %s",
		    MEMORY, MEMORY);
		run("cp $DATABOARD_TOP/tools/systemd/*clock-sync@.service " MEMORY "/etc/unit");
		run("cp $DATABOARD_TOP/tools/systemd/*clock@.service " MEMORY "/etc/first");
		run("grep '^   rtc' $DATABOARD_TOP/Documentation/clocks.rst >%s/etc/recipe",
		    MEMORY);
		run("echo root:x:0:0::/: >" MEMORY "/etc/passwd");
	}
	run("rm -rf " MEMORY "/run/state " MEMORY "/etc/adjtime");
	clocks_load(parameters);
	real_root = unshare(CLONE_NEWNS) ? -1 : open("/", O_RDONLY | O_CLOEXEC);
	if (real_root < 0 || mount("/dev", MEMORY "/dev", NULL, MS_BIND, NULL) ||
	    mount("proc", MEMORY "/proc", "proc", 0, NULL) ||
	    mount("/sys", MEMORY "/sys", NULL, MS_BIND | MS_REC, NULL) || chroot(MEMORY) ||
	    chdir("/"))
		fail("cannot enter " MEMORY ": %m");
	setenv("PATH", "/bin:/usr/local/bin:/usr/sbin:/usr/bin", 1);

	setenv("STATE_DIRECTORY", "/run/state", 1);

	/* Loading may have taken minutes. To lose just those would look like a stall. */
	for_each_clock() {
		sim_set(utc(START) - 3600, "%s/time", clock->chip);
		clock_get(clock);
	}
	set_system_time(utc(START));
	for_each_clock()
		sim_set(utc(START), "%s/time", clock->chip);
}

static void unload(void)
{
	if (fchdir(real_root) || chroot("."))
		fail("cannot leave " MEMORY ": %m");
	rack_unload();
}

RACK_TEST(plain_hwclock_w_is_right_within_20_ms)
{
	const long long margin = timed() ? 20 * MS : 2 * SECOND;

	load("");
	for (int round = 0; round < (timed() ? scaled(2, 8) : 1); round++) {
		for_each_clock() {
			long long at_once, settled;

			sim_set(time(NULL) + 1000, "%s/time", clock->chip);
			sleep_ns(7137 * MS * round);
			run("hwclock -w -f /dev/%s", rtc_name(clock->name));
			at_once = device_offset_ns(clock->name);
			clock_settle(clock);
			settled = sim_get("%s/offset_ns", clock->chip);
			TH_LOG("%s: %+.1f ms at once, the chip %+.1f ms", clock->name,
			       at_once / 1e6, settled / 1e6);
			EXPECT_NEAR(0, at_once, margin);
			EXPECT_NEAR(0, settled, margin);
		}
	}
}

RACK_TEST(write_back_unit_is_as_right)
{
	char command[256];

	load("");
	if (sscanf(strstr(file_text("/etc/unit"), "ExecStart="), "%*[^=]=%255[^%]", command) != 1)
		fail("the unit has no command");
	for_each_clock() {
		sim_set(time(NULL) + 1000, "%s/time", clock->chip);
		EXPECT_EQ(0, sh("%s%s", command, clock->name));
		EXPECT_NEAR(0, device_offset_ns(clock->name), timed() ? 20 * MS : 2 * SECOND);
	}
}

/* With no source, and with -x, chronyd leaves the system's time alone. */
RACK_TEST(chrony_with_rtcfile_reports_the_offset_and_gain_of_each_clock)
{
	load("");
	for_each_clock() {
		sim_set(time(NULL) + 20, "%s/time", clock->chip);
		sim_set(100, "%s/ppm", clock->chip);
		run("N=/run/%s; chronyd -x -u root -l $N.log 'rtcdevice /dev/%s' %s %s",
		    clock->name, rtc_name(clock->name), "\"rtcfile $N.rtc\" rtconutc 'port 0'",
		    "'cmdport 0' \"bindcmdaddress $N.sock\" \"pidfile $N.pid\"");
	}
	sleep_ns((timed() ? 400 : 70) * SECOND);
	for_each_clock() {
		double offset = 0, gain = 0;
		int samples = 0;

		sh("chronyc -c -h /run/%s.sock rtcdata", clock->name);
		if (sscanf(output(), "%*f,%d,%*d,%*d,%lf,%lf", &samples, &offset, &gain) != 3)
			TH_LOG("%s: %s", clock->name, output());
		TH_LOG("%s: %d samples, %.4f s fast, %.1f ppm", clock->name, samples, offset, gain);
		EXPECT_LE(3, samples);
		EXPECT_NEAR(sim_get("%s/offset_ns", clock->chip), offset * 1e9,
			    timed() ? 20 * MS : SECOND);
		if (timed())
			EXPECT_NEAR(100, gain, 10);
		kill(file_number("/run/%s.pid", clock->name), SIGTERM);
	}
	sleep_ns(2 * SECOND);
	for_each_clock()
		EXPECT_HAS(file_text("/run/%s.rtc", clock->name), "1 ");
}

/* As after a power cut, with a dead clock in the PC. Return the status of the boot's command. */
static int boot(const struct clock *clock)
{
	time_t now = time(NULL);
	char command[256];

	clock_attach(clock, false);
	clock_attach(clock, true);
	set_system_time(utc("1990-01-01 00:00:00") + now % DAY);
	if (sscanf(strstr(file_text("/etc/first"), "ExecStart="), "%*[^-]-%255[^%]",
		   command) != 1)
		fail("the unit has no command");
	return sh("%s%s", command, clock->name);
}

/* The manual's lines, with each clock's own paths. "local" stands in for a server. */
RACK_TEST(chronys_recipe_corrects_a_clock_for_the_next_boot)
{
	char recipe[256];
	long long began;

	load("");
	snprintf(recipe, sizeof(recipe), "%s", file_text("/etc/recipe"));
	for_each_clock() {
		sim_set(time(NULL) + 120, "%s/time", clock->chip);
		run("databoard clock --save %s", clock->name);
		run("N=/run/%s; printf '%%s\\n' '%s' 'rtcdevice /dev/%s' %s %s >$N.conf",
		    clock->name, recipe, rtc_name(clock->name), "\"rtcfile $N.rtc\" local",
		    "\"pidfile $N.pid\" 'cmdport 0' 'bindcmdaddress /'");
		run("chronyd -x -u root -f /run/%1$s.conf -l /run/%1$s.log", clock->name);
	}
	for (int waited = 0; waited < 1200; waited += 10) {
		bool all_set = true;

		sleep_ns(10 * SECOND);
		for_each_clock()
			all_set &= !!*file_text("%s", clock_file(clock, "last_set"));
		if (all_set)
			break;
	}
	for_each_clock()
		kill(file_number("/run/%s.pid", clock->name), SIGTERM);
	sleep_ns(2 * SECOND);
	run("databoard clock --save --wait");

	began = realtime_ns() - now_ns();
	for_each_clock() {
		EXPECT_EQ(0, boot(clock));
		EXPECT_NEAR(began, realtime_ns() - (long long)now_ns(), (timed() ? 2 : 5) * SECOND);
	}
}

RACK_TEST(hwclock_shows_each_clock_and_sets_the_system_from_it)
{
	load("line=none");
	for_each_clock() {
		set_system_time(utc(START));
		sim_set(utc("2029-07-14 18:30:10"), "%s/time", clock->chip);
		EXPECT_HAS(run("hwclock -f /dev/%s", rtc_name(clock->name)), "2029-07-14 18:30:");
		run("hwclock -s -f /dev/%s", rtc_name(clock->name));
		EXPECT_NEAR(0, sim_get("%s/offset_ns", clock->chip),
			    timed() ? 20 * MS : 2 * SECOND);
	}
}

static void run_rtctest(const char *wiring)
{
	load(wiring);
	for_each_clock() {
		const char *log = run("kernel-rtctest /dev/%s", rtc_name(clock->name));

		if (!strstr(log, "pass:8 fail:0 xfail:0 xpass:0 skip:0") || strstr(log, ":skip ") ||
		    strstr(log, "SKIP"))
			fail("%s with %s: %s", clock->name, wiring, log);
	}
	unload();
}

RACK_TEST(kernels_rtctest_passes_and_skips_nothing)
{
	run_rtctest("line=edge");
	if (scaled(0, 1) && timed()) {
		run_rtctest("line=none");
		run_rtctest("line=level");
		run_rtctest("line=open");
	}
}

/* A number from the clock's line of JSON */
static double reported(const struct clock *clock, const char *key)
{
	const char *line = strstr(output(), clock->name), *value = line ? strstr(line, key) : NULL;

	if (!value || value > strchr(line, '}'))
		fail("no %s of %s in %s", key, clock->name, output());
	return atof(value + strlen(key) + 2);
}

static void check_offsets(long long margin_ns)
{
	run("databoard clock --json");
	for_each_clock() {
		long long real = sim_get("%s/offset_ns", clock->chip);
		long long seen = reported(clock, "offset_s") * 1e9;

		if (llabs(seen - real) > (timed() ? margin_ns : SECOND))
			fail("%s is %lld ns ahead: %s", clock->name, real, output());
	}
}

RACK_TEST(databoard_clock_shows_every_time_battery_and_offset)
{
	load("");
	for_each_clock() {
		sleep_ns(170 * MS);
		sim_set(time(NULL) + 100 * (clock - clocks) - 100, "%s/time", clock->chip);
	}
	check_offsets(15 * MS);
	EXPECT_HAS(output(), "\"time\": \"2027-03-10T09:1");
	EXPECT_HAS(run("databoard clock hd146818"), "  good ");
	EXPECT_EQ(NULL, strstr(output(), "4012"));
	EXPECT_HAS(run("databoard clock /dev/%s", rtc_name("4012")), "\n4012 ");
	EXPECT_HAS(output(), "  unknown ");
}

RACK_TEST(databoard_clock_reads_clocks_that_others_hold_open)
{
	load("");
	for_each_clock() {
		sim_set(time(NULL) + 30, "%s/time", clock->chip);
		rtc_open(clock->name);
	}
	check_offsets(20 * MS);
}

RACK_TEST(databoard_clock_measures_drift)
{
	static const int ppm[] = { -20, 150, -400, 37 };

	load("");
	for_each_clock()
		sim_set(ppm[clock - clocks], "%s/ppm", clock->chip);
	run("databoard clock --json --drift %s", timed() ? "20m" : "2s");
	for_each_clock() {
		double seen = reported(clock, "drift_ppm");

		TH_LOG("%s: %.1f ppm", clock->name, seen);
		EXPECT_NEAR(ppm[clock - clocks], seen, timed() ? 3 : 200000);
	}
}

RACK_TEST(databoard_clock_names_a_bad_clock_and_shows_the_rest)
{
	load("");
	sim_set(0, "cauc01/battery");
	EXPECT_EQ(1, sh("databoard clock"));
	EXPECT_HAS(output(), "cauc01: it has lost its time");
	EXPECT_HAS(output(), " suspect");
	EXPECT_HAS(output(), "2027-03-10 09:");
	EXPECT_EQ(1, sh("databoard clock --json cauc01"));
	EXPECT_HAS(output(), "\"error\": \"it has lost");

	EXPECT_EQ(1, sh("databoard clock rtc0"));
	EXPECT_HAS(output(), "'rtc0' is no board clock");
	EXPECT_EQ(2, sh("databoard clock --drift 10ms"));
	EXPECT_EQ(2, sh("databoard clock --save --json"));
	unload();
	EXPECT_EQ(1, sh("databoard clock"));
	EXPECT_HAS(output(), "there is no board clock");
}

RACK_TEST(databoard_clock_waits_for_a_pending_set)
{
	load("");
	for_each_mm58174()
		clock_set(clock, utc("2027-06-01 12:00:50"));
	run("databoard clock --wait");
	for_each_mm58174() {
		EXPECT_EQ(0, clock_number(clock, "set_pending"));
		EXPECT_LE(utc("2027-06-01 12:01:00"), sim_get("%s/time", clock->chip));
	}
}

RACK_TEST(databoard_clock_takes_every_name_that_is_printed)
{
	char name[64];

	load("");
	for_each_clock() {
		snprintf(name, sizeof(name), "%s",
			 file_text("/sys/class/rtc/%s/name", rtc_name(clock->name)));
		run("databoard clock '%s' %s rtc-%s", name, strchr(name, ' '), clock->name);
		snprintf(name, sizeof(name), "\n%s ", clock->name);
		EXPECT_HAS(output(), name);
		snprintf(name, sizeof(name), "\"subject\":\"%s\",\"topic\":\"clock\"", clock->name);
		EXPECT_HAS(run("databoard doctor --json"), name);
	}
}

RACK_TEST(databoard_clock_follows_local_time_in_adjtime)
{
	load("");
	setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", 1);
	run("printf '0.0 0 0\\n0\\nLOCAL\\n' >/etc/adjtime");
	for_each_clock() {
		run("hwclock -w -f /dev/%s", rtc_name(clock->name));
		EXPECT_NEAR(time(NULL) + 3600, clock_get(clock), 2);
		EXPECT_HAS(run("databoard clock --json %s", clock->name), "2027-03-10T09:");
		EXPECT_NEAR(0, reported(clock, "offset_s"), 2);
	}
}

#define KEPT	"/run/state/base_year-4012"

RACK_TEST(databoard_clock_keeps_base_year_over_a_reload)
{
	static const char *const spellings[] = {
		"2041", " 2041 \\r\\n\\r\\n", "\\357\\273\\2772041\\r\\n",
		"\\377\\3762\\0000\\0004\\0001\\000"
	};
	const struct clock *clock = &clocks[DB4012];
	const time_t time = utc("2041-05-05 10:00:00");

	load("");
	clock_set(clock, time);
	run("databoard clock --restore --save");
	EXPECT_STREQ("base_year-4012 base_year-cauc01", run("cd /run/state; echo base*"));
	EXPECT_EQ(2041, file_number(KEPT));

	/* Off over New Year, with a dead PC clock: once is seen, and three times is a guess. */
	for (int days = 300, all = days; all < 2000; days = 3 * 365, all += days) {
		sim_set(days * DAY, "advance");
		ASSERT_EQ(0, declare_4012(""));
		EXPECT_EQ(-EINVAL, clock_get(clock));
		run("databoard clock --restore --save 4012");
		EXPECT_NEAR(time + all * DAY, clock_get(clock), 600);
		EXPECT_EQ(2042, file_number(KEPT));
	}
	EXPECT_EQ(0, sh("case $(databoard doctor) in *'weekday alone; if'*) ;; *) exit 1; esac"));

	for (size_t i = 0; i < ARRAY_SIZE(spellings); i++) {
		ASSERT_EQ(0, file_write(clock_file(clock, "base_year"), "2030"));
		run("printf '%s' >" KEPT "; databoard clock --restore 4012", spellings[i]);
		EXPECT_EQ(2041, clock_number(clock, "base_year"));
	}
	EXPECT_EQ(1, sh("echo 41 >" KEPT "; databoard clock --restore 4012"));
	EXPECT_HAS(output(), "must hold one year");
	EXPECT_EQ(2041, clock_number(clock, "base_year"));

	sim_set(utc("2026-06-01 00:00:00"), "%s/time", clock->chip);
	ASSERT_EQ(0, declare_4012("year=jumpers"));
	run("echo 2041 >" KEPT "; databoard clock --restore 4012");
	EXPECT_EQ(2026, clock_number(clock, "base_year"));
}

#define DRIFT	"/run/state/adjtime-icm7170"

/* Return the status, and expect the system's time to be so far ahead of the clock's. */
static int expect_correction(int seconds, const char *format, long long days_ago)
{
	int status;

	run("printf -- '%s' %lld >" DRIFT, format, utc(START) - days_ago * DAY);
	status = sh("databoard clock --hctosys --save icm7170");
	if (llabs(sim_get("icm7170/offset_ns") / (long long)SECOND + seconds) > 2)
		fail("'%s' gave the time %lld: %s", format, (long long)time(NULL), output());
	return status;
}

RACK_TEST(a_drift_is_taken_off_only_if_it_is_understood_and_credible)
{
	static const char *const faulty[] = {
		"-2,5 %s 0,0\\n0\\nUTC\\n", "-2.5%.0s", "%.0s", "nan %s 0\\n0\\nUTC\\n",
		"-250 %s 0\\n0\\nUTC\\n", "-2.5 %s 9999\\n0\\nUTC\\n", "-2 5 %s 0\\n0\\nUTC\\n",
	};

	load("");
	run("databoard clock --save icm7170");
	EXPECT_EQ(0, expect_correction(-25, "-2.5 %s 0.0\\n0\\nUTC\\n", 10));
	EXPECT_EQ(0, expect_correction(25, "\\357\\273\\2772.5 %s 0\\r\\n0\\r\\nUTC\\r\\n", 10));
	for (size_t i = 0; i < ARRAY_SIZE(faulty); i++) {
		EXPECT_EQ(1, expect_correction(0, faulty[i], 10));
		EXPECT_HAS(output(), DRIFT " must hold");
	}
	EXPECT_EQ(1, expect_correction(0, "-20 %s 0\\n0\\nUTC\\n", 200));
	EXPECT_HAS(output(), DRIFT " is not taken off");
	EXPECT_EQ(1, expect_correction(0, "-0.1 %s 0\\n0\\nUTC\\n", 20000));
}

RACK_TEST(a_file_that_is_not_understood_is_named_and_stays_until_a_set)
{
	static const char *const kinds[] = { "seen", "base_year", "adjtime" };
	const struct clock *clock = &clocks[CAUC01];
	char path[64];

	load("");
	run("databoard clock --save cauc01");
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		snprintf(path, sizeof(path), "/run/state/%s-cauc01", kinds[i]);
		run("echo 20,27 >%s", path);
		EXPECT_EQ(1, boot(clock));
		EXPECT_HAS(output(), path);
		/* Only without its drift is the clock still believed. */
		EXPECT_EQ(i == 2, time(NULL) >= utc(START));
		set_system_time(chip_time(clock, utc(START)));
		EXPECT_EQ(1, sh("databoard clock --save cauc01"));
		EXPECT_EQ(1, sh("databoard doctor"));
		EXPECT_HAS(output(), path);
		EXPECT_STREQ("20,27", file_text("%s", path));

		if (i)
			run("databoard clock --systohc cauc01");
		else
			clock_set(clock, time(NULL));
		run("databoard clock --save --wait cauc01");
		EXPECT_STREQ("20,27", file_text("%s.bad", path));
		EXPECT_EQ(0, boot(clock));
	}
}

RACK_TEST(doctor_warns_of_a_clock_that_is_far_from_the_system)
{
	load("");
	EXPECT_EQ(NULL, strstr(run("databoard doctor --json"), "\"topic\":\"time\""));
	sim_set(time(NULL) + 3600, "icm7170/time");
	EXPECT_HAS(run("databoard doctor"), " s ahead of the system; set the one");
	EXPECT_HAS(output(), "warning  icm7170");
}

TEST_HARNESS_MAIN
