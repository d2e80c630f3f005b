// SPDX-License-Identifier: GPL-2.0-only
/* Finding and opening buses and cards, with errors that say what to do next. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli.h"

const char *read_line(const char *format, ...)
{
	static char line[4096];
	char path[PATH_MAX];
	va_list args;
	FILE *file;
	bool ok;

	va_start(args, format);
	vsnprintf(path, sizeof(path), format, args);
	va_end(args);
	file = fopen(path, "re");
	if (!file)
		return NULL;
	ok = fgets(line, sizeof(line), file);
	fclose(file);
	line[strcspn(line, "\n")] = '\0';
	return ok ? line : NULL;
}

void need_driver(void)
{
	if (access(SYSFS_DEVICES, F_OK))
		die("the drivers are not loaded; run '%s', or '%s' with every card, or %s",
		    "databoard apply", LOAD_HINT, "'modprobe databoard-sim' to try them");
}

const char *driver_of(const char *card)
{
	static char target[PATH_MAX];
	char path[PATH_MAX];
	ssize_t length;

	snprintf(path, sizeof(path), SYSFS_DEVICES "/%s/driver", card);
	length = readlink(path, target, sizeof(target) - 1);
	if (length < 0)
		return NULL;
	target[length] = '\0';
	return basename(target);
}

static void __noreturn open_failed(const char *path, int error)
{
	const char *name = basename(path);
	int bus_length = strcspn(name, ".");
	const char *type;

	if (error == EACCES)
		die("no permission to open %s; %s 'ls -l %s' shows", path,
		    "run as root, or join the group that", path);
	if (error == ENOENT && !strncmp(name, "databoard", strlen("databoard"))) {
		need_driver();
		if (!read_line(SYSFS_DEVICES "/%.*s/state", bus_length, name))
			die("there is no bus %.*s; 'databoard list' shows what there is",
			    bus_length, name);
		if (name[bus_length] && !read_line(SYSFS_DEVICES "/%s/type", name))
			die("no card is declared at %s; %s: echo %s:TYPE > %s/%.*s/new_card", name,
			    "see 'databoard list', or declare it",
			    name + bus_length + 1, SYSFS_DEVICES, bus_length, name);
	}
	type = read_line(SYSFS_DEVICES "/%s/type", name);
	if (error == ENODEV && type)
		die("%s is declared as type %s but has no driver; dmesg says why", name, type);
	die("cannot open %s: %s", path, strerror(error));
}

static void device_open(struct device *device, const char *path, int flags)
{
	struct databoard_info *info = &device->info;

	device->fd = open(path, flags | O_CLOEXEC | O_NOCTTY);
	if (device->fd < 0)
		open_failed(path, errno);
	if (ioctl(device->fd, DATABOARD_IOC_INFO, info))
		die("%s is not a DataBoard device", path);
	if (info->address < DATABOARD_ADDRESSES)
		snprintf(device->name, sizeof(device->name), "databoard%u.%u", info->bus,
			 info->address);
	else
		snprintf(device->name, sizeof(device->name), "databoard%u", info->bus);
}

static const char *skip_prefix(const char *spec)
{
	size_t length = strlen("databoard");

	return strncasecmp(spec, "databoard", length) ? spec : spec + length;
}

bool is_device_name(const char *word)
{
	return skip_prefix(word) != word && isdigit((unsigned char)*skip_prefix(word));
}

void parse_address(const char *spec, unsigned int *bus, unsigned int *address)
{
	const char *text = skip_prefix(spec), *dot = strchr(text, '.');
	char *number;

	*bus = 0;
	if (dot) {
		number = strndup(text, dot - text);
		*bus = parse_number(number ?: "", 0, MAX_BUSES - 1, "the bus");
		free(number);
	} else if (text != spec) {
		usage_error("%s is a bus; name a card on it, as in %s.4", spec, spec);
	}
	*address = parse_number(dot ? dot + 1 : text, 0, DATABOARD_ADDRESSES - 1,
				"a card's address");
}

void card_open(struct device *card, const char *spec, int flags)
{
	unsigned int bus, address;
	char path[32];

	if (strchr(spec, '/')) {
		device_open(card, spec, flags);
	} else if (skip_prefix(spec) != spec && !strchr(spec, '.')) {
		bus_open(card, spec, flags);
	} else {
		parse_address(spec, &bus, &address);
		snprintf(path, sizeof(path), "/dev/databoard%u.%u", bus, address);
		device_open(card, path, flags);
	}
}

void bus_open(struct device *bus, const char *spec, int flags)
{
	char path[32];

	if (!spec || !strchr(spec, '/')) {
		snprintf(path, sizeof(path), "/dev/databoard%llu",
			 spec ? parse_number(skip_prefix(spec), 0, MAX_BUSES - 1, "the bus") : 0);
		spec = path;
	}
	device_open(bus, spec, flags);
	need_type(bus, "bus");
}

void need_type(const struct device *card, const char *types)
{
	char list[128], wanted[DATABOARD_TYPE_SIZE + 2];

	snprintf(list, sizeof(list), " %s ", types);
	snprintf(wanted, sizeof(wanted), " %s ", card->info.type);
	if (!strstr(list, wanted))
		die("%s has type %s, and this needs one of: %s; see 'databoard list'", card->name,
		    card->info.type, types);
}

bool bus_has_failed(unsigned int bus)
{
	return !strcmp(read_line(SYSFS_DEVICES "/databoard%u/state", bus) ?: "", "failed");
}

const char *rack_failure(unsigned int bus)
{
	const char *witness = read_line(SYSFS_DEVICES "/databoard%u/witness", bus) ?: "";
	const char *when = " when its power is back";

	if (!strcmp(witness, "dead"))
		when = " when its witness reads 0 again: check its power, its cable and that wire";
	else if (!strcmp(witness, "alive") || !strcmp(witness, "returning"))
		when = ", since its power is back";
	return textf("the rack has failed; run 'databoard reset %u'%s", bus, when);
}

void device_failed(const struct device *device, int error, const char *what)
{
	const char *why = strerror(error);

	switch (error) {
	case EBUSY:
		why = "it is busy, or another program holds it";
		break;
	case ECANCELED:
		why = "the watchdog has fired, or the rack was reset";
		break;
	case EDEADLK:
		why = "an interlock forbids it; first switch the other line off";
		break;
	case EAGAIN:
		why = "an interlock's dead time has not yet passed";
		break;
	case EIO:
		why = rack_failure(device->info.bus);
		break;
	case ENODEV:
		why = "it was removed";
		break;
	case ENOTTY:
		why = "this type of card cannot do that; see 'databoard list'";
		break;
	case ETIMEDOUT:
		why = "the card does not answer; check its address with 'databoard blink'";
		break;
	}
	die("%s: cannot %s: %s", device->name, what, why);
}

void device_call(const struct device *device, unsigned long request, void *arg, const char *what)
{
	if (ioctl(device->fd, request, arg) < 0)
		device_failed(device, errno, what);
}
