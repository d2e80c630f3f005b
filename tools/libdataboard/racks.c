// SPDX-License-Identifier: LGPL-2.1-or-later
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "racks.h"

#define PREFIX	"databoard"

struct phrase place_name(struct place place)
{
	if (place.address == BUS_ITSELF)
		return phrase(PREFIX "%u", place.bus);
	return phrase(PREFIX "%u.%u", place.bus, place.address);
}

static const char *skip_prefix(const char *text)
{
	return strncasecmp(text, PREFIX, strlen(PREFIX)) ? text : text + strlen(PREFIX);
}

bool is_device_name(const char *word)
{
	return skip_prefix(word) != word && isdigit((unsigned char)*skip_prefix(word));
}

static int read_part(struct fault *fault, const char *text, unsigned int count, const char *what,
		     unsigned int *part)
{
	__u64 number;

	if (!read_number(text, &number) || number >= count)
		return misuse(fault, "%s must be a number from 0 to %u, not '%.40s'", what,
			      count - 1, text);
	*part = number;
	return 0;
}

int read_bus_place(struct fault *fault, const char *text, struct place *place)
{
	*place = (struct place){ .address = BUS_ITSELF };
	return read_part(fault, skip_prefix(text), MAX_BUSES, "the bus", &place->bus);
}

int read_card_place(struct fault *fault, const char *text, struct place *place)
{
	const char *dot = strchr(text, '.');
	int error = 0;

	*place = (struct place){};
	if (dot)
		error = read_bus_place(fault, phrase("%.*s", (int)(dot - text), text).text, place);
	else if (skip_prefix(text) != text)
		error = misuse(fault, "%.40s is a bus; name a card on it, as in %.40s.4", text,
			       text);
	return error ?: read_part(fault, dot ? dot + 1 : text, DATABOARD_ADDRESSES,
				  "a card's address", &place->address);
}

int find_place(struct fault *fault, const char *text, struct place *place)
{
	struct device device;
	int error;

	if (!strchr(text, '/') && skip_prefix(text) != text && !strchr(text, '.'))
		return read_bus_place(fault, text, place);
	if (!strchr(text, '/'))
		return read_card_place(fault, text, place);
	error = open_path(fault, text, O_RDONLY | O_NONBLOCK, &device);
	if (error)
		return error;
	*place = place_of(&device);
	close(device.fd);
	return 0;
}

bool read_small_file(const char *path, char *text, size_t size)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t length = -1;

	if (fd >= 0) {
		length = read(fd, text, size - 1);
		close(fd);
	}
	text[MAX(length, 0)] = '\0';
	if (length > 0 && text[length - 1] == '\n')
		text[length - 1] = '\0';
	return length > 0;
}

bool read_attribute(struct place place, const char *name, char *text, size_t size)
{
	return read_small_file(phrase(SYSFS_DEVICES "/%s/%s", place_name(place).text, name).text,
			       text, size);
}

bool read_trigger_attribute(const char *trigger, const char *name, char *text, size_t size)
{
	return read_small_file(phrase(SYSFS_TRIGGERS "/%s/%s", trigger, name).text, text, size);
}

bool next_rates(const char **text, unsigned int *low, unsigned int *high)
{
	char *end;

	*low = strtoul(*text, &end, 10);
	*high = *end == '-' ? strtoul(end + 1, &end, 10) : *low;
	*text = end;
	return *low;
}

int check_drivers(struct fault *fault)
{
	if (!access(SYSFS_DEVICES, F_OK))
		return 0;
	return failure(fault, ENODEV,
		       "the drivers are not loaded; run '%s', or '%s' with every card, or %s",
		       "databoard apply", LOAD_HINT, "'modprobe databoard-sim' to try them");
}

static bool place_exists(struct place place)
{
	return !access(phrase(SYSFS_DEVICES "/%s", place_name(place).text).text, F_OK);
}

bool bus_exists(unsigned int bus)
{
	return place_exists((struct place){ bus, BUS_ITSELF });
}

__u64 declared_addresses(unsigned int bus)
{
	struct place place = { .bus = bus };
	__u64 addresses = 0;

	if (!bus_exists(bus))
		return 0;
	for (; place.address < DATABOARD_ADDRESSES; place.address++)
		addresses |= (__u64)place_exists(place) << place.address;
	return addresses;
}

static struct phrase bus_attribute(unsigned int bus, const char *name)
{
	struct phrase value;

	read_attribute((struct place){ bus, BUS_ITSELF }, name, value.text, sizeof(value.text));
	return value;
}

bool bus_has_failed(unsigned int bus)
{
	return !strcmp(bus_attribute(bus, "state").text, "failed");
}

struct phrase rack_failure(unsigned int bus)
{
	struct phrase witness = bus_attribute(bus, "witness");
	const char *when = " when its power is back";

	if (!strcmp(witness.text, "dead"))
		when = " when its witness reads 0 again: check its power, its cable and that wire";
	else if (!strcmp(witness.text, "alive") || !strcmp(witness.text, "returning"))
		when = ", since its power is back";
	return phrase("the rack has failed; run 'databoard reset %u'%s", bus, when);
}

static int device_missing(struct fault *fault, struct place place, int error)
{
	char type[DATABOARD_TYPE_SIZE + 1];

	if (check_drivers(fault))
		return -ENODEV;
	if (!bus_exists(place.bus))
		return failure(fault, ENODEV,
			       "there is no bus " PREFIX "%u; 'databoard list' shows what there is",
			       place.bus);
	if (!place_exists(place))
		return failure(fault, ENODEV, "no card is declared at %s; %s 'card %u.%u TYPE' %s",
			       place_name(place).text, "see 'databoard list', or add the line",
			       place.bus, place.address,
			       "to the plant file and run 'databoard apply'");
	if (error == ENODEV && read_attribute(place, "type", type, sizeof(type)))
		return failure(fault, ENODEV,
			       "%s is declared as type %s but has no driver; dmesg says why",
			       place_name(place).text, type);
	return 0;
}

static int open_failed(struct fault *fault, const char *path, int error)
{
	const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
	struct place place;

	if (error == EACCES)
		return failure(fault, error, "no permission to open %s; %s 'ls -l %s' shows", path,
			       "run as root, or join the group that", path);
	if ((error == ENOENT || error == ENODEV) && is_device_name(name) &&
	    !find_place(fault, name, &place) && device_missing(fault, place, error))
		return -ENODEV;
	return failure(fault, error, "cannot open %s: %s", path, strerror(error));
}

struct place place_of(const struct device *device)
{
	return (struct place){ device->info.bus, device->info.address };
}

int open_path(struct fault *fault, const char *path, int flags, struct device *device)
{
	struct databoard_info *info = &device->info;

	device->fd = open(path, flags | O_CLOEXEC | O_NOCTTY);
	if (device->fd < 0)
		return open_failed(fault, path, errno);
	if (ioctl(device->fd, DATABOARD_IOC_INFO, info) || info->bus >= MAX_BUSES ||
	    info->address > BUS_ITSELF) {
		close(device->fd);
		device->fd = -1;
		return failure(fault, ENOTTY, "%s is not a DataBoard device", path);
	}
	snprintf(device->name, sizeof(device->name), "%.*s", (int)sizeof(device->name) - 1,
		 place_name(place_of(device)).text);
	return 0;
}

int open_place(struct fault *fault, struct place place, int flags, struct device *device)
{
	return open_path(fault, phrase("/dev/%s", place_name(place).text).text, flags, device);
}

static struct phrase why_it_failed(const struct device *device, int error)
{
	switch (error) {
	case EBADF:
		return phrase("no permission to write to it; run as root, or join its group");
	case EBUSY:
		return phrase("it is busy, or another program holds it");
	case ECANCELED:
		return phrase("the watchdog has fired, or the rack was reset");
	case EDEADLK:
		return phrase("an interlock forbids it; first switch the other line off");
	case EAGAIN:
		return phrase("an interlock's dead time has not yet passed");
	case EIO:
		return rack_failure(device->info.bus);
	case ENODEV:
		return phrase("it was removed");
	case ENOTTY:
		return phrase("this type of card cannot do that; see 'databoard list'");
	case ETIMEDOUT:
		return phrase("the card does not answer; check its address with 'databoard blink'");
	default:
		return phrase("%s", strerror(error));
	}
}

int call_failed(struct fault *fault, const struct device *device, int error, const char *what)
{
	return failure(fault, error, "%s: cannot %s: %s", device->name, what,
		       why_it_failed(device, error).text);
}

int call_device(struct fault *fault, const struct device *device, unsigned long request,
		void *arg, const char *what)
{
	return ioctl(device->fd, request, arg) < 0 ? call_failed(fault, device, errno, what) : 0;
}

bool is_digital(const struct device *card)
{
	__u64 outputs;

	/* Only ENOTTY says that the card is not digital. A failed rack gives EIO. */
	return !ioctl(card->fd, DATABOARD_IOC_GET_OUTPUTS, &outputs) || errno != ENOTTY;
}
