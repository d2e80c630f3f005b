// SPDX-License-Identifier: GPL-2.0-only
/*
 * This is linked into each test of the kselftest collection, which may be run on any machine.
 * The tests load and unload the drivers at will. That must never reach a real rack, so they
 * skip on a machine that has one, or is set up for one.
 */
#include <limits.h>

#include "rack.h"

#define BOARD_MODULES	"pc4680|rtc_cauc01|rtc_icm7170"

static const char *obstacle(void)
{
	if (geteuid())
		return "they must be run as root";
	if (!sh("ls /sys/module | grep -Eqx '" BOARD_MODULES "'"))
		return "a board's driver is loaded, and may be serving a real rack";
	if (!sh("modprobe --showconfig | grep -Eq '^options (" BOARD_MODULES ") '"))
		return "modprobe has options for a board's driver, which may name a real one";
	if (exists("/etc/databoard.conf"))
		return "/etc/databoard.conf describes a real plant";
	if (sh("modprobe --dry-run --first-time databoard-sim"))
		return "they need the module databoard-sim";
	if (sh("mountpoint -q /sys/kernel/debug"))
		return "they need debugfs at /sys/kernel/debug";
	return NULL;
}

/* The runner starts a test in the collection's folder, where the command is too. */
static void find_command_here(void)
{
	char folder[PATH_MAX], *path;

	if (!getcwd(folder, sizeof(folder)) ||
	    asprintf(&path, "%s:%s:/usr/sbin:/sbin", folder, getenv("PATH") ?: "/usr/bin:/bin") < 0)
		fail("cannot extend PATH: %m");
	setenv("PATH", path, true);
	free(path);
}

static void __attribute__((constructor)) skip_unless_harmless(void)
{
	const char *why;

	find_command_here();
	why = obstacle();
	if (why) {
		ksft_print_header();
		ksft_exit_skip("the DataBoard tests do not run here: %s\n", why);
	}
}
