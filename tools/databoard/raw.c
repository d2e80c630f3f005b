// SPDX-License-Identifier: GPL-2.0-only
/* databoard raw: strobes, reads and waits on a card that has no driver of its own. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "cli.h"
#include "json.h"

#define DEFAULT_WAIT_US	100000

static const struct {
	const char *name;
	bool readable, writable;
} ports[] = {
	[DATABOARD_RAW_DATA] = { "data", true, true },
	[DATABOARD_RAW_STAT] = { "stat", true, false },
	[DATABOARD_RAW_OPS] = { "ops", true, false },
	[DATABOARD_RAW_C1] = { "c1", false, true },
	[DATABOARD_RAW_C2] = { "c2", false, true },
	[DATABOARD_RAW_C3] = { "c3", false, true },
	[DATABOARD_RAW_C4] = { "c4", false, true },
};

static __u8 parse_port(const char *text, bool write)
{
	size_t port;

	for (port = DATABOARD_RAW_DATA; port < ARRAY_SIZE(ports); port++)
		if (!strcasecmp(text, ports[port].name) &&
		    (write ? ports[port].writable : ports[port].readable))
			return port;
	if (write)
		usage_error("cannot write to '%s'; there are data, c1, c2, c3 and c4", text);
	usage_error("cannot read '%s'; there are data, stat and ops", text);
}

static __u32 parse_time(const char *text)
{
	__u64 us = (parse_duration(text, "a step's time") + 999) / 1000;

	if (!us || us > DATABOARD_RAW_MAX_US)
		usage_error("a step's time must be from 1us to 10s, not '%s'", text);
	return us;
}

/* From PORT/MASK=VALUE[,TIME], with the equals sign gone */
static struct databoard_raw_step parse_wait(char *mask, char *time)
{
	struct databoard_raw_step step = { .op = DATABOARD_RAW_WAIT };

	step.port = parse_port(strsep(&mask, "/"), false);
	if (!mask || !time)
		usage_error("a wait has the form wait:PORT/MASK=VALUE, as in wait:stat/0x80=0");
	step.mask = parse_number(mask, 1, 0xff, "a mask");
	step.value = parse_number(strsep(&time, ","), 0, 0xff, "a value");
	step.time_us = time ? parse_time(time) : DEFAULT_WAIT_US;
	if (step.value & ~step.mask)
		usage_error("the value 0x%02x has bits outside the mask 0x%02x, and can never come",
			    step.value, step.mask);
	return step;
}

static struct databoard_raw_step parse_step(const char *text)
{
	struct databoard_raw_step step = {};
	char *value = strdupa(text), *name = strsep(&value, "=");

	if (!strncasecmp(name, "wait:", strlen("wait:")))
		return parse_wait(name + strlen("wait:"), value);
	if (!strncasecmp(text, "delay:", strlen("delay:"))) {
		step.op = DATABOARD_RAW_DELAY;
		step.time_us = parse_time(text + strlen("delay:"));
	} else {
		step.op = value ? DATABOARD_RAW_WRITE : DATABOARD_RAW_READ;
		step.port = parse_port(name, value);
		step.value = value ? parse_number(value, 0, 0xff, "a value") : 0;
	}
	return step;
}

static void show_reads_json(const struct databoard_raw_transfer *transfer)
{
	struct json_writer out = { .stream = stdout };
	const struct databoard_raw_step *step;

	json_open(&out, NULL, '{');
	json_number(&out, "done", "%u", transfer->done);
	json_open(&out, "reads", '[');
	for (step = transfer->step; step < transfer->step + transfer->done; step++) {
		if (step->op != DATABOARD_RAW_READ)
			continue;
		json_open(&out, NULL, '{');
		json_text(&out, "port", ports[step->port].name);
		json_number(&out, "value", "%u", step->result);
		json_close(&out, '}');
	}
	json_close(&out, ']');
	json_close(&out, '}');
}

static void show_reads(const struct databoard_raw_transfer *transfer)
{
	const struct databoard_raw_step *step;

	if (json) {
		show_reads_json(transfer);
		return;
	}
	for (step = transfer->step; step < transfer->step + transfer->done; step++)
		if (step->op == DATABOARD_RAW_READ)
			printf("0x%02x\n", step->result);
}

static int run_steps(int argc, char **argv)
{
	struct databoard_raw_transfer transfer = {};
	unsigned int total_us = 0;
	struct device card;
	char what[64];
	char **steps;
	int error;

	no_options(argc, argv);
	need_operands(argc, argv, 2, argc);
	steps = argv + optind + 1;
	for (; steps[transfer.count]; transfer.count++) {
		if (transfer.count == DATABOARD_RAW_MAX_STEPS)
			usage_error("a transfer has at most %d steps", DATABOARD_RAW_MAX_STEPS);
		transfer.step[transfer.count] = parse_step(steps[transfer.count]);
		total_us += transfer.step[transfer.count].time_us;
	}
	if (total_us > DATABOARD_RAW_MAX_US)
		usage_error("the waits and delays of a transfer may add up to 10s at most");

	card_open(&card, argv[optind], O_RDWR);
	need_type(&card, "5070 4083 4084 raw");
	/* Catch the signals, so that an interrupted transfer can say how far it came. */
	catch_stop();
	error = ioctl(card.fd, DATABOARD_IOC_RAW_TRANSFER, &transfer) ? errno : 0;
	if (error == EPERM)
		die("raw transfers need the capability CAP_SYS_RAWIO; run as root");
	show_reads(&transfer);
	if (error == ETIMEDOUT)
		die("%s: step %u (%s) timed out with %s at 0x%02x; the rest did not run",
		    card.name, transfer.done + 1, steps[transfer.done],
		    ports[transfer.step[transfer.done].port].name,
		    transfer.step[transfer.done].result);
	snprintf(what, sizeof(what), "go on after %u of %u steps", transfer.done, transfer.count);
	if (error)
		device_failed(&card, error, what);
	return EXIT_SUCCESS;
}

static const struct command raw_command = {
	.name = "raw",
	.arguments = "[OPTION...] CARD STEP...",
	.summary = "Send strobes to a card of type 5070, 4083, 4084 or raw",
	.group = GROUP_OTHER,
	.help = "\n"
		"Steps, all checked before any runs:\n"
		" PORT=VALUE                   write to data, c1, c2, c3 or c4\n"
		" PORT                         read data, stat or ops, and print the byte\n"
		" wait:PORT/MASK=VALUE[,TIME]  read until the masked bits match; 100ms at most,\n"
		"                              unless TIME says otherwise\n"
		" delay:TIME                   let time pass\n"
		"\n"
		"Examples:\n"
		" databoard raw 24 stat data\n"
		" databoard raw 24 c1=3 c2=0 wait:stat/0x80=0,10ms data\n"
		" databoard raw 24 data=0xff delay:50ms data=0\n",
	.reports = true,
	.run = run_steps,
};

COMMAND(raw_command);
