// SPDX-License-Identifier: GPL-2.0-only
/* Whether a card is in use: who has it open, and what it keeps switched on. */
#include <glob.h>
#include <limits.h>
#include <linux/gpio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "users.h"

static unsigned int reasons;

static __printf(2, 3) void reason(const struct difference *change, const char *format, ...)
{
	va_list args;

	printf("%s: ", change->device);
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
	reasons++;
}

static glob_t find(const char *pattern)
{
	glob_t paths = {};

	glob(pattern, 0, NULL, &paths);
	return paths;
}

/* Whether a path is the card's own device, or its gpiochip, tty, IIO device or clock */
static bool belongs_to(const char *path, const char *card)
{
	char target[PATH_MAX + 1];
	struct stat file;

	if (stat(path, &file) || !S_ISCHR(file.st_mode) ||
	    !realpath(textf("/sys/dev/char/%u:%u", major(file.st_rdev), minor(file.st_rdev)),
		      target))
		return false;
	return strstr(strcat(target, "/"), textf("/%s/", card));
}

static void check_files(const struct difference *change)
{
	glob_t files = find("/proc/[0-9]*/fd/*");
	int pid, last = getpid();
	size_t i;

	for (i = 0; i < files.gl_pathc; i++) {
		pid = atoi(files.gl_pathv[i] + strlen("/proc/"));
		if (pid == last || !belongs_to(files.gl_pathv[i], change->device))
			continue;
		reason(change, "%s (process %d) has it open, and would lose it",
		       read_line("/proc/%d/comm", pid) ?: "a program", pid);
		last = pid;
	}
	globfree(&files);
}

/* A line's request outlives the file of its chip. */
static void check_gpio(const struct difference *change)
{
	glob_t chips = find(textf(SYSFS_DEVICES "/%s/*/*/gpiochip*", change->device));
	struct gpio_v2_line_info line = {};
	int fd = -1;

	if (chips.gl_pathc)
		fd = open(textf("/dev/%s", basename(*chips.gl_pathv)), O_RDONLY | O_CLOEXEC);
	for (; !ioctl(fd, GPIO_V2_GET_LINEINFO_IOCTL, &line);
	     line = (struct gpio_v2_line_info){ .offset = line.offset + 1 })
		if (line.flags & GPIO_V2_LINE_FLAG_USED)
			reason(change, "%s holds the GPIO line %s, and would lose it",
			       *line.consumer ? line.consumer : "a program", line.name);
	close(fd);
	globfree(&chips);
}

static void check_triggers(const struct difference *change)
{
	glob_t counts = find(textf("/sys/class/databoard-trigger/%s-*/listeners",
				   change->device));
	size_t i;

	for (i = 0; i < counts.gl_pathc; i++)
		if (atoi(read_line("%s", counts.gl_pathv[i]) ?: ""))
			reason(change, "it is the trigger of a recording, which would end");
	globfree(&counts);
}

static bool is_floating_4013(const struct declaration *card)
{
	return !strcmp(card->type_name, "4013") && !declared_driven(card);
}

/* The outputs take the old safe value, and then the new one. */
static void check_outputs(const struct difference *change, int fd)
{
	const struct declaration *old = &change->running, *new = change->wanted;
	__u64 levels, moving;
	unsigned int bit;
	__u32 groups;

	if (!old->type || !old->type->outputs || ioctl(fd, DATABOARD_IOC_GET_OUTPUTS, &levels))
		return;
	moving = levels ^ declared_safe(old);
	if (new && new->type && new->type->outputs)
		moving |= levels ^ declared_safe(new);
	for (bit = 0; bit < old->type->outputs; bit++) {
		const char *name = old->names[1][bit];

		if (moving >> bit & 1)
			reason(change, "out%u%s would switch %s", bit,
			       *name ? textf(" (%s)", name) : "",
			       (levels ^ declared_active_low(old, true)) >> bit & 1 ? "off" : "on");
	}

	if (ioctl(fd, DATABOARD_IOC_4013_GET_DRIVE, &groups))
		return;
	if (groups && (is_floating_4013(old) || (new && is_floating_4013(new))))
		reason(change, "its outputs would stop driving");
	else if (new && !is_floating_4013(new) &&
		 groups != (DATABOARD_4013_GROUP_A | DATABOARD_4013_GROUP_B))
		reason(change, "its outputs would begin to drive");
}

static void check_other_outputs(const struct difference *change, int fd)
{
	struct databoard_stepper_status axis;
	struct databoard_serial_status port;

	if (!ioctl(fd, DATABOARD_IOC_SERIAL_STATUS, &port) && port.outputs)
		reason(change, "its spare outputs would switch off");
	if (ioctl(fd, DATABOARD_IOC_STEPPER_STATUS, &axis))
		return;
	if (axis.lines)
		reason(change, "its control lines would switch off");
}

static void check_motors(const struct difference *change, int fd)
{
	struct databoard_stepper_status axis;
	struct databoard_motors motors;

	if (!ioctl(fd, DATABOARD_IOC_GET_MOTORS, &motors) &&
	    (motors.clockwise | motors.anticlockwise | motors.coast))
		reason(change, "its motors would brake");
	if (!ioctl(fd, DATABOARD_IOC_STEPPER_STATUS, &axis) &&
	    axis.flags & (DATABOARD_AXIS_MOVING | DATABOARD_AXIS_RUNNING))
		reason(change, "its motor would stop");
	if (atoi(read_line(SYSFS_DEVICES "/%s/commanded", change->device) ?: ""))
		reason(change, "its servo would be reset");
}

bool report_use(const struct difference *change)
{
	int fd;

	reasons = 0;
	if (change->wanted && change->running.type && change->running.type->conducts_at_reset &&
	    change->wanted->type != change->running.type)
		reason(change, "if it is a 4005, it would conduct on every output");
	if (!change->bound)
		return reasons;
	check_files(change);
	check_gpio(change);
	check_triggers(change);
	fd = open(textf("/dev/%s", change->device), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0) {
		reason(change, "it cannot be opened to see what is switched on: %m");
		return true;
	}
	check_outputs(change, fd);
	check_other_outputs(change, fd);
	check_motors(change, fd);
	close(fd);
	return reasons;
}
