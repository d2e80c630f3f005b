// SPDX-License-Identifier: GPL-2.0-only
/* The digital cards through both of their interfaces, for tests. */
#include "digital.h"

const struct digital_card digital_cards[] = {
	{ "4005", 1, 8, 16 }, { "4006", 2, 16, 32 }, { "4008", 3, 16, 0 }, { "4011", 4, 16, 0 },
	{ "4103", 5, 0, 16 }, { "4095", 6, 0, 16 }, { "4085", 8, 36, 2 }, { "4013", 9, 16, 16 },
	{}
};

int set_outputs(int fd, __u64 mask, __u64 value)
{
	return call(fd, DATABOARD_IOC_SET_OUTPUTS, &(struct databoard_outputs){ mask, value });
}

int watch_edges(int fd, __u64 rising, __u64 falling)
{
	return call(fd, DATABOARD_IOC_WATCH, &(struct databoard_watch){ rising, falling });
}

int call_with(int fd, unsigned long request, __u64 value)
{
	__u32 narrow = value;

	return call(fd, request, _IOC_SIZE(request) == sizeof(narrow) ? (void *)&narrow : &value);
}

static __u64 get_lines(int fd, unsigned long request)
{
	__u64 lines;

	if (call(fd, request, &lines))
		fail("cannot read a card's lines: %m");
	return lines;
}

__u64 get_inputs(int fd)
{
	return get_lines(fd, DATABOARD_IOC_GET_INPUTS);
}

__u64 get_outputs(int fd)
{
	return get_lines(fd, DATABOARD_IOC_GET_OUTPUTS);
}

int listen_to(unsigned int address, __u64 rising, __u64 falling)
{
	int fd = card_open(address, O_RDONLY);

	if (watch_edges(fd, rising, falling) || next_event(fd).type != DATABOARD_EVENT_STATE)
		fail("cannot listen to card %u", address);
	return fd;
}

void toggle_inputs(unsigned int address, __u64 mask, __u64 period_ns, long count)
{
	sim_set(mask, "rack0/%u/toggle_mask", address);
	sim_set(period_ns, "rack0/%u/toggle_ns", address);
	sim_set(count, "rack0/%u/toggle_count", address);
}

static int gpio_open(const char *label, struct gpiochip_info *info)
{
	char path[32];
	int i, fd;

	for (i = 0; i < 128; i++) {
		snprintf(path, sizeof(path), "/dev/gpiochip%d", i);
		fd = open(path, O_RDWR | O_CLOEXEC);
		if (fd < 0)
			continue;
		if (!ioctl(fd, GPIO_GET_CHIPINFO_IOCTL, info) && !strcmp(info->label, label))
			return fd;
		close(fd);
	}
	fail("no gpiochip has the label %s", label);
}

const char *gpio_chip(const char *label)
{
	static struct gpiochip_info info;

	close(gpio_open(label, &info));
	return info.name;
}

int gpio_request(const char *label, unsigned int first, unsigned int count, __u64 flags,
		 __u64 values, unsigned int debounce_us)
{
	struct gpio_v2_line_request request = { .num_lines = count, .config.flags = flags };
	struct gpio_v2_line_config_attribute *attr = request.config.attrs;
	struct gpiochip_info info;
	int error, fd = gpio_open(label, &info);

	attr->mask = BIT(count) - 1;
	while (count--)
		request.offsets[count] = first + count;
	if (debounce_us) {
		attr->attr.id = GPIO_V2_LINE_ATTR_ID_DEBOUNCE;
		attr->attr.debounce_period_us = debounce_us;
	} else {
		attr->attr.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES;
		attr->attr.values = values;
	}
	request.config.num_attrs = 1;

	error = call(fd, GPIO_V2_GET_LINE_IOCTL, &request);
	close(fd);
	return error ? -error : request.fd;
}

__u64 gpio_get(int fd)
{
	struct gpio_v2_line_values values = { .mask = ~0ULL };

	if (call(fd, GPIO_V2_LINE_GET_VALUES_IOCTL, &values))
		fail("cannot read GPIO lines: %m");
	return values.bits;
}

void gpio_set(int fd, __u64 mask, __u64 values)
{
	if (call(fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &(struct gpio_v2_line_values){ values, mask }))
		fail("cannot write GPIO lines: %m");
}
