// SPDX-License-Identifier: GPL-2.0-only
/* What setserial and termios ask of a 4117, and how long draining takes. Machine: timed */
#include "tty.h"

/* The kernel logs only so many lines of a kind in this time. */
#define LOG_INTERVAL	(5 * SECOND)

static struct serial_struct settings_of(int tty)
{
	struct serial_struct settings = {};

	must(call(tty, TIOCGSERIAL, &settings));
	return settings;
}

static void ask_for(int tty, speed_t speed, tcflag_t set, tcflag_t clear)
{
	struct termios termios;

	must(tcgetattr(tty, &termios));
	cfsetspeed(&termios, speed);
	termios.c_cflag = (termios.c_cflag & ~clear) | set;
	tcsetattr(tty, TCSANOW, &termios);
}

static size_t count_arrived(int far)
{
	size_t count = 0;
	char text[256];
	ssize_t got;

	while ((got = read(far, text, sizeof(text))) > 0)
		count += got;
	return count;
}

BOTH_WAYS(autoconfig_is_harmless)
{
	int tty;

	load_at(1200, "", line);
	sim_set(1, "rack0/20/echo");
	tty = tty_open(0, 0);
	EXPECT_EQ(0, call(tty, TIOCSERCONFIG, NULL));
	EXPECT_EQ(0xa0, C2);
	put(tty, "on");
	EXPECT_STREQ("on", get(tty, "on"));
	close(tty);
	EXPECT_EQ(0, C2 | C4);
}

BOTH_WAYS(setserial_is_heard_at_every_speed)
{
	static const int speeds[] = { 50, 75, 110, 300, 1200, 4800, 9600, 19200 };
	struct serial_struct settings;
	char entry[32];
	int tty;

	rack_load("cards=20:4117 declare=0 line=%s", line);
	for (size_t i = 0; i < ARRAY_SIZE(speeds); i++) {
		snprintf(entry, sizeof(entry), "20:4117:baud=%d", speeds[i]);
		must(file_write(BUS "/new_card", entry));
		tty = tty_open(0, 0);
		settings = settings_of(tty);
		/* In hundredths of a second: a full buffer, or about all that the field holds */
		EXPECT_LE(speeds[i] < 75 ? 65000 : 4096 * 11 * 100 / speeds[i],
			  settings.closing_wait);
		EXPECT_LE(3000, settings.closing_wait);
		settings.closing_wait = 12000;
		settings.flags |= ASYNC_LOW_LATENCY;
		EXPECT_EQ(0, call(tty, TIOCSSERIAL, &settings));
		EXPECT_EQ(12000, settings_of(tty).closing_wait);
		close(tty);
		must(file_write(BUS "/delete_card", "20"));
	}
}

RACK_TEST(what_setserial_cannot_change_is_refused)
{
	struct serial_struct settings;
	int *const fields[] = {
		&settings.type, &settings.irq, (int *)&settings.port, &settings.baud_base,
		&settings.xmit_fifo_size,
	};
	int tty;

	load_at(1200, "", "edge");
	tty = tty_open(0, 0);
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		settings = settings_of(tty);
		settings.closing_wait = 100;
		++*fields[i];
		EXPECT_EQ(EINVAL, call(tty, TIOCSSERIAL, &settings));
		EXPECT_NE(100, settings_of(tty).closing_wait);
	}
}

static void close_a_full_buffer(struct __test_metadata *_metadata, int baud, const char *line)
{
	size_t size = timed() ? 4095 : 8;
	static char job[4095];
	int tty;

	load_at(baud, "", line);
	tty = tty_open(0, 0);
	ASSERT_EQ(size, write(tty, job, size));
	close(tty);
	EXPECT_EQ(size, count_arrived(far_end()));
	EXPECT_EQ(0, logged("unsent"));
	rack_unload();
}

BOTH_WAYS(closing_waits_for_a_full_buffer)
{
	close_a_full_buffer(_metadata, 1200, line);
	if (scaled(false, true))
		close_a_full_buffer(_metadata, 50, line);
}

BOTH_WAYS(closing_a_stalled_port_ends_and_says_what_was_lost)
{
	struct serial_struct settings;
	__u64 began;
	int tty;

	load_at(1200, "", line);
	sleep_ns(timed() ? LOG_INTERVAL : 0);
	sim_set(0, "rack0/20/cts");
	tty = tty_open(CRTSCTS, 0);
	settings = settings_of(tty);
	settings.closing_wait = 100;
	must(call(tty, TIOCSSERIAL, &settings));
	put(tty, "stuck");
	began = now_ns();
	close(tty);
	if (timed())
		EXPECT_NEAR(SECOND, now_ns() - began, 100 * MS);
	EXPECT_EQ(1, logged("ttyDB0 was closed with 5 characters unsent"));
}

BOTH_WAYS(tcdrain_returns_within_a_frame_of_the_last_stop_bit)
{
	static const int speeds[] = { 300, 9600, 19200 };
	__u64 frame, returned;
	int tty, far, size;

	for (size_t i = 0; i < ARRAY_SIZE(speeds); i++) {
		frame = load_at(speeds[i], "", line);
		tty = tty_open(0, 0);
		far = far_end();
		for (size = 1; size <= 8; size *= 2) {
			ASSERT_EQ(size, write(tty, "12345678", size));
			must(tcdrain(tty));
			returned = now_ns();
			EXPECT_EQ(size, count_arrived(far));
			if (timed())
				EXPECT_GE(frame, returned - sim_get("rack0/20/left_at"));
		}
		EXPECT_EQ(15, counts(tty).tx);
		rack_unload();
	}
}

BOTH_WAYS(a_flush_drops_only_what_the_card_has_not_got)
{
	__u64 frame = load_at(300, "", line);
	int tty = tty_open(0, 0), far = far_end();

	put(tty, "abcdefgh");
	sleep_ns(frame * 3 / 4);
	must(tcflush(tty, TCOFLUSH));
	put(tty, "xyz");
	must(tcdrain(tty));
	get(far, timed() ? "abxyz" : "xyz");
	if (timed())
		EXPECT_EQ(5, counts(tty).tx);
}

BOTH_WAYS(asking_for_what_the_jumpers_are_not_is_logged_once)
{
	int tty;

	rack_load("cards=20:4117:baud=1200:input=dcd line=%s", line);
	sleep_ns(LOG_INTERVAL);
	tty = tty_open(0, 0);
	ask_for(tty, B0, 0, 0);
	ask_for(tty, B1200, PARODD, 0);
	EXPECT_EQ(0, logged("jumpers"));

	ask_for(tty, B9600, 0, 0);
	ask_for(tty, B9600, 0, 0);
	close(tty);
	tty = tty_open(0, 0);
	ask_for(tty, B9600, 0, 0);
	EXPECT_EQ(1, logged("jumpers"));
	EXPECT_EQ(1, logged("was asked for 9600 baud 8N2, but is declared as 1200 baud 8N2"));

	ask_for(tty, B1200, CS7 | PARENB, CSIZE | CSTOPB);
	EXPECT_EQ(1, logged("asked for 1200 baud 7E1,"));
	ask_for(tty, B1200, CRTSCTS, 0);
	EXPECT_EQ(1, logged("asked for 1200 baud 8N2 crtscts,"));
}

TEST_HARNESS_MAIN
