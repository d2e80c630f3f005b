// SPDX-License-Identifier: GPL-2.0-only
/* The converter's module: loading it, its parameters, and what the kernel says of it. */
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

#include "modprobe.h"

#define LOG_RECORDS	100000
/*
 * modprobe is given a kernel version that does not exist, or it would also print that kernel's
 * 40,000 aliases, which takes a second.
 */
#define SHOW_CONFIG \
	"PATH=$PATH:/usr/sbin:/sbin modprobe --showconfig --set-version none 2>/dev/null"

/* Split as the kernel does: at blanks, but not between double quotes. */
static char *next_option_word(char **text)
{
	char *word = *text + strspn(*text, " \t\n"), *end;
	bool quoted = false;

	for (end = word; *end && (quoted || !strchr(" \t\n", *end)); end++)
		quoted ^= *end == '"';
	*text = end + !!*end;
	*end = '\0';
	return *word ? word + (*word == '"') : NULL;
}

void each_modprobe_option(void (*take)(const char *name, char *value, void *data), void *data)
{
	static const char prefix[] = "options pc4680 ";
	FILE *config = popen(SHOW_CONFIG, "re");
	char *line = NULL, *text, *word, *name;
	size_t size;

	while (config && getline(&line, &size, config) > 0) {
		if (strncmp(line, prefix, strlen(prefix)))
			continue;
		for (text = line + strlen(prefix); (word = next_option_word(&text));) {
			name = strsep(&word, "=");
			take(name, word ?: strchr(name, '\0'), data);
		}
	}
	free(line);
	if (config)
		pclose(config);
}

bool run_modprobe(const char *const *arguments)
{
	static const char *const places[] = { "modprobe", "/usr/sbin/modprobe", "/sbin/modprobe" };
	int status, error = ENOENT;
	size_t i;
	pid_t pid;

	fflush(stdout);
	for (i = 0; error == ENOENT && i < ARRAY_SIZE(places); i++)
		error = posix_spawnp(&pid, places[i], NULL, NULL, (char **)arguments, environ);
	if (error)
		die("cannot run modprobe: %s", strerror(error));
	return waitpid(pid, &status, 0) == pid && !status;
}

const char *load_obstacle(void)
{
	/* The shell's status for a missing modprobe is not 1. */
	int status = system("PATH=$PATH:/usr/sbin:/sbin modprobe -qn pc4680 2>/dev/null");
	const char *lockdown = read_line("/sys/kernel/security/lockdown");
	struct utsname kernel;

	if (WIFEXITED(status) && WEXITSTATUS(status) == 1 && !uname(&kernel))
		return textf("Linux %1$s has no module pc4680; install linux-headers-%1$s, %2$s",
			     kernel.release, "and have DKMS build it with 'dkms autoinstall'");
	if (lockdown && !strstr(lockdown, "[none]"))
		return textf("the kernel is in lockdown, as under Secure Boot, and %s",
			     "refuses io= and irq= even for a signed driver; turn Secure Boot off");
	return NULL;
}

const char *converter_parameter(const char *name, unsigned int bus)
{
	const char *list = read_line("/sys/module/pc4680/parameters/%s", name) ?: "";
	static char entry[16];

	for (; bus && *list; bus--)
		list = strchr(list, ',') ? strchr(list, ',') + 1 : "";
	snprintf(entry, sizeof(entry), "%.*s", (int)strcspn(list, ","), list);
	return strcmp(entry, "(null)") ? entry : "";
}

void each_log_message(void (*take)(const char *message))
{
	int records, fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	char record[8192], *text;
	ssize_t length;

	if (fd < 0)
		return;
	for (records = 0; records < LOG_RECORDS; records++) {
		length = read(fd, record, sizeof(record) - 1);
		if (length < 0 && errno == EPIPE)
			continue;
		if (length <= 0)
			break;
		record[length] = '\0';
		record[strcspn(record, "\n")] = '\0';
		text = strchr(record, ';');
		if (text)
			take(text + 1);
	}
	close(fd);
}
