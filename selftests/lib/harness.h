/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A test program includes this, says "Machine: NAME" in its first comment, and
 * writes its cases as RACK_TEST(what_holds). Each begins with no simulator and
 * ends by checking that there was no violation.
 */
#ifndef HARNESS_H
#define HARNESS_H

#include <kselftest_harness.h>

#include "rack.h"

FIXTURE(rack) {};

FIXTURE_SETUP(rack)
{
	rack_clear();
	log_forget();
}

FIXTURE_TEARDOWN(rack)
{
	preempt_as_usual();
	rack_unload();
}

#define RACK_TEST(name)	TEST_F_TIMEOUT(rack, name, 4 * 3600)

/* Two cases with one body, which gets the simulator's wiring as "line" */
#define LINE_TESTS(name, first, first_line, second, second_line) \
	static void name##_on(struct __test_metadata *_metadata, const char *line); \
	RACK_TEST(name##_##first) { name##_on(_metadata, first_line); } \
	RACK_TEST(name##_##second) { name##_on(_metadata, second_line); } \
	static void name##_on(struct __test_metadata *_metadata, const char *line)

#define EXPECT_NEAR(wanted, seen, margin) do { \
	long long __miss = (long long)(seen) - (long long)(wanted); \
	\
	EXPECT_GE((long long)(margin), llabs(__miss)) \
		TH_LOG("%s is %lld from %s", #seen, __miss, #wanted); \
} while (0)

#define EXPECT_HAS(text, part) do { \
	const char *__text = (text), *__part = (part); \
	\
	EXPECT_TRUE(strstr(__text, __part)) \
		TH_LOG("no \"%s\" in \"%s\"", __part, __text); \
} while (0)

#endif
