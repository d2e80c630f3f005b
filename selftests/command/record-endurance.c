// SPDX-License-Identifier: GPL-2.0-only
/* The recorder at speed beside other users of the bus, and its memory. Machine: timed */
#include <math.h>
#include <sys/personality.h>
#include <sys/resource.h>

#include "acquisition.h"
#include "harness.h"

#define FILE_NAME	"/dev/shm/endurance.csv"
/* Channel 7 is a ramp in time, of four codes a millisecond; the others count their conversions. */
#define RAMP_US		1024000
/* Debian's 32-bit kernel cannot preempt itself, and so loses a scan now and then at 1000 Hz. */
#define FAST		(timed() && sizeof(long) == 8)

static pid_t start(char *const *argv)
{
	pid_t child = fork();

	if (!child) {
		/* Where the libraries lie decides how many of their pages count as resident. */
		personality(ADDR_NO_RANDOMIZE);
		execvp(argv[0], argv);
		_exit(127);
	}
	return child;
}

static pid_t start_recorder(const char *trigger, unsigned int hz, unsigned int ms)
{
	char rate[16], duration[16];

	snprintf(rate, sizeof(rate), "%u", hz);
	snprintf(duration, sizeof(duration), "%ums", ms);
	return start((char *[]){ "databoard", "record", "--raw", "--force", "-q", "-o", FILE_NAME,
				 "-t", (char *)trigger, "-r", rate, "-d", duration, "12:0-7",
				 NULL });
}

/* Return the rows, having checked each. */
static long check_rows(unsigned int hz, __u64 *jitter_ns)
{
	FILE *file = fopen(FILE_NAME, "r");
	unsigned int code[8], base[2] = {}, first_code = 0, lost;
	double elapsed, first = 0, late;
	char line[512];
	long row;

	if (!file || !fgets(line, sizeof(line), file))
		fail("there is no recording");
	for (row = 0; fgets(line, sizeof(line), file); row++) {
		if (sscanf(line, "%*[^,],%lf,%u,%u,%u,%u,%u,%u,%u,%u,%u", &elapsed, code, code + 1,
			   code + 2, code + 3, code + 4, code + 5, code + 6, code + 7,
			   &lost) != 10 || lost)
			fail("row %ld is %s", row, line);
		if (!row) {
			first = elapsed;
			first_code = code[7];
		}
		/* The recorder has tried channel 0, and the trigger, before it began. */
		for (int i = 0; i < 7; i++) {
			if (!row && i < 2)
				base[i] = (code[i] - step_code(i, 0)) % 4096;
			if (base[!!i] > 3 || code[i] != step_code(i, base[!!i] + row))
				fail("channel %d is wrong in row %ld: %s", i, row, line);
		}
		late = fabs(elapsed - first - (double)row / hz);
		if (late * SECOND > *jitter_ns)
			*jitter_ns = late * SECOND;
		if (timed() && (code[7] - first_code - row * 4000 / hz + 5) % 4096 > 10)
			fail("the ramp is wrong in row %ld: %s", row, line);
	}
	fclose(file);
	unlink(FILE_NAME);
	return row;
}

static void record_beside_others(struct __test_metadata *_metadata, const char *trigger,
				 unsigned int hz)
{
	unsigned int ms = scaled(2500, 60000);
	int status, relays = card_open(5, O_RDWR);
	long writes = 0, reads = 0;
	pid_t recorder, hwclock = 0;
	char clock[32], *command;
	__u64 jitter_ns = 0;

	/* Where the kernel can: otherwise each new program holds up the service thread. */
	preempt_fully();
	adc_count_steps(0x7f);
	sim_set(SHAPE_RAMP, ADC "/in7_shape");
	sim_set(0, ADC "/in7_uv");
	sim_set(5000000, ADC "/in7_amplitude_uv");
	sim_set(RAMP_US, ADC "/in7_period_us");
	snprintf(clock, sizeof(clock), "/dev/%s", rtc_name("hd146818"));
	/* Once beforehand, so that the guest has it in memory */
	run("hwclock -r -f %s", clock);
	ASSERT_LT(0, asprintf(&command, "exec hwclock -r -f %s >/dev/null", clock));

	recorder = start_recorder(trigger, hz, ms);
	while (!waitpid(recorder, &status, WNOHANG)) {
		ASSERT_EQ(0, call(relays, DATABOARD_IOC_SET_OUTPUTS,
				  &(struct databoard_outputs){ 0xffff, ++writes & 0xffff }));
		if (hwclock && waitpid(hwclock, &status, WNOHANG)) {
			ASSERT_EQ(0, status);
			hwclock = 0;
			reads++;
		}
		hwclock = hwclock ?: start((char *[]){ "sh", "-c", command, NULL });
		sleep_ns(3 * MS);
	}
	ASSERT_EQ(0, status);
	waitpid(hwclock, NULL, 0);

	EXPECT_EQ((long)ms * hz / 1000, check_rows(hz, &jitter_ns));
	EXPECT_EQ(writes & 0xffff, sim_get("rack0/5/outputs"));
	EXPECT_LE(1, reads);
	TH_LOG("%u ms at %u Hz beside %ld relay writes and %ld hwclocks; jitter %llu us",
	       ms, hz, writes, reads, jitter_ns / US);
	if (timed())
		EXPECT_GT(150 * US, jitter_ns);
}

RACK_TEST(eight_channels_on_the_converters_clock_lose_nothing)
{
	rack_load("cards=5:4103,12:4115");
	record_beside_others(_metadata, CLOCK, FAST ? 1024 : timed() ? 256 : 4);
}

RACK_TEST(eight_channels_on_the_4012s_tick_lose_nothing)
{
	rack_load("cards=0:4012,5:4103,12:4115 declare=0");
	sim_set(FAST ? 1 : timed() ? 10 : 100, "rack0/0/interval_ms");
	ASSERT_EQ(0, file_write(BUS "/new_card", "0:4012 5:4103 12:4115"));
	record_beside_others(_metadata, "databoard0.0-interval",
			     FAST ? 1000 : timed() ? 100 : 10);
}

RACK_TEST(ten_times_the_duration_takes_no_more_memory)
{
	long kib[2];
	int status;

	rack_load("cards=12:4115");
	for (int i = 0; i < 2; i++) {
		pid_t recorder = start_recorder(TIMER, timed() ? 1000 : 10,
						scaled(150, 2000) * (i ? 10 : 1));
		struct rusage usage;

		ASSERT_EQ(recorder, wait4(recorder, &status, 0, &usage));
		ASSERT_EQ(0, status);
		kib[i] = usage.ru_maxrss;
	}
	unlink(FILE_NAME);
	TH_LOG("resident: %ld KiB, and %ld KiB at ten times the duration", kib[0], kib[1]);
	EXPECT_GT(8000, kib[1]);
	/* Its largest batch of rows, which depends on luck, can take this much. */
	EXPECT_GE(kib[0] + 32, kib[1]);
}

TEST_HARNESS_MAIN
