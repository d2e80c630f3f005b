// SPDX-License-Identifier: GPL-2.0-only
/* Reading and writing the digital cards' lines. Machine: timed, 32-bit too */
#include "digital.h"
#include "harness.h"

static int pulse(int fd, __u64 mask, __u64 value, __u32 us)
{
	return call(fd, DATABOARD_IOC_PULSE, &(struct databoard_pulse){ mask, value, us });
}

RACK_TEST(walking_ones_and_zeros_agree_with_the_pins_through_both_interfaces)
{
	const struct digital_card *card;
	__u64 all, pattern;
	unsigned int step;
	char label[16];
	int fd, gpio;

	rack_load(DIGITAL_RACK);
	for (card = digital_cards; card->type; card++) {
		snprintf(label, sizeof(label), "databoard0.%u", card->address);
		fd = card_open(card->address, O_RDWR);

		all = BIT(card->inputs) - 1;
		gpio = all ? gpio_request(label, 0, card->inputs, GPIO_V2_LINE_FLAG_INPUT, 0, 0) :
			     -1;
		for (step = 0; step < 2 * card->inputs; step++) {
			pattern = BIT(step / 2) ^ (step & 1 ? all : 0);
			sim_set(pattern, "rack0/%u/inputs", card->address);
			ASSERT_EQ(pattern, get_inputs(fd));
			ASSERT_EQ(pattern, gpio_get(gpio));
		}
		close(gpio);

		all = BIT(card->outputs) - 1;
		for (step = 0; step < 2 * card->outputs; step++) {
			pattern = BIT(step / 2) ^ (step & 1 ? all : 0);
			ASSERT_EQ(0, set_outputs(fd, all, pattern));
			get_inputs(fd);
			ASSERT_EQ(pattern, sim_get("rack0/%u/outputs", card->address));
			ASSERT_EQ(pattern, get_outputs(fd));
		}
		gpio = all ? gpio_request(label, card->inputs, card->outputs,
					  GPIO_V2_LINE_FLAG_OUTPUT, 0, 0) : -1;
		for (step = 0; step < 2 * card->outputs; step++) {
			pattern = BIT(step / 2) ^ (step & 1 ? all : 0);
			gpio_set(gpio, all, pattern);
			ASSERT_EQ(pattern, sim_get("rack0/%u/outputs", card->address));
			ASSERT_EQ(pattern, gpio_get(gpio));
		}
	}
}

RACK_TEST(info_says_what_each_card_is)
{
	const struct digital_card *card;
	struct databoard_info info[10];

	rack_load(DIGITAL_RACK ":d5=high");
	for (card = digital_cards; card->type; card++) {
		struct databoard_info *own = &info[card->address];

		ASSERT_EQ(0, call(card_open(card->address, O_RDONLY), DATABOARD_IOC_INFO, own));
		EXPECT_STREQ(card->type, own->type);
		EXPECT_EQ(card->address, own->address);
		EXPECT_EQ(card->inputs, own->inputs);
		EXPECT_EQ(card->outputs, own->outputs);
		EXPECT_EQ(5000, own->poll_period_us);
	}
	EXPECT_EQ(0xffff, info[4].active_low);
	EXPECT_EQ(DATABOARD_INFO_POLLED, info[4].flags);
	EXPECT_EQ(0, info[5].flags);
	EXPECT_EQ(0xf00000000, info[8].irq_inputs);
	EXPECT_EQ(DATABOARD_INFO_IRQ | DATABOARD_INFO_POLLED, info[8].flags);
	EXPECT_EQ(0xd000, info[9].active_low);
}

RACK_TEST(inputs_take_4_accesses_and_a_relay_2)
{
	int opto, relays;

	rack_load("cards=4:4011,5:4103");
	opto = card_open(4, O_RDONLY);
	relays = card_open(5, O_RDWR);
	accesses();
	get_inputs(opto);
	EXPECT_EQ(4, accesses());
	get_inputs(opto);
	EXPECT_EQ(4, accesses());
	set_outputs(relays, BIT(9), BIT(9));
	EXPECT_EQ(2, accesses());
	set_outputs(relays, 0xffff, BIT(9) | BIT(1));
	EXPECT_EQ(2, accesses());
	set_outputs(relays, 0xffff, 0);
	EXPECT_EQ(2, accesses());
}

RACK_TEST(the_full_rack_is_idle_with_its_devices_open)
{
	const struct digital_card *card;
	long long polls, interrupts;

	rack_load("clocks=1");
	for (card = digital_cards; card->type; card++)
		card_open(card->address, O_RDWR);
	/* Its outputs are written again and again. */
	ASSERT_EQ(0, file_write(BUS "/delete_card", "1:4005"));
	close(listen_to(8, IDLE_4085, IDLE_4085));
	sleep_ns(2 * SECOND);
	polls = file_number(BUS "/polls");
	interrupts = sim_get("rack0/interrupts");
	accesses();
	toggle_inputs(8, INT(0), 100 * MS, 10);
	sleep_ns(scaled(5, 100) * SECOND);
	EXPECT_EQ(0, accesses());
	EXPECT_EQ(polls, file_number(BUS "/polls"));
	EXPECT_EQ(interrupts, sim_get("rack0/interrupts"));
}

RACK_TEST(bad_requests_get_the_usual_errno_and_reach_no_card)
{
	int relays, opto, read_only;

	rack_load("cards=4:4011,5:4103");
	relays = card_open(5, O_RDWR);
	opto = card_open(4, O_RDWR);
	read_only = card_open(5, O_RDONLY);
	accesses();
	EXPECT_EQ(EINVAL, set_outputs(relays, BIT(16) | 1, 1));
	EXPECT_EQ(EINVAL, set_outputs(relays, 1, BIT(32) | 1));
	EXPECT_EQ(EINVAL, call_with(relays, DATABOARD_IOC_TOGGLE_OUTPUTS, BIT(63) | 1));
	EXPECT_EQ(EINVAL, watch_edges(opto, BIT(16), 0));
	EXPECT_EQ(EINVAL, call(opto, DATABOARD_IOC_GET_COUNT, &(struct databoard_count){ 16 }));
	EXPECT_EQ(EINVAL, pulse(relays, 1, 1, 99));
	EXPECT_EQ(EINVAL, call(relays, DATABOARD_IOC_PULSE,
			       &(struct databoard_pulse){ 1, 1, 1000, 1 }));
	EXPECT_EQ(EPERM, set_outputs(opto, 1, 1));
	EXPECT_EQ(-EPERM, gpio_request("databoard0.4", 0, 1, GPIO_V2_LINE_FLAG_OUTPUT, 0, 0));
	EXPECT_EQ(-EINVAL, gpio_request("databoard0.4", 16, 1, GPIO_V2_LINE_FLAG_INPUT, 0, 0));
	EXPECT_EQ(EBADF, set_outputs(read_only, 1, 1));
	EXPECT_EQ(EBADF, call_with(read_only, DATABOARD_IOC_TOGGLE_OUTPUTS, 1));
	EXPECT_EQ(EBADF, pulse(read_only, 1, 1, 1000));
	EXPECT_EQ(EBADF, call_with(read_only, DATABOARD_IOC_CLAIM_OUTPUTS, 1));
	EXPECT_EQ(EBADF, call_with(read_only, DATABOARD_IOC_SET_WATCHDOG, 1));
	EXPECT_EQ(ENOTTY, call_with(relays, DATABOARD_IOC_4013_STROBE, 1));
	EXPECT_EQ(ENOTTY, call(relays, DATABOARD_IOC_RESET, NULL));
	EXPECT_EQ(EFAULT, call(relays, DATABOARD_IOC_SET_OUTPUTS, NULL));
	EXPECT_EQ(-1, write(relays, "1", 1));
	EXPECT_EQ(0, accesses());
	EXPECT_EQ(0, get_outputs(relays));
}

RACK_TEST(masks_leave_other_lines_alone_and_outputs_outlast_the_file)
{
	int fd;

	rack_load("cards=2:4006");
	fd = card_open(2, O_WRONLY);
	EXPECT_EQ(0, set_outputs(fd, 0x80ff0001, 0xffffffff));
	EXPECT_EQ(0, set_outputs(fd, 0x000f0000, 0));
	EXPECT_EQ(0, call_with(fd, DATABOARD_IOC_TOGGLE_OUTPUTS, 0x80000100));
	close(fd);
	EXPECT_EQ(0x00f00101, sim_get("rack0/2/outputs"));
	EXPECT_EQ(0x80ff0101, sim_get("rack0/2/moved"));
}

RACK_TEST(the_kernel_ends_each_pulse_on_time_unless_the_line_is_written)
{
	long long began;
	int fd;

	rack_load("cards=5:4103");
	fd = card_open(5, O_RDWR);
	ASSERT_EQ(0, pulse(fd, 0x0101, 0x0001, 400000));
	began = sim_get("rack0/5/output_ns");
	ASSERT_EQ(0, pulse(fd, 0x0006, 0x0006, 200000));
	ASSERT_EQ(0, set_outputs(fd, 0x0004, 0x0004));
	close(fd);
	EXPECT_EQ(0x0007, sim_get("rack0/5/outputs"));
	sleep_ns(300 * MS);
	EXPECT_EQ(0x0005, sim_get("rack0/5/outputs"));
	sleep_ns(200 * MS);
	EXPECT_EQ(0x0104, sim_get("rack0/5/outputs"));
	if (timed())
		EXPECT_NEAR(400 * MS, sim_get("rack0/5/output_ns") - began, 30 * US);
}

RACK_TEST(a_line_that_one_holds_is_busy_to_all_others)
{
	int gpio, holder, other;

	rack_load("cards=5:4103");
	holder = card_open(5, O_RDWR);
	other = card_open(5, O_RDWR);
	ASSERT_EQ(0, call_with(holder, DATABOARD_IOC_CLAIM_OUTPUTS, 0x1));
	gpio = gpio_request("databoard0.5", 1, 1, GPIO_V2_LINE_FLAG_OUTPUT, 1, 0);
	EXPECT_EQ(EBUSY, set_outputs(other, 0x5, 0x5));
	EXPECT_EQ(EBUSY, set_outputs(holder, 0x2, 0));
	EXPECT_EQ(EBUSY, call_with(other, DATABOARD_IOC_CLAIM_OUTPUTS, 0x2));
	EXPECT_EQ(-EBUSY, gpio_request("databoard0.5", 0, 1, GPIO_V2_LINE_FLAG_OUTPUT, 1, 0));
	EXPECT_EQ(0x2, get_outputs(other));
	EXPECT_EQ(0, set_outputs(holder, 0x5, 0x5));

	close(gpio);
	close(holder);
	EXPECT_EQ(0x7, sim_get("rack0/5/outputs"));
	EXPECT_EQ(0, set_outputs(other, 0x3, 0));
}

RACK_TEST(a_4013_group_drives_from_its_first_write_with_no_glitch)
{
	__u32 groups;
	int fd;

	rack_load("cards=9:4013");
	fd = card_open(9, O_RDWR);
	EXPECT_EQ(0, sim_get("rack0/9/driven"));
	EXPECT_EQ(0, set_outputs(fd, BIT(8), 0));
	EXPECT_EQ(0xff00, sim_get("rack0/9/driven"));
	EXPECT_EQ(BIT(8), sim_get("rack0/9/moved"));
	EXPECT_EQ(0, call(fd, DATABOARD_IOC_4013_GET_DRIVE, &groups));
	EXPECT_EQ(DATABOARD_4013_GROUP_B, groups);

	EXPECT_EQ(0, call_with(fd, DATABOARD_IOC_4013_SET_DRIVE, DATABOARD_4013_GROUP_A));
	EXPECT_EQ(0, set_outputs(fd, 0xffff, 0x1234));
	EXPECT_EQ(0xff34, sim_get("rack0/9/outputs"));
	EXPECT_EQ(EINVAL, call_with(fd, DATABOARD_IOC_4013_SET_DRIVE, 4));
	EXPECT_LE(0, gpio_request("databoard0.9", 16, 1, GPIO_V2_LINE_FLAG_OUTPUT, 0, 0));
	EXPECT_EQ(EBUSY, call_with(fd, DATABOARD_IOC_4013_SET_DRIVE, 0));

	EXPECT_EQ(0, call_with(fd, DATABOARD_IOC_4013_STROBE, DATABOARD_4013_PIN_14A));
	EXPECT_EQ(0, call_with(fd, DATABOARD_IOC_4013_STROBE, 3));
	EXPECT_EQ(2, sim_get("rack0/9/pulses_14a"));
	EXPECT_EQ(1, sim_get("rack0/9/pulses_14b"));
}

RACK_TEST(one_call_reads_the_rack_and_one_writes_it_or_nothing)
{
	struct databoard_rack_outputs outputs = {};
	struct databoard_rack_inputs inputs;
	__u64 before = now_ns();
	int fd;

	rack_load(DIGITAL_RACK);
	fd = bus_open(O_RDWR);
	sim_set(0x12, "rack0/1/inputs");
	sim_set(0x3456, "rack0/4/inputs");
	sim_set(0x789abcdef, "rack0/8/inputs");
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_READ_RACK, &inputs));
	EXPECT_EQ(BIT(1) | BIT(2) | BIT(3) | BIT(4) | BIT(8) | BIT(9), inputs.cards);
	EXPECT_EQ(0x12, inputs.value[1]);
	EXPECT_EQ(0x3456, inputs.value[4]);
	EXPECT_EQ(0, inputs.value[5]);
	EXPECT_EQ(0x789abcdef, inputs.value[8]);
	EXPECT_LT(before, inputs.timestamp_ns);

	outputs.mask[2] = 0xff00ff00;
	outputs.value[2] = 0x12345678;
	outputs.mask[5] = 0x3;
	outputs.value[5] = 0x1;
	accesses();
	outputs.mask[63] = 1;
	EXPECT_EQ(ENXIO, call(fd, DATABOARD_IOC_WRITE_RACK, &outputs));
	outputs.mask[63] = 0;
	outputs.mask[8] = 0x4;
	EXPECT_EQ(EINVAL, call(fd, DATABOARD_IOC_WRITE_RACK, &outputs));
	outputs.mask[8] = 0;
	outputs.mask[4] = 1;
	EXPECT_EQ(EPERM, call(fd, DATABOARD_IOC_WRITE_RACK, &outputs));
	outputs.mask[4] = 0;
	EXPECT_EQ(EBADF, call(bus_open(O_RDONLY), DATABOARD_IOC_WRITE_RACK, &outputs));
	EXPECT_EQ(0, accesses());
	EXPECT_EQ(0, set_outputs(card_open(2, O_RDWR), 1, 1));
	EXPECT_EQ(1, sim_get("rack0/2/outputs"));

	EXPECT_EQ(0, call(fd, DATABOARD_IOC_WRITE_RACK, &outputs));
	EXPECT_EQ(0x12005601, sim_get("rack0/2/outputs"));
	EXPECT_EQ(0x1, sim_get("rack0/5/outputs"));
}

RACK_TEST(a_lit_card_stays_selected_while_others_are_used)
{
	int bus;

	rack_load("cards=4:4011,5:4103");
	bus = bus_open(O_RDWR);
	EXPECT_EQ(EINVAL, call_with(bus, DATABOARD_IOC_LIGHT, 65));
	EXPECT_EQ(0, call_with(bus, DATABOARD_IOC_LIGHT, 33));
	EXPECT_EQ(EBUSY, call_with(bus_open(O_RDWR), DATABOARD_IOC_LIGHT, 4));
	EXPECT_EQ(0, set_outputs(card_open(5, O_RDWR), 1, 1));
	EXPECT_EQ(33, sim_get("rack0/selected"));
	EXPECT_EQ(1, sim_get("rack0/5/outputs"));
	close(bus);
	EXPECT_EQ(0, set_outputs(card_open(5, O_RDWR), 1, 0));
	EXPECT_EQ(5, sim_get("rack0/selected"));
}

TEST_HARNESS_MAIN
