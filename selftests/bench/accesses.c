// SPDX-License-Identifier: GPL-2.0-only
/* Port accesses for each job: the manuals' routines beside the drivers, on one rack. */
#include "bench.h"

#define NVRAM	"/sys/bus/nvmem/devices/databoard0-nvram/nvmem"

#define out(port, value)	port_out("rack0", port, value)
#define inp(port)		port_in("rack0", port)

enum { OPTO, RELAY, REGISTER, HD146818, CLOCK_4012, SAMPLE, JOBS };

static void manual_get(__u8 reg)
{
	static const __u8 steps[][2] = {
		{ 15, 0x83 }, { 14, 0xd0 }, { 14, 0x50 }, { 14, 0x70 }, { 12 }, { 14, 0x60 },
		{ 14, 0x40 }, { 14, 0xc0 }, { 15, 0x93 },
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(steps); i++)
		out(steps[i][0], steps[i][0] == 12 ? reg : steps[i][1]);
	inp(12);
	out(14, 0x50);
	out(14, 0xd0);
	expect_violation("two drivers");
}

/* The sheet's routine reads eleven digits, and all again if one was the mark of a tick. */
static void manual_4012(void)
{
	bool marked;
	int digit;

	do {
		out(1, 0);
		out(0, 0x20);
		out(2, 0);
		for (digit = 0, marked = false; digit < 11; digit++)
			marked |= (inp(0) & 15) == 15;
	} while (marked);
	/* Through debugfs, a slow PC misses the card's window. Only the count matters here. */
	sim_set(0, "violations");
}

static void manual(long long *counts)
{
	static const __u8 time_registers[] = { 0, 2, 4, 7, 8, 9 };
	int i;

	inp(7);
	accesses();
	for (i = 0; i < 16; i++) {
		out(1, i & 1 ? 0x84 : 4);
		inp(0);
	}
	counts[OPTO] = accesses();
	out(1, 5);
	out(0, 1);
	counts[RELAY] = accesses();
	manual_get(14);
	counts[REGISTER] = accesses();
	for (i = 0; i < 6; i++)
		manual_get(time_registers[i]);
	counts[HD146818] = accesses();
	manual_4012();
	accesses();
	manual_4012();
	counts[CLOCK_4012] = accesses();

	sim_set(0, "rack0/12/busy_polls");
	out(1, 12);
	out(2, 3 + 32 + 64);
	out(3, 0);
	while (inp(1) >= 128)
		;
	inp(1);
	inp(0);
	counts[SAMPLE] = accesses() - sim_get("rack0/12/busy_polls");
}

static void driver(long long *counts)
{
	int opto = card_open(4, O_RDONLY), relays = card_open(5, O_RDWR);
	int adc = card_open(12, O_RDONLY), nvram = open(NVRAM, O_RDONLY);
	int hd146818 = rtc_open("hd146818"), clock_4012 = rtc_open("4012");
	struct databoard_analog_sample sample = { 3 };
	long long count;
	int job, round;
	char byte;

	/* The fewest of several: a clock may tick in any, and a 4005 be written again. */
	for (job = 0; job < JOBS; job++) {
		counts[job] = 1000;
		for (round = 0; round < 4; round++) {
			sim_set(0, "rack0/12/busy_polls");
			accesses();
			if (job == OPTO)
				get_inputs(opto);
			else if (job == RELAY)
				set_outputs(relays, 1, round & 1);
			else if (job == REGISTER && read(nvram, &byte, 1) != 1)
				fail("cannot read the clock's RAM: %m");
			else if (job == HD146818 || job == CLOCK_4012)
				rtc_get(job == HD146818 ? hd146818 : clock_4012);
			else if (job == SAMPLE)
				call(adc, DATABOARD_IOC_ANALOG_READ, &sample);
			count = accesses() - 2 * sim_get("rack0/12/busy_polls");
			counts[job] = count < counts[job] ? count : counts[job];
		}
	}
}

void bench_accesses(void)
{
	/* The fewest follow from the cards' registers, and a select in each hold of the lock. */
	static const struct {
		const char *name;
		int fewest;
	} jobs[JOBS] = {
		{ "16 opto inputs", 4 }, { "one relay", 2 }, { "one HD146818 register", 9 },
		{ "HD146818 date and time, with its guard", 63 }, { "4012 date and time", 14 },
		{ "one 4115 sample, busy polls aside", 6 },
	};
	long long by_manual[JOBS], by_driver[JOBS], polls;
	int job;

	rack_load("attach=0");
	manual(by_manual);
	sim_set(1, "rack0/attached");
	run("modprobe pc4680");
	driver(by_driver);

	printf("%-44s %6s %6s %6s\n", "Accesses", "manual", "driver", "fewest");
	for (job = 0; job < JOBS; job++)
		printf("%-44s %6lld %6lld %6d\n", jobs[job].name, by_manual[job], by_driver[job],
		       jobs[job].fewest);

	/* A 4005's outputs are written again ten times a second. */
	if (file_write(BUS "/delete_card", "1:4005"))
		fail("cannot remove the 4005");
	sleep_ns(2 * SECOND);
	polls = file_number(BUS "/polls") + file_number(BUS "/interrupts");
	accesses();
	sleep_ns(60 * SECOND);
	printf("%-44s %6s %6lld %6d, and %lld wake-ups\n", "a minute of an idle rack, no 4005",
	       "", accesses(), 0,
	       file_number(BUS "/polls") + file_number(BUS "/interrupts") - polls);
}
