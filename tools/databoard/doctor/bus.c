// SPDX-License-Identifier: GPL-2.0-only
/* databoard doctor: a converter, its interrupt, and the addresses that nobody declared. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "doctor.h"
#include "modprobe.h"

#define WINDOW_PORTS	16
/* The slowest rate is 2 Hz. */
#define TICK_PATIENCE_MS 3000
#define TICKS_WANTED	3

/*
 * What the log says of the last load, if only part of a converter's window answered. A load
 * that failed leaves no attribute to read, so this is the one finding that rests on the log.
 */
static char partial[256];
static unsigned int partial_bus;

static unsigned long counter(const char *bus, const char *name)
{
	return strtoul(read_line(SYSFS_DEVICES "/%s/%s", bus, name) ?: "", NULL, 10);
}

/* This converter's entry in one of the module's lists, or -1 */
static long parameter(const char *name, unsigned int number)
{
	const char *text = converter_parameter(name, number);

	return *text ? strtol(text, NULL, 0) : -1;
}

static void check_window(const char *bus, unsigned int number)
{
	long io = parameter("io", number);

	if (io < 0)
		finding(GOOD, bus, "window", "a simulated converter answered at loading");
	else
		finding(GOOD, bus, "window", "a converter answered at loading, at %#lx-%#lx", io,
			io + WINDOW_PORTS - 1);
}

/* Each load begins with converter 0, and ends what was known of the one before. */
static void take_outcome(const char *message)
{
	unsigned int number;
	int start = 0;

	if (sscanf(message, "pc4680 pc4680.%u: %n", &number, &start) != 1 || !start)
		return;
	message += start;
	if (strstr(message, "only part of ") == message) {
		snprintf(partial, sizeof(partial), "%s", message);
		partial_bus = number;
	} else if (!number && (strstr(message, "databoard0 at ") ||
			       strstr(message, "no converter at "))) {
		*partial = '\0';
	}
}

bool examine_partial_window(void)
{
	each_log_message(take_outcome);
	if (!*partial || read_line(SYSFS_DEVICES "/databoard%u/state", partial_bus))
		return false;
	finding(FAILED, "pc4680", "window", "%s", partial);
	return true;
}

static void observe_line(const char *bus, unsigned long irq)
{
	FILE *file = fopen("/proc/interrupts", "re");
	char *line = NULL, *end, *from, *to;
	size_t size;

	if (!file)
		return;
	while (getline(&line, &size, file) > 0) {
		if (strtoul(line, &end, 10) != irq || *end != ':')
			continue;
		/* What follows the counts: the controller, edge or level, and who shares it */
		end += 1 + strspn(end + 1, " 0123456789");
		for (from = end, to = end; *from && *from != '\n'; from++)
			if (*from != ' ' || from[1] != ' ')
				*to++ = *from;
		*to = '\0';
		finding(OBSERVED, bus, "interrupt", "IRQ %lu is %s", irq, end);
	}
	free(line);
	fclose(file);
}

/* At the rate that the clock has, since its square-wave pin would follow a change */
static int ticks_by_interrupt(int fd)
{
	__u64 deadline = monotonic_ns() + TICK_PATIENCE_MS * 1000000ULL;
	struct databoard_trigger_config config = {};
	struct pollfd ready = { .fd = fd, .events = POLLIN };
	struct databoard_event event;
	int ticks = 0;

	if (ioctl(fd, DATABOARD_IOC_SET_TRIGGER, &config))
		return -errno;
	while (ticks < TICKS_WANTED && monotonic_ns() < deadline)
		if (poll(&ready, 1, 100) > 0 && read(fd, &event, sizeof(event)) > 0)
			ticks += event.type == DATABOARD_EVENT_TICK &&
				 !(event.flags & DATABOARD_EVENT_F_POLLED);
	ioctl(fd, DATABOARD_IOC_CLEAR_TRIGGER);
	return ticks;
}

static void check_interrupt(const char *bus, unsigned int number, int fd)
{
	unsigned long irq = counter(bus, "irq"), faults = counter(bus, "irq_faults");
	long asked = parameter("irq", number);
	int ticks;

	if (!irq && (!asked || (asked < 0 && number))) {
		finding(GOOD, bus, "interrupt", "polled, as configured");
		finding(UNKNOWN, bus, "window",
			"with no interrupt, its first 8 ports are untested; behind an ISA bridge, try 'databoard blink'");
		return;
	}
	if (!irq) {
		finding(WARNING, bus, "interrupt",
			"polled, since none came at loading; fit jumper S1, or give irq=0");
		return;
	}

	observe_line(bus, irq);
	ticks = ticks_by_interrupt(fd);
	if (ticks < 0)
		finding(UNKNOWN, bus, "interrupt", "cannot start the clock's ticks: %s",
			strerror(-ticks));
	else if (ticks < TICKS_WANTED)
		finding(FAILED, bus, "interrupt",
			"the clock's ticks do not arrive on IRQ %lu; check jumper S1 and the log",
			irq);
	else if (faults)
		finding(WARNING, bus, "interrupt",
			"IRQ %lu works, but stuck or chattered %lu times", irq, faults);
	else
		finding(GOOD, bus, "interrupt", "the clock's ticks arrive on IRQ %lu", irq);
}

static void check_undeclared(const char *bus, int fd)
{
	unsigned long accesses = counter(bus, "accesses");
	__u64 took = monotonic_ns();
	struct databoard_scan scan;
	unsigned int address;

	if (ioctl(fd, DATABOARD_IOC_SCAN, &scan)) {
		finding(FAILED, bus, "scan", "%s", strerror(errno));
		return;
	}
	took = monotonic_ns() - took;
	accesses = counter(bus, "accesses") - accesses;

	for (address = 0; address < DATABOARD_ADDRESSES; address++)
		if (scan.answering >> address & 1)
			finding(WARNING, bus, "scan", "an undeclared card answers at address %u",
				address);
	finding(OBSERVED, bus, "empty", "%d of %d undeclared addresses read 0xff",
		__builtin_popcountll(~(scan.declared | scan.answering)),
		__builtin_popcountll(~scan.declared));
	if (accesses)
		finding(OBSERVED, bus, "access", "%.2f us each over %lu, with the driver's work",
			took / 1e3 / accesses, accesses);
}

static bool check_state(const char *bus, unsigned int number)
{
	unsigned long failures = counter(bus, "power_failures");
	const char *state = read_line(SYSFS_DEVICES "/%s/state", bus) ?: "";

	if (!strcmp(state, "failed")) {
		finding(FAILED, bus, "rack", "%s", rack_failure(number).text);
		return false;
	}
	if (!strcmp(state, "irq-fault"))
		finding(FAILED, bus, "rack", "its interrupt is stuck or chatters; see the log");
	else
		finding(GOOD, bus, "rack", "in service, after %lu power failures", failures);
	return true;
}

static void check_witness_of(const char *bus)
{
	const char *witness = read_line(SYSFS_DEVICES "/%s/witness", bus);

	if (witness && !strcmp(witness, "none"))
		finding(UNKNOWN, bus, "witness",
			"none, so a loss of power or cable goes unnoticed; wire an input to read 0, and declare it as in alive=in15");
	else if (witness)
		finding(GOOD, bus, "witness", "reads 0, so the rack has power and a cable");
}

bool examine_bus(unsigned int number)
{
	char bus[16], card[DATABOARD_NAME_SIZE];
	unsigned int address;
	int fd;

	snprintf(bus, sizeof(bus), "databoard%u", number);
	if (!read_line(SYSFS_DEVICES "/%s/state", bus))
		return false;
	check_window(bus, number);
	examine_watchdogs(bus);
	if (!check_state(bus, number))
		return true;
	check_witness_of(bus);
	if (!read_line("/sys/class/databoard-chip/%s-hd146818/square_wave_hz", bus))
		finding(WARNING, bus, "clock", "its HD146818 did not answer at loading");

	fd = doctor_open(bus, "interrupt");
	if (fd >= 0) {
		check_interrupt(bus, number, fd);
		check_undeclared(bus, fd);
		close(fd);
	}
	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		snprintf(card, sizeof(card), "%s.%u", bus, address);
		examine_card(card);
	}
	return true;
}
