// SPDX-License-Identifier: GPL-2.0-only
/* The converter's window, interrupt, PROM socket and spare pins, and tracing. Machine: timed */
#include "digital.h"
#include "harness.h"

#define PROM	"/sys/bus/nvmem/devices/databoard0-prom/nvmem"
#define SPARE	"databoard0-spare"
#define TRACING	"/sys/kernel/tracing"
#define OUTPUT	GPIO_V2_LINE_FLAG_OUTPUT
#define INPUT	GPIO_V2_LINE_FLAG_INPUT

static void reload(const char *parameters)
{
	module_remove("pc4680");
	run("modprobe pc4680 %s", parameters);
}

/* With only these ports forwarded the load fails, and says this once. */
static void expect_refusal(int forwarded, const char *parameters, const char *message)
{
	sim_set(forwarded, "rack0/forwarded");
	log_forget();
	if (!sh("modprobe pc4680 %s", parameters) || exists(BUS) || logged(message) != 1)
		fail("ports %#x: the load did not fail with '%s'", forwarded, message);
	sim_set(0xffff, "rack0/forwarded");
}

RACK_TEST(a_window_without_its_last_ports_is_named_if_anything_answers)
{
	const char *partial = "only part of 0x300-0x30f answers, and port 0x30c does not";
	const int *window, windows[] = { 0x000f, 0x00ff, 0x0fff, 0 };
	long long resets, writes;

	rack_load("cards=4:4011,5:4103");
	module_remove("pc4680");
	resets = sim_get("rack0/resets");
	writes = sim_get("rack0/user_writes");
	port_out("rack0", 1, 4);
	for (window = windows; *window; window++) {
		sim_set(0xffff, "rack0/4/inputs");
		expect_refusal(*window, "", "any ISA bridge forwards all 16 ports");
		sim_set(0xfffe, "rack0/4/inputs");
		expect_refusal(*window, "", partial);
	}
	sim_set(1, "rack0/stuck");
	expect_refusal(0x00f0, "", partial);
	sim_set(0, "rack0/spare_inputs");
	expect_refusal(0x0f00, "", partial);

	EXPECT_EQ(4, sim_get("rack0/selected"));
	EXPECT_EQ(resets, sim_get("rack0/resets"));
	EXPECT_EQ(writes, sim_get("rack0/user_writes"));
}

RACK_TEST(a_window_without_the_status_is_named_and_the_line_does_not_storm)
{
	const char *const *line, *const lines[] = { "level", "edge", "open", NULL };
	long long interrupts;

	for (line = lines; *line; line++) {
		rack_load("cards=4:4011 line=%s", *line);
		module_remove("pc4680");
		interrupts = sim_get("rack0/interrupts");
		expect_refusal(0xff00, "", "port 0x305 does not");
		expect_refusal(0xf000, "", "port 0x305 does not");
		expect_refusal(0xff0f, "", "port 0x305 does not");
		EXPECT_EQ(interrupts, sim_get("rack0/interrupts"));
		run("modprobe pc4680");
		rack_unload();
	}
}

RACK_TEST(a_window_without_the_ports_of_a_declared_prom_is_named)
{
	rack_load("cards=4:4011");
	module_remove("pc4680");
	expect_refusal(0xf0ff, "prom=2764", "port 0x308 does not");
}

RACK_TEST(a_working_line_is_proven_and_then_left_alone)
{
	long long interrupts;

	rack_load("cards=8:4085 line=level");
	EXPECT_EQ(1, logged("databoard0 at 0x300, by interrupt"));
	EXPECT_EQ(0, logged("S1"));
	EXPECT_HAS(file_text("/proc/interrupts"), "pc4680.0");
	interrupts = sim_get("rack0/interrupts");
	EXPECT_LE(3, interrupts);
	sleep_ns(SECOND);
	EXPECT_EQ(interrupts, sim_get("rack0/interrupts"));
}

RACK_TEST(an_open_jumper_is_named_once_and_the_rack_is_polled)
{
	struct databoard_event event;
	int fd;

	rack_load("cards=8:4085 line=open");
	EXPECT_EQ(1, logged("is jumper S1 fitted?"));
	EXPECT_EQ(0, file_number(BUS "/irq"));
	EXPECT_FALSE(strstr(file_text("/proc/interrupts"), "pc4680"));

	fd = listen_to(8, 0, INT(0));
	EXPECT_EQ(0, sim_get("rack0/8/control"));
	sim_set(IDLE_4085 & ~INT(0), "rack0/8/inputs");
	event = next_event(fd);
	EXPECT_EQ(INT(0), event.changed);
	EXPECT_EQ(DATABOARD_EVENT_F_POLLED, event.flags);
}

RACK_TEST(irq_0_never_raises_a_line_that_may_be_someone_elses)
{
	long long interrupts;

	rack_load("cards=8:4085");
	reload("irq=0");
	interrupts = sim_get("rack0/interrupts");
	run("databoard watch --ticks 64 --count 2 databoard0 && rtcwake -d %s -u -m on -s 1",
	    rtc_name("hd146818"));
	EXPECT_EQ(interrupts, sim_get("rack0/interrupts"));
	EXPECT_EQ(0, logged("S1"));
}

RACK_TEST(a_rack_works_without_the_clock_chip)
{
	rack_load("cards=4:4011");
	module_remove("pc4680");
	sim_set(0, "rack0/clock/fitted");
	reload("");
	EXPECT_EQ(1, logged("no HD146818 answers on the converter at 0x300"));
	EXPECT_EQ(0xffff, get_inputs(card_open(4, O_RDONLY)));
}

RACK_TEST(each_size_of_prom_is_read_whole_and_cannot_be_written)
{
	static const char *const types[] = { "prom=2764", "prom=27128", "prom=27256" };
	int i, fd, size, address, wrong;
	static __u8 bytes[32769];

	rack_load("cards=4:4011");
	EXPECT_FALSE(exists(PROM));
	sim_set(0, "access_ns");
	for (i = 0; i < 3; i++) {
		sim_set(8192 << i, "rack0/prom_size");
		reload(types[i]);
		fd = open(PROM, O_RDONLY);
		for (size = 0; (wrong = read(fd, bytes + size, sizeof(bytes) - size)) > 0;)
			size += wrong;
		close(fd);
		EXPECT_EQ(8192 << i, size);
		for (address = 0, wrong = 0; address < size; address++)
			wrong += bytes[address] != (__u8)(address + address / 256);
		EXPECT_EQ(0, wrong);
		EXPECT_NE(0, file_write(PROM, "x"));
	}
}

RACK_TEST(spare_pins_begin_as_inputs_and_turn_only_when_nothing_glitches)
{
	int fd, high;

	rack_load("cards=4:4011");
	sim_set(0x52a, "rack0/spare_inputs");
	fd = gpio_request(SPARE, 0, 11, INPUT, 0, 0);
	EXPECT_EQ(0x52a, gpio_get(fd));
	close(fd);
	EXPECT_EQ(-EPERM, gpio_request(SPARE, 7, 1, OUTPUT, 0, 0));

	fd = gpio_request(SPARE, 4, 1, INPUT, 0, 0);
	EXPECT_EQ(-EBUSY, gpio_request(SPARE, 3, 1, OUTPUT, 1, 0));
	close(fd);
	high = gpio_request(SPARE, 3, 4, OUTPUT, 0x9, 0);
	EXPECT_EQ(0x9, sim_get("rack0/spare_pins") >> 3 & 0xf);
	EXPECT_EQ(-EBUSY, gpio_request(SPARE, 0, 1, OUTPUT, 1, 0));

	/* The clock's mode writes are on the other 8255. */
	rtc_get(rtc_open("hd146818"));
	EXPECT_EQ(0x9, sim_get("rack0/spare_pins") >> 3 & 0xf);
	gpio_set(high, 0xf, 0);
	EXPECT_LE(0, gpio_request(SPARE, 0, 1, OUTPUT, 1, 0));
	EXPECT_EQ(0x503, sim_get("rack0/spare_pins"));
}

RACK_TEST(reading_the_prom_leaves_the_spare_outputs_alone)
{
	rack_load("cards=4:4011");
	sim_set(16384, "rack0/prom_size");
	reload("prom=27128");
	EXPECT_EQ(-EPERM, gpio_request(SPARE, 0, 1, INPUT, 0, 0));
	ASSERT_LE(0, gpio_request(SPARE, 0, 3, OUTPUT, 0x5, 0));
	EXPECT_STREQ(" 2d 2e", run("od -An -tx1 -j300 -N2 " PROM));
	EXPECT_EQ(0x5, sim_get("rack0/spare_pins") & 0x7);
}

RACK_TEST(transfers_resets_and_interrupts_have_tracepoints)
{
	const char *trace;
	int fd;

	rack_load("cards=4:4011,5:4103,8:4085");
	ASSERT_EQ(0, file_write(TRACING "/events/databoard/enable", "1"));
	set_outputs(card_open(5, O_RDWR), 0x100, 0x100);
	get_inputs(card_open(4, O_RDONLY));
	fd = listen_to(8, 0, INT(0));
	sim_set(IDLE_4085 & ~INT(0), "rack0/8/inputs");
	next_event(fd);
	call(bus_open(O_RDWR), DATABOARD_IOC_RESET, NULL);
	file_write(TRACING "/events/databoard/enable", "0");

	trace = file_text(TRACING "/trace");
	EXPECT_HAS(trace, "databoard_write: databoard0.5 C1 0x01");
	EXPECT_HAS(trace, "databoard_write: databoard0.4 CS 0x84");
	EXPECT_HAS(trace, "databoard_read: databoard0.4 DATA 0xff");
	EXPECT_HAS(trace, "databoard_pending: databoard0 INT");
	EXPECT_HAS(trace, "databoard_reset: databoard0");
}

TEST_HARNESS_MAIN
