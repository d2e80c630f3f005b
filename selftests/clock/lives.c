// SPDX-License-Identifier: GPL-2.0-only
/*
 * A clock gives the right date or says that it has none. All four live random lives side
 * by side: a set, a time off, a boot, another time off and another boot, with at most one
 * fault. DATABOARD_SEED gives another run. Machine: timed, Slow
 */
#include <glob.h>

#include "clocks.h"
#include "harness.h"

#define STATE	"/dev/shm/clock-state"

/* After those up to DEAD_PC no clock may be refused. */
enum fault {
	NONE, POWER_CUT, BAD_READING, DEAD_PC, WRONG_PC, WRONG_PC_YEAR, LOST_STATE, STALE_STATE,
	FLAT_BATTERY, FOREIGN_WEEKDAY, OTHER_LEAP_CODING, STALL, GONE_BACK, FAULTS
};

static const char *const fault_names[] = {
	"no fault", "a power cut", "a bad reading", "a dead PC clock", "a wrong PC clock",
	"a wrong year in the PC", "lost state", "stale state", "a flat battery",
	"another's weekday", "the other leap coding", "a stall", "a clock that went back"
};

static long long lead_ns;
static long life, refusals[FAULTS];

static time_t truth(void)
{
	return (now_ns() + lead_ns) / SECOND;
}

static long long below(long long limit)
{
	return drand48() * limit;
}

static void power(bool on)
{
	sim_set(on, "rack0/attached");
	sim_set(on, "cauc01/attached");
	sim_set(on, "icm7170/attached");
}

/* Late in the minute, so that an MM58174 soon has it, and now and then on New Year's Eve */
static void set_clocks(void)
{
	struct tm tm = { .tm_year = 126 + below(34), .tm_mday = 1 + below(365),
			 .tm_min = below(24 * 60), .tm_sec = 57 };

	if (!below(8))
		tm = (struct tm){ 57, 59, 23, 31, 11, tm.tm_year };
	lead_ns = timegm(&tm) * SECOND - now_ns();
	set_system_time(truth());
	for_each_clock()
		clock_set(clock, truth());
	for_each_clock()
		clock_settle(clock);
}

static void stay_off(void)
{
	static const long spans[] = { 600, 30 * DAY, 365 * DAY, 1460 * DAY };
	long seconds = below(spans[below(ARRAY_SIZE(spans))]);

	power(false);
	sim_set(seconds, "advance");
	lead_ns += seconds * SECOND;
	set_system_time(truth());
}

static void misread(void)
{
	static const int first[] = { 2, 2, 2, 1 }, count[] = { 8, 11, 11, 6 };

	for_each_clock() {
		sim_set(first[clock - clocks] + below(count[clock - clocks]), "%s/misread_register",
			clock->chip);
		sim_set(BIT(below(4)), "%s/misread_bits", clock->chip);
	}
}

/* Not with rm, which on 32 bits cannot look at a file from after 2038 */
static void lose_state(void)
{
	glob_t files;

	if (glob(STATE "/*", 0, NULL, &files))
		fail("no state was stored");
	for (size_t i = 0; i < files.gl_pathc; i++)
		unlink(files.gl_pathv[i]);
	globfree(&files);
}

static void strike_while_off(enum fault fault, time_t shut_down)
{
	time_t now = truth();
	struct tm tm = *gmtime(&now);

	tm.tm_year += (below(2) ? 1 : -1) * (1 + below(12));
	if (fault == DEAD_PC)
		set_system_time(utc(below(2) ? "1980-01-01 00:00:00" : "2000-01-01 00:00:00"));
	if (fault == WRONG_PC)
		set_system_time(below(2) ? shut_down : below(1LL << 31));
	if (fault == WRONG_PC_YEAR)
		set_system_time(timegm(&tm));
	if (fault == LOST_STATE)
		lose_state();
	if (fault == BAD_READING)
		misread();
	for_each_clock() {
		if (fault == FLAT_BATTERY) {
			sim_set(0, "%s/battery", clock->chip);
			sim_set(1, "%s/battery", clock->chip);
		}
		if (fault == FOREIGN_WEEKDAY && clock->mm58174)
			chip_write(clock, 10, (gmtime(&now)->tm_wday + below(6)) % 7 + 1);
		if (fault == GONE_BACK && !clock->mm58174)
			sim_set(shut_down - 60 - below(20 * 365 * DAY), "%s/time", clock->chip);
	}
}

static void stall(void)
{
	for_each_clock()
		sim_set(0, "%s/crystal", clock->chip);
	sleep_ns(10 * SECOND);
	for_each_clock()
		sim_set(1, "%s/crystal", clock->chip);
}

/* As the unit does, but for setting the system's time */
static void boot(enum fault fault, bool may_refuse)
{
	char text[64];

	power(true);
	sh("exec databoard clock --restore --save");
	if (fault == BAD_READING)
		misread();
	for_each_clock() {
		time_t seen = clock_get(clock);

		snprintf(text, sizeof(text), "%s: it has gone back", clock->name);
		if (strstr(output(), text))
			seen = -EINVAL;
		refusals[fault] += seen == -EINVAL;
		if (seen == -EINVAL ? !may_refuse : llabs(seen - truth()) > (timed() ? 3 : 8))
			fail("life %ld, with %s: %s read %lld at %lld: %s", life,
			     fault_names[fault], clock->name, (long long)seen, (long long)truth(),
			     run("dmesg | tail"));
	}
}

static void live(enum fault fault)
{
	time_t shut_down;

	for_each_mm58174()
		sim_set(fault == OTHER_LEAP_CODING, "%s/leap_coding", clock->chip);
	set_clocks();
	/* udev does this at once. */
	if (fault != STALE_STATE)
		run("exec databoard clock --save");
	if (fault == STALL) {
		stall();
		run("exec databoard clock --save");
	}
	shut_down = truth();
	stay_off();
	strike_while_off(fault, shut_down);
	boot(fault, fault > DEAD_PC);

	if (fault != POWER_CUT)
		run("exec databoard clock --save");
	stay_off();
	boot(fault, fault >= DEAD_PC);
	log_forget();
}

RACK_TEST(the_date_is_right_or_refused_with_any_one_fault)
{
	const long lives = timed() ? scaled(2 * FAULTS, 2002) : FAULTS;

	srand48(atoi(getenv("DATABOARD_SEED") ?: "1"));
	setenv("STATE_DIRECTORY", STATE, 1);
	/* Nothing that makes a boot slow and has no bearing on the date */
	set_system_time(utc(START));
	rack_load("clocks=1 line=none cards=0:4012:interval=none");
	sim_set(0, "access_ns");
	for (life = 0; life < lives; life++)
		live(life % FAULTS);
	for (enum fault fault = DEAD_PC; fault < FAULTS; fault++)
		TH_LOG("%s: %ld of %ld readings refused", fault_names[fault], refusals[fault],
		       lives / FAULTS * 2 * CLOCKS);
}

TEST_HARNESS_MAIN
