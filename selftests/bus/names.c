// SPDX-License-Identifier: GPL-2.0-only
/* A card's lines get new names while it runs. Machine: timed */
#include "digital.h"
#include "harness.h"

#define DRIVER	"/sys/bus/databoard/drivers/databoard-digital"

static const char *gpio_name(const char *chip, unsigned int line)
{
	static struct gpio_v2_line_info info;
	char path[32];
	int fd;

	snprintf(path, sizeof(path), "/dev/%s", gpio_chip(chip));
	fd = open(path, O_RDONLY);
	info = (struct gpio_v2_line_info){ .offset = line };
	if (call(fd, GPIO_V2_GET_LINEINFO_IOCTL, &info))
		fail("cannot ask %s for line %u: %m", path, line);
	close(fd);
	return info.name;
}

RACK_TEST(new_names_switch_nothing_and_end_no_reader)
{
	int reader, writer;

	rack_load("cards=2:4006:name=out3.old:safe=1:name=in1.gone:interlock=4+5");
	writer = card_open(2, O_RDWR);
	ASSERT_EQ(0, set_outputs(writer, 0x18, 0x18));
	accesses();
	ASSERT_EQ(0, file_write(BUS ".2/names", "out3.Pump:in0.door\n"));
	EXPECT_EQ(0, accesses());
	EXPECT_STREQ("safe=1:interlock=4+5:name=out3.pump:name=in0.door",
		     file_text(BUS ".2/options"));

	reader = listen_to(2, 1, 1);
	ASSERT_EQ(0, file_write(BUS ".2/names", "\n"));
	EXPECT_STREQ("safe=1:interlock=4+5", file_text(BUS ".2/options"));
	sim_set(0, "rack0/2/inputs");
	EXPECT_EQ(DATABOARD_EVENT_EDGE, next_event(reader).type);
	EXPECT_EQ(EDEADLK, set_outputs(writer, 0x20, 0x20));
	EXPECT_EQ(0x19, sim_get("rack0/2/outputs"));
}

RACK_TEST(they_outlast_the_driver_and_then_reach_gpio)
{
	rack_load("cards=5:4103");
	ASSERT_EQ(0, file_write(BUS ".5/names", "out3.pump"));
	ASSERT_EQ(0, file_write(DRIVER "/unbind", "databoard0.5"));
	EXPECT_EQ(ENODEV, file_write(BUS ".5/names", "out3.fan"));
	ASSERT_EQ(0, file_write(DRIVER "/bind", "databoard0.5"));
	EXPECT_STREQ("name=out3.pump", file_text(BUS ".5/options"));
	EXPECT_STREQ("pump", gpio_name("databoard0.5", 3));
}

RACK_TEST(a_bad_list_changes_nothing)
{
	static const char *const cases[][2] = {
		{ "out0.fan:out16.x", "a line that the card has" },
		{ "out0.fan:", "a line that the card has" },
		{ "out0", "expected LINE.NAME" },
		{ "out0.2nd", "expected LINE.NAME" },
		{ "out0.a2345678901234567890123456789012", "up to 30" },
		{ "out0.fan:out0.horn", "another name already" },
		{ "out0.fan:safe=1", "a list such as" },
		{ "out0.fan out1.horn", "a list such as" },
	};
	char many[4000] = "out0.a";
	size_t i;

	rack_load("cards=5:4103:name=out3.pump,12:4115,32:4066");
	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		log_forget();
		EXPECT_EQ(EINVAL, file_write(BUS ".5/names", cases[i][0]));
		EXPECT_EQ(1, logged(cases[i][1]))
			TH_LOG("for %s", cases[i][0]);
	}
	for (i = 0; i < 500; i++)
		strcat(many, ":out0.a");
	EXPECT_EQ(E2BIG, file_write(BUS ".5/names", many));
	EXPECT_STREQ("name=out3.pump", file_text(BUS ".5/options"));

	EXPECT_EQ(EINVAL, file_write(BUS ".32/names", "out0.table"));
	EXPECT_EQ(EINVAL, file_write(BUS ".12/names", "in32.flue"));
	EXPECT_EQ(0, file_write(BUS ".12/names", "in31.flue"));
	EXPECT_STREQ("name=in31.flue", file_text(BUS ".12/options"));
}

TEST_HARNESS_MAIN
