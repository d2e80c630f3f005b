/* SPDX-License-Identifier: GPL-2.0-only */
/* What the subcommands of databoard(1) share. */
#ifndef CLI_H
#define CLI_H

#include <getopt.h>
#include <linux/databoard.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/param.h>

#define ATTRIBUTE(...)	__attribute__((__VA_ARGS__))
#define __printf(string, first)	ATTRIBUTE(format(printf, string, first))
#define __noreturn		ATTRIBUTE(noreturn)
#define __section(name)		ATTRIBUTE(section(name), used)
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))

#define SYSFS_DEVICES	"/sys/bus/databoard/devices"
#define MAX_BUSES	8
#define NSEC_PER_MSEC	1000000ULL
#define NSEC_PER_SEC	1000000000ULL
/* Pasted as it stands this is refused, before the reset that would switch a 4005 on. */
#define LOAD_HINT	"modprobe pc4680 io=PORT cards=ADDRESS:TYPE,..."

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

/* text.c. Numbers are decimal, also with a leading 0, or have 0x, &H or 0b in front. */
bool read_number(const char *text, __u64 *value);
__u64 parse_number(const char *text, __u64 min, __u64 max, const char *what);
__s64 parse_signed(const char *text, __s64 min, __s64 max, const char *what);
/* "1.5s", "20ms", "200us", "3m", "2h", "1d"; seconds if there is no unit. In ns. */
bool read_duration(const char *text, bool need_unit, __u64 *ns);
__u64 parse_duration(const char *text, const char *what);
/* What the converter's switches can be set to */
bool read_io(const char *text, __u64 *io);
/* printf() to one of two buffers that are used in turn, so that a text may quote the last */
__printf(1, 2) const char *textf(const char *format, ...);
/* The length of the valid UTF-8 sequence at "text", or 0 */
size_t utf8_length(const unsigned char *text);
__u64 monotonic_ns(void);

/* device.c */
struct device {
	int fd;
	char name[DATABOARD_NAME_SIZE];
	struct databoard_info info;
};

/* "spec" is 4, 0.4, databoard0.4 or a path; a bus is databoard0 or a path. */
void card_open(struct device *card, const char *spec, int flags);
/* "spec" is 0, databoard0, a path, or NULL for the first bus. */
void bus_open(struct device *bus, const char *spec, int flags);
/* It begins as databoard0 does. */
bool is_device_name(const char *word);
void parse_address(const char *spec, unsigned int *bus, unsigned int *address);
/* "types" has spaces between them. */
void need_type(const struct device *card, const char *types);
/* The ioctl, or death with "cannot WHAT" and what to do about it */
void device_call(const struct device *device, unsigned long request, void *arg, const char *what);
bool bus_has_failed(unsigned int bus);
/* That it has, and what to do */
const char *rack_failure(unsigned int bus);
void __noreturn device_failed(const struct device *device, int error, const char *what);
void need_driver(void);
/* The driver that a card such as "databoard0.4" is bound to, or NULL */
const char *driver_of(const char *card);
/* The first line of a file, in a buffer that the next call reuses; NULL if it cannot be read */
__printf(1, 2) const char *read_line(const char *format, ...);

/* lines.c */
struct line {
	bool output;
	unsigned int bit;
};

/* in3, int0, out15, or a number, which is an output if "output" says so */
bool find_line(unsigned int inputs, unsigned int outputs, const char *text, bool output,
	       struct line *line);
/* " in0-in7 out0-out15", in a buffer that the next call reuses */
const char *line_ranges(unsigned int inputs, unsigned int outputs);
/* The same on a card, where it may also be databoard0.4-in3; or death */
struct line parse_line(const struct device *card, const char *text, bool output);
const char *line_name(struct line line);
/* Cut databoard0.4-in3 in two and return in3; NULL if "spec" names no line. */
char *split_line(char *spec);
/* Open argv[optind] as a digital card, and leave optind at its first lines, if any. */
void digital_open(struct device *card, char **argv, int flags);

struct lines {
	struct line *line;
	size_t count;
};

/* Add those of a list such as "0-3,8" or "out0-out7"; or die. */
void parse_lines(const struct device *card, char *text, bool output, struct lines *lines);

/* The hexadecimal digits that so many lines take */
static inline int hex_width(unsigned int lines)
{
	return (lines + 3) / 4;
}

bool is_digital(const struct device *card);
/* The level at which each output is off. Unless declared, a TTL line is off when it is safe. */
__u64 off_levels(const struct device *card);

#endif
