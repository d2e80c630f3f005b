/* SPDX-License-Identifier: GPL-2.0-only */
/* What the subcommands of databoard(1) share. */
#ifndef CLI_H
#define CLI_H

#include <getopt.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

#include "handle.h"

#define __noreturn		ATTRIBUTE(noreturn)
#define __section(name)		ATTRIBUTE(section(name), used)

/* EXIT_FAILURE is 1. */
#define EXIT_USAGE	2

/* main.c */
/* Both the parser and the help come from this. One with no name is a heading in the help. */
struct command_option {
	int key;			/* what next_option() returns; below 256, also -KEY */
	const char *name;
	const char *value;		/* what the help calls its argument, if it has one */
	const char *help;
};

/* For a key below 256 that is no short option */
#define LONG_ONLY_FLAG	0x20000
#define LONG_ONLY(key)	((key) | LONG_ONLY_FLAG)

enum command_group { GROUP_SIGNALS, GROUP_PLANT, GROUP_MOTORS, GROUP_RACK, GROUP_OTHER };

struct command {
	const char *name;
	const char *arguments;		/* for the usage line */
	const char *summary;
	enum command_group group;
	const struct command_option *options;	/* ends with {} */
	const char *help;		/* what follows the options */
	int negative_number;		/* if set, the option whose value a word such as -5 is */
	bool ends_at_operand;		/* no option comes after the first operand */
	bool reports;			/* takes --json */
	int (*run)(int argc, char **argv);
};

#define COMMAND(name) \
	static const struct command *const name##_entry __section("commands") = &(name)

/* The linker collects what COMMAND() declares. */
extern const struct command *const __start_commands[], *const __stop_commands[];

extern bool json;

/*
 * getopt_long() on the command's options, less --help and --json, which it deals
 * with. Every command calls it until it returns -1, and then goes on at optind.
 */
int next_option(int argc, char **argv);
/* For a command with no options of its own */
void no_options(int argc, char **argv);
void need_operands(int argc, char **argv, int least, int most);
__printf(1, 2) void __noreturn usage_error(const char *format, ...);
__printf(1, 2) void __noreturn die(const char *format, ...);

/*
 * After catch_stop(), SIGINT, SIGTERM and SIGHUP set "stopped" and interrupt system calls.
 * The command then tidies up, and however it exits, it ends by that signal.
 */
extern atomic_int stopped;
void catch_stop(void);

/* memory.c. The first takes the result of malloc() or its like, and dies if that is NULL. */
void *allocated(void *memory);
__printf(1, 2) char *xasprintf(const char *format, ...);
__printf(1, 0) char *xvasprintf(const char *format, va_list args);

/* library.c */
struct databoard_plant *the_handle(void);
/* Where the library is to leave the sentence of a failure */
struct fault *the_fault(void);
/* Return the result of a call of the library. If that is an error, print its sentence and exit. */
int must(int result);
/* Print what the library had to remark, if anything. */
void tell_warning(void);

/* text.c. The first three end the command with a message that names "what". */
__u64 parse_number(const char *text, __u64 min, __u64 max, const char *what);
__s64 parse_signed(const char *text, __s64 min, __s64 max, const char *what);
__u64 parse_duration(const char *text, const char *what);
/* printf() to one of two buffers that are used in turn, so that a text may quote the last */
__printf(1, 2) const char *textf(const char *format, ...);
/* The length of the valid UTF-8 sequence at "text", or 0 */
size_t utf8_length(const unsigned char *text);

/* device.c. "spec" is 4, 0.4, databoard0.4 or a path; a bus is databoard0 or a path. */
void card_open(struct device *card, const char *spec, int flags);
/* "spec" is 0, databoard0, a path, or NULL for the first bus. */
void bus_open(struct device *bus, const char *spec, int flags);
/* "types" has spaces between them. */
void need_type(const struct device *card, const char *types);
/* Make the ioctl, or exit with "cannot WHAT" and what to do about it. */
void device_call(const struct device *device, unsigned long request, void *arg, const char *what);
void __noreturn device_failed(const struct device *device, int error, const char *what);
void need_driver(void);
/* The driver that a card such as "databoard0.4" is bound to, or NULL */
const char *driver_of(const char *card);
/* The first line of a file, in a buffer that the next call reuses; NULL if it cannot be read */
__printf(1, 2) const char *read_line(const char *format, ...);

#endif
