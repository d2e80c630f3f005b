// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each job through the driver, beside a program that does it with bare inb and outb. The
 * simulator makes that program's accesses in one burst, with no system call between them.
 */
#include <linux/rtc.h>

#include "bench.h"

#define ROUNDS	200

#define BURST_WRITE	0x80

void burst_out(struct burst *burst, __u8 port, __u8 value)
{
	if (burst->length + 2 > sizeof(burst->bytes))
		fail("a burst has too many accesses");
	burst->bytes[burst->length++] = port | BURST_WRITE;
	burst->bytes[burst->length++] = value;
}

void burst_in(struct burst *burst, __u8 port)
{
	burst_out(burst, port, 0);
	burst->bytes[burst->length - 2] = port;
}

double burst_ns(const struct burst *burst)
{
	size_t i, copies = sizeof(burst->bytes) / burst->length, length = copies * burst->length;
	int fd = open(SIM "/rack0/burst", O_WRONLY);
	__u8 bytes[sizeof(burst->bytes)];
	__u64 took;

	/* Many copies in one write, so that the write itself counts for little */
	for (i = 0; i < copies; i++)
		memcpy(bytes + i * burst->length, burst->bytes, burst->length);
	took = now_ns();
	if (write(fd, bytes, length) != (ssize_t)length)
		fail("cannot make the bare accesses: %m");
	took = now_ns() - took;
	close(fd);
	return (double)took / copies;
}

static void read_optos(struct burst *burst)
{
	burst_out(burst, PORT_CS, 4);
	burst_in(burst, PORT_DATA);
	burst_out(burst, PORT_CS, 4 | CS_UPPER_GROUP);
	burst_in(burst, PORT_DATA);
}

static void switch_relay(struct burst *burst)
{
	burst_out(burst, PORT_CS, 5);
	burst_out(burst, PORT_DATA, 1);
}

/* The card is polled for as long as it converts, which the caller has turned into a count. */
static void take_sample(struct burst *burst, int polls)
{
	burst_out(burst, PORT_CS, 12);
	burst_out(burst, PORT_C1, 3 + 32 + 64);
	burst_out(burst, PORT_C2, 0);
	while (polls--)
		burst_in(burst, PORT_STAT);
	burst_in(burst, PORT_STAT);
	burst_in(burst, PORT_DATA);
}

/* The six registers of the date and time, with no guard against an update and no pauses */
static void read_hd146818(struct burst *burst)
{
	static const __u8 registers[] = { 0, 2, 4, 7, 8, 9 };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(registers); i++) {
		burst_out(burst, PORT_IC14_MODE, 0x83);
		burst_out(burst, PORT_IC14_C, 0x20);
		burst_out(burst, PORT_IC14_A, registers[i]);
		burst_out(burst, PORT_IC14_C, 0x00);
		burst_out(burst, PORT_IC14_MODE, 0x93);
		burst_out(burst, PORT_IC14_C, 0x40);
		burst_out(burst, PORT_IC14_C, 0xc0);
		burst_in(burst, PORT_IC14_A);
		burst_out(burst, PORT_IC14_C, 0x50);
	}
}

static void read_4012(struct burst *burst)
{
	int digit;

	burst_out(burst, PORT_CS, 0);
	burst_out(burst, PORT_DATA, 0x20);
	burst_out(burst, PORT_C1, 0);
	for (digit = 0; digit < 11; digit++)
		burst_in(burst, PORT_DATA);
}

/* The median of many calls. "other" is the argument of every second one. */
static double call_ns(int fd, unsigned long request, void *arg, void *other)
{
	__u64 times[ROUNDS], began;
	int round;

	for (round = 0; round < ROUNDS; round++) {
		/* A 4012 may be read only 200 times a second. */
		sleep_ns(6 * MS);
		began = now_ns();
		if (ioctl(fd, request, round & 1 ? other : arg))
			fail("a call failed: %m");
		times[round] = now_ns() - began;
	}
	return percentile(times, ROUNDS, 50);
}

void bench_bare(void)
{
	enum { OPTOS, RELAY, SAMPLE, HD146818, CLOCK_4012, JOBS };
	static const char *const names[JOBS] = {
		"16 opto inputs", "one relay", "one 4115 sample", "HD146818 date and time",
		"4012 date and time",
	};
	struct databoard_outputs on = { 1, 1 }, off = { 1, 0 };
	struct databoard_analog_sample sample = { 3 };
	static struct burst bursts[JOBS];
	double driver_ns[JOBS], access_ns;
	struct rtc_time date;
	__u64 inputs;
	int job;

	rack_load("cards=0:4012,4:4011,5:4103,12:4115");
	driver_ns[OPTOS] = call_ns(card_open(4, O_RDONLY), DATABOARD_IOC_GET_INPUTS, &inputs,
				   &inputs);
	driver_ns[RELAY] = call_ns(card_open(5, O_RDWR), DATABOARD_IOC_SET_OUTPUTS, &on, &off);
	driver_ns[SAMPLE] = call_ns(card_open(12, O_RDONLY), DATABOARD_IOC_ANALOG_READ, &sample,
				    &sample);
	driver_ns[HD146818] = call_ns(rtc_open("hd146818"), RTC_RD_TIME, &date, &date);
	driver_ns[CLOCK_4012] = call_ns(rtc_open("4012"), RTC_RD_TIME, &date, &date);

	read_optos(&bursts[OPTOS]);
	access_ns = burst_ns(&bursts[OPTOS]) / 4;
	switch_relay(&bursts[RELAY]);
	take_sample(&bursts[SAMPLE], sim_get("rack0/12/conversion_ns") / access_ns + 1);
	read_hd146818(&bursts[HD146818]);
	read_4012(&bursts[CLOCK_4012]);

	sim_set(0, "rack0/recovery_ns");
	printf("An access of 1 us takes %.2f us with the simulator's own work\n", access_ns / 1e3);
	printf("%-44s %9s %9s\n", "Time for", "bare", "driver");
	for (job = 0; job < JOBS; job++)
		printf("%-44s %6.1f us %6.1f us\n", names[job], burst_ns(&bursts[job]) / 1e3,
		       driver_ns[job] / 1e3);
	/* A bare program reads the clocks far too often, and at any moment of their updates. */
	sim_set(0, "violations");
}
