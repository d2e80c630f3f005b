// SPDX-License-Identifier: GPL-2.0-only
/* Claims, release=safe and interlocks, against every way to write. Machine: timed */
#include "digital.h"
#include "harness.h"

#define UP	BIT(4)
#define DOWN	BIT(12)

static int pulse(int fd, __u64 mask, __u64 value, __u32 ms)
{
	return call(fd, DATABOARD_IOC_PULSE, &(struct databoard_pulse){ mask, value, ms * 1000 });
}

static int gpio_output(const char *chip, unsigned int line, bool value)
{
	return gpio_request(chip, line, 1, GPIO_V2_LINE_FLAG_OUTPUT, value, 0);
}

RACK_TEST(nobody_else_changes_the_drive_of_a_claimed_line)
{
	int holder, other;

	rack_load("cards=9:4013");
	holder = card_open(9, O_RDWR);
	other = card_open(9, O_RDWR);
	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_CLAIM_OUTPUTS, 1));

	/* Nor may it keep the holder's first write from driving. */
	EXPECT_EQ(0, call_with(other, DATABOARD_IOC_4013_SET_DRIVE, DATABOARD_4013_GROUP_B));
	ASSERT_EQ(0, set_outputs(holder, 1, 0));
	EXPECT_EQ(0xfffe, sim_get("rack0/9/outputs"));
	EXPECT_EQ(EBUSY, call_with(other, DATABOARD_IOC_4013_SET_DRIVE, 0));
	EXPECT_EQ(0xffff, sim_get("rack0/9/driven"));

	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_4013_SET_DRIVE, 0));
	EXPECT_EQ(EBUSY, call_with(other, DATABOARD_IOC_4013_SET_DRIVE, DATABOARD_4013_GROUP_A));
	EXPECT_EQ(0xffff, sim_get("rack0/9/outputs"));
}

RACK_TEST(a_claim_ends_the_pulses_of_others_and_leaves_its_own)
{
	int holder, other;

	rack_load("cards=5:4103");
	holder = card_open(5, O_RDWR);
	other = card_open(5, O_RDWR);
	ASSERT_EQ(0, pulse(other, 5, 5, 2000));
	ASSERT_EQ(0, pulse(holder, 2, 2, 2000));
	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_CLAIM_OUTPUTS, 3));
	EXPECT_EQ(6, sim_get("rack0/5/outputs"));
	sim_set(0, "rack0/5/moved");
	sleep_ns(2100 * MS);
	EXPECT_EQ(6, sim_get("rack0/5/moved"));
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
}

RACK_TEST(with_release_safe_a_holders_lines_alone_go_safe_when_it_does)
{
	int holder, other, line;

	rack_load("cards=5:4103:release=safe:safe=0x0002");
	holder = card_open(5, O_RDWR);
	other = card_open(5, O_RDWR);
	ASSERT_EQ(0, set_outputs(other, 0x10, 0x10));
	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_CLAIM_OUTPUTS, 0x0f));
	ASSERT_EQ(0, set_outputs(holder, 0x2b, 0x29));
	ASSERT_EQ(0, pulse(holder, 4, 0, 1000));
	line = gpio_output("databoard0.5", 8, 1);
	ASSERT_LE(0, gpio_output("databoard0.5", 9, 1));

	/* A claim that is given up on purpose leaves its line as it is. */
	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_CLAIM_OUTPUTS, 0x07));
	EXPECT_EQ(0x339, sim_get("rack0/5/outputs"));
	close(holder);
	EXPECT_EQ(0x33a, sim_get("rack0/5/outputs"));
	close(line);
	close(other);
	sleep_ns(1100 * MS);
	EXPECT_EQ(0x23a, sim_get("rack0/5/outputs"));
}

RACK_TEST(without_release_safe_they_stay)
{
	int holder;

	rack_load("cards=5:4103");
	holder = card_open(5, O_RDWR);
	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_CLAIM_OUTPUTS, 1));
	ASSERT_EQ(0, set_outputs(holder, 1, 1));
	close(holder);
	close(gpio_output("databoard0.5", 8, 1));
	EXPECT_EQ(0x101, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_4013_releases_a_whole_group_to_high_impedance)
{
	int holder;

	rack_load("cards=9:4013:release=safe");
	holder = card_open(9, O_RDWR);
	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_CLAIM_OUTPUTS, 0x01ff));
	ASSERT_EQ(0, set_outputs(holder, 0xffff, 0));
	close(holder);
	EXPECT_EQ(0x01ff, sim_get("rack0/9/outputs"));
	EXPECT_EQ(0xff00, sim_get("rack0/9/driven"));
}

RACK_TEST(an_interlock_refuses_every_writer_whole)
{
	struct databoard_rack_outputs outputs = {
		.mask[2] = 1, .value[2] = 1, .mask[5] = DOWN, .value[5] = DOWN
	};
	int fd, line;

	rack_load("cards=2:4006,5:4103:interlock=4+12:interlock=0+1+4");
	fd = card_open(5, O_RDWR);
	EXPECT_EQ(EDEADLK, set_outputs(fd, UP | DOWN, UP | DOWN));
	EXPECT_EQ(EDEADLK, set_outputs(fd, 3, 3));
	ASSERT_EQ(0, set_outputs(fd, UP, UP));
	sim_set(0, "rack0/5/moved");

	EXPECT_EQ(EDEADLK, set_outputs(fd, DOWN | 4, DOWN | 4));
	EXPECT_EQ(EDEADLK, set_outputs(fd, 2, 2));
	EXPECT_EQ(EDEADLK, call_with(fd, DATABOARD_IOC_TOGGLE_OUTPUTS, DOWN));
	EXPECT_EQ(EDEADLK, pulse(fd, DOWN, DOWN, 10));
	EXPECT_EQ(EDEADLK, call(bus_open(O_RDWR), DATABOARD_IOC_WRITE_RACK, &outputs));
	EXPECT_EQ(-EDEADLK, gpio_output("databoard0.5", 12, 1));

	/* Whether gpiolib passes this error on depends on its age. */
	line = gpio_output("databoard0.5", 12, 0);
	call(line, GPIO_V2_LINE_SET_VALUES_IOCTL, &(struct gpio_v2_line_values){ 1, 1 });
	EXPECT_EQ(0, gpio_get(line));
	sleep_ns(100 * MS);
	EXPECT_LE(1, logged("an interlock refused"));
	EXPECT_EQ(0, sim_get("rack0/5/moved"));
	EXPECT_EQ(0, sim_get("rack0/2/outputs"));
}

RACK_TEST(a_swap_breaks_before_it_makes_whichever_byte_comes_first)
{
	int i, fd;

	rack_load("cards=5:4103:interlock=4+12");
	sim_set(UP | DOWN, "rack0/5/exclusive");
	fd = card_open(5, O_RDWR);
	for (i = 0; i < 4; i++) {
		EXPECT_EQ(0, set_outputs(fd, UP | DOWN, i & 1 ? UP : DOWN));
		EXPECT_EQ(i & 1 ? UP : DOWN, sim_get("rack0/5/outputs"));
	}
	EXPECT_EQ(0, sim_get("rack0/5/overlaps"));

	/* The simulator does see it where there is no interlock. */
	sim_set(0x0101, "rack0/5/exclusive");
	set_outputs(fd, 0x0101, 0x0100);
	set_outputs(fd, 0x0101, 0x0001);
	EXPECT_EQ(1, sim_get("rack0/5/overlaps"));
}

RACK_TEST(the_dead_time_runs_from_whatever_switched_the_other_line_off)
{
	int fd, guarded;
	__u64 off;

	rack_load("cards=5:4103:interlock=4+12@2s");
	fd = card_open(5, O_RDWR);
	ASSERT_EQ(0, call(bus_open(O_RDWR), DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(EAGAIN, set_outputs(fd, UP, UP));
	sleep_ns(2 * SECOND);
	ASSERT_EQ(0, set_outputs(fd, UP, UP));
	EXPECT_EQ(EDEADLK, set_outputs(fd, UP | DOWN, DOWN));

	/* The same line needs no pause. */
	ASSERT_EQ(0, set_outputs(fd, UP, 0));
	ASSERT_EQ(0, pulse(fd, UP, UP, 100));
	sleep_ns(200 * MS);
	off = sim_get("rack0/5/output_ns");
	while (set_outputs(fd, DOWN, DOWN) == EAGAIN)
		sleep_ns(5 * MS);
	EXPECT_EQ(DOWN, sim_get("rack0/5/outputs"));
	EXPECT_LE(2 * SECOND, sim_get("rack0/5/output_ns") - off);
	if (timed())
		EXPECT_GE(2010 * MS, sim_get("rack0/5/output_ns") - off);

	guarded = card_open(5, O_RDWR);
	ASSERT_EQ(0, call_with(guarded, DATABOARD_IOC_SET_WATCHDOG, 60000));
	close(guarded);
	EXPECT_EQ(EAGAIN, set_outputs(fd, UP, UP));
	EXPECT_EQ(0, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_pulse_that_will_end_by_switching_a_line_on_keeps_its_place)
{
	int fd;

	rack_load("cards=5:4103:interlock=4+12");
	fd = card_open(5, O_RDWR);
	ASSERT_EQ(0, set_outputs(fd, DOWN, DOWN));
	EXPECT_EQ(EDEADLK, pulse(fd, UP, 0, 1000));
	ASSERT_EQ(0, pulse(fd, DOWN, 0, 1000));
	EXPECT_EQ(EDEADLK, set_outputs(fd, UP, UP));
	sleep_ns(1100 * MS);
	EXPECT_EQ(DOWN, sim_get("rack0/5/outputs"));
}

RACK_TEST(an_interlock_goes_by_each_lines_sense_and_by_the_pins)
{
	int fd;

	rack_load("cards=1:4005:interlock=0+8,9:4013:safe=0:interlock=0+1");
	fd = card_open(1, O_RDWR);
	EXPECT_EQ(0, set_outputs(fd, 1, 0));
	EXPECT_EQ(EDEADLK, set_outputs(fd, 0x100, 0));
	EXPECT_EQ(0xfffe, sim_get("rack0/1/outputs"));

	/* Both would float to 1. */
	EXPECT_EQ(EDEADLK, call_with(card_open(9, O_RDWR), DATABOARD_IOC_4013_SET_DRIVE, 0));
	EXPECT_EQ(0, sim_get("rack0/9/outputs"));
}

RACK_TEST(a_bad_interlock_is_refused_at_declaration_and_nothing_is_written)
{
	static const char *const cases[][2] = {
		{ "4103:interlock=4+5:safe=0x30", "output 4 is active in the safe value 0x30" },
		{ "4103:interlock=4+5:active_low=0x20", "output 5 is active in the safe value" },
		{ "4013:interlock=0+1", "output 0 is active in the safe value 0xffff" },
		{ "4103:interlock=4+16", "a 4103 has no output 16" },
		{ "4103:interlock=4", "two or more outputs" },
		{ "4103:interlock=4+4", "named twice" },
		{ "4103:interlock=4+", "as in 4+5@200ms" },
		{ "4103:interlock=4+32", "as in 4+5@200ms" },
		{ "4103:interlock=4+5@200", "a whole number of us, ms or s" },
		{ "4103:interlock=4+5@0.5s", "a whole number of us, ms or s" },
		{ "4103:interlock=4+5@3601s", "3600s at most" },
		{ "4103:release=off", "expected one of keep safe" },
	};
	char text[512];
	size_t i;

	rack_load("cards=5:4103 declare=0");
	accesses();
	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		log_forget();
		snprintf(text, sizeof(text), "5:%s", cases[i][0]);
		EXPECT_EQ(EINVAL, file_write(BUS "/new_card", text));
		EXPECT_EQ(1, logged(cases[i][1]))
			TH_LOG("for %s", text);
	}
	snprintf(text, sizeof(text), "5:4103");
	for (i = 0; i < 17; i++)
		strcat(text, ":interlock=0+1");
	EXPECT_EQ(EINVAL, file_write(BUS "/new_card", text));
	EXPECT_EQ(1, logged("too many"));
	EXPECT_EQ(0, accesses());
}

TEST_HARNESS_MAIN
