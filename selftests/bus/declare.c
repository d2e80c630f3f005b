// SPDX-License-Identifier: GPL-2.0-only
/* Declaring cards, by parameter and at run time. Machine: timed */
#include "digital.h"
#include "harness.h"

#define ARRAY(...)	((const char *const []){ __VA_ARGS__, NULL })

static struct databoard_scan scan(void)
{
	struct databoard_scan result;
	int fd = bus_open(O_RDONLY);

	if (call(fd, DATABOARD_IOC_SCAN, &result))
		fail("the bus cannot be walked: %m");
	close(fd);
	return result;
}

/* A rack that no driver has touched */
static void driverless(const char *cards)
{
	rack_load("attach=0 declare=0 cards=%s", cards);
	sim_set(1, "rack0/attached");
}

RACK_TEST(lists_may_be_typed_in_many_ways)
{
	const char *const *list = ARRAY("5:4103:safe=0x00a0,8:4085", "5:4103:SAFE=0X00A0,8:4085\n",
		" 5 : 4103 : safe = 160 , 8 : 4085 ", "0x05:4103:safe=0160,08:4085,",
		"0.5:4103:safe=160,0.0x8:4085\r\n", "5:4103:safe=160,8:4085\r",
		"5:4103:safe=160 8:4085", "\357\273\2775:4103:safe=160\r\n\r\n8:4085\r\n",
		"5:4103:safe=160,\t8:4085,,\n");

	rack_load("declare=0 cards=5:4103,8:4085");
	for (; *list; list++) {
		ASSERT_EQ(0, file_write(BUS "/new_card", *list))
			TH_LOG("%s", *list);
		EXPECT_EQ(BIT(5) | BIT(8), scan().bound);
		EXPECT_EQ(0xa0, sim_get("rack0/5/outputs"));
		ASSERT_EQ(0, file_write(BUS "/delete_card", *list));
		EXPECT_EQ(0, scan().declared);
		ASSERT_EQ(0, call(bus_open(O_RDWR), DATABOARD_IOC_RESET, NULL));
	}
}

RACK_TEST(a_bad_entry_names_its_fault_and_declares_none_of_the_list)
{
	const char *const *row = ARRAY("64:4011", "from 0 to 63", "-1:4011", "from 0 to 63",
		"four:4011", "from 0 to 63", "4", "expected ADDRESS:TYPE",
		"4:", "letters and digits",
		"4:40/11", "letters and digits", "4:0123456789abcdef", "1 to 15",
		"8.4:4011", "from 0 to 7", "1.4:4011", "all on bus 0", "4:4011:", "name=value",
		"4:4011:safe", "name=value", "4:4011:safe=1", "has no option \"safe\"; it has name",
		"6:4095:safe=0x10000", "from 0 to 65535", "6:4095:safe=", "expected a number",
		"6:4095:safe=1:safe=2", "given twice", "9:4013:d4=up", "one of low high",
		"6:4095:sfae=1", "it has safe", "18:4002:safe=1", "it has none",
		"5:4011", "address 5 is declared twice");
	char list[64];

	rack_load("declare=0 cards=4:4011,5:4103,6:4095,9:4013");
	for (accesses(); *row; row += 2) {
		log_forget();
		snprintf(list, sizeof(list), "5:4103:safe=1,%s", row[0]);
		EXPECT_NE(0, file_write(BUS "/new_card", list));
		EXPECT_EQ(1, logged(row[1]))
			TH_LOG("%s", list);
		EXPECT_FALSE(exists(BUS ".5"));
	}
	EXPECT_EQ(EINVAL, file_write(BUS "/new_card", "\n"));
	EXPECT_NE(0, sh("printf '5\\000:\\0004\\000' >" BUS "/new_card"));
	EXPECT_EQ(1, logged("NUL byte"));
	EXPECT_EQ(0, accesses());
}

RACK_TEST(deleting_checks_the_whole_list_and_the_types)
{
	rack_load("cards=4:4011,5:4103");
	EXPECT_EQ(ENOENT, file_write(BUS "/delete_card", "4,6"));
	EXPECT_EQ(ENOENT, file_write(BUS "/delete_card", "4:4103"));
	EXPECT_EQ(1, logged("no 4103 is declared at address 4"));
	EXPECT_EQ(BIT(4) | BIT(5), scan().bound);
	EXPECT_EQ(0, file_write(BUS "/delete_card", "4"));
	EXPECT_FALSE(exists("/dev/databoard0.4"));
}

RACK_TEST(drivers_load_by_modalias_and_an_unknown_type_stays_unbound)
{
	module_remove("databoard_digital");
	ASSERT_FALSE(exists("/sys/module/databoard_digital"));
	driverless("4:4011");
	run("modprobe pc4680 'cards=\"4:4011, 7:Z80X\"'");
	EXPECT_STREQ("databoard:4011", file_text(BUS ".4/modalias"));
	EXPECT_HAS(file_text(BUS ".4/uevent"), "MODALIAS=databoard:4011");
	EXPECT_EQ(BIT(4), scan().bound);
	EXPECT_EQ(BIT(4) | BIT(7), scan().declared);
	EXPECT_EQ(1, logged("databoard0.7: no driver knows type z80x"));
	EXPECT_HAS(run("databoard list"), "databoard0.7   z80x   (no driver)");
	EXPECT_EQ(-1, open("/dev/databoard0.7", O_RDONLY));
	EXPECT_EQ(ENODEV, errno);
}

RACK_TEST(bad_parameters_fail_before_the_rack_is_reset)
{
	const char *const *row = ARRAY("cards=4", "expected ADDRESS:TYPE",
		"cards=64:4011", "from 0 to 63", "cards=4:4011,4:4103", "declared twice",
		"cards=5:4103:safe=x", "expected a number", "prom=2716", "expected none, 2764",
		"io=0x310", "a multiple of 0x20", "io=0x400", "below 0x400",
		"io=0", "multiple of 0x20",
		"io=0x300 irq=16", "IRQ 2 to 15", "io=0x300,0x320 irq=9,5", "only one converter",
		"io=0x300 cards=1.4:4011", "no converter for it",
		"io=0x300", "another module provides pc4680.0");

	driverless("4:4011,5:4103");
	for (; *row; row += 2) {
		log_forget();
		EXPECT_NE(0, sh("exec modprobe pc4680 %s", row[0]));
		EXPECT_EQ(1, logged(row[1]))
			TH_LOG("%s", row[0]);
		EXPECT_FALSE(exists(BUS));
	}
	EXPECT_EQ(0, sim_get("rack0/resets"));
	EXPECT_FALSE(strstr(file_text("/proc/ioports"), "pc4680"));
	EXPECT_FALSE(strstr(file_text("/proc/interrupts"), "pc4680"));
}

RACK_TEST(an_empty_slot_or_another_card_is_not_reset)
{
	driverless("4:4011");
	sim_set(0, "rack0/present");
	EXPECT_NE(0, sh("modprobe pc4680"));
	EXPECT_EQ(1, logged("no converter at 0x300: its latches read 0xff"));

	sim_set(1, "rack0/present");
	sim_set(1, "rack0/foreign");
	accesses();
	EXPECT_NE(0, sh("modprobe pc4680"));
	EXPECT_EQ(1, logged("another card may be there"));
	EXPECT_EQ(1, accesses());
	EXPECT_EQ(0, sim_get("rack0/resets"));
}

RACK_TEST(a_scan_reports_what_answers_and_writes_to_nothing)
{
	struct databoard_scan result;

	driverless("1:4005,3:4008,4:4011,5:4103,8:4085,63:4011");
	sim_set(0x7fff, "rack0/3/inputs");
	sim_set(0xeffffffff, "rack0/8/inputs");
	sim_set(0xfffe, "rack0/63/inputs");
	run("modprobe pc4680 cards=4:4011");
	EXPECT_EQ(1, logged("undeclared cards answer at 3,8,63"));
	result = scan();
	EXPECT_EQ(BIT(4), result.declared);
	EXPECT_EQ(BIT(3) | BIT(8) | BIT(63), result.answering);
	EXPECT_EQ(0, sim_get("rack0/1/output_edges") + sim_get("rack0/5/output_edges"));
	EXPECT_EQ(1, sim_get("rack0/resets"));
}

RACK_TEST(several_converters_have_their_own_cards_and_one_interrupts)
{
	struct databoard_info info;
	int fd;

	rack_load("racks=2 declare=0 cards=5:4103,8:4085");
	ASSERT_EQ(0, module_remove("pc4680"));
	EXPECT_NE(0, sh("modprobe pc4680 cards=2.5:4103"));
	run("modprobe pc4680 cards=5:4103:safe=1,1.5:4103:safe=2,1.8:4085");
	EXPECT_EQ(1, sim_get("rack0/5/outputs"));
	EXPECT_EQ(2, sim_get("rack1/5/outputs"));
	EXPECT_NE(0, file_number(BUS "/irq"));
	EXPECT_FALSE(exists("/dev/databoard0.8"));

	fd = open("/dev/databoard1.8", O_RDONLY);
	ASSERT_EQ(0, call(fd, DATABOARD_IOC_INFO, &info));
	EXPECT_EQ(1, info.bus);
	EXPECT_EQ(DATABOARD_INFO_POLLED, info.flags);
	next_event(fd);
	sim_set(IDLE_4085 & ~INT(1), "rack1/8/inputs");
	EXPECT_EQ(INT(1), next_event(fd).changed);
}

TEST_HARNESS_MAIN
