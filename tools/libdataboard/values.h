/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbers, times, rates, lines and volts, as users write them. No locale changes any of it. */
#ifndef VALUES_H
#define VALUES_H

#include "fault.h"

#define NSEC_PER_MSEC	1000000ULL
#define NSEC_PER_SEC	1000000000ULL
/* A time that never comes */
#define NEVER		(~0ULL)

/* Numbers are decimal, also with a leading 0, or have 0x, &H or 0b in front. */
bool read_number(const char *text, __u64 *value);
/* 00001111 is a decimal number, but was probably meant as one bit for each line. */
bool looks_binary(const char *text);
/* strtod(), with a decimal point */
double read_real(const char *text, char **end);
/* With a decimal point, and as many digits as a person can have written */
struct phrase real_text(double value);
/* "1.5s", "20ms", "200us", "3m", "2h", "1d"; seconds if there is no unit. In ns. */
bool read_duration(const char *text, bool need_unit, __u64 *ns);
/* What the converter's switches can be set to */
bool read_io(const char *text, __u64 *io);
__u64 monotonic_ns(void);

/* So many ticks in so many seconds; both fit in 32 bits. An edge has no ticks. */
struct rate {
	__u64 ticks, seconds;
};

#define MAX_HZ	1000000000

struct rate make_rate(__u64 ticks, __u64 seconds);
/* False unless it is from once an hour to MAX_HZ */
bool rate_of_hz(double hz, struct rate *rate);
double rate_hz(struct rate rate);
/* Less than one tick a second */
bool is_slow(struct rate rate);

/* A 4085's four interrupt inputs follow its 32 plain ones, and have their own names. */
#define PLAIN_INPUTS	32

/* An analog channel is an input. */
struct line {
	bool output;
	unsigned int bit;
};

/* in3, int0 or out15, as its gpiochip has it */
struct phrase line_name(struct line line);
/* Such a name, or a number, which is an output if "output" says so */
bool find_line(unsigned int inputs, unsigned int outputs, const char *text, bool output,
	       struct line *line);
/* " in0-in7 out0-out15" */
struct phrase line_ranges(unsigned int inputs, unsigned int outputs);

double volts_a_code(const struct databoard_analog_info *range);
/* The code is at an end of the converter's range, and the true value may lie beyond it. */
bool out_of_range(const struct databoard_analog_info *range, unsigned int code);

#endif
