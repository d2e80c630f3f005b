// SPDX-License-Identifier: GPL-2.0-only
/* databoard sim: the simulator's side channel, which is a tree of small files. */
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli.h"
#include "json.h"

#define SIM_ROOT	"/sys/kernel/debug/databoard-sim"

static bool is_directory(const char *path)
{
	struct stat status;

	return !stat(path, &status) && S_ISDIR(status.st_mode);
}

static int visible(const struct dirent *entry)
{
	return entry->d_name[0] != '.';
}

/* The value in a file, or NULL for one that acts when it is read or carries a stream */
static const char *value_of(const char *directory, const char *name)
{
	char path[2 * PATH_MAX];
	struct stat status;
	const char *value;
	__u64 number;

	snprintf(path, sizeof(path), "%s/%s", directory, name);
	if (stat(path, &status) || !S_ISREG(status.st_mode) || !(status.st_mode & 0400))
		return NULL;
	value = strcmp(name, "ports") ? read_line("%s", path) : NULL;
	if (value && (!strcmp(name, "type") || read_number(value + (*value == '-'), &number)))
		return value;
	return NULL;
}

static void print_value(struct json_writer *out, const char *name, const char *value)
{
	if (!json)
		printf("%-18s %s\n", name, value);
	else if (strcmp(name, "type"))
		json_number(out, name, "%lld", strtoll(value, NULL, 0));
	else
		json_text(out, name, value);
}

static void print_part(struct json_writer *out, const char *name, const char *type)
{
	if (!json) {
		printf("%-18s %s\n", textf("%s/", name), type);
		return;
	}
	json_open(out, name, '{');
	json_text(out, "type", type);
	json_close(out, '}');
}

/* Its values, then its parts with their types */
static void show(const char *directory)
{
	struct dirent **entries;
	int i, count = scandir(directory, &entries, visible, versionsort);
	struct json_writer out = { .stream = stdout };
	const char *value;

	if (count < 0)
		die("cannot list %s: %s", directory, strerror(errno));
	if (json)
		json_open(&out, NULL, '{');
	for (i = 0; i < count; i++) {
		value = value_of(directory, entries[i]->d_name);
		if (value)
			print_value(&out, entries[i]->d_name, value);
	}
	for (i = 0; i < count; i++) {
		value = read_line("%s/%s/type", directory, entries[i]->d_name);
		if (value)
			print_part(&out, entries[i]->d_name, value);
	}
	if (json)
		json_close(&out, '}');
	while (count--)
		free(entries[count]);
	free(entries);
}

static void print_file(const char *path)
{
	FILE *file = fopen(path, "re");
	int byte;

	while (file && (byte = getc(file)) != EOF)
		putchar(byte);
	if (!file || ferror(file))
		die("cannot read %s: %s", path, strerror(errno));
	fclose(file);
}

static void assign(const char *path, const char *text)
{
	char decimal[24];
	__u64 number;
	int fd;

	/* The kernel would take 010 as octal, and 0b101 not at all. */
	if (read_number(text, &number)) {
		snprintf(decimal, sizeof(decimal), "%llu", number);
		text = decimal;
	}
	fd = open(path, O_WRONLY | O_CLOEXEC);
	if (fd < 0 || write(fd, text, strlen(text)) < 0)
		die("cannot set %s to %s: %s", basename(path), text,
		    errno == EPERM || errno == EACCES ? "it is only shown" : strerror(errno));
	close(fd);
}

/* A card is 4 or 1.4, the converter's clock is "clock", and the rest have their own names. */
static void find_part(char *directory, size_t size, const char *part)
{
	struct place place;

	if (isdigit((unsigned char)*part)) {
		must(read_card_place(the_fault(), part, &place));
		snprintf(directory, size, SIM_ROOT "/rack%u/%u", place.bus, place.address);
	} else {
		snprintf(directory, size, SIM_ROOT "/%s%s", strcmp(part, "clock") ? "" : "rack0/",
			 part);
	}
}

static void get_or_set(const char *directory, char *name)
{
	char path[2 * PATH_MAX], *value = strchr(name, '=');
	struct json_writer out = { .stream = stdout };

	if (value)
		*value++ = '\0';
	snprintf(path, sizeof(path), "%s/%s", directory, name);
	if (!*name || strchr(name, '/') || access(path, F_OK))
		die("the simulator has no '%s' here; leave it out to see what there is", name);
	if (value) {
		assign(path, value);
	} else if (json && value_of(directory, name)) {
		json_open(&out, NULL, '{');
		print_value(&out, name, value_of(directory, name));
		json_close(&out, '}');
	} else {
		print_file(path);
	}
}

static int run_sim(int argc, char **argv)
{
	char directory[PATH_MAX] = SIM_ROOT;

	no_options(argc, argv);
	if (access(SIM_ROOT, X_OK))
		die("%s", errno == EACCES ? "only root may use the simulator" :
		    "the simulator is not there; run 'modprobe databoard-sim', with debugfs mounted");

	if (optind < argc && !strchr(argv[optind], '=') && !strstr(argv[optind], "..")) {
		find_part(directory, sizeof(directory), argv[optind]);
		if (is_directory(directory))
			optind++;
		else if (isdigit((unsigned char)*argv[optind]))
			die("no simulated card has address %s; see 'databoard sim rack0'",
			    argv[optind]);
		else
			snprintf(directory, sizeof(directory), SIM_ROOT);
	}
	if (optind == argc)
		show(directory);
	for (; optind < argc; optind++)
		get_or_set(directory, argv[optind]);
	return EXIT_SUCCESS;
}

static const struct command sim_command = {
	.name = "sim",
	.arguments = "[--json] [PART] [NAME[=VALUE]...]",
	.summary = "Drive and inspect the simulated rack",
	.group = GROUP_OTHER,
	.help = "\nA PART is a card's address, clock, rack0, cauc01 or icm7170. With no NAME, all\n"
		"that the part has is shown.\n"
		"\nExamples:\n databoard sim rack0\n databoard sim 4 inputs=0xfffe\n"
		" databoard sim 5 outputs\n databoard sim rack0 fit=30:4103\n"
		" databoard sim violation_log\n",
	.reports = true,
	.run = run_sim,
};

COMMAND(sim_command);
