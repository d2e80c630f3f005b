// SPDX-License-Identifier: GPL-2.0-only
/*
 * Seeded fuzzing of the kernel's own tty, GPIO, IIO and rtc ioctls on the simulated
 * devices, which must all work afterwards. DATABOARD_SEED gives another run.
 * Machine: timed
 */
#include <glob.h>
#include <limits.h>
#include <linux/iio/buffer.h>
#include <linux/iio/events.h>
#include <linux/rtc.h>
#include <stddef.h>
#include <stdint.h>

#include "digital.h"
#include "fuzz.h"
#include "tty.h"

#define CARDS		"0:4012,4:4011,5:4103,8:4085,9:4013,12:4115,20:4117:baud=9600"
#define IIO		"/sys/bus/iio/devices/iio:device0/"
#define CALLS_AN_OPEN	60
#define CALLS_A_FILE	30
#define SIZE_IN_NUMBER	SIZE_MAX

/* struct termios2, which cannot be included beside the C library's termios */
#define TERMIOS2	__u32[11]
#define GET_TERMIOS2	_IOR('T', 0x2a, TERMIOS2)
#define SET_TERMIOS2	_IOW('T', 0x2b, TERMIOS2)

union argument {
	__u32 word[256];
	int fd;
	struct serial_rs485 rs485;
	struct rtc_wkalrm alarm;
	struct gpiohandle_request handle;
	struct gpioevent_request event;
	struct gpio_v2_line_request request;
	struct gpio_v2_line_config config;
};

/* An argument begins as "getter" returns it or "prepare" makes it, and is then damaged. */
struct request {
	const char *name;
	unsigned long number;
	size_t size;		/* 0 if the argument is a number */
	unsigned long getter;
	void (*prepare)(union argument *argument);
	size_t gives_file;	/* where it returns one, plus 1 */
	bool unsupported;
	long accepted;
};

#define SIZED(number, size, ...)	{ #number, number, size, __VA_ARGS__ }
#define CODED(number, ...)		{ #number, number, SIZE_IN_NUMBER, __VA_ARGS__ }
#define VALUE(number, ...)		{ #number, number, 0, __VA_ARGS__ }
#define FILE_AT(member)			.gives_file = offsetof(union argument, member) + 1

static __u32 any_number(void)
{
	static const __u32 edges[] = { 8, 32, 63, 64, 255, 256, 8192, 0xffff, INT_MAX, ~0U };

	switch (random() % 4) {
	case 0:
		return edges[random() % ARRAY_SIZE(edges)];
	case 1:
		return 1U << random() % 32;
	default:
		return random() % 4;
	}
}

static void some_rs485(union argument *argument)
{
	argument->rs485 = (struct serial_rs485){ random() % 32 & ~8, random() % 3, random() % 3 };
}

static void some_bits(union argument *argument)
{
	for (int i = 0; i < 4; i++)
		argument->word[i] = i % 2 ? 0 : random();
}

static void some_line_config(struct gpio_v2_line_config *config)
{
	static const __u64 edges = GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING;

	config->flags = random() % 2 ? GPIO_V2_LINE_FLAG_OUTPUT :
				       GPIO_V2_LINE_FLAG_INPUT | (random() & edges);
	/* With no direction, a line stays as it is. */
	if (random() % 4 == 0)
		config->flags = 0;
	config->flags |= random() & GPIO_V2_LINE_FLAG_ACTIVE_LOW;
	config->num_attrs = random() % 4 == 0;
	config->attrs[0].attr.id = 1 + random() % 3;
	config->attrs[0].attr.values = any_number();
	config->attrs[0].mask = random();
}

static void some_config(union argument *argument)
{
	some_line_config(&argument->config);
}

static void some_lines(union argument *argument)
{
	__u32 first = random() % (random() % 2 ? 6 : 40);

	argument->request.num_lines = 1 + random() % 3;
	for (int i = 0; i < argument->request.num_lines; i++)
		argument->request.offsets[i] = first + i;
	some_line_config(&argument->request.config);
}

static void some_handle(union argument *argument)
{
	argument->handle.lines = 1;
	argument->handle.lineoffsets[0] = random() % 40;
	argument->handle.flags = random() % 32;
}

static void some_event(union argument *argument)
{
	argument->event.lineoffset = random() % 40;
	argument->event.eventflags = random() % 4;
}

static void some_time(union argument *argument)
{
	time_t time = random();

	memcpy(argument, gmtime(&time), sizeof(struct rtc_time));
}

static void some_alarm(union argument *argument)
{
	time_t time = random();

	argument->alarm.enabled = random() % 2;
	memcpy(&argument->alarm.time, gmtime(&time), sizeof(struct rtc_time));
}

/* Not those that reach beyond the port: to the console, a session or another discipline */
static struct request tty_requests[] = {
	SIZED(TCGETS, 36), SIZED(TCSETS, 36, TCGETS), SIZED(TCSETSW, 36, TCGETS),
	SIZED(TCSETSF, 36, TCGETS), SIZED(TCSETA, 18, TCGETA), CODED(SET_TERMIOS2, GET_TERMIOS2),
	SIZED(TIOCSLCKTRMIOS, 36), SIZED(TIOCSSOFTCAR, 4), SIZED(TIOCSWINSZ, 8),
	SIZED(TIOCGSERIAL, sizeof(struct serial_struct)),
	SIZED(TIOCSSERIAL, sizeof(struct serial_struct), TIOCGSERIAL),
	SIZED(TIOCGRS485, sizeof(struct serial_rs485)),
	SIZED(TIOCSRS485, sizeof(struct serial_rs485), .prepare = some_rs485),
	SIZED(TIOCGICOUNT, sizeof(struct serial_icounter_struct)),
	SIZED(TIOCMGET, 4), SIZED(TIOCMSET, 4, .prepare = some_bits),
	SIZED(TIOCMBIS, 4, .prepare = some_bits), SIZED(TIOCMBIC, 4, .prepare = some_bits),
	SIZED(TIOCSERGETLSR, 4), SIZED(TIOCOUTQ, 4), SIZED(FIONREAD, 4), SIZED(TIOCGETD, 4),
	VALUE(TCSBRK), VALUE(TCSBRKP), VALUE(TIOCSBRK), VALUE(TIOCCBRK), VALUE(TCXONC),
	VALUE(TCFLSH), VALUE(TIOCMIWAIT), VALUE(TIOCSERCONFIG), VALUE(TIOCEXCL), VALUE(TIOCNXCL),
	CODED(TIOCGISO7816, .unsupported = true), CODED(TIOCSISO7816, .unsupported = true),
	SIZED(TIOCSERGWILD, 4, .unsupported = true), SIZED(TIOCSERSWILD, 4, .unsupported = true),
	{}
};

/* Not every kernel has the first version of these. */
static struct request gpio_requests[] = {
	CODED(GPIO_GET_CHIPINFO_IOCTL), CODED(GPIO_V2_GET_LINEINFO_IOCTL),
	CODED(GPIO_V2_GET_LINEINFO_WATCH_IOCTL), CODED(GPIO_GET_LINEINFO_UNWATCH_IOCTL),
	CODED(GPIO_V2_GET_LINE_IOCTL, .prepare = some_lines, FILE_AT(request.fd)),
	CODED(GPIO_GET_LINEINFO_IOCTL, .unsupported = true),
	CODED(GPIO_GET_LINEHANDLE_IOCTL, .prepare = some_handle, FILE_AT(handle.fd), true),
	CODED(GPIO_GET_LINEEVENT_IOCTL, .prepare = some_event, FILE_AT(event.fd), true),
	{}
};

static struct request line_requests[] = {
	CODED(GPIO_V2_LINE_SET_CONFIG_IOCTL, .prepare = some_config),
	CODED(GPIO_V2_LINE_GET_VALUES_IOCTL, .prepare = some_bits),
	CODED(GPIO_V2_LINE_SET_VALUES_IOCTL, .prepare = some_bits),
	CODED(GPIOHANDLE_GET_LINE_VALUES_IOCTL, .unsupported = true),
	CODED(GPIOHANDLE_SET_LINE_VALUES_IOCTL, .unsupported = true),
	CODED(GPIOHANDLE_SET_CONFIG_IOCTL, .unsupported = true),
	{}
};

/* The first buffer is busy while the device is open, and the card has no events. */
static struct request iio_requests[] = {
	CODED(IIO_BUFFER_GET_FD_IOCTL, FILE_AT(fd), true),
	CODED(IIO_GET_EVENT_FD_IOCTL, FILE_AT(fd), true),
	{}
};

static struct request rtc_requests[] = {
	CODED(RTC_RD_TIME), CODED(RTC_SET_TIME, .prepare = some_time), CODED(RTC_ALM_READ),
	CODED(RTC_ALM_SET, RTC_RD_TIME), CODED(RTC_WKALM_RD),
	CODED(RTC_WKALM_SET, .prepare = some_alarm), CODED(RTC_IRQP_READ), VALUE(RTC_IRQP_SET),
	VALUE(RTC_AIE_ON), VALUE(RTC_AIE_OFF), VALUE(RTC_UIE_ON), VALUE(RTC_UIE_OFF),
	VALUE(RTC_PIE_ON), VALUE(RTC_PIE_OFF), CODED(RTC_VL_READ), CODED(RTC_PARAM_GET),
	VALUE(RTC_VL_CLR, .unsupported = true), CODED(RTC_PARAM_SET, .unsupported = true),
	CODED(RTC_EPOCH_READ, .unsupported = true), VALUE(RTC_EPOCH_SET, .unsupported = true),
	CODED(RTC_PLL_GET, .unsupported = true), CODED(RTC_PLL_SET, .unsupported = true),
	{}
};

/* Returns the file that the call gave, or -1. */
static int fuzz_call(int fd, struct request *requests)
{
	union argument argument = {}, before;
	struct request *request;
	size_t size, count = 0;
	int error;

	while (requests[count].name)
		count++;
	request = &requests[random() % count];
	size = request->size == SIZE_IN_NUMBER ? _IOC_SIZE(request->number) : request->size;
	if (!size) {
		error = call(fd, request->number, (void *)(unsigned long)any_number());
		request->accepted += !error || error == EINTR;
		return -1;
	}

	if (request->getter)
		call(fd, request->getter, &argument);
	if (request->prepare)
		request->prepare(&argument);
	for (count = random() % 16 ? random() % 2 * (1 + random() % 2) : size; count; count--) {
		__u32 *word = &argument.word[random() % ((size + 3) / 4)];

		*word = random() % 2 ? any_number() : *word ^ 1U << random() % 32;
	}
	memset((char *)&argument + size, 0xa5, GUARD);
	before = argument;
	error = call(fd, request->number, random() % 100 ? &argument : NULL);
	if (memcmp((char *)&argument + size, (char *)&before + size, GUARD))
		fail("%s wrote past its argument", request->name);
	request->accepted += !error;
	return !error && request->gives_file ? argument.word[request->gives_file / 4] : -1;
}

static void read_some(int fd)
{
	char buffer[256];
	ssize_t size = random() % sizeof(buffer);

	if (has_event(fd, 0) && read(fd, buffer, size) > size)
		fail("a read gave more than was asked for");
}

/* What goes on around the calls */
static void stir_tty(int fd)
{
	static const char *const inputs[] = { "cts", "ring", "ring_held", "garble" };

	if (write(fd, "some\x13text\x11\n", random() % 12) < 0 && errno == EFAULT)
		fail("cannot write: %m");
	sim_set(random() % 2, "rack0/20/%s", inputs[random() % ARRAY_SIZE(inputs)]);
	if (random() % 32 == 0)
		call(fd, TIOCVHANGUP, NULL);
}

static void stir_gpio(int fd)
{
	sim_set((random() ^ (__u64)random() << 16) & IDLE_4085, "rack0/8/inputs");
}

static void stir_iio(int fd)
{
	static const char *const settings[][2] = {
		{ "trigger/current_trigger", "databoard0-timer" },
		{ "trigger/current_trigger", "\n" }, { "buffer/enable", "1" },
		{ "buffer/enable", "0" }, { "buffer/length" }, { "buffer/watermark" },
		{ "scan_elements/in_voltage1_en" }, { "scan_elements/in_timestamp_en" },
	};
	const char *const *setting = settings[random() % ARRAY_SIZE(settings)];
	char path[128], number[16];

	snprintf(path, sizeof(path), IIO "%s", setting[0]);
	snprintf(number, sizeof(number), "%u", any_number() % 1000);
	file_write(path, setting[1] ?: number);
}

static void stir_rtc(int fd)
{
}

static const struct {
	const char *pattern;
	struct request *requests;
	void (*stir)(int fd);
} subsystems[] = {
	{ "/sys/class/tty/ttyDB*", tty_requests, stir_tty },
	{ "/sys/bus/gpio/devices/gpiochip*", gpio_requests, stir_gpio },
	{ "/sys/bus/iio/devices/iio:device*", iio_requests, stir_iio },
	{ "/sys/class/rtc/rtc[1-9]", rtc_requests, stir_rtc },
};

static int open_any(const char *pattern)
{
	char path[PATH_MAX], node[64];
	glob_t found;
	int fd;

	if (glob(pattern, 0, NULL, &found) ||
	    !realpath(found.gl_pathv[random() % found.gl_pathc], path))
		fail("there is no %s", pattern);
	globfree(&found);
	if (!strstr(path, "databoard") && !strstr(path, "pc4680") && !strstr(path, "cauc01") &&
	    !strstr(path, "icm7170"))
		fail("%s is not ours", path);
	snprintf(node, sizeof(node), "/dev%s", strrchr(path, '/'));
	fd = open(node, O_RDWR | O_NONBLOCK | O_NOCTTY);
	if (fd < 0)
		fail("cannot open %s: %m", node);
	return fd;
}

static void fuzz_device(size_t which)
{
	int fd = open_any(subsystems[which].pattern), given = -1, newer;

	for (int i = 0; i < CALLS_AN_OPEN; i++) {
		newer = fuzz_call(fd, subsystems[which].requests);
		if (newer >= 0) {
			close(given);
			given = newer;
		}
		for (int j = 0; newer >= 0 && j < CALLS_A_FILE; j++)
			fuzz_call(given, line_requests);
		if (random() % 4)
			continue;
		subsystems[which].stir(fd);
		sleep_ns(random() % 2 * MS);
		read_some(given >= 0 ? given : fd);
	}
	close(fd);
	close(given);
}

static void expect_all_accepted(struct __test_metadata *_metadata, struct request *request)
{
	for (; request->name; request++) {
		EXPECT_TRUE(request->accepted || request->unsupported)
			TH_LOG("%s was never accepted", request->name);
	}
}

static void expect_all_to_work(struct __test_metadata *_metadata)
{
	static const char *const chips[] = { "hd146818", "4012", "cauc01", "icm7170" };
	time_t noon = utc("2026-06-15 12:00:00");
	int fd;

	sim_set(0, "rack0/20/ring_held");
	sim_set(0, "rack0/20/garble");
	sim_set(0, "rack0/20/echo");
	fd = tty_open(CLOCAL, CRTSCTS);
	must(call(fd, TIOCSRS485, &(struct serial_rs485){}));
	put(fd, "alive");
	get(far_end(), "alive");
	close(fd);

	fd = gpio_request("databoard0.5", 0, 8, GPIO_V2_LINE_FLAG_OUTPUT, 0x5a, 0);
	EXPECT_EQ(0x5a, sim_get("rack0/5/outputs") & 0xff);
	close(fd);

	must(file_write(IIO "buffer/enable", "0"));
	EXPECT_EQ(2171, file_number(IIO "in_voltage3_raw"));

	for (size_t i = 0; i < ARRAY_SIZE(chips); i++) {
		fd = rtc_open(chips[i]);
		EXPECT_EQ(0, rtc_set(fd, noon));
		EXPECT_NEAR(noon, rtc_get(fd), timed() ? 1 : 30);
		close(fd);
	}
}

BOTH_WAYS(no_ioctl_harms_the_kernel_or_a_device)
{
	rack_load("clocks=1 cards=" CARDS " line=%s", line);
	sim_set(9600, "rack0/20/baud");
	sim_set(1, "rack0/20/echo");
	begin_fuzzing();
	interrupt_calls(true);
	for (long round = 0; round < scaled(120, 4000); round++)
		fuzz_device(round % ARRAY_SIZE(subsystems));
	interrupt_calls(false);
	end_fuzzing();

	for (size_t i = 0; i < ARRAY_SIZE(subsystems); i++)
		expect_all_accepted(_metadata, subsystems[i].requests);
	expect_all_accepted(_metadata, line_requests);
	expect_all_to_work(_metadata);
}

TEST_HARNESS_MAIN
