/* SPDX-License-Identifier: GPL-2.0-only */
/* The 4117 at address 20, and the far end of its cable. */
#ifndef TTY_H
#define TTY_H

#include <linux/serial.h>
#include <poll.h>
#include <termios.h>

#include "motors.h"

#define C2	sim_get("rack0/20/c2")
#define C4	sim_get("rack0/20/c4")

/* Returns the length of a frame. A guest in real time can keep up only with a slow card. */
static inline __u64 load_at(int baud, const char *options, const char *line)
{
	baud = timed() ? baud : 75;
	rack_load("cards=20:4117:baud=%d%s line=%s", baud, options, line);
	sim_set(baud, "rack0/20/baud");
	return 11 * SECOND / baud;
}

static inline int tty_open(tcflag_t set, tcflag_t clear)
{
	int fd = open("/dev/ttyDB0", O_RDWR | O_NOCTTY | O_NONBLOCK);
	struct termios termios;

	if (fd < 0 || tcgetattr(fd, &termios))
		fail("cannot open the tty: %m");
	cfmakeraw(&termios);
	termios.c_cflag = (termios.c_cflag | set) & ~clear;
	/* The C library reports the word length that the card did not take. */
	if (tcsetattr(fd, TCSANOW, &termios) && errno != EINVAL)
		fail("cannot set the tty up: %m");
	return fd;
}

static inline int far_end(void)
{
	int fd = open(SIM "/rack0/20/line", O_RDWR | O_CLOEXEC);

	if (fd < 0)
		fail("cannot open the far end: %m");
	return fd;
}

static inline void put(int fd, const char *text)
{
	if (write(fd, text, strlen(text)) != (ssize_t)strlen(text))
		fail("cannot write \"%s\": %m", text);
}

/* Read from either end until "wanted" has come, and return all that did. */
static inline const char *get(int fd, const char *wanted)
{
	static char text[4096];
	__u64 ends = now_ns() + 60 * SECOND;
	size_t length = 0;
	ssize_t got;

	for (*text = '\0'; !strstr(text, wanted); text[length] = '\0') {
		if (now_ns() > ends)
			fail("waited for \"%s\", and got \"%s\"", wanted, text);
		got = read(fd, text + length, sizeof(text) - 1 - length);
		if (got > 0)
			length += got;
		else
			sleep_ns(5 * MS);
	}
	return text;
}

static inline struct serial_icounter_struct counts(int tty)
{
	struct serial_icounter_struct icount = {};

	must(call(tty, TIOCGICOUNT, &icount));
	return icount;
}

#endif
