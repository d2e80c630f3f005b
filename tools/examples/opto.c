// SPDX-License-Identifier: GPL-2.0-only
/*
 * Say which inputs of an opto card are energised.
 *
 *	cc opto.c -o opto && ./opto /dev/databoard0.4
 */
#include <err.h>
#include <fcntl.h>
#include <linux/databoard.h>
#include <stdio.h>
#include <sys/ioctl.h>

int main(int argc, char **argv)
{
	struct databoard_info info;
	unsigned int line;
	__u64 inputs;
	int fd;

	if (argc != 2)
		errx(2, "usage: %s DEVICE", argv[0]);
	fd = open(argv[1], O_RDONLY);
	if (fd < 0 || ioctl(fd, DATABOARD_IOC_INFO, &info) ||
	    ioctl(fd, DATABOARD_IOC_GET_INPUTS, &inputs))
		err(1, "%s", argv[1]);

	/* An energised opto input reads 0. */
	inputs ^= info.active_low;
	for (line = 0; line < info.inputs; line++)
		printf("in%u %s\n", line, inputs >> line & 1 ? "on" : "off");
	return 0;
}
