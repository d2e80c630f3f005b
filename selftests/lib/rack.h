/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the tests share. A helper that cannot do its job fails the test. Paths
 * in the simulator are relative to its root, as in "rack0/4/inputs".
 */
#ifndef RACK_H
#define RACK_H

#include <errno.h>
#include <fcntl.h>
#include <kselftest.h>
#include <linux/databoard.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define BIT(n)	(1ULL << (n))

#define SIM	"/sys/kernel/debug/databoard-sim"
#define BUS	"/sys/bus/databoard/devices/databoard0"

#define US	1000ULL
#define MS	1000000ULL
#define SECOND	1000000000ULL

__printf(1, 2) void __noreturn fail(const char *format, ...);

/* Guest time is exact: only then may it be asserted. */
bool timed(void);
/* This is the kernel of "make test-debug", whose checks make it many times slower. */
bool on_debug_kernel(void);
/* The first number in "make test", the second in "make test-long" */
long scaled(long quick, long thorough);
__u64 now_ns(void);
void sleep_ns(__u64 ns);

/* Run a shell command and return its status. output() has what it printed, errors too. */
__printf(1, 2) int sh(const char *format, ...);
const char *output(void);
/* The same, but fail the test unless it succeeds; returns output(). */
__printf(1, 2) const char *run(const char *format, ...);
/* Wait for a child: its exit status, or 128 and the signal that ended it */
int exit_status(pid_t child);

bool exists(const char *path);
/* The contents less a last newline, in a buffer that the next call reuses */
__printf(1, 2) const char *file_text(const char *format, ...);
__printf(1, 2) long long file_number(const char *format, ...);
/* 0 or an errno */
int file_write(const char *path, const char *text);

/* Turn on full preemption until the case ends. Return false if this kernel has no such choice. */
bool preempt_fully(void);
void preempt_as_usual(void);

/* How many kernel messages hold "text", since the test began or log_forget() */
int logged(const char *text);
void log_forget(void);

/*
 * Load the simulator, and so the drivers, with these parameters. It has no
 * two-port clocks unless they say clocks=1.
 */
__printf(1, 2) void rack_load(const char *format, ...);
/* Unload it and the board drivers, and fail if the models saw a violation. */
void rack_unload(void);
/* Remove what a failed test may have left. */
void rack_clear(void);
/* 0 or an errno; the name has underscores. */
int module_remove(const char *name);

__printf(1, 2) long long sim_get(const char *format, ...);
__printf(2, 3) void sim_set(long long value, const char *format, ...);
/* Fail unless a violation with this text was counted; then forget them all. */
void expect_violation(const char *text);
/* Port accesses on rack0 since the last call */
long long accesses(void);
/* Raw ports of a board, such as "rack0" */
__u8 port_in(const char *board, unsigned int offset);
void port_out(const char *board, unsigned int offset, __u8 value);

int bus_open(int flags);
int card_open(unsigned int address, int flags);
/* An ioctl: 0 or an errno */
int call(int fd, unsigned long request, const void *arg);
bool has_event(int fd, __u64 timeout_ns);
/* The flags that a test can count on: DATABOARD_EVENT_F_LATE is one only if timed(). */
__u16 sure_flags(const struct databoard_event *event);
/* The record has only its sure flags. Fails the test after 10 s. */
struct databoard_event next_event(int fd);
/* The same, with all its flags */
struct databoard_event next_whole_event(int fd);

/* "rtcN" for the clock whose name holds "chip" */
const char *rtc_name(const char *chip);
int rtc_open(const char *chip);
/* The time, or minus an errno */
time_t rtc_get(int fd);
/* 0 or an errno */
int rtc_set(int fd, time_t time);
/* From "2026-12-31 23:59:59" */
time_t utc(const char *text);

#endif
