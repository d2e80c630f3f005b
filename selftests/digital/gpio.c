// SPDX-License-Identifier: GPL-2.0-only
/* The digital cards under gpiolib and Debian's gpiod tools. Machine: timed */
#include "digital.h"
#include "harness.h"

#define EDGES	(GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING | \
		 GPIO_V2_LINE_FLAG_EDGE_FALLING)

static struct gpio_v2_line_event gpio_event(int fd)
{
	struct gpio_v2_line_event event;

	if (!has_event(fd, 10 * SECOND) || read(fd, &event, sizeof(event)) != sizeof(event))
		fail("no GPIO event came");
	return event;
}

RACK_TEST(gpiod_tools_work_on_every_card)
{
	const struct digital_card *card;
	char label[16], chip[32], text[64];
	unsigned int last;

	rack_load(DIGITAL_RACK);
	for (card = digital_cards; card->type; card++) {
		snprintf(label, sizeof(label), "databoard0.%u", card->address);
		snprintf(chip, sizeof(chip), "%s", gpio_chip(label));
		snprintf(text, sizeof(text), "[%s] (%u lines)", label,
			 card->inputs + card->outputs);
		EXPECT_HAS(run("gpiodetect"), text);

		if (card->inputs) {
			last = card->inputs - 1;
			sim_set(BIT(last), "rack0/%u/inputs", card->address);
			EXPECT_STREQ("0 1", run("gpiod get %s 0 %u", chip, last));
			toggle_inputs(card->address, BIT(last), 200 * MS, 1000000);
			snprintf(text, sizeof(text), "%u\n%u", last, last);
			EXPECT_STREQ(text, run("gpiod rising 2 %s %u", chip, last));
			sim_set(0, "rack0/%u/toggle_count", card->address);
		}
		if (card->outputs) {
			last = card->inputs + card->outputs - 1;
			run("gpiod set %s %u=0 %u=1", chip, card->inputs, last);
			EXPECT_EQ(BIT(card->outputs - 1),
				  sim_get("rack0/%u/outputs", card->address) &
					  (BIT(card->outputs - 1) | 1));
			EXPECT_STREQ("0 1", run("gpiod get %s %u %u", chip, card->inputs, last));
		}
		snprintf(text, sizeof(text), "%u\n%u", card->inputs, card->outputs);
		sleep_ns((timed() ? 20 : 500) * MS);
		run("gpiod info %s >/dev/shm/lines", chip);
		sh("cd /dev/shm; grep -c '.-in.*input' lines; grep -c '.-out.*output' lines");
		EXPECT_STREQ(text, output());
	}
	EXPECT_STREQ("31", run("gpiod find databoard0.8-in31"));
	EXPECT_STREQ("32", run("gpiod find databoard0.8-int0"));
	EXPECT_STREQ("37", run("gpiod find databoard0.8-out1"));
}

RACK_TEST(a_bouncing_opto_input_gives_one_debounced_edge_each_way)
{
	int fd;

	rack_load("cards=4:4011");
	ASSERT_EQ(0, file_write(BUS "/poll_period_us", "1000"));
	fd = gpio_request("databoard0.4", 9, 1, EDGES, 0, 50000);
	ASSERT_LE(0, fd);
	toggle_inputs(4, BIT(9), 3 * MS, 9);
	EXPECT_EQ(GPIO_V2_LINE_EVENT_FALLING_EDGE, gpio_event(fd).id);
	EXPECT_FALSE(has_event(fd, 200 * MS));
	toggle_inputs(4, BIT(9), 3 * MS, 8);
	EXPECT_FALSE(has_event(fd, 200 * MS));
	toggle_inputs(4, BIT(9), 3 * MS, 7);
	EXPECT_EQ(GPIO_V2_LINE_EVENT_RISING_EDGE, gpio_event(fd).id);
	EXPECT_FALSE(has_event(fd, 200 * MS));

	close(fd);
	sleep_ns(10 * MS);
	accesses();
	sleep_ns(100 * MS);
	EXPECT_EQ(0, accesses());
}

RACK_TEST(an_edge_that_another_reader_saw_first_still_reaches_gpio)
{
	int fd, card;

	rack_load("cards=4:4011");
	ASSERT_EQ(0, file_write(BUS "/poll_period_us", "1000000"));
	card = card_open(4, O_RDONLY);
	/* A change from before the request is no edge. */
	sim_set(0xfffd, "rack0/4/inputs");
	fd = gpio_request("databoard0.4", 0, 2, EDGES, 0, 0);
	sim_set(0xfffc, "rack0/4/inputs");
	get_inputs(card);
	ASSERT_TRUE(has_event(fd, timed() ? MS : SECOND));
	EXPECT_EQ(0, gpio_event(fd).offset);
	EXPECT_FALSE(has_event(fd, 2 * SECOND));
	EXPECT_GT(0, gpio_request("databoard0.4", 0, 1, EDGES, 0, 0));
}

RACK_TEST(the_first_write_to_an_active_low_line_carries_its_final_value)
{
	int fd;

	rack_load("cards=1:4005");
	sim_set(0, "rack0/1/moved");
	fd = gpio_request("databoard0.1", 8, 2,
			  GPIO_V2_LINE_FLAG_OUTPUT | GPIO_V2_LINE_FLAG_ACTIVE_LOW, 0x2, 0);
	EXPECT_EQ(0xfffd, sim_get("rack0/1/outputs"));
	EXPECT_EQ(0x0002, sim_get("rack0/1/moved"));
	close(fd);
	EXPECT_EQ(0xfffd, sim_get("rack0/1/outputs"));
	EXPECT_GT(0, gpio_request("databoard0.1", 8, 1, EDGES, 0, 0));
}

RACK_TEST(an_open_drain_line_lets_go_when_it_is_set)
{
	int fd;

	rack_load("cards=1:4005");
	fd = gpio_request("databoard0.1", 8, 1,
			  GPIO_V2_LINE_FLAG_OUTPUT | GPIO_V2_LINE_FLAG_OPEN_DRAIN, 0, 0);
	EXPECT_EQ(0xfffe, sim_get("rack0/1/outputs"));
	gpio_set(fd, 1, 1);
	EXPECT_EQ(0xffff, sim_get("rack0/1/outputs"));
}

TEST_HARNESS_MAIN
