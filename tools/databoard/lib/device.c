// SPDX-License-Identifier: GPL-2.0-only
/* The library's calls on buses and cards, for commands that end at the first failure. */
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "cli.h"

const char *read_line(const char *format, ...)
{
	static char line[SYSFS_SIZE];
	char path[PATH_MAX];
	va_list args;
	bool ok;

	va_start(args, format);
	vsnprintf(path, sizeof(path), format, args);
	va_end(args);
	ok = read_small_file(path, line, sizeof(line));
	line[strcspn(line, "\n")] = '\0';
	return ok ? line : NULL;
}

void need_driver(void)
{
	must(check_drivers(the_fault()));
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

void card_open(struct device *card, const char *spec, int flags)
{
	struct place place;

	if (strchr(spec, '/'))
		must(open_path(the_fault(), spec, flags, card));
	else
		must(find_place(the_fault(), spec, &place) ?:
		     open_place(the_fault(), place, flags, card));
}

void bus_open(struct device *bus, const char *spec, int flags)
{
	struct place place;

	if (spec && strchr(spec, '/'))
		must(open_path(the_fault(), spec, flags, bus));
	else
		must(read_bus_place(the_fault(), spec ?: "0", &place) ?:
		     open_place(the_fault(), place, flags, bus));
	need_type(bus, "bus");
}

void need_type(const struct device *card, const char *types)
{
	if (!strstr(phrase(" %s ", types).text, phrase(" %s ", card->info.type).text))
		die("%s has type %s, and this needs one of: %s; see 'databoard list'", card->name,
		    card->info.type, types);
}

void device_failed(const struct device *device, int error, const char *what)
{
	call_failed(the_fault(), device, error, what);
	die("%s", the_fault()->text);
}

void device_call(const struct device *device, unsigned long request, void *arg, const char *what)
{
	must(call_device(the_fault(), device, request, arg, what));
}
