// SPDX-License-Identifier: GPL-2.0-only
/* The 4117 on a half-duplex line, with RTS keyed by the kernel. Machine: timed */
#include <sched.h>

#include "tty.h"

#define RTS	0x20
#define DTR	0x80

static int key_rts(int tty, __u32 flags, __u32 before_ms, __u32 after_ms)
{
	struct serial_rs485 wanted = { SER_RS485_ENABLED | flags, before_ms, after_ms }, given;

	given = wanted;
	must(call(tty, TIOCSRS485, &given));
	if (memcmp(&wanted, &given, sizeof(given)))
		fail("the port changed the settings: flags %#x", given.flags);
	sim_set(flags & SER_RS485_RTS_ON_SEND ? 1 : 2, "rack0/20/half_duplex");
	return tty;
}

static void converse(struct __test_metadata *_metadata, int tty, int idle, const char *heard)
{
	int far = far_end();

	EXPECT_EQ(idle, C2 & RTS);
	put(tty, "ask?");
	must(tcdrain(tty));
	EXPECT_STREQ("ask?", get(far, "?"));
	AWAIT((C2 & RTS) == idle);
	put(far, "yes.");
	EXPECT_STREQ(heard, get(tty, "."));
	EXPECT_EQ(0, sim_get("rack0/20/cut") + counts(tty).overrun);
}

BOTH_WAYS(rts_covers_the_message_and_ends_within_a_frame)
{
	__u64 frame = load_at(9600, "", line);
	int tty = tty_open(0, 0);

	converse(_metadata, key_rts(tty, SER_RS485_RTS_ON_SEND, 0, 0), 0, "yes.");
	if (timed())
		EXPECT_GE(frame, sim_get("rack0/20/lag_ns"));
	converse(_metadata, key_rts(tty, SER_RS485_RTS_AFTER_SEND, 0, 0), RTS, "yes.");
	key_rts(tty, SER_RS485_RTS_ON_SEND | SER_RS485_RX_DURING_TX, 0, 0);
	converse(_metadata, tty, 0, "ask?yes.");

	must(call(tty, TIOCSRS485, &(struct serial_rs485){}));
	EXPECT_EQ(RTS, C2 & RTS);
}

RACK_TEST(a_card_that_is_declared_so_starts_in_that_mode)
{
	struct serial_rs485 mode;
	int tty;

	load_at(9600, ":rs485=1", "edge");
	sim_set(1, "rack0/20/half_duplex");
	EXPECT_EQ(0, C2 & RTS);
	tty = tty_open(0, 0);
	must(call(tty, TIOCGRS485, &mode));
	EXPECT_EQ(SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND, mode.flags);
	EXPECT_EQ(DTR, C2 & DTR);
	converse(_metadata, tty, 0, "yes.");

	must(call(tty, TIOCSRS485, &(struct serial_rs485){}));
	EXPECT_EQ(RTS, C2 & RTS);
}

BOTH_WAYS(the_delays_are_kept)
{
	__u64 frame = load_at(9600, "", line);
	int tty = key_rts(tty_open(0, 0), SER_RS485_RTS_ON_SEND, 20, 30);

	converse(_metadata, tty, 0, "yes.");
	if (!timed())
		return;
	EXPECT_NEAR(20 * MS + frame / 2, sim_get("rack0/20/lead_ns"), frame / 2);
	EXPECT_NEAR(30 * MS + frame / 2, sim_get("rack0/20/lag_ns"), frame / 2);

	put(tty, "bye");
	close(tty);
	EXPECT_EQ(0, C2 & RTS);
	EXPECT_NEAR(30 * MS + frame / 2, sim_get("rack0/20/lag_ns"), frame / 2);
}

/* The work begins as the card takes the request's last character, and the reply comes within it. */
BOTH_WAYS(rts_ends_on_time_beside_a_real_time_task)
{
	__u64 frame = load_at(9600, "", line), ends;
	int tty = key_rts(tty_open(0, 0), SER_RS485_RTS_ON_SEND, 0, 0), far = far_end();

	put(tty, "ask?");
	while (counts(tty).tx < 3)
		sleep_ns(frame / 16);
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 80 }));
	for (ends = now_ns() + 3 * frame; now_ns() < ends;)
		;
	if (timed())
		EXPECT_EQ(0, C2 & RTS);
	AWAIT(!(C2 & RTS));
	/* With no interrupt line, nothing can take a second character before the work ends. */
	put(far, *line == 'e' ? "yes." : ".");
	for (ends = now_ns() + 27 * MS; now_ns() < ends;)
		;
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){});

	ASSERT_EQ(0, sim_get("rack0/20/cut"));
	EXPECT_STREQ("ask?", get(far, "?"));
	EXPECT_STREQ(*line == 'e' ? "yes." : ".", get(tty, "."));
	if (timed())
		EXPECT_GE(frame, sim_get("rack0/20/lag_ns"));
}

BOTH_WAYS(the_mode_outlasts_a_close_and_a_rack_reset)
{
	int tty;

	load_at(1200, "", line);
	tty = key_rts(tty_open(0, 0), SER_RS485_RTS_ON_SEND, 0, 0);
	put(tty, "bye");
	close(tty);
	EXPECT_EQ(0, C2 & RTS);
	EXPECT_STREQ("bye", get(far_end(), "bye"));
	tty = tty_open(0, 0);
	reset_rack();
	converse(_metadata, tty, 0, "yes.");
}

BOTH_WAYS(a_modem_may_answer_rts_with_cts)
{
	int tty, far;

	for (int j6 = 0; j6 < 2; j6++) {
		load_at(1200, j6 ? ":j6=1" : "", line);
		sim_set(j6, "rack0/20/j6");
		sim_set(0, "rack0/20/cts");
		tty = key_rts(tty_open(j6 ? 0 : CRTSCTS, 0), SER_RS485_RTS_ON_SEND, 0, 0);
		far = far_end();
		put(tty, "over");
		AWAIT(C2 & RTS);
		sleep_ns(50 * MS);
		EXPECT_EQ(0, counts(tty).tx);
		sim_set(1, "rack0/20/cts");
		EXPECT_STREQ("over", get(far, "over"));
		AWAIT(!(C2 & RTS));
		rack_unload();
	}
}

BOTH_WAYS(a_stop_a_flush_and_a_hangup_free_the_line)
{
	int tty;

	load_at(300, "", line);
	tty = key_rts(tty_open(0, 0), SER_RS485_RTS_ON_SEND, 0, 0);
	put(tty, "a message that is a good deal longer than the test will wait for");
	AWAIT(C2 & RTS);
	must(tcflow(tty, TCOOFF));
	AWAIT(!(C2 & RTS));
	must(tcflow(tty, TCOON));
	AWAIT(C2 & RTS);
	must(tcflush(tty, TCOFLUSH));
	AWAIT(!(C2 & RTS));
	EXPECT_GT(20, counts(tty).tx);
	EXPECT_EQ(0, sim_get("rack0/20/cut"));

	put(tty, "another message");
	AWAIT(C2 & RTS);
	must(call(tty, TIOCVHANGUP, NULL));
	EXPECT_EQ(0, C2 & RTS);
}

TEST_HARNESS_MAIN
