// SPDX-License-Identifier: GPL-2.0-only
/* The simulator and the device nodes, for tests. */
#include <limits.h>
#include <linux/rtc.h>
#include <poll.h>
#include <sys/syscall.h>

#include "format.h"
#include "rack.h"

int module_remove(const char *name)
{
	return syscall(SYS_delete_module, name, O_NONBLOCK) ? errno : 0;
}

void rack_load(const char *format, ...)
{
	char parameters[2048];

	FORMAT(parameters);
	run("exec modprobe --first-time databoard-sim clocks=0 %s", parameters);
}

void rack_clear(void)
{
	static const char *const modules[] = {
		"pc4680", "rtc_cauc01", "rtc_icm7170", "databoard_sim"
	};
	size_t i;
	int error;

	for (i = 0; i < ARRAY_SIZE(modules); i++) {
		error = module_remove(modules[i]);
		if (error && error != ENOENT)
			fail("cannot unload %s: %s", modules[i], strerror(error));
	}
}

void rack_unload(void)
{
	/* Files that the test left open in debugfs would pin the simulator. */
	closefrom(STDERR_FILENO + 1);
	if (exists(SIM) && sim_get("violations"))
		fail("violations: %s", file_text(SIM "/violation_log"));
	if (exists(BUS) && file_number(BUS "/longest_hold") > 64)
		fail("the bus lock was held for %s accesses", file_text(BUS "/longest_hold"));
	rack_clear();
	if (logged("violations:"))
		fail("there was a violation while the drivers were unloaded");
}

long long sim_get(const char *format, ...)
{
	char name[256];

	FORMAT(name);
	return file_number(SIM "/%s", name);
}

void sim_set(long long value, const char *format, ...)
{
	char name[256], path[PATH_MAX], text[32];
	int error;

	FORMAT(name);
	snprintf(path, sizeof(path), SIM "/%s", name);
	snprintf(text, sizeof(text), "%lld", value);
	error = file_write(path, text);
	if (error)
		fail("cannot set %s to %s: %s", name, text, strerror(error));
}

void expect_violation(const char *text)
{
	const char *log = file_text(SIM "/violation_log");

	if (!strstr(log, text))
		fail("no violation \"%s\" among \"%s\"", text, log);
	sim_set(0, "violations");
}

#define ACCESSES	"rack0/accesses"

long long accesses(void)
{
	long long count = sim_get(ACCESSES);

	sim_set(0, ACCESSES);
	return count;
}

static int must_open(const char *path, int flags)
{
	int fd = open(path, flags | O_CLOEXEC);

	if (fd < 0)
		fail("cannot open %s: %m", path);
	return fd;
}

static void port_access(const char *board, unsigned int offset, __u8 *value, bool write)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), SIM "/%s/ports", board);
	fd = must_open(path, O_RDWR);
	if ((write ? pwrite(fd, value, 1, offset) : pread(fd, value, 1, offset)) != 1)
		fail("cannot reach port %u of %s: %m", offset, board);
	close(fd);
}

__u8 port_in(const char *board, unsigned int offset)
{
	__u8 value;

	port_access(board, offset, &value, false);
	return value;
}

void port_out(const char *board, unsigned int offset, __u8 value)
{
	port_access(board, offset, &value, true);
}

int bus_open(int flags)
{
	return must_open("/dev/databoard0", flags);
}

int card_open(unsigned int address, int flags)
{
	char path[32];

	snprintf(path, sizeof(path), "/dev/databoard0.%u", address);
	return must_open(path, flags);
}

int call(int fd, unsigned long request, const void *arg)
{
	return ioctl(fd, request, arg) < 0 ? errno : 0;
}

bool has_event(int fd, __u64 timeout_ns)
{
	struct timespec timeout = { timeout_ns / SECOND, timeout_ns % SECOND };
	struct pollfd wanted = { .fd = fd, .events = POLLIN };

	return ppoll(&wanted, 1, &timeout, NULL) > 0 && (wanted.revents & POLLIN);
}

struct databoard_event next_whole_event(int fd)
{
	struct databoard_event event;

	if (!has_event(fd, 10 * SECOND))
		fail("no record came");
	if (read(fd, &event, sizeof(event)) != sizeof(event))
		fail("cannot read a record: %m");
	return event;
}

__u16 sure_flags(const struct databoard_event *event)
{
	return timed() ? event->flags : event->flags & ~DATABOARD_EVENT_F_LATE;
}

struct databoard_event next_event(int fd)
{
	struct databoard_event event = next_whole_event(fd);

	event.flags = sure_flags(&event);
	return event;
}

const char *rtc_name(const char *chip)
{
	static char name[8];
	char path[64];
	int i;

	for (i = 0; i < 16; i++) {
		snprintf(name, sizeof(name), "rtc%d", i);
		snprintf(path, sizeof(path), "/sys/class/rtc/%s/name", name);
		if (exists(path) && strstr(file_text("%s", path), chip))
			return name;
	}
	fail("there is no clock named %s", chip);
}

int rtc_open(const char *chip)
{
	char path[32];

	snprintf(path, sizeof(path), "/dev/%s", rtc_name(chip));
	return must_open(path, O_RDWR);
}

time_t rtc_get(int fd)
{
	struct tm tm = {};

	return ioctl(fd, RTC_RD_TIME, &tm) ? -errno : timegm(&tm);
}

int rtc_set(int fd, time_t time)
{
	return call(fd, RTC_SET_TIME, gmtime(&time));
}

time_t utc(const char *text)
{
	struct tm tm = {};

	if (!strptime(text, "%F %T", &tm))
		fail("%s is no time", text);
	return timegm(&tm);
}
