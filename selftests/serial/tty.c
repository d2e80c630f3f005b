// SPDX-License-Identifier: GPL-2.0-only
/* The 4117 as a tty: termios, modem lines, ring and errors. Machine: timed */
#include "tty.h"

static void load(const char *options, const char *line)
{
	load_at(1200, options, line);
}

static int modem_lines(int tty)
{
	int lines = 0;

	must(call(tty, TIOCMGET, &lines));
	return lines;
}

static struct databoard_serial_status status_of(int card)
{
	struct databoard_serial_status status = {};

	must(call(card, DATABOARD_IOC_SERIAL_STATUS, &status));
	return status;
}

RACK_TEST(the_manuals_example_and_the_driver_get_their_text_back)
{
	const char *text = "HEJ, SLUT";
	char back[16] = "";
	size_t i;
	int tty;

	rack_load("cards=20:4117 attach=0");
	sim_set(1, "rack0/20/echo");
	basic_inp(PORT_RESET);
	basic_out(PORT_CS, 20);
	basic_out(PORT_C2, 128);
	for (i = 0; text[i]; i++) {
		AWAIT(!(basic_inp(PORT_STAT) & 2));
		AWAIT(!(basic_inp(PORT_STAT) & 8));
		basic_out(PORT_DATA, text[i]);
		AWAIT(!(basic_inp(PORT_STAT) & 128));
		basic_out(PORT_C2, 0);
		back[i] = basic_inp(PORT_DATA);
		basic_out(PORT_C2, 128);
	}
	EXPECT_STREQ(text, back);
	rack_unload();

	load("", "edge");
	sim_set(1, "rack0/20/echo");
	tty = tty_open(CRTSCTS, 0);
	put(tty, text);
	EXPECT_STREQ(text, get(tty, "SLUT"));
}

RACK_TEST(each_misuse_is_a_violation)
{
	rack_load("cards=20:4117 attach=0");
	sim_set(50, "rack0/20/baud");
	basic_inp(PORT_RESET);
	basic_out(PORT_CS, 20);
	basic_inp(PORT_DATA);
	expect_violation("no character waiting");
	basic_out(PORT_DATA, 1);
	basic_out(PORT_DATA, 2);
	basic_out(PORT_DATA, 3);
	expect_violation("before the buffer was empty");
	basic_out(PORT_C1, 0);
	expect_violation("C1");
}

RACK_TEST(stty_reports_the_jumpers_and_cannot_change_them)
{
	rack_load("cards=20:4117:baud=4800:bits=7:parity=odd:stop=1");
	EXPECT_HAS(run("stty -F /dev/ttyDB0 -a"), "speed 4800 baud");
	EXPECT_HAS(output(), "parenb parodd -cmspar cs7 hupcl -cstopb");
	EXPECT_NE(0, sh("stty -F /dev/ttyDB0 9600 cs8 -parenb cstopb"));
	run("stty -F /dev/ttyDB0 4800 crtscts -echo");
	EXPECT_HAS(run("stty -F /dev/ttyDB0 -a"), "speed 4800 baud");
	EXPECT_HAS(output(), "parenb parodd -cmspar cs7 hupcl -cstopb cread clocal crtscts");
	EXPECT_HAS(output(), " -echo ");
}

RACK_TEST(split_speeds_and_short_words_are_the_cards_own)
{
	struct termios termios;
	int tty, far;

	rack_load("cards=20:4117:baud=150:rx_baud=75:bits=7");
	sim_set(150, "rack0/20/baud");
	sim_set(75, "rack0/20/rx_baud");
	sim_set(7, "rack0/20/bits");
	tty = tty_open(0, 0);
	far = far_end();
	must(tcgetattr(tty, &termios));
	EXPECT_EQ(B150, termios.c_cflag & CBAUD);
	EXPECT_EQ(B75, (termios.c_cflag & CIBAUD) >> 16);
	put(far, "ok");
	EXPECT_STREQ("ok", get(tty, "k"));
}

BOTH_WAYS(a_getty_answers)
{
	pid_t getty;
	int far;

	load("", line);
	far = far_end();
	/* Brought into memory first: a wait for the host's files makes guest time jump. */
	run("cp /usr/sbin/agetty /dev/shm && /dev/shm/agetty --version");
	run("cd /dev/shm; printf '#!/bin/sh\\necho welcome $2; read x' >login; chmod +x login");
	getty = fork();
	if (!getty) {
		setsid();
		execl("/dev/shm/agetty", "agetty", "--noissue", "--noclear", "--nohostname",
		      "--login-program", "/dev/shm/login", "--keep-baud", "--local-line",
		      "ttyDB0", "vt100", NULL);
		_exit(127);
	}
	get(far, "login: ");
	/* It throws away what comes in its first moments. */
	sleep_ns(SECOND);
	put(far, "operator\r");
	/* First its echo, and then the login program */
	EXPECT_EQ(0, strncmp(get(far, "welcome operator"), "operator", strlen("operator")));
	put(far, "\r");
	EXPECT_EQ(0, exit_status(getty));
}

BOTH_WAYS(closing_sends_the_last_character_and_leaves_the_card_quiet)
{
	char text[8] = "";
	int tty;

	load("", line);
	tty = tty_open(0, 0);
	EXPECT_EQ(0xa0, C2);
	EXPECT_EQ(*line == 'e' ? 0x60 : 0x20, C4);
	/* Once it has interrupted, an open port is read only ten times a second. */
	if (*line == 'e' && timed()) {
		put(far_end(), "?");
		sleep_ns(200 * MS);
		accesses();
		sleep_ns(SECOND);
		EXPECT_NEAR(3 * 10, accesses(), 3);
	}
	put(tty, "bye");
	close(tty);
	EXPECT_EQ(3, read(far_end(), text, sizeof(text)));
	EXPECT_STREQ("bye", text);
	EXPECT_EQ(0, C2 | C4);
	EXPECT_TRUE(bus_is_quiet());
}

RACK_TEST(what_came_while_it_was_closed_is_dropped_and_a_break_is_not_sent)
{
	int tty, far;

	load("", "edge");
	far = far_end();
	put(far, "x");
	sleep_ns(500 * MS);
	tty = tty_open(0, 0);
	put(far, "y");
	EXPECT_STREQ("y", get(tty, "y"));
	tcsendbreak(tty, 0);
	EXPECT_EQ(1, logged("cannot send a break"));
}

RACK_TEST(modem_lines_and_spare_lines_share_their_registers)
{
	struct databoard_serial_outputs outputs = { .mask = 7, .value = 7 };
	int tty, card, rts = TIOCM_RTS, dtr = TIOCM_DTR;

	load("", "edge");
	tty = tty_open(0, 0);
	card = card_open(20, O_RDWR);
	must(call(card, DATABOARD_IOC_SERIAL_SET_OUTPUTS, &outputs));
	EXPECT_EQ(0xf0, C2);
	EXPECT_EQ(0x70, C4);
	must(call(tty, TIOCMBIC, &rts));
	EXPECT_EQ(0xd0, C2);
	outputs = (struct databoard_serial_outputs){ .mask = DATABOARD_SERIAL_SRTS };
	must(call(card, DATABOARD_IOC_SERIAL_SET_OUTPUTS, &outputs));
	must(call(tty, TIOCMBIC, &dtr));
	EXPECT_EQ(0x10, C2);
	EXPECT_EQ(DATABOARD_SERIAL_OUT2 | DATABOARD_SERIAL_OUT4, status_of(card).outputs);
	outputs.mask = 8;
	EXPECT_EQ(EINVAL, call(card, DATABOARD_IOC_SERIAL_SET_OUTPUTS, &outputs));

	EXPECT_EQ(1, status_of(card).spare);
	sim_set(0, "rack0/20/spare");
	EXPECT_EQ(0, status_of(card).spare);
	EXPECT_EQ(TIOCM_CTS | TIOCM_CAR | TIOCM_DSR, modem_lines(tty));
	sim_set(0, "rack0/20/cts");
	EXPECT_EQ(TIOCM_CAR | TIOCM_DSR, modem_lines(tty));

	must(call(tty, TIOCMBIS, &dtr));
	set_watchdog(card, 60000);
	close(card);
	EXPECT_EQ(0x80, C2);
	EXPECT_EQ(0x60, C4);
}

BOTH_WAYS(cts_stops_and_restarts_sending)
{
	char text[8];
	int tty, far;

	load(":active=high", line);
	sim_set(0, "rack0/20/j7");
	tty = tty_open(CRTSCTS, 0);
	far = far_end();
	sim_set(0, "rack0/20/cts");
	put(tty, "held");
	sleep_ns(500 * MS);
	EXPECT_EQ(0, read(far, text, sizeof(text)));
	sim_set(1, "rack0/20/cts");
	EXPECT_STREQ("held", get(far, "held"));
	EXPECT_EQ(2, counts(tty).cts);
}

RACK_TEST(j6_holds_characters_back_in_the_card)
{
	char text[8];
	int tty, far;

	rack_load("cards=20:4117 declare=0");
	sim_set(1, "rack0/20/j6");
	sim_set(0, "rack0/20/cts");
	EXPECT_EQ(ENODEV, file_write(BUS "/new_card", "20:4117"));
	ASSERT_EQ(0, file_write(BUS "/new_card", "20:4117:j6=1"));
	tty = tty_open(0, 0);
	far = far_end();
	put(tty, "held");
	sleep_ns(200 * MS);
	EXPECT_EQ(0, read(far, text, sizeof(text)));
	sim_set(1, "rack0/20/cts");
	EXPECT_STREQ("held", get(far, "held"));

	EXPECT_EQ(ENODEV, file_write(BUS "/new_card", "21:4117"));
	EXPECT_EQ(1, logged("no 4117 answers at address 21"));
}

RACK_TEST(rts_stops_the_far_end_while_nobody_reads)
{
	static char text[5000];
	int tty, far, i;
	size_t came = 0;

	rack_load("cards=20:4117:baud=19200");
	sim_set(19200, "rack0/20/baud");
	sim_set(1, "rack0/20/obey_rts");
	tty = tty_open(CRTSCTS, 0);
	far = far_end();
	/* In real time some characters are overrun, so it takes more to fill the tty. */
	AWAIT((sim_get("rack0/20/queued") > 512 || write(far, text, 256) > 0) && !(C2 & 0x20));
	sleep_ns(50 * MS);
	i = sim_get("rack0/20/queued");
	sleep_ns(200 * MS);
	EXPECT_LT(0, i);
	EXPECT_EQ(i, sim_get("rack0/20/queued"));
	came = read(tty, text, sizeof(text));
	EXPECT_LT(3900, came);
	AWAIT(!sim_get("rack0/20/queued"));
	EXPECT_EQ(0, counts(tty).buf_overrun);
}

BOTH_WAYS(losing_dcd_hangs_up)
{
	struct pollfd wanted = {};

	load(":input=dcd", line);
	wanted.fd = tty_open(0, CLOCAL);
	EXPECT_TRUE(modem_lines(wanted.fd) & TIOCM_CAR);
	sim_set(0, "rack0/20/cts");
	EXPECT_EQ(1, poll(&wanted, 1, 10000));
	EXPECT_TRUE(wanted.revents & POLLHUP);
}

static void ring_on_every_path(struct __test_metadata *_metadata, const char *line, bool gated)
{
	int card, tty, path, lsr = 0;
	__u64 rings = 0;

	load("", line);
	sim_set(!gated, "rack0/20/ring_ungated");
	card = card_open(20, O_RDONLY);
	/* While nobody listens, only a latch that needs no enable remembers one. */
	sim_set(1, "rack0/20/ring");
	EXPECT_EQ(rings += !gated, status_of(card).rings);
	sim_set(1, "rack0/20/ring");
	tty = tty_open(0, 0);
	EXPECT_EQ(rings += !gated, status_of(card).rings);
	has_event(card, 0);

	for (path = 0; path < 6; path++) {
		sim_set(1, "rack0/20/ring");
		if (path == 0)
			EXPECT_TRUE(modem_lines(tty) & TIOCM_RI);
		if (path == 1)
			must(call(tty, TIOCSERGETLSR, &lsr));
		else if (path == 2)
			status_of(card);
		else if (path == 3)
			put(tty, "x");
		else if (path == 4)
			close(tty_open(CRTSCTS, 0));
		EXPECT_EQ(++rings, event_of(card, DATABOARD_EVENT_RING).value);
		AWAIT(counts(tty).rng == rings);
	}

	/* A signal that lasts is one ring, and no storm. */
	sim_set(1, "rack0/20/ring_held");
	sleep_ns(300 * MS);
	sim_set(0, "rack0/20/ring_held");
	sleep_ns(timed() ? 100 * MS : 3 * SECOND);
	EXPECT_EQ(++rings, status_of(card).rings);
	EXPECT_EQ(rings, event_of(card, DATABOARD_EVENT_RING).value);
	EXPECT_EQ(0, file_number(BUS "/irq_faults"));

	close(tty);
	sim_set(1, "rack0/20/ring");
	EXPECT_EQ(++rings, event_of(card, DATABOARD_EVENT_RING).value);
}

BOTH_WAYS(no_path_loses_a_ring)
{
	ring_on_every_path(_metadata, line, true);
	rack_unload();
	ring_on_every_path(_metadata, line, false);
}

BOTH_WAYS(a_ring_wakes_tiocmiwait)
{
	pid_t child;
	int tty, status;

	load("", line);
	tty = tty_open(0, 0);
	child = fork();
	if (!child)
		_exit(ioctl(tty, TIOCMIWAIT, TIOCM_RNG) ? errno : 0);
	sleep_ns(100 * MS);
	EXPECT_EQ(0, waitpid(child, &status, WNOHANG));
	AWAIT((sim_set(1, "rack0/20/ring"), waitpid(child, &status, WNOHANG) == child));
	EXPECT_EQ(0, status);
}

BOTH_WAYS(an_overrun_or_a_bad_frame_shows_in_the_error_count)
{
	int tty, far, card;

	load("", line);
	tty = tty_open(0, 0);
	far = far_end();
	card = card_open(20, O_RDONLY);
	put(far, "a");
	get(tty, "a");
	EXPECT_EQ(0, status_of(card).errors);

	/* The CPU is taken away for longer than these last. */
	put(far, "bcde");
	sim_set(timed() ? 60000 : 1000000, "rack0/stall_us");
	sim_set(1, "rack0/stall_after");
	get(tty, "e");
	EXPECT_LT(0, sim_get("rack0/20/overruns"));
	EXPECT_EQ(1, status_of(card).errors);

	sim_set(1, "rack0/20/garble");
	put(far, "fg");
	EXPECT_STREQ("fg", get(tty, "g"));
	EXPECT_EQ(2, status_of(card).errors);
	EXPECT_EQ(2, counts(tty).overrun);
}

BOTH_WAYS(an_open_tty_works_on_after_a_rack_reset)
{
	struct databoard_serial_outputs outputs = { .mask = 7, .value = 7 };
	int tty;

	load("", line);
	sim_set(1, "rack0/20/echo");
	tty = tty_open(0, 0);
	must(call(card_open(20, O_RDWR), DATABOARD_IOC_SERIAL_SET_OUTPUTS, &outputs));
	reset_rack();
	EXPECT_EQ(0xa0, C2);
	EXPECT_EQ(*line == 'e' ? 0x60 : 0x20, C4);
	put(tty, "on");
	EXPECT_STREQ("on", get(tty, "on"));
}

TEST_HARNESS_MAIN
