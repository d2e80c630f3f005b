// SPDX-License-Identifier: GPL-2.0-only
/*
 * Scan channels 0-3 of a 4115 and the inputs of a digital card on the converter's
 * clock, in one epoll loop, and print a number of scans.
 *
 *	cc acquire.c -o acquire && ./acquire /dev/databoard0.12 /dev/databoard0.4 64 100
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/databoard.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <unistd.h>

struct card {
	const char *path;
	int fd;
	__u32 sequence;
};

static struct databoard_analog_info range;
static unsigned long scans_left, lost;

static void start(struct card *card, int epoll, __u32 hz)
{
	struct epoll_event wanted = { .events = EPOLLIN, .data.ptr = card };
	struct databoard_trigger_config trigger = { .hz = hz };

	if (ioctl(card->fd, DATABOARD_IOC_SET_TRIGGER, &trigger)) {
		if (errno == ERANGE)
			errx(1, "%s: the highest rate is %u Hz", card->path, trigger.hz);
		err(1, "%s: cannot tick at %u Hz", card->path, hz);
	}
	if (epoll_ctl(epoll, EPOLL_CTL_ADD, card->fd, &wanted))
		err(1, "epoll");
}

static void show(const struct databoard_event *event)
{
	double scale = range.span_uv / 1e6 / (1 << range.bits);
	int i;

	if (event->type == DATABOARD_EVENT_INPUTS)
		printf("%.6f inputs 0x%llx\n", event->timestamp_ns / 1e9, event->value);
	if (event->type == DATABOARD_EVENT_ANALOG_TIMEOUT)
		errx(1, "the 4115 stays busy");
	if (event->type != DATABOARD_EVENT_ANALOG)
		return;

	/* Four channels fill one record. */
	printf("%.6f volts", event->timestamp_ns / 1e9);
	for (i = 0; i < DATABOARD_ANALOG_PER_RECORD; i++)
		printf(" %.3f", ((__u16)(event->value >> 16 * i) - (int)range.zero) * scale);
	putchar('\n');
	scans_left--;
}

static void drain(struct card *card)
{
	struct databoard_event events[64];
	ssize_t got = read(card->fd, events, sizeof(events));
	size_t i;

	if (got < 0)
		err(1, "%s", card->path);
	for (i = 0; i < got / sizeof(*events) && scans_left; i++) {
		lost += events[i].sequence - card->sequence;
		card->sequence = events[i].sequence + 1;
		show(&events[i]);
	}
}

int main(int argc, char **argv)
{
	struct card cards[2] = {}, *analog = &cards[0];
	int i, epoll = epoll_create1(0);
	struct epoll_event ready;
	__u32 channels = 0x0f;

	if (argc != 5)
		errx(2, "usage: %s ANALOG-DEVICE DIGITAL-DEVICE HZ SCANS", argv[0]);
	scans_left = strtoul(argv[4], NULL, 10);
	for (i = 0; i < 2; i++) {
		cards[i].path = argv[1 + i];
		cards[i].fd = open(cards[i].path, O_RDONLY);
		if (cards[i].fd < 0)
			err(1, "%s", cards[i].path);
	}
	if (ioctl(analog->fd, DATABOARD_IOC_ANALOG_INFO, &range) ||
	    ioctl(analog->fd, DATABOARD_IOC_ANALOG_SET_CHANNELS, &channels))
		err(1, "%s", analog->path);
	if (!range.span_uv)
		errx(1, "%s: the range of mode %u is unknown", analog->path, range.mode);
	for (i = 0; i < 2; i++)
		start(&cards[i], epoll, strtoul(argv[3], NULL, 10));

	while (scans_left) {
		if (epoll_wait(epoll, &ready, 1, -1) == 1)
			drain(ready.data.ptr);
		else if (errno != EINTR)
			err(1, "epoll");
	}
	if (lost)
		errx(1, "%lu records were lost", lost);
	return 0;
}
